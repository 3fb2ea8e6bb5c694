"""Makes the C source of the one library that holds all the compiled modules."""

from __future__ import annotations

import ast
import os
import re
import runpy
import shutil
import sys
from contextlib import chdir
from pathlib import Path

from setuptools import Extension

from compilation.lowering import lowered
from compilation.records import base_names

_HERE = Path("compilation")
_STAGE = Path("build/lowered")
# `scripts/typecheck` has judged the source. A build lacks the libraries that plint imports.
_MYPY_OPTIONS = ["--config-file=", "--follow-imports=silent", "--ignore-missing-imports", "--no-site-packages"]
# Where mypy takes a field to be as it was before a call that changes it, compiled code would raise.
_MYPY_OPTIONS += ["--warn-unreachable", "--enable-error-code=redundant-expr"]
_TERMS = "grammar/terms.py"
_BATCH_CHARACTERS = 1_500_000
_IS_FOR_DEBUGGING = bool(os.environ.get("PLINT_TRACEBACK"))
_GUARD = re.compile(r"\bCPyDef_\w*_runtime____guard\(\);"), "plint_guard();"
# See `shortcuts.h`.
_SHORTCUTS = [
    (re.compile(r"= PyList_Append\("), "= plint_append("),
    (re.compile(r"= CPyList_PopLast\("), "= plint_pop("),
    (re.compile(r"= PyObject_IsTrue\("), "= plint_is_true("),
]
_LOOKUP = re.compile(
    r"(?P<before>(?P<owner>\w+) = (?:CPyStatic_\w+___globals|CPyImport_GetModuleCache\(&CPyModule_builtins\));\n.*\n +)"
    r"(?P<result>\w+) = (?P<lookup>(?:CPyDict_GetItem|CPyObject_GetAttr)\((?P=owner), \w+\));"
)
# A module's body is its last function, and may bind a name again.
_BODY = re.compile(r"^char CPyDef_\w+_____top_level__\(void\) \{", re.MULTILINE)
_DESTRUCTOR = re.compile(r"^\w+_dealloc\(.*\n\{\n(?:.+\n)+?\}", re.MULTILINE)
# They are a third of the C compiler's work, and number the lines of the lowered text.
_WITHOUT_TRACEBACKS = [
    (re.compile(r"^ *CPy_AddTraceback\(.*", re.MULTILINE), ";"),
    (re.compile(r'CPy_TypeErrorTraceback\("[^"]*", "[^"]*", -?\d+, \w+, '), "CPy_TypeError("),
]
# mypyc may assign a number to a pointer, as for a constant that is None. That must not pass as a warning.
_GCC_OPTIONS = [
    "-O0" if _IS_FOR_DEBUGGING else "-O1",
    "-g0",
    "-fno-plt",
    "-fvisibility=hidden",
    "-Wno-all",
    "-Werror=int-conversion",
]


def generate(layers: list[str]) -> Extension:
    from mypyc.build import mypycify

    arguments = [*_MYPY_OPTIONS, *_stage(layers)]
    with chdir(_STAGE):
        # The others are a stub for each module, which `api/_compiled` makes needless.
        library, *_ = mypycify(arguments, debug_level="0", multi_file=True, group_name="plint._library")
    sources = [_STAGE / each for each in library.sources]
    generated = [each for each in sources if each.name.startswith("__native_")]
    library.sources = [str(each) for each in [*_batches(generated), *{*sources} - {*generated}, _HERE / "guard.c"]]
    library.include_dirs = [str(_HERE), *(str(_STAGE / each) for each in [*library.include_dirs, "build/plint"])]
    if sys.platform != "win32":
        library.extra_compile_args = _GCC_OPTIONS
    return library


def _stage(layers: list[str]) -> list[str]:
    """Copies the package, with the modules to compile lowered. Gives their paths."""
    package = _STAGE / "plint"
    shutil.rmtree(package, ignore_errors=True)
    paths = sorted(path.as_posix() for layer in layers for path in Path(layer).rglob("*.py*") if path.suffix != ".pyc")
    texts = {path: Path(path).read_text("utf-8") for path in paths}
    patterns = [line for line in (_HERE / "modules.txt").read_text("utf-8").splitlines() if line[0] != "#"]
    compiled = [path.as_posix() for each in patterns for path in sorted(Path().glob(f"{each}.py"))]
    compiled = [path for path in compiled if not path.endswith("__init__.py")]
    extended = {
        base
        for path in texts.keys() - compiled
        for node in ast.walk(ast.parse(texts[path]))
        if isinstance(node, ast.ClassDef)
        for base in base_names(node)
    }
    lazy = {Path(path).parent.name for path, text in texts.items() if "def __getattr__(name" in text}
    for path in compiled:
        texts[path] = lowered(texts[path], _module_name(path), extended, lazy)
    # A term may also be a stream or another object of the engine's own, which mypyc's check of the union would refuse.
    texts[_TERMS], count = re.subn(r"(?m)^Term: TypeAlias = .*", "Term: TypeAlias = Any", texts[_TERMS])
    assert count == 1
    texts |= {path.name: path.read_text("utf-8") for path in Path("api").glob("*.py*") if path.suffix != ".pyc"}
    texts["_runtime.py"] = (_HERE / "runtime.py").read_text("utf-8")
    # Compiled code has the types of what it imports built in, down to the order of a named tuple's fields.
    relied_on = [path for path in paths if layers.index(path.partition("/")[0]) <= layers.index("analysis")]
    contents = {
        "MODULES": " ".join(map(_module_name, compiled)),
        "RELIED_ON": " ".join(relied_on),
        "CHECKSUM": runpy.run_path("api/_compiled.py")["checksum"](".", relied_on),
    }
    texts["_contents.py"] = "".join(f"{name} = {value!r}\n" for name, value in contents.items())
    for path, text in texts.items():
        (package / path).parent.mkdir(parents=True, exist_ok=True)
        (package / path).write_text(text, "utf-8")
    return [f"plint/{path}" for path in ["_runtime.py", "_contents.py", *compiled]]


def _batches(generated: list[Path]) -> list[Path]:
    """A C compiler is slow both on many small files, for the header that each needs, and on a few large ones."""
    batches = [""]
    for path in generated:
        text = path.read_text("utf-8")
        end = body.start() if (body := _BODY.search(text)) else 0
        text = _LOOKUP.sub(r"\g<before>PLINT_LOOK_UP_ONCE(\g<result>, \g<lookup>);", text[:end]) + text[end:]
        text = _DESTRUCTOR.sub(_mended_destructor, text)
        for pattern, replacement in [_GUARD, *_SHORTCUTS, *([] if _IS_FOR_DEBUGGING else _WITHOUT_TRACEBACKS)]:
            text = pattern.sub(replacement, text)
        if len(batches[-1]) > _BATCH_CHARACTERS:
            batches.append("")
        batches[-1] += f'#include "shortcuts.h"\n{text}'
    for call in ("plint_guard();", "PLINT_LOOK_UP_ONCE(", *(replacement for _, replacement in _SHORTCUTS)):
        assert any(call in batch for batch in batches), "mypyc has changed how it writes a call"
    paths = [generated[0].with_name(f"batch_{number}.c") for number in range(len(batches))]
    for path, batch in zip(paths, batches, strict=True):
        path.write_text(batch, "utf-8")
    return paths


def _mended_destructor(found: re.Match[str]) -> str:
    """mypyc would put an acyclic object in Python's trash can, which writes to a header that such an object lacks."""
    return found[0] if "PyObject_GC_UnTrack" in found[0] else re.sub(r".*CPy_TRASHCAN_.*\n", "", found[0])


def _module_name(path: str) -> str:
    return "plint." + path.removesuffix(".py").replace("/", ".")

"""Installs the top-level folders under the one name `plint`, and compiles the parsers, the kernel and the analysis."""

import sys
from pathlib import Path

from setuptools import Extension, find_packages, setup

sys.path.insert(0, str(Path(__file__).parent))
from compilation.command import BuildExtensions, analysis_extensions

LAYERS = ["grammar", "engine", "project", "datalog", "analysis", "ide", "lsp_server", "cli"]
PROLOG_SCANNER = Path("grammar/tree-sitter-prolog/src/scanner.c")
PROLOG_WALK = Path("grammar/tree-sitter-prolog/walk.c")
HEADERS = [path for folder in ("grammar", "engine") for path in sorted(Path(folder).rglob("*.h"))]
DATA_SUFFIXES = ["pl", "txt", "tsv", "json", "html", "css", "js"]
GCC_OPTIONS = ["-O2", "-g0", "-fno-strict-aliasing", "-fno-tree-vectorize"]


def parser_extension(folder: Path) -> Extension:
    language = folder.name.removeprefix("tree-sitter-")
    source = folder / "src"
    return Extension(
        f"plint.grammar._{language}_language",
        sources=[path.as_posix() for path in [*sorted(folder.glob("*.c")), *sorted(source.glob("*.c"))]],
        depends=[path.as_posix() for path in [Path("grammar/binding.h"), *sorted(folder.rglob("*.h"))]],
        include_dirs=[source.as_posix(), "grammar"],
        define_macros=[("Py_LIMITED_API", "0x030B0000")],
        py_limited_api=True,
    )


def term_extension(name: str, sources: list[Path]) -> Extension:
    """These read Python's objects directly, which the stable ABI forbids. So each Python version has its own wheel."""
    return Extension(
        name,
        sources=[path.as_posix() for path in sources],
        depends=[path.as_posix() for path in [*HEADERS, PROLOG_SCANNER]],
        include_dirs=["grammar", PROLOG_SCANNER.parent.as_posix()],
        extra_compile_args=[] if sys.platform == "win32" else GCC_OPTIONS,
    )


setup(
    package_dir={"plint": "api"} | {f"plint.{layer}": layer for layer in LAYERS},
    packages=["plint"]
    + [f"plint.{layer}" for layer in LAYERS]
    + [f"plint.{layer}.{package}" for layer in LAYERS for package in find_packages(layer)],
    package_data={"": ["py.typed", "*.pyi", *(f"**/*.{suffix}" for suffix in DATA_SUFFIXES)]},
    exclude_package_data={"plint.grammar": ["tree-sitter-*/*"]},
    include_package_data=False,
    ext_modules=[
        *(parser_extension(path.parents[1]) for path in sorted(Path("grammar").glob("tree-sitter-*/src/parser.c"))),
        term_extension("plint.grammar._variable", [Path("grammar/variable.c")]),
        term_extension("plint.grammar._syntax", [*sorted(Path("grammar/native").glob("*.c")), PROLOG_WALK]),
        term_extension("plint.engine._kernel", sorted(Path("engine/kernel").glob("*.c"))),
        *analysis_extensions(LAYERS),
    ],
    cmdclass={"build_ext": BuildExtensions},
)

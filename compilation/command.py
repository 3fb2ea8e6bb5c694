"""Hands the library to setuptools. Its C source is generated only when it is about to be compiled."""

from __future__ import annotations

import os
import sysconfig
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from setuptools import Extension
from setuptools.command.build_ext import build_ext
from setuptools.errors import CompileError

from compilation.library import generate


class Library(Extension):  # type: ignore[misc]  # setuptools has no types.
    def __init__(self, layers: list[str]) -> None:
        # Without it plint is slower, but does all the same. The tests in CI, and a release, insist on it.
        super().__init__("plint._library__mypyc", [], optional=True)
        self.layers = layers


def analysis_extensions(layers: list[str]) -> list[Extension]:
    """The guard at the start of each compiled function relies on Python's global lock."""
    if os.environ.get("PLINT_INTERPRETED") or sysconfig.get_config_var("Py_GIL_DISABLED"):
        return []
    return [Extension("plint._support", ["compilation/support.c"]), Library(layers)]


class BuildExtensions(build_ext):  # type: ignore[misc]
    def build_extension(self, ext: Extension) -> None:
        if isinstance(ext, Library):
            try:
                generated = generate(ext.layers)
            except (Exception, SystemExit) as error:
                raise CompileError(f"mypyc failed: {error}") from error
            # setuptools would compile one file at a time.
            with ThreadPoolExecutor(os.cpu_count()) as pool:
                ext.extra_objects = ext.depends = list(pool.map(partial(self._object, generated), generated.sources))
        super().build_extension(ext)

    def _object(self, library: Extension, source: str) -> str:
        options = {"include_dirs": library.include_dirs, "extra_postargs": library.extra_compile_args}
        return str(self.compiler.compile([source], self.build_temp, **options)[0])

"""Imports the modules that the build has compiled to C, in place of their source.

They call each other directly, so it is all of them or none. In a checkout it is none as soon as a file has
been edited that they were compiled against.
"""

from __future__ import annotations

import os
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable
    from importlib.machinery import ModuleSpec
    from types import ModuleType


def checksum(root: str, paths: Iterable[str]) -> int:
    from zlib import crc32

    total = 0
    for path in paths:
        with open(os.path.join(root, path), "rb", buffering=0) as file:
            total = crc32(file.read(), total)
    return total


class Importer:
    def __init__(self) -> None:
        self._modules: frozenset[str] | None = None

    @property
    def modules(self) -> frozenset[str]:
        """Those that are imported from the library. It is opened when the first module of a layer is imported."""
        if self._modules is None:
            self._modules = _usable_modules()
        return self._modules

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        if name.startswith("plint.") and name.count(".") > 1 and name in self.modules:
            from importlib.machinery import ModuleSpec

            return ModuleSpec(name, self)  # type: ignore[arg-type]  # The class `Loader` is slow to import.
        return None

    def create_module(self, spec: ModuleSpec) -> ModuleType:
        return _start(spec.name)

    def exec_module(self, module: ModuleType) -> None:
        """Its body has run already."""


def _start(name: str) -> ModuleType:
    from plint import _support

    symbol = name.replace("___", "___3_").replace(".", "___")
    return _support.start_module(getattr(sys.modules["plint._library__mypyc"], f"init_{symbol}"))


def _usable_modules() -> frozenset[str]:
    if os.environ.get("PLINT_INTERPRETED"):
        return frozenset()
    folder = os.path.dirname(os.path.realpath(__file__))
    try:
        __import__("plint._library__mypyc")
        contents = _start("plint._contents")
        is_checkout = os.path.basename(folder) == "api"
        if is_checkout and checksum(os.path.dirname(folder), contents.RELIED_ON.split()) != contents.CHECKSUM:
            return frozenset()
    except (ImportError, OSError):
        return frozenset()
    return frozenset(contents.MODULES.split())


IMPORTER = Importer()

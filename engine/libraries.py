"""Finds the Prolog libraries that come with the engine, and what each exports."""

from __future__ import annotations

import os
import re
from functools import cache
from importlib import import_module
from typing import Final, NamedTuple

from plint.engine.predicates import Key
from plint.grammar.dialects import Dialect

_FOLDERS: Final = [os.path.join(os.path.dirname(__file__), name) for name in ("library", "core")]
# As in SWI-Prolog, these must be imported, and so must those in a folder.
_NEVER_AUTOLOADED: Final = frozenset({"clpfd", "clpz", "reif"})
# Each loads by itself in its own dialect alone, where it goes before the others.
_OF_ONE_DIALECT: Final = frozenset(name for dialect in Dialect for name in dialect.profile.built_in_libraries)
_DIALECT_FOLDERS: Final = tuple(f"{each.profile.library_folder}/" for each in Dialect if each.profile.library_folder)
# The Python module that declares the built-ins behind a library.
_NATIVE_PARTS: Final = {"clpfd": "plint.engine.clpfd.builtins"}
_HEADER: Final = re.compile(r"^:- module\(\s*'?([^,']+)'?,\s*\[(.*?)\]\s*\)\.$", re.MULTILINE | re.DOTALL)
_REEXPORT: Final = re.compile(r"^:- reexport\(library\((.*)\)\)\.$", re.MULTILINE)
_NAME: Final = r"(?:\(\s*)?(?:'([^']*)'|(\w+|[-+*/\\^<>=~:.?@#&$]+?))(?:\s*\))?"
_EXPORT: Final = re.compile(rf"{_NAME}\s*(//?)\s*(\d+)\s*(?:,|$)")
_OPERATOR: Final = re.compile(rf"\bop\(\s*(\d+),\s*(\w+),\s*{_NAME}\s*\)")


class Library(NamedTuple):
    path: str
    text: str
    module: str
    exports: tuple[Key, ...]
    operators: tuple[tuple[int, str, str], ...]
    reexported: tuple[str, ...]


@cache
def catalogue() -> dict[str, Library]:
    """By the `X` of `library(X)`. Only the header of each file is looked at."""
    found = {}
    for root in _FOLDERS:
        for folder, _, names in sorted(os.walk(root)):
            for name in sorted(names):
                if name.endswith(".pl"):
                    path = os.path.join(folder, name)
                    found[os.path.relpath(path, root)[:-3].replace(os.sep, "/")] = _described(path)
    return found


def _described(path: str) -> Library:
    with open(path, encoding="utf-8") as file:
        text = file.read()
    header = _HEADER.search(text)
    module, listed = (header[1], re.sub("%.*", "", header[2])) if header else ("", "")
    exports = [
        (quoted or plain, int(arity) + 2 * (slashes == "//"))
        for quoted, plain, slashes, arity in _EXPORT.findall(_OPERATOR.sub("", listed))
    ]
    operators = [(int(priority), kind, quoted or plain) for priority, kind, quoted, plain in _OPERATOR.findall(listed)]
    return Library(path, text, module, tuple(exports), tuple(operators), tuple(_REEXPORT.findall(text)))


@cache
def _autoload_index(built_in: tuple[str, ...] = ()) -> dict[Key, str]:
    names = [name for name in catalogue() if "/" not in name and name not in (*_NEVER_AUTOLOADED, *_OF_ONE_DIALECT)]
    return {key: name for name in (*names, *built_in) for key in catalogue()[name].exports}


@cache
def _by_module() -> dict[str, str]:
    return {library.module: name for name, library in catalogue().items()}


def in_dialect(name: str, dialect: Dialect) -> str:
    """The name in the catalogue of what `library(name)` means in a dialect."""
    folder = dialect.profile.library_folder
    return name if folder is None or name in dialect.profile.shared_libraries else f"{folder}/{name}"


def replaces_builtin(name: str, key: Key) -> bool:
    """A dialect's own library may give the name of one of SWI-Prolog's built-ins another meaning."""
    return name.startswith(_DIALECT_FOLDERS) and (name not in catalogue() or key in catalogue()[name].exports)


def with_module(module: str, dialect: Dialect) -> str | None:
    """The library whose module has this name."""
    if dialect.profile.library_folder and (own := in_dialect(module, dialect)) in catalogue():
        return own
    return None if module in ("user", "system") else _by_module().get(module)


def autoloaded_from(key: Key, built_in: tuple[str, ...] = ()) -> str | None:
    """The library that loads by itself for the key."""
    return _autoload_index(built_in).get(key)


def is_of_a_dialect(name: str) -> bool:
    return name.startswith(_DIALECT_FOLDERS)


def declare_builtins(name: str) -> None:
    """Those behind the library, if it has any of its own."""
    if name in _NATIVE_PARTS:
        import_module(_NATIVE_PARTS[name])

"""The one table of built-ins: what each predicate of the system and of the common libraries takes, gives and does.

The entries are text files in `entries/`: one for each library module, and a folder for the system itself. A file is
opened, and an entry is parsed, only when it is first asked for.
"""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Mapping
from functools import cache

from plint.engine.systems.notation import read_entry, read_indicator
from plint.engine.systems.signatures import Kind, Signature

_FOLDER = os.path.join(os.path.dirname(__file__), "entries")
_LIKE = re.compile(r"\n  like (\S+)")
_ENTRY = re.compile(r"^([^\s%]\S*).*(?:\n .*)+", re.MULTILINE)


@cache
def signature(name: str, arity: int, module: str = "system") -> Signature | None:
    """None if the table has no entry, and then a call may do anything."""
    text = _entries(module).get((name, arity))
    return read_entry(text, lambda reference: _referred_to(reference, module)) if text else None


@cache
def of_kind(kind: Kind, module: str = "system") -> frozenset[tuple[str, int]]:
    """The names and arities of a family. No entry is parsed for this, so it is cheap enough to ask on import."""
    entries = _entries(module)
    found = {key for key, text in entries.items() if f" kind {kind.value}" in text}
    likenesses = {key: read_indicator(like[1]) for key, text in entries.items() if (like := _LIKE.search(text))}
    while more := {key for key, original in likenesses.items() if original in found} - found:
        found |= more
    return frozenset(found)


def all_signatures() -> Iterator[tuple[str, Signature]]:
    """Every entry, with its module."""
    for module in sorted(_modules()):
        yield from ((module, found) for key in _entries(module) if (found := signature(*key, module)))


def _referred_to(reference: str, module: str) -> Signature:
    if qualified := re.fullmatch(r"(\w+):(.+)", reference):
        module, reference = qualified.groups()
    found = signature(*read_indicator(reference), module)
    if found is None:
        raise ValueError(f"the table has no entry for {module}:{reference}")
    return found


@cache
def _modules() -> frozenset[str]:
    return frozenset(name.removesuffix(".txt") for name in os.listdir(_FOLDER))


@cache
def _entries(module: str) -> Mapping[tuple[str, int], str]:
    if module not in _modules():
        return {}
    stem = os.path.join(_FOLDER, module)
    paths = [os.path.join(stem, name) for name in sorted(os.listdir(stem))] if os.path.isdir(stem) else [f"{stem}.txt"]
    entries = {}
    for path in paths:
        with open(path, encoding="utf-8") as file:
            entries.update({read_indicator(found[1]): found[0] for found in _ENTRY.finditer(file.read())})
    return entries

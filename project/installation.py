"""Finds the sources of SWI-Prolog's libraries, if it is installed, without running it."""

from __future__ import annotations

import os
import re
from functools import cache
from typing import TYPE_CHECKING

from plint.engine.systems import Library

if TYPE_CHECKING:
    from pathlib import Path

# Where packagers put its home, seen from a folder above the program.
_HOMES = (".", "lib/swipl", "lib/swi-prolog", "lib64/swipl", "libexec/lib/swipl", "swipl", "Resources/swipl")

_MODULE = re.compile(r"(\w+),")


def library_file(library: Library | None) -> str | None:
    folder = _library_folder()
    if library is None or folder is None:
        return None
    # Later versions keep some libraries in folders of their own.
    name = os.path.basename(library.file)
    places = [folder / library.file, *folder.glob(f"ext/*/{name}"), folder / name]
    return next((str(place) for place in places if place.is_file()), None)


def unlisted_library_file(name: str) -> str | None:
    """The source of a library that the tables do not have, such as one of a later version."""
    folder = _library_folder()
    if folder is None or not re.fullmatch(r"\w+(/\w+)*", name):
        return None
    places = [folder / f"{name}.pl", *folder.glob(f"ext/*/{name}.pl")]
    return next((str(place) for place in places if place.is_file()), None)


def autoloading_module(name: str, arity: int) -> str | None:
    """The module that the installed system autoloads a predicate from."""
    opening = f"\nindex(({name}), {arity}, "
    start = _indexes().find(opening)
    found = _MODULE.match(_indexes(), start + len(opening)) if start >= 0 else None
    return found and found[1]


@cache
def _indexes() -> str:
    folder = _library_folder()
    paths = [folder / "INDEX.pl", *folder.glob("ext/*/INDEX.pl")] if folder else []
    try:
        return "".join("\n" + path.read_text(encoding="utf-8", errors="replace") for path in paths if path.is_file())
    except OSError:
        return ""


@cache
def _library_folder() -> Path | None:
    # Most runs never come here, and pathlib is slow to import.
    import shutil
    from pathlib import Path

    homes = [Path(named)] if (named := os.environ.get("SWI_HOME_DIR")) else []
    if program := shutil.which("swipl"):
        homes += [above / home for above in Path(program).resolve().parents[:4] for home in _HOMES]
    return next((home / "library" for home in homes if (home / "library" / "lists.pl").is_file()), None)

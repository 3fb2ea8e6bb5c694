"""Finds the sources of SWI-Prolog's libraries, if it is installed, without running it."""

from __future__ import annotations

import os
import shutil
from functools import cache
from pathlib import Path

from plint.engine.systems import Library

# Where packagers put its home, seen from a folder above the program.
_HOMES = (".", "lib/swipl", "lib/swi-prolog", "lib64/swipl", "libexec/lib/swipl", "swipl", "Resources/swipl")


def library_file(library: Library | None) -> str | None:
    folder = _library_folder()
    if library is None or folder is None:
        return None
    # Later versions keep some libraries in folders of their own.
    name = Path(library.file).name
    places = [folder / library.file, *folder.glob(f"ext/*/{name}"), folder / name]
    return next((str(place) for place in places if place.is_file()), None)


@cache
def _library_folder() -> Path | None:
    homes = [Path(named)] if (named := os.environ.get("SWI_HOME_DIR")) else []
    if program := shutil.which("swipl"):
        homes += [above / home for above in Path(program).resolve().parents[:4] for home in _HOMES]
    return next((home / "library" for home in homes if (home / "library" / "lists.pl").is_file()), None)

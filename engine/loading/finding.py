"""Which file a load names, and its text.

The workspace has read the files that the program names literally. A name that is computed, or a file that the program
has written, is looked for among the data files when the load is reached.
"""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import Final

from plint.engine.errors import Unsupported
from plint.engine.modules import Database
from plint.engine.protocol import FileKind, Sources, load_key
from plint.engine.registry import proper_list
from plint.engine.resolution import solve_once
from plint.engine.run import current_run
from plint.grammar.decoding import NotText, decode
from plint.grammar.terms import Term, deref, new_var

# What SWI-Prolog adds to a name. The workspace knows the habits of other systems too.
_SWI_EXTENSIONS: Final = (".pl", ".prolog", "")


class SourceFinder:
    def __init__(self, sources: Sources, database: Database) -> None:
        self._sources = sources
        self._database = database

    def text(self, path: str) -> str:
        files = current_run().streams.files
        if path in self._sources.texts and path not in files.changes:
            return self._sources.texts[path]
        try:
            text = decode(files.content(path)).text
        except NotText as problem:
            raise Unsupported(f"{os.path.basename(path)}: {problem}") from None
        self._database.changes_terms |= mentions_setarg(text)
        return text

    def known(self, specification: Term, loading: Sequence[str]) -> str | None:
        """The file that the workspace has found. `loading` has the paths of the files that may hold the load."""
        key = load_key(specification)
        for path in filter(None, (self._sources.loads.get((each, key)) for each in loading)):
            is_deleted = current_run().streams.files.changes.get(path) is FileKind.MISSING
            if path in self._sources.texts and not is_deleted and _has_known_extension(path, key):
                return path
        return None

    def search(self, specification: Term, folder: str | None) -> str | None:
        """Raises `Unsupported` if it leads to a path that programs may not use."""
        files = current_run().streams.files
        for name in self._names(specification):
            for extension in _SWI_EXTENSIONS:
                beside = files.absolute(name + extension, folder)
                path = beside if files.kind(beside) is FileKind.FILE else files.locate(name + extension)
                if files.kind(path) is FileKind.FILE:
                    return path
        return None

    def _names(self, specification: Term) -> list[str]:
        if not is_aliased(specification):
            return [load_key(specification)]
        if not any(self._database.user.lookup(key) for key in (("file_search_path", 2), ("library_directory", 1))):
            return []
        name, names = new_var(), new_var()
        solve_once(["findall", name, ["expand_file_search_path", specification, name], names], self._database.user)
        found = proper_list(names)
        # One folder of an alias may be outside the project, and another inside.
        return [
            each for each in found if current_run().streams.files.may_ask(current_run().streams.files.absolute(each))
        ]


def is_aliased(specification: Term) -> bool:
    term = deref(specification)
    return type(term) is list and len(term) == 2


def mentions_setarg(text: str) -> bool:
    return "setarg" in text or "linkarg" in text


def _has_known_extension(path: str, key: str) -> bool:
    extension = os.path.splitext(path)[1]
    is_spelt_out = key.removesuffix(")").endswith(extension)
    return is_spelt_out or extension in _SWI_EXTENSIONS or not current_run().dialect.profile.has_swi_library

"""All the Prolog files of a project, searched by their text. Nothing is parsed, nor read before it is needed."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import takewhile
from operator import eq

from plint.grammar.detection import PROLOG_SUFFIXES, SUFFIXES
from plint.project.files import LOADERS, MAX_FILE_BYTES, TREE, Files
from plint.project.neighbours import ALIAS_WORDS
from plint.project.settled_texts import SettledTexts
from plint.project.store import TrackedResults, stored

# A pattern that starts with a literal is searched for many times faster than one that starts with a class.
_MODULE_HEADER = re.compile(r":-\s*module\s*\(\s*(?:'([^'\r\n]*)'|(\w*))")
_QUALIFIED_NAME = re.compile(r":(?: ?([a-z]\w*|'[^'\r\n]*')|[(\[])")
_QUOTE = "'"
_WORD = re.compile(r"\w+")
_HEADER_END = re.compile(r"\]\s*\)\s*\.")
_EXPORT = re.compile(r"(\w+)'?/")
_ALIAS_USE = re.compile(r"(?:use_module|ensure_loaded|consult|include|reexport|autoload|load_files)\(\[?\s*(\w+)\(")
_MOST_FOLDERS = 2000

_Words = Callable[[str], Iterable[str]]


def module_name(text: str) -> str | None:
    """What the file's header calls its module. Empty if the header leaves that open."""
    header = _header(text)
    return None if header is None else header[1] or header[2] or ""


def _header(text: str) -> re.Match[str] | None:
    """The first `:- module(` that starts a line."""
    for found in _MODULE_HEADER.finditer(text):
        start = found.start()
        while start and text[start - 1] in " \t":
            start -= 1
        if not start or text[start - 1] in "\r\n":
            return found
    return None


def programs_covered(dependency: str) -> list[str]:
    """The programs on the disk that a folder stands for in the lint cache: see `Files.cover`."""
    found = []
    for folder, inner, names in os.walk(dependency.removesuffix(LOADERS).removesuffix(TREE)):
        found += [os.path.join(folder, name) for name in names if name.endswith(SUFFIXES)]
        inner[:] = [each for each in inner if dependency.endswith(TREE) and not each.startswith((".", "node_modules"))]
    return sorted(filter(_may_be_loader, found) if dependency.endswith(LOADERS) else found)


def _may_be_loader(path: str) -> bool:
    if not os.path.isfile(path):
        return False
    with open(path, "rb") as file:
        text = file.read(MAX_FILE_BYTES).decode("latin-1")
    return module_name(text) is None or any(word in text for word in ALIAS_WORDS)


def nearest_first(paths: Sequence[str], origin: str) -> list[str]:
    def distance(path: str) -> tuple[int, int, str]:
        shared = len(list(takewhile(bool, map(eq, origin.split(os.sep), path.split(os.sep)))))
        return -shared, path.count(os.sep), path

    return sorted(paths, key=distance)


class Catalogue:
    """Each method takes a file, and looks in that file's project."""

    def __init__(self, files: Files, texts: SettledTexts) -> None:
        self._files = files
        self._settled = texts
        self.results = TrackedResults(files.store, self)

    def programs(self, path: str) -> Sequence[str]:
        return self._programs(self._files.project_of(path)) if os.path.isabs(path) else ()

    def containing(self, path: str, word: str) -> Sequence[str]:
        return self._containing(self._files.project_of(path), word) if os.path.isabs(path) else ()

    def having(self, paths: Iterable[str], word: str) -> list[str]:
        """Those of the paths that have the word where the model looks: see `SettledTexts`."""
        return [path for path in paths if self._has(path, word)]

    @stored
    def _has(self, path: str, word: str) -> bool:
        return word in (self._settled.of(path) or "")

    def declaring_module(self, path: str, module: str) -> list[str]:
        """The nearest comes first."""
        return nearest_first(self._look_up(path, _module_words, module), path)

    def exporting(self, path: str, name: str) -> Sequence[str]:
        """The files whose module header has the name."""
        return self._look_up(path, _exported_words, name)

    def qualifying(self, path: str, module: str, name: str) -> Sequence[str]:
        """The files that have `module:name`, or the name anywhere and `module:(`."""
        grouped = self.having(self._look_up(path, _qualified_words, f"{module}:"), name)
        return [*self._look_up(path, _qualified_words, f"{module}:{name}"), *grouped]

    def using_alias(self, path: str, alias: str) -> Sequence[str]:
        return self._look_up(path, _alias_words, alias)

    def named(self, path: str, stem: str) -> Sequence[str]:
        """The files of that name, less its suffix, in any folder."""
        return self._by_stem(self._files.project_of(path)).get(stem, ()) if os.path.isabs(path) else ()

    @stored
    def _by_stem(self, project: str) -> Mapping[str, list[str]]:
        index: dict[str, list[str]] = {}
        for path in self._programs(project):
            index.setdefault(os.path.splitext(os.path.basename(path))[0], []).append(path)
        return index

    def _look_up(self, path: str, words_of: _Words, word: str) -> Sequence[str]:
        return self._index(self._files.project_of(path), words_of).get(word, ()) if os.path.isabs(path) else ()

    @stored
    def _folders(self, project: str) -> list[str]:
        folders = [project]
        for folder in folders:
            folders += self._files.folders_in(folder)[: _MOST_FOLDERS - len(folders)]
        return folders

    @stored
    def _programs(self, project: str) -> tuple[str, ...]:
        return tuple(path for folder in self._folders(project) for path in self._programs_in(folder))

    @stored
    def _programs_in(self, folder: str) -> list[str]:
        self._files.cover(folder)
        paths = [path for path in self._files.programs_in(folder) if path.endswith(PROLOG_SUFFIXES)]
        return [path for path in paths if not os.path.islink(path) or self._files.may_read(path, path)]

    @stored
    def _containing(self, project: str, word: str) -> tuple[str, ...]:
        return tuple([path for each in self._folders(project) for path in self._containing_in(each, word)])

    @stored
    def _containing_in(self, folder: str, word: str) -> list[str]:
        return [path for path, text in self._texts(folder) if word in text]

    @stored
    def _texts(self, folder: str) -> list[tuple[str, str]]:
        self._files.cover(folder)
        return [(path, self._files.text(path) or "") for path in self._programs_in(folder)]

    @stored
    def _index(self, project: str, words_of: _Words) -> Mapping[str, list[str]]:
        index: dict[str, list[str]] = {}
        for folder in self._folders(project):
            for path, words in self._words_in(folder, words_of):
                for word in words:
                    index.setdefault(word, []).append(path)
        return index

    @stored
    def _words_in(self, folder: str, words_of: _Words) -> list[tuple[str, frozenset[str]]]:
        self._files.cover(folder)
        return [(path, self._words(path, words_of)) for path in self._programs_in(folder)]

    @stored
    def _words(self, path: str, words_of: _Words) -> frozenset[str]:
        return frozenset(words_of(self._settled.of(path) or ""))


def _module_words(text: str) -> Iterable[str]:
    return filter(None, [module_name(text)])


def _exported_words(text: str) -> Iterable[str]:
    header = _header(text)
    end = _HEADER_END.search(text, header.end()) if header else None
    return _EXPORT.findall(text, header.end(), end.start()) if header and end else ()


def _qualified_words(text: str) -> Iterable[str]:
    """The module is matched backwards from the colon, where the pattern starts."""
    for found in _QUALIFIED_NAME.finditer(text):
        if module := _WORD.match(text[max(found.start() - 60, 0) : found.start()][::-1].lstrip("'")):
            yield f"{module[0][::-1]}:{(found[1] or '').strip(_QUOTE)}"


def _alias_words(text: str) -> Iterable[str]:
    return _ALIAS_USE.findall(text)

"""Which files near a file may load it, or define what it uses. They are found by their words, unparsed."""

from __future__ import annotations

import os
import re
from collections.abc import Callable
from typing import NamedTuple

from plint.project.files import LOADERS, Files
from plint.project.settled_texts import SettledTexts
from plint.project.store import TrackedResults, stored

_LOADERS = ("consult", "ensure_loaded", "include", "use_module", "load_files", "compile", "file_search_path")
# A pattern that starts with a literal is searched for many times faster than an alternation. So this one starts at the
# bracket, and looks back.
_LAST_LETTERS = "".join(sorted({name[-1] for name in _LOADERS}))
_AFTER_A_LOADER = "|".join(rf"(?<={name}\()" for name in _LOADERS)
_CALL = re.compile(rf"\((?<=[{_LAST_LETTERS}]\()(?:{_AFTER_A_LOADER})([^)]{{0,4000}})")
_LOADING = [
    _CALL,
    *(re.compile(re.escape(neck) + r"\s*(?:initialization\W*)?\[([^\]]{0,4000})") for neck in (":-", "?-")),
    re.compile(r"include\s*[\"<]([^\r\n]*)"),
]
ALIAS_WORDS = ("file_search_path", "library_directory", "attach_packs", "pack_attach")
_WORD = re.compile(r"\w+")
_HEAD = re.compile(r"(?:[\r\n]|\.[ \t]*|dynamic[ (]+)([a-z]\w*)")
_MOST_FOLDERS = 100
_LARGEST_LOADER = 2 << 20


class _Index(NamedTuple):
    # By each word of a load directive, the files that have it there.
    mentions: dict[str, list[str]]
    # The folders inside it whose names are such words.
    named_folders: list[str]


class Neighbours:
    def __init__(self, files: Files, texts: SettledTexts) -> None:
        self._files = files
        self._settled = texts
        self.results = TrackedResults(files.store, self)

    def mentioning(self, path: str, anywhere: bool = False) -> list[str]:
        """In the file's folder, those above it, and those that the files there name. The nearest come first."""
        word = _WORD.search(os.path.basename(path))
        folders = [*self._files.folders_around(path)] if anywhere else self._files.folders_above(path)
        found: list[str] = []
        for folder in folders:
            index = self._index(folder)
            found += index.mentions.get(word[0], ()) if word else ()
            folders += [each for each in index.named_folders if each not in folders and len(folders) < _MOST_FOLDERS]
        return [each for each in found if each != path]

    def loading(self, folder: str) -> list[str]:
        """The files in the folder that have a load directive."""
        return sorted({path for paths in self._index(folder).mentions.values() for path in paths})

    def with_aliases(self, path: str) -> list[str]:
        """The files in its folder and those above that may set search paths."""
        return [each for folder in self._files.folders_above(path) for each in self._with_aliases(folder)]

    @stored
    def _with_aliases(self, folder: str) -> list[str]:
        self._files.cover(folder, LOADERS)
        return sorted({each for paths in self._by_word(folder, _alias_words).values() for each in paths})

    def defining(self, path: str, name: str) -> list[str]:
        """The files in its folder in which a clause or a declaration may start with the name."""
        folder = os.path.dirname(path)
        index = self._by_word(folder, _head_words)
        return [each for each in index.get(name, ()) if each != path] if os.path.isabs(path) else []

    @stored
    def _index(self, folder: str) -> _Index:
        mentions = self._by_word(folder, _loaded_words)
        return _Index(mentions, [each for each in self._files.folders_in(folder) if os.path.basename(each) in mentions])

    @stored
    def _by_word(self, folder: str, words_of: Callable[[str], frozenset[str]]) -> dict[str, list[str]]:
        self._files.cover(folder)
        index: dict[str, list[str]] = {}
        for path in self._files.programs_in(folder):
            for word in self._words(path, words_of):
                index.setdefault(word, []).append(path)
        return index

    @stored
    def _words(self, path: str, words_of: Callable[[str], frozenset[str]]) -> frozenset[str]:
        text = self._settled.of(path) if self._is_candidate(path) else None
        return frozenset() if text is None else words_of(text)

    @stored
    def _is_candidate(self, path: str) -> bool:
        if self._files.buffer(path):
            return True
        size = self._files.size(path)
        is_small = size is not None and size <= _LARGEST_LOADER
        return is_small and (not os.path.islink(path) or self._files.may_read(path, path))


def _loaded_words(text: str) -> frozenset[str]:
    named = [found for pattern in _LOADING for found in pattern.findall(text)]
    return frozenset(_WORD.findall(" ".join(named)))


def _alias_words(text: str) -> frozenset[str]:
    return frozenset(word for word in ALIAS_WORDS if word in text)


def _head_words(text: str) -> frozenset[str]:
    return frozenset(_HEAD.findall("." + text))

"""Which files near a file may load it, or define what it uses. They are found by their words, unparsed."""

from __future__ import annotations

import os
import re
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from plint.project.files import Files

_LOADERS = ("consult", "ensure_loaded", "include", "use_module", "load_files", "compile", "file_search_path")
# Patterns that start with a literal are searched for many times faster than their alternation.
_LOADING = [
    *(re.compile(name + r"\s*\(([^)]{0,4000})") for name in _LOADERS),
    *(re.compile(neck + r"\s*(?:initialization\W*)?\[([^\]]{0,4000})") for neck in (":-", r"\?-")),
    re.compile(r"include\s*[\"<]([^\r\n]*)"),
]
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
    def __init__(self, files: Files) -> None:
        self._files = files
        self._words: dict[tuple[str, object], tuple[str, frozenset[str]]] = {}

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

    def with_aliases(self, path: str) -> list[str]:
        folders = self._files.folders_above(path)
        indexes = (self._files.once(("aliases", each), partial(self._by_word, each, _alias_words)) for each in folders)
        return sorted(
            {each for index in indexes for paths in index.values() for each in paths},
            key=lambda each: (-each.count(os.sep), each),
        )

    def defining(self, path: str, name: str) -> list[str]:
        """The files in its folder in which a clause or a declaration may start with the name."""
        folder = os.path.dirname(path)
        index = self._files.once(("heads", folder), lambda: self._by_word(folder, _head_words))
        return [each for each in index.get(name, ()) if each != path] if os.path.isabs(path) else []

    def _index(self, folder: str) -> _Index:
        def make() -> _Index:
            mentions = self._by_word(folder, _loaded_words)
            inside = (os.path.join(folder, word) for word in sorted(mentions))
            named = [each for each in inside if os.path.isdir(each) and not os.path.islink(each)]
            return _Index(mentions, named)

        return self._files.once(("neighbours", folder), make)

    def _by_word(self, folder: str, words_of: Callable[[str], frozenset[str]]) -> dict[str, list[str]]:
        index: dict[str, list[str]] = {}
        paths = self._files.programs_in(folder)
        for path in paths:
            text = self._files.text(path) if self._is_candidate(path) else None
            if text is None:
                continue
            known = self._words.get((path, words_of))
            if known is None or known[0] != text:
                known = self._words[path, words_of] = text, words_of(text)
            for word in known[1]:
                index.setdefault(word, []).append(path)
        # The folder stands for them all.
        self._files.touched.difference_update(paths)
        return index

    def _is_candidate(self, path: str) -> bool:
        if path in self._files.buffers:
            return True
        try:
            is_small = os.path.getsize(path) <= _LARGEST_LOADER
        except OSError:
            return False
        return is_small and (not os.path.islink(path) or self._files.may_read(path, path))


def _loaded_words(text: str) -> frozenset[str]:
    return frozenset(_WORD.findall(" ".join(found for pattern in _LOADING for found in pattern.findall(text))))


def _alias_words(text: str) -> frozenset[str]:
    return frozenset(word for word in ("file_search_path", "library_directory") if word in text)


def _head_words(text: str) -> frozenset[str]:
    return frozenset(_HEAD.findall("." + text))

"""Keeps the terms of files outside the project out of reports, whose log may be public.

A repository's own configuration can name any folder as a library. Its programs are still judged with those files, but
a finding that could quote them says only what its rule is about.
"""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

from plint.analysis.diagnostics import Diagnostic
from plint.project.configuration import Overrides
from plint.project.files import Files, is_inside
from plint.project.store import Reads

HIDDEN = "the details may come from an outside or untracked file, and need --show-outside"

_WORD = re.compile(r"\w+")
_QUOTE_OR_COMMENT = re.compile(r"""('(?:[^'\\\n]|\\.)*+'|"(?:[^"\\\n]|\\.)*+")|^[ \t]*+(?:%|//).*""", re.MULTILINE)
# These rules quote nothing but the clause that they stand in.
_TEXTUAL = frozenset({"syntax-error", "stray-period", "singleton-variable", "unused-ignore"})


class Outside:
    """What a job on one file has read outside its project. It is false if there is nothing to hide."""

    def __init__(
        self, files: Files, path: str, reads: Reads, overrides: Overrides, untracked: Sequence[str] = ()
    ) -> None:
        """`untracked` are parts of the program, inside the project, that are to be hidden in the same way."""
        self._files = files
        self._inside, self._outside = [path], [*untracked]
        configured = files.configured_folders(path)
        if not configured:
            return
        own = {os.path.realpath(folder) for folder in (*files.roots, files.project_of(path))}
        others = [folder for folder in configured if folder not in own]
        named = [folder for folder in others if not any(is_inside(folder, top) for top in own)]
        if not named or overrides.show_outside or overrides.is_users_own:
            return
        for read in filter(os.path.isfile, files.paths_read(reads)):
            real = os.path.realpath(read)
            if read not in untracked and any(is_inside(real, folder) for folder in own):
                self._inside.append(read)
            elif any(is_inside(real, folder) for folder in named):
                self._outside.append(read)

    def __bool__(self) -> bool:
        return bool(self._outside)

    def shows_in(self, text: str) -> bool:
        """Whether the text has a word that only the outside files have."""
        return bool(self) and not self._words.isdisjoint(_WORD.findall(text))

    def hidden_from(self, diagnostic: Diagnostic) -> Diagnostic:
        from plint.analysis.rules.registry import rule_named

        if not self:
            return diagnostic
        related = tuple(note for note in diagnostic.related if note.location.path not in self._outside)
        texts = [diagnostic.message, *(note.message for note in related)]
        texts += [text for fix in diagnostic.fixes for text in (fix.title, *(edit.text for edit in fix.edits))]
        # A run or an expansion can spell a term in any way, so its words prove nothing.
        was_run = diagnostic.witness is not None or diagnostic.rule == "query-mismatch"
        may_be_expanded = diagnostic.rule not in _TEXTUAL and self._has_expansion
        if not (was_run or may_be_expanded or any(map(self.shows_in, texts))):
            return replace(diagnostic, related=related)
        summary = rule_named(diagnostic.rule).summary.rstrip(".")
        message = f"{summary[0].lower()}{summary[1:]} ({HIDDEN})"
        return replace(diagnostic, message=message, witness=None, fixes=(), related=())

    @cached_property
    def _words(self) -> set[str]:
        # Comments are full of plain words, as messages are, and no message quotes them.
        code = (_QUOTE_OR_COMMENT.sub(lambda found: found[1] or "", self._text(path)) for path in self._outside)
        outside = {word for text in code for word in _WORD.findall(text)}
        return outside.difference(*(_WORD.findall(self._text(path)) for path in self._inside))

    @cached_property
    def _has_expansion(self) -> bool:
        return any(re.search("_expansion|##", self._text(path)) for path in self._inside)

    def _text(self, path: str) -> str:
        return self._files.text(path) or ""

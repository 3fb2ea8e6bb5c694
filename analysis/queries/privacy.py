"""Keeps what is in untracked files out of the reports of `check` and `test`, whose log may be public."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Final

from plint.engine.protocol import Budgets, Observation, Outcome, QueryResult, Refused, Sources
from plint.engine.worker import Worker
from plint.grammar.detection import SUFFIXES
from plint.project.git_index import is_tracked, repository_of

_DEFAULT: Final = Budgets()


class DiscreetWorker(Worker):
    """A query that rests on a private file ends as unsupported, so that no caller can print it by mistake.

    A caller that prints only whether the result is right gets the real one inside `verdicts_only`.
    """

    def __init__(self, is_linted: Callable[[str, str], bool], shows_private: bool) -> None:
        """`is_linted(path, root)` tells whether a check of the whole project would read the file, and quote from it."""
        super().__init__()
        self._is_linted = is_linted
        self._shows_private = shows_private
        # Whether any query has rested on one, shown or not.
        self.met_private = False
        self.hidden: list[str] | None = None
        self._latest: tuple[object, str | None] = None, None

    def query(
        self,
        sources: Sources,
        goal: str,
        budgets: Budgets = _DEFAULT,
        input: str | None = None,
        observation: Observation | None = None,
    ) -> QueryResult:
        result = super().query(sources, goal, budgets, input, observation)
        return self._guarded(result, self.private_among(sources, result.read))

    def screened(self, result: QueryResult) -> QueryResult:
        """For a Datalog query. Its fact files are private only in a repository that does not track them."""
        private = next((path for path in result.read if _is_untracked_file(path) and repository_of(path)), None)
        self.met_private |= private is not None
        return self._guarded(result, None if private is None or self._shows_private else os.path.basename(private))

    def is_private_source(self, path: str, root: str) -> bool:
        """Whether a file that a program loads must not show."""
        is_private = self._is_unlinted_source(path, root)
        self.met_private |= is_private
        return is_private and not self._shows_private

    def _is_unlinted_source(self, path: str, root: str) -> bool:
        return path.startswith(os.path.join(root, "")) and _is_untracked_file(path) and not self._is_linted(path, root)

    def _guarded(self, result: QueryResult, private: str | None) -> QueryResult:
        if private is None:
            return result
        if self.hidden is not None:
            self.hidden.append(private)
            return result
        detail = why_hidden(private)
        return QueryResult(result.query, (), Outcome.UNSUPPORTED, "an untracked file", detail, read=result.read)

    def private_among(self, sources: Sources, read: Iterable[str]) -> str | None:
        """The name of a file that must not show, among the program's own and those that it has asked about."""
        # The witnesses of a file ask many queries of one program in a row.
        question = sources.files, sources.main, sources.context, tuple(sources.texts), tuple(read)
        if question != self._latest[0]:
            self._latest = question, next(self._private_files(sources, question[-1]), None)
        private = self._latest[1]
        self.met_private |= private is not None
        return None if self._shows_private else private

    def _private_files(self, sources: Sources, read: Iterable[str]) -> Iterator[str]:
        if sources.files is None:
            return
        root, named = sources.files.root, {sources.main, sources.context}
        for path in sources.texts.keys() - named:
            if self._is_unlinted_source(path, root):
                yield os.path.relpath(path, root)
        for path in read:
            if path.endswith(os.sep):
                try:
                    inside = [os.path.join(path, name) for name in sources.files.listing(path)]
                except Refused:
                    inside = []
                if any(map(_is_untracked_file, inside)):
                    yield "a file in " + os.path.join(os.path.relpath(path, root), "")
            elif path not in named and _is_untracked_file(path):
                # Where the program itself is not tracked, as outside a repository, its other parts need not be.
                is_part = path.endswith(SUFFIXES) and not is_tracked(sources.main) and self._is_linted(path, root)
                if not is_part:
                    yield os.path.relpath(path, root)


def _is_untracked_file(path: str) -> bool:
    return os.path.isfile(path) and not is_tracked(path)


@contextmanager
def verdicts_only(worker: Worker) -> Iterator[list[str]]:
    """Inside, queries give their real results. If the list is not empty afterwards, print nothing from them."""
    if not isinstance(worker, DiscreetWorker):
        yield []
        return
    hidden: list[str] = []
    worker.hidden = hidden
    try:
        yield hidden
    finally:
        worker.hidden = None


def why_hidden(name: str) -> str:
    return f"it uses {name}, which Git does not track, so its result is not shown without --show-outside"

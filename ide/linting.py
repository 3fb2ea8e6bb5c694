"""The jobs that lint and fix one file of a project."""

from __future__ import annotations

import os
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

from plint.analysis.diagnostics import Diagnostic
from plint.grammar.records import dataclass
from plint.ide.jobs import Notice, NoticeKind, Project, ProjectJob, Rewritten
from plint.ide.outside import HIDDEN, Outside
from plint.project.findings import Severity
from plint.project.store import recording

if TYPE_CHECKING:
    from plint.analysis.lint import Linter


@dataclass(frozen=True, slots=True)
class Linted:
    path: str
    diagnostics: tuple[Diagnostic, ...] = ()
    notices: tuple[Notice, ...] = ()
    # None if another run on the same files might end otherwise.
    dependencies: frozenset[str] | None = None


class _LinterJob(ProjectJob):
    @cached_property
    def linter(self) -> Linter:
        from plint.analysis.lint import Linter

        self.workspace.model.sandbox.share(self.worker)
        return Linter(self.workspace)

    def warm_up(self) -> None:
        from plint.analysis.rules.registry import all_rules

        super().warm_up()
        all_rules()


class Linting(_LinterJob):
    def __init__(self, project: Project, is_cached: bool) -> None:
        super().__init__(project)
        self.is_cached = is_cached

    def run(self, path: str) -> Linted:
        if notice := self.unreadable(path):
            return Linted(path, notices=(notice,))
        self.worker.read, self.worker.met_private = set(), False
        with recording() as reads:
            report = self.linter.lint(path, self.worker)
        notices = tuple(Notice(path, NoticeKind.INTERNAL, str(error), False) for error in report.internal_errors)
        untracked = self.untracked_parts(path)
        is_kept = self.is_cached and not notices and report.is_repeatable
        is_kept = is_kept and self._is_repeatable(path, report.diagnostics)
        dependencies = (
            frozenset(self.workspace.files.paths_read(reads) - {path} | self.worker.read) if is_kept else None
        )
        outside = Outside(self.workspace.files, path, reads, self.project.configurations.overrides, untracked)
        diagnostics = tuple(dict.fromkeys(map(outside.hidden_from, report.diagnostics)))
        notices = tuple(replace(notice, message=HIDDEN) if outside else notice for notice in notices)
        self.workspace.release(path)
        return Linted(path, diagnostics, notices, dependencies)

    def _is_repeatable(self, path: str, diagnostics: Sequence[Diagnostic]) -> bool:
        """A pinned query may have run out of time, and in Datalog it reads facts that are no dependency."""
        from plint.grammar.dialects import DATALOG

        # The cache follows neither Git's index nor the names in a folder.
        if self.worker.met_private or any(read.endswith(os.sep) for read in self.worker.read):
            return False
        text = self.workspace.text(path)
        if self.workspace.dialect(path) in DATALOG and ("%=" in text or "//=" in text):
            return False
        return all(diagnostic.rule != "query-mismatch" for diagnostic in diagnostics)

    def failed(self, path: str, reason: str) -> Linted:
        return Linted(path, notices=(Notice(path, NoticeKind.INTERNAL, reason),))


class Fixing(_LinterJob):
    def __init__(self, project: Project, severities: Collection[Severity], unsafe: bool) -> None:
        super().__init__(project)
        self.severities = severities
        self.unsafe = unsafe

    def run(self, path: str) -> Rewritten:
        from plint.analysis.fixing import fix_text

        if notice := self.unreadable(path):
            return Rewritten(path, notice=notice)
        # Standard input has no file behind it, so this must be asked while its text is still there.
        original, untracked = self.workspace.decoded(path), self.untracked_parts(path)
        try:
            with recording() as reads:
                fixed = fix_text(
                    self.linter, path, self.worker, self.unsafe, lambda found: found.severity in self.severities
                )
        finally:
            self.workspace.close(path)
        overrides = self.project.configurations.overrides
        if Outside(self.workspace.files, path, reads, overrides, untracked).shows_in(fixed.text):
            return Rewritten(path, notice=Notice(path, NoticeKind.FAILED, f"it was not fixed: {HIDDEN}"))
        return Rewritten(path, original, fixed.text, fixed.count)

    def failed(self, path: str, reason: str) -> Rewritten:
        return Rewritten(path, notice=Notice(path, NoticeKind.INTERNAL, reason))

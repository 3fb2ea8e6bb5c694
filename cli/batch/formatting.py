"""Formats a project's files."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from plint.cli.batch.pool import run_on_files
from plint.grammar.formatter import FormatRefused, format_text
from plint.ide.facade import Notice, NoticeKind, Project, ProjectJob, Rewritten


def format_files(project: Project, paths: Sequence[str], processes: int = 0) -> Iterator[Rewritten]:
    """The formatted texts, in no fixed order. Nothing is written."""
    return (formatted for _, formatted in run_on_files(_Formatting(project), paths, processes))


class _Formatting(ProjectJob):
    def run(self, path: str) -> Rewritten:
        if notice := self.unreadable(path):
            return Rewritten(path, notice=notice)
        workspace = self.workspace
        try:
            text = format_text(workspace.parsed(path), workspace.configuration(path).layout)
            return Rewritten(path, workspace.decoded(path), text)
        except FormatRefused as refusal:
            return self.failed(path, f"it was left as it is, because {refusal}")
        finally:
            workspace.release(path)

    def failed(self, path: str, reason: str) -> Rewritten:
        return Rewritten(path, notice=Notice(path, NoticeKind.INTERNAL, reason))

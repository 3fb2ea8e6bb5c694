"""Work that is done file by file, with a workspace and a worker that are opened when they are first needed."""

from __future__ import annotations

import os
from collections.abc import Iterable
from dataclasses import field
from enum import Enum
from functools import cache, cached_property
from typing import TYPE_CHECKING, Protocol, TypeVar

from plint.grammar.records import dataclass
from plint.project.configuration import Configurations

if TYPE_CHECKING:
    from plint.analysis.program.workspace import Workspace
    from plint.analysis.queries.privacy import DiscreetWorker
    from plint.grammar.decoding import Decoded


Result = TypeVar("Result")
Result_co = TypeVar("Result_co", covariant=True)


class Job(Protocol[Result_co]):
    """Each process gets a copy, made before any `run`."""

    def warm_up(self) -> None:
        """Imports what every process will need, so that forked ones share the work."""

    def run(self, path: str) -> Result_co: ...

    def failed(self, path: str, reason: str) -> Result_co:
        """The result for a file whose `run` raised, or whose process died."""

    def close(self) -> None: ...


def run_guarded(job: Job[Result], path: str) -> Result:
    """A fault of plint's own costs only the result for this file."""
    try:
        return job.run(path)
    except Exception as error:
        if os.environ.get("PLINT_TRACEBACK"):
            raise
        return job.failed(path, f"{type(error).__name__}: {error}"[:300])


class NoticeKind(Enum):
    # The file is not a program, so skipping it is harmless.
    SKIPPED = "skipped"
    FAILED = "error"
    INTERNAL = "internal error"


@dataclass(frozen=True, slots=True)
class Notice:
    """A message about a file that is not a finding, such as that it cannot be read."""

    path: str
    trouble: NoticeKind
    message: str
    # False if the file was worked on all the same, as when one rule fails.
    is_final: bool = True


@dataclass(frozen=True, slots=True)
class Rewritten:
    """A file's new text, not yet saved; or the reason why there is none."""

    path: str
    original: Decoded | None = None
    text: str = ""
    # How many fixes or pins were applied.
    count: int = 0
    notice: Notice | None = None

    @property
    def is_changed(self) -> bool:
        return self.original is not None and self.text != self.original.text

    def save(self) -> Notice | None:
        from plint.project.saving import save_text

        reason = save_text(self.path, self.original, self.text) if self.original and self.is_changed else None
        return Notice(self.path, NoticeKind.FAILED, f"it was left as it is: {reason}") if reason else None


@dataclass(frozen=True)
class Project:
    configurations: Configurations
    # The folders inside which programs may load files.
    roots: tuple[str, ...]
    # Texts that stand in for the disk's, by path.
    texts: dict[str, str] = field(default_factory=dict)


def roots_of(paths: Iterable[str]) -> tuple[str, ...]:
    """The project folders: the current folder for a path inside it, or else the path's own folder."""
    here = os.getcwd()
    roots = set()
    for path in map(os.path.abspath, paths):
        is_here = path.startswith(here + os.sep)
        roots.add(here if is_here else path if os.path.isdir(path) else os.path.dirname(path))
    return tuple(sorted(roots))


class ProjectJob:
    """The base of the jobs that run on a project's files."""

    def __init__(self, project: Project) -> None:
        self.project = project

    @cached_property
    def workspace(self) -> Workspace:
        from plint.analysis.program.workspace import Workspace

        workspace = Workspace(self.project.roots, self.project.configurations.for_path)
        for path, text in self.project.texts.items():
            workspace.set_text(path, text)
        return workspace

    @cached_property
    def worker(self) -> DiscreetWorker:
        from plint.analysis.queries.privacy import DiscreetWorker
        from plint.project.discovery import discover

        configurations = self.project.configurations

        @cache
        def linted_in(root: str) -> frozenset[str]:
            return frozenset(discover([root], configurations))

        return DiscreetWorker(lambda path, root: path in linted_in(root), configurations.overrides.show_outside)

    def untracked_parts(self, path: str) -> list[str]:
        """Those of the files that are judged together with this one which a report must not quote."""
        root, parts = self.workspace.files.project_of(path), self.workspace.source_program(path).files
        return [part for part in parts if part != path and self.worker.is_private_source(part, root)]

    def unreadable(self, path: str) -> Notice | None:
        from plint.project.files import Unreadable

        try:
            self.workspace.text(path)
        except Unreadable as error:
            return Notice(path, NoticeKind.SKIPPED if error.skipped else NoticeKind.FAILED, error.reason)
        return None

    def warm_up(self) -> None:
        import plint.analysis.program.workspace  # noqa: F401

    def close(self) -> None:
        if "worker" in self.__dict__:
            self.worker.close()

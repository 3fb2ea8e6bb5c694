"""The program that is being explained: one version of it, which any thread may use."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Final

from plint.analysis.queries.running import Runner, prepare
from plint.engine.protocol import Budgets, JobFailed, Sources
from plint.engine.tracing.steps import Request, Step, Trace
from plint.grammar.clauses import ParsedFile
from plint.grammar.dialects import Dialect
from plint.ide.explain.diagram import Diagram, Kind, Source, Unexplained
from plint.project.findings import Place

if TYPE_CHECKING:
    from plint.analysis.program.workspace import Workspace
    from plint.engine.worker import Worker

_LONGEST_SOURCE: Final = 2000


@dataclass(frozen=True)
class Subject:
    path: str
    runner: Runner
    # For top-down search, which textbook Datalog allows too. None for Soufflé.
    sources: Sources | None
    files: Mapping[str, ParsedFile]
    # How a path is shown.
    name: Callable[[str], str]
    # The standard input of the goal that is explained.
    input: str | None = None

    def source(self, path: str, offset: int) -> Source:
        file = self.files[path]
        line = file.lines.position(offset)[0]
        clause = file.clause_at(min(offset + 1, len(file.text)))
        text = (clause.text if clause else file.lines.line(line)).replace("\r\n", "\n").replace("\r", "\n")
        text = text if len(text) <= _LONGEST_SOURCE else text[:_LONGEST_SOURCE] + "…"
        return Source(self.name(path), line + 1, text, path == self.path)

    def origin(self, place: Place) -> tuple[str, int]:
        return place.path, place.start + (0 if place.clause is None else self.files[place.path].offsets[place.clause])

    def cited(self, steps: Iterable[Step]) -> dict[tuple[str, int], Source]:
        origins = {step.clause.origin for step in steps if step.clause and step.clause.origin}
        return {origin: self.source(*origin) for origin in origins if origin[0] in self.files}

    def diagram(self, kind: Kind, goal: str, verdict: str, trace: Trace) -> Diagram:
        return Diagram(kind, goal, verdict, trace.steps, self.cited(trace.steps), (*trace.omissions,), trace.caveats)


def subject_of(
    workspace: Workspace, path: str, facts: str | None = None, name: Callable[[str], str] | None = None
) -> Subject:
    """Without `name`, paths are shown from the program's own folder."""
    runner = prepare(workspace, path, facts)
    sources = runner.sources
    if sources is not None:
        files = {each: workspace.parsed(each) for each in sources.texts}
    else:
        files = dict(runner.program.files)
        sources = None if workspace.dialect(path) is Dialect.SOUFFLE else workspace.sources(path)
    return Subject(path, runner, sources, files, name or (lambda other: _beside(path, other)))


def traced(job: str, request: Request, worker: Worker, budgets: Budgets) -> Trace:
    """Runs one of `engine.tracing.jobs`. Raises `Unexplained`."""
    try:
        trace: Trace = worker.call(f"plint.engine.tracing.jobs:{job}", request, budgets)
    except JobFailed as failure:
        raise Unexplained(f"the explanation was {failure.detail}" if failure.budget else failure.detail) from None
    if trace.refusal is not None:
        raise Unexplained(trace.refusal)
    return trace


def _beside(main: str, path: str) -> str:
    try:
        return os.path.relpath(path, os.path.dirname(main) or ".")
    except ValueError:  # On another drive.
        return path

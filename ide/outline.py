"""A file's table of contents."""

from __future__ import annotations

from dataclasses import dataclass, field
from itertools import groupby

from plint.analysis.program.workspace import Workspace
from plint.grammar.clauses import Clause, ParsedFile
from plint.grammar.dialects import Dialect
from plint.ide.entities import Kind
from plint.ide.heads import head_of, module_name
from plint.ide.souffle_names import symbols_of
from plint.project.names import indicator
from plint.project.plurals import counted


@dataclass(slots=True)
class OutlineItem:
    label: str
    kind: Kind
    extent: tuple[int, int]
    name_span: tuple[int, int]
    detail: str = ""
    children: list[OutlineItem] = field(default_factory=list)


def outline(workspace: Workspace, path: str) -> list[OutlineItem]:
    parsed = workspace.parsed(path)
    return _declarations(workspace, parsed) if parsed.dialect is Dialect.SOUFFLE else _predicates(parsed)


def _extent(parsed: ParsedFile, first: Clause, last: Clause) -> tuple[int, int]:
    return parsed.offsets[first], parsed.offsets[last] + len(last.text)


def _predicates(parsed: ParsedFile) -> list[OutlineItem]:
    """One heading for each run of a predicate's clauses. A directive or a broken clause does not end a run."""
    headings = []
    if declared := module_name(parsed):
        clause, name = declared
        extent = _extent(parsed, clause, clause)
        headings.append(OutlineItem(name.name, Kind.MODULE, extent, (extent[0] + name.start, extent[0] + name.end)))
    heads = [(clause, head) for clause in parsed.clauses if (head := head_of(clause))]
    for _, group in groupby(heads, lambda pair: (pair[1].module, pair[1].name, pair[1].arity)):
        run = list(group)
        (clause, head), extent = run[0], _extent(parsed, run[0][0], run[-1][0])
        label = (f"{head.module}:" if head.module else "") + indicator(head.name, head.arity, head.nonterminal)
        name_span = extent[0] + head.name_span[0], extent[0] + head.name_span[1]
        headings.append(OutlineItem(label, Kind.PREDICATE, extent, name_span, counted(len(run), "clause")))
    return headings


def _declarations(workspace: Workspace, parsed: ParsedFile) -> list[OutlineItem]:
    own = [
        symbol
        for symbol in symbols_of(workspace.souffle_program(parsed.path)).symbols
        if symbol.place.clause in parsed.offsets
    ]
    placed = sorted(
        ((parsed.offsets[s.place.clause], s.place.clause, s) for s in own if s.place.clause), key=lambda each: each[0]
    )
    top: list[OutlineItem] = []
    # The components that are open, the outermost first.
    around: list[OutlineItem] = []
    for start, clause, symbol in placed:
        name_span = start + symbol.place.start, start + symbol.place.end
        columns = ", ".join(f"{name}: {kind}" if name else kind for name, kind in symbol.columns)
        heading = OutlineItem(symbol.name, Kind(symbol.kind.value), _extent(parsed, clause, clause), name_span, columns)
        while around and around[-1].label != symbol.component:
            around.pop()
        for component in around:
            component.extent = component.extent[0], heading.extent[1]
        (around[-1].children if around else top).append(heading)
        if heading.kind is Kind.COMPONENT:
            around.append(heading)
    return top

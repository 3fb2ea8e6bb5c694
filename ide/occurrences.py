"""Where the names of a file stand, in its clauses and in its inline queries, whatever its dialect."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from plint.analysis.program.inline_queries import InlineQuery, inline_queries
from plint.analysis.program.workspace import Workspace
from plint.grammar.clauses import Clause
from plint.grammar.dialects import Dialect
from plint.ide import prolog_names, souffle_names
from plint.ide.entities import Occurrence
from plint.ide.spans import Span
from plint.project.front_end import SourceProgram

_NAME = re.compile(r"\w+|'[^']*'")


class Scope(NamedTuple):
    """The variables of one clause or query, and the one at the cursor."""

    variables: list[tuple[str, Span]]
    name: str
    span: Span
    # With its offset in the file. None in a Soufflé query.
    clause: tuple[int, Clause] | None

    @property
    def spans(self) -> list[Span]:
        return [self.span] if self.name == "_" else [span for name, span in self.variables if name == self.name]


def occurrences(
    workspace: Workspace, path: str, start: int = 0, end: int | None = None, name: str | None = None
) -> list[Occurrence]:
    """The names, but not the variables, in the clauses and queries that touch a span. `name` filters them."""
    parsed = workspace.parsed(path)
    end = len(parsed.text) if end is None else end
    queries = queries_between(workspace, path, start, end)
    if parsed.dialect is Dialect.SOUFFLE:
        souffle = workspace.souffle_program(path)
        found = list(souffle_names.in_clauses(souffle, parsed, start, end, name))
        asked = [each for query in queries for each in souffle_names.in_query(souffle, parsed, query)]
    else:
        program = workspace.program(path)
        found = list(prolog_names.in_clauses(program, parsed, start, end, name))
        asked = [each for query in queries for each in prolog_names.in_query(program, parsed, query)]
    found += [each for each in asked if name in (None, each.entity.name)]
    # A name in a Soufflé component is found once for each instance. One that expansion takes may mean several things.
    distinct = {(each.span, each.entity.symbol): each for each in reversed(found)}
    return sorted(distinct.values(), key=lambda each: (each.span, each.literal))


def occurrence_at(workspace: Workspace, path: str, offset: int) -> Occurrence | None:
    """The cursor may stand just after the name."""
    text = workspace.text(path)
    # What expansion has made is placed at a whole term, which is no name to point at.
    touching = [
        each
        for each in occurrences(workspace, path, offset, offset)
        if each.span.start <= offset <= each.span.end
        and (each.literal or not each.entity.symbol or _NAME.fullmatch(text, each.span.start, each.span.end))
    ]
    if not touching or (touching[-1].span.end == offset and _starts_variable(workspace, path, offset)):
        return None
    return touching[-1]


def variable_at(workspace: Workspace, path: str, offset: int) -> Scope | None:
    parsed = workspace.parsed(path)
    clause = parsed.clause_at(offset)
    placed = (parsed.offsets[clause], clause) if clause else None
    written: list[tuple[str, int, int]] = []
    for query in queries_between(workspace, path, offset, offset):
        placed = (query.goal_start, query.clause) if query.clause else None
        written = [] if placed else list(souffle_names.query_variables(parsed, query))
    if placed:
        base, clause = placed
        written = [
            (each.name, base + each.start, base + each.end)
            for each in clause.variables
            if clause.source(each) == each.name
        ]
    variables = [(name, Span(path, start, end)) for name, start, end in written]
    here = [(name, span) for name, span in variables if span.start <= offset <= span.end]
    return Scope(variables, *here[-1], placed) if here else None


def queries_between(workspace: Workspace, path: str, start: int, end: int) -> Iterator[InlineQuery]:
    """The inline queries in comments that touch the span."""
    program, parsed = workspace.source_program(path), workspace.parsed(path)
    known = program.derived(_queries_by_path)
    if path not in known:
        known[path] = [query for query in inline_queries(program, parsed) if parsed.text[query.start] in "%/"]
    return (query for query in known[path] if query.start <= end and start <= query.end)


def _queries_by_path(program: SourceProgram) -> dict[str, list[InlineQuery]]:
    return {}


def _starts_variable(workspace: Workspace, path: str, offset: int) -> bool:
    scope = variable_at(workspace, path, offset)
    return scope is not None and scope.span.start == offset

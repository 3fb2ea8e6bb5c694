"""What can be done about a finding besides fixing it."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from plint.analysis.diagnostics import Diagnostic
from plint.analysis.program.inline_queries import comment_marker
from plint.analysis.queries.hints import closed
from plint.analysis.suppressions import ignoring_edit
from plint.grammar.clauses import Clause, ParsedFile
from plint.ide.heads import head_of
from plint.ide.spans import Change


class Action(NamedTuple):
    title: str
    changes: list[Change]


def ignoring(parsed: ParsedFile, diagnostic: Diagnostic) -> Iterator[Action]:
    if diagnostic.rule != "syntax-error":
        yield Action(f"Ignore {diagnostic.rule} here", [Change(*ignoring_edit(parsed, diagnostic))])
        yield Action(f"Ignore {diagnostic.rule} in this file", [Change(*ignoring_edit(parsed, diagnostic, True))])


def witness_as_query(parsed: ParsedFile, diagnostic: Diagnostic) -> Iterator[Action]:
    """Adds the witness as an inline query under the predicate, so that its hint shows what a fix changes."""
    start = diagnostic.location.start
    clause = parsed.clause_at(parsed.lines.offset(start.line - 1, start.column - 1))
    if diagnostic.witness and clause:
        query = f"{comment_marker(parsed.dialect)}? {closed(diagnostic.witness.query)}"
        if query not in parsed.text:
            yield Action("Insert the witness as a query", [below_predicate(parsed, clause, query)])


def below_predicate(parsed: ParsedFile, clause: Clause, text: str) -> Change:
    """Adds lines after the last of the neighbouring clauses that define the same predicate."""

    def predicate(clause: Clause) -> object:
        head = head_of(clause)
        return clause if head is None else (head.name, head.arity)

    index = parsed.clauses.index(clause)
    while index + 1 < len(parsed.clauses) and predicate(parsed.clauses[index + 1]) == predicate(clause):
        index += 1
    end = parsed.starts[index] + len(parsed.clauses[index].text)
    line_end = parsed.lines.offset(parsed.lines.position(end)[0], len(parsed.text))
    rest = parsed.text[end:line_end].strip()
    lines = f"\n{text}".replace("\n", parsed.lines.newline)
    if not rest or rest.startswith(comment_marker(parsed.dialect)):
        return Change(line_end, line_end, lines)
    return Change(end, end, lines + parsed.lines.newline)

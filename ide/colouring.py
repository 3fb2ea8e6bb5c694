"""What each name is, for an editor to colour it by."""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

from plint.analysis.program.workspace import Workspace
from plint.grammar.clauses import Clause
from plint.ide.entities import PLAIN, Kind, Role, Trait
from plint.ide.occurrences import occurrences, queries_between
from plint.ide.spans import clauses_between


class Colour(NamedTuple):
    start: int
    end: int
    kind: Kind
    traits: Trait


def colours(workspace: Workspace, path: str, start: int, end: int) -> list[Colour]:
    """The colours of the names that start in a span. Operators and `!` are left to the editor's grammar."""
    parsed, found = workspace.parsed(path), {}
    for span, entity, role, *_ in occurrences(workspace, path, start, end):
        spelling = parsed.text[span.start : span.end]
        if spelling.strip("'") == entity.name and (entity.builtin is None or spelling[0].isalpha()):
            is_head = role in (Role.DEFINITION, Role.DERIVATION)
            traits = entity.traits | Trait.DEFINITION if is_head else entity.traits
            found[span.start] = Colour(span.start, span.end, entity.kind, traits)
    for offset, clause in clauses_between(parsed, start, end):
        found |= _variables(offset, clause, is_query=clause.text.startswith(("?", ":-")) or clause.text.endswith("?"))
    for query in queries_between(workspace, path, start, end):
        found |= _variables(query.goal_start, query.clause, is_query=True) if query.clause else {}
    return [found[first] for first in sorted(found) if start <= first < end]


def _variables(offset: int, clause: Clause, is_query: bool) -> dict[int, Colour]:
    counts, found = Counter(variable.name for variable in clause.variables), {}
    for variable in clause.variables:
        if clause.source(variable) == variable.name:
            is_singleton = counts[variable.name] == 1 and variable.name[0] != "_" and not is_query
            start, traits = offset + variable.start, Trait.SINGLETON if is_singleton else PLAIN
            found[start] = Colour(start, offset + variable.end, Kind.VARIABLE, traits)
    return found

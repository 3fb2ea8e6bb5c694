"""What the names in a Soufflé file stand for."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING

from plint.analysis.program.inline_queries import InlineQuery
from plint.datalog.souffle import symbols
from plint.datalog.souffle.symbols import Mention, Symbol, SymbolKind, SymbolTable
from plint.grammar.clauses import Clause, ParsedFile
from plint.grammar.souffle.lexemes import NAME, STRING
from plint.ide.entities import Entity, Kind, Occurrence, Role
from plint.ide.spans import Span, clauses_between

if TYPE_CHECKING:
    from plint.datalog.souffle.program import SouffleProgram

_ROLES = {
    symbols.Role.DECLARATION: Role.DEFINITION,
    symbols.Role.HEAD: Role.DERIVATION,
    symbols.Role.BODY: Role.CALL,
}
_QUERY_NAME = re.compile(rf"{STRING}|(?P<sign>[$@])?(?P<name>{NAME}(?:\.{NAME})*)(?P<call>\s*\()?")
_KINDS_BY_SIGN = {None: SymbolKind.RELATION, "$": SymbolKind.BRANCH, "@": SymbolKind.FUNCTOR}


def symbols_of(program: SouffleProgram) -> SymbolTable:
    return program.derived(_symbols)


def _symbols(program: SouffleProgram) -> SymbolTable:
    from plint.datalog.souffle.references import symbol_table

    return symbol_table(program.unit)


def entity_of(symbol: Symbol) -> Entity:
    return Entity(Kind(symbol.kind.value), symbol.name, len(symbol.columns), symbol.component, (symbol.place.path,))


def symbol_of(program: SouffleProgram, entity: Entity) -> Symbol | None:
    return next((symbol for symbol in symbols_of(program).symbols if entity_of(symbol) == entity), None)


def spellings(symbol: Symbol) -> list[str]:
    """How the name is written outside all components, and inside its own."""
    sign = next((sign for sign, kind in _KINDS_BY_SIGN.items() if kind is symbol.kind), None) or ""
    return [sign + name for name in dict.fromkeys([*symbol.full_names, symbol.name])]


def in_clauses(
    program: SouffleProgram, parsed: ParsedFile, start: int, end: int, name: str | None
) -> Iterator[Occurrence]:
    by_clause = program.derived(_mentions_by_clause)
    for offset, clause in clauses_between(parsed, start, end):
        for mention in by_clause.get(clause, ()):
            if name not in (None, mention.symbol.name):
                continue
            span = Span(parsed.path, offset + mention.place.start, offset + mention.place.end)
            yield Occurrence(span, entity_of(mention.symbol), _ROLES.get(mention.role, Role.MENTION), mention.literal)


def in_query(program: SouffleProgram, parsed: ParsedFile, query: InlineQuery) -> Iterator[Occurrence]:
    named = {(symbol.kind, full): symbol for symbol in symbols_of(program).symbols for full in symbol.full_names}
    for found in _QUERY_NAME.finditer(parsed.text, query.goal_start, query.goal_end):
        if not (found["sign"] or found["call"]):
            continue
        parts, start = found["name"].split("."), found.start("name")
        for count, part in enumerate(parts, 1):
            kind = _KINDS_BY_SIGN[found["sign"]] if count == len(parts) else SymbolKind.INSTANCE
            if symbol := named.get((kind, ".".join(parts[:count]))):
                role = Role.CALL if kind is SymbolKind.RELATION else Role.MENTION
                yield Occurrence(Span(parsed.path, start, start + len(part)), entity_of(symbol), role)
            start += len(part) + 1


def query_variables(parsed: ParsedFile, query: InlineQuery) -> Iterator[tuple[str, int, int]]:
    for found in _QUERY_NAME.finditer(parsed.text, query.goal_start, query.goal_end):
        if found["name"] and not (found["sign"] or found["call"]):
            yield found["name"], *found.span()


def _mentions_by_clause(program: SouffleProgram) -> dict[Clause | None, list[Mention]]:
    by_clause: dict[Clause | None, list[Mention]] = {}
    for mention in symbols_of(program).mentions:
        by_clause.setdefault(mention.place.clause, []).append(mention)
    return by_clause

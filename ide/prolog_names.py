"""What the names in a file of Prolog or textbook Datalog stand for."""

from __future__ import annotations

from collections.abc import Iterator

from plint.analysis.program import goals, references
from plint.analysis.program.inline_queries import InlineQuery
from plint.analysis.program.program import Program
from plint.grammar.clauses import ParsedFile
from plint.grammar.syntax import Compound, Notation
from plint.ide.entities import PLAIN, Entity, Kind, Occurrence, Role, Trait
from plint.ide.spans import Span, clauses_between
from plint.project.names import Key, Origin, Target

_OPERATOR_NOTATIONS = (Notation.PREFIX, Notation.INFIX, Notation.POSTFIX)
_ROLES = {goals.Role.HEAD: Role.DEFINITION, goals.Role.CALL: Role.CALL}


def in_clauses(program: Program, parsed: ParsedFile, start: int, end: int, name: str | None) -> Iterator[Occurrence]:
    # An import can give a predicate another name, and expansion can make any.
    spellings = {name, *(local for old, local in program.derived(_aliases) if old == name)}
    words = [each for each in spellings if each and each.isidentifier()]
    for offset, source in clauses_between(parsed, start, end):
        is_plain = len(words) == len(spellings) and source not in program.indirect_clauses
        if not is_plain or any(word in source.text for word in words):
            for found in references.occurrences_in(program, source):
                if name in (None, found.symbol.key.name):
                    yield _occurrence(program, parsed.path, offset, found)


def in_query(program: Program, parsed: ParsedFile, query: InlineQuery) -> Iterator[Occurrence]:
    if query.clause and query.clause.term:
        for found in references.occurrences_of_clause(program, program.query(query.clause, parsed.path)):
            yield _occurrence(program, parsed.path, query.goal_start, found)


def entity_of(program: Program, target: Target) -> Entity:
    known = program.derived(_entities)
    if target.key not in known:
        symbol = references.symbol_of(program, target)
        module, name, arity = symbol.key
        builtin = None if symbol.path else target.builtin
        homes, traits = _standing(program, target, symbol)
        known[target.key] = Entity(Kind.PREDICATE, name, arity, module, homes, traits, builtin, symbol)
    return known[target.key]


def meanings(program: Program, module: str, name: str) -> list[Target]:
    """What a name means in a module, at each arity at which it means anything."""
    arities = {predicate.arity for predicate in program.predicates if predicate.name == name}
    arities.update(program.system.arities.get(name, ()))
    for _, load, loaded, *_ in program.inventory.loadings:
        arities.update(arity for exported, arity in loaded.exported_names() if exported == name)
        arities.update(imported.arity for imported, local in load.imports or () if local == name)
    targets = (program.resolve(module, name, arity) for arity in sorted(arities))
    return [target for target in targets if target.origin is not Origin.UNDEFINED]


def _aliases(program: Program) -> set[tuple[str, str]]:
    """Each imported predicate's own name, with another that it has here."""
    found = set()
    for _, load, loaded, *_ in program.inventory.loadings:
        found |= {(imported.name, local) for imported, local in load.imports or () if local != imported.name}
        for (name, arity), target in loaded.interface.exports.items() if loaded.interface else ():
            if target.key.name != name:
                found.add((target.key.name, load.local_name(name, arity) or name))
    return found


def _occurrence(program: Program, path: str, offset: int, found: references.Occurrence) -> Occurrence:
    return Occurrence(
        Span(path, offset + found.place.start, offset + found.place.end),
        entity_of(program, found.target),
        _ROLES.get(found.role, Role.MENTION),
        literal=found.spelt,
        nonterminal=found.nonterminal,
        is_operator=isinstance(found.node, Compound) and found.node.notation in _OPERATOR_NOTATIONS,
        by_table=found.target.builtin is not None,
    )


def _entities(program: Program) -> dict[Key, Entity]:
    return {}


def _standing(program: Program, target: Target, symbol: references.Symbol) -> tuple[tuple[str, ...], Trait]:
    module = target.key.module
    if target.builtin or target.origin is Origin.IMPORTED:
        return (symbol.path,) if symbol.path else (), Trait.BUILT_IN if target.builtin else PLAIN
    predicate = program.predicate(target.key)
    if predicate is None:
        is_known = program.may_define(target.key) or program.configuration.knows(*target.key[1:])
        is_known = is_known or target.origin is Origin.PROGRAM
        return tuple(program.files), PLAIN if is_known else Trait.UNDEFINED
    homes = [clause.source.path for clause in predicate.clauses] or list(program.files)
    homes += [program.root] * (module == program.module)
    homes += [symbol.path] if symbol.path and symbol.path not in program.files else []
    return tuple(dict.fromkeys(homes)), Trait.DYNAMIC if predicate.dynamic else PLAIN

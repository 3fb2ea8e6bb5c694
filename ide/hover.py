"""What is known about the name under the cursor, in Markdown."""

from __future__ import annotations

import os
from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

from plint.analysis.program.predicates import Predicate
from plint.analysis.program.program import Program
from plint.analysis.program.workspace import Workspace
from plint.analysis.termination.conditions import ending_condition, recursion_kind
from plint.engine.systems import Builtin
from plint.grammar.clauses import Clause
from plint.grammar.dialects import PROLOG
from plint.ide import strata
from plint.ide.descriptions import describe, describe_symbol
from plint.ide.entities import Entity, Kind, Occurrence, Trait
from plint.ide.heads import spelt
from plint.ide.inferred import is_at_hand, signature_lines, variable_at
from plint.ide.markup import block, code
from plint.ide.occurrences import occurrence_at
from plint.ide.souffle_names import symbol_of
from plint.ide.spans import Span
from plint.project.front_end import SourceProgram
from plint.project.names import Key, indicator
from plint.project.plurals import counted

if TYPE_CHECKING:
    from plint.datalog.souffle.program import SouffleProgram

_TRAITS = ("dynamic", "multifile", "tabled", "discontiguous", "exported")
_LONGEST_DECLARATION = 2000


class Hover(NamedTuple):
    span: Span
    text: str


def hover_at(workspace: Workspace, path: str, offset: int) -> Hover | None:
    occurrence = occurrence_at(workspace, path, offset)
    if occurrence is None:
        variable = variable_at(workspace, path, offset)
        return variable and Hover(*variable)
    if occurrence.entity.kind is Kind.PREDICATE:
        sections = _of_predicate(workspace.program(path), occurrence)
    else:
        sections = _of_symbol(workspace.souffle_program(path), occurrence.entity)
    return Hover(occurrence.span, "\n\n".join(filter(None, sections)))


def _of_predicate(program: Program, occurrence: Occurrence) -> Iterator[str]:
    entity = occurrence.entity
    description = describe(program.workspace, entity)
    title = code(indicator(entity.name, entity.arity, description.nonterminal or occurrence.nonterminal))
    if Trait.UNDEFINED in entity.traits:
        yield f"{title} is not defined."
        return
    yield block("\n".join(description.modes) or description.signature(spelt(entity.name, program.dialect)), "prolog")
    yield description.text
    if entity.builtin:
        yield " · ".join([title, *_of_builtin(entity.builtin)])
        return
    key = Key(entity.scope or "user", entity.name, entity.arity)
    if program.predicate(key) is None and entity.homes:
        program = program.of_file(entity.homes[0])
    predicate = program.predicate(key)
    facts = [f"module {code(key.module)}"] * (key.module != "user")
    if predicate and predicate.clauses:
        facts += [_place(program, predicate.clauses[0].source), counted(len(predicate.clauses), "clause")]
    yield " · ".join([title, *facts, *(trait for trait in _TRAITS if predicate and getattr(predicate, trait))])
    if predicate and predicate.clauses:
        if is_at_hand(program) and predicate.closed:
            yield block("\n".join(f"%! {each}" for each in signature_lines(program, predicate)), "prolog")
        yield " ".join(_inferred(program, predicate))


def _of_builtin(builtin: Builtin) -> Iterator[str]:
    yield code(f"library({builtin.library})") if builtin.library else "Built in"
    if builtin.successor:
        yield f"deprecated: use {code(builtin.successor)}"


def _inferred(program: Program, predicate: Predicate) -> Iterator[str]:
    if program.dialect not in PROLOG:
        from plint.datalog.textbook.front_end import textbook_program

        yield from strata.of_relations(textbook_program(program), [(predicate.name, predicate.arity)])
        return
    if recursion := recursion_kind(program, predicate):
        yield f"{recursion.capitalize()}."
    condition = ending_condition(program, predicate) if predicate.calls else None
    if condition and (recursion or not condition.startswith("always")):
        yield f"{condition[0].upper()}{condition[1:]}."
    yield from strata.of_predicate(program, predicate)


def _of_symbol(program: SouffleProgram, entity: Entity) -> Iterator[str]:
    symbol = symbol_of(program, entity)
    assert symbol is not None and symbol.place.clause is not None
    description = describe_symbol(program, symbol)
    if entity.kind is Kind.RELATION:
        yield block(
            " ".join([f".decl {symbol.name}({', '.join(description.parameters)})", *symbol.qualifiers]), "souffle"
        )
    else:
        yield block(symbol.place.clause.text[:_LONGEST_DECLARATION].removesuffix("{").rstrip(), "souffle")
    yield description.text
    owner = [f"component {code(symbol.component)}"] if symbol.component else []
    yield " · ".join([entity.kind.value.capitalize(), *owner, _place(program, symbol.place.clause)])
    if entity.kind is Kind.RELATION:
        yield " ".join(strata.of_relations(program, [(name, entity.arity) for name in symbol.full_names]))


def _place(program: SourceProgram, clause: Clause) -> str:
    parsed = program.files[clause.path]
    return code(f"{os.path.basename(clause.path)}:{parsed.lines.position(parsed.offsets[clause])[0] + 1}")

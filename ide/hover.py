"""What is known about the name under the cursor, in Markdown."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator
from functools import partial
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
from plint.ide.inferred import is_at_hand, is_large, signature_lines, variable_at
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
_PENDING = "Its modes, and whether it ends, are still being worked out."


class Hover(NamedTuple):
    span: Span
    text: str
    # In a large program the text leaves out what is slow to work out. This gives it all, and any thread may call it.
    fuller: Callable[[], str] | None = None


def hover_at(workspace: Workspace, path: str, offset: int) -> Hover | None:
    occurrence = occurrence_at(workspace, path, offset)
    if occurrence is None:
        variable = variable_at(workspace, path, offset)
        return variable and Hover(*variable)
    if occurrence.entity.kind is Kind.PREDICATE:
        return _of_predicate(workspace.program(path), occurrence)
    return Hover(occurrence.span, _joined(_of_symbol(workspace.souffle_program(path), occurrence.entity)))


def _joined(sections: Iterable[str]) -> str:
    return "\n\n".join(filter(None, sections))


def _of_predicate(program: Program, occurrence: Occurrence) -> Hover:
    entity, span = occurrence.entity, occurrence.span
    description = describe(program.workspace, entity)
    title = code(indicator(entity.name, entity.arity, description.nonterminal or occurrence.nonterminal))
    if Trait.UNDEFINED in entity.traits:
        return Hover(span, f"{title} is not defined.")
    head = "\n".join(description.modes) or description.signature(spelt(entity.name, program.dialect))
    sections = [block(head, "prolog"), description.text]
    if entity.builtin:
        return Hover(span, _joined([*sections, " · ".join([title, *_of_builtin(entity.builtin)])]))
    key = Key(entity.scope or "user", entity.name, entity.arity)
    if program.predicate(key) is None and entity.homes:
        program = program.of_file(entity.homes[0])
    predicate = program.predicate(key)
    facts = [f"module {code(key.module)}"] * (key.module != "user")
    if predicate and predicate.clauses:
        facts += [_place(program, predicate.clauses[0].source), counted(len(predicate.clauses), "clause")]
    sections.append(
        " · ".join([title, *facts, *(trait for trait in _TRAITS if predicate and getattr(predicate, trait))])
    )
    if not (predicate and predicate.clauses):
        return Hover(span, _joined(sections))
    fuller = partial(_with_inferred, sections, program, predicate)
    if program.dialect in PROLOG and is_large(program):
        return Hover(span, _joined([*sections, _PENDING]), fuller)
    return Hover(span, fuller())


def _with_inferred(sections: list[str], program: Program, predicate: Predicate) -> str:
    lines = signature_lines(program, predicate) if is_at_hand(program) and predicate.closed else None
    modes = "" if lines is None else block("\n".join(f"%! {each}" for each in lines), "prolog")
    return _joined([*sections, modes, " ".join(_inferred(program, predicate))])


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

"""The rule undefined-export."""

from __future__ import annotations

from collections.abc import Iterator

from plint.analysis.program.program import Program
from plint.analysis.rules.registry import rule
from plint.grammar.dialects import PROLOG
from plint.project.declarations import Property
from plint.project.findings import Edit, Finding, Fix, Place, Severity
from plint.project.names import Origin, indicator
from plint.project.spelling import nearest


@rule("undefined-export", Severity.ERROR, dialects=PROLOG)
def undefined_export(program: Program) -> Iterator[Finding]:
    """A module exports a predicate that it does not define.

    Bad:   :- module(shapes, [area/3]).
           area(square(S), A) :- A is S * S.
    Good:  :- module(shapes, [area/2]).
           area(square(S), A) :- A is S * S.
    """
    inventory = program.inventory
    for source, declaration, key in inventory.declared:
        if declaration.property is not Property.EXPORTED or program.resolve(*key).origin is not Origin.UNDEFINED:
            continue
        if (directive := program.normal(source)) is None or directive.conditional:
            continue
        is_broken = any(clause.intended_name == key.name for clause, _ in inventory.broken)
        if is_broken or program.may_define(key) or program.configuration.knows(key.name, key.arity):
            continue
        place = Place.of(source, declaration.indicator.whole)
        message = f"{indicator(key.name, key.arity, declaration.indicator.nonterminal)} is exported, but not defined"
        private = [each for each in program.predicates if each.module == key.module and not each.exported]
        near = nearest(key.name, [each.name for each in private if each.arity == key.arity])
        meant = [each for each in private if each.name == key.name or (each.name, each.arity) == (near, key.arity)]
        fixes = tuple(Fix(f"export {each}", (Edit(place, str(each)),)) for each in meant[:1])
        yield Finding(place, f"{message}; did you mean {meant[0]}?" if meant else message, fixes)

"""What textbook Datalog is not: Prolog's control, compound terms, and one name for two relations."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from typing import TYPE_CHECKING

from plint.analysis.datalog.program import flat, is_shown, lowered, notation, position_of, signed_atoms
from plint.analysis.findings import Finding, Place, Related, Severity
from plint.engine.datalog.rules import Constant, Construct, Key, all_expressions
from plint.engine.datalog.values import Record

if TYPE_CHECKING:
    from plint.analysis.facts.program import Program


def departures(program: Program) -> Iterator[Finding]:
    """Those that stop evaluation are errors. The rest are extensions, each mentioned once for a relation."""
    source, names = lowered(program), notation(program)
    for error in source.errors:
        yield Finding(error.place, error.message, severity=Severity.ERROR)
    terms: dict[Key, Place] = {}
    for key, rows in source.rules.facts.items():
        for row, place in zip(rows, source.fact_places[key], strict=True):
            if Record in map(type, row):
                terms[key] = place
                break
    for rule in source.rules.rules:
        for part in (*rule.head.args, *all_expressions(rule.body)):
            if isinstance(part, Construct) or (isinstance(part, Constant) and type(part.value) is Record):
                terms.setdefault(rule.head.key, part.origin)
    for key, place in terms.items():
        if is_shown(program, key):
            message = f"{names.title(key)} uses a compound term, which plint evaluates but pure Datalog does not have"
            yield Finding(place, message, severity=Severity.INFO)
    for key, rules in flat(program).definitions.items():
        if key in source.fact_places and (derived := [rule for rule in rules if rule.body]):
            message = (
                f"{names.title(key)} has both facts and rules; pure Datalog keeps base and derived relations apart"
            )
            related = (Related(source.fact_places[key][0], "its first fact"),)
            place = source.rules.rules[derived[0].number].head.origin
            yield Finding(place, message, related=related, severity=Severity.INFO)


def arity_mismatches(program: Program) -> Iterator[Finding]:
    """Points at the first use of each arity but the usual one, which is that of most facts and heads."""
    source, arities = lowered(program), Counter(name for name, _ in flat(program).graph)
    uses = {key: list(source.fact_places.get(key, ())) for key in flat(program).graph if arities[key[0]] > 1}
    if not uses:
        return
    for rule in source.rules.rules:
        if rule.head.key in uses:
            uses[rule.head.key].append(rule.head.origin)
    definitions = {key: len(places) for key, places in uses.items()}
    for rule in source.rules.rules:
        for atom, _, _ in signed_atoms(rule.body):
            if atom.key in uses:
                uses[atom.key].append(atom.origin)
    first = {key: min(places, key=lambda at: position_of(program, at)) for key, places in uses.items() if places}
    ranked = sorted(first, key=lambda key: (-definitions[key], -len(uses[key]), position_of(program, first[key])))
    usual = {key[0]: key for key in reversed(ranked)}
    for key, place in first.items():
        if (main := usual[key[0]]) != key:
            name, count = notation(program).name(key), f"{key[1]} argument{'s' * (key[1] != 1)}"
            message = f"{name} has {count} here and {main[1]} elsewhere, so these are two unconnected relations"
            yield Finding(place, message, related=(Related(first[main], f"{name} with {main[1]}"),))

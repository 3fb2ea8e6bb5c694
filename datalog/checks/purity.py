"""What textbook Datalog is not: Prolog's control, compound terms, and one name for two relations, or for none."""

from __future__ import annotations

import operator
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import takewhile
from typing import Final

from plint.datalog.evaluation.rules import Atom, Constant, Construct, Key, Variable, all_expressions
from plint.datalog.evaluation.values import Record
from plint.datalog.facts.inputs import relations_with_files
from plint.datalog.lowered import Lowered
from plint.datalog.program import DatalogProgram, flat, is_shown, lowered, notation, position_of, signed_atoms
from plint.project.findings import Edit, Finding, Fix, Place, Related, Severity

_MOST_COMPARED: Final = 100
_AGGREGATES: Final = frozenset({"count", "sum", "min", "max", "avg"})


def departures_from_datalog(program: DatalogProgram) -> Iterator[Finding]:
    """What stops evaluation is an error. An extension that plint evaluates is noted once for each relation."""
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
        for part in rule.head.args:
            if isinstance(part, Construct) and part.name in _AGGREGATES and [*map(type, part.args)] == [Variable]:
                advice = f"to aggregate, write aggregate_all({part.name}(X), Goal, Result) in the body"
                message = f"{part.name}(...) in a head only builds a term; {advice}"
                yield Finding(part.origin, message, severity=Severity.WARNING)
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


def arity_mismatches(program: DatalogProgram) -> Iterator[Finding]:
    """Points at the first use of each arity but the usual one, which is that of most facts and heads."""
    source = lowered(program)
    keys = dict.fromkeys([*flat(program).graph, *(atom.key for atom in _goals(source))])
    arities = Counter(name for name, _ in keys)
    uses = {key: list(source.fact_places.get(key, ())) for key in keys if arities[key[0]] > 1}
    if not uses:
        return
    for rule in source.rules.rules:
        if rule.head.key in uses:
            uses[rule.head.key].append(rule.head.origin)
    definitions = {key: len(places) for key, places in uses.items()}
    for atom in _goals(source):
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


def undefined_relations(program: DatalogProgram) -> Iterator[Finding]:
    """A relation with no facts or rules may be an input, so it is only info, unless it looks like a typo."""
    source, whole = lowered(program), flat(program)
    filled = {*whole.definitions, *whole.facts, *whole.declarations, *relations_with_files(program)}
    # Another arity is the business of arity-mismatch, and a clause that was left out may be the definition.
    names = {name for name, _ in filled}
    names |= {name for each in (*source.omissions, *source.errors) if (name := _first_name(each.place))}
    uses: dict[Key, list[Place]] = {}
    for atom in _goals(source):
        if atom.relation not in names and is_shown(program, atom.key) and not program.configuration.knows(*atom.key):
            uses.setdefault(atom.key, []).append(atom.origin)
    for number, (key, places) in enumerate(uses.items()):
        title = notation(program).title(key)
        candidates = sorted(name for name, arity in filled if arity == key[1]) if number < _MOST_COMPARED else ()
        near = next((name for name in candidates if _is_typo(key[0], name)), None)
        if near is None:
            message = f"{title} has no facts or rules, so it is empty unless a fact file fills it"
            yield Finding(places[0], message, severity=Severity.INFO)
            continue
        spelling = notation(program).name((near, key[1]))
        for place in dict.fromkeys(places):
            is_bare = place.clause is not None and place.clause.text.startswith(key[0], place.start)
            edit = Edit(replace(place, end=place.start + len(key[0])), spelling)
            fixes = (Fix(f"Write {spelling}", (edit,)),) if is_bare else ()
            yield Finding(place, f"{title} has no facts or rules; did you mean {spelling}?", fixes)


def _goals(source: Lowered) -> Iterator[Atom]:
    for body in [*(rule.body for rule in source.rules.rules), *source.queries]:
        yield from (atom for atom, _, _ in signed_atoms(body))


def _first_name(place: Place) -> str | None:
    found = re.match(r"\w+", place.clause.text) if place.clause else None
    return found[0] if found else None


def _common_length(first: str, second: str) -> int:
    return sum(1 for _ in takewhile(bool, map(operator.eq, first, second)))


def _is_typo(written: str, meant: str) -> bool:
    """Whether they differ only in case or underscores, or by one key. Short and numbered names differ on purpose."""
    written, meant = (name.lower().replace("_", "") for name in (written, meant))
    if written == meant:
        return len(written) > 1
    start = _common_length(written, meant)
    end = _common_length(written[start:][::-1], meant[start:][::-1])
    ours, theirs = written[start : len(written) - end], meant[start : len(meant) - end]
    if any(map(str.isdigit, ours + theirs)) or max(len(written), len(meant)) < 4:
        return False
    if len(ours) == len(theirs) == 1:
        # `likes` and `lives` are two words.
        return len(written) > 5 and start > 0
    return (len(ours + theirs) == 1 and start > 0) or (len(ours) == 2 and ours == theirs[::-1])

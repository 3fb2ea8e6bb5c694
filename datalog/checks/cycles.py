"""Cycles through negation and through aggregates, spelt out goal by goal, with what is at stake."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice, pairwise
from typing import NamedTuple

from plint.datalog.checks.trials import Call, part_for_trial, run_trial
from plint.datalog.evaluation.dependencies import Sign
from plint.datalog.evaluation.notation import Notation
from plint.datalog.evaluation.programs import FlatProgram
from plint.datalog.evaluation.rules import Aggregate, Key, Literal, Semantics
from plint.datalog.program import (
    SEMANTICS_COMMENT,
    DatalogProgram,
    every_rule,
    flat,
    is_shown,
    lowered,
    notation,
    signed_atoms,
)
from plint.grammar.dialects import Dialect
from plint.project.findings import Edit, Finding, Fix, Place, Related, Severity
from plint.project.graphs import shortest_path

_MOST_LINKS_SPELT, _MOST_RELATED, _MOST_TRIALS = 8, 20, 5


@dataclass(frozen=True, slots=True)
class _Use:
    head: Key
    used: Key
    sign: Sign
    literal: Literal
    place: Place


class NegativeCycle(NamedTuple):
    """A relation that depends on its own negation."""

    # Its message lacks the consequence, which a trial may be able to tell.
    bare: Finding
    # For `describe_models`. None if the program cannot be tried.
    trial: tuple[FlatProgram, Notation, list[Key]] | None

    def finding(self, call: Call) -> Finding:
        models = run_trial(call, "describe_models", self.trial) if self.trial else None
        return replace(self.bare, message=f"{self.bare.message}: {models}") if models else self.untried_finding()

    def untried_finding(self) -> Finding:
        return replace(self.bare, message=f"{self.bare.message}, so the program has no stratified model")


def aggregate_findings(program: DatalogProgram) -> Iterator[Finding]:
    for _, cycle, others in _cycles(program, Sign.AGGREGATE):
        message = (
            f"{_title(program, cycle[0].head)} depends on an aggregate over itself ({_spelt(program, cycle)}), "
            "so the aggregate can never be complete"
        )
        yield Finding(cycle[0].place, message, related=_related(program, cycle, others), severity=Severity.ERROR)


def negative_cycles(program: DatalogProgram) -> list[NegativeCycle]:
    """The cycles through negation, whether or not the chosen semantics allows them."""
    return program.derived(_negative_cycles)


def _negative_cycles(program: DatalogProgram) -> list[NegativeCycle]:
    found = []
    for number, (component, cycle, others) in enumerate(_cycles(program, Sign.NEGATIVE)):
        part = part_for_trial(program, component) if number < _MOST_TRIALS else None
        keys = sorted(key for key in component if is_shown(program, key))
        message = f"{_title(program, cycle[0].head)} depends on its own negation ({_spelt(program, cycle)})"
        fixes = _choices(program) if cycle[0].place.path == lowered(program).path else ()
        related = _related(program, cycle, others)
        bare = Finding(cycle[0].place, message, fixes, related, severity=Severity.ERROR)
        found.append(NegativeCycle(bare, (part, notation(program), keys) if part else None))
    return found


def _cycles(program: DatalogProgram, sign: Sign) -> Iterator[tuple[list[Key], list[_Use], list[_Use]]]:
    """For each component with such an edge: a shortest cycle through the first, and the other such edges."""
    faulty = [component for component, signs in flat(program).recursive_components if sign in signs]
    home = {key: number for number, component in enumerate(faulty) for key in component}
    uses: list[list[_Use]] = [[] for _ in faulty]
    for rule in every_rule(lowered(program)) if faulty else ():
        if (number := home.get(rule.head.key)) is not None:
            uses[number] += [
                _Use(rule.head.key, atom.key, atom_sign, literal, literal.origin or atom.origin or rule.origin)
                for atom, atom_sign, literal in signed_atoms(rule.body)
                if home.get(atom.key) == number
            ]
    for component, inside in zip(faulty, uses, strict=True):
        first, *others = [use for use in inside if use.sign is sign]
        edges: dict[Key, dict[Key, _Use]] = {key: {} for key in component}
        for use in inside:
            edges[use.head].setdefault(use.used, use)
        path = shortest_path(first.used, first.head, edges.__getitem__)
        assert path is not None
        yield component, [first, *(edges[head][used] for head, used in pairwise(path))], others


def _title(program: DatalogProgram, key: Key) -> str:
    return notation(program).title(key) if is_shown(program, key) else "a disjunction"


def _link(program: DatalogProgram, use: _Use) -> str:
    used = _title(program, use.used)
    if use.sign is Sign.AGGREGATE:
        return f"{use.literal.fold.name if isinstance(use.literal, Aggregate) else 'an aggregate'} of {used}"
    if use.sign is Sign.NEGATIVE:
        return f"!{used}" if program.dialect is Dialect.SOUFFLE else f"not {used}"
    return used


def _spelt(program: DatalogProgram, cycle: Sequence[_Use]) -> str:
    links = [_link(program, use) for use in cycle]
    if len(links) > _MOST_LINKS_SPELT:
        links[_MOST_LINKS_SPELT - 2 : -1] = [f"{len(links) - _MOST_LINKS_SPELT + 1} more"]
    return " → ".join([_title(program, cycle[0].head), *links])


def _related(program: DatalogProgram, cycle: Sequence[_Use], others: Sequence[_Use]) -> tuple[Related, ...]:
    places = {use.place: use for use in [*cycle[1:], *others] if use.place != cycle[0].place}
    return tuple(
        Related(place, f"{_title(program, use.head)} depends on {_link(program, use)}")
        for place, use in islice(places.items(), _MOST_RELATED)
    )


def _choices(program: DatalogProgram) -> tuple[Fix, ...]:
    """Soufflé would reject the program all the same, so only the textbook dialect is offered a semantics."""
    if program.dialect is Dialect.SOUFFLE:
        return ()
    file = program.files[lowered(program).path]
    start = end = file.lines.starts[1] if file.text.startswith("#!") and len(file.lines) > 1 else 0
    template = "% plint: semantics={}" + file.lines.newline
    for comment in file.comments:
        if found := SEMANTICS_COMMENT.search(comment.text):
            start, end, template = comment.start + found.start(1), comment.start + found.end(1), "{}"
            break
    return tuple(
        Fix(f"Choose the {name} semantics", (Edit(Place(file.path, start, end), template.format(name)),))
        for name in (Semantics.WELL_FOUNDED.value, Semantics.STABLE.value)
    )

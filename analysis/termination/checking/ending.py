"""The certificate that every call of a pattern ends, and its checker.

A call can only go on for ever through an endless chain of calls, each made by the one before. The checker runs each
pattern's clauses once, to see that the patterns and their summaries cover all calls. It then confirms the claims about
sizes by induction, and that each cycle of calls has an argument against an endless chain.
"""

from __future__ import annotations

from collections.abc import Collection, Hashable, Mapping, Sequence
from typing import NamedTuple, TypeAlias

from plint.analysis.termination.budget import Budget
from plint.analysis.termination.checking.norms import SIZE, TERM_SIZE
from plint.analysis.termination.checking.size_change import Arc, Graph, always_descends
from plint.analysis.termination.checking.transitions import (
    AFTER,
    BEFORE,
    Measure,
    Step,
    Transitions,
    applied,
    only_uses,
)
from plint.analysis.termination.linear.elimination import contradictory, implies
from plint.analysis.termination.linear.forms import Constraint, Form, at_least, constant, tagged
from plint.analysis.termination.symbolic.arithmetic import VALUE
from plint.analysis.termination.symbolic.exploration import Explorer, Path, Summary
from plint.analysis.termination.symbolic.notes import Notes
from plint.analysis.termination.symbolic.patterns import Pattern, Precision
from plint.analysis.termination.symbolic.states import GROUND
from plint.analysis.termination.symbolic.terms import subterms, variables
from plint.analysis.termination.symbolic.translation import Procedures

# What falls without end is in time below any number. This one is well below those that programs mention.
_FAR_BELOW = -1000


class Impossible(NamedTuple):
    """These steps cannot be taken."""

    measure: Measure
    steps: frozenset[Step]


class Ranking(NamedTuple):
    """The functions never rise. At the `falling` steps they are at least 0 and fall, which cannot go on for ever."""

    measure: Measure
    # By the source or target of a step.
    functions: Mapping[Hashable, Form]
    falling: frozenset[Step]


class SizeChange(NamedTuple):
    measure: Measure
    arcs: Mapping[Step, frozenset[Arc]]


class Phase(NamedTuple):
    """A function of values falls at every step, so in time it stays far below 0."""

    function: Form


class Pairing(NamedTuple):
    """Each step is looked at together with the next."""


class Tabling(NamedTuple):
    """No new terms are built, so the tabled predicates have finitely many calls and answers."""


Argument: TypeAlias = Impossible | Ranking | SizeChange | Phase | Pairing | Tabling


class Cycle(NamedTuple):
    """Strongly connected steps, and the functions that have fallen far below 0 in the chains that are left."""

    steps: tuple[Step, ...]
    fallen: tuple[frozenset[tuple[Hashable, int]], ...] = ()


class Ending(NamedTuple):
    root: Pattern
    precision: Precision
    summaries: Mapping[Pattern, Summary]
    valued: Mapping[Pattern, Collection[int]]
    arguments: Mapping[Cycle, Argument]


class Rejected(Exception):
    """The certificate does not prove what it is meant to."""


def check_ending(certificate: Ending, procedures: Procedures, budget: Budget) -> list[str]:
    """Gives what the proof assumes, or raises `Rejected`."""
    assumptions: dict[str, None] = {}
    paths = {
        pattern: _paths(certificate, pattern, procedures, assumptions, budget) for pattern in certificate.summaries
    }
    _require(certificate.root in paths, "the query's pattern is not covered")
    transitions = Transitions(paths, certificate.valued, certificate.precision.skeleton, budget)
    pending = cycles_among(transitions.recursive_steps(), (), transitions)
    confirmed: set[Measure] = set()
    for cycle in pending:
        argument = certificate.arguments.get(cycle)
        if argument is None:
            raise Rejected("a cycle of calls has no argument")
        if isinstance(argument, Impossible | Ranking | SizeChange) and argument.measure not in confirmed:
            _check_measure(argument.measure, certificate.root, transitions, budget)
            confirmed.add(argument.measure)
        _check_argument(argument, cycle, certificate, transitions, budget)
        left = cycles_left(argument, cycle, transitions)
        _require(cycle not in left, "an argument leaves its cycle as it was")
        pending += left
    return list(assumptions)


def _require(holds: bool, complaint: str) -> None:
    if not holds:
        raise Rejected(complaint)


def _paths(
    certificate: Ending, pattern: Pattern, procedures: Procedures, assumptions: dict[str, None], budget: Budget
) -> list[Path]:
    def claimed(callee: Pattern) -> Summary:
        _require(callee in certificate.summaries, "a call is covered by no pattern")
        return certificate.summaries[callee]

    notes = Notes(certificate.precision.integers)
    paths, found = Explorer(procedures, certificate.precision, notes, claimed, budget).explore(pattern)
    _require(claimed(pattern).join(found) == claimed(pattern), "a summary claims too much")
    assumptions |= notes.assumptions
    return paths


def _check_measure(measure: Measure, root: Pattern, transitions: Transitions, budget: Budget) -> None:
    _require(measure.norm.is_natural, "a norm can be negative")
    _require(not measure.calls.get(root), "something is claimed of the query's arguments")
    for pattern in transitions.paths:
        exits = transitions.legs(pattern, to_answers=True) if measure.answers.get(pattern) else ()
        checks = [(leg, measure.answers[pattern]) for leg in exits]
        for leg in transitions.legs(pattern, to_answers=False) if measure.calls else ():
            checks.append((leg, measure.calls.get(transitions.target(leg), ())))
        for leg, claims in checks:
            path = transitions.path(leg)
            known = transitions.leg_constraints(leg, measure) if claims else []
            for claim in claims:
                conclusion = applied(claim, path.arguments if path.target else path.head, measure.norm)
                _require(implies(known, conclusion, budget), "a claim about sizes does not follow")


def cycles_among(
    steps: Collection[Step], fallen: tuple[frozenset[tuple[Hashable, int]], ...], transitions: Transitions
) -> list[Cycle]:
    return [Cycle(tuple(group), fallen) for group in transitions.cycles(steps)]


def cycles_left(argument: Argument, cycle: Cycle, transitions: Transitions) -> list[Cycle]:
    """Those in which an endless chain would have to end up, if the argument holds."""
    left: list[Step] = []
    match argument:
        case Impossible(_, removed) | Ranking(_, _, removed):
            left = [step for step in cycle.steps if step not in removed]
        case Phase(function):
            return [Cycle(cycle.steps, (*cycle.fallen, frozenset(function.items())))]
        case Pairing():
            left = transitions.paired(cycle.steps)
        case Tabling():
            left = [step for step in cycle.steps if not transitions.target(step[0]).procedure.is_tabled]
    return cycles_among(left, cycle.fallen, transitions)


def premises(step: Step, cycle: Cycle, measure: Measure, transitions: Transitions) -> list[Constraint]:
    below = [at_least(constant(_FAR_BELOW), tagged(dict(each), BEFORE)) for each in cycle.fallen]
    return transitions.step_constraints(step, measure) + below


def _check_argument(
    argument: Argument, cycle: Cycle, certificate: Ending, transitions: Transitions, budget: Budget
) -> None:
    if isinstance(argument, Pairing):
        return
    if isinstance(argument, Tabling):
        _require(builds_no_terms(cycle, certificate.summaries, transitions), "a tabled predicate builds terms")
        return
    measure = Measure(TERM_SIZE) if isinstance(argument, Phase) else argument.measure
    for step in cycle.steps:
        known = premises(step, cycle, measure, transitions)
        if isinstance(argument, Impossible):
            _require(step not in argument.steps or contradictory(known, budget), "a step is not impossible")
            continue
        patterns = step[0].source, transitions.target(step[0])
        fixed = [transitions.fixed_dimensions(pattern, measure.norm) for pattern in patterns]
        for before, after, fall in _descents(argument, step, transitions):
            _require(only_uses(before, fixed[0]) and only_uses(after, fixed[1]), "a size is not fixed at the call")
            conclusion = at_least(tagged(before, BEFORE), tagged(after, AFTER), fall)
            _require(implies(known, conclusion, budget), "a size does not fall")
    if isinstance(argument, SizeChange):
        graphs = [Graph(*transitions.ends_of(step), argument.arcs.get(step, frozenset())) for step in cycle.steps]
        _require(always_descends(graphs, budget), "the sizes do not fall on every round")


def _descents(
    argument: Ranking | SizeChange | Phase, step: Step, transitions: Transitions
) -> Sequence[tuple[Form, Form, int]]:
    """Each says that a function before the step exceeds one after it by at least so much."""
    if isinstance(argument, SizeChange):
        return [({(SIZE, arc.before): 1}, {(SIZE, arc.after): 1}, arc.is_strict) for arc in argument.arcs.get(step, ())]
    if isinstance(argument, Phase):
        _require(all(each and each[0] == VALUE for each in argument.function), "a phase depends on a norm")
        return [(argument.function, argument.function, 1)]
    before, after = (argument.functions.get(end, {}) for end in transitions.ends_of(step))
    return [(before, after, 1), (before, {}, 0)] if step in argument.falling else [(before, after, 0)]


def builds_no_terms(cycle: Cycle, summaries: Mapping[Pattern, Summary], transitions: Transitions) -> bool:
    """Whether all that is passed or answered, here and below, is a variable, a constant term, or part of an input."""
    reached = dict.fromkeys(step[0].source for step in cycle.steps)
    pending = list(reached)
    for pattern in pending:
        for path in transitions.paths[pattern]:
            inputs = set(
                subterms(*[value for value, kind in zip(path.head, pattern.kinds, strict=True) if kind & GROUND])
            )
            passed = (*path.head, *path.arguments)
            if any(not isinstance(each, int) and each not in inputs and variables(each) for each in passed):
                return False
            if path.target is not None and path.target not in reached:
                reached[path.target] = None
                pending.append(path.target)
    is_plain = all(isinstance(each, int) for pattern in reached for each in pattern.args)
    return is_plain and not any(summaries[pattern].builds_terms for pattern in reached)

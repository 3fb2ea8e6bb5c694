"""Guesses how a predicate is meant to be called, when nothing calls it and nothing documents it.

The inputs get the types that the clauses use. The result is the argument that comes out ground when it alone is left
unbound, without any goal lacking an input on the way. The last argument is tried first. A relation over plain
constants may also be asked with all such arguments unbound.
"""

from __future__ import annotations

from typing import NamedTuple

from plint.analysis.inference.machine import Hazard
from plint.analysis.inference.solver import Inference, Summary
from plint.analysis.inference.transfer import Fault
from plint.analysis.inference.types import (
    CELL,
    FREE,
    GROUND,
    INTEGER,
    K_NIL,
    NIL,
    NOTHING,
    NUMBER,
    SELF,
    Pattern,
    Type,
    list_of,
    make,
)
from plint.analysis.inference.usage import MOST_CLAUSES, usage_of
from plint.analysis.program.goals import Goal
from plint.analysis.program.predicates import Predicate
from plint.analysis.program.program import Program
from plint.grammar.matching import identical, symbol
from plint.grammar.syntax import Compound
from plint.grammar.terms import CONS

_MOST_SUMMARIES = 200
_MOST_ARGUMENTS = 8


class Guess(NamedTuple):
    pattern: Pattern
    # The result is an input of some goal. Such a mode counts only if moving that goal makes it work.
    is_doubtful: bool = False


def guesses(inference: Inference, predicate: Predicate, looks_at_callees: bool = True) -> list[Guess]:
    """The likeliest first."""
    used = usage_of(inference.program, predicate).arguments
    visible = predicate.arity - 2 * predicate.nonterminal
    inputs = input_types(inference.program, predicate)
    if not visible or visible > _MOST_ARGUMENTS:
        return [Guess(inputs)]
    trials = _Trials(inference, predicate, inputs)
    if predicate.nonterminal:
        return [Guess(trials.pattern([at for at in range(visible) if trials.is_result(at)]))]
    last = visible - 1
    is_relation = not any(each.functors for each in used)
    if visible == 1 and _takes_apart(predicate):
        return [Guess(inputs)]
    if is_relation:
        results = _results_of_a_relation(trials, used)
    elif trials.is_result(last):
        results = [last]
    else:
        # The result comes first only where the last argument is a structure to take apart, as in `member/2`.
        may_come_first = used[last].functors and not trials.lacking([])
        results = next(([at] for at in range(last if may_come_first else 0) if trials.is_result(at)), [])
    found = [Guess(trials.pattern(results[:1]))] if results else []
    if len(results) > 1 and trials.are_harmless(results):
        found.append(Guess(trials.pattern(results)))
    if results and last not in results and trials.are_harmless([last]):
        # A goal that runs too early, as in `append(Front, [X], R), rev(T, Front)`, hides that the last is the result.
        found.append(Guess(trials.pattern([last]), True))
    if not results and trials.are_harmless([last]):
        exit_ = trials.summary([last]).exit
        if visible == 1:
            is_result = exit_ is None or (looks_at_callees and _hands_on_a_result(inference, predicate))
        else:
            is_result = exit_ is None or exit_[last].is_open or exit_[last].is_list or not used[last].functors
        found += [Guess(trials.pattern([last]), not is_result)] if is_result or visible > 1 else []
    elif not results:
        found.append(Guess(trials.pattern([last]), True))
    return sorted([*found, Guess(inputs)] if is_relation or not results else found, key=lambda each: each.is_doubtful)


def input_types(program: Program, predicate: Predicate) -> Pattern:
    """What each argument would be as an input. A nonterminal parses a whole list."""
    used = usage_of(program, predicate).arguments[: predicate.arity - 2 * predicate.nonterminal]
    given = [_input(each) for each in used]
    for at in range(len(given)):
        # A slip may have mixed a list up with a number, but the heads still show which is meant.
        shapes = {symbol(clause.args[at]) for clause in predicate.clauses[:MOST_CLAUSES]} - {None, ()}
        if given[at] is GROUND and shapes == {(CONS, 2)}:
            given[at] = list_of(GROUND)
    return tuple(given) + (list_of(GROUND), NIL) * predicate.nonterminal


def hazards_below(summary: Summary) -> dict[tuple[Goal, Fault], Hazard]:
    """Those that a call may meet, in its own clauses or further down."""
    if summary.hazards_below is not None:
        return summary.hazards_below
    found: dict[tuple[Goal, Fault], Hazard] = {}
    pending, seen = [summary], {summary}
    for each in pending:
        for outcome, callees in zip(each.outcomes, each.callees, strict=False):
            for hazard in outcome.hazards:
                found.setdefault((hazard.goal, hazard.fault), hazard)
            for callee in callees:
                if callee is not None and callee not in seen and len(seen) < _MOST_SUMMARIES:
                    seen.add(callee)
                    pending.append(callee)
    summary.hazards_below = found
    return found


class _Trials:
    def __init__(self, inference: Inference, predicate: Predicate, inputs: Pattern) -> None:
        self._inference, self._predicate, self._inputs = inference, predicate, inputs

    def pattern(self, unbound: list[int]) -> Pattern:
        return tuple([FREE if at in unbound else each for at, each in enumerate(self._inputs)])

    def summary(self, unbound: list[int]) -> Summary:
        return self._inference.summary(self._predicate, self.pattern(unbound))

    def are_harmless(self, unbound: list[int]) -> bool:
        """Whether no goal lacks an input for their being unbound."""
        lacking = self.lacking(unbound)
        return not lacking or lacking <= self.lacking([])

    def lacking(self, unbound: list[int]) -> set[Goal]:
        return {goal for goal, fault in hazards_below(self.summary(unbound)) if fault is Fault.UNBOUND}

    def is_result(self, position: int) -> bool:
        summary = self.summary([position])
        if summary.exit is None:
            is_ground = any(fault is Fault.EARLY_NEGATION for _, fault in hazards_below(summary))
        else:
            is_ground = summary.exit[position].is_ground
        return is_ground and self.are_harmless([position])


def _results_of_a_relation(trials: _Trials, used: Pattern) -> list[int]:
    """The last first. It has only one if any of the others would be a number."""
    positions = list(reversed(range(len(used))))
    first = next((at for at in positions if trials.is_result(at)), None)
    if first is None:
        return []
    numbers = [at for at in positions if at < first and used[at] <= NUMBER]
    others = [at for at in positions if at < first and at not in numbers and trials.is_result(at)]
    return [first, *others] if others and not any(trials.is_result(at) for at in numbers) else [first]


def _input(used: Type) -> Type:
    """Only plain use as a list, a record or a number counts, so that a clash of types is never of our making."""
    if used is not NOTHING and used <= NUMBER:
        return INTEGER if used <= INTEGER else NUMBER
    if used.kinds == K_NIL and not used.constants and list(used.functors) == [CELL] and used.is_list:
        return list_of(NUMBER if used.element <= NUMBER else _input(used.element))
    if used.functors and not used.kinds and all(isinstance(each, str) for each in used.constants):
        functors = {
            key: tuple([each if each is SELF else _input(each) for each in parts])
            for key, parts in used.functors.items()
        }
        return make(0, used.constants, functors)
    return GROUND


def _takes_apart(predicate: Predicate) -> bool:
    """Whether it recurses, or has a structure in a head. With one argument, it then tests that argument."""
    return predicate.key in predicate.callees or any(type(each.args[0]) is Compound for each in predicate.clauses)


def _hands_on_a_result(inference: Inference, predicate: Predicate) -> bool:
    """Whether its one argument is the result of a predicate that it calls, as in `main(R) :- solve(data, R)`."""
    for clause in predicate.clauses[:1]:
        for call in clause.calls:
            if len(call.args) > 1 and identical(call.args[-1], clause.args[0]):
                callee = inference.program.callee(call)
                return bool(callee and callee.clauses and guesses(inference, callee, False)[0].pattern[-1] is FREE)
    return False

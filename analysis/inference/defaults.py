"""Recognises a last clause that is meant as a default for the others, and the calls that ask for its result."""

from __future__ import annotations

from typing import NamedTuple

from plint.analysis.inference.cuts import leading_tests
from plint.analysis.inference.documented import contracts
from plint.analysis.inference.guessing import guesses
from plint.analysis.inference.intent import Basis, intents
from plint.analysis.inference.purity import effects_of, is_pure
from plint.analysis.inference.solver import infer
from plint.analysis.inference.types import Pattern
from plint.analysis.program.call_graph import Definition, callers
from plint.analysis.program.goals import Call, Cut, NormalClause, Sign, conjuncts
from plint.analysis.program.paths import calls_in, has_cut, surroundings
from plint.analysis.program.predicates import Predicate
from plint.analysis.program.program import Program
from plint.grammar.matching import identical, subsumes, variable_keys
from plint.grammar.syntax import Compound, Variable
from plint.project.outline import Kind

_MOST_RIVALS = 30


class Leak(NamedTuple):
    default: NormalClause
    guarded: tuple[NormalClause, ...]
    # A test tells the guarded clauses apart, and not just a constant or a fact.
    tested: bool


def leak(program: Program, predicate: Predicate) -> Leak | None:
    """A last clause with no condition of its own, after clauses with a condition and no cut."""
    if predicate.arity < 2 or not 2 <= len(predicate.clauses) <= _MOST_RIVALS:
        return None
    *earlier, default = predicate.clauses
    if default.kind not in (Kind.FACT, Kind.RULE) or not _is_unconditional(default):
        return None
    inputs = default.args[:-1]
    if type(default.args[-1]) is Variable and not variable_keys(default.args[-1]) & _used(default):
        return None
    covered = [each for each in earlier if not has_cut((each.body,)) and subsumes(inputs, each.args[:-1])]
    if any(_is_unconditional(each) and subsumes(each.args[:-1], inputs) for each in covered):
        return None  # With two defaults, the clauses are meant as choices.
    # Where only the default recurses, the clauses above it find what it searches for.
    covered = [each for each in covered if _recurses(each) or not _recurses(default)]
    tested = [each for each in covered if leading_tests(each) and not _tests_a_changing_argument(each)]
    special = [each for each in covered if each.calls or not subsumes(each.args[:-1], inputs)]
    # In a recursion over a list, a head that picks some elements out is a test as well.
    tested = tested or [each for each in covered if _recurses(each) and _picks_elements(each, default)]
    guarded = tested or ([] if default.calls else special)
    if guarded and is_pure(effects_of(program, [each.body for each in (default, *guarded)])):
        return Leak(default, tuple(guarded), bool(tested))
    return None


def result_patterns(program: Program, predicate: Predicate) -> list[Pattern]:
    """The intended calls that leave the last argument unbound. A guess counts unless only its own module calls it."""
    patterns = [
        each.pattern
        for each in intents(program, predicate)
        if program.module is None or each.basis < Basis.GUESSED or each.caller
    ]
    may_guess = program.module is None or (predicate.exported and _is_asked_elsewhere(program, predicate))
    if may_guess and all("+" not in each.signs[-1] for each in contracts(program, predicate)):
        patterns += [each.pattern for each in guesses(infer(program), predicate) if not each.is_doubtful]
    return [each for each in patterns if each[-1].is_free]


def _is_asked_elsewhere(program: Program, predicate: Predicate) -> bool:
    return any(
        home is not program and type(call.args[-1]) is Variable and not surroundings(home, clause, call).committed
        for home, clause, call in callers(Definition(program, predicate))
    )


def _picks_elements(clause: NormalClause, default: NormalClause) -> bool:
    is_special = not subsumes(clause.args[:-1], default.args[:-1])
    # Matching two lists against each other is a search.
    is_special = is_special and sum(type(each) is Compound for each in clause.args[:-1]) == 1
    steps = [[call.args[:-1] for call in each.calls if call.key == each.key] for each in (clause, default)]
    return (
        is_special
        and len(steps[0]) == len(steps[1]) == 1
        and subsumes(steps[0][0], steps[1][0])
        and subsumes(steps[1][0], steps[0][0])
    )


def _recurses(clause: NormalClause) -> bool:
    return any(call.key == clause.key for call in clause.calls)


def _used(clause: NormalClause) -> set[object]:
    return {*variable_keys(*clause.args[:-1], *(argument for call in clause.calls for argument in call.args))}


def _is_unconditional(clause: NormalClause) -> bool:
    return all(
        type(goal) is Cut or (type(goal) is Call and (goal.key == clause.key or goal.name in ("is", "=")))
        for goal in conjuncts(clause.body)
    )


def _tests_a_changing_argument(clause: NormalClause) -> bool:
    """Then the test is a budget, as in a knapsack, and the default is a real choice."""
    tested = variable_keys(*(argument for call in calls_in(tuple(leading_tests(clause))) for argument in call.args))
    return any(
        type(old) is Variable and not tested.isdisjoint(variable_keys(old, new)) and not identical(old, new)
        for call in clause.calls
        if call.key == clause.key and call.sign is Sign.POSITIVE
        for old, new in zip(clause.args[:-1], call.args, strict=False)
    )

"""How the clauses of a predicate exclude each other, or fail to."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

from plint.analysis.inference.builtin_modes import OUTPUT, TESTS, Effect, builtin_indicator
from plint.analysis.inference.effects import effect_of
from plint.analysis.program.goals import Call, Cut, Goal, NormalClause, Not, Sign, conjuncts
from plint.analysis.program.paths import calls_in, has_cut
from plint.analysis.program.predicates import Predicate
from plint.grammar.matching import can_match, identical, subsumes, symbol, variable_key, variable_keys
from plint.grammar.syntax import Compound, Node, Variable
from plint.project.outline import Kind

if TYPE_CHECKING:
    from plint.analysis.program.program import Program

# Bounds the comparisons of one clause with others, so that a large table costs linear time.
_MOST_RIVALS = 30
_ALWAYS_SUCCEED = OUTPUT | {("true", 0)}
_CHECKS = TESTS | {("memberchk", 2)}


class Rivals(NamedTuple):
    earlier: NormalClause
    later: NormalClause


def before_cut(clause: NormalClause) -> tuple[Goal, ...] | None:
    """The goals before the clause's first cut, if it has one outside its branches."""
    goals = conjuncts(clause.body)
    return next((goals[:at] for at, goal in enumerate(goals) if type(goal) is Cut), None)


def is_test(goal: Goal) -> bool:
    return type(goal) is Not or (type(goal) is Call and builtin_indicator(goal) in _CHECKS)


def cut_off(predicate: Predicate) -> Iterator[Rivals]:
    """Each later clause that no call can reach, because an earlier one takes the call and cuts."""
    cutting: dict[object, list[tuple[NormalClause, tuple[Node, ...]]]] = {}
    for clause in predicate.clauses:
        first = symbol(clause.args[0]) if clause.args else None
        if cutting:
            rivals = cutting.get(None, []) + (cutting.get(first, []) if first is not None else [])
            if earlier := next((each for each, tests in rivals if _takes_every_call(each, tests, clause)), None):
                yield Rivals(earlier, clause)
                continue
        guard = before_cut(clause) if clause.kind is not Kind.FACT else None
        if guard is not None and len(cutting.get(first, ())) < _MOST_RIVALS:
            tests = _fallible(guard)
            if all(map(is_test, tests)):
                cutting.setdefault(first, []).append((clause, tuple(test.node for test in tests)))


def _fallible(goals: tuple[Goal, ...]) -> list[Goal]:
    return [goal for goal in goals if type(goal) is not Call or builtin_indicator(goal) not in _ALWAYS_SUCCEED]


def _takes_every_call(earlier: NormalClause, tests: tuple[Node, ...], later: NormalClause) -> bool:
    if (earlier.kind is Kind.SSU) != (later.kind is Kind.SSU):
        return False
    if not tests:
        return subsumes(earlier.args, later.args)
    one = (*earlier.args, *tests)
    other = (*later.args, *(goal.node for goal in conjuncts(later.body)[: len(tests)]))
    return len(one) == len(other) and subsumes(one, other) and subsumes(other, one)


def bound_before_cut(program: Program, predicate: Predicate, output: int) -> Iterator[Rivals]:
    """Each clause that fixes the output in its head and then cuts, with a later one that the cut is to keep out."""
    clauses = predicate.clauses[:_MOST_RIVALS]
    for index, clause in enumerate(clauses):
        guard = before_cut(clause) if clause.kind is Kind.RULE else None
        result, inputs = clause.args[output], _without(clause.args, output)
        if guard is None or (type(result) is Variable and variable_key(result) not in variable_keys(*inputs)):
            continue
        for later in clauses[index + 1 :]:
            others = _without(later.args, output)
            is_special = bool(guard) or not subsumes(inputs, others)
            if (
                is_special
                and can_match(inputs, others)
                and effect_of(program, (clause.body, later.body)) is Effect.NONE
            ):
                yield Rivals(clause, later)
                break


def _without(args: tuple[Node, ...], position: int) -> tuple[Node, ...]:
    return args[:position] + args[position + 1 :]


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
    if guarded and effect_of(program, [each.body for each in (default, *guarded)]) is Effect.NONE:
        return Leak(default, tuple(guarded), bool(tested))
    return None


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


def leading_tests(clause: NormalClause) -> list[Goal]:
    """The tests that it makes before it recurses."""
    tests = []
    for goal in conjuncts(clause.body):
        if type(goal) is Call and goal.key == clause.key:
            break
        if is_test(goal) or _checks_a_number(goal) or _checks_membership(clause, goal):
            tests.append(goal)
    return tests


def _checks_a_number(goal: Goal) -> bool:
    return type(goal) is Call and builtin_indicator(goal) == ("is", 2) and type(goal.args[0]) is not Variable


def _checks_membership(clause: NormalClause, goal: Goal) -> bool:
    if type(goal) is not Call or (goal.name, len(goal.args)) != ("member", 2):
        return False
    return variable_keys(goal.args[0]) <= variable_keys(*clause.args[:-1])


def _tests_a_changing_argument(clause: NormalClause) -> bool:
    """Then the test is a budget, as in a knapsack, and the default is a real choice."""
    tested = variable_keys(*(argument for call in calls_in(tuple(leading_tests(clause))) for argument in call.args))
    return any(
        type(old) is Variable and not tested.isdisjoint(variable_keys(old, new)) and not identical(old, new)
        for call in clause.calls
        if call.key == clause.key and call.sign is Sign.POSITIVE
        for old, new in zip(clause.args[:-1], call.args, strict=False)
    )

"""What the cuts of a predicate keep out: whole clauses, or only the calls whose result is unbound."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from plint.analysis.inference.purity import effects_of, is_pure
from plint.analysis.program.goals import Call, Cut, Goal, NormalClause, Not, conjuncts
from plint.analysis.program.predicates import Predicate
from plint.engine.systems.signatures import Determinism, Effect
from plint.engine.systems.signatures import Kind as Family
from plint.engine.systems.types import Base
from plint.grammar.matching import can_match, subsumes, symbol, variable_key, variable_keys, variant_key
from plint.grammar.syntax import Node, Variable
from plint.project.outline import Kind

if TYPE_CHECKING:
    from plint.analysis.program.program import Program

# Bounds the comparisons of one clause with others, so that a large table costs linear time.
_MOST_RIVALS = 30
_TESTS = (Family.COMPARISON, Family.TYPE_TEST, Family.TERM_TEST)


class Rivals(NamedTuple):
    earlier: NormalClause
    later: NormalClause


def before_cut(clause: NormalClause) -> tuple[Goal, ...] | None:
    """The goals before the clause's first cut, if it has one outside its branches."""
    goals = conjuncts(clause.body)
    return next((goals[:at] for at, goal in enumerate(goals) if type(goal) is Cut), None)


def is_test(goal: Goal) -> bool:
    if type(goal) is not Call or not (signature := goal.builtin and goal.builtin.signature):
        return type(goal) is Not
    return signature.kind in _TESTS or goal.name in ("var", "memberchk")


class _Cutting:
    """A clause that cuts after nothing but these tests."""

    def __init__(self, clause: NormalClause, tests: list[Goal]) -> None:
        self.clause, self._tests = clause, tests

    @cached_property
    def _key(self) -> tuple[object, ...]:
        return variant_key(*self.clause.args, *[test.node for test in self._tests])

    def takes_every_call(self, later: NormalClause, keys: dict[int, tuple[object, ...]]) -> bool:
        """`keys` keeps the variant keys of the later clause's head with so many of its goals."""
        if (self.clause.kind is Kind.SSU) != (later.kind is Kind.SSU):
            return False
        if not self._tests:
            return subsumes(self.clause.args, later.args)
        count, goals = len(self._tests), conjuncts(later.body)
        if len(goals) < count or symbol(goals[0].node) != symbol(self._tests[0].node):
            return False
        if count not in keys:
            keys[count] = variant_key(*later.args, *[goal.node for goal in goals[:count]])
        return keys[count] == self._key


def cut_off(predicate: Predicate) -> Iterator[Rivals]:
    """Each later clause that no call can reach, because an earlier one takes the call and cuts."""
    cutting: dict[object, list[_Cutting]] = {}
    for clause in predicate.clauses:
        first = symbol(clause.args[0]) if clause.args else None
        if cutting:
            rivals = cutting.get(None, []) + (cutting.get(first, []) if first is not None else [])
            keys: dict[int, tuple[object, ...]] = {}
            if earlier := next((each for each in rivals if each.takes_every_call(clause, keys)), None):
                yield Rivals(earlier.clause, clause)
                continue
        guard = before_cut(clause) if clause.kind is not Kind.FACT else None
        if guard is not None and len(cutting.get(first, ())) < _MOST_RIVALS:
            tests = _fallible(guard)
            if all(map(is_test, tests)):
                cutting.setdefault(first, []).append(_Cutting(clause, tests))


def _fallible(goals: tuple[Goal, ...]) -> list[Goal]:
    return [goal for goal in goals if not _cannot_fail(goal)]


def _cannot_fail(goal: Goal) -> bool:
    if type(goal) is not Call or goal.inner or not (signature := goal.builtin and goal.builtin.signature):
        return False
    modes = signature.modes
    return any(
        mode.determinism is Determinism.DET and not mode.outputs and set(mode.call) <= {Base.ANY} for mode in modes
    ) or (
        Effect.OUTPUT in signature.effects
        and all(mode.determinism is Determinism.DET and not mode.outputs for mode in modes)
    )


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
            if is_special and can_match(inputs, others) and is_pure(effects_of(program, (clause.body, later.body))):
                yield Rivals(clause, later)
                break


def _without(args: tuple[Node, ...], position: int) -> tuple[Node, ...]:
    return args[:position] + args[position + 1 :]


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
    return type(goal) is Call and goal.name == "is" and len(goal.args) == 2 and type(goal.args[0]) is not Variable


def _checks_membership(clause: NormalClause, goal: Goal) -> bool:
    if type(goal) is not Call or (goal.name, len(goal.args)) != ("member", 2):
        return False
    return variable_keys(goal.args[0]) <= variable_keys(*clause.args[:-1])

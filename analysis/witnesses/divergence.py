"""Proves that a call never ends although no goal repeats: a counter runs away from its exit, or an accumulator grows.

The calls seen in a run are widened into a pattern, such as `power(2, n, P)` for any n below 0. The pattern is then
executed, and every test on the way must have the same outcome for all the calls that it stands for. If that leads to
a call which the pattern covers, then each of them leads to another, for ever. This is a closed recurrent set, after
Gupta and others (2008).
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from plint.analysis.inference.builtin_modes import COMPARISONS, OUTPUT, builtin_indicator
from plint.analysis.program.goals import And, Call, Conditional, Cut, Goal, NormalClause, Not, Or, Use
from plint.analysis.program.paths import surroundings
from plint.analysis.program.predicates import Predicate
from plint.analysis.witnesses.ranges import Anything, Range, Undecided, compare, copy, covers, evaluate, unify, widen
from plint.grammar.syntax import to_term
from plint.grammar.terms import CONS, NIL, Term, Var, deref, make_list
from plint.project.outline import Kind

if TYPE_CHECKING:
    from plint.analysis.program.program import Program

_MOST_STEPS = 3000
# Bounds Python's stack.
_DEEPEST_GOAL = 120
_TYPES: dict[str, tuple[type, ...]] = {
    "integer": (int, Range),
    "number": (int, float, Range),
    "atom": (str,),
    "compound": (list,),
    "var": (Var,),
}


@dataclass(frozen=True, slots=True)
class Divergence:
    # Whether the call may give answers on the way. A caller that stops at one would end the loop.
    may_answer: bool


def diverges(program: Program, predicate: Predicate, calls: list[list[Term]]) -> Divergence | None:
    """`calls` are the arguments of calls that were made, a whole number of rounds apart, the earliest first."""
    try:
        pattern: Any = ["", *calls[0]]
        for call in calls[1:]:
            pattern = widen(pattern, ["", *call])
        return _Execution(program, predicate, pattern).run()
    except Undecided:
        return None


class _Recurs(Exception):
    pass


class _Frame:
    __slots__ = ("clause", "committed", "cut", "names")

    def __init__(self, clause: NormalClause, committed: bool) -> None:
        self.clause = clause
        self.committed = committed
        self.names: dict[str, Var] = {}
        self.cut = False


class _Execution:
    """Depth-first resolution with generators, for the part of Prolog in which ranges can be followed."""

    def __init__(self, program: Program, predicate: Predicate, pattern: Any) -> None:
        self._program = program
        self._predicate = predicate
        self._pattern = pattern
        self._steps = 0
        self._answered = False

    def run(self) -> Divergence | None:
        try:
            for _ in self._resolve(self._predicate, copy(self._pattern)[1:], False, 0):
                self._answered = True
        except _Recurs:
            return Divergence(self._answered)
        return None

    def _resolve(self, predicate: Predicate, args: list[Any], committed: bool, depth: int) -> Iterator[None]:
        # Once there is an answer, the repeats have some too, and those must not reach a cut.
        recurs = depth > 0 and predicate is self._predicate and covers(self._pattern, ["", *args])
        if recurs and not (committed and self._answered):
            raise _Recurs
        if predicate.tabled or not predicate.closed:
            raise Undecided
        for clause in predicate.clauses:
            self._spend(depth)
            if clause.kind is Kind.SSU:
                raise Undecided
            frame = _Frame(clause, committed)
            for _ in _unifying(["", *(to_term(each, frame.names) for each in clause.args)], ["", *args]):
                yield from self._solve(clause.body, frame, depth + 1)
            if frame.cut:
                return

    def _spend(self, depth: int) -> None:
        self._steps += 1
        if self._steps > _MOST_STEPS or depth > _DEEPEST_GOAL:
            raise Undecided

    def _solve(self, goal: Goal, frame: _Frame, depth: int) -> Iterator[None]:
        self._spend(depth)
        if type(goal) is Call:
            yield from self._call(goal, frame, depth + 1)
        elif type(goal) is And:
            yield from self._conjunction(goal.goals, frame, depth + 1)
        elif type(goal) is Cut:
            yield
            frame.cut = True
        elif type(goal) is Or:
            for branch in goal.branches:
                if not frame.cut:
                    yield from self._solve(branch, frame, depth + 1)
        elif type(goal) is Not:
            if not self._holds(goal.goal, frame, depth + 1):
                yield
        elif type(goal) is Conditional and not any(arm.soft for arm in goal.arms):
            for arm in goal.arms:
                condition = self._solve(arm.condition, frame, depth + 1)
                for _ in condition:
                    yield from self._solve(arm.then, frame, depth + 1)
                    _abandon(condition)
                    return
            if goal.otherwise is not None:
                yield from self._solve(goal.otherwise, frame, depth + 1)
        else:
            raise Undecided

    def _holds(self, goal: Goal, frame: _Frame, depth: int) -> bool:
        was_cut, solutions = frame.cut, self._solve(goal, frame, depth)
        holds = next(solutions, False) is None
        _abandon(solutions)
        frame.cut = was_cut
        return holds

    def _conjunction(self, goals: tuple[Goal, ...], frame: _Frame, depth: int) -> Iterator[None]:
        running: list[Iterator[None]] = [iter([None])]
        try:
            while running and not frame.cut:
                if next(running[-1], False) is not None:
                    running.pop()
                elif len(running) > len(goals):
                    yield
                else:
                    running.append(self._solve(goals[len(running) - 1], frame, depth))
        finally:
            for solutions in reversed(running):
                _abandon(solutions)

    def _call(self, call: Call, frame: _Frame, depth: int) -> Iterator[None]:
        args: list[Any] = [deref(to_term(argument, frame.names)) for argument in call.args]
        if callee := self._program.callee(call):
            committed = frame.committed or surroundings(self._program, frame.clause, call).committed
            yield from self._resolve(callee, args, committed, depth)
        elif len(call.inner) == 1 and call.inner[0].use is Use.DIRECT and call.name in ("call", "phrase"):
            yield from self._solve(call.inner[0].goal, frame, depth)
        elif builtin_indicator(call) == ("findall", 3) and call.inner:
            found = [copy(args[0]) for _ in self._solve(call.inner[0].goal, frame, depth)]
            yield from _unifying(make_list(found), args[2])
        elif (indicator := builtin_indicator(call)) is None:
            raise Undecided
        else:
            yield from _builtin(indicator, args)


def _abandon(solutions: Iterator[None]) -> None:
    """Undoes the bindings of a goal that will not be asked again."""
    if close := getattr(solutions, "close", None):
        close()


def _unifying(left: Any, right: Any) -> Iterator[None]:
    bound: list[Var] = []
    try:
        if unify(left, right, bound):
            yield
    finally:
        for variable in bound:
            variable.ref = None


def _builtin(indicator: tuple[str, int], args: list[Any]) -> Iterator[None]:
    match indicator:
        case ("=", 2):
            yield from _unifying(*args)
        case ("is", 2):
            yield from _unifying(args[0], evaluate(args[1]))
        case ("#=", 2) if isinstance(args[0], Var):
            yield from _unifying(args[0], evaluate(args[1]))
        case ("member" | "memberchk" as name, 2):
            for item in _items(args[1]):
                for _ in _unifying(args[0], item):
                    yield
                    if name == "memberchk":
                        return
        case ("select", 3):
            items = _items(args[1])
            for at, item in enumerate(items):
                yield from _unifying(["", args[0], args[2]], ["", item, make_list(items[:at] + items[at + 1 :])])
        case ("append", 3):
            yield from _unifying(args[2], make_list(_items(args[0]), args[1]))
        case ("length", 2):
            yield from _unifying(args[1], len(_items(args[0])))
        case _:
            if _test(indicator, args):
                yield


def _test(indicator: tuple[str, int], args: list[Any]) -> bool:
    name = indicator[0]
    if indicator in COMPARISONS:
        return compare(name, evaluate(args[0]), evaluate(args[1]))
    if name in ("==", "\\=="):
        return unify(args[0], args[1], [], binds=False) == (name == "==")
    if name == "\\=":
        return not [*_unifying(args[0], args[1])]
    if name in _TYPES and type(args[0]) is not Anything:
        return isinstance(args[0], _TYPES[name])
    if indicator in OUTPUT or name in ("true", "fail", "false"):
        return name not in ("fail", "false")
    raise Undecided


def _items(term: Any) -> list[Any]:
    items: list[Any] = []
    while type(term := deref(term)) is list and term[0] == CONS and len(items) < _MOST_STEPS:
        items.append(term[1])
        term = term[2]
    if term is not NIL:
        raise Undecided
    return items

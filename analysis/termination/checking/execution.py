"""Runs goals in Prolog's own order, for all values of the unknown terms at once. It takes only steps that are certain.

An alternative that may or may not apply is passed over, if nothing that follows it can cut, raise or halt: Prolog then
either comes back to where this run goes on, or never comes back. In both cases a loop that is found later is real.
"""

from __future__ import annotations

from collections.abc import Container, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from plint.analysis.termination.budget import Budget
from plint.analysis.termination.linear.elimination import contradictory
from plint.analysis.termination.symbolic import primitives
from plint.analysis.termination.symbolic.arithmetic import COMPARISONS, Linearisation, Test, evaluate
from plint.analysis.termination.symbolic.clauses import (
    FAIL,
    CallTerm,
    Catch,
    Clause,
    Collect,
    Commit,
    Either,
    Goal,
    If,
    Invoke,
    Obstacle,
    Primitive,
    Procedure,
    Sequenced,
    Site,
)
from plint.analysis.termination.symbolic.closures import called
from plint.analysis.termination.symbolic.cuts import Pruned, Scope, enter
from plint.analysis.termination.symbolic.exploration import Explorer, Summary
from plint.analysis.termination.symbolic.flow import Flow
from plint.analysis.termination.symbolic.notes import Integers, Notes
from plint.analysis.termination.symbolic.patterns import Pattern, Precision
from plint.analysis.termination.symbolic.states import ANY, INTEGER, State
from plint.analysis.termination.symbolic.terms import Term, make_list, shifted, size, variables
from plint.analysis.termination.symbolic.translation import Procedures

_PRECISION = Precision(Integers.TRACKED, unfolds=True)
_NO_KINDS: dict[int, int] = {}
_STACK_OVERFLOW = ("error", ("resource_error", 0), 1)


class Undecided(Exception):
    """The next step is not certain."""


class Stops(Undecided):
    """The next step may raise an error or halt."""


class Split(Undecided):
    """The next step depends on whether a test holds."""

    def __init__(self, test: Test) -> None:
        self.test = test


class Inspects(Undecided):
    """The next step depends on the shape of an unknown term."""

    def __init__(self, variable: int) -> None:
        self.variable = variable


class Visit(NamedTuple):
    """One call."""

    procedure: Procedure
    args: tuple[Term, ...]
    # How many variables were bound when it was made.
    bound: int
    # The call, and its clause, that made it.
    parent: Visit | None
    clause: Clause | None
    site: Site | None
    depth: int
    # How many calls and answers came before it in the run.
    number: int
    answers: int
    continuation: Frame | None


class _Gather(NamedTuple):
    """Ends the goal of a `findall/3`."""

    template: Term
    found: list[Term]


class _Gathered(NamedTuple):
    result: Term
    found: list[Term]


class _Shield(NamedTuple):
    """Ends the goal of a `catch/3` that would catch a stack overflow."""


# These four are made at every step, and a plain class is the quickest to make and to read.
class _Clauses:
    __slots__ = ("clauses", "start", "visit")

    def __init__(self, visit: Visit, clauses: Sequence[Clause], start: int) -> None:
        self.visit, self.clauses, self.start = visit, clauses, start


class Context:
    """What the goals of one clause share."""

    __slots__ = ("barrier", "base", "clause", "visit")

    def __init__(self, base: int, barrier: Choice | None, visit: Visit | None, clause: Clause | None) -> None:
        self.base = base
        # What a cut leaves of the choices.
        self.barrier = barrier
        self.visit = visit
        self.clause = clause

    def cutting_to(self, barrier: Choice | None) -> Context:
        return Context(self.base, barrier, self.visit, self.clause)


class Frame:
    __slots__ = ("context", "goal", "rest")

    def __init__(
        self, goal: Goal | _Gather | _Gathered | _Shield | _Clauses, context: Context, rest: Frame | None
    ) -> None:
        self.goal, self.context, self.rest = goal, context, rest


class Choice:
    __slots__ = ("bound", "frame", "kinds", "older")

    def __init__(self, frame: Frame, bound: int, kinds: dict[int, int], older: Choice | None) -> None:
        self.frame = frame
        self.bound = bound
        self.kinds = kinds
        self.older = older


class Harm:
    """Judges what may happen after an answer whose details are not known."""

    def __init__(self, procedures: Procedures, budget: Budget) -> None:
        self._procedures = procedures
        self._budget = budget

    def follow(self, state: State, frame: Frame | None, *, after: Visit | None = None) -> bool:
        """Whether the end of the frames may be reached. Raises `Undecided` if a cut, an error or a halt may be.

        With `after`, the frames run after any answer of that call.
        """
        notes = Notes(_PRECISION.integers)
        explorer = Explorer(self._procedures, _PRECISION, notes, self._summary, self._budget)
        state = state.copy()
        state.tests = ()
        try:
            if after and not explorer.assume_answer(after.procedure, [*map(state.resolve, after.args)], state, None):
                return False
            notes.may_raise, may_end, pending = False, False, [(state, frame)]
            while pending:
                state, frame = pending.pop()
                self._budget.spend(1 + len(state.bindings) // 50)
                if frame is None:
                    may_end = True
                elif isinstance(frame.goal, _Gather) and after:
                    continue
                elif isinstance(frame.goal, _Gather | _Gathered | _Shield | _Clauses):
                    raise Undecided
                else:
                    scope = Scope(state.copy(), (), None, False, None)
                    pending += [
                        (each, frame.rest) for each in explorer.solve(frame.goal, frame.context.base, state, scope)
                    ]
                    if scope.committed or notes.may_raise:
                        raise Undecided
        except (Obstacle, Pruned):
            raise Undecided from None
        return may_end

    def _summary(self, pattern: Pattern) -> Summary:
        known: dict[Pattern, Summary] = self._procedures.table("harm")
        if pattern not in known:
            flow = Flow(self._procedures, _PRECISION, self._budget, known)
            flow.summary(pattern)
            known.update(flow.summaries)
        return known[pattern]


def is_shielded(frame: Frame | None) -> bool:
    while frame is not None and not isinstance(frame.goal, _Shield):
        frame = frame.rest
    return frame is not None


class Execution:
    """`known` holds of the unknown integers. The caller can tell apart the shapes of the terms in `enumerable`."""

    def __init__(
        self,
        procedures: Procedures,
        state: State,
        known: Sequence[Test],
        budget: Budget,
        enumerable: Container[int] = (),
    ) -> None:
        self._enumerable = enumerable
        self._procedures = procedures
        self._budget = budget
        self.state = state
        # Tests are only ever added, so their number tells which of them an outcome rests on.
        self._known = list(known)
        self._outcomes: dict[tuple[Test, int], bool | None] = {}
        self._notes = Notes(Integers.TRACKED)
        self._choices: Choice | None = None
        self._calls = 0
        self.answers = 0
        # The bindings at each answer, if this is given a list.
        self.answered: list[dict[int, Term]] | None = None
        # Some alternative that was passed over may have given an answer.
        self.may_have_answered = False

    def calls(self, goal: Goal) -> Iterator[Visit]:
        """The calls that asking for all the goal's answers makes, each just before it runs."""
        frame: Frame | None = Frame(goal, Context(0, None, None, None), None)
        while True:
            self._budget.spend(2)
            if frame is None:
                self.answers += 1
                if self.answered is not None:
                    self.answered.append(self.state.bindings.copy())
                frame = _FAILURE
            if frame is _FAILURE:
                choice = self._choices
                if choice is None:
                    return
                frame, self._choices = choice.frame, choice.older
                self._undo(choice.bound, choice.kinds)
            step = frame.goal
            if type(step) is Invoke:
                visit = self._visit(step, frame)
                yield visit
                args = self._walked(visit.args)
                frame = self._enter(visit, args, visit.procedure.candidates(args), 0, frame)
            elif type(step) is Primitive:
                frame = self._primitive(step, frame)
            elif type(step) is _Clauses:
                frame = self._enter(step.visit, self._walked(step.visit.args), step.clauses, step.start, frame)
            elif type(step) is Sequenced:
                context, frame = frame.context, frame.rest
                for each in reversed(step.goals):
                    frame = Frame(each, context, frame)
            else:
                frame = self._control(frame)

    def arguments_of(self, visit: Visit) -> list[Term]:
        """Of the call that is about to run."""
        arguments = [self.state.resolve(each) for each in visit.args]
        self._budget.spend(2 + size(arguments) // 3)
        return arguments

    def holds(self, test: Test) -> bool | None:
        """None if that depends on the values."""
        key = test, len(self._known)
        if key not in self._outcomes:
            self._outcomes[key] = self._decide(test)
        return self._outcomes[key]

    def _decide(self, test: Test) -> bool | None:
        left, right = evaluate(test.left), evaluate(test.right)
        if type(left) is int and type(right) is int:
            return COMPARISONS[test.relation](left, right)
        known = _bearing_on(test, self._known)
        for outcome, opposite in ((True, test.negated()), (False, test)):
            arithmetic = Linearisation()
            for each in (opposite, *known):
                arithmetic.require([each])
            if not arithmetic.cases(lambda case: not contradictory(case, self._budget)):
                return outcome
        return None

    def _walked(self, terms: tuple[Term, ...]) -> list[Term]:
        state = self.state
        return [state.walk(each) for each in terms]

    def _visit(self, goal: Invoke, frame: Frame) -> Visit:
        procedure, context = goal.procedure, frame.context
        base, parent, clause = context.base, context.visit, context.clause
        traits = procedure.predicate.traits if procedure.predicate else None
        if traits and (traits.tabled or traits.modified or traits.multifile):
            raise Undecided
        self._calls += 1
        if self.state.work >= 6:
            self._budget.spend(self.state.work // 6)
        self.state.work = 0
        args, depth = tuple([shifted(each, base) for each in goal.args]), parent.depth + 1 if parent else 0
        bound = len(self.state.bindings)
        return Visit(procedure, args, bound, parent, clause, goal.site, depth, self._calls, self.answers, frame.rest)

    def _push(self, frame: Frame) -> None:
        self._choices = Choice(frame, len(self.state.bindings), _kinds_now(self.state), self._choices)

    def _undo(self, bound: int, kinds: dict[int, int]) -> None:
        state = self.state
        for _ in range(len(state.bindings) - bound):
            state.bindings.popitem()
        if kinds or state.kinds:
            state.kinds = kinds.copy()
        state.exclusions, state.links, state.sizes = (), (), ()

    def _primitive(self, goal: Primitive, frame: Frame) -> Frame | None:
        notes, before = self._notes, _Mark(self.state)
        notes.may_raise = False
        try:
            succeeds = primitives.run(goal, frame.context.base, self.state, notes)
        except Obstacle:
            raise Undecided from None
        if notes.may_raise:
            raise Stops
        return self._if_certain(before, frame.rest) if succeeds else _FAILURE

    def _control(self, frame: Frame) -> Frame | None:
        goal, context, rest = frame.goal, frame.context, frame.rest
        state, base = self.state, context.base
        match goal:
            case Commit():
                self._choices = context.barrier
                return rest
            case Either(branches):
                if len(branches) > 1:
                    self._push(Frame(Either(branches[1:]), context, rest))
                return Frame(branches[0], context, rest) if branches else _FAILURE
            case If(condition, then, otherwise, is_soft):
                rest = Frame(then, context, rest)
                if not is_soft:
                    rest = Frame(Commit(), context.cutting_to(self._choices), rest)
                    self._push(Frame(otherwise, context, frame.rest))
                elif otherwise is not FAIL:
                    raise Undecided
                return Frame(condition, context.cutting_to(self._choices), rest)
            case CallTerm():
                self._budget.spend(20)
                try:
                    inner, start = called(goal, base, state, self._procedures, Notes(Integers.TRACKED))
                except Obstacle:
                    raise Undecided from None
                return Frame(inner, Context(start, context.barrier, context.visit, context.clause), rest)
            case Collect(template, inner, result):
                found: list[Term] = []
                self._push(Frame(_Gathered(shifted(result, base), found), context, rest))
                gather = Frame(_Gather(shifted(template, base), found), context, rest)
                return Frame(inner, context.cutting_to(self._choices), gather)
            case _Gather(template, found):
                term = state.resolve(template)
                if any(each in state.kinds for each in variables(term)):
                    raise Undecided
                found.append(state.copy_of(term))
                return _FAILURE
            case _Gathered(result, found):
                before = _Mark(state)
                return self._if_certain(before, rest) if state.unify(result, make_list(found)) else _FAILURE
            case Catch(inner, ball):
                trial = state.copy()
                if trial.unify(shifted(ball, base), shifted(_STACK_OVERFLOW, trial.allocate(2))):
                    rest = Frame(_Shield(), context, rest)
                return Frame(inner, context.cutting_to(self._choices), rest)
            case _Shield():
                return rest
        raise Undecided

    def _enter(
        self, visit: Visit, args: list[Term], clauses: Sequence[Clause], start: int, frame: Frame
    ) -> Frame | None:
        state, is_single_sided = self.state, visit.procedure.is_single_sided
        for at in range(start, len(clauses)):
            self._budget.spend(3)
            clause = clauses[at]
            if _clashes(args, clause.head):
                continue
            before = _Mark(state)
            base = enter(clause, args, state)
            if base is None:
                self._undo(before.bound, before.kinds)
                continue
            body = Frame(clause.body, Context(base, self._choices, visit, clause), frame.rest)
            if at + 1 < len(clauses) or is_single_sided:
                others = Frame(_Clauses(visit, clauses, at + 1), frame.context, frame.rest)
                self._choices = Choice(others, before.bound, before.kinds, self._choices)
            return self._if_certain(before, body)
        if is_single_sided:
            raise Stops
        return _FAILURE

    def _if_certain(self, before: _Mark, following: Frame | None) -> Frame | None:
        """A step has succeeded for some values. Goes on if it does for all, and otherwise backtracks."""
        state = self.state
        is_certain = state.doubts == before.doubts
        if is_certain and state.narrowings == before.narrowings and not state.tests:
            return following
        tests = [*state.tests]
        for variable, value in islice(state.bindings.items(), before.bound, None):
            if variable in self._enumerable:
                raise Inspects(variable)
            if variable in before.kinds:
                is_integer = not isinstance(value, int) or before.kinds.get(value, ANY) & INTEGER
                if before.kinds[variable] & INTEGER and is_integer:
                    tests.append(Test("=:=", variable, value))
                else:
                    is_certain = False
        self._known += [test for test in tests if test.relation == "is"]
        outcomes = [(test, self.holds(test)) for test in tests if test.relation != "is"]
        if any(outcome is False for _, outcome in outcomes):
            return _FAILURE
        if not is_certain:
            self.may_have_answered |= Harm(self._procedures, self._budget).follow(state, following)
            return _FAILURE
        for test, outcome in outcomes:
            if outcome is None:
                raise Split(test)
        return following


class _Mark:
    """A state before a step. The state's tests are cleared, so that it has only the step's own afterwards."""

    __slots__ = ("bound", "doubts", "kinds", "narrowings")

    def __init__(self, state: State) -> None:
        state.tests = ()
        self.bound = len(state.bindings)
        self.doubts = state.doubts
        self.narrowings = state.narrowings
        self.kinds = _kinds_now(state)


def _kinds_now(state: State) -> dict[int, int]:
    """A copy that is only read. A query's own run has no unknown terms, so mostly one empty one serves."""
    return state.kinds.copy() if state.kinds else _NO_KINDS


def _clashes(args: list[Term], head: tuple[Term, ...]) -> bool:
    """Whether some argument has another functor than the head has there."""
    for at, part in enumerate(head):
        if not isinstance(part, int):
            term = args[at]
            if not isinstance(term, int) and (term[0] != part[0] or len(term) != len(part)):
                return True
    return False


def _bearing_on(test: Test, known: list[Test]) -> list[Test]:
    """Those that may limit the test's variables. To leave out a premise never makes a wrong conclusion.

    A definition of a variable that nothing else mentions says nothing of the others.
    """
    wanted = set(variables(test.left, test.right))
    for each in known:
        if each.relation != "is":
            wanted.update(variables(each.left, each.right))
    found = []
    for each in reversed(known):
        if each.relation != "is" or each.left in wanted:
            wanted.update(variables(each.right))
            found.append(each)
    return found[::-1]


_FAILURE = Frame(FAIL, Context(0, None, None, None), None)

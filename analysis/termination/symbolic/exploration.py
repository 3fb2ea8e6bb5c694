"""Follows every way that the clauses of a call pattern may go. It covers all that a real call does, and perhaps more.

A recursive call is not run: it is noted as a `Path` to that call's pattern, and the run goes on with the pattern's
`Summary`. A cut counts only where it is known exactly which inputs reach it. Later clauses then exclude those inputs.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

from plint.analysis.termination.budget import Budget
from plint.analysis.termination.symbolic import primitives
from plint.analysis.termination.symbolic.arithmetic import Test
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
from plint.analysis.termination.symbolic.notes import Notes
from plint.analysis.termination.symbolic.patterns import Pattern, Precision, generalise
from plint.analysis.termination.symbolic.states import ANY, GROUND, GROUND_TERM, RIGID, WHOLE, State
from plint.analysis.termination.symbolic.terms import EMPTY_LIST, LIST_CELL, Term, renumbered, shifted, variables
from plint.analysis.termination.symbolic.translation import Procedures
from plint.engine.systems.signatures import SizeRelation

# Past so many ways through one clause, calls are no longer unfolded, and the branches of a goal are merged.
_MOST_BRANCHES = 40
_MOST_UNFOLDED_CLAUSES = 8
_DEEPEST_UNFOLDING = 14
_MOST_LINKED = 6


class Path(NamedTuple):
    """One way from a call to an answer of it, or to a further call. Its variables are numbered from 0."""

    source: Pattern
    # The values of the source's variables at the end of the way.
    head: tuple[Term, ...]
    # None for a way to an answer.
    target: Pattern | None
    arguments: tuple[Term, ...]
    # One test of each group holds.
    tests: tuple[tuple[Test, ...], ...]
    answers: tuple[tuple[Pattern, tuple[Term, ...]], ...]
    sizes: tuple[tuple[SizeRelation, tuple[Term, ...]], ...]
    site: Site | None


class Summary(NamedTuple):
    """What holds for all the calls of a pattern."""

    # Of its variables after an answer. None if there is no answer.
    kinds: tuple[int, ...] | None = None
    # The last variable of each is rigid once the others are.
    links: frozenset[tuple[int, ...]] = frozenset()
    may_raise: bool = False
    builds_terms: bool = False

    def join(self, other: Summary) -> Summary:
        flags = self.may_raise or other.may_raise, self.builds_terms or other.builds_terms
        if self.kinds is None or other.kinds is None:
            answering = other if self.kinds is None else self
            return Summary(answering.kinds, answering.links, *flags)
        kinds = tuple([one & another for one, another in zip(self.kinds, other.kinds, strict=True)])
        return Summary(kinds, self.links & other.links, *flags)


class Explorer:
    """`summary_of` says what to take for granted about the calls that are not run."""

    def __init__(
        self,
        procedures: Procedures,
        precision: Precision,
        notes: Notes,
        summary_of: Callable[[Pattern], Summary],
        budget: Budget,
    ) -> None:
        self._procedures = procedures
        self._precision = precision
        self._notes = notes
        self._summary_of = summary_of
        self._budget = budget
        self._source: Pattern | None = None
        self.paths: dict[Path, None] = {}
        self._branches = 0

    def explore(self, pattern: Pattern) -> tuple[list[Path], Summary]:
        self._source, summary = pattern, Summary()
        start = State(self._precision.skeleton, pattern.kinds)
        for state in self._clauses(pattern.procedure, pattern.args, start, None, None):
            if self._note_path(state, None, (), None):
                summary = summary.join(self._summary(pattern, state))
        return list(self.paths), Summary(summary.kinds, summary.links, self._notes.may_raise, self._notes.builds_terms)

    def _summary(self, pattern: Pattern, state: State) -> Summary:
        state.follow_links()
        values = [state.resolve(variable) for variable in range(len(pattern.kinds))]
        loose = [at for at, kind in enumerate(pattern.kinds) if not kind & RIGID] if self._precision.links else []
        links = set()
        for size in (1, 2) if len(loose) <= _MOST_LINKED else ():
            for sources in combinations(loose, size):
                self._budget.spend(6)
                trial = state.copy()
                for at in sources:
                    trial.mark(values[at], RIGID)
                trial.follow_links()
                links |= {(*sources, at) for at in loose if at not in sources and trial.kind(values[at]) & RIGID}
        return Summary(tuple(map(state.kind, values)), frozenset(links))

    def _note_path(self, state: State, target: Pattern | None, arguments: Sequence[Term], site: Site | None) -> bool:
        """False if an exclusion rules the state out."""
        groups = state.excluded()
        if groups is None or self._source is None:
            return groups is not None
        self._budget.spend(6 + 3 * len(state.answers) + 2 * len(state.tests))
        numbers: dict[int, int] = {}
        head = _final(state, numbers, range(len(self._source.kinds)))
        arguments = _final(state, numbers, arguments)
        groups = [*[(test,) for test in state.tests], *groups]
        tests = tuple(
            [tuple([Test(test.relation, *_final(state, numbers, test[1:])) for test in group]) for group in groups]
        )
        answers = tuple([(pattern, _final(state, numbers, values)) for pattern, values in state.answers])
        sizes = tuple([(relation, _final(state, numbers, values)) for relation, values in state.sizes])
        self.paths[Path(self._source, head, target, arguments, tests, answers, sizes, site)] = None
        return True

    def _clauses(
        self, procedure: Procedure, args: Sequence[Term], state: State, caller: Scope | None, site: Site | None
    ) -> Iterator[State]:
        scope = Scope(state, args, caller, procedure.is_recursive, site)
        if procedure.is_open:
            self._notes.assume(f"the clauses that {procedure.label} gets elsewhere or at run time are facts")
            self._notes.meet_fractions()
            unknown_fact = state.copy()
            unknown_fact.blur(args)
            unknown_fact.doubts += 1
            yield unknown_fact
        try:
            for clause in procedure.candidates(args):
                self._branches = self._branches if caller else 0
                yield from self.clause(clause, args, scope, is_certain=not procedure.is_open)
        except Pruned as pruned:
            if pruned.scope is not scope:
                raise
        else:
            self._notes.may_raise |= procedure.is_single_sided

    def clause(self, clause: Clause, args: Sequence[Term], scope: Scope, *, is_certain: bool) -> Iterator[State]:
        self._budget.spend(3)
        state = scope.next_alternative()
        state.doubts += not is_certain
        base = enter(clause, args, state)
        if base is None or (scope.exclusions and state.excluded() is None):
            return
        if clause.has_fractions and clause.source:
            self._notes.meet_fractions()
        for answer in self.solve(clause.body, base, state, scope):
            yield scope.leave(answer)

    def solve(self, goal: Goal, base: int, state: State, scope: Scope) -> Iterator[State]:
        """The goal's variables are numbered from `base`."""
        self._budget.spend(3)
        match goal:
            case Primitive():
                if primitives.run(goal, base, state, self._notes):
                    yield state
            case Sequenced(goals):
                yield from self._sequence(goals, base, state, scope)
            case Invoke():
                yield from self._invoke(goal, base, state, scope)
            case Commit():
                yield from scope.commit(state)
            case Either(branches):
                for branch in branches:
                    yield from self.solve(branch, base, state.copy(), scope)
            case If():
                yield from self._conditional(goal, base, state, scope)
            case CallTerm():
                self._budget.spend(20)
                inner, start = called(goal, base, state, self._procedures, self._notes)
                yield from self.solve(inner, start, state, Scope(state, (), scope, False, goal.site))
            case Collect():
                yield from self._collect(goal, base, state, scope)
            case Catch(inner, ball, recovery):
                state.doubts += 1
                yield from self.solve(If(inner, Sequenced(()), FAIL, True, ()), base, state.copy(), scope)
                self._notes.meet_fractions()
                self._notes.builds_terms = True
                state.blur([shifted(ball, base)])
                yield from self.solve(If(recovery, Sequenced(()), FAIL, True, ()), base, state, scope)
            case _:
                raise Obstacle(goal.reason, goal.site or scope.site)

    def _sequence(self, goals: Sequence[Goal], base: int, state: State, scope: Scope) -> Iterator[State]:
        if not goals:
            yield state
            return
        # A stack of generators, since a clause may have more goals than Python has room for frames.
        running = [self._step(goals[0], base, state, scope)]
        is_first = [True]
        while running:
            following = next(running[-1], None)
            if following is None:
                del running[-1], is_first[-1]
                continue
            self._branches += not is_first[-1]
            is_first[-1] = False
            if len(running) == len(goals):
                yield following
            else:
                running.append(self._step(goals[len(running)], base, following, scope))
                is_first.append(True)

    def _step(self, goal: Goal, base: int, state: State, scope: Scope) -> Iterator[State]:
        if self._branches > _MOST_BRANCHES and isinstance(goal, Either | If):
            return self._merged(goal, base, state, scope)
        return self.solve(goal, base, state, scope)

    def _merged(self, goal: Goal, base: int, state: State, scope: Scope) -> Iterator[State]:
        """One state for all the goal's answers, which knows only the kinds that they agree on."""
        state.doubts += 1
        self._notes.builds_terms = True
        unbound = [each for each in range(state.next_variable) if each not in state.bindings]
        kinds: dict[int, int] | None = None
        touched: set[int] = set()
        for answer in self.solve(goal, base, state.copy(), scope):
            self._budget.spend(len(unbound))
            values = {each: answer.resolve(each) for each in unbound}
            kinds = {each: answer.kind(values[each]) & (kinds[each] if kinds else ~ANY) for each in unbound}
            changed = [each for each in unbound if values[each] != each or each in answer.kinds]
            touched.update(changed, variables(*[values[each] for each in changed]))
        if kinds is not None:
            state.kinds.update({each: kinds[each] | state.kind(each) for each in unbound if each in touched})
            yield state

    def _conditional(self, goal: If, base: int, state: State, scope: Scope) -> Iterator[State]:
        inner = Scope(state, [each + base for each in goal.variables], scope, False, None)
        # A cut in the condition is a matter for the condition alone.
        local = Scope(state, inner.arguments, scope, False, None)
        try:
            try:
                for answer in self.solve(goal.condition, base, state.copy(), local):
                    if local.leave(answer).exclusions and answer.excluded() is None:
                        continue
                    if goal.is_soft:
                        if goal.otherwise is not FAIL:
                            inner.exclude(answer)
                        yield from self.solve(goal.then, base, answer, scope)
                        continue
                    for committed in inner.commit(answer):
                        yield from self.solve(goal.then, base, inner.leave(committed), scope)
            except Pruned as pruned:
                if pruned.scope is not local:
                    raise
        except Pruned as pruned:
            if pruned.scope is not inner:
                raise
            return
        if goal.otherwise is not FAIL and (otherwise := inner.next_alternative()).excluded() is not None:
            yield from self.solve(goal.otherwise, base, otherwise, scope)

    def _collect(self, goal: Collect, base: int, state: State, scope: Scope) -> Iterator[State]:
        template, kind, has_answers = shifted(goal.template, base), GROUND_TERM | WHOLE, False
        for answer in self.solve(If(goal.goal, Sequenced(()), FAIL, True, ()), base, _doubted(state), scope):
            answer.follow_links()
            kind, has_answers = kind & answer.kind(answer.resolve(template)), True
        if not state.skeleton.has(LIST_CELL, 1):
            kind |= RIGID
        state.doubts += has_answers
        self._notes.builds_terms = True
        result = shifted(goal.result, base)
        if state.unify(result, state.unknown(kind) if has_answers else EMPTY_LIST):
            yield state

    def _invoke(self, goal: Invoke, base: int, state: State, scope: Scope) -> Iterator[State]:
        procedure, site = goal.procedure, goal.site or scope.site
        args = [state.resolve(shifted(each, base)) for each in goal.args]
        if self._unfolds(procedure, args, scope):
            yield from self._clauses(procedure, args, state, scope, site)
        elif self.assume_answer(procedure, args, state, site):
            yield state

    def _unfolds(self, procedure: Procedure, args: Sequence[Term], scope: Scope) -> bool:
        precision = self._precision
        if self._branches > _MOST_BRANCHES or scope.depth >= _DEEPEST_UNFOLDING or procedure.is_tabled:
            return False
        if procedure.is_recursive and scope.unrolled >= precision.unrolled:
            return False
        is_wanted = precision.unfolds or procedure.predicate is None
        return is_wanted and len(procedure.candidates(args)) <= _MOST_UNFOLDED_CLAUSES

    def assume_answer(self, procedure: Procedure, args: Sequence[Term], state: State, site: Site | None) -> bool:
        """Notes a call, and changes the state to what follows any answer of it. False if it has none."""
        state.follow_links()
        pattern, values = generalise(procedure, args, state, self._precision)
        if not self._note_path(state, pattern, values, site):
            return False
        summary = self._summary_of(pattern)
        self._notes.may_raise |= summary.may_raise
        self._notes.builds_terms |= summary.builds_terms
        if summary.kinds is None:
            return False
        state.doubts += 1
        state.answers += ((pattern, values),)
        for *sources, target in sorted(summary.links):
            if not summary.kinds[target] & GROUND:
                state.links += ((tuple([values[at] for at in sources]), values[target]),)
        return all(state.mark(value, kind) for value, kind in zip(values, summary.kinds, strict=True))


def _doubted(state: State) -> State:
    copy = state.copy()
    copy.doubts += 1
    return copy


def _final(state: State, numbers: dict[int, int], terms: Sequence[Term]) -> tuple[Term, ...]:
    """The terms as they are at the end of a path, with the variables numbered in the order of `numbers`."""
    return tuple([renumbered(state.resolve(term), numbers) for term in terms])

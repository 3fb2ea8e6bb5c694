"""How many answers the calls of a summary have, provided that they end and do not raise.

Every summary starts as "exactly one", and is weakened until its clauses bear it out. Clauses count as one if a cut or
their conditions keep them apart, and cannot fail if their conditions cover the call's types. This follows Debray,
López-García and Hermenegildo. Goals that a binding wakes are left aside.
"""

from __future__ import annotations

from typing import NamedTuple

from plint.analysis.inference import heap
from plint.analysis.inference.machine import Success
from plint.analysis.inference.purity import effects_of
from plint.analysis.inference.selection import Condition, Selector, cover, exclude
from plint.analysis.inference.solver import Inference, Summary
from plint.analysis.inference.traces import State, Trace
from plint.analysis.inference.transfer import model_of
from plint.analysis.inference.translation import COMPARISONS, TYPE_TESTS
from plint.analysis.inference.types import FREE, NOTHING
from plint.analysis.inference.widening import trim
from plint.analysis.program.goals import And, Call, Conditional, Cut, Goal, NormalClause, Not, Or, conjuncts
from plint.analysis.program.paths import has_cut
from plint.engine.systems.signatures import Determinism, Effect

_MOST_SUMMARIES = 150
_MOST_CLAUSES = 60
_PASS_ON = frozenset({"call", "phrase", ">>", "^", "$", "time", "catch", "catch_with_backtrace"})


class Answers(NamedTuple):
    may_be_none: bool = False
    may_be_many: bool = False
    # Some goal was unknown, so the two above may hold only for want of knowledge.
    is_vague: bool = False

    def plus(self, other: Answers) -> Answers:
        return Answers(self[0] or other[0], self[1] or other[1], self[2] or other[2])


_ONE, _AT_MOST_ONE, _UNKNOWN = Answers(), Answers(True), Answers(True, True, True)


class _Clause(NamedTuple):
    clause: NormalClause
    selector: Selector
    # The conditions under which it gets to its cut, or to its end. None if more than conditions decide that.
    enough: list[Condition] | None
    fails_after_cut: bool
    commits: bool
    answers: Answers


def determinism(inference: Inference, summary: Summary) -> Determinism:
    if summary.exit is None:
        return Determinism.FAILURE
    found = answers(inference, summary)
    if found.may_be_many:
        return Determinism.NONDET if found.may_be_none else Determinism.MULTI
    return Determinism.SEMIDET if found.may_be_none else Determinism.DET


def answers(inference: Inference, summary: Summary) -> Answers:
    known: dict[Summary, Answers] = inference.table(answers)
    if summary not in known:
        reached = _reached(summary, known)
        assumed = dict.fromkeys(reached[:_MOST_SUMMARIES], _ONE)
        counter = _Counter(inference, known, assumed)
        has_changed = True
        while has_changed:
            has_changed = False
            for each in reversed(assumed):
                found = assumed[each].plus(counter.of_summary(each))
                has_changed, assumed[each] = has_changed or found != assumed[each], found
        known.update(assumed)
    return known[summary]


def unindexed_pair(inference: Inference, summary: Summary) -> tuple[NormalClause, NormalClause] | None:
    """A clause that succeeds with no cut, and a later one that no index on the arguments could rule out."""
    answers(inference, summary)
    clauses = _Counter(inference, inference.table(answers), {}).clauses(summary)
    for at, one in enumerate(clauses):
        for other in clauses[at + 1 :] if not one.commits else ():
            indexable = [[each for each in side.selector.of_head if _is_indexable(each)] for side in (one, other)]
            if not exclude(*indexable):
                return one.clause, other.clause
    return None


def _is_indexable(condition: Condition) -> bool:
    return isinstance(condition.question, tuple) and condition.question[0] in ("shape", "value")


def _reached(start: Summary, known: dict[Summary, Answers]) -> list[Summary]:
    found, seen = [start], {start}
    for summary in found:
        for callees in summary.callees if len(found) < _MOST_SUMMARIES else ():
            for callee in callees:
                if callee is not None and callee not in seen and callee not in known:
                    seen.add(callee)
                    found.append(callee)
    return found


class _Counter:
    def __init__(self, inference: Inference, known: dict[Summary, Answers], assumed: dict[Summary, Answers]) -> None:
        self._inference, self._known, self._assumed = inference, known, assumed

    def of_summary(self, summary: Summary) -> Answers:
        procedure = summary.procedure
        if not procedure.is_known or len(summary.predicate.clauses) > _MOST_CLAUSES or not summary.outcomes:
            return _UNKNOWN
        clauses = self.clauses(summary)
        exits = {clause: outcome.success for clause, outcome, _ in summary.runs()}
        alive = [each for each in clauses if exits[each.clause] is not None]
        grounds = [at for at, given in enumerate(summary.call) if given.is_ground]
        may_be_many = any(each.answers.may_be_many for each in alive) or not all(
            _are_apart(one, other, exits, grounds) for at, one in enumerate(alive) for other in alive[at + 1 :]
        )
        may_be_none = (
            summary.predicate.tabled
            or any(each.fails_after_cut for each in clauses)
            or not cover([each.enough for each in clauses if each.enough is not None])
        )
        return Answers(may_be_none, may_be_many, any(each.answers.is_vague for each in clauses))

    def clauses(self, summary: Summary) -> list[_Clause]:
        return [self._clause(summary, clause) for clause, _, _ in summary.runs()]

    def _clause(self, summary: Summary, clause: NormalClause) -> _Clause:
        trace = self._inference.trace(summary, clause)
        selector = Selector(clause, summary.call)
        if trace.outcome.is_abandoned:
            return _Clause(clause, selector, None, True, False, _UNKNOWN)
        is_decided = selector.is_head_decided and not trace.code.blurred
        enough, commits, may_have_cut, fails_after_cut, total = list(selector.conditions), False, False, False, _ONE
        for goal in conjuncts(clause.body):
            if trace.before(goal) is None:
                break
            if type(goal) is Cut:
                commits = may_have_cut = True
                total = total._replace(may_be_many=False)
                continue
            own = self._goal(trace, goal)
            total = total.plus(own)
            count = len(selector.conditions)
            is_read = selector.read(goal, own.may_be_none and effects_of(summary.program, [goal]) is Effect.NONE)
            may_have_cut = may_have_cut or (type(goal) is not Call and has_cut((goal,)))
            if own.may_be_none:
                fails_after_cut = fails_after_cut or may_have_cut
                is_decided = is_decided and (is_read or commits)
                enough += selector.conditions[count:] if not commits else ()
        return _Clause(clause, selector, enough if is_decided else None, fails_after_cut, commits, total)

    def _goal(self, trace: Trace[Summary], goal: Goal) -> Answers:
        if type(goal) is And:
            total = _ONE
            for part in goal.goals:
                total = total._replace(may_be_many=False) if type(part) is Cut else total.plus(self._goal(trace, part))
            return total
        state = trace.before(goal)
        if state is None or type(goal) is Cut:
            return _ONE
        if type(goal) is Not:
            return _AT_MOST_ONE
        if type(goal) is Or:
            branches = [self._goal(trace, branch) for branch in goal.branches]
            may_be_none = all(each.may_be_none for each in branches) or has_cut((goal,))
            alive = [branch for branch in goal.branches if _may_succeed(trace, branch)]
            may_be_many = len(alive) > 1 or any(each.may_be_many for each in branches)
            return Answers(may_be_none, may_be_many, any(each.is_vague for each in branches))
        if type(goal) is Conditional:
            total = _AT_MOST_ONE if goal.otherwise is None else self._goal(trace, goal.otherwise)
            for arm in goal.arms:
                total = total.plus(self._goal(trace, arm.then))
                total = total.plus(self._goal(trace, arm.condition)._replace(may_be_none=False)) if arm.soft else total
            return total
        if type(goal) is Call and goal.builtin is not None:
            return self._builtin(trace, goal, state)
        callee = trace.callee(goal)
        return _UNKNOWN if callee is None else self._assumed.get(callee) or self._known.get(callee, _UNKNOWN)

    def _builtin(self, trace: Trace[Summary], call: Call, state: State) -> Answers:
        name, args = call.name, call.args
        if call.inner:
            return self._meta_call(trace, call, state)
        if name == "=" and len(args) == 2:
            left, right = state.term(args[0]), state.term(args[1])
            return _ONE if heap.surely_unifies(state.cells, left, right, set()) else _AT_MOST_ONE
        if name == "is" and len(args) == 2:
            return _ONE if state.type_of(args[0]) is FREE else _AT_MOST_ONE
        if name in TYPE_TESTS and len(args) == 1:
            return _ONE if state.type_of(args[0]) <= TYPE_TESTS[name][1] else _AT_MOST_ONE
        if name in COMPARISONS:
            return _AT_MOST_ONE
        return _of_signature(call, state)

    def _meta_call(self, trace: Trace[Summary], call: Call, state: State) -> Answers:
        inner = _ONE
        for argument in call.inner:
            inner = inner.plus(self._goal(trace, argument.goal))
        match call.name, len(call.args):
            case name, _ if name in _PASS_ON:
                return inner
            case "once", 1:
                return inner._replace(may_be_many=False)
            case "ignore", 1:
                return _ONE
            case "forall", 2:
                return Answers(self._goal(trace, call.inner[-1].goal).may_be_none)
            case ("findall" | "include" | "exclude", 3) | ("partition", 4):
                is_listed = call.name == "findall" or state.type_of(call.args[1]).is_list
                are_free = all(each is FREE for each in state.pattern(call.args)[2:])
                return Answers(not are_free) if is_listed else _UNKNOWN
            case "maplist" | "foldl", _:
                lists = state.pattern(call.args)[1:]
                is_fold = call.name == "foldl"
                lists, results = (lists[:-2], lists[-1:]) if is_fold else (lists, ())
                given = [each for each in (*lists, *results) if each is not FREE]
                if not any(each.is_list for each in lists):
                    return _UNKNOWN
                return inner.plus(Answers(len(given) > 1))
        return _UNKNOWN


def _of_signature(call: Call, state: State) -> Answers:
    signature = call.builtin and call.builtin.signature
    if not signature:
        return _UNKNOWN
    if signature.effects & (Effect.THROWS | Effect.HALTS) and not signature.can_succeed:
        return _ONE
    found = model_of(signature).transfer(tuple([trim(each) for each in state.pattern(call.args)])).determinism
    return Answers(found.can_fail, not found.at_most_one)


def _may_succeed(trace: Trace[Summary], goal: Goal) -> bool:
    goals = conjuncts(goal)
    return not goals or trace.after(goals[-1]) is not None


def _are_apart(one: _Clause, other: _Clause, exits: dict[NormalClause, Success | None], grounds: list[int]) -> bool:
    """Whether no call gets answers from both."""
    ours, theirs = exits[one.clause], exits[other.clause]
    assert ours is not None and theirs is not None
    return (
        one.commits
        or any(ours.types[at] & theirs.types[at] is NOTHING for at in grounds)
        or exclude(one.selector.conditions, other.selector.conditions)
    )

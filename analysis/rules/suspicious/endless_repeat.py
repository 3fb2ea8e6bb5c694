"""The rule endless-repeat."""

from __future__ import annotations

from collections.abc import Iterator

from plint.analysis.program.goals import Call, Goal, NormalClause, Opaque, walk
from plint.analysis.program.paths import has_cut, is_caught, surroundings
from plint.analysis.program.program import Program
from plint.analysis.program.unit_tests import is_test
from plint.analysis.rules.registry import rule
from plint.engine.systems.signatures import Effect
from plint.grammar.dialects import PROLOG
from plint.grammar.matching import variable_keys
from plint.project.findings import Finding, Severity

# Besides those that throw or halt: a loop that waits is taken to be a server.
_WAYS_OUT = frozenset({"thread_exit", "thread_get_message", "thread_wait", "sleep", "shift"})
_MOST_FOLLOWED = 200


@rule("endless-repeat", Severity.WARNING, dialects=PROLOG, calls=("repeat",))
def endless_repeat(program: Program, clause: NormalClause, call: Call) -> Iterator[Finding]:
    """`repeat` has no cut or other way out after it.

    A loop that ends in `fail` goes on for ever. One that ends in a test is left by succeeding, but starts again on any
    later failure. One that hands its values to its caller may be a generator, and is only info. A loop that waits for
    messages or sleeps is taken to be a server.

    Bad:   echo :- repeat, read(Term), print(Term), fail.
    Good:  echo :- repeat, read(Term), print(Term), Term == stop, !.
    """
    around = surroundings(program, clause, call)
    last = around.after[-1] if around.after else None
    never_succeeds = type(last) is Call and last.name in ("fail", "false")
    if (
        call.args
        or last is None
        or is_test(clause)
        or has_cut(around.after)
        or (around.committed and not never_succeeds)
    ):
        return
    if not never_succeeds:
        message = "no cut follows this repeat, so a later failure starts it again"
        yield Finding(call.place, message, severity=None if _is_meant_to_end(program, clause, last) else Severity.INFO)
    elif not _may_leave(program, around.after) and not is_caught(clause, call):
        yield Finding(call.place, "nothing ends this repeat: no cut, throw or halt follows it")


def _is_meant_to_end(program: Program, clause: NormalClause, last: Goal) -> bool:
    """Whether it ends on a test and hands nothing back, as a generator would, and no caller cuts in its place."""
    predicate = program.predicate(clause.key) if clause.key else None
    if predicate is None or type(last) is not Call or last.name not in ("==", "=", "=:="):
        return False
    calls = program.callers(predicate)
    is_cut_by_callers = bool(calls) and all(surroundings(program, *each).committed for each in calls)
    return not is_cut_by_callers and variable_keys(last.node).isdisjoint(variable_keys(*clause.args))


def _is_way_out(call: Call) -> bool:
    signature = call.builtin.signature if call.builtin else None
    leaves = signature is not None and bool(signature.effects & (Effect.THROWS | Effect.HALTS))
    return leaves or call.name in _WAYS_OUT or call.name.endswith("_error")


def _may_leave(program: Program, goals: tuple[Goal, ...]) -> bool:
    pending, seen = list(goals), set()
    for goal in pending:
        for part in walk(goal):
            if type(part) is Opaque or (type(part) is Call and _is_way_out(part)):
                return True
            if type(part) is Call and part.builtin is None and part.key not in seen:
                seen.add(part.key)
                callee = program.callee(part)
                if callee is None or len(seen) > _MOST_FOLLOWED:
                    return True
                pending += [each.body for each in callee.clauses if each.calls]
    return False

"""Reads the counters and base cases of a recursive clause from its text, for messages and fixes."""

from __future__ import annotations

from itertools import groupby
from typing import NamedTuple

from plint.analysis.program.goals import Call, NormalClause
from plint.analysis.program.paths import calls_in, surroundings
from plint.analysis.program.program import Program
from plint.analysis.termination.descent import RecursiveCall
from plint.grammar.matching import VariableKey, can_match, identical, variable_key, variable_keys
from plint.grammar.syntax import Compound, Node, Number, Variable, variables

_MOST_CLAUSES = 20
_TESTS = frozenset({"<", ">", "=<", ">=", "=:=", "=\\=", "==", "\\==", "\\=", "#<", "#>", "#=<", "#>=", "#\\="})


class Counter(NamedTuple):
    """A variable of the head from which a goal computes a value that the recursive call gets."""

    variable: Variable
    goal: Call
    rises: bool


def assignment(call: Call) -> tuple[VariableKey, Node] | None:
    """The variable that the call computes, and the expression that it gets."""
    match call.name, call.args:
        case ("is" | "#=", (Variable() as result, value)) | ("#=", (value, Variable() as result)) if call.builtin:
            return variable_key(result), value
    return None


def counters(program: Program, recursion: RecursiveCall) -> list[Counter]:
    """Those on which the choice of a clause depends, and so no accumulators."""
    clause, call = recursion
    earlier = calls_in(surroundings(program, clause, call).before)
    computed = {found[0]: (goal, found[1]) for goal in earlier if (found := assignment(goal))}
    found_counters = []
    for position, argument in enumerate(call.args):
        for goal, value in [computed[key] for each in variables(argument) if (key := variable_key(each)) in computed]:
            used = variable_keys(value)
            # The same position in the head is the likeliest source.
            heads = [each for part in (*clause.args[position : position + 1], *clause.args) for each in variables(part)]
            source = next((each for each in heads if variable_key(each) in used), None)
            if source and (_is_tested(clause, variable_keys(argument, source)) or _decides(program, call, position)):
                found_counters.append(Counter(source, goal, _rises(value)))
    return found_counters


def _is_tested(clause: NormalClause, keys: set[VariableKey]) -> bool:
    with_number = [call for call in clause.calls if call.name in ("is", "=") and Number in map(type, call.args)]
    tests = [*with_number, *[call for call in clause.calls if call.name in _TESTS]]
    return any(keys & variable_keys(*call.args) for call in tests)


def _decides(program: Program, call: Call, position: int) -> bool:
    """Whether some clause is for certain numbers there: by a constant, a test, or an equal input."""
    callee = program.callee(call)
    for clause in callee.clauses[:_MOST_CLAUSES] if callee else ():
        own, others = clause.args[position], [each for at, each in enumerate(clause.args[:-1]) if at != position]
        keys = variable_keys(own)
        is_base = not any(each.key == call.key for each in clause.calls)
        is_repeated = is_base and (
            bool(keys & variable_keys(*others)) or (len(clause.args) == 2 and identical(*clause.args))
        )
        if type(own) is Number or is_repeated or _is_tested(clause, keys):
            return True
    return False


def _rises(value: Node) -> bool:
    if type(value) is not Compound or len(value.args) != 2 or value.name not in ("+", "-", "*"):
        return False
    step = value.args[1]
    return (value.name != "-") != (type(step) is Number and step.value < 0)


def base_cases_of(program: Program, clause: NormalClause) -> list[NormalClause]:
    """The clauses that end the recursion, among those whose head can match what this clause's head does."""
    predicate = program.predicate(clause.key) if clause.key else None
    if predicate is None:
        return []
    keys, inputs = program.component_keys(predicate).keys, slice(0, max(1, predicate.arity - 1))
    return [
        other
        for other in predicate.clauses[:_MOST_CLAUSES]
        if not any(call.key in keys for call in other.calls) and can_match(other.args[inputs], clause.args[inputs])
    ]


def base_cases_below(program: Program, clause: NormalClause) -> tuple[NormalClause, ...]:
    """The first stretch of clauses after this one that do not call its predicate again."""
    predicate = program.predicate(clause.key) if clause.key else None
    if predicate is None:
        return ()
    keys, start = program.component_keys(predicate).keys, predicate.clauses.index(clause)
    following = predicate.clauses[start + 1 : start + _MOST_CLAUSES]
    stretches = groupby(following, lambda each: any(call.key in keys for call in each.calls))
    return next((tuple(stretch) for is_recursive, stretch in stretches if not is_recursive), ())

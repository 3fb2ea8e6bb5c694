"""Reads the counters and base cases of a recursive clause from its text, for messages and fixes."""

from __future__ import annotations

from itertools import groupby
from typing import NamedTuple

from plint.analysis.program.goals import Call, NormalClause
from plint.analysis.program.paths import calls_in, surroundings
from plint.analysis.program.predicates import Component
from plint.analysis.program.program import Program
from plint.analysis.termination.descent import RecursiveCall, recursive_calls
from plint.grammar.matching import VariableKey, can_match, identical, variable_key, variable_keys
from plint.grammar.syntax import Compound, Node, Number, Variable, subterms, variables

_MOST_CLAUSES = 20
_TESTS = frozenset({"<", ">", "=<", ">=", "=:=", "=\\=", "==", "\\==", "\\=", "#<", "#>", "#=<", "#>=", "#\\="})
_ORDERINGS = ("<", "=<", ">", ">=")
_PLAIN_GOALS = frozenset({"=", "true", "write", "writeln", "print", "nl", "append", "member", "select", "length"})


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


class _Bound(NamedTuple):
    """A test that stops a counter. The limit is the argument at `limit`, which is passed on unchanged, or a number."""

    position: int
    rises: bool
    limit: int | None


def counts_to_a_bound(program: Program, component: Component) -> bool:
    """Whether every round moves the same counter towards a limit that it has been compared with.

    Not if it may pass a base case on its way, and then raise an error such as a division by zero.
    """
    common: set[_Bound] | None = None
    for recursion in recursive_calls(program, component) if len(component.predicates) == 1 else ():
        common = _bounds(program, recursion) if common is None else common & _bounds(program, recursion)
        if not common:
            return False
    return bool(common)


def _bounds(program: Program, recursion: RecursiveCall) -> set[_Bound]:
    clause, call = recursion
    around = surroundings(program, clause, call)
    passed = [goal for goal in around.before if type(goal) is Call and goal.builtin]
    computed = {found[0]: found[1] for goal in passed if goal.name == "is" and (found := assignment(goal))}
    refuted = [goal for goal in around.refuted if type(goal) is Call and goal.builtin]
    ordered = [_in_order(goal, True) for goal in passed if goal.name in _ORDERINGS]
    ordered += [_in_order(goal, False) for goal in refuted if goal.name in _ORDERINGS]
    found_bounds = set()
    for position, (old, new) in enumerate(zip(clause.args, call.args, strict=True)):
        value = computed.get(variable_key(new)) if type(new) is Variable and type(old) is Variable else None
        if not (type(value) is Compound and value.name in ("+", "-") and len(value.args) == 2):
            continue
        if not identical(value.args[0], old) or type(step := value.args[1]) is not Number or not step.value > 0:
            continue
        rises = value.name == "+"
        for lower, upper, is_strict in ordered:
            counter, limit = (lower, upper) if rises else (upper, lower)
            if not (identical(counter, old) or identical(counter, new)):
                continue
            kept = [
                at for at, each in enumerate(clause.args) if identical(each, limit) and identical(call.args[at], limit)
            ]
            for bound in [_Bound(position, rises, at) for at in ([None] if type(limit) is Number else kept)]:
                if _only_adds(clause) or (is_strict and _stops_at_the_base(program, clause, bound, limit)):
                    found_bounds.add(bound)
    return found_bounds


def _in_order(comparison: Call, holds: bool) -> tuple[Node, Node, bool]:
    """The lower side, the upper one, and whether they must differ."""
    left, right = comparison.args
    is_strict = (comparison.name in ("<", ">")) == holds
    return (left, right, is_strict) if (comparison.name in ("<", "=<")) == holds else (right, left, is_strict)


def _stops_at_the_base(program: Program, clause: NormalClause, bound: _Bound, limit: Node) -> bool:
    """Whether each base case is for the limit itself."""
    bases = base_cases_of(program, clause)
    return all(
        identical(each.args[bound.position], limit if bound.limit is None else each.args[bound.limit]) for each in bases
    )


def _only_adds(clause: NormalClause) -> bool:
    """Whether no goal but its recursive calls could raise an error of evaluation."""
    for call in clause.calls:
        if call.key != clause.key and not (call.builtin and call.name in _PLAIN_GOALS):
            parts = [part for each in call.args for part in subterms(each) if type(part) is Compound]
            is_arithmetic = call.builtin is not None and (call.name == "is" or call.name in _TESTS)
            if not is_arithmetic or any(part.name not in ("+", "-", "*") for part in parts):
                return False
    return True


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

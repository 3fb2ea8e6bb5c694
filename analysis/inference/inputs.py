"""The arguments that must be bound: where a built-in needs a variable, and what that asks of a predicate's callers."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

from plint.analysis.inference.builtin_modes import ENUMERATORS, FUNCTIONS, INPUTS, INSPECTS, builtin_indicator
from plint.analysis.inference.instantiation import BOUND, State, flow, unbound_if
from plint.analysis.inference.sizes import drivers
from plint.analysis.program.goals import Call, NormalClause, Sign
from plint.analysis.program.predicates import Predicate
from plint.grammar.matching import variable_key, variable_keys
from plint.grammar.syntax import Compound, Node, Variable, variables
from plint.project.outline import Kind

if TYPE_CHECKING:
    from plint.analysis.program.program import Program

# How many calls deep the summaries look. Counting down also ends them on a recursion.
_DEPTH = 3
_MOST_CLAUSES = 200


class Need(NamedTuple):
    """The call raises an instantiation error if all these variables are unbound."""

    call: Call
    variables: tuple[Variable, ...]
    states: list[State]


def positions(mask: int) -> list[int]:
    return [position for position in range(mask.bit_length()) if mask >> position & 1]


def needs(program: Program, clause: NormalClause) -> Iterator[Need]:
    """Those that the clause does not meet by itself."""
    for call in clause.calls:
        wanted = INPUTS.get((call.name, len(call.args)))
        if wanted is None or call.builtin is None:
            continue
        states = flow(program, clause)
        if not states.before.get(call):
            continue
        groups: list[tuple[Variable, ...]]
        if wanted.evaluated:
            evaluated = {
                variable_key(each): each for at in wanted.evaluated for each in _evaluated(call.args[at])[::-1]
            }
            groups = [(each,) for each in sorted(evaluated.values(), key=lambda variable: variable.start)]
        else:
            groups = [()]
            for alternative in wanted.alternatives:
                choices = [argument for at in alternative if type(argument := call.args[at]) is Variable]
                groups = [group if choice in group else (*group, choice) for group in groups for choice in choices]
        for group in groups:
            group_states = [states.state(call, variable) for variable in group]
            if BOUND not in group_states:
                yield Need(call, group, group_states)


def _evaluated(expression: Node) -> list[Variable]:
    found, pending = [], [expression]
    while pending:
        node = pending.pop()
        if type(node) is Variable:
            found.append(node)
        elif type(node) is Compound and node.name != ".":
            pending += node.args[::-1]
    return found


def required(program: Program, predicate: Predicate, depth: int = _DEPTH) -> int:
    """A bit for each argument that, left unbound on its own, can raise an instantiation error."""
    return program.fact(_required, predicate, depth)


def _required(program: Program, predicate: Predicate, depth: int) -> int:
    mask = 0
    for clause in predicate.clauses[:_MOST_CLAUSES]:
        if not clause.calls:
            continue
        states = [need.states[0] for need in needs(program, clause) if len(need.states) == 1]
        for call in clause.calls if depth else ():
            if flow(program, clause).before.get(call) and (callee := program.callee(call)):
                wanted = positions(required(program, callee, depth - 1))
                states += [flow(program, clause).state(call, call.args[at]) for at in wanted]
        for state in states:
            for head in unbound_if(program, state):
                mask |= head if head.bit_count() == 1 else 0
    return mask


def inspected_by(program: Program, call: Call, depth: int = _DEPTH) -> list[int]:
    """The positions in which the call may need some part bound. This errs towards yes, so only a run can confirm it."""
    if callee := program.callee(call):
        return positions(program.fact(_inspected, callee, depth)) if depth else []
    indicator = builtin_indicator(call)
    if indicator in INSPECTS:
        return list(INSPECTS[indicator])
    return (
        list(INPUTS[indicator].alternatives[0])
        if indicator in INPUTS and len(INPUTS[indicator].alternatives) == 1
        else []
    )


def _inspected(program: Program, predicate: Predicate, depth: int) -> int:
    mask = drivers(program, predicate) & 1
    for clause in predicate.clauses[:_MOST_CLAUSES]:
        for call in clause.calls:
            states = flow(program, clause).before.get(call)
            for position in inspected_by(program, call, depth - 1) if states else ():
                for key in variable_keys(call.args[position]):
                    for opening in states.get(key, ()) if states else ():
                        mask |= max(opening.head, 0)
    return mask


def enumerable(program: Program, predicate: Predicate, depth: int = _DEPTH) -> int:
    """A bit for each argument that some clause could enumerate from facts."""
    return program.fact(_enumerable, predicate, depth)


def _enumerable(program: Program, predicate: Predicate, depth: int) -> int:
    mask = (1 << predicate.arity) - 1 if predicate.dynamic else 0
    for clause in predicate.clauses[:_MOST_CLAUSES]:
        if clause.kind is Kind.FACT and not clause.source.variables and not _is_base_case(predicate):
            return (1 << predicate.arity) - 1
        for call in clause.calls:
            if call.sign is not Sign.POSITIVE:
                continue
            if callee := program.callee(call):
                given = positions(enumerable(program, callee, depth - 1)) if depth else []
            else:
                indicator = builtin_indicator(call)
                given = [ENUMERATORS[indicator]] if indicator in ENUMERATORS else []
            mask |= _head_positions(clause, [call.args[at] for at in given])
    return mask


def _is_base_case(predicate: Predicate) -> bool:
    """Whether its ground facts are the ends of a recursion over terms or numbers, rather than data."""
    rules = [clause for clause in predicate.clauses[-_MOST_CLAUSES:] if clause.calls]
    builds = any(type(argument) is Compound for clause in rules for argument in clause.args)
    return builds or any(call.name == "is" for clause in rules for call in clause.calls)


def computed(predicate: Predicate) -> int:
    """A bit for each argument that some clause computes, as with `is`."""
    mask = 0
    for clause in predicate.clauses[:_MOST_CLAUSES]:
        results = [
            call.args[FUNCTIONS[indicator]]
            for call in clause.calls
            if (indicator := builtin_indicator(call)) in FUNCTIONS and call.sign is Sign.POSITIVE
            if call.name != "is" or variable_keys(call.args[0]).isdisjoint(variable_keys(call.args[1]))
        ]
        mask |= _head_positions(clause, results)
    return mask


def _head_positions(clause: NormalClause, nodes: list[Node]) -> int:
    keys = {variable_key(variable) for node in nodes for variable in variables(node)}
    return sum(1 << at for at, arg in enumerate(clause.args) if type(arg) is Variable and variable_key(arg) in keys)

"""Goals that are terms at run time: closures, lambdas and grammar bodies."""

from __future__ import annotations

from plint.analysis.termination.symbolic.clauses import FAIL, TRUE, CallTerm, Goal, If, Obstacle, Primitive, Sequenced
from plint.analysis.termination.symbolic.notes import Notes
from plint.analysis.termination.symbolic.states import ENDS, State
from plint.analysis.termination.symbolic.terms import (
    EMPTY_LIST,
    Term,
    list_parts,
    renumbered,
    shifted,
    variables,
)
from plint.analysis.termination.symbolic.translation import Procedures
from plint.grammar.terms import CONS, NIL, String

CONTROL = frozenset({(",", 3), (";", 3), ("|", 3), ("->", 3), ("*->", 3), ("\\+", 2), (":", 3), (">>", 3)})
_GRAMMAR_BODIES = frozenset({*CONTROL, (CONS, 3), (NIL, 1), ("{}", 2), ("!", 1)})


def called(goal: CallTerm, base: int, state: State, procedures: Procedures, notes: Notes) -> tuple[Goal, int]:
    """The goal that the term now stands for, and the number of its first variable. A cut in it stays inside."""
    closure, module = state.resolve(shifted(goal.closure, base)), goal.module
    extra = [state.resolve(shifted(each, base)) for each in goal.extra]
    has_module = True
    while not isinstance(closure, int) and (closure[0], len(closure)) == (":", 3):
        _, qualifier, closure = closure
        has_module = not isinstance(qualifier, int) and len(qualifier) == 1 and type(qualifier[0]) is str
        module = qualifier[0] if has_module else module
    if state.is_free(closure):
        return Primitive("$raise", ()), 0
    if isinstance(closure, int) and state.kind(closure) & ENDS:
        notes.assume("the goals that are passed in end")
        return Primitive("$anything", (closure, *extra)), 0
    if isinstance(closure, int) or not has_module:
        raise Obstacle("it calls a goal that is not known until it runs", goal.site)
    if (closure[0], len(closure)) == (">>", 3):
        return _applied(closure, extra, module, goal, state), 0
    term: Term
    if len(extra) == 2 and ((closure[0], len(closure)) in _GRAMMAR_BODIES or isinstance(closure[0], String)):
        term = ("call_dcg", closure, *extra)
    elif type(closure[0]) is not str:
        return Primitive("$raise", ()), 0
    else:
        term = (*closure, *extra)
    numbers: dict[int, int] = {}
    translated, count = procedures.goal(renumbered(term, numbers), module)
    start = state.allocate(count)
    state.bindings.update({start + number: variable for variable, number in numbers.items()})
    return If(translated, TRUE, FAIL, True, tuple(range(count))), start


def _applied(closure: tuple[Term, ...], extra: list[Term], module: str, goal: CallTerm, state: State) -> Goal:
    """A lambda is copied before each call, apart from the variables before its `/`."""
    parameters, shared = closure[1], EMPTY_LIST
    if not isinstance(parameters, int) and (parameters[0], len(parameters)) == ("/", 3):
        _, shared, parameters = parameters
    copy = state.copy_of(("lambda", shared, parameters, closure[2]))
    assert not isinstance(copy, int)
    formal, tail = list_parts(copy[2])
    if tail != EMPTY_LIST or len(formal) > len(extra):
        raise Obstacle("it calls a lambda whose parameters do not fit its arguments", goal.site)
    pairs = [*zip(variables(copy[1]), variables(shared), strict=True), *zip(formal, extra, strict=False)]
    body = CallTerm(copy[3], tuple(extra[len(formal) :]), module, goal.site)
    return Sequenced((*[Primitive("=", pair) for pair in pairs], body))

"""What a built-in does to a state, by its entry in the table of built-ins."""

from __future__ import annotations

from collections.abc import Sequence

from plint.analysis.termination.symbolic.clauses import Obstacle, Primitive
from plint.analysis.termination.symbolic.notes import Notes
from plint.analysis.termination.symbolic.states import (
    AN_INTEGER,
    ANY,
    EVALUABLE,
    GROUND,
    GROUND_TERM,
    INTEGER,
    RIGID,
    WHOLE,
    WHOLE_TERM,
    State,
)
from plint.analysis.termination.symbolic.terms import EMPTY_LIST, LIST_CELL, Term, list_parts
from plint.engine.systems.signatures import Determinism, Effect, Mode, Signature
from plint.engine.systems.types import Base, Functor, ListOf, OneOf, Type, TypeVariable, is_ground
from plint.project.names import indicator

_INTEGERS = (Base.INTEGER, Base.NONNEG, Base.CODE)


def run(goal: Primitive, args: Sequence[Term], state: State, notes: Notes) -> bool:
    signature, name = goal.signature, indicator(goal.name, len(args))
    if signature is None:
        raise Obstacle(f"plint does not know whether {name} ends", goal.site)
    if signature.effects & Effect.MUTATES:
        raise Obstacle(f"{name} changes a term in place", goal.site)
    state.follow_links()
    if not _ends(signature, args, state):
        raise Obstacle(f"{name} may have endless answers with the arguments that it gets", goal.site)
    fitting = [mode for mode in signature.modes if all(fits(state, *pair) for pair in zip(args, mode.call))]  # noqa: B905
    safe = [mode for mode in fitting if not mode.may_raise and all(state.is_free(args[at]) for at in mode.outputs)]
    leaves_constraints = bool(signature.effects & Effect.CONSTRAINS)
    stops = signature.effects & (Effect.THROWS | Effect.HALTS | Effect.CUTS)
    notes.may_raise |= bool(stops) or leaves_constraints or (signature.may_raise and not safe)
    if not signature.can_succeed:
        return False
    is_plain_output = not signature.effects & ~Effect.OUTPUT and not signature.calls
    if is_plain_output and any(mode.determinism is Determinism.DET and not mode.outputs for mode in safe):
        return True
    state.doubts += 1
    notes.builds_terms |= not all(state.kind(each) & GROUND for each in args)
    kinds = [_exit_kind(signature, fitting, at, state) for at in range(len(args))]
    for flow in signature.flows:
        if all((state.kind(args[at]) | kinds[at]) & GROUND for at in flow.sources):
            kinds[flow.target] |= GROUND_TERM
        elif state.skeleton == WHOLE_TERM:
            state.links += ((tuple([args[at] for at in flow.sources]), args[flow.target]),)
    if not all((state.kind(each) & GROUND) or kind & WHOLE for each, kind in zip(args, kinds, strict=True)):
        notes.meet_fractions()
    state.sizes += tuple([(relation, tuple(args)) for relation in signature.sizes])
    return all([state.mark(each, kind) for each, kind in zip(args, kinds, strict=True)])  # noqa: C419


def _ends(signature: Signature, args: Sequence[Term], state: State) -> bool:
    endless = [mode for mode in signature.modes if not mode.terminates]
    if not endless:
        return True
    # An endless mode that asks for a certain atom, such as `inf`, is not ruled out by arguments that are bound.
    if any(isinstance(each, Functor | OneOf) and is_ground(each) for mode in endless for each in mode.call):
        return any(m.terminates and all(map(fits, [state] * len(args), args, m.call)) for m in signature.modes)
    return any(m.terminates and all(map(_is_bound_for, [state] * len(args), args, m.call)) for m in signature.modes)


def _is_bound_for(state: State, term: Term, type_: Type) -> bool:
    """Whether no further binding can decide if the term is of the type."""
    if isinstance(type_, ListOf) and (type_.element is Base.ANY or isinstance(type_.element, TypeVariable)):
        return bool(state.kind(list_parts(term)[1]) & RIGID)
    return fits(state, term, type_) or (type_ is not Base.VAR and bool(state.kind(term) & GROUND))


def fits(state: State, term: Term, type_: Type) -> bool:
    """Whether the term is sure to be of the type."""
    kind = state.kind(term)
    match type_:
        case Base.ANY | TypeVariable():
            return True
        case Base.VAR:
            return state.is_free(term)
        case Base.NONVAR:
            return not isinstance(term, int) or bool(kind & RIGID)
        case Base.GROUND:
            return bool(kind & GROUND)
        case Base.EVALUABLE:
            return bool(kind & EVALUABLE)
        case Base.INTEGER | Base.NUMBER | Base.RATIONAL | Base.FD:
            return bool(kind & INTEGER)
        case OneOf(alternatives):
            return any(fits(state, term, each) for each in alternatives)
        case ListOf(element):
            items, tail = list_parts(term)
            return tail == EMPTY_LIST and all(fits(state, item, element) for item in items)
    if isinstance(term, int):
        return type_ is Base.ATOMIC and bool(kind & INTEGER)
    if isinstance(type_, Functor):
        is_same = term[0] == type_.name and len(term) - 1 == len(type_.arguments)
        return is_same and all(map(fits, [state] * len(term), term[1:], type_.arguments))
    if type_ in (Base.ATOM, Base.ATOMIC) and len(term) == 1:
        return type(term[0]) is str or (type_ is Base.ATOMIC and type(term[0]) is int)
    return type_ is Base.NONNEG and type(term[0]) is int and term[0] >= 0


def _exit_kind(signature: Signature, fitting: Sequence[Mode], at: int, state: State) -> int:
    """What all modes promise of an argument, together with what any mode that surely fits does."""
    common = AN_INTEGER
    for mode in signature.modes:
        if mode.determinism is not Determinism.FAILURE:
            common &= _kind_of(mode.call[at], state) | _kind_of(mode.exit[at], state)
    for mode in fitting:
        common |= _kind_of(mode.exit[at], state)
    return common


def _kind_of(type_: Type, state: State) -> int:
    if type_ in _INTEGERS:
        return AN_INTEGER
    if is_ground(type_):
        return GROUND_TERM | WHOLE if isinstance(type_, ListOf) and type_.element in _INTEGERS else GROUND_TERM
    return RIGID if isinstance(type_, ListOf) and not state.skeleton.has(LIST_CELL, 1) else ANY

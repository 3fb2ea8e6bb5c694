"""What a built-in that calls no goal does to a state. Each gives one state that covers all its answers, or fails.

A built-in whose outcome is not recorded exactly raises the state's `doubts`, and one that may raise an error or halt
says so in its `Notes`. The commonest are written out here; the rest follow the table of built-ins.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any

from plint.analysis.termination.symbolic import functions, signatures
from plint.analysis.termination.symbolic.arithmetic import COMPARISONS, Test, evaluate, gives_integer
from plint.analysis.termination.symbolic.clauses import Obstacle, Primitive
from plint.analysis.termination.symbolic.notes import Integers, Notes
from plint.analysis.termination.symbolic.states import (
    AN_INTEGER,
    ANY,
    ENDS,
    EVALUABLE,
    GROUND,
    GROUND_TERM,
    INTEGER,
    RIGID,
    WHOLE,
    Exclusion,
    State,
)
from plint.analysis.termination.symbolic.terms import (
    EMPTY_LIST,
    EmptyCompound,
    Real,
    Term,
    integer_of,
    list_parts,
    make_list,
    number,
    shifted,
    variables,
)
from plint.engine.systems.types import parse_type
from plint.grammar.terms import CONS, String

# None leaves the call to the table.
Handler = Callable[..., bool | None]
_HANDLERS: dict[tuple[str, int], Handler] = {}
_CHECKED_TYPES = frozenset({"atom", "atomic", "ground", "integer", "list", "nonneg", "nonvar", "number", "var"})
_SMALL = 1 << 60
_HARMLESS_FORMAT = re.compile(r"(?:[^~]|~[wpqadn~])*")


def run(goal: Primitive, base: int, state: State, notes: Notes) -> bool:
    """False if it has no answer."""
    if goal.name == "=" and len(goal.args) == 2:
        return state.unify(shifted(goal.args[0], base), shifted(goal.args[1], base))
    # Nearly all arithmetic of a sample's run is on known integers, for which no term has to be built.
    is_arithmetic = len(goal.args) == 2 and (goal.name == "is" or goal.name in COMPARISONS)
    if is_arithmetic and (right := _small_integer(goal.args[1], base, state)) is not None:
        if goal.name == "is":
            return state.unify(shifted(goal.args[0], base), (right,))
        if (left := _small_integer(goal.args[0], base, state)) is not None:
            return COMPARISONS[goal.name](left, right)
    args = [state.resolve(shifted(each, base)) for each in goal.args]
    handler = _HANDLERS.get((goal.name, len(args))) or _HANDLERS.get((goal.name, -1))
    outcome = handler(state, notes, *args) if handler else None
    return signatures.run(goal, args, state, notes) if outcome is None else outcome


def _small_integer(term: Term, base: int, state: State) -> int | None:
    """The value of a clause's term that only adds and subtracts known integers."""
    if not isinstance(term, int) and len(term) == 3 and term[0] in ("+", "-"):
        left, right = _small_integer(term[1], base, state), _small_integer(term[2], base, state)
        return None if left is None or right is None else left + right if term[0] == "+" else left - right
    value = integer_of(state.walk(term + base) if isinstance(term, int) else term)
    return value if value is not None and -_SMALL < value < _SMALL else None


def _handles(name: str, arity: int) -> Callable[[Handler], Handler]:
    """An arity of -1 stands for any."""

    def register(handler: Handler) -> Handler:
        _HANDLERS[name, arity] = handler
        return handler

    return register


def _perhaps(state: State) -> bool:
    state.doubts += 1
    return True


def _has_free_variable(state: State, term: Term) -> bool:
    return any(map(state.is_free, variables(term)))


_HANDLERS["true", 0] = lambda *_: True
_HANDLERS["fail", 0] = _HANDLERS["false", 0] = lambda *_: False


@_handles("$raise", 0)
def _raise(_: State, notes: Notes) -> bool:
    notes.may_raise = True
    return False


@_handles("$undefined", 1)
def _undefined(_: State, notes: Notes, name: tuple[str]) -> bool:
    notes.assume(f"{name[0]} is not defined, so a call of it raises an error")
    notes.may_raise = True
    return False


@_handles("$anything", -1)
def _anything(state: State, notes: Notes, *terms: Term) -> bool:
    notes.may_raise = notes.builds_terms = True
    notes.meet_fractions()
    state.blur(terms)
    return _perhaps(state)


@_handles("$qualify", 3)
def _qualify(state: State, notes: Notes, module: Term, goal: Term, qualified: Term) -> bool:
    if isinstance(goal, int) and goal in state.kinds:
        # It may have a module already.
        notes.builds_terms = True
        kind = state.kinds[goal] & (GROUND_TERM | ENDS)
        return state.unify(qualified, state.unknown(kind if kind & GROUND else kind & ENDS)) and _perhaps(state)
    is_qualified = not isinstance(goal, int) and goal[0] == ":" and len(goal) == 3
    return state.unify(qualified, goal if is_qualified else (":", module, goal))


@_handles("$group", -1)
def _group(state: State, _: Notes, found: Term, result: Term, *grouping: Term) -> bool:
    """What `bagof/3` and `setof/3` make of the list that `findall/3` would give."""
    if found == EMPTY_LIST:
        return False
    state.blur(grouping)
    return state.mark(result, state.kind(found) & (GROUND_TERM | WHOLE)) and _perhaps(state)


@_handles("$expect_integer", 1)
def _expect_integer(state: State, notes: Notes, term: Term) -> bool:
    if state.kind(term) & INTEGER:
        return True
    notes.may_raise = True
    return not state.is_free(term) and state.mark(term, AN_INTEGER)


@_handles("$expect_list", 1)
def _expect_list(state: State, notes: Notes, term: Term) -> bool:
    """Raises unless it is a list or a partial list."""
    tail = list_parts(term)[1]
    notes.may_raise |= tail != EMPTY_LIST and not state.is_free(tail)
    return tail == EMPTY_LIST or isinstance(tail, int)


@_handles("$expect_cell", 1)
def _expect_cell(state: State, notes: Notes, term: Term) -> bool:
    """Raises unless it starts as a list does."""
    return bool(list_parts(term)[0]) or bool(_expect_list(state, notes, term))


@_handles("$needs_list", 1)
def _needs_list(state: State, _: Notes, term: Term) -> bool:
    if not state.kind(list_parts(term)[1]) & RIGID:
        raise Obstacle("a list without an end may be reversed")
    return True


@_handles("$is_infinite", 1)
def _is_infinite(state: State, notes: Notes, term: Term) -> bool:
    if not isinstance(term, int):
        return term in (("inf",), ("infinite",))
    if state.is_free(term) or state.kind(term) & INTEGER:
        return False
    return not notes.is_whole(state.kind(term)) and state.mark(term, GROUND_TERM) and _perhaps(state)


def _evaluated(state: State, notes: Notes, term: Term) -> bool | None:
    """Whether the expression gives an integer. None if it is sure to raise an error."""
    kind = state.kind(term)
    notes.may_raise |= not kind & EVALUABLE and evaluate(term) is None
    if _has_free_variable(state, term):
        return None
    state.mark(term, GROUND_TERM)
    return notes.is_whole(kind)


@_handles("is", 2)
def _is(state: State, notes: Notes, result: Term, expression: Term) -> bool:
    value = evaluate(expression)
    if value is not None:
        return state.unify(result, number(value))
    is_whole = _evaluated(state, notes, expression)
    if is_whole is None:
        return False
    if is_whole and state.kind(result) & INTEGER:
        state.tests += (Test("=:=", result, expression),)
        return True
    is_integer = is_whole or (gives_integer(expression) and notes.integers is not Integers.IGNORED)
    notes.builds_terms = True
    found = state.unknown(AN_INTEGER if is_integer else GROUND_TERM)
    if is_whole:
        state.tests += (Test("is", found, expression),)
    state.doubts += not (is_whole and state.is_free(result))
    return state.unify(result, found)


def _comparison(relation: str) -> Handler:
    def compare(state: State, notes: Notes, left: Term, right: Term) -> bool:
        values = evaluate(left), evaluate(right)
        if None not in values:
            return COMPARISONS[relation](*values)
        are_whole = _evaluated(state, notes, left), _evaluated(state, notes, right)
        if all(are_whole):
            state.tests += (Test(relation, left, right),)
            return True
        return None not in are_whole and _perhaps(state)

    return compare


_HANDLERS.update({(relation, 2): _comparison(relation) for relation in COMPARISONS})


@_handles("==", 2)
def _identical(state: State, _: Notes, left: Term, right: Term) -> bool:
    if left == right:
        return True
    is_ground = state.kind(left) & state.kind(right) & GROUND
    free = [each for each in variables(left, right) if state.is_free(each)]
    # Terms that are identical unify without binding anything.
    if not state.unify(left, right) or any(each in state.bindings or each in state.kinds for each in free):
        return False
    return bool(is_ground) or _perhaps(state)


def _different(test: Handler) -> Handler:
    def differ(state: State, notes: Notes, left: Term, right: Term) -> bool:
        trial = state.copy()
        if not test(trial, notes, left, right):
            return True
        if trial.doubts > state.doubts:
            return _perhaps(state)
        if trial.narrowings == state.narrowings:
            return False
        if state.kind(left) & state.kind(right) & INTEGER:
            state.tests += (Test("=\\=", left, right),)
            return True
        unknown = tuple([each for each in variables(left, right) if each in state.kinds])
        state.exclusions += (Exclusion(unknown, tuple(map(trial.resolve, unknown)), ()),)
        return _perhaps(state)

    return differ


_HANDLERS["\\==", 2] = _different(_identical)
_HANDLERS["\\=", 2] = _different(lambda state, _, left, right: state.unify(left, right))


@_handles("var", 1)
def _var(state: State, _: Notes, term: Term) -> bool:
    return state.is_free(term) or (isinstance(term, int) and not state.kind(term) & RIGID and _perhaps(state))


@_handles("nonvar", 1)
def _nonvar(state: State, _: Notes, term: Term) -> bool:
    return not isinstance(term, int) or (not state.is_free(term) and bool(state.kind(term) & RIGID or _perhaps(state)))


@_handles("ground", 1)
def _ground(state: State, _: Notes, term: Term) -> bool:
    if state.kind(term) & GROUND:
        return True
    return not _has_free_variable(state, term) and state.mark(term, GROUND_TERM) and _perhaps(state)


@_handles("is_list", 1)
def _is_list(state: State, _: Notes, term: Term) -> bool:
    tail = list_parts(term)[1]
    if not isinstance(tail, int) or state.is_free(tail):
        return tail == EMPTY_LIST
    return state.mark(tail, ANY if state.skeleton.has((CONS, 2), 1) else RIGID) and _perhaps(state)


def _type_test(holds: Callable[[Any, bool], bool], kind: int) -> Handler:
    """`holds` is given a term's name and whether it is compound. A term that passes is of the kind."""

    def test(state: State, _: Notes, term: Term) -> bool:
        if not isinstance(term, int):
            return holds(term[0], len(term) > 1 or isinstance(term[0], EmptyCompound))
        if state.kind(term) & INTEGER:
            return holds(0, False)
        return not state.is_free(term) and state.mark(term, kind) and _perhaps(state)

    return test


_HANDLERS["integer", 1] = _type_test(lambda name, _: type(name) is int, AN_INTEGER)
_HANDLERS["number", 1] = _type_test(lambda name, _: isinstance(name, int | Real), GROUND_TERM)
_HANDLERS["float", 1] = _type_test(lambda name, _: isinstance(name, Real) and name.is_float, GROUND_TERM)
_HANDLERS["atomic", 1] = _type_test(lambda _, is_compound: not is_compound, GROUND_TERM)
_HANDLERS["string", 1] = _type_test(lambda name, _: isinstance(name, String), GROUND_TERM)
_HANDLERS["compound", 1] = _type_test(lambda _, is_compound: is_compound, ANY)
_ATOM = _type_test(lambda name, is_compound: type(name) is str and not is_compound, GROUND_TERM)


@_handles("atom", 1)
def _atom(state: State, notes: Notes, term: Term) -> bool | None:
    # Whether `[]` is an atom depends on the system.
    return _perhaps(state) if term == EMPTY_LIST else _ATOM(state, notes, term)


@_handles("functor", 3)
def _functor(state: State, _: Notes, term: Term, name: Term, arity: Term) -> bool | None:
    if isinstance(term, int) or isinstance(term[0], EmptyCompound) or term[0] == CONS:
        return None
    return state.unify(name, term[:1]) and state.unify(arity, (len(term) - 1,))


@_handles("arg", 3)
def _arg(state: State, _: Notes, position: Term, term: Term, argument: Term) -> bool | None:
    at = integer_of(position)
    if at is None or isinstance(term, int) or not 0 < at < len(term):
        return None
    return state.unify(argument, term[at])


@_handles("=..", 2)
def _univ(state: State, notes: Notes, term: Term, parts: Term) -> bool | None:
    items, tail = list_parts(parts)
    if not isinstance(term, int) and type(term[0]) is str and term[0] != CONS and state.is_free(parts):
        return state.unify(parts, make_list([term[:1], *term[1:]]))
    name = items[0] if items and tail == EMPTY_LIST else 0
    if isinstance(name, int) or len(name) > 1 or type(name[0]) is not str or name[0] in (".", CONS):
        return None
    notes.meet_fractions()
    return state.unify(term, (name[0], *items[1:]))


@_handles("dif", 2)
def _dif(state: State, _: Notes, left: Term, right: Term) -> bool | None:
    if left == right:
        return False
    return None if state.copy().unify(left, right) else True


@_handles("must_be", 2)
def _must_be(state: State, _: Notes, type_: Term, term: Term) -> bool | None:
    name = None if isinstance(type_, int) or len(type_) > 1 else type_[0]
    return True if name in _CHECKED_TYPES and signatures.fits(state, term, parse_type(name)) else None


def _function(function: Callable[..., Term]) -> Handler:
    def apply(state: State, notes: Notes, *args: Term) -> bool | None:
        notes.meet_fractions()
        try:
            return state.unify(args[-1], function(*args[:-1])) if state.is_free(args[-1]) else None
        except functions.Unknown:
            return None

    return apply


def _test(test: Callable[..., bool]) -> Handler:
    def apply(_: State, __: Notes, *args: Term) -> bool | None:
        try:
            return test(*args)
        except functions.Unknown:
            return None

    return apply


_HANDLERS.update({name: _function(each) for name, each in functions.FUNCTIONS.items()})
_HANDLERS.update({name: _test(each) for name, each in functions.TESTS.items()})


@_handles("format", 1)
@_handles("format", 2)
def _format(state: State, _: Notes, text: Term, arguments: Term = EMPTY_LIST) -> bool | None:
    """The plain uses, which cannot raise an error."""
    name = None if isinstance(text, int) or len(text) > 1 else text[0]
    name = name.text if isinstance(name, String) else name
    items, tail = list_parts(arguments)
    if not isinstance(name, str) or not _HARMLESS_FORMAT.fullmatch(name) or tail != EMPTY_LIST:
        return None
    directives = [each for each in re.findall("~(.)", name) if each not in "n~"]
    if len(directives) != len(items):
        return None
    for directive, item in zip(directives, items, strict=True):
        is_atomic = not isinstance(item, int) and len(item) == 1
        if directive in "ad" and not (state.kind(item) & INTEGER or (directive == "a" and is_atomic)):
            return None
    return True

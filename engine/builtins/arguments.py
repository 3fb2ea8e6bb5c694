"""Converters for the arguments of built-ins, beyond the basic ones in `registry`, and builders for their results."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from typing import Any, Final, TypeAlias, TypeVar

from plint.engine.bindings import unify
from plint.engine.clock import clock
from plint.engine.errors import domain_error, instantiation_error, type_error
from plint.engine.registry import Solutions, bound, integer, list_prefix, proper_list
from plint.engine.run import current_run
from plint.grammar.terms import CONS, DICT, NIL, String, Term, Var, deref
from plint.grammar.writer import number_text

Number: TypeAlias = int | float | Fraction
Value = TypeVar("Value")

NUMBER_TYPES: Final = frozenset({int, float, Fraction})
MAX_CODE: Final = 0x10FFFF
CELL_BYTES: Final = 130
# Work on less than this is not worth a look at the clock.
_LONG: Final = 1000


def spend(cells: int) -> None:
    """Holds the building or the walking of a long list to the budgets. Ten cells count as one step."""
    if cells > _LONG:
        clock.reserve(cells * CELL_BYTES)
        clock.charge(cells // 10)
    else:
        clock.count_cells(cells)


def spend_text(characters: int) -> None:
    if characters > 100 * _LONG:
        clock.reserve(4 * characters)
        clock.charge(characters // 1000)


def new_list(items: Sequence[Any], tail: Term = NIL) -> Term:
    spend(len(items))
    for item in reversed(items):
        tail = [CONS, item, tail]
    return tail


def items_of(term: Term) -> list[Any]:
    items = proper_list(term)
    spend(len(items))
    return items


def each(pattern: Term, candidates: Iterable[Term]) -> Solutions:
    """Unifies the pattern with one candidate after another, and leaves no choice point at the last."""
    previous = None
    for candidate in candidates:
        if previous is not None:
            yield unify(pattern, previous)
        previous = candidate
    return previous is not None and unify(pattern, previous)


def optional(convert: Callable[[Term], Value]) -> Callable[[Term], Value | Var]:
    """The converter for an argument that may also be unbound."""
    return lambda term: term if isinstance(term, Var) else convert(term)


def number(term: Any) -> Number:
    if type(term) not in NUMBER_TYPES:
        raise type_error("number", bound(term))
    return term  # type: ignore[no-any-return]


def count(term: Term) -> int:
    if (value := integer(term)) < 0:
        raise domain_error("not_less_than_zero", term)
    return value


def boolean(term: Term) -> bool:
    if term in ("true", "on"):
        return True
    if term in ("false", "off"):
        return False
    raise type_error("bool", bound(term))


def character_code(term: Term) -> int:
    if not 0 <= (code := integer(term)) <= MAX_CODE:
        raise type_error("character_code", term)
    return code


def character(term: Term) -> str:
    """A character, its code, or a string of one."""
    if type(term) is int and 0 <= term <= MAX_CODE:
        return chr(term)
    spelt = term.text if type(term) is String else term
    if type(spelt) is not str or len(spelt) != 1:
        raise type_error("character", bound(term))
    return spelt


def atomic_text(term: Any) -> str | None:
    """The text of an atom, a string or a number."""
    kind = type(term)
    if kind is str:
        return term  # type: ignore[no-any-return]
    if kind is String:
        return term.text  # type: ignore[no-any-return]
    if term is NIL and current_run().is_strict:
        return "[]"
    return number_text(term) if kind in NUMBER_TYPES else None


def atomic(expected: str) -> Callable[[Term], str]:
    """The converter to `atomic_text`, whose error names the `expected` type."""

    def convert(term: Term) -> str:
        spelt = atomic_text(term)
        if spelt is None:
            raise type_error("atom" if term is NIL and expected == "atomic" else expected, bound(term))
        return spelt

    return convert


def spelling(term: Term, expected: str = "list") -> str:
    """The text of a string, or of a list of codes or of characters."""
    if type(term) is String:
        return term.text
    items, tail = list_prefix(term)
    spend(len(items))
    if tail is not NIL:
        raise instantiation_error() if isinstance(tail, Var) else type_error(expected, term)
    if items and type(items[0]) is str and len(items[0]) == 1:
        for item in items:
            if type(item) is not str or len(item) != 1:
                raise type_error("character", bound(item))
        return "".join(items)
    for item in items:
        if type(item) is not int or not 0 <= item <= MAX_CODE:
            raise type_error("character_code", bound(item))
    return "".join(map(chr, items))


def text(term: Term) -> str:
    """An atom, a string, or a list of codes or of characters."""
    return term if type(term) is str else spelling(term, "text")


def text_or_number(term: Term) -> str:
    spelt = atomic_text(term)
    return spelling(term, "text") if spelt is None else spelt


def codes_of(spelt: str, tail: Term = NIL) -> Term:
    clock.reserve(len(spelt) * CELL_BYTES)
    return new_list(list(map(ord, spelt)), tail)


def chars_of(spelt: str, tail: Term = NIL) -> Term:
    return new_list(spelt, tail)


def options(term: Term) -> dict[str, Term]:
    """`name(Value)`, `name = Value`, or a switch alone for `name(true)`. The last of a name counts."""
    if type(term) is list and term[0] == DICT:
        return dict(zip(term[2::2], map(deref, term[3::2]), strict=True))
    found: dict[str, Term] = {}
    for option in proper_list(term):
        match bound(option):
            case ["=", name, value] if type(deref(name)) is str:
                found[str(deref(name))] = deref(value)
            case [name, value]:
                found[name] = deref(value)
            case (
                "quoted"
                | "ignore_ops"
                | "numbervars"
                | "portray"
                | "cycles"
                | "fullstop"
                | "nl"
                | "singletons" as switch
            ):
                found[str(switch)] = "true"
            case _:
                raise type_error("option", option)
    return found

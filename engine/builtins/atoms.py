"""Measures, joins, splits and searches atoms and strings."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from typing import Any, TypeAlias

from plint.engine.bindings import unify
from plint.engine.builtins.arguments import (
    atomic,
    count,
    each,
    items_of,
    new_list,
    optional,
    spend,
    spend_text,
    text,
    text_or_number,
)
from plint.engine.errors import domain_error, instantiation_error
from plint.engine.registry import Solutions, anything, atom, builtin, integer, list_prefix, nondeterministic
from plint.engine.run import current_run
from plint.grammar.terms import NIL, String, Term, Var

# `str` makes an atom, and `String` a string.
Maker: TypeAlias = Callable[[str], Term]

_atomic = atomic("atomic")
_joinable = atomic("text")


def _atom_or(lenient: Callable[[Term], str]) -> Callable[[Term], str]:
    """The converter for an argument where the standard wants an atom, and SWI-Prolog takes more."""
    return lambda term: atom(term) if current_run().is_strict and term is not NIL else lenient(term)


def joined(parts: list[str], separator: str = "") -> str:
    spend_text(sum(map(len, parts)) + len(parts) * len(separator))
    return separator.join(parts)


def _unify_text(term: Term, spelt: str, make: Maker) -> bool:
    return unify(term, make(spelt)) if isinstance(term, Var) else atomic("atom")(term) == spelt


@builtin("atom_length", _atom_or(text_or_number), optional(integer))
@builtin("string_length", text_or_number, optional(integer))
def text_length(spelt: str, length: Term) -> bool:
    return unify(length, len(spelt))


def _concatenation(make: Maker, front: str | Var, back: str | Var, whole: str | Var) -> Solutions:
    if isinstance(front, str) and isinstance(back, str):
        both = joined([front, back])
        return whole == both if isinstance(whole, str) else unify(whole, make(both))
    if not isinstance(whole, str):
        raise instantiation_error()
    if isinstance(front, str):
        return whole.startswith(front) and unify(back, make(whole[len(front) :]))
    if isinstance(back, str):
        return whole.endswith(back) and unify(front, make(whole[: len(whole) - len(back)]))
    splits = (["", make(whole[:at]), make(whole[at:])] for at in range(len(whole) + 1))
    return (yield from each(["", front, back], splits))


@nondeterministic("atom_concat", *[optional(_atom_or(_atomic))] * 3)
def atom_concat(front: str | Var, back: str | Var, whole: str | Var) -> Solutions:
    return _concatenation(str, front, back, whole)


@nondeterministic("string_concat", optional(_atomic), optional(_atomic), optional(_atomic))
def string_concat(front: str | Var, back: str | Var, whole: str | Var) -> Solutions:
    return _concatenation(String, front, back, whole)


@builtin("atomic_concat", _atomic, _atomic, anything)
def atomic_concat(front: str, back: str, whole: Term) -> bool:
    return unify(whole, joined([front, back]))


@builtin("atomic_list_concat", items_of, anything)
def atomic_list_concat(parts: list[Any], whole: Term) -> bool:
    return unify(whole, joined(list(map(_joinable, parts))))


@builtin("atomic_list_concat", anything, _joinable, anything)
def join_or_split(parts: Term, separator: str, whole: Term) -> bool:
    items, tail = list_prefix(parts)
    if not isinstance(tail, Var) and not any(isinstance(item, Var) for item in items):
        return unify(whole, joined(list(map(_joinable, items_of(parts))), separator))
    if not separator:
        raise domain_error("non_empty_atom", separator)
    spelt = _atomic(whole)
    spend(spelt.count(separator))
    return unify(parts, new_list(spelt.split(separator)))


@builtin("atomics_to_string", items_of, anything)
def atomics_to_string(parts: list[Any], whole: Term) -> bool:
    return unify(whole, String(joined(list(map(_joinable, parts)))))


@builtin("atomics_to_string", items_of, _joinable, anything)
def atomics_to_string_3(parts: list[Any], separator: str, whole: Term) -> bool:
    return unify(whole, String(joined(list(map(_joinable, parts)), separator)))


def _spans(whole: str, before: Any, length: Any, after: Any, part: str | Var) -> Iterator[tuple[int, int]]:
    """The starts and ends that agree with the known arguments."""
    size = len(whole)
    if isinstance(part, str):
        if type(length) is int and length != len(part):
            return
        length = len(part)
    if type(before) is not int and type(length) is int and type(after) is int:
        before = size - after - length
    if isinstance(part, str) and type(before) is not int:
        start = whole.find(part)
        while start >= 0:
            yield start, start + length
            start = whole.find(part, start + 1)
        return
    for start in [before] if type(before) is int else range(size + 1):
        if type(length) is not int and type(after) is not int:
            yield from ((start, end) for end in range(start, size + 1) if start >= 0)
            continue
        end = start + length if type(length) is int else size - after
        if 0 <= start <= end <= size and (isinstance(part, Var) or whole.startswith(part, start)):
            yield start, end


def _declare_sub_text(kind: str, make: Maker) -> None:
    position = optional(count)

    @nondeterministic(f"sub_{kind}", atomic(kind), position, position, position, optional(atomic(kind)))
    def sub_text(whole: str, before: Term, length: Term, after: Term, part: str | Var) -> Solutions:
        found = (
            ["", start, end - start, len(whole) - end, part if isinstance(part, str) else make(whole[start:end])]
            for start, end in _spans(whole, before, length, after, part)
        )
        return each(["", before, length, after, part], found)


_declare_sub_text("atom", str)
_declare_sub_text("string", String)


@builtin("sub_atom_icasechk", _atomic, optional(integer), _atomic)
def sub_atom_icasechk(whole: str, start: int | Var, part: str) -> bool:
    found = lowered(whole).find(lowered(part), start if isinstance(start, int) else 0)
    return found >= 0 and unify(start, found)


@builtin("atom_prefix", _atomic, _atomic)
def atom_prefix(whole: str, front: str) -> bool:
    return whole.startswith(front)


@nondeterministic("string_code", optional(count), text, anything)
def string_code(index: int | Var, spelt: str, code: Term) -> Solutions:
    places = range(len(spelt)) if isinstance(index, Var) else range(len(spelt))[index - 1 : index]
    return each(["", index, code], (["", place + 1, ord(spelt[place])] for place in places))


@builtin("get_string_code", integer, text, anything)
def get_string_code(index: int, spelt: str, code: Term) -> bool:
    if not 1 <= index <= len(spelt):
        raise domain_error(["range", 1, len(spelt)], index)
    return unify(code, ord(spelt[index - 1]))


@builtin("split_string", text, text, text, anything)
def split_string(whole: str, separators: str, padding: str, fields: Term) -> bool:
    """A separator that is also padding takes the padding after it along, so a run of such counts as one."""
    whole = whole.strip(padding)
    if not separators:
        return unify(fields, new_list([String(whole)]))
    spend(sum(map(whole.count, set(separators))))
    both = "".join(letter for letter in separators if letter in padding)
    run = f"[{re.escape(both)}][{re.escape(padding)}]*|" if both else ""
    pieces = re.split(f"{run}[{re.escape(separators)}]", whole)
    return unify(fields, new_list([String(piece.strip(padding)) for piece in pieces]))


def _each_character(convert: Callable[[str], str], spelt: str) -> str:
    """One character for one: `ß` stays, though Python would make it `SS`."""
    if spelt.isascii():
        return convert(spelt)
    return "".join(changed if len(changed := convert(letter)) == 1 else letter for letter in spelt)


def lowered(spelt: str) -> str:
    return _each_character(str.lower, spelt)


def raised(spelt: str) -> str:
    return _each_character(str.upper, spelt)


def _declare_case(name: str, convert: Callable[[str], str], make: Maker) -> None:
    @builtin(name, _atomic, anything)
    def change_case(spelt: str, changed: Term) -> bool:
        return _unify_text(changed, convert(spelt), make)


_declare_case("upcase_atom", raised, str)
_declare_case("downcase_atom", lowered, str)
_declare_case("string_upper", raised, String)
_declare_case("string_lower", lowered, String)

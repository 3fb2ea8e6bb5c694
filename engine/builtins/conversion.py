"""Converts between atoms, strings, numbers, and lists of codes or characters."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable
from typing import Final

from plint.engine.bindings import unify
from plint.engine.builtins.arguments import (
    Number,
    atomic,
    character_code,
    chars_of,
    codes_of,
    new_list,
    number,
    optional,
    spelling,
    text,
    text_or_number,
)
from plint.engine.copying import is_ground
from plint.engine.errors import PrologError, domain_error, representation_error, syntax_error, type_error
from plint.engine.registry import anything, atom, bound, builtin
from plint.grammar.literals import BadLiteral, number_value
from plint.grammar.terms import NIL, String, Term, Var
from plint.grammar.writer import number_text

_NUMBER: Final = r"""(?xs) ([-+]?) ( 0'(?:''|\\.+|[^'\\]) | 0x[0-9a-fA-F]+ | 0o[0-7]+ | 0b[01]+ | \d\d?'[0-9a-zA-Z]+
    | \d+r\d+ | \d+\.\d+(?:Inf|NaN) | \d+(?:\.\d+)?(?:[eE][-+]?\d+)? | \d+(?:(?:_\s*|[ ])\d+)+ )"""
_ENCODINGS: Final = {
    "utf8": "utf-8",
    "text": "utf-8",
    "utf16be": "utf-16-be",
    "utf16le": "utf-16-le",
    "iso_latin_1": "latin-1",
    "octet": "latin-1",
    "ascii": "ascii",
}


def parse_number(spelt: str) -> Number | None:
    match = re.fullmatch(_NUMBER, spelt)
    if match is None:
        return None
    sign, token = match.groups()
    if not token.isascii() and "'" not in token:
        token = "".join(str(unicodedata.decimal(digit, digit)) for digit in token)
    try:
        value = number_value(token)
    except (BadLiteral, ValueError):
        return None
    return -value if sign == "-" else value


def _declare_spellings(name: str, as_list: Callable[[str], Term]) -> None:
    @builtin(f"atom_{name}", anything, anything)
    def atom_spelling(term: Term, letters: Term) -> bool:
        if isinstance(term, Var):
            return unify(term, spelling(letters))
        return _is_spelt(atomic("atom")(term), letters, as_list)

    @builtin(f"string_{name}", anything, anything)
    def string_spelling(term: Term, letters: Term) -> bool:
        if isinstance(term, Var):
            return unify(term, String(spelling(letters)))
        return _same_text(letters, text_or_number(term), as_list)

    @builtin(f"number_{name}", optional(number), anything)
    def number_spelling(value: Number | Var, letters: Term) -> bool:
        if not isinstance(value, Var) and not is_ground(letters):
            return unify(letters, as_list(number_text(value)))
        parsed = parse_number(spelling(letters).lstrip())
        if parsed is None:
            raise syntax_error("illegal_number")
        return unify(value, parsed)


def _is_spelt(spelt: str, letters: Term, as_list: Callable[[str], Term]) -> bool:
    """Where the letters do not match, they may not be letters at all, which is an error."""
    if unify(letters, as_list(spelt)):
        return True
    if is_ground(letters):
        spelling(letters)
    return False


def _same_text(term: Term, spelt: str, make: Callable[[str], Term]) -> bool:
    """Complete text of any kind counts."""
    return text_or_number(term) == spelt if is_ground(term) else unify(term, make(spelt))


_declare_spellings("codes", codes_of)
_declare_spellings("chars", chars_of)


@builtin("name", anything, anything)
def name(term: Term, codes: Term) -> bool:
    if term is NIL:
        raise type_error("atomic", term)
    if not isinstance(term, Var):
        spelt = atomic("atomic")(term)
        return spelling(codes) == spelt if is_ground(codes) else unify(codes, codes_of(spelt))
    spelt = spelling(codes)
    value = parse_number(spelt)
    return unify(term, spelt if value is None else value)


@builtin("char_code", anything, anything)
def char_code(character: Term, code: Term) -> bool:
    if isinstance(character, Var):
        return unify(character, chr(character_code(code)))
    if type(character) is not str or len(character) != 1:
        raise type_error("character", character)
    return unify(optional(character_code)(code), ord(character))


@builtin("atom_number", anything, anything)
def atom_number(term: Term, value: Term) -> bool:
    if isinstance(term, Var):
        return unify(term, number_text(number(value)))
    parsed = parse_number(term.text if type(term) is String else atom(term))
    return parsed is not None and unify(value, parsed)


@builtin("number_string", optional(number), anything)
def number_string(value: Number | Var, string: Term) -> bool:
    if not is_ground(string):
        return unify(string, String(number_text(number(value))))
    parsed = parse_number(spelling(string))
    return parsed is not None and unify(value, parsed)


def _any_text(term: Term, expected: str) -> str:
    try:
        return text_or_number(bound(term))
    except PrologError:
        raise type_error(expected, bound(term)) from None


@builtin("atom_string", anything, anything)
def atom_string(name: Term, string: Term) -> bool:
    if isinstance(name, Var):
        return _same_text(name, _any_text(string, "string"), str)
    return _same_text(string, _any_text(name, "atom"), String)


@builtin("string_to_atom", anything, anything)
def string_to_atom(string: Term, name: Term) -> bool:
    if isinstance(string, Var):
        return unify(string, String(_any_text(name, "atom")))
    return _same_text(name, _any_text(string, "string"), str)


@builtin("text_to_string", text, anything)
def text_to_string(spelt: str, string: Term) -> bool:
    return unify(string, String(spelt))


@builtin("string_bytes", anything, anything, atom)
def string_bytes(string: Term, octets: Term, encoding: str) -> bool:
    if encoding not in _ENCODINGS:
        raise domain_error("encoding", encoding)
    try:
        if isinstance(string, Var):
            return unify(string, String(spelling(octets).encode("latin-1").decode(_ENCODINGS[encoding])))
        return unify(octets, new_list(text(string).encode(_ENCODINGS[encoding])))
    except UnicodeEncodeError:
        raise representation_error("encoding") from None
    except UnicodeDecodeError:
        raise syntax_error("incomplete_multibyte_sequence") from None

"""char_type/2 and code_type/2."""

from __future__ import annotations

import unicodedata
from collections.abc import Callable, Iterable, Iterator
from typing import Any, Final, NamedTuple

from plint.engine.builtins.arguments import MAX_CODE, character, each
from plint.engine.builtins.atoms import lowered, raised
from plint.engine.clock import clock
from plint.engine.errors import instantiation_error, type_error
from plint.engine.registry import Solutions, anything, nondeterministic
from plint.grammar.terms import Term, Var, deref
from plint.grammar.writer.spelling import is_alphanumeric, is_symbol

_END_OF_FILE: Final = -1
_NO_BREAK: Final = "\xa0\u2007\u202f"
_CLOSERS: Final = {"(": ")", "[": "]", "{": "}"}
_OPENERS: Final = {closer: opener for opener, closer in _CLOSERS.items()}


def _is_alphabetic(letter: str) -> bool:
    return letter.isalpha() or (letter > "\x7f" and unicodedata.category(letter) in ("Nd", "Nl", "Mc"))


def _is_alphanumeric(letter: str) -> bool:
    return _is_alphabetic(letter) or "0" <= letter <= "9"


def _is_space(letter: str) -> bool:
    return letter in " \t\n\v\f\r" or (letter > "\xff" and letter.isspace() and letter not in _NO_BREAK)


def _is_control(letter: str) -> bool:
    return unicodedata.category(letter) in ("Cc", "Zl", "Zp")


def _is_printable(letter: str) -> bool:
    return unicodedata.category(letter) not in ("Cc", "Zl", "Zp", "Cn", "Cs")


def _is_visible(letter: str) -> bool:
    return _is_printable(letter) and not _is_space(letter)


def _starts_variable(letter: str) -> bool:
    return letter == "_" or (letter.isidentifier() and letter.isupper())


class _Class(NamedTuple):
    name: str
    arity: int
    # Whether the character is in the class, or else its argument there (a character or a weight) or None.
    of: Callable[[str], Any]
    # The one character that has this argument. Without it, all are tried.
    having: Callable[[Any], str | None] | None = None


def _digit_of(radix: int) -> Callable[[Any], str | None]:
    return lambda weight: "0123456789abcdef"[weight] if type(weight) is int and 0 <= weight < radix else None


_CLASSES: Final = (
    _Class("alnum", 0, _is_alphanumeric),
    _Class("alpha", 0, _is_alphabetic),
    _Class("csym", 0, lambda c: c == "_" or _is_alphanumeric(c)),
    _Class("csymf", 0, lambda c: c == "_" or _is_alphabetic(c)),
    _Class("prolog_var_start", 0, _starts_variable),
    _Class("prolog_atom_start", 0, lambda c: c.isidentifier() and not _starts_variable(c)),
    _Class("prolog_identifier_continue", 0, is_alphanumeric),
    _Class("prolog_symbol", 0, is_symbol),
    _Class("decimal", 0, str.isdecimal),
    _Class("decimal", 1, lambda c: unicodedata.decimal(c, None)),
    _Class("ascii", 0, str.isascii),
    _Class("white", 0, lambda c: c in " \t"),
    _Class("cntrl", 0, _is_control),
    _Class("digit", 0, lambda c: "0" <= c <= "9"),
    _Class("print", 0, _is_printable),
    _Class("space", 0, _is_space),
    _Class("graph", 0, _is_visible),
    _Class("lower", 0, str.islower),
    _Class("upper", 0, str.isupper),
    _Class("punct", 0, lambda c: _is_visible(c) and not _is_alphanumeric(c)),
    _Class("end_of_file", 0, lambda c: False),
    _Class("end_of_line", 0, lambda c: c in "\r\n"),
    _Class("newline", 0, lambda c: c == "\n"),
    _Class("period", 0, lambda c: c in ".?!"),
    _Class("quote", 0, lambda c: c in "'\"`"),
    _Class("lower", 1, lambda c: raised(c) if c.islower() else None, lambda c: lowered(c) if c.isupper() else None),
    _Class("upper", 1, lambda c: lowered(c) if c.isupper() else None, lambda c: raised(c) if c.islower() else None),
    _Class("to_lower", 1, raised, lowered),
    _Class("to_upper", 1, lowered, raised),
    _Class("paren", 1, _CLOSERS.get, _OPENERS.get),
    _Class("digit", 1, lambda c: int(c) if "0" <= c <= "9" else None, _digit_of(10)),
    _Class("xdigit", 1, lambda c: int(c, 16) if c in "0123456789abcdefABCDEF" else None, _digit_of(16)),
)
_BY_NAME: Final = {(kind.name, kind.arity): kind for kind in _CLASSES}
_WEIGHED: Final = ("digit", "xdigit", "decimal")


def _every_character() -> Iterator[str]:
    for start in range(0, MAX_CODE + 1, 256):
        clock.charge(25)
        if not 0xD800 <= start < 0xE000:
            yield from map(chr, range(start, start + 256))


def _classes(term: Term) -> Iterable[_Class]:
    if isinstance(term, Var):
        return _CLASSES
    key: Any = (term[0], len(term) - 1) if type(term) is list else (term, 0)
    if key not in _BY_NAME:
        raise type_error("char_type", term)
    return [_BY_NAME[key]]


def _memberships(show: Callable[[str], Term], subject: Term, wanted: Term) -> Iterator[Term]:
    """Pairs of a character and a type. An argument that was given comes back as it is, be it a code or a character."""
    kinds = _classes(wanted)
    if subject == _END_OF_FILE or (wanted == "end_of_file" and isinstance(subject, Var)):
        yield ["", _END_OF_FILE, "end_of_file"]
        return
    given = deref(wanted[1]) if type(wanted) is list else None
    is_weight = type(wanted) is list and wanted[0] in _WEIGHED
    known = None if given is None or isinstance(given, Var) else given if is_weight else character(given)
    for kind in kinds:
        if isinstance(subject, Var) and known is not None and kind.having:
            if found := kind.having(known):
                yield ["", show(found), wanted]
            return
        for letter in _every_character() if isinstance(subject, Var) else character(subject):
            value = kind.of(letter)
            shown = show(letter) if isinstance(subject, Var) else subject
            if not kind.arity:
                if value:
                    yield ["", shown, kind.name]
            elif known is not None:
                if value == known or (kind.name.startswith("to_") and kind.having and kind.having(known) == letter):
                    yield ["", shown, wanted]
            elif value is not None:
                yield ["", shown, [kind.name, show(value) if type(value) is str else value]]


def _declare(name: str, show: Callable[[str], Term]) -> None:
    @nondeterministic(name, anything, anything)
    def classify(subject: Term, wanted: Term) -> Solutions | bool:
        if type(wanted) is str and (wanted, 0) in _BY_NAME and not isinstance(subject, Var) and subject != _END_OF_FILE:
            return bool(_BY_NAME[wanted, 0].of(character(subject)))
        if isinstance(subject, Var) and isinstance(wanted, Var):
            raise instantiation_error()
        return each(["", subject, wanted], _memberships(show, subject, wanted))


_declare("char_type", str)
_declare("code_type", ord)

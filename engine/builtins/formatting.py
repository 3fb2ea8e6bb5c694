"""format/1,2,3."""

from __future__ import annotations

import math
import re
from fractions import Fraction
from functools import lru_cache
from typing import Any, Final, NamedTuple

from plint.engine.builtins.arguments import MAX_CODE, atomic_text, new_list, options, spend_text, text
from plint.engine.builtins.arithmetic import evaluate
from plint.engine.builtins.functions import nearest_float
from plint.engine.builtins.streams import deliver, is_sink, put, stream
from plint.engine.builtins.writing import (
    PRINT,
    WRITE,
    WRITEQ,
    canonical,
    has_portray_hook,
    repeated,
    spell,
    spell_with,
)
from plint.engine.errors import PrologError, domain_error, error, existence_error
from plint.engine.registry import anything, builtin, list_prefix, rewriting
from plint.engine.streams.output import Output
from plint.grammar.terms import NIL, String, Term, new_var
from plint.grammar.writer import integer_text

_PIECE: Final = r"(?s)([^~]+)|~(\d+|\*|`.)?:?(.?)"
_TAKES_NO_ARGUMENT: Final = frozenset("~nNt|+")
_DIGITS: Final = "0123456789abcdefghijklmnopqrstuvwxyz"


class _Directive(NamedTuple):
    """`~3d` has the count 3, and `~*d` the count "*". Plain text has no letter."""

    letter: str
    count_: int | str | None = None
    plain: str = ""


@lru_cache(maxsize=256)
def _parse(template: str) -> list[_Directive]:
    return [
        _Directive("", plain=plain) if plain else _Directive(letter or "\0", _count(count))
        for plain, count, letter in re.findall(_PIECE, template)
    ]


def _count(spelt: str) -> int | str | None:
    if spelt in ("", "*"):
        return spelt or None
    return ord(spelt[1]) if spelt[0] == "`" else int(spelt[:20])


def _format_error(message: str) -> PrologError:
    return error(["format", message])


def _wrong_type(letter: str, argument: Term) -> PrologError:
    return error(["format_argument_type", letter, argument])


def _whole_number(letter: str, argument: Term) -> int:
    value = evaluate(argument)
    if type(value) is not int:
        raise _wrong_type(letter, argument)
    return value


def _grouped(digits: str, size: int, separator: str) -> str:
    if size <= 0:
        return digits
    first = len(digits) % size or size
    return separator.join([digits[:first], *(digits[at : at + size] for at in range(first, len(digits), size))])


def _with_point(value: int, places: int, separator: str = "", *, negative: bool = False) -> str:
    """The integer with a decimal point before its last `places` digits."""
    spend_text(places)
    digits = integer_text(abs(value)).rjust(places + 1, "0")
    split = len(digits) - places
    whole = _grouped(digits[:split], 3 if separator else 0, separator)
    return "-" * (value < 0 or negative) + whole + ("." + digits[split:] if places else "")


def _in_radix(value: int, radix: int) -> str:
    if not 2 <= radix <= 36:
        raise domain_error("radix", radix)
    digits: list[str] = []
    rest = abs(value)
    while rest or not digits:
        spend_text(rest.bit_length() // 4)
        rest, digit = divmod(rest, radix)
        digits.append(_DIGITS[digit])
    return "-" * (value < 0) + "".join(reversed(digits))


def _real(letter: str, places: int, argument: Term) -> str:
    value = evaluate(argument)
    spend_text(100 * places)
    if letter == "f" and type(value) is not float:
        return _with_point(math.floor(abs(value) * 10**places + Fraction(1, 2)), places, negative=value < 0)
    return f"%.{places}{letter}" % nearest_float(value)


def _text_argument(argument: Term) -> str:
    try:
        return text(argument)
    except PrologError:
        raise _wrong_type("s", argument) from None


class _Formatter:
    """Text since the last column stop waits in `cell`, where `fills` marks the places that may be padded."""

    def __init__(self, output: Output, arguments: list[Any]) -> None:
        self.output = output
        self.arguments = iter(arguments)
        self.column = output.column
        self.last_stop = 0
        self.cell: list[str] = []
        self.fills: list[tuple[int, str]] = []

    def run(self, template: str) -> None:
        try:
            for directive in _parse(template):
                self.obey(directive)
            if next(self.arguments, None) is not None:
                raise _format_error("too many arguments")
        finally:
            self.flush()

    def take(self) -> Any:
        argument = next(self.arguments, None)
        if argument is None:
            raise _format_error("not enough arguments")
        return argument

    def emit(self, spelt: str) -> None:
        self.cell.append(spelt)
        line_start = max(spelt.rfind("\n"), spelt.rfind("\r")) + 1
        self.column = 0 if line_start else self.column
        for index, run in enumerate(spelt[line_start:].split("\t")):
            self.column = (self.column | 7 if index else self.column) + len(run)
        if not self.fills:
            self.flush()

    def flush(self) -> None:
        cell, self.cell, self.fills = self.cell, [], []
        put(self.output, "".join(cell))

    def stop_at(self, column: int) -> None:
        if column > self.column:
            if not self.fills:
                self.fill(" ")
            share, extra = divmod(column - self.column, len(self.fills))
            # As in SWI-Prolog, what is left over goes to the middle fill, and then ever further to either side.
            wider = {len(self.fills) // 2 + (step if step % 2 else -step) for step in range(extra)}
            for order, (index, filler) in enumerate(self.fills):
                self.cell[index] = repeated(filler, share + (order in wider), self.output)
            self.column = column
        self.last_stop = self.column
        self.flush()

    def fill(self, filler: str) -> None:
        self.fills.append((len(self.cell), filler))
        self.cell.append("")

    def obey(self, directive: _Directive) -> None:
        letter, count, plain = directive
        if isinstance(count, str):
            count = self.take()
            if type(count) is not int or count < 0:
                raise _format_error("no or negative integer for `*' argument")
        match letter:
            case "":
                self.emit(plain)
            case "~":
                self.emit("~")
            case "n":
                self.emit(repeated("\n", 1 if count is None else count, self.output))
            case "N":
                self.emit("\n" if self.column else "")
            case "t":
                self.fill(" " if count is None else chr(min(count, MAX_CODE)))
            case "|":
                self.stop_at(self.column if count is None else count)
            case "+":
                self.stop_at(self.last_stop + (8 if count is None else count))
            case _ if letter in "wpqkWasci@dDIrRefg":
                self.emit(self.show(letter, count, self.take()))
            case _:
                raise existence_error("format_character", letter)

    def show(self, letter: str, count: int | None, argument: Any) -> str:
        match letter:
            case "w" | "q" | "p":
                return spell(argument, {"w": WRITE, "q": WRITEQ, "p": PRINT}[letter], self.output)
            case "k":
                return canonical(argument, self.output)
            case "W":
                return spell_with(argument, options(self.take()), self.output)
            case "a" if (spelt := atomic_text(argument)) is not None:
                return spelt
            case "s" | "@":
                return _text_argument(argument)
            case "c" if type(argument) is int and 0 <= argument <= MAX_CODE:
                return repeated(chr(argument), 1 if count is None else count, self.output)
            case "i":
                return ""
            case "d" | "D":
                return _with_point(_whole_number(letter, argument), count or 0, "," * (letter == "D"))
            case "I":
                value = _whole_number(letter, argument)
                return "-" * (value < 0) + _grouped(integer_text(abs(value)), 3 if count is None else count, "_")
            case "r" | "R":
                spelt = _in_radix(_whole_number(letter, argument), 8 if count is None else count)
                return spelt.upper() if letter == "R" else spelt
            case "e" | "f" | "g":
                return _real(letter, 6 if count is None else count, argument)
        raise _wrong_type(letter, argument)


def _arguments(term: Term) -> list[Any]:
    items, tail = list_prefix(term)
    return items if tail is NIL else [term]


@builtin("$format", anything, text, _arguments)
def _format_now(sink: Term, template: str, arguments: list[Any]) -> bool:
    if not is_sink(sink):
        _Formatter(stream(sink), arguments).run(template)
        return True
    collected = Output()
    _Formatter(collected, arguments).run(template)
    return deliver(sink, collected.text())


@rewriting("format", anything, text, _arguments)
def format_3(sink: Term, template: str, arguments: list[Any]) -> Term | bool:
    """`~@`, and `~p` with a portray/1 hook, run Prolog. Those goals go first, and their output takes their place."""
    calling = {directive.letter for directive in _parse(template)} & {"@", "p"}
    if "p" in calling and not has_portray_hook():
        calling.remove("p")
    if not calling:
        return _format_now(sink, template, arguments)
    captures: list[Term] = []
    position = 0
    for letter, count, _ in _parse(template):
        position += count == "*"
        if letter in calling and position < len(arguments):
            goal, arguments[position] = arguments[position], new_var()
            captures.append(["$with_output", goal if letter == "@" else ["print", goal], arguments[position]])
        position += 2 if letter == "W" else bool(letter) and letter not in _TAKES_NO_ARGUMENT
    if "p" in calling:
        template = re.sub(_PIECE, lambda piece: piece[0][:-1] + "s" if piece[3] == "p" else piece[0], template)
    rest: Term = ["$format", sink, String(template), new_list(arguments)]
    for capture in reversed(captures):
        rest = [",", capture, rest]
    return rest


@rewriting("format", text, _arguments)
def format_2(template: str, arguments: list[Any]) -> Term | bool:
    return format_3("current_output", template, arguments)


@rewriting("format", text)
def format_1(template: str) -> Term | bool:
    return format_2(template, [])

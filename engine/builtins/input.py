"""Reads characters, bytes, lines and terms from streams."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any, Final

from plint.engine.bindings import unify
from plint.engine.builtins.arguments import character, codes_of, count, options, spend_text, text
from plint.engine.builtins.reading import read
from plint.engine.builtins.stream_properties import position_term
from plint.engine.builtins.streams import handle, input_stream, put, stream
from plint.engine.errors import PrologError, error, permission_error, type_error
from plint.engine.registry import Converter, Effect, anything, atom, bound, builtin
from plint.engine.run import current_run
from plint.engine.streams.encodings import BYTE_ENCODINGS
from plint.engine.streams.input import Input
from plint.engine.streams.output import FileOutput, Output
from plint.grammar.terms import NIL, String, Term, Var, deref

_LAYOUT: Final = re.compile(r"(?:\s+|%[^\n]*|/\*.*?\*/)*+", re.DOTALL)
# What may hide a period, and the period that ends a clause.
_CLAUSE_PIECE: Final = re.compile(
    r"""(?P<end>\.(?=\s|%|\Z)) | %[^\n]* | /\*.*?(?:\*/|\Z) | (?<!\w)0'(?:''|\\.|.) | (?<!\w)\d+'(?=\w)
    | (?P<quote>['"`])(?:\\(?:x[0-9a-fA-F]+\\?|[0-7]+\\?|.)|(?!(?P=quote)).)*+(?:(?P=quote)|\Z)
    | [-+*/\\^<>=~:.?@#&$]+""",
    re.DOTALL | re.VERBOSE,
)


def _reading(name: str, *converters: Converter) -> Callable[[Callable[..., bool]], Callable[..., bool]]:
    """Declares the built-in for the current input, and with one more argument for a stream."""

    def declare(function: Callable[..., bool]) -> Callable[..., bool]:
        @builtin(name, *converters, effect=Effect.STATE)
        def from_current_input(*arguments: Any) -> bool:
            return function(current_run().streams.current_input, *arguments)

        return builtin(name, input_stream, *converters, effect=Effect.STATE)(function)

    return declare


def _ready(source: Input) -> Input:
    if source.is_past_end and source.eof_action == "error":
        source.has_overrun = True
        raise permission_error("input", "past_end_of_stream", handle(source))
    return source


def _of_bytes(source: Input) -> Input:
    if source.encoding not in BYTE_ENCODINGS and source is not current_run().streams.user_input:
        raise permission_error("input", "text_stream", handle(source))
    return source


def _give_char(result: Term, letter: str) -> bool:
    return unify(result, letter or "end_of_file") or _check_character(result)


def _give_code(result: Term, letter: str) -> bool:
    return unify(result, ord(letter) if letter else -1) or _check_character(result)


def _check_character(term: Term) -> bool:
    """Fails if the term is a character, a code or the end, and raises otherwise."""
    return term not in ("end_of_file", -1) and not character(term)


def _peek(source: Input, result: Term, give: Callable[[Term, str], bool]) -> bool:
    """SWI-Prolog lets a peek match a character and its code alike."""
    letter = (_ready(source) if source.has_overrun else source).peek()
    if isinstance(result, Var) or result in ("end_of_file", -1):
        return give(result, letter) or (not letter and not isinstance(result, Var))
    return character(result) == letter


@_reading("get_char", anything)
def get_char(source: Input, result: Term) -> bool:
    return _give_char(result, _ready(source).take())


@_reading("peek_char", anything)
def peek_char(source: Input, result: Term) -> bool:
    return _peek(source, result, _give_char)


@_reading("get_code", anything)
@_reading("get0", anything)
def get_code(source: Input, result: Term) -> bool:
    return _give_code(result, _ready(source).take())


@_reading("peek_code", anything)
def peek_code(source: Input, result: Term) -> bool:
    return _peek(source, result, _give_code)


@_reading("get_byte", anything)
def get_byte(source: Input, result: Term) -> bool:
    return _give_code(result, _ready(_of_bytes(source)).take())


@_reading("peek_byte", anything)
def peek_byte(source: Input, result: Term) -> bool:
    return _give_code(result, _of_bytes(source).peek())


@_reading("get", anything)
def get(source: Input, result: Term) -> bool:
    while (letter := _ready(source).take()) and (letter <= " " or letter.isspace()):
        pass
    return _give_code(result, letter)


@_reading("skip", character)
def skip(source: Input, letter: str) -> bool:
    _ready(source).take_until(letter)
    return True


@_reading("at_end_of_stream")
def at_end_of_stream(source: Input) -> bool:
    return not source.peek()


@builtin("get_single_char", anything, effect=Effect.STATE)
def get_single_char(result: Term) -> bool:
    """As SWI-Prolog does when it cannot wait for one key: the first character of a line that is not a blank."""
    line, newline = current_run().streams.user_input.take_until("\n")
    return _give_code(result, (line.lstrip(" \t") + newline)[:1])


@builtin("put_byte", anything)
def put_byte_1(byte: Term) -> bool:
    return put_byte(current_run().output, byte)


@builtin("put_byte", stream, anything)
def put_byte(output: Output, byte: Term) -> bool:
    if type(byte) is not int or not 0 <= byte <= 255:
        raise type_error("byte", bound(byte))
    if isinstance(output, FileOutput) and output.encoding not in BYTE_ENCODINGS:
        raise permission_error("output", "text_stream", handle(output))
    return put(output, chr(byte))


@builtin("peek_string", input_stream, count, anything, effect=Effect.STATE)
def peek_string(source: Input, length: int, result: Term) -> bool:
    return unify(result, String(source.peek(length)))


@builtin("read_string", input_stream, anything, anything, effect=Effect.STATE)
def read_string_3(source: Input, length: Term, result: Term) -> bool:
    if isinstance(length, Var):
        taken = _ready(source).take_rest()
        spend_text(len(taken))
        return unify(length, len(taken)) and unify(result, String(taken))
    return unify(result, String(_ready(source).take(count(length))))


@builtin("read_string", input_stream, text, text, anything, anything, effect=Effect.STATE)
def read_string_5(source: Input, separators: str, padding: str, separator: Term, result: Term) -> bool:
    while padding and (letter := _ready(source).peek()) and letter in padding:
        source.take()
    taken, found = _ready(source).take_until(separators)
    spend_text(len(taken))
    return unify(separator, ord(found) if found else -1) and unify(result, String(taken.rstrip(padding)))


@builtin("$read_line", input_stream, anything, effect=Effect.STATE)
def read_line(source: Input, result: Term) -> bool:
    """With its newline, if it has one."""
    return unify(result, String("".join(_ready(source).take_until("\n"))))


@builtin("read_pending_codes", input_stream, anything, anything, effect=Effect.STATE)
def read_pending_codes(source: Input, codes: Term, tail: Term) -> bool:
    taken = source.take(len(source.text) - source.index)
    return unify(codes, codes_of(taken, tail)) and (bool(taken) or unify(tail, NIL))


@builtin("fill_buffer", input_stream, effect=Effect.STATE)
def fill_buffer(source: Input) -> bool:
    source.peek()
    return True


@builtin("copy_stream_data", input_stream, stream, effect=Effect.STATE)
@builtin("copy_stream_data", input_stream, stream, count, effect=Effect.STATE)
def copy_stream_data(source: Input, output: Output, length: int | None = None) -> bool:
    return put(output, source.take_rest() if length is None else source.take(length))


def _clause_end(source: Input) -> int | None:
    """The index after the period that ends the next clause. Standard input is asked for lines until one comes."""
    while True:
        for piece in _CLAUSE_PIECE.finditer(source.text, source.index):
            if piece["end"]:
                return piece.end()
        if not source.extend():
            return None


@_reading("read", anything)
@_reading("read_term", anything, options)
def read_term(source: Input, term: Term, settings: dict[str, Term] | None = None) -> bool:
    settings = dict(settings or {})
    while True:
        end = _clause_end(_ready(source))
        layout = _LAYOUT.match(source.text, source.index)
        source.index = layout.end() if layout else source.index
        start = position_term(source) if "term_position" in settings else NIL
        clause = source.take((len(source.text) if end is None else end) - source.index)
        source.is_past_end = end is None
        try:
            if end is None and clause:
                if settings.get("syntax_errors") in ("fail", "quiet"):
                    return False
                raise error(["syntax_error", "end_of_file"], ["string", String(clause), len(clause)])
            others = {name: value for name, value in settings.items() if name != "term_position"}
            return read(clause, term, others) and unify(settings.get("term_position", NIL), start)
        except PrologError as problem:
            match problem.term:
                case ["error", ["syntax_error", _] as formal, ["string", _, int(offset)]]:
                    if settings.get("syntax_errors") == "dec10":
                        continue
                    raise error(formal, _place(source, source.index - len(clause) + offset)) from None
            raise


def _place(source: Input, index: int) -> Term:
    following, source.index = source.index, min(index, source.index)
    characters, line, column, _ = source.position()
    source.index = following
    owner: list[Any] = ["file", source.file_name] if source.file_name else ["stream", handle(source)]
    return [*owner, line, column, characters]


@builtin("read_clause", input_stream, anything, options, effect=Effect.STATE)
def read_clause(source: Input, term: Term, settings: dict[str, Term]) -> bool:
    return read_term(source, term, {"syntax_errors": "dec10", **settings})


@builtin("prompt", anything, anything, effect=Effect.STATE)
def prompt(old: Term, new: Term) -> bool:
    """Only `plint repl` shows a prompt."""
    prompts = current_run().kept("prompts")
    if not unify(old, prompts.get("usual", "|: ")):
        return False
    prompts["usual"] = atom(deref(new))
    return True


@builtin("prompt1", text, effect=Effect.STATE)
def prompt1(words: str) -> bool:
    current_run().kept("prompts")["next"] = words
    return True

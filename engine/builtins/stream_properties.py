"""What a program can ask and set about a stream: its properties and its position."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Final

from plint.engine.bindings import unify
from plint.engine.builtins.arguments import each, text
from plint.engine.builtins.opening import encoding_name, eof_action
from plint.engine.builtins.streams import any_stream, handle
from plint.engine.errors import Unsupported, domain_error, permission_error, type_error
from plint.engine.registry import Effect, Solutions, anything, atom, bound, builtin, integer, nondeterministic
from plint.engine.run import current_run
from plint.engine.streams.input import Input, Position
from plint.engine.streams.output import FileOutput
from plint.engine.streams.table import Stream
from plint.grammar.terms import Term, Var, deref

_PROPERTIES: Final = frozenset(
    """alias bom buffer buffer_size close_on_abort close_on_exec encoding end_of_stream eof_action error file_name
    file_no input locale mode newline nlink output position reposition representation_errors timeout tty type
    write_errors""".split()  # noqa: SIM905
)
# Setting these changes nothing that a program could notice here.
_IGNORED_SETTINGS: Final = (
    "buffer",
    "buffer_size",
    "close_on_abort",
    "close_on_exec",
    "record_position",
    "timeout",
    "tty",
)
_POSITION_FIELDS: Final = ("char_count", "line_count", "line_position", "byte_count")


def position_of(stream: Stream) -> Position:
    if isinstance(stream, Input):
        return stream.position()
    characters, line, size = stream.counts()
    return Position(characters, line, stream.column, size)


def position_term(stream: Stream) -> Term:
    return ["$stream_position", *position_of(stream)]


def _aliases(stream: Stream) -> list[str]:
    streams = current_run().streams
    standard = {
        "user_input": streams.user_input,
        "user_output": current_run().user_output,
        "user_error": current_run().user_output,
    }
    return [alias for alias, named in {**standard, **streams.aliases}.items() if named is stream]


def _properties(stream: Stream, wanted: str | None) -> Iterator[Term]:
    is_file = isinstance(stream, Input | FileOutput) and stream is not current_run().streams.user_input
    if isinstance(stream, Input | FileOutput) and stream.file_name is not None:
        yield ["file_name", stream.file_name]
    if isinstance(stream, Input):
        yield from (["mode", "read"], "input")
    else:
        yield from (["mode", stream.mode if isinstance(stream, FileOutput) else "append"], "output")
    yield from (["alias", alias] for alias in _aliases(stream))
    if wanted in (None, "position"):
        yield ["position", position_term(stream)]
    if isinstance(stream, Input):
        is_at_end = stream.has_seen_end and stream.index == len(stream.text)
        yield ["end_of_stream", "past" if stream.has_overrun else "at" if is_at_end else "not"]
    yield ["eof_action", stream.eof_action if isinstance(stream, Input) else "eof_code"]
    yield ["reposition", "true" if is_file else "false"]
    yield ["type", "binary" if isinstance(stream, Input | FileOutput) and stream.is_binary else "text"]
    yield ["encoding", stream.encoding if isinstance(stream, Input | FileOutput) else "utf8"]
    if isinstance(stream, Input) and stream.has_bom:
        yield ["bom", "true"]
    yield ["newline", "posix"]


@nondeterministic("stream_property", anything, anything, effect=Effect.STATE)
def stream_property(term: Term, wanted: Term) -> Solutions:
    name = None if isinstance(wanted, Var) else wanted[0] if type(wanted) is list else wanted
    if name is not None and type(name) is not str:
        raise domain_error("stream_property", wanted)
    if isinstance(term, Var):
        streams = [current_run().streams.user_input, current_run().user_output, *current_run().streams.open.values()]
        named = [(handle(stream), stream) for stream in streams]
    else:
        named = [(term, any_stream(term))]
    found: list[Term] = [
        ["-", given, held]
        for given, stream in named
        for held in _properties(stream, name)
        if name in (None, held[0] if type(held) is list else held)
    ]
    return each(["-", term, wanted], found)


@builtin("set_stream", any_stream, bound, effect=Effect.STATE)
def set_stream(stream: Stream, setting: Term) -> bool:
    if type(setting) is not list or len(setting) != 2:
        raise type_error("stream_attribute", setting)
    name, value = setting[0], deref(setting[1])
    if name == "alias":
        handle(stream)
        current_run().streams.aliases[atom(value)] = stream
    elif name in ("encoding", "type"):
        if name == "type" and atom(value) not in ("text", "binary"):
            raise domain_error("type", value)
        _recode(stream, encoding_name(value) if name == "encoding" else "octet" if value == "binary" else "utf8")
    elif name == "eof_action" and isinstance(stream, Input):
        stream.eof_action = eof_action(value)
    elif name == "file_name" and isinstance(stream, Input | FileOutput):
        stream.file_name = text(value)
    elif name == "line_position" and not isinstance(stream, Input):
        stream.column = integer(value)
    elif name == "newline" and value in ("dos", "detect") and isinstance(stream, Input) and stream.source is None:
        stream.text = stream.text[: stream.index] + stream.text[stream.index :].replace("\r", "")
    elif name not in _IGNORED_SETTINGS and (name, value) != ("newline", "posix"):
        if name in _PROPERTIES or name == "line_position":
            raise Unsupported(f"set_stream/2 for {name}")
        raise domain_error("stream_attribute", setting)
    return True


def _recode(stream: Stream, encoding: str) -> None:
    if isinstance(stream, Input):
        stream.change_encoding(encoding)
    if isinstance(stream, Input | FileOutput):
        stream.encoding, stream.is_binary = encoding, encoding == "octet"


def _move(stream: Stream, offset: int) -> None:
    if isinstance(stream, FileOutput):
        stream.flush()
        stream.size = min(offset, len(stream.content))
    elif isinstance(stream, Input) and stream.source is None:
        stream.move_to_byte(offset)
    else:
        raise permission_error("reposition", "stream", handle(stream))


@builtin("set_stream_position", any_stream, bound, effect=Effect.STATE)
def set_stream_position(stream: Stream, position: Term) -> bool:
    match position:
        case ["$stream_position", _, _, _, offset]:
            _move(stream, integer(deref(offset)))
            return True
    raise domain_error("stream_position", position)


@builtin("seek", any_stream, integer, atom, anything, effect=Effect.STATE)
def seek(stream: Stream, offset: int, method: str, reached: Term) -> bool:
    if method not in ("bof", "current", "eof"):
        raise domain_error("seek_method", method)
    if isinstance(stream, FileOutput):
        stream.flush()
    size = stream.size() if isinstance(stream, Input) else len(stream.content) if isinstance(stream, FileOutput) else 0
    target = offset + {"bof": 0, "current": position_of(stream).bytes, "eof": size}[method]
    if target < 0:
        raise domain_error("position", offset)
    _move(stream, target)
    return unify(reached, target)


@nondeterministic("stream_position_data", anything, anything, anything)
def stream_position_data(field: Term, position: Term, value: Term) -> Solutions:
    values = position[1:] if type(position) is list and position[0] == "$stream_position" else []
    found = [pair for pair in zip(_POSITION_FIELDS, values, strict=False) if isinstance(field, Var) or pair[0] == field]
    return each(["-", field, value], [["-", *pair] for pair in found])


@builtin("line_position", any_stream, anything, effect=Effect.STATE)
def line_position(stream: Stream, column: Term) -> bool:
    return unify(column, stream.position().column if isinstance(stream, Input) else stream.column)


@builtin("line_count", any_stream, anything, effect=Effect.STATE)
def line_count(stream: Stream, line: Term) -> bool:
    return unify(line, position_of(stream).line)


@builtin("character_count", any_stream, anything, effect=Effect.STATE)
def character_count(stream: Stream, count: Term) -> bool:
    return unify(count, position_of(stream).characters)


@builtin("byte_count", any_stream, anything, effect=Effect.STATE)
def byte_count(stream: Stream, count: Term) -> bool:
    return unify(count, position_of(stream).bytes)

"""Opens and closes streams, in the ISO way and in the Edinburgh way of `see/1` and `tell/1`."""

from __future__ import annotations

import os
from typing import Final

from plint.engine.bindings import unify
from plint.engine.builtins.arguments import boolean, options, spend_text, text
from plint.engine.builtins.files import can_be_made, file_name, filesystem, located, tmp_file
from plint.engine.builtins.streams import any_stream, find_stream, handle, input_stream, stream
from plint.engine.errors import (
    PrologError,
    Unsupported,
    domain_error,
    error,
    permission_error,
    uninstantiation_error,
)
from plint.engine.protocol import FileKind
from plint.engine.registry import Effect, anything, atom, bound, builtin
from plint.engine.run import current_run
from plint.engine.streams.encodings import BYTE_ENCODINGS, BYTE_ORDER_MARKS, CODECS, OTHER_NAMES
from plint.engine.streams.input import Input
from plint.engine.streams.output import FileOutput
from plint.engine.streams.table import Stream
from plint.grammar.terms import Term, Var, deref, new_var

_MODES: Final = ("read", "write", "append", "update")
_NULL_DEVICE: Final = "/dev/null"


def encoding_name(term: Term) -> str:
    name = OTHER_NAMES.get(atom(term), atom(term))
    if name == "wchar_t":
        raise Unsupported("the encoding wchar_t")
    if name not in CODECS:
        raise domain_error("encoding", term)
    return name


def eof_action(term: Term) -> str:
    if atom(term) not in ("eof_code", "error", "reset"):
        raise domain_error("eof_action", term)
    return atom(term)


def _no_such_file(name: Term, why: str) -> PrologError:
    return error(["existence_error", "source_sink", name], ["context", [":", "system", ["/", "open", 4]], why])


def open_file(term: Term, mode: str, settings: dict[str, Term]) -> Stream:
    if type(term) is list and term[0] == "pipe":
        raise Unsupported("open/4 on a pipe")
    name, kind = file_name(term), atom(settings.get("type", "text"))
    if kind not in ("text", "binary"):
        raise domain_error("stream_option", ["type", kind])
    default = "octet" if kind == "binary" else current_run().flags["encoding"]
    encoding, at_end = (
        encoding_name(settings.get("encoding", default)),
        eof_action(settings.get("eof_action", "eof_code")),
    )
    if "alias" in settings and find_stream(atom(settings["alias"])) is not None:
        raise permission_error("open", "source_sink", ["alias", settings["alias"]])
    opened: Input | FileOutput
    if mode == "read":
        looks_for_bom = boolean(settings.get("bom", "false" if encoding in BYTE_ENCODINGS else "true"))
        opened = Input.of_file(name, _content(term, name), encoding, looks_for_bom)
        opened.eof_action = at_end
    else:
        opened = _for_writing(term, name, mode, encoding)
        if boolean(settings.get("bom", "false")):
            opened.buffer = BYTE_ORDER_MARKS.get(encoding, b"")
            opened.characters = int(bool(opened.buffer))
    opened.file_name, opened.is_binary = name, kind == "binary"
    current_run().streams.number(opened)
    if "alias" in settings:
        current_run().streams.aliases[atom(settings["alias"])] = opened
    return opened


def _content(term: Term, name: str) -> bytes:
    if name == _NULL_DEVICE:
        return b""
    path = located(name)
    if (kind := filesystem().kind(path)) is not FileKind.FILE:
        raise _no_such_file(term, "Is a directory" if kind is FileKind.FOLDER else "No such file or directory")
    content = filesystem().content(path)
    spend_text(len(content))
    return content


def _for_writing(term: Term, name: str, mode: str, encoding: str) -> FileOutput:
    if name == _NULL_DEVICE:
        return FileOutput("", bytearray(), mode, encoding)
    files, path = filesystem(), located(name)
    kind = files.kind(path)
    if kind is FileKind.FOLDER or not can_be_made(path):
        raise _no_such_file(term, "Is a directory" if kind is FileKind.FOLDER else "No such file or directory")
    content = files.create(path, files.content(path) if kind is FileKind.FILE and mode != "write" else b"")
    return FileOutput(path, content, mode, encoding)


def _give(result: Term, opened: Stream) -> bool:
    return unify(result, handle(opened))


@builtin("open", anything, atom, anything, effect=Effect.STATE)
@builtin("open", anything, atom, anything, options, effect=Effect.STATE)
def open_(file: Term, mode: str, result: Term, settings: dict[str, Term] | None = None) -> bool:
    if mode not in _MODES:
        raise domain_error("io_mode", mode)
    if not isinstance(result, Var):
        raise uninstantiation_error(result)
    opened = open_file(bound(file), mode, settings or {})
    return unify(result, (settings or {}).get("alias") or handle(opened))


@builtin("open_string", text, anything, effect=Effect.STATE)
def open_string(content: str, result: Term) -> bool:
    return _give(result, Input(content, "utf8" if content and max(content) > "\xff" else "iso_latin_1"))


@builtin("open_null_stream", anything, effect=Effect.STATE)
def open_null_stream(result: Term) -> bool:
    return _give(result, FileOutput("", bytearray(), "write", "utf8"))


@builtin("tmp_file_stream", anything, anything, anything, effect=Effect.STATE)
def tmp_file_stream(first: Term, second: Term, third: Term) -> bool:
    """Either (Encoding, File, Stream) or (File, Stream, Options)."""
    file, result = (first, second) if isinstance(first, Var) else (second, third)
    settings: dict[str, Term] = options(third) if isinstance(first, Var) else {"encoding": first}
    if settings.get("encoding") == "binary":
        settings = {"type": "binary"}
    made = new_var()
    tmp_file("", made)
    name = atom(deref(made)) + (os.extsep + atom(settings["extension"]) if settings.get("extension") else "")
    return unify(file, name) and _give(result, open_file(name, "write", settings))


@builtin("close", any_stream, effect=Effect.STATE)
@builtin("close", any_stream, options, effect=Effect.STATE)
def close(closing: Stream, _: dict[str, Term] | None = None) -> bool:
    if isinstance(closing, FileOutput):
        closing.flush()
    if closing is current_run().output:
        current_run().output = current_run().user_output
    current_run().streams.remove(closing)
    return True


def _edinburgh_stream(term: Term, mode: str) -> Stream:
    """A file that is already open in this way goes on where it was."""
    if term == "user" or find_stream(term) is not None:
        return input_stream(term) if mode == "read" else stream(term)
    streams = current_run().streams
    stacked = (
        (*streams.outer_inputs, streams.current_input)
        if mode == "read"
        else (*streams.outer_outputs, current_run().output)
    )
    for earlier in stacked:
        if isinstance(earlier, Input | FileOutput) and earlier in streams.numbers and earlier.file_name == term:
            return earlier
    return open_file(term, mode, {})


@builtin("see", bound, effect=Effect.STATE)
def see(term: Term) -> bool:
    streams, source = current_run().streams, _edinburgh_stream(term, "read")
    assert isinstance(source, Input)
    if source is not streams.current_input:
        streams.outer_inputs.append(streams.current_input)
        streams.current_input = source
    return True


@builtin("seen", effect=Effect.STATE)
def seen() -> bool:
    streams = current_run().streams
    close(streams.current_input)
    if streams.outer_inputs and (outer := streams.outer_inputs.pop()) in streams.numbers:
        streams.current_input = outer
    return True


def _tell(term: Term, mode: str) -> bool:
    output = _edinburgh_stream(term, mode)
    assert not isinstance(output, Input)
    if output is not current_run().output:
        handle(current_run().output)  # This numbers it, which marks it as open.
        current_run().streams.outer_outputs.append(current_run().output)
        current_run().output = output
    return True


@builtin("tell", bound, effect=Effect.STATE)
def tell(term: Term) -> bool:
    return _tell(term, "write")


@builtin("append", bound, effect=Effect.STATE)
def append(term: Term) -> bool:
    return _tell(term, "append")


@builtin("told", effect=Effect.STATE)
def told() -> bool:
    streams = current_run().streams
    close(current_run().output)
    if streams.outer_outputs and (outer := streams.outer_outputs.pop()) in streams.numbers:
        current_run().output = outer
    return True


@builtin("seeing", anything)
def seeing(term: Term) -> bool:
    current = current_run().streams.current_input
    return unify(term, "user" if current is current_run().streams.user_input else handle(current))


@builtin("telling", anything)
def telling(term: Term) -> bool:
    return unify(term, "user" if current_run().output is current_run().user_output else handle(current_run().output))

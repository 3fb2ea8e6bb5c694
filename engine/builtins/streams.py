"""Which stream a term names, the current streams, and where output goes."""

from __future__ import annotations

from typing import Any

from plint.engine.bindings import unify
from plint.engine.builtins.arguments import chars_of, codes_of, spend_text
from plint.engine.errors import domain_error, error, existence_error, permission_error, type_error
from plint.engine.registry import Effect, anything, bound, builtin, rewriting
from plint.engine.run import current_run
from plint.engine.streams.input import Input
from plint.engine.streams.output import Output
from plint.engine.streams.table import Stream
from plint.grammar.terms import String, Term, Var, deref, new_var

_SINKS = {("atom", 2), ("string", 2), ("codes", 2), ("chars", 2), ("codes", 3), ("chars", 3)}


def find_stream(term: Term) -> Stream | None:
    streams = current_run().streams
    match term:
        case "current_output":
            return current_run().output
        case "current_input":
            return streams.current_input
        case str(alias) if alias in streams.aliases:
            return streams.aliases[alias]
        case "user_output" | "user_error":
            return current_run().user_output
        case "user_input":
            return streams.user_input
        case ["$stream", given] if type(number := deref(given)) is int:
            return streams.open.get(number)
    return None


def handle(found: Stream) -> Term:
    """The term that names the stream."""
    if found is current_run().user_output:
        return "user_output"
    return (
        "user_input" if found is current_run().streams.user_input else ["$stream", current_run().streams.number(found)]
    )


def any_stream(term: Term) -> Stream:
    found = find_stream(bound(term))
    if found is not None:
        return found
    could_be_one = type(term) is str or (type(term) is list and term[0] == "$stream")
    raise existence_error("stream", term) if could_be_one else domain_error("stream_or_alias", term)


def stream(term: Term) -> Output:
    found = any_stream("user_output" if term == "user" else term)
    if not isinstance(found, Output):
        raise permission_error("output", "stream", term)
    return found


def input_stream(term: Term) -> Input:
    found = any_stream("user_input" if term == "user" else term)
    if not isinstance(found, Input):
        raise permission_error("input", "stream", term)
    return found


def is_sink(term: Term) -> bool:
    """`atom(A)`, `string(S)`, `codes(Cs)`, `chars(Cs)`, or one of the last two with a tail."""
    if type(term) is not list or term[0] == "$stream":
        return False
    if (term[0], len(term)) not in _SINKS:
        raise type_error("output", term)
    return True


def put(output: Output, text: str) -> bool:
    spend_text(len(text))
    try:
        output.write(text)
    except UnicodeEncodeError:
        raise error(["io_error", "write", handle(output)]) from None
    return True


@builtin("$deliver", anything, anything)
def _deliver_string(sink: Any, string: String) -> bool:
    return deliver(sink, string.text)


def deliver(sink: Term, text: str) -> bool:
    """Gives finished text to a sink or a stream."""
    if type(sink) is not list or not is_sink(sink):
        return put(stream(sink), text)
    kind, result, *tail = sink
    if kind in ("codes", "chars"):
        return unify(result, (codes_of if kind == "codes" else chars_of)(text, *tail))
    return unify(result, text if kind == "atom" else String(text))


@rewriting("with_output_to", anything, anything)
def with_output_to(sink: Term, goal: Term) -> Term:
    if not is_sink(sink):
        stream(sink)
    text = new_var()
    return [",", ["$with_output", goal, text], ["$deliver", sink, text]]


def _is_current(term: Term, current: Stream) -> bool:
    return unify(term, handle(current)) if isinstance(term, Var) else any_stream(term) is current


@builtin("current_output", anything)
def current_output(term: Term) -> bool:
    return _is_current(term, current_run().output)


@builtin("current_input", anything)
def current_input(term: Term) -> bool:
    return _is_current(term, current_run().streams.current_input)


@builtin("set_output", stream, effect=Effect.STATE)
def set_output(output: Output) -> bool:
    current_run().output = output
    return True


@builtin("set_input", input_stream, effect=Effect.STATE)
def set_input(source: Input) -> bool:
    current_run().streams.current_input = source
    return True


@builtin("is_stream", anything)
def is_stream(term: Term) -> bool:
    return find_stream(term) is not None


@builtin("flush_output")
@builtin("flush_output", stream)
@builtin("ttyflush")
def flush_output(output: Output | None = None) -> bool:
    (output or current_run().output).flush()
    return True

"""Where output goes. The only streams are the two captured ones and the text that a goal is collecting."""

from __future__ import annotations

from typing import Any

from plint.engine.bindings import unify
from plint.engine.builtins.arguments import chars_of, codes_of, spend_text
from plint.engine.errors import domain_error, existence_error, permission_error, type_error
from plint.engine.registry import Effect, anything, bound, builtin, rewriting
from plint.engine.state import Output, state
from plint.grammar.terms import String, Term, Var, deref, new_var

_SINKS = {("atom", 2), ("string", 2), ("codes", 2), ("chars", 2), ("codes", 3), ("chars", 3)}


def _find(term: Term) -> Output | None:
    match term:
        case "user_output" | "user_error":
            return state.user_output
        case "current_output":
            return state.output
        case ["$stream", number] if type(deref(number)) is int:
            found: Output | None = state.kept("streams").get(deref(number))
            return found
    return None


def stream(term: Term) -> Output:
    found = _find(bound(term))
    if found is not None:
        return found
    if term == "user_input":
        raise permission_error("output", "stream", term)
    raise existence_error("stream", term) if type(term) is str else domain_error("stream_or_alias", term)


def is_sink(term: Term) -> bool:
    """`atom(A)`, `string(S)`, `codes(Cs)`, `chars(Cs)`, or one of the last two with a tail."""
    if type(term) is not list or term[0] == "$stream":
        return False
    if (term[0], len(term)) not in _SINKS:
        raise type_error("output", term)
    return True


def put(output: Output, text: str) -> bool:
    spend_text(len(text))
    output.write(text)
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


@builtin("current_output", anything)
def current_output(handle: Term) -> bool:
    if not isinstance(handle, Var):
        return stream(handle) is state.output
    if state.output is state.user_output:
        return unify(handle, "user_output")
    streams = state.kept("streams")
    number = len(streams)
    streams[number] = state.output
    return unify(handle, ["$stream", number])


@builtin("set_output", stream, effect=Effect.STATE)
def set_output(output: Output) -> bool:
    state.output = output
    return True


@builtin("is_stream", anything)
def is_stream(term: Term) -> bool:
    return term == "user_input" or _find(term) is not None


@builtin("line_position", stream, anything, effect=Effect.STATE)
def line_position(output: Output, column: Term) -> bool:
    return unify(column, output.column)


@builtin("flush_output")
@builtin("flush_output", stream)
@builtin("ttyflush")
def flush_output(_: Output | None = None) -> bool:
    return True

"""Reads JSON. `library(http/json)` gives the result its final form."""

from __future__ import annotations

import re
from typing import Any, NoReturn

from plint.engine.bindings import unify
from plint.engine.builtins.arguments import new_list, spend_text
from plint.engine.builtins.streams import input_stream
from plint.engine.errors import Unsupported
from plint.engine.registry import Effect, anything, builtin
from plint.engine.streams.input import Input
from plint.grammar.terms import String, Term

_LAYOUT = re.compile(r"\s*")


def _term(value: Any) -> Term:
    """An object is a tuple of pairs."""
    if value is None or isinstance(value, bool):
        return ["@", {None: "null", True: "true", False: "false"}[value]]
    if isinstance(value, tuple):
        return ["json", new_list([["=", key, _term(item)] for key, item in value])]
    if isinstance(value, list):
        return new_list([_term(item) for item in value])
    return String(value) if isinstance(value, str) else value


def _ill_formed(*_: object) -> NoReturn:
    """SWI-Prolog takes more than the standard does, so plint cannot tell what it would make of the text."""
    raise Unsupported("library(http/json) on text that is not standard JSON")


@builtin("$json_read", input_stream, anything, effect=Effect.STATE)
def json_read(source: Input, result: Term) -> bool:
    """Gives `end_of_file` if only layout is left."""
    import json

    while source.extend():
        pass
    layout = _LAYOUT.match(source.text, source.index)
    start = source.index = layout.end() if layout else source.index
    if start == len(source.text):
        return unify(result, "end_of_file")
    decoder = json.JSONDecoder(object_pairs_hook=tuple, parse_constant=_ill_formed, strict=False)
    try:
        value, source.index = decoder.raw_decode(source.text, start)
    except ValueError:
        _ill_formed()
    spend_text(10 * (source.index - start))
    return unify(result, _term(value))

"""Prolog flags."""

from __future__ import annotations

import sys
from typing import Final

from plint.engine.bindings import occurs_check, unify
from plint.engine.copying import copy_term
from plint.engine.errors import Unsupported, domain_error, permission_error, type_error
from plint.engine.registry import Effect, Solutions, anything, atom, bound, builtin, nondeterministic, proper_list
from plint.engine.state import state
from plint.engine.watching import watch
from plint.grammar.dialects import Dialect
from plint.grammar.settings import ReadSettings
from plint.grammar.terms import NIL, Term, Var, deref

_BOOLEAN: Final = ("false", "true")
_QUOTING: Final = ("string", "codes", "chars", "atom")
# The values that a flag can take, its default first.
_CHOICES: Final = {
    "double_quotes": _QUOTING,
    "back_quotes": (*_QUOTING, "symbol_char"),
    "occurs_check": ("false", "true", "error"),
    "unknown": ("error", "fail", "warning"),
    "float_overflow": ("error", "infinity"),
    "float_zero_div": ("error", "infinity"),
    "float_undefined": ("error", "nan"),
    "float_underflow": ("ignore", "error"),
    "float_rounding": ("to_nearest", "to_positive", "to_negative", "to_zero"),
    "rational_syntax": ("compatibility", "natural"),
    **dict.fromkeys(("iso", "prefer_rationals", "debug", "optimise", "char_conversion", "xref"), _BOOLEAN),
    **dict.fromkeys(("character_escapes", "gc", "last_call_optimisation", "autoload"), _BOOLEAN[::-1]),
}
_READ_ONLY: Final[dict[str, Term]] = {
    "bounded": "false",
    "max_arity": "unbounded",
    "integer_rounding_function": "toward_zero",
    "max_char_code": 0x10FFFF,
    "max_tagged_integer": (1 << 56) - 1,
    "min_tagged_integer": -(1 << 56),
    "address_bits": 64,
    "float_max": sys.float_info.max,
    "float_min": sys.float_info.min,
    "dialect": "swi",
    "version": 90004,
}
# With any value but its default, these would change answers in a way that the engine does not follow.
_DEFAULT_ONLY: Final = ("float_rounding", "rational_syntax", "character_escapes", "char_conversion")


def default_flags(dialect: Dialect) -> dict[str, Term]:
    settings = ReadSettings.of(dialect)
    flags: dict[str, Term] = {name: values[0] for name, values in _CHOICES.items()}
    flags |= _READ_ONLY
    flags |= {"double_quotes": settings.double_quotes.value, "back_quotes": settings.back_quotes.value}
    flags |= {"argv": NIL, "encoding": "utf8"}
    return flags | dict(dialect.profile.flags)


def apply_flags() -> None:
    """Tells the parts that keep their own copy of a flag."""
    mode = state.flags["occurs_check"]
    occurs_check.mode = None if mode == "false" else str(mode)
    watch.refresh()


@builtin("set_prolog_flag", atom, bound, effect=Effect.STATE)
def set_prolog_flag(name: str, value: Term) -> bool:
    if name in _READ_ONLY:
        raise permission_error("modify", "flag", name)
    if name in _CHOICES:
        value = {"on": "true", "off": "false"}.get(value, value) if type(value) is str else value
        if value not in _CHOICES[name]:
            is_boolean = set(_CHOICES[name]) == set(_BOOLEAN)
            raise type_error("bool", value) if is_boolean else domain_error(name, atom(value))
        if (name in _DEFAULT_ONLY and value != _CHOICES[name][0]) or value == "symbol_char":
            raise Unsupported(f"the flag {name} set to {value}")
    state.flags[name] = copy_term(value)
    apply_flags()
    return True


@builtin("create_prolog_flag", atom, bound, proper_list, effect=Effect.STATE)
def create_prolog_flag(name: str, value: Term, options: list[Term]) -> bool:
    keep = any(type(option) is list and [deref(part) for part in option] == ["keep", "true"] for option in options)
    return (keep and name in state.flags) or set_prolog_flag(name, value)


@nondeterministic("current_prolog_flag", anything, anything)
def current_prolog_flag(name: Term, value: Term) -> Solutions:
    if not isinstance(name, Var):
        return atom(name) in state.flags and unify(value, copy_term(state.flags[atom(name)]))
    for known, setting in list(state.flags.items()):
        yield unify(name, known) and unify(value, copy_term(setting))
    return False

"""Prolog flags."""

from __future__ import annotations

import sys
from typing import Final

from plint.engine._kernel import registers
from plint.engine.bindings import OCCURS_CHECKS, unify
from plint.engine.copying import copy_term
from plint.engine.errors import Unsupported, domain_error, permission_error, type_error
from plint.engine.registry import Effect, Solutions, anything, atom, bound, builtin, nondeterministic, proper_list
from plint.engine.state import state
from plint.grammar.dialects import Dialect
from plint.grammar.settings import ReadSettings
from plint.grammar.terms import NIL, Term, Var, deref

_BOOLEAN: Final = ("false", "true")
_QUOTING: Final = ("string", "codes", "chars", "atom")
# The values that a flag can take, its default first.
_CHOICES: Final = {
    "double_quotes": _QUOTING,
    "back_quotes": (*_QUOTING, "symbol_char"),
    "occurs_check": OCCURS_CHECKS,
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
# SWI-Prolog's other flags, as it starts on this kind of system. Programs choose their code by them.
_SWI: Final[dict[str, Term]] = {
    **dict.fromkeys({"win32": ["windows"], "darwin": ["unix", "apple"]}.get(sys.platform, ["unix"]), "true"),
    **dict.fromkeys(
        """threads pipe signals packs quasi_quotations large_files open_shared_object fileerrors generate_debug_info
        debug_on_error report_error character_escapes_unicode warn_override_implicit_import""".split(),  # noqa: SIM905
        "true",
    ),
    **dict.fromkeys(
        """traditional var_prefix allow_variable_name_as_functor allow_dot_in_atom protect_static_code sandboxed_load
        file_name_variables table_incremental table_shared table_subsumptive verbose_autoload qcompile
        tty_control""".split(),  # noqa: SIM905
        "false",
    ),
    **dict.fromkeys(("stack_limit", "table_space"), 1 << 30),
    "version_data": ["swi", 9, 0, 4, NIL],
    "gmp_version": 6,
    "max_procedure_arity": 1024,
    "emulated_dialect": "swi",
    "access_level": "user",
    "verbose": "normal",
    "verbose_load": "silent",
    "determinism_error": "error",
    "stream_type_check": "loose",
    "write_attributes": "ignore",
    "on_error": "print",
    "on_warning": "print",
}
# These depend on the installation, so plint cannot know their values until the program sets them.
_UNKNOWN: Final = frozenset(
    """arch home executable pid cpu_count compiled_at c_cc c_cflags c_ldflags c_libs os_argv tmp_dir timezone editor
    posix_shell shared_object_extension shared_home libswipl resource_database executable_format associated_file
    answer_write_options debugger_write_options print_write_options toplevel_prompt""".split()  # noqa: SIM905
)
# With any value but its default, these would change answers in a way that the engine does not follow.
_DEFAULT_ONLY: Final = ("float_rounding", "rational_syntax", "character_escapes", "char_conversion")


def default_flags(dialect: Dialect) -> dict[str, Term]:
    settings = ReadSettings.of(dialect)
    flags: dict[str, Term] = {name: values[0] for name, values in _CHOICES.items()}
    flags |= _READ_ONLY
    flags |= {"double_quotes": settings.double_quotes.value, "back_quotes": settings.back_quotes.value}
    flags |= {"argv": NIL, "encoding": "utf8"}
    return flags | (_SWI if dialect.profile.has_swi_library else {}) | dict(dialect.profile.flags)


def apply_flags() -> None:
    """Tells the kernel, which keeps its own copy of some, and reads the global variables itself."""
    flags = state.flags
    registers.occurs_check = OCCURS_CHECKS.index(flags["occurs_check"])
    registers.is_strict, registers.globals = state.is_strict, state.kept("globals")
    registers.divides_exactly = not (
        state.dialect.profile.has_iso_arithmetic or "true" in (flags["iso"], flags["prefer_rationals"])
    )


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
        if atom(name) in _UNKNOWN and name not in state.flags and state.dialect.profile.has_swi_library:
            raise Unsupported(f"the flag {name}")
        return atom(name) in state.flags and unify(value, copy_term(state.flags[atom(name)]))
    for known, setting in list(state.flags.items()):
        yield unify(name, known) and unify(value, copy_term(setting))
    return False

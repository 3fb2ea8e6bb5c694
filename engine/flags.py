"""Prolog flags: the values that each can take, and those that a program starts with."""

from __future__ import annotations

import sys
from typing import Final

from plint.engine._kernel import registers
from plint.engine.bindings import OCCURS_CHECKS
from plint.engine.run import current_run
from plint.grammar.dialects import Dialect
from plint.grammar.settings import ReadSettings
from plint.grammar.terms import NIL, Term

BOOLEAN: Final = ("false", "true")
_QUOTING: Final = ("string", "codes", "chars", "atom")
# The values that a flag can take, its default first.
CHOICES: Final = {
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
    **dict.fromkeys(("iso", "prefer_rationals", "debug", "optimise", "char_conversion", "xref"), BOOLEAN),
    **dict.fromkeys(("character_escapes", "gc", "last_call_optimisation", "autoload"), BOOLEAN[::-1]),
}
READ_ONLY: Final[dict[str, Term]] = {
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
UNKNOWN: Final = frozenset(
    """arch home executable pid cpu_count compiled_at c_cc c_cflags c_ldflags c_libs os_argv tmp_dir timezone editor
    posix_shell shared_object_extension shared_home libswipl resource_database executable_format associated_file
    answer_write_options debugger_write_options print_write_options toplevel_prompt""".split()  # noqa: SIM905
)
# With any value but its default, these would change answers in a way that the engine does not follow.
DEFAULT_ONLY: Final = ("float_rounding", "rational_syntax", "character_escapes", "char_conversion")


def default_flags(dialect: Dialect) -> dict[str, Term]:
    settings = ReadSettings.of(dialect)
    flags: dict[str, Term] = {name: values[0] for name, values in CHOICES.items()}
    flags |= READ_ONLY
    flags |= {"double_quotes": settings.double_quotes.value, "back_quotes": settings.back_quotes.value}
    flags |= {"argv": NIL, "encoding": "utf8"}
    return flags | (_SWI if dialect.profile.has_swi_library else {}) | dict(dialect.profile.flags)


def apply_flags() -> None:
    """Tells the kernel, which keeps its own copy of some, and reads the global variables itself."""
    flags = current_run().flags
    registers.occurs_check = OCCURS_CHECKS.index(flags["occurs_check"])
    registers.is_strict, registers.globals = current_run().is_strict, current_run().kept("globals")
    registers.divides_exactly = not (
        current_run().dialect.profile.has_iso_arithmetic or "true" in (flags["iso"], flags["prefer_rationals"])
    )

"""The languages that plint reads. All that sets one dialect apart is data in its profile, or in its table of names."""

from __future__ import annotations

from enum import Enum
from typing import NamedTuple


class Profile(NamedTuple):
    """The defaults are those of ISO Prolog."""

    title: str
    # The stem of its table of names in `engine/systems`.
    table: str
    is_prolog: bool = True
    line_comment: str = "%"

    # Reading.
    # Beyond the standard's. Each line has a priority, a specifier and names.
    operators: str = ""
    double_quotes: str = "codes"
    back_quotes: str = "codes"
    # Dicts, quasi-quotations, comments that nest, `1 000`, `- 1` as a compound, and lambdas that are compiled.
    has_swi_syntax: bool = False
    # Numbers such as `1_000` and `1e10`.
    has_more_numbers: bool = False
    # `(|)` is an atom.
    has_bare_bar: bool = False
    # `?- Goal.` is an example that loading skips, with the answers that are written after it.
    has_quads: bool = False
    # Where SWI-Prolog departs from the standard, it does not: `[]` is an atom, a list cell is `'.'`, an argument has
    # priority 999, `f()` does not read, and the predicates on atoms take only atoms.
    is_strict: bool = True

    # Running.
    # `4 / 2` and `2 ** 2` are floats, and `2 ^ -1` is an error.
    has_iso_arithmetic: bool = True
    rounds_half_to_even: bool = False
    # Unifying a finite-domain variable with what is no integer fails, and does not raise.
    has_lenient_domains: bool = False
    # Clauses that stand apart are loaded all the same, with a warning.
    loads_discontiguous_clauses: bool = False
    # Where they differ from SWI-Prolog's.
    flags: tuple[tuple[str, str | int], ...] = ()
    # The engine's libraries that stand for built-ins of this system.
    built_in_libraries: tuple[str, ...] = ()
    # The folder of the engine's libraries in which `library(X)` is looked for first.
    library_folder: str | None = None
    # Beside that folder's libraries, those that mean what SWI-Prolog's do. The engine runs no others.
    shared_libraries: tuple[str, ...] = ()
    # The name by which errors of integer constraints go.
    constraint_library: str = "clpfd"
    # An answer shows a list of characters in double quotes.
    answers_with_text: bool = False

    # What a fix or a message may use and assume.
    # `:- dynamic a/1.` reads, without parentheses.
    has_declaration_operators: bool = False
    # The directive that makes another file's predicates callable.
    load_directive: str = "include"
    # Its libraries are those of an installed `swipl`, with its packs and its graphics.
    has_swi_library: bool = False
    # The module whose clauses are the definitions of the built-ins.
    defining_module: str | None = None
    # Options of its built-ins that would pass for slips of SWI-Prolog's.
    own_options: tuple[str, ...] = ()
    # `format/2` takes the conversions of C's printf too, such as `%5d`.
    has_printf_directives: bool = False

    def declaration(self, name: str, indicator: str) -> str:
        return f"{name} {indicator}" if self.has_declaration_operators else f"{name}({indicator})"


_SWI = Profile(
    "SWI-Prolog",
    "swi",
    operators=r"""
        1200 xfx =>
        1150 fx discontiguous dynamic initialization meta_predicate module_transparent multifile public table
        1150 fx thread_initialization thread_local volatile
        1050 xfy *->
        800 xfx :=
        700 xfx =@= \=@= as >:< :<
        400 yfx rdiv xor
        100 yfx .
        1 fx $
    """,
    double_quotes="string",
    has_swi_syntax=True,
    has_more_numbers=True,
    is_strict=False,
    has_iso_arithmetic=False,
    flags=(("dialect", "swi"),),
    has_declaration_operators=True,
    load_directive="ensure_loaded",
    has_swi_library=True,
    loads_discontiguous_clauses=True,
)
_GNU = Profile(
    "GNU Prolog",
    "gnu",
    operators=r"""
        1050 xfy *->
        750 xfy #<=> #\<=>
        740 xfy #==> #\==>
        730 xfy ##
        730 yfx #\/ #\\/
        720 yfx #/\ #\/\
        710 fy #\
        700 xfx #= #\= #< #> #=< #>= #=# #\=# #<# #># #=<# #>=#
        200 fy ?
    """,
    back_quotes="atom",
    rounds_half_to_even=True,
    has_lenient_domains=True,
    has_printf_directives=True,
    own_options=("syntax_error",),
    flags=(("dialect", "gprolog"), ("version", 10405), ("max_arity", 255)),
    built_in_libraries=("gnu", "fd"),
)
_ISO = Profile("ISO Prolog", "iso", flags=(("iso", "true"),))
_SCRYER = Profile(
    "Scryer Prolog",
    "scryer",
    # `meta_predicate` was an operator up to version 0.9.
    operators="""
        1150 fx meta_predicate
        700 fx non_counted_backtracking
        400 yfx rdiv
    """,
    double_quotes="chars",
    has_more_numbers=True,
    flags=(("dialect", "scryer"), ("max_arity", 255)),
    library_folder="scryer",
    shared_libraries=(
        *("assoc", "builtins", "dif", "freeze", "gensym", "ordsets", "pairs", "reif", "tabling", "terms", "ugraphs"),
        "when",
    ),
    constraint_library="clpz",
    answers_with_text=True,
    load_directive="use_module",
    defining_module="builtins",
    has_quads=True,
    has_bare_bar=True,
)
# The other spellings of textbook Datalog are respelt as these operators before they are resolved.
_DATALOG = Profile(
    "Datalog",
    "datalog",
    is_prolog=False,
    operators="""
        1150 fx discontiguous dynamic table
        900 fy not
    """,
    double_quotes="string",
    has_more_numbers=True,
    is_strict=False,
)
_SOUFFLE = Profile("Soufflé", "datalog", is_prolog=False, line_comment="//", double_quotes="string", is_strict=False)
_PROFILES = {"swi": _SWI, "gnu": _GNU, "iso": _ISO, "scryer": _SCRYER, "datalog": _DATALOG, "souffle": _SOUFFLE}


class Dialect(Enum):
    SWI = "swi"
    GNU = "gnu"
    ISO = "iso"
    SCRYER = "scryer"
    DATALOG = "datalog"
    SOUFFLE = "souffle"

    def __init__(self, name: str) -> None:
        self.profile = _PROFILES[name]

    # It is in the key of most stored results, and an enumeration's own hash is Python code.
    __hash__ = object.__hash__


PROLOG = frozenset(dialect for dialect in Dialect if dialect.profile.is_prolog)
DATALOG = frozenset(Dialect) - PROLOG
EVERY_DIALECT = PROLOG | DATALOG

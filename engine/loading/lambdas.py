"""What SWI-Prolog does to the lambdas in a clause once library(yall) is loaded, as it is by library(clpfd).

It compiles `[X]>>Goal` to a predicate of its own, which shares only the variables of `Free/` with the clause. So a
variable that works in a file without the import is unbound with it, and a hint must show that.
"""

from __future__ import annotations

from typing import Final

from plint.engine.copying import copy_term, term_variables
from plint.engine.registry import list_prefix
from plint.grammar.terms import NIL, Structure, Term, deref

# The libraries that load library(yall), and those that load library(apply_macros), which looks inside `maplist`.
COMPILE_LAMBDAS: Final = frozenset({"yall", "clpfd", "clpb"})
EXPAND_MAPLIST: Final = frozenset({"apply_macros", "clpfd", "clpb", "chr"})


def as_compiled(closure: Term, missing: int) -> Structure | None:
    """The closure renamed apart, if it is a lambda with a parameter for each of its `missing` arguments."""
    match deref(closure):
        case [">>", ["/", ["{}", free], parameters], _]:
            shared = term_variables(free)
        case [">>", parameters, _]:
            shared = []
        case _:
            return None
    formals, tail = list_prefix(parameters)
    if tail is not NIL or len(formals) != missing:
        return None
    renamed: Structure = copy_term(closure, renamed={variable: variable for variable in shared})
    return renamed

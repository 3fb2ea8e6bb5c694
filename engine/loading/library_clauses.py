"""What `clause/2` may see of a library predicate.

SWI-Prolog shows none until the predicate is imported or first called. From then on it shows its own library's clauses,
and plint's are not the same. So either answer carries a caveat.
"""

from __future__ import annotations

from plint.engine.determinism import doubt
from plint.engine.modules import Module
from plint.engine.predicates import Key, Predicate
from plint.engine.run import current_run
from plint.engine.systems import system_of


def sees_library_clauses(module: Module, key: Key, predicate: Predicate | None) -> bool:
    """True too for a predicate that is no library's."""
    if not current_run().dialect.profile.has_swi_library or system_of(current_run().dialect).builtin(*key):
        return True
    if predicate is None or not (predicate.builtin or predicate.module.is_library):
        return True
    indicator = f"{key[0]}/{key[1]}"
    scope: Module | None = module
    while scope is not None and key not in scope.imports:
        scope = scope.parent
    if scope is None and module.name != predicate.module.name:
        doubt(f"clause/2 finds no clause of {indicator}, but SWI-Prolog's does once that predicate has been called")
        return False
    doubt(f"the clauses of {indicator} are those of plint's library, which differ from SWI-Prolog's")
    return predicate.builtin is None

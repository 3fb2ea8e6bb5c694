"""Whole-term walks: copies, variables, cycles and variant keys. None recurses, and all end on cyclic terms."""

from __future__ import annotations

from typing import Any

from plint.engine._kernel import copy as _copy
from plint.engine._kernel import is_cyclic as is_cyclic
from plint.engine._kernel import is_ground as is_ground
from plint.engine._kernel import term_variables as term_variables
from plint.engine._kernel import variant_key as variant_key
from plint.grammar.terms import AttributedVar, Term, Var


def copy_term(term: Any, attributes: bool = True, renamed: dict[Var, Any] | None = None) -> Any:
    """A copy that shares no compound and no variable with the term, and so survives backtracking.

    `renamed` maps old variables to what stands for them, and is filled in. Attribute values that are not terms are
    shared, unless they have a method `copied(copy)`, which is given a function that copies terms.
    """
    attributed: list[Var] = []
    copy = _copy(term, renamed, attributed)
    if attributed and attributes:
        if renamed is None:
            return copy_term(term, True, {})
        _copy_attributes(attributed, renamed)
    return copy


def _copy_attributes(attributed: list[Var], renamed: dict[Var, Any]) -> None:
    def copy(term: Term) -> Any:
        attributed.extend(v for v in term_variables(term) if type(v) is AttributedVar and v not in renamed)
        return copy_term(term, False, renamed)

    for variable in attributed:
        renamed[variable].attributes = {
            module: value.copied(copy) if hasattr(value, "copied") else copy(value)
            for module, value in variable.attributes.items()
        }

"""Compares terms as they stand in the source: whether two can match, and whether one covers the other."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypeAlias

from plint.grammar import _syntax
from plint.grammar.syntax import Compound, Node, Quoting, Text, Variable, subterms
from plint.grammar.terms import DICT

# `Dict.key`, which stands for its value.
DICT_FUNCTION = (".", 2)

VariableKey: TypeAlias = str | Variable

# These are in C. `_syntax.pyi` describes them.
variable_key, variable_keys, symbol = _syntax.variable_key, _syntax.variable_keys, _syntax.symbol


def encloses(outer: Node, inner: Node) -> bool:
    return outer.start <= inner.start and inner.end <= outer.end


def can_match(left: Sequence[Node], right: Sequence[Node]) -> bool:
    """False only if no values of their variables make them equal. Quoted text that is no string might be anything."""
    pending = list(zip(left, right, strict=True))
    while pending:
        one, other = pending.pop()
        if type(one) is Variable or type(other) is Variable or _is_spelt_apart(one) or _is_spelt_apart(other):
            continue
        if symbol(one) != symbol(other):
            if symbol(one) == DICT_FUNCTION or symbol(other) == DICT_FUNCTION:
                continue
            return False
        if type(one) is Compound and type(other) is Compound and one.name is not DICT:
            pending += zip(one.args, other.args, strict=True)
    return True


def _is_spelt_apart(node: Node) -> bool:
    return type(node) is Text and node.quoting is not Quoting.STRING


def variant_key(*terms: Node) -> tuple[object, ...]:
    """Equal for terms that are equal up to the names of their variables."""
    numbers: dict[VariableKey, int] = {}
    return tuple(
        [
            numbers.setdefault(variable_key(part), len(numbers)) if type(part) is Variable else symbol(part)
            for term in terms
            for part in subterms(term)
        ]
    )


def identical(left: Node, right: Node) -> bool:
    """Whether two terms of one clause are the same, with the same variables."""
    pending = [(left, right)]
    while pending:
        one, other = pending.pop()
        if symbol(one) != symbol(other):
            return False
        if type(one) is Variable and type(other) is Variable and variable_key(one) != variable_key(other):
            return False
        if type(one) is Compound and type(other) is Compound:
            pending += zip(one.args, other.args, strict=True)
    return True


def subsumes(general: Sequence[Node], specific: Sequence[Node]) -> bool:
    """Whether `specific` is an instance of `general`. The two are of different clauses."""
    values: dict[VariableKey, Node] = {}
    pending = [(general, specific)]
    while pending:
        patterns, terms = pending.pop()
        for pattern, term in zip(patterns, terms, strict=True):
            if type(pattern) is Variable:
                earlier = values.setdefault(variable_key(pattern), term)
                if earlier is not term and not identical(earlier, term):
                    return False
            elif type(pattern) is Compound:
                if type(term) is not Compound or term.name != pattern.name or len(term.args) != len(pattern.args):
                    return False
                pending.append((pattern.args, term.args))
            elif symbol(pattern) != symbol(term):
                return False
    return True

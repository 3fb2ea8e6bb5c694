"""Puts the rules of an `inline` relation in place of its atoms, where they need the caller to bind their variables.

Any other inline relation has the same tuples whether it is inlined or stored, so it is left alone.
"""

from __future__ import annotations

from copy import copy
from dataclasses import fields, replace
from itertools import chain, count, product
from math import prod
from typing import Any, Final

from plint.datalog.evaluation.operations import flatten
from plint.datalog.evaluation.rules import Atom, Key, Literal, Negation, Part, Rule, Variable, all_literals
from plint.datalog.evaluation.safety import unsafe_slots
from plint.datalog.souffle.graphs import groups, is_cycle
from plint.datalog.souffle.translation import TooLarge, equalities

MAX_INLINED_LITERALS: Final = 200_000
# An empty relation that stands for the callers. It keeps an inlined rule in sight of the checks, and out of the model.
CALLERS: Final = "$callers"


class Inliner:
    def __init__(self, definitions: dict[Key, list[Rule]]) -> None:
        """From the rules of every inline relation."""
        self._inlined: dict[Key, list[Rule]] = {}
        self._serial = count(1)
        # How many literals it has made.
        self.work = 0
        self.rules: list[Rule] = []
        edges = {
            key: [atom.key for rule in rules for atom in all_literals(rule.body) if type(atom) is Atom]
            for key, rules in definitions.items()
        }
        for keys in groups(edges):
            written = [rule for key in keys for rule in definitions[key]]
            expanded = [replace(rule, body=body) for rule in written for body in self.expand(rule.body)]
            if not any(unsafe_slots(flatten(rule))[0] for rule in expanded):
                self.rules += expanded
                continue
            guarded = [replace(rule, body=(Atom(CALLERS, rule.head.args), *rule.body)) for rule in expanded]
            self.rules += guarded
            if not is_cycle(keys, edges) and not any(unsafe_slots(flatten(rule))[0] for rule in guarded):
                self._inlined[keys[0]] = expanded

    def afresh(self) -> Inliner:
        """A copy that has done no work yet. The variables that it makes up stay distinct from this one's."""
        fresh = copy(self)
        fresh.work = 0
        return fresh

    def expand(self, body: tuple[Literal, ...]) -> list[tuple[Literal, ...]]:
        """The alternatives that a body becomes."""
        if not self._inlined:
            return [body]
        choices = [self._choices(literal) for literal in body]
        size = prod(map(len, choices))
        if size > 1:
            self._spend(size * len(body))
        return [tuple(chain(*choice)) for choice in product(*choices)]

    def _spend(self, work: int) -> None:
        self.work += work
        if self.work > MAX_INLINED_LITERALS:
            raise TooLarge

    def _choices(self, literal: Literal) -> list[tuple[Literal, ...]]:
        atom = literal.body[0] if type(literal) is Negation else literal
        if type(atom) is not Atom or atom.key not in self._inlined:
            return [(literal,)]
        bodies = []
        for rule in self._inlined[atom.key]:
            self._spend(len(rule.body) + len(atom.args))
            # Inside a negation the rule's variables are local, and no mistake of the caller's.
            fresh = _renamed(rule, "$" if atom is not literal else "", f"#inline{next(self._serial)}")
            bodies.append((*equalities(atom.args, fresh.head.args, atom.origin), *fresh.body))
        return bodies if atom is literal else [tuple(Negation(body, origin=literal.origin) for body in bodies)]


def _renamed(part: Any, prefix: str, suffix: str) -> Any:
    if type(part) is Variable:
        return part if part.name == "_" else Variable(prefix + part.name + suffix, origin=part.origin)
    if type(part) is tuple:
        return tuple([_renamed(item, prefix, suffix) for item in part])
    if isinstance(part, Part):
        members = {member.name: getattr(part, member.name) for member in fields(part) if not member.kw_only}
        return replace(part, **{name: _renamed(value, prefix, suffix) for name, value in members.items()})
    return part

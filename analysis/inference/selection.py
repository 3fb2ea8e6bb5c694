"""The conditions on a call under which a clause can answer, and whether those of several clauses exclude or cover.

A condition asks one question about the arguments as they were at the call, such as the functor of the first or how two
compare. Conditions on the same question are compared by trying a few representative answers.
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from itertools import pairwise
from typing import NamedTuple

from plint.analysis.inference.translation import COMPARISONS
from plint.analysis.inference.types import FREE, K_NIL, Pattern, Type
from plint.analysis.program.goals import Call, Goal, NormalClause, Not
from plint.grammar.matching import VariableKey, variable_key
from plint.grammar.syntax import Atom, Compound, EmptyList, Node, Number, Variable

_RELATIONS = {"<": "<", ">": ">", "=<": "<=", ">=": "=>", "=:=": "=", "=\\=": "<>"}
_ORDERS = {"@<": "<", "@>": ">", "@=<": "<=", "@>=": "=>", "==": "=", "=": "=", "\\==": "<>", "\\=": "<>", "dif": "<>"}
_MIRRORED = str.maketrans("<>", "><")
_OTHER = "another term"
_DEEPEST = 6
_MOST_SPLITS = 400

Path = tuple[Hashable, ...]


class Condition(NamedTuple):
    question: Hashable
    # The answers that satisfy it. If there is a `limit`, they are relations of the value to that number.
    allowed: frozenset[Hashable]
    # All the answers that there can be, unless there is a `limit`.
    possible: frozenset[Hashable]
    limit: float | None = None
    is_integer: bool = False

    def holds(self, answer: Hashable) -> bool:
        if self.limit is None:
            return answer in self.allowed
        assert isinstance(answer, int | float)
        return ("<" if answer < self.limit else ">" if answer > self.limit else "=") in self.allowed


class Selector:
    """Reads the conditions of one clause for one call pattern."""

    def __init__(self, clause: NormalClause, pattern: Pattern) -> None:
        # The clause answers only if all of these hold.
        self.conditions: list[Condition] = []
        # The conditions of the head alone, which an index could use.
        self.of_head: list[Condition] = []
        self._places: dict[VariableKey, tuple[Path, Type]] = {}
        matched = [self._match(node, (at,), pattern[at], 0) for at, node in enumerate(clause.args)]
        # The head matches whenever its conditions hold.
        self.is_head_decided = all(matched)
        self.of_head = list(self.conditions)

    def read(self, goal: Goal, is_repeatable: bool) -> bool:
        """Adds a goal of the body. Gives whether it succeeds whenever the conditions hold."""
        holds = type(goal) is not Not
        call = goal.goal if type(goal) is Not else goal
        if type(call) is not Call:
            return False
        if holds and call.name == "=" and call.builtin and type(left := call.args[0]) is Variable:
            place = self._places.get(variable_key(left))
            if place and place[1].is_bound and type(call.args[1]) is not Variable:
                return self._match(call.args[1], *place, 0)
        sides = [self._spelt(argument, 0) for argument in call.args]
        if None in sides:
            return False
        if call.builtin is not None and len(sides) == 2:
            is_remainder = call.name == "is" and type(call.args[0]) is Number and _is_remainder(call.args[1])
            if call.name in COMPARISONS or is_remainder:
                return self._compare(call, sides, _RELATIONS.get(call.name, "="), holds)
            if call.name in _ORDERS:
                return self._order(call, sides, _ORDERS[call.name], holds)
        if is_repeatable:
            self.conditions.append(Condition((call.key, *sides), frozenset([holds]), frozenset([True, False])))
        return is_repeatable

    def _compare(self, call: Call, sides: list[Hashable], relations: str, holds: bool) -> bool:
        allowed = relations if holds else "".join(set("<=>") - set(relations))
        for at in (0, 1):
            if type(limit := call.args[1 - at]) is Number:
                other = call.args[at]
                place = self._places.get(variable_key(other)) if type(other) is Variable else None
                is_integer = place[1].is_integer if place else _is_remainder(other)
                seen_from = allowed.translate(_MIRRORED) if at else allowed
                question = ("value", sides[at])
                self.conditions.append(
                    Condition(question, frozenset(seen_from), frozenset(), _bound(limit), is_integer)
                )
                return True
        self._relate("arithmetic", sides[0], sides[1], allowed)
        return True

    def _order(self, call: Call, sides: list[Hashable], relations: str, holds: bool) -> bool:
        allowed = relations if holds else "".join(set("<=>") - set(relations))
        left, right = call.args
        place = self._places.get(variable_key(left)) if type(left) is Variable else None
        if place and type(right) in (Atom, EmptyList, Number) and set(allowed) in ({"="}, {"<", ">"}):
            return self._constant(right, *place, allowed == "=")
        self._relate("order", sides[0], sides[1], allowed)
        return True

    def _relate(self, family: str, left: Hashable, right: Hashable, allowed: str) -> None:
        if repr(left) > repr(right):
            left, right, allowed = right, left, allowed.translate(_MIRRORED)
        self.conditions.append(Condition((family, left, right), frozenset(allowed), frozenset("<=>")))

    def _match(self, node: Node, path: Path, given: Type, depth: int) -> bool:
        if type(node) is Variable:
            earlier = self._places.setdefault(variable_key(node), (path, given))
            if earlier[0] == path or given is FREE:
                return True
            if earlier[1] is FREE:
                self._places[variable_key(node)] = (path, given)
                return True
            if given.is_ground and earlier[1].is_ground:
                self._relate("order", earlier[0], path, "=")
            return given.is_ground and earlier[1].is_ground
        if given is FREE:
            return True
        if not given.is_bound or depth > _DEEPEST:
            return False
        if type(node) is not Compound:
            return self._constant(node, path, given, True)
        key = f"{node.name}/{len(node.args)}"
        arguments = given.arguments(key, len(node.args))
        if arguments is None or node.name in (".", "dict"):
            return False
        self.conditions.append(Condition(("shape", path), frozenset([(key,)]), _shapes(given) | {(key,)}))
        parts = zip(node.args, arguments, strict=True)
        return all([self._match(part, (*path, key, at), each, depth + 1) for at, (part, each) in enumerate(parts)])  # noqa: C419

    def _constant(self, node: Node, path: Path, given: Type, is_equal: bool) -> bool:
        if type(node) is Number and (is_equal or (given.is_integer and type(node.value) is int)):
            allowed = frozenset("=" if is_equal else "<>")
            self.conditions.append(Condition(("value", path), allowed, frozenset(), _bound(node), given.is_integer))
            if given.is_integer:
                return type(node.value) is int
        if type(node) not in (Atom, EmptyList) and not (type(node) is Number and type(node.value) is int):
            return False
        shape: Hashable = node.name if type(node) is Atom else node.value if type(node) is Number else ()
        # Any constant may be asked about, so "another term" cannot stand for a term that differs from this one.
        possible = _shapes(given) | {shape}
        if not is_equal and _OTHER in possible:
            self._relate("order", path, ("constant", shape), "<>")
            return True
        self.conditions.append(
            Condition(("shape", path), frozenset([shape]) if is_equal else possible - {shape}, possible)
        )
        if is_equal and _OTHER in possible:
            self._relate("order", path, ("constant", shape), "=")
        return True

    def _spelt(self, node: Node, depth: int) -> Hashable:
        """The term with each variable replaced by its place in the call. None unless all were ground there."""
        if type(node) is Variable:
            place = self._places.get(variable_key(node))
            return place[0] if place and place[1].is_ground else None
        if type(node) is Compound:
            if depth > _DEEPEST or node.name in (".", "random", "random_float"):
                return None
            parts = [self._spelt(part, depth + 1) for part in node.args]
            return None if None in parts else ("term", node.name, *parts)
        if type(node) is Atom:
            return None if node.name in ("random_float", "cputime", "realtime") else ("constant", node.name)
        if type(node) is Number:
            return ("constant", node.value if type(node.value) is int else repr(node.value))
        return ("constant", ()) if type(node) is EmptyList else None


def _bound(number: Number) -> float:
    return number.value if isinstance(number.value, int) else float(number.value)


def _is_remainder(node: Node) -> bool:
    return type(node) is Compound and node.name in ("mod", "rem")


def _shapes(type_: Type) -> frozenset[Hashable]:
    found: set[Hashable] = {*type_.constants, *((key,) for key in type_.functors)}
    return frozenset(found | ({()} if type_.kinds & K_NIL else set()) | ({_OTHER} if type_.kinds & ~K_NIL else set()))


def _answers(conditions: Sequence[Condition]) -> set[Hashable]:
    """Enough answers to one question to tell any of the conditions apart."""
    limits = sorted({each.limit for each in conditions if each.limit is not None})
    if not limits:
        return {answer for each in conditions for answer in each.possible}
    if all(each.is_integer for each in conditions) and all(isinstance(limit, int) for limit in limits):
        return {limit + step for limit in limits for step in (-1, 0, 1)}
    between = [(low + high) / 2 for low, high in pairwise(limits)]
    return {limits[0] - 1, *limits, *between, limits[-1] + 1}


def exclude(one: Sequence[Condition], other: Sequence[Condition]) -> bool:
    """Whether no call meets both."""
    for question in {each.question for each in one} & {each.question for each in other}:
        asked = [each for each in (*one, *other) if each.question == question]
        if not any(all(each.holds(answer) for each in asked) for answer in _answers(asked)):
            return True
    return False


def cover(clauses: list[list[Condition]]) -> bool:
    """Whether every call meets all the conditions of some clause."""
    pending = [clauses]
    for _ in range(_MOST_SPLITS):
        if not pending:
            return True
        alive = pending.pop()
        if not alive:
            return False
        if all(alive):
            question = alive[0][0].question
            for answer in _answers([each for clause in alive for each in clause if each.question == question]):
                met = [c for c in alive if all(each.holds(answer) for each in c if each.question == question)]
                pending.append([[each for each in clause if each.question != question] for clause in met])
    return False

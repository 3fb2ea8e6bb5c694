"""Writes safe, stratified rules as relational algebra.

    free(R) :- room(R), not booked(R, _).      free := ρ[R](room) − π[R](ρ[R, $1](booked))

ρ names the columns of a relation by position, ⋈ is the natural join, and ∪ and − go by position.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count
from typing import Final

from plint.datalog.evaluation.dependencies import components, inner_signs
from plint.datalog.evaluation.notation import Notation, value_text
from plint.datalog.evaluation.operations import FlatRule, Kind, Operation, all_operations
from plint.datalog.evaluation.ordering import sorted_rows
from plint.datalog.evaluation.planning import order
from plint.datalog.evaluation.programs import FlatProgram
from plint.datalog.evaluation.rules import Key
from plint.datalog.evaluation.values import Value
from plint.datalog.translation.sql import Untranslatable

_COMPARISONS: Final = {"<": "<", "<=": "≤", ">": ">", ">=": "≥", "!=": "≠"}
_WORD_OPERATORS: Final = ("mod", "rem", "div")
_LONGEST_REPEATED: Final = 40


@dataclass(frozen=True)
class _Expression:
    text: str
    # The slots that are its attributes.
    attributes: tuple[int, ...]
    # Whether it needs brackets as an operand.
    operator: str = ""

    def operand(self, of: str = "") -> str:
        return f"({self.text})" if self.operator and self.operator != of else self.text


# The relation with no columns and one tuple.
_UNIT: Final = _Expression("{()}", ())


def to_algebra(program: FlatProgram, notation: Notation) -> str:
    """Raises `Untranslatable`."""
    for key in sorted(program.restricted):
        raise Untranslatable("a relation with a choice domain, eqrel, subsumption or a size limit", key)
    names = _relation_names(program, notation)
    temporaries = (name for number in count(1) if (name := f"T{number}") not in names.values())
    blocks = []
    for component in components(program.graph):
        lines: list[str] = []
        for key in component:
            if key in program.definitions:
                rows = [f"({', '.join(map(_constant, row))})" for row in sorted_rows(set(program.facts.get(key, ())))]
                terms = [_Expression("{" + ", ".join(rows) + "}", ())] * bool(rows)
                terms += [_RuleWriter(rule, names, temporaries, lines).write() for rule in program.definitions[key]]
                union = f"\n{' ' * len(names[key])}  ∪ ".join(term.operand() for term in terms)
                lines.append(f"{names[key]} := {union if len(terms) > 1 else terms[0].text}")
        if inner_signs(program.graph, component):
            lines.insert(0, "% Recursive: start from empty relations, and repeat until nothing changes.")
        blocks += ["\n".join(lines) + "\n"] * bool(lines)
    return "\n".join(blocks)


def _relation_names(program: FlatProgram, notation: Notation) -> dict[Key, str]:
    arities = Counter(name for name, _ in program.graph)
    return {
        key: notation.name((key[0].lstrip("\ud800"), key[1])) + (f"/{key[1]}" if arities[key[0]] > 1 else "")
        for key in program.graph
    }


def _constant(value: Value) -> str:
    """Symbols are always quoted, since an attribute may start with a small letter."""
    text = value_text(value)
    return f"'{text}'" if type(value) is str and not text.startswith("'") else text


class _RuleWriter:
    def __init__(self, rule: FlatRule, names: dict[Key, str], temporaries: Iterator[str], lines: list[str]) -> None:
        self.rule, self.names, self.temporaries, self.lines = rule, names, temporaries, lines
        self.uses = Counter([*rule.head, *(slot for part in all_operations(rule.body) for slot in part.slots)])
        self.attributes: dict[int, str] = {}

    def write(self) -> _Expression:
        body = self._apply(_UNIT, self.rule.body, keeps_all=False)
        if body.attributes == self.rule.head:
            return body
        return _Expression(f"π[{self._list(self.rule.head)}]({body.text})", self.rule.head)

    def _attribute(self, slot: int) -> str:
        if slot not in self.attributes:
            name = self.rule.variables[slot].name if slot in self.rule.variables else "_"
            is_usable = name != "_" and name.isidentifier() and name not in self.attributes.values()
            self.attributes[slot] = name if is_usable else f"${1 + sum(n[0] == '$' for n in self.attributes.values())}"
        return self.attributes[slot]

    def _term(self, slot: int) -> str:
        return _constant(self.rule.constants[slot]) if slot in self.rule.constants else self._attribute(slot)

    def _list(self, slots: Sequence[int], *more: str) -> str:
        return ", ".join([*map(self._term, slots), *more])

    def _project(self, expression: _Expression, slots: tuple[int, ...]) -> _Expression:
        if expression.attributes == slots:
            return expression
        return _Expression(f"π[{self._list(slots)}]({expression.text})", slots)

    def _named(self, expression: _Expression) -> _Expression:
        """For use more than once."""
        if len(expression.text) <= _LONGEST_REPEATED:
            return expression
        self.lines.append(f"{(name := next(self.temporaries))} := {expression.text}")
        return _Expression(name, expression.attributes)

    def _apply(self, left: _Expression, body: Sequence[Operation], keeps_all: bool) -> _Expression:
        given = [*self.rule.constants, *left.attributes]
        operations = order(body, given, lambda scan, bound: float(bound.isdisjoint(scan.args)))[0]
        for operation in sorted(operations, key=lambda operation: operation.kind is Kind.ABSENT):
            match operation.kind:
                case Kind.SCAN:
                    left = self._join(left, self._scan(operation, keeps_all))
                case Kind.SAME:
                    known, other = operation.args
                    known, other = (known, other) if self._has(left, known) else (other, known)
                    left = self._bind(left, other, self._term(known))
                case Kind.CHECK if operation.subject.name in _COMPARISONS:
                    condition = f" {_COMPARISONS[operation.subject.name]} ".join(map(self._term, operation.args))
                    left = _Expression(f"σ[{condition}]({left.text})", left.attributes)
                case Kind.COMPUTE if operation.result is not None:
                    left = self._bind(left, operation.result, self._call(operation))
                case Kind.ABSENT:
                    left = self._subtract(left, operation)
                case Kind.FOLD:
                    left = self._group(left, operation)
                case _:
                    is_term = operation.kind is Kind.BUILD
                    what = "a compound term, list or record" if is_term else f"the built-in {operation.subject.name}"
                    raise Untranslatable(what, self.rule.key, self.rule.number)
        return left

    def _has(self, expression: _Expression, slot: int) -> bool:
        return slot in self.rule.constants or slot in expression.attributes

    def _scan(self, scan: Operation, keeps_all: bool) -> _Expression:
        text = self.names[scan.subject]
        if scan.args:
            text = f"ρ[{', '.join(map(self._attribute, scan.args))}]({text})"
        if fixed := [slot for slot in scan.args if slot in self.rule.constants]:
            text = f"σ[{' ∧ '.join(f'{self._attribute(slot)} = {self._term(slot)}' for slot in fixed)}]({text})"
        kept = tuple(slot for slot in scan.args if slot not in fixed and (keeps_all or self.uses[slot] > 1))
        return self._project(_Expression(text, scan.args), kept)

    def _join(self, left: _Expression, right: _Expression) -> _Expression:
        if left is _UNIT:
            return right
        attributes = tuple(dict.fromkeys(left.attributes + right.attributes))
        operator = "⋈" if len(attributes) < len(left.attributes + right.attributes) else "×"
        return _Expression(f"{left.operand(operator)} {operator} {right.operand()}", attributes, operator)

    def _bind(self, left: _Expression, slot: int, value: str) -> _Expression:
        if self._has(left, slot):
            return _Expression(f"σ[{self._term(slot)} = {value}]({left.text})", left.attributes)
        items = self._list(left.attributes, f"{value} → {self._attribute(slot)}")
        return _Expression(f"π[{items}]({left.text})", (*left.attributes, slot))

    def _call(self, operation: Operation) -> str:
        name, args = operation.subject.name, list(map(self._term, operation.args))
        if len(args) == 2 and (not name[0].isalpha() or name in _WORD_OPERATORS):
            return f"{args[0]} {name} {args[1]}"
        return f"{name}({', '.join(args)})"

    def _subtract(self, left: _Expression, negation: Operation) -> _Expression:
        if negation.negated_scan and set(negation.args) == set(left.attributes):
            removed = self._scan(negation.negated_scan, keeps_all=False)
        else:
            left = self._named(left)
            removed = self._apply(left, negation.body, keeps_all=False)
        removed = self._project(removed, left.attributes)
        return _Expression(f"{left.operand('−')} − {removed.operand()}", left.attributes, "−")

    def _group(self, left: _Expression, fold: Operation) -> _Expression:
        """γ makes no group of nothing, so the bindings with no solution are added with their count or sum of 0."""
        assert fold.result is not None
        left, name = self._named(left), fold.subject.name
        if name in ("bag", "set"):
            raise Untranslatable(f"the aggregate {name}, which makes a list", self.rule.key, self.rule.number)
        groups = self._named(self._project(left, fold.args))
        inner = self._named(self._apply(groups, fold.body, keeps_all=True))
        # A slot of its own, in case the result is already bound.
        result = -1 - fold.result if self._has(left, fold.result) else fold.result
        value = "count" if name == "count" else f"{name}({self._term(fold.value)})"
        text = f"γ[{self._list(fold.args)}; {value} → {self._attribute(result)}]({inner.text})"
        grouped = _Expression(text, (*fold.args, result))
        if name in ("count", "sum"):
            empty = f"{groups.operand()} − {self._project(inner, fold.args).operand()}"
            zeros = f"π[{self._list(fold.args, f'0 → {self._attribute(result)}')}]({empty})"
            grouped = _Expression(f"{text} ∪ {zeros}", grouped.attributes, "∪")
        joined = self._join(left, grouped)
        if result == fold.result:
            return joined
        return self._project(self._bind(joined, fold.result, self._attribute(result)), left.attributes)

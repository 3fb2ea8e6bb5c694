"""Writes the goals of a rule with the values of its variables filled in."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence

from plint.datalog.evaluation.notation import Notation, value_text
from plint.datalog.evaluation.operations import FlatRule, Kind
from plint.datalog.evaluation.rules import (
    Aggregate,
    Atom,
    Call,
    Condition,
    Constant,
    Construct,
    Equality,
    Expression,
    Generator,
    Literal,
    Negation,
    Variable,
)
from plint.datalog.evaluation.values import Value
from plint.grammar.dialects import Dialect
from plint.grammar.terms import CONS
from plint.grammar.writer import quote_atom

_INFIX_WORDS = ("mod", "rem", "div", "xor", "band", "bor", "bxor")


class Instance:
    def __init__(self, rule: FlatRule, values: Mapping[int, Value], notation: Notation) -> None:
        """`values` are by slot."""
        self.notation, self.is_souffle = notation, notation.dialect is Dialect.SOUFFLE
        columns = {
            slot: column
            for scan in rule.body
            if scan.kind is Kind.SCAN
            for slot, column in zip(scan.args, notation.columns(scan.subject), strict=True)
        }
        texts = {
            slot: columns[slot].to_source(values[slot]) if slot in columns else self._untyped(values[slot])
            for slot in rule.variables
            if slot in values
        }
        self._named = {rule.variables[slot].name: text for slot, text in texts.items()}
        self._named.pop("_", None)
        self._anonymous = {id(rule.variables[slot]): text for slot, text in texts.items()}

    @property
    def bindings(self) -> tuple[tuple[str, str], ...]:
        return tuple((name.partition("#")[0], text) for name, text in self._named.items() if name[0] != "$")

    def goals(self, body: Sequence[Literal]) -> str:
        return ", ".join(map(self.goal, body))

    def goal(self, literal: Literal) -> str:
        match literal:
            case Atom(_, args):
                columns = self.notation.columns(literal.key)
                texts = [self._term(part, column.to_source) for part, column in zip(args, columns, strict=True)]
                return self.notation.apply((literal.relation.lstrip("\ud800"), len(args)), texts)
            case Negation(body):
                inner = self.goal(body[0]) if len(body) == 1 and isinstance(body[0], Atom) else f"({self.goals(body)})"
                return ("!" if self.is_souffle else "not ") + inner
            case Equality(left, right):
                return f"{self._term(left)} = {self._term(right)}"
            case Condition(function, args):
                return self._call(function.name, args)
            case Generator(function, args, result) if self.is_souffle:
                return f"{self._term(result)} = {self._call(function.name, args)}"
            case Generator(function, args, result):
                return self._call(function.name, (*args, result))
            case Aggregate(fold, value, body, result):
                operand = "" if fold.name == "count" else self._term(value)
                if self.is_souffle:
                    return f"{self._term(result)} = {f'{fold.name} {operand}'.strip()} : {{ {self.goals(body)} }}"
                inner = self.goals(body) if len(body) == 1 else f"({self.goals(body)})"
                name = "avg" if fold.name == "mean" else fold.name
                return f"aggregate_all({name}{operand and f'({operand})'}, {inner}, {self._term(result)})"

    def _untyped(self, value: Value) -> str:
        return f'"{value}"' if self.is_souffle and type(value) is str else value_text(value)

    def _call(self, name: str, args: Sequence[Expression]) -> str:
        if len(args) == 2 and (not name.lstrip("!")[0].isalpha() or name in _INFIX_WORDS):
            left, right = (
                f"({self._term(part)})" if isinstance(part, Call) and name not in "<=>=!=" else self._term(part)
                for part in args
            )
            return f"{left} {name} {right}"
        return f"{name}({', '.join(map(self._term, args))})"

    def _term(self, expression: Expression, spell: Callable[[Value], str] | None = None) -> str:
        match expression:
            case Variable(name):
                unbound = "_" if name[0] == "$" else name.partition("#")[0]
                return self._named.get(name) or self._anonymous.get(id(expression), unbound)
            case Constant(value):
                return (spell or self._untyped)(value)
            case Call(function, args):
                return self._call(function.name, args)
            case Construct(name, args):
                parts = [self._term(part) for part in args]
                if self.is_souffle:
                    return f"${name.lstrip('$')}({', '.join(parts)})" if name.strip("[]") else f"[{', '.join(parts)}]"
                return f"[{'|'.join(parts)}]" if name == CONS else f"{quote_atom(name)}({', '.join(parts)})"

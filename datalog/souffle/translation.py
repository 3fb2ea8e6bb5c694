"""Translates one alternative of a checked rule to the engine's rule form."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from itertools import count
from typing import Final, TypeAlias

from plint.datalog.evaluation import rules
from plint.datalog.evaluation.values import record
from plint.datalog.souffle import functors
from plint.datalog.souffle.bodies import Conjunction, Literal, aggregated, ignores_wildcards
from plint.datalog.souffle.checking import Alternative, CheckedRule
from plint.datalog.souffle.fields import NIL, record_name
from plint.datalog.souffle.functors import Numbering
from plint.datalog.souffle.numbers import FOR_64_BITS, limits, rounded
from plint.datalog.souffle.schema import Schema
from plint.datalog.souffle.types import Kind
from plint.grammar.souffle.statements import RECORD, UNSIGNED, is_aggregate
from plint.grammar.syntax import Atom, Compound, Node, Number, Text, Variable
from plint.project.findings import Finding, Place

# A witness copies its aggregate, so nested ones multiply.
MAX_LITERALS: Final = 20_000

_Renaming: TypeAlias = Mapping[str, str]
_FOREIGN = "it is written in C++, and plint runs no native code"


class TooLarge(Exception):
    pass


def equalities(
    lefts: Sequence[rules.Expression], rights: Sequence[rules.Expression], origin: Place
) -> Iterator[rules.Equality]:
    """Two records are matched field by field, since each may bind variables of the other."""
    for left, right in zip(lefts, rights, strict=True):
        match left, right:
            case rules.Construct(name, fields), rules.Construct(other, others) if (name, len(fields)) == (
                other,
                len(others),
            ):
                yield from equalities(fields, others, origin)
            case (rules.Variable("_"), _) | (_, rules.Variable("_")):
                pass
            case _:
                yield rules.Equality(left, right, origin=origin)


class Translator:
    def __init__(
        self, schema: Schema, checked: CheckedRule, alternative: Alternative, bits: int | None, numbering: Numbering
    ) -> None:
        """`bits` is None if the program has not chosen a word size."""
        self._schema, self._scope, self._clause = schema, checked.scope, checked.rule.clause
        self._scoping, self._types = alternative.scoping, alternative.types
        self._bits, self._is_watched, self._numbering = bits or 32, bits is None, numbering
        self._serial = count(1)
        self._work = 0
        # The bodies that are being built, outermost first. Aggregates and ranges move out of expressions into the last.
        self._bodies: list[list[rules.Literal]] = [[]]
        self.errors: list[Finding] = []
        self._add(alternative.body, {})
        self.head = self._atom(alternative.head, {}) if alternative.head else None
        self.body = tuple(self._bodies[0])

    def _at(self, node: Node) -> Place:
        return Place(self._clause.path, node.start, node.end, self._clause)

    def _add(self, body: Conjunction, renaming: _Renaming) -> None:
        self._work += len(body)
        if self._work > MAX_LITERALS and len(self._bodies) > 1:
            raise TooLarge
        for literal in body:
            translated = self._literal(literal, renaming)
            if type(translated) is rules.Equality:
                self._bodies[-1] += equalities([translated.left], [translated.right], translated.origin)
            elif translated:
                self._bodies[-1].append(translated)

    def _atom(self, atom: Compound, renaming: _Renaming) -> rules.Atom:
        name = self._scope.resolve(atom.name, self._schema.relations) or atom.name
        return rules.Atom(name, self._arguments(atom, renaming), origin=self._at(atom))

    def _arguments(self, node: Compound, renaming: _Renaming) -> tuple[rules.Expression, ...]:
        return tuple([self._expression(argument, renaming) for argument in node.args])

    def _literal(self, literal: Literal, renaming: _Renaming) -> rules.Literal | None:
        node, origin = literal.node, self._at(literal.node)
        if type(node) is not Compound:
            holds = (type(node) is Atom and node.name == "true") != bool(literal.negation)
            return None if holds else rules.Equality(rules.Constant(0), rules.Constant(1), origin=origin)
        if literal.atom:
            atom = self._atom(node, renaming)
            return rules.Negation((atom,), origin=self._at(literal.negation)) if literal.negation else atom
        arguments = self._arguments(node, renaming)
        if literal.comparison == "=":
            return rules.Equality(*arguments, origin=origin)
        test = functors.test(literal.comparison or node.name, bool(literal.negation))
        return rules.Condition(test, arguments, origin=origin)

    def _expression(self, node: Node, renaming: _Renaming) -> rules.Expression:
        origin = self._at(node)
        if type(node) is Variable:
            name = self._scoping.name(node)
            return rules.Variable(renaming.get(name, name), origin=origin)
        if type(node) is Text:
            return rules.Constant(node.value, origin=origin)
        if type(node) is Number:
            return rules.Constant(self._number(node), origin=origin)
        if type(node) is not Compound:
            return rules.Constant(NIL, origin=origin)
        if is_aggregate(node):
            return self._aggregate(node, renaming)
        if node.name in (UNSIGNED, "as", "ord") and node.args:
            value = self._expression(node.args[0], renaming)
            source, target = self._types.kind(node.args[0]), self._types.kind(node)
            if source is target or (node.name == "as" and self._types.type(node) is None):
                return value
            return rules.Call(self._numbering.cast(node.name, source, target), (value,), origin=origin)
        arguments = self._arguments(node, renaming)
        if node.name == RECORD or node.name[0] == "$":
            return self._construct(node, arguments)
        function = self._function(node)
        if node.name != "range":
            return rules.Call(function, arguments, origin=origin)
        result = self._fresh(node)
        self._bodies[-1].append(rules.Generator(function, arguments, result, origin=origin))
        return result

    def _fresh(self, node: Node) -> rules.Variable:
        return rules.Variable(f"${next(self._serial)}", origin=self._at(node))

    def _number(self, node: Number) -> int | float:
        kind = self._types.kind(node)
        if kind is Kind.FLOAT or type(node.value) is not int:
            return rounded(self._bits, node.value if type(node.value) is int else float(node.value))
        if node.value not in limits(kind, self._bits):
            message = f"{node.value} does not fit in {self._bits} bits; {FOR_64_BITS}"
            self.errors.append(Finding(self._at(node), message))
        return node.value

    def _construct(self, node: Compound, arguments: tuple[rules.Expression, ...]) -> rules.Expression:
        if node.name == RECORD:
            known = self._types.type(node)
            name = record_name(known) if known else "["
        else:
            name = f"${self._scope.resolve(node.name[1:], self._schema.branches)}"
        constants = [argument.value for argument in arguments if type(argument) is rules.Constant]
        if len(constants) == len(arguments):
            return rules.Constant(record(name, *constants), origin=self._at(node))
        return rules.Construct(name, arguments, origin=self._at(node))

    def _function(self, node: Compound) -> rules.Function:
        if node.name[0] == "@":
            return functors.unavailable(node.name, _FOREIGN)
        if node.name == "autoinc":
            return self._numbering.counter
        if node.name in ("recursive_iteration_cnt", "ord"):
            return functors.unavailable(f"{node.name}()", "its value depends on Soufflé's own order of evaluation")
        return self._sized(partial(functors.functor, node.name, len(node.args)), self._types.kind(node))

    def _aggregate(self, node: Compound, renaming: _Renaming) -> rules.Variable:
        """`m = min x : p(x, w)` with the witness w becomes `m = min x : p(x, w2), p(x3, w), x3 = m`."""
        witnesses = self._scoping.witnesses[node]
        own = self._renamed(renaming, {self._scoping.name(variable) for variable, _ in witnesses})
        result = self._fold(node, own, len(self._bodies) - 1)
        if witnesses:
            depth = min(depth for _, depth in witnesses)
            reached = result
            if depth < len(self._bodies) - 1:
                reached = self._fold(node, self._renamed(own, self._scoping.locals[node]), depth)
            value, body = self._inside(node, self._renamed(renaming, self._scoping.locals[node]))
            self._bodies[depth] += [*body, rules.Equality(value, reached, origin=self._at(node))]
        return result

    def _renamed(self, renaming: _Renaming, names: set[str]) -> _Renaming:
        serial = next(self._serial)
        return {**renaming, **{name: f"{name}#copy{serial}" for name in names}}

    def _inside(self, node: Compound, renaming: _Renaming) -> tuple[rules.Expression, tuple[rules.Literal, ...]]:
        self._bodies.append([])
        self._add(aggregated(node), renaming)
        value = self._expression(node.args[0], renaming) if node.args[1:] else rules.Constant(1)
        return value, tuple(self._bodies.pop())

    def _fold(self, node: Compound, renaming: _Renaming, depth: int) -> rules.Variable:
        name = node.name[:-1]
        if name[0] == "@":
            fold = functors.unavailable(name, _FOREIGN)
        else:
            fold = self._sized(partial(functors.fold, name), self._types.kind(node))
        result, origin = self._fresh(node), self._at(node)
        value, body = self._inside(node, renaming)
        if name in ("count", "sum", "mean") and ignores_wildcards(node):
            named = [rules.Variable(renaming.get(local, local)) for local in sorted(self._scoping.locals[node])]
            value, fold = rules.Call(functors.SOLUTION, (value, *named), origin=origin), functors.over_distinct(fold)
        self._bodies[depth].append(rules.Aggregate(fold, value, body, result, origin=origin))
        return result

    def _sized(self, make: Callable[[Kind, int], rules.Function], kind: Kind) -> rules.Function:
        function = make(kind, self._bits)
        return functors.watched(function, make(kind, 64), kind) if self._is_watched else function

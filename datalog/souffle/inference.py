"""Infers the type of every expression of one clause, and reports where none fits.

A positive atom narrows its arguments to the types of its columns. A comparison makes its sides one type, and
arithmetic makes them one kind. A head must then take all that its argument can be; a negated atom asks only for the
same kind. A literal or a computed value has a kind and no type, so it fits every type of that kind.
"""

from __future__ import annotations

from collections.abc import Sequence

from plint.datalog.souffle import signatures as kinds
from plint.datalog.souffle.bodies import Conjunction, Scoping, aggregated
from plint.datalog.souffle.components import Scope
from plint.datalog.souffle.problems import Fault, Problems, name_of
from plint.datalog.souffle.schema import Schema
from plint.datalog.souffle.types import Field, Kind, Type
from plint.grammar.clauses import Clause
from plint.grammar.souffle.statements import RECORD, UNSIGNED, is_aggregate
from plint.grammar.syntax import Atom, Compound, Node, Number, Text, Variable
from plint.project.findings import Related
from plint.project.plurals import counted

_KINDS = {kind: frozenset({kind}) for kind in Kind}


class _Cell:
    """What is known of a value. It lies in two union-find forests: one of equal types, and one of equal kinds."""

    __slots__ = ("kinds", "overlap", "same_kind", "same_type", "type")

    def __init__(self, possible: frozenset[Kind]) -> None:
        self.same_type = self.same_kind = self
        self.kinds = possible
        self.type: Type | None = None
        # The type is what two unions have in common, and Soufflé lets any one part of that stand for it.
        self.overlap = False

    def typed(self) -> _Cell:
        cell = self
        while cell.same_type is not cell:
            cell.same_type = cell.same_type.same_type
            cell = cell.same_type
        return cell

    def kinded(self) -> _Cell:
        cell = self
        while cell.same_kind is not cell:
            cell.same_kind = cell.same_kind.same_kind
            cell = cell.same_kind
        return cell

    def allow(self, possible: frozenset[Kind]) -> bool:
        root = self.kinded()
        if root.kinds.isdisjoint(possible):
            return False
        root.kinds &= possible
        return True

    def narrow(self, other: Type) -> bool:
        root = self.typed()
        if not self.allow(_KINDS[other.kind]):
            return False
        if root.type is None or root.type.contains(other):
            root.type = other
        elif not other.contains(root.type):
            common = root.type.common_parts(other)
            if not common:
                return False
            root.type = Type(" | ".join(part.name for part in common), other.kind, members=common)
            root.overlap = True
        return True

    def join_kinds(self, other: _Cell) -> bool:
        if not self.allow(other.kinded().kinds):
            return False
        other.kinded().same_kind = self.kinded()
        return True

    def join(self, other: _Cell) -> bool:
        theirs = other.typed()
        if (theirs.type and not self.narrow(theirs.type)) or not self.join_kinds(other):
            return False
        theirs.same_type = self.typed()
        self.typed().overlap |= theirs.overlap
        return True

    @property
    def kind(self) -> Kind:
        possible = self.kinded().kinds
        return next(kind for kind in _KINDS if kind in possible)

    def __str__(self) -> str:
        known = self.typed().type
        return f"of type {known.name}" if known else _a(self.kinded().kinds)


def _a(possible: frozenset[Kind]) -> str:
    words = ["number"] if possible > kinds.NUMBER and Kind.FLOAT in possible else []
    words += [kind.value for kind in Kind if kind in possible and not (words and kind in kinds.NUMERIC)]
    return " or ".join(f"an {word}" if word[0] in "au" else f"a {word}" for word in words)


class Inference:
    def __init__(self, schema: Schema, scope: Scope, clause: Clause, scoping: Scoping, problems: Problems) -> None:
        self._schema, self._scope, self._clause, self._scoping, self._problems = (
            schema,
            scope,
            clause,
            scoping,
            problems,
        )
        self._cells: dict[Node, _Cell] = {}
        self._variables: dict[str, _Cell] = {}
        self._records: list[Compound] = []
        # (argument, column, relation, whether it is a head's)
        self._sinks: list[tuple[Node, Field, str, bool]] = []
        self._blamed: set[_Cell] = set()

    def run(self, heads: Sequence[Compound], body: Conjunction) -> None:
        self._body(body)
        for head in heads:
            self._sinks += [(argument, column, head.name, True) for argument, column in self._columns(head)]
        self._open_records()
        for argument, column, relation, _ in self._sinks:
            if column.type and column.type.kind in (Kind.RECORD, Kind.BRANCH):
                self._require(argument, column, f"column {column.name} of {relation}")
                self._open_records()
        for argument, column, relation, is_head in self._sinks:
            self._sink(argument, column, relation, is_head)
        self._match_anonymous_records()

    def knows(self, node: Node) -> bool:
        return node in self._cells

    def kind(self, node: Node) -> Kind:
        return self._cells[node].kind

    def type(self, node: Node) -> Type | None:
        return self._cells[node].typed().type

    def _shown(self, node: Node) -> str:
        text = node.name if type(node) is Variable else " ".join(self._clause.source(node).split())
        return text if len(text) <= 40 else text[:37] + "..."

    def _report(self, node: Node, message: str) -> None:
        cell = self._cells[node].kinded()
        if cell not in self._blamed:
            self._blamed.add(cell)
            self._problems.add(Fault.TYPE, self._clause, node, message)

    def _misfit(self, node: Node, demand: str) -> None:
        self._report(node, f"{self._shown(node)} is {self._cells[node]}, but {demand}")

    def _require(self, node: Node, field: Field, where: str) -> None:
        if field.type and not self._cells[node].narrow(field.type):
            self._misfit(node, f"{where} is of type {field.type.name}")

    def _sink(self, node: Node, column: Field, relation: str, is_head: bool) -> None:
        cell, wanted = self._cells[node].typed(), column.type
        if wanted is None:
            return
        if not cell.allow(_KINDS[wanted.kind]):
            self._misfit(node, f"column {column.name} of {relation} is of type {wanted.name}")
        elif is_head and cell.type and not wanted.contains(cell.type):
            stands_for_it = cell.overlap and any(map(wanted.contains, cell.type.parts))
            if not stands_for_it:
                cast = f"; if that is meant, write as({self._shown(node)}, {wanted.name})"
                self._misfit(node, f"column {column.name} of {relation} takes only {wanted.name}{cast}")

    def _columns(self, atom: Compound) -> list[tuple[Node, Field]]:
        for argument in atom.args:
            self._expression(argument)
        relation = self._schema.relation(self._clause, name_of(atom), self._scope, self._problems)
        if relation and len(relation.columns) == len(atom.args):
            return list(zip(atom.args, relation.columns, strict=True))
        if relation:
            given = counted(len(atom.args), "argument")
            message = f"{atom.name} is declared with {counted(len(relation.columns), 'column')}, but has {given} here"
            self._problems.add(Fault.ARITY, self._clause, atom, message, Related(relation.place, "its declaration"))
        return []

    def _body(self, body: Conjunction) -> None:
        # Positive atoms come first, so that a mismatch is found where a value is used and not where it comes from.
        for literal in sorted(body, key=lambda literal: not literal.atom or bool(literal.negation)):
            if (atom := literal.atom) and literal.negation:
                self._sinks += [(argument, column, atom.name, False) for argument, column in self._columns(atom)]
            elif atom:
                for argument, column in self._columns(atom):
                    self._require(argument, column, f"column {column.name} of {atom.name}")
                self._open_records()
            elif type(literal.node) is Compound:
                self._test(literal.node)

    def _test(self, test: Compound) -> None:
        left, right = test.args
        first, _ = self._expression(left), self._expression(right)
        if test.name in ("match", "contains"):
            for node in test.args:
                if not self._cells[node].allow(kinds.SYMBOL):
                    self._misfit(node, f"{test.name} takes symbols")
        elif self._compare(left, right) and test.name not in ("=", "!=") and not first.allow(kinds.ORDERED):
            self._misfit(left, f"{test.name} orders only numbers and symbols")

    def _expression(self, node: Node) -> _Cell:
        if type(node) is Variable and node.name != "_":
            name = self._scoping.name(node)
            cell = self._variables.get(name) or self._variables.setdefault(name, _Cell(kinds.ANY))
        elif type(node) is Number:
            cell = _Cell(_literal_kinds(node))
        elif type(node) is Text:
            cell = _Cell(kinds.SYMBOL)
        else:
            cell = _Cell(kinds.RECORD if type(node) is Atom else kinds.ANY)
        self._cells[node] = cell
        if type(node) is Compound:
            self._compound(node, cell)
        return cell

    def _compound(self, node: Compound, cell: _Cell) -> None:
        if is_aggregate(node):
            self._aggregate(node, cell)
            return
        for argument in node.args[:1] if node.name == "as" else node.args:
            self._expression(argument)
        if node.name == UNSIGNED:
            cell.allow(kinds.UNSIGNED)
            if not self._cells[node.args[0]].allow(kinds.UNSIGNED):
                self._report(node, f"{self._shown(node)} does not fit in 64 bits")
        elif node.name == RECORD:
            cell.allow(kinds.RECORD)
            self._records.append(node)
        elif node.name == "as":
            self._cast(node, cell)
        elif node.name[0] == "$":
            self._branch(node, cell)
        elif node.name[0] == "@":
            self._user_call(node, cell)
        else:
            self._call(node, cell)

    def _cast(self, node: Compound, cell: _Cell) -> None:
        value, name = node.args
        assert type(name) is Atom
        target = self._schema.type(self._clause, name, self._scope, self._problems)
        if target is None:
            return
        cell.narrow(target)
        # A cast gives a literal its type, and leaves any other value its own.
        literal = type(value) is Number or (type(value) is Compound and value.name == RECORD)
        if literal and not self._cells[value].narrow(target):
            self._misfit(value, f"it is cast to {target.name}")

    def _fill(self, node: Compound, fields: Sequence[Field], owner: str) -> None:
        if len(fields) != len(node.args):
            self._report(node, f"{owner} has {counted(len(fields), 'field')}, not {len(node.args)}")
            return
        for argument, field in zip(node.args, fields, strict=True):
            self._require(argument, field, f"field {field.name} of {owner}")

    def _branch(self, node: Compound, cell: _Cell) -> None:
        owner = self._schema.type_of_branch(self._clause, name_of(node), self._scope, self._problems)
        if owner:
            cell.narrow(owner)
            self._fill(node, owner.branches[self._scope.resolve(node.name[1:], self._schema.branches) or ""], node.name)

    def _open_records(self) -> None:
        """Types the fields of each record whose own type has become known. Outer ones stand later in the list."""
        while self._records:
            waiting = []
            for record in reversed(self._records):
                if known := self.type(record):
                    self._fill(record, known.fields, known.name)
                else:
                    waiting.append(record)
            if len(waiting) == len(self._records):
                return
            self._records = waiting[::-1]

    def _match_anonymous_records(self) -> None:
        """Records that no declared type describes are compared field by field."""
        while self._records:
            first: dict[_Cell, Compound] = {}
            pairs = [(first.setdefault(self._cells[record].typed(), record), record) for record in self._records]
            self._records = list(first.values())
            if len(first) == len(pairs):
                return
            for model, record in pairs:
                if len(model.args) != len(record.args):
                    self._report(record, f"this record is compared with one of {counted(len(model.args), 'field')}")
                for left, right in zip(model.args, record.args, strict=False):
                    self._compare(left, right)
            self._open_records()

    def _compare(self, left: Node, right: Node) -> bool:
        first = self._cells[left]
        if first.join(self._cells[right]):
            return True
        self._misfit(right, f"it is compared with {self._shown(left)}, which is {first}")
        self._blamed.add(first.kinded())
        return False

    def _user_call(self, node: Compound, cell: _Cell) -> None:
        functor = self._schema.functor(self._clause, name_of(node), self._scope, self._problems)
        if functor is None or functor.result is None:
            return
        if functor.result.kind in kinds.ORDERED:
            cell.allow(_KINDS[functor.result.kind])
        else:
            cell.narrow(functor.result)
        if is_aggregate(node):
            return
        if len(functor.parameters) != len(node.args):
            self._report(
                node, f"{node.name} takes {counted(len(functor.parameters), 'argument')}, not {len(node.args)}"
            )
        else:
            self._sinks += [(*pair, node.name, False) for pair in zip(node.args, functor.parameters, strict=True)]

    def _call(self, node: Compound, cell: _Cell) -> None:
        count = len(node.args)
        signature = kinds.NEGATIVE if (node.name, count) == ("-", 1) else kinds.SIGNATURES[node.name]
        cell.allow(signature.result or signature.parameters[0])
        if not signature.fewest <= count <= signature.most:
            self._report(node, f"{node.name} cannot take {counted(count, 'argument')}")
        for index, argument in enumerate(node.args):
            wanted = signature.parameters[min(index, len(signature.parameters) - 1)]
            if not self._cells[argument].allow(wanted):
                self._misfit(argument, f"{node.name} takes {_a(wanted)} here")
                self._blamed.add(cell.kinded())
            elif signature.result is None and not cell.join_kinds(self._cells[argument]):
                self._misfit(argument, f"the other operand of {node.name} is {cell}")

    def _aggregate(self, node: Compound, cell: _Cell) -> None:
        self._body(aggregated(node))
        values = [self._expression(argument) for argument in node.args[:-1]]
        name = node.name[:-1]
        if name[0] == "@":
            self._user_call(node, cell)
        elif name == "count":
            cell.allow(kinds.NUMBER)
        else:
            wanted = {"mean": kinds.FLOAT, "sum": kinds.NUMERIC}.get(name, kinds.ORDERED)
            cell.allow(wanted)
            if not cell.join_kinds(values[0]):
                self._misfit(node.args[0], f"{name} takes {_a(wanted)}")


def _literal_kinds(number: Number) -> frozenset[Kind]:
    """By the wider of Soufflé's two word sizes."""
    possible = kinds.FLOAT
    if type(number.value) is int:
        if -(1 << 63) <= number.value < 1 << 63:
            possible |= kinds.NUMBER
        if 0 <= number.value < 1 << 64:
            possible |= kinds.UNSIGNED
    return possible

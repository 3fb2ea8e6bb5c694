"""The declared types, relations and functors of a program, under their full names."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeVar

from plint.datalog.souffle.components import Scope, Scoped
from plint.datalog.souffle.graphs import groups, is_cycle
from plint.datalog.souffle.problems import Fault, Problems
from plint.datalog.souffle.types import PRIMITIVES, Field, Kind, Type
from plint.grammar.clauses import Clause
from plint.grammar.souffle.statements import (
    Attribute,
    FunctorDeclaration,
    RelationDeclaration,
    TypeDeclaration,
    TypeForm,
)
from plint.grammar.syntax import Atom
from plint.project.findings import Place, Related

_T = TypeVar("_T")


@dataclass(eq=False)
class Relation:
    name: str
    columns: list[Field]
    declaration: RelationDeclaration
    place: Place

    def has(self, qualifier: str) -> bool:
        return any(written.name == qualifier for written in self.declaration.qualifiers)


@dataclass(frozen=True)
class Functor:
    parameters: list[Field]
    result: Type | None


class Schema:
    def __init__(self, statements: Sequence[Scoped], in_doubt: Callable[[str, Scope], bool]) -> None:
        """`in_doubt` tells the names that may be declared in text that could not be read."""
        self.in_doubt = in_doubt
        self.types: dict[str, Type | None] = dict(PRIMITIVES)
        self.branches: dict[str, Type] = {}
        self.relations: dict[str, Relation] = {}
        self.functors: dict[str, Functor] = {}
        self.problems = Problems()
        self._places: dict[tuple[str, str], Place] = {}
        self._declare_types([(part, scope) for part, scope in statements if isinstance(part, TypeDeclaration)])
        deltas = []
        for statement, scope in statements:
            if isinstance(statement, RelationDeclaration):
                self._declare_relations(statement, scope)
                deltas += [(statement, statement.delta_of, scope)] if statement.delta_of else []
            elif isinstance(statement, FunctorDeclaration):
                self._declare_functor(statement, scope)
        for statement, delta_of, scope in deltas:
            if original := self.relation(statement.clause, delta_of, scope, self.problems):
                for name in statement.names:
                    columns = [*original.columns, Field("iteration", PRIMITIVES["unsigned"])]
                    self.relations[scope.qualify(name.name)].columns = columns

    def relation(self, clause: Clause, name: Atom, scope: Scope, problems: Problems) -> Relation | None:
        message = "the relation {} is not declared"
        return self._look_up(self.relations, Fault.UNDECLARED, message, clause, name, scope, problems)

    def functor(self, clause: Clause, name: Atom, scope: Scope, problems: Problems) -> Functor | None:
        message = "the functor {} is not declared"
        return self._look_up(self.functors, Fault.UNDECLARED, message, clause, name, scope, problems)

    def type_of_branch(self, clause: Clause, name: Atom, scope: Scope, problems: Problems) -> Type | None:
        return self._look_up(self.branches, Fault.TYPE, "no type has a branch {}", clause, name, scope, problems)

    def type(self, clause: Clause, name: Atom, scope: Scope, problems: Problems) -> Type | None:
        given = Atom(name.start, name.end, scope.substitute(name.name))
        return self._look_up(self.types, Fault.TYPE, "the type {} is not declared", clause, given, scope, problems)

    def _look_up(
        self,
        table: Mapping[str, _T],
        fault: Fault,
        message: str,
        clause: Clause,
        name: Atom,
        scope: Scope,
        problems: Problems,
    ) -> _T | None:
        if full_name := scope.resolve(name.name, table):
            return table[full_name]
        if not self.in_doubt(name.name, scope):
            problems.unknown(fault, clause, name, message.format(name.name), lambda: scope.visible(table))
        return None

    def _claim(self, what: str, full_name: str, clause: Clause, name: Atom) -> bool:
        """Whether the name was still free."""
        place = Place.of(clause, name)
        first = self._places.get((what, full_name))
        if first is None:
            self._places[what, full_name] = place
            return True
        hint = ", because its component is inherited or instantiated twice" if first == place else ""
        message = f"the {what} {name.name} is defined twice{hint}"
        self.problems.add(Fault.DUPLICATE, clause, name, message, Related(first, "the first definition"))
        return False

    def _fields(self, clause: Clause, attributes: Iterable[Attribute], scope: Scope, what: str | None) -> list[Field]:
        """Names must differ, unless `what` is None."""
        fields: list[Field] = []
        seen = set()
        for position, attribute in enumerate(attributes, 1):
            name = attribute.name.name if attribute.name else str(position)
            if what and attribute.name and name in seen:
                self.problems.add(Fault.DUPLICATE, clause, attribute.name, f"two {what} are named {name}")
            seen.add(name)
            fields.append(Field(name, self.type(clause, attribute.type, scope, self.problems)))
        return fields

    def _declare_types(self, declarations: list[tuple[TypeDeclaration, Scope]]) -> None:
        declared: dict[str, tuple[TypeDeclaration, Scope]] = {}
        for declaration, scope in declarations:
            name = scope.qualify(declaration.name.name)
            if name in PRIMITIVES:
                self.problems.add(Fault.DUPLICATE, declaration.clause, declaration.name, f"{name} is a built-in type")
            elif self._claim("type", name, declaration.clause, declaration.name):
                declared[name] = declaration, scope
                self.types[name] = None
        edges = {
            name: [scope.resolve(scope.substitute(member.name), self.types) or "" for member in declaration.members]
            for name, (declaration, scope) in declared.items()
        }
        for names in groups(edges):
            declaration, scope = declared[names[0]]
            if is_cycle(names, edges):
                through = f", through {', '.join(names[1:])}" if names[1:] else ""
                message = f"the type {declaration.name.name} is defined by itself{through}"
                self.problems.add(Fault.TYPE, declaration.clause, declaration.name, message)
            else:
                self.types[names[0]] = self._define(names[0], declaration, scope)
        for name, (declaration, scope) in declared.items():
            if (defined := self.types[name]) and not declaration.members:
                self._fill(defined, declaration, scope)

    def _define(self, name: str, declaration: TypeDeclaration, scope: Scope) -> Type | None:
        if not declaration.members:
            return Type(name, Kind.RECORD if declaration.form is TypeForm.RECORD else Kind.BRANCH)
        looked_up = [self.type(declaration.clause, member, scope, self.problems) for member in declaration.members]
        members = [member for member in looked_up if member]
        if len(members) < len(looked_up):
            return None
        first = members[0]
        if declaration.form is TypeForm.UNION and len(members) == 1:
            return first
        composite = next((member for member in members if member.kind in (Kind.RECORD, Kind.BRANCH)), None)
        odd = next((member for member in members if member.kind is not first.kind), None)
        if declaration.form is TypeForm.SUBTYPE:
            if first.kind is not Kind.RECORD and not first.members:
                return Type(name, first.kind, first, branches=first.branches)
            message = f"{name} cannot be a subtype of {first.name}, which is a {'union' if first.members else 'record'}"
        elif composite:
            message = f"the union {name} cannot hold the {composite.kind.value} {composite.name}"
        elif odd:
            message = f"the union {name} mixes {first.kind.value} and {odd.kind.value}; an algebraic type can hold both"
        else:
            return Type(name, first.kind, members=tuple(dict.fromkeys(p for member in members for p in member.parts)))
        self.problems.add(Fault.TYPE, declaration.clause, declaration.name, message)
        return None

    def _fill(self, defined: Type, declaration: TypeDeclaration, scope: Scope) -> None:
        defined.fields += self._fields(declaration.clause, declaration.fields, scope, "fields")
        for branch in declaration.branches:
            fields = self._fields(declaration.clause, branch.fields, scope, "fields")
            name = scope.qualify(branch.name.name)
            if self._claim("branch", name, declaration.clause, branch.name):
                defined.branches[name] = fields
                self.branches[name] = defined

    def _declare_relations(self, declaration: RelationDeclaration, scope: Scope) -> None:
        clause = declaration.clause
        columns = self._fields(clause, declaration.columns, scope, "columns")
        for name in declaration.names:
            full_name = scope.qualify(name.name)
            if self._claim("relation", full_name, clause, name):
                self.relations[full_name] = Relation(full_name, columns, declaration, Place.of(clause, name))
            if place := self._places.get(("type", full_name)):
                message = f"{name.name} is already the name of a type"
                self.problems.add(Fault.DUPLICATE, clause, name, message, Related(place, "the type"))

    def _declare_functor(self, declaration: FunctorDeclaration, scope: Scope) -> None:
        clause, name = declaration.clause, declaration.name
        parameters = self._fields(clause, declaration.parameters, scope, None)
        result = self.type(clause, declaration.result, scope, self.problems)
        if self._claim("functor", scope.qualify(name.name), clause, name):
            self.functors[scope.qualify(name.name)] = Functor(parameters, result)
        for used in (*(parameter.type for parameter in parameters), result):
            if used and used.kind in (Kind.RECORD, Kind.BRANCH) and not declaration.stateful:
                message = f"{name.name} must be declared stateful to use the {used.kind.value} {used.name}"
                self.problems.add(Fault.TYPE, clause, name, message)
                break

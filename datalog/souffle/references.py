"""Finds what each name in a Soufflé program stands for."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace

from plint.datalog.souffle.components import ComponentTable, Scope, instantiate
from plint.datalog.souffle.problems import is_written, name_of
from plint.datalog.souffle.symbols import Mention, Role, Symbol, SymbolKind, SymbolTable
from plint.grammar.clauses import Clause
from plint.grammar.souffle import statements as form
from plint.grammar.souffle.statements import Attribute, Component, ComponentType, Statement
from plint.grammar.souffle.units import Unit
from plint.grammar.syntax import Atom, Compound, subterms
from plint.project.findings import Place


def symbol_table(unit: Unit) -> SymbolTable:
    return _Resolver(ComponentTable(unit.statements)).table()


def _columns(attributes: Iterable[Attribute]) -> tuple[tuple[str, str], ...]:
    return tuple((attribute.name.name if attribute.name else "", attribute.type.name) for attribute in attributes)


def _declared(statement: Statement, inside: Component | None) -> Iterable[tuple[Atom, Symbol]]:
    def symbol(
        kind: SymbolKind, name: Atom, attributes: Sequence[Attribute] = (), qualifiers: Sequence[Atom] = ()
    ) -> tuple[Atom, Symbol]:
        words, component = tuple(word.name for word in qualifiers), inside.type.name.name if inside else None
        return name, Symbol(kind, name.name, Place.of(statement.clause, name), _columns(attributes), words, component)

    match statement:
        case form.RelationDeclaration():
            return [
                symbol(SymbolKind.RELATION, name, statement.columns, statement.qualifiers) for name in statement.names
            ]
        case form.TypeDeclaration():
            branches = [symbol(SymbolKind.BRANCH, branch.name, branch.fields) for branch in statement.branches]
            return [symbol(SymbolKind.TYPE, statement.name, statement.fields), *branches]
        case form.FunctorDeclaration():
            return [symbol(SymbolKind.FUNCTOR, statement.name, statement.parameters)]
        case form.Component():
            return [symbol(SymbolKind.COMPONENT, statement.type.name)]
        case form.Instantiation():
            return [symbol(SymbolKind.INSTANCE, statement.name)]
    return ()


class _Resolver:
    def __init__(self, catalogue: ComponentTable) -> None:
        self._statements = instantiate(catalogue, unused_too=True).statements
        self._catalogue = catalogue
        self._owners = {part.clause: inside for inside, body in catalogue.bodies.items() for part in body}
        self._known: dict[SymbolKind, dict[str, Symbol]] = {kind: {} for kind in SymbolKind}
        self._symbols: dict[Atom, Symbol] = {}
        self._mentions: dict[Mention, None] = {}
        scopes: dict[Clause, list[Scope]] = {}
        for statement, scope in self._statements:
            scopes.setdefault(statement.clause, []).append(scope)
        for inside, body in catalogue.bodies.items():
            for statement in body:
                for name, symbol in _declared(statement, inside):
                    full_names = [scope.qualify(name.name) for scope in scopes.get(statement.clause, ())]
                    symbol = replace(symbol, full_names=tuple(full for full in full_names if full[0] != "#"))
                    self._symbols[name] = symbol
                    self._mention(statement.clause, name, symbol, Role.DECLARATION)
                    for full_name in full_names:
                        self._known[symbol.kind].setdefault(full_name, symbol)

    def table(self) -> SymbolTable:
        for statement, scope in self._statements:
            self._statement(statement, scope)
        return SymbolTable(tuple(self._symbols.values()), tuple(self._mentions))

    def _mention(self, clause: Clause, name: Atom, symbol: Symbol, role: Role) -> None:
        self._mentions[Mention(Place.of(clause, name), symbol, role, is_written(clause, name))] = None

    def _use(self, clause: Clause, name: Atom, scope: Scope, kind: SymbolKind, role: Role = Role.USE) -> bool:
        full_name = scope.resolve(name.name, self._known[kind])
        if full_name is None or (kind is SymbolKind.TYPE and scope.substitute(name.name) != name.name):
            return False
        if "." in name.name and is_written(clause, name):
            *instances, last = name.name.split(".")
            start, prefix = name.start, full_name.removesuffix(name.name)
            for instance in instances:
                if symbol := self._known[SymbolKind.INSTANCE].get(prefix + instance):
                    self._mention(clause, Atom(start, start + len(instance), instance), symbol, Role.USE)
                start, prefix = start + len(instance) + 1, f"{prefix}{instance}."
            name = Atom(start, name.end, last)
        self._mention(clause, name, self._known[kind][full_name], role)
        return True

    def _statement(self, statement: Statement, scope: Scope) -> None:
        clause = statement.clause
        types: list[Atom] = []
        match statement:
            case form.Rule():
                self._rule(statement, scope)
            case form.RelationDeclaration():
                types = [column.type for column in statement.columns]
                if statement.delta_of:
                    self._use(clause, statement.delta_of, scope, SymbolKind.RELATION)
            case form.TypeDeclaration():
                fields = [*statement.fields, *(field for branch in statement.branches for field in branch.fields)]
                types = [*statement.members, *(field.type for field in fields)]
            case form.FunctorDeclaration():
                types = [*(parameter.type for parameter in statement.parameters), statement.result]
            case form.LatticeDeclaration():
                types = [statement.type]
            case form.Directive():
                for relation in statement.relations:
                    self._use(clause, relation, scope, SymbolKind.RELATION, Role.DIRECTIVE)
            case form.Override():
                self._use(clause, statement.relation, scope, SymbolKind.RELATION, Role.DIRECTIVE)
            case form.Instantiation():
                self._component(clause, statement.component, scope, self._owners[clause])
            case form.Component():
                for base in statement.bases:
                    self._component(clause, base, scope, statement)
        for name in types:
            self._use(clause, name, scope, SymbolKind.TYPE)

    def _component(self, clause: Clause, use: ComponentType, scope: Scope, inside: Component | None) -> None:
        for name in (use.name, *use.arguments):
            if self._catalogue.is_parameter(name.name, inside):
                continue
            if component := self._catalogue.find(name.name, inside):
                self._mention(clause, name, self._symbols[component.type.name], Role.USE)
            else:
                self._use(clause, name, scope, SymbolKind.TYPE)

    def _rule(self, rule: form.Rule, scope: Scope) -> None:
        clause = rule.clause
        for head in (*rule.heads, *([rule.dominating] if rule.dominating else [])):
            self._use(clause, name_of(head), scope, SymbolKind.RELATION, Role.HEAD)
        for root in (*rule.heads, *([rule.body] if rule.body else [])):
            for atom in form.atoms(root):
                if atom not in rule.heads:
                    self._use(clause, name_of(atom), scope, SymbolKind.RELATION, Role.BODY)
        for node in subterms(clause.term) if clause.term else ():
            if type(node) is not Compound:
                continue
            if node.name[0] in "$@":
                self._use(
                    clause, name_of(node), scope, SymbolKind.BRANCH if node.name[0] == "$" else SymbolKind.FUNCTOR
                )
            elif node.name == "as" and type(name := node.args[1]) is Atom:
                self._use(clause, name, scope, SymbolKind.TYPE)

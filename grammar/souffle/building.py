"""Builds a statement, with its clause, from its preprocessed text."""

from __future__ import annotations

import re
from dataclasses import replace

from tree_sitter import Node as Tree

from plint.grammar.clauses import Clause, SyntaxProblem
from plint.grammar.souffle import statements as form
from plint.grammar.souffle.expansion import Segment, source_span
from plint.grammar.souffle.expressions import ExpressionBuilder, Unreadable
from plint.grammar.souffle.lexemes import NAME, comments, unquote
from plint.grammar.souffle.parsing import Syntax, parts
from plint.grammar.souffle.statements import Statement, TypeForm
from plint.grammar.syntax import Atom, Compound, Node, Notation

_FIRST_NAME = re.compile(rf"(?:\.\w+\s+)?({NAME})")


def build_statement(path: str, source: str, text: str, segments: tuple[Segment, ...]) -> Statement:
    """`source` is what the file holds, and `text` what the preprocessor made of it."""
    clause = Clause(path, source, None, comments=comments(source))
    opens_component = text.startswith(".comp") and text.endswith("{")
    syntax = Syntax(text + "}" if opens_component else text)
    trees = parts(syntax.root)
    if syntax.root.has_error or len(trees) != 1:
        from plint.grammar.souffle.diagnosis import diagnose

        clause.problem = _placed(diagnose(text), segments, len(source))
    else:
        try:
            return _StatementBuilder(syntax, segments, clause).statement(trees[0])
        except Unreadable as error:
            clause.problem = error.problem
    clause.term = None
    clause.intended_name = name[1] if (name := _FIRST_NAME.match(text)) else None
    return form.Broken(clause)


def _placed(problem: SyntaxProblem, segments: tuple[Segment, ...], length: int) -> SyntaxProblem:
    if not segments:
        return problem
    start, end = source_span(segments, problem.start, problem.end)
    return replace(problem, start=min(start, length), end=min(end, length), repair=None)


class _StatementBuilder(ExpressionBuilder):
    def __init__(self, syntax: Syntax, segments: tuple[Segment, ...], clause: Clause) -> None:
        super().__init__(syntax, segments)
        self.clause = clause

    def statement(self, tree: Tree) -> Statement:
        if tree.type in ("fact", "rule"):
            return self._rule(tree)
        keyword = self.word(tree.children[0] if tree.child_count else tree)
        self.clause.term = Compound(0, len(self.clause.text), ":-", (keyword,), 0, 0, Notation.PREFIX)
        inner = parts(tree)
        match tree.type:
            case "relation_declaration":
                return self._relation(tree, inner)
            case "type_declaration":
                return self._type(keyword.name, inner)
            case "functor_declaration":
                parameters = tuple(map(self._attribute, inner[1:-1]))
                stateful = tree.children[-1].type == "stateful"
                return form.FunctorDeclaration(
                    self.clause, self.name(inner[0]), parameters, self.word(inner[-1]), stateful
                )
            case "lattice_declaration":
                operators = tuple(self.word(parts(operator)[0]).name for operator in inner[1:])
                return form.LatticeDeclaration(self.clause, self.word(inner[0]), operators)
            case "directive":
                relations = tuple(self.name(part) for part in inner if part.type == "name")
                options = tuple(self._option(part) for part in inner if part.type == "option")
                return form.Directive(self.clause, keyword.name[1:], relations, options)
            case "component":
                own, *bases = map(self._component_type, inner)
                return form.Component(self.clause, own, tuple(bases))
            case "instantiation":
                return form.Instantiation(self.clause, self.name(inner[0]), self._component_type(inner[1]))
            case "override":
                return form.Override(self.clause, self.name(inner[0]))
            case "pragma":
                key, *value = (unquote(self.syntax.source(part)) for part in inner)
                return form.Pragma(self.clause, key, "".join(value))
        raise Unreadable(keyword.start, keyword.end, f"plint cannot follow a {keyword.name} that a macro writes")

    def _atom(self, tree: Tree) -> Compound:
        atom = self.build(tree)
        assert type(atom) is Compound
        return atom

    def _rule(self, tree: Tree) -> form.Rule:
        clause = self.clause
        if tree.type == "fact":
            clause.term = head = self._atom(parts(tree)[0])
            rule = form.Rule(clause, (head,), None)
        else:
            heads = tuple(map(self._atom, tree.children_by_field_name("head")))
            other = tree.child_by_field_name("dominating")
            dominating = self._atom(other) if other else None
            body_tree, plan = tree.child_by_field_name("body"), tree.child_by_field_name("plan")
            assert body_tree
            body = self.build(body_tree)
            left = self.chain("<=", [*heads, dominating]) if dominating else self.chain(",", list(heads))
            clause.term = self.chain(":-", [left, body])
            rule = form.Rule(clause, heads, body, dominating, tuple(map(self._plan, parts(plan))) if plan else ())
        clause.variables = tuple(self.variables)
        clause.parentheses = self.parentheses
        return rule

    def _plan(self, tree: Tree) -> form.Plan:
        version, *order = map(self.integer, parts(tree))
        return form.Plan(Node(*self.span(tree)), version, tuple(order))

    def _attribute(self, tree: Tree) -> form.Attribute:
        if tree.type == "name":
            return form.Attribute(None, self.word(tree))
        name, type_name = parts(tree)
        return form.Attribute(self.name(name), self.word(type_name), tree.children[-1].type == "<>")

    def _relation(self, tree: Tree, inner: list[Tree]) -> form.RelationDeclaration:
        domains = [domain for part in inner if part.type == "choice_domains" for domain in parts(part)]
        delta_of = tree.child_by_field_name("delta_of")
        return form.RelationDeclaration(
            self.clause,
            tuple(map(self.name, tree.children_by_field_name("name"))),
            tuple(self._attribute(part) for part in inner if part.type == "attribute"),
            tuple(self.word(part) for part in inner if part.type == "qualifier"),
            tuple(tuple(map(self.word, parts(domain))) for domain in domains),
            self.word(delta_of) if delta_of else None,
        )

    def _type(self, keyword: str, inner: list[Tree]) -> form.TypeDeclaration:
        name = self.name(inner[0])
        if len(inner) == 1:
            base = Atom(name.end, name.end, "number" if keyword == ".number_type" else "symbol")
            return form.TypeDeclaration(self.clause, name, TypeForm.SUBTYPE, (base,))
        kind, members = inner[1].type, parts(inner[1])
        if kind == "record_type":
            return form.TypeDeclaration(self.clause, name, TypeForm.RECORD, fields=tuple(map(self._attribute, members)))
        if kind == "algebraic_type":
            branches = tuple(
                form.Branch(self.name(branch), tuple(map(self._attribute, fields)))
                for branch, *fields in map(parts, members)
            )
            return form.TypeDeclaration(self.clause, name, TypeForm.ALGEBRAIC, branches=branches)
        return form.TypeDeclaration(self.clause, name, TypeForm(kind), tuple(map(self.word, members)))

    def _option(self, tree: Tree) -> tuple[Atom, str]:
        key, value = parts(tree)
        text = self.syntax.source(value)
        return self.word(key), unquote(text) if value.type == "string" else text

    def _component_type(self, tree: Tree) -> form.ComponentType:
        name, *arguments = parts(tree)
        return form.ComponentType(self.name(name), tuple(map(self.word, arguments)))

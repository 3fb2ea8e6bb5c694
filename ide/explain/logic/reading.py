"""Reads a formula from a term: `all(X, implies(man(X), mortal(X)))`."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Final

from plint.grammar.clauses import Clause
from plint.grammar.syntax import Atom, Compound, EmptyList, Node, Variable, list_parts, to_term
from plint.grammar.terms import CONS, Var, new_var
from plint.ide.explain.logic.formulas import (
    MAX_DEPTH,
    Atomic,
    Formula,
    Implication,
    Junction,
    Not,
    free_variables,
    junction,
    quantified,
    substituted,
)

_JUNCTIONS: Final = {"and": True, ",": True, "or": False, ";": False}
_USAGE: Final = {
    "all": "all(Variable, Formula)",
    "exists": "exists(Variable, Formula)",
    "and": "and(Formula, Formula, ...)",
    "or": "or(Formula, Formula, ...)",
    "not": "not(Formula)",
    "implies": "implies(Formula, Formula)",
    "iff": "iff(Formula, Formula)",
}


class NotAFormula(Exception):
    def __init__(self, node: Node, message: str) -> None:
        super().__init__(message)
        self.node = node


def read_formula(clause: Clause, term: Node) -> tuple[Formula, dict[Var, str]]:
    """The closed formula and its variables' names. A free variable is universal, as in Prolog."""
    reader = _Reader(clause)
    formula = reader.formula(term, {}, 0)
    free = free_variables(formula)
    names = dict.fromkeys(free, "_") | {variable: name for name, variable in reader.variables.items()} | reader.names
    return quantified(True, free, formula), names


class _Reader:
    def __init__(self, clause: Clause) -> None:
        self._clause = clause
        self.variables: dict[str, Var] = {}
        # Of the variables that were written as atoms.
        self.names: dict[Var, str] = {}

    def formula(self, node: Node, atoms: Mapping[str, Var], depth: int) -> Formula:
        """`atoms` are those that a quantifier has bound."""
        if depth > MAX_DEPTH:
            raise NotAFormula(node, f"the formula is nested more than {MAX_DEPTH} deep")

        def part(inner: Node, bound: Mapping[str, Var] = atoms) -> Formula:
            return self.formula(inner, bound, depth + 1)

        match node:
            case Atom("true" | "false" | "fail" as name):
                return Junction(name == "true", ())
            case Compound(name, (_, _, *_)) if name in _JUNCTIONS:
                return junction(_JUNCTIONS[name], map(part, _operands(node, name)))
            case Compound("not" | "\\+" | ":-", (body,)):
                return Not(part(body))
            case Compound("implies" | "->", (left, right)) | Compound(":-", (right, left)):
                return Implication(part(left), part(right))
            case Compound("iff", (left, right)):
                return Implication(part(left), part(right), both_ways=True)
            case Compound("all" | "exists" as name, (written, body)):
                bound = dict(atoms)
                variables = [self._variable(each, bound) for each in _listed(written)]
                return quantified(name == "all", variables, part(body, bound))
            case Compound(name, _) if name in _USAGE:
                raise NotAFormula(node, f"{name} is written {_USAGE[name]}")
            case Atom(name) | Compound(name, _) if name != CONS:
                return Atomic(substituted(to_term(node, self.variables), atoms))
        raise NotAFormula(node, f"{self._clause.source(node)[:40]} stands where a formula should")

    def _variable(self, node: Node, atoms: dict[str, Var]) -> Var:
        if isinstance(node, Variable) and node.name != "_":
            return self.variables.setdefault(node.name, new_var())
        if not isinstance(node, Atom):
            raise NotAFormula(node, "a quantifier takes a named variable, an atom, or a list of them")
        variable = atoms[node.name] = new_var()
        self.names[variable] = node.name.capitalize() if node.name.isascii() and node.name.isidentifier() else "X"
        return variable


def _listed(node: Node) -> list[Node]:
    items, tail = list_parts(node)
    return items if isinstance(tail, EmptyList) else [node]


def _operands(node: Node, name: str) -> list[Node]:
    found, pending = [], [node]
    while pending:
        node = pending.pop()
        if isinstance(node, Compound) and node.name == name and len(node.args) > 1:
            pending += node.args[::-1]
        else:
            found.append(node)
    return found

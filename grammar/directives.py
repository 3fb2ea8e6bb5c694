"""What a directive's text says about how the rest of its file reads. Nothing is run."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import TypeAlias

from plint.grammar.clauses import Clause
from plint.grammar.operators import MAX_OPERATORS, SPECIFIERS, Operator
from plint.grammar.settings import ReadSettings
from plint.grammar.syntax import Atom, Compound, EmptyList, Node, Number, Quoting, list_parts, operands

# Gives the operators that a directive's goal, such as `use_module(library(clpfd))`, brings into the file.
Imports: TypeAlias = Callable[[Clause, Node], Iterable[Operator]]

_QUOTINGS = {quoting.value: quoting for quoting in Quoting}


def declared_operators(goal: Node) -> list[Operator]:
    """The operators of a ground and valid `op/3` term."""
    match _unqualified(goal):
        case Compound("op", (Number(int(priority)), Atom(specifier), names)):
            if specifier not in SPECIFIERS or not 0 <= priority <= 1200:
                return []
            items, tail = list_parts(_unqualified(names))
            found = [_operator_name(_unqualified(name)) for name in items or [tail]]
            return [Operator(priority, specifier, name) for name in found if name is not None and name != ","]
    return []


def settings_after(clause: Clause, settings: ReadSettings, imports: Imports | None) -> ReadSettings:
    match clause.term:
        case Compound(":-" | "?-", (body,)):
            for goal in operands(body, ","):
                settings = _settings_after_goal(clause, goal, settings, imports)
    return settings


def _settings_after_goal(clause: Clause, goal: Node, settings: ReadSettings, imports: Imports | None) -> ReadSettings:
    operators: Iterable[Operator]
    match _unqualified(goal):
        case Compound("set_prolog_flag", (Atom("double_quotes"), Atom(value))) if value in _QUOTINGS:
            return replace(settings, double_quotes=_QUOTINGS[value])
        case Compound("set_prolog_flag", (Atom("back_quotes"), Atom(value))) if value in _QUOTINGS:
            return replace(settings, back_quotes=_QUOTINGS[value])
        case Compound("op", (_, _, _)):
            operators = declared_operators(goal)
        case Compound("module", (_, exports, *_)):
            operators = [operator for export in list_parts(exports)[0] for operator in declared_operators(export)]
        case _:
            operators = imports(clause, goal) if imports else ()
    if len(settings.operators.names) >= MAX_OPERATORS:
        return settings
    table = settings.operators.extended(operators)
    return settings if table is settings.operators else settings.with_operators(table)


def _unqualified(node: Node) -> Node:
    while isinstance(node, Compound) and node.name == ":" and len(node.args) == 2:
        node = node.args[1]
    return node


def _operator_name(node: Node) -> str | None:
    return node.name if isinstance(node, Atom) else "[]" if isinstance(node, EmptyList) else None

"""Cycles in a table of facts that a recursion follows."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from plint.analysis.program.goals import NormalClause
from plint.analysis.program.predicates import Predicate
from plint.analysis.termination.steps import Step
from plint.grammar.matching import symbol, variable_key
from plint.grammar.syntax import Node, Variable, subterms
from plint.project.outline import Kind

if TYPE_CHECKING:
    from plint.analysis.program.program import Program


class Walk(NamedTuple):
    """A recursion that goes from some columns of one table to others."""

    table: Predicate
    # For each argument that changes: its position in the head, the column it is looked up in, the column it comes from.
    columns: tuple[tuple[int, int, int], ...]


def table_walk(program: Program, step: Step) -> Walk | None:
    """None unless the text alone can tell where the recursion goes."""
    table = program.callee(step.lookups[0]) if len(step.lookups) == 1 else None
    if table is None or step.call.key != step.clause.key or not program.fact(is_table, table):
        return None
    column_of = {variable_key(arg): at for at, arg in enumerate(step.lookups[0].args) if type(arg) is Variable}
    columns = tuple(
        (position, column_of[variable_key(old)], column_of[variable_key(new)])
        for position, (old, new) in enumerate(zip(step.clause.args, step.call.args, strict=True))
        if type(old) is Variable and type(new) is Variable and variable_key(old) != variable_key(new)
        if variable_key(old) in column_of and variable_key(new) in column_of
    )
    return Walk(table, columns) if columns else None


def is_table(_: Program, predicate: Predicate) -> bool:
    return all(clause.kind is Kind.FACT and not clause.source.variables for clause in predicate.clauses)


def cycle(program: Program, walk: Walk) -> tuple[NormalClause, ...]:
    """The facts of one cycle, in the order in which the recursion uses them. Empty if there is none."""
    return program.fact(_cycle, walk.table, walk.columns)


def _cycle(_: Program, table: Predicate, columns: tuple[tuple[int, int, int], ...]) -> tuple[NormalClause, ...]:
    leaving: dict[object, list[tuple[object, NormalClause]]] = {}
    for fact in table.clauses:
        source = tuple(_value(fact.args[column]) for _, column, _ in columns)
        target = tuple(_value(fact.args[column]) for _, _, column in columns)
        leaving.setdefault(source, []).append((target, fact))
    finished: set[object] = set()
    for start in leaving:
        depth_of: dict[object, int] = {start: 0}
        stack = [] if start in finished else [(start, iter(leaving[start]))]
        taken: list[NormalClause] = []
        while stack:
            place, ways = stack[-1]
            way = next(ways, None)
            if way is None:
                stack.pop()
                finished.add(place)
                del depth_of[place], taken[-1:]
            elif way[0] in depth_of:
                return (*taken[depth_of[way[0]] :], way[1])
            elif way[0] in leaving and way[0] not in finished:
                depth_of[way[0]] = len(stack)
                stack.append((way[0], iter(leaving[way[0]])))
                taken.append(way[1])
    return ()


def _value(node: Node) -> tuple[object, ...]:
    return tuple(map(symbol, subterms(node)))

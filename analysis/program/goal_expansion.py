"""What `goal_expansion/2` makes of the goals that name no predicate. Other goals are analysed as they are written."""

from __future__ import annotations

from collections.abc import Mapping

from plint.analysis.program.goals import Call, NormalClause, is_synthetic
from plint.analysis.program.normalisation import normalise_indirect
from plint.analysis.program.program import Program
from plint.grammar.syntax import Node, Variable
from plint.project.expansions import Outcome, traced
from plint.project.names import Origin
from plint.project.outline import Entry, Kind


def expanded_goals(program: Program) -> Mapping[Call, NormalClause | Outcome]:
    expansions = program.inventory.expansions
    calls = [
        (clause, call)
        for callers in (program.calls_by_key.values() if expansions.goal_hooks else ())
        for clause, call in callers
        if call.target.origin is Origin.UNDEFINED
        and (expansions.may_rewrite_goal(call.name, len(call.args)) or _holder(program, clause, call))
    ]
    expanded = _expanded(program, calls)
    # What looks like a closure may be only a notation, which a hook takes apart with the goal around it.
    holders = {
        call: (clause, outer)
        for clause, call in calls
        if expanded[call] is Outcome.UNCHANGED and (outer := _holder(program, clause, call))
    }
    around = _expanded(program, [*dict.fromkeys(holders.values())])
    expanded.update({call: around[outer] for call, (_, outer) in holders.items()})
    return expanded


def _holder(program: Program, clause: NormalClause, call: Call) -> Call | None:
    """The goal that has the call as a meta-argument, if a hook may rewrite it."""
    for outer in clause.calls if call.within is not None else ():
        if outer.target.origin is not Origin.SYSTEM and any(each.goal is call for each in outer.inner):
            return outer if program.inventory.expansions.may_rewrite_goal(outer.name, len(outer.args)) else None
    return None


def _expanded(program: Program, calls: list[tuple[NormalClause, Call]]) -> dict[Call, NormalClause | Outcome]:
    if not calls:
        return {}
    inventory = program.inventory
    results = inventory.expander.goals(inventory.expansions.goal_hooks, [program.fact(_text, *each) for each in calls])
    return {
        call: result if isinstance(result, Outcome) else program.fact(_normalised, clause, call, result)
        for (clause, call), result in zip(calls, results, strict=True)
    }


def _text(_: Program, __: NormalClause, call: Call) -> str:
    """With the arguments that a closure or a nonterminal is given."""
    from plint.grammar.writer import quote_atom

    def written(argument: Node) -> str:
        is_added = (type(argument) is Variable and is_synthetic(argument)) or argument.start == argument.end
        return "_" if is_added else f"({call.source.text[slice(*call.source.outer_span(argument))]})"

    name = quote_atom(call.name)
    return f"{name}({', '.join(map(written, call.args))})" if call.args else name


def _normalised(program: Program, _: NormalClause, call: Call, made: Node) -> NormalClause:
    """It is kept for as long as the call's clause is."""
    goal = traced(call.source, made, call.node)
    entry = Entry(call.source, goal, Kind.QUERY, None, goal)
    return normalise_indirect(entry, call.module, False, lambda lookup: program.resolve(*lookup))

"""Watches one goal during a run: the engine notes what it is called with."""

from __future__ import annotations

from collections.abc import Sequence

from plint.analysis.program.goals import Call, NormalClause
from plint.analysis.witnesses.runner import Runner, file_span
from plint.engine.protocol import GoalSite, Port
from plint.grammar.reader import ReadSettings, read_term
from plint.grammar.syntax import Atom, Compound, Node, to_term
from plint.grammar.terms import Term, Var
from plint.project.findings import Place


class Sightings:
    """The arguments of the goal, or the values of some terms in it, each time that it was called."""

    def __init__(self, goals: list[str | None], call: Call, only: Sequence[Node], settings: ReadSettings) -> None:
        self._goals = goals
        self._call = call
        self._only = only
        self._settings = settings

    def __len__(self) -> int:
        return len(self._goals)

    def arguments(self, index: int) -> list[Term] | None:
        text = self._goals[index]
        node = None if text is None else read_term(text, self._settings).term
        if node is None:
            return None
        goal = to_term(node)
        if not self._only:
            return goal[1:] if type(goal) is list else []
        names: dict[str, Var] = {}
        # The goal is an instance of what is written, so this gives each variable of the clause its value.
        pairs = [(to_term(self._call.node, names), goal)]
        values: dict[Var, Term] = {}
        for written, seen in pairs:
            if isinstance(written, Var):
                values.setdefault(written, seen)
            elif type(written) is list and type(seen) is list:
                pairs += zip(written, seen, strict=False)
        wanted: list[Term] = ["", *(to_term(each, names) for each in self._only)]
        unfilled = [wanted]
        for structure in unfilled:
            unfilled += [part for part in structure if type(part) is list]
            structure[:] = [values.get(part, part) if isinstance(part, Var) else part for part in structure]
        return wanted[1:]


def sightings(
    runner: Runner, query: str, clause: NormalClause, call: Call, only: Sequence[Node] = ()
) -> Sightings | None:
    """Of the goal's arguments, or `only` of some terms. None if the goal cannot be watched, as a closure cannot."""
    source = clause.source
    written = call.node.args if type(call.node) is Compound else ()
    in_grammar = call.nonterminal and len(written) == len(call.args) - 2
    if call.synthetic or type(call.node) not in (Atom, Compound) or not (in_grammar or len(written) == len(call.args)):
        return None
    offset, _ = file_span(runner.program, Place(source.path, 0, 0, source))
    result = runner.run(query, GoalSite(source.path, offset, call.node.start, call.node.end))
    if result is None or result.sightings is None:
        return None
    goals = [goal for port, goal in result.sightings if port is Port.CALL]
    return Sightings(goals, call, only, ReadSettings.of(runner.program.dialect))

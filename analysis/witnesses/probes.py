"""Watches one goal during a run, by adding a goal before it that prints what it is about to be called with."""

from __future__ import annotations

from collections.abc import Sequence

from plint.analysis.program.goals import Call, NormalClause
from plint.analysis.witnesses.runner import Runner
from plint.grammar.reader import ReadSettings, read_term
from plint.grammar.syntax import Atom, Compound, Node, to_term
from plint.grammar.terms import Term, new_var
from plint.project.findings import Edit, Fix, Place

_MARK = "$seen "
_LONGEST_SIGHTING = 4000
# The second clause serves in a grammar rule, where the goal gets two more arguments.
_PROBE = f"'$seen'(T) :- nl, write('{_MARK}'), write_canonical(T), nl.\n'$seen'(T, S, S) :- '$seen'(T-S).\n"


class Sightings:
    """The arguments of the goal each time that it was reached. A nonterminal's remainder counts as unbound."""

    def __init__(self, lines: list[str], settings: ReadSettings) -> None:
        self._lines = lines
        self._settings = settings

    def __len__(self) -> int:
        return len(self._lines)

    def arguments(self, index: int) -> list[Term] | None:
        line = self._lines[index]
        node = read_term(line, self._settings).term if len(line) < _LONGEST_SIGHTING else None
        match None if node is None else to_term(node):
            case ["-", "t", rest]:
                return [rest, new_var()]
            case ["-", ["t", *arguments], rest]:
                return [*arguments, rest, new_var()]
            case ["t", *arguments]:
                return arguments
            case "t":
                return []
        return None


def sightings(
    runner: Runner, query: str, clause: NormalClause, call: Call, only: Sequence[Node] = ()
) -> Sightings | None:
    """Of the goal's arguments, or `only` of some terms. None if the goal cannot be watched, as a closure cannot."""
    source = clause.source
    written = call.node.args if type(call.node) is Compound else ()
    in_grammar = call.nonterminal and len(written) == len(call.args) - 2
    if call.synthetic or type(call.node) not in (Atom, Compound) or not (in_grammar or len(written) == len(call.args)):
        return None
    watched = ", ".join(source.text[slice(*source.outer_span(argument))] for argument in only or written)
    start, end = call.node.start, call.node.end
    edits = (
        Edit(Place(source.path, 0, 0, source), _PROBE),
        Edit(Place(source.path, start, start, source), f" ('$seen'({f't({watched})' if watched else 't'}), "),
        Edit(Place(source.path, end, end, source), ")"),
    )
    result = runner.run(query, Fix("probe", edits))
    if result is None:
        return None
    # The last piece is empty, or was cut short by the budget.
    lines = [line[len(_MARK) :] for line in result.output.split("\n")[:-1] if line.startswith(_MARK)]
    return Sightings(lines, ReadSettings.of(runner.program.dialect))

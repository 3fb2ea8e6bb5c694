"""For a terminal or an editor's split. Without colours, what is struck out of a slice is a comment."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import groupby
from typing import Final, NamedTuple, TypeAlias

from plint.analysis.queries.hints import printable
from plint.engine.tracing.steps import Mark, Step
from plint.ide.explain.diagram import Diagram, Kind, Part, Slice, SlicedClause, Source
from plint.ide.explain.graph import Graph, Sign, Vertex
from plint.ide.explain.rendering.labels import Labels

Paint: TypeAlias = Callable[[str, str], str]

_BOLD, _DIM, _STRUCK, _RED, _GREEN, _YELLOW, _MAGENTA, _CYAN = "1", "2", "2;9", "31", "32", "33", "35", "36"
_COLOURS: Final = {Mark.SUCCESS: _GREEN, Mark.FAILURE: _RED, Mark.ERROR: _RED, Mark.INFINITE: _MAGENTA}
_SIGNS: Final = {Sign.POSITIVE: "", Sign.NEGATIVE: "not ", Sign.AGGREGATE: "aggregate of ", Sign.CONDITION: "if "}
# Deeper than this, only the innermost levels are indented, so that the text grows no faster than the tree.
_DEEPEST_INDENT: Final = 40
_WIDEST_COLUMN: Final = 70
_MOST_NAMES: Final = 8


class Line(NamedTuple):
    text: str
    # The clause that it is about.
    source: Source | None = None


def lines(drawn: Diagram | Graph, paint: Paint | None = None) -> list[Line]:
    def coloured(colour: str, text: str) -> str:
        text = printable(text).replace("\n", " ")
        return paint(colour, text) if paint and colour and text else text

    if isinstance(drawn, Graph):
        return list(_graph(drawn, coloured))
    is_painted = coloured(_BOLD, "x") != "x"
    return list(_diagram(drawn, coloured, is_painted))


def _diagram(diagram: Diagram, paint: Paint, is_painted: bool) -> Iterator[Line]:
    labels, children = Labels(diagram), diagram.children()
    # Each with its indent, a level a piece, and whether it is its parent's last child.
    pending: list[tuple[int, tuple[str, ...], bool]] = [(0, (), True)] if diagram.steps else []
    while pending:
        number, indent, is_last = pending.pop()
        step = diagram.steps[number]
        # Where there is no choice, the way goes straight down.
        is_straight = step.parent is None or (len(children[step.parent]) == 1 and _is_way(diagram, step))
        inside = indent if is_straight else (*indent[-_DEEPEST_INDENT:], "   " if is_last else "│  ")
        branch = "" if step.parent is None else "↓ " if is_straight else "└─ " if is_last else "├─ "
        first, second = (paint(_DIM, "".join(levels)) for levels in ((*indent[-_DEEPEST_INDENT:], branch), inside))
        edge = paint(_CYAN if step.reached else _DIM, labels.edge(step))
        unifier = paint(_DIM, "{" + ", ".join(labels.unifier(step)) + "}") if step.unifier else ""
        goals = ", ".join(step.goals)
        node = (
            paint("" if step.reached and step.mark is not Mark.PRUNED else _DIM, goals),
            paint(_MAGENTA, labels.tag(number)),
            paint(_COLOURS.get(step.mark, _YELLOW), labels.status(step)),
        )
        source = diagram.source(step)
        if _is_way(diagram, step) and (edge or is_straight) and step.parent is not None:
            yield Line(first + _spaced(edge, unifier), source)
            yield Line(second + _spaced(*node), source)
        else:
            yield Line(first + _spaced(*node, edge), source)
        pending += [(child, inside, child == children[number][-1]) for child in reversed(children[number])]
    yield Line("")
    yield Line(paint(_BOLD, diagram.verdict))
    yield from (Line(paint("", note)) for note in diagram.notes)
    yield from (Line(paint(_YELLOW, f"caveat: {caveat}")) for caveat in diagram.caveats)
    if diagram.slice is not None:
        yield from _slice(diagram.slice, paint, is_painted)


def _is_way(diagram: Diagram, step: Step) -> bool:
    """Whether the edge's label is printed above the step, as the way to it, and not beside it as its source."""
    return diagram.kind is not Kind.PROOF and step.mark is not Mark.NEAR


def _spaced(*parts: str) -> str:
    return "  ".join(filter(None, parts))


def _slice(found: Slice, paint: Paint, is_painted: bool) -> Iterator[Line]:
    yield from (Line(""), Line(paint("", found.caption)), Line(""))
    rows = [
        (row, clause.source, not place)
        for clause in found.clauses
        for place, row in enumerate(_rows(clause, is_painted))
    ]
    width = min(max((sum(len(text) for _, text in row) for row, _, _ in rows), default=0), _WIDEST_COLUMN)
    colours = {Part.KEPT: "", Part.ADDED: "1;31", Part.STRUCK: _STRUCK}
    for row, source, is_first in rows:
        room = " " * (width - sum(len(text) for _, text in row))
        place = room + paint(_DIM, f"  % {source}") if is_first else ""
        yield Line("  " + "".join(paint(colours[part], text) for part, text in row) + place, source)
    if found.unlisted:
        yield Line(paint(_DIM, f"  % and {found.unlisted:,} more, all struck out"))
    yield Line(paint("", f"  ?- {found.query}."))


def _rows(clause: SlicedClause, is_painted: bool) -> list[list[tuple[Part, str]]]:
    rows: list[list[tuple[Part, str]]] = [[]]
    for part, text in clause.pieces:
        if part is Part.STRUCK and not is_painted:
            if len(clause.pieces) == 1:
                text = "% " + text.replace("\n", "\n% ")
            else:
                text = " /* " + text.removeprefix(", ").replace("*/", "* /").replace("/*", "/ *") + " */"
        first, *others = text.split("\n")
        rows[-1].append((part, first))
        rows += [[(part, other)] for other in others]
    return rows


def _graph(graph: Graph, paint: Paint) -> Iterator[Line]:
    for stratum, group in groupby(sorted(graph.vertices, key=_stratum), key=_stratum):
        if stratum:
            yield Line(paint(_BOLD, f"stratum {stratum}"))
        for vertex in group:
            yield from _vertex(graph, vertex, paint, "  " if stratum else "")
        yield Line("")
    yield Line(paint(_BOLD, graph.verdict))


def _stratum(vertex: Vertex) -> int:
    return vertex.stratum or 0


def _vertex(graph: Graph, vertex: Vertex, paint: Paint, indent: str) -> Iterator[Line]:
    component = graph.components[vertex.component]
    others = [graph.vertices[member].name for member in component.members[: _MOST_NAMES + 1]]
    others = [name for name in others if name != vertex.name] + ["…"] * (len(component.members) > len(others))
    recursion = f"recursive with {', '.join(others)}" if others else "recursive" * component.is_recursive
    heading = _spaced(
        paint(_BOLD, vertex.name),
        paint("", vertex.summary),
        paint(_MAGENTA, recursion),
        paint(_RED, "" if component.is_stratified else "not stratified"),
    )
    yield Line(indent + heading, vertex.rules[0].source if vertex.rules else vertex.first_fact)
    for rule in vertex.rules:
        uses = (
            paint("" if sign is Sign.POSITIVE else _RED, _SIGNS[sign] + graph.vertices[used].name)
            for used, sign in rule.uses
        )
        place = paint(_CYAN, f"{rule.source!s:<9} {rule.kind.value:<13}")
        yield Line(f"{indent}  {place}  {', '.join(uses)}".rstrip(), rule.source)

"""For Graphviz. The program's text appears only inside quoted strings, and never as a node's name."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import Final

from plint.analysis.queries.hints import printable
from plint.engine.tracing.steps import Mark
from plint.ide.explain.diagram import Diagram, Kind, Part, Slice
from plint.ide.explain.graph import Graph, Role, Sign
from plint.ide.explain.rendering.labels import Labels

_WIDEST_LINE: Final = 48
# Graphviz refuses a string of 16 kB.
_LONGEST_LABEL: Final = 3000
_FILLS: Final = {
    Mark.SUCCESS: "#dafbe1",
    Mark.FAILURE: "#ffebe9",
    Mark.ERROR: "#ffcecb",
    Mark.INFINITE: "#f3e8ff",
    Mark.UNDEFINED: "#fff8c5",
    Mark.CUT_OFF: "#fff8c5",
}
_EDGES: Final = {
    Sign.POSITIVE: "",
    Sign.NEGATIVE: ' [label="not", color="#cf222e", fontcolor="#cf222e", style=dashed]',
    Sign.CONDITION: ' [label="if", color="#cf222e", fontcolor="#cf222e", style=dashed]',
    Sign.AGGREGATE: ' [label="aggregate", color="#9a6700", fontcolor="#9a6700", style=bold]',
}


def as_dot(drawn: Diagram | Graph) -> str:
    title = drawn.title if isinstance(drawn, Graph) else f"?- {drawn.query}"
    notes = () if isinstance(drawn, Graph) else (*drawn.notes, *(f"caveat: {each}" for each in drawn.caveats))
    statements = [
        f'graph [label={_quoted([title, drawn.verdict, *notes])}, labelloc=t, fontname="sans-serif"]',
        'node [shape=box, style="rounded,filled", fillcolor=white, fontname="monospace", fontsize=11]',
        'edge [fontname="sans-serif", fontsize=10]',
        *(_graph(drawn) if isinstance(drawn, Graph) else _diagram(drawn)),
    ]
    return "digraph plint {\n" + "".join(f"  {statement}\n" for statement in statements) + "}\n"


def _diagram(diagram: Diagram) -> Iterator[str]:
    labels = Labels(diagram)
    yield "ordering=out"
    for number, step in enumerate(diagram.steps):
        is_proof = diagram.kind is Kind.PROOF
        label = _quoted([*_wrapped(step.goals), labels.tag(number), labels.status(step), labels.edge(step) * is_proof])
        is_idle = not step.reached or step.mark is Mark.PRUNED
        style = ', style="rounded,dashed", color=gray50, fontcolor=gray40' if is_idle else ""
        fill = "white" if is_proof else _FILLS.get(step.mark, "#ddf4ff" if step.subsidiary else "white")
        source = diagram.source(step)
        tooltip = f", tooltip={_quoted([source.text])}" if source else ""
        yield f'n{number} [label={label}, fillcolor="{fill}"{style}{tooltip}]'
        if step.parent is not None:
            words = [] if is_proof else [labels.edge(step), *_wrapped(labels.unifier(step))]
            line = ", style=dashed, color=gray50" if is_idle else ", style=dotted" if step.subsidiary else ""
            yield f"n{step.parent} -> n{number} [label={_quoted(words)}{line}]"
        if step.repeats is not None:
            yield f'n{number} -> n{step.repeats} [constraint=false, style=dashed, color="#8250df"]'
    if diagram.slice is not None:
        yield f"slice [shape=note, style=solid, label={_slice(diagram.slice)}]"


def _slice(found: Slice) -> str:
    kept = ("".join(text for part, text in clause.pieces if part is not Part.STRUCK) for clause in found.clauses)
    return _quoted(
        [found.caption, *(row for text in kept for row in text.split("\n")), f"?- {found.query}."], is_flush_left=True
    )


def _graph(graph: Graph) -> Iterator[str]:
    def stratum_of(number: int) -> int:
        return graph.vertices[graph.components[number].members[0]].stratum or 0

    yield "newrank=true"
    for stratum, numbers in groupby(sorted(range(len(graph.components)), key=stratum_of), key=stratum_of):
        if stratum:
            yield f'subgraph cluster_stratum{stratum} {{ label="stratum {stratum}"; labeljust=l; color=gray70'
        for number in numbers:
            component = graph.components[number]
            if is_boxed := len(component.members) > 1 or not component.is_stratified:
                label, colour = ("recursive", "#8250df") if component.is_stratified else ("not stratified", "#cf222e")
                yield f'subgraph cluster_component{number} {{ label="{label}"; style=dashed; color="{colour}"'
            for member in component.members:
                vertex = graph.vertices[member]
                base = ', style=filled, fillcolor="#eaeef2"' if vertex.role is not Role.DERIVED else ""
                yield f"n{member} [label={_quoted([vertex.name, vertex.summary])}{base}]"
            yield from ["}"] * is_boxed
        yield from ["}"] * bool(stratum)
    for number, vertex in enumerate(graph.vertices):
        yield from (f"n{number} -> n{used}{_EDGES[sign]}" for used, sign in vertex.uses)


def _wrapped(parts: Iterable[str]) -> list[str]:
    rows: list[str] = []
    for part in parts:
        if rows and len(rows[-1]) + len(part) < _WIDEST_LINE:
            rows[-1] += f", {part}"
        else:
            rows[-1:] = [f"{rows[-1]},", part] if rows else [part]
    return rows


def _quoted(rows: Iterable[str], is_flush_left: bool = False) -> str:
    """Graphviz reads HTML entities even here."""
    text = printable("\n".join(filter(None, rows)))
    text = text if len(text) <= _LONGEST_LABEL else text[:_LONGEST_LABEL] + "…"
    text = text.replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;")
    return '"' + ((text + "\n").replace("\n", "\\l") if is_flush_left else text.replace("\n", "\\n")) + '"'

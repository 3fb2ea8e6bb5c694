"""One page that needs nothing else. The program's text goes in as JSON, and the scripts only ever set it as text."""

from __future__ import annotations

import json
import re
from base64 import b64encode
from hashlib import sha256
from html import escape
from pathlib import Path
from typing import Any, Final

from plint.analysis.queries.hints import printable
from plint.ide.explain.diagram import Diagram, Source
from plint.ide.explain.graph import Graph
from plint.ide.explain.rendering.data import slice_data, source_data
from plint.ide.explain.rendering.labels import Labels

_PAGE: Final = Path(__file__).with_name("page")


def as_html(drawn: Diagram | Graph) -> str:
    is_graph = isinstance(drawn, Graph)
    data = _graph_data(drawn) if isinstance(drawn, Graph) else _diagram_data(drawn)
    parts = ("stage", "layers", "graph") if is_graph else ("stage", "tidy", "tree")
    script = '"use strict";\n' + "\n".join(_read(f"{part}.js") for part in parts)
    fields = {
        "title": escape(printable(data["title"])),
        "digest": b64encode(sha256(script.encode()).digest()).decode(),
        "style": _read("page.css"),
        "data": json.dumps(data, separators=(",", ":")).replace("<", "\\u003c"),
        "script": script,
    }
    return re.sub(r"\{\{(\w+)\}\}", lambda field: fields[field[1]], _read("page.html"))


def _read(name: str) -> str:
    return (_PAGE / name).read_text(encoding="utf-8")


def _diagram_data(diagram: Diagram) -> dict[str, Any]:
    labels = Labels(diagram)
    sources: dict[Source | None, int] = {None: 0}
    nodes = [
        {
            "parent": step.parent,
            "goals": step.goals,
            "mark": step.mark.value,
            "edge": labels.edge(step),
            "unifier": labels.unifier(step),
            "status": labels.status(step),
            "tag": labels.tag(number),
            "source": sources.setdefault(diagram.source(step), len(sources)),
            "repeats": step.repeats,
            "subsidiary": step.subsidiary,
            "reached": step.reached,
        }
        for number, step in enumerate(diagram.steps)
    ]
    return {
        "kind": diagram.kind.value,
        "title": f"?- {diagram.query}",
        "verdict": diagram.verdict,
        "notes": [*diagram.notes, *(f"Caveat: {caveat}" for caveat in diagram.caveats)],
        "nodes": nodes,
        "sources": [source and source_data(source) for source in sources],
        "slice": diagram.slice and slice_data(diagram.slice),
        "rightmost": diagram.selects_rightmost,
    }


def _graph_data(graph: Graph) -> dict[str, Any]:
    nodes = [
        {
            "name": vertex.name,
            "role": vertex.role.value,
            "summary": vertex.summary,
            "stratum": vertex.stratum or 0,
            "component": vertex.component,
            "uses": [[used, sign.value] for used, sign in vertex.uses],
            "clauses": [{"label": f"{rule.kind.value} rule", **source_data(rule.source)} for rule in vertex.rules]
            + [{"label": "first fact", **source_data(fact)} for fact in [vertex.first_fact] if fact],
        }
        for vertex in graph.vertices
    ]
    components = [
        {"members": each.members, "recursive": each.is_recursive, "stratified": each.is_stratified}
        for each in graph.components
    ]
    heading = {"kind": "graph", "title": graph.title, "verdict": graph.verdict, "notes": []}
    return heading | {"nodes": nodes, "components": components}

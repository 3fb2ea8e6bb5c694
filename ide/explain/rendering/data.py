"""As JSON. A tree is a flat list, so that no reader needs to recurse."""

from __future__ import annotations

import json
from typing import Any

from plint.engine.tracing.steps import Step
from plint.ide.explain.diagram import Diagram, Kind, Slice, Source, is_finite, successes
from plint.ide.explain.graph import Graph


def as_json(drawn: Diagram | Graph) -> str:
    return json.dumps(graph_data(drawn) if isinstance(drawn, Graph) else _diagram_data(drawn)) + "\n"


def _diagram_data(diagram: Diagram) -> dict[str, Any]:
    found: dict[str, Any] = {"kind": diagram.kind.value, "query": diagram.query, "verdict": diagram.verdict}
    if diagram.kind is Kind.TREE:
        answers = successes(diagram.steps)
        found |= {"finite": is_finite(diagram.steps), "success": bool(answers)}
        found["answers"] = [step.note for step in answers if step.reached]
    return found | {
        "nodes": [_node(diagram, number, step) for number, step in enumerate(diagram.steps)],
        "slice": diagram.slice and slice_data(diagram.slice) | {"files": dict(diagram.slice.files)},
        "notes": diagram.notes,
        "caveats": diagram.caveats,
    }


def _node(diagram: Diagram, number: int, step: Step) -> dict[str, Any]:
    use = step.clause
    return {
        "id": number,
        "parent": step.parent,
        "goals": step.goals,
        "mark": step.mark.value,
        "note": step.note,
        "clause": use and {"predicate": use.predicate, "number": use.number, **source_data(diagram.source(step))},
        "how": step.how,
        "unifier": dict(step.unifier),
        "repeats": step.repeats,
        "subsidiary": step.subsidiary,
        "reached": step.reached,
    }


def source_data(source: Source | None) -> dict[str, Any]:
    if source is None:
        return {"path": None, "line": None, "text": None}
    return {"path": source.path, "line": source.line, "text": source.text}


def slice_data(found: Slice) -> dict[str, Any]:
    clauses = [
        {**source_data(clause.source), "pieces": [{"part": part.value, "text": text} for part, text in clause.pieces]}
        for clause in found.clauses
    ]
    return {
        "query": found.query,
        "proven": found.is_proven,
        "caption": found.caption,
        "clauses": clauses,
        "unlisted": found.unlisted,
    }


def graph_data(graph: Graph) -> dict[str, Any]:
    names = [vertex.name for vertex in graph.vertices]
    predicates = [
        {
            "name": vertex.name,
            "role": vertex.role.value,
            "facts": vertex.facts,
            "rules": [{"kind": rule.kind.value, **source_data(rule.source)} for rule in vertex.rules],
            "component": vertex.component,
            "stratum": vertex.stratum,
        }
        for vertex in graph.vertices
    ]
    components = [
        {
            "predicates": [names[member] for member in component.members],
            "recursive": component.is_recursive,
            "stratified": component.is_stratified,
        }
        for component in graph.components
    ]
    return {
        "kind": "graph",
        "verdict": graph.verdict,
        "stratified": all(component.is_stratified for component in graph.components),
        "predicates": predicates,
        "edges": [
            {"from": vertex.name, "to": names[used], "sign": sign.value}
            for vertex in graph.vertices
            for used, sign in vertex.uses
        ],
        "components": components,
    }

"""The search tree of a query, and what kind of tree it is."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from plint.engine.protocol import Budgets
from plint.engine.tracing.steps import DEFAULT_DEPTH, DEFAULT_NODES, Mark, Request, Step
from plint.ide.explain.diagram import Diagram, Kind, Unexplained, is_finite, successes
from plint.ide.explain.subject import Subject, traced
from plint.project.plurals import counted

if TYPE_CHECKING:
    from plint.engine.worker import Worker

_TOP_DOWN = "This is how Prolog would search. Datalog is evaluated bottom-up, whatever the order of rules and goals."


@dataclass(frozen=True, slots=True)
class Shape:
    depth: int = DEFAULT_DEPTH
    nodes: int = DEFAULT_NODES
    rightmost: bool = False


def search_tree(subject: Subject, goal: str, worker: Worker, budgets: Budgets, shape: Shape | None = None) -> Diagram:
    if subject.sources is None:
        raise Unexplained("Soufflé is evaluated bottom-up, and has no search tree; `why` shows a proof")
    shape = shape or Shape()
    request = Request(subject.sources, goal, shape.depth, shape.nodes, shape.rightmost, subject.input)
    trace = traced("search_tree", request, worker, budgets)
    diagram = replace(subject.diagram(Kind.TREE, goal, _verdict(trace.steps), trace), selects_rightmost=shape.rightmost)
    return diagram if subject.runner.sources else replace(diagram, notes=(*diagram.notes, _TOP_DOWN))


def _verdict(steps: Sequence[Step]) -> str:
    found = successes(steps)
    reached, finite = sum(step.reached for step in found), is_finite(steps)
    answers = counted(reached, "answer") if reached else "no answer"
    end = next((step for step in steps if step.mark in (Mark.INFINITE, Mark.ERROR) and step.ends_search), None)
    if finite is None:
        kind = "A success tree, cut off" if found else "A tree that is cut off"
    elif finite:
        kind = "A finite success tree" if found else "A finite tree" if end else "A finite failure tree"
    else:
        kind = "An infinite success tree" if found else "An infinite tree"
    if end is None:
        return f"{kind}: {answers}" + ("." if finite else " in what is drawn. It may or may not be finite.")
    ending = "raises an error" if end.mark is Mark.ERROR else "follows an infinite branch"
    sentence = f"{kind}: the search finds {answers}, and {'then ' * bool(reached)}{ending}."
    if lost := len(found) - reached:
        sentence += f" It never reaches {counted(lost, 'answer')} to the right."
    return sentence

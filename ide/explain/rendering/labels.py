"""The words on edges and nodes, which are the same in every format."""

from __future__ import annotations

from typing import Final

from plint.engine.tracing.steps import Mark, Step
from plint.ide.explain.diagram import Diagram, Kind

_IN_A_TREE: Final = {
    Mark.SUCCESS: "✓ success",
    Mark.FAILURE: "✗ failure",
    Mark.PRUNED: "✂ pruned",
    Mark.INFINITE: "∞ infinite",
    Mark.ERROR: "! error",
    Mark.CUT_OFF: "… cut off",
}
_ELSEWHERE: Final = {
    **_IN_A_TREE,
    Mark.SUCCESS: "✓ true",
    Mark.FAILURE: "✗ false",
    Mark.UNDEFINED: "? undefined",
    Mark.NEAR: "≈ nearest",
}


class Labels:
    def __init__(self, diagram: Diagram) -> None:
        self._diagram = diagram
        repeated = sorted({step.repeats for step in diagram.steps if step.repeats is not None})
        self._tags = {number: f"[{tag}]" for tag, number in enumerate(repeated, 1)}

    def tag(self, number: int) -> str:
        """The label by which a later step refers to this one when it repeats it."""
        return self._tags.get(number, "")

    def clause(self, step: Step) -> str:
        if step.clause is None:
            return ""
        return f"clause {step.clause.number}, {self._diagram.source(step) or 'asserted'}"

    def edge(self, step: Step) -> str:
        how = "calls" if step.clause and self._diagram.kind in (Kind.LOOP, Kind.ERROR) else step.how
        return ", ".join(filter(None, (self.clause(step), how)))

    def unifier(self, step: Step) -> list[str]:
        return [f"{name} = {value}" for name, value in step.unifier]

    def status(self, step: Step) -> str:
        kind = self._diagram.kind
        mark = (_IN_A_TREE if kind is Kind.TREE else _ELSEWHERE).get(step.mark, "")
        if kind is Kind.PROOF and step.mark is Mark.SUCCESS:
            mark = ""
        details = [step.note]
        if step.repeats is not None:
            verb = {Kind.PROOF: "proved at", Kind.FAILURE: "explained at"}.get(kind, "repeats")
            details.insert(0, f"{verb} {self._tags[step.repeats]}")
        status = ": ".join(filter(None, (mark, "; ".join(filter(None, details)))))
        parent = None if step.parent is None else self._diagram.steps[step.parent]
        if not step.reached and (step.mark is Mark.SUCCESS or (parent and parent.reached)):
            return f"{status} (never reached)" if status else "never reached"
        return status

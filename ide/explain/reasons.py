"""Why a goal is true, false, undefined or endless: runs it, and picks the explanation that fits how it ended."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Final

from plint.analysis.queries.hints import answer_text, shortened
from plint.engine.protocol import Budgets, Outcome, QueryResult
from plint.engine.tracing.steps import DEFAULT_NODES, Mark, Request, Step
from plint.ide.explain.diagram import Diagram, Kind, Unexplained
from plint.ide.explain.slicing import failure_slice
from plint.ide.explain.subject import Subject, traced
from plint.project.plurals import counted

if TYPE_CHECKING:
    from plint.analysis.queries.running import Runner
    from plint.engine.worker import Worker

_LONGEST_ANSWER: Final = 200
_LONGEST_BRIEF_GOAL: Final = 80
_BRIEF_LINES: Final = 2


def why(subject: Subject, goal: str, worker: Worker, budgets: Budgets, most_nodes: int = DEFAULT_NODES) -> Diagram:
    """Raises `Unexplained`."""
    if subject.runner.sources is None:
        from plint.ide.explain.datalog import why_in_datalog

        return why_in_datalog(subject, goal, worker, budgets, most_nodes)
    request = Request(subject.runner.sources, goal, most_steps=most_nodes, input=subject.input)
    result = worker.query(request.sources, goal, budgets, subject.input)
    return replace(_explained(subject, request, result, worker, budgets), caveats=result.caveats)


def _explained(subject: Subject, request: Request, result: QueryResult, worker: Worker, budgets: Budgets) -> Diagram:
    goal = request.goal
    if result.answers:
        return _with_ending(subject, _true(subject, request, result, worker, budgets), request, result, worker, budgets)
    match result.outcome:
        case Outcome.COMPLETE:
            return subject.diagram(Kind.FAILURE, goal, "False.", traced("failure", request, worker, budgets))
        case Outcome.LOOP | Outcome.LIMIT:
            return _endless(subject, request, result, worker, budgets)
        case Outcome.ERROR if not result.detail.startswith("syntax error"):
            trace = traced("calls", request, worker, budgets)
            return subject.diagram(Kind.ERROR, goal, f"It raises an error: {result.detail}.", trace)
    raise Unexplained(result.detail)


def _true(subject: Subject, request: Request, result: QueryResult, worker: Worker, budgets: Budgets) -> Diagram:
    first = result.answers[0]
    answer = shortened(answer_text(first), _LONGEST_ANSWER)
    if "undefined" in first.conditions:
        verdict = "Undefined: its truth depends on a cycle through negation."
        return subject.diagram(Kind.UNDEFINED, request.goal, verdict, traced("undefined", request, worker, budgets))
    verdict = "True." if answer == "true" else f"True, with {answer}."
    if len(result.answers) > 1 or result.outcome is Outcome.MORE:
        verdict += " This is the proof of its first answer."
    return subject.diagram(Kind.PROOF, request.goal, verdict, traced("proof", request, worker, budgets))


def _with_ending(
    subject: Subject, diagram: Diagram, request: Request, result: QueryResult, worker: Worker, budgets: Budgets
) -> Diagram:
    """Adds the error or loop that follows the answers."""
    after = f"{diagram.verdict} After {counted(len(result.answers), 'answer')}"
    if result.outcome in (Outcome.LOOP, Outcome.LIMIT):
        found = failure_slice(subject, request, result, traced("calls", request, worker, budgets), worker, budgets)
        ending = "it loops" if result.outcome is Outcome.LOOP else f"it was {result.detail}"
        return replace(diagram, verdict=f"{after} {ending}.", slice=found)
    if result.outcome in (Outcome.ERROR, Outcome.UNSUPPORTED):
        return replace(diagram, verdict=f"{after} it stops: {result.detail}.")
    if result.endless:
        return replace(diagram, notes=(*diagram.notes, "Its answers never end. To see why, add `, false` to the goal."))
    return diagram


def _endless(subject: Subject, request: Request, result: QueryResult, worker: Worker, budgets: Budgets) -> Diagram:
    trace = traced("calls", request, worker, budgets)
    if result.outcome is Outcome.LOOP:
        verdict = f"It loops before any answer: {result.detail}."
    else:
        verdict = f"It gave no answer, and was {result.detail}. No loop is proven: it may just take long."
    found = failure_slice(subject, request, result, trace, worker, budgets)
    return replace(subject.diagram(Kind.LOOP, request.goal, verdict, trace), slice=found)


def brief_reason(runner: Runner, goal: str, worker: Worker, budgets: Budgets) -> str | None:
    """Why a goal is false, in a line or two that cite no line numbers."""
    try:
        if runner.sources is not None:
            steps = traced("failure", Request(runner.sources, goal), worker, budgets).steps
        else:
            from plint.ide.explain.datalog import first_reasons

            steps = first_reasons(runner, goal, worker, budgets)
    except Unexplained:
        return None
    children = Diagram(Kind.FAILURE, goal, "", steps).children()
    failing = [number for number in children[0] if steps[number].mark is Mark.FAILURE] if steps else []
    # One line for a clause, however often it was tried.
    firsts = list({steps[number].clause or steps[number].how: number for number in reversed(failing)}.values())
    lines = []
    for number in sorted(firsts)[:_BRIEF_LINES]:
        clause, where = steps[number].clause, shortened(", ".join(steps[number].goals), _LONGEST_BRIEF_GOAL)
        what = f"Clause {clause.number} of {clause.predicate}" if clause else "It"
        cause = _cause(steps[number], [steps[child] for child in children[number]])
        lines.append(f"{what} fails at {where}" + (f": {cause}." if cause else "."))
    if not lines and steps and (cause := _cause(steps[0], [steps[child] for child in children[0]])):
        lines.append(f"It fails: {cause}.")
    return "\n".join(lines) or None


def _cause(step: Step, below: list[Step]) -> str:
    parts = [step.note] if step.note and step.repeats is None else []
    for child in below[:1]:
        goals = shortened(", ".join(child.goals), _LONGEST_BRIEF_GOAL)
        parts += {Mark.NEAR: [f"the nearest is {goals}"], Mark.SUCCESS: [f"{goals} is true"]}.get(child.mark, [])
    return "; ".join(parts)

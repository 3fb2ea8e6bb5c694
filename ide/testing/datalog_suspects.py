"""Suspects for a Datalog pin that fails: the rules behind a wrong tuple, and those that fail to give a missing one."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Final

from plint.analysis.diagnosis.results import Diagnosis, location
from plint.analysis.diagnostics import Note
from plint.analysis.program.inline_queries import inline_queries
from plint.analysis.program.query_text import split_at
from plint.analysis.program.workspace import Workspace
from plint.analysis.queries.pins import compare
from plint.engine.protocol import Budgets
from plint.engine.tracing.steps import Mark, Step
from plint.engine.worker import Worker
from plint.ide.explain.diagram import Unexplained
from plint.ide.explain.reasons import why
from plint.ide.explain.subject import Subject, subject_of

_ANSWERS_OF_EACH_KIND: Final = 3
_MOST_SUSPECTS: Final = 5
_WORD_OR_QUOTED: Final = re.compile(r"""("(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*')|[\w?]+(?![\w?(])""")

_Origin = tuple[str, int]


def datalog_diagnoses(
    workspace: Workspace, path: str, facts: str | None, worker: Worker, budgets: Budgets
) -> Iterator[Diagnosis]:
    subject, parsed = subject_of(workspace, path, facts), workspace.parsed(path)
    for query in inline_queries(workspace.source_program(path), parsed):
        if query.pin and (mismatch := compare(parsed, query, subject.runner.run_inline(query, worker, budgets))):
            yield _diagnosis(subject, query.goal, query.line, mismatch.difference, worker, budgets)


def _diagnosis(
    subject: Subject, goal: str, line: int, difference: Sequence[str], worker: Worker, budgets: Budgets
) -> Diagnosis:
    def explained(sign: str) -> Iterator[tuple[str, Sequence[Step]]]:
        answers = [each[2:] for each in difference if each[0] == sign and each[2:] != "false"]
        for instance in (_instance(goal, answer) for answer in answers[:_ANSWERS_OF_EACH_KIND]):
            with suppress(Unexplained):
                yield instance, why(subject, instance, worker, budgets).steps

    # A rule that helps to prove right answers is the less likely to be wrong.
    scores: Counter[_Origin] = Counter()
    for _, steps in explained(" "):
        scores.subtract({origin for step in steps if (origin := _origin(step))})
    reasons: dict[_Origin, str] = {}
    for sign, reasons_in in (("+", _wrong_answer), ("-", _missing_answer)):
        for instance, steps in explained(sign):
            for origin, (weight, reason) in reasons_in(instance, steps).items():
                scores[origin] += weight
                reasons.setdefault(origin, reason)
    ranked = sorted((each for each in reasons if each[0] in subject.files), key=lambda origin: -scores[origin])
    suspects = tuple(_note(subject, origin, reasons[origin]) for origin in ranked[:_MOST_SUSPECTS])
    return Diagnosis(((subject.path, line),), suspects, None, "plint searches for repairs only in Prolog")


def _wrong_answer(instance: str, steps: Sequence[Step]) -> dict[_Origin, tuple[int, str]]:
    found: dict[_Origin, tuple[int, str]] = {}
    for number, step in enumerate(steps):
        if origin := _origin(step):
            premises = ", ".join(goal for each in steps if each.parent == number for goal in each.goals)
            deed = f"this rule derives {step.goals[0]} from {premises}" if premises else "this fact is used"
            found.setdefault(origin, (4 if premises else 2, f"{instance} is not pinned, and in its proof {deed}"))
    return found


def _missing_answer(instance: str, steps: Sequence[Step]) -> dict[_Origin, tuple[int, str]]:
    found: dict[_Origin, tuple[int, str]] = {}
    for step in steps:
        if (origin := _origin(step)) and step.parent is not None:
            wanted, goal = steps[step.parent].goals[0], ", ".join(step.goals)
            if step.mark is Mark.NEAR:
                found.setdefault(origin, (2, f"{instance} is missing: this is the nearest fact to {wanted}"))
            else:
                found.setdefault(origin, (4, f"{instance} is missing: for {wanted}, this rule fails at {goal}"))
    return found


def _origin(step: Step) -> _Origin | None:
    return step.clause.origin if step.clause else None


def _instance(goal: str, answer: str) -> str:
    bindings = (part.partition(" = ") for part in split_at(answer, ","))
    values = {name.strip(): value.strip() for name, equals, value in bindings if equals}
    return _WORD_OR_QUOTED.sub(lambda found: found[1] or values.get(found[0], found[0]), goal)


def _note(subject: Subject, origin: _Origin, message: str) -> Note:
    file = subject.files[origin[0]]
    clause = file.clause_at(min(origin[1] + 1, len(file.text)))
    start = file.offsets[clause] if clause else origin[1]
    return Note(location(file, start, start + len(clause.text) if clause else start), message)

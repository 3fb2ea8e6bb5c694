"""Finds a wrong clause by asking which goals are right: Shapiro's algorithmic debugging, by divide and query."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Final, NamedTuple

from plint.analysis.queries.hints import answer_text, ending
from plint.engine.protocol import Answer, Budgets, Outcome, Sources
from plint.engine.tracing.steps import Mark, Request, Step
from plint.engine.worker import Worker
from plint.ide.explain.diagram import Source, Unexplained
from plint.ide.explain.subject import Subject, traced

_MOST_ANSWERS: Final = 10
_NEGATION: Final = re.compile(r"\\\+\s*(.+)|not\((.+)\)", re.DOTALL)
_VARIABLE_OR_QUOTED: Final = re.compile(r"""("(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*')|\b[A-Z_]\w*""")


class Culprit(NamedTuple):
    verdict: str
    clauses: tuple[tuple[Source, str], ...] = ()


@dataclass
class Interview:
    subject: Subject
    worker: Worker
    budgets: Budgets
    # Puts a question that is answered with yes or no. It may raise, to end the interview.
    confirm: Callable[[str], bool]
    # Asks for a line of text.
    request: Callable[[str], str]
    # Whether each goal should hold, as the user has said.
    replies: dict[str, bool] = field(default_factory=dict)

    def culprit(self, goal: str) -> Culprit:
        """Raises `Unexplained`."""
        result = self.worker.query(self._sources, goal, replace(self.budgets, answers=_MOST_ANSWERS))
        for answer in result.answers:
            question = f"Is {answer_text(answer)} a right answer?" if answer.bindings else f"Is {goal} right?"
            is_right = self.confirm(question)
            self.replies[_instance(goal, answer)] = is_right
            if not is_right:
                same = "".join(f", {name} =@= ({value})" for name, value in answer.bindings)
                return self._wrong_answer(self._steps("proof", f"{goal}{same}"))
        if result.outcome not in (Outcome.COMPLETE, Outcome.MORE):
            raise Unexplained(f"The query does not end well: {ending(result)}. `why` explains that.")
        if not result.answers:
            return self._missing_answer(goal) if self._should_hold(goal) else Culprit("Then nothing is wrong.")
        missing = self.request("Type a goal that should hold but does not, or just Enter:").strip().removesuffix(".")
        return self.culprit(missing) if missing else Culprit("Then nothing is wrong.")

    def pins(self) -> list[str]:
        """The replies as the lines of inline queries with pins."""
        lines = []
        for goal, holds in self.replies.items():
            if "…" not in goal:
                # A goal may hold in several ways, and its variables are not what was asked about.
                asked = f"\\+ \\+ {_hidden(goal)}" if _hidden(goal) != goal else f"once({goal})"
                lines += [f"%? {asked}.", "%= true."] if holds else [f"%? {goal}.", "%= false."]
        return lines

    @property
    def _sources(self) -> Sources:
        if self.subject.sources is None:
            raise Unexplained("This needs Prolog or textbook Datalog.")
        return self.subject.sources

    def _steps(self, job: str, goal: str) -> Sequence[Step]:
        return traced(job, Request(self._sources, goal), self.worker, self.budgets).steps

    def _is_right(self, goal: str) -> bool:
        if goal not in self.replies:
            self.replies[goal] = self.confirm(f"Is {goal} right?")
        return self.replies[goal]

    def _should_hold(self, goal: str) -> bool:
        if goal not in self.replies:
            self.replies[goal] = self.confirm(f"Should {goal} have an answer?")
        return self.replies[goal]

    def _wrong_answer(self, steps: Sequence[Step]) -> Culprit:
        """The goal at `wrong` is false in what the user means, so a clause in its proof is. Each reply halves that."""
        below: list[set[int]] = [set() for _ in steps]
        for number, step in reversed(list(enumerate(steps))):
            below[number] |= {number} if step.clause or _negated(step) else set()
            if step.parent is not None:
                below[step.parent] |= below[number]
        # The user has called the query wrong. If it is one goal, that is not asked again.
        goals = [number for number, step in enumerate(steps) if step.parent == 0 and below[number]]
        wrong = goals[0] if len(goals) == 1 and not below[0] & {0} else 0
        doubted = below[wrong] - {wrong}
        while doubted:
            known = [number for number in doubted if steps[number].goals[0] in self.replies]
            asked = min(
                known or doubted, key=lambda each: (abs(2 * len(below[each] & doubted) - len(doubted) - 1), each)
            )
            negated = _negated(steps[asked])
            if not self._should_hold(negated) if negated else self._is_right(steps[asked].goals[0]):
                doubted -= below[asked]
            else:
                wrong, doubted = asked, (doubted & below[asked]) - {asked}
        if negated := _negated(steps[wrong]):
            return self._missing_answer(negated)
        return self._wrong_clause(steps, wrong)

    def _wrong_clause(self, steps: Sequence[Step], wrong: int) -> Culprit:
        step = steps[wrong]
        if step.clause is None or step.clause.origin is None:
            return Culprit("Every goal in the proof is right, so the mistake is in the query, or in what was asserted.")
        premises = ", ".join(goal for each in steps if each.parent == wrong for goal in each.goals)
        reason = f"It concludes {step.goals[0]}" + (f" from {premises}." if premises else ".")
        verdict = f"Clause {step.clause.number} of {step.clause.predicate} is wrong."
        return Culprit(verdict, ((self.subject.source(*step.clause.origin), reason),))

    def _missing_answer(self, goal: str) -> Culprit:
        """Goes down while a goal at which a clause fails should itself have had an answer."""
        visited = set()
        while True:
            visited.add(goal)
            steps = self._steps("failure", goal)
            failures = [
                (number, step) for number, step in enumerate(steps) if step.parent == 0 and step.mark is Mark.FAILURE
            ]
            for number, step in failures:
                is_own = step.note.startswith("no clause") or any(
                    each.parent == number and each.clause for each in steps
                )
                inner, negated = step.goals[0], _negated(step)
                if negated and not self._should_hold(negated):
                    return self._wrong_answer(self._steps("proof", negated))
                if is_own and inner not in visited and self._should_hold(inner):
                    goal = inner
                    break
            else:
                clauses = tuple(
                    (self.subject.source(*step.clause.origin), f"It fails at {', '.join(step.goals)}.")
                    for _, step in failures
                    if step.clause and step.clause.origin
                )
                cause = "A clause is missing, or one of these computes a wrong value or asks too much."
                return Culprit(
                    f"No clause gives {goal}. {cause if clauses else 'One is missing, or its head is wrong.'}", clauses
                )


def _negated(step: Step) -> str | None:
    found = _NEGATION.fullmatch(step.goals[0]) if len(step.goals) == 1 else None
    return found and (found[1] or found[2])


def _instance(goal: str, answer: Answer) -> str:
    values = dict(answer.bindings)
    return _VARIABLE_OR_QUOTED.sub(lambda found: found[1] or values.get(found[0], found[0]), goal)


def _hidden(goal: str) -> str:
    return _VARIABLE_OR_QUOTED.sub(lambda found: found[1] or "_" + found[0].lstrip("_"), goal)

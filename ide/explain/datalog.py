"""Turns the bottom-up engine's proofs, failures and cycles into the steps that a diagram is made of."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from time import monotonic
from typing import TYPE_CHECKING, Final

from plint.datalog.evaluation.explanation.results import HEAD, QUERY, Explanation, Failure, ProofStep, Truth
from plint.datalog.evaluation.rules import Key, Semantics
from plint.datalog.program import flat, lowered, notation
from plint.datalog.running.answers import explain_goal
from plint.engine.protocol import Budgets
from plint.engine.tracing.steps import ClauseUse, Mark, Step, Trace
from plint.ide.explain.diagram import Diagram, Kind, Unexplained
from plint.ide.explain.subject import Subject
from plint.project.findings import Place

if TYPE_CHECKING:
    from plint.analysis.queries.running import Runner
    from plint.datalog.program import DatalogProgram
    from plint.engine.worker import Worker

_MOST_FOLLOWED_GOALS: Final = 12
_NEGATIONS: Final = ("not ", "!")
_STABLE: Final = "This explains the well-founded model. What is undefined there may be true in some stable models."


def why_in_datalog(subject: Subject, goal: str, worker: Worker, budgets: Budgets, most_nodes: int) -> Diagram:
    program = subject.runner.datalog

    def ask(text: str) -> Explanation:
        return explain_goal(program, text, worker, budgets, subject.runner.facts)

    found, steps = ask(goal), _Steps(program)
    if found.truth is None:
        raise Unexplained(found.failure)
    if found.truth is Truth.TRUE:
        kind, verdict = Kind.PROOF, f"True: {found.goal} has this proof, and none of less height."
        steps.add_proof(found.proof, most_nodes)
    elif found.truth is Truth.UNDEFINED:
        kind, verdict = Kind.UNDEFINED, "Undefined: its truth depends on a cycle through negation."
        steps.add_cycle(found)
    else:
        kind, verdict = Kind.FAILURE, "False."
        steps.add_reasons(found, ask, monotonic() + (budgets.seconds or float("inf")))
    steps.trace.caveats = found.caveats
    steps.trace.omissions += [_STABLE] * (lowered(program).semantics is Semantics.STABLE)
    return subject.diagram(kind, goal, verdict, steps.trace)


def first_reasons(runner: Runner, goal: str, worker: Worker, budgets: Budgets) -> list[Step]:
    """The goal at which each rule fails, without the reasons why that goal fails."""
    found, steps = explain_goal(runner.datalog, goal, worker, budgets, runner.facts), _Steps(runner.datalog)
    if found.truth is Truth.FALSE:
        steps.add_failures(steps.trace.add(Step(None, (found.goal,), Mark.FAILURE)), found, follows=False)
    return steps.trace.steps


class _Steps:
    def __init__(self, program: DatalogProgram) -> None:
        self.trace = Trace()
        self._program, self._source, self._files = program, lowered(program), program.files
        self._numbers: dict[Key, dict[tuple[str, int], int]] = {}

    def add_proof(self, proof: tuple[ProofStep, ...], most_nodes: int) -> None:
        """An atom that is used twice is proved once."""
        steps = self.trace.steps
        shown: dict[int, int] = {}
        pending: list[tuple[int | None, str, int | None]] = [(None, proof[0].atom, 0)]
        while pending:
            parent, text, place = pending.pop()
            if len(steps) >= most_nodes and parent is not None:
                steps[parent].mark = Mark.CUT_OFF
                self.trace.omissions[:] = [f"The proof is cut off after {most_nodes:,} nodes."]
                continue
            step = Step(parent, (text,), Mark.SUCCESS)
            number = self.trace.add(step)
            if place is None:
                step.how = "negation" if text.startswith(_NEGATIONS) else "built-in"
            elif place in shown and proof[place].premises:
                step.repeats = shown[place]
            else:
                shown[place] = number
                step.clause, step.how = self._ground(proof[place])
                pending += [(number, premise.text, premise.step) for premise in reversed(proof[place].premises)]

    def add_cycle(self, found: Explanation) -> None:
        rule, how = None, ""
        for link in (*found.links, found.links[found.cycle_start]):
            parent = len(self.trace.steps) - 1 if self.trace.steps else None
            self.trace.add(Step(parent, (link.atom,), Mark.UNDEFINED, clause=rule, how=how))
            rule, how = self._rule(link.rule), "needs the negation of" if link.negated else "needs"
        self.trace.steps[-1].repeats = found.cycle_start

    def add_reasons(self, found: Explanation, ask: Callable[[str], Explanation], deadline: float) -> None:
        """Follows the goals that fail, breadth first, for as long as they have rules."""
        # Variants of a goal fail alike.
        explained = {found.failures: self.trace.add(Step(None, (found.goal,), Mark.FAILURE))}
        waiting, asked = deque(self.add_failures(0, found, follows=True)), 0
        while waiting:
            number = waiting.popleft()
            step = self.trace.steps[number]
            asked += 1
            if asked > _MOST_FOLLOWED_GOALS or monotonic() > deadline:
                self.trace.omissions[:] = ["Deeper reasons are left out: ask why of a goal at the edge."]
            elif (deeper := ask(step.goals[0])).failures and deeper.failures in explained:
                step.repeats = explained[deeper.failures]
            elif deeper.truth is Truth.FALSE:
                explained[deeper.failures] = number
                waiting += self.add_failures(number, deeper, follows=True)

    def add_failures(self, parent: int, found: Explanation, follows: bool) -> list[int]:
        """Gives the steps whose goals are to be followed."""
        if not found.failures:
            self.trace.steps[parent].note = "no fact or rule matches"
        # A disjunction is lowered to several rules, which may fail at the same goal.
        distinct = {(self._rule(each.rule), each.failed and each.failed.text): each for each in found.failures}
        added = [self._add_failure(parent, failure, follows) for failure in distinct.values()]
        for atom in found.nearest:
            self.trace.add(Step(parent, (atom,), Mark.NEAR))
        return [number for number in added if number is not None]

    def _add_failure(self, parent: int, failure: Failure, follows: bool) -> int | None:
        step = Step(parent, (), Mark.FAILURE, clause=self._rule(failure.rule), how="fails at", unifier=failure.bindings)
        number = self.trace.add(step)
        if failure.attempts != 1:
            many = f"{failure.attempts:,}" if failure.attempts else "many"
            step.how = f"fails for each of {many} bindings, as at"
        if failure.failed is None:
            step.goals, step.how = tuple(premise.text for premise in failure.held), "has a true body"
            step.note = "a choice domain, a subsumption or a size limit keeps the tuple out"
            return None
        step.goals = (failure.failed.text,)
        if failure.failed.goal == HEAD:
            step.how, step.note = "gives only", "which is not the goal"
        elif failure.failed.text.startswith(_NEGATIONS):
            for atom in failure.nearest[:1]:
                self.trace.add(Step(number, (atom,), Mark.SUCCESS, how="because"))
        elif follows and failure.relation in flat(self._program).definitions:
            return number
        elif failure.relation is not None:
            step.note = "" if failure.relation in flat(self._program).definitions else "no fact matches"
            for atom in failure.nearest:
                self.trace.add(Step(number, (atom,), Mark.NEAR))
        return None

    def _ground(self, step: ProofStep) -> tuple[ClauseUse | None, str]:
        if step.rule is not None:
            return self._rule(step.rule), ""
        if step.fact is None:
            return None, "by its relation's declaration"
        key, position = step.fact
        places = self._source.fact_places.get(key, ())
        return (self._clause(key, places[position]), "") if position < len(places) else (None, "input fact")

    def _rule(self, number: int) -> ClauseUse | None:
        rule = None if number == QUERY else self._source.rules.rules[number]
        return None if rule is None or rule.origin is None else self._clause(rule.head.key, rule.origin)

    def _clause(self, key: Key, place: Place) -> ClauseUse:
        if key not in self._numbers:
            rules = (rule.origin for rule in self._source.rules.rules if rule.head.key == key and rule.origin)
            origins = sorted({self._origin(each) for each in (*rules, *self._source.fact_places.get(key, ()))})
            self._numbers[key] = {origin: number for number, origin in enumerate(origins, 1)}
        origin = self._origin(place)
        return ClauseUse(notation(self._program).title(key).lstrip("\ud800"), self._numbers[key][origin], origin)

    def _origin(self, place: Place) -> tuple[str, int]:
        return place.path, place.start + (0 if place.clause is None else self._files[place.path].offsets[place.clause])

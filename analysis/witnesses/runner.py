"""Settles suspicions, by running queries on a program as it is written and with a fix applied.

A finding about behaviour is made in three steps. The rule *detects* a hazard, and yields a `Suspicion` with its
evidence. The *repair step* for that class of evidence proposes fixes, and runs nothing. The *witness step* looks for a
query that shows the hazard, and keeps the fixes after which that query behaves.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar

from plint.analysis.program.program import Program
from plint.analysis.witnesses.suspicion import Suspicion
from plint.engine.protocol import Budgets, GoalSite, NewText, Observation, Outcome, QueryResult, Revision, Sources
from plint.project.findings import Edit, Finding, Fix, Place

# Steps decide, so that every machine gives the same findings. The seconds only stop a built-in that runs away.
WITNESS_BUDGETS = Budgets(answers=40, steps=20_000, seconds=10.0, output_bytes=16_000)
# A sample is small, so nearly all that end at all do so within a tenth of the steps. A list of four has 24 orders.
_SAMPLES_IN_A_BUDGET = 10
_ANSWERS_OF_A_SAMPLE = 25
# Most samples end, or give their first answer, within a third of that.
_GLANCES_IN_A_SAMPLE = 3

# What all the witnesses of one file may cost, in short runs. Past it, the file is only partly checked.
_ALLOWANCE = 3000
_COST_OF_A_SPENT_BUDGET = 25
_CHARACTERS_PER_RUN = 1500
# For one suspicion.
_MOST_SPENT_BUDGETS = 14

Ask = Callable[[Sources, str, Budgets, None, Observation | None], QueryResult]
RunAhead = Callable[[Sequence[tuple[Sources, str, Budgets]]], bool]
Value = TypeVar("Value")
Evidence = TypeVar("Evidence")

RepairStep = Callable[[Program, Evidence], Iterable[Fix]]
WitnessStep = Callable[["Runner", Evidence, Sequence[Fix]], Finding | None]

_REPAIR_STEPS: dict[type, RepairStep[Any]] = {}
_WITNESS_STEPS: dict[type, WitnessStep[Any]] = {}


def repair_step(kind: type[Evidence]) -> Callable[[RepairStep[Evidence]], RepairStep[Evidence]]:
    """Declares the function that proposes fixes for evidence of this class, the best first. A rule may have none."""
    return lambda step: _register(_REPAIR_STEPS, kind, step)


def witness_step(kind: type[Evidence]) -> Callable[[WitnessStep[Evidence]], WitnessStep[Evidence]]:
    """Declares the function that gives the final finding for evidence of this class, or None to dismiss it."""
    return lambda step: _register(_WITNESS_STEPS, kind, step)


def _register(steps: dict[type, Any], kind: type, step: Value) -> Value:
    if steps.setdefault(kind, step) is not step:
        raise TypeError(f"{kind.__name__} already has this step: give each rule its own class of evidence")
    return step


class Runner:
    """Serves one version of one program. It calls `ask` only when something must run."""

    def __init__(self, program: Program, ask: Ask, run_ahead: RunAhead | None = None) -> None:
        self.program = program
        self._ask = ask
        self._run_ahead = run_ahead
        self._budgets = replace(WITNESS_BUDGETS, steps=program.configuration.witness_steps)
        steps = max(self._budgets.steps // _SAMPLES_IN_A_BUDGET, 1)
        self._budgets_of_a_sample = replace(self._budgets, steps=steps, answers=_ANSWERS_OF_A_SAMPLE)
        self._budgets_of_a_glance = replace(self._budgets_of_a_sample, steps=max(steps // _GLANCES_IN_A_SAMPLE, 1))
        self._written: set[str] = set()
        self._versions: dict[Fix | None, Sources] = {}
        self._results: dict[tuple[str, int, Fix | GoalSite | None], QueryResult] = {}
        self._allowance = _ALLOWANCE
        self._spent_budgets = 0
        # "time" or "memory", once a run has been stopped for that. No further run is made.
        self.ran_out_of: str | None = None
        # A run or a proof was not made, because the file's allowance of steps was spent.
        self.is_spent = False
        self._latest: Sources | None = None
        self._shared: dict[Hashable, Any] = {}

    @property
    def has_loaded(self) -> bool:
        return self._latest is not None

    def settle(self, suspicion: Suspicion) -> Finding | None:
        self._spent_budgets = 0
        evidence = suspicion.evidence
        repair = _REPAIR_STEPS.get(type(evidence))
        fixes = tuple(repair(self.program, evidence)) if repair else ()
        return _WITNESS_STEPS[type(evidence)](self, evidence, fixes)

    def run(self, query: str, change: Fix | GoalSite | None = None) -> QueryResult | None:
        """Runs it with a fix applied, or with a goal watched.

        None if the run shows nothing about the real program: it has a caveat, or needs what the engine lacks.
        """
        return _if_telling(self.run_despite_caveats(query, change))

    def run_despite_caveats(self, query: str, change: Fix | GoalSite | None = None) -> QueryResult | None:
        """None if the file's allowance is spent, or if the run was stopped for its time or memory."""
        return self._result(query, change, self._budgets_for(query, change))

    def _budgets_for(self, query: str, change: Fix | GoalSite | None) -> Budgets:
        is_whole = query in self._written or (isinstance(change, Fix) and not self._has_ended(query))
        return self._budgets if is_whole else self._budgets_of_a_sample

    def run_at_length(self, query: str) -> QueryResult | None:
        """As `run`, with the whole budget even for a sample."""
        return _if_telling(self._result(query, None, self._budgets))

    def expect(self, runs: Iterable[tuple[str, Fix | None]]) -> None:
        """Says which runs will follow, in order, if each ends well. It changes no result, and only saves time."""
        if self._run_ahead is None or self._allowance <= 0 or self._spent_budgets >= _MOST_SPENT_BUDGETS:
            return
        queries, ended = [], set[str]()
        for query, fix in dict.fromkeys(runs):
            budgets = self._budgets_for(query, None if query in ended else fix)
            known = self._results.get((query, budgets.steps, fix))
            if known is None:
                queries.append((self._sources(fix), query, budgets))
                ended.update([query] if fix is None else [])
            elif known.outcome is not Outcome.COMPLETE:
                break
        if len(queries) > 1 and not self._run_ahead(queries):
            self._run_ahead = None

    def glance(self, query: str) -> QueryResult | None:
        """As `run`, but a sample that has not been run yet gets only a few steps."""
        if query in self._written or self.has_run(query):
            return self.run(query)
        result = self._result(query, None, self._budgets_of_a_glance)
        if (
            result is not None
            and result.outcome is not Outcome.LIMIT
            and result.steps < self._budgets_of_a_glance.steps
        ):
            self._results[query, self._budgets_of_a_sample.steps, None] = result
        return _if_telling(result)

    def _result(self, query: str, change: Fix | GoalSite | None, budgets: Budgets) -> QueryResult | None:
        result = self._results.get((query, budgets.steps, change))
        if result is None:
            if self._allowance <= 0:
                self.is_spent = True
                return None
            if self._spent_budgets >= _MOST_SPENT_BUDGETS:
                return None
            fix, watched = (None, Observation(probe=change)) if isinstance(change, GoalSite) else (change, None)
            sources = self._sources(fix)
            result = self._results[query, budgets.steps, change] = self._ask(sources, query, budgets, None, watched)
            loading = 0 if sources is self._latest else sum(map(len, sources.texts.values())) // _CHARACTERS_PER_RUN
            is_spent = result.outcome is Outcome.LIMIT and budgets is not self._budgets_of_a_glance
            self._allowance -= 1 + loading + _COST_OF_A_SPENT_BUDGET * is_spent
            self._spent_budgets += is_spent
            self._latest = sources
            if result.budget in ("time", "memory"):
                self._allowance, self.ran_out_of = 0, result.budget
        # Another machine might have finished that run, so nothing may be concluded from it.
        return None if result.budget in ("time", "memory") else result

    def _has_ended(self, sample: str) -> bool:
        """If it has not, a fix is judged by whether it ends at all, for which it may need many steps."""
        result = self._results.get((sample, self._budgets_of_a_sample.steps, None))
        return result is not None and result.outcome is Outcome.COMPLETE

    def has_run(self, query: str) -> bool:
        return (query, self._budgets_for(query, None).steps, None) in self._results

    def note_written(self, query: str) -> None:
        """Its values are the author's, and may be large. So it gets the whole budget, and a sample only a part."""
        self._written.add(query)

    def shared(self, function: Callable[..., Value], *arguments: Hashable) -> Value:
        """`function(self, *arguments)`, computed once for all the rules that ask."""
        key = (function, arguments)
        if key not in self._shared:
            self._shared[key] = function(self, *arguments)
        value: Value = self._shared[key]
        return value

    def _sources(self, fix: Fix | None) -> Sources:
        if fix not in self._versions:
            self._versions[fix] = (
                self.program.witness_sources() if fix is None else self._fixed(self._sources(None), fix)
            )
        return self._versions[fix]

    def _fixed(self, sources: Sources, fix: Fix) -> Sources:
        texts = fixed_texts(self.program, sources.texts, fix)
        return replace(sources, texts=texts, revision=self._revision(sources, fix))

    def _revision(self, sources: Sources, fix: Fix) -> Revision | None:
        """None if some edit reaches beyond one clause."""
        texts: dict[tuple[str, int], str] = {}
        for (start, end), edit in _last_first(self.program, fix):
            path = edit.place.path
            offsets = self.program.files[path].offsets
            clause = edit.place.clause or next(
                (each for each in offsets if offsets[each] + len(each.text) >= end), None
            )
            if clause is None or not offsets[clause] <= start <= end <= offsets[clause] + len(clause.text):
                return None
            offset = offsets[clause]
            text = texts.get((path, offset), clause.text)
            texts[path, offset] = text[: start - offset] + edit.text + text[end - offset :]
        return Revision(sources, tuple(NewText(*key, text) for key, text in texts.items()))


def _if_telling(result: QueryResult | None) -> QueryResult | None:
    return None if result is None or result.caveats or result.outcome is Outcome.UNSUPPORTED else result


def fixed_texts(program: Program, texts: Mapping[str, str], fix: Fix) -> dict[str, str]:
    fixed = dict(texts)
    for (start, end), edit in _last_first(program, fix):
        text = fixed[edit.place.path]
        fixed[edit.place.path] = text[:start] + edit.text + text[end:]
    return fixed


def _last_first(program: Program, fix: Fix) -> list[tuple[tuple[int, int], Edit]]:
    """The edits with their spans in the file, in an order in which none moves the next."""
    spanned = [(file_span(program, edit.place), edit) for edit in fix.edits]
    return sorted(spanned, key=lambda each: each[0], reverse=True)


def file_span(program: Program, place: Place) -> tuple[int, int]:
    offset = program.files[place.path].offsets[place.clause] if place.clause else 0
    return offset + place.start, offset + place.end

"""Finds a failure slice (Neumerkel and Mesnard): strikes out all that it can while the engine still sees the loop.

The first guess is the clauses of the endless branch, so the slice shows the program's own loop, and not one that
striking out a cut would make. Every slice that is shown has been run.
"""

from __future__ import annotations

from bisect import bisect_left
from collections import Counter
from dataclasses import replace
from time import monotonic
from typing import TYPE_CHECKING, Final

from plint.engine.protocol import Budgets, Outcome, QueryResult
from plint.engine.tracing.steps import Request, Trace
from plint.grammar.syntax import Compound
from plint.ide.explain.diagram import Part, Slice, SlicedClause
from plint.ide.explain.slices import SliceableClause, Stops, names_in, sliceables, sliced_text
from plint.ide.explain.subject import Subject

if TYPE_CHECKING:
    from plint.engine.worker import Worker

# The engine watches every step of a run as short as the first, and hardly any of one as long as the second.
_STEPS_TO_PROVE: Final = 50_000
_STEPS_TO_SUSPECT: Final = 100_000
# A slice that is only suspected is run once more, for the query's budgets divided by this.
_FINAL_SHARE: Final = 10
_MOST_TRIALS: Final = 400
_STRUCK_SHOWN_PER_PREDICATE: Final = 5
_MOST_STRUCK_SHOWN: Final = 30


def failure_slice(
    subject: Subject, request: Request, result: QueryResult, calls: Trace, worker: Worker, budgets: Budgets
) -> Slice | None:
    """`result` is the run that looped or spent its budget, and `calls` the way there."""
    return _Slicer(subject, request, result.outcome is Outcome.LOOP, worker, budgets).find(calls)


class _Slicer:
    def __init__(self, subject: Subject, request: Request, is_proven: bool, worker: Worker, budgets: Budgets) -> None:
        self._subject, self._request, self._is_proven, self._worker = subject, request, is_proven, worker
        self._budgets = replace(budgets, output_bytes=0)
        self._steps = _STEPS_TO_PROVE if is_proven else _STEPS_TO_SUSPECT
        self._by_file = {path: list(sliceables(subject.files[path])) for path in request.sources.texts}
        self._clauses = [each for clauses in self._by_file.values() for each in clauses]
        self._kept: dict[SliceableClause, Stops] = {}
        self._trials = 0
        self._deadline = monotonic() + 2 * (budgets.seconds or float("inf"))

    def find(self, calls: Trace) -> Slice | None:
        used = [each for each in self._clauses if each.origin in calls.used]
        guards = _guards(self._clauses, {each.name for each in used})
        branch = [each for each in used if each.origin in calls.branch]
        fixed = set() if self._is_proven else guards
        if not any(self._adopt({each: {} for each in (*guess, *fixed)}) for guess in (branch, used)):
            fixed = guards
            self._steps = self._budgets.steps if self._is_proven else self._steps
            if not self._adopt({each: {} for each in self._clauses}):
                return None
        self._remove_clauses([each for each in self._kept if each not in fixed and each.body])
        for each in [each for each in self._kept if each not in fixed]:
            self._shorten(each)
        self._remove_clauses([each for each in self._kept if each not in fixed])
        is_least = not self._is_spent()
        if not self._is_proven:
            steps, seconds = self._budgets.steps, self._budgets.seconds
            self._steps = steps and max(steps // _FINAL_SHARE, _STEPS_TO_SUSPECT)
            self._budgets = replace(self._budgets, seconds=seconds / _FINAL_SHARE)
            if not self._loops(self._kept, is_final=True):
                return None
        return self._slice(is_least, {each.predicate for each in (*used, *self._kept)})

    def _remove_clauses(self, clauses: list[SliceableClause]) -> None:
        """Removes clauses while the program still loops: many at once at first, and then half as many."""
        groups = [clauses]
        while groups and not self._is_spent():
            group = groups.pop()
            struck = set(group)
            if group and not self._adopt({each: stops for each, stops in self._kept.items() if each not in struck}):
                half = len(group) // 2
                groups += [group[:half], group[half:]] if half else []

    def _shorten(self, clause: SliceableClause) -> None:
        """Puts `false` as far left as it can go in each conjunction."""
        for number, goals in enumerate(clause.conjunctions):

            def still_loops(stop: int, number: int = number) -> bool:
                stops = {**self._kept[clause], number: stop}
                is_same = clause.pieces(stops) == clause.pieces(self._kept[clause])
                return is_same or (not self._is_spent() and self._adopt({**self._kept, clause: stops}))

            bisect_left(range(len(goals) + (number == 0)), True, key=still_loops)

    def _adopt(self, kept: dict[SliceableClause, Stops]) -> bool:
        if loops := self._loops(kept):
            self._kept = kept
        return loops

    def _loops(self, kept: dict[SliceableClause, Stops], is_final: bool = False) -> bool:
        self._trials += 1
        sources = replace(self._request.sources, texts=self._texts(kept))
        goal = f"({self._request.goal}\n), false"
        result = self._worker.query(sources, goal, replace(self._budgets, steps=self._steps))
        is_unfinished = result.outcome is Outcome.LIMIT and (is_final or result.budget != "time")
        return result.outcome is Outcome.LOOP or (is_unfinished and not self._is_proven)

    def _is_spent(self) -> bool:
        return self._trials >= _MOST_TRIALS or monotonic() > self._deadline

    def _texts(self, kept: dict[SliceableClause, Stops]) -> dict[str, str]:
        return {path: sliced_text(self._subject.files[path], clauses, kept) for path, clauses in self._by_file.items()}

    def _slice(self, is_least: bool, shown: set[tuple[str, int]]) -> Slice:
        listed = []
        struck: Counter[tuple[str, int]] = Counter()
        for each in self._clauses:
            if each in self._kept:
                pieces = each.pieces(self._kept[each])
            elif each.predicate not in shown or struck[each.predicate] == _STRUCK_SHOWN_PER_PREDICATE:
                continue
            elif struck.total() < _MOST_STRUCK_SHOWN:
                struck[each.predicate] += 1
                pieces = [(Part.STRUCK, each.clause.text)]
            else:
                continue
            plain = tuple((part, text.replace("\r\n", "\n").replace("\r", "\n")) for part, text in pieces if text)
            listed.append(SlicedClause(self._subject.source(*each.origin), plain))
        if not self._kept:
            caption = "The query does so by itself, with none of the program's clauses."
        elif self._is_proven:
            caption = "This part of the program loops on its own, so look for the fix in what is not struck out."
        else:
            caption = "This part of the program keeps running on its own too, so look here first."
        caption += "" if is_least else " A smaller part may do so too."
        files = {self._subject.name(path): text for path, text in self._texts(self._kept).items()}
        goal = self._request.goal
        query = f"({goal}), false" if any(sign in goal for sign in (";", "->", "|")) else f"{goal}, false"
        return Slice(query, caption, tuple(listed), len(self._clauses) - len(listed), files, self._is_proven)


def _guards(clauses: list[SliceableClause], called: set[str]) -> set[SliceableClause]:
    """What may end a recursion other than by failing: striking it out could make a loop that the program has not.

    That is each clause with a cut, and all that is called before a cut, in a condition or by a meta-predicate.
    """
    by_name: dict[str, list[SliceableClause]] = {}
    for each in clauses:
        by_name.setdefault(each.name, []).append(each)
    found: set[SliceableClause] = set()
    pending: list[str] = []
    for each in clauses:
        if each.body is None or each.name not in called:
            continue
        goals = each.conjunctions[0]
        last_cut = max((place for place, goal in enumerate(goals) if {"!", "$"} & {*names_in(goal)}), default=-1)
        found.update([each] if last_cut >= 0 else [])
        pending += [name for goal in goals[: last_cut + 1] for name in names_in(goal)]
        pending += [
            name for goal in goals if isinstance(goal, Compound) for part in goal.args for name in names_in(part)
        ]
    while pending:
        for each in by_name.pop(pending.pop(), ()):
            found.add(each)
            pending += names_in(each.body) if each.body else ()
    return found

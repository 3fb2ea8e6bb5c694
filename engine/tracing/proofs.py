"""The proof tree of a query's first answer: each goal with the clause that proves it, down to facts."""

from __future__ import annotations

from collections import defaultdict, deque
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, Final, TypeAlias

from plint.engine.bindings import trail, undo_to
from plint.engine.copying import copy_term, variant_key
from plint.engine.errors import BudgetSpent, PrologError
from plint.engine.modules import Module
from plint.engine.tabling.evaluation import tabling
from plint.engine.tracing.derivation import FROM_TABLE, LARGEST_COMPARED_GOAL, Derivation
from plint.engine.tracing.naming import Names
from plint.engine.tracing.resolvents import conjuncts
from plint.engine.tracing.search import Search
from plint.engine.tracing.steps import ClauseUse, Mark, Step, Trace
from plint.grammar.terms import Term

_UNOPENED: Final = "Some answers of tables are shown without their proofs."

# An answer of a table: its module and its shape.
_Answer: TypeAlias = tuple[Module, Any]


@dataclass(frozen=True, slots=True)
class _Line:
    """A proof is its lines from top to bottom."""

    depth: int
    term: Term
    clause: ClauseUse | None
    how: str
    answer: _Answer | None


def prove(goal: Term, module: Module, names: Names, most_steps: int) -> Trace | None:
    """None if the query has no answer."""
    derivation = Derivation(names, for_proof=True)
    search = Search(derivation)
    try:
        if not any(event is None for event in search.events(goal, module)):
            return None
    finally:
        search.cut(0)
    lines = _lines(search)
    tables = _TableProofs(derivation)
    with suppress(BudgetSpent):
        tables.find(lines)
    trace = _tree(goal, tables.spliced_into(lines), names, most_steps)
    trace.omissions += [_UNOPENED] * any(step.how == FROM_TABLE for step in trace.steps)
    return trace


def _lines(search: Search) -> list[_Line]:
    lines = []
    for goal, move in search.lines:
        term = goal.term if move.established is None else move.established
        shape = variant_key(term, LARGEST_COMPARED_GOAL) if move.how == FROM_TABLE else None
        how = "the condition fails" if move.how == "else" else move.how
        answer = None if shape is None else (goal.module, shape)
        lines.append(_Line(goal.caller.depth if goal.caller else 0, term, move.clause, how, answer))
    return lines


class _TableProofs:
    """A table keeps no derivations. So each answer is derived again from other answers, breadth first.

    An answer is proved once all that one of its derivations uses are, which keeps every proof free of cycles.
    """

    def __init__(self, derivation: Derivation) -> None:
        self._derivation = derivation
        self._proofs: dict[_Answer, list[_Line]] = {}
        self._seen: set[_Answer] = set()
        self._queue: deque[tuple[_Answer, Term]] = deque()
        # For each answer, the derivations that wait for it: what each proves, its lines, and all that it waits for.
        self._waiting: defaultdict[_Answer, list[tuple[_Answer, list[_Line], set[_Answer]]]] = defaultdict(list)

    def find(self, lines: list[_Line]) -> None:
        wanted = list(self._unproved(lines))
        while wanted and self._queue:
            with suppress(PrologError):
                self._derive(*self._queue.popleft())
            while wanted and wanted[-1] in self._proofs:
                wanted.pop()

    def spliced_into(self, lines: list[_Line]) -> list[_Line]:
        """An answer's proof stands where it is first used."""
        spliced, opened = [], set()
        pending = lines[::-1]
        while pending:
            line = pending.pop()
            if line.answer in self._proofs and line.answer not in opened:
                opened.add(line.answer)
                first, *below = self._proofs[line.answer]
                line = replace(line, clause=first.clause, how="")
                pending += [replace(each, depth=each.depth + line.depth) for each in reversed(below)]
            spliced.append(line)
        return spliced

    def _derive(self, answer: _Answer, term: Term) -> None:
        search, mark = Search(self._derivation), len(trail)
        try:
            for event in search.events(term, answer[0], from_table=True):
                if event is None and not tabling.delays and variant_key(term, LARGEST_COMPARED_GOAL) == answer[1]:
                    self._offer(answer, _lines(search))
                    if answer in self._proofs:
                        break
        finally:
            search.cut(0)
            undo_to(mark)

    def _offer(self, answer: _Answer, lines: list[_Line]) -> None:
        terms = copy_term(["", *(line.term for line in lines)])[1:]
        lines = [replace(line, term=term) for line, term in zip(lines, terms, strict=True)]
        unproved = self._unproved(lines)
        for premise in unproved:
            self._waiting[premise].append((answer, lines, unproved))
        concluded = deque([] if unproved else [(answer, lines)])
        while concluded:
            answer, lines = concluded.popleft()
            self._proofs.setdefault(answer, lines)
            for user, its_lines, its_unproved in self._waiting.pop(answer, ()):
                its_unproved.remove(answer)
                concluded += [] if its_unproved else [(user, its_lines)]

    def _unproved(self, lines: list[_Line]) -> set[_Answer]:
        """Those that are new are queued."""
        for line in lines:
            if line.answer is not None and line.answer not in self._seen:
                self._seen.add(line.answer)
                self._queue.append((line.answer, copy_term(line.term)))
        return {line.answer for line in lines if line.answer is not None and line.answer not in self._proofs}


def _tree(query: Term, lines: list[_Line], names: Names, most_steps: int) -> Trace:
    """Where there are too many lines, the deepest are left out."""
    trace = Trace()
    depths = [line.depth for line in lines]
    deepest = max(sorted(depths)[most_steps] - 1, 0) if len(lines) > most_steps else len(lines)
    if len(lines) > most_steps:
        trace.omissions.append(f"The proof has {len(lines):,} steps; those below depth {deepest + 1:,} are left out.")
    # The parent of a line of each depth.
    parents: list[int | None] = [None]
    if depths.count(0) != 1:
        parents[0] = trace.add(Step(None, tuple(map(names.goal, conjuncts(query))) or ("true",)))
    proved: dict[_Answer | None, int] = {}
    for line in lines:
        if len(trace.steps) > most_steps and line.depth <= deepest:
            break
        if line.depth == deepest + 1:
            trace.steps[-1].mark = Mark.CUT_OFF
        elif line.depth <= deepest:
            step = Step(parents[line.depth], (names.goal(line.term),), Mark.SUCCESS, clause=line.clause, how=line.how)
            if line.answer in proved:
                step.how, step.repeats = "", proved[line.answer]
            parents[line.depth + 1 :] = [trace.add(step)]
            if line.answer is not None and line.clause is not None:
                proved[line.answer] = len(trace.steps) - 1
    return trace

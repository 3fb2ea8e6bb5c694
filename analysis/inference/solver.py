"""Finds, for a predicate and a call pattern, what its arguments are when it succeeds.

The analysis goes top down and keeps one summary for each pattern, as in Muthukumar and Hermenegildo's PLAI. A summary
starts as "never succeeds" and grows, and a clause runs again when a summary that it read has grown. The invariant is
that, between requests, every summary covers all that the real program can do. Dynamic predicates, unknown goals and a
spent budget give types that say nothing.
"""

from __future__ import annotations

import heapq
import threading
import weakref
from collections.abc import Iterator, Sequence
from typing import Any

from plint.analysis.inference.clauses import NO_MATCH, either, run_clause, unknown_success
from plint.analysis.inference.machine import Hazard, Machine, Outcome, Success
from plint.analysis.inference.settings import setting_of
from plint.analysis.inference.traces import Trace
from plint.analysis.inference.transfer import Fault
from plint.analysis.inference.translation import Code, Setting, rough_type
from plint.analysis.inference.types import ANY, FREE, NOTHING, Pattern, Type, unify
from plint.analysis.inference.widening import SMALL, coarsen, trim, widen, without_constants
from plint.analysis.program.call_graph import definition
from plint.analysis.program.goals import Call, Goal, NormalClause
from plint.analysis.program.predicates import Predicate
from plint.analysis.program.program import Program
from plint.engine.protocol import Cancelled
from plint.project.interruption import checkpoint
from plint.project.names import Key, Origin
from plint.project.outline import Kind
from plint.project.store import TrackedResults

# How deep summaries are computed inside each other. Deeper ones wait their turn.
_DEEPEST = 16
# Patterns of one predicate. Past the first number they are coarse, and past the second there is only the most general.
_MOST_FINE_PATTERNS, _MOST_PATTERNS = 12, 20
# Steps, each a goal or a head. When they are spent, no new pattern is made.
_STEPS_FOR_EACH_REQUEST, _STEPS_FOR_EACH_CLAUSE = 3000, 20
# Every importer analyses what it calls in other modules again, so that gets few: this, and one for each own clause.
_STEPS_IN_OTHER_MODULES = 600
# A predicate with more facts than this is summed up by column.
_MOST_FACTS = 60
_MOST_REMEMBERED = 6

# Translations are shared between versions of a program, and so between threads.
_LOCK = threading.RLock()


class Procedure:
    """A predicate as the solver sees it."""

    __slots__ = ("_program", "codes", "columns", "general", "is_known", "predicate", "summaries", "unfinished")

    def __init__(self, program: Program, predicate: Predicate, setting: Setting) -> None:
        self._program, self.predicate = weakref.ref(program), predicate
        self.codes, self.columns = program.fact(_translated, predicate, setting)
        # Its answers are those of its clauses. A table with modes may combine them into others.
        self.is_known = predicate.closed and not (predicate.tabled and setting.combines_answers)
        self.general: Pattern = (ANY,) * predicate.arity
        self.summaries: dict[Pattern, Summary] = {}
        self.unfinished = 0

    @property
    def program(self) -> Program:
        return _alive(self._program)


class Summary:
    """What is known of the calls of one predicate that fit one pattern."""

    __slots__ = (
        "call", "callees", "changes", "creator", "dirty", "hazards_below", "is_final", "number", "outcomes",
        "procedure", "readers", "resolved", "success",
    )  # fmt: skip

    def __init__(self, procedure: Procedure, call: Pattern, creator: Summary | None, number: int) -> None:
        self.procedure, self.call, self.creator, self.number = procedure, call, creator, number
        self.success: Success | None = None if procedure.is_known else unknown_success(call)
        # For each clause that may be tried.
        self.outcomes: list[Outcome] = []
        # For each of those, the summary behind each edge.
        self.callees: list[list[Summary | None]] = []
        self.resolved: dict[tuple[Procedure, Pattern], Summary] = {}
        # The clauses that have read it, and its own clauses that must run again.
        self.readers: set[tuple[Summary, int]] = set()
        self.dirty: set[int] = set()
        self.changes = 0
        self.is_final = False
        # Filled in when it is first asked for.
        self.hazards_below: dict[tuple[Goal, Fault], Hazard] | None = None

    @property
    def predicate(self) -> Predicate:
        return self.procedure.predicate

    @property
    def program(self) -> Program:
        return self.procedure.program

    @property
    def exit(self) -> Pattern | None:
        """None if no such call succeeds."""
        return None if self.success is None else self.success.types

    def runs(self) -> Iterator[tuple[NormalClause, Outcome, Sequence[Summary | None]]]:
        """The clauses that a call may enter, each with what it gave and the summary behind each of its edges."""
        for clause, outcome, callees in zip(self.predicate.clauses, self.outcomes, self.callees, strict=False):
            if outcome.entered:
                yield clause, outcome, callees

    def __repr__(self) -> str:
        return f"Summary({self.predicate}, {self.call} -> {self.exit})"


class _Reader:
    """Answers the calls that one run of one clause makes."""

    __slots__ = ("callees", "index", "module", "program", "solver", "summary")

    def __init__(self, solver: Inference, program: Program, module: str, summary: Summary | None, index: int) -> None:
        self.solver, self.program, self.module, self.summary, self.index = solver, program, module, summary, index
        self.callees: list[Summary | None] = []

    def success(self, goal: Goal, closure: str | None, pattern: Pattern) -> Success | None:
        solver, caller = self.solver, self.summary
        if closure is not None:
            procedure = solver.procedure_named(self.program, Key(self.module, closure, len(pattern)))
        else:
            assert type(goal) is Call
            procedure = solver.procedure_called(self.program, goal)
        if procedure is None:
            self.callees.append(None)
            return unknown_success(pattern)
        callee = None if caller is None else caller.resolved.get((procedure, pattern))
        if callee is None:
            if caller is None or caller.is_final:
                callee = solver.solved(procedure, tuple([trim(each) for each in pattern]))
            else:
                callee = solver.resolve(caller, procedure, pattern)
        if caller is not None and not callee.is_final:
            callee.readers.add((caller, self.index))
        self.callees.append(callee)
        return callee.success


class Inference:
    """The summaries of one version of one program, and of what it calls in other modules."""

    def __init__(self, program: Program) -> None:
        # The program holds its inference, so a strong reference back would delay freeing both.
        self._program = weakref.ref(program)
        self._other_modules: dict[str, Program] = {}
        self._procedures: dict[Predicate, Procedure] = {}
        self._called: dict[tuple[str, Key], Procedure | None] = {}
        self._settings: dict[str, Setting] = {}
        self._pending: list[tuple[int, Summary]] = []
        self._unfinished: list[Summary] = []
        self._count = self._depth = 0
        self._steps = _STEPS_FOR_EACH_CLAUSE * len(program.clauses)
        self._steps_elsewhere = _STEPS_IN_OTHER_MODULES + len(program.clauses)
        self._remembers = isinstance(program.results, TrackedResults)
        self._tables: dict[object, dict[Any, Any]] = {}
        self._traces: dict[tuple[Summary | None, NormalClause], Trace[Summary]] = {}

    @property
    def program(self) -> Program:
        return _alive(self._program)

    def __del__(self) -> None:
        # Summaries refer to each other in circles, which would wait for the cycle collector.
        for procedure in self._procedures.values():
            for summary in procedure.summaries.values():
                summary.callees, summary.resolved = [], {}
            procedure.summaries = {}

    def summary(self, predicate: Predicate, pattern: Pattern | None = None, program: Program | None = None) -> Summary:
        """For a pattern that covers this one, or for any call. `program` holds a predicate of another module."""
        with _LOCK:
            procedure = self.procedure(program or self.program, predicate)
            pattern = procedure.general if pattern is None else tuple([trim(each) for each in pattern])
            return self.solved(procedure, pattern)

    def trace(self, summary: Summary, clause: NormalClause) -> Trace[Summary]:
        """The state at each goal of one of the summary's clauses."""
        with _LOCK:
            if (summary, clause) not in self._traces:
                self._traces[summary, clause] = self._trace(summary, clause)
            return self._traces[summary, clause]

    def trace_query(self, clause: NormalClause) -> Trace[Summary]:
        """For a directive or a query."""
        with _LOCK:
            if (None, clause) not in self._traces:
                code = Code(clause, self._setting(self.program))
                self._traces[None, clause] = self._traced(_Reader(self, self.program, clause.module, None, 0), code, ())
            return self._traces[None, clause]

    def table(self, owner: object) -> dict[Any, Any]:
        """Where another analysis keeps what it has worked out from these summaries."""
        return self._tables.setdefault(owner, {})

    def is_current(self) -> bool:
        """Whether the other modules that it has read are as they were."""
        return all(self.program.of_file(root) is each for root, each in [*self._other_modules.items()])

    def procedure(self, program: Program, predicate: Predicate) -> Procedure:
        found = self._procedures.get(predicate)
        if found is None:
            found = self._procedures[predicate] = Procedure(program, predicate, self._setting(program))
        return found

    def procedure_called(self, program: Program, call: Call) -> Procedure | None:
        found = self._called.get((program.root, call.key), self)
        if isinstance(found, Inference):
            found = self._called[program.root, call.key] = self._look_up(program, call)
        return found

    def procedure_named(self, program: Program, key: Key) -> Procedure | None:
        target = program.resolve(*key)
        predicate = program.predicate(target.key) if target.origin is Origin.PROGRAM else None
        return None if predicate is None or predicate.meta else self.procedure(program, predicate)

    def _look_up(self, program: Program, call: Call) -> Procedure | None:
        if call.target.origin is not Origin.PROGRAM and self._steps_elsewhere <= 0:
            return None
        found = definition(program, call)
        return None if found is None else self.procedure(*found)

    def _setting(self, program: Program) -> Setting:
        if program.root not in self._settings:
            self._settings[program.root] = program.derived(setting_of)
            if program is not self.program:
                self._other_modules[program.root] = program
        return self._settings[program.root]

    def solved(self, procedure: Procedure, pattern: Pattern) -> Summary:
        summary = procedure.summaries.get(pattern)
        if summary is None:
            self._steps = max(self._steps, _STEPS_FOR_EACH_REQUEST)
            if procedure.program is not self.program:
                self._steps_elsewhere = max(self._steps_elsewhere, _STEPS_IN_OTHER_MODULES // 6)
            steps = self._steps, self._steps_elsewhere
            try:
                summary = self._start(procedure, pattern, None)
                self._finish()
            except Cancelled:
                self._steps, self._steps_elsewhere = steps
                self._forget_unfinished()
                raise
        return summary

    def _forget_unfinished(self) -> None:
        for each in self._unfinished:
            del each.procedure.summaries[each.call]
            each.procedure.unfinished = 0
            each.callees, each.resolved, each.readers = [], {}, set()
        self._unfinished.clear()
        self._pending.clear()

    def _finish(self) -> None:
        self._settle(0)
        for each in self._unfinished:
            each.is_final, each.procedure.unfinished = True, 0
            each.readers.clear()
        self._unfinished.clear()

    def resolve(self, caller: Summary, procedure: Procedure, pattern: Pattern) -> Summary:
        """The summary that stands for a call."""
        general = self._generalised(caller, procedure, pattern)
        callee = procedure.summaries.get(general)
        if callee is None:
            count = len(procedure.summaries)
            if count >= _MOST_PATTERNS or self._steps <= 0:
                general = procedure.general
            elif count >= _MOST_FINE_PATTERNS:
                general = tuple([coarsen(each) for each in general])
            callee = procedure.summaries.get(general) or self._start(procedure, general, caller)
        caller.resolved[procedure, pattern] = callee
        return callee

    def _generalised(self, caller: Summary, procedure: Procedure, pattern: Pattern) -> Pattern:
        ancestor: Summary | None = caller
        if caller.procedure is not procedure:
            if not procedure.is_known:
                pattern = tuple([coarsen(each) for each in pattern])
            for _ in range(2 * _DEEPEST if procedure.unfinished else 0):
                if ancestor is None or ancestor.procedure is procedure:
                    break
                ancestor = ancestor.creator
        if ancestor is None or ancestor.procedure is not procedure:
            return tuple([each if each.size <= SMALL else widen(each) for each in pattern])
        pairs = list(zip(pattern, ancestor.call, strict=True))
        if all(new <= old and new.is_open == old.is_open and (new is FREE) == (old is FREE) for new, old in pairs):
            return ancestor.call
        return tuple([_next_in_recursion(new, old) for new, old in pairs])

    def _start(self, procedure: Procedure, pattern: Pattern, creator: Summary | None) -> Summary:
        self._count += 1
        summary = procedure.summaries[pattern] = Summary(procedure, pattern, creator, self._count)
        procedure.unfinished += 1
        self._unfinished.append(summary)
        self._schedule(summary, -1)
        if self._depth < _DEEPEST:
            self._settle(summary.number)
        return summary

    def _schedule(self, summary: Summary, index: int) -> None:
        if not summary.dirty:
            heapq.heappush(self._pending, (-summary.number, summary))
        summary.dirty.add(index)

    def _settle(self, oldest: int) -> None:
        """Brings the summaries from that number on to a fixpoint, the newest first."""
        pending = self._pending
        self._depth += 1
        try:
            while pending and -pending[0][0] >= oldest:
                self._evaluate(heapq.heappop(pending)[1])
        finally:
            self._depth -= 1

    def _evaluate(self, summary: Summary) -> None:
        checkpoint()
        procedure, pattern, outcomes = summary.procedure, summary.call, summary.outcomes
        dirty, summary.dirty = summary.dirty, set()
        if procedure.columns is not None:
            success = _from_columns(pattern, procedure.columns)
        elif procedure.program is not self.program and self._steps_elsewhere <= 0:
            success = unknown_success(pattern)
            outcomes.clear()
            summary.callees.clear()
        else:
            success = None
            for index, code in enumerate(procedure.codes):
                if index == len(outcomes):
                    outcomes.append(NO_MATCH)
                    summary.callees.append([])
                    dirty.add(index)
                if index in dirty:
                    self._run(summary, index, code, pattern)
                    success = either(success, outcomes[index].success)
                outcome = outcomes[index]
                if outcome.entered and code.has_cut and procedure.is_known:
                    if outcome.commits:
                        break
                    pattern = _past(code, pattern)
        if success is not None and procedure.is_known:
            self._grow(summary, success)

    def _run(self, summary: Summary, index: int, code: Code, pattern: Pattern) -> None:
        program = summary.procedure.program
        if program is not self.program:
            self._steps_elsewhere -= code.cost
        reader = _Reader(self, program, code.clause.module, summary, index)
        outcome = self._recalled(reader, code, pattern) if self._remembers else None
        if outcome is None:
            outcome = run_clause(Machine(reader), code, pattern)[0]
            if self._remembers:
                if len(code.outcomes) > _MOST_PATTERNS * 2:
                    code.outcomes.clear()
                known = code.outcomes.setdefault(pattern, [])
                known[:] = [*known[-_MOST_REMEMBERED:], outcome]
        summary.outcomes[index], summary.callees[index] = outcome, reader.callees
        self._steps -= code.cost if outcome.entered else 1

    def _recalled(self, reader: _Reader, code: Code, pattern: Pattern) -> Outcome | None:
        """An earlier outcome whose calls still give the same. Checking it makes the same requests as a run would."""
        told: list[Success | None] = []
        for outcome in code.outcomes.get(pattern, ()):
            for at, (goal, closure, given, success) in enumerate(outcome.edges):
                if at == len(told):
                    told.append(reader.success(goal, closure, given))
                if told[at] != success:
                    break
            else:
                return outcome
        reader.callees.clear()
        return None

    def _grow(self, summary: Summary, success: Success) -> None:
        old = summary.success
        joined = either(old, success)
        assert joined is not None
        if joined == old:
            return
        summary.changes += 1
        if summary.changes > 10:
            grown = Success(summary.procedure.general)
        elif summary.changes > 7:
            grown = Success(tuple([coarsen(each) for each in joined.types]))
        elif summary.changes > 4:
            grown = Success(tuple([widen(without_constants(each), 2) for each in joined.types]), joined.links)
        else:
            grown = Success(tuple([trim(each) if old is None else widen(each) for each in joined.types]), joined.links)
        if grown != old:
            summary.success = grown
            for reader, index in summary.readers:
                self._schedule(reader, index)

    def _trace(self, summary: Summary, clause: NormalClause) -> Trace[Summary]:
        procedure, pattern = summary.procedure, summary.call
        index = summary.predicate.clauses.index(clause)
        if procedure.columns is not None:
            code = Code(clause, self._setting(procedure.program))
        else:
            code = procedure.codes[index]
            for earlier, outcome in zip(procedure.codes[:index], summary.outcomes, strict=False):
                if outcome.entered and earlier.has_cut and procedure.is_known:
                    if outcome.commits:
                        return Trace(code, NO_MATCH, [], {}, {}, [])
                    pattern = _past(earlier, pattern)
        return self._traced(_Reader(self, procedure.program, clause.module, summary, index), code, pattern)

    def _traced(self, reader: _Reader, code: Code, pattern: Pattern) -> Trace[Summary]:
        checkpoint()
        machine = Machine(reader)
        machine.before = {}
        outcome, cells = run_clause(machine, code, pattern)
        return Trace(code, outcome, reader.callees, machine.before, machine.after, cells)


def infer(program: Program) -> Inference:
    holder = program.derived(_holder)
    if not holder or not holder[0].is_current():
        holder[:] = [Inference(program)]
    return holder[0]


def _alive(reference: weakref.ref[Program]) -> Program:
    program = reference()
    assert program is not None, "a summary has outlived its version of the program"
    return program


def _holder(program: Program) -> list[Inference]:
    program.clauses  # noqa: B018  # Whatever asks for the inference reads the whole program.
    return []


def _next_in_recursion(new: Type, old: Type) -> Type:
    """An argument of a recursive call, which is joined with the last unless its mode has changed."""
    if new.is_open != old.is_open or (new is FREE) != (old is FREE):
        return widen(new, 2)
    return old if new <= old else widen(new | old)


def _past(code: Code, pattern: Pattern) -> Pattern:
    """The calls that are left for the clauses after this one."""
    shield = code.shield
    if shield is None:
        return pattern
    cells = [pattern[shield.position]]
    shield.step.refute(cells)
    return (*pattern[: shield.position], cells[0], *pattern[shield.position + 1 :])


def _translated(program: Program, predicate: Predicate, setting: Setting) -> tuple[list[Code], Pattern | None]:
    clauses = predicate.clauses
    if len(clauses) <= _MOST_FACTS or any(clause.kind is not Kind.FACT for clause in clauses):
        return [Code(clause, setting) for clause in clauses], None
    columns = [NOTHING] * predicate.arity
    for clause in clauses:
        for at, node in enumerate(clause.args):
            columns[at] = widen(columns[at] | rough_type(node), 2)
    return [], tuple(columns)


def _from_columns(pattern: Pattern, columns: Pattern) -> Success | None:
    types = tuple([unify(given, column) for given, column in zip(pattern, columns, strict=True)])
    return None if NOTHING in types else Success(types)

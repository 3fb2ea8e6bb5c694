"""A loaded program, and the queries that run on it. Everything here runs in the calling process: see `worker`."""

from __future__ import annotations

import gc
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from functools import partial
from typing import Any, Final

import plint.engine.declared  # noqa: F401
from plint.engine._kernel import registers, reset
from plint.engine.answers import word_answer, word_term
from plint.engine.bindings import pending, undo_to
from plint.engine.choices import cleanups
from plint.engine.clock import clock
from plint.engine.copying import copy_term
from plint.engine.determinism import doubts, forget_doubts
from plint.engine.editing import BadEdit, Editor
from plint.engine.errors import BudgetSpent, Halt, LoopProven, PrologError, Unsupported
from plint.engine.flags import apply_flags, default_flags
from plint.engine.loading.caveats import relevant
from plint.engine.loading.expansion import expand_goal, expands_goals
from plint.engine.loading.loader import Loader, current_loader, is_unknown_procedure
from plint.engine.modules import UNDEFINED, Database, Module, current_database
from plint.engine.observing import counting, sightings
from plint.engine.predicates import Predicate
from plint.engine.protocol import Answer, Budgets, GoalSite, NewText, Observation, Outcome, QueryResult, Sources
from plint.engine.resolution import Uncaught, solve
from plint.engine.run import Run, current_run, open_runs
from plint.engine.standard import term_of
from plint.engine.stopping import can_be_stopped, catches_overflow
from plint.engine.streams.filesystem import FileSystem
from plint.engine.streams.input import given_input
from plint.engine.streams.output import Output
from plint.engine.streams.table import Streams
from plint.engine.tabling.evaluation import tabling
from plint.engine.watching import watch
from plint.engine.wording import brief, describe_error
from plint.grammar.reader import read_term
from plint.grammar.terms import Term, Var

_DEFAULT: Final = Budgets()
_NO_BUDGETS: Final = Budgets(0, 0, 0, 0, 0)
_UNFINISHED: Final = (Outcome.LOOP, Outcome.MORE, Outcome.LIMIT)
_CACHED_MACHINES: Final = 8
_LEAST_STEPS_FOR_A_DIRECTIVE: Final = 10_000_000
# For the built-ins that run goals of their own, such as hooks that load files.
_PYTHON_STACK: Final = 10_000
_LONGEST_VALUE: Final = 200_000
_LONGEST_UNTIMED_VALUE: Final = 200_000_000
# How long to look for one more answer than was asked for, to tell "all" from "more to come".
_LOOKAHEAD_STEPS: Final = 20_000

# It is given an answer, and whether a choice point is left.
WantsMore = Callable[[Answer, bool], bool]


class Machine:
    """Each query starts from the database as loading left it."""

    def __init__(self, sources: Sources, budgets: Budgets = _DEFAULT) -> None:
        """Directives get the budgets, but enough steps to load a program even for a run that has few."""
        self.sources = sources
        self.budgets = replace(
            budgets, answers=0, steps=budgets.steps and max(budgets.steps, _LEAST_STEPS_FOR_A_DIRECTIVE)
        )
        self._redefinitions: list[tuple[tuple[str, int], Sequence[str]]] = []
        # By a query of `converse`.
        self.has_changed_clauses = False
        self._load()

    def _load(self) -> None:
        self.database = Database()
        self.loader = self.database.loader = Loader(self.sources, self.database, self.budgets)
        self._editor = Editor(self.loader)
        self._flags = default_flags(self.sources.dialect)
        self._stores: dict[str, dict[Any, Any]] = {}
        self._streams = Streams(FileSystem(self.sources.files))
        run = self._new_run()
        outer = _activate(run, _NO_BUDGETS)
        try:
            self.loader.load_main()
            self._flags, self._stores, self._streams = run.flags, run.stores, run.streams
            self.database.checkpoint()
        finally:
            _deactivate(outer)

    @property
    def module(self) -> Module:
        """Where queries are asked."""
        return self.loader.scope.module

    @property
    def read(self) -> tuple[str, ...]:
        """The paths that loading asked about, as in `QueryResult.read`."""
        return tuple(self._streams.files.asked)

    def kept(self, name: str) -> dict[Any, Any]:
        """What `Run.kept` has under this name at the start of the next query."""
        return self._stores.get(name, {})

    def is_current(self) -> bool:
        """Whether the data files that loading read are unchanged."""
        return self._streams.files.is_current()

    @contextmanager
    def running(self, budgets: Budgets = _DEFAULT) -> Iterator[Module]:
        """Makes this the program that `solve` and the built-ins see, freshly loaded, until the block ends."""
        outer = self._start(budgets)
        try:
            self._redefine()
            yield self.module
        finally:
            _deactivate(outer)

    def _start(self, budgets: Budgets) -> _Outer:
        if self.database.spoiled:
            self._load()
        self.database.roll_back()
        return _activate(self._new_run(budgets.output_bytes), budgets)

    def _redefine(self) -> None:
        for place, texts in self._redefinitions:
            self._editor.redefine(place, texts)

    @contextmanager
    def redefined(self, path: str, offset: int, texts: Sequence[str]) -> Iterator[None]:
        """Until the block ends, the predicate with a clause at this place has these clauses instead of its own.

        Directives do not run again. Raises `BadEdit`.
        """
        self._redefinitions.append(((path, offset), texts))
        try:
            with self.running(self.budgets):
                pass
            yield
        finally:
            self._redefinitions.pop()

    def _new_run(self, output_bytes: int = 0) -> Run:
        scope = self.loader.scope
        run = Run(self.database, self.sources.dialect, self._flags | scope.flags, scope.operators, self._streams.copy())
        run.stores = {
            name: {key: copy_term(value) for key, value in kept.items()} for name, kept in self._stores.items()
        }
        run.user_output = run.output = Output(output_bytes)
        return run

    def query(
        self, text: str, budgets: Budgets = _DEFAULT, input: str | None = None, observation: Observation | None = None
    ) -> QueryResult:
        """`input` is all of standard input. Without it, a query that reads ends as unsupported."""
        return self._query((), text, budgets, input, observation)

    def query_revised(self, clauses: Sequence[NewText], text: str, budgets: Budgets) -> QueryResult | None:
        """As `query`, with these clauses rewritten. None if the new text has to be loaded to be sure of the result."""
        try:
            result = self._query(clauses, text, budgets, None, None)
        except (BadEdit, BudgetSpent, Halt, LoopProven, Unsupported):
            return None
        # A query that loads files may have loaded the old text again.
        return None if self.database.spoiled else result

    def _query(
        self,
        revised: Sequence[NewText],
        text: str,
        budgets: Budgets,
        input: str | None,
        observation: Observation | None,
    ) -> QueryResult:
        outer = self._start(budgets)
        try:
            self._redefine()
            self._editor.revise(revised)
            if input is not None:
                current_run().streams.user_input.source = given_input(input)
            query = _Query(text, self.module, budgets)
            result = query.result() if observation is None else self._observed(query, observation)
            if query.met_undefined and (budget := self.loader.unexpanded_for):
                detail = f"{self.budgets.describe(budget)} of loading the program"
                result = replace(result, outcome=Outcome.LIMIT, detail=detail, budget=budget, error=None)
            return result
        finally:
            _deactivate(outer)

    def _observed(self, query: _Query, observation: Observation) -> QueryResult:
        is_probed = observation.probe is not None and self._probe(observation.probe)
        with counting(self.database) if observation.coverage else nullcontext() as coverage:
            result = query.result()
        return replace(result, coverage=coverage, sightings=sightings() if is_probed else None)

    def converse(self, text: str, budgets: Budgets, begin: Callable[[], None], wants_more: WantsMore) -> QueryResult:
        """As `query`, but later queries start from what this one leaves, however it ends. See `conversation`."""
        with self.running(budgets) as module:
            begin()
            try:
                return _Query(text, module, budgets, wants_more).result()
            finally:
                self._keep()

    def _keep(self) -> None:
        undo_to(0)
        forget_doubts()
        run = current_run()
        run.kept(UNDEFINED).clear()
        self.has_changed_clauses |= self.database.has_changes
        self._flags, self._stores, self._streams = run.flags, run.stores, run.streams
        self.loader.scope = replace(self.loader.scope, operators=run.operators, flags={})
        self.database.spoiled = False
        self.database.checkpoint()

    def _probe(self, site: GoalSite) -> bool:
        try:
            self._editor.probe(site)
        except (BadEdit, BudgetSpent, Halt, LoopProven, Unsupported):
            return False
        return True


class _Outer:
    """The settings of the process that a run changes, as they were before it."""

    def __init__(self) -> None:
        self.listener = watch.listener
        self.is_collecting = gc.isenabled()
        self.digits = sys.get_int_max_str_digits()
        self.depth = sys.getrecursionlimit()


def _activate(run: Run, budgets: Budgets) -> _Outer:
    """Makes this the run that `solve` and the built-ins see."""
    outer = _Outer()
    open_runs.append(run)
    gc.disable()
    sys.set_int_max_str_digits(0)
    sys.setrecursionlimit(max(outer.depth, _PYTHON_STACK))
    database = current_database()
    registers.modules, registers.shares_lists = database.modules, not database.changes_terms
    watch.start(None, 0)
    apply_flags()
    clock.start(budgets.steps, budgets.seconds, budgets.memory_bytes)
    return outer


def _deactivate(outer: _Outer) -> None:
    reset()
    cleanups.clear()
    pending.clear()
    tabling.reset()
    watch.listener = outer.listener
    watch.start(None, 0)
    clock.start(0, 0, 0)
    current_database().tables = {}
    open_runs.pop()
    sys.setrecursionlimit(outer.depth)
    sys.set_int_max_str_digits(outer.digits)
    if outer.is_collecting:
        gc.enable()


class _Query:
    def __init__(self, text: str, module: Module, budgets: Budgets, wants_more: WantsMore | None = None) -> None:
        self._wants_more = wants_more
        self._goal: Term = "true"
        self.met_undefined = False
        self._text = text
        self._module = module
        self._budgets = budgets
        self._answers: list[Answer] = []
        self._last_answer_step = 0
        self._longest = _LONGEST_VALUE if budgets.seconds else _LONGEST_UNTIMED_VALUE

    def result(self) -> QueryResult:
        clause = read_term(self._text, current_run().read_settings())
        if clause.term is None:
            code, message = (clause.problem.code, clause.problem.message) if clause.problem else ("", "")
            return self._ended(Outcome.ERROR, f"syntax error: {message}", error=f"error(syntax_error({code}), _)")
        variables: dict[str, Var] = {}
        goal = term_of(clause.term, self._text, variables)
        self._goal = copy_term(goal)
        for variable in variables.values():
            current_run().variable_number(variable)
        try:
            watch.start(partial(can_be_stopped, set()), self._budgets.steps, catches_overflow)
            is_plain = "." not in self._text and "{|" not in self._text and not expands_goals(self._module)
            return self._solve(goal if is_plain else expand_goal(goal, self._module), variables)
        except PrologError as problem:
            self.met_undefined = is_unknown_procedure(problem.term)
            place = problem.predicate if isinstance(problem, Uncaught) else None
            error = word_term(problem.term, _LONGEST_VALUE)
            return self._ended(Outcome.ERROR, describe_error(problem.term), error=error, predicate=place)
        except Unsupported as missing:
            return self._ended(Outcome.UNSUPPORTED, missing.detail, error=missing.feature)
        except Halt:
            return self._ended(Outcome.UNSUPPORTED, "the query ends at halt", error="halt")
        except LoopProven:
            return self._looping("")
        except BudgetSpent as spent:
            return self._limited(spent.budget)
        except (MemoryError, RecursionError):
            reset()
            return self._limited("memory")

    def _solve(self, goal: Term, variables: dict[str, Var]) -> QueryResult:
        solutions = solve(goal, self._module, disposable=self._wants_more is None)
        for may_have_more in solutions:
            self._answers.append(word_answer(variables, bool(tabling.delays), self._longest))
            self._last_answer_step = clock.steps
            if self._wants_more is not None:
                if not self._wants_more(self._answers[-1], may_have_more):
                    solutions.close()
                    return self._ended(Outcome.MORE if may_have_more else Outcome.COMPLETE)
            elif len(self._answers) == self._budgets.answers:
                output = current_run().user_output.text()
                if _has_more(solutions):
                    return self._ended(Outcome.MORE, output=output)
                break
        return self._ended(Outcome.COMPLETE)

    def _limited(self, budget: str) -> QueryResult:
        detail = self._budgets.describe(budget)
        if watch.repeating and (not self._answers or self._last_answer_step < clock.steps // 2):
            return self._looping(f", and was {detail}")
        return self._ended(Outcome.LIMIT, detail, budget=budget)

    def _looping(self, addition: str) -> QueryResult:
        goal = brief(watch.repeating[1]) if watch.repeating else "a goal"
        return self._ended(Outcome.LOOP, f"{goal} calls itself again and again{addition}")

    def _ended(
        self,
        outcome: Outcome,
        detail: str = "",
        error: str | None = None,
        budget: str | None = None,
        predicate: Predicate | None = None,
        output: str | None = None,
    ) -> QueryResult:
        run, database = current_run(), current_database()
        repeating = watch.repeating if outcome in _UNFINISHED else None
        return QueryResult(
            self._text,
            tuple(self._answers),
            outcome,
            error,
            detail,
            relevant(current_loader().caveats, self._goal, database, self.met_undefined) + doubts(),
            run.user_output.text() if output is None else output,
            ordered=not database.used_tables,
            endless=repeating is not None,
            budget=budget,
            predicate=_named(repeating[0] if repeating else predicate),
            read=tuple(run.streams.files.asked),
            written=run.streams.files.written(),
            steps=clock.steps,
        )


def _has_more(solutions: Iterator[bool]) -> bool:
    clock.step_limit = min(clock.step_limit, clock.steps + max(clock.steps, _LOOKAHEAD_STEPS))
    clock.interrupt()
    try:
        return next(solutions, None) is not None
    except (PrologError, Unsupported, Halt, LoopProven, BudgetSpent):
        return True


def _named(predicate: Predicate | None) -> str | None:
    return None if predicate is None else f"{predicate.name}/{predicate.arity}"


_machines: Final[list[Machine]] = []


def machine_for(sources: Sources, budgets: Budgets = _DEFAULT, will_load: Callable[[], None] | None = None) -> Machine:
    """The loaded program, from among the last few if it is there. If it is not, `will_load` is called first."""
    found = next((machine for machine in _machines if machine.sources is sources or machine.sources == sources), None)
    if found is not None:
        _machines.remove(found)
    if found is None or not found.is_current() or (found.loader.starved and _exceeds(budgets, found.budgets)):
        if will_load is not None:
            will_load()
        found = Machine(sources, budgets)
    _machines.insert(0, found)
    if len(_machines) > _CACHED_MACHINES:
        _machines.pop().database.release()
    return found


def _exceeds(budgets: Budgets, other: Budgets) -> bool:
    pairs = (budgets.steps, other.steps), (budgets.seconds, other.seconds), (budgets.memory_bytes, other.memory_bytes)
    return any(limit and (not wanted or wanted > limit) for wanted, limit in pairs)

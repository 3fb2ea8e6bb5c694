"""Runs one file's tests: its pinned queries and its plunit blocks."""

from __future__ import annotations

from dataclasses import dataclass, replace
from enum import Enum
from typing import TYPE_CHECKING, NamedTuple

from plint.analysis.program.inline_queries import InlineQuery, inline_queries
from plint.analysis.queries.hints import ending
from plint.analysis.queries.pins import compare, expectation, pin_edit
from plint.analysis.queries.privacy import verdicts_only, why_hidden
from plint.analysis.queries.running import Runner, prepare
from plint.engine import plunit
from plint.engine.protocol import Budgets, JobFailed, Outcome, QueryResult
from plint.grammar.clauses import ParsedFile
from plint.grammar.dialects import DATALOG
from plint.grammar.syntax import Compound

if TYPE_CHECKING:
    from plint.analysis.program.workspace import Workspace
    from plint.engine.swipl.engine import Swipl
    from plint.engine.worker import Worker

_MOST_ANSWERS_PINNED = 1000


class Verdict(Enum):
    PASSED = "passed"
    FAILED = "failed"
    SKIPPED = "skipped"
    UPDATED = "updated"


@dataclass(frozen=True, slots=True)
class Case:
    name: str
    line: int
    verdict: Verdict
    reason: str = ""
    # As `Mismatch.difference`.
    difference: tuple[str, ...] = ()


class FileResult(NamedTuple):
    cases: tuple[Case, ...] = ()
    # The spans and texts of the pins that are new, in the file's order.
    new_pins: tuple[tuple[int, int, str], ...] = ()


@dataclass(frozen=True)
class TestRunner:
    workspace: Workspace
    worker: Worker
    # Whether to pin the present answers of every inline query.
    updates: bool = False
    facts: str | None = None
    swipl: Swipl | None = None

    def run(self, path: str, budgets: Budgets) -> FileResult:
        text = self.workspace.text(path)
        may_have_queries = any(marker in text for marker in (("?",) if self.updates else ("%=", "//=")))
        cases, new_pins = self._queries(path, budgets) if may_have_queries else FileResult()
        unit_tests = self._plunit(path, budgets) if "begin_tests" in text else []
        return FileResult(tuple(sorted([*cases, *unit_tests], key=lambda case: case.line)), new_pins)

    def _queries(self, path: str, budgets: Budgets) -> FileResult:
        parsed = self.workspace.parsed(path)
        queries = inline_queries(self.workspace.source_program(path), parsed)
        queries = [query for query in queries if query.pin or self.updates]
        if not queries:
            return FileResult()
        runner = prepare(self.workspace, path, self.facts, self.swipl)
        cases, edits = [], []
        for query in queries:
            with verdicts_only(self.worker) as hidden:
                result = runner.run_inline(query, self.worker, budgets)
            if runner.swipl and runner.sources and _awaits_proof_of_a_loop(query, result):
                cases.append(Case(f"?- {query.goal}.", query.line, Verdict.SKIPPED, "swipl does not prove loops"))
                continue
            case = _judged(parsed, query, result)
            if hidden:
                case = _without_details(case, hidden[0])
            elif self.updates and case.verdict is not Verdict.PASSED and _may_pin(query, result):
                edit = pin_edit(parsed, query, self._in_full(runner, query, result, budgets))
                if edit is not None:
                    edits.append(edit)
                    case = replace(case, verdict=Verdict.UPDATED, reason="")
            cases.append(case)
        return FileResult(tuple(cases), tuple(edits))

    def _in_full(self, runner: Runner, query: InlineQuery, result: QueryResult, budgets: Budgets) -> QueryResult:
        """A pin that listed all answers should go on doing so, and one that listed the first few should stay short."""
        if query.pin is None or result.outcome is not Outcome.MORE:
            return result
        expected = expectation(query.pin)
        if expected.outcome is Outcome.MORE:
            return replace(result, answers=result.answers[: max(len(expected.answers), 1)])
        budgets = replace(budgets, answers=len(result.answers) + _MOST_ANSWERS_PINNED)
        whole = runner.run(query.goal, self.worker, budgets, query.input.text if query.input else None)
        return whole if whole.outcome is Outcome.COMPLETE else result

    def _plunit(self, path: str, budgets: Budgets) -> list[Case]:
        if self.workspace.dialect(path) in DATALOG:
            return []
        sources = self.workspace.sources(path)
        try:
            with verdicts_only(self.worker) as hidden:
                results = (
                    self.swipl.run_tests(sources, budgets)
                    if self.swipl
                    else plunit.run_tests(sources, self.worker, budgets)
                )
        except JobFailed as failure:
            return [Case("plunit tests", 1, Verdict.SKIPPED, f"the program was not loaded: {failure.detail}")]
        # Tests in another file of the program are that file's to report. One with no unit could not be loaded.
        cases = [
            Case(
                f"{test.unit}:{test.name}" if test.unit else test.name,
                test.line,
                Verdict(test.verdict.value),
                test.reason,
            )
            for test in (self._with_proof_of_a_loop(each, budgets) for each in results)
            if test.path == path or not test.unit
        ]
        if hidden:
            # Expansion may have made a test's name from the file too.
            text = sources.texts[path]
            names = [case.name if all(part in text for part in case.name.split(":")) else "test" for case in cases]
            return [
                _without_details(replace(case, name=name), hidden[0]) for case, name in zip(cases, names, strict=True)
            ]
        return cases

    def _with_proof_of_a_loop(self, test: plunit.Result, budgets: Budgets) -> plunit.Result:
        """A test that has spent its steps fails if its body is proven to loop before any answer."""
        if self.swipl or test.reason != budgets.describe("steps"):
            return test
        from plint.analysis.termination.queries import proven_loop

        program = self.workspace.program(test.path)
        source = program.files[test.path].clause_at(test.offset + 1)
        clause = source and program.normal(source)
        if not (source and clause and clause.head and type(source.term) is Compound):
            return test
        # The prover asks the body as a query, outside its unit and without what its options would bind.
        is_prepared = any(option in source.source(clause.head) for option in ("forall(", "setup(", "condition("))
        if is_prepared or any(call.key.module == clause.module for call in clause.calls):
            return test
        loop = proven_loop(program, test.path, source.source(source.term.args[-1]))
        if loop is None or loop.answers != 0:
            return test
        return replace(test, verdict=plunit.Verdict.FAILED, reason=f"it loops: {loop.reason}")


def _without_details(case: Case, private: str) -> Case:
    return Case(case.name, case.line, case.verdict, "" if case.verdict is Verdict.PASSED else why_hidden(private))


def _judged(parsed: ParsedFile, query: InlineQuery, result: QueryResult) -> Case:
    name = f"?- {query.goal}."
    if query.pin is None or result.outcome is Outcome.UNSUPPORTED:
        reason = ending(result) if result.outcome is not Outcome.MORE else None
        return Case(name, query.line, Verdict.SKIPPED, reason or "; ".join(result.caveats))
    mismatch = compare(parsed, query, result)
    if mismatch is None:
        return Case(name, query.line, Verdict.PASSED)
    if result.budget == "time":
        # A faster machine might have confirmed it. Only steps decide.
        return Case(name, query.line, Verdict.SKIPPED, f"{result.detail}, before it had used its steps")
    return Case(name, query.line, Verdict.FAILED, mismatch.summary, mismatch.difference)


def _awaits_proof_of_a_loop(query: InlineQuery, result: QueryResult) -> bool:
    return result.outcome is Outcome.LIMIT and query.pin is not None and expectation(query.pin).outcome is Outcome.LOOP


def _may_pin(query: InlineQuery, result: QueryResult) -> bool:
    """Not what a broken program answers, nor the syntax error of what is probably prose."""
    return not result.caveats and (query.clause is None or query.clause.term is not None)

"""The findings that a query's result gives: `query-mismatch` if it is pinned, and `query-error` if it is not."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from plint.analysis.diagnostics import Correction, Diagnostic, Location, Position, TextEdit, positions
from plint.analysis.program.inline_queries import InlineQuery, find_queries
from plint.analysis.queries.hints import ending
from plint.analysis.queries.pins import compare, pin_edit
from plint.analysis.queries.privacy import verdicts_only, why_hidden
from plint.analysis.queries.running import prepare
from plint.analysis.suppressions import Suppressions
from plint.engine.protocol import Outcome, QueryResult
from plint.grammar.clauses import ParsedFile
from plint.project.findings import Edit, Finding, Fix, Place, Severity

if TYPE_CHECKING:
    from plint.analysis.program.workspace import Workspace
    from plint.engine.worker import Worker
    from plint.project.configuration import Configuration

QUERY_MISMATCH = "query-mismatch"
QUERY_ERROR = "query-error"
PARTLY_CHECKED = "partly-checked"
REPIN = "pin the answers that it gives now"


def pinned_findings(workspace: Workspace, parsed: ParsedFile, worker: Worker) -> Iterator[tuple[str, Finding]]:
    """Runs the file's pinned queries, and gives a `query-mismatch` for each that disagrees, with the rule's name."""
    pinned = [query for query in find_queries(parsed) if query.pin]
    if pinned:
        runner, budgets = prepare(workspace, parsed.path), workspace.configuration(parsed.path).unattended_budgets
        for query in pinned:
            with verdicts_only(worker) as hidden:
                result = runner.run_inline(query, worker, budgets)
            if finding := _finding(parsed, query, result):
                rule = _rule_of(query, result)[0]
                if hidden and rule == QUERY_MISMATCH:
                    finding = Finding(finding.place, f"this pin does not hold; {why_hidden(hidden[0])}")
                yield rule, finding


def _rule_of(query: InlineQuery, result: QueryResult) -> tuple[str, Severity]:
    if query.pin is None:
        return QUERY_ERROR, Severity.INFO
    # Only steps decide: a faster machine might have confirmed the pin.
    return (PARTLY_CHECKED, Severity.INFO) if result.budget == "time" else (QUERY_MISMATCH, Severity.ERROR)


def query_diagnostic(
    parsed: ParsedFile, configuration: Configuration, query: InlineQuery, result: QueryResult
) -> Diagnostic | None:
    """For a front end that has run the query itself, with selection, severities and suppressions applied."""
    rule, severity = _rule_of(query, result)
    finding = _finding(parsed, query, result) if configuration.enables(rule, parsed.path) else None
    if finding is None:
        return None

    def span(place: Place) -> tuple[Position, Position]:
        return positions(parsed.lines, place.start, place.end)

    fixes = tuple(
        Correction(fix.title, fix.safe, tuple(TextEdit(*span(edit.place), edit.text) for edit in fix.edits))
        for fix in finding.fixes
    )
    location = Location(parsed.path, *span(finding.place))
    diagnostic = Diagnostic(location, rule, configuration.severity_of(rule, severity), finding.message, fixes=fixes)
    return diagnostic if Suppressions(parsed).unsilenced([diagnostic]) else None


def _finding(parsed: ParsedFile, query: InlineQuery, result: QueryResult) -> Finding | None:
    place = Place(parsed.path, query.goal_start, query.goal_end)
    if query.pin is None:
        is_faulty = result.outcome in (Outcome.ERROR, Outcome.LOOP) and not result.caveats
        words = "ends in an" if result.outcome is Outcome.ERROR else ""
        return Finding(place, " ".join(f"this query {words} {ending(result)}".split())) if is_faulty else None
    mismatch = compare(parsed, query, result)
    if mismatch is None:
        return None
    if result.budget == "time":
        return Finding(place, f"this pin was not checked: its query was {result.detail}, before it had used its steps")
    edit = None if result.caveats else pin_edit(parsed, query, result)
    fixes = (Fix(REPIN, (Edit(Place(parsed.path, edit[0], edit[1]), edit[2]),)),) if edit else ()
    return Finding(place, mismatch.summary, fixes)

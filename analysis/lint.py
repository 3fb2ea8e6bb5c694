"""Lints one file in three phases: what the text shows at once, what inference adds, and what the witnesses show."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import lru_cache
from typing import TYPE_CHECKING, cast

from plint.analysis.checks import InternalError, Reported, checklist
from plint.analysis.diagnostics import Correction, Diagnostic, Location, Note, Position, TextEdit, positions
from plint.analysis.program.program import normal_form
from plint.analysis.program.workspace import Workspace
from plint.analysis.rules.registry import Rule, all_rules, rule_named, rule_names
from plint.analysis.suppressions import UNUSED_IGNORE, Suppressions
from plint.analysis.witnesses.suspicion import Call, Suspicion, Trial
from plint.engine.protocol import Cancelled, Sources
from plint.grammar.clauses import ParsedFile
from plint.grammar.dialects import PROLOG, Dialect
from plint.grammar.records import dataclass
from plint.grammar.syntax import Compound, subterms
from plint.project.configuration import Configuration
from plint.project.findings import Finding, Place, Severity
from plint.project.front_end import SourceProgram

if TYPE_CHECKING:
    from plint.analysis.witnesses.runner import Ask, RunAhead
    from plint.engine.worker import Worker

Found = tuple[Rule, Finding]
# In characters: how far a goal may have moved in its clause, and still be taken for the same.
_LARGEST_EDIT = 12
_PARTLY_CHECKED = "partly-checked"
_ALLOWANCE_SPENT = "the trial runs of this file used up their steps here, so its other hazards were not tried"


@dataclass(frozen=True, slots=True)
class Report:
    # Sorted by position.
    diagnostics: tuple[Diagnostic, ...]
    internal_errors: tuple[InternalError, ...] = ()
    # False if a witness ran out of time or memory, which another run might not.
    is_repeatable: bool = True


@dataclass(frozen=True, slots=True)
class Verdicts:
    """The final finding, or None, for each suspicion in one version of a file."""

    findings: Mapping[tuple[Rule, Suspicion], Finding | None]
    internal_errors: tuple[InternalError, ...] = ()
    # False if a witness ran out of time or memory, which another run might not.
    is_repeatable: bool = True


class Examination:
    """What the rules say of one version of a file. Once it is made, any thread may use it."""

    def __init__(self, program: SourceProgram, path: str) -> None:
        self.program, self.path = program, path
        self._configuration = configuration = program.workspace.configuration(path)
        self._rules = _enabled(configuration, program.dialect, path if configuration.per_file_ignores else "")
        self._names = {each.name for each in self._rules}
        reported = self._reported(late=False)
        self._findings = [(rule, each) for rule, each in reported if isinstance(each, Finding)]
        self._errors = tuple(dict.fromkeys(each for _, each in reported if isinstance(each, InternalError)))
        self._suppressions = Suppressions(program.files[path])
        self._early = self.suspicions = [(rule, each) for rule, each in reported if isinstance(each, Suspicion)]
        self.awaits_inference = not checklist(self._rules, program.dialect, True).is_empty

    @property
    def sources(self) -> Sources | None:
        """The texts that the witnesses will run on."""
        is_needed = (self.suspicions or self.awaits_inference) and self.program.dialect in PROLOG
        return normal_form(self.program).witness_sources() if is_needed else None

    def _reported(self, late: bool) -> list[Reported]:
        by_path = self.program.derived(checklist(self._rules, self.program.dialect, late).by_path)
        return [*by_path.get(self.path, ()), *by_path.get(None, ())]

    def infer(self) -> None:
        """Adds what the late rules say. Their findings count as suspicions, so that verdicts remember them."""
        if self.awaits_inference:
            reported = self._reported(late=True)
            self._errors += tuple(dict.fromkeys(each for _, each in reported if isinstance(each, InternalError)))
            self.suspicions = self._early + [
                (rule, each if isinstance(each, Suspicion) else Suspicion(each.place, None, each))
                for rule, each in reported
                if not isinstance(each, InternalError)
            ]
            self.awaits_inference = False

    def checks(self, rule: str) -> bool:
        return rule in self._names

    def settle(self, ask: Ask, call: Call, run_ahead: RunAhead | None = None) -> Verdicts:
        """Runs the witnesses through these methods of a `Worker`, or what stands for them. Raises `Cancelled`."""
        from plint.analysis.witnesses.runner import Runner

        self.infer()
        runner = Runner(normal_form(self.program), ask, run_ahead) if self.program.dialect in PROLOG else None
        errors = []
        gap: Finding | None = None
        findings: dict[tuple[Rule, Suspicion], Finding | None] = {}
        for rule, suspicion in self.suspicions:
            try:
                if suspicion.evidence is None:
                    findings[rule, suspicion] = suspicion.provisional_finding
                else:
                    findings[rule, suspicion] = runner.settle(suspicion) if runner else _tried(suspicion, call)
            except Cancelled:
                raise
            except Exception as error:
                errors.append(InternalError.of(rule, error))
                findings[rule, suspicion] = suspicion.provisional_finding
            if runner and runner.ran_out_of and gap is None:
                gap = _unfinished(suspicion.place, runner.ran_out_of)
            elif runner and runner.is_spent and gap is None:
                gap = Finding(suspicion.place, _ALLOWANCE_SPENT)
        if gap and self.checks(_PARTLY_CHECKED):
            findings[rule_named(_PARTLY_CHECKED), Suspicion(gap.place, None)] = gap
        return Verdicts(findings, tuple(dict.fromkeys(errors)), is_repeatable=not (runner and runner.ran_out_of))

    def provisional(self, earlier: Verdicts | None = None) -> Report:
        """Before the witnesses have run. What they showed in an earlier version stays, without its fixes."""
        shown = {
            (rule, _spelling(suspicion.place)): finding
            for (rule, suspicion), finding in (earlier.findings.items() if earlier else ())
            if finding is not None
        }
        found: dict[tuple[Rule, Place], Finding] = {}
        for rule, suspicion in self.suspicions:
            if finding := shown.get((rule, _spelling(suspicion.place))):
                place = finding.place if self._is_current(finding.place) else suspicion.place
                related = tuple(each for each in finding.related if self._is_current(each.place))
                found.setdefault((rule, place), replace(finding, place=place, fixes=(), related=related))
            elif suspicion.provisional_finding:
                found.setdefault((rule, suspicion.provisional_finding.place), suspicion.provisional_finding)
        late = {rule for rule in self._rules if rule.late and self.awaits_inference}
        for (rule, _), finding in shown.items():
            if rule in late and (moved := self._found_again(finding.place)):
                related = tuple(each for each in finding.related if self._is_current(each.place))
                found.setdefault((rule, moved), replace(finding, place=moved, fixes=(), related=related))
        every = [*self._findings, *((rule, finding) for (rule, _), finding in found.items())]
        return Report(self._graded(every, late | {rule for rule, _ in self.suspicions}), self._errors)

    def _found_again(self, place: Place) -> Place | None:
        """The same place, or the same text or a goal of the same name, in a clause that starts as its own did."""
        if self._is_current(place):
            return place
        if place.clause is None or place.path not in self.program.files:
            return None
        text, name = place.clause.text[place.start : place.end], place.clause.text.partition("(")[0]
        for clause in self.program.files[place.path].clauses:
            if clause.text.startswith(name) and text in clause.text:
                start = place.start if clause.text.startswith(text, place.start) else clause.text.index(text)
                return Place(place.path, start, start + len(text), clause)
        # The arguments of its goal may just have been edited.
        opening = text.partition("(")[0] + "("
        for clause in self.program.files[place.path].clauses:
            if (
                clause.term
                and clause.text.startswith(name)
                and abs(len(clause.text) - len(place.clause.text)) < _LARGEST_EDIT
            ):
                goals = (node for node in subterms(clause.term) if clause.text.startswith(opening, node.start))
                named = [node for node in goals if type(node) is Compound and node.name_start == node.start]
                if near := [node for node in named if node.start and abs(node.start - place.start) < _LARGEST_EDIT]:
                    return Place.of(clause, min(near, key=lambda node: abs(node.start - place.start)))
        return None

    def report(self, verdicts: Verdicts, pinned: Iterable[tuple[str, Finding]] | None = None) -> Report:
        """`pinned` are the findings of the file's pinned queries, by rule, if those were run."""
        # Several suspicions may lead to one goal.
        settled = {(rule, each.place): each for (rule, _), each in reversed([*verdicts.findings.items()]) if each}
        found = [*self._findings, *((rule, finding) for (rule, _), finding in settled.items())]
        mismatch = rule_named("query-mismatch")
        of_pins = [(rule_named(name), finding) for name, finding in pinned or ()]
        found += [(rule, finding) for rule, finding in of_pins if self.checks(rule.name)]
        is_repeatable = verdicts.is_repeatable and all(rule is mismatch for rule, _ in of_pins)
        diagnostics = self._graded(found, {mismatch} if pinned is None else set())
        return Report(diagnostics, self._errors + verdicts.internal_errors, is_repeatable)

    def _graded(self, found: list[Found], unfinished: set[Rule]) -> tuple[Diagnostic, ...]:
        diagnostics = [self._placed(rule, finding) for rule, finding in found if finding.place.path == self.path]
        if self.checks(UNUSED_IGNORE):
            checked = [rule.name for rule in self._rules if rule not in unfinished and rule.name != "query-error"]
            unused = self._suppressions.unused(diagnostics, checked, rule_names())
            diagnostics += [self._placed(rule_named(UNUSED_IGNORE), finding) for finding in unused]
        kept = {(each.location, each.rule, each.message): each for each in diagnostics}
        return self._suppressions.unsilenced([kept[key] for key in sorted(kept)])

    def _placed(self, rule: Rule, finding: Finding) -> Diagnostic:
        # The configured severity applies to certain findings. One that the rule doubts stays info.
        is_doubt = finding.severity is Severity.INFO
        severity = self._configuration.severity_of(rule.name, finding.severity or rule.severity)
        fixes = tuple(
            Correction(fix.title, fix.safe, tuple(TextEdit(*self._span(edit.place), edit.text) for edit in fix.edits))
            for fix in finding.fixes
            if fix.edits and all(edit.place.path == self.path for edit in fix.edits)
        )
        return Diagnostic(
            self._location(finding.place),
            rule.name,
            Severity.INFO if is_doubt else severity,
            finding.message,
            finding.witness,
            fixes,
            tuple(
                Note(self._location(each.place), each.message) for each in finding.related if self._holder(each.place)
            ),
        )

    def _is_current(self, place: Place) -> bool:
        parsed = self.program.files.get(place.path)
        return parsed is not None and place.clause is not None and place.clause in parsed.offsets

    def _holder(self, place: Place) -> ParsedFile | None:
        """A related place may be in another module, which may have been edited since."""
        if place.path in self.program.files:
            return self.program.files[place.path]
        home = normal_form(self.program).of_project_file(place.path)
        parsed = home.files.get(place.path) if home else None
        return parsed if parsed and (place.clause is None or place.clause in parsed.offsets) else None

    def _location(self, place: Place) -> Location:
        return Location(place.path, *self._span(place))

    def _span(self, place: Place) -> tuple[Position, Position]:
        parsed = self._holder(place)
        assert parsed is not None
        offset = parsed.offsets[place.clause] if place.clause else 0
        return positions(parsed.lines, offset + place.start, offset + place.end)


@lru_cache(maxsize=32)
def _enabled(configuration: Configuration, dialect: Dialect, path: str) -> tuple[Rule, ...]:
    """Only per-file settings look at the path, so without any the files can share one result."""
    rules = [rule for rule in all_rules() if dialect in rule.dialects]
    return tuple(rule for rule in rules if configuration.enables(rule.name, path, rule.opt_in))


def _unfinished(place: Place, resource: str) -> Finding:
    return Finding(place, f"a trial run of this code ran out of {resource}, so the file's other hazards were not tried")


def _tried(suspicion: Suspicion, call: Call) -> Finding | None:
    return cast(Trial, suspicion.evidence).finding(call)


def _spelling(place: Place) -> object:
    """A key by which a place can be recognised after its clause has been edited."""
    if place.clause is None:
        return place.start
    text = place.clause.text
    return text.partition("(")[0], text[place.start : place.end].partition("(")[0]


class Linter:
    def __init__(self, workspace: Workspace, run_pins: bool = True) -> None:
        self.workspace = workspace
        self._run_pins = run_pins

    def examine(self, path: str) -> Examination:
        """Raises `Unreadable`."""
        return Examination(self.workspace.source_program(path), path)

    def lint(self, path: str, worker: Worker | None = None) -> Report:
        """With no worker nothing runs, and the report has only what is certain from the text."""
        examination = self.examine(path)
        examination.infer()
        if worker is None:
            return examination.provisional()
        verdicts = (
            examination.settle(worker.query, worker.call, worker.run_ahead) if examination.suspicions else Verdicts({})
        )
        parsed = examination.program.files[path]
        pinned: list[tuple[str, Finding]] | None = None
        if self._run_pins and examination.checks("query-mismatch"):
            pinned = []
            if "%=" in parsed.text or "//=" in parsed.text:
                from plint.analysis.queries.checking import pinned_findings

                pinned += pinned_findings(self.workspace, parsed, worker)
        return examination.report(verdicts, pinned)

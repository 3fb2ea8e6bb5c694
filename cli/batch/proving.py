"""Asks the prover about every documented or called mode of many files."""

from __future__ import annotations

from typing import NamedTuple

from plint.grammar.dialects import PROLOG
from plint.ide.facade import Mode, Notice, NoticeKind, Program, ProjectJob, Verdict, prove
from plint.project.findings import Place, Witness


class Location(NamedTuple):
    path: str
    # Both count from 1.
    line: int
    column: int
    text: str


class Result(NamedTuple):
    mode: str
    location: Location
    verdict: Verdict
    reason: str
    assumptions: tuple[str, ...]
    witness: Witness | None
    # The calls that make the loop, or the one that could not be bounded.
    calls: tuple[Location, ...]
    # Its answers never end, and it is documented to have many.
    is_generator: bool = False

    @property
    def is_fault(self) -> bool:
        return self.verdict is not Verdict.TERMINATES and not self.is_generator


def result_of(program: Program, mode: Mode, *, may_be_generator: bool = False) -> Result:
    found, predicate = prove(program, mode), mode.predicate
    calls = tuple(_location(program, site.call.place) for site in found.sites)
    head = _location(program, predicate.first_head) if predicate.clauses else Location(program.root, 1, 1, "")
    is_generator = may_be_generator and found.is_generator
    return Result(str(mode), head, found.verdict, found.reason, found.assumptions, found.witness, calls, is_generator)


def _location(program: Program, place: Place) -> Location:
    """A call may be in another module."""
    parsed = (program if place.path in program.files else program.of_file(place.path)).files[place.path]
    offset = parsed.offsets[place.clause] if place.clause else 0
    start = offset + place.start
    line_start = parsed.text.rfind("\n", 0, start) + 1
    text = " ".join(parsed.text[start : offset + place.end].split())
    return Location(place.path, parsed.text.count("\n", 0, start) + 1, start - line_start + 1, text)


class Proving(ProjectJob):
    def run(self, path: str) -> list[Result] | Notice:
        from plint.ide.facade import questions

        if notice := self.unreadable(path):
            return notice
        if self.workspace.dialect(path) not in PROLOG:
            return []
        program = self.workspace.program(path)
        own = [each for each in program.predicates if each.clauses and each.first_head.path == path]
        return [
            result_of(program, question.mode, may_be_generator=question.may_be_generator)
            for predicate in own
            for question in questions(program, predicate)
        ]

    def failed(self, path: str, reason: str) -> Notice:
        return Notice(path, NoticeKind.INTERNAL, reason)

"""The rule partly-checked."""

from __future__ import annotations

import os
from collections.abc import Iterator

from plint.analysis.program.gaps import Gap
from plint.analysis.program.goals import name_place
from plint.analysis.program.program import Program
from plint.analysis.program.undefined import Undefined, undefined_calls
from plint.analysis.rules.registry import rule
from plint.grammar.dialects import PROLOG
from plint.project.findings import Finding, Place, Related, Severity

_MOST_RELATED = 20


@rule("partly-checked", Severity.INFO, dialects=PROLOG)
def partly_checked(program: Program) -> Iterator[Finding]:
    """A file could not be judged in full.

    Something that plint cannot see or run may define predicates, so an unknown name there is not reported. The finding
    gives the cause and the setting that would help, and lists the names. The summary of `plint check` always counts
    these files.

    Bad:   :- use_module(library(shapes)).
           size(A) :- area(square(2), A).
    Good:  :- use_module(library(shapes), [area/2]).
           size(A) :- area(square(2), A).
    """
    hidden: dict[str, list[Undefined]] = {}
    for each in program.derived(undefined_calls):
        if each.gap is not None:
            hidden.setdefault(each.calls[0][0].source.path, []).append(each)
    for path in program.files:
        gaps = [each for each in program.gaps(program.module_of(path)) if _stands_alone(program, each, path)]
        gaps += [each.gap for each in hidden.get(path, ()) if each.gap]
        gaps += _operator_gaps(program, path)
        if gaps:
            yield _finding(path, gaps, hidden.get(path, []))


def _operator_gaps(program: Program, path: str) -> list[Gap]:
    for clause in [each for each, _ in program.inventory.broken if each.path == path][:_MOST_RELATED]:
        if entry := program.inventory.outside.entry_with_operator(clause.text):
            cause = f"this clause may need an operator that {os.path.basename(entry)} declares"
            return [
                Gap(cause, "name that file in entry-points", Place(path, 0, len(clause.text.splitlines()[0]), clause))
            ]
    return []


def _stands_alone(program: Program, gap: Gap, path: str) -> bool:
    """Whether it is worth telling even if every name is known: it may bring operators, or change any clause."""
    is_unexpanded = gap.place is not None and gap.place.clause in program.inventory.unexpanded[:1]
    return gap.place is not None and gap.place.path == path and (gap.is_import or is_unexpanded)


def _finding(path: str, gaps: list[Gap], hidden: list[Undefined]) -> Finding:
    first, causes = gaps[0], {gap.cause for gap in gaps}
    calls = [each.calls[0][1] for each in hidden]
    places = [name_place(call.source, call.node) for call in calls]
    place: Place = first.place if first.place and first.place.path == path else places[0]
    more = f" (and {len(causes) - 1} more)" if len(causes) > 1 else ""
    names = list(dict.fromkeys(map(str, calls)))
    unchecked = ", ".join(names[:3]) + (f" and {len(names) - 3} more" if names[3:] else "")
    effect = f", so {unchecked} may or may not be defined" if names else ""
    related = [Related(gap.place, gap.cause) for gap in dict.fromkeys(gaps) if gap.place and gap.cause != first.cause]
    related += [Related(at, f"{call} may or may not be defined") for at, call in zip(places, calls, strict=True)]
    message = f"this file is only partly checked: {first.cause}{more}{effect}; {first.advice}"
    return Finding(place, message, related=tuple(each for each in related if each.place != place)[:_MOST_RELATED])

"""The rule missing-file."""

from __future__ import annotations

import os
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

from plint.analysis.program.program import Program
from plint.analysis.rules.registry import rule
from plint.grammar.dialects import EVERY_DIALECT
from plint.project.findings import Edit, Finding, Fix, Place, Severity
from plint.project.locating import Found
from plint.project.spelling import nearest

if TYPE_CHECKING:
    from plint.datalog.souffle.program import SouffleProgram


def _in_souffle(program: SouffleProgram) -> Iterator[Finding]:
    for include in program.unit.includes:
        if include.target is None:
            place = Place(include.path, include.start, include.end)
            yield Finding(
                place, f"{include.name} is not in the project or on the include paths", severity=Severity.ERROR
            )


@rule("missing-file", Severity.WARNING, dialects=EVERY_DIALECT, souffle=_in_souffle)
def missing_file(program: Program) -> Iterator[Finding]:
    """A load or an include finds no file.

    A library or an alias that plint does not know, or a file outside the project, is only info, since it may be there
    when the program runs. That one finding stands for the operators and predicates that the file would bring.
    `library-paths` and `include-paths` in the configuration say where else to look.

    Bad:   :- use_module(helpers).
    Good:  :- use_module(library(lists)).
    """
    for source, load, loaded, _, conditional in program.inventory.loadings:
        named, place = load.specification, Place.of(source, load.node)
        if named is None or named == (None, "user") or loaded.found not in (Found.MISSING, Found.UNSEEN):
            continue
        if loaded.found is Found.MISSING:
            doubted = Severity.INFO if conditional or load.optional else None
            yield replace(_missing(program, place, named.path), severity=doubted)
        elif not load.optional:
            where = "is outside the project or cannot be read" if loaded.path else "is not known"
            yield Finding(place, f"{named} {where}, so what it defines is not checked", severity=Severity.INFO)


def _missing(program: Program, place: Place, name: str) -> Finding:
    from plint.grammar.writer import quote_atom

    siblings = program.workspace.files.programs_in(os.path.dirname(place.path))
    stems = [os.path.splitext(os.path.basename(each))[0] for each in siblings if each != place.path]
    meant = f"library({name})" if program.system.library(name) and name.isidentifier() else None
    if near := nearest(name.removesuffix(".pl"), stems):
        meant = quote_atom(near)
    if meant is None:
        return Finding(place, f"there is no file {name}")
    return Finding(
        place, f"there is no file {name}; did you mean {meant}?", (Fix(f"write {meant}", (Edit(place, meant),)),)
    )

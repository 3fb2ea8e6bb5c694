"""The rule missing-file."""

from __future__ import annotations

import os
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

from plint.analysis.program.program import Program
from plint.analysis.rules.registry import rule
from plint.grammar.dialects import EVERY_DIALECT
from plint.project.declarations import Load, Specification
from plint.project.findings import Edit, Finding, Fix, Place, Severity
from plint.project.loaded import Found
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
    when the program runs. An alias is reported once in a project. `aliases`, `library-paths` and `include-paths` in
    the configuration say where else to look.

    Bad:   :- use_module(helpers).
    Good:  :- use_module(library(lists)).
    """
    aliases: set[str | None] = set()
    for source, load, loaded, _, conditional in program.inventory.loadings:
        named, place = load.specification, Place.of(source, load.node)
        if named is None or named == (None, "user") or loaded.found not in (Found.MISSING, Found.UNSEEN):
            continue
        if program.configuration.vouches_for(named.alias):
            continue
        if loaded.found is Found.MISSING:
            doubted = Severity.INFO if conditional or load.optional else None
            yield replace(_missing(program, place, load), severity=doubted)
        elif misspelt := _misspelt(program, place, named):
            yield replace(misspelt, severity=Severity.INFO if conditional or load.optional else None)
        elif named.alias not in (None, "library") and not loaded.path:
            if not load.optional and named.alias not in aliases and _is_first_to_use(program, place.path, named):
                message = f"the alias {named.alias} does not lead to {named.path}; give its folder under [aliases]"
                yield Finding(place, message, severity=Severity.INFO)
                aliases.add(named.alias)
        elif not load.optional:
            where = "is outside the project or cannot be read" if loaded.path else "is not known"
            yield Finding(place, f"{named} {where}, so what it defines is not checked", severity=Severity.INFO)


def _is_first_to_use(program: Program, path: str, named: Specification) -> bool:
    """An alias that leads nowhere is reported once in a project. The other files are `partly-checked`."""
    model = program.workspace.model
    for user in model.catalogue.using_alias(path, named.alias or ""):
        survey = model.surveys.of(user, program.dialect)
        loads = [each for each in survey.loads if not each.optional] if survey and user != path else []
        unseen = (
            each.specification
            for each in loads
            if model.interfaces.placed(each, user, program.dialect).found is Found.UNSEEN
        )
        if user == path or any(each and each.alias == named.alias for each in unseen):
            return user == path
    return True


def _misspelt(program: Program, place: Place, named: Specification) -> Finding | None:
    """Behind an alias, a name that is one slip from a file that is there."""
    model, (folder, stem) = program.workspace.model, os.path.split(named.path)
    if named.alias is None or place.clause is None or place.clause.text[place.start : place.end].count(stem) != 1:
        return None
    folders = [
        os.path.normpath(os.path.join(each, folder))
        for each in model.aliases.folders(named.alias, place.path, program.dialect)
    ]
    paths = [
        path for each in folders if model.files.may_read(each, place.path) for path in model.files.programs_in(each)
    ]
    known = [os.path.splitext(os.path.basename(path))[0] for path in paths]
    near = nearest(stem, known, slips=1) if stem not in known and len(stem) > 3 else None
    if near is None or not near.isidentifier():
        return None
    start = place.clause.text.index(stem, place.start)
    fix = Fix(f"write {near}", (Edit(replace(place, start=start, end=start + len(stem)), near),))
    return Finding(place, f"there is no file {named}; did you mean {near}?", (fix,))


def _missing(program: Program, place: Place, load: Load) -> Finding:
    from plint.grammar.writer import quote_atom

    name = str(load.specification)
    siblings = program.workspace.files.programs_in(os.path.dirname(place.path))
    stems = [os.path.splitext(os.path.basename(each))[0] for each in siblings if each != place.path]
    meant = f"library({name})" if program.system.library(name) and name.isidentifier() else None
    if near := nearest(name.removesuffix(".pl"), stems):
        meant = quote_atom(near)
    elif meant is None and (moved := program.inventory.outside.misplaced(load)):
        meant = quote_atom(os.path.relpath(moved, os.path.dirname(place.path)).removesuffix(".pl").replace(os.sep, "/"))
    if meant is None:
        return Finding(place, f"there is no file {name}")
    return Finding(
        place, f"there is no file {name}; did you mean {meant}?", (Fix(f"write {meant}", (Edit(place, meant),)),)
    )

"""The rule import-conflict."""

from __future__ import annotations

from collections.abc import Iterator

from plint.analysis.program.goals import name_place
from plint.analysis.program.inventory import Loading
from plint.analysis.program.program import Program
from plint.analysis.rules.registry import rule
from plint.grammar.dialects import PROLOG
from plint.project.findings import Edit, Finding, Fix, Place, Related, Severity
from plint.project.installation import library_file
from plint.project.names import Key, Target, listed_indicator
from plint.project.surveys import Name

_DEEPEST_REEXPORT = 5


@rule("import-conflict", Severity.WARNING, dialects=PROLOG)
def import_conflict(program: Program) -> Iterator[Finding]:
    """Two imports bring one name, or a predicate that is imported by name also has a clause.

    The system refuses whichever comes second, so the calls go to the first.

    Bad:   :- use_module(library(lists), [last/2]).
           last(_, none).
    Good:  :- use_module(library(lists), [sum_list/2]).
           last(_, none).
    """
    if not program.dialect.profile.has_swi_library:
        return
    imported: dict[tuple[str, Name], Loading] = {}
    for loading in program.inventory.loadings:
        clashes: dict[Name, Loading] = {}
        for name in _imported_names(loading):
            first = imported.setdefault((loading.module, name), loading)
            if first is not loading and _clash(program, first, loading, name):
                clashes[name] = first
        if clashes:
            yield _imported_twice(loading, clashes)
        yield from _redefined(program, loading)


def _imported_names(loading: Loading) -> list[Name]:
    """Those that it surely imports under their own names. A renamed import is only a clause that calls the original."""
    _, load, loaded, _, conditional = loading
    if conditional or load.optional or (load.goal.name == "autoload" and load.imports is None):
        return []
    if load.lists_imports:
        return [(named.name, named.arity) for named, local_name in load.imports or () if local_name == named.name]
    names = loaded.exported_names()
    return [each for each in names if load.local_name(*each) == each[0]] if load.imports else names


def _clash(program: Program, first: Loading, second: Loading, name: Name) -> bool:
    one, other = first.loaded.export(*name), second.loaded.export(*name)
    if one is None or other is None or one.key == other.key or program.predicate(Key(second.module, *name)):
        return False
    if (first.load.goal.name == "autoload") != (second.load.goal.name == "autoload"):
        return False
    homes = _home(program, one), _home(program, other)
    return None not in homes and homes[0] != homes[1]


def _home(program: Program, target: Target) -> Key | None:
    """The tables list a predicate under each library that exports it. Only the sources say which defines it."""
    for _ in range(_DEEPEST_REEXPORT):
        if target.builtin is None:
            return target.key if target.path else None
        if (path := library_file(program.system.library(target.builtin.library or ""))) is None:
            return None
        found = program.workspace.model.interfaces.of(path, program.dialect).exports.get(target.key[1:])
        if found is None or found.builtin is None:
            return found and found.key
        target = found
    return None


def _imported_twice(loading: Loading, clashes: dict[Name, Loading]) -> Finding:
    source, load, *_ = loading
    names, first = [listed_indicator(*name) for name in clashes], next(iter(clashes.values()))
    subject = f"{names[0]} is" if len(names) == 1 else f"{names[0]} and {len(names) - 1} more are"
    message = f"{subject} already imported from {first.load.specification}, so this import is refused"
    fixes: tuple[Fix, ...] = ()
    if load.imports is None and load.goal.name in ("use_module", "reexport") and load.goal.args == (load.node,):
        end = source.outer_span(load.node)[1]
        fixes = (
            Fix(
                "leave out what is imported",
                (Edit(Place(source.path, end, end, source), f", except([{', '.join(names)}])"),),
            ),
        )
    related = Related(Place.of(first.source, first.load.node), "it is imported here first")
    return Finding(Place.of(source, load.node), message, fixes, (related,))


def _redefined(program: Program, loading: Loading) -> Iterator[Finding]:
    source, load, loaded, module, _ = loading
    for name in _imported_names(loading) if load.lists_imports else ():
        predicate, target = program.predicate(Key(module, *name)), loaded.export(*name)
        if not (predicate and predicate.clauses and target) or target.key == predicate.key:
            continue
        clause = predicate.clauses[0]
        if clause.head and not clause.conditional:
            message = f"{predicate} is imported by name from {load.specification}, so it cannot also be defined here"
            related = Related(Place.of(source, load.node), "it is imported here")
            yield Finding(name_place(clause.source, clause.head), message, related=(related,))

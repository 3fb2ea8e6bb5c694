"""The rule import-not-exported."""

from __future__ import annotations

from collections.abc import Iterator

from plint.analysis.program.inventory import Loading
from plint.analysis.program.program import Program
from plint.analysis.rules.registry import rule
from plint.grammar.dialects import PROLOG
from plint.project.declarations import Indicator
from plint.project.findings import Edit, Finding, Fix, Place, Severity
from plint.project.installation import library_file
from plint.project.names import indicator
from plint.project.spelling import nearest


@rule("import-not-exported", Severity.WARNING, dialects=PROLOG)
def import_not_exported(program: Program) -> Iterator[Finding]:
    """An import list names a predicate that its module does not export.

    The system warns as it loads, and a call raises unless the module has the predicate in private. For a library, the
    installed source decides. Without one it is info, since your system may be newer than plint's tables, unless the
    name is one slip from an export.

    Bad:   :- use_module(library(lists), [lsat/2]).
    Good:  :- use_module(library(lists), [last/2]).
    """
    for loading in program.inventory.loadings:
        _, load, loaded, _, conditional = loading
        is_known = loaded.library is not None or (loaded.interface is not None and not loaded.interface.is_open)
        for named, _ in load.imports or () if is_known and not conditional and not load.optional else ():
            if loaded.export(named.name, named.arity) is None and (finding := _finding(program, loading, named)):
                yield finding


def _finding(program: Program, loading: Loading, named: Indicator) -> Finding | None:
    source, load, loaded, *_ = loading
    interfaces, exports = program.workspace.model.interfaces, loaded.exported_names()
    path = loaded.path
    if loaded.library:
        own_copy = program.inventory.outside.library_copy(loaded.library.module or "")
        path = own_copy or (library_file(loaded.library) if program.dialect.profile.has_swi_library else None)
        if path and (named.name, named.arity) in interfaces.of(path, program.dialect).exports:
            return None
    place, written = Place.of(source, named.whole), indicator(named.name, named.arity, named.nonterminal)
    message = f"{load.specification} does not export {written}"
    if path and program.workspace.model.surveys.defines(path, named.name, named.arity, program.dialect):
        return Finding(place, f"{message}, though it defines it" + ("" if loaded.library else "; export it there"))
    near = nearest(named.name, [name for name, arity in exports if arity == named.arity])
    if near and near.isidentifier():
        fix = Fix(f"write {near}", (Edit(Place.of(source, named.node), near),))
        return Finding(place, f"{message}; did you mean {near}?", (fix,))
    if others := [indicator(name, arity) for name, arity in exports if name == named.name]:
        message += f", only {' and '.join(others[:3])}"
    return Finding(place, message, severity=None if path else Severity.INFO)

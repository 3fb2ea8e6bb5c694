"""The rule undefined-predicate."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from plint.analysis.lessons import of_undefined_calls
from plint.analysis.program.goals import Call, NormalClause, name_place
from plint.analysis.program.imports import add_import, add_load
from plint.analysis.program.program import Program
from plint.analysis.program.undefined import project_names, undefined_calls
from plint.analysis.rules.registry import rule
from plint.grammar.dialects import EVERY_DIALECT
from plint.grammar.syntax import Atom, Variable
from plint.project.findings import Edit, Finding, Fix, Related, Severity
from plint.project.names import Key, indicator
from plint.project.spelling import nearest

if TYPE_CHECKING:
    from plint.datalog.program import DatalogProgram
    from plint.datalog.souffle.program import SouffleProgram

# Looking for a near name is the costly part, and a file with more than this has another trouble.
_MOST_ADVISED = 50
# XPCE autoloads these, and not every installation has it.
_GRAPHICAL = frozenset(
    {"gtrace", "gdebug", "gspy", "guitracer", "gxref", "emacs", "manpce", "pce_dispatch", "send", "new"}
    | {"start_emacs", "prolog_ide", "pce_image_directory", "send_list", "in_pce_thread", "in_pce_thread_sync"}
)
_READERS = ("read", "csv_read", "fast_read", "term_to_atom", "term_string", "atom_to_term", "phrase_from")
_Calls = Sequence[tuple[NormalClause, Call]]


def _in_datalog(program: DatalogProgram) -> Iterable[Finding]:
    from plint.datalog.checks.purity import undefined_relations

    return undefined_relations(program)


def _in_souffle(program: SouffleProgram) -> Iterable[Finding]:
    from plint.datalog.souffle.empty_relations import empty_relations

    return empty_relations(program.checked)


@rule(
    "undefined-predicate",
    Severity.WARNING,
    dialects=EVERY_DIALECT,
    datalog=_in_datalog,
    souffle=_in_souffle,
)
def undefined_predicate(program: Program) -> Iterator[Finding]:
    """Nothing defines, asserts, imports or autoloads a predicate that is called.

    The call raises an existence error. The finding offers the near name, the other arity or the import. It is info if
    a file beside this one defines the predicate. Where an unknown import or foreign code might define it, the file
    is `partly-checked` instead. In textbook Datalog such a relation is an input, and is info unless a near name exists.
    In Soufflé it is a relation that a rule reads, and that has no facts, no rules and no `.input`.

    Bad:   owns(kim, car).
           owner(P) :- owns(P).
    Good:  owns(kim, car).
           owner(P) :- owns(P, _).
    """
    reported = [each for each in program.derived(undefined_calls) if each.gap is None]
    for count, (key, calls, _, is_doubtful) in enumerate(reported):
        if program.owns(key.module):
            yield _finding(program, key, calls, count < _MOST_ADVISED)
        else:
            yield _in_other_module(program, key, calls, is_doubtful)


def _in_other_module(program: Program, key: Key, calls: _Calls, is_doubtful: bool) -> Finding:
    finding = _plain(calls, f"{key.module}:{calls[0][1]} is not defined")
    path, library = program.inventory.outside.file_of(key.module), program.system.library_of_module(key.module)
    home = program.of_project_file(path) if path else None
    known = [*home.derived(project_names)] if home else [*library.exports] if library else []
    if others := [indicator(name, arity) for name, arity in known if name == key.name]:
        finding = replace(finding, message=f"{finding.message}, but {_are(others)}")
    elif near := nearest(key.name, [name for name, arity in known if arity == key.arity]):
        return _respelt(finding, calls, near)
    return replace(finding, severity=Severity.INFO) if is_doubtful else finding


def _plain(calls: _Calls, message: str) -> Finding:
    first, *others = [name_place(call.source, call.node) for _, call in calls[:20]]
    return Finding(first, message, related=tuple(Related(place, "it is called here too") for place in others))


def _are(indicators: list[str]) -> str:
    return f"{' and '.join(indicators[:3])} {'are' if indicators[1:] else 'is'}"


def _respelt(finding: Finding, calls: _Calls, near: str) -> Finding:
    places = dict.fromkeys(name_place(call.source, call.node) for _, call in calls)
    fixes = (Fix(f"write {near}", tuple(Edit(place, near) for place in places)),) if near.isidentifier() else ()
    return replace(finding, message=f"{finding.message}; did you mean {near}?", fixes=fixes)


def _finding(program: Program, key: Key, calls: _Calls, is_advised: bool) -> Finding:
    finding = _plain(calls, f"{calls[0][1]} is not defined")
    if program.inventory.autoload not in (None, "true") and (autoloaded := program.system.autoloaded(*key[1:])):
        fix = Fix(
            f"import library({autoloaded.library})",
            (add_import(program.files[finding.place.path], autoloaded.library or ""),),
        )
        return replace(finding, message=f"{finding.message}, since autoloading is off", fixes=(fix,))
    if (
        (key.name in _GRAPHICAL or (key.name == "get" and key.arity > 2))
        and program.dialect.profile.has_swi_library
        and not _has_other_arity(program, key)
    ):
        return replace(
            finding, message=f"{finding.message} unless the graphical tools are installed", severity=Severity.INFO
        )
    if is_advised:
        if sibling := _from_a_sibling(program, key, finding):
            return sibling
        advised = _advised(program, key, calls, finding)
        has_near_name = advised is not None and bool(advised.fixes)
        if lesson := of_undefined_calls(program, [call for _, call in calls], has_near_name):
            return replace(finding, message=lesson.message, fixes=lesson.fixes, severity=lesson.severity)
        if advised:
            return advised
    return replace(finding, severity=Severity.INFO) if _is_doubtful(program, key, calls, finding) else finding


def _has_other_arity(program: Program, key: Key) -> bool:
    return any(each.name == key.name for each in program.predicates)


def _is_doubtful(program: Program, key: Key, calls: _Calls, finding: Finding) -> bool:
    """A test file that loads nothing is run with some program, and a term that is asserted may be any clause."""
    is_bare_test = (
        finding.place.path.endswith(".plt") and len(program.files) == 1 and program.root == finding.place.path
    )
    return is_bare_test or (program.derived(_asserts_unseen_terms) and _may_be_asserted(program, key, calls))


def _may_be_asserted(program: Program, key: Key, calls: _Calls) -> bool:
    """A module asserts only terms that the project spells, unless it reads them or builds their names."""
    builtins = [call for clause in program.clauses for call in clause.calls if call.builtin]
    if program.module is None or any(call.name.startswith(_READERS) for call in builtins):
        return True
    joined = [call.args[:2] for call in builtins if call.name == "atom_concat"]
    if any(all(each.name in key.name for each in parts if type(each) is Atom) for parts in joined):
        return True
    elsewhere = set(program.workspace.model.catalogue.containing(program.root, key.name)) - program.files.keys()
    return bool(elsewhere) or sum(parsed.text.count(key.name) for parsed in program.files.values()) > len(calls)


def _from_a_sibling(program: Program, key: Key, finding: Finding) -> Finding | None:
    path = finding.place.path
    for sibling, survey in program.workspace.siblings(path, key.name, key.arity):
        if any(
            each.loaded.library and each.loaded.library.module == survey.module for each in program.inventory.loadings
        ):
            return replace(
                finding, message=f"{finding.message} in every build of {survey.module}", severity=Severity.INFO
            )
        if sibling not in program.files:
            from plint.grammar.writer import quote_atom

            file = os.path.basename(sibling)
            goal = f"{'use_module' if survey.module else 'ensure_loaded'}({quote_atom(file.removesuffix('.pl'))})"
            goal = (
                goal
                if program.dialect.profile.has_swi_library
                else f"{program.dialect.profile.load_directive}({quote_atom(file)})"
            )
            message = f"{finding.message} here; {file} has it, and is not loaded"
            fix = Fix(f"load {file}", (add_load(program.files[path], goal),))
            return replace(finding, message=message, fixes=(fix,), severity=None if survey.module else Severity.INFO)
    return None


def _advised(program: Program, key: Key, calls: _Calls, finding: Finding) -> Finding | None:
    system, call = program.system, calls[0][1]
    own = [each for each in program.predicates if each.key != key]
    if others := [str(each) for each in own if each.name == key.name]:
        return replace(finding, message=f"{finding.message}, but {_are(others)}")
    known = program.derived(project_names)
    if others := [indicator(name, arity) for name, arity in known if name == key.name and arity != key.arity]:
        return replace(finding, message=f"{finding.message}, but {_are(others)}")
    caller = call.caller[1:] if call.caller else None
    near = nearest(key.name, [name for name, arity in known if arity == key.arity and (name, arity) != caller])
    near = near or nearest(key.name, [call.caller.name] if call.caller and call.caller.arity == key.arity else [])
    libraries = [name for name in system.exporters(key.name, key.arity) if not name.startswith("dialect/")]
    if libraries and not near:
        fix = Fix(f"import library({libraries[0]})", (add_import(program.files[finding.place.path], libraries[0]),))
        return replace(finding, message=f"{finding.message}; library({libraries[0]}) has it", fixes=(fix,))
    if not near and (arities := [each for each in system.arities.get(key.name, ()) if each != key.arity]):
        return replace(
            finding, message=f"{finding.message}, but {_are([indicator(key.name, each) for each in sorted(arities)])}"
        )
    # The project's own name is likelier than the system's, even if it takes other arguments.
    near = near or nearest(key.name, [name for name, _ in known], slips=1)
    near = near or nearest(key.name, [name for name, arities in system.arities.items() if key.arity in arities])
    return _respelt(finding, calls, near) if near and near.isidentifier() else None


def _asserts_unseen_terms(program: Program) -> bool:
    return any(
        call.name in ("assert", "asserta", "assertz") and call.builtin is not None and type(call.args[0]) is Variable
        for clause in program.clauses
        for call in clause.calls
    )

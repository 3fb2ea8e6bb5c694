"""The rule undefined-predicate."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from plint.analysis.inference.entries import expects_error
from plint.analysis.program.goals import Call, NormalClause, Role, name_place
from plint.analysis.program.imports import add_import, add_load
from plint.analysis.program.paths import is_caught
from plint.analysis.program.program import Program
from plint.analysis.rules.registry import rule
from plint.grammar.dialects import PROLOG, Dialect
from plint.grammar.syntax import Variable
from plint.project.findings import Edit, Finding, Fix, Related, Severity
from plint.project.names import Key, Origin, indicator
from plint.project.outline import Kind
from plint.project.spelling import nearest

if TYPE_CHECKING:
    from plint.datalog.program import DatalogProgram

# Looking for a near name is the costly part, and a file with more than this has another trouble.
_MOST_ADVISED = 50
# XPCE autoloads these, and not every installation has it.
_GRAPHICAL = frozenset(
    {"gtrace", "gdebug", "gspy", "guitracer", "gxref", "emacs", "manpce", "pce_dispatch", "send", "new"}
)
_Calls = Sequence[tuple[NormalClause, Call]]


def _in_datalog(program: DatalogProgram) -> Iterable[Finding]:
    from plint.datalog.purity import undefined_relations

    return undefined_relations(program)


@rule(
    "undefined-predicate",
    Severity.WARNING,
    dialects=PROLOG | {Dialect.DATALOG},
    datalog=_in_datalog,
)
def undefined_predicate(program: Program) -> Iterator[Finding]:
    """Nothing defines, asserts, imports or autoloads a predicate that is called.

    The call raises an existence error. The finding offers the near name, the other arity or the import. It is info if
    a file beside this one defines the predicate, and quiet where an unknown import, a foreign library or term
    expansion might. In textbook Datalog such a relation is an input, and is info unless a near name exists.

    Bad:   owns(kim, car).
           owner(P) :- owns(P).
    Good:  owns(kim, car).
           owner(P) :- owns(P, _).
    """
    undefined = {
        key: calls for key, calls in program.calls_by_key.items() if calls[0][1].target.origin is Origin.UNDEFINED
    }
    count = 0
    for key, calls in undefined.items():
        by_path: dict[str, list[tuple[NormalClause, Call]]] = {}
        for clause, call in calls if not _may_be_defined(program, key) else ():
            if not _is_excused(program, clause, call):
                by_path.setdefault(clause.source.path, []).append((clause, call))
        for path, own in by_path.items():
            if all(
                each.resolve(each.module_of(path), *key[1:]).origin is Origin.UNDEFINED
                for each in map(program.of_file, program.workspace.other_roots(path))
            ):
                count += 1
                yield _finding(program, key, own, count <= _MOST_ADVISED)


def _may_be_defined(program: Program, key: Key) -> bool:
    if program.may_define_more(key.module) or program.configuration.knows(key.name, key.arity):
        return True
    expansions = program.inventory.expansions
    if expansions.any_goal or (key.name, key.arity) in expansions.goals:
        return True
    return not {key.name, None}.isdisjoint(program.derived(_vouched_for))


def _vouched_for(program: Program) -> set[str | None]:
    """Names whose clauses are broken, or that are asked about before use. None if unknown predicates just fail."""
    names: set[str | None] = {clause.intended_name or "" for clause, _ in program.inventory.broken}
    for clause in program.clauses:
        names.update(each.target.key.name for each in clause.mentions if each.role is Role.INSPECT)
        if clause.key is None and re.search(r"set_prolog_flag\(\s*(\w+:)?unknown\s*,\s*fail", clause.source.text):
            names.add(None)
    return names


def _is_excused(program: Program, clause: NormalClause, call: Call) -> bool:
    if call.presumed or clause.conditional or expects_error(clause) or is_caught(clause, call):
        return True
    loadings = program.inventory.loadings if clause.kind is Kind.DIRECTIVE and call.within is None else ()
    return any(each.loaded.library is not None and each.loaded.library.expands for each in loadings)


def _finding(program: Program, key: Key, calls: _Calls, is_advised: bool) -> Finding:
    clause, call = calls[0]
    related = tuple(Related(name_place(each.source, each.node), "it is called here too") for _, each in calls[1:20])
    finding = Finding(name_place(clause.source, call.node), f"{call} is not defined", related=related)
    if key.name in _GRAPHICAL and program.dialect is Dialect.SWI and not _has_other_arity(program, key):
        return replace(
            finding, message=f"{finding.message} unless the graphical tools are installed", severity=Severity.INFO
        )
    if is_advised and (advised := _from_a_sibling(program, key, finding) or _advised(program, key, calls, finding)):
        return advised
    return replace(finding, severity=Severity.INFO) if _is_doubtful(program, finding) else finding


def _has_other_arity(program: Program, key: Key) -> bool:
    return any(each.name == key.name for each in program.predicates)


def _is_doubtful(program: Program, finding: Finding) -> bool:
    """A test file that loads nothing is run with some program, and a term that is asserted may be any clause."""
    is_bare_test = (
        finding.place.path.endswith(".plt") and len(program.files) == 1 and program.root == finding.place.path
    )
    return is_bare_test or program.derived(_asserts_unseen_terms)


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
            goal = goal if program.dialect is Dialect.SWI else f"include({quote_atom(file)})"
            message = f"{finding.message} here; {file} has it, and is not loaded"
            fix = Fix(f"load {file}", (add_load(program.files[path], goal),))
            return replace(finding, message=message, fixes=(fix,), severity=None if survey.module else Severity.INFO)
    return None


def _advised(program: Program, key: Key, calls: _Calls, finding: Finding) -> Finding | None:
    system, call = program.system, calls[0][1]
    own = [each for each in program.predicates if each.key != key]
    if others := [str(each) for each in own if each.name == key.name]:
        return replace(
            finding, message=f"{finding.message}, but {' and '.join(others[:3])} {'are' if others[1:] else 'is'}"
        )
    near = nearest(key.name, [each.name for each in own if each.arity == key.arity and each.key != call.caller])
    near = near or nearest(key.name, [call.caller.name] if call.caller and call.caller.arity == key.arity else [])
    libraries = [name for name in system.exporters(key.name, key.arity) if not name.startswith("dialect/")]
    if libraries and not near:
        fix = Fix(f"import library({libraries[0]})", (add_import(program.files[finding.place.path], libraries[0]),))
        return replace(finding, message=f"{finding.message}; library({libraries[0]}) has it", fixes=(fix,))
    if not near and (arities := system.arities.get(key.name)):
        known = " and ".join(indicator(key.name, arity) for arity in sorted(arities)[:3])
        return replace(finding, message=f"{finding.message}, but {known} {'are' if arities[1:] else 'is'}")
    near = near or nearest(key.name, [name for name, arities in system.arities.items() if key.arity in arities])
    if near is None or not near.isidentifier():
        return None
    fix = Fix(f"write {near}", tuple(Edit(name_place(each.source, each.node), near) for _, each in calls))
    return replace(finding, message=f"{finding.message}; did you mean {near}?", fixes=(fix,))


def _asserts_unseen_terms(program: Program) -> bool:
    return any(
        call.name in ("assert", "asserta", "assertz") and call.builtin is not None and type(call.args[0]) is Variable
        for clause in program.clauses
        for call in clause.calls
    )

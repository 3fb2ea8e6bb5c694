"""The calls that nothing is seen to define: those that are surely undefined, and those that a gap may account for."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from plint.analysis.program.branches import for_other_systems
from plint.analysis.program.call_graph import definition
from plint.analysis.program.gaps import LIST_THE_NAMES, Gap
from plint.analysis.program.goal_expansion import expanded_goals
from plint.analysis.program.goals import Call, NormalClause, Role
from plint.analysis.program.inventory import USER
from plint.analysis.program.paths import catches_around
from plint.analysis.program.program import Program
from plint.analysis.program.unit_tests import expected_errors
from plint.grammar.syntax import Atom, Compound, Node, Variable
from plint.project.expansions import Outcome
from plint.project.installation import library_file
from plint.project.names import Key, Origin
from plint.project.outline import Kind
from plint.project.spelling import nearest

# A shorter name is one slip from some built-in more often than not.
_SHORTEST_SYSTEM_NAME = 6
_MOST_COMPARED = 50
# A name that is written the same way more often than this is meant.
_MOST_SLIPS = 2
_GENERATES = re.compile(r"foreign|:- *(?:include|record|persistent|chr_constraint)\b|term_expansion")
_ASKS_FOR_THE_SYSTEM = re.compile(r"current_prolog_flag\((?:windows|apple), *true\)")
_FAILS_IF_UNKNOWN = re.compile(r"set_prolog_flag\(\s*(\w+:)?unknown\s*,\s*fail")

Calls = list[tuple[NormalClause, Call]]


class Undefined(NamedTuple):
    """The calls of one name in one file."""

    key: Key
    calls: Calls
    # What may define it after all.
    gap: Gap | None = None
    # It is a library's, which is known only from a table that may be older than the user's system.
    is_doubtful: bool = False


def undefined_calls(program: Program) -> list[Undefined]:
    groups: dict[tuple[Key, str, Gap | None], Calls] = {}
    for clause, call, gap in _suspects(program):
        if not _is_excused(program, clause, call):
            if clause.conditional and gap is None and clause.source in program.derived(for_other_systems):
                gap = Gap("an `:- if` depends on the system that loads it", LIST_THE_NAMES, call.place)
                gap = next(
                    (each for key, _, each in groups if key == call.key and each and each.cause == gap.cause), gap
                )
            groups.setdefault((call.key, clause.source.path, gap), []).append((clause, call))
    found: list[Undefined] = []
    for (key, path, gap), calls in groups.items():
        is_doubtful = False
        if calls[0][1].target.origin is Origin.IMPORTED:
            if (lacks := program.fact(_other_module_lacks, key)) is False:
                continue
            is_doubtful = lacks is None
        elif any(
            each.resolve(each.module_of(path), *key[1:]).origin is not Origin.UNDEFINED
            for each in map(program.of_file, program.workspace.other_roots(path))
        ):
            continue
        elif gap is None and (gaps := [each for each in program.gaps(key.module) if each.may_define(key.name)]):
            may_be_slip = len(calls) <= _MOST_SLIPS and len(found) < _MOST_COMPARED
            gap = None if may_be_slip and all(each.is_import for each in gaps) and _is_slip(program, key) else gaps[0]
        found.append(Undefined(key, calls, gap, is_doubtful))
    return found


def _suspects(program: Program) -> Iterator[tuple[NormalClause, Call, Gap | None]]:
    expanded = program.derived(expanded_goals)
    written = (
        each for key, callers in program.calls_by_key.items() if _is_suspect(program, callers[0][1]) for each in callers
    )
    for clause, call in written:
        match expanded.get(call, Outcome.UNCHANGED):
            case Outcome.UNCHANGED:
                yield clause, call, None
            case Outcome.UNKNOWN:
                yield (
                    clause,
                    call,
                    Gap("the expansion of a goal raises, loops or leaves the sandbox", LIST_THE_NAMES, None),
                )
            case NormalClause() as made:
                for each in _spelt(program, made.calls, call.name):
                    yield clause, each, None
    for clause in program.clauses:
        if clause.callbacks:
            yield from ((clause, each, None) for each in _spelt(program, clause.callbacks))
    for clauses in program.indirect_clauses.values():
        for clause in clauses:
            yield from ((clause, each, None) for each in _spelt(program, clause.calls + clause.callbacks))


def _spelt(program: Program, calls: tuple[Call, ...], expanded: str | None = None) -> Iterator[Call]:
    """A hook may define the predicates that it adds calls of, and may rewrite a goal more than once."""
    expansions = program.inventory.expansions
    for call in calls:
        is_spelt_suspect = _is_suspect(program, call) and call.node.end > call.node.start
        if is_spelt_suspect and (call.name == expanded or not expansions.may_rewrite_goal(call.name, len(call.args))):
            yield call


def _is_suspect(program: Program, call: Call) -> bool:
    """It is undefined, or it names another module that is not seen to have it."""
    target = call.target
    if target.origin is Origin.IMPORTED and target.path is None:
        is_qualified = call.key.module == call.module and not program.owns(call.module)
        return is_qualified and call.module not in (USER, "system") and not call.name.startswith("$")
    return target.origin is Origin.UNDEFINED


def _is_excused(program: Program, clause: NormalClause, call: Call) -> bool:
    if call.presumed or _is_error_handled(clause, call):
        return True
    if call.within is not None and _may_be_given_more(program, clause, call):
        return True
    # `call(Dict.key)` calls the value.
    if call.name == "." and call.within is not None:
        return True
    # The tables were made on Linux, and other systems have built-ins of their own.
    if call.name.startswith(("win", "apple_")) and _ASKS_FOR_THE_SYSTEM.search(clause.source.text):
        return True
    if program.configuration.knows(call.name, len(call.args)):
        return True
    if not {call.name, None}.isdisjoint(program.derived(_vouched_for)):
        return True
    loadings = program.inventory.loadings if clause.kind is Kind.DIRECTIVE and call.within is None else ()
    return any(each.loaded.library is not None and each.loaded.library.expands for each in loadings)


def _is_error_handled(clause: NormalClause, call: Call) -> bool:
    """Whether a test expects the existence error, or a `catch/3` around the call takes it."""
    catches = catches_around(clause, call)
    if any(each.builtin is None or len(each.args) != 3 for each in catches):
        return True
    return any(map(_takes_existence_error, [*expected_errors(clause), *[each.args[1] for each in catches]]))


def _takes_existence_error(ball: Node) -> bool:
    match ball:
        case Variable() | Compound("error", (Variable(), _)):
            return True
        case Compound("error", (Compound("existence_error", (Variable() | Atom("procedure"), *_)), _)):
            return True
    return False


def _may_be_given_more(program: Program, clause: NormalClause, call: Call) -> bool:
    """A closure may be called with other arguments than the declaration of the project's meta-predicate says."""
    if call.name not in program.derived(_bare_names):
        return False
    for outer in (*clause.calls, *clause.callbacks):
        index = next((each.index for each in outer.inner if each.goal is call), None)
        if index is not None and outer.builtin is None and outer.target.meta:
            defined = definition(program, outer)
            clauses = defined.predicate.clauses if defined else ()
            return not any(_calls_argument(each, index, outer.target.meta[index]) for each in clauses)
    return False


def _calls_argument(clause: NormalClause, index: int, specifier: str) -> bool:
    """Whether it calls the argument as the specifier says, and does not just hand it to another declaration."""
    is_handed_on = any(call.builtin is None and call.inner for call in clause.calls)
    return (index, specifier) in clause.called_arguments and not is_handed_on


def _vouched_for(program: Program) -> set[str | None]:
    """Names whose clauses are broken, that a hook asserts, or that are asked about before use.

    None if unknown predicates just fail.
    """
    names: set[str | None] = {clause.intended_name or "" for clause, _ in program.inventory.broken}
    if program.inventory.has_run_hooks:
        names |= program.inventory.expander.names_asserted(program.inventory.expansions.term_hooks)
    for clause in [*program.clauses, *(each for clauses in program.indirect_clauses.values() for each in clauses)]:
        names.update(each.target.key.name for each in clause.mentions if each.role is Role.INSPECT)
        if clause.key is None and _FAILS_IF_UNKNOWN.search(clause.source.text):
            names.add(None)
    return names


def _is_slip(program: Program, key: Key) -> bool:
    """Whether it is a known name with another arity, or one slip from a known one."""
    known = program.derived(project_names)
    if key.name in program.derived(_bare_names):
        return True
    alike = [name for name, arity in known if arity == key.arity]
    if len(key.name) >= _SHORTEST_SYSTEM_NAME:
        alike += [name for name, arities in program.system.arities.items() if key.arity in arities]
    return nearest(key.name, alike, slips=1) is not None


def _bare_names(program: Program) -> set[str]:
    return {name for name, _ in program.derived(project_names)}


def project_names(program: Program) -> dict[tuple[str, int], None]:
    """The predicates of the project that the program defines or imports, its own first."""
    names = dict.fromkeys((each.name, each.arity) for each in program.predicates)
    for _, load, loaded, *_ in program.inventory.loadings:
        if load.lists_imports and loaded.interface:
            names |= {(local_name, named.arity): None for named, local_name in load.imports or ()}
        elif loaded.interface:
            exports = loaded.interface.exports
            names |= dict.fromkeys([each for each in exports if load.local_name(*each)] if load.imports else exports)
    return names


def _other_module_lacks(program: Program, key: Key) -> bool | None:
    """Whether a call of `module:name` raises. None for a library whose source is not installed."""
    outside, library = program.inventory.outside, program.system.library_of_module(key.module)
    if path := outside.file_of(key.module):
        # Foreign code can put its predicates in any module.
        home = None if outside.has_foreign_entry() else program.of_project_file(path)
        if home is None or home.resolve(*key).origin is not Origin.UNDEFINED or home.may_define(key):
            return False
        return key.name not in home.derived(_vouched_for) and not home.inventory.expansions.may_rewrite_goal(*key[1:])
    if library is None or outside.added_anywhere(key):
        return False
    return library_lacks(program, library_file(library), key.name, key.arity)


def library_lacks(program: Program, source: str | None, name: str, arity: int) -> bool | None:
    """Whether the installed source of a library neither defines nor imports a predicate. None if there is none."""
    text = program.workspace.files.text(source) if source else None
    if source is None or text is None:
        return None
    interfaces = program.workspace.model.interfaces
    if _GENERATES.search(text) or re.search(
        rf"(?<!\w){re.escape(name)}\s*[(/]|^{re.escape(name)}\b", text, re.MULTILINE
    ):
        return False
    contents = interfaces.contents(source, program.dialect)
    is_open = any(loaded.hides_names(load) for load, loaded in contents.loads)
    return not is_open and interfaces.meaning(contents, name, arity, program.dialect) is None

"""The rule unused-import."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from functools import lru_cache

from plint.analysis.program.goal_expansion import expanded_goals
from plint.analysis.program.goals import NormalClause
from plint.analysis.program.program import Program
from plint.analysis.rules.registry import rule
from plint.grammar.clauses import Clause
from plint.grammar.dialects import PROLOG
from plint.grammar.syntax import Node, list_parts
from plint.project.declarations import Load
from plint.project.findings import Edit, Finding, Fix, Place, Severity
from plint.project.sandbox import names_in

_WORD = re.compile(r"\w+")
_NAME_BUILDERS = {"atom_concat", "atomic_list_concat", "atom_string", "atom_codes", "term_to_atom", "term_string"}


@rule("unused-import", Severity.INFO, dialects=PROLOG)
def unused_import(program: Program) -> Iterator[Finding]:
    """A module imports a predicate, or a whole module, that it never names.

    A module that brings operators or rewrites clauses is taken to be loaded for that. Removing a name is a safe fix
    unless the module builds goals from text, or expands terms.

    Bad:   :- module(shapes, [area/2]).
           :- use_module(library(lists), [last/2]).
           area(square(S), A) :- A is S * S.
    Good:  :- module(shapes, [area/2]).
           area(square(S), A) :- A is S * S.
    """
    for source, load, loaded, _, _ in program.inventory.loadings if program.module else ():
        if load.goal.name not in ("use_module", "autoload") or load.optional or load.excepting:
            continue
        for item in load.imports or ():
            if not _is_named(program, [item.local_name]) and not _is_named_elsewhere(program, item.local_name):
                place, message = (
                    Place.of(source, item.indicator.whole),
                    f"{item.local_name} is imported, and never used",
                )
                yield Finding(place, message, (_removal(program, source, load, item.indicator.whole),))
        expands = loaded.library.expands if loaded.library else loaded.interface and loaded.interface.hook_files
        names = loaded.exported_names() if load.imports is None and not expands and not loaded.operators else []
        if names and not _is_named(program, (name for name, _ in names)):
            yield Finding(Place.of(source, load.node), f"nothing that {load.specification} exports is used")


def _is_named(program: Program, names: Iterable[str]) -> bool:
    """Whether one of them stands in a clause, or else in a comment, where the queries and documentation are."""
    wanted = set(names)
    # The cheapest to gather comes first, and settles most imports.
    return any(not wanted.isdisjoint(program.derived(gather)) for gather in (_called_names, _used_names, _commented))


def _called_names(program: Program) -> set[str]:
    return {call.name for clause in program.clauses for call in clause.calls}


def _used_names(program: Program) -> set[str]:
    """Those outside the import lists, with the predicates that are called by what expansion made."""
    loads = {
        each.source for each in program.inventory.loadings if each.source.text[0] == ":" and not each.load.optional
    }
    used = set().union(*program.facts(_names_in, [clause for clause in program.clauses if clause.source not in loads]))
    for source, made in program.indirect_clauses.items():
        used.update(_WORD.findall(source.text), [call.name for each in made for call in each.calls + each.callbacks])
    for source in (*program.inventory.unexpanded, *(each for each, _ in program.inventory.broken)):
        used.update(_WORD.findall(source.text))
    for made_goal in program.derived(expanded_goals).values():
        used.update([call.name for call in made_goal.calls] if isinstance(made_goal, NormalClause) else ())
    return used | program.derived(_called_names)


def _names_in(_: Program, clause: NormalClause) -> set[str]:
    """The words of its text, and its atoms and functors however they are spelt, as in `{X}`."""
    source = clause.source
    names = names_in(source.term) if source.term else set()
    if "'" in source.text or '"' in source.text:
        names.update(_WORD.findall(source.text))
    for call in clause.callbacks:
        names.add(call.name)
    return names


def _commented(program: Program) -> frozenset[str]:
    return _words_of("\n".join([each.text for parsed in program.files.values() for each in parsed.comments]))


@lru_cache(maxsize=2)
def _words_of(text: str) -> frozenset[str]:
    return frozenset(_WORD.findall(text))


def _is_named_elsewhere(program: Program, name: str) -> bool:
    """Another module can reach an import, as `module:name`."""
    return bool(program.workspace.model.catalogue.qualifying(program.root, program.module or "", name))


def _may_call_anything(program: Program) -> bool:
    """Whether the name of a goal may be put together while the program loads or runs."""
    names = program.derived(_used_names)
    builds_goals = names & _NAME_BUILDERS and names & {"call", "=.."}
    return bool(builds_goals or program.inventory.broken or names & {"term_expansion", "goal_expansion"})


def _removal(program: Program, source: Clause, load: Load, item: Node) -> Fix:
    """The module is still loaded, for whatever else it does."""
    items = list_parts(load.goal.args[1])[0]
    index, (start, end) = items.index(item), source.outer_span(item)
    if index + 1 < len(items):
        end = source.outer_span(items[index + 1])[0]
    elif index:
        start = source.outer_span(items[index - 1])[1]
    has_comment = any(start <= each.start < end for each in source.comments)
    return Fix(
        "remove it from the list",
        () if has_comment else (Edit(Place(source.path, start, end, source), ""),),
        safe=not program.derived(_may_call_anything),
    )

"""The rule unused-import."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from plint.analysis.program.program import Program
from plint.analysis.program.references import occurrences_in
from plint.analysis.rules.registry import rule
from plint.grammar.clauses import Clause
from plint.grammar.dialects import PROLOG
from plint.grammar.syntax import Atom, Compound, Node, list_parts, subterms
from plint.project.declarations import Load
from plint.project.findings import Edit, Finding, Fix, Place, Severity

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
    texts = [parsed.text for parsed in program.files.values()]

    def is_named(name: str, source: Clause) -> bool:
        # The text has the queries and documentation too. The terms have a name however it is spelt, as in `{X}`.
        if any(text.find(name) != text.rfind(name) or (name in text and name not in source.text) for text in texts):
            return True
        return program.derived(_clause_counts)[name] > (name in program.fact(_names_in, source))

    for source, load, loaded, _, _ in program.inventory.loadings if program.module else ():
        if load.goal.name not in ("use_module", "autoload") or load.optional or load.excepting:
            continue
        for item in load.imports or ():
            if not is_named(item.local_name, source) and not _is_named_elsewhere(program, item.local_name):
                place, message = (
                    Place.of(source, item.indicator.whole),
                    f"{item.local_name} is imported, and never used",
                )
                yield Finding(place, message, (_removal(program, source, load, item.indicator.whole),))
        expands = loaded.library.expands if loaded.library else loaded.interface and loaded.interface.hook_files
        names = loaded.exported_names() if load.imports is None and not expands and not loaded.operators else []
        if names and not any(is_named(name, source) for name, _ in names):
            yield Finding(Place.of(source, load.node), f"nothing that {load.specification} exports is used")


def _clause_counts(program: Program) -> Counter[str]:
    """In how many clauses each name stands."""
    clauses = (clause for parsed in program.files.values() for clause in parsed.clauses)
    return Counter(name for clause in clauses for name in program.fact(_names_in, clause))


def _names_in(program: Program, source: Clause) -> frozenset[str]:
    """Its atoms and functors, and the predicates that are called by what it expands to."""
    if source.term is None:
        return frozenset()
    written = (node.name for node in subterms(source.term) if isinstance(node, Atom | Compound))
    return frozenset((*written, *(each.symbol.key.name for each in occurrences_in(program, source))))


def _is_named_elsewhere(program: Program, name: str) -> bool:
    """Another module can reach an import, as `module:name`."""
    return bool(program.workspace.model.catalogue.containing(program.root, f"{program.module}:{name}"))


def _may_call_anything(program: Program) -> bool:
    """Whether the name of a goal may be put together while the program loads or runs."""
    names = program.derived(_clause_counts).keys()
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

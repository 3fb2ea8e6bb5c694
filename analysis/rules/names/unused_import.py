"""The rule unused-import."""

from __future__ import annotations

from collections.abc import Iterator

from plint.analysis.program.program import Program
from plint.analysis.rules.registry import rule
from plint.grammar.clauses import Clause
from plint.grammar.dialects import PROLOG
from plint.grammar.syntax import Node, list_parts
from plint.project.declarations import Load
from plint.project.findings import Edit, Finding, Fix, Place, Severity


@rule("unused-import", Severity.INFO, dialects=PROLOG)
def unused_import(program: Program) -> Iterator[Finding]:
    """A module imports a predicate, or a whole module, that it never names.

    A module that brings operators or rewrites clauses is taken to be loaded for that.

    Bad:   :- module(shapes, [area/2]).
           :- use_module(library(lists), [last/2]).
           area(square(S), A) :- A is S * S.
    Good:  :- module(shapes, [area/2]).
           area(square(S), A) :- A is S * S.
    """
    texts = [parsed.text for parsed in program.files.values()]

    def is_named(name: str, source: Clause) -> bool:
        return any(text.find(name) != text.rfind(name) or (name in text and name not in source.text) for text in texts)

    for source, load, loaded, _, _ in program.inventory.loadings if program.module else ():
        if load.goal.name not in ("use_module", "autoload") or load.optional or load.excepting:
            continue
        for item in load.imports or ():
            if not is_named(item.local_name, source):
                place, message = (
                    Place.of(source, item.indicator.whole),
                    f"{item.local_name} is imported, and never used",
                )
                yield Finding(place, message, (_removal(source, load, item.indicator.whole),))
        expands = loaded.library.expands if loaded.library else loaded.interface and loaded.interface.hook_files
        names = loaded.exported_names() if load.imports is None and not expands and not loaded.operators else []
        if names and not any(is_named(name, source) for name, _ in names):
            yield Finding(Place.of(source, load.node), f"nothing that {load.specification} exports is used")


def _removal(source: Clause, load: Load, item: Node) -> Fix:
    """The module is still loaded, for whatever else it does."""
    items = list_parts(load.goal.args[1])[0]
    index, (start, end) = items.index(item), source.outer_span(item)
    if index + 1 < len(items):
        end = source.outer_span(items[index + 1])[0]
    elif index:
        start = source.outer_span(items[index - 1])[1]
    has_comment = any(start <= each.start < end for each in source.comments)
    return Fix(
        "remove it from the list", () if has_comment else (Edit(Place(source.path, start, end, source), ""),), safe=True
    )

"""The rule unused-import."""

from __future__ import annotations

from collections.abc import Iterator

from plint.analysis.facts.program import Program
from plint.analysis.findings import Finding, Place, Severity
from plint.analysis.rules.registry import rule
from plint.grammar.clauses import Clause
from plint.grammar.dialects import PROLOG


@rule("unused-import", Severity.INFO, dialects=PROLOG, section="Syntax and names")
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
                yield Finding(Place.of(source, item.indicator.whole), f"{item.local_name} is imported, and never used")
        expands = loaded.library.expands if loaded.library else loaded.interface and loaded.interface.expansions
        names = loaded.exported_names() if load.imports is None and not expands and not loaded.operators else []
        if names and not any(is_named(name, source) for name, _ in names):
            yield Finding(Place.of(source, load.node), f"nothing that {load.specification} exports is used")

"""The rule implicit-import."""

from __future__ import annotations

from collections.abc import Iterator

from plint.analysis.program.goals import Call, name_place
from plint.analysis.program.imports import add_load
from plint.analysis.program.inventory import USER
from plint.analysis.program.program import Program
from plint.analysis.rules.registry import rule
from plint.grammar.dialects import PROLOG
from plint.project.findings import Finding, Fix, Severity
from plint.project.names import Key, Origin, listed_indicator


@rule("implicit-import", Severity.WARNING, dialects=PROLOG, opt_in=True)
def implicit_import(program: Program) -> Iterator[Finding]:
    """A call relies on autoloading, or on what its module inherits from `user`.

    It stops working when autoloading is turned off, or when the module is loaded from another entry file.

    Bad:   :- module(stack, [top/2]).
           top(Stack, X) :- last(Stack, X).
    Good:  :- module(stack, [top/2]).
           :- use_module(library(lists), [last/2]).
           top(Stack, X) :- last(Stack, X).
    """
    first: dict[tuple[str, Key], Call] = {}
    for clause in program.clauses:
        for call in (*clause.calls, *clause.callbacks) if not clause.conditional else ():
            if call.target.origin in (Origin.LIBRARY, Origin.IMPORTED) and not call.presumed:
                first.setdefault((clause.source.path, Key(call.module, call.name, len(call.args))), call)
    for (path, key), call in first.items():
        is_test_frame = call.key.module == "plunit" and call.name in ("begin_tests", "end_tests")
        if not program.owns(key.module) or program.namespace.is_imported(key) or is_test_frame:
            continue
        place, library = name_place(call.source, call.node), call.builtin and call.builtin.library
        if library:
            goal = f"use_module(library({library}), [{listed_indicator(key.name, key.arity, call.nonterminal)}])"
            fix = Fix(f"import it from library({library})", (add_load(program.files[path], goal),))
            yield Finding(place, f"{call} of library({library}) is not imported", (fix,))
        elif call.target.path and key.module != USER and call.key.module != key.module:
            yield Finding(place, f"{call} is not imported: module {key.module} only inherits it from user")

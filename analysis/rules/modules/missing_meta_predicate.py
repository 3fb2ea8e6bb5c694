"""The rule missing-meta-predicate."""

from __future__ import annotations

import os
from collections.abc import Iterator

from plint.analysis.program.call_graph import Definition, callers
from plint.analysis.program.goals import Call, NormalClause, name_place
from plint.analysis.program.predicates import Predicate
from plint.analysis.program.program import Program
from plint.analysis.rules.registry import rule
from plint.grammar.dialects import PROLOG
from plint.grammar.syntax import Atom, Compound, Node, operands
from plint.project.declarations import Property
from plint.project.findings import Edit, Finding, Fix, Place, Severity
from plint.project.names import Key, Origin, indicator


@rule("missing-meta-predicate", Severity.WARNING, dialects=PROLOG)
def missing_meta_predicate(program: Program) -> Iterator[Finding]:
    """An exported predicate calls its argument, and another module passes it a goal that it cannot see.

    Without a `meta_predicate` declaration the goal is looked up in the module of the predicate, not in the caller's.

    Bad:   :- module(again, [again/1]).
           again(Goal) :- call(Goal), call(Goal).
           :- begin_tests(again).
           hello.
           test(twice) :- again(hello).
           :- end_tests(again).
    Good:  :- module(again, [again/1]).
           :- meta_predicate again(0).
           again(Goal) :- call(Goal), call(Goal).
           :- begin_tests(again).
           hello.
           test(twice) :- again(hello).
           :- end_tests(again).
    """
    declared = program.inventory.declared if program.module else ()
    transparent = {key for _, declaration, key in declared if declaration.property is Property.TRANSPARENT}
    for key in dict.fromkeys(key for _, declaration, key in declared if declaration.property is Property.EXPORTED):
        target, predicate = program.resolve(*key), program.predicate(key)
        if not (predicate and predicate.clauses and target.inferred and target.meta) or key in transparent:
            continue
        for other, clause, call in callers(Definition(program, predicate)):
            if unseen := _unseen_goal(program, other, clause, call, target.meta):
                yield _finding(predicate, target.meta, call, unseen)
                break


def _unseen_goal(
    program: Program, other: Program, clause: NormalClause, call: Call, meta: tuple[str, ...]
) -> Key | None:
    """A predicate that an argument names in the caller's module, and that is nothing in the callee's."""
    for argument, specifier in zip(call.args, meta, strict=True) if clause.module != call.key.module else ():
        for name, arity in _closures(argument, specifier):
            meant = other.resolve(clause.module, name, arity)
            here = program.resolve(call.key.module, name, arity)
            is_seen = here.origin is not Origin.UNDEFINED or program.may_define(here.key)
            if meant.origin is not Origin.UNDEFINED and not is_seen:
                return meant.key
    return None


def _closures(argument: Node, specifier: str) -> Iterator[tuple[str, int]]:
    lacks = 2 if specifier == "//" else int(specifier) if specifier.isdigit() else None
    for goal in operands(argument, ",") if lacks is not None else ():
        if lacks is not None and (type(goal) is Atom or (type(goal) is Compound and goal.name.isidentifier())):
            yield goal.name, lacks + (len(goal.args) if type(goal) is Compound else 0)


def _finding(predicate: Predicate, meta: tuple[str, ...], call: Call, unseen: Key) -> Finding:
    from plint.grammar.writer import quote_atom

    source, head = predicate.clauses[0].source, predicate.clauses[0].head
    assert head is not None
    caller = os.path.basename(call.source.path)
    message = (
        f"{predicate} calls its argument in module {predicate.module}, which cannot see"
        f" {indicator(unseen.name, unseen.arity)} that {caller} passes; declare it a meta-predicate"
    )
    declaration = f":- meta_predicate {quote_atom(predicate.name)}({', '.join(meta)})."
    newline = "\r\n" if "\r\n" in source.text else "\n"
    fix = Fix("declare it a meta-predicate", (Edit(Place(source.path, 0, 0, source), declaration + newline),))
    return Finding(name_place(source, head), message, (fix,))

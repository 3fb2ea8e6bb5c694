"""The rule not-evaluable."""

from __future__ import annotations

from collections.abc import Iterator

from plint.analysis.inference.translation import COMPARISONS
from plint.analysis.program.goals import Call, NormalClause, name_place
from plint.analysis.program.paths import is_caught
from plint.analysis.program.program import Program
from plint.analysis.program.unit_tests import is_test
from plint.analysis.rules.registry import rule
from plint.grammar.dialects import PROLOG
from plint.grammar.matching import DICT_FUNCTION, symbol
from plint.grammar.syntax import Atom, Compound
from plint.grammar.terms import CONS
from plint.project.declarations import Property
from plint.project.findings import Edit, Finding, Fix, Severity
from plint.project.loaded import Found
from plint.project.names import indicator
from plint.project.spelling import nearest


@rule(
    "not-evaluable",
    Severity.WARNING,
    dialects=PROLOG,
    calls=("is", *COMPARISONS),
)
def not_evaluable(program: Program, clause: NormalClause, call: Call) -> Iterator[Finding]:
    """An atom or a functor in arithmetic is no function.

    The goal raises a type error. A predicate cannot be called inside an expression, a variable needs its capital
    letter, and `=:=` compares numbers only.

    Bad:   area(R, A) :- A is pi * square(R).
    Good:  area(R, A) :- A is pi * R * R.
    """
    pending = list(call.args[call.name == "is" :])
    while pending:
        node = pending.pop()
        if type(node) is Atom or (type(node) is Compound and symbol(node) not in (DICT_FUNCTION, (CONS, 2))):
            args = node.args if type(node) is Compound else ()
            if program.system.is_evaluable(node.name, len(args)):
                pending += args[:1] if node.name == "roundtoward" else args[::-1]
            elif not (is_test(clause) or is_caught(clause, call) or clause.conditional or _may_be_added(program)):
                yield _finding(program, clause, node, len(args))
                return


def _may_be_added(program: Program) -> bool:
    inventory = program.inventory
    declared = any(each.declaration.property is Property.EVALUABLE for each in inventory.declared)
    rewritten = inventory.expansions.any_goal or any(name == "is" for name, _ in inventory.expansions.goals)
    return declared or rewritten or any(each.loaded.found is Found.UNSEEN for each in inventory.loadings)


def _finding(program: Program, clause: NormalClause, node: Atom | Compound, arity: int) -> Finding:
    place = name_place(clause.source, node)
    message = f"{indicator(node.name, arity) if arity else clause.source.source(node)} is not an arithmetic function"
    if any(each.name == node.name for each in program.predicates):
        return Finding(place, f"{message}; call the predicate first, and use its result")
    capitalised = [
        each.name for each in clause.source.variables if each.name.lower() == node.name.lower() and type(node) is Atom
    ]
    functions = [name for name, count in program.system.evaluables() if count == arity]
    if near := next(iter(capitalised), None) or nearest(node.name, functions):
        return Finding(place, f"{message}; did you mean {near}?", (Fix(f"write {near}", (Edit(place, near),)),))
    return Finding(place, message)

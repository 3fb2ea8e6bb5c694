"""The rule impossible-call."""

from __future__ import annotations

from collections.abc import Iterator

from plint.analysis.inference.entries import is_test
from plint.analysis.program.goals import Call, NormalClause, Sign
from plint.analysis.program.predicates import Predicate
from plint.analysis.program.program import Program
from plint.analysis.rules.registry import Each, rule
from plint.grammar.dialects import PROLOG
from plint.grammar.matching import DICT_FUNCTION, can_match, symbol
from plint.grammar.syntax import Atom, Node, Text, Variable
from plint.project.findings import Edit, Finding, Fix, Related, Severity
from plint.project.spelling import nearest

_MOST_COMPARED = 60


@rule("impossible-call", Severity.WARNING, dialects=PROLOG, each=Each.CLAUSE)
def impossible_call(program: Program, clause: NormalClause) -> Iterator[Finding]:
    """A call matches no clause head of a static predicate, so it always fails.

    Usually a constant is misspelt, or the arguments are in another order. Under a negation or in a condition, where
    asking about an absent fact is ordinary, it is only info.

    Bad:   colour(sky, blue).
           clear :- colour(blue, sky).
    Good:  colour(sky, blue).
           clear :- colour(sky, blue).
    """
    for call in clause.calls:
        if call.builtin is not None or all([type(argument) is Variable for argument in call.args]):  # noqa: C419
            continue
        callee = program.callee(call)
        if callee is None or not callee.closed or _may_match(program, call, callee) or _takes_modules(callee):
            continue
        expansions = program.inventory.expansions
        is_rewritten = expansions.any_goal or (call.name, len(call.args)) in expansions.goals
        if not (is_rewritten or program.may_define_more(call.module) or call.presumed or is_test(clause)):
            yield _finding(program, clause, call, callee)


def _takes_modules(predicate: Predicate) -> bool:
    """A meta-argument arrives with its module before it, and a library may have declared it one."""
    return bool(predicate.meta) or any(symbol(each) == (":", 2) for each in predicate.clauses[0].args)


def _columns(_: Program, predicate: Predicate) -> list[set[object] | None]:
    """What the heads have at each position, or None if one of them takes anything there."""
    columns = [[clause.args[position] for clause in predicate.clauses] for position in range(predicate.arity)]
    return [None if {Variable, Text} & {*map(type, column)} else {*map(symbol, column)} for column in columns]


def _may_match(program: Program, call: Call, callee: Predicate) -> bool:
    if len(callee.clauses) <= _MOST_COMPARED:
        return any(can_match(call.args, clause.args) for clause in callee.clauses)
    return not _unknown_arguments(program, call, callee)


def _unknown_arguments(program: Program, call: Call, callee: Predicate) -> list[tuple[Node, set[object]]]:
    return [
        (argument, column)
        for argument, column in zip(call.args, program.fact(_columns, callee), strict=True)
        if column is not None
        and type(argument) not in (Variable, Text)
        and symbol(argument) not in {*column, DICT_FUNCTION}
    ]


def _finding(program: Program, clause: NormalClause, call: Call, callee: Predicate) -> Finding:
    message, related = f"no clause of {callee} matches this call", (Related(callee.first_head, "its clauses"),)
    for argument, column in _unknown_arguments(program, call, callee):
        names = sorted(each for each in column if type(each) is str and each.isidentifier() and each[0].islower())
        if type(argument) is Atom and (near := nearest(argument.name, names)):
            fix = Fix(f"write {near}", (Edit(clause.place(argument), near),))
            return Finding(call.place, f"{message}; did you mean {near}?", (fix,), related)
    is_ordinary = call.sign is not Sign.POSITIVE or clause.key is None or call.within is not None
    return Finding(call.place, message, related=related, severity=Severity.INFO if is_ordinary else None)

"""The rule unevaluated-arithmetic."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from plint.analysis import witnesses
from plint.analysis.inference.expressions import (
    has_numeric_argument,
    is_counting,
    is_evaluated_in,
    is_expression,
    takes_a_number,
)
from plint.analysis.program.goals import Call, NormalClause
from plint.analysis.program.naming import clause_name
from plint.analysis.program.paths import calls_in, surroundings
from plint.analysis.program.program import Program
from plint.analysis.program.unit_tests import is_test
from plint.analysis.rules.registry import Each, rule
from plint.analysis.witnesses.runner import Runner, repair_step, witness_step
from plint.analysis.witnesses.suspicion import Suspicion
from plint.grammar.dialects import PROLOG
from plint.grammar.matching import identical, variable_key, variable_keys
from plint.grammar.syntax import Compound, Node, Number, Variable, subterms
from plint.project.findings import Finding, Fix, Severity


class _Unevaluated(NamedTuple):
    clause: NormalClause
    expression: Node
    call: Call | None
    finding: Finding
    provisional: Finding


@rule("unevaluated-arithmetic", Severity.WARNING, dialects=PROLOG, each=Each.CLAUSE)
def unevaluated_arithmetic(program: Program, clause: NormalClause) -> Iterator[Suspicion]:
    """An expression is passed, matched or compared with `=` where a number is meant.

    Only `is` and the arithmetic comparisons evaluate. Anywhere else `3 - 1` is a term, and does not match `2`. Pairs
    and symbolic terms are left alone.

    Bad:   steps(0, []).
           steps(N, [x|T]) :- N > 0, steps(N - 1, T).
    Good:  steps(0, []).
           steps(N, [x|T]) :- N > 0, M is N - 1, steps(M, T).
    """
    for expression, call, why in _misplaced(program, clause) if not is_test(clause) else ():
        text = " ".join(clause.source.source(expression).split())
        finding = Finding(clause.place(expression), f"{text} is not evaluated here, {why}")
        provisional = (
            replace(finding, severity=Severity.INFO)
            if _is_evaluated_there(program, clause, call, expression)
            else finding
        )
        yield Suspicion(finding.place, _Unevaluated(clause, expression, call, finding, provisional), provisional)


def _is_evaluated_there(program: Program, clause: NormalClause, call: Call | None, expression: Node) -> bool:
    """Then it goes wrong only for the one value that the base case should match."""
    callee = program.callee(call) if call and call.key != clause.key else None
    if call is None or callee is None:
        return False
    return any(is_evaluated_in(each, each.args[call.args.index(expression)]) for each in callee.clauses)


def _misplaced(program: Program, clause: NormalClause) -> Iterator[tuple[Node, Call | None, str]]:
    for position, argument in enumerate(clause.args):
        if type(argument) is Compound and _gives_a_count(program, clause, position, argument):
            yield argument, None, f"so {clause_name(clause)} has a term where its base case has a number"
    for call in clause.calls:
        for position, argument in enumerate(call.args):
            if type(argument) is not Compound or call.synthetic or not is_expression(argument):
                continue
            if call.name in ("=", "==", "\\=", "\\==") and call.builtin is not None:
                if why := _equated(program, clause, call, argument, call.args[1 - position]):
                    yield argument, call, why
            elif takes_a_number(program, call, position) and _is_numeric(clause, argument):
                yield argument, call, f"and {call} expects a number"


def _equated(program: Program, clause: NormalClause, call: Call, expression: Node, other: Node) -> str | None:
    if type(other) is Number:
        return f"so it is never {clause.source.source(other)}"
    if type(other) is not Variable or call.name != "=" or variable_key(other) in variable_keys(expression):
        return None
    for position, argument in enumerate(clause.args):
        if identical(argument, other) and _gives_a_count(program, clause, position, expression):
            return f"so {other.name} becomes a term, not a number"
    later = calls_in(surroundings(program, clause, call).after) if _is_numeric(clause, expression) else []
    for each in later:
        if any(identical(arg, other) and takes_a_number(program, each, at) for at, arg in enumerate(each.args)):
            return f"and {each} expects {other.name} to be a number"
    return None


def _is_numeric(clause: NormalClause, expression: Node) -> bool:
    return any(type(part) is Number for part in subterms(expression)) or is_evaluated_in(clause, expression)


def _gives_a_count(program: Program, clause: NormalClause, position: int, expression: Node) -> bool:
    predicate = program.predicate(clause.key) if clause.key and is_counting(clause, position, expression) else None
    if predicate is None or not has_numeric_argument(predicate, position):
        return False
    # A caller may collect the terms, to evaluate them once or to post them as a constraint.
    return not any(
        is_evaluated_in(caller, call.args[position]) or any(each.name.startswith("#") for each in caller.calls)
        for caller, call in program.callers(predicate)
        if caller.key != predicate.key
    )


@repair_step(_Unevaluated)
def _repair(program: Program, evidence: _Unevaluated) -> list[Fix]:
    clause, expression, call, _, _ = evidence
    return [witnesses.repairs.evaluating(program, clause, expression, call)]


@witness_step(_Unevaluated)
def _witness(runner: Runner, evidence: _Unevaluated, fixes: Sequence[Fix]) -> Finding:
    clause, _, _, finding, provisional = evidence
    shown = witnesses.cures.shown(
        runner, finding, witnesses.natural_queries.queries_into(runner, clause), fixes, "with it evaluated"
    )
    return shown if shown.witness else replace(provisional, fixes=shown.fixes)

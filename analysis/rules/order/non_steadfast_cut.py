"""The rule non-steadfast-cut."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from plint.analysis import witnesses
from plint.analysis.inference.cuts import Rivals, bound_before_cut
from plint.analysis.inference.defaults import result_patterns
from plint.analysis.inference.intent import Basis, intents
from plint.analysis.program.predicates import Predicate
from plint.analysis.program.program import Program
from plint.analysis.rules.registry import rule
from plint.analysis.witnesses.runner import Runner, witness_step
from plint.analysis.witnesses.suspicion import Suspicion
from plint.grammar.dialects import PROLOG
from plint.grammar.syntax import Variable
from plint.project.findings import Finding, Fix, Related, Severity


class _EarlyBinding(NamedTuple):
    predicate: Predicate
    rivals: list[Rivals]


@rule("non-steadfast-cut", Severity.WARNING, dialects=PROLOG, late=True)
def non_steadfast_cut(program: Program) -> Iterator[Suspicion]:
    """The head binds a result before the cut, so a call that passes a wrong result slips by to a later clause.

    The shape is common in good code, where callers leave the result unbound. It is reported only if a caller passes
    the result bound, or if nothing calls the predicate and it is in no module.

    Bad:   smaller(X, Y, X) :- X =< Y, !.
           smaller(_, Y, Y).
    Good:  smaller(X, Y, M) :- X =< Y, !, M = X.
           smaller(_, Y, Y).
    """
    for predicate in program.predicates:
        is_candidate = predicate.arity > 1 and len(predicate.clauses) > 1 and predicate.closed
        if is_candidate and _may_get_result(program, predicate):
            rivals = program.fact(_rivals, predicate)
            if rivals and result_patterns(program, predicate):
                yield Suspicion(rivals[0].earlier.place(), _EarlyBinding(predicate, rivals))


def _rivals(program: Program, predicate: Predicate) -> list[Rivals]:
    return list(bound_before_cut(program, predicate, predicate.arity - 1))


def _may_get_result(program: Program, predicate: Predicate) -> bool:
    asked = [each for each in intents(program, predicate) if each.basis is Basis.QUERY and each.caller is None]
    if any(each.pattern[-1].is_bound for each in asked):
        return True
    calls = [call for clause, call in program.callers(predicate) if clause.key != predicate.key]
    if not calls:
        return program.module is None and not asked
    return any(type(call.args[-1]) is not Variable for call in calls)


@witness_step(_EarlyBinding)
def _witness(runner: Runner, evidence: _EarlyBinding, fixes: Sequence[Fix]) -> Finding | None:
    predicate, rivals = evidence
    for clause, later in rivals[:3]:
        fix = witnesses.repairs.bind_after_cut(runner.program, clause, predicate.arity - 1)
        if witness := witnesses.results.wrongly_accepted(runner, predicate, clause, fix):
            message = f"{predicate} binds its result before the cut, so a later clause accepts a wrong one"
            related = (Related(later.place(), "the later clause"),)
            return Finding(clause.place(clause.args[-1]), message, (fix,), related, witness)
    return None

"""The rule non-steadfast-cut."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from plint.analysis import witnesses
from plint.analysis.inference.entries import entry_calls
from plint.analysis.inference.exclusion import Rivals, bound_before_cut
from plint.analysis.inference.intents import is_result
from plint.analysis.program.predicates import Predicate
from plint.analysis.program.program import Program
from plint.analysis.rules.registry import Each, rule
from plint.analysis.witnesses.runner import Runner, witness_step
from plint.analysis.witnesses.suspicion import Suspicion
from plint.grammar.dialects import PROLOG
from plint.grammar.syntax import Variable
from plint.project.findings import Finding, Fix, Related, Severity


class _EarlyBinding(NamedTuple):
    predicate: Predicate
    rivals: list[Rivals]


@rule("non-steadfast-cut", Severity.WARNING, dialects=PROLOG, each=Each.PREDICATE)
def non_steadfast_cut(program: Program, predicate: Predicate) -> Iterator[Suspicion]:
    """The head binds a result before the cut, so a call that passes a wrong result slips by to a later clause.

    The shape is common in good code, where callers leave the result unbound. It is reported only if a caller passes
    the result bound, or if nothing calls the predicate and it is in no module.

    Bad:   smaller(X, Y, X) :- X =< Y, !.
           smaller(_, Y, Y).
    Good:  smaller(X, Y, M) :- X =< Y, !, M = X.
           smaller(_, Y, Y).
    """
    output = predicate.arity - 1
    if output < 1 or len(predicate.clauses) < 2 or not predicate.closed or not _may_get_result(program, predicate):
        return
    rivals = list(bound_before_cut(program, predicate, output))
    if rivals and is_result(program, predicate, output):
        yield Suspicion(rivals[0].earlier.place(), _EarlyBinding(predicate, rivals))


def _may_get_result(program: Program, predicate: Predicate) -> bool:
    if any(not entry.unbound >> predicate.arity - 1 & 1 for entry in entry_calls(program, predicate)):
        return True
    calls = [call for clause, call in program.callers(predicate) if clause.key != predicate.key]
    if not calls:
        return program.module is None and not entry_calls(program, predicate)
    return any(type(call.args[-1]) is not Variable or call.args[-1] in call.args[:-1] for call in calls)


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

"""The rule unreachable-clause."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from plint.analysis import witnesses
from plint.analysis.inference.cuts import cut_off
from plint.analysis.program.goals import NormalClause
from plint.analysis.program.predicates import Predicate
from plint.analysis.program.program import Program
from plint.analysis.program.strays import is_stray
from plint.analysis.rules.registry import Each, rule
from plint.analysis.witnesses.runner import Runner, repair_step, witness_step
from plint.analysis.witnesses.suspicion import Suspicion
from plint.grammar.dialects import PROLOG
from plint.grammar.matching import variant_key
from plint.project.findings import Finding, Fix, Related, Severity


class _ShadowedClause(NamedTuple):
    predicate: Predicate
    earlier: NormalClause
    later: NormalClause
    finding: Finding


@rule("unreachable-clause", Severity.WARNING, dialects=PROLOG, each=Each.PREDICATE)
def unreachable_clause(program: Program, predicate: Predicate) -> Iterator[Suspicion]:
    """An earlier clause takes every call that this one could, and cuts.

    The clause never runs. Put the special case above the general one.

    Bad:   price(_, P) :- !, P = 0.
           price(tea, 3).
    Good:  price(tea, P) :- !, P = 3.
           price(_, 0).
    """
    if len(predicate.clauses) < 2 or predicate.dynamic or predicate.multifile:
        return
    for earlier, later in islice(cut_off(predicate), 50):
        is_copy = len({variant_key(each.source.term) for each in (earlier, later) if each.source.term}) == 1
        if not (is_copy or earlier.conditional or later.conditional or is_stray(program, later)):
            message = f"this clause of {predicate} never runs: an earlier one takes all its calls, and commits"
            finding = Finding(later.place(), message, related=(Related(earlier.place(), "the earlier clause"),))
            yield Suspicion(finding.place, _ShadowedClause(predicate, earlier, later, finding), finding)


@repair_step(_ShadowedClause)
def _repair(program: Program, evidence: _ShadowedClause) -> list[Fix]:
    predicate, earlier, later, _ = evidence
    return [witnesses.repairs.clause_first(program, predicate, [later], earlier, "move the clause up")]


@witness_step(_ShadowedClause)
def _witness(runner: Runner, evidence: _ShadowedClause, fixes: Sequence[Fix]) -> Finding:
    _, _, later, finding = evidence
    return witnesses.cures.shown(
        runner, finding, witnesses.natural_queries.queries_into(runner, later), fixes, "with it moved up"
    )

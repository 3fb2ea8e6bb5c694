"""The rule unstratified-aggregate."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

from plint.analysis import witnesses
from plint.analysis.program.goals import Sign
from plint.analysis.program.program import Program
from plint.analysis.rules.registry import rule
from plint.analysis.termination.naming import other_calls, round_in_words
from plint.analysis.termination.suspects import Suspect, suspects
from plint.analysis.witnesses.runner import Runner, witness_step
from plint.analysis.witnesses.suspicion import Suspicion
from plint.grammar.dialects import EVERY_DIALECT
from plint.project.findings import Finding, Fix, Severity

if TYPE_CHECKING:
    from plint.datalog.program import DatalogProgram


class _AggregateCycle(NamedTuple):
    suspect: Suspect


def _in_datalog(program: DatalogProgram) -> Iterator[Finding]:
    from plint.datalog.checks.cycles import aggregate_findings

    return aggregate_findings(program)


@rule("unstratified-aggregate", Severity.WARNING, dialects=EVERY_DIALECT, datalog=_in_datalog, late=True)
def unstratified_aggregate(program: Program) -> Iterator[Suspicion]:
    """A predicate collects its own answers, and nothing shrinks on the way.

    An aggregate or `findall/3` needs all the answers of its goal before it gives one. In Datalog the cycle is an
    error. In Prolog it is reported where a query shows that it loops.

    Bad:   part(a, b). part(b, a).
           weight(X, W) :- findall(V, (part(X, Y), weight(Y, V)), Vs), sum_list(Vs, S), W is S + 1.
    Good:  part(a, b). part(b, c).
           weight(X, W) :- findall(V, (part(X, Y), weight(Y, V)), Vs), sum_list(Vs, S), W is S + 1.
    """
    for suspect in suspects(program):
        if any(call.sign is Sign.AGGREGATE for each in suspect.predicates for call in each.calls):
            yield Suspicion(suspect.place, _AggregateCycle(suspect))


@witness_step(_AggregateCycle)
def _witness(runner: Runner, evidence: _AggregateCycle, _: Sequence[Fix]) -> Finding | None:
    for shown in witnesses.loop_cures.loops_caused_by(runner, evidence.suspect, witnesses.loops.Cause.AGGREGATE):
        message = f"{round_in_words(shown.round)}, so it needs all its own answers before it has one"
        return Finding(shown.round[0].call.place, message, related=other_calls(shown.round), witness=shown.witness())
    return None

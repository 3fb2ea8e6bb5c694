"""The rule unstratified-aggregate."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

from plint.analysis import witnesses
from plint.analysis.program.predicates import Component
from plint.analysis.program.program import Program
from plint.analysis.rules.registry import Each, rule
from plint.analysis.termination.naming import other_calls, round_in_words
from plint.analysis.termination.recursion import Cause, Runaway, runaways
from plint.analysis.termination.stalls import may_loop
from plint.analysis.witnesses.runner import Runner, witness_step
from plint.analysis.witnesses.suspicion import Suspicion
from plint.grammar.dialects import EVERY_DIALECT
from plint.project.findings import Finding, Fix, Severity

if TYPE_CHECKING:
    from plint.datalog.program import DatalogProgram


class _AggregateCycle(NamedTuple):
    runaway: Runaway


def _in_datalog(program: DatalogProgram) -> Iterator[Finding]:
    from plint.datalog.checks.cycles import aggregate_findings

    return aggregate_findings(program)


@rule(
    "unstratified-aggregate",
    Severity.WARNING,
    dialects=EVERY_DIALECT,
    each=Each.COMPONENT,
    datalog=_in_datalog,
)
def unstratified_aggregate(program: Program, component: Component) -> Iterator[Suspicion]:
    """A predicate collects its own answers, and nothing shrinks on the way.

    An aggregate or `findall/3` needs all the answers of its goal before it gives one. In Datalog the cycle is an
    error. In Prolog it is reported where a query shows that it loops.

    Bad:   part(a, b). part(b, a).
           weight(X, W) :- findall(V, (part(X, Y), weight(Y, V)), Vs), sum_list(Vs, S), W is S + 1.
    Good:  part(a, b). part(b, c).
           weight(X, W) :- findall(V, (part(X, Y), weight(Y, V)), Vs), sum_list(Vs, S), W is S + 1.
    """
    for runaway in runaways(program, component, Cause.AGGREGATE):
        if may_loop(program, runaway):
            yield Suspicion(runaway.steps[0].call.place, _AggregateCycle(runaway))


@witness_step(_AggregateCycle)
def _witness(runner: Runner, evidence: _AggregateCycle, fixes: Sequence[Fix]) -> Finding | None:
    runaway = evidence.runaway
    step = runaway.steps[0]
    told = witnesses.loops.most_telling(runner, witnesses.loops.loops_of(runner, runaway), fixes)
    message = f"{round_in_words(runaway.round)}, so it needs all its own answers before it has one"
    finding = Finding(step.call.place, message, related=other_calls(runaway, step))
    return witnesses.loops.reported(finding, *told) if told else None

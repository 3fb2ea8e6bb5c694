"""The rule mode-mismatch."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from plint.analysis import witnesses
from plint.analysis.inference.binders import later_binders
from plint.analysis.inference.blame import blames, is_reportable
from plint.analysis.inference.breaches import breaching_calls, documentation_place, documented_summaries, misfit
from plint.analysis.inference.documented import Contract
from plint.analysis.inference.intent import Basis, Intent
from plint.analysis.inference.purity import effects_of
from plint.analysis.inference.solver import Summary, infer
from plint.analysis.inference.transfer import Fault
from plint.analysis.inference.types import FREE
from plint.analysis.program.goals import Call, NormalClause
from plint.analysis.program.naming import term_name
from plint.analysis.program.program import Program
from plint.analysis.rules.registry import rule
from plint.analysis.witnesses.runner import Runner, witness_step
from plint.analysis.witnesses.suspicion import Suspicion
from plint.engine.systems.signatures import Effect
from plint.grammar.dialects import PROLOG
from plint.grammar.matching import variable_keys
from plint.project.findings import Behaviour, Finding, Fix, Severity, Witness


class _UnboundOutput(NamedTuple):
    summary: Summary
    finding: Finding


@rule("mode-mismatch", Severity.WARNING, dialects=PROLOG, late=True)
def mode_mismatch(program: Program) -> Iterator[Finding | Suspicion]:
    """A call goes against the mode in a `%!` line, or a documented output is left unbound.

    `+` and `++` ask for a bound argument, and `--` for an unbound one. A `-` argument may be passed bound. If the code
    is right, correct the comment, or add a line for the other mode. A call that works all the same is only info.

    Bad:   %! shout(+Word, -Loud) is det.
           shout(Word, loud(Word)).
           main(L) :- shout(W, L), W = hey.
    Good:  %! shout(+Word, -Loud) is det.
           shout(Word, loud(Word)).
           main(L) :- W = hey, shout(W, L).
    """
    for clause, call, pattern, lines, _, _ in breaching_calls(program):
        found = [(each, at[0]) for each in lines if (at := misfit(each, pattern)) and at[1]]
        if found and not any(each.site.goal is call and each.is_certain for each in blames(program, Fault.UNBOUND)):
            contract, position = found[0]
            name, state = term_name(clause, call.args[position]), "unbound" if pattern[position] is FREE else "bound"
            message = (
                f"{name} is {state} here, but {call} is documented to take {contract.mode.arguments[position].text}"
            )
            severity = None if _is_harmful(program, clause, call, position) else Severity.INFO
            yield Finding(call.place, message, (), documentation_place(program, contract), severity=severity)
    for contract, summary in documented_summaries(program):
        for finding in _unbound_outputs(program, contract, summary):
            yield Suspicion(finding.place, _UnboundOutput(summary, finding), finding)


def _is_harmful(program: Program, clause: NormalClause, call: Call, position: int) -> bool:
    """Whether the call cannot succeed, or the value comes too late. Otherwise it is the comment that is too narrow."""
    inference = infer(program)
    predicate = program.predicate(clause.key) if clause.key else None
    trace = inference.trace(inference.summary(predicate), clause) if predicate else inference.trace_query(clause)
    before, after, end, argument = trace.before(call), trace.after(call), trace.exit, call.args[position]
    if before is None or after is None or before.type_of(argument).is_bound:
        return True
    is_left_unbound = not after.type_of(argument).is_bound and trace.callee(call) is not None
    binders = later_binders(program, clause, call, variable_keys(argument))
    states = [trace.after(each) for each in binders[:1]]
    is_bound_later = any(each and each.type_of(argument).is_ground for each in states) and end is not None
    return is_left_unbound and is_bound_later and not effects_of(program, [call]) & Effect.READS_STATE


def _unbound_outputs(program: Program, contract: Contract, summary: Summary) -> Iterator[Finding]:
    for at, argument in enumerate(contract.mode.arguments):
        clause = summary.predicate.clauses[0]
        if (
            argument.sign in ("-", "--")
            and summary.exit
            and summary.exit[at] is FREE
            and is_reportable(program, clause)
        ):
            message = f"{summary.predicate} never binds its documented output {argument.text}"
            yield Finding(clause.place(clause.args[at]), message, related=documentation_place(program, contract))


@witness_step(_UnboundOutput)
def _witness(runner: Runner, evidence: _UnboundOutput, _: Sequence[Fix]) -> Finding:
    for query in islice(
        witnesses.natural_queries.natural_queries(runner, Intent(evidence.summary, Basis.DOCUMENTED)), 3
    ):
        result = runner.run(query.text)
        if result and result.answers and witnesses.cures.ends(result):
            detail = f"it gives {witnesses.cures.in_words(result.answers)}, with the output unbound"
            return replace(evidence.finding, witness=Witness(query.text, Behaviour.SUCCEEDS, detail))
    return evidence.finding

"""The rule non-termination."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from plint.analysis import witnesses
from plint.analysis.program.naming import clause_name, goal_name
from plint.analysis.program.program import Program
from plint.analysis.rules.registry import rule
from plint.analysis.termination.descent import RecursiveCall
from plint.analysis.termination.naming import other_calls
from plint.analysis.termination.suspects import Suspect, suspects
from plint.analysis.witnesses.runner import Runner, witness_step
from plint.analysis.witnesses.suspicion import Suspicion
from plint.grammar.dialects import PROLOG
from plint.project.findings import Finding, Fix, Severity


class _EndlessMode(NamedTuple):
    suspect: Suspect


@rule("non-termination", Severity.WARNING, dialects=PROLOG, late=True)
def non_termination(program: Program) -> Iterator[Suspicion]:
    """A predicate loops in a mode that is documented or called, and no other rule names the cause.

    The clauses may be right for other modes. Here the argument that they take to pieces is unbound, so they try ever
    larger terms. Bind it first, bound its length, or correct the `%!` line. A generator that keeps giving new answers
    is left alone, unless it is documented to have one at most. `plint prove` judges any mode that you name.

    Bad:   %! size(-List, +Count) is det.
           size([], 0).
           size([_|T], N) :- size(T, M), N is M + 1.
    Good:  %! size(+List, -Count) is det.
           size([], 0).
           size([_|T], N) :- size(T, M), N is M + 1.
    """
    for suspect in suspects(program):
        yield Suspicion(suspect.place, _EndlessMode(suspect))


@witness_step(_EndlessMode)
def _witness(runner: Runner, evidence: _EndlessMode, _: Sequence[Fix]) -> Finding | None:
    suspect = evidence.suspect
    loops = witnesses.loop_cures.loops_caused_by(runner, suspect, witnesses.loops.Cause.UNBOUND)
    loops = [each for each in loops if not each.is_doubtful]
    others = (
        witnesses.loop_cures.misplaced_generator,
        witnesses.loop_cures.hidden_base_case,
        witnesses.loop_cures.early_recursion,
    )
    if not loops or any(runner.shared(each, suspect) for each in others):
        return None
    shown = loops[0]
    entry = shown.entry if shown.entry and shown.entry.clause.source.path in runner.program.files else None
    clause, call = entry or shown.round[0]
    if entry:
        message = f"{goal_name(clause, call)} gets no input that limits it here, so it tries ever larger terms"
    else:
        contract = shown.intent.root.contract if shown.intent else None
        mode = f"in its documented mode {contract.mode.text.split(' is ')[0]}" if contract else "as it is called"
        message = f"{clause_name(clause)} does not end {mode}: the argument that should shrink is unbound"
    return Finding(
        call.place, message, related=other_calls([RecursiveCall(clause, call), *shown.round]), witness=shown.witness()
    )

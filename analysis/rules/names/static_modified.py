"""The rule static-modified."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from plint.analysis import witnesses
from plint.analysis.program.goals import Call, NormalClause, Role
from plint.analysis.program.paths import is_caught
from plint.analysis.program.predicates import Predicate
from plint.analysis.program.program import Program
from plint.analysis.program.unit_tests import expects_error
from plint.analysis.rules.registry import rule
from plint.analysis.witnesses.runner import Runner, repair_step, witness_step
from plint.analysis.witnesses.suspicion import Suspicion
from plint.grammar.dialects import PROLOG
from plint.project.findings import Finding, Fix, Related, Severity


class _StaticChange(NamedTuple):
    clause: NormalClause
    predicate: Predicate
    finding: Finding


@rule(
    "static-modified",
    Severity.WARNING,
    dialects=PROLOG,
    calls=("assert", "asserta", "assertz", "retract", "retractall"),
)
def static_modified(program: Program, clause: NormalClause, call: Call) -> Iterator[Suspicion]:
    """`assert` or `retract` changes a predicate that has clauses in the text, and is not declared dynamic.

    The call raises a permission error.

    Bad:   score(0).
           reset :- retractall(score(_)), assertz(score(0)).
    Good:  :- dynamic score/1.
           score(0).
           reset :- retractall(score(_)), assertz(score(0)).
    """
    for mention in clause.mentions:
        predicate = (
            program.predicate(mention.target.key) if call.node.start < mention.node.start < call.node.end else None
        )
        if predicate is None or not predicate.clauses or predicate.dynamic or predicate.multifile:
            continue
        changes = [
            each for each in clause.mentions if each.target.key == predicate.key and each.role is not Role.INSPECT
        ]
        if changes[:1] == [mention] and clause.key and not (expects_error(clause) or is_caught(clause, call)):
            message = f"{call} changes {predicate}, which is not declared dynamic"
            finding = Finding(
                clause.place(mention.node), message, related=(Related(predicate.first_head, "its clauses"),)
            )
            yield Suspicion(finding.place, _StaticChange(clause, predicate, finding), finding)


@repair_step(_StaticChange)
def _repair(program: Program, evidence: _StaticChange) -> list[Fix]:
    predicate = evidence.predicate
    spelt = program.dialect.profile.declaration("dynamic", str(predicate))
    edit = witnesses.layout.add_line_above(program, predicate.clauses[0].source, f":- {spelt}.")
    return [Fix(f"declare {predicate} dynamic", (edit,))]


@witness_step(_StaticChange)
def _witness(runner: Runner, evidence: _StaticChange, fixes: Sequence[Fix]) -> Finding:
    clause, _, finding = evidence
    shown = witnesses.cures.shown(
        runner, finding, witnesses.natural_queries.queries_into(runner, clause), fixes, "once it is dynamic"
    )
    # The declaration lifts the error whatever the input, so this fix needs no run to speak for it.
    return replace(shown, fixes=tuple(fixes))

"""The rule determinism-mismatch."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from plint.analysis import witnesses
from plint.analysis.inference.blame import is_reportable
from plint.analysis.inference.breaches import documented_summaries
from plint.analysis.inference.determinism import answers, unindexed_pair
from plint.analysis.inference.documented import Contract, declared_det
from plint.analysis.inference.intent import Basis, Intent, intents, is_visible, survey
from plint.analysis.inference.purity import effects_of_predicate
from plint.analysis.inference.solver import Summary
from plint.analysis.inference.types import ANY, Pattern
from plint.analysis.inference.usage import usage_of
from plint.analysis.program.goals import NormalClause
from plint.analysis.program.program import Program
from plint.analysis.rules.registry import rule
from plint.analysis.witnesses.runner import Runner, repair_step, witness_step
from plint.analysis.witnesses.suspicion import Suspicion
from plint.engine.protocol import QueryResult
from plint.engine.systems.signatures import Determinism, Effect
from plint.grammar.dialects import PROLOG
from plint.project.findings import Behaviour, Edit, Finding, Fix, Place, Related, Severity, Witness


class _Promise(NamedTuple):
    intent: Intent
    # None under `det/1`.
    contract: Contract | None
    place: Place
    # Under `det/1`: a clause that leaves a choice point for a later one.
    rivals: tuple[NormalClause, NormalClause] | None = None


@rule("determinism-mismatch", Severity.WARNING, dialects=PROLOG, late=True)
def determinism_mismatch(program: Program) -> Iterator[Suspicion]:
    """A query has two answers, or none, against `is det`, `is semidet` or `det/1`.

    The query's inputs fit the documented or inferred types, and its outputs are unbound. With `?` arguments it is only
    info. A mere choice point counts under `det/1` alone, and only if no index could tell the clauses apart.

    Bad:   %! first(+List:list, -X) is det.
           first(List, X) :- member(X, List).
    Good:  %! first(+List:list, -X) is semidet.
           first([X|_], X).
    """
    inference = survey(program).inference
    for contract, summary in documented_summaries(program):
        promised = contract.mode.determinism
        must_not_fail = promised is Determinism.DET and (_is_typed(contract) or program.module is None)
        # A nonterminal that is det may still refuse a whole list, which is how the samples call it.
        must_not_fail = must_not_fail and not summary.predicate.nonterminal
        is_checked = promised in (Determinism.DET, Determinism.SEMIDET) and (_is_moded(contract) or not program.module)
        if is_checked and _can_be_tried(program, summary):
            summary = inference.summary(summary.predicate, _typed(program, summary))
            found = answers(inference, summary)
            if not found.is_vague and (found.may_be_many or (found.may_be_none and must_not_fail)):
                place = summary.predicate.first_head
                yield Suspicion(place, _Promise(Intent(summary, Basis.DOCUMENTED), contract, place))
    for predicate in program.predicates if declared_det(program) else ():
        if declaration := declared_det(program).get((predicate.name, predicate.arity)):
            for intent in intents(program, predicate)[:2]:
                if _can_be_tried(program, intent.summary):
                    found, rivals = answers(inference, intent.summary), unindexed_pair(inference, intent.summary)
                    if not found.is_vague and (rivals or (found.may_be_none and _are_inputs_meant(program, intent))):
                        yield Suspicion(predicate.first_head, _Promise(intent, None, declaration, rivals))


def _is_moded(contract: Contract) -> bool:
    return not {"?", "", "@"} & {*contract.signs}


def _is_typed(contract: Contract) -> bool:
    """Without types, a failure may only mean that the sample is not what a `+` stands for."""
    pairs = zip(contract.signs, contract.types, strict=True)
    return all(sign in ("-", "--") or wanted is not ANY for sign, wanted in pairs)


def _are_inputs_meant(program: Program, intent: Intent) -> bool:
    contract = intent.root.contract
    return program.module is None or intent.basis < Basis.DOCUMENTED or (contract is not None and _is_typed(contract))


def _can_be_tried(program: Program, summary: Summary) -> bool:
    predicate = summary.predicate
    if not (is_visible(program, predicate) and predicate.closed and is_reportable(program, predicate.clauses[0])):
        return False
    return effects_of_predicate(program, predicate) is Effect.NONE


def _typed(program: Program, summary: Summary) -> Pattern:
    """The documented call, with the types that the clauses use where it gives none."""
    used = usage_of(program, summary.predicate).arguments
    typed = [
        given if given.is_free or (given & meant).is_empty else given & meant
        for given, meant in zip(summary.call, used, strict=True)
    ]
    return tuple(typed)


@repair_step(_Promise)
def _repair(program: Program, evidence: _Promise) -> Iterator[Fix]:
    clauses = evidence.intent.predicate.clauses
    if len(clauses) == 2:
        yield witnesses.repairs.guard_default(program, *clauses)
    if len(clauses) > 1 and clauses[0].args:
        yield witnesses.repairs.committing(program, clauses[:-1], True)


@witness_step(_Promise)
def _witness(runner: Runner, evidence: _Promise, fixes: Sequence[Fix]) -> Finding | None:
    intent, contract, _, _ = evidence
    for query in witnesses.natural_queries.natural_queries(runner, intent):
        result = runner.run(query.text) if contract else runner.run_despite_caveats(query.text)
        finding = result and (
            _against_comment(runner, evidence, contract, result, fixes)
            if contract
            else _against_det(runner.program, evidence, result)
        )
        if finding:
            return finding
    return None


def _against_comment(
    runner: Runner, evidence: _Promise, contract: Contract, result: QueryResult, fixes: Sequence[Fix]
) -> Finding | None:
    predicate, promised, count = evidence.intent.predicate, contract.mode.determinism, len(result.answers)
    assert promised is not None
    may_fail = promised is Determinism.SEMIDET or predicate.nonterminal
    if not witnesses.cures.ends(result) or count == 1 or (count == 0 and may_fail):
        return None
    found = answers(survey(runner.program).inference, evidence.intent.summary)
    actual = "semidet" if not found.may_be_many else "nondet" if found.may_be_none else "multi"
    cured = [each.fix for each in witnesses.cures.cures(runner, result.query, fixes) if len(each.result.answers) == 1]
    start = contract.mode.start + runner.program.files[contract.path].text[
        contract.mode.start : contract.mode.end
    ].rindex(promised.value)
    rewording = Fix(
        f"document it as {actual}", (Edit(Place(contract.path, start, start + len(promised.value)), actual),)
    )
    witness = witnesses.faults.answering(result)
    message = f"{predicate} is documented as {promised.value}, but it can {'give several answers' if count else 'fail'}"
    is_sure = _is_moded(contract) and (count > 0 or _is_typed(contract))
    related = (Related(contract.place, "the documentation"),)
    return Finding(evidence.place, message, (*cured, rewording), related, witness, None if is_sure else Severity.INFO)


def _against_det(program: Program, evidence: _Promise, result: QueryResult) -> Finding | None:
    predicate, rivals = evidence.intent.predicate, evidence.rivals
    related = [Related(evidence.place, "the declaration")]
    has_failed = all(each in (result.error or "") for each in ("determinism_error", str(predicate)))
    if has_failed and _are_inputs_meant(program, evidence.intent):
        place, what = predicate.first_head, "it can fail"
    elif rivals and any(each.startswith(str(predicate)) and "choice point" in each for each in result.caveats):
        place, what = rivals[0].place(), "this clause leaves a choice point"
        related.append(Related(rivals[1].place(), "the clause that is still to be tried"))
    else:
        return None
    witness = Witness(result.query, Behaviour.RAISES, "it raises a determinism error")
    return Finding(place, f"{predicate} is declared with det/1, but {what}", (), tuple(related), witness)

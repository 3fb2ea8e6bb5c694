"""Compares what is inferred with what the `%!` lines say, in the documented predicate and in its callers."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from plint.analysis.inference.blame import general_run, is_reportable
from plint.analysis.inference.documented import Contract, contracts
from plint.analysis.inference.intent import Run, survey
from plint.analysis.inference.machine import Edge
from plint.analysis.inference.solver import Summary
from plint.analysis.inference.type_names import in_words
from plint.analysis.inference.types import ANY, CELL, FREE, NOTHING, Pattern, Type
from plint.analysis.program.goals import Call, NormalClause, Sign
from plint.analysis.program.naming import term_name
from plint.analysis.program.paths import is_caught
from plint.analysis.program.predicates import Predicate
from plint.analysis.program.program import Program
from plint.analysis.program.unit_tests import is_test
from plint.project.findings import Finding, Related, Severity


class DocumentedCall(NamedTuple):
    clause: NormalClause
    call: Call
    # As it is however the clause is called.
    pattern: Pattern
    contracts: tuple[Contract, ...]
    can_succeed: bool
    callee: Summary


def stated_contracts(program: Program, predicate: Predicate) -> tuple[Contract, ...]:
    """A plain comment is a hint, and only PlDoc is a promise."""
    return tuple([each for each in contracts(program, predicate) if each.mode.is_structured])


def documented_summaries(program: Program) -> Iterator[tuple[Contract, Summary]]:
    found = survey(program)
    for predicate, known in found.by_predicate.items():
        for intent in known if predicate.closed and known[0].summary.program is program else ():
            if intent.contract is not None and intent.contract.mode.is_structured:
                yield intent.contract, intent.summary


def misfit(contract: Contract, pattern: Pattern) -> tuple[int, bool] | None:
    """The first argument that the line rules out, and whether that is for its mode rather than its type."""
    for at, (sign, wanted, given) in enumerate(zip(contract.signs, contract.types, pattern, strict=False)):
        if (sign in ("+", "++") and given is FREE) or (sign == "--" and given.is_bound):
            return at, True
        if given.closed & wanted is NOTHING:
            return at, False
    return None


def breaching_calls(program: Program) -> list[DocumentedCall]:
    """The calls that fit no line of their callee, whoever calls their own clause."""
    kept = survey(program).inference.table(breaching_calls)
    if not kept:
        kept[None] = list(_breaching_calls(program))
    calls: list[DocumentedCall] = kept[None]
    return calls


def _breaching_calls(program: Program) -> Iterator[DocumentedCall]:
    found = survey(program)
    stated: dict[Predicate, tuple[Contract, ...]] = {}
    seen: set[Call] = set()
    for run in found.runs:
        for edge, callee in zip(run.outcome.edges, run.callees, strict=False):
            if callee is None:
                continue
            predicate = callee.procedure.predicate
            lines = stated.get(predicate)
            if lines is None:
                lines = stated[predicate] = stated_contracts(callee.program, predicate)
            call = edge.goal
            if lines and type(call) is Call and call not in seen and all(misfit(each, edge.pattern) for each in lines):
                seen.add(call)
                pattern = _general_pattern(program, run, edge)
                if pattern is not None and all(misfit(each, pattern) for each in lines):
                    yield DocumentedCall(run.clause, call, pattern, lines, call not in run.outcome.dead, callee)


def _general_pattern(program: Program, run: Run, edge: Edge) -> Pattern | None:
    call, clause = edge.goal, run.clause
    assert type(call) is Call
    if not is_reportable(program, clause) or is_test(clause) or is_caught(clause, call) or call.presumed:
        return None
    outcome = run.outcome if run.intent is None else general_run(survey(program).inference, run.intent, clause)[0]
    return next((each.pattern for each in reversed(outcome.edges) if each.goal is call), None)


def wrongly_typed_calls(program: Program) -> Iterator[Finding]:
    for clause, call, pattern, lines, can_succeed, callee in breaching_calls(program):
        misfits = [found for each in lines if (found := misfit(each, pattern))]
        # A call that cannot succeed is reported for that.
        if can_succeed and not any(is_of_mode for _, is_of_mode in misfits) and call.sign is Sign.POSITIVE:
            at = misfits[0][0]
            argument, name = lines[0].mode.arguments[at], term_name(clause, call.args[at])
            message = f"{call} is documented to take {argument.text}, but {name} is {in_words(pattern[at])}"
            general = survey(program).inference.summary(callee.predicate, None, callee.program).exit
            # If the clauses look at the argument and take this too, it is the comment that is too narrow.
            is_provided_for = clause.key == call.key or (general is not None and general[at] is not ANY)
            is_slight = is_provided_for or _differs_only_inside(lines[0].types[at], pattern[at])
            related = documentation_place(program, lines[0])
            yield Finding(call.place, message, (), related, severity=Severity.INFO if is_slight else None)


def wrongly_typed_results(program: Program) -> Iterator[Finding]:
    for contract, summary in documented_summaries(program):
        lines = stated_contracts(program, summary.predicate)
        for clause, outcome, _ in summary.runs():
            exit_ = outcome.success.types if outcome.success and is_reportable(program, clause) else ()
            for at, given in enumerate(exit_[: len(contract.signs)]):
                if all(_excludes(each.types[at], given) for each in lines):
                    text = contract.mode.arguments[at].text
                    message = (
                        f"{summary.predicate} is documented to give {text}, but this clause gives {in_words(given)}"
                    )
                    severity = Severity.INFO if _differs_only_inside(contract.types[at], given) else None
                    related = documentation_place(program, contract)
                    yield Finding(clause.place(clause.args[at]), message, (), related, severity=severity)


def _differs_only_inside(wanted: Type, given: Type) -> bool:
    """`list(codes)` is often written for a list of codes."""
    return wanted.is_list and CELL in given.functors and (CELL in wanted.element.functors or given.is_open)


def _excludes(wanted: Type, given: Type) -> bool:
    return given.closed & wanted is NOTHING


def documentation_place(program: Program, contract: Contract) -> tuple[Related, ...]:
    return (Related(contract.place, "the documentation"),) if contract.path in program.files else ()

"""The rule leaky-catch-all."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from plint.analysis import witnesses
from plint.analysis.inference.defaults import Leak, leak, result_patterns
from plint.analysis.inference.determinism import answers
from plint.analysis.inference.documented import contracts
from plint.analysis.inference.solver import infer
from plint.analysis.program.goals import Not, Sign
from plint.analysis.program.paths import surroundings
from plint.analysis.program.predicates import Predicate
from plint.analysis.program.program import Program
from plint.analysis.rules.registry import rule
from plint.analysis.witnesses.runner import Runner, repair_step, witness_step
from plint.analysis.witnesses.suspicion import Suspicion
from plint.grammar.dialects import PROLOG
from plint.grammar.syntax import Variable
from plint.project.findings import Finding, Fix, Related, Severity


class _LeakyDefault(NamedTuple):
    predicate: Predicate
    found: Leak


@rule("leaky-catch-all", Severity.WARNING, dialects=PROLOG, late=True)
def leaky_catch_all(program: Program) -> Iterator[Suspicion]:
    """A default clause also answers where a guarded clause did.

    Clauses are not the branches of an if-then-else: on backtracking the last one runs too, and gives a second, wrong
    result. Give it the opposite guard, or cut in the others. It is quiet where every caller takes only the first
    answer, and where a `%!` comment says `nondet` or `multi`. Where no test guards the others, it is only info.

    Bad:   grade(Score, pass) :- Score >= 50.
           grade(_, fail).
    Good:  grade(Score, pass) :- Score >= 50.
           grade(Score, fail) :- Score < 50.
    """
    inference = infer(program)
    for predicate in program.predicates:
        found = program.fact(leak, predicate) if predicate.closed and not predicate.tabled else None
        if found and not _is_meant(program, predicate):
            summaries = (inference.summary(predicate, each) for each in result_patterns(program, predicate))
            if any(answers(inference, each).may_be_many for each in summaries):
                yield Suspicion(found.default.place(), _LeakyDefault(predicate, found))


def _is_meant(program: Program, predicate: Predicate) -> bool:
    if any(each.mode.determinism and not each.mode.determinism.at_most_one for each in contracts(program, predicate)):
        return True
    calls = [(clause, call) for clause, call in program.callers(predicate) if clause.key != predicate.key]
    # A game tries each move, and asks whether the other side then loses.
    if any(type(later) is Not for each in calls for later in surroundings(program, *each).after[:1]):
        return True
    takes_first = all(surroundings(program, *each).committed and type(each[1].args[-1]) is Variable for each in calls)
    return bool(calls) and (takes_first or all(call.sign is Sign.AGGREGATE for _, call in calls))


@repair_step(_LeakyDefault)
def _repair(program: Program, evidence: _LeakyDefault) -> list[Fix]:
    found = evidence.found
    fixes = [witnesses.repairs.committing(program, found.guarded, found.tested)]
    if len(found.guarded) == 1:
        fixes.insert(0, witnesses.repairs.guard_default(program, found.guarded[0], found.default))
    return fixes


@witness_step(_LeakyDefault)
def _witness(runner: Runner, evidence: _LeakyDefault, fixes: Sequence[Fix]) -> Finding | None:
    predicate, found = evidence
    default = found.default
    for clause in found.guarded[:3]:
        if shown := witnesses.results.extra_answer(runner, predicate, clause, fixes):
            message = f"the last clause of {predicate} also answers where an earlier one did"
            # A last row of a table may be meant to hold for everyone.
            is_sure = found.tested
            related = (Related(clause.place(), "the earlier clause"),)
            return Finding(default.place(), message, shown[1], related, shown[0], None if is_sure else Severity.INFO)
    return None

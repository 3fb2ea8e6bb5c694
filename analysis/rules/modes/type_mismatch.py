"""The rule type-mismatch."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import TYPE_CHECKING, NamedTuple

from plint.analysis import witnesses
from plint.analysis.inference.blame import Blame, Site, blames, is_reportable, origin
from plint.analysis.inference.breaches import wrongly_typed_calls, wrongly_typed_results
from plint.analysis.inference.expressions import is_expression
from plint.analysis.inference.intent import Basis
from plint.analysis.inference.list_slips import ListSlip, commas_for_bars, improper_ends
from plint.analysis.inference.transfer import Fault
from plint.analysis.inference.type_names import in_words
from plint.analysis.lessons import WRITERS, of_writing_two_terms
from plint.analysis.program.goals import Call
from plint.analysis.program.naming import goal_name, term_name
from plint.analysis.program.program import Program
from plint.analysis.program.unit_tests import is_test
from plint.analysis.rules.registry import rule
from plint.analysis.witnesses.runner import Runner, witness_step
from plint.analysis.witnesses.suspicion import Suspicion
from plint.grammar.dialects import PROLOG, Dialect
from plint.grammar.syntax import Variable
from plint.project.findings import Behaviour, Finding, Fix, Related, Severity

if TYPE_CHECKING:
    from plint.datalog.souffle.program import SouffleProgram


class _WrongType(NamedTuple):
    blame: Blame
    finding: Finding


class _WrongList(NamedTuple):
    slip: ListSlip


def _in_souffle(program: SouffleProgram) -> Iterator[Finding]:
    for finding in program.checked.findings("type-mismatch"):
        yield replace(finding, severity=finding.severity or Severity.ERROR)


@rule("type-mismatch", Severity.WARNING, dialects=PROLOG | {Dialect.SOUFFLE}, souffle=_in_souffle, late=True)
def type_mismatch(program: Program) -> Iterator[Finding | Suspicion]:
    """A value reaches a built-in, a library predicate or a `%!` line that cannot take it, or a list ends in no list.

    Types are inferred, so the value may come from far away: the related places say from where. The usual causes are
    swapped arguments, an element where a list is needed, and `[H, T]` for `[H|T]`.

    In Soufflé it is an error: a value does not fit its column, field or functor, or a type is wrongly defined. Where a
    wider value is meant to go into a subtype, say so with `as(x, Type)`.

    Bad:   second(L, X) :- length(L, N), N > 1, nth1(L, 2, X).
    Good:  second(L, X) :- length(L, N), N > 1, nth1(2, L, X).
    Bad (souffle):   .decl age(person: symbol, years: number)
                     age("kim", "40").
    Good (souffle):  .decl age(person: symbol, years: number)
                     age("kim", 40).
    """
    writes = (call for clause in program.clauses for call in clause.calls if call.name in WRITERS)
    lessons = {call: lesson for call in writes if (lesson := of_writing_two_terms(call))}
    yield from (Finding(call.place, lesson.message, lesson.fixes) for call, lesson in lessons.items())
    for blame in blames(program, Fault.TYPE):
        clause, goal, _, _ = blame.site
        if goal in lessons or blame.basis is Basis.DOUBTFUL or is_test(clause):
            continue
        # In a last clause, `must_be/2` is a way to raise the right error.
        if type(goal) is Call and goal.name == "must_be" and len(clause.calls) <= 2 and blame.site is blame.source:
            continue
        if not is_expression(blame.site.node) or type(goal) is not Call or goal.name == "is":
            finding = _finding(program, blame)
            yield Suspicion(finding.place, _WrongType(blame, finding), finding if blame.is_certain else None)
    yield from wrongly_typed_calls(program)
    yield from wrongly_typed_results(program)
    for slip in (*commas_for_bars(program), *improper_ends(program)):
        yield Suspicion(slip.clause.place(slip.node), _WrongList(slip))


def _finding(program: Program, blame: Blame) -> Finding:
    site, source = blame.site, blame.source
    needing, expected = goal_name(source.clause, source.goal), in_words(blame.hazard.expected)
    related = []
    if site is source:
        message = f"{needing} expects {expected}, but {_arriving(site, blame.is_certain)}"
    else:
        message = f"{_arriving(site, True)}, and {goal_name(site.clause, site.goal)} passes on"
        message += f" {in_words(source.given)} where {needing} expects {expected}"
        related.append(Related(source.clause.place(source.goal.node), f"{needing} expects {expected} here"))
    if giver := origin(program, site, blame.links):
        message += f", from {goal_name(site.clause, giver)}" if site is source else ""
        related.append(Related(site.clause.place(giver.node), f"{term_name(site.clause, site.node)} gets it here"))
    return Finding(site.clause.place(site.goal.node), message, related=tuple(related))


def _arriving(site: Site, is_certain: bool) -> str:
    name, given = term_name(site.clause, site.node), in_words(site.given)
    if type(site.node) is not Variable and name.strip("`") in given:
        return f"it is given {given}"
    return f"{name} {'is' if is_certain else 'can be'} {given}"


@witness_step(_WrongType)
def _witness(runner: Runner, evidence: _WrongType, _: Sequence[Fix]) -> Finding | None:
    blame, finding = evidence
    program = runner.program
    # The goal that is given the value may be the one to mend, although a caller supplies it.
    sites = [each for each in dict.fromkeys([blame.site, blame.source]) if is_reportable(program, each.clause)]
    fixes = {fix: site for site in sites for fix in witnesses.retyping.retypings(program, site, blame.hazard.expected)}
    for result in islice(witnesses.faults.misbehaving(runner, blame), 1):
        cure = witnesses.retyping.first_cure(runner, result, fixes)
        if cure and fixes[cure] is not blame.site:
            finding = _finding(program, blame._replace(site=blame.source, links=blame.source_links))
        witness = witnesses.cures.misbehaviour(result) or witnesses.faults.answering(result)
        if cure or blame.is_certain or witness.outcome is Behaviour.RAISES:
            return replace(finding, witness=witness, fixes=(cure,) if cure else _respellings(blame))
    return replace(finding, fixes=_respellings(blame)) if blame.is_certain else None


def _respellings(blame: Blame) -> tuple[Fix, ...]:
    """The one fix that needs no run to justify it."""
    fix = witnesses.retyping.respelling(blame.site, blame.hazard.expected)
    return (fix,) if fix.edits else ()


@witness_step(_WrongList)
def _witness_of_list(runner: Runner, evidence: _WrongList, _: Sequence[Fix]) -> Finding | None:
    return witnesses.retyping.shown_list_slip(runner, evidence.slip)

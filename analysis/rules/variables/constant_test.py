"""The rule constant-test."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from plint.analysis import witnesses
from plint.analysis.inference.binders import later_binders
from plint.analysis.inference.blame import Blame, blames, is_reportable
from plint.analysis.inference.transfer import Fault
from plint.analysis.program.goals import Call, NormalClause, Use, is_synthetic, name_place
from plint.analysis.program.naming import goal_name, term_name
from plint.analysis.program.program import Program
from plint.analysis.program.strays import is_cut_in_two
from plint.analysis.program.unit_tests import is_test
from plint.analysis.rules.registry import Each, rule
from plint.analysis.witnesses.runner import Runner, repair_step, witness_step
from plint.analysis.witnesses.suspicion import Suspicion
from plint.grammar.dialects import PROLOG
from plint.grammar.matching import DICT_FUNCTION, identical, symbol, variable_keys
from plint.grammar.syntax import Number, Variable
from plint.project.findings import Edit, Finding, Fix, Related, Severity

_DECIDED_BY_TEXT = frozenset({"==", "\\==", "var", "nonvar", "number"})


class _ConstantTest(NamedTuple):
    clause: NormalClause
    call: Call
    finding: Finding
    blame: Blame | None = None


def _of_the_text(program: Program, clause: NormalClause) -> Iterator[Suspicion]:
    for call in clause.calls:
        if call.name not in _DECIDED_BY_TEXT or call.builtin is None or call.presumed:
            continue
        args, verdict = call.args, None
        if len(args) == 1 and type(args[0]) is not Variable and symbol(args[0]) != DICT_FUNCTION:
            holds = call.name == "nonvar" or (call.name == "number" and type(args[0]) is Number)
            verdict = _finding(clause, call, holds, "its argument is not a variable")
        elif len(args) == 2 and identical(*args) and symbol(args[0]) != DICT_FUNCTION:
            verdict = _finding(clause, call, call.name == "==", "both sides are the same")
        if verdict and not is_test(clause) and not is_cut_in_two(program, clause):
            yield Suspicion(call.place, _ConstantTest(clause, call, verdict), verdict)


@rule("constant-test", Severity.WARNING, dialects=PROLOG, late=True, also=(Each.CLAUSE, _of_the_text))
def constant_test(program: Program) -> Iterator[Suspicion]:
    """A test has the same result every time.

    `==` compares without binding, so it is false of a variable that nothing has bound yet, and so is a type test.
    Usually `=` was meant, or the test stands too early.

    Bad:   starts_with_a(L) :- H == a, L = [H|_].
    Good:  starts_with_a(L) :- L = [H|_], H == a.
    """
    reported: set[Call] = set()
    for blame in blames(program, Fault.TESTS_UNBOUND):
        clause, call, variable, _ = blame.source
        assert type(call) is Call
        if not blame.is_certain or call in reported or not is_reportable(program, clause) or is_test(blame.site.clause):
            continue
        if (type(variable) is Variable and is_synthetic(variable)) or call.presumed or _is_asserted(clause, call):
            continue
        name, holds = term_name(clause, variable), call.name in ("var", "\\==")
        if blame.site is blame.source:
            finding = _finding(clause, call, holds, f"nothing has bound {name} yet")
        elif call.name == "==":
            site = blame.site
            message = f"{goal_name(clause, call, quoted=True)} is false when {name} is unbound, as a caller leaves it"
            finding = Finding(call.place, message, related=(Related(site.clause.place(site.goal.node), "the call"),))
        else:
            continue
        reported.add(call)
        yield Suspicion(call.place, _ConstantTest(clause, call, finding, blame), finding)


def _is_asserted(clause: NormalClause, call: Call) -> bool:
    return call.within is Use.NEGATED and any(each.name == "assertion" for each in clause.calls)


def _finding(clause: NormalClause, call: Call, holds: bool, reason: str) -> Finding:
    return Finding(call.place, f"{goal_name(clause, call, quoted=True)} is always {str(holds).lower()}: {reason}")


@repair_step(_ConstantTest)
def _repair(program: Program, evidence: _ConstantTest) -> list[Fix]:
    clause, call, _, _ = evidence
    binders = later_binders(program, clause, call, variable_keys(*call.args))
    fixes = list(witnesses.repairs.reorderings(program, clause, call, binders))
    if call.name == "==" and not fixes:
        fixes.append(Fix("unify with =", (Edit(name_place(clause.source, call.node), "="),)))
    return fixes


@witness_step(_ConstantTest)
def _witness(runner: Runner, evidence: _ConstantTest, fixes: Sequence[Fix]) -> Finding:
    clause, call, finding, blame = evidence
    is_moved = bool(later_binders(runner.program, clause, call, variable_keys(*call.args)))
    into = witnesses.natural_queries.queries_into
    queries = witnesses.faults.queries_to(runner, blame) if blame else into(runner, clause)
    return witnesses.cures.shown(runner, finding, queries, fixes, "with the goals swapped" if is_moved else "with =")

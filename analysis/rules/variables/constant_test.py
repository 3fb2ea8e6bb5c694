"""The rule constant-test."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from plint.analysis import witnesses
from plint.analysis.inference.builtin_modes import TYPE_TESTS
from plint.analysis.inference.entries import is_test
from plint.analysis.inference.goal_order import later_binders
from plint.analysis.inference.instantiation import FRESH, flow
from plint.analysis.program.goals import Call, NormalClause, is_synthetic, name_place
from plint.analysis.program.program import Program
from plint.analysis.program.strays import is_cut_in_two
from plint.analysis.rules.registry import rule
from plint.analysis.termination.naming import goal_name
from plint.analysis.witnesses.runner import Runner, repair_step, witness_step
from plint.analysis.witnesses.suspicion import Suspicion
from plint.grammar.dialects import PROLOG
from plint.grammar.matching import DICT_FUNCTION, identical, symbol, variable_keys
from plint.grammar.syntax import Atom, Compound, EmptyList, Number, Text, Variable
from plint.project.findings import Edit, Finding, Fix, Severity

_KINDS: dict[str, tuple[type, ...]] = {
    "var": (),
    "nonvar": (Atom, Number, Compound, Text, EmptyList),
    "number": (Number,),
}


class _ConstantTest(NamedTuple):
    clause: NormalClause
    call: Call
    finding: Finding


@rule(
    "constant-test",
    Severity.WARNING,
    dialects=PROLOG,
    calls=("==", "\\==", "var", *(name for name, _ in TYPE_TESTS)),
)
def constant_test(program: Program, clause: NormalClause, call: Call) -> Iterator[Suspicion]:
    """A test has the same result every time.

    `==` compares without binding, so it is false of a variable that nothing has bound yet, and so is a type test.
    Usually `=` was meant, or the test stands too early.

    Bad:   starts_with_a(L) :- H == a, L = [H|_].
    Good:  starts_with_a(L) :- L = [H|_], H == a.
    """
    verdict = _verdict(program, clause, call)
    if verdict and not is_test(clause) and not is_cut_in_two(program, clause):
        holds, reason = verdict
        finding = Finding(
            call.place, f"{goal_name(clause, call, quoted=True)} is always {str(holds).lower()}: {reason}"
        )
        yield Suspicion(call.place, _ConstantTest(clause, call, finding), finding)


def _verdict(program: Program, clause: NormalClause, call: Call) -> tuple[bool, str] | None:
    args = call.args
    if any(symbol(each) == DICT_FUNCTION or (type(each) is Variable and is_synthetic(each)) for each in args):
        return None
    fresh = [each for each in args if type(each) is Variable and flow(program, clause).state(call, each) == FRESH]
    if len(args) == 1:
        if fresh:
            return call.name == "var", f"nothing has bound {fresh[0].name} yet"
        if type(args[0]) is not Variable and call.name in _KINDS:
            return type(args[0]) in _KINDS[call.name], "its argument is not a variable"
    elif len(args) == 2 and call.name in ("==", "\\=="):
        if identical(*args):
            return call.name == "==", "both sides are the same"
        # Two unbound variables may have been made aliases.
        if len(fresh) == 1 or any(_is_first_use(clause, each) for each in fresh):
            return call.name != "==", f"nothing has bound {fresh[0].name} yet"
    return None


def _is_first_use(clause: NormalClause, variable: Variable) -> bool:
    return (
        variable.name == "_" or next(each for each in clause.source.variables if each.name == variable.name) is variable
    )


@repair_step(_ConstantTest)
def _repair(program: Program, evidence: _ConstantTest) -> list[Fix]:
    clause, call, _ = evidence
    binders = later_binders(program, clause, call, variable_keys(*call.args))
    fixes = list(witnesses.repairs.reorderings(program, clause, call, binders))
    if call.name == "==" and not fixes:
        fixes.append(Fix("unify with =", (Edit(name_place(clause.source, call.node), "="),)))
    return fixes


@witness_step(_ConstantTest)
def _witness(runner: Runner, evidence: _ConstantTest, fixes: Sequence[Fix]) -> Finding:
    clause, call, finding = evidence
    binders = later_binders(runner.program, clause, call, variable_keys(*call.args))
    how = "with the goals swapped" if binders else "with ="
    return witnesses.cures.shown(runner, finding, witnesses.queries.queries(runner, clause), fixes, how)

"""The rule self-assignment."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from plint.analysis import witnesses
from plint.analysis.program.goals import Call, NormalClause, Sign
from plint.analysis.program.naming import goal_name
from plint.analysis.program.paths import surroundings
from plint.analysis.program.program import Program
from plint.analysis.program.unit_tests import is_test
from plint.analysis.rules.registry import rule
from plint.analysis.witnesses.runner import Runner, repair_step, witness_step
from plint.analysis.witnesses.suspicion import Suspicion
from plint.grammar.dialects import PROLOG
from plint.grammar.matching import identical
from plint.grammar.syntax import Compound, Node, Variable, variables
from plint.project.findings import Edit, Finding, Fix, Severity
from plint.project.spelling import unused_name


class _Reassignment(NamedTuple):
    clause: NormalClause
    call: Call
    variable: Variable
    finding: Finding


@rule("self-assignment", Severity.WARNING, dialects=PROLOG, calls=("is", "=", "append"))
def self_assignment(program: Program, clause: NormalClause, call: Call) -> Iterator[Suspicion]:
    """A variable is given a new value that is made from its old one.

    A variable has one value for good. `N is N + 1` fails, and `L = [X|L]` fails or makes a list without end. Give the
    new value a name of its own.

    Bad:   bump(N) :- N is N + 1, print(N).
    Good:  bump(N) :- N1 is N + 1, print(N1).
    """
    variable = None if call.synthetic else _reassigned(call)
    if variable is not None and not is_test(clause):
        goal = goal_name(clause, call, quoted=True)
        # With no earlier value, it is how a cyclic term is written.
        is_cyclic = call.name == "=" and not _occurs_before(clause, call, variable)
        message = f"{goal} makes a cyclic term" if is_cyclic else f"{goal} cannot give {variable.name} a second value"
        finding = Finding(call.place, message, severity=Severity.INFO if is_cyclic else None)
        yield Suspicion(call.place, _Reassignment(clause, call, variable, finding), finding)


def _reassigned(call: Call) -> Variable | None:
    match call:
        case Call("is", (Variable() as result, Compound("+" | "-" | "*" | "/", (_, _)) as value)):
            # `X is X * X` can hold, so it may be a test.
            is_test = value.name in "*/" and (call.sign is not Sign.POSITIVE or identical(*value.args))
            return result if _holds(value, result) and not is_test else None
        case Call("=", (Variable() as result, Compound() as value) | (Compound() as value, Variable() as result)):
            return result if value.name != "." and _holds(value, result) else None
        case Call("append", (first, second, Variable() as result)):
            return (
                result
                if any(
                    identical(one, result) and type(other) is Compound
                    for one, other in ((first, second), (second, first))
                )
                else None
            )
    return None


def _holds(value: Node, variable: Variable) -> bool:
    return variable.name != "_" and any(each.name == variable.name for each in variables(value))


def _occurs_before(clause: NormalClause, call: Call, variable: Variable) -> bool:
    uses = [each for each in clause.source.variables if each.name == variable.name and each.start < call.node.start]
    is_ground = len({each.name for each in variables(call.node)}) == 1
    return bool(uses) and not (
        is_ground and all(each in clause.args for each in uses) and "+" not in clause.source.source(call.node)
    )


@repair_step(_Reassignment)
def _repair(program: Program, evidence: _Reassignment) -> list[Fix]:
    clause, call, variable, _ = evidence
    name = unused_name(clause.source, variable.name)
    later = [each for goal in surroundings(program, clause, call).after for each in variables(goal.node)]
    renamed = dict.fromkeys([variable, *(each for each in later if each.name == variable.name)])
    edits = tuple(Edit(clause.place(each), name) for each in renamed) if len(renamed) > 1 else ()
    return [Fix(f"call the new value {name}", edits)]


@witness_step(_Reassignment)
def _witness(runner: Runner, evidence: _Reassignment, fixes: Sequence[Fix]) -> Finding:
    clause, _, _, finding = evidence
    return witnesses.cures.shown(
        runner, finding, witnesses.natural_queries.queries_into(runner, clause), fixes, "with a new variable"
    )

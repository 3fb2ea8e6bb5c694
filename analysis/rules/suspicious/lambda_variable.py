"""The rule lambda-variable."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from plint.analysis import witnesses
from plint.analysis.program.goals import Call, Goal, NormalClause
from plint.analysis.program.meta_calls import lambda_parameters
from plint.analysis.program.paths import calls_in, surroundings
from plint.analysis.program.program import Program
from plint.analysis.rules.registry import rule
from plint.analysis.witnesses.runner import Runner, repair_step, witness_step
from plint.analysis.witnesses.suspicion import Suspicion
from plint.grammar.dialects import PROLOG
from plint.grammar.matching import encloses, variable_keys
from plint.grammar.syntax import Compound, Node, Variable, variables
from plint.project.findings import Edit, Finding, Fix, Place, Severity


class _LostBinding(NamedTuple):
    clause: NormalClause
    parameters: Node
    names: list[str]
    finding: Finding
    certain: Finding | None


@rule("lambda-variable", Severity.WARNING, dialects=PROLOG, calls=(">>",))
def lambda_variable(program: Program, clause: NormalClause, call: Call) -> Iterator[Suspicion]:
    """A `>>` lambda binds a variable of its clause that is used afterwards.

    A lambda is copied before each call, so the binding is lost. Declare the variable free with `{V}/`.

    Bad:   all_equal(Xs, Result) :- maplist([X]>>(X = Value), Xs), Result = Value.
    Good:  all_equal(Xs, Result) :- maplist({Value}/[X]>>(X = Value), Xs), Result = Value.
    """
    if type(call.node) is not Compound or len(call.node.args) != 2:
        return
    parameters, body = call.node.args
    before = [each for each in clause.source.variables if each.start < body.start]
    # The clause's result is not bound by standing in the head, if the lambda is what gives it a value.
    assigned = variable_keys(
        *(each.args[0] for each in calls_in((call,)) if each.name in ("=", "is") and not each.synthetic)
    )
    result = [each for each in clause.args[1:][-1:] if type(each) is Variable and each.name in assigned]
    declared = {each.name for each in before if each not in result}
    lambdas = [each.node for each in clause.calls if each.name == ">>"]
    holder = min((each for each in clause.calls if encloses(each.node, body)), key=lambda each: each.node.start)
    after = surroundings(program, clause, holder).after
    later = {
        each.name
        for goal in after
        for each in variables(goal.node)
        if not any(encloses(node, each) for node in lambdas)
    }
    lost = {each.name: each for each in reversed(variables(body)) if each.name in later - declared - {"_"}}
    if lost:
        first = min(lost.values(), key=lambda each: each.start)
        message = f"the lambda binds only a copy of {first.name}, which is still unbound where it is used later"
        finding = Finding(clause.place(first), message)
        is_doubtful = any(each.name in lost for each in result) or all(
            _may_be_reused(each, body, after) for each in lost
        )
        certain = None if is_doubtful else finding
        yield Suspicion(finding.place, _LostBinding(clause, parameters, sorted(lost), finding, certain), certain)


def _may_be_reused(name: str, body: Node, after: tuple[Goal, ...]) -> bool:
    """It has a use of its own in the lambda, and the next goal that has it may bind it afresh."""
    if sum(each.name == name for each in variables(body)) < 2:
        return False
    calls = [each for each in calls_in(after) if not each.inner and name in variable_keys(each.node)]
    return bool(calls) and min(calls, key=lambda each: each.node.start).builtin is None


@repair_step(_LostBinding)
def _repair(program: Program, evidence: _LostBinding) -> list[Fix]:
    clause, parameters, names, _, _ = evidence
    free, source, spelt = lambda_parameters(parameters)[0], clause.source, _declaration(parameters, names)
    edit = (
        Edit(clause.place(free), spelt)
        if free
        else Edit(Place(source.path, parameters.start, parameters.start, source), spelt + "/")
    )
    return [Fix(f"share {', '.join(names)} with the clause", (edit,))]


@witness_step(_LostBinding)
def _witness(runner: Runner, evidence: _LostBinding, fixes: Sequence[Fix]) -> Finding | None:
    clause, parameters, names, finding, certain = evidence
    how = f"with {_declaration(parameters, names)}/"
    shown = witnesses.cures.shown(runner, finding, witnesses.natural_queries.queries_into(runner, clause), fixes, how)
    return shown if shown.witness else certain


def _declaration(parameters: Node, names: list[str]) -> str:
    """The lambda's free variables in braces, with `names` added."""
    free = lambda_parameters(parameters)[0]
    return "{" + ", ".join([*(each.name for each in (variables(free) if free else ())), *names]) + "}"

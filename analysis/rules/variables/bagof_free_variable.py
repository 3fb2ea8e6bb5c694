"""The rule bagof-free-variable."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from plint.analysis import witnesses
from plint.analysis.program.goals import Call, NormalClause, Sign
from plint.analysis.program.meta_calls import without_existentials
from plint.analysis.program.paths import calls_in
from plint.analysis.program.program import Program
from plint.analysis.program.unit_tests import is_test
from plint.analysis.rules.registry import rule
from plint.analysis.witnesses.runner import Runner, repair_step, witness_step
from plint.analysis.witnesses.suspicion import Suspicion
from plint.grammar.dialects import PROLOG
from plint.grammar.matching import variable_key
from plint.grammar.syntax import Compound, Notation, Variable, variables
from plint.project.findings import Edit, Finding, Fix, Place, Severity
from plint.project.outline import Kind
from plint.project.spelling import unused_name


class _FreeVariables(NamedTuple):
    clause: NormalClause
    call: Call
    free: list[Variable]
    finding: Finding


@rule("bagof-free-variable", Severity.WARNING, dialects=PROLOG, calls=("bagof", "setof"))
def bagof_free_variable(program: Program, clause: NormalClause, call: Call) -> Iterator[Suspicion]:
    """`bagof/3` or `setof/3` groups its answers by `_`, or by a variable that is used nowhere else.

    It gives one list for each value of that variable, on backtracking, instead of one list of all. Even `_` counts.
    Name the variable, and put it before the goal with `^`.

    Bad:   age(ann, 7). age(bob, 9).
           children(All) :- setof(Name, age(Name, _), All).
    Good:  age(ann, 7). age(bob, 9).
           children(All) :- setof(Name, Age^age(Name, Age), All).
    """
    # Collecting the groups is the point of a `findall/3` around it.
    if len(call.args) != 3 or call.sign >= Sign.AGGREGATE or clause.kind is Kind.QUERY or is_test(clause):
        return
    goal = without_existentials(call.args[1])[1]
    elsewhere = {each.name for each in clause.source.variables if not goal.start <= each.start < goal.end} - {"_"}
    inner = [each for each in calls_in((call.inner[0].goal,)) if each.sign is Sign.AGGREGATE] if call.inner else []
    quantified = {each.name for part in inner if part.name == "^" for each in variables(part.args[0])}
    bound = [each for part in inner if _binds(clause, call, part) for each in variables(part.node)]
    firsts = {variable_key(each): each for each in reversed(bound) if each.name not in elsewhere | quantified}
    free = sorted(firsts.values(), key=lambda each: each.start)
    if free:
        names = ", ".join(dict.fromkeys(each.name for each in free))
        finding = Finding(clause.place(free[0]), f"{call} gives a separate list for each value of {names}")
        yield Suspicion(finding.place, _FreeVariables(clause, call, free, finding), finding)


def _binds(clause: NormalClause, outer: Call, call: Call) -> bool:
    """A goal that is negated or collected once more leaves its variables unbound, and so makes no groups."""
    holders = [each for each in clause.calls if each.inner and outer.node.start < each.node.start < call.node.start]
    return not call.inner and all(
        each.node.end < call.node.end or each.name in ("^", "once", "call") for each in holders
    )


def _quantified_names(clause: NormalClause, free: list[Variable]) -> list[str]:
    """An anonymous variable needs a name to stand before `^`."""
    names: list[str] = []
    for variable in free:
        names.append(unused_name(clause.source, "Any", names) if variable.name[0] == "_" else variable.name)
    return names


@repair_step(_FreeVariables)
def _repair(program: Program, evidence: _FreeVariables) -> list[Fix]:
    clause, call, free, _ = evidence
    source, names, edits = clause.source, _quantified_names(clause, free), []
    for variable, name in zip(free, names, strict=True):
        uses = [each for each in source.variables if variable_key(each) == variable_key(variable)]
        edits += [Edit(clause.place(each), name) for each in uses if each.name != name]
    start, end = source.outer_span(call.args[1])
    goal = call.args[1]
    is_loose = type(goal) is Compound and goal.notation is not Notation.FUNCTIONAL and goal.name != "^"
    opening, closing = ("(", ")") if is_loose and start == goal.start else ("", "")
    prefix = "".join(f"{name}^" for name in names)
    edits.append(Edit(Place(source.path, start, start, source), prefix + opening))
    edits += [Edit(Place(source.path, end, end, source), closing)] if closing else []
    return [Fix(f"put {prefix} before the goal", tuple(edits))]


@witness_step(_FreeVariables)
def _witness(runner: Runner, evidence: _FreeVariables, fixes: Sequence[Fix]) -> Finding:
    clause, _, free, finding = evidence
    how = "with " + "".join(f"{name}^" for name in _quantified_names(clause, free))
    shown = witnesses.cures.shown(runner, finding, witnesses.natural_queries.queries_into(runner, clause), fixes, how)
    # The grouping is gone whatever the data, so this fix needs no run to speak for it.
    return replace(shown, fixes=tuple(fixes))

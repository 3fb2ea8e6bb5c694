"""The rule unrelated-template."""

from __future__ import annotations

from collections.abc import Iterator

from plint.analysis.program.goals import Call, NormalClause
from plint.analysis.program.meta_calls import without_existentials
from plint.analysis.program.program import Program
from plint.analysis.program.unit_tests import is_test
from plint.analysis.rules.registry import rule
from plint.grammar.dialects import PROLOG
from plint.grammar.syntax import variables
from plint.project.findings import Edit, Finding, Fix, Severity
from plint.project.spelling import nearest


@rule(
    "unrelated-template",
    Severity.WARNING,
    dialects=PROLOG,
    calls=("findall", "bagof", "setof", "aggregate_all"),
)
def unrelated_template(program: Program, clause: NormalClause, call: Call) -> Iterator[Finding]:
    """The template of an all-solutions call, or a variable before `^`, does not occur in its goal.

    The list then holds unbound variables, one for each answer.

    Bad:   age(ann, 7).
           names(Names) :- findall(Name, age(Person, _), Names), print(Name-Person).
    Good:  age(ann, 7).
           names(Names) :- findall(Name, age(Name, _), Names).
    """
    if len(call.args) != 3 or is_test(clause):
        return
    existentials, goal = without_existentials(call.args[1])
    named = [each for part in (call.args[0], *existentials) for each in variables(part) if each.name[0] != "_"]
    used = {each.name for each in variables(goal)}
    unrelated = [each for each in named if each.name not in used]
    # One that the clause has met before may have a value, or stand inside one.
    earlier = {each.name for each in clause.source.variables if each.start < call.node.start} if unrelated else ()
    for variable in [each for each in unrelated if each.name not in earlier][:1]:
        place, near = clause.place(variable), nearest(variable.name, sorted(used - {"_"}))
        fixes = (Fix(f"write {near}", (Edit(place, near),)),) if near else ()
        # Beside variables that the goal binds, a fresh one may be a slot that is filled in later.
        is_slot = (
            variable.start < call.args[0].end
            and not near
            and not used.isdisjoint(each.name for each in variables(call.args[0]))
        )
        message = f"{variable.name} does not occur in the goal of {call}"
        yield Finding(place, message, fixes, severity=Severity.INFO if is_slot else None)

"""The rule singleton-variable."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from plint.analysis.program.goals import And, Conditional, Goal, NormalClause, Or, Sign
from plint.analysis.program.program import Program, normal_form
from plint.analysis.program.strays import is_cut_in_two
from plint.analysis.rules.registry import Each, rule
from plint.grammar.dialects import EVERY_DIALECT
from plint.grammar.syntax import Atom, Variable, variables
from plint.project.findings import Edit, Finding, Fix, Severity
from plint.project.outline import Kind
from plint.project.spelling import nearest

if TYPE_CHECKING:
    from plint.datalog.program import DatalogProgram
    from plint.datalog.souffle.program import SouffleProgram


def _in_souffle(program: SouffleProgram) -> Iterator[Finding]:
    from plint.datalog.program import unsafe_findings

    unsafe = {finding.place for finding in unsafe_findings(program)}
    return (finding for finding in program.singleton_findings() if finding.place not in unsafe)


def _in_datalog(program: DatalogProgram) -> Iterator[Finding]:
    for clause in normal_form(program).clauses:
        # One in the head is unsafe, and one in a negated goal means "for no value".
        positive = [call for call in clause.calls if call.sign is Sign.POSITIVE and call.builtin is None]
        lone = _used_once(clause) if clause.key and positive else ()
        for variable in lone and {*lone} & {each for call in positive for each in variables(call.node)}:
            finding = _finding(clause, variable, f"{variable.name} is used only once")
            # Database courses write a name in every column.
            is_custom = not variable.name[0].isupper() and len(finding.fixes) == 1
            yield replace(finding, severity=Severity.INFO) if is_custom else finding


@rule(
    "singleton-variable",
    Severity.WARNING,
    dialects=EVERY_DIALECT,
    each=Each.CLAUSE,
    datalog=_in_datalog,
    souffle=_in_souffle,
)
def singleton_variable(program: Program, clause: NormalClause) -> Iterator[Finding]:
    """A variable is used only once, in its clause or in a branch.

    It connects nothing, which usually means that it is misspelt. If it is meant, write `_` or start its name with one.

    Bad:   owns(kim, car).
           owner(Person) :- owns(Persn, _).
    Good:  owns(kim, car).
           owner(Person) :- owns(Person, _).
    """
    lone = _used_once(clause) if clause.kind is not Kind.QUERY else []
    in_branches = _once_in_a_branch(clause) if ";" in clause.source.text and clause.key else []
    if (lone or in_branches) and not is_cut_in_two(program, clause):
        explained = set()
        # Of two that are one name spelt twice, the later is taken to be the slip.
        for variable in reversed(lone):
            if variable.name not in explained:
                explained.add(_meant(clause, variable))
                yield _finding(clause, variable, f"{variable.name} is used only once")
        for variable in in_branches:
            yield _finding(clause, variable, f"{variable.name} is used only once in this branch, and not outside it")


def _used_once(clause: NormalClause) -> list[Variable]:
    once: dict[str, Variable | None] = {}
    for variable in clause.source.variables:
        once[variable.name] = None if variable.name in once else variable
    lone = [each for each in once.values() if each is not None and each.name[0] != "_"]
    text = clause.source.text
    # The text of a quasi-quotation may name variables too.
    return [each for each in lone if text.count(each.name) == 1] if "{|" in text else lone


def _once_in_a_branch(clause: NormalClause) -> list[Variable]:
    found: dict[Variable, None] = {}
    every = clause.source.variables
    starts, totals = [each.start for each in every], _counted(every)
    pending = [clause.body]
    for goal in pending:
        if type(goal) is And:
            pending += goal.goals
        elif type(goal) is Or or type(goal) is Conditional:
            branches = _branches(goal)
            pending += [part for branch in branches for part in branch]
            inside = [
                every[bisect_left(starts, first.node.start) : bisect_left(starts, last.node.end)]
                for first, last in ((branch[0], branch[-1]) for branch in branches)
            ]
            counts = _counted([each for branch in inside for each in branch])
            local = {name for name, count in counts.items() if 1 < count == totals[name] and name[0] != "_"}
            for branch in inside if local else ():
                names = _counted(branch)
                found |= dict.fromkeys(each for each in branch if each.name in local and names[each.name] == 1)
    return list(found)


def _counted(occurrences: Sequence[Variable]) -> dict[str, int]:
    """By name. A `Counter` is slow to make, and this runs for every clause with a branch."""
    counts: dict[str, int] = {}
    for each in occurrences:
        counts[each.name] = counts.get(each.name, 0) + 1
    return counts


def _branches(goal: Or | Conditional) -> list[tuple[Goal, ...]]:
    if isinstance(goal, Or):
        return [(branch,) for branch in goal.branches]
    return [*((arm.condition, arm.then) for arm in goal.arms), *([(goal.otherwise,)] if goal.otherwise else [])]


def _meant(clause: NormalClause, variable: Variable) -> str | None:
    names = dict.fromkeys(each.name for each in clause.source.variables[:500] if each.name != "_")
    # `Rest1` beside `Rest` is a name of its own.
    stem = variable.name.rstrip("0123456789")
    return nearest(variable.name, [name for name in names if name.rstrip("0123456789") != stem])


def _is_capitalised_constant(clause: NormalClause, variable: Variable) -> bool:
    """As in `likes(John, pizza).`: a word that is a whole argument of a fact, whose other arguments are like it."""
    is_plain = all(type(each) is Atom or (type(each) is Variable and len(each.name) > 2) for each in clause.args)
    is_word = variable.name.istitle() and variable.name.isalpha() and variable in clause.args
    is_all_lone = len({each.name for each in clause.source.variables}) == len(clause.source.variables)
    return clause.kind is Kind.FACT and is_plain and is_word and is_all_lone


def _finding(clause: NormalClause, variable: Variable, message: str) -> Finding:
    place, meant = clause.place(variable), _meant(clause, variable)
    fixes = [Fix(f"write {meant}", (Edit(place, meant),))] if meant else []
    constant = variable.name[0].lower() + variable.name[1:]
    if not meant and _is_capitalised_constant(clause, variable):
        message += f"; a name that starts with a capital is a variable, so did you mean {constant}?"
        fixes.append(Fix(f"write {constant}", (Edit(place, constant),)))
    marked = f"_{variable.name}"
    marked = "_" if len(variable.name) < 3 or marked in clause.source.text else marked
    fixes.append(Fix(f"write {marked}", (Edit(place, marked),)))
    return Finding(place, f"{message}; did you mean {meant}?" if meant else message, tuple(fixes))

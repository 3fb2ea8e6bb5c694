"""The rule impossible-call."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from plint.analysis import witnesses
from plint.analysis.inference.blame import Site, origin
from plint.analysis.inference.expressions import is_expression
from plint.analysis.inference.failures import Failure, failures
from plint.analysis.inference.type_names import in_words, type_name
from plint.analysis.inference.types import ATOM, STRING
from plint.analysis.lessons import of_failing_call
from plint.analysis.program.goals import Call, NormalClause, Sign
from plint.analysis.program.naming import goal_name, term_name
from plint.analysis.program.predicates import Predicate
from plint.analysis.program.program import Program
from plint.analysis.program.unit_tests import is_test
from plint.analysis.rules.registry import Each, rule
from plint.analysis.witnesses.runner import Runner, repair_step, witness_step
from plint.analysis.witnesses.suspicion import Suspicion
from plint.grammar.dialects import PROLOG
from plint.grammar.matching import DICT_FUNCTION, can_match, symbol
from plint.grammar.syntax import Atom, Node, Text, Variable
from plint.project.findings import Behaviour, Edit, Finding, Fix, Related, Severity, Witness
from plint.project.spelling import nearest

_MOST_COMPARED = 60


class _AlwaysFails(NamedTuple):
    failure: Failure
    finding: Finding
    certain: Finding | None


def _of_the_text(program: Program, clause: NormalClause) -> Iterator[Finding]:
    for call in clause.calls:
        if call.builtin is not None or all([type(argument) is Variable for argument in call.args]):  # noqa: C419
            continue
        callee = program.callee(call)
        if callee is None or not callee.closed or _may_match(program, call, callee) or _takes_modules(callee):
            continue
        if not (_may_be_rewritten(program, call) or call.presumed or is_test(clause)):
            yield _finding(program, clause, call, callee)


@rule("impossible-call", Severity.WARNING, dialects=PROLOG, late=True, also=(Each.CLAUSE, _of_the_text))
def impossible_call(program: Program) -> Iterator[Suspicion]:
    """A call always fails: it matches no clause head of a static predicate, or its arguments have the wrong types.

    Usually a constant or a functor is misspelt, the arguments are in another order, or a string stands for an atom.
    Under a negation or in a condition, where asking about an absent fact is ordinary, it is at most info.

    Bad:   colour(sky, blue).
           clear :- colour(blue, sky).
    Good:  colour(sky, blue).
           clear :- colour(sky, blue).
    """
    for failure in failures(program):
        call, callee = failure.call, failure.callee
        is_reported = not _may_match(callee.program, call, callee.predicate) and callee.program is program
        if is_reported or any(map(is_expression, call.args)) or _may_be_rewritten(program, call):
            continue
        if not _takes_modules(callee.predicate):
            finding = _explanation(program, failure)
            # Past the heads, only a run tells failing from looping.
            certain = None if any(callee.runs()) else finding
            yield Suspicion(call.place, _AlwaysFails(failure, finding, certain), certain)


def _may_be_rewritten(program: Program, call: Call) -> bool:
    expansions = program.inventory.expansions
    is_expanded = expansions.any_goal or (call.name, len(call.args)) in expansions.goals
    return is_expanded or program.may_define_more(call.module)


def _explanation(program: Program, failure: Failure) -> Finding:
    clause, call, links, position, given, accepted, callee, is_of_type = failure
    argument = call.args[position]
    name, related = term_name(clause, argument), [Related(callee.predicate.first_head, "its clauses")]
    if giver := origin(program, Site(clause, call, argument, given), links):
        related.append(Related(clause.place(giver.node), f"{name} gets its value here"))
    source = f", from {goal_name(clause, giver)}" if giver else ""
    if accepted.is_empty or in_words(accepted) == in_words(given):
        message = f"{call} always fails here, where {name} is {type_name(given)}{source}"
    else:
        message = f"{call} succeeds only with {in_words(accepted)}, but {name} is {in_words(given)}{source}"
    is_sure = is_of_type and clause.key is not None
    return Finding(call.place, message, related=tuple(related), severity=None if is_sure else Severity.INFO)


@repair_step(_AlwaysFails)
def _repair(program: Program, evidence: _AlwaysFails) -> Iterator[Fix]:
    clause, call, _, position, given, accepted, _, _ = evidence.failure
    argument = call.args[position]
    if type(argument) is Variable and given <= STRING and not (accepted & ATOM).is_empty:
        yield witnesses.retyping.conversion(program, clause, call, argument, "atom_string({new}, {old})")
    if accepted.is_list and not given.is_list:
        text = clause.source.source(argument)
        yield Fix(f"write [{text}]", (Edit(clause.place(argument), f"[{text}]"),))
    yield from witnesses.retyping.swaps(clause, call, argument)


@witness_step(_AlwaysFails)
def _witness(runner: Runner, evidence: _AlwaysFails, fixes: Sequence[Fix]) -> Finding | None:
    failure, finding, certain = evidence
    if finding.severity is Severity.INFO:
        return certain
    queries = list(islice(witnesses.natural_queries.queries_into(runner, failure.clause), 6))
    shown = witnesses.cures.shown(runner, finding, queries, fixes, "with the fix")
    for query in queries[:2] if shown.witness is None else ():
        result = runner.run(query.text)
        is_failure = result and witnesses.cures.ends(result) and not result.answers
        if is_failure and witnesses.probes.sightings(runner, query.text, failure.clause, failure.call):
            return replace(finding, witness=Witness(query.text, Behaviour.FAILS, "it gets to this call, and fails"))
    return shown if shown.witness else certain


def _takes_modules(predicate: Predicate) -> bool:
    """A meta-argument arrives with its module before it, and a library may have declared it one."""
    return bool(predicate.meta) or any(symbol(each) == (":", 2) for each in predicate.clauses[0].args)


def _columns(_: Program, predicate: Predicate) -> list[set[object] | None]:
    """What the heads have at each position, or None if one of them takes anything there."""
    columns = [[clause.args[position] for clause in predicate.clauses] for position in range(predicate.arity)]
    return [None if {Variable, Text} & {*map(type, column)} else {*map(symbol, column)} for column in columns]


def _may_match(program: Program, call: Call, callee: Predicate) -> bool:
    if len(callee.clauses) <= _MOST_COMPARED:
        return any(can_match(call.args, clause.args) for clause in callee.clauses)
    return not _unknown_arguments(program, call, callee)


def _unknown_arguments(program: Program, call: Call, callee: Predicate) -> list[tuple[Node, set[object]]]:
    return [
        (argument, column)
        for argument, column in zip(call.args, program.fact(_columns, callee), strict=True)
        if column is not None
        and type(argument) not in (Variable, Text)
        and symbol(argument) not in {*column, DICT_FUNCTION}
    ]


def _finding(program: Program, clause: NormalClause, call: Call, callee: Predicate) -> Finding:
    message, related = f"no clause of {callee} matches this call", (Related(callee.first_head, "its clauses"),)
    if call.sign is Sign.POSITIVE and (lesson := of_failing_call(program, clause, call)):
        return Finding(call.place, lesson.message, lesson.fixes, related)
    for argument, column in _unknown_arguments(program, call, callee):
        names = sorted(each for each in column if type(each) is str and each.isidentifier() and each[0].islower())
        if type(argument) is Atom and (near := nearest(argument.name, names)):
            fix = Fix(f"write {near}", (Edit(clause.place(argument), near),))
            return Finding(call.place, f"{message}; did you mean {near}?", (fix,), related)
    is_ordinary = call.sign is not Sign.POSITIVE or clause.key is None or call.within is not None
    return Finding(call.place, message, related=related, severity=Severity.INFO if is_ordinary else None)

"""Checks that a Datalog program of either dialect can be evaluated, and has the worker answer a query."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from plint.datalog.checks.cycles import aggregate_findings, negative_cycles
from plint.datalog.evaluation.dependencies import needed_by
from plint.datalog.evaluation.explanation.results import Explanation
from plint.datalog.evaluation.operations import flatten, scanned
from plint.datalog.evaluation.programs import answer_rules
from plint.datalog.evaluation.queries import Question
from plint.datalog.evaluation.rules import Key, Semantics
from plint.datalog.facts.inputs import FactOptions, consulted_paths, load_facts
from plint.datalog.lowered import Refusal
from plint.datalog.program import DatalogProgram, flat, is_shown, lowered, notation, unsafe_findings, where
from plint.datalog.running.demand import still_unsafe, unsafe_relations
from plint.datalog.safety import rule_findings
from plint.engine.protocol import Budgets, JobFailed, Outcome, QueryResult
from plint.grammar.dialects import Dialect
from plint.project.findings import Finding

if TYPE_CHECKING:
    from plint.engine.worker import Worker


def obstacles(program: DatalogProgram) -> list[Finding]:
    """What stops evaluation under any semantics."""
    return [*lowered(program).errors, *unsafe_findings(program), *aggregate_findings(program)]


def _first_obstacle(program: DatalogProgram, worker: Worker) -> Finding | None:
    """Unsafe variables are left to `still_unsafe`, since the query may bind them."""
    if found := [*lowered(program).errors, *aggregate_findings(program)]:
        return found[0]
    if lowered(program).semantics is not Semantics.STRATIFIED or not negative_cycles(program):
        return None
    cycle = negative_cycles(program)[0].finding(worker.call)
    marker = "//" if program.dialect is Dialect.SOUFFLE else "%"
    advice = f"choose a semantics with `{marker} plint: semantics=well-founded` or `semantics=stable`"
    return replace(cycle, message=f"{cycle.message}; {advice}")


def _not_evaluated(program: DatalogProgram, obstacle: Finding) -> Refusal:
    return Refusal(f"the program is not evaluated: {where(program, obstacle.place)}: {obstacle.message}")


def prepare_question(
    program: DatalogProgram, goal: str, worker: Worker, facts: str | None = None, memory_bytes: int = 0
) -> tuple[Question, tuple[str, ...]]:
    """A job for the worker, and the caveats of its result. Raises `Refusal`."""
    source, names, whole = lowered(program), notation(program), flat(program)
    if finding := _first_obstacle(program, worker):
        raise _not_evaluated(program, finding)
    query = source.read_query(goal)
    asked: list[Key] = []
    for rule in answer_rules(query):
        flat_rule = flatten(rule)
        for finding in rule_findings(rule, flat_rule, source.dialect):
            raise Refusal(finding.message.replace("it is in the head, and no goal of the body", "not every branch"))
        asked += scanned(flat_rule.body)
    if finding := still_unsafe(program, query):
        raise _not_evaluated(program, finding)
    needed = whole.graph.keys() | asked if source.semantics is Semantics.STABLE else needed_by(whole.graph, asked)
    loaded = load_facts(program, FactOptions(facts), sorted(needed), query, memory_bytes)
    rules = replace(loaded.rules, facts={key: rows for key, rows in loaded.rules.facts.items() if key in needed})
    rules = replace(rules, unsafe=unsafe_relations(program))
    caveats = [f"{where(program, omitted.place)} was left out: {omitted.message}" for omitted in source.omissions[:3]]
    caveats += [
        f"{names.title(key)} has no facts or rules"
        for key in dict.fromkeys(asked)
        if key not in whole.graph and key not in rules.facts and is_shown(program, key)
    ]
    return Question(rules, names, source.semantics, query), (*caveats, *loaded.notes)


def answer_query(
    program: DatalogProgram, goal: str, worker: Worker, budgets: Budgets, facts: str | None = None
) -> QueryResult:
    """`facts` is the folder of the input relations."""
    return replace(_answer(program, goal, worker, budgets, facts), read=consulted_paths(program, FactOptions(facts)))


def _answer(program: DatalogProgram, goal: str, worker: Worker, budgets: Budgets, facts: str | None) -> QueryResult:
    try:
        question, caveats = prepare_question(program, goal, worker, facts, budgets.memory_bytes)
    except Refusal as refusal:
        return QueryResult(goal, (), Outcome.ERROR, str(refusal), str(refusal), ordered=False)
    try:
        result: QueryResult = worker.call("plint.datalog.evaluation.queries:answer", question, budgets)
    except JobFailed as failure:
        if failure.budget is None:
            return QueryResult(goal, (), Outcome.ERROR, failure.detail, failure.detail, caveats, ordered=False)
        return QueryResult(goal, (), Outcome.LIMIT, None, failure.detail, caveats, ordered=False, budget=failure.budget)
    return replace(result, caveats=caveats + result.caveats)


def explain_goal(
    program: DatalogProgram, goal: str, worker: Worker, budgets: Budgets, facts: str | None = None
) -> Explanation:
    """A proof of least height, the reasons for failure, or the cycle that leaves the goal undefined."""
    try:
        question, caveats = prepare_question(program, goal, worker, facts, budgets.memory_bytes)
        result: Explanation = worker.call("plint.datalog.evaluation.explanation.job:explain", question, budgets)
    except (Refusal, JobFailed) as error:
        return Explanation(goal, None, failure=str(error))
    return replace(result, caveats=caveats)

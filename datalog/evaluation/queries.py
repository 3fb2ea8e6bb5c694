"""Answers a query under each semantics. `answer` is a job for the worker."""

from __future__ import annotations

import heapq
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import Final

from plint.datalog.evaluation.ceilings import with_ceilings
from plint.datalog.evaluation.dependencies import is_stratified
from plint.datalog.evaluation.fixpoint import Database
from plint.datalog.evaluation.grounding import Grounding, may_be_undefined
from plint.datalog.evaluation.magic import Demand
from plint.datalog.evaluation.meter import BudgetSpent, Meter, without_collection
from plint.datalog.evaluation.notation import Notation
from plint.datalog.evaluation.ordering import row_key, sorted_rows
from plint.datalog.evaluation.programs import FlatProgram
from plint.datalog.evaluation.rules import VIOLATION, Key, Query, RuleSet, Semantics
from plint.datalog.evaluation.stable import consequences
from plint.datalog.evaluation.values import EvaluationError, Row
from plint.engine.protocol import Answer, Budgets, Outcome, QueryResult
from plint.grammar.dialects import Dialect

# A program that may be infinite is first run with these many steps for each component, in case that shows enough.
_ALLOWANCES: Final = (20_000, 300_000)


@dataclass(frozen=True)
class Question:
    """The program and the query must be safe, and have no cycle that the semantics does not allow."""

    rules: RuleSet
    notation: Notation
    semantics: Semantics
    query: Query
    magic: bool = True


@dataclass(frozen=True)
class _Found:
    true: Collection[Row]
    undefined: Collection[Row] = ()


def answer(question: Question, budgets: Budgets) -> QueryResult:
    query, meter = question.query, Meter(budgets)
    found, spent = _Found(()), None
    try:
        with without_collection():
            try:
                for found in _attempts(question, meter):
                    if 0 < budgets.answers < len(found.true) or (found.true and not query.columns):
                        break
            except BudgetSpent as error:
                spent = error
            # With no limit on answers, those of an unfinished run could be too many to write out.
            answers = _answers(query, found, budgets.answers or (Budgets().answers if spent else 0))
    except EvaluationError as error:
        return QueryResult(query.text, (), Outcome.ERROR, str(error), str(error), ordered=False)
    caveats = skip_notes(question.rules, question.notation, meter)
    if spent:
        return QueryResult(
            query.text, answers, Outcome.LIMIT, detail=str(spent), caveats=caveats, ordered=False, budget=spent.budget
        )
    outcome = Outcome.MORE if len(answers) < len(found.true) + len(found.undefined) else Outcome.COMPLETE
    return QueryResult(query.text, answers, outcome, caveats=caveats, ordered=False)


def skip_notes(rules: RuleSet, notation: Notation, meter: Meter) -> tuple[str, ...]:
    notes = []
    for number, message in sorted(meter.skips.items()):
        where = "the query" if number < 0 else f"a rule for {notation.title(rules.rules[number].head.key)}"
        notes.append(f"{where} derives nothing where a value is missing: {message}")
    return (*dict.fromkeys(notes), *sorted(meter.remarks))


def well_founded(program: FlatProgram, notation: Notation, meter: Meter) -> Grounding:
    grounding = Grounding(program, meter)
    grounding.evaluate()
    for obstacle in grounding.postponed.values():
        atom = notation.atom(obstacle, sorted_rows(grounding.undefined[obstacle])[0])
        raise EvaluationError(
            f"{atom} is undefined, so an aggregate or a choice over it has no value; try the stable semantics"
        )
    return grounding


def _attempts(question: Question, meter: Meter) -> Iterator[_Found]:
    """Yields growing sets of answers. The last is complete."""
    program, key = FlatProgram.of(question.rules).asking(question.query)
    if question.semantics is Semantics.STABLE and (choices := may_be_undefined(program) | _constraints(program)):
        # A cycle anywhere in the program may rule models out.
        found = consequences(program.slice([key, *sorted(choices)]), key, meter)
        if found is None:
            raise EvaluationError("the program has no stable model")
        yield _Found(*found)
        return
    program = program.slice([key])
    if not is_stratified(program.graph):
        grounding = well_founded(program, question.notation, meter)
        yield _Found(grounding.true_relation(key), grounding.undefined.get(key, ()))
        return
    may_be_infinite = program.computes_in_recursion
    if question.magic:
        if may_be_infinite and question.notation.dialect is not Dialect.SOUFFLE:
            program = with_ceilings(program, key)
        program = Demand(program, key).program.slice([key])
    for allowance in _ALLOWANCES if may_be_infinite else ():
        database = Database(program, meter)
        complete = database.approximate(allowance)
        yield _Found(database.relation(key))
        if complete:
            return
    database = Database(program, meter)
    database.evaluate()
    yield _Found(database.relation(key))


def _constraints(program: FlatProgram) -> set[Key]:
    return {VIOLATION} & program.graph.keys()


def _answers(query: Query, found: _Found, limit: int) -> tuple[Answer, ...]:
    answers: list[Answer] = []
    for rows, conditions in ((found.true, ()), (found.undefined, ("undefined",))):
        for row in least(rows, limit - len(answers)) if limit else sorted_rows(rows):
            values = zip(query.columns, row, strict=True)
            answers.append(
                Answer(tuple((column.name, column.to_source(value)) for column, value in values), conditions)
            )
    return tuple(answers)


def least(rows: Collection[Row], count: int) -> list[Row]:
    try:
        return heapq.nsmallest(count, rows)
    except TypeError:
        return heapq.nsmallest(count, rows, key=row_key)

"""Proves that one written query loops."""

from __future__ import annotations

from typing import NamedTuple

from plint.analysis.program.inline_queries import query_settings
from plint.analysis.program.program import Program
from plint.analysis.termination.budget import Budget, Exhausted
from plint.analysis.termination.looping.recurrence import SLACK, Loop, Run, Running, find_loop
from plint.analysis.termination.symbolic.terms import TooLarge
from plint.analysis.termination.symbolic.translation import Procedures
from plint.analysis.termination.wording import how_it_loops
from plint.grammar.reader import read_term

_STEPS = 120_000
_CALLS = (200, 2000)


class ProvenLoop(NamedTuple):
    reason: str
    # How many answers the query has in all. None if the loop may give more as it goes.
    answers: int | None


def proven_loop(program: Program, path: str, text: str) -> ProvenLoop | None:
    """Of a query that stands in the file."""
    procedures, budget = Procedures(program), Budget(_STEPS)
    running = started(program, path, text, procedures, _CALLS[-1], budget)
    if running is None:
        return None
    for calls in _CALLS:
        if loop := loop_in(running.up_to(calls), procedures, budget):
            return ProvenLoop(how_it_loops(program, loop), None if loop.may_answer else loop.chain[loop.start].answers)
        if running.is_over:
            break
    return None


def started(
    program: Program, path: str, text: str, procedures: Procedures, most_calls: int, budget: Budget
) -> Running | None:
    """The query, as if it stood in the file. None if it cannot be read."""
    read = read_term(text, query_settings(program.files[path]))
    if read.term is None:
        return None
    return Running(procedures.query(program, program.query(read, path)), procedures, most_calls, budget)


def loop_in(run: Run, procedures: Procedures, budget: Budget, slack: int = SLACK) -> Loop | None:
    try:
        return None if run.has_ended else find_loop(run, procedures, budget, slack)
    except (Exhausted, TooLarge, RecursionError):
        return None

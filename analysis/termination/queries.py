"""Proves that one written query loops."""

from __future__ import annotations

from typing import NamedTuple

from plint.analysis.program.inline_queries import query_settings
from plint.analysis.program.program import Program
from plint.analysis.termination.budget import Budget, Exhausted
from plint.analysis.termination.looping.recurrence import Loop, Run, find_loop, start_of_run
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
    for calls in _CALLS:
        if loop := examine(program, path, text, procedures, calls, budget)[1]:
            return ProvenLoop(how_it_loops(program, loop), None if loop.may_answer else loop.chain[loop.start].answers)
    return None


def examine(
    program: Program, path: str, text: str, procedures: Procedures, calls: int, budget: Budget
) -> tuple[Run | None, Loop | None]:
    """Runs the query, as if it stood in the file, for so many calls. There is no run if the budget ends first."""
    read = read_term(text, query_settings(program.files[path]))
    run = None
    try:
        if read.term is not None:
            run = start_of_run(procedures.query(program, program.query(read, path)), procedures, calls, budget)
            return run, None if run.has_ended else find_loop(run, procedures, budget)
    except (Exhausted, TooLarge, RecursionError):
        pass
    return run, None

"""Decides whether every call of a mode ends, when all its answers are asked for."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from enum import Enum
from functools import partial
from itertools import islice
from typing import NamedTuple

from plint.analysis.program.program import Program
from plint.analysis.termination.budget import Budget, Exhausted
from plint.analysis.termination.checking.ending import Ranking, SizeChange
from plint.analysis.termination.ending.attempts import Attempts, Proof
from plint.analysis.termination.looping.candidates import Candidates
from plint.analysis.termination.looping.recurrence import Loop, Running, find_loop
from plint.analysis.termination.modes import Given, Mode
from plint.analysis.termination.symbolic.clauses import Clause, Site
from plint.analysis.termination.symbolic.states import WHOLE_TERM
from plint.analysis.termination.symbolic.terms import Term, TooLarge
from plint.analysis.termination.symbolic.translation import Procedures
from plint.analysis.termination.wording import how_it_loops, listed, loop_detail, spelt, why_it_ends
from plint.project.findings import Behaviour, Witness

NO_CYCLIC_TERMS = "no term is cyclic"


class Verdict(Enum):
    TERMINATES = "terminates"
    LOOPS = "loops"
    UNKNOWN = "unknown"


class Effort(NamedTuple):
    """In steps of a `Budget`."""

    total: int
    quick_attempt: int
    # 0 leaves out the dear methods.
    thorough_attempt: int


# For the editor and the linter, and for `plint prove`.
LIGHT = Effort(total=24_000, quick_attempt=8_000, thorough_attempt=0)
FULL = Effort(total=850_000, quick_attempt=200_000, thorough_attempt=120_000)


class Judgement(NamedTuple):
    verdict: Verdict
    reason: str
    assumptions: tuple[str, ...] = ()
    witness: Witness | None = None
    # The calls that make the loop, or the one that could not be bounded.
    sites: tuple[Site, ...] = ()
    # For a loop: answers keep coming.
    is_generator: bool = False


def prove(program: Program, mode: Mode, effort: Effort = FULL) -> Judgement:
    budget, procedures = Budget(effort.total), Procedures(program)
    procedure = procedures.of(program, mode.predicate)
    attempts = Attempts(procedures, partial(mode.pattern, mode.entry(procedure)), budget)
    if proof := attempts.quick(effort.quick_attempt):
        return _ending(proof, mode)
    candidates = Candidates(mode, procedure, procedures, budget)
    if found := _first_loop(
        program, mode, procedures, islice(candidates.likely([0, 1]), 24), 120, effort.total // 6, budget
    ):
        return found
    if effort.thorough_attempt:
        attempts.limit_to(budget.left * 2 // 3)
        if proof := attempts.thorough(effort.thorough_attempt):
            return _ending(proof, mode)
        if found := _first_loop(program, mode, procedures, _more(candidates), 600, budget.left, budget):
            return found
    failure = attempts.failure
    return Judgement(Verdict.UNKNOWN, failure.reason, sites=(failure.site,) if failure.site else ())


def proof_of(program: Program, mode: Mode, budget: Budget, procedures: Procedures | None = None) -> Proof | None:
    """By the quick methods alone, and with no search for a loop."""
    procedures = procedures or Procedures(program)
    procedure = procedures.of(program, mode.predicate)
    return Attempts(procedures, partial(mode.pattern, mode.entry(procedure)), budget).quick(budget.left)


def _more(candidates: Candidates) -> Iterator[tuple[Term, ...]]:
    yield from candidates.likely([1, 2, 4])
    yield from candidates.random(400)


def _ending(proof: Proof, mode: Mode) -> Judgement:
    assumptions = list(proof.assumptions)
    arguments = proof.certificate.arguments.values()
    if complete := [str(at + 1) for at, given in enumerate(mode.given) if given is Given.COMPLETE and arguments]:
        subject = f"argument {complete[0]} is" if len(complete) == 1 else f"arguments {listed(complete)} are"
        is_ground = proof.certificate.precision.skeleton == WHOLE_TERM
        assumptions.append(f"{subject} ground" if is_ground else f"{subject} complete, as documented")
    if mode.types and {Given.INTEGER, Given.NATURAL} & set(mode.given) and arguments:
        assumptions.append("the integer arguments are of their documented types")
    if any(isinstance(each, Ranking | SizeChange) for each in arguments):
        assumptions.append(NO_CYCLIC_TERMS)
    return Judgement(Verdict.TERMINATES, why_it_ends(proof), tuple(assumptions))


def _first_loop(
    program: Program,
    mode: Mode,
    procedures: Procedures,
    candidates: Iterable[tuple[Term, ...]],
    calls: int,
    steps: int,
    whole: Budget,
) -> Judgement | None:
    """Each candidate is run for so many calls."""
    if Given.GOAL in mode.given:
        return None
    budget = whole.part(steps)
    try:
        for args in filter(mode.allows, candidates):
            call = (mode.predicate.name, *args)
            if loop := loop_of(procedures.call(call, mode.predicate.module), procedures, calls, budget):
                return _looping(program, mode, call, loop)
    except (Exhausted, TooLarge, RecursionError):
        pass
    return None


def loop_of(query: Clause, procedures: Procedures, calls: int, budget: Budget) -> Loop | None:
    run = Running(query, procedures, calls, budget).up_to(calls)
    return None if run.has_ended else find_loop(run, procedures, budget)


def _looping(program: Program, mode: Mode, call: Term, loop: Loop) -> Judgement:
    predicate = mode.predicate
    is_hidden = predicate.module != "user" and not (predicate.exported and predicate.module == program.module)
    query = spelt(program, (":", (predicate.module,), call) if is_hidden else call)
    detail = loop_detail(loop)
    sites = [visit.site for visit in loop.round if visit.site]
    sites = sites or [visit.site for visit in loop.chain[: loop.start + 1] if visit.site][-1:]
    witness = Witness(query, Behaviour.LOOPS, detail)
    is_generator = detail == "its answers never end"
    return Judgement(Verdict.LOOPS, how_it_loops(program, loop), (), witness, tuple(dict.fromkeys(sites)), is_generator)

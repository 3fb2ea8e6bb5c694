"""Finds the goals that fail whenever they are reached, because of the types that come to them."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from plint.analysis.inference.blame import is_reportable
from plint.analysis.inference.guessing import hazards_below
from plint.analysis.inference.intent import Intent, Run, survey
from plint.analysis.inference.purity import effects_of_predicate, is_pure
from plint.analysis.inference.solver import Inference, Summary
from plint.analysis.inference.types import NOTHING, Pattern, Type
from plint.analysis.inference.widening import without_constants
from plint.analysis.program.goals import Call, NormalClause, Sign, Use
from plint.analysis.program.program import Program
from plint.analysis.program.unit_tests import is_test


class Failure(NamedTuple):
    clause: NormalClause
    call: Call
    links: list[Intent]
    # The argument that is to blame, with what it is and what the callee succeeds with there.
    position: int
    given: Type
    accepted: Type
    callee: Summary
    # It would fail with other atoms and integers too.
    is_of_type: bool


def failures(program: Program) -> Iterator[Failure]:
    found = survey(program)
    for run in found.runs:
        # A goal that fails for every call fails for the most general one, which the survey then includes.
        if run.outcome.dead and (run.intent is None or run.intent.pattern == run.intent.summary.procedure.general):
            for edge, callee in zip(run.outcome.edges, run.callees, strict=False):
                call = edge.goal
                if callee and type(call) is Call and call in run.outcome.dead and _must_succeed(program, run, call):
                    yield from _explained(found.inference, run, call, edge.pattern, callee)


def _must_succeed(program: Program, run: Run, call: Call) -> bool:
    is_plain = call.sign is Sign.POSITIVE and not call.presumed and (call.within or Use.DIRECT) <= Use.ONCE
    return is_plain and is_reportable(program, run.clause) and not is_test(run.clause)


def _explained(inference: Inference, run: Run, call: Call, pattern: Pattern, callee: Summary) -> Iterator[Failure]:
    predicate, home = callee.predicate, callee.program
    general = inference.summary(predicate, None, home)
    own = inference.summary(predicate, pattern, home)
    if general.exit is None or predicate.meta or not predicate.closed:
        return
    # What raises on the way is another rule's finding, and a predicate with effects may be meant to fail or to throw.
    if any(each.is_certain for key, each in hazards_below(own).items() if key not in hazards_below(general)):
        return
    if any(own.runs()) and not is_pure(effects_of_predicate(home, predicate)):
        return
    clashes = [at for at, given in enumerate(pattern) if given.closed & general.exit[at] is NOTHING]
    # A recursion that gives no answer may be one that does not end.
    if run.clause.key == predicate.key and any(own.runs()):
        return
    for at in clashes[:1] or [at for at, given in enumerate(pattern) if given.is_bound][:1]:
        loose = inference.summary(predicate, tuple([without_constants(each) for each in pattern]), home)
        links = run.intent.chain if run.intent else []
        accepted = general.exit[at] if clashes else NOTHING
        yield Failure(run.clause, call, links, at, pattern[at], accepted, own, loose.exit is None)

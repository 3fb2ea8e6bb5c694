"""Asks the prover about a program's text, and checks its verdicts against SWI-Prolog."""

import os
import tempfile
from collections import Counter
from textwrap import dedent

from harness.random_recursions import Generator
from harness.replay import ask_swipl
from plint.analysis.program.workspace import Workspace
from plint.analysis.termination.modes import SIGNS, Mode
from plint.analysis.termination.prover import FULL, Effort, Verdict, prove

_FOLDER = os.path.join(tempfile.gettempdir(), "plint-proofs")
_OCCURS_CHECK = ":- set_prolog_flag(occurs_check, true).\n"


def program_of(text):
    workspace, path = Workspace([_FOLDER]), os.path.join(_FOLDER, "program.pl")
    workspace.set_text(path, dedent(text))
    return workspace.program(path)


def predicate_of(program, name, arity):
    return next(each for each in program.predicates if (each.name, each.arity) == (name, arity))


def mode_of(program, text):
    name, _, rest = text.partition("(")
    given = tuple(SIGNS[sign] for sign in rest if sign in SIGNS)
    return Mode(predicate_of(program, name, len(given)), given)


def judge(text, mode, effort=FULL):
    program = program_of(text)
    return prove(program, mode_of(program, mode), effort)


def refuted_verdicts(seeds, effort=Effort(40_000, 8_000, 6_000), inferences=100_000):  # noqa: B008
    """The random programs on which SWI-Prolog contradicts the prover, and how often each verdict was given."""
    jobs, expected, counts = [], [], Counter()
    for seed in seeds:
        generator = Generator(seed)
        text, signs = generator.program()
        found = judge(text, f"p({signs})", effort)
        counts[found.verdict] += 1
        if found.verdict is Verdict.TERMINATES:
            jobs.append((text + _OCCURS_CHECK, sorted({generator.query(signs) for _ in range(25)})))
            expected.append((seed, signs, {"ends", "raises"}))
        elif found.verdict is Verdict.LOOPS:
            jobs += [(text + flag, [found.witness.query]) for flag in ("", _OCCURS_CHECK)]
            expected += [(seed, signs, {"loops"})] * 2
    # Answers are not collected, since writing them would take most of the time.
    asked = [(text, [f"({query}), fail" for query in queries]) for text, queries in jobs]
    refuted = [
        f"seed {seed}, p({signs}): {query} {run.outcome}\n{text}"
        for (text, queries), (seed, signs, allowed), verdict in zip(
            jobs, expected, ask_swipl(asked, inferences=inferences), strict=True
        )
        for query, run in zip(queries, verdict.runs, strict=True)
        if run.outcome not in allowed
    ]
    return refuted, counts

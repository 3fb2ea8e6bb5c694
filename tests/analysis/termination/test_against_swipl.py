"""Verdicts on seeded random programs, and the models of library predicates, beside SWI-Prolog."""

import os
import re
from random import Random

from harness.proofs import program_of, refuted_verdicts
from harness.replay import ask_swipl
from harness.tools import ROOT, require
from plint.analysis.termination.budget import Budget
from plint.analysis.termination.prover import Effort, Verdict
from plint.analysis.termination.queries import loop_in, started
from plint.analysis.termination.symbolic.translation import Procedures

# Raise it for a longer search.
PROGRAMS = int(os.environ.get("PLINT_RANDOM_PROGRAMS", "80"))
ARGUMENTS = ["_", "_", "_", "[]", "[a,b]", "[b|_]", "[a,b,a]", "a", "0", "1", "3", "-1", "inf"]


def test_no_verdict_on_a_random_program_is_refuted():
    require("swipl")
    refuted, counts = refuted_verdicts(range(PROGRAMS), Effort(20_000, 6_000, 3_000), inferences=30_000)
    assert not refuted, refuted[0]
    assert min(counts[Verdict.TERMINATES], counts[Verdict.LOOPS]) > PROGRAMS // 5


def test_each_model_ends_and_answers_as_the_library_predicate_does():
    require("swipl")
    text = (ROOT / "analysis/termination/symbolic/library.pl").read_text(encoding="utf-8")
    heads = [each for each in program_of(text).clauses if each.key and not each.key.name.startswith("$")]
    random, queries = Random(0), set()
    for _, name, arity in dict.fromkeys(each.key for each in heads):
        closure = ["ok"] * bool(re.match("maplist|foldl|include|exclude|partition|convlist", name))
        for _ in range(25):
            arguments = closure + [random.choice(ARGUMENTS) for _ in range(arity - len(closure))]
            queries.add(f"{name}({', '.join(arguments)})" if arity else name)
    queries = sorted(queries)
    facts = "ok(a). ok(a, b). ok(a, _, b). ok(a, _, _, b).\n"
    program = program_of(facts)
    procedures = Procedures(program)
    counting = [f"aggregate_all(count, {query}, N)" for query in queries]
    loads = "".join(f":- use_module(library({each})).\n" for each in ("aggregate", "apply", "error", "lists"))
    real = ask_swipl([(loads + facts, counting)], inferences=5000)[0].runs
    differences, compared = [], 0
    for query, expected in zip(queries, real, strict=True):
        budget = Budget(20_000)
        run = started(program, program.root, query, procedures, 40, budget).up_to(40)
        loop = loop_in(run, procedures, budget)
        if not run.has_ended:
            agrees = expected.outcome == "loops"
        elif run.may_raise:
            agrees = expected.outcome == "raises" or expected.answers == ["['N'=0]"]
        else:
            agrees = expected.answers == [f"['N'={run.answers}]"]
        compared += 1
        differences += [] if agrees else [(query, expected, run.answers, bool(loop))]
    assert compared > 500 and not differences, "\n".join(map(str, differences))

"""The rule no-base-case."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from plint.analysis import witnesses
from plint.analysis.program.predicates import Component, Predicate
from plint.analysis.program.program import Program
from plint.analysis.rules.registry import Each, rule
from plint.analysis.termination.productivity import lives_on_effects, never_succeeding
from plint.analysis.witnesses.runner import Runner, witness_step
from plint.analysis.witnesses.suspicion import Suspicion
from plint.grammar.dialects import PROLOG
from plint.project.findings import Behaviour, Finding, Fix, Related, Severity, Witness


class _MissingBaseCase(NamedTuple):
    predicate: Predicate
    finding: Finding


@rule("no-base-case", Severity.WARNING, dialects=PROLOG, each=Each.COMPONENT)
def no_base_case(program: Program, component: Component) -> Iterator[Suspicion]:
    """Every clause calls the predicate again, so it can never succeed.

    Each query fails or loops. Add the clause for the smallest input, and check that the one you have is spelt like the
    others and has as many arguments. A loop that lives on side effects, such as a menu, is left alone.

    Bad:   size([_|T], N) :- size(T, M), N is M + 1.
    Good:  size([], 0).
           size([_|T], N) :- size(T, M), N is M + 1.
    """
    hopeless = program.fact(never_succeeding, component)
    if hopeless and not lives_on_effects(program, component):
        first, *others = hopeless
        related = tuple(Related(each.first_head, f"{each} cannot succeed either") for each in others[:20])
        finding = Finding(first.first_head, f"{first} has no clause that ends its recursion", related=related)
        yield Suspicion(finding.place, _MissingBaseCase(first, finding), finding)


@witness_step(_MissingBaseCase)
def _witness(runner: Runner, evidence: _MissingBaseCase, _: Sequence[Fix]) -> Finding:
    predicate, finding = evidence
    for query in islice(witnesses.natural_queries.queries_into(runner, predicate.clauses[0]), 4):
        result = runner.run(query.text)
        if result and witnesses.cures.ends(result) and not result.answers:
            return replace(finding, witness=Witness(query.text, Behaviour.FAILS, "false, and no input makes it true"))
        if result and (result.endless or (result.budget and witnesses.trials.is_proven_to_loop(runner, query))):
            return replace(finding, witness=Witness(query.text, Behaviour.LOOPS, "it loops or overflows the stack"))
    return finding

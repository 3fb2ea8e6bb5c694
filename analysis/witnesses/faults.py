"""Finds the queries that run into a hazard which inference has found."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice

from plint.analysis.inference.blame import Blame
from plint.analysis.inference.transfer import Fault
from plint.analysis.inference.widening import without_constants
from plint.analysis.program.goals import Call
from plint.analysis.witnesses.cures import in_words
from plint.analysis.witnesses.natural_queries import Query, queries_from, queries_into
from plint.analysis.witnesses.probes import Sightings, sightings
from plint.analysis.witnesses.runner import Runner
from plint.analysis.witnesses.sampling import is_of, unbound_variables
from plint.engine.protocol import Outcome, QueryResult
from plint.project.findings import Behaviour, Witness


def queries_to(runner: Runner, blame: Blame) -> Iterator[Query]:
    """Those that may reach the site."""
    clause = blame.site.clause
    return queries_from(runner, blame.links, clause) if blame.links else queries_into(runner, clause)


def raising(runner: Runner, blame: Blame) -> Iterator[tuple[Query, QueryResult]]:
    """Those that end in an error because of the hazard."""
    for query in queries_to(runner, blame):
        result = runner.run(query.text)
        if result and result.outcome is Outcome.ERROR and _is_due_to(runner, result, blame):
            yield query, result


def misbehaving(runner: Runner, blame: Blame) -> Iterator[QueryResult]:
    """The runs in which the value of the wrong type gets to the goal: those that raise there, then those that end."""
    yield from (result for _, result in raising(runner, blame))
    for query in islice(queries_to(runner, blame), 4 if blame.hazard.is_certain else 0):
        result = runner.run(query.text)
        seen = _sightings(runner, query.text, blame) if result and result.outcome is Outcome.COMPLETE else None
        if (
            result
            and seen
            and (last := seen.arguments(len(seen) - 1))
            and is_of(last[0], without_constants(blame.source.given).closed)
        ):
            yield result


def answering(result: QueryResult) -> Witness:
    if not result.answers:
        return Witness(result.query, Behaviour.FAILS, "it fails")
    if len(set(result.answers)) < len(result.answers):
        return Witness(result.query, Behaviour.SUCCEEDS, f"it succeeds {len(result.answers)} times")
    return Witness(result.query, Behaviour.SUCCEEDS, f"it gives {in_words(result.answers)}")


def _sightings(runner: Runner, query: str, blame: Blame) -> Sightings | None:
    clause, goal, node, _ = blame.source
    is_watchable = clause.source.path in runner.program.files
    return sightings(runner, query, clause, goal, [node]) if is_watchable and type(goal) is Call else None


def _is_due_to(runner: Runner, result: QueryResult, blame: Blame) -> bool:
    source, error = blame.source, result.error or ""
    lacks_input = blame.hazard.fault is Fault.UNBOUND
    if not ("instantiation_error" in error if lacks_input else "type_error" in error or "domain_error" in error):
        return False
    seen = _sightings(runner, result.query, blame)
    if seen is None:
        key = source.clause.key
        return key is None or result.predicate is None or result.predicate.endswith(f"{key.name}/{key.arity}")
    last = seen.arguments(len(seen) - 1) if seen else None
    if not last:
        return False
    return bool(unbound_variables(last[0])) if lacks_input else is_of(last[0], without_constants(source.given).closed)

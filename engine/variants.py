"""The worker's jobs for diagnosis: queries on many versions of a program that differ in a predicate or two."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from typing import Any

from plint.engine.editing import BadEdit
from plint.engine.machine import machine_for
from plint.engine.observing import note_sighting, ports
from plint.engine.predicates import Predicate
from plint.engine.protocol import Budgets, Outcome, Port, QueryResult, Sources
from plint.engine.serving import allow
from plint.grammar.terms import Term

# The path and the offset of any clause of a predicate, and the texts of the clauses that it is to have.
Redefinition = tuple[str, int, Sequence[str]]
# A goal, the answers and the steps that it may take, and its standard input.
Ask = tuple[str, int, int, str | None]


def run_variants(
    payload: tuple[Sources, Sequence[Sequence[Redefinition]], Sequence[Ask]], budgets: Budgets
) -> list[list[QueryResult]]:
    """Gives a row of results for each variant."""
    sources, variants, asks = payload
    machine = machine_for(sources, budgets)
    limits = [replace(budgets, answers=answers, steps=steps) for _, answers, steps, _ in asks]
    rows = []
    allow(budgets.seconds * len(asks) + len(variants) * 0.01)
    for variant in variants:
        try:
            with ExitStack() as stack:
                for redefinition in variant:
                    if redefinition[0] in sources.texts:
                        stack.enter_context(machine.redefined(*redefinition))
                rows.append([machine.query(ask[0], limit, ask[3]) for ask, limit in zip(asks, limits, strict=True)])
        except BadEdit:
            rows.append([QueryResult(ask[0], (), Outcome.ERROR) for ask in asks])
    return rows


def watch_predicate(payload: tuple[Sources, Ask, tuple[str, int]], budgets: Budgets) -> QueryResult:
    """The result's sightings are those of the predicate with this name and arity, whoever calls it."""
    sources, (goal, answers, steps, given), indicator = payload
    record: dict[str, Any] = {}

    def listener(port: Port, predicate: Predicate, call: Term) -> None:
        if (predicate.name, predicate.arity) == indicator:
            note_sighting(record, port, call)

    machine = machine_for(sources, budgets)
    with ports(listener):
        result = machine.query(goal, replace(budgets, answers=answers, steps=steps), given)
    return replace(result, sightings=tuple(record.get("sightings", ())))

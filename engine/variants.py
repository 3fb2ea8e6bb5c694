"""Runs queries on many versions of a program that differ by small edits. This is the inner loop of repair."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple, TypeAlias

from plint.engine.machine import Machine, machine_for
from plint.engine.protocol import Budgets, QueryResult, Sources
from plint.engine.serving import allow

# A path, a span in its text, and what replaces it.
Splice: TypeAlias = tuple[str, int, int, str]


class Ask(NamedTuple):
    goal: str
    answers: int
    steps: int
    input: str | None


def run_variants(
    payload: tuple[Sources, Sequence[Sequence[Splice]], Sequence[Ask]], budgets: Budgets
) -> list[list[QueryResult]]:
    """Runs in the worker. Gives a row of results for each variant."""
    sources, variants, asks = payload
    rows = []
    for splices in variants:
        allow(budgets.seconds * len(asks))
        texts = dict(sources.texts)
        for path, start, end, new in sorted(splices, reverse=True):
            if path in texts:
                texts[path] = texts[path][:start] + new + texts[path][end:]
        machine = Machine(replace(sources, texts=texts), budgets) if splices else machine_for(sources, budgets)
        rows.append(
            [machine.query(ask.goal, replace(budgets, answers=ask.answers, steps=ask.steps), ask.input) for ask in asks]
        )
    return rows

"""Where a relation stands among the layers that negation makes, in a sentence or two."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from plint.analysis.program import goals
from plint.analysis.program.predicates import Predicate
from plint.analysis.program.program import Program
from plint.project import names

if TYPE_CHECKING:
    from plint.datalog.program import DatalogProgram

_NEGATING = (goals.Sign.NEGATIVE, goals.Sign.WELL_FOUNDED)


def of_relations(program: DatalogProgram, keys: Sequence[tuple[str, int]]) -> Iterator[str]:
    """Describes one declared relation, which has a key for each instance of its component."""
    from plint.datalog.evaluation.dependencies import components, inner_signs, is_stratified, stratum_numbers
    from plint.datalog.program import flat

    graph = flat(program).graph
    known = [key for key in keys if key in graph]
    if not known:
        return
    own = components(graph, known[:1])[-1]
    if inner_signs(graph, own):
        yield "Mutually recursive." if len({name for name, _ in own if name.isprintable()}) > 1 else "Recursive."
    if is_stratified(graph, known):
        numbers = stratum_numbers(graph)
        yield f"Stratum {' or '.join(map(str, sorted({numbers[key] for key in known})))}."
    else:
        yield "No stratum: it rests on a cycle through negation or an aggregate."


def of_predicate(program: Program, predicate: Predicate) -> Iterator[str]:
    """In Prolog it is worth saying only of a predicate that rests on negation, and on no cycle through it."""
    if stratum := program.derived(_prolog_strata)[predicate.key]:
        yield f"Stratum {stratum}."


def _prolog_strata(program: Program) -> dict[names.Key, int | None]:
    strata: dict[names.Key, int | None] = {}
    for component in program.components:
        stratum: int | None = None if any(call.sign in _NEGATING for call in component.calls) else 0
        for predicate in component.predicates:
            for call in predicate.calls:
                if stratum is not None and call.key in strata and not call.deferred:
                    below = strata[call.key]
                    stratum = None if below is None else max(stratum, below + (call.sign in _NEGATING))
        strata.update(dict.fromkeys(component.keys, stratum))
    return strata

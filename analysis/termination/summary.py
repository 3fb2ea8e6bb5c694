"""What the analyses have found out about a predicate, for people to read."""

from __future__ import annotations

from typing import TYPE_CHECKING

from plint.analysis.inference.inputs import positions, required
from plint.analysis.inference.sizes import drivers, undiminished
from plint.analysis.program.paths import surroundings
from plint.analysis.program.predicates import Predicate
from plint.analysis.termination.recursion import graph, steps
from plint.analysis.termination.steps import Progress, Step

if TYPE_CHECKING:
    from plint.analysis.program.program import Program


def inferred_inputs(program: Program, predicate: Predicate) -> frozenset[int]:
    """The positions, from 0, at which an unbound argument can raise an instantiation error."""
    return frozenset(positions(required(program, predicate)))


def recursion_kind(program: Program, predicate: Predicate) -> str | None:
    """A phrase such as "tail-recursive, on the structure of argument 1". None if it is not recursive."""
    component = program.component(predicate)
    if not component.recursive:
        return None
    every = steps(program, component)
    own = [each for each in every if each.clause.key == predicate.key]
    around = [surroundings(program, each.clause, each.call) for each in own]
    if len(component.predicates) > 1:
        shape = "mutually recursive"
    elif any(_is_left_recursive(each) and not place.before for each, place in zip(own, around, strict=True)):
        shape = "left-recursive"
    else:
        shape = "recursive" if any(place.after or place.committed for place in around) else "tail-recursive"
    if predicate.tabled:
        return f"{shape}, tabled"
    progress = {each.progress for each in own if not each.descent.drivers}
    if not undiminished({each: graph(each) for each in every}) and (shrinking := drivers(program, predicate)):
        visible = [str(at + 1) for at in positions(shrinking) if at < predicate.arity - 2 * predicate.nonterminal]
        return f"{shape}, on the structure of argument {' or '.join(visible)}" if visible else f"{shape}, on its input"
    if progress == {Progress.GUARDED}:
        return f"{shape}, with a guard"
    return f"{shape}, along facts" if progress == {Progress.LOOKUP} else shape


def _is_left_recursive(step: Step) -> bool:
    return step.progress is Progress.NONE and not step.descent.drivers

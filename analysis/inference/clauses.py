"""Runs one clause on the abstract machine, for one call pattern."""

from __future__ import annotations

from plint.analysis.inference import heap
from plint.analysis.inference.heap import Cells, bind, pattern_at, resolve
from plint.analysis.inference.machine import Link, Machine, Outcome, Success
from plint.analysis.inference.translation import Code
from plint.analysis.inference.types import ANY, FREE, K_FREE, NOTHING, Pattern, Type
from plint.analysis.inference.widening import widen
from plint.project.outline import Kind

NO_MATCH = Outcome(None, entered=False)


def run_clause(machine: Machine, code: Code, pattern: Pattern) -> tuple[Outcome, Cells]:
    """The outcome, and the cells at the end."""
    cells: Cells = [FREE] * len(code.numbers)
    try:
        if not _enter(machine, code, pattern, cells):
            return NO_MATCH, cells
        success = None
        body = code.body
        cells += [FREE] * (len(code.numbers) - len(cells))
        if machine.before is not None:
            machine.before[code.start] = cells.copy()
        if body.run(machine, cells):
            success = _success(code, cells)
    except (heap.TooLarge, RecursionError):
        if machine.before is not None:
            machine.before.clear()
            machine.after.clear()
        return Outcome(unknown_success(pattern), machine.edges, is_abandoned=True), [ANY] * len(code.numbers)
    return Outcome(success, machine.edges, machine.hazards, machine.dead, machine.commits), cells


def unknown_success(pattern: Pattern) -> Success:
    return Success(tuple([each.closed for each in pattern]))


def _enter(machine: Machine, code: Code, pattern: Pattern, cells: Cells) -> bool:
    for variable in code.blurred:
        cells[variable] = ANY
    is_sure = code.has_cut and not code.blurred
    only_matches = code.clause.kind is Kind.SSU
    at = 0
    for term in code.head:
        given = pattern[at]
        at += 1
        if type(term) is int and cells[term] is FREE and not only_matches:
            cells[term] = given
            continue
        if given is ANY and type(term) is Type:
            is_sure = False
            continue
        if only_matches:
            # The head of a `=>` rule binds nothing in the call.
            is_sure = is_sure and type(term) is int and code.head.count(term) == 1
            if type(term) is not int and given.kinds & K_FREE:
                given = given.without(K_FREE)
        elif is_sure:
            is_sure = heap.surely_unifies(cells, term, given, set())
        if given is NOTHING or not bind(cells, term, given):
            return False
    # A unification in the guard of a `=>` rule may be moved into its head.
    machine.is_sure = is_sure and not (only_matches and code.has_guard and "=" in [c.name for c in code.clause.calls])
    return True


def _success(code: Code, cells: Cells) -> Success:
    types = pattern_at(cells, code.head)
    for term in code.head:
        if type(term) is tuple or (type(term) is int and (type(cells[term]) is not Type or code.repeats_variables)):
            break
    else:
        return Success(types)
    unfinished = [at for at, type_ in enumerate(types) if not type_.is_ground]
    if len(unfinished) < 2:
        return Success(types)
    ends = {at: end for at in unfinished if type(end := resolve(cells, code.head[at])) is int}
    links = []
    for front in unfinished if ends else ():
        if found := heap.segment_before(cells, code.head[front]):
            links += [Link(front, widen(found[0]), at) for at, end in ends.items() if end == found[1] and at != front]
    return Success(types, tuple(links))


def either(one: Success | None, other: Success | None) -> Success | None:
    if one is None or other is None:
        return one or other
    if one == other:
        return one
    types = tuple([left if left is right else left | right for left, right in zip(one.types, other.types, strict=True)])
    if not one.links or not other.links:
        return Success(types)
    theirs = {(each.front, each.tail): each.element for each in other.links}
    links = [
        Link(front, widen(element | theirs[front, tail]), tail)
        for front, element, tail in one.links
        if (front, tail) in theirs
    ]
    return Success(types, tuple(links))

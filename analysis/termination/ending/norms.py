"""Proposes norms for a cycle of calls, the likeliest first."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import permutations

from plint.analysis.termination.checking.norms import LENGTH, TERM_SIZE, Norm
from plint.analysis.termination.symbolic.clauses import Procedure
from plint.analysis.termination.symbolic.exploration import Path
from plint.analysis.termination.symbolic.patterns import Pattern
from plint.analysis.termination.symbolic.states import SPINE, WHOLE_TERM, Skeleton
from plint.analysis.termination.symbolic.terms import LIST_CELL, Functor, Term, subterms, variables
from plint.project.graphs import strong_components
from plint.project.names import indicator

ALONG_FACTS = "distance from the end of the facts"
_MOST_FUNCTORS = 6
_MOST_COLUMNS = 4


def common_norms(own: Sequence[Path], below: Sequence[Path], skeleton: Skeleton) -> Iterator[Norm]:
    """`own` are the cycle's paths, and `below` the paths to the answers that those use."""
    if LIST_CELL in _functors([*own, *below]) or any(path.sizes for path in own):
        yield LENGTH
    yield TERM_SIZE
    if skeleton not in (WHOLE_TERM, SPINE):
        yield Norm("size", skeleton)
    yield from _norms_along_facts(below)


def unusual_norms(own: Sequence[Path], below: Sequence[Path], skeleton: Skeleton) -> Iterator[Norm]:
    size = Norm("weighted size", skeleton)
    counts = _functors([*own, *below])
    compounds = [functor for functor, _ in counts.most_common() if functor[1]][:_MOST_FUNCTORS]
    positions = [(functor, at) for functor in compounds if 1 < functor[1] <= 3 for at in range(1, functor[1] + 1)]
    yield replace(size, constant_weight=1)
    for position in positions:
        yield replace(size, multiples={position: 2})
    for functor in compounds if len(compounds) > 1 else ():
        yield replace(size, name=f"number of {_written(functor)} terms", compound_weight=0, weights={functor: 1})
    for position in positions:
        yield replace(size, multiples={position: 0})
    for functor in compounds if len(compounds) > 1 else ():
        yield replace(size, weights={functor: 3})
        yield replace(size, multiples={(functor, at): 2 for at in range(1, functor[1] + 1)}, constant_weight=1)
    for functor in [functor for functor, _ in counts.most_common() if not functor[1]][:_MOST_FUNCTORS]:
        yield replace(size, weights={functor: 2})


def _written(functor: Functor) -> str:
    return "list" if functor == LIST_CELL else indicator(*functor)


def _functors(paths: Sequence[Path]) -> Counter[Functor]:
    terms = [term for path in paths for term in (*path.head, *path.arguments)]
    terms += [term for path in paths for _, values in path.answers for term in values]
    return Counter([(each[0], len(each) - 1) for each in subterms(*terms) if not isinstance(each, int)])


def _norms_along_facts(below: Sequence[Path]) -> Iterator[Norm]:
    """If facts lead from one column to another with no cycle, a constant can weigh as much as its longest way."""
    tables: dict[Procedure, list[tuple[Term, ...]]] = {}
    for path in below:
        if not path.answers and len(path.head) > 1:
            tables.setdefault(path.source.procedure, []).append(path.head)
    for rows in [[row for each in tables.values() for row in each], *(tables.values() if len(tables) > 1 else ())]:
        width = min(max(map(len, rows), default=0), _MOST_COLUMNS)
        for start, end in permutations(range(width), 2):
            edges = [(row[start], row[end]) for row in rows if max(start, end) < len(row)]
            if heights := _heights([edge for edge in edges if all(map(_is_constant, edge))]):
                yield Norm(ALONG_FACTS, weights=heights)


def _is_constant(term: Term) -> bool:
    return not isinstance(term, int) and len(term) == 1


def _heights(edges: Sequence[tuple[Term, Term]]) -> dict[Functor, int]:
    """Empty if there is a cycle."""
    following: dict[Term, list[Term]] = {}
    for start, end in edges:
        following.setdefault(start, []).append(end)
    heights: dict[Term, int] = {}
    for node, *others in strong_components(following, lambda node: following.get(node, ())):
        if others or node in following.get(node, ()):
            return {}
        heights[node] = max([heights[each] + 1 for each in following.get(node, ())], default=0)
    return {(node[0], 0): height for node, height in heights.items() if not isinstance(node, int)}


def walked_skeleton(paths: Mapping[Pattern, Sequence[Path]]) -> Skeleton:
    """The positions through which recursions reach the parts that they pass on to themselves."""
    callees = {pattern: [path.target for path in each if path.target] for pattern, each in paths.items()}
    group_of = {each: at for at, group in enumerate(strong_components(callees, callees.__getitem__)) for each in group}
    positions = set(SPINE.positions)
    for path in [path for each in paths.values() for path in each]:
        if path.target is not None and group_of[path.target] == group_of[path.source]:
            passed = set(variables(*path.arguments))
            taken = [each for each in path.head if each not in path.arguments]
            for term in [each for each in subterms(*taken) if not isinstance(each, int)]:
                functor = term[0], len(term) - 1
                positions |= {(functor, at) for at in range(1, len(term)) if passed & {*variables(term[at])}}
    return Skeleton(frozenset(positions), False)

"""Decides which goal to blame for a hazard, and finds where a value came from.

As in Dialyzer, a clause is blamed for what goes wrong however it is called. Otherwise the blame passes up the chain
of callers to the first that supplies the offending value by itself. If none does, the intended mode is what goes
wrong, and the blame stays with the goal.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from plint.analysis.inference.guessing import hazards_below
from plint.analysis.inference.intent import Basis, Intent, Run, survey
from plint.analysis.inference.machine import Edge, Hazard, Outcome
from plint.analysis.inference.solver import Inference, Summary
from plint.analysis.inference.traces import Trace
from plint.analysis.inference.transfer import Fault
from plint.analysis.inference.types import ANY, Type
from plint.analysis.program.goals import Call, Goal, NormalClause, is_synthetic
from plint.analysis.program.paths import is_caught, surroundings
from plint.analysis.program.program import Program
from plint.analysis.program.strays import is_cut_in_two
from plint.grammar.matching import variable_keys
from plint.grammar.syntax import Node, Variable
from plint.project.outline import Kind

_MOST_RUNS = 6
_MOST_SOURCES = 3
_MOST_HAZARDS = 200


class Site(NamedTuple):
    """A goal, and the part of it that carries the offending value."""

    clause: NormalClause
    goal: Goal
    node: Node
    given: Type


class Blame(NamedTuple):
    site: Site
    # Where it goes wrong. That may be the site itself, or in another module.
    source: Site
    hazard: Hazard
    # The calls between the two, the lowest first.
    between: tuple[Site, ...]
    # The site cannot be reached without going wrong.
    is_certain: bool
    basis: Basis
    # The chain of calls that leads to the site's clause, the nearest first. Empty for a directive.
    links: Sequence[Intent]
    # The same for the source's clause.
    source_links: Sequence[Intent]


def blames(program: Program, fault: Fault) -> Iterator[Blame]:
    """The goals that are to blame, in this program's own files."""
    found = survey(program)
    kept = found.inference.table(blames)
    if not kept:
        grouped: dict[tuple[Fault, Goal, Node], list[tuple[Run, Hazard]]] = {}
        for run in found.runs:
            for hazard in run.outcome.hazards:
                grouped.setdefault((hazard.fault, hazard.goal, hazard.node), []).append((run, hazard))
        kept[None] = grouped
    seen: dict[tuple[Goal, Node], set[Goal]] = {}
    for runs in [runs for key, runs in kept[None].items() if key[0] is fault][:_MOST_HAZARDS]:
        each_once = {(run.intent and run.intent.goal): (run, hazard) for run, hazard in reversed(runs)}
        every = [_blame(found.inference, *each) for each in [*reversed(each_once.values())][:_MOST_RUNS]]
        # Where a caller is to blame, a guessed mode that meets the same hazard adds nothing.
        has_culprit = any(each.site is not each.source for each in every)
        every.sort(key=lambda each: each.basis)
        for blame in every:
            if has_culprit and blame.site is blame.source and blame.basis >= Basis.GUESSED:
                continue
            site = blame.site
            # A value may go wrong in several places, of which a run meets only the first.
            sources = seen.setdefault((site.goal, site.node), set())
            is_new = blame.source.goal not in sources and len(sources) < _MOST_SOURCES
            if is_new and is_reportable(program, site.clause) and not _is_caught(site):
                sources.add(blame.source.goal)
                yield blame


def _is_caught(site: Site) -> bool:
    return type(site.goal) is Call and is_caught(site.clause, site.goal)


def is_reportable(program: Program, clause: NormalClause) -> bool:
    """Whether the clause stands, as written, in one of the program's files."""
    return program.normal(clause.source) is clause and not is_cut_in_two(program, clause)


def general_run(inference: Inference, intent: Intent, clause: NormalClause) -> tuple[Outcome, Sequence[Summary | None]]:
    """Of a clause of the intent's predicate, for any call at all."""
    summary = inference.summary(intent.predicate, None, intent.summary.program)
    return next(
        ((outcome, callees) for each, outcome, callees in summary.runs() if each is clause), (Outcome(None), ())
    )


def _blame(inference: Inference, run: Run, hazard: Hazard) -> Blame:
    own = Site(run.clause, hazard.goal, hazard.node, hazard.given)
    is_exposed = type(hazard.goal) is not Call or not is_caught(run.clause, hazard.goal)
    if run.intent is None:
        return Blame(own, own, hazard, (), hazard.is_certain and is_exposed, run.basis, (), ())
    links = run.intent.chain
    for general in general_run(inference, run.intent, run.clause)[0].hazards:
        if general[:3] == hazard[:3]:
            own = own._replace(given=general.given)
            return Blame(
                own, own, general, (), general.is_certain and is_exposed, min(run.basis, Basis.ANY), links, links
            )
    between: list[Site] = []
    for at, link in enumerate(links):
        if link.clause is None or link.goal is None or (link.clause.kind is Kind.QUERY and link.query is not None):
            break
        if link.caller is None:
            trace = inference.trace_query(link.clause)
            outcome, callees = trace.outcome, trace.callees
        else:
            outcome, callees = general_run(inference, link.caller, link.clause)
        is_exposed = is_exposed and (type(link.goal) is not Call or not is_caught(link.clause, link.goal))
        for edge, callee in zip(outcome.edges, callees, strict=False):
            met = hazards_below(callee).get((hazard.goal, hazard.fault)) if edge.goal is link.goal and callee else None
            if met and callee:
                is_certain = is_exposed and met.is_certain and callee.exit is None and at == 0
                site = _culprit(inference, link.clause, edge, callee, hazard)
                basis = min(run.basis, Basis.ANY)
                return Blame(site, own, met, tuple(between), is_certain, basis, links[at + 1 :], links)
        between += _passing(link, link.clause, link.goal)
    return Blame(own, own, hazard, tuple(between), False, run.basis, links, links)


def _passing(link: Intent, clause: NormalClause, goal: Goal) -> list[Site]:
    """The first unbound argument of a call. For a closure, that is the list which a mapping takes it from."""
    if type(goal) is not Call:
        return []
    for at, (node, given) in enumerate(zip(goal.args, link.pattern, strict=True)):
        if given.is_open:
            outer = next((each for each in clause.calls if each.inner and each.inner[0].goal is goal), None)
            if outer and type(node) is Variable and is_synthetic(node) and outer.name == "maplist":
                return [Site(clause, outer, outer.args[at - len(goal.args)], given)]
            return [Site(clause, goal, node, given)]
    return []


def _culprit(inference: Inference, clause: NormalClause, edge: Edge, callee: Summary, hazard: Hazard) -> Site:
    """The argument without whose value the hazard would not be met."""
    goal, pattern = edge.goal, edge.pattern
    if type(goal) is Call:
        suspects = [at for at, each in enumerate(pattern) if each.is_open or hazard.fault is Fault.TYPE]
        for at in suspects:
            other = inference.summary(callee.predicate, (*pattern[:at], ANY, *pattern[at + 1 :]), callee.program)
            if (hazard.goal, hazard.fault) not in hazards_below(other):
                return Site(clause, goal, goal.args[at], pattern[at])
        for at in suspects[:1]:
            return Site(clause, goal, goal.args[at], pattern[at])
    return Site(clause, goal, goal.node, hazard.given)


def trace_of(program: Program, clause: NormalClause, links: Sequence[Intent]) -> Trace[Summary]:
    inference = survey(program).inference
    return inference.trace(links[0].summary, clause) if links else inference.trace_query(clause)


def origin(program: Program, site: Site, links: Sequence[Intent]) -> Goal | None:
    """The first goal of the clause after which the site's variable can have the offending value alone."""
    if type(site.node) is not Variable:
        return None
    trace, keys = trace_of(program, site.clause, links), variable_keys(site.node)
    last = trace.before(site.goal)
    for goal in surroundings(program, site.clause, site.goal).before if last else ():
        state = trace.after(goal)
        is_named = keys & variable_keys(*goal.args if type(goal) is Call else [goal.node])
        if last and state and is_named and state.type_of(site.node) is last.type_of(site.node):
            return goal
    return None

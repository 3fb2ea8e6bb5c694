"""Picks the few recursions and library calls of a program that are worth a search for a loop."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from plint.analysis.inference.intent import Basis, Intent, survey
from plint.analysis.inference.purity import effects_of
from plint.analysis.inference.types import CELL, FREE, Type
from plint.analysis.program.call_graph import Definition, definition
from plint.analysis.program.goals import Call, Goal, NormalClause, Sign, conjuncts
from plint.analysis.program.paths import has_cut, surroundings
from plint.analysis.program.predicates import Component, Predicate
from plint.analysis.program.program import Program
from plint.analysis.termination.counters import counts_to_a_bound
from plint.analysis.termination.descent import RecursiveCall, descends, recursive_calls
from plint.analysis.termination.productivity import never_succeeding
from plint.engine.systems.signatures import Effect
from plint.engine.systems.types import Base
from plint.grammar.matching import identical, variable_key, variable_keys
from plint.grammar.syntax import Variable, list_parts
from plint.project.findings import Place
from plint.project.graphs import shortest_path, strong_components
from plint.project.names import Origin
from plint.project.outline import Kind

# With one of these on the way, a round may depend on the world outside, and no run here can show that it loops.
_OUTSIDE = Effect.INPUT | Effect.WRITES_STATE | Effect.MUTATES
# Common ones, whose signatures need no look, and `between/3`, which is endless only when it is told to be.
_NO_GENERATORS = frozenset({"=", "is", "==", "\\==", "format", "write", "nl", "var", "nonvar", "true", "between"})
_MOST_PAIRS = 2500
_FURTHEST_MODULE_HOP = 8


class Suspect(NamedTuple):
    # Those that call each other. There are none for a call of a library predicate.
    predicates: tuple[Predicate, ...]
    calls: tuple[RecursiveCall, ...]
    # A round of calls that goes on for ever whatever the arguments are, if the text shows one.
    certain_round: tuple[RecursiveCall, ...] = ()

    @property
    def place(self) -> Place:
        return self.calls[0].call.place


def suspects(program: Program) -> Sequence[Suspect]:
    """Apart from the certain ones, which need no inference."""
    return program.derived(_suspects)


def every_suspect(program: Program) -> list[Suspect]:
    certain = [certain_suspect(program, each) for each in program.components if each.recursive]
    return [*filter(None, certain), *suspects(program)]


def _suspects(program: Program) -> list[Suspect]:
    recursions = [each for each in program.components if each.recursive and not certain_suspect(program, each)]
    found = [suspect for each in recursions if (suspect := _doubted(program, each))]
    return [*found, *_across_modules(program), *_early_generators(program)]


def _doubted(program: Program, component: Component) -> Suspect | None:
    if all(each.tabled for each in component.predicates):
        return None
    every = recursive_calls(program, component)
    # A recursion that can never succeed is a menu or a server, or else a matter for the rule no-base-case.
    if not doubtful_intents(program, component.predicates) or program.fact(never_succeeding, component):
        return None
    if counts_to_a_bound(program, component):
        return None
    # The calls in which least shrinks are the likeliest to loop.
    ranked = sorted(every, key=lambda each: sum(arc.is_strict for arc in every[each]))
    calls = [each for each in ranked[:8] if not effects_of(program, _before(program, each, component)) & _OUTSIDE]
    return Suspect(component.predicates, tuple(calls)) if calls else None


def _before(program: Program, recursion: RecursiveCall, component: Component) -> list[Goal]:
    earlier = surroundings(program, *recursion).before
    return [goal for goal in earlier if type(goal) is not Call or goal.key not in component.keys]


def doubtful_intents(program: Program, predicates: Sequence[Predicate]) -> list[Intent]:
    """The meant patterns in which nothing plainly shrinks, the best reason first."""
    component, by_predicate, found = program.component(predicates[0]), survey(program).by_predicate, []
    # Each pattern costs a pass over the whole component, so in a huge one only the first few are looked at.
    for predicate in predicates[: max(2, _MOST_PAIRS // len(predicates))]:
        own = by_predicate.get(predicate, ())
        for intent in [*own, *_asking_for_the_route(program, own)]:
            unbound = frozenset(
                [(predicate.key, at) for at, each in enumerate(intent.pattern) if _is_unbounded(program, each)]
            )
            if not (component.recursive and descends(program, component, unbound)):
                found.append(intent)
    return sorted(found, key=lambda each: each.basis)


def _asking_for_the_route(program: Program, intents: Sequence[Intent]) -> Iterator[Intent]:
    """A list that only records the places that a search has passed is a result, whatever was guessed."""
    for intent in [each for each in intents if each.basis is Basis.GUESSED and each.caller is None][:1]:
        predicate = intent.predicate
        calls = recursive_calls(program, program.component(predicate))
        routes = {
            at for each in calls if each.clause.key == each.call.key == predicate.key for at in route_arguments(each)
        }
        if any(not intent.pattern[at].is_free for at in routes):
            pattern = tuple([FREE if at in routes else each for at, each in enumerate(intent.pattern)])
            yield Intent(survey(program).inference.summary(predicate, pattern), Basis.GUESSED)


def route_arguments(recursion: RecursiveCall) -> Iterator[int]:
    """The lists, after the first argument, to which the clause adds only what its other arguments hold too."""
    clause, call = recursion
    for at, (given, passed) in enumerate(zip(clause.args, call.args, strict=False)):
        items, tail = list_parts(given)
        if at and items and identical(tail, passed) and clause.calls[0] is not call:
            others = variable_keys(*clause.args[:at], *clause.args[at + 1 :], *call.args[:at], *call.args[at + 1 :])
            if variable_keys(*items) & others and all(type(each) is Variable for each in clause.args[:at]):
                yield at


def _is_unbounded(program: Program, type_: Type) -> bool:
    """Whether it is an unbound variable, or a list that ends in one.

    In a module that must be known, since most arguments of unknown type there are bound by callers out of sight.
    """
    if program.module is None:
        return not (type_.is_ground or type_.is_list)
    for _ in range(8):
        if type_.is_free or type_.kinds or CELL not in type_.functors:
            break
        type_ = type_.unfolded[CELL][1]
    return type_.is_free


def _early_generators(program: Program) -> Iterator[Suspect]:
    """Calls such as `append(Front, Back, Whole)` at a point where they have endless answers."""
    found, seen = survey(program), set[Call]()
    for run in found.runs:
        for call in (
            program.fact(_possible_generators, run.clause) if run.clause.calls and run.basis is not Basis.ANY else ()
        ):
            if call not in seen:
                inference = found.inference
                trace = (
                    inference.trace(run.intent.summary, run.clause) if run.intent else inference.trace_query(run.clause)
                )
                pattern = trace.pattern(call)
                if pattern and any(
                    all(_is_unbounded(program, pattern[at]) for at in each) for each in _endless_without(call)
                ):
                    seen.add(call)
                    yield Suspect((), (RecursiveCall(run.clause, call),))


def _may_be_endless(call: Call) -> bool:
    builtin = call.builtin
    if builtin is None or call.name in _NO_GENERATORS:
        return False
    signature = builtin.signature
    return signature is not None and bool(signature.endless)


def _endless_without(call: Call) -> list[list[int]]:
    signature = call.builtin.signature if call.builtin and _may_be_endless(call) else None
    positions = (
        [[at for at, each in enumerate(types) if each is Base.VAR] for types in signature.endless] if signature else []
    )
    return [each for each in positions if each]


def _possible_generators(program: Program, clause: NormalClause) -> list[Call]:
    """Those that get a variable at its first occurrence in the body, and are asked for all their answers."""
    found: list[Call] = []
    if not any(map(_may_be_endless, clause.calls)):
        return found
    met: set[object] = set()
    for call in clause.calls:
        for positions in _endless_without(call):
            ends = [list_parts(call.args[at])[1] for at in positions]
            if all(
                type(each) is Variable and (program.module is None or variable_key(each) not in met) for each in ends
            ):
                found.append(call)
        if not call.inner:
            met.update(variable_key(each) for each in call.args if type(each) is Variable)
    return [call for call in found if not has_cut(surroundings(program, clause, call).after[:1])]


def certain_suspect(program: Program, component: Component) -> Suspect | None:
    return program.fact(_certain_suspect, component)


def _certain_suspect(program: Program, component: Component) -> Suspect | None:
    keys = component.keys
    leading = {each.key: [one for one in _leading_calls(each) if one.call.key in keys] for each in component.predicates}
    order = {key: at for at, key in enumerate(leading)}
    for group in strong_components(leading, lambda key: [each.call.key for each in leading[key]]):
        members = set(group)
        in_order = sorted(group, key=order.__getitem__)
        if alike := [each for key in in_order for each in leading[key] if each.call.key in members]:
            first = alike[0]
            assert first.clause.key is not None
            way = shortest_path(first.call.key, first.clause.key, lambda key: [e.call.key for e in leading[key]]) or []
            rest = [next(each for each in leading[key] if each.call.key == then) for key, then in pairwise(way)]
            return Suspect(component.predicates, tuple(alike), (first, *rest))
    return None


def _leading_calls(predicate: Predicate) -> list[RecursiveCall]:
    """Those that every call of the predicate comes to: each is first in a clause that takes any arguments."""
    found = []
    for clause in predicate.clauses if predicate.closed and not predicate.tabled else ():
        first, *others = conjuncts(clause.body) or (None,)
        if type(first) is not Call or first.builtin or first.sign is not Sign.POSITIVE or clause.kind is Kind.SSU:
            continue
        takes_any = len({variable_key(each) for each in clause.args if type(each) is Variable}) == len(clause.args)
        # Below a base case, `nat(N) :- nat(M), N is M + 1` and `again :- again` are generators.
        computes = any(
            type(each) is Call and each.builtin and each.name in ("is", "=", "succ", "#=") for each in others
        )
        if takes_any and (clause is predicate.clauses[0] or (clause.args and not computes)):
            found.append(RecursiveCall(clause, first))
    return [] if found and has_cut(tuple([each.body for each in predicate.clauses])) else found


def _across_modules(program: Program) -> Iterator[Suspect]:
    for predicate in program.predicates:
        if predicate.exported and any(call.target.origin is Origin.IMPORTED for call in predicate.calls[:4]):
            way, calls = [Definition(program, predicate)], list[RecursiveCall]()
            while len(way) < _FURTHEST_MODULE_HOP and (leading := _leading_calls(way[-1].predicate)):
                calls.append(leading[0])
                callee = definition(way[-1].program, leading[0].call)
                if callee is None:
                    break
                if callee.id == way[0].id and len({each.program.root for each in way}) > 1:
                    yield Suspect(tuple([each.predicate for each in way]), tuple(calls[:1]), tuple(calls))
                    break
                way.append(callee)

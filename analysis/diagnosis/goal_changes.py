"""Candidate repairs of a body: a goal that is out of place, too many, or missing."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from heapq import nsmallest
from itertools import combinations, pairwise, permutations, product, takewhile
from math import prod
from typing import Final

from plint.analysis.diagnosis.changes import Change, Site, goal_arguments, one_line
from plint.analysis.diagnosis.vocabulary import Sort, Vocabulary
from plint.analysis.witnesses.layout import add_goal_after, add_goal_before, move_goal
from plint.grammar.syntax import Compound, Node, variables

_MOST_VARIABLES: Final = 10
_MOST_NEW_GOALS: Final = 1500
_MOST_ARGUMENT_LISTS: Final = 8000

# A cost, the goal's text, and the variables that must be bound before it.
_NewGoal = tuple[float, str, tuple[str, ...]]


def rearrangements(site: Site) -> Iterator[Change]:
    for goals in site.conjunctions:
        for position, goal in enumerate(goals):
            yield from _removal(site, goals, position)
            yield from _moves(site, goals, position)
            if type(goal) is Compound and goal.name in ("\\+", "not") and len(goal.args) == 1:
                yield site.replacing(6.5, goal, (goal.start, goal.end), site.text(goal.args[0]))
            elif type(goal) is Compound and not goal_arguments(goal):
                yield site.replacing(8.5, goal, (goal.start, goal.start), "\\+ ")
        for first, second in pairwise(goals):
            (start, first_end), (second_start, end) = site.span(first), site.span(second)
            swapped = site.text(second) + site.clause.source.text[first_end:second_start] + site.text(first)
            if "!" in (site.text(first), site.text(second)):
                title = f"put {one_line(site.text(second))} before {one_line(site.text(first))}"
                yield site.replacing(4.5, first if site.text(second) == "!" else second, (start, end), swapped, title)


def _removal(site: Site, goals: Sequence[Node], position: int) -> Iterator[Change]:
    goal = goals[position]
    start, end = site.span(goal)
    if position + 1 < len(goals):
        span = start, site.span(goals[position + 1])[0]
    elif position:
        span = site.span(goals[position - 1])[1], end
    elif goals is site.conjunctions[0] and not site.is_grammar_rule:
        span = site.span(site.head)[1], end
    else:
        return
    if not any(span[0] <= comment.start < span[1] for comment in site.clause.source.comments):
        text = one_line(site.text(goal))
        yield site.replacing(6.5 if text == "!" else 8.5, goal, span, "", f"remove {text}")


def _moves(site: Site, goals: Sequence[Node], position: int) -> Iterator[Change]:
    goal = goals[position]
    for other in range(max(position - 4, 0), min(position + 5, len(goals))):
        # Moving a goal one place up is the same as moving its neighbour one place down.
        if other in (position, position - 1):
            continue
        if edits := move_goal(site.program, site.clause.source, goal, goals[other]):
            side = "after" if other > position else "before"
            title = f"move {one_line(site.text(goal))} {side} {one_line(site.text(goals[other]))}"
            yield site.editing(3 + abs(other - position), goal, title, edits)


def insertions(site: Site, vocabulary: Vocabulary) -> Iterator[Change]:
    """Each new goal, at the places where it could stand."""
    first_seen: dict[str, int] = {}
    for variable in site.clause.source.variables:
        first_seen.setdefault(variable.name, variable.start)
    scored = [(cost + site.cost_of_singletons("", text), text, needs) for cost, text, needs in _goals(site, vocabulary)]
    places = list(_places(site))
    guards = takewhile(_is_guard, site.conjunctions[0] if site.conjunctions else ())
    guards_end = max((goal.end for goal in guards), default=0)
    unbound = {
        offset: frozenset(vocabulary.unbound_before(site, goal))
        for goals in site.conjunctions
        for offset, goal in zip([goals[0].start, *(each.end for each in goals)], goals, strict=False)
    }
    for cost, text, needs in nsmallest(_MOST_NEW_GOALS, scored):
        ready = max((first_seen[name] for name in needs), default=0)
        possible = [
            (offset, neighbour, is_before)
            for offset, neighbour, is_before in places
            if offset >= ready and unbound.get(offset, frozenset()).isdisjoint(needs)
        ]
        written = f"{{ {text} }}" if site.is_grammar_rule and text != "!" else text
        # A new test goes as early as it can, and anything else goes after the clause's own tests.
        if " is " in text or not (needs or text == "!"):
            possible.sort(key=lambda place: place[0] < guards_end)
        for rank, (_, neighbour, is_before) in enumerate(possible):
            yield _inserted(site, cost + min(rank * 0.4, 1.5), written, neighbour, is_before)


def _is_guard(goal: Node) -> bool:
    return getattr(goal, "name", None) in ("!", "<", "=<", ">", ">=", "=:=", "=\\=", "\\=", "\\==", "==", "\\+")


def _places(site: Site) -> Iterator[tuple[int, Node | None, bool]]:
    """The offset of each gap between goals, a goal beside it, and whether the gap is before that goal."""
    if not site.conjunctions:
        yield site.head.end, None, False
    for goals in site.conjunctions:
        # A lone disjunction or if-then has no gap of its own.
        if len(goals) > 1 or not (type(goals[0]) is Compound and goals[0].name in (";", "->")):
            yield goals[0].start, goals[0], True
            yield from ((goal.end, goal, False) for goal in goals)


def _inserted(site: Site, cost: float, goal: str, neighbour: Node | None, is_before: bool) -> Change:
    source = site.clause.source
    if neighbour is None:
        end = site.span(site.head)[1]
        return site.replacing(0, site.head, (end, end), f" :- {goal}", f"add {goal}")._replace(cost=cost)
    is_argument = len(next(goals for goals in site.conjunctions if neighbour in goals)) == 1 and any(
        type(outer) is Compound and outer.name not in (";", "->", "{}") and neighbour in outer.args
        for goals in site.conjunctions
        for outer in goals
    )
    title = f"add {goal} {'before' if is_before else 'after'} {one_line(site.text(neighbour))}"
    if is_argument:
        pair = (goal, site.text(neighbour))[:: 1 if is_before else -1]
        return site.replacing(0, neighbour, site.span(neighbour), f"({', '.join(pair)})", title)._replace(cost=cost)
    add = add_goal_before if is_before else add_goal_after
    return site.editing(cost, neighbour, title, [add(site.program, source, neighbour, goal)])


def _goals(site: Site, vocabulary: Vocabulary) -> Iterator[_NewGoal]:
    names = sorted(site.occurrences, key=lambda name: name not in site.singletons)[:_MOST_VARIABLES]
    numbers = [name for name in names if vocabulary.may_be(site, name, Sort.NUMBER)]
    lists = [name for name in names if vocabulary.may_be(site, name, Sort.LIST)]
    yield 5.7, "!", ()
    yield from _guards(names, numbers, lists)
    yield from _evaluations([name for name in numbers if vocabulary.may_be_output(site, name)], numbers)
    yield from ((9, f"{left} = {right}", ()) for left, right in combinations(names, 2))
    for name in site.singletons.intersection(names):
        yield from ((9.5, f"{name} = {constant}", ()) for constant in ("[]", "0", "1"))
        yield from (
            (11, f"{name} = [{item}|{rest}]", ()) for item in names for rest in lists if name not in (item, rest)
        )
    for name, sorts, cost in vocabulary.callable_from(site):
        yield from _calls(site, vocabulary, name, sorts, cost, names)


def _guards(names: list[str], numbers: list[str], lists: list[str]) -> Iterator[_NewGoal]:
    for name in numbers:
        for test, cost in (
            ("> 0", 5.5),
            ("> 1", 6.5),
            (">= 0", 8),
            ("=\\= 0", 8.5),
            ("> 2", 9),
            ("=< 0", 9),
            ("< 0", 9),
        ):
            yield cost, f"{name} {test}", (name,)
        yield from ((9, f"{name} mod 2 {operator} 0", (name,)) for operator in ("=:=", "=\\="))
    for pair in combinations(numbers, 2):
        yield from ((7.5, f"{pair[0]} {operator} {pair[1]}", pair) for operator in ("<", "=<", ">", ">="))
    for pair in combinations(names, 2):
        yield 7, f"{pair[0]} \\= {pair[1]}", pair
    for dividend, divisor in permutations(numbers, 2):
        yield from ((10, f"{dividend} mod {divisor} {test}", (dividend, divisor)) for test in ("=:= 0", "=\\= 0"))
    for name in names:
        yield from ((8.5, f"{test}({name})", (name,)) for test in ("is_list", "\\+ is_list", "number", "atom"))
    for name in lists:
        yield 8.5, f"{name} \\= []", (name,)
        yield from ((8.5, f"\\+ member({item}, {name})", (item, name)) for item in names if item != name)


def _evaluations(results: list[str], numbers: list[str]) -> Iterator[_NewGoal]:
    for result in results:
        others = [name for name in numbers if name != result]
        for name in others:
            for operation, cost in (("- 1", 8), ("+ 1", 8), ("- 2", 10), ("+ 2", 10.5), ("* 2", 10.5), ("// 2", 10.5)):
                yield cost, f"{result} is {name} {operation}", (name,)
            yield from ((11, f"{result} is {name} {operation}", (name,)) for operation in ("// 10", "mod 10", "mod 2"))
        for pair in combinations(others, 2):
            yield from ((10.5, f"{result} is {pair[0]} {operator} {pair[1]}", pair) for operator in "+*")
            yield from ((12, f"{result} is {function}({pair[0]}, {pair[1]})", pair) for function in ("max", "min"))
        for left, right in permutations(others, 2):
            yield from ((11.5, f"{result} is {left} {sign} {right}", (left, right)) for sign in ("-", "mod", "//"))


def _calls(
    site: Site, vocabulary: Vocabulary, name: str, sorts: Sequence[Sort], cost: float, names: list[str]
) -> Iterator[_NewGoal]:
    """A missing call leaves its variables with no other occurrence, so those must be among the arguments."""
    is_recursive = site.clause.key is not None and (name, len(sorts)) == site.clause.key[1:]
    choices: list[list[tuple[float, str, tuple[str, ...]]]] = []
    lonely = [each for each in names if each in site.singletons]
    for position, sort in enumerate(sorts):
        in_head = {each.name for each in variables(site.clause.args[position])} if is_recursive else set()
        fitting = [each for each in names if vocabulary.may_be(site, each, sort)]
        options: list[tuple[float, str, tuple[str, ...]]] = [
            (0.2 if each in in_head else 1.0, each, (each,)) for each in fitting
        ]
        if sort is not Sort.NUMBER:
            options += [(2.5, "[]", ()), *((2.0, f"[{each}]", (each,)) for each in lonely)]
            options += [
                (2.0 if rest in in_head else 3.0, f"[{item}|{rest}]", (item, rest))
                for item in lonely
                for rest in fitting
                if item != rest and sort is Sort.LIST
            ]
        if sort is not Sort.LIST:
            options += [(2.5, "0", ()), (3.0, "1", ())]
        choices.append(sorted(options, key=lambda option: option[0] - len(site.singletons.intersection(option[2]))))
    while prod(map(len, choices)) > _MOST_ARGUMENT_LISTS:
        max(choices, key=len).pop()
    needed = min(len(site.singletons), len(sorts), 2)
    for arguments in product(*choices):
        used = [variable for _, _, own in arguments for variable in own]
        if used and len(set(used)) == len(used) and len(site.singletons.intersection(used)) >= needed:
            text = f"{name}({', '.join(text for _, text, _ in arguments)})"
            yield cost + sum(each for each, _, _ in arguments), text, ()

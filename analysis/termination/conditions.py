"""What people are told about a predicate's recursion: its shape, and which arguments make it end."""

from __future__ import annotations

from itertools import combinations

from plint.analysis.inference.types import CELL, NOTHING, NUMBER
from plint.analysis.inference.usage import usage_of
from plint.analysis.program.paths import surroundings
from plint.analysis.program.predicates import Predicate
from plint.analysis.program.program import Program
from plint.analysis.termination.budget import Budget
from plint.analysis.termination.descent import recursive_calls
from plint.analysis.termination.modes import Given, Mode
from plint.analysis.termination.prover import proof_of
from plint.analysis.termination.symbolic.notes import INTEGER_INPUTS
from plint.analysis.termination.symbolic.translation import Procedures
from plint.analysis.termination.wording import listed

_STEPS, _STEPS_OF_A_PROOF = 60_000, 10_000
_MOST_CONDITIONS = 3
_WORDS = {
    Given.LIST: ("a list", "lists"),
    Given.INTEGER: ("an integer", "integers"),
    Given.GROUND: ("ground", "ground"),
}

Condition = dict[int, Given]


def recursion_kind(program: Program, predicate: Predicate) -> str | None:
    """A phrase such as "tail-recursive". None if it is not recursive."""
    component = program.component(predicate)
    if not component.recursive:
        return None
    own = {each: arcs for each, arcs in recursive_calls(program, component).items() if each.clause.key == predicate.key}
    around = {each: surroundings(program, *each) for each in own}
    if len(component.predicates) > 1:
        shape = "mutually recursive"
    elif any(not around[each].before and not any(arc.is_strict for arc in arcs) for each, arcs in own.items()):
        shape = "left-recursive"
    else:
        shape = "recursive" if any(each.after or each.committed for each in around.values()) else "tail-recursive"
    return f"{shape}, tabled" if predicate.tabled else shape


def ending_condition(program: Program, predicate: Predicate) -> str | None:
    """A phrase such as "ends if argument 1 or 3 is a list". None if no proof is found quickly."""
    return program.fact(_ending_condition, predicate) if predicate.clauses else None


def _ending_condition(program: Program, predicate: Predicate) -> str | None:
    search = _Search(program, predicate)
    if search.holds({}):
        return "always ends" + search.provisos()
    everything = dict.fromkeys(search.positions, Given.GROUND)
    if not search.holds(everything):
        return None
    found: list[Condition] = []
    for size in (1, 2, 3):
        for chosen in combinations(search.positions, size):
            if len(found) < _MOST_CONDITIONS and not any(each.keys() <= set(chosen) for each in found):
                natural, ground = {at: search.natural[at] for at in chosen}, dict.fromkeys(chosen, Given.GROUND)
                found += [natural] if search.holds(natural) else [ground] if search.holds(ground) else []
    found = found or [everything]
    return f"ends if {_in_words(predicate, found)}{search.provisos(*found)}"


class _Search:
    def __init__(self, program: Program, predicate: Predicate) -> None:
        self._program, self._predicate = program, predicate
        self._procedures, self._budget = Procedures(program), Budget(_STEPS)
        self._closures = self._procedures.of(program, predicate).closures
        self._assumptions: dict[tuple[Given, ...], tuple[str, ...] | None] = {}
        self.positions = [at for at in range(predicate.arity) if at not in self._closures]
        # For each argument, the condition that fits the way in which the clauses use it.
        self.natural = [
            Given.LIST
            if CELL in used.functors
            else Given.INTEGER
            if used is not NOTHING and used <= NUMBER
            else Given.GROUND
            for used in usage_of(program, predicate).arguments
        ]
        if predicate.nonterminal:
            self.natural[-2:] = [Given.LIST, Given.LIST]

    def _given(self, condition: Condition) -> tuple[Given, ...]:
        positions = range(self._predicate.arity)
        return tuple([Given.GOAL if at in self._closures else condition.get(at, Given.ANYTHING) for at in positions])

    def holds(self, condition: Condition) -> bool:
        given = self._given(condition)
        if given not in self._assumptions:
            budget = self._budget.part(_STEPS_OF_A_PROOF)
            proof = proof_of(self._program, Mode(self._predicate, given), budget, self._procedures)
            self._assumptions[given] = proof.assumptions if proof else None
        return self._assumptions[given] is not None

    def provisos(self, *conditions: Condition) -> str:
        assumed = [each for condition in conditions or [{}] for each in self._assumptions[self._given(condition)] or ()]
        assumed = ["its numbers are integers" if each == INTEGER_INPUTS else each for each in assumed]
        return f", provided that {listed(assumed[:_MOST_CONDITIONS])}" if assumed else ""


def _in_words(predicate: Predicate, conditions: list[Condition]) -> str:
    kinds = {given for each in conditions for given in each.values()}
    if len(kinds) == 1 and all(len(each) == 1 for each in conditions):
        return f"{_named(predicate, [at for each in conditions for at in each], 'or')} is {_WORDS[kinds.pop()][0]}"
    alternatives = []
    for condition in conditions:
        groups = {given: [at for at in condition if condition[at] is given] for given in condition.values()}
        parts = [
            f"{_named(predicate, group, 'and')} {'are' if group[1:] else 'is'} {_WORDS[given][len(group) > 1]}"
            for given, group in groups.items()
        ]
        alternatives.append(listed(parts))
    return ", or if ".join(alternatives)


def _named(predicate: Predicate, positions: list[int], conjunction: str) -> str:
    visible = predicate.arity - 2 * predicate.nonterminal
    numbers = [str(at + 1) for at in positions if at < visible]
    plural = "s" * (len(numbers) > 1 and conjunction == "and")
    names = [f"argument{plural} {listed(numbers, conjunction)}"] if numbers else []
    return listed(
        names + [("its input", "its remainder")[at - visible] for at in positions if at >= visible], conjunction
    )

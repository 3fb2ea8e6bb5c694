"""Explanations as flat data. A rule is its position in `RuleSet.rules`, and a goal its position in that rule's body."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum
from typing import Final

from plint.datalog.evaluation.rules import Key

# In place of a rule: the query itself, when it is more than one atom. In place of a goal: the rule's head.
QUERY: Final = -1
HEAD: Final = -1


class Truth(Enum):
    TRUE = "true"
    FALSE = "false"
    UNDEFINED = "undefined"


@dataclass(frozen=True, slots=True)
class Premise:
    goal: int
    # With the values filled in: `edge(a, b)`, `not booked(a, _)`, `3 < 10`.
    text: str
    # The step that proves it; None for a negation, a comparison or an aggregate.
    step: int | None = None


@dataclass(frozen=True, slots=True)
class ProofStep:
    """With neither `rule` nor `fact`, the atom is there by its relation's declaration, such as `eqrel`."""

    atom: str
    # 0 for a fact.
    height: int
    rule: int | None = None
    # The relation, and the position among its facts. Those of fact files come after the program's own.
    fact: tuple[Key, int] | None = None
    premises: tuple[Premise, ...] = ()
    bindings: tuple[tuple[str, str], ...] = ()


@dataclass(frozen=True, slots=True)
class Failure:
    """How far a rule whose head matches gets, in an order of its goals that can be run."""

    rule: int
    held: tuple[Premise, ...]
    # None if the body holds, and a choice domain, subsumption or size limit kept the atom out.
    failed: Premise | None
    # One of the bindings that get so far, and how many do: 0 if they were too many to count.
    bindings: tuple[tuple[str, str], ...]
    attempts: int
    # For an atom, the tuples that differ from it least; for a negation, those that refute it.
    nearest: tuple[str, ...] = ()
    # That of the goal that fails, if it is an atom.
    relation: Key | None = None


@dataclass(frozen=True, slots=True)
class Link:
    """`atom` depends, by `rule`, on the next link's atom."""

    atom: str
    rule: int
    negated: bool


@dataclass(frozen=True, slots=True)
class Explanation:
    # The goal, or for one with variables that has answers, its least instance.
    goal: str
    # None if the run did not finish: see `failure`.
    truth: Truth | None
    # A proof of least height. Each atom has one step, the goal's is first, and premises point to later steps.
    proof: tuple[ProofStep, ...] = ()
    failures: tuple[Failure, ...] = ()
    # For a false atom, the facts of its own relation that differ from it least.
    nearest: tuple[str, ...] = ()
    # From the goal to a cycle through negation, and round it: the last link depends on `links[cycle_start]`.
    links: tuple[Link, ...] = ()
    cycle_start: int = 0
    failure: str | None = None
    caveats: tuple[str, ...] = ()

"""The one form in which rules see a clause, whether it was written as a fact, a grammar rule or with meta-calls.

Every goal keeps the node that it came from. Goals nest at most `MAX_DEPTH` deep, so code may recurse over them.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from enum import Enum, IntEnum, auto
from typing import NamedTuple

from plint.engine.systems import Builtin
from plint.grammar.clauses import Clause
from plint.grammar.records import dataclass
from plint.grammar.syntax import Compound, Node, Variable
from plint.project.findings import Place
from plint.project.names import Key, Target, indicator
from plint.project.outline import Kind

MAX_DEPTH = 40


class Sign(IntEnum):
    """How a caller depends on a call. Where several apply, the greatest counts."""

    POSITIVE = 0
    CONDITION = 1
    WELL_FOUNDED = 2
    AGGREGATE = 3
    NEGATIVE = 4


class Use(IntEnum):
    """How a meta-predicate runs its argument, from the most direct way to the least."""

    DIRECT = 1
    ONCE = 2
    TABLED_NEGATION = 3
    NEGATED = 4
    COLLECTED = 5
    # Any number of times, or not at all.
    INDIRECT = 6
    # Not while its caller runs: in a thread, as a callback, or as the body of an asserted clause.
    DEFERRED = 7


class Role(Enum):
    """Why a predicate's name stands somewhere."""

    HEAD = auto()
    CALL = auto()
    EXPORT = auto()
    IMPORT = auto()
    DECLARATION = auto()
    ASSERT = auto()
    RETRACT = auto()
    INSPECT = auto()


@dataclass(slots=True, eq=False)
class Goal:
    node: Node


@dataclass(slots=True, eq=False)
class And(Goal):
    __match_args__ = ("goals",)
    goals: tuple[Goal, ...]


@dataclass(slots=True, eq=False)
class Or(Goal):
    __match_args__ = ("branches",)
    branches: tuple[Goal, ...]


class Arm(NamedTuple):
    condition: Goal
    then: Goal
    # `*->`, which keeps the condition's other answers.
    soft: bool


@dataclass(slots=True, eq=False)
class Conditional(Goal):
    """A whole chain of if-then-else."""

    __match_args__ = ("arms", "otherwise")
    arms: tuple[Arm, ...]
    otherwise: Goal | None


@dataclass(slots=True, eq=False)
class Not(Goal):
    __match_args__ = ("goal",)
    goal: Goal


@dataclass(slots=True, eq=False)
class Cut(Goal):
    __match_args__ = ()
    # The commitment of a `=>` rule.
    synthetic: bool = False


@dataclass(slots=True, eq=False)
class Opaque(Goal):
    """A goal that could do anything: a variable, a term that is not callable, or one nested too deep to unfold."""

    __match_args__ = ()
    # The arguments that it is given as a closure or a nonterminal.
    extra: tuple[Node, ...] = ()


class MetaArgument(NamedTuple):
    index: int  # type: ignore[assignment]  # Hides `tuple.index`, which nobody needs here.
    goal: Goal
    use: Use


@dataclass(slots=True, eq=False, repr=False)
class Call(Goal):
    """`args` may be longer than the node's own: a closure or a nonterminal has been given the rest."""

    __match_args__ = ("name", "args")
    name: str
    args: tuple[Node, ...]
    target: Target
    key: Key
    # Set if it is the system's or a library's predicate, and not the program's own of that name.
    builtin: Builtin | None
    source: Clause
    caller: Key | None
    # Where its name is looked up.
    module: str
    sign: Sign
    within: Use | None
    # It is an argument of a predicate that was only inferred to call it.
    presumed: bool
    nonterminal: bool = False
    # Not written as a goal: the unification that a terminal or a lambda's parameter stands for.
    synthetic: bool = False
    inner: tuple[MetaArgument, ...] = ()

    @property
    def place(self) -> Place:
        return Place.of(self.source, self.node)

    @property
    def deferred(self) -> bool:
        return self.within is Use.DEFERRED

    def __str__(self) -> str:
        return indicator(self.name, len(self.args), self.nonterminal)

    def __repr__(self) -> str:
        return f"Call({self} at {self.node.start})"


class Mention(NamedTuple):
    """A predicate that is named but not called. `node` is a head, or the name in `Name/Arity`."""

    node: Node
    target: Target
    role: Role
    nonterminal: bool = False


@dataclass(slots=True, eq=False, repr=False)
class NormalClause:
    """The same object serves until its text changes, or what one of the names in it means."""

    source: Clause
    kind: Kind
    module: str
    key: Key | None
    head: Node | None
    args: tuple[Node, ...]
    body: Goal
    # It stands under an `:- if` that the text cannot decide.
    conditional: bool = False
    # In source order, those in meta-arguments too.
    calls: tuple[Call, ...] = ()
    # The goals that it gives to a library as data, such as handlers and HTML rules. They are not part of `body`.
    callbacks: tuple[Call, ...] = ()
    mentions: tuple[Mention, ...] = ()
    # The head arguments that the body calls, each with its meta-argument specifier.
    called_arguments: tuple[tuple[int, str], ...] = ()
    # Each name that was looked up to make this, and what it meant.
    lookups: Mapping[tuple[str, str, int], Target] | None = None
    # It is not loaded as `source` reads: see `Program.indirect_clauses`.
    made: bool = False

    def place(self, node: Node | None = None) -> Place:
        return Place.of(self.source, node or self.head or self.body.node)

    def __repr__(self) -> str:
        return f"NormalClause({self.source.text[:60]!r})"


def is_synthetic(variable: Variable) -> bool:
    return "#" in variable.name


def name_place(source: Clause, node: Node) -> Place:
    """The name alone of a head or goal."""
    if type(node) is Compound:
        return Place(source.path, node.name_start, node.name_end, source)
    return Place.of(source, node)


def children(goal: Goal) -> tuple[Goal, ...]:
    if type(goal) is Call:
        return tuple([argument.goal for argument in goal.inner]) if goal.inner else ()
    if type(goal) is And:
        return goal.goals
    if type(goal) is Or:
        return goal.branches
    if type(goal) is Conditional:
        parts = tuple([part for arm in goal.arms for part in (arm.condition, arm.then)])
        return parts if goal.otherwise is None else (*parts, goal.otherwise)
    return (goal.goal,) if type(goal) is Not else ()


def walk(goal: Goal) -> Iterator[Goal]:
    """The goal and all inside it, in source order."""
    pending = [goal]
    while pending:
        goal = pending.pop()
        yield goal
        if type(goal) is not Call or goal.inner:
            pending += children(goal)[::-1]


def conjuncts(goal: Goal) -> tuple[Goal, ...]:
    return goal.goals if type(goal) is And else (goal,)

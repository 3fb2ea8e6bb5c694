"""What the table of built-ins says about one predicate. `notation` describes how an entry is written.

Every claim is about finite terms, leaves aside resource errors and goals that a binding wakes, and takes the goals
that a meta-predicate calls to succeed exactly once. The tests check the claims by running SWI-Prolog.
"""

from __future__ import annotations

from collections.abc import Mapping
from enum import Enum, Flag, auto
from typing import NamedTuple

from plint.engine.systems.types import Base, Type, is_nonvar


class Determinism(Enum):
    """How many answers a call has. It says nothing of choice points."""

    DET = "det"
    SEMIDET = "semidet"
    MULTI = "multi"
    NONDET = "nondet"
    FAILURE = "failure"

    @property
    def can_fail(self) -> bool:
        return self not in (Determinism.DET, Determinism.MULTI)

    @property
    def at_most_one(self) -> bool:
        return self not in (Determinism.MULTI, Determinism.NONDET)


class Effect(Flag):
    """What a call does by itself, apart from binding variables and calling the goals that it is given."""

    NONE = 0
    OUTPUT = auto()
    INPUT = auto()
    # Its answers depend on the database, global variables, flags, the clock, chance or the file system.
    READS_STATE = auto()
    WRITES_STATE = auto()
    # It overwrites part of a term, as setarg/3 does. What was known of any term that shares the part is lost.
    MUTATES = auto()
    # It leaves a constraint or a goal on variables, so that a later unification may fail or run code.
    CONSTRAINS = auto()
    CUTS = auto()
    THROWS = auto()
    HALTS = auto()


class Kind(Enum):
    """Families of predicates that rules treat alike."""

    COMPARISON = "comparison"  # Of arithmetic values: <, =:=
    CONSTRAINT_COMPARISON = "constraint-comparison"  # #<, #\=, in
    TYPE_TEST = "type-test"  # Each is false of an unbound variable, so var/1 is not one.
    TERM_TEST = "term-test"  # ==, \=, @<
    ASSERT = "assert"
    RETRACT = "retract"
    DECLARE = "declare"
    INSPECT = "inspect"  # Looks at a predicate without calling it: clause/2, listing/1


class Mode(NamedTuple):
    """If each argument is of its type in `call`, then all the rest holds. Every mode that a call fits holds at once."""

    call: tuple[Type, ...]
    # Of each argument after an answer. The argument is still of its `call` type too, unless that is VAR.
    exit: tuple[Type, ...]
    # "At most one" always holds. "At least one" holds if the call does not raise, and each output whose call type is
    # VAR or ANY is a fresh variable: one without constraints, which occurs nowhere else in the call.
    determinism: Determinism
    # Positions, from 0. If the outputs are fresh variables, the call binds nothing in the other arguments.
    outputs: tuple[int, ...]
    # False: it raises nothing, provided that each output is unbound or of its exit type.
    may_raise: bool
    # True: asking for all answers ends.
    terminates: bool
    # False for calls that succeed only by accident, such as sum_list/2 of an unbound list.
    intended: bool


class Parameter(NamedTuple):
    name: str
    # For people, as PlDoc writes it: "+", "-", "?", "@" or ":".
    sign: str
    # What a sensible call passes, as far as it is bound. Unlike the modes it is no guarantee: `append([], a, X)`
    # succeeds. None if the modes say it all.
    expected: Type | None


class Use(Enum):
    """How a meta-predicate runs a goal."""

    DIRECT = "direct"  # Its answers are the call's answers.
    ONCE = "once"
    NEGATED = "negated"  # Its bindings are undone.
    TABLED_NEGATION = "tabled-negation"
    COLLECTED = "collected"  # All its answers are asked for, and its bindings are undone.
    EACH = "each"  # For each element of a list in turn, keeping bindings and choices.
    TEST_EACH = "test-each"  # For each element, as the condition of an if-then-else.
    DEFERRED = "deferred"  # Later, or in another thread.
    INDIRECT = "indirect"  # In some other way, or perhaps not at all.


class Passed(NamedTuple):
    """Where an argument that is added to a closure comes from."""

    position: int
    # An element of that list, and not the argument itself.
    is_element: bool


class MetaArgument(NamedTuple):
    position: int
    use: Use
    # One for each argument that is added to the closure. None where it is no argument of the call.
    passed: tuple[Passed | None, ...]


class Flow(NamedTuple):
    """After an answer, every variable of `target` occurs in one of `sources`. So it is ground once they are."""

    target: int
    sources: tuple[int, ...]


class Norm(Enum):
    # The list cells along the spine. Anything else counts 0.
    LENGTH = "len"
    # A compound counts 1 and its arguments. A constant or a variable counts 0.
    SIZE = "size"
    # The integer itself.
    VALUE = "val"


class SizeRelation(NamedTuple):
    """`sum(coefficient * norm(argument)) + constant` is 0, or at least 0, after an answer and any later binding.

    A relation with a VALUE holds where that argument is an integer.
    """

    # Each is (coefficient, norm, position).
    terms: tuple[tuple[int, Norm, int], ...]
    constant: int
    is_equality: bool


class Options(NamedTuple):
    position: int
    # By name, the type of the option's one argument.
    known: Mapping[str, Type]


class Signature(NamedTuple):
    name: str
    # A nonterminal's two hidden arguments count, here and in every other field.
    parameters: tuple[Parameter, ...]
    summary: str
    # They cover every call that can succeed: one that fits none raises an error or fails.
    modes: tuple[Mode, ...]
    # Calls that certainly have endless answers. VAR stands for a variable that occurs once and has no constraints.
    endless: tuple[tuple[Type, ...], ...]
    flows: tuple[Flow, ...]
    sizes: tuple[SizeRelation, ...]
    calls: tuple[MetaArgument, ...]
    options: Options | None
    effects: Effect
    # False: no call raises, whatever its arguments, so one that fits no mode simply fails.
    may_raise: bool
    # A more general call has all the answers of a more specific one. False of var/1, ==/2, is/2 and findall/3.
    logical: bool
    kind: Kind | None

    @property
    def arity(self) -> int:
        return len(self.parameters)

    @property
    def can_succeed(self) -> bool:
        return any(mode.determinism is not Determinism.FAILURE for mode in self.modes)

    @property
    def inputs(self) -> tuple[tuple[int, ...], ...]:
        """For each intended mode, the positions that must be bound."""
        intended = (mode for mode in self.modes if mode.intended)
        return tuple(dict.fromkeys(tuple(at for at, t in enumerate(mode.call) if is_nonvar(t)) for mode in intended))

    @property
    def evaluated(self) -> tuple[int, ...]:
        """The positions that every mode evaluates as arithmetic."""
        positions = range(self.arity) if self.modes else ()
        return tuple(at for at in positions if all(mode.call[at] is Base.EVALUABLE for mode in self.modes))

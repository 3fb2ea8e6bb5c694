"""The plain form that textbook Datalog and Soufflé are both lowered to.

The order of a body means nothing. A variable belongs to the outermost body that names it outside a `Negation` or an
`Aggregate` (the head counts as the rule's body); any other is local to the negation or aggregate that it stands in.
Each `_` is a variable of its own.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum
from typing import Any, Final, TypeAlias

from plint.datalog.evaluation.values import Row, Value

# A relation's name and arity.
Key: TypeAlias = tuple[str, int]

# Lowering refuses deeper expressions and bodies, so code that walks a rule may recurse. A `Constant` is one level.
MAX_NESTING: Final = 100


class Semantics(Enum):
    STRATIFIED = "stratified"
    WELL_FOUNDED = "well-founded"
    STABLE = "stable"


@dataclass(frozen=True, slots=True)
class Function:
    """A functor, comparison, generator or fold."""

    # As people write it. Translations and the search for infinite models go by it: "+", "<", "!=", "count", "cat".
    name: str
    # Must pickle: a module-level function, or a `functools.partial` of one. May raise `NoValue` or `EvaluationError`.
    run: Callable[..., Any]
    # A Python expression to use in place of a call, over {0}, {1}, ... and {run}. Never built from a user's text.
    inline: str | None = None
    # False if two calls may differ, as with a counter.
    pure: bool = True


@dataclass(slots=True)
class Part:
    """`origin` is the `Place` in the source. It takes no part in comparisons, and stays behind when pickled."""

    origin: Any = field(default=None, compare=False, repr=False, kw_only=True)

    def __reduce__(self) -> tuple[Any, ...]:
        names: tuple[str, ...] = self.__match_args__
        return type(self), tuple([getattr(self, name) for name in names])


@dataclass(slots=True)
class Variable(Part):
    """A name that starts with `$` was made up by lowering, and is never shown."""

    name: str


@dataclass(slots=True)
class Constant(Part):
    value: Value


@dataclass(slots=True)
class Construct(Part):
    """Builds a `Record` from bound arguments, or takes a bound one apart."""

    name: str
    args: tuple[Expression, ...]


@dataclass(slots=True)
class Call(Part):
    """Needs all its arguments, and binds none of them."""

    function: Function
    args: tuple[Expression, ...]


Expression: TypeAlias = Variable | Constant | Construct | Call


@dataclass(slots=True)
class Atom(Part):
    relation: str
    args: tuple[Expression, ...]

    @property
    def key(self) -> Key:
        return self.relation, len(self.args)


@dataclass(slots=True)
class Negation(Part):
    """True when the body, usually one atom, has no solution."""

    body: tuple[Literal, ...]


@dataclass(slots=True)
class Equality(Part):
    """Once one side has a value, the other is matched against it: that tests, binds or takes apart."""

    left: Expression
    right: Expression


@dataclass(slots=True)
class Condition(Part):
    """A comparison or the like: holds when the function gives a true value."""

    function: Function
    args: tuple[Expression, ...]


@dataclass(slots=True)
class Generator(Part):
    """Matches `result` against each of the distinct values that the function yields."""

    function: Function
    args: tuple[Expression, ...]
    result: Expression


@dataclass(slots=True)
class Aggregate(Part):
    """Matches `result` against the fold of a list with one `value` for each solution of the body, `_` included.

    A fold that returns None, like `min` of nothing, fails. Variables of the enclosing bodies must be bound there.
    """

    fold: Function
    value: Expression
    body: tuple[Literal, ...]
    result: Expression


Literal: TypeAlias = Atom | Negation | Equality | Condition | Generator | Aggregate


@dataclass(slots=True)
class Rule(Part):
    head: Atom
    body: tuple[Literal, ...] = ()


@dataclass(slots=True)
class Subsumption(Part):
    """Removes a tuple that matches `dominated` when another matches `dominating` and the body holds."""

    dominated: Atom
    dominating: Atom
    body: tuple[Literal, ...] = ()


@dataclass(frozen=True, slots=True)
class Column:
    """How a column's values are read and written. The functions must pickle."""

    name: str
    # "symbol", "integer", "float" or "record"; "any" in textbook Datalog.
    kind: str
    # From a field of a fact file. Raises ValueError with what was expected, such as "a number".
    parse: Callable[[str], Value]
    # To a field of an output file.
    to_field: Callable[[Value], str]
    # To program text.
    to_source: Callable[[Value], str]


@dataclass(frozen=True, slots=True)
class Declaration:
    # None for the textbook's own.
    columns: tuple[Column, ...] | None = None
    # Each is the column numbers that determine a tuple: the first tuple derived for them stays.
    choice_domains: tuple[tuple[int, ...], ...] = ()
    equivalence: bool = False
    # Recursion stops once the relation has this many tuples.
    size_limit: int | None = None
    # Made up by lowering, and left out of models.
    hidden: bool = False


@dataclass(frozen=True)
class RuleSet:
    """A whole program. A relation needs no declaration, and is empty if nothing fills it."""

    rules: Sequence[Rule]
    # Ground facts may also be rules with no body, which is slower.
    facts: Mapping[Key, Sequence[Row]] = field(default_factory=dict)
    declarations: Mapping[Key, Declaration] = field(default_factory=dict)
    subsumptions: Sequence[Subsumption] = ()
    # The relations that have an unsafe rule. They can be computed only for the arguments that a query gives.
    unsafe: frozenset[Key] = frozenset()


@dataclass(frozen=True, slots=True)
class Query:
    text: str
    # The variables to show, named as they are in the bodies.
    columns: tuple[Column, ...]
    # The alternatives of a disjunction; usually one.
    bodies: tuple[tuple[Literal, ...], ...]
    # Rules for relations that lowering made up for this query.
    made_up: tuple[Rule, ...] = ()


# The head of an integrity constraint: no model holds it.
VIOLATION: Final[Key] = ("\ud800violation", 0)


def variables(expressions: Iterable[Expression]) -> Iterator[Variable]:
    """Every occurrence, left to right."""
    pending = list(expressions)[::-1]
    while pending:
        expression = pending.pop()
        if isinstance(expression, Variable):
            yield expression
        elif not isinstance(expression, Constant):
            pending += expression.args[::-1]


def outer_expressions(literal: Literal) -> tuple[Expression, ...]:
    """Those that stand in the same scope as the literal."""
    match literal:
        case Atom() | Condition():
            return literal.args
        case Equality():
            return literal.left, literal.right
        case Generator():
            return *literal.args, literal.result
        case Aggregate():
            return (literal.result,)
        case Negation():
            return ()


def all_literals(body: Sequence[Literal]) -> Iterator[Literal]:
    """The literals of a body and of the bodies inside it."""
    pending = list(body)[::-1]
    while pending:
        literal = pending.pop()
        yield literal
        if isinstance(literal, Negation | Aggregate):
            pending += literal.body[::-1]


def all_expressions(body: Sequence[Literal]) -> Iterator[Expression]:
    """The outermost expressions of a body and of the bodies inside it."""
    for literal in all_literals(body):
        yield from outer_expressions(literal)
        if isinstance(literal, Aggregate):
            yield literal.value

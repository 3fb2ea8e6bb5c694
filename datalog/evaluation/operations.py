"""Rules with their nesting taken out: every argument is a numbered slot, and every step is one operation.

    p(f(X), N) :- q(X, M), N = M + 1.      p(3, 1) :- SCAN q(0, 2), COMPUTE 1 = 2 + 4, BUILD 3 = f(0).   4 holds 1

Safety, join planning, magic sets and grounding all work on this form, so they agree on what binds what.
"""

from __future__ import annotations

import operator
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from enum import Enum
from typing import Any, Final

from plint.datalog.evaluation.rules import (
    Aggregate,
    Atom,
    Call,
    Condition,
    Constant,
    Construct,
    Equality,
    Expression,
    Function,
    Generator,
    Key,
    Literal,
    Negation,
    Rule,
    Variable,
    outer_expressions,
    variables,
)
from plint.datalog.evaluation.values import Value

DIFFERENT: Final = Function("!=", operator.ne, "{0} != {1}")


class Kind(Enum):
    SCAN = "a tuple of the relation `subject`; no slot stands twice"
    SAME = "the two arguments are equal; either binds the other"
    BUILD = "`result` is the record named `subject`; either side binds the other"
    COMPUTE = "`result` is the value of the function `subject`"
    CHECK = "the function `subject` holds"
    EACH = "`result` is one of the values that the function `subject` yields"
    ABSENT = "`body` has no solution; the arguments are the slots that it shares"
    FOLD = "`result` is the fold `subject` of `value` over `body`; the arguments are the slots that it shares"


@dataclass(slots=True, eq=False)
class Operation:
    kind: Kind
    args: tuple[int, ...]
    subject: Any = None
    result: int | None = None
    body: tuple[Operation, ...] = ()
    value: int = 0
    # Which literal of the rule's body it came from; -1 for the head.
    goal: int = -1

    @property
    def slots(self) -> tuple[int, ...]:
        return self.args if self.result is None else (*self.args, self.result)

    @property
    def negated_scan(self) -> Operation | None:
        """The atom of a plain `not p(X, _)`."""
        if self.kind is Kind.ABSENT and len(self.body) == 1 and self.body[0].kind is Kind.SCAN:
            return self.body[0]
        return None


@dataclass(slots=True, eq=False)
class FlatRule:
    key: Key
    head: tuple[int, ...]
    body: tuple[Operation, ...]
    constants: dict[int, Value]
    # Its position in `RuleSet.rules`, or that of the rule that it was made from.
    number: int = -1
    # The first occurrence of each slot that is a variable of the source.
    variables: dict[int, Variable] = field(default_factory=dict)
    # Set on a rule that may fire only when no ordinary rule and no lower gate can: see `magic`.
    gate: tuple[int, int] | None = None
    # Relations that a gate must be evaluated with, or after.
    waits_for: tuple[Key, ...] = ()


def all_operations(body: Iterable[Operation]) -> Iterator[Operation]:
    """Those of a body and of the bodies inside it."""
    pending = list(body)
    while pending:
        operation = pending.pop()
        yield operation
        pending += operation.body


def scanned(body: Iterable[Operation]) -> Iterator[Key]:
    """Every relation that a body reads, with any sign."""
    return (operation.subject for operation in all_operations(body) if operation.kind is Kind.SCAN)


def unused_slot(rule: FlatRule) -> int:
    """A slot number above all that the rule uses."""
    inner = [slot for operation in all_operations(rule.body) for slot in (*operation.slots, operation.value)]
    return 1 + max([*rule.head, *rule.constants, *inner], default=0)


def flatten(rule: Rule, number: int = -1) -> FlatRule:
    flattener = _Flattener()
    scope = flattener.open_scope({}, rule.head.args, rule.body)
    body = flattener.body(rule.body, scope)
    flattener.goal = -1
    head = tuple(flattener.slot(argument, scope, body) for argument in rule.head.args)
    return FlatRule(rule.head.key, head, tuple(body), flattener.constants, number, flattener.variables)


class _Flattener:
    def __init__(self) -> None:
        self.count = 0
        self.constants: dict[int, Value] = {}
        self.variables: dict[int, Variable] = {}
        self.goal = -1
        self.depth = 0

    def fresh(self) -> int:
        self.count += 1
        return self.count - 1

    def open_scope(self, outer: dict[str, int], own: Sequence[Expression], body: Sequence[Literal]) -> dict[str, int]:
        scope = dict(outer)
        for variable in variables([*own, *(part for literal in body for part in outer_expressions(literal))]):
            if variable.name not in scope and variable.name != "_":
                scope[variable.name] = slot = self.fresh()
                self.variables[slot] = variable
        return scope

    def slot(self, expression: Expression, scope: dict[str, int], out: list[Operation], into: int | None = None) -> int:
        if isinstance(expression, Variable) and expression.name != "_":
            return scope[expression.name]
        slot = self.fresh() if into is None else into
        match expression:
            case Variable():
                self.variables[slot] = expression
            case Constant(value):
                self.constants[slot] = value
            case Construct(name, args):
                out.append(Operation(Kind.BUILD, self.slots(args, scope, out), name, slot, goal=self.goal))
            case Call(function, args):
                out.append(Operation(Kind.COMPUTE, self.slots(args, scope, out), function, slot, goal=self.goal))
        return slot

    def slots(self, args: Sequence[Expression], scope: dict[str, int], out: list[Operation]) -> tuple[int, ...]:
        return tuple([self.slot(argument, scope, out) for argument in args])

    def body(self, literals: Sequence[Literal], scope: dict[str, int]) -> list[Operation]:
        out: list[Operation] = []
        for position, literal in enumerate(literals):
            if not self.depth:
                self.goal = position
            match literal:
                case Atom():
                    self.atom(literal, scope, out)
                case Equality(left, right):
                    self.equality(left, right, scope, out)
                case Condition(function, args):
                    out.append(Operation(Kind.CHECK, self.slots(args, scope, out), function, goal=self.goal))
                case Generator(function, args, result):
                    inputs, output = self.slots(args, scope, out), self.slot(result, scope, out)
                    out.append(Operation(Kind.EACH, inputs, function, output, goal=self.goal))
                case Negation() | Aggregate():
                    out.append(self.nested(literal, scope, out))
        return out

    def atom(self, atom: Atom, scope: dict[str, int], out: list[Operation]) -> None:
        args: dict[int, None] = {}
        for slot in self.slots(atom.args, scope, out):
            if slot in args:
                out.append(Operation(Kind.SAME, (slot, slot := self.fresh()), goal=self.goal))
            args[slot] = None
        out.append(Operation(Kind.SCAN, tuple(args), atom.key, goal=self.goal))

    def equality(self, left: Expression, right: Expression, scope: dict[str, int], out: list[Operation]) -> None:
        if isinstance(left, Construct) and isinstance(right, Construct):
            if (left.name, len(left.args)) == (right.name, len(right.args)):
                for pair in zip(left.args, right.args, strict=True):
                    self.equality(*pair, scope, out)
                return
        elif isinstance(left, Construct | Call):
            left, right = right, left
        first = self.slot(left, scope, out)
        if isinstance(right, Construct | Call):
            self.slot(right, scope, out, into=first)
        else:
            out.append(Operation(Kind.SAME, (first, self.slot(right, scope, out)), goal=self.goal))

    def nested(self, literal: Negation | Aggregate, scope: dict[str, int], out: list[Operation]) -> Operation:
        own = (literal.value,) if isinstance(literal, Aggregate) else ()
        first_local = self.count
        inner = self.open_scope(scope, own, literal.body)
        self.depth += 1
        body = self.body(literal.body, inner)
        values = self.slots(own, inner, body)
        self.depth -= 1
        used = {*values, *(slot for operation in body for slot in operation.slots)}
        shared = tuple(sorted(slot for slot in used if slot < first_local))
        if isinstance(literal, Negation):
            return Operation(Kind.ABSENT, shared, body=tuple(body), goal=self.goal)
        result = self.slot(literal.result, scope, out)
        return Operation(Kind.FOLD, shared, literal.fold, result, tuple(body), values[0], self.goal)

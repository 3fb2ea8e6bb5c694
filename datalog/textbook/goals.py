"""Lowers the goals and terms of one clause of textbook Datalog."""

from __future__ import annotations

from collections.abc import Collection
from itertools import product
from typing import Final

from plint.datalog.evaluation import functions
from plint.datalog.evaluation.operations import DIFFERENT
from plint.datalog.evaluation.rules import (
    MAX_NESTING,
    Aggregate,
    Atom,
    Call,
    Condition,
    Constant,
    Construct,
    Equality,
    Expression,
    Generator,
    Key,
    Literal,
    Negation,
    Rule,
    Variable,
    outer_expressions,
    variables,
)
from plint.datalog.evaluation.values import EMPTY_LIST, Value, record
from plint.grammar import syntax
from plint.grammar.clauses import Clause
from plint.grammar.syntax import Compound, Node, Notation, Quoting
from plint.grammar.terms import String
from plint.project.findings import Place

MOST_ALTERNATIVES: Final = 4096
_COMPARISONS: Final = {
    **dict.fromkeys(["<", "@<"], functions.LESS),
    **dict.fromkeys(["=<", "@=<"], functions.AT_MOST),
    **dict.fromkeys([">", "@>"], functions.GREATER),
    **dict.fromkeys([">=", "@>="], functions.AT_LEAST),
}
_EQUALS: Final = ("=", "==", "is", "=:=")
_DIFFERS: Final = ("\\=", "\\==", "=\\=")
_CONTROL: Final = {
    ("!", 0): "a cut has no meaning in Datalog, where the order of rules and goals does not count",
    ("fail", 0): "fail is not Datalog: write `not` before the goal that must not hold",
    ("false", 0): "false is not Datalog: write `not` before the goal that must not hold",
    ("->", 2): "if-then-else is not Datalog: write one rule with the condition and one with its negation",
    ("*->", 2): "if-then-else is not Datalog: write one rule with the condition and one with its negation",
    ("=..", 2): "=.. is not Datalog: write the term out",
    (":", 2): "Datalog has no modules",
    (":-", 2): "a rule cannot stand inside another",
    ("-->", 2): "a grammar rule is not Datalog",
    ("=>", 2): "a rule with => is not Datalog: write :-",
}
_META_CALLS: Final = {("once", 1), ("ignore", 1), ("catch", 3), *(("call", arity) for arity in range(1, 9))}
_COLLECTORS: Final = {
    ("findall", 3),
    ("findall", 4),
    ("bagof", 3),
    ("setof", 3),
    ("aggregate", 3),
    ("aggregate_all", 4),
}
_EFFECTS: Final = {
    *((name, 1) for name in ["assert", "asserta", "assertz", "retract", "retractall", "abolish", "throw", "halt"]),
    *((name, 1) for name in ["write", "writeln", "writeq", "print", "write_canonical", "format", "put_char"]),
    *[("format", 2), ("format", 3), ("nl", 0), ("halt", 0), ("repeat", 0), ("nb_setval", 2), ("b_setval", 2)],
}
# As other systems write aggregates: `count(p(X), N)`, `N = count : { p(_) }`.
_FOREIGN_FOLDS: Final = frozenset({"count", "sum", "min", "max", "avg", "mean", "group_by"})
_AS_AN_AGGREGATE: Final = "an aggregate is written aggregate_all(count, Goal, N), or with sum(X), min(X) or max(X)"
_CONNECTIVES: Final = {(name, 2) for name in [",", ";", "|", *_COMPARISONS, *_EQUALS, *_DIFFERS]} | {("\\+", 1)}


class NotDatalog(Exception):
    def __init__(self, node: Node, message: str) -> None:
        super().__init__(message)
        self.node = node


def relation_of(node: Node) -> Key | None:
    if type(node) is Compound:
        return node.name, len(node.args)
    return (node.name, 0) if type(node) is syntax.Atom else None


def _is_arithmetic(node: Compound, named_functions: bool) -> bool:
    """`N + 1` computes, and `a-b` is a pair. `max(A, B)` computes only in a comparison or inside other arithmetic."""
    return (
        (node.name, len(node.args)) in functions.ARITHMETIC
        and (named_functions or node.notation is not Notation.FUNCTIONAL)
        and not any(isinstance(part, syntax.Atom | syntax.Text | syntax.EmptyList) for part in node.args)
    )


def ground_value(node: Node, capitalised: bool, named_functions: bool = False) -> Value:
    """None if the term holds a variable or arithmetic. In the `capitalised` notation, either quote makes a symbol."""
    if type(node) is syntax.Atom:
        return node.name
    if type(node) is syntax.Number:
        return node.value
    if type(node) is Compound and _is_arithmetic(node, named_functions):
        return None
    parts = []
    for part in syntax.subterms(node):
        if type(part) is syntax.Variable or (type(part) is Compound and _is_arithmetic(part, False)):
            return None
        parts.append(part)
    values: list[Value] = []
    for part in reversed(parts):
        match part:
            case Compound(name, args):
                values.append(record(name, *[values.pop() for _ in args]))
            case syntax.Text(text, quoting):
                values.append(text if capitalised or quoting is Quoting.ATOM else String(text))
            case syntax.EmptyList():
                values.append(EMPTY_LIST)
            case _:
                values.append(ground_value(part, capitalised))
    return values[0]


class ClauseLowering:
    def __init__(self, clause: Clause, defined: Collection[Key | None], label: str, capitalised: bool) -> None:
        """A relation that the program defines is never a built-in. `label` tells its made-up relations apart."""
        self.clause, self.defined, self.label, self.capitalised = clause, defined, label, capitalised
        # Rules for the disjunctions inside aggregates.
        self.made_up: list[Rule] = []

    def place(self, node: Node) -> Place:
        return Place.of(self.clause, node)

    def head(self, node: Node) -> Atom:
        key = relation_of(node)
        if key in _CONTROL:
            raise NotDatalog(node, _CONTROL[key])
        if key is None or key in _CONNECTIVES:
            raise NotDatalog(node, "the head of a rule must be one atom, with no negation or comparison")
        return self._atom(node, key)

    def bodies(self, node: Node, depth: int = 0) -> list[tuple[Literal, ...]]:
        """The goal as a disjunction of conjunctions."""
        # A level of goals takes several of Python's frames, here and wherever the rule is walked.
        if depth > MAX_NESTING // 4:
            raise NotDatalog(node, f"goals are nested more than {MAX_NESTING // 4} deep")
        choices: list[list[tuple[Literal, ...]]] = []
        count = 1
        for goal in syntax.operands(node, ","):
            if isinstance(goal, Compound) and goal.name in (";", "|") and len(goal.args) == 2:
                branches = syntax.operands(goal, goal.name)
                choices.append([body for branch in branches for body in self.bodies(branch, depth + 1)])
                count *= len(choices[-1])
                if count > MOST_ALTERNATIVES:
                    raise NotDatalog(goal, f"the disjunctions of this rule make more than {MOST_ALTERNATIVES:,} rules")
            else:
                choices.append([tuple(self._literals(goal, depth))])
        return [tuple(literal for part in parts for literal in part) for parts in product(*choices)]

    def _literals(self, goal: Node, depth: int) -> list[Literal]:
        key, place = relation_of(goal), self.place(goal)
        if key is None:
            what = "a variable" if isinstance(goal, syntax.Variable) else self.clause.source(goal)[:40]
            raise NotDatalog(goal, f"{what} cannot be a goal in Datalog: name a relation")
        if key in _CONTROL and (key not in self.defined or not key[0].isalpha()):
            raise NotDatalog(goal, _CONTROL[key])
        if key in self.defined and key not in _CONNECTIVES:
            return [self._atom(goal, key)]
        match goal:
            case syntax.Atom("true"):
                return []
            case Compound("=", (_, Compound(":", (syntax.Atom(name) | Compound(name), _)))) if name in _FOREIGN_FOLDS:
                raise NotDatalog(goal, _AS_AN_AGGREGATE)
            case Compound(name, (first, *_)) if name in _FOREIGN_FOLDS and self._is_goal(first):
                raise NotDatalog(goal, _AS_AN_AGGREGATE)
            case Compound("\\+" | "not" | "tnot", (negated,)):
                return [Negation(body, origin=place) for body in self.bodies(negated, depth + 1)]
            case Compound("forall", (condition, action)):
                unmet = tuple(Negation(body, origin=place) for body in self.bodies(action, depth + 2))
                return [Negation(body + unmet, origin=place) for body in self.bodies(condition, depth + 1)]
            case Compound(name, (left, right)) if key in _CONNECTIVES or name == "dif":
                return [self._comparison(name, self._term(left, True), self._term(right, True), place)]
            case Compound("between", (low, high, result)):
                bounds = self._term(low, True), self._term(high, True)
                return [Generator(functions.BETWEEN, bounds, self._term(result), origin=place)]
            case Compound("aggregate_all", (specification, inner, result)):
                return [self._aggregate(goal, specification, inner, result, depth)]
        if key in _META_CALLS and not (key[0] == "call" and key[1] > 1 and self._could_be_relation(goal)):
            raise NotDatalog(goal, f"{key[0]}/{key[1]} is not Datalog: write the goal itself")
        if key in _COLLECTORS:
            raise NotDatalog(goal, f"{key[0]}/{key[1]} is not Datalog: write aggregate_all(set(X), Goal, List)")
        if key in _EFFECTS:
            raise NotDatalog(goal, f"{key[0]}/{key[1]} has a side effect, and a Datalog rule only derives facts")
        return [self._atom(goal, key)]

    def _is_goal(self, node: Node) -> bool:
        return type(node) is Compound and (node.name == "," or relation_of(node) in self.defined)

    def _could_be_relation(self, goal: Node) -> bool:
        """Program analyses have an input relation `call(Caller, Callee)`. Prolog's names a predicate."""
        assert isinstance(goal, Compound)
        called = relation_of(goal.args[0])
        return called is None or (called[0], called[1] + len(goal.args) - 1) not in self.defined

    def _comparison(self, name: str, left: Expression, right: Expression, place: Place) -> Literal:
        if name in _COMPARISONS:
            return Condition(_COMPARISONS[name], (left, right), origin=place)
        if name in _EQUALS:
            return Equality(left, right, origin=place)
        patterns = [side for side in (left, right) if isinstance(side, Construct)]
        if any(variable.name == "_" for variable in variables(patterns)):
            return Negation((Equality(left, right, origin=place),), origin=place)
        return Condition(DIFFERENT, (left, right), origin=place)

    def _aggregate(self, goal: Node, specification: Node, inner: Node, result: Node, depth: int) -> Aggregate:
        value: Expression
        match specification:
            case syntax.Atom("count" as name):
                value = Constant(1)
            case Compound(name, (argument,)) if name in functions.FOLDS:
                value = self._term(argument, name not in ("bag", "set"))
            case _:
                known = "count, sum(E), min(E), max(E), avg(E), bag(E) and set(E)"
                raise NotDatalog(specification, f"this is no aggregate of Datalog, which has {known}")
        bodies = self.bodies(inner, depth + 1)
        body = bodies[0] if len(bodies) == 1 else (self._union(inner, bodies),)
        return Aggregate(functions.FOLDS[name], value, body, self._term(result), origin=self.place(goal))

    def _union(self, node: Node, bodies: list[tuple[Literal, ...]]) -> Atom:
        """A relation of the variables that the alternatives name, so that a solution of two of them counts once."""
        outer = (part for body in bodies for literal in body for part in outer_expressions(literal))
        named = {variable.name: variable for variable in variables(outer) if variable.name != "_"}
        atom = Atom(f"\ud800union {self.label}.{len(self.made_up)}", tuple(named.values()), origin=self.place(node))
        self.made_up += [Rule(atom, body, origin=self.place(node)) for body in bodies]
        return atom

    def _atom(self, node: Node, key: Key) -> Atom:
        args = node.args if isinstance(node, Compound) else ()
        return Atom(key[0], tuple([self._term(argument) for argument in args]), origin=self.place(node))

    def _term(self, node: Node, named_functions: bool = False, depth: int = 0) -> Expression:
        place = self.place(node)
        if isinstance(node, syntax.Variable):
            return Variable(node.name, origin=place)
        if (value := ground_value(node, self.capitalised, named_functions)) is not None:
            return Constant(value, origin=place)
        assert isinstance(node, Compound)
        if depth >= MAX_NESTING:
            raise NotDatalog(node, f"a term with variables or arithmetic is nested more than {MAX_NESTING} deep")
        computes = _is_arithmetic(node, named_functions)
        args = tuple([self._term(argument, computes, depth + 1) for argument in node.args])
        if computes:
            return Call(functions.ARITHMETIC[node.name, len(args)], args, origin=place)
        return Construct(node.name, args, origin=place)

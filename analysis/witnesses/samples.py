"""Makes sample calls from a program's shapes, facts, heads and grammar rules. The same number gives the same call."""

from __future__ import annotations

from collections.abc import Sequence
from random import Random
from typing import TYPE_CHECKING, TypeVar

from plint.analysis.program.goals import And, Call, Conditional, Goal, NormalClause, Or
from plint.analysis.program.predicates import Predicate
from plint.analysis.termination.data_cycles import is_table
from plint.analysis.witnesses.shapes import MOST_CLAUSES, Shape, Shapes
from plint.grammar.matching import VariableKey, variable_key
from plint.grammar.syntax import Node, Variable, list_parts, to_term, variables
from plint.grammar.terms import CONS, Term, Var, deref, make_list

if TYPE_CHECKING:
    from plint.analysis.program.program import Program

Choice = TypeVar("Choice")

_NUMBERS = (3, 2, 1, 5, 4, 6, 12)
_LENGTHS = (2, 3, 1, 4)
# The sample whose leaves are equal wherever they can be, which passes tests such as `X == Y`.
_ALL_ALIKE = 1
_DEEPEST = 2
_MOST_TOKENS = 40


class Sampler:
    """One sample. Number 0 takes the first of most choices, so that it looks like what a person would type."""

    def __init__(self, program: Program, shapes: Shapes, number: int) -> None:
        self._program = program
        self._shapes = shapes
        self._number = number
        self._random = Random(number)
        self._leaves = 0

    def of_shapes(self, predicate: Predicate) -> list[Term]:
        return [self._term(self._shapes.argument(predicate.key, at), 0) for at in range(predicate.arity)]

    def of_pattern(self, clause: NormalClause, pattern: Sequence[Node]) -> list[Term]:
        """An instance of a head or a call of the clause, which agrees with the facts that the clause looks up."""
        values = self._from_facts(clause)
        return [self._instance(clause, argument, values) for argument in pattern]

    def sentence(self, clause: NormalClause) -> Term:
        """A list that the grammar rule may accept."""
        tokens: list[Term] = []
        pending: list[tuple[NormalClause, Goal, int]] = [(clause, clause.body, 0)]
        for _ in range(10 * _MOST_TOKENS):
            if not pending or len(tokens) > _MOST_TOKENS:
                break
            rule, goal, depth = pending.pop()
            if depth > 3 * _DEEPEST:
                continue
            if type(goal) is And:
                pending += [(rule, part, depth) for part in reversed(goal.goals)]
            elif type(goal) is Or:
                pending.append((rule, self._random.choice(goal.branches), depth))
            elif type(goal) is Conditional:
                pending += [(rule, goal.arms[0].then, depth), (rule, goal.arms[0].condition, depth)]
            elif type(goal) is Call and goal.synthetic and goal.name == "=":
                values = self._from_facts(rule)
                tokens += [self._instance(rule, each, values) for side in goal.args for each in list_parts(side)[0]]
            elif type(goal) is Call and goal.nonterminal and (callee := self._program.callee(goal)) and callee.clauses:
                rules = callee.clauses[:MOST_CLAUSES]
                simplest = min(rules, key=lambda each: sum(call.nonterminal for call in each.calls))
                chosen = self._random.choice(rules) if self._number and depth < _DEEPEST else simplest
                pending.append((chosen, chosen.body, depth + 1))
        return make_list(tokens)

    def _from_facts(self, clause: NormalClause) -> dict[VariableKey, Term]:
        values: dict[VariableKey, Term] = {}
        for call in clause.calls if self._number % 4 != 3 else ():
            table = self._program.callee(call)
            if table is None or not table.clauses or not self._program.fact(is_table, table):
                continue
            columns = [(at, variable_key(arg)) for at, arg in enumerate(call.args) if type(arg) is Variable]
            rows = [[to_term(argument) for argument in fact.args] for fact in table.clauses[:MOST_CLAUSES]]
            if agreeing := [row for row in rows if all(values.get(key, row[at]) == row[at] for at, key in columns)]:
                row = self._pick(agreeing)
                values.update((key, row[at]) for at, key in columns)
        return values

    def _instance(self, clause: NormalClause, pattern: Node, values: dict[VariableKey, Term]) -> Term:
        names: dict[str, Var] = {}
        term = to_term(pattern, names)
        anonymous = iter([each for each in unbound_variables(term) if each not in names.values()])
        for variable in variables(pattern):
            key = variable_key(variable)
            if key not in values:
                values[key] = self._term(self._shapes.variable(clause, variable), int(variable is not pattern))
            (next(anonymous) if variable.name == "_" else names[variable.name]).ref = values[key]
        return term

    def _pick(self, choices: Sequence[Choice]) -> Choice:
        return self._random.choice(choices) if self._number else choices[0]

    def _rotating(self, choices: Sequence[Choice]) -> Choice:
        if self._number == _ALL_ALIKE:
            return choices[0]
        self._leaves += 1
        if self._number % 2:
            return self._random.choice(choices)
        return choices[(self._leaves - 1 + self._number // 2) % len(choices)]

    def _term(self, shape: Shape, depth: int) -> Term:
        """Recurses only to `_DEEPEST`, and twice that for shapes that have no simple member."""
        shape = shape.root()
        leaves = self._constants(shape)
        functors = [functor for functor in shape.functors if functor[0] != CONS]
        if (CONS, 2) in shape.functors and not ((leaves or functors) and depth and self._random.random() < 0.7):
            length = 0 if depth > _DEEPEST else min(self._pick(_LENGTHS), 4 if depth == 0 else 2)
            return make_list([self._term(shape.element(), depth + 1) for _ in range(length)])
        flat = [each for each in functors if all(part.root() is not shape for part in shape.functors[each])]
        stops = leaves and (depth >= _DEEPEST or (self._number and self._random.random() < 0.25))
        if not functors or stops or depth > 2 * _DEEPEST:
            return self._rotating(leaves or ("a", "b", "c"))
        # The samples take the outermost functors in turn, so that each clause gets one.
        choices = flat if flat and depth >= _DEEPEST - 1 else functors
        functor = self._pick(choices) if depth else choices[self._number % len(choices)]
        return [functor[0], *(self._term(part, depth + 1) for part in shape.functors[functor])]

    def _constants(self, shape: Shape) -> list[Term]:
        numbers = [each for each in shape.constants if type(each) is int]
        others = [each for each in shape.constants if type(each) is not int]
        if shape.is_number or (numbers and not others and not shape.functors and max(numbers) <= 1):
            near = [limit + offset for limit in shape.thresholds if limit > 2 for offset in (1, 0, -1)]
            usual = _NUMBERS[: 7 if self._number > 3 else 4]
            return [usual[0], *near[:1], *usual[1:], *near[1:], *(each for each in numbers if each > 1), *others]
        return shape.constants or (["abc", "b"] if shape.is_text else [])


def unbound_variables(term: Term) -> list[Var]:
    """Left to right, each once."""
    found: dict[Var, None] = {}
    pending = [term]
    while pending:
        part = deref(pending.pop())
        if isinstance(part, Var):
            found[part] = None
        elif type(part) is list:
            pending += part[:0:-1]
    return list(found)

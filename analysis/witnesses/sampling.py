"""Makes sample terms of a type, such as a person would type. The same number always gives the same sample."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache, lru_cache
from random import Random
from typing import TypeVar

from plint.analysis.inference import types
from plint.analysis.inference.types import CELL, FREE, GROUND, NOTHING, Pattern, Type, functor_name
from plint.analysis.inference.usage import MOST_CLAUSES, usage_of
from plint.analysis.program.goals import And, Call, Conditional, Goal, NormalClause, Or
from plint.analysis.program.predicates import Predicate
from plint.analysis.program.program import Program
from plint.grammar.matching import VariableKey, variable_key
from plint.grammar.syntax import Node, Variable, list_parts, to_term, variables
from plint.grammar.terms import CONS, NIL, String, Term, Var, deref, make_list, new_var

Choice = TypeVar("Choice")

_NUMBERS = (3, 2, 1, 5, 4, 6, 12)
_LENGTHS = (2, 3, 1, 4)
# The sample whose leaves are equal wherever they can be, which passes tests such as `X == Y`.
_ALL_ALIKE = 1
_DEEPEST = 2
_MOST_TOKENS = 40
_KEPT_WORDS = 256


class _Chance:
    """Draws as `Random(seed)` does. To seed that takes longer than to make a sample, so its first words are kept."""

    def __init__(self, seed: int) -> None:
        self._words = _first_words(seed)
        self._used = 0

    def _bits(self, count: int) -> int:
        self._used += 1
        return self._words[(self._used - 1) % len(self._words)] >> (32 - count)

    def choice(self, choices: Sequence[Choice]) -> Choice:
        bits = max(len(choices), 1).bit_length()
        while (at := self._bits(bits)) >= len(choices) > 0:
            pass
        return choices[at]

    def random(self) -> float:
        return ((self._bits(27) << 26) + self._bits(26)) / (1 << 53)


@cache
def _first_words(seed: int) -> list[int]:
    generator = Random(seed)
    return [generator.getrandbits(32) for _ in range(_KEPT_WORDS)]


class Sampler:
    """One sample call. Number 0 takes the first of most choices, so that it is the plainest."""

    def __init__(self, program: Program, predicate: Predicate, number: int) -> None:
        self._program, self._predicate = program, predicate
        self._usage = usage_of(program, predicate)
        self._number = number
        self._random = _Chance(number)
        self._leaves = 0
        self._thresholds = tuple(self._usage.thresholds[:4])

    def arguments(self, pattern: Pattern, clause: NormalClause | None = None) -> list[Term]:
        """A call that fits the pattern. With a clause, its inputs match that head where the pattern allows."""
        used = self._usage.arguments
        like_head = self.instance(clause, clause.args) if clause and not self._predicate.nonterminal else None
        terms: list[Term] = []
        for at, given in enumerate(pattern):
            if given.kinds & types.K_FREE:
                terms.append(new_var())
            elif like_head and is_of(like_head[at], given):
                terms.append(like_head[at])
            else:
                wanted = given.closed & used[at]
                terms.append(self.term(given if wanted is NOTHING or given.is_open else wanted))
        if self._predicate.nonterminal and not pattern[-2].may_be_free:
            terms[-2:] = [self.sentence(clause or self._pick(self._predicate.clauses[:MOST_CLAUSES])), NIL]
        return terms

    def instance(self, clause: NormalClause, nodes: Sequence[Node]) -> list[Term]:
        """Of a head or a call of the clause. It agrees with the facts that the clause looks up."""
        values = self._from_facts(clause)
        return [self._instance(clause, node, values) for node in nodes]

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
                tokens += self.instance(rule, [each for side in goal.args for each in list_parts(side)[0]])
            elif type(goal) is Call and goal.nonterminal and (callee := self._program.callee(goal)) and callee.clauses:
                rules = callee.clauses[:MOST_CLAUSES]
                simplest = min(rules, key=lambda each: sum(call.nonterminal for call in each.calls))
                chosen = self._random.choice(rules) if self._number and depth < _DEEPEST else simplest
                pending.append((chosen, chosen.body, depth + 1))
        return make_list(tokens)

    def term(self, type_: Type, depth: int = 0) -> Term:
        """Recurses no deeper than the type does, and a little more where it is recursive."""
        if type_ is FREE:
            return new_var()
        leaves = _constants(type_, self._thresholds, min(max(self._number, 3), 6))
        keys = [key for key in type_.functors if key != CELL]
        if CELL in type_.functors and not ((leaves or keys) and depth and self._random.random() < 0.7):
            return self._list(type_, depth)
        flat = [key for key in keys if type_ not in type_.unfolded[key]]
        stops = leaves and (depth >= _DEEPEST or (self._number and self._random.random() < 0.25))
        if not keys or stops or (depth > 2 * _DEEPEST and not flat):
            return self._rotating(leaves or ([NIL] if type_.kinds == types.K_NIL else ["a", "b", "c"]))
        # The samples take the outermost functors in turn, so that each clause gets one.
        choices = flat if flat and depth >= _DEEPEST - 1 else keys
        key = self._pick(choices) if depth else choices[self._number % len(choices)]
        return [functor_name(key), *(self.term(part, depth + 1) for part in type_.unfolded[key])]

    def _list(self, type_: Type, depth: int) -> Term:
        length = 0 if depth > _DEEPEST else min(self._pick(_LENGTHS), 4 if depth == 0 else 2)
        items: list[Term] = []
        rest = type_
        while (cell := rest.unfolded.get(CELL)) and (len(items) < length or not (rest.kinds or rest.constants)):
            items.append(self.term(cell[0], depth + 1))
            rest = cell[1]
            if len(items) > _MOST_TOKENS:
                break
        return make_list(items)

    def _from_facts(self, clause: NormalClause) -> dict[VariableKey, Term]:
        values: dict[VariableKey, Term] = {}
        for call in clause.calls if self._number % 4 != 3 else ():
            table = self._program.callee(call)
            if table is None or table.calls or any(fact.source.variables for fact in table.clauses[:MOST_CLAUSES]):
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
                values[key] = self.term(self._usage.variable(clause, variable), int(variable is not pattern))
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


@lru_cache(maxsize=512)
def _constants(type_: Type, thresholds: tuple[int, ...], number: int) -> Sequence[Term]:
    """Samples with a higher number choose among more."""
    numbers = sorted(each for each in type_.constants if isinstance(each, int))
    found: list[Term] = [*sorted(each for each in type_.constants if isinstance(each, str))]
    kinds = type_.kinds
    if kinds & types.K_GROUND_COMPOUND and kinds & types.K_WORD:
        return []
    if kinds & types.K_INTEGER:
        near = [limit + offset for limit in thresholds if limit > 2 for offset in (1, 0, -1)]
        usual = _NUMBERS[: 7 if number > 3 else 4]
        return [usual[0], *near[:1], *usual[1:], *near[1:], *([0, -2] if number > 5 else []), *found]
    found += numbers
    found += ["abc", "b"] if kinds & types.K_WORD else ["a", "b"] if kinds & types.K_CHAR else []
    found += [String("abc")] if kinds & types.K_STRING else []
    return found + ([2.5, 1.0] if kinds & types.K_FLOAT else [])


def sample_terms(program: Program, predicate: Predicate, position: int, given: Type = GROUND) -> list[Term]:
    """A few values for one argument, the plainest first."""
    wanted = given & usage_of(program, predicate).arguments[position]
    return [Sampler(program, predicate, number).term(given if wanted is NOTHING else wanted) for number in range(6)]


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


def is_of(term: Term, type_: Type) -> bool:
    pending = [(term, type_)]
    while pending:
        term, type_ = pending.pop()
        term = deref(term)
        if type(term) is list:
            arguments = type_.arguments(CELL if term[0] == CONS else f"{term[0]}/{len(term) - 1}", len(term) - 1)
            if arguments is None:
                return False
            pending += zip(term[1:], arguments, strict=True)
        elif not _simple_type(term) <= type_:
            return False
    return True


def _simple_type(term: Term) -> Type:
    if term is NIL:
        return types.NIL
    if isinstance(term, str | int):
        return types.constant(term)
    return FREE if isinstance(term, Var) else types.STRING if isinstance(term, String) else types.FLOAT

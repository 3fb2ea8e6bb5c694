"""Seeded random constraint problems, against brute force in Python and against SWI-Prolog's order."""

import ast
import itertools
import operator
import random
import subprocess

import pytest

from harness.tools import require
from plint.engine.machine import Machine
from plint.engine.protocol import Budgets, Outcome, Sources

NAMES = "ABCD"
RELATIONS = {"#=": operator.eq, "#\\=": operator.ne, "#<": operator.lt, "#>": operator.gt, "#=<": operator.le}
RELATIONS["#>="] = operator.ge
CONNECTIVES = {"#/\\": operator.and_, "#\\/": operator.or_, "#\\": operator.xor, "#==>": operator.le}
CONNECTIVES |= {"#<==": operator.ge, "#<==>": operator.eq}


def power(base, exponent):
    if exponent < 0 and abs(base) != 1:
        raise ZeroDivisionError
    return base ** abs(exponent)


OPERATIONS = {
    "({} + {})": operator.add,
    "({} - {})": operator.sub,
    "({} * {})": operator.mul,
    "({} // {})": lambda a, b: int(a / b),
    "({} div {})": operator.floordiv,
    "({} mod {})": operator.mod,
    "({} rem {})": lambda a, b: a - b * int(a / b),
    "min({}, {})": min,
    "max({}, {})": max,
    "abs({} - {})": lambda a, b: abs(a - b),
    "({} ^ {})": power,
}


class Problems:
    """Each part is its Prolog text, and a Python function of an assignment."""

    def __init__(self, seed, operations=OPERATIONS):
        self.random = random.Random(seed)
        self.operations = list(operations.items())

    def leaf(self):
        if self.random.random() < 0.3:
            value = self.random.randint(-3, 4)
            return f"({value})", lambda _: value
        name = self.random.choice(NAMES)
        return name, operator.itemgetter(name)

    def leaves(self, count):
        texts, values = zip(*[self.leaf() for _ in range(count)], strict=True)
        return f"[{', '.join(texts)}]", lambda at: [value(at) for value in values]

    def expression(self, depth):
        if depth == 0 or self.random.random() < 0.3:
            return self.leaf()
        shape, compute = self.random.choice(self.operations)
        (left, a), (right, b) = self.expression(depth - 1), self.expression(0 if compute is power else depth - 1)
        return shape.format(left, right), lambda at: compute(a(at), b(at))

    def comparison(self):
        name, holds = self.random.choice(list(RELATIONS.items()))
        (left, a), (right, b) = self.expression(2), self.expression(1)

        def truth(at):
            try:
                return holds(a(at), b(at))
            except ZeroDivisionError:
                return False

        return f"({left} {name} {right})", truth

    def formula(self, depth=2):
        roll = self.random.random()
        if depth == 0 or roll < 0.3:
            return self.comparison() if roll > 0.1 else self.membership(self.random.choice(NAMES))
        (left, a), (right, b) = self.formula(depth - 1), self.formula(depth - 1)
        if roll < 0.4:
            return f"(#\\ {left})", lambda at: not a(at)
        name, combine = self.random.choice(list(CONNECTIVES.items()))
        return f"({left} {name} {right})", lambda at: combine(a(at), b(at))

    def membership(self, name):
        low, extra = self.random.randint(-3, 1), self.random.randint(-4, 5)
        high = low + self.random.randint(1, 4)
        return f"({name} in ({low})..({high}) \\/ ({extra}))", lambda at: low <= at[name] <= high or at[name] == extra

    def collection(self):
        (xs, x), (ys, y), (one, a), (other, b) = self.leaves(3), self.leaves(3), self.leaf(), self.leaf()
        rows = [[self.random.randint(-1, 2) for _ in range(3)] for _ in range(20)]
        keys = [-1, 0, 1, 2]
        return self.random.choice(
            [
                (f"all_different({xs})", lambda at: len({*x(at)}) == 3),
                (f"all_distinct({xs})", lambda at: len({*x(at)}) == 3),
                (f"sum({xs}, #=<, {one})", lambda at: sum(x(at)) <= a(at)),
                (
                    f"scalar_product([2, -3, 1], {xs}, #=, {one})",
                    lambda at: sum(map(operator.mul, [2, -3, 1], x(at))) == a(at),
                ),
                (f"element({one}, {xs}, {other})", lambda at: 1 <= a(at) <= 3 and x(at)[a(at) - 1] == b(at)),
                (f"tuples_in([{xs}], {rows})", lambda at: x(at) in rows),
                (
                    f"global_cardinality({xs}, [-1-_, 0-{one}, 1-{other}, 2-_])",
                    lambda at: {*x(at)} <= {*keys} and [x(at).count(0), x(at).count(1)] == [a(at), b(at)],
                ),
                (f"circuit({xs})", lambda at: x(at) in ([2, 3, 1], [3, 1, 2])),
                (f"chain({xs}, #=<)", lambda at: x(at) == sorted(x(at))),
                (f"lex_chain([{xs}, {ys}])", lambda at: x(at) <= y(at)),
                (
                    "cumulative([task(A, 2, _, 1, _), task(B, 3, _, 2, _), task(C, 1, _, 1, _)], [limit(2)])",
                    lambda at: all(s + d <= at["B"] or at["B"] + 3 <= s for s, d in ((at["A"], 2), (at["C"], 1))),
                ),
            ]
        )

    def alias(self):
        left, right = self.random.sample(NAMES, 2)
        return f"{left} = {right}", lambda at: at[left] == at[right]

    def problem(self):
        kinds = [self.comparison] * 4 + [self.formula, self.formula, self.collection, self.collection, self.alias]
        constraints = [self.random.choice(kinds)() for _ in range(self.random.randint(1, 3))]
        domains = [self.membership(name) for name in NAMES]
        # Domains come last too, so that propagation over infinite ones is tried. Tasks need theirs first.
        needs_domains = any("cumulative" in text for text, _ in constraints)
        parts = domains + constraints if needs_domains or self.random.random() < 0.6 else constraints + domains
        ranges = [
            [v for v in range(-4, 6) if holds({name: v})] for name, (_, holds) in zip(NAMES, domains, strict=True)
        ]
        assignments = (dict(zip(NAMES, values, strict=True)) for values in itertools.product(*ranges))
        solutions = [list(at.values()) for at in assignments if all(holds(at) for _, holds in constraints)]
        return ", ".join(text for text, _ in parts), solutions


def program(goals, labelling):
    clauses = [f"p({n}, L) :- findall([A,B,C,D], ({goal}, {labelling}), L).\n" for n, goal in enumerate(goals)]
    return ":- use_module(library(clpfd)).\n" + "".join(clauses)


def ours(text, count):
    machine = Machine(Sources.of(text))
    for number in range(count):
        result = machine.query(f"p({number}, L)", Budgets(seconds=0))
        assert result.outcome is Outcome.COMPLETE, (text.splitlines()[number + 1], result)
        yield ast.literal_eval(result.answers[0].bindings[0][1])


@pytest.mark.parametrize("seed", range(2))
def test_exactly_the_solutions_of_brute_force(seed):
    problems = Problems(seed)
    goals, expected = zip(*[problems.problem() for _ in range(200)], strict=True)
    assert sum(map(bool, expected)) > 80
    for goal, wanted, found in zip(goals, expected, ours(program(goals, "label([A,B,C,D])"), 200), strict=True):
        assert found == wanted, goal


def test_a_copy_has_the_same_solutions():
    problems = Problems(7)
    goals, expected = zip(*[problems.problem() for _ in range(100)], strict=True)
    copies = [f"findall([A,B,C,D], ({goal}), [[A,B,C,D]])" for goal in goals]
    assert list(ours(program(copies, "label([A,B,C,D])"), 100)) == list(expected)


def test_the_residual_goals_have_the_same_solutions():
    problems = Problems(8)
    goals, expected = zip(*[problems.problem() for _ in range(100)], strict=True)
    again = [f"findall(V-G, ({goal}, copy_term([A,B,C,D], V, G)), [[A,B,C,D]-Gs]), maplist(call, Gs)" for goal in goals]
    assert list(ours(program(again, "label([A,B,C,D])"), 100)) == list(expected)


@pytest.mark.parametrize("labelling", ["label([A,B,C,D])", "labeling([down, bisect, min(A-B), max(C)], [D,C,B,A])"])
def test_the_order_of_swi_prolog(labelling, tmp_path):
    # Releases of SWI-Prolog disagree on whether a power with no value makes a reified comparison false.
    problems = Problems(11, {shape: compute for shape, compute in OPERATIONS.items() if compute is not power})
    goals, solutions = zip(*[problems.problem() for _ in range(60)], strict=True)
    path = tmp_path / "problems.pl"
    path.write_text(program(goals, labelling))
    command = [require("swipl"), "-q", "-g", "forall(p(_, L), (write(L), nl))", "-t", "halt", str(path)]
    lines = subprocess.run(command, capture_output=True, text=True, timeout=60).stdout.splitlines()
    runs = zip(goals, solutions, map(ast.literal_eval, lines), ours(path.read_text(), 60), strict=True)
    # SWI-Prolog 9.0 loses some solutions of `div`.
    comparable = [(goal, theirs, found) for goal, wanted, theirs, found in runs if sorted(theirs) == wanted]
    assert len(comparable) >= 55
    for goal, theirs, found in comparable:
        assert found == theirs, goal

"""The polyhedra, the simplex method and the checkers' elimination, against each other and against enumeration."""

from itertools import product
from random import Random

from plint.analysis.termination.budget import Budget
from plint.analysis.termination.linear.elimination import contradictory, implies
from plint.analysis.termination.linear.forms import ONE, Constraint
from plint.analysis.termination.linear.polyhedra import projection
from plint.analysis.termination.linear.simplex import smallest_solution
from plint.analysis.termination.symbolic.arithmetic import VALUE, Linearisation, evaluate
from plint.analysis.termination.symbolic.arithmetic import Test as Comparison

NAMES = "xyz"
POINTS = [dict(zip(NAMES, values, strict=True)) | {ONE: 1} for values in product(range(-3, 4), repeat=3)]


def holds(constraint, point):
    value = sum(coefficient * point.get(name, 0) for name, coefficient in constraint.form.items())
    return value == 0 if constraint.is_equality else value >= 0


def random_constraint(random):
    form = {name: value for name in (*NAMES, ONE) if (value := random.randint(-2, 2))}
    return Constraint(form, random.random() < 0.15)


def test_no_method_loses_a_solution():
    budget, random, refuted = Budget(10**7), Random(0), 0
    for _ in range(200):
        system, conclusion = [random_constraint(random) for _ in range(random.randint(1, 6))], random_constraint(random)
        solutions = [point for point in POINTS if all(holds(each, point) for each in system)]
        shadow = projection(system, "xy", budget)
        refuted += contradictory(system, budget)
        if solutions:
            assert not contradictory(system, budget) and not shadow.is_empty
            assert all(holds(each, point) for each in shadow.constraints(budget) for point in solutions)
            assert smallest_solution(system, budget) is not None
        if implies(system, conclusion, budget):
            assert all(holds(conclusion, point) for point in solutions)
        # What the search reads off a polyhedron, the checker can confirm.
        assert all(implies(system, each, budget) for each in ([] if shadow.is_empty else shadow.constraints(budget)))
    assert refuted > 20


def test_the_simplex_method_gives_a_solution():
    budget, random, solved = Budget(10**7), Random(1), 0
    for _ in range(200):
        # A multiple of a solution is one too if no constant is positive.
        system = [Constraint({**random_constraint(random).form, ONE: -1}) for _ in range(4)]
        if (found := smallest_solution(system, budget)) is not None:
            solved += 1
            assert all(holds(each, {**found, ONE: 1}) for each in system)
    assert solved > 50


def test_the_laws_of_each_function_hold_for_its_true_values():
    budget = Budget(10**7)
    terms = [
        (name, 0, right) for name in ("*", "//", "div", "mod", "rem", "min", "max", ">>") for right in (0, 1, (3,))
    ]
    for term, x, y in product([*terms, ("abs", 0)], range(-4, 5), range(-3, 4)):
        value = evaluate((term[0], *[((x, y)[each],) if isinstance(each, int) else each for each in term[1:]]))
        arithmetic = Linearisation()
        arithmetic.require([Comparison("=:=", term, (value or 0,))])
        given = [
            Constraint({(VALUE, at): 1, ONE: -each} if each else {(VALUE, at): 1}, True)
            for at, each in enumerate((x, y))
        ]
        cases = arithmetic.cases(lambda _: True)
        assert value is None or any(not contradictory(case + given, budget) for case in cases), (term, x, y)

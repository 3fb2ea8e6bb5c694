import pickle
from dataclasses import replace

import pytest

from harness.datalog import ALL_ANSWERS, NOTATION, answers, ask, compute, flat, lowered, model, stable, well_founded
from plint.datalog.evaluation.fixpoint import Database
from plint.datalog.evaluation.meter import Meter
from plint.datalog.evaluation.models import Request, steps
from plint.datalog.evaluation.programs import FlatProgram
from plint.datalog.evaluation.rules import Declaration, Semantics, Subsumption
from plint.datalog.evaluation.values import EMPTY_LIST, record
from plint.engine.protocol import Budgets, Outcome

TICK = "tick(0). tick(N) :- tick(M), N = M + 1."
GAME = "move(a, b). move(b, a). move(b, c). move(d, e). move(e, d). win(X) :- move(X, Y), not win(Y)."


def chain(length):
    return "".join(f"e({node}, {node + 1}). " for node in range(length))


def evaluated(rules):
    database = Database(FlatProgram.of(rules), Meter(ALL_ANSWERS))
    database.evaluate()
    return database


class TestJoins:
    def test_a_join_of_three_hundred_goals(self):
        body = ", ".join(f"e(X{number}, X{number + 1})" for number in range(300))
        assert answers(chain(302) + f"far(X0, X300) :- {body}.", "far(A, B)") == ["0 300", "1 301", "2 302"]

    def test_a_long_join_merges_paths_instead_of_enumerating_them(self):
        edges = "".join(f"e({a}, {b}). " for a in range(6) for b in range(6))
        body = ", ".join(f"e(X{number}, X{number + 1})" for number in range(40))
        assert len(answers(edges + f"far(X0, X40) :- {body}.", "far(A, B)")) == 36

    def test_a_long_join_inside_an_aggregate_counts_every_path(self):
        body = ", ".join(f"e(X{number}, X{number + 1})" for number in range(25))
        text = chain(25) + f"e(-1, 1). e(24, 99). n(N) :- aggregate_all(count, ({body}), N)."
        assert answers(text, "n(N)") == ["4"]

    def test_goals_are_joined_in_a_good_order_however_they_are_written(self):
        text = chain(2000) + "start(5). p(A, D) :- e(A, B), e(C, D), e(B, C), start(A)."
        result = ask(text, "p(A, D)", budgets=Budgets(steps=500), magic=False)
        assert (result.outcome, len(result.answers)) == (Outcome.COMPLETE, 1)

    def test_closure_costs_about_as_many_steps_as_it_has_tuples(self):
        meter = Meter(ALL_ANSWERS)
        database = Database(flat(chain(200) + "r(X, Y) :- e(X, Y). r(X, Z) :- r(X, Y), e(Y, Z)."), meter)
        database.evaluate()
        assert len(database.relation(("r", 2))) == 20_100
        assert meter.steps < 4 * 20_100

    def test_a_constant_never_becomes_python(self):
        text = """p('"); raise SystemExit #'). q(X, '{0}\\n') :- p(X), X \\= '\\\\'."""
        assert answers(text, "q(X, Y)") == ["""'"); raise SystemExit #' '{0}\\n'"""]

    def test_thousands_of_strata(self):
        text = "p0. " + "".join(f"p{number + 1} :- not p{number}. " for number in range(3000))
        assert answers(text, "p3000") == [""]
        assert answers(text, "p2999") == []


class TestValues:
    @pytest.mark.parametrize(
        ("expression", "value"),
        [
            *[("7 / 2", "3.5"), ("6 / 2", "3"), ("-7 // 2", "-3"), ("-7 mod 2", "1"), ("-7 rem 2", "-1")],
            *[("2 ** 100", str(2**100)), ("max(1, 2.5)", "2.5"), ("abs(-3) + 1", "4"), ("round(2.5)", "3")],
            *[("a - b", "a-b"), ("f(1 + 2)", "f(3)"), ('[1, "s"]', '[1, "s"]')],
        ],
    )
    def test_equality_computes(self, expression, value):
        assert answers("", f"X = {expression}") == [value]

    def test_a_missing_value_drops_the_instance_and_says_so(self):
        result = ask("n(0). n(2). half(Y) :- n(X), Y = 4 / X.", "half(Y)")
        assert [answer.bindings for answer in result.answers] == [(("Y", "2"),)]
        assert result.caveats == ("a rule for half/1 derives nothing where a value is missing: division by zero",)

    def test_a_guard_protects_a_division_wherever_it_stands(self):
        assert ask("n(0). n(2). ok(2). half(Y) :- Y = 4 / X, n(X), ok(X).", "half(Y)").caveats == ()

    def test_comparisons_follow_the_standard_order(self):
        assert answers("v(b). v(2). v(a). v(f(x)).", "v(X), X > 2") == ["a", "b", "f(x)"]

    def test_lists_are_taken_apart(self):
        text = "l([a, b, c]). l(T) :- l([_|T]). has(H) :- l([H|_])."
        assert answers(text, "has(X)") == ["a", "b", "c"]

    def test_a_list_of_a_hundred_thousand_elements_is_ordinary(self):
        value = EMPTY_LIST
        for number in range(100_000):
            value = record("[|]", number, value)
        assert pickle.loads(pickle.dumps(value)) is value

    def test_aggregates_range_over_distinct_tuples(self):
        text = "pay(ann, 10). pay(bob, 10). pay(ann, 10). pay(cy, 40)."
        for specification, value in {"sum(P)": "60", "count": "3", "avg(P)": "20", "set(P)": "[10, 40]"}.items():
            assert answers(text, f"aggregate_all({specification}, pay(_, P), R)") == [value]

    def test_of_nothing_the_count_is_zero_and_there_is_no_minimum(self):
        assert answers("", "aggregate_all(count, none(_), N)") == ["0"]
        assert answers("", "aggregate_all(min(X), none(X), N)") == []

    def test_disjunction_forall_and_between(self):
        text = "p(X) :- between(1, 6, X), (X < 2 ; X > 4), forall(between(2, 3, D), X mod D \\= 0)."
        assert model(text) == ["p(1)", "p(5)"]


class TestDemand:
    def test_a_bound_query_touches_only_what_it_needs(self):
        text = chain(3000) + "r(X, Y) :- e(X, Y). r(X, Z) :- e(X, Y), r(Y, Z)."
        result = ask(text, "r(2995, Y)", budgets=Budgets(steps=1000))
        assert (result.outcome, len(result.answers)) == (Outcome.COMPLETE, 5)

    @pytest.mark.parametrize(
        ("text", "goal", "expected"),
        [
            ("nat(z). nat(s(X)) :- nat(X).", "nat(s(s(z)))", [""]),
            ("nat(z). nat(s(X)) :- nat(X).", "nat(s(s(a)))", []),
            ("n(z). n(s(X)) :- n(X). t(s(z)). t(s(a)). odd(X) :- t(X), not n(X).", "odd(X)", ["s(a)"]),
            ("e(a, b). e(x, x). d(X, Y, 1) :- e(X, Y). d(X, Z, N + 1) :- d(X, Y, N), e(Y, Z).", "d(a, Y, N)", ["b 1"]),
            ("c(a). c(b). len([], 0). len([H|T], N + 1) :- c(H), len(T, N).", "len([a, b, a], N)", ["3"]),
            (TICK, "tick(5)", [""]),
            (TICK, "tick(-1)", []),
            (TICK, "tick(N), N < 3", ["0", "1", "2"]),
            (TICK + "even(N) :- tick(N), N mod 2 = 0.", "even(7)", []),
            (TICK + "n(4). n(2.5). gap(X) :- n(X), not tick(X).", "gap(X)", ["2.5"]),
            (TICK, "aggregate_all(sum(N), (tick(N), N =< 100), S)", ["5050"]),
            ("down(0). down(N - 1) :- down(N).", "down(N), N > -2", ["-1", "0"]),
            ("f(0, 1). f(N, F) :- f(M, G), N = M + 1, F = G * N.", "f(5, F)", ["120"]),
            ("f(0, 0). f(1, 1). f(N, F + G) :- f(A, F), f(B, G), B = A + 1, N = B + 1.", "f(10, F)", ["55"]),
            ("e(a, b, 2). e(b, a, 3). d(a, 0). d(Y, N + W) :- d(X, N), e(X, Y, W).", "d(b, N), N < 9", ["2", "7"]),
        ],
    )
    def test_a_query_ends_though_the_model_is_infinite(self, text, goal, expected):
        assert answers(text, goal) == expected

    def test_demand_does_not_make_a_finite_program_endless(self):
        assert answers("p(f(f(a))). p(X) :- p(f(X)).", "p(b)") == []

    def test_an_infinite_relation_shows_its_first_answers(self):
        result = ask(TICK, "tick(N)", budgets=Budgets(answers=3))
        assert (result.outcome, [a.bindings[0][1] for a in result.answers]) == (Outcome.MORE, ["0", "1", "2"])

    def test_an_unfinished_relation_is_never_negated(self):
        result = ask(
            TICK + "n(45000). gap(X) :- n(Y), X = 2 * Y, not tick(X).", "gap(X)", budgets=Budgets(steps=400_000)
        )
        assert (result.outcome, result.budget, result.answers) == (Outcome.LIMIT, "steps", ())


class TestBudgets:
    def test_an_infinite_model_meets_its_budget(self):
        failure = compute(TICK, budgets=Budgets(steps=10_000)).failure
        assert failure.startswith("stopped after 10,000 steps") and failure.endswith("tick")

    def test_a_join_that_derives_nothing_meets_it_too(self):
        text = chain(300) + "p :- e(A, _), e(B, _), e(C, _), A + B + C < 0."
        assert "steps" in compute(text, budgets=Budgets(steps=50_000)).failure

    def test_numbers_do_not_grow_without_end(self):
        assert "grew beyond" in compute("p(2). p(X * X) :- p(X).").failure


class TestNegationOnACycle:
    def test_the_well_founded_game(self):
        assert answers(GAME, "win(X)", "well-founded") == ["b", "d undefined", "e undefined"]

    def test_the_stable_game(self):
        assert [atoms[-2:] for atoms in stable(GAME)] == [["win(b)", "win(d)"], ["win(b)", "win(e)"]]

    def test_an_unfounded_loop_is_false(self):
        assert well_founded("p :- q. q :- p. p :- not r. r :- not s. s :- s, not r. s :- p, t.") == ({"r"}, set())

    def test_a_long_game_takes_linear_time(self):
        text = chain(3000) + "win(X) :- e(X, Y), not win(Y)."
        assert len(ask(text, "win(X)", "well-founded", Budgets(answers=0, steps=60_000)).answers) == 1500

    def test_a_negated_conjunction_over_undefined_atoms(self):
        text = "n(1). n(2). q(1) :- not q(1). q(2). p(X) :- n(X), not (q(Y), Y < X)."
        assert answers(text, "p(X)", "well-founded") == ["1", "2 undefined"]

    def test_an_aggregate_over_an_undefined_atom_is_refused(self):
        result = ask(GAME, "aggregate_all(count, win(_), N)", "well-founded")
        assert result.outcome is Outcome.ERROR and "win(d) is undefined" in result.detail
        assert answers(GAME, "aggregate_all(count, win(_), N)", "stable") == ["2"]

    def test_a_constraint_rules_models_out(self):
        assert len(stable(GAME + " :- win(d).")) == 1
        assert compute("p(1). p(2).\n:- p(3).\n:- p(2).").violated == [1]


class TestRestrictions:
    def test_choice_keeps_one_tuple_for_each_key(self):
        rules = lowered("e(a, b). e(a, c). e(b, d). e(c, d). t(r, a). t(X, Y) :- t(_, X), e(X, Y).").rules
        tree = evaluated(replace(rules, declarations={("t", 2): Declaration(choice_domains=((1,),))})).relation(
            ("t", 2)
        )
        assert sorted(tree) == [("a", "b"), ("a", "c"), ("b", "d"), ("r", "a")]

    def test_an_equivalence_is_closed(self):
        rules = lowered("same(1, 2). same(3, 2). same(7, 8).").rules
        same = evaluated(replace(rules, declarations={("same", 2): Declaration(equivalence=True)})).relation(
            ("same", 2)
        )
        assert len(same) == 9 + 4 and (1, 3) in same and (1, 7) not in same

    def test_a_size_limit_ends_the_recursion(self):
        rules = replace(lowered(TICK).rules, declarations={("tick", 1): Declaration(size_limit=7)})
        assert len(evaluated(rules).relation(("tick", 1))) == 7

    def test_subsumption_makes_shortest_paths_finite(self):
        rules = lowered("""
            e(a, b, 5). e(a, c, 1). e(c, b, 1). e(b, a, 1). d(a, 0).
            d(Y, N + W) :- d(X, N), e(X, Y, W).
            d(X, A) :- d(X, B), B =< A.
        """).rules
        step, shorter = rules.rules
        subsumption = Subsumption(shorter.head, shorter.body[0], shorter.body[1:])
        distances = evaluated(replace(rules, rules=[step], subsumptions=[subsumption])).relation(("d", 2))
        assert sorted(distances) == [("a", 0), ("b", 2), ("c", 1)]


def test_steps_are_applications_of_the_consequence_operator():
    rules = lowered(
        "e(a, b). e(b, c). r(X, Y) :- e(X, Y). r(X, Z) :- r(X, Y), e(Y, Z). u(X) :- e(X, _), not r(a, X)."
    ).rules
    found = steps(Request(rules, NOTATION, Semantics.STRATIFIED, [("e", 2), ("r", 2), ("u", 1)]), ALL_ANSWERS)
    assert (found.universe, found.base) == (3, 9 + 9 + 3)
    assert [stratum.steps for stratum in found.strata] == [
        [["e(a, b)", "e(b, c)"], ["r(a, b)", "r(b, c)"], ["r(a, c)"]],
        [["u(a)"]],
    ]

"""What a query gives: answers as a toplevel words them, errors in words, proofs of loops, and caveats."""

import pytest

from plint.engine.machine import Machine
from plint.engine.protocol import Budgets, Outcome, Sources
from plint.grammar.dialects import Dialect

SHORT = Budgets(steps=20_000, seconds=0)


def ask(program, goal, budgets=SHORT):
    return Machine(Sources.of(program)).query(goal, budgets)


def shown(result):
    parts = ([f"{name} = {value}" for name, value in each.bindings] + list(each.conditions) for each in result.answers)
    return " ; ".join(", ".join(answer) or "true" for answer in parts)


@pytest.mark.parametrize(
    ("goal", "expected"),
    [
        ("X = Y", "X = Y"),
        ("X = f(Y, _Z, _), _W = 1", "X = f(Y, _Z, _)"),
        ("copy_term([X, Y, X], L)", "L = [_A, _, _A]"),
        ("X = (a :- b), Y = 'B c', Z = \"s\"", "X = (a:-b), Y = 'B c', Z = \"s\""),
        ("X = [1|X]", "X = [1|X]"),
        ("X = '$VAR'(1)", "X = '$VAR'(1)"),
        ("dif(X, a), freeze(Y, foo)", "dif(X, a), freeze(Y, foo)"),
        ("X = _{a: 1}.a", "X = 1"),
        ("undefined", "undefined"),
    ],
)
def test_answers_read_like_a_toplevel(goal, expected):
    assert shown(ask("", goal)) == expected


def test_a_query_that_has_more_answers_is_cleaned_up():
    result = ask("done :- forall(between(1, 5000, _), true).", "setup_call_cleanup(true, between(1, 99, X), done)")
    assert result.outcome is Outcome.MORE and result.steps > 5000


@pytest.mark.parametrize(("last", "outcome"), [(10, Outcome.COMPLETE), (11, Outcome.MORE)])
def test_all_answers_are_told_from_more_to_come(last, outcome):
    result = ask("", f"between(1, {last}, X), write(X)")
    assert (len(result.answers), result.outcome, result.output) == (10, outcome, "12345678910")


@pytest.mark.parametrize(
    ("goal", "words"),
    [
        ("next(_, Y)", "is/2: an argument is still unbound"),
        ("next(a, Y)", "is/2: a/0 is not an arithmetic function"),
        ("next(1)", "unknown predicate next/1 (there is next/2)"),
        ("X is 1 / 0", "(/)/2: division by zero"),
        ("nth1(a, [], _)", "expected an integer, found a"),
        ("assertz(next(1, 1))", "assertz/1: next/2 cannot be changed: it is not dynamic"),
        ("throw(oops)", "uncaught exception oops"),
    ],
)
def test_errors_are_put_in_words(goal, words):
    result = ask("next(X, Y) :- Y is X + 1.", goal)
    assert (result.outcome, result.detail) == (Outcome.ERROR, words)


def test_a_predicate_that_only_swipl_has_is_not_the_users_error():
    result = ask("", "catch(tty_size(_, _), _, true)")
    assert (result.outcome, result.error) == (Outcome.UNSUPPORTED, "tty_size/2")


def test_an_internal_predicate_of_swipl_is_not_the_users_error():
    assert ask("", "catch('$btree_compile'(a, b), _, true)").outcome is Outcome.UNSUPPORTED


@pytest.mark.parametrize(
    ("library", "declaration"), [("chr", "chr_constraint made/1"), ("persistency", "persistent made(name:atom)")]
)
def test_a_predicate_that_a_missing_library_would_make_is_not_the_users_error(library, declaration):
    program = f":- use_module(library({library})).\n:- {declaration}.\nplain(1).\n"
    assert ask(program, "catch(made(a), _, fail)").outcome is Outcome.UNSUPPORTED
    assert shown(ask(program, "plain(X)")) == "X = 1"


DETERMINISTIC = """
:- det((p/1, count/2)).
p(1).
p(2).
count(0, []) :- !.
count(N, [N|Ns]) :- N > 0, M is N - 1, count(M, Ns).
guarded(X) :- $, X = 1.
guarded(2).
"""


@pytest.mark.parametrize(
    ("goal", "how"),
    [("p(3)", "property"), ("count(400, _), count(-1, _)", "property"), ("guarded(2)", "guard"), ("$(1 = 2)", "goal")],
)
def test_failing_where_determinism_is_declared_is_an_error(goal, how):
    result = ask(DETERMINISTIC, f"catch(({goal}), error(determinism_error(_, det, fail, How), _), true)")
    assert shown(result) == f"How = {how}"


@pytest.mark.parametrize(
    ("goal", "caveats"), [("p(X)", 1), ("$(member(X, [1, 2]))", 1), ("guarded(X)", 0), ("count(1, [X]), p(X)", 0)]
)
def test_a_choice_point_where_determinism_is_declared_is_cut_with_a_caveat(goal, caveats):
    result = ask(DETERMINISTIC, goal)
    assert (shown(result), len(result.caveats)) == ("X = 1", caveats)


@pytest.mark.parametrize(("body", "outcome"), [("grow(a)", Outcome.LIMIT), ("shell(x)", Outcome.ERROR)])
def test_a_stopped_expansion_explains_a_missing_predicate(body, outcome):
    program = f"grow(X) :- grow(s(X)).\nterm_expansion(make, made(1)) :- {body}.\nmake.\n"
    result = Machine(Sources.of(program), Budgets(seconds=0.3)).query("made(X)")
    assert result.outcome is outcome
    assert any(caveat.startswith("program.pl:3: expanding this clause") for caveat in result.caveats)


def test_each_query_starts_from_the_loaded_program():
    machine = Machine(Sources.of(":- dynamic n/1.\nn(1).\n:- nb_setval(v, 1).\n"))
    change = "retract(n(1)), assertz(m(1)), nb_setval(v, 2), op(700, xfx, is_a), random(R), table(t/0)"
    assert machine.query(change).answers == machine.query(change).answers != ()
    assert shown(machine.query("n(X), nb_getval(v, Y), \\+ current_op(_, _, is_a), \\+ current_predicate(m/1)")) == (
        "X = 1, Y = 1"
    )


def test_compiled_code_follows_a_predicate_that_changes():
    program = "run(0, []) :- !.\nrun(N, [X|Xs]) :- last([1], X), M is N - 1, run(M, Xs).\n"
    goal = "run(5000, _A), assertz(last(_, own)), run(5000, _B), sort(_A, A), sort(_B, B)"
    assert shown(ask(program, goal, Budgets(seconds=0))) == "A = [1], B = [own]"


def test_tabled_answers_are_a_set_in_an_order_that_holds_still():
    program = ":- table p/2.\np(X, Y) :- p(Y, X).\np(a, b).\np(c, d).\n"
    assert shown(ask(program, "p(X, Y)")) == "X = a, Y = b ; X = c, Y = d ; X = b, Y = a ; X = d, Y = c"
    assert not ask(program, "p(X, Y)").ordered


@pytest.mark.parametrize(
    ("program", "goal", "answers"),
    [
        ("p(X) :- p(X).", "p(1)", 0),
        ("p(X) :- \\+ p(X).", "p(1)", 0),
        ("p(X) :- p(X), !.", "catch(p(1), other, true)", 0),
        ("p(X, Y) :- p(Y, X).\np(a, b).", "p(X, Y)", 0),
        ("m(a, b). m(b, c).\np(X, Z) :- m(X, Z).\np(X, Z) :- p(X, Y), m(Y, Z).", "p(a, X)", 2),
        ("p :- write(x), p.", "p", 0),
        ("", "repeat, fail", 0),
    ],
)
def test_a_loop_is_proven(program, goal, answers):
    result = ask(program, goal)
    assert (result.outcome, len(result.answers), result.endless) == (Outcome.LOOP, answers, True)


@pytest.mark.parametrize(
    ("program", "goal"),
    [
        ("p :- random(X), X < 0.02 -> true ; p.", "p"),
        ("p :- flag(n, N, N + 1), ( N > 20 -> true ; p ).", "p"),
        ("nat(0).\nnat(s(X)) :- nat(X).", "nat(X), X == s(s(s(0))), !"),
        ("p(a).\np(X) :- p(Y), q(Y, X).\nq(a, b). q(b, c).", "once(p(c))"),
        ("p :- p.", "call_with_depth_limit(p, 10, _)"),
        ("p :- p.", "call_with_inference_limit(p, 1000, _)"),
        (":- table p/0.\np :- p.\np.", "p"),
    ],
)
def test_a_repeated_goal_that_ends_is_no_loop(program, goal):
    result = ask(program, goal)
    assert (result.outcome, len(result.answers), result.endless) == (Outcome.COMPLETE, 1, False)


@pytest.mark.parametrize(
    ("program", "goal"),
    [
        ("nat(0).\nnat(N) :- nat(M), N is M + 1.\ngo :- nat(N), _ is 1 / (N - 3000), fail.", "go"),
        ("nat(0).\nnat(s(N)) :- nat(N).\ncheck(s(s(_))) :- missing.", "nat(N), check(N)"),
        ("p :- p, q.", "catch(p, error(resource_error(_), _), true)"),
    ],
)
def test_a_run_that_an_error_may_end_is_not_called_endless(program, goal):
    result = ask(program, goal)
    assert result.outcome in (Outcome.LIMIT, Outcome.ERROR) and not result.endless


def test_naive_fibonacci_answers_with_the_default_budgets():
    program = "fib(0, 0).\nfib(1, 1).\nfib(N, F) :- N > 1, A is N - 1, B is N - 2, fib(A, X), fib(B, Y), F is X + Y."
    result = ask(program, "fib(26, F)", Budgets())
    assert (shown(result), result.outcome) == ("F = 121393", Outcome.COMPLETE)


def test_a_query_that_keeps_answering_is_not_stopped():
    result = ask("nat(0).\nnat(s(X)) :- nat(X).", "nat(X)")
    assert (result.outcome, len(result.answers), result.endless) == (Outcome.MORE, 10, True)


@pytest.mark.parametrize(
    "program",
    [
        "p(S) :- p([x|S]).",
        ":- table p/1.\np(S) :- p([x|S]).",
        "p(S) :- findall(S, true, _), assertz(seen(S)), p([x|S]).",
    ],
)
def test_a_goal_that_grows_spends_its_steps_and_proves_nothing(program):
    result = ask(program, "p([])")
    assert (result.outcome, result.budget, result.endless) == (Outcome.LIMIT, "steps", False)


def test_work_on_a_large_term_counts_as_steps():
    goal = "numlist(1, 3000, _L), between(1, 100, _), findall(_L, true, _), fail"
    assert ask("", goal).budget == "steps"


@pytest.mark.parametrize(
    ("trouble", "caveat"),
    [
        ("q(X) :- foo(.", "program.pl:3: this clause has a syntax error, so it is not loaded"),
        (":- shell(ls, S), assertz(q(S)).", "program.pl:3: this directive needs shell/2, which plint does not run"),
        (":- use_module(nowhere).", "program.pl:3: nowhere was not found, so it is not loaded"),
    ],
)
def test_a_run_that_depends_on_what_did_not_load_says_so(trouble, caveat):
    assert ask(f"p(X) :- q(X).\nq(1).\n{trouble}\n", "p(X)").caveats == (caveat,)


def test_a_broken_clause_casts_no_doubt_on_what_cannot_reach_it():
    assert ask("p(1).\nq(X) :- foo(.\n", "p(X)").caveats == ()


def test_main_is_not_run_on_loading_but_other_directives_are():
    program = (
        ":- dynamic ran/1.\nmain :- assertz(ran(main)).\n:- initialization(main).\n:- assertz(ran(other)), halt.\n"
    )
    assert shown(ask(program, "ran(X)")) == "X = other"


@pytest.mark.parametrize("directive", ["consult(other)", "[other]", "ensure_loaded(other)", "include(other)"])
def test_files_come_from_the_sources(directive):
    texts = {"main.pl": f":- {directive}.\n", "other.pl": "q(1).\n"}
    machine = Machine(Sources("main.pl", Dialect.SWI, texts, {("main.pl", "other"): "other.pl"}))
    assert shown(machine.query("q(X)")) == "X = 1"


def test_collecting_from_an_incomplete_table_gives_no_answer():
    result = ask(":- table p/1.\np(1).\np(N) :- findall(X, p(X), L), length(L, N).\n", "p(X)")
    assert (result.outcome, result.answers) == (Outcome.UNSUPPORTED, ())


def test_a_quasi_quotation_that_needs_a_library_gives_no_answer():
    assert ask("page({|html||<p>a</p>|}).\n", "page(X)").outcome is Outcome.UNSUPPORTED


def test_a_directive_that_is_stopped_inside_a_table_leaves_none_half_filled():
    program = ":- table p/1.\np(1).\np(2) :- nb_current(stop, yes), halt.\n:- b_setval(stop, yes), p(_).\n"
    assert shown(ask(program + ":- findall(X, p(X), L), assertz(found(L)).\n", "found(L)")) == "L = [1]"

"""The rules about single goals."""

import pytest

from harness.findings import check, lint


class TestUnevaluated:
    def test_in_the_head(self):
        check(
            """
            len([], 0).
            len([_|T], N + 1) :- len(T, N).
            %          ^^^^^ unevaluated-arithmetic
            """,
            fixed="len([], 0).\nlen([_|T], N1) :- len(T, N), N1 is N + 1.",
        )

    def test_unified_where_is_was_meant(self):
        check(
            """
            sum([], 0).
            sum([H|T], S) :- sum(T, R), S = H + R.
            %                               ^^^^^ unevaluated-arithmetic
            """,
            fixed="sum([], 0).\nsum([H|T], S) :- sum(T, R), S is H + R.",
        )

    def test_compared_with_a_number(self):
        check(
            """
            even(N) :- N mod 2 == 0.
            %          ^^^^^^^ unevaluated-arithmetic
            """,
            fixed="even(N) :- N mod 2 =:= 0.",
        )

    def test_passed_to_a_built_in(self):
        check("""
            row(N, L) :- length(L, N + 1).
            %                      ^^^^^ unevaluated-arithmetic
        """)

    @pytest.mark.parametrize(
        "text",
        [
            "d(X, X, 1) :- !.\nd(C, _, 0) :- atomic(C).\nd(U + V, X, A + B) :- d(U, X, A), d(V, X, B).\n%? d(x, x, D).",
            "simple(0, 0).\nsimple(X + 0, Y) :- simple(X, Y).",
            "sum([], 0).\nsum([H|T], H + S) :- sum(T, S).\ntotal(L, N) :- sum(L, E), N is E.",
            "twice(X, Y) :- Y is X * 2.\nrun(N, Y) :- twice(N + 1, Y).",
            "count(W, Pair) :- Pair = W-1.",
            "show(Name) :- print(Name/2).",
        ],
    )
    def test_quiet(self, text):
        check(text)


class TestSelfAssignment:
    def test_later_uses_get_the_new_name(self):
        check(
            """
            bump(N, Out) :- N is N + 1, Out = N.
            %               ^^^^^^^^^^ self-assignment
            """,
            fixed="bump(N, Out) :- N1 is N + 1, Out = N1.",
        )

    def test_lists(self):
        check("""
            push(X, L) :- L = [X|L].
            %             ^^^^^^^^^ self-assignment
            add(X, L) :- append(L, [X], L).
            %            ^^^^^^^^^^^^^^^^^ self-assignment
        """)

    def test_quiet(self):
        check("whole(X) :- X is truncate(X).\nforever(L) :- Loop = [a, b|Loop], L = Loop.")


class TestImpossibleCall:
    def test_a_misspelt_constant(self):
        check(
            """
            colour(sky, blue). colour(grass, green).
            lawn(C) :- colour(gras, C).
            %          ^^^^^^^^^^^^^^^ impossible-call
            """,
            says="did you mean grass?",
        )

    @pytest.mark.parametrize(
        "text",
        [
            ":- dynamic colour/2.\ncolour(sky, blue).\nlawn(C) :- colour(grass, C).",
            "penguin(pingu).\nflies :- \\+ penguin(tweety).",
            ":- meta_predicate run(:).\nrun(M:G) :- call(M:G).\ngo :- run(true).",
            "name_of(ann).\nok(D) :- name_of(D.name).",
        ],
    )
    def test_quiet(self, text):
        check(text)


class TestEvaluables:
    def test_a_variable_without_its_capital(self):
        check(
            """
            area(Side, A) :- A is Side * side.
            %                            ^^^^ not-evaluable
            """,
            fixed="area(Side, A) :- A is Side * Side.",
        )

    def test_a_predicate_used_as_a_function(self):
        text = "fact(0, 1).\nnext(N, F) :- F is N * fact(N).\n"
        assert "call the predicate first" in lint(text)[0].message

    def test_quiet(self):
        check('f(X, D) :- X is pi + e + inf + max(1, 2) + [1] + "a" + D.size + random(9).')
        check(":- arithmetic_function(twice/1).\ntwice(X, Y) :- Y is 2 * X.\nf(Y) :- Y is twice(2).")


class TestFormats:
    @pytest.mark.parametrize(
        ("goal", "says"),
        [
            ('format("~w and ~w~n", [a])', "takes 2 arguments, and gets 1"),
            ('format("done~n", [a])', "takes 0 arguments, and gets 1"),
            ("format('~a')", "takes 1 argument, and gets 0"),
            ('format(user_error, "~*c", [3])', "takes 2 arguments"),
            ('format("~d", [1.5])', "needs an integer"),
            ('format("50~%", [])', "is no format directive"),
        ],
    )
    def test_mismatch(self, goal, says):
        (finding,) = lint(f"go :- {goal}.\n")
        assert finding.rule == "format-mismatch" and says in finding.message

    @pytest.mark.parametrize(
        "goal",
        [
            'format("~w", hello(X))',
            'format("~w ~w", X)',
            'format("~w ~w", [a|X])',
            'format("~`-t~30|~t~a~+~2f ~~ ~W~N", [a, X, b, []])',
            'format(atom(X), "~w", [a])',
            "format(X, [a])",
        ],
    )
    def test_quiet(self, goal):
        check(f"go(X) :- {goal}.")


class TestAllSolutions:
    def test_each_free_variable_gets_a_caret(self):
        check(
            """
            age(ann, 7, x). age(bob, 9, y).
            names(L) :- bagof(N, (age(N, A, _), A > 1), L).
            %                            ^ bagof-free-variable
            """,
            fixed="age(ann, 7, x). age(bob, 9, y).\nnames(L) :- bagof(N, A^Any^(age(N, A, Any), A > 1), L).",
        )

    @pytest.mark.parametrize(
        "goal",
        [
            "setof(N, age(N, A), Ns), L = A-Ns",
            "setof(N, A^age(N, A), L)",
            "setof(N, (member(N, [a]), \\+ age(N, _)), L)",
            "findall(Ns, bagof(N, age(N, _), Ns), L)",
            "findall(N, age(N, _), L)",
        ],
    )
    def test_quiet(self, goal):
        check(f"age(ann, 7).\nnames(L) :- {goal}.")

    def test_a_template_that_the_goal_does_not_bind(self):
        check("""
            age(ann, 7).
            names(L) :- findall(X, age(_, _), L), print(X).
            %                   ^ unrelated-template
            tagged(Tag, L) :- findall(Tag-N, age(N, _), L).
            all(X, Goal, L) :- findall(X, Goal, L).
        """)


class TestLambdas:
    def test_the_binding_is_lost(self):
        check(
            """
            same(Xs, R) :- maplist([X]>>(X = V), Xs), R = V.
            %                                ^ lambda-variable
            """,
            fixed="same(Xs, R) :- maplist({V}/[X]>>(X = V), Xs), R = V.",
        )

    def test_quiet(self):
        check("scale(K, Xs, Ys) :- maplist([X, Y]>>(Y is K * X), Xs, Ys), print(K).")
        check("id(a, 1).\nshow(Xs) :- maplist([X]>>(id(X, Id), print(Id)), Xs), id(a, Id), print(Id).")
        check("two(Xs) :- maplist([X]>>(T = X, print(T)), Xs), maplist([X]>>(T = X, print(T)), Xs).")


class TestControl:
    def test_a_repeat_with_no_way_out(self):
        check("""
            echo :- repeat, read(T), print(T), fail.
            %       ^^^^^^ endless-repeat
            ask(T) :- repeat, read(T), atom(T).
            %         ^^^^^^ endless-repeat (info)
            wait :- repeat, read(T), T == stop.
            %       ^^^^^^ endless-repeat
        """)

    @pytest.mark.parametrize("rest", ["T == stop, !", "( T == stop -> ! ; fail )", "act(T), fail"])
    def test_ways_out(self, rest):
        check(f"echo :- repeat, read(T), {rest}.\nact(stop) :- halt.")

    def test_goals_that_never_run(self):
        check("""
            refuse(X) :- atom(X), fail, !.
            %                           ^ unreachable-goal
            quit :- halt, nl.
            %             ^^ unreachable-goal
            off :- fail, nl.
            %            ^^ unreachable-goal (info)
            either(X) :- ( atom(X), fail ; nl ), nl.
        """)


class TestConstantTests:
    def test_loud(self):
        check("""
            a(X) :- var(f(X)).
            %       ^^^^^^^^^ constant-test
            b(X) :- X == X.
            %       ^^^^^^ constant-test
        """)

    @pytest.mark.parametrize(
        "text",
        [
            "p(G) :- call(G, X), X == a.",
            "p(G) --> G, [X], { X == a }.",
            "p(G) :- catch(G, E, true), var(E).",
            "p(Y) :- ( Y > 0 -> X = 1 ; true ), var(X).",
            "p(L) :- L = [X|_], X == a.",
        ],
    )
    def test_quiet(self, text):
        check(text)


@pytest.mark.parametrize(
    ("rule", "text"),
    [
        ("deprecated", "total(L, S) :- sumlist(L, S).\n"),
        ("float-equality", "half(X) :- Y is X / 2, Y =:= 0.5.\n"),
        ("non-portable", "size([], S) => S = 0.\n"),
        ("non-tail-recursion", "rev([], []).\nrev([H|T], R) :- rev(T, S), append(S, [H], R).\n"),
        ("cartesian-product", "a(1). b(1). c(1, 1).\np(X, Y) :- a(X), b(Y), c(X, Y).\n"),
    ],
)
def test_an_opt_in_rule_is_off_until_it_is_selected(rule, text):
    assert lint(text) == []
    assert [each.rule for each in lint(text, select=(rule,))] == [rule]

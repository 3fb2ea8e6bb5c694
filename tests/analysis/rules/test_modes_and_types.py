"""The rules that rest on inferred modes, types and determinism."""

from harness.findings import check, lint, lint_project, loud


class TestUnboundInputs:
    def test_the_caller_that_leaves_it_unbound_is_blamed_across_modules(self, tmp_path):
        files = {
            "main.pl": ":- use_module(util).\nmain(Y) :- twice(X, Y), X = 1.\n",
            "util.pl": ":- module(util, [twice/2]).\ntwice(X, Y) :- Y is 2 * X.\n",
        }
        (finding,) = loud(lint_project(tmp_path, files, "main.pl"))
        assert finding.message == "X is still unbound, and twice/2 needs it as an input"
        assert finding.related[0].location.path.endswith("util.pl") and finding.witness.query == "main(X)"
        assert not loud(lint_project(tmp_path, files, "util.pl"))

    def test_a_constrained_variable_is_not_yet_a_number(self):
        check("""
            :- use_module(library(clpfd)).
            digit(A) :- B in 1..9, B > A, label([B]).
            %                      ^^^^^ unbound-arithmetic
        """)

    def test_a_test_for_a_variable_protects_the_other_branch(self):
        check("""
            next(X, Y) :- var(X), !, X is Y - 1.
            next(X, Y) :- Y is X + 1.
            main :- next(X, 2), next(X, Y), print(Y).
        """)

    def test_a_check_is_not_taken_for_a_function(self):
        check("""
            gcd(X, 0, X).
            gcd(X, Y, G) :- Y > 0, Z is X mod Y, gcd(Y, Z, G).
            coprime(X, Y) :- gcd(X, Y, 1).
        """)


class TestTypes:
    def test_the_message_says_what_arrives_and_from_where(self):
        check(
            """
            second(L, X) :- length(L, N), N > 1, nth1(L, 2, X).
            %                                    ^^^^^^^^^^^^^ type-mismatch
            """,
            says="nth1/3 expects an integer, but L is a list, from length/2",
            fixed="second(L, X) :- length(L, N), N > 1, nth1(2, L, X).",
        )

    def test_an_element_where_a_list_is_needed(self):
        check(
            """
            rev([], []).
            rev([H|T], R) :- rev(T, S), append(S, H, R).
            %                           ^^^^^^^^^^^^^^^ type-mismatch
            main(R) :- rev([a, b], R).
            """,
            fixed="rev([], []).\nrev([H|T], R) :- rev(T, S), append(S, [H], R).\nmain(R) :- rev([a, b], R).",
        )

    def test_a_comma_for_the_bar(self):
        check(
            """
            size([], 0).
            size([_, T], N) :- size(T, M), N is M + 1.
            %    ^^^^^^ type-mismatch
            """,
            fixed="size([], 0).\nsize([_|T], N) :- size(T, M), N is M + 1.",
        )

    def test_nested_lists_that_a_caller_passes_are_meant(self):
        check("""
            depth([], 0).
            depth([_, Rest], D) :- depth(Rest, E), D is E + 1.
            main(D) :- depth([a, [b, []]], D).
        """)

    def test_a_number_ends_a_list(self):
        check(
            """
            doubled([], 0).
            %           ^ type-mismatch
            doubled([H|T], [D|Ds]) :- D is 2 * H, doubled(T, Ds).
            """,
            fixed="doubled([], []).\ndoubled([H|T], [D|Ds]) :- D is 2 * H, doubled(T, Ds).",
        )

    def test_a_string_is_no_atom(self):
        check(
            """
            animal(abc).
            pet(Text) :- string_lower(Text, Name), animal(Name).
            %                                      ^^^^^^^^^^^^ impossible-call
            """,
            says="Name is a string, from string_lower/2",
        )

    def test_must_be_is_checked_at_the_caller(self):
        check("""
            half(N, H) :- must_be(integer, N), H is N // 2.
            main :- half([4], H), print(H).
            %       ^^^^^^^^^^^^ type-mismatch
        """)

    def test_a_union_that_the_code_tells_apart_is_fine(self):
        check("""
            value(1). value(none).
            next(N) :- value(V), ( V == none -> N = 0 ; N is V + 1 ).
            other(N) :- value(V), integer(V), N is V + 1.
        """)


class TestContracts:
    def test_a_documented_type(self):
        check("""
            %! count(+List:list, -N:integer) is det.
            count([], none).
            %         ^^^^ type-mismatch
            count([_|_], 1).
            main :- count(abc, N), print(N).
            %       ^^^^^^^^^^^^^ impossible-call
        """)

    def test_an_output_that_is_never_bound(self):
        check("""
            %! rev(+List:list, -Reversed:list) is det.
            rev(L, R) :- rev(L, [], R).
            %      ^ mode-mismatch
            rev([], _, _).
            rev([H|T], A, R) :- rev(T, [H|A], R).
        """)

    def test_a_call_that_works_against_its_comment_is_info(self):
        check("""
            %! colour(+Thing, -Colour) is nondet.
            colour(sky, blue).
            main :- colour(T, C), print(T-C).
            %       ^^^^^^^^^^^^ mode-mismatch (info)
        """)

    def test_an_output_may_be_passed_bound(self):
        check("""
            %! next(+N:integer, -M:integer) is det.
            next(N, M) :- M is N + 1.
            main :- next(1, 2).
        """)

    def test_two_answers_against_det(self):
        (finding,) = loud(lint("%! first(+List:list, -X) is det.\nfirst(List, X) :- member(X, List).\n"))
        assert (finding.rule, finding.witness.query) == ("determinism-mismatch", "first([a, b], X)")

    def test_a_choice_point_counts_only_under_det_1(self):
        clauses = "kind(X, small) :- X < 10.\nkind(X, large) :- X >= 10.\n"
        assert not loud(lint("%! kind(+X:integer, -Kind) is det.\n" + clauses))
        assert [each.rule for each in loud(lint(":- det(kind/2).\n" + clauses))] == ["determinism-mismatch"]

    def test_clauses_that_an_index_tells_apart_keep_det_1(self):
        check("""
            :- det(size/2).
            size([], 0).
            size([_|T], N) :- size(T, M), N is M + 1.
        """)

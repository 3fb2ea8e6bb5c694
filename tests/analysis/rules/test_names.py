"""The rules about syntax, names and the layout of clauses."""

import pytest

from harness.findings import check, lint
from plint.grammar.dialects import Dialect


class TestSingletons:
    def test_a_misspelt_variable_is_one_finding(self):
        check(
            """
            double(Number, Twice) :- Twice = Numbr-Numbr2, print(Numbr2).
            %                                ^^^^^ singleton-variable
            """,
            fixed="double(Number, Twice) :- Twice = Number-Numbr2, print(Numbr2).",
        )

    def test_no_fix_is_safe(self):
        (finding,) = lint("first([Head|Tail], Head).\n")
        assert [(fix.title, fix.safe) for fix in finding.fixes] == [("write _Tail", False)]

    def test_once_in_each_branch(self):
        check("""
            any :- ( member(X, [a]) ; member(X, [b]) ).
            %               ^ singleton-variable
            %                                ^ singleton-variable
        """)

    @pytest.mark.parametrize(
        "text",
        [
            "first([Head|_Tail], Head).",
            "pick(Y) :- ( X = 1 ; X = 2 ), Y = X.",
            "sign(N, S) :- ( N > 0 -> S = plus ; S = minus ).",
            "?- member(X, [a]).",
            "pair(X) --> [X].",
        ],
    )
    def test_quiet(self, text):
        check(text)

    def test_in_datalog_a_negated_variable_is_existential(self):
        check("p(a). q(a, b).\nr(X) :- p(X), not q(X, Y).", suffix=".dl")
        check(
            """
            q(a, b).
            r(X) :- q(X, Y).
            %            ^ singleton-variable
            """,
            suffix=".dl",
        )


class TestUndefined:
    def test_a_near_name_is_offered_for_every_call(self):
        check(
            """
            parent(a, b).
            grand(X, Z) :- parnet(X, Y), parnet(Y, Z).
            %              ^^^^^^ undefined-predicate
            """,
            fixed="parent(a, b).\ngrand(X, Z) :- parent(X, Y), parent(Y, Z).",
        )

    def test_an_import_is_offered(self):
        check(
            """
            % Parses.
            gap --> blanks.
            %       ^^^^^^ undefined-predicate
            """,
            fixed=":- use_module(library(dcg/basics)).\n\n% Parses.\ngap --> blanks.",
        )

    def test_closures_lambdas_and_grammar_bodies_are_followed(self):
        check("""
            a(L) :- maplist(missing, L).
            %               ^^^^^^^ undefined-predicate
            b(L) :- maplist([X]>>absent(X), L).
            %                    ^^^^^^ undefined-predicate
            c(L) :- phrase(([x], nowhere), L).
            %                    ^^^^^^^ undefined-predicate
            :- meta_predicate twice(0).
            twice(G) :- G, G.
            d :- twice(unheard).
            %          ^^^^^^^ undefined-predicate
        """)

    @pytest.mark.parametrize(
        "text",
        [
            ":- dynamic seen/1.\nknown(X) :- seen(X).",
            "note(X) :- assertz(seen(X)).\nknown(X) :- seen(X).",
            ":- multifile hook/1.\nrun :- hook(_).",
            "last_of(L, X) :- last(L, X).",
            ":- use_module(library(no_such_pack)).\nrun :- from_the_pack.",
            ":- use_foreign_library(foreign(native)).\nrun :- from_c.",
            "run :- current_predicate(hook/0), hook.",
            "run :- catch(maybe_there, _, true).",
            "run :- elsewhere:anything(1).",
            ":- use_module(library(record)).\n:- record point(x=0, y=0).\nx(P, X) :- point_x(P, X).",
            ":- use_module(library(persistency)).\n:- persistent role(name:atom).\nadd(N) :- assert_role(N), role(N).",
            ":- use_module(library(settings)).\n:- setting(port, integer, 80, 'Port').\nport(P) :- setting(port, P).",
            ":- use_module(library(chr)).\n:- chr_constraint leq/2.\nleq(X, X) <=> true.\nrun :- leq(1, 1).",
            "term_expansion(table_of(N), [Fact]) :- Fact =.. [N, 1].\ntable_of(row).\nrun :- row(_).",
            "goal_expansion(inc(A, B), B is A + 1).\nrun(B) :- inc(1, B).",
            ":- if(current_prolog_flag(dialect, sicstus)).\nrun :- only_there.\n:- else.\nrun.\n:- endif.",
            ":- if(current_predicate(hook/0)).\nrun :- other_hook.\n:- endif.",
            ":- set_prolog_flag(unknown, fail).\nbird(X) :- penguin(X).",
            "p(1).\n:- begin_tests(t).\nq(1).\ntest(a) :- p(X), q(X).\n:- end_tests(t).",
        ],
    )
    def test_quiet(self, text):
        check(text)

    def test_a_broken_clause_still_defines_its_name(self):
        assert [each.rule for each in lint("size(box, a b).\nbig(X) :- size(X, _).\n")] == ["syntax-error"]

    def test_the_dialect_decides_what_exists(self):
        text = "shout(S, U) :- string_upper(S, U).\n"
        assert lint(text) == []
        assert [each.rule for each in lint(text, dialect=Dialect.GNU)] == ["undefined-predicate"]

    def test_a_helper_of_one_test_unit_is_not_in_the_next(self):
        check("""
            :- begin_tests(one).
            helper.
            :- end_tests(one).
            :- begin_tests(two).
            test(a) :- helper.
            %          ^^^^^^ undefined-predicate
            :- end_tests(two).
        """)


class TestPeriods:
    def test_one_goal_is_cut_off(self):
        check(
            """
            parent(a, b).
            grand(X, Z) :-
                parent(X, Y).
            %               ^ stray-period
                parent(Y, Z).
            """,
            fixed="parent(a, b).\ngrand(X, Z) :-\n    parent(X, Y),\n    parent(Y, Z).",
        )

    def test_a_period_in_place_of_the_neck(self):
        check(
            """
            show(X).
            %      ^ stray-period
                print(X), nl.
            """,
            fixed="show(X) :-\n    print(X), nl.",
        )

    def test_indented_facts_are_facts(self):
        check("warm(X) :- colour(X).\n\n    colour(red).\n    colour(orange).")

    def test_a_comma_between_facts_is_one_syntax_error(self):
        assert [each.rule for each in lint("cat(tom),\ncat(kit).\n")] == ["syntax-error"]


class TestSyntax:
    def test_a_constraint_operator_offers_its_import(self):
        found = lint("next(X, Y) :- Y #= X + 1.\n")
        assert [(each.rule, each.fixes[0].title) for each in found] == [("syntax-error", "import library(clpfd)")]

    def test_an_unknown_library_stands_for_the_operators_after_it(self):
        found = lint(":- use_module(library(arrows)).\np(X) :- X ~> done.\n")
        assert [(each.rule, each.severity.value) for each in found] == [
            ("missing-file", "info"),
            ("partly-checked", "info"),
        ]

    def test_a_misspelt_dialect_is_named(self):
        assert "did you mean 'datalog'" in lint("% plint: dialect=datalg\np.\n")[0].message

    def test_a_variable_is_no_head(self):
        assert "variable cannot be the head" in lint("Main :- print(Main).\n")[0].message

    def test_a_branch_that_is_not_compiled_is_not_judged(self):
        check(":- if(fail).\np(X :- X.\n:- endif.")


class TestDefinitions:
    def test_the_system_refuses_some_names_and_allows_others(self):
        check("""
            length([], 0).
            %^^^^^ redefined-builtin
            between(a, b, c).
            append([], L, L).
        """)

    def test_an_export_of_another_arity(self):
        check(
            """
            :- module(m, [area/3]).
            %             ^^^^^^ undefined-export
            area(S, S).
            """,
            fixed=":- module(m, [area/2]).\narea(S, S).",
        )

    def test_a_static_predicate_is_changed(self):
        (finding,) = check(
            """
            score(0).
            bump :- retract(score(N)), M is N + 1, assertz(score(M)).
            %               ^^^^^^^^ static-modified
            """,
            fixed=":- dynamic score/1.\nscore(0).\nbump :- retract(score(N)), M is N + 1, assertz(score(M)).",
        )
        assert finding.witness.query == "bump"

    def test_what_a_module_leaves_unused_is_info(self):
        check(
            """
            :- module(m, [run/0]).
            :- use_module(library(lists), [last/2, sum_list/2]).
            %                              ^^^^^^ unused-import (info)
            run :- sum_list([], _), Goal = handler, call(Goal).
            handler.
            spare :- spare.
            %^^^^ unused-predicate (info)
        """,
            ignore=("left-recursion", "no-base-case"),
        )


class TestClauseLayout:
    def test_gathering_moves_comments_with_their_clauses(self):
        check(
            """
            cat(tom).  % grey
            dog(rex).
            % A kitten.
            cat(kit).  % small
            %^^^^^^^ discontiguous-clauses
            dog(fido).
            %^^^^^^^^ discontiguous-clauses
            """,
            fixed="cat(tom).  % grey\n% A kitten.\ncat(kit).  % small\ndog(rex).\ndog(fido).",
        )

    def test_directives_and_tests_may_stand_between(self):
        check("a(1).\n:- true.\na(2).\n:- begin_tests(t).\ntest(x) :- h.\nh.\ntest(y) :- h.\n:- end_tests(t).")

    def test_a_copy_up_to_variable_names(self):
        check(
            """
            same(X, X).
            same(a, 'b c').
            same(a, bc).
            same(Y,Y).
            %^^^^^^^^ duplicate-clause
            """,
            fixed="same(X, X).\nsame(a, 'b c').\nsame(a, bc).",
        )

    def test_other_sharing_is_no_copy(self):
        check("p(X, X, Y, Y).\np(X, Y, X, Y).\np(1, 1, 1, 1).\np(1.0, 1, 1, 1).")


@pytest.mark.parametrize(
    ("text", "safe"),
    [
        ("small(X) :- X <= 3.", True),
        ("name(‘Ann Lee’).", True),
        ("// A note.\nname(ann).", True),
        ("other(X) :- X != 3.", False),
        ("cat(tom).\ndog(rex).\ncat(kit).", True),
        ("parent(a, b).\nparnet(b, c).\nparent(c, d).", False),
        ("cat(tom).\ndog(rex).\n:- op(700, xfx, of).\ncat(kit of tom).", False),
        (":- module(m, []).\n:- use_module(library(lists), [last/2]).", True),
    ],
)
def test_a_fix_is_safe_if_it_can_hide_no_mistake(text, safe):
    (finding,) = lint(text + "\n")
    assert finding.fixes[0].safe is safe

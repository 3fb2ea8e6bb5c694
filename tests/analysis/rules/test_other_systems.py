"""Programs for Scryer Prolog and GNU Prolog are recognised, and judged by their own system."""

import pytest

from harness.findings import after, check, lint, loud
from plint.grammar.dialects import Dialect
from plint.grammar.document import Document
from plint.grammar.formatter import format_text
from plint.grammar.system_signs import sign_of_another_system

QUADS = """:- use_module(library(dcgs)).
greeting --> "hi".

?- phrase(greeting, Cs), assertz(greeting(x, y)).
   Cs = "hi", true
;  false.
?- phrase(greeting, "ho").
   false.

farewell --> "bye".

%? phrase(greeting, Cs), phrase(farewell, Ds).
%= Cs = "hi", Ds = "bye".
"""


@pytest.mark.parametrize(
    ("text", "dialect"),
    [
        (":- use_module(library(clpz)).", Dialect.SCRYER),
        (":- use_module(library(lists)).\r\n:- use_module(library(si), [list_si/1]).", Dialect.SCRYER),
        (":- use_module(library(reif)).\n:- use_module(library(lambda)).", None),
        (":- use_module(library(clpz)).\n:- use_module(library(apply)).", None),
        (":- use_module(library(dcgs)).\n:- dynamic seen/1.", None),
        ("#!/usr/bin/env swipl\n:- use_module(library(dcgs)).", None),
        ("% :- use_module(library(clpz)).\na('library(si)').", None),
        ("p(X) :- fd_domain(X, 1, 9), fd_labeling(X).", Dialect.GNU),
        (":- use_module(library(error)).\np(N) :- can_be(integer, N).", Dialect.SCRYER),
        (":- use_module(library(error)).\np(N) :- can_be(integer, N).\ncan_be(_, _).", None),
        ("p :- g_assign(n, 0).", Dialect.GNU),
        (":- foreign(first(+string, -positive)).", Dialect.GNU),
        ("g_read(K, V) :- nb_getval(K, V).\np(V) :- g_read(n, V).", None),
        (":- use_module(library(clpfd)).\np(X) :- fd_domain(X, 1, 9).", None),
        ("p(X) :- my_fd_domain(X, 1, 9). /* fd_labeling(X) */", None),
    ],
)
def test_signs(text, dialect):
    sign = sign_of_another_system(text)
    assert (sign and sign.dialect) is dialect


def test_a_detected_dialect_is_told_at_its_sign():
    check(
        """
        :- use_module(library(clpz)).
        %             ^^^^^^^^^^^^^ detected-dialect (info)
        double(X, Y) :- #Y #= 2 * #X.
        """,
        says="read as Scryer Prolog",
    )


def test_a_configured_dialect_goes_before_the_signs():
    found = lint("% plint: dialect=swi\np(X) :- fd_domain(X, 1, 9).\n")
    assert [each.rule for each in found] == ["undefined-predicate"]


def test_a_missing_import_is_offered_since_scryer_autoloads_nothing():
    text = ":- use_module(library(dcgs)).\nsize(Cs, N) :- length(Cs, N).\n"
    [found] = loud(lint(text))
    assert "library(lists)" in after(text, found.fixes[0])


def test_goals_inside_lambdas_and_reified_conditions_are_checked():
    check(r"""
        :- use_module(library(si)).
        :- use_module(library(lambda)).
        :- use_module(library(lists)).
        :- use_module(library(reif)).
        all(Xs) :- maplist(\X^missing(X), Xs).
        %                     ^^^^^^^ undefined-predicate
        one(X) :- if_(X = a, true, absent(X)).
        %                          ^^^^^^ undefined-predicate
    """)


def test_quads_are_neither_loaded_nor_reported():
    assert loud(lint(QUADS)) == []


def test_quads_keep_their_layout():
    assert format_text(Document("a.pl", Dialect.SCRYER).read(QUADS)) == QUADS


def test_gnu_s_own_syntax_and_format():
    check("""
        :- foreign(code_of(?char, ?code)).
        show(N) :- format('%5d solutions~n', [N]).
        next(T) :- read_term(T, [syntax_error(fail)]).
    """)

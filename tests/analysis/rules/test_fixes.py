"""A fix that ends the witness is still not offered if it hides the mistake or breaks what worked."""

import pytest

from harness.findings import lint


@pytest.mark.parametrize(
    ("rule", "text"),
    [
        (
            "cyclic-data",
            "e(a, b, 1). e(b, a, 2).\nd(X, Y, C) :- e(X, Y, C).\nd(X, Y, C) :- e(X, Z, A), d(Z, Y, B), C is A + B.\n",
        ),
        ("non-termination", "rev([], []).\nrev([H|T], R) :- rev(T, Q), append(Q, [H], R).\n%? rev(X, [1, 2]).\n"),
        ("left-recursion", "sum([], 0).\nsum([H|T], S) :- sum([H|T], R), S is R + H.\n"),
        ("unbound-arithmetic", "s([], A, A).\ns([H|T], A, S) :- B is A + H, s(T, B, S).\ns(L, S) :- s(L, _, S).\n"),
    ],
)
def test_no_fix_is_offered(rule, text):
    (finding,) = lint(text)
    assert (finding.rule, bool(finding.witness), finding.fixes) == (rule, True, ())


def test_gnu_prolog_is_offered_only_what_it_has():
    text = "p(a, b). p(a, c).\nsib(X, Y) :- X \\= Y, p(P, X), p(P, Y).\nm(a, b).\nm(X, Y) :- m(Y, X).\n"
    swi, gnu = (
        [fix.title for each in lint(head + text) for fix in each.fixes] for head in ("", "% plint: dialect=gnu\n")
    )
    only_swi = [title for title in swi if title not in gnu]
    assert only_swi == ["use dif/2, which waits for its arguments", "table m/2 (then proven to end)"]


def test_a_capitalised_constant_is_offered_its_small_letter():
    assert lint("likes(John, pizza).\n")[0].fixes[0].title == "write john"


def test_a_lambda_that_binds_the_result_is_shown_by_a_witness():
    (finding,) = lint("first(L, R) :- maplist([X]>>(R = X), L), print(R).\n")
    assert (finding.rule, bool(finding.witness)) == ("lambda-variable", True)

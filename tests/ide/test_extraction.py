import pytest

from plint.ide.extraction import extraction
from plint.ide.spans import Refused


def extracted(scene):
    return scene.changed(extraction(*scene.cursor, scene.end).changes)


@pytest.mark.parametrize(
    ("file", "text", "expected"),
    [
        (
            "a.pl",
            "p(X, Z) :-\n    a(X),\n‸    b(X, Y),\n    c(Y, Z),\n‸    d.\np(0, 0).\nq.\n",
            "p(X, Z) :-\n    a(X),\n    extracted(X, Z),\n    d.\np(0, 0).\n\n"
            "extracted(X, Z) :-\n    b(X, Y),\n    c(Y, Z).\nq.\n",
        ),
        (
            "a.pl",
            "p(X) :- ( a -> ‸b(X), c‸ ; d ).",
            "p(X) :- ( a -> extracted(X) ; d ).\n\nextracted(X) :-\n    b(X), c.",
        ),
        (
            "a.pl",
            "p(L) :- findall(X, (‸a(X, Y), b(Y)‸), L).",
            "p(L) :- findall(X, (extracted(X)), L).\n\nextracted(X) :-\n    a(X, Y), b(Y).",
        ),
        ("a.pl", "extracted :- ‸a‸.\r\n", "extracted :- extracted2.\r\n\r\nextracted2 :-\r\n    a.\r\n"),
        ("a.pl", "s(X) --> ‸[a], n(X)‸, v.", "s(X) --> extracted(X), v.\n\nextracted(X) -->\n    [a], n(X)."),
        ("a.pl", "s(X) --> {‸a(X), b‸}.", "s(X) --> {extracted(X)}.\n\nextracted(X) :-\n    a(X), b."),
        ("a.dl", "p(X) :- ‸q(X, Y), not r(Y)‸.", "p(X) :- extracted(X).\n\nextracted(X) :-\n    q(X, Y), not r(Y)."),
        (
            "a.dl",
            ".decl e(a: symbol, b: number)\ne(x, 1) :- ‸e(x, y), y > 2‸.\n",
            ".decl e(a: symbol, b: number)\ne(x, 1) :- extracted(x).\n\n"
            ".decl extracted(x: symbol)\nextracted(x) :-\n    e(x, y), y > 2.\n",
        ),
    ],
)
def test_the_new_predicate_takes_the_variables_that_the_rest_shares(scene, file, text, expected):
    assert extracted(scene({file: text})) == expected


@pytest.mark.parametrize(
    ("file", "text"),
    [
        ("a.pl", "p :- ‸a, !‸, b."),
        ("a.pl", "p :- ‸( a -> ! ; b )‸."),
        ("a.pl", "p :- ( ‸a -> b‸ ; c )."),
        ("a.pl", "p :- ‸a, (b‸, c)."),
        ("a.pl", "p :- a(‸f(x)‸)."),
        ("a.pl", "‸p(X)‸ :- a(X)."),
        ("a.pl", "p(L) :- bagof(X, ‸a(X, _Y)‸, L)."),
        ("a.dl", "p(X) :- q(X), ‸not r(X)‸."),
    ],
)
def test_what_would_mean_something_else_in_a_new_clause_is_refused(scene, file, text):
    with pytest.raises(Refused):
        extracted(scene({file: text}))

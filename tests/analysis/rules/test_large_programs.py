"""Generated programs that would show quadratic or exponential work as a hang. Their times are in benchmarks/lint.py."""

import pytest

from harness.findings import lint, loud

PROGRAMS = {
    "a cycle that shrinks": (
        "".join(f"p{n}([], 0).\np{n}([_|T], N) :- p{(n + 1) % 5000}(T, M), N is M + 1.\n" for n in range(5000)),
        set(),
    ),
    "a cycle that does not": (
        "p0(a).\n" + "".join(f"p{n}(X) :- p{(n + 1) % 5000}(X).\n" for n in range(5000)),
        {"left-recursion"},
    ),
    "a long clause": ("p(X0, X2000) :- " + ", ".join(f"X{n + 1} is X{n} + 1" for n in range(2000)) + ".\n", set()),
    "disjunctions in a row": (
        "p(Y) :- "
        + "".join(f"(X{n} = 1 ; X{n} = 2), " for n in range(40))
        + f"Y is {'+'.join(f'X{n}' for n in range(40))} + Z, Z = 1.\n",
        {"unbound-arithmetic"},
    ),
    "facts": (
        "".join(f"e({n}, {n + 1}).\n" for n in range(100_000)) + "r(X, X).\nr(X, Z) :- e(X, Y), r(Y, Z).\n",
        set(),
    ),
    "deep branches": ("p(X) :- " + "( X > 0 -> ( " * 300 + "true" + " ) ; true )" * 300 + ".\n", set()),
}


@pytest.mark.timeout(120)
@pytest.mark.parametrize("name", PROGRAMS)
def test_the_analysis_ends_with_the_right_findings(name):
    text, expected = PROGRAMS[name]
    assert {each.rule for each in loud(lint(text))} == expected

"""The conditions that hover shows."""

import pytest

from harness.proofs import predicate_of, program_of
from plint.analysis.termination.conditions import ending_condition


@pytest.mark.parametrize(
    ("text", "arity", "condition"),
    [
        ("p([], L, L). p([H|T], L, [H|R]) :- p(T, L, R).", 3, "ends if argument 1 or 3 is a list"),
        ("p(0). p(s(N)) :- p(N).", 1, "ends if argument 1 is ground"),
        (
            "p([], _). p(_, []). p([_|A], B) :- p(A, B). p(A, [_|B]) :- p(A, B).",
            2,
            "ends if arguments 1 and 2 are lists",
        ),
        ("p --> []. p --> [a], p.", 2, "ends if its input is a list"),
        ("p(X) :- q(X). q(a). q(b).", 1, "always ends"),
        ("p(N) :- N > 0, M is N - 1, p(M).", 1, "always ends, provided that its numbers are integers"),
        (
            "p(_, []). p(G, [H|T]) :- call(G, H), p(G, T).",
            2,
            "ends if argument 2 is a list, provided that the goals that are passed in end",
        ),
        ("p(X) :- p(X).", 1, None),
    ],
)
def test_the_condition_names_the_arguments_that_bound_the_recursion(text, arity, condition):
    program = program_of(text)
    assert ending_condition(program, predicate_of(program, "p", arity)) == condition

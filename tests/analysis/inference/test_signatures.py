"""What is inferred for a predicate in a mode, written as `types => determinism`."""

from textwrap import dedent

import pytest

from plint.analysis.inference.determinism import determinism
from plint.analysis.inference.intent import Basis, intents
from plint.analysis.inference.purity import effects_of_predicate
from plint.analysis.inference.signatures import pldoc_line, signatures
from plint.analysis.inference.solver import infer
from plint.analysis.inference.type_names import type_name
from plint.analysis.inference.types import ANY, ATOM, FREE, GROUND, INTEGER, NUMBER, list_of
from plint.analysis.program.workspace import Workspace
from plint.engine.systems.signatures import Effect

INTEGERS, ATOMS = list_of(INTEGER), list_of(ATOM)
APPEND = "app([], L, L).\napp([H|T], L, [H|R]) :- app(T, L, R).\n"
LEAVES = "p(T, L) :- l(T, L, []).\nl(leaf(X), [X|T], T).\nl(node(A, B), L, T) :- l(A, L, M), l(B, M, T).\n"


def load(tmp_path, text, **others):
    for name, content in {"main": text, **others}.items():
        (tmp_path / f"{name}.pl").write_text(dedent(content))
    program = Workspace([str(tmp_path)]).program(str(tmp_path / "main.pl"))
    return program, program.predicates[0]


def inferred(tmp_path, text, pattern, **others):
    program, predicate = load(tmp_path, text, **others)
    summary = infer(program).summary(predicate, tuple(pattern))
    return f"{', '.join(map(type_name, summary.exit or ()))} => {determinism(infer(program), summary).value}"


@pytest.mark.parametrize(
    ("text", "pattern", "expected"),
    [
        (APPEND, [INTEGERS, ATOMS, FREE], "list(integer), list(atom), list(integer|atom) => det"),
        (APPEND, [FREE, FREE, ATOMS], "list(atom), list(atom), list(atom) => multi"),
        (APPEND, [ANY, ANY, ANY], "list, any, any => nondet"),
        (LEAVES, [GROUND, FREE], "leaf(ground)|node(...,...), list(ground) => semidet"),
        ("p(X, Y) :- Y = Z, X = Z.", [INTEGER, FREE], "integer, integer => det"),
        ("p(X, Y) :- same(X, Y), X = 1.\nsame(A, A).", [FREE, FREE], "1, 1 => semidet"),
        ("p(X, Y) :- ( X = Y ; true ), X = 1.", [FREE, FREE], "1, any => nondet"),
        ("p(_, _).", [INTEGER, FREE], "integer, var => det"),
        ("p(X) :- X = f(X).", [FREE], "nonvar => det"),
        ("p(L, M) :- maplist(succ, L, M).", [INTEGERS, FREE], "list(integer), list(integer) => semidet"),
        ("p(L, S) :- foldl([X, A, B]>>(B is A + X), L, 0, S).", [list_of(NUMBER), FREE], "list(number), number => det"),
        ("p(L, M) :- findall(X-a, member(X, L), M).", [INTEGERS, FREE], "list(integer), list(pair(integer,a)) => det"),
        ("p(X, Y) :- t(d, X, Y).\nt(G, X, Y) :- call(G, X, Y).\nd(X, f(X)).", [ATOM, FREE], "atom, f(atom) => det"),
        ("p(X) --> [X], p(_).\np(end) --> [].", [FREE, ATOMS, FREE], "atom, list(atom), list(atom) => multi"),
        (":- use_module(library(clpfd)).\np(X) :- X in 1..3.", [FREE], "fd => semidet"),
        ("p(X, Y) :- freeze(X, Y = 1).", [FREE, FREE], "any, any => nondet"),
        ("p(X) :- q(X).\n:- dynamic q/1.\nq(a).", [FREE], "any => nondet"),
        ("p(N) :- S = count(0), nb_setarg(1, S, one), arg(1, S, N).", [FREE], "any => nondet"),
        ("p(X, Y) :- atom(X), Y is X + 1.", [INTEGER, FREE], " => failure"),
    ],
)
def test_types_and_modes(tmp_path, text, pattern, expected):
    assert inferred(tmp_path, text, pattern) == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("p(X, a) :- X < 0.\np(X, b) :- X >= 0.", "det"),
        ("p(X, a) :- X < 0.\np(X, b) :- X > 0.", "semidet"),
        ("p(X, a) :- X =< 0.\np(X, b) :- X >= 0.", "multi"),
        ("p(X, a) :- X < 0.\np(0, b).\np(X, c) :- 0 < X.", "det"),
        ("p(X, a) :- X < 10.\np(X, b) :- X > 9.", "det"),
        ("p(X, a) :- X < 0, !.\np(_, b).", "det"),
        ("p(X, a) :- !, X < 0.\np(_, b).", "semidet"),
        ("p(X, a) :- q(X).\np(X, b) :- \\+ q(X).\nq(1).", "det"),
        ("p(X, Y) :- ( X < 0 -> Y = a ; Y = b ).", "det"),
        ("p(X, Y) :- ( X < 0 -> Y = a ).", "semidet"),
        ("p(X, Y) :- once(between(1, X, Y)).", "semidet"),
        ("p(X, a) :- X < 0, throw(negative).\np(X, b) :- X >= 0.", "det"),
    ],
)
def test_determinism_follows_cuts_conditions_and_guards(tmp_path, text, expected):
    assert inferred(tmp_path, text, [INTEGER, FREE]).endswith(f"=> {expected}")


def test_types_come_through_other_modules(tmp_path):
    other = ":- module(other, [size/2]).\nsize(L, size(N)) :- length(L, N).\n"
    found = inferred(tmp_path, ":- use_module(other).\np(L, S) :- size(L, S).", [ATOMS, FREE], other=other)
    assert found == "list(atom), size(integer) => det"


def test_effects_are_those_of_all_that_is_reached(tmp_path):
    program, _ = load(tmp_path, "a :- b.\nb :- write(x).\nc(X) :- X > 0.\nd(G) :- G.\n")
    a, _, c, d = (effects_of_predicate(program, each) for each in program.predicates)
    assert (a, c, Effect.WRITES_STATE in d) == (Effect.OUTPUT, Effect.NONE, True)


@pytest.mark.parametrize(
    ("text", "basis", "modes"),
    [
        (APPEND + "%? app(X, Y, [a]).\n", Basis.QUERY, "--+"),
        (APPEND + ":- initialization(app([a], _, _)).\n", Basis.DIRECTIVE, "+--"),
        ("%! app(-A, ++B, ++C) is semidet.\n" + APPEND, Basis.DOCUMENTED, "-++"),
        (APPEND, Basis.GUESSED, "++-"),
        ("final(X, [X]).\nfinal(X, [_|T]) :- final(X, T).\n", Basis.GUESSED, "-+"),
        ("below(X, Y) :- X < Y.\n", Basis.GUESSED, "++"),
    ],
)
def test_the_best_reason_chooses_the_mode(tmp_path, text, basis, modes):
    first = intents(*load(tmp_path, text))[0]
    assert (first.basis, "".join(each.mode for each in first.pattern)) == (basis, modes)


@pytest.mark.parametrize(
    ("text", "line"),
    [
        ("len([], 0).\nlen([_|T], N) :- len(T, M), N is M + 1.", "len(+List:list, -N:integer) is det."),
        ("kind(X, a) :- atom(X).\nkind(X, b) :- \\+ atom(X).", "kind(++X, -Arg2:(a|b)) is det."),
    ],
)
def test_a_line_asks_for_a_ground_argument_only_where_that_matters(tmp_path, text, line):
    program, predicate = load(tmp_path, text)
    assert pldoc_line(program, signatures(program, predicate)[0]) == line


@pytest.mark.parametrize(
    "text",
    [
        "p(X0, X60) :- " + ", ".join(f"X{n + 1} = f(X{n}, X{n})" for n in range(60)) + ".",
        "p(X, Y) :- q0(X, Y).\nq40(X, X).\n"
        + "".join(f"q{n}(X, Y) :- q{n + 1}(a(X), Z), q{n + 1}(b(Z), Y).\n" for n in range(40)),
        "p(X, X).\n" + "".join(f"p(X, f{n}(Y, [Y])) :- p([g{n}(X)], Y).\n" for n in range(30)),
    ],
    ids=["a term that doubles", "patterns that double", "ever deeper types"],
)
def test_growth_ends_in_types_that_still_hold(tmp_path, text):
    program, predicate = load(tmp_path, text)
    summary = infer(program).summary(predicate, (ATOM, FREE))
    assert summary.exit is not None and not summary.exit[1].is_empty and not summary.exit[1].is_free

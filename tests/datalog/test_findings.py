import pytest

from harness.findings import after, lint, lint_project, loud


def reported(text):
    return [(found.rule, found.message) for found in loud(lint(text, suffix=".dl"))]


def fixed(text):
    [found] = loud(lint(text, suffix=".dl"))
    return after(text, found.fixes[0])


@pytest.mark.parametrize(
    ("text", "rule", "message"),
    [
        ("p(X).", "unsafe-variable", "the constant is written 'X'"),
        ("Par(ann)", "unsafe-variable", "the constant is written 'ann'"),
        ("q(1). p(X) :- q(Y), Y = X + 1.", "unsafe-variable", "cannot be run backwards"),
        ("q(1). p(X, Z) :- q(X), Z = W, W = Z.", "unsafe-variable", "unbound too"),
        ("q(1). r(1). p :- not q(X), not r(X).", "unsafe-variable", "do not share a value"),
        (
            "m(a, b). m(b, a). w(X) :- m(X, Y), not w(Y).",
            "unstratified-negation",
            "w(a) is undefined, and there are two",
        ),
        ("p :- not p.", "unstratified-negation", "no stable model"),
        ("p :- q. q :- not r. r :- p.", "unstratified-negation", "q/0 → not r/0 → p/0 → q/0"),
        ("s(N) :- aggregate_all(count, s(_), N).", "unstratified-aggregate", "count of s/1"),
        ("n(z). n(s(X)) :- n(X).", "infinite-model", "ever new terms"),
        ("e(a, b). e(b, a). d(a, 0). d(Y, N + 1) :- d(X, N), e(X, Y).", "infinite-model", "its facts form a cycle"),
        ("q(1). p(X) :- q(X), write(X).", "not-datalog", "side effect"),
        ("q(1). p(N) :- count(q(_), N).", "not-datalog", "aggregate_all"),
        ("q(1). p(N) :- N = count : { q(_) }.", "not-datalog", "aggregate_all"),
        ("q(1). p(min(X)) :- q(X).", "not-datalog", "only builds a term"),
        ("q(1, 2). q(2, 3).\n?- q(X).", "arity-mismatch", "1 argument here and 2 elsewhere"),
        ("parent(a, b). p(X) :- parnet(X, _).", "undefined-predicate", "did you mean parent?"),
        ("hasChild(a).\n?- has_child(X).", "undefined-predicate", "did you mean hasChild?"),
    ],
)
def test_one_mistake_is_one_finding(text, rule, message):
    [found] = reported(text)
    assert found[0] == rule and message in found[1]


@pytest.mark.parametrize(
    "text",
    [
        "q(1). p(Z) :- Z = Y + 1, Y = X, q(X).",
        "q(1). r(1, 2). p(X) :- not r(X, Y), q(X).",
        "% plint: semantics=stable\np :- not q. q :- not p.",
        "e(a, b). e(b, c). d(a, 0). d(Y, N + 1) :- d(X, N), e(X, Y).",
        "n(10). n(N - 1) :- n(N), N > 0.",
        "n(X) :- given(X). n(-X) :- n(X). n(1 - X) :- n(X), given(X).",
        "n(X) :- given(X). n(1 - X) :- n(X).",
        "n(X + 1) :- n(X), given(_).",
        "male(a). p(X) :- female(X).",
        "likes(a, b). p(X) :- lives(X, _).",
        "edge2(X, Z) :- edge(X, Y), edge(Y, Z).",
        "reach(X, Y) :- call(X, Y).",
        "count(a, 1). p(N) :- count(a, N).",
    ],
)
def test_near_misses_are_quiet(text):
    assert reported(text) == []


def test_a_relation_with_a_fact_file_is_no_slip(tmp_path):
    text = "% plint: facts=.\nedges(X) :- edge(X).\n"
    assert reported(text) != []
    assert lint_project(tmp_path, {"a.dl": text, "edge.facts": "a\n"}, "a.dl") == []


def test_fixes():
    assert fixed("parent(a).\np(X) :- parnet(X).\n").endswith(":- parent(X).\n")
    assert fixed("p :- not p.\n").startswith("% plint: semantics=well-founded\n")


@pytest.mark.parametrize(
    ("rule", "is_infinite"),
    [
        ("p(A + 1, B + 2) :- p(A, B), A < B.", True),
        ("p(A + 1, B + 1) :- p(A, B), A < B + 5.", True),
        ("p(2 * A, B) :- p(A, B), A > 0, A != 0.", True),
        ("p(A + 2, B + 1) :- p(A, B), A < B.", False),
        ("p(A + 1, B) :- p(A, B), A != 7.", False),
        ("p(A + 1, B) :- p(A, B), A > 3, A < 2.", False),
        ("p(N + 1, T) :- p(N, [_|T]).", False),
        ("q(N + 1, T) :- p(N, [_|T]). p(N, L) :- q(N, L).", False),
    ],
)
def test_sizes_tell_whether_a_recursion_ends(rule, is_infinite):
    found = lint(f"p(A, B) :- given(A, B).\n{rule}", suffix=".dl")
    assert ("infinite-model" in [each.rule for each in found]) == is_infinite

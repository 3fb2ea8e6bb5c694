import pytest

from plint.analysis.program.inline_queries import find_queries
from plint.grammar.dialects import Dialect
from plint.grammar.document import Document
from plint.grammar.souffle.reader import SouffleReader


def queries(text, dialect=Dialect.SWI):
    parsed = (
        SouffleReader("a").read(text).files["a"] if dialect is Dialect.SOUFFLE else Document("a", dialect).read(text)
    )
    known = {("p", 1), ("p", None), ("=", 2), ("is", 2), ("go", 0), (",", 2)}
    return find_queries(parsed, lambda name, arity: (name, arity) in known)


@pytest.mark.parametrize(
    ("text", "goals"),
    [
        ("%? p(X).", ["p(X)"]),
        ("%?- p(X).", ["p(X)"]),
        ("%? p(X)", ["p(X)"]),
        ("%? go", ["go"]),
        ("%? X = 1", ["X = 1"]),
        ("%? p(X, Y)", ["p(X, Y)"]),
        ("%? p(X", ["p(X"]),
        ("%? unknown(X).", ["unknown(X)"]),
        ("a. %? p(X). % the rest is a remark", ["p(X)"]),
        ("%? p('a. b'), X = 0'., Y =.. [1.5].", ["p('a. b'), X = 0'., Y =.. [1.5]"]),
        ("%? p(X), % first\r\n%    p(Y).\r\n", ["p(X), p(Y)"]),
        ("%? p(X),\n%?   p(Y).", ["p(X), p(Y)"]),
        ("%? p(X)\n%? p(Y).", ["p(X)", "p(Y)"]),
        ("%? p(X)\n% This is prose about it.", ["p(X)"]),
        ("%? unknown(X)\n%= X = 1.", ["unknown(X)"]),
    ],
)
def test_queries(text, goals):
    assert [query.goal for query in queries(text)] == goals


@pytest.mark.parametrize(
    "text",
    [
        "%? why does this work",
        "%? what is this",
        "%? hmm, maybe",
        "%? isn't it wrong\n% I think so.",
        "%???",
        "%?",
        "%? unknown(X)",
        "% ? p(X).",
        "/* %? p(X). */",
        "a('%? p(X).').",
        "?- p(X).",
    ],
)
def test_what_is_no_query(text):
    assert queries(text) == []


def test_offsets_in_a_goal_lead_back_to_the_file():
    text = "a.\n%?  p(X),\n  %   p(Yy).\n"
    (query,) = queries(text)
    assert (query.line, text[query.end :]) == (2, "\n")
    spans = [(query.goal_start + each.start, query.goal_start + each.end) for each in query.clause.variables]
    assert [text[start:end] for start, end in spans] == ["X", "Yy"]


def test_a_pin_stands_directly_under_its_query_and_has_a_space():
    found = queries("%? p(A).\n%= A = 1 ;\n%= A = 2.\n%? p(B).\n%=====\n%? p(C).\n\n%= C = 1.\n")
    assert [query.pin and query.pin.text for query in found] == ["A = 1 ;\nA = 2.", None, None]


def test_datalog_asks_in_clauses_too():
    found = queries("p(a).\n?- p(X),\n   not q(X).\n%= X = a.\np(Y)?\n%? p(Z).\n", Dialect.DATALOG)
    assert [(query.goal, bool(query.pin)) for query in found] == [
        ("p(X), not q(X)", True),
        ("p(Y)", False),
        ("p(Z)", False),
    ]


def test_souffle_has_its_own_markers():
    (query,) = queries('.decl p(x: symbol)\n//? p(x)\n//= x = "a".\n//? is it right\n', Dialect.SOUFFLE)
    assert (query.goal, query.pin.text) == ("p(x)", 'x = "a".')

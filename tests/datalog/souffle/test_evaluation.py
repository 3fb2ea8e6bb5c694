import pickle

import pytest

from plint.datalog.evaluation.fixpoint import Database
from plint.datalog.evaluation.meter import Meter
from plint.datalog.evaluation.programs import FlatProgram
from plint.datalog.evaluation.values import EvaluationError
from plint.datalog.lowered import Refusal
from plint.datalog.souffle.checked import CheckedProgram
from plint.datalog.souffle.json_tables import read_json, write_json
from plint.datalog.souffle.lowering import lower as lower_program
from plint.datalog.souffle.program import SouffleProgram
from plint.engine.protocol import Budgets
from plint.grammar.souffle.reader import SouffleReader
from plint.project.workspace import Workspace


def lower(text, **macros):
    checked = CheckedProgram(SouffleReader("a.dl").read(text, macros=macros))
    return lower_program(SouffleProgram(Workspace([]), checked, lower_program))


def answers(text, goal, **macros):
    """Each as its values in program text. The program is pickled, as on its way to the worker."""
    lowered = lower(text, **macros)
    assert [error.message for error in lowered.errors] == []
    rules, query = pickle.loads(pickle.dumps((lowered.rules, lowered.read_query(goal))))
    program, key = FlatProgram.of(rules).asking(query)
    database = Database(program, Meter(Budgets(seconds=0, memory_bytes=0)))
    database.evaluate()
    rows = database.relation(key)
    return sorted(" ".join(c.to_source(value) for c, value in zip(query.columns, row, strict=True)) for row in rows)


@pytest.mark.parametrize(
    ("expression", "values"),
    [
        ("2147483647 + 1", ["-2147483648"]),
        ("0u - 1u", ["4294967295"]),
        ("-7 / 2", ["-3"]),
        ("-7 % 2", ["-1"]),
        ("1 / 0", []),
        ("2 ^ 10", ["1024"]),
        ("2 ^ (-1)", ["0"]),
        ("3 ^ 2147483647", ["-1431655765"]),
        ("-8 bshr 1", ["-4"]),
        ("-1 bshru 28", ["15"]),
        ("1 bshl 33", ["2"]),
        ("bnot 0", ["-1"]),
        ("(2 land 3) + (0 lor 0) + (1 lxor 1) + lnot 0", ["2"]),
        ("0.1 + 0.2", ["0.3"]),
        ("7 / 2.0", ["3.5"]),
        ("1.0 / 0", ["inf"]),
        ("1.0 * " + "9" * 350, ["inf"]),
        ("to_number(-2.9)", ["-2"]),
        ('to_number("12") + 1', ["13"]),
        ("to_string(1.5)", ['"1.500000"']),
        ("as(1.0 + 0, unsigned)", ["1065353216"]),
        ('cat("a", "b") + "\\""', ['"ab\\""']),
        ('strlen("é")', ["2"]),
        ('substr("hello", 1, 3)', ['"ell"']),
        ('substr("a", 5, 1)', ['""']),
        ('max("a", "c", "b")', ['"c"']),
        ("range(3, 0)", ["1", "2", "3"]),
        ("range(0, 1, 0.5)", ["0.0", "0.5"]),
        ("range(0, 2) * 10", ["0", "10"]),
    ],
)
def test_functors(expression, values):
    assert answers("", f"x = {expression}") == values


def test_the_word_size_is_a_macro():
    assert answers("", "x = 2147483647 + 1, y = 0.1 + 0.2", RAM_DOMAIN_SIZE="64") == ["2147483648 0.30000000000000004"]
    [error] = lower(".decl a(x: number)\na(5000000000).").errors
    assert "RAM_DOMAIN_SIZE" in error.message


SCORES = """
.decl score(who: symbol, test: number, points: number)
score("ann", 1, 5). score("ann", 2, 5). score("bob", 1, 7). score("cy", 1, 7).
.decl pupil(who: symbol)
pupil("ann"). pupil("bob"). pupil("dee").
"""


@pytest.mark.parametrize(
    ("goal", "expected"),
    [
        ("pupil(w), n = sum p : score(w, _, p)", ['"ann" 10', '"bob" 7', '"dee" 0']),
        ("pupil(w), n = max p : score(w, _, p)", ['"ann" 5', '"bob" 7']),
        ("n = max p : score(w, _, p), w = w", ['7 "bob"', '7 "cy"']),
        ("n = count : score(_, _, _)", ["4"]),
        ("n = count : { pupil(w), score(w, _, _) }", ["2"]),
        ("n = count : { pupil(w), score(w, t, p) }", ["3"]),
        ("p = 1, n = min p : score(_, _, p)", ["1 5"]),
        ("k = 2, n = sum p * k : score(_, 2, p)", ["2 10"]),
        ("n = 1 + count : { pupil(w), 0 = count : score(w, _, _) }", ["2"]),
        ("m = mean to_float(p) : score(_, _, p)", ["6.0"]),
        ('pupil(w), !(score(w, 2, _) ; w = "bob")', ['"dee"']),
        ('pupil(w), match("[[:lower:]]e+", w)', ['"dee"']),
        ('pupil(w), !contains("n", w), w < "c"', ['"bob"']),
        ('pupil(w), ord(w) < ord("cy")', ['"ann"', '"bob"']),
    ],
)
def test_aggregates_and_tests(goal, expected):
    assert answers(SCORES, goal) == expected


def test_components_inherit_and_override():
    text = """
        .comp Graph<T> {
            .decl edge(x: T, y: T)
            .decl path(x: T, y: T) overridable
            path(x, y) :- edge(x, y).
        }
        .comp Backwards<T> : Graph<T> { .override path  path(y, x) :- edge(x, y). }
        .comp Both<G> { .init inner = G  inner.edge(1, 2). }
        .comp Numbers : Backwards<number> {}
        .init a = Graph<symbol>
        .init b = Both<Numbers>
        a.edge("x", "y").
    """
    assert answers(text, "a.path(x, y), b.inner.path(u, v)") == ['"x" "y" 2 1']


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (".decl r(x: number, y: number) eqrel\nr(1, 2).", ["1 1", "1 2", "2 1", "2 2"]),
        (".decl r(x: number, y: number)\nr(1, 2). r(1, 3). r(2, 9).\nr(x, a) <= r(x, b) :- b < a.", ["1 2", "2 9"]),
        (".decl r(x: number, y: number) choice-domain x\nr(1, 2).\nr(x, y + 1) :- r(x, y).", ["1 2"]),
        (".decl r(x: number, y: number)\n.limitsize r(n=2)\nr(0, 0).\nr(0, y + 1) :- r(0, y).", ["0 0", "0 1"]),
        (
            ".decl next(x: number, y: number) inline\nnext(x, x + 1) :- x < 2.\nnext(x, 0) :- x = 2.\n"
            ".decl r(x: number, y: number)\nr(x, y) :- x = range(0, 4), next(x, y), !next(x, 2).",
            ["0 1", "2 0"],
        ),
    ],
)
def test_qualifiers(text, expected):
    assert answers(text, "r(x, y)") == expected


DATA = """
.type List = [head: float, tail: List]
.type Shape = Dot {} | Label {text: symbol, at: List}
.decl shape(x: Shape)
.decl list(x: List, name: symbol)
shape($Dot()). shape($Label("a", [1.5, [2, nil]])).
"""


def test_records_and_branches_are_built_and_taken_apart():
    assert answers(DATA, "shape(s)") == ["$Dot()", '$Label("a", [1.5, [2.0, nil]])']
    assert answers(DATA, "shape($Label(_, [_, [x, rest]]))") == ["2.0 nil"]


@pytest.mark.parametrize("field", ["$Dot", "$Label(a b, [1.5, [2, nil]])", "$Label(, nil)"])
def test_fields_read_back(field):
    [column] = lower(DATA).rules.declarations["shape", 1].columns
    assert column.to_field(column.parse(field)) == field


@pytest.mark.parametrize("field", ["", "$Line", "$Label(a)", "$Label(a, [x, nil])", "$Label(a, [1, nil)", "$Dot x"])
def test_wrong_fields(field):
    [column] = lower(DATA).rules.declarations["shape", 1].columns
    with pytest.raises(ValueError, match="a value of type Shape"):
        column.parse(field)


def test_a_long_list_in_a_field():
    column, _ = lower(DATA).rules.declarations["list", 2].columns
    field = "[1, " * 20_000 + "nil" + "]" * 20_000
    assert column.to_field(column.parse(field)) == field


def test_json():
    columns = CheckedProgram(SouffleReader("a.dl").read(DATA)).schema.relations["list"].columns
    rows = read_json(columns, 32, '[{"name": "a\\"", "x": [1.5, {"head": 2, "tail": null}]}]')
    assert write_json(columns, 32, False, rows) == '[[[1.5, [2, null]], "a\\""]]\n'
    assert read_json(columns, 32, write_json(columns, 32, True, rows)) == rows
    with pytest.raises(ValueError, match="in tuple 2, name needs a value of type symbol"):
        read_json(columns, 32, '[[null, "a"], [null, 1]]')


def test_a_functor_in_cpp_is_named():
    with pytest.raises(EvaluationError, match="@f cannot be evaluated"):
        answers(".functor f(x: number): number", "x = @f(1)")


@pytest.mark.parametrize(
    ("goal", "reason"),
    [("pupl(x)", "did you mean pupil"), ("pupil(1)", "of type symbol"), ("pupil(x", "never closed"), ("", "empty")],
)
def test_wrong_queries(goal, reason):
    with pytest.raises(Refusal, match=reason):
        lower(SCORES).read_query(goal)


def test_an_edit_checks_only_what_it_touches():
    reader = SouffleReader("edited.dl")
    text = ".decl a, b(x: number)\na(x) :- b(x).\n"
    first = CheckedProgram(reader.read(text))
    assert CheckedProgram(reader.read(text + "b(x) :- a(x)."), first).rules[0] is first.rules[0]
    retyped = CheckedProgram(reader.read(text.replace("a, b(x: number)", "a(x: symbol) .decl b(x: number)")), first)
    assert len(retyped.findings("type-mismatch")) == 1

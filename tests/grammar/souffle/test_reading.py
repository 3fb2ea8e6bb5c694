import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from plint.grammar.souffle import statements as form
from plint.grammar.souffle.reader import SouffleReader, read_statements
from plint.grammar.syntax import Compound, subterms, to_term


def kinds(text):
    return [type(statement).__name__ for statement in read_statements(text)]


def argument(expression):
    [fact] = read_statements(f"a({expression}).")
    return to_term(fact.heads[0].args[0])


@pytest.mark.parametrize(
    ("expression", "term"),
    [
        ("1 + 2 * 3 - 4", ["-", ["+", 1, ["*", 2, 3]], 4]),
        ("-2 ^ 3 ^ 4", ["-", ["^", 2, ["^", 3, 4]]]),
        ("1 bor 2 band 3 bshl 4", ["bor", 1, ["band", 2, ["bshl", 3, 4]]]),
        ("0x1f", 31),
        ("0b101", 5),
        ("007", 7),
        ("-1.5", -1.5),
        ("3u", ["0u", 3]),
        ("1.2.3.4", 0x01020304),
        ("[1, nil]", ["[]", 1, "nil"]),
        ("$c.Leaf()", ["$c.Leaf"]),
        ("min(1, 2)", ["min", 1, 2]),
        ("min (1) : { true }", ["min:", 1, "true"]),
        ("as(1, c.T)", ["as", 1, "c.T"]),
    ],
)
def test_expressions(expression, term):
    assert argument(expression) == term


def test_escapes():
    assert argument(r'"a\"\t\\\."').text == 'a"\t\\\\.'


def test_statements_need_no_lines_or_spaces():
    text = ".decl a(x:number) a(1).a(2).b(x):-x=y.c.inputs(1)."
    assert kinds(text) == ["RelationDeclaration", "Rule", "Rule", "Rule", "Rule"]


def test_a_plan_belongs_to_the_rule_above():
    [rule] = read_statements("a(x) :- a(x), b(x).\n// why\n.plan 0: (2, 1), 1: (1, 2)")
    assert [(plan.version, plan.order) for plan in rule.plans] == [(0, (2, 1)), (1, (1, 2))]


def test_components_nest():
    [outer, _] = read_statements(".comp A<T> : B<T> { .comp C { a(n) :- n = count : { b(_) }. } .type X = Y {} } a(1).")
    assert [type(part) for part in outer.body] == [form.Component, form.TypeDeclaration]
    assert len(outer.body[0].body) == 1


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_positions_count_code_points(newline):
    text = '#define N 1\n// é\nnamed("🙂é", Who) :-\n\tperson(Who, N).'.replace("\n", newline)
    parsed = SouffleReader("a.dl").read(text).files["a.dl"]
    [clause] = parsed.clauses
    assert [clause.source(variable) for variable in clause.variables] == ["Who", "Who"]
    assert parsed.lines.position(parsed.starts[0] + clause.variables[1].start) == (3, 8)
    assert [comment.text for comment in parsed.comments] == ["// é"]


def test_an_edit_keeps_the_other_clauses():
    reader = SouffleReader("a.dl")
    before = reader.read("a(1).\na(1).\nb(x) :- a(x).").files["a.dl"].clauses
    after = reader.read("c(1).\na(1).\na(1).\nb(y) :- a(y).").files["a.dl"].clauses
    assert after[1:3] == before[:2]
    assert before[0] is not before[1]
    assert before[2] not in after


BROKEN = [
    ("a(x) :- b(x) c(x).", "a comma is missing before c", "a(x) :- b(x), c(x)."),
    ("a(x) :- b(x)\n  c(x).", "a comma is missing before c", "a(x) :- b(x),\n  c(x)."),
    ("a(1)", "does not end with a period", "a(1)."),
    ("a(x) :- b(x),.", "nothing follows this ,", "a(x) :- b(x)."),
    ("a(x) :- b(x.", "this ( is never closed", "a(x) :- b(x)."),
    ("a(x) :- b(x)).", "this ) closes nothing", "a(x) :- b(x)."),
    ("a(x) :- not b(x).", "writes not as !", "a(x) :- ! b(x)."),
    ("a(x) :- \\+ b(x).", "writes \\+ as !", "a(x) :- ! b(x)."),
    ("a(x) :- b(x), x == 1.", "writes == as =", "a(x) :- b(x), x = 1."),
    ("a(x) :- b(x), x =< 1.", "writes =< as <=", "a(x) :- b(x), x <= 1."),
    ("a(x) :- b(x), x <> 1.", "writes <> as !=", "a(x) :- b(x), x != 1."),
    ("a('x').", "double quotes", 'a("x").'),
    ("a(“x”).", "double quotes", 'a("x").'),
    ("% remark", "starts with //", "// remark"),
    ("done :- a(1).", "needs parentheses", "done() :- a(1)."),
    ("a(1) :- .", "no body", "a(1)."),
    ("a(strln(x)) :- b(x).", "did you mean strlen", "a(strlen(x)) :- b(x)."),
    (".dcl a(x: number)", "did you mean .decl", ".decl a(x: number)"),
    ("a(x: number)", "starts with .decl", ".decl a(x: number)"),
    (".decl a(x: number", "this ( is never closed", ".decl a(x: number)"),
    (".decl a(x)", "the column x needs a type", None),
    (".decl count(x: number)", "reserved word", None),
    ("a(sum) :- b(sum).", "reserved word", None),
    ('a("x).', "quote is not closed", None),
    (".type T = [x: number", "this [ is never closed", ".type T = [x: number]"),
    (".init g Graph", "the form is .init name = Component", None),
    ("a(n) :- n = count : { b(_) ; c(_) }.", "cannot hold a disjunction", None),
    ("}", "closes nothing", None),
    ("a(" + "[" * 5000 + "]" * 5000 + ").", "nested more than", None),
    ("a(" + "9" * 5000 + ").", "digits", None),
]


@pytest.mark.parametrize(("broken", "cause", "repaired"), BROKEN, ids=[case[0][:30] for case in BROKEN])
def test_a_broken_statement_costs_itself_alone(broken, cause, repaired):
    first, middle, last = read_statements(f"first(1).\n{broken}\nlast(x) :- first(x).")
    assert (type(first), type(middle), type(last)) == (form.Rule, form.Broken, form.Rule)
    problem, text = middle.clause.problem, middle.clause.text
    assert cause in problem.message
    repair = problem.repair
    assert (repair and text[: repair.start] + repair.text + text[repair.end :]) == repaired


@pytest.mark.parametrize(
    ("text", "cause"), [(".comp A {\na(1).", "never closed with }"), ("a(1).\n/* b(1).", "never closed with */")]
)
def test_what_is_left_open(text, cause):
    assert cause in read_statements(text)[-1].clause.problem.message


def test_a_long_body_is_no_deep_one():
    [rule] = read_statements("a(x) :- " + ", ".join(["b(x)"] * 5000) + ".")
    assert len(list(form.atoms(rule.body))) == 5000


WORDS = 'a x _ 1 . , ; : :- ( ) [ ] { } = < ! $ @ @[ " // /* */ é # \\ count min .decl .type .comp .init .plan F N a(x)'
LINES = ["\n#define F(x) x##x #x\n", "\n#define N a(\n", "\n#if ", "\n#else\n", "\n#endif\n"]
PIECES = [*WORDS.split(), *LINES, *"\n \r\0"]


@settings(max_examples=400, derandomize=True, deadline=None)
@given(st.lists(st.sampled_from(PIECES), max_size=25).map("".join))
def test_any_text_reads_with_places_inside_it(text):
    unit = SouffleReader("a.dl").read(text)
    parsed = unit.files["a.dl"]
    for start, clause in zip(parsed.starts, parsed.clauses, strict=True):
        assert text[start : start + len(clause.text)] == clause.text
        assert (clause.term is None) != (clause.problem is None)
        for part in subterms(clause.term) if clause.term else [clause.problem]:
            assert 0 <= part.start <= part.end <= len(clause.text)
            assert type(part) is not Compound or part.name_end <= len(clause.text)

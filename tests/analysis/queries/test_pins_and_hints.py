import pytest

from plint.analysis.program.inline_queries import find_queries
from plint.analysis.queries.hints import hint_label, hint_tooltip
from plint.analysis.queries.pins import compare, pin_edit
from plint.engine.protocol import Answer, Outcome, QueryResult
from plint.grammar.dialects import Dialect
from plint.grammar.document import Document


def result(*answers, outcome=Outcome.COMPLETE, **fields):
    """An answer is a dictionary of bindings, with its conditions under "if"."""
    converted = [
        Answer(tuple(item for item in each.items() if item[0] != "if"), each.get("if", ())) for each in answers
    ]
    return QueryResult("p(X, Y)", tuple(converted), outcome, **fields)


def pinned(pin):
    parsed = Document("a", Dialect.SWI).read("%? p(X, Y).\n" + "".join(f"%= {line}\n" for line in pin.splitlines()))
    return parsed, find_queries(parsed)[0]


A, B, C = {"X": "a"}, {"X": "b"}, {"X": "c"}
TYPE_ERROR = {"outcome": Outcome.ERROR, "error": "error(type_error(evaluable,a/0),context(is/2,_))", "detail": "no sum"}
RESULTS = [
    (result(A, B), "X = a ; X = b."),
    (result({}), "true."),
    (result(), "false."),
    (result(A, outcome=Outcome.MORE), "X = a ; ..."),
    (result({"X": "#"}), "X = # ."),
    (result({"if": ("undefined",)}), "undefined."),
    (result({"X": "f(_A)", "if": ("dif(_A, a)",)}), "X = f(_A), dif(_A, a).  (conditional)"),
    (result(A, outcome=Outcome.LOOP, detail="p(X) calls itself"), "X = a ; loops: p(X) calls itself"),
    (result(**TYPE_ERROR), "error: no sum"),
    (result(outcome=Outcome.ERROR, error="oops", detail="uncaught oops"), "error: uncaught oops"),
]


class TestHints:
    @pytest.mark.parametrize(
        ("answered", "label"),
        [
            *RESULTS,
            (result(outcome=Outcome.LIMIT, detail="out of steps"), "stopped: out of steps"),
            (result(outcome=Outcome.UNSUPPORTED, error="open/3"), "unsupported: open/3"),
            (result({}, output="a\nb\x1b\n"), "true.  prints: a⏎b␛"),
            (result(caveats=("line 3 is broken",)), "false.  caveat: line 3 is broken"),
        ],
    )
    def test_each_ending_has_its_words(self, answered, label):
        assert hint_label(answered) == label

    def test_cutting_keeps_the_ending_and_counts_what_is_left_out(self):
        many = [{"X": str(number)} for number in range(100)]
        assert hint_label(result(*many), 40) == "X = 0 ; X = 1 ; X = 2 ; … (97 more)."
        assert hint_label(result(*many, outcome=Outcome.LOOP), 40).endswith("more) ; loops")

    def test_a_long_term_is_cut_and_the_tooltip_has_it_whole(self):
        long = result({"X": str(list(range(100))), "Y": "b", "if": ("undefined",)})
        assert hint_label(long, 60) == "X = [0, 1, 2, 3,…, Y = b, undefined."
        assert str(list(range(100))) in hint_tooltip(long)

    def test_text_cannot_leave_its_code_block(self):
        assert "````text\n```\n[a](b)\n````" in hint_tooltip(result({}, output="```\n[a](b)"))


class TestPins:
    @pytest.mark.parametrize(
        ("pin", "answered"),
        [
            ("X = a ; X = b", result(A, B)),
            ("X = a ;\nX = b.", result(A, B)),
            ("X = a.\nX = b.", result(A, B)),
            ("X = a\nX = b", result(A, B)),
            ("X=a ; false.", result(A)),
            ("X = 'a'.", result(A)),
            ("X = [a,\n b].", result({"X": "[a, b]"})),
            ("X = (a ; b), Y = ';'.", result({"X": "(a;b)", "Y": "(;)"})),
            ("Y = 2, X = 1.", result({"X": "1", "Y": "2"})),
            ("X = f(_Tail, _Tail, _).", result({"X": "f(_A, _A, _B)"})),
            ("X = f(Tail, Tail).", result({"X": "f(_A, _A)"})),
            ("Y = X.", result({"X": "Y"})),
            ("X = Y, Y = 1.", result({"X": "1", "Y": "1"})),
            ("X = _G123.", result({})),
            ("X = f(X).", result({"X": "f(X)"})),
            ("dif(Y, b), dif(X, a).", result({"if": ("dif(X, a)", "dif(Y, b)")})),
            ("X = a ; ...", result(A, B)),
            ("X = a ; ... .", result(A, outcome=Outcome.LIMIT)),
            ("X = b ; X = a.", result(A, B, ordered=False)),
            ("X = c ; ...", result(A, B, C, ordered=False)),
            ("error(type_error(evaluable, a/0)).", result(**TYPE_ERROR)),
            ("error(type_error(evaluable, a/0), _).", result(**TYPE_ERROR)),
            ("X = a.", result(outcome=Outcome.UNSUPPORTED)),
        ],
    )
    def test_agreement(self, pin, answered):
        assert compare(*pinned(pin), answered) is None

    @pytest.mark.parametrize(
        ("pin", "answered", "words"),
        [
            ("X = a.", result(B), "gives X = b, but X = a is pinned"),
            ("X = a.", result(A, B), "also gives X = b, which is not pinned"),
            ("X = a.", result(A, A), "also gives X = a"),
            ("X = a ; X = b.", result(A), "does not give the pinned X = b"),
            ("X = b ; X = a.", result(A, B), "in another order"),
            ("X = a.", result(), "gives false, but X = a is pinned"),
            ("false.", result({}), "gives true, but false is pinned"),
            ("X = 1.", result({"X": "1.0"}), "gives X = 1.0"),
            ('X = "a".', result(A), "gives X = a"),
            ("X = f(_, _).", result({"X": "f(_A, _A)"}), "gives X = f(_A, _A)"),
            ("X = f(Y).", result({"X": "f(_A)"}), "gives X = f(_A)"),
            ("true.", result({"X": "Y"}), "gives X = Y"),
            ("true.", result({"if": ("undefined",)}), "gives undefined"),
            ("X = a.", result(A, outcome=Outcome.LOOP), "also gives loops"),
            ("X = b ; ...", result(A, B), "gives X = a"),
            ("loops.", result(outcome=Outcome.LIMIT, detail="out of steps"), "was stopped before"),
            ("error(instantiation_error).", result(**TYPE_ERROR), "gives error(type_error(evaluable,a/0))"),
            ("X = (a.", result(A), "is pinned"),
        ],
    )
    def test_disagreement(self, pin, answered, words):
        assert words in compare(*pinned(pin), answered).summary

    def test_the_difference_marks_each_answer(self):
        assert compare(*pinned("X = a ; X = b."), result(A, C)).difference == ("  X = a", "- X = b", "+ X = c")

    @pytest.mark.parametrize("answered", [*(row[0] for row in RESULTS), result(*[{"X": "'a. b ; c'"}] * 9)])
    @pytest.mark.parametrize("text", ["  %? p(X, Y).", "%? p(X, Y).\r\n%= stale ;\r\n%= staler.\r\nq.\r\n"])
    def test_a_written_pin_agrees_with_its_result(self, answered, text):
        parsed = Document("a", Dialect.SWI).read(text)
        start, end, pin = pin_edit(parsed, find_queries(parsed)[0], answered)
        after = Document("a", Dialect.SWI).read(text[:start] + pin + text[end:])
        (query,) = find_queries(after)
        assert query.pin and compare(after, query, answered) is None
        assert after.text.count("\r") == after.text.count("\n") * ("\r" in text)

    def test_a_run_that_was_cut_short_is_not_pinned(self):
        assert pin_edit(*pinned(""), result(A, outcome=Outcome.LIMIT)) is None

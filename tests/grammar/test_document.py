"""Reading again after an edit gives what a fresh read gives, and re-reads only what changed."""

from hypothesis import given, settings
from hypothesis import strategies as st

from fuzz.targets import picture, scanner
from plint.grammar.dialects import Dialect
from plint.grammar.document import Document
from plint.grammar.lines import LineIndex

FRAGMENTS = [
    *["p(X) :- q(X, 'a b'), \\+ r.\n", "f([1,2|T]).\n", ":- op(700, xfx, to).\n", "a to b.\n", 's --> "x", {y}.\n'],
    *[":- set_prolog_flag(double_quotes, codes).\n", "% note\n", "/* c */", "{|q||t|}", "_{a:1}", "Anc(x) ← P(x)"],
    *["(", ")", "[", "]", "{", "}", "'", '"', "`", ".", ". ", ",", "|", "/*", "*/", "%", "//", "# ", "\\", "0'", "?"],
    *["\n", "\r\n", "\r", " ", "\f", "\u2028", "😀", "𝒳", "é", "\0", "a", "X", "1", "1.", "e", "_", ":-", "{|", "|}"],
]
texts = st.lists(st.sampled_from(FRAGMENTS), max_size=25).map("".join)
edits = st.tuples(st.integers(0, 400), st.integers(0, 8), st.lists(st.sampled_from(FRAGMENTS), max_size=2).map("".join))


@settings(max_examples=500)
@given(texts, st.lists(edits, min_size=1, max_size=10), st.sampled_from([Dialect.SWI, Dialect.DATALOG, Dialect.ISO]))
def test_any_series_of_edits_ends_as_a_fresh_read(text, series, dialect):
    document = Document("t", dialect)
    document.read(text)
    for position, removed, inserted in series:
        position %= len(text) + 1
        text = text[:position] + inserted + text[position + removed :]
        parsed = document.read(text)
        assert picture(parsed) == picture(Document("t", dialect).read(text))
        for start, clause in zip(parsed.starts, parsed.clauses, strict=True):
            assert text.startswith(clause.text, start)
            assert clause.term or 0 <= clause.problem.start <= clause.problem.end <= len(clause.text)


@settings(max_examples=300)
@given(texts)
def test_the_scanner_alone_finds_what_the_tree_holds(text):
    scanner(text)


def test_unchanged_clauses_are_the_same_objects():
    document = Document("t", Dialect.SWI)
    old = document.read("a.\na.\nb(1).\nc.\n").clauses
    new = document.read("% new\na.\na.\nb(2).\nc.\n").clauses
    assert [before is after for before, after in zip(old, new, strict=True)] == [True, True, False, True]
    assert new[0] is not new[1]


def test_a_changed_operator_rereads_the_clauses_after_it():
    document = Document("t", Dialect.SWI)
    old = document.read("x.\n:- op(700, xfx, to).\na to b.").clauses
    new = document.read("x.\n:- op(700, xfx, too).\na to b.").clauses
    assert new[0] is old[0]
    assert old[2].term and not new[2].term


def test_lines_end_at_lf_crlf_and_cr_only():
    lines = LineIndex("a\fb\u2028c\r\nd\re\nf")
    assert [lines.line(number) for number in range(len(lines))] == ["a\fb\u2028c", "d", "e", "f"]
    assert (lines.position(9), lines.offset(2, 0), lines.offset(0, 99), lines.newline) == ((2, 0), 9, 5, "\r\n")

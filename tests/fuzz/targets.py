"""What must hold for any text. Each target raises if it does not."""

import zlib

from plint.grammar.decoding import NotText, decode
from plint.grammar.detection import declared_dialect, default_dialect, foreign_language
from plint.grammar.diagnosis.misreadings import misreading
from plint.grammar.dialects import Dialect
from plint.grammar.document import Document
from plint.grammar.formatter import Style, format_text
from plint.grammar.reader import ReadSettings, read_term
from plint.grammar.souffle.reader import SouffleReader
from plint.grammar.syntax import subterms, to_term
from plint.grammar.syntax_problems import syntax_problems
from plint.grammar.tokens import stretch_spans, tokenize
from plint.grammar.tree import EditedTree

DIALECTS = [Dialect.SWI, Dialect.SWI, Dialect.DATALOG, Dialect.GNU]


def choice(text, options):
    """Depends on the text alone, so that a saved input fails again."""
    return options[zlib.crc32(text.encode("utf-8", "surrogatepass")) % len(options)]


def earlier_version(text):
    """The text without a piece of it, or with that piece twice."""
    start = choice(text, range(len(text) + 1))
    end = start + choice(text + "end", [1, 1, 2, 5, 30])
    return choice(text + "way", [text[:start] + text[end:], text[:end] + text[start:]])


def picture(parsed):
    """All that a reading holds, in a form that compares by value."""

    def nodes(clause):
        return clause.term and [
            (type(node), node.start, node.end, getattr(node, "name", None), getattr(node, "quoting", None))
            for node in subterms(clause.term)
        ]

    clauses = [(clause.text, clause.problem, clause.comments, nodes(clause)) for clause in parsed.clauses]
    return clauses, parsed.starts, parsed.comments, sorted(parsed.operators)


def check_positions(parsed):
    text = parsed.text
    for start, clause in zip(parsed.starts, parsed.clauses, strict=True):
        assert text.startswith(clause.text, start)
        assert (clause.term is None) != (clause.problem is None)
        if clause.term:
            assert all(0 <= node.start <= node.end <= len(clause.text) for node in subterms(clause.term))
            to_term(clause.term)
    assert all(text[comment.start : comment.end] == comment.text for comment in parsed.comments)
    misread = [(clause, problem) for clause in parsed.clauses if (problem := misreading(clause))]
    for clause, problem in [*syntax_problems(parsed), *misread]:
        room = len(text) - parsed.offsets[clause]
        assert 0 <= problem.start <= problem.end <= room
        assert problem.repair is None or 0 <= problem.repair.start <= problem.repair.end <= room
        assert problem.message and "\n" not in problem.message


def scanner(text):
    """The scanner finds the same tokens alone as under an incremental parse, and skips nothing but layout."""
    tree = EditedTree()
    tree.parse(earlier_version(text))
    root = tree.parse(text).root_node
    assert not root.has_error
    assert tree.spans(text) == stretch_spans(text)
    leaves, pending = [], root.children[::-1]
    while pending:
        node = pending.pop()
        pending += node.children[::-1]
        if not node.children:
            leaves.append((node.start_byte // 2, node.end_byte // 2))
    tokens = tokenize(text)
    assert leaves == [(token.start, token.end) for token in tokens]
    assert "".join("".join(token.text for token in tokens).split()) == "".join(text.split())


def reader(text):
    dialect = choice(text, DIALECTS)
    parsed = Document("t", dialect).read(text)
    check_positions(parsed)
    edited = Document("t", dialect)
    edited.read(earlier_version(text))
    assert picture(edited.read(text)) == picture(parsed)
    query = read_term(text[:200], ReadSettings.of(dialect))
    assert (query.term is None) != (query.problem is None)


def formatter(text):
    """A refusal harms no file, but it is a fault of the layout all the same."""
    dialect, style = choice(text, DIALECTS), Style(line_width=choice(text + "width", [80, 80, 40]))
    formatted = format_text(Document("t", dialect).read(text), style)
    assert format_text(Document("t", dialect).read(formatted), style) == formatted


def souffle(text):
    """The preprocessor and the reader. Whatever is included is the text's own second half."""

    def open_include(including, name):
        return None if "missing" in name else ("included.dl", text[len(text) // 2 :])

    unit = SouffleReader("t.dl").read(text, open_include)
    edited = SouffleReader("t.dl")
    edited.read(earlier_version(text), open_include)
    again = edited.read(text, open_include)
    for path, parsed in unit.files.items():
        check_positions(parsed)
        assert picture(again.files[path]) == picture(parsed)


def souffle_formatter(text):
    formatted = format_text(SouffleReader("t.dl").read(text).files["t.dl"])
    assert format_text(SouffleReader("t.dl").read(formatted).files["t.dl"]) == formatted


def decoding(text):
    """Bytes come back as they were, whatever the encoding is taken to be."""
    data = text.encode(choice(text, ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "latin-1", "utf-32"]), "replace")
    data = data[: len(data) - choice(text + "cut", [0, 0, 1])]
    try:
        decoded = decode(data)
    except NotText:
        return
    assert decoded.encode(decoded.text) == data
    for suffix in (".pl", ".pro", ".plt", ".p", ".dl"):
        language = foreign_language("t" + suffix, decoded.text)
        assert language is None or language.description
    assert declared_dialect(decoded.text) or default_dialect("t.dl", decoded.text)


PROLOG_TARGETS = {target.__name__: target for target in (scanner, reader, formatter, decoding)}
SOUFFLE_TARGETS = {target.__name__: target for target in (souffle, souffle_formatter)}

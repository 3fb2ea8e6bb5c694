"""What must hold for any fact file, pattern, pin or comment. Each target raises if it does not."""

import contextlib
import functools
import os

from fuzz.targets import choice
from plint.analysis.program.format_strings import directives
from plint.analysis.program.inline_queries import find_queries, query_settings
from plint.analysis.program.pldoc import documented_modes
from plint.analysis.queries.pins import expectation
from plint.analysis.queries.variants import answer_form
from plint.analysis.suppressions import Suppressions
from plint.datalog.evaluation.notation import textbook_column
from plint.datalog.evaluation.tables import Layout
from plint.datalog.facts.delimited import decode_facts, read_souffle_table
from plint.datalog.facts.files import read_table
from plint.datalog.lowered import Refusal
from plint.datalog.souffle.checked import CheckedProgram
from plint.datalog.souffle.fields import column
from plint.datalog.souffle.json_tables import read_json, write_json
from plint.grammar.dialects import Dialect
from plint.grammar.document import Document
from plint.grammar.souffle.reader import SouffleReader
from plint.project.configuration import ConfigurationError
from plint.project.configuration.reading import read_configuration
from plint.project.path_patterns import Patterns

DECLARATIONS = """
.type List = [head: number, tail: List]
.type Shape = Dot {} | Box {name: symbol, side: float, inner: Shape}
.decl names(x: symbol, y: symbol)
.decl sizes(x: symbol, n: number, u: unsigned, f: float)
.decl lists(x: List, y: symbol)
.decl shapes(x: Shape)
"""
FACTS = [
    "a\tb\nc d\te\n",
    "x\t-1\t0x1F\t1.5e3\ny\t2\t0b11\tinf\n",
    'from,to\n"a,""b",c\nint[a,b],d\n',
    "[1, [2, nil]]\tx\nnil\ty\n",
    '$Box("a", 1.5, $Dot)\n$Box(b, 2, $Box(c, 3, $Dot()))\n',
    '[["a", "b"], {"x": "c", "y": "d"}]',
    '[[[1, {"head": 2, "tail": null}], "x"]]',
    '[["x", 1, 2, 3.5]]',
]
PATTERNS = ["*\n!*/\n!*.pl\n", "d/**\n!d/k.pl\n/a/**/b?\n", "[[:alpha:]a-c\\]]*.p[!l]\n\\#x\\ \n"]
SETTINGS = [
    'dialect = "swi"\nexclude = ["d/", "*.pl"]\nknown-predicates = ["a/1", "b//2", "c/*"]\nlibrary-paths = ["x"]\n',
    '[dialects]\n"*.r" = "gnu"\n[macros]\nA = 1\n[budgets]\nsteps = 10\nseconds = 1.5\n[format]\nindent = 2\n',
]
COMMENTS = [
    "p(1).\n%? p(X),\n%   q(Y).\n%= X = 1, Y = [a|_] ;\n%= X = 'a;b' ; ...\n%?- p(2)\n%= error(foo).\n%< input\n",
    "%! p(+List:list(atom), -N:integer) is det.\n%! q(?X)// is nondet.\n%\n% Text.\np(A, B). % plint: ignore[a, b]\n",
    '/** r(++X, --Y) is semidet\n*/\n% plint: ignore-file\n:- style_check(-singleton).\nr :- format("~w~`-t~*c~2f~n").',
]


@functools.cache
def relations():
    return list(CheckedProgram(SouffleReader("t.dl").read(DECLARATIONS)).schema.relations.values())


def souffle_facts(text):
    """A file is refused in words, or gives tuples of the right width. The quick way agrees with the careful one."""
    relation, bits = choice(text, relations()), choice(text + "bits", [32, 64])
    columns = [column(each.name, each.type.kind, each.type, bits) for each in relation.columns]
    delimiter, quoted = choice(text + "layout", [("\t", False), ("\t", False), (",", False), (",", True), (", ", True)])
    layout = Layout(delimiter, choice(text + "headers", [False, False, True]), quoted)
    careful = Layout(delimiter, layout.headers, quoted, tuple(range(len(columns))))
    data = text.encode(choice(text + "code", ["utf-8", "utf-8", "utf-16", "latin-1"]), "replace")
    results = []
    for each in (layout, careful):
        try:
            results.append(read_souffle_table(decode_facts(data, "t"), "t", columns, each).rows)
        except Refusal as refusal:
            results.append(str(refusal))
    assert results[0] == results[1]
    assert isinstance(results[0], str) or all(len(row) == len(columns) for row in results[0])


def json_facts(text):
    columns = choice(text, relations()).columns
    try:
        rows = read_json(columns, 32, text)
    except ValueError:
        return
    write_json(columns, 32, choice(text + "objects", [False, True]), rows)


def textbook_facts(text):
    columns = [textbook_column(str(number)) for number in range(choice(text, [1, 2, 2, 4]))]
    delimiter, quoted = choice(text + "layout", [("\t", False), ("\t", True), (",", True), (";", True)])
    layout = Layout(delimiter, choice(text + "headers", [None, False, True]), quoted)
    with contextlib.suppress(Refusal):
        rows = read_table(text.replace("\r", "\n"), "t", columns, layout).rows
        assert all(len(row) == len(columns) for row in rows)


def path_patterns(text):
    """A last line `*` ignores everything, and `!*` nothing, whatever stands before."""
    lines = text.split("\n")
    for path in ("d/k.pl", "a/" * 20 + "a" * 100, "é/[x]"):
        Patterns(lines).cover(path)
        assert Patterns([*lines, "*"]).cover(path) and not Patterns([*lines, "!*"]).cover(path)


def configuration(text):
    with contextlib.suppress(ConfigurationError):
        settings = read_configuration(os.path.abspath("plint.toml"), text.encode("utf-8", "replace"), ["a"])
        settings.excludes(os.path.abspath("d/k.pl"))


def comments(text):
    """Inline queries and their pins, PlDoc, suppressions and format strings."""
    parsed = Document("t", choice(text, [Dialect.SWI, Dialect.SWI, Dialect.DATALOG])).read(text)
    for query in find_queries(parsed, lambda name, arity: True):
        assert 0 <= query.start <= query.end <= len(text)
        for answer in expectation(query.pin).answers if query.pin else ():
            answer_form(answer, query.goal, query_settings(parsed))
    documented_modes(parsed)
    for finding in Suppressions(parsed).unused([], ["a"], ["a", "b"]):
        assert 0 <= finding.place.start <= finding.place.end <= len(text)
    directives(text)


# Each with the texts that its inputs are made from.
DATA_TARGETS = {
    souffle_facts: FACTS,
    json_facts: FACTS[-3:],
    textbook_facts: FACTS[:3],
    path_patterns: PATTERNS,
    configuration: SETTINGS,
    comments: COMMENTS,
}

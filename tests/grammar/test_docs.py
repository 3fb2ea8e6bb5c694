"""The examples in docs/syntax.md and docs/formatting.md are what plint does."""

import re

from harness.tools import ROOT
from plint.grammar.dialects import Dialect
from plint.grammar.document import Document
from plint.grammar.formatter import format_text
from plint.grammar.syntax_problems import syntax_problems


def read(text):
    return Document("t", Dialect.SWI).read(text)


def test_the_table_of_syntax_errors():
    table = (ROOT / "docs/syntax.md").read_text("utf-8").partition("| plint says |")[2].split("\n\n")[0]
    rows = re.findall(r"^\| `(.*?)` \| (.*) \|$", table, re.MULTILINE)
    assert len(rows) > 5
    for text, message in rows:
        assert [problem.message for _, problem in syntax_problems(read(text))] == [message]


def test_the_example_of_formatting():
    before, after = re.findall(r"```prolog\n(.*?)```", (ROOT / "docs/formatting.md").read_text("utf-8"), re.DOTALL)
    assert format_text(read(before)) == after

"""What can be typed at the cursor, in text that need not read yet."""

from __future__ import annotations

import re
from typing import NamedTuple

from plint.analysis.program.workspace import Workspace
from plint.grammar.clauses import ParsedFile
from plint.grammar.dialects import Dialect
from plint.ide import prolog_completion, souffle_completion
from plint.ide.cursor import Cursor, cursor_at
from plint.ide.index import Index
from plint.ide.suggestions import Suggestion, best

_BARE_WORD = re.compile(r"""'[^'\n]*'|"[^"\n]*"|(?<![\w.$@])([^\W\d]\w*+)(?![(.]\w|\()""")
_MOST_CONTEXT = 20_000


class Completions(NamedTuple):
    # Where the text starts that a suggestion replaces.
    start: int
    # The best first.
    suggestions: list[Suggestion]


def complete(workspace: Workspace, path: str, offset: int, index: Index) -> Completions:
    parsed = workspace.parsed(path)
    cursor = cursor_at(parsed, offset)
    if cursor is None or cursor.prefix[:1].isdigit():
        return Completions(offset, [])
    words = _words_around(parsed, cursor, offset)
    if parsed.dialect is Dialect.SOUFFLE:
        candidates = souffle_completion.candidates(workspace.souffle_program(path), cursor, words)
    else:
        candidates = prolog_completion.Completer(workspace.program(path), parsed, cursor, index).candidates(words)
    suggestions = best(candidates, cursor.prefix)
    if re.compile(r"\w*\(").match(parsed.text, offset):
        suggestions = [suggestion._replace(arguments=()) for suggestion in suggestions]
    return Completions(cursor.start, suggestions)


def _words_around(parsed: ParsedFile, cursor: Cursor, offset: int) -> list[str]:
    """The names without arguments on both sides of the cursor, in its clause: the variables are among them."""
    clause = None if cursor.in_comment else parsed.clause_at(offset)
    after = clause.text[offset - parsed.offsets[clause] :][:_MOST_CONTEXT] if clause else ""
    before = " ".join(cursor.tokens[-_MOST_CONTEXT:]).replace(" (", "(")
    return [*filter(None, dict.fromkeys(_BARE_WORD.findall(before) + _BARE_WORD.findall(f"0{after}")))]

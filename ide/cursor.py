"""Where the cursor stands in text that is half typed, and so need not read: judged from the tokens before it."""

from __future__ import annotations

import re
from bisect import bisect_left
from dataclasses import dataclass, field

from plint.analysis.program.inline_queries import comment_marker
from plint.analysis.program.query_text import end_period, is_unfinished
from plint.grammar.clauses import ParsedFile
from plint.grammar.dialects import Dialect
from plint.ide.spans import comment_index

_PROLOG = re.compile(
    r"""(?P<comment>%[^\r\n]*|/\*(?s:.*?)(?:\*/|\Z))|0'(?:\\.|''|.)"""
    r"""|(?P<name>\w+|'(?:[^'\\\n]|\\.|'')*+')(?P<call>\()?"""
    r"""|"(?:[^"\\]|\\(?s:.))*+"|`[^`]*`|(?P<unclosed>['"`][^\r\n]*)"""
    r"""|(?P<end>\.(?=\s|%))|[-+*/\\^<>=~:.?@#&$]+|\S"""
)
_SOUFFLE = re.compile(
    r"""(?P<comment>//[^\r\n]*|/\*(?s:.*?)(?:\*/|\Z))|(?P<name>[.$@]?[\w?]++(?:\.[\w?]++)*+(?:\.\Z)?|[.$@]\Z)"""
    r"""(?P<call>\s*\()?|"(?:[^"\\\n]|\\.)*+"|(?P<unclosed>"[^\r\n]*)|(?P<end>\.(?=\s))|:-|<:|\S"""
)
_NECKS = (":-", "-->", "=>", "?-", "<-", "←")
_MOST_CONTEXT = 200_000


@dataclass(slots=True)
class Bracket:
    """A bracket that is still open at the cursor."""

    sign: str
    # The name before "(", if there is one.
    name: str | None = None
    # The module before that name.
    qualifier: str | None = None
    # The number of commas since the bracket.
    argument: int = 0


@dataclass(slots=True)
class Cursor:
    # The part of a name that is typed, and where it starts.
    prefix: str
    start: int
    # The outermost first.
    brackets: list[Bracket] = field(default_factory=list)
    # The tokens of this clause, up to the prefix.
    tokens: list[str] = field(default_factory=list)
    # The clause's `:-` or `-->`, if the cursor is after it. An inline query counts as a body.
    neck: str | None = None
    in_comment: bool = False

    @property
    def qualifier(self) -> str | None:
        return self.tokens[-2] if self.tokens[-1:] == [":"] and len(self.tokens) > 1 else None

    @property
    def call(self) -> Bracket | None:
        return next((bracket for bracket in reversed(self.brackets) if bracket.name), None)


def cursor_at(parsed: ParsedFile, offset: int) -> Cursor | None:
    """What surrounds the offset. None inside quotes, and inside a comment that is not a query."""
    query = _query_before(parsed, offset)
    if query is None:
        index = bisect_left(parsed.starts, offset) - 1
        text = parsed.text[max(parsed.starts[index] if index >= 0 else 0, offset - _MOST_CONTEXT) : offset]
    else:
        text = (":- " if parsed.dialect is Dialect.SOUFFLE else "?- ") + query
    cursor = Cursor("", offset, in_comment=query is not None)
    for token in (_SOUFFLE if parsed.dialect is Dialect.SOUFFLE else _PROLOG).finditer(text):
        is_last = token.end() == len(text)
        if token["comment"] or token["unclosed"]:
            if is_last and not (token[0].startswith("/*") and token[0].endswith("*/")):
                return None
        elif is_last and token["name"] and not token["call"]:
            cursor.prefix, cursor.start = token[0], offset - len(token[0])
        elif token["end"]:
            cursor = Cursor("", offset, in_comment=cursor.in_comment)
        else:
            _take(cursor, token)
    return cursor


def _take(cursor: Cursor, token: re.Match[str]) -> None:
    text = token["name"] or token[0]
    if token["call"]:
        cursor.brackets.append(Bracket("(", text.strip("'"), cursor.qualifier))
        cursor.tokens.append(text)
        text = "("
    elif text in ("(", "[", "{"):
        cursor.brackets.append(Bracket(text))
    elif text in (")", "]", "}"):
        del cursor.brackets[-1:]
    elif text == "," and cursor.brackets:
        cursor.brackets[-1].argument += 1
    elif text in _NECKS and not cursor.brackets:
        cursor.neck = text
    cursor.tokens.append(text)


def _query_before(parsed: ParsedFile, offset: int) -> str | None:
    """The text of the inline query that the offset is in, up to it and without markers."""
    index, marker = comment_index(parsed, offset), comment_marker(parsed.dialect)
    if index < 0 or offset > parsed.comments[index].end:
        return None
    text = ""
    while (comment := parsed.comments[index]).text.startswith(marker):
        line = comment.text[len(marker) : offset - comment.start]
        if text and (end_period(line) is not None or not is_unfinished(line)):
            break
        if line.startswith("?"):
            return line[1:].removeprefix("-") + text
        if index == 0 or parsed.text[parsed.comments[index - 1].end : comment.start].strip():
            break
        index, text = index - 1, "\n" + line + text
    return None

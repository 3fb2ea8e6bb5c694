"""The patterns by which Soufflé text is scanned without being parsed."""

import re
from typing import Final

from plint.grammar.clauses import Comment

STRING: Final = r'"(?:[^"\\\r\n]|\\\r\n|\\[\s\S])*+"'
NAME: Final = r"[A-Za-z_?][A-Za-z0-9_?]*+"
CONTINUATION: Final = r"\\[ \t]*(?:\r\n?|\n)"
# The C preprocessor joins lines before it looks for comments.
LINE_COMMENT: Final = rf"//(?:[^\r\n\\]++|{CONTINUATION}|\\)*+"
# One that is never closed runs to the end.
COMMENT: Final = rf"{LINE_COMMENT}|/\*[\s\S]*?(?:\*/|\Z)"
PREPROCESSOR_LINE: Final = rf"(?<![^\r\n])[ \t]*+#(?:{STRING}|{COMMENT}|{CONTINUATION}|[^\r\n])*+"

_STRING_OR_COMMENT = re.compile(f"{STRING}|({COMMENT})")
_ESCAPE = re.compile(r"\\(\r\n|[\s\S])")
_ESCAPES = {"a": "\a", "b": "\b", "f": "\f", "n": "\n", "r": "\r", "t": "\t", "v": "\v", "\n": "", "\r\n": ""}
_ESCAPES |= {character: character for character in "\"'\\"}


def comments(text: str) -> tuple[Comment, ...]:
    if "/" not in text:
        return ()
    return tuple(Comment(*found.span(), found[1]) for found in _STRING_OR_COMMENT.finditer(text) if found[1])


def without_comments(text: str) -> str:
    """Each comment becomes as many spaces, so that offsets hold."""
    return _STRING_OR_COMMENT.sub(lambda found: " " * len(found[1]) if found[1] else found[0], text)


def unquote(string: str) -> str:
    """The value of a string. An unknown escape, like the `\\.` of a regular expression, stays as it is."""
    return _ESCAPE.sub(lambda found: _ESCAPES.get(found[1], found[0]), string[1:-1])


def quote(value: str) -> str:
    for character, escape in (("\\", "\\\\"), ('"', '\\"'), ("\n", "\\n"), ("\r", "\\r"), ("\t", "\\t")):
        value = value.replace(character, escape)
    return f'"{value}"'

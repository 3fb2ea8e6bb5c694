"""Puts a program's text into Markdown so that it stays text."""

import re

_MEANINGFUL = re.compile(r"[\\`*_\[\]<>&#|~!$]|(?<=\w):(?=//)")
_CODE_SPAN = re.compile(r"(`[^`\n]+`)")
_MARKED = re.compile(
    r"^(?P<fence>`{3,})\w*\n(?P<block>(?s:.*?))\n(?P=fence)$|\\(?P<escaped>[^\w\s]|_)"
    r"|(?P<ticks>`++)(?P<pad> ?)(?P<code>.+?)(?P=pad)(?P=ticks)|\*\*(?P<bold>[^*\n]+)\*\*",
    re.MULTILINE,
)


def block(text: str, language: str) -> str:
    fence = "`" * max(3, _longest_fence(text) + 1)
    return f"{fence}{language}\n{text}\n{fence}"


def code(text: str) -> str:
    fence = "`" * (_longest_fence(text) + 1)
    padding = " " if len(fence) > 1 else ""
    return f"{fence}{padding}{' '.join(text.split())}{padding}{fence}"


def prose(text: str) -> str:
    """Keeps `code` spans, and makes no link, image or HTML of the rest."""
    parts = _CODE_SPAN.split(text)
    return "".join(part if index % 2 else _MEANINGFUL.sub(r"\\\g<0>", part) for index, part in enumerate(parts))


def as_plain_text(markdown: str) -> str:
    """Undoes the functions here, for an editor that shows no Markdown."""
    return _MARKED.sub(lambda found: next(filter(None, found.group("block", "code", "escaped", "bold")), ""), markdown)


def _longest_fence(text: str) -> int:
    return max(map(len, re.findall("`+", text)), default=0)

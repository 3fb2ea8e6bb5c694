"""Puts a program's text into Markdown so that it stays text."""

import re

_MEANINGFUL = re.compile(r"[\\`*_\[\]<>&#|~!$]|(?<=\w):(?=//)")
_CODE_SPAN = re.compile(r"(`[^`\n]+`)")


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


def _longest_fence(text: str) -> int:
    return max(map(len, re.findall("`+", text)), default=0)

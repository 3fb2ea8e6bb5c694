"""Finds the period and the separators in the text of a query or a pin, which may be prose and need not read."""

import re

_PIECE = re.compile(
    r"""(?<!\w)0'(?:\\.|''|.)|'(?:[^'\\\n]|\\.|'')*'|"(?:[^"\\\n]|\\.|"")*"|`[^`\n]*`"""
    r"""|(?P<period>(?<![-+*/\\^<>=~:.?@#&$])\.(?=\s|%|//|$))|(?P<open>[(\[{])|(?P<close>[)\]}])"""
    r"""|(?P<separator>[,;])|(?P<remark>%[^\n]*)"""
)


def end_period(text: str) -> int | None:
    for piece in _PIECE.finditer(text):
        if piece.lastgroup == "period":
            return piece.start()
    return None


def without_remark(line: str) -> str:
    """A line up to its `%` comment."""
    return next((line[: piece.start()] for piece in _PIECE.finditer(line) if piece.lastgroup == "remark"), line)


def is_unfinished(text: str) -> bool:
    """Whether it ends inside brackets, or after an operator."""
    kinds = [piece.lastgroup for piece in _PIECE.finditer(text)]
    return kinds.count("open") > kinds.count("close") or text.rstrip().endswith((",", ";", "->", "=", "\\+"))


def split_at(text: str, separators: str) -> list[str]:
    """The parts between those of `,`, `;` and a closing `.` that are asked for, outside quotes and brackets."""
    parts, start, depth = [], 0, 0
    for piece in _PIECE.finditer(text):
        if piece.lastgroup in ("open", "close"):
            depth += 1 if piece.lastgroup == "open" else -1
        elif depth == 0 and piece.lastgroup in ("period", "separator") and piece[0] in separators:
            parts.append(text[start : piece.start()].strip())
            start = piece.end()
    return [*parts, text[start:].strip()]


def bare_goal(text: str) -> str:
    """A goal as someone typed it, without a prompt before it or a period after it."""
    text = text.strip().removeprefix("?-").strip()
    return text[:-1].rstrip() if end_period(text) == len(text) - 1 else text

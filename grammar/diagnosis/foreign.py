"""Habits from other languages and keyboards: their operators, their punctuation and their statements."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import replace

from plint.grammar.clauses import Repair, SyntaxProblem
from plint.grammar.diagnosis.scene import ErrorContext, insertion, replacement, span
from plint.grammar.tokens import Token, TokenKind

_MEANT = {
    **dict.fromkeys(["<=", "≤"], "=<"),
    **dict.fromkeys(["=>", "≥"], ">="),
    **dict.fromkeys(["!=", "<>", "/=", "≠", "=!", "=/", "~=", "\\+=", "not=", "isnot"], "\\="),
    **dict.fromkeys(["!==", "/==", "\\+=="], "\\=="),
    **dict.fromkeys(["=/=", "=\\", "\\=\\", "=!="], "=\\="),
    **dict.fromkeys(["=:", ":=:"], "=:="),
    **dict.fromkeys(["&&", "&", "and", "∧"], ","),
    **dict.fromkeys(["||", "or", "∨"], ";"),
    **dict.fromkeys(["not", "¬", "~", "/+", "+\\", "!"], "\\+"),
    **dict.fromkeys(["→", "--->"], "-->"),
    **dict.fromkeys(["–", "−"], "-"),
    "===": "==",
    "@<=": "@=<",
    "#<=": "#=<",
    "#=>": "#>=",
    "#!=": "#\\=",
    "×": "*",
    "÷": "/",
}
_NECKS = frozenset({"<-", "<--", "←", "<=", ";-", "-:", "::", ":-:", ":--", "::-", ":–", ":—", ":−", ":_", "if"})
_LOOK_BACK = 3
_LONGEST_OPERATOR = 3  # in tokens
_WIDE_PUNCTUATION = re.compile("[\uff01-\uff5e。、]")
_CONDITIONAL = re.compile(r"if\b\s*(.+?)\s*,?\s*\bthen\b\s*(.+?)\s*(?:[,;]?\s*\belse\b\s*(.+?)\s*)?\.\Z", re.DOTALL)


def wide_punctuation(scene: ErrorContext) -> SyntaxProblem | None:
    """The brackets and commas of an East Asian keyboard."""
    code = [token for token in scene.tokens if not token.text.startswith(("'", '"', "`"))]
    marks = [found for token in code for found in _WIDE_PUNCTUATION.finditer(scene.text, token.start, token.end)]
    if not marks or marks[0].start() > scene.here.end:
        return None
    start, end = marks[0].start(), marks[-1].end()
    plain = list(scene.text[start:end])
    for mark in marks:
        plain[mark.start() - start] = {"。": ".", "、": ","}.get(mark[0]) or unicodedata.normalize("NFKC", mark[0])
    repair = scene.if_it_helps(Repair("use plain punctuation", start, end, "".join(plain)))
    where = scene.here._replace(start=start, end=start + 1)
    return scene.problem(where, f"`{marks[0][0]}` is a full-width character: write `{plain[0]}`", repair)


def misspelt_operator(scene: ErrorContext) -> SyntaxProblem | None:
    """`<=`, `!=`, `= <`, `IS` and their like, at the obstacle or just before it."""
    if scene.obstacle is None:
        return None
    for first, token in _nearby_spans(scene):
        written = " ".join(scene.text[token.start : token.end].split())
        meant = _meant(scene, first, written)
        if meant is None:
            continue
        previous_end = scene.tokens[first - 1].end
        hugs = meant == "," and first and not scene.text[previous_end : token.start].strip(" \t")
        where = token._replace(start=previous_end) if hugs else token
        if repair := scene.if_it_helps(replacement(f"write {meant}", where, meant)):
            problem = scene.problem(token, f"Prolog writes `{written}` as `{meant}`", repair)
            return replace(problem, suspected_operators=(written,))
    return None


def _nearby_spans(scene: ErrorContext) -> Iterator[tuple[int, Token]]:
    """Runs of tokens, the longest first, each with the index of its first."""
    tokens = scene.tokens
    nearby = [*range(scene.index, max(scene.index - _LOOK_BACK, -1), -1), scene.other]
    for length in range(_LONGEST_OPERATOR, 0, -1):
        for first in nearby:
            if 0 <= first < len(tokens) - length:
                yield first, span(tokens[first], tokens[first + length - 1])


def _meant(scene: ErrorContext, index: int, written: str) -> str | None:
    names = scene.settings.operators.names
    joined = written.replace(" ", "").lower()
    if written in names and written != "=>":
        return None
    if joined in _NECKS and scene.follows_head(index):
        return ":-"
    if joined.isalpha() and scene.tokens[index].kind is TokenKind.FUNCTOR and scene.argument_around(index):
        return None
    if joined == "||" and scene.bracket_around(index) == "[":
        return "|"
    if joined == "!" and scene.tokens[index].end != scene.tokens[index + 1].start:
        return None
    if joined.isalpha() and joined in names:
        # Not a variable that happens to be called `Mod`, nor the words `a s`.
        return joined if index == scene.index and " " not in written else None
    return _MEANT.get(joined) or (joined if joined in names else None)


def foreign_statement(scene: ErrorContext) -> SyntaxProblem | None:
    here, before = scene.here, scene.before
    words = [token.text for token in scene.tokens]
    for index in range(max(scene.index - _LOOK_BACK, 0), scene.index):
        token = scene.tokens[index]
        if token.text == "if" and scene.starts_goal(index) and ("then" in words[index:] or "{" in words[index:]):
            parts = _CONDITIONAL.match(scene.text, token.start)
            text = parts and f"( {parts[1]} -> {parts[2]} ; {parts[3] or 'true'} )."
            repair = scene.cure([Repair("write it with -> and ;", token.start, len(scene.text), text)] if text else [])
            problem = scene.problem(token, "Prolog has no `if`: write `( Condition -> Then ; Else )`", repair)
            return replace(problem, suspected_operators=("if",))
    if before.kind is TokenKind.VARIABLE and here.text.rstrip(".") in ("++", "--", "+=", "-=", "*="):
        message = (
            f"a variable never changes: give the result a new name, as in `Next is {before.text} {here.text[0]} 1`"
        )
        return replace(scene.problem(here, message), suspected_operators=(here.text,))
    if before.kind is TokenKind.VARIABLE and here.kind is TokenKind.OPEN_LIST and before.end == here.start:
        message = f"a comma is missing after `{before.text}`; for an element of a list, call nth0/3"
        repair = insertion("insert a comma", before.end, ", ") if scene.argument_around(scene.index) else None
        return scene.problem(before, message, repair and scene.if_it_helps(repair))
    return _question(scene)


def _question(scene: ErrorContext) -> SyntaxProblem | None:
    first, last = scene.tokens[0], scene.tokens[max(len(scene.tokens) - 2, 0)]
    if first.text == "?":
        where, repair = first, replacement("write ?-", first, "?-")
    elif last.text == "?" and scene.here == last and scene.follows_head(scene.index):
        where, repair = last, Repair("write it as a query", 0, last.end, f"?- {scene.text[: last.start].rstrip()}.")
    else:
        return None
    problem = scene.problem(where, "a query starts with `?-` and ends with a period", scene.if_it_helps(repair))
    return replace(problem, suspected_operators=("?",))

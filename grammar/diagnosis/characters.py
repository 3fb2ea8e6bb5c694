"""Causes inside one token: quotes, comments, escapes and characters that Prolog does not have."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import replace

from plint.grammar.clauses import Repair, SyntaxProblem
from plint.grammar.diagnosis.prose import quoted
from plint.grammar.diagnosis.scene import ErrorContext, insertion, replacement
from plint.grammar.precedence import Obstacle
from plint.grammar.tokens import CLOSERS, Token, TokenKind

_TYPOGRAPHIC = dict.fromkeys("‘’‚´", "'") | dict.fromkeys("“”„«»", '"')
_TYPOGRAPHIC_PAIR = re.compile("[‘’‚´]([^‘’´'\r\n]*)[‘’´']|[“”„«]([^“”»\"\r\n]*)[“”»\"]")
_QUOTE_CODES = {"'": "end_of_file_in_quoted(atom)", '"': "end_of_file_in_quoted(string)"}
_COMMENT_MARKER = re.compile(r"//+|#+(?=\s|$)")
_APOSTROPHE = re.compile(r"(?<=[^\W\d])'(?=[^\W\d])")


def foreign_comment(scene: ErrorContext) -> SyntaxProblem | None:
    for index, token in enumerate(scene.tokens[: scene.index + 1]):
        marker = _COMMENT_MARKER.match(scene.text, token.start)
        if marker is None or token.kind not in (TokenKind.NAME, TokenKind.FOREIGN_COMMENT):
            continue
        where = token._replace(end=marker.end())
        repair = replacement("start the comment with %", where, "%")
        previous = scene.tokens[index - 1]
        needs_operand = index == 0 or previous.kind is TokenKind.COMMA or previous.text in (":-", "-->", ";", "->")
        on_stuck_line = not re.search("[\r\n]", scene.text[token.start : scene.here.start])
        may_divide = index + 2 < scene.index or scene.is_evaluated(index)
        if on_stuck_line and (needs_operand or (not may_divide and scene.cure([repair]))):
            problem = scene.problem(where, f"`{marker.group()}` does not start a comment here: write `%`", repair)
            return replace(problem, suspected_operators=("#",) if marker.group() == "#" and index else ())
    return None


def typographic_quotes(scene: ErrorContext) -> SyntaxProblem | None:
    for token in scene.tokens[: scene.index + 1]:
        symbolic = token.kind in (TokenKind.NAME, TokenKind.FUNCTOR) and not token.text.startswith("'")
        marks = [offset for offset, mark in enumerate(token.text, token.start) if mark in _TYPOGRAPHIC and symbolic]
        if marks and token.text not in scene.settings.operators.names:
            start, mark = marks[0], scene.text[marks[0]]
            quote = _TYPOGRAPHIC[mark]
            pair = _TYPOGRAPHIC_PAIR.match(scene.text, start)
            repair = pair and Repair("use plain quotes", start, pair.end(), quote + pair.group()[1:-1] + quote)
            message = f"{mark} is a typographic quote, as word processors write them: write {quote}"
            return scene.problem(token._replace(start=start, end=start + 1), message, repair)
    return None


def unclosed_comment(scene: ErrorContext) -> SyntaxProblem | None:
    for token in scene.tokens:
        if token.kind is TokenKind.UNCLOSED_COMMENT:
            line = re.split("[\r\n]", token.text, maxsplit=1)[0]
            repair = insertion("close the comment at the end of its line", token.start + len(line), " */")
            if len(line) > 3 and line.endswith("/*"):
                repair = Repair("write */", token.start + len(line) - 2, token.start + len(line), "*/")
            message = "this comment is never closed: `*/` is missing"
            return scene.problem(token._replace(end=token.start + 2), message, repair, "end_of_file_in_block_comment")
    return None


def reopened_comment(comment: str) -> SyntaxProblem | None:
    start = comment.find("/*", 2, len(comment) - 1)
    if start < 0:
        return None
    message = "comments nest in SWI-Prolog, so this `/*` opens a second one, and the first is never closed"
    repair = insertion("put a space between / and *", start + 1, " ")
    return SyntaxProblem(start, start + 2, message, repair, "end_of_file_in_block_comment")


def unclosed_quote(scene: ErrorContext) -> SyntaxProblem | None:
    token = next((token for token in scene.tokens if token.kind is TokenKind.UNCLOSED_QUOTE), None)
    if token is None:
        return None
    quote = token.text[0]
    code = _QUOTE_CODES.get(quote, "end_of_file_in_quoted(codes)")
    line_start = max(scene.text.rfind("\n", 0, token.start), scene.text.rfind("\r", 0, token.start)) + 1
    apostrophes = _APOSTROPHE.finditer(scene.text, line_start, token.end)
    if repair := scene.cure(insertion("escape the apostrophe", found.start(), "\\") for found in apostrophes):
        where = token._replace(start=repair.start, end=repair.start + 1)
        return scene.problem(where, "this apostrophe ends the quoted atom: write `\\'`", repair, code)
    if problem := _quote_after_word(scene, token, line_start):
        return replace(problem, code=code)
    repair = scene.cure(_closings(token))
    if repair and repair.text == "\\":
        where = token._replace(start=repair.start, end=repair.start + 2)
        return scene.problem(where, "this backslash escapes the closing quote: write `\\\\`", repair, code)
    where = token._replace(end=max(repair.start, token.start + 1)) if repair else token
    return scene.problem(where, f"the quote {quote} is not closed on its line", repair, code)


def _quote_after_word(scene: ErrorContext, token: Token, line_start: int) -> SyntaxProblem | None:
    """`o'brien`, which has no quotes at all, and `hello'`, which lacks its first."""
    quote = token.text[0]
    start = max(line_start, *(scene.text.rfind(mark, line_start, token.start) + 1 for mark in "([,="))
    words = scene.text[start : token.start].lstrip()
    if not words or words[-1].isspace():
        return None
    start = token.start - len(words)
    where = token._replace(end=token.start + 1)
    if rest := re.match(r"'\w[\w ]*", token.text):
        whole = token._replace(start=start, end=token.start + rest.end())
        repair = scene.cure([replacement("quote it", whole, quoted(words + rest[0]))])
        return scene.problem(where, f"an apostrophe starts a quote: write `{repair.text}`", repair) if repair else None
    repair = scene.cure([insertion("open the quote", start, quote)])
    return scene.problem(where, f"this {quote} closes a quote that was never opened", repair) if repair else None


def _closings(token: Token) -> Iterator[Repair]:
    """Ways to close a quote, the likeliest first."""
    quote = token.text[0]
    if (escaped := token.text.rfind("\\" + quote)) > 0:
        yield insertion("double the backslash", token.start + escaped, "\\")
    for offset, character in enumerate(token.text[1:], token.start + 1):
        if character in "'\"`" or character in _TYPOGRAPHIC:
            if quote == "`" and character == "'":
                yield Repair("open the quote with '", token.start, token.start + 1, "'")
            yield Repair(f"close the quote with {quote}", offset, offset + 1, quote)
    for followers in (")]}", ",", "."):
        for offset, character in enumerate(token.text[1:], token.start + 1):
            if character in followers:
                yield insertion("close the quote", offset, quote)


def bad_token(scene: ErrorContext) -> SyntaxProblem | None:
    here = scene.here
    if fault := scene.literal:
        where = here._replace(start=here.start + fault.start, end=min(here.start + fault.end, here.end))
        repair = None
        if fault.code == "undefined_char_escape":
            doubled = re.sub(r"\\\\?", r"\\\\", here.text)
            repair = scene.if_it_helps(replacement("double the backslashes", here, doubled))
        return scene.problem(where, fault.message, repair, fault.code)
    if here.kind is TokenKind.INVALID:
        name = f"U+{ord(here.text[0]):04X} {unicodedata.name(here.text[0], '').lower()}".strip()
        message = f"the character {name} cannot stand outside quotes and comments"
        return scene.problem(here, message, scene.if_it_helps(replacement("remove the character", here, "")))
    if scene.obstacle is Obstacle.NOT_IN_DIALECT and here.kind is TokenKind.NUMBER:
        if " " not in here.text:
            plain = re.sub(r"\A(\d+)(?=[eE])", r"\1.0", here.text.replace("_", ""))
            repair = scene.if_it_helps(replacement(f"write {plain}", here, plain))
            return scene.problem(here, f"{scene.spelling(here)} is a number in SWI-Prolog only", repair)
        repair = scene.if_it_helps(replacement("insert a comma", here, here.text.replace(" ", ", ")))
        return scene.problem(here, f"a comma is missing between the numbers {scene.spelling(here)}", repair)
    if here.kind is TokenKind.QUASI_QUOTATION and scene.obstacle in (Obstacle.NOT_IN_DIALECT, Obstacle.TOKEN):
        if scene.obstacle is Obstacle.TOKEN:
            return scene.problem(here, "a quasi-quotation needs a term between `{|` and `||`")
        return scene.problem(here, "only SWI-Prolog has quasi-quotations")
    if scene.obstacle is Obstacle.TOKEN and here.kind not in CLOSERS:
        return scene.problem(here, f"{scene.spelling(here)} cannot stand here")
    return None

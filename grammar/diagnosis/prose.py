"""Plain text where code should be: a comment without its `%`, and words without their quotes."""

from __future__ import annotations

import re
from dataclasses import replace
from itertools import takewhile

from plint.grammar.clauses import Repair, SyntaxProblem
from plint.grammar.diagnosis.scene import ErrorContext, insertion, replacement, span
from plint.grammar.precedence import Obstacle
from plint.grammar.tokens import CLOSERS, TokenKind

# How other notations start a comment, a heading or a rule across the page.
_DECORATION = re.compile(r"""```|'''|\"\"\"|<!--|--|[=*_~+#-]{3}|/ \*|[*;]+ +[^\W\d]+ +[^\W\d]|\* .*\*/$|\d+\) """)
_PRINTERS = frozenset({"write", "writeln", "print", "format", "display"})


def unmarked_comment(scene: ErrorContext) -> SyntaxProblem | None:
    if not scene.is_clause:
        return None
    first = scene.tokens[0]
    words = list(takewhile(lambda token: token.text.isalnum() and token.kind is not TokenKind.FUNCTOR, scene.tokens))
    is_heading = first.kind is TokenKind.VARIABLE and scene.index == 1 and not re.search(r"[(\r\n]", scene.text)
    if decoration := _DECORATION.match(scene.text):
        where = first._replace(end=len(decoration[0].split()[0]))
    elif is_heading or len(words) >= (3 if first.kind is TokenKind.VARIABLE else 4):
        # Three words, as in `tom likes jam`, may be meant as an operator.
        where = span(first, words[:3][-1]) if words else first
    else:
        return None
    if scene.has_neck(len(scene.tokens)) and not decoration:
        return None
    is_code = re.search(r"[\r\n]|\)\.\Z", scene.text)
    repair = None if is_code else insertion("make it a comment", 0, "% ")
    problem = scene.problem(where, "this is not a clause: a comment starts with `%`", repair)
    return replace(problem, suspected_operators=tuple(word.text for word in words if word.kind is TokenKind.NAME))


def unquoted_text(scene: ErrorContext) -> SyntaxProblem | None:
    """`tom@example.org`, `c++`, `10:30am` as an argument, and any words that are to be printed."""
    if scene.obstacle in (None, Obstacle.LITERAL, Obstacle.CLASH) or not (found := scene.argument_around(scene.index)):
        return None
    opening, argument = found
    is_printed = scene.tokens[opening - 1].text in _PRINTERS
    if is_printed and scene.tokens[opening - 1].text != "format":
        closing = next(
            (index for index in range(argument.stop, len(scene.tokens)) if scene.tokens[index].text == ")"), 0
        )
        argument = range(opening + 1, closing)
    tokens = [scene.tokens[index] for index in argument]
    if len(tokens) < 2 or any(token.kind in CLOSERS or token.text[0] in "'\"`" for token in tokens):
        return None
    whole = span(tokens[0], tokens[-1])
    text = scene.text[whole.start : whole.end]
    has_variable = any(token.kind is TokenKind.VARIABLE for token in tokens)
    is_one_word = len(text.split()) == 1 and not has_variable and text[0].isalnum()
    is_sentence = is_printed and any(token.kind is TokenKind.NAME and token.text.isalpha() for token in tokens)
    if re.search("[\r\n]", text) or not (is_one_word or is_sentence):
        return None
    repair = scene.if_it_helps(replacement("quote it", whole, quoted(text)))
    problem = scene.problem(whole, f"{scene.spelling(whole)} needs quotes to be one atom", repair)
    return replace(problem, suspected_operators=(scene.here.text, scene.before.text)) if repair else None


def inner_quotes(scene: ErrorContext) -> SyntaxProblem | None:
    """`"say "hi" now"`: text that touches a quote on each side."""
    if scene.obstacle is not Obstacle.OPERATOR_EXPECTED or not scene.here.text[:1].isalnum():
        return None
    quote = scene.before.text[0]
    if quote not in "'\"":
        return None
    start = scene.before.end - 1
    inside = re.compile(rf"{quote}\w[^{quote}\r\n,()]*(?<=\S){quote}").match(scene.text, start)
    if inside is None:
        return None
    repair = scene.cure([Repair("escape the inner quotes", *inside.span(), inside[0].replace(quote, "\\" + quote))])
    where = scene.before._replace(start=start)
    return scene.problem(where, f"this {quote} ends the quoted text: write `\\{quote}`", repair) if repair else None


def quoted(text: str) -> str:
    return "'" + text.replace("\\", "\\\\").replace("'", "\\'") + "'"

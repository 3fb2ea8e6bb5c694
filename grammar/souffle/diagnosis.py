"""Says in words why a Soufflé statement does not read, from the token at which the parser stopped."""

from __future__ import annotations

import re
from difflib import get_close_matches
from itertools import pairwise
from typing import NamedTuple

from plint.grammar.clauses import Repair, SyntaxProblem
from plint.grammar.souffle.lexemes import COMMENT, NAME, STRING
from plint.grammar.souffle.parsing import Syntax
from plint.grammar.souffle.words import DIRECTIVES, FUNCTORS, QUALIFIERS, RESERVED

_TOKEN = re.compile(
    rf"({COMMENT})|{STRING}|{NAME}|\d+(?:\.\d+)?\w*|\\\+|\\==?|=<|=>|==|<>|<-|&&|\|\||:-|!=|<=|>=|<:|\S"
)
_NAME = re.compile(NAME)
_CLOSERS = {"(": ")", "[": "]", "{": "}"}
_SPELLINGS = {
    "\\+": "!", "not": "!", "~": "!", "¬": "!", "\\=": "!=", "\\==": "!=", "<>": "!=", "≠": "!=", "==": "=", "is": "=",
    "=<": "<=", "≤": "<=", "=>": ">=", "≥": ">=", "&&": ",", "&": ",", "and": ",", "∧": ",", "||": ";", "or": ";",
    "<-": ":-", "←": ":-", "mod": "%",
}  # fmt: skip
_FORMS = {
    ".decl": ".decl edge(from: symbol, to: symbol)",
    ".type": ".type A <: number, .type B = A | C, .type R = [x: A] or .type T = Leaf {} | Node {x: T}",
    ".functor": ".functor f(x: number): number",
    ".init": ".init name = Component",
    ".comp": ".comp Name<Parameter> : Base { ... }",
    ".override": ".override relation",
    ".pragma": '.pragma "name" "value"',
    ".include": '.include "file.dl"',
    ".plan": "a rule followed by .plan 0: (2, 1)",
    ".input": '.input relation(filename="file.facts")',
    ".output": '.output relation(filename="file.csv")',
}


class _Token(NamedTuple):
    text: str
    start: int
    end: int


def diagnose(text: str) -> SyntaxProblem:
    if text.startswith("/*"):
        return SyntaxProblem(0, 2, "this comment is never closed with */")
    tokens = [_Token(found[0], *found.span()) for found in _TOKEN.finditer(text) if not found[1]]
    offset = Syntax(text).error_offset()
    index = next((index for index, token in enumerate(tokens) if token.end > offset), len(tokens))
    before = tokens[index - 1] if index else _Token("", 0, 0)
    here = tokens[index] if index < len(tokens) else _Token("", before.end, before.end)
    return (
        _foreign_spelling(text, before, here)
        or _unknown_word(text, tokens, index, before, here)
        or _unbalanced(tokens, index, before, here)
        or _missing_part(text, tokens, index, before, here)
        or _unexpected(tokens, index, before, here)
    )


def _replace(token: _Token, text: str, message: str) -> SyntaxProblem:
    title = f"Write {text}" if text else f"Remove the {token.text}"
    return SyntaxProblem(token.start, token.end, message, Repair(title, token.start, token.end, text))


def _append(token: _Token, text: str, message: str) -> SyntaxProblem:
    return SyntaxProblem(token.start, token.end, message, Repair(f"Add the {text}", token.end, token.end, text))


def _at(token: _Token, message: str) -> SyntaxProblem:
    return SyntaxProblem(token.start, token.end, message)


def _foreign_spelling(text: str, before: _Token, here: _Token) -> SyntaxProblem | None:
    if here.text == '"':
        return _at(here, "this quote is not closed on its line")
    if here.text and here.text in "'‘“`":
        quoted = re.compile(r"""(.)([^'’”`"\\\r\n]*)['’”`]""").match(text, here.start)
        message = 'a symbol stands in straight double quotes, as in "text"'
        return _replace(_Token(quoted[0], *quoted.span()), f'"{quoted[2]}"', message) if quoted else _at(here, message)
    if here.text == "%" and not text[: here.start].rsplit("\n", 1)[-1].strip():
        return _replace(here, "//", "a comment starts with // in Soufflé, not with %")
    for token in (here, before) if before.text == "not" else (here,):
        if spelling := _SPELLINGS.get(token.text):
            return _replace(token, spelling, f"Soufflé writes {token.text} as {spelling}")
    if text.startswith(("?-", ":-")):
        return SyntaxProblem(0, 2, "a rule needs a head; write a query as a //? comment, or .output its relation")
    return None


def _unknown_word(text: str, tokens: list[_Token], index: int, before: _Token, here: _Token) -> SyntaxProblem | None:
    if (word := re.match(rf"\.{NAME}", text)) and word[0] not in DIRECTIVES:
        token = _Token(word[0], *word.span())
        if near := get_close_matches(word[0], sorted(DIRECTIVES), 1, 0.7):
            return _replace(token, near[0], f"{word[0]} is no directive; did you mean {near[0]}?")
        return _at(token, f"{word[0]} is no directive")
    if index == 1 and _NAME.fullmatch(before.text):
        if f".{before.text}" in DIRECTIVES:
            return _replace(before, f".{before.text}", f"a directive starts with a period: .{before.text}")
        if not here.text and before.text in QUALIFIERS:
            return _at(
                before, f"the qualifier {before.text} must follow a relation's columns, before any choice-domain"
            )
        if not here.text and (near := get_close_matches(before.text, sorted(QUALIFIERS), 1, 0.75)):
            return _replace(before, near[0], f"{before.text} is no qualifier; did you mean {near[0]}?")
        if here.text in ("", ".", ":-"):
            return _append(before, "()", f"a relation needs parentheses, even with no arguments: {before.text}()")
    if here.text == ":" and index == 3 and tokens[1].text == "(":
        message = "columns with types belong in a declaration, which starts with .decl"
        return SyntaxProblem(0, tokens[0].end, message, Repair("Add the .decl", 0, 0, ".decl "))
    if here.text == "(" and _NAME.fullmatch(before.text) and before.text not in RESERVED | {"plan"} and text[0] != ".":
        if near := get_close_matches(before.text, sorted(FUNCTORS), 1, 0.7):
            return _replace(before, near[0], f"{before.text} is no functor; did you mean {near[0]}?")
        return _at(
            before, f"{before.text} is no functor; write @{before.text} for your own, or ${before.text} for a branch"
        )
    if before.text in RESERVED - {"true", "false", "nil"} and here.text in (",", ")", "(", "=", "."):
        return _at(before, f"{before.text} is a reserved word, and cannot name a variable or a relation")
    return None


def _unbalanced(tokens: list[_Token], index: int, before: _Token, here: _Token) -> SyntaxProblem | None:
    opened = []
    for token in tokens[:index]:
        if token.text in _CLOSERS:
            opened.append(token)
        elif token.text in _CLOSERS.values() and opened:
            opened.pop()
    if here.text in _CLOSERS.values() and not opened:
        return _replace(here, "", f"this {here.text} closes nothing")
    if not opened:
        return None
    closer = _CLOSERS[opened[-1].text]
    written = [token.text for token in tokens]
    if written.count(opened[-1].text) > written.count(closer):
        repair = Repair(f"Add the {closer}", before.end, before.end, closer) if here.text in ("", ".", ":-") else None
        return SyntaxProblem(opened[-1].start, opened[-1].end, f"this {opened[-1].text} is never closed", repair)
    return None


def _missing_part(text: str, tokens: list[_Token], index: int, before: _Token, here: _Token) -> SyntaxProblem | None:
    if before.text == ":-" and here.text == ".":
        repair = Repair("Remove the :-", tokens[index - 2].end, here.start, "")
        return SyntaxProblem(before.start, before.end, "this rule has no body; a fact is written without :-", repair)
    if before.text in (",", ";") and here.text in (".", ")", "]", "}", ",", ";"):
        return _replace(before, "", f"nothing follows this {before.text}")
    if before.text in (",", ";") and not here.text and text[0] != ".":
        return _replace(before, ".", f"nothing follows this {before.text}; a rule ends with a period")
    if text.startswith(".decl") and here.text in (",", ")") and tokens[index - 2].text in (",", "("):
        return _at(before, f"the column {before.text} needs a type, as in {before.text}: symbol")
    if not (before.text[-1:].isalnum() or before.text[-1:] in (")", "]", "}", '"', "_")):
        return None
    if not here.text and text[0] != ".":
        return _append(before, ".", "this clause does not end with a period")
    if (here.text[:1].isalnum() or here.text[:1] in ("_", "?", '"', "!")) and index > (3 if text[0] == "." else 2):
        return _append(before, ",", f"a comma is missing before {here.text[:40]}")
    if here.text == ":-" and text.find(":-") < here.start:
        return _at(here, "a second :- in one rule; the rule before it does not end with a period")
    return None


def _unexpected(tokens: list[_Token], index: int, before: _Token, here: _Token) -> SyntaxProblem:
    shown = here.text[:40] if here.text.isprintable() else ascii(here.text[:40])
    if not here.text:
        token, message = before, f"the statement is not finished after {before.text[:40]}"
    elif index == 0 and here.text != ".":
        token, message = here, f"a statement cannot start with {shown}"
    else:
        token, message = here, f"{shown} cannot stand " + (f"after {before.text[:40]}" if index else "here")
    words = [f".{second.text}" for first, second in pairwise(tokens[: index + 2]) if first.text == "."]
    if words and words[-1] in _FORMS:
        message += f"; the form is {_FORMS[words[-1]]}"
    return _at(token, message)

"""Reads formatted text again, and refuses it unless it holds the same terms, spellings and comments."""

from __future__ import annotations

import re
from dataclasses import replace

from plint.grammar.clauses import Clause, Comment, ParsedFile
from plint.grammar.dialects import Dialect
from plint.grammar.formatter.style import FormatRefused
from plint.grammar.reader import ReadSettings, read_clauses
from plint.grammar.syntax import Compound, Node
from plint.grammar.tokens import TokenKind, raw_tokens


def read_again(before: ParsedFile, text: str) -> ParsedFile:
    """`text` as read with the operators that `before` was read with."""
    if before.dialect is Dialect.SOUFFLE:
        # Includes are not at hand, so both texts are read without them.
        before, after = _read_souffle(before.path, before.text), _read_souffle(before.path, text)
    else:
        after = _read_prolog(before, text)
    for old, new, start in zip(before.clauses, after.clauses, before.starts, strict=False):
        if old.text != new.text and not _is_same(old, new):
            raise FormatRefused(f"the clause on line {before.lines.position(start)[0] + 1} would read differently")
    if len(before.clauses) != len(after.clauses):
        raise FormatRefused("the number of its clauses would change")
    if _comment_texts(before) != [comment.text for comment in after.comments]:
        raise FormatRefused("a comment would change")
    return after


def _comment_texts(parsed: ParsedFile) -> list[str]:
    """Around a broken clause, they must be found in the same way in both texts."""
    is_damaged = parsed.dialect is not Dialect.SOUFFLE and any(clause.problem for clause in parsed.clauses)
    placed = list(zip(parsed.starts, parsed.clauses, strict=True))
    return [comment.text for comment in (_comments(parsed.text, placed) if is_damaged else parsed.comments)]


def clauses_free_of_macros(parsed: ParsedFile) -> set[int]:
    """The starts of the Soufflé statements that the preprocessor has no part in."""
    alone = _read_souffle(parsed.path, parsed.text)
    without_includes = dict(zip(alone.starts, alone.clauses, strict=True))
    macros = re.findall(r"#[ \t]*define[ \t]+(\w+)\(", parsed.text)
    directives = [r"[\r\n][ \t]*#", r"\\[ \t]*[\r\n]", r"\.(?:once|include)\b"]
    touched = re.compile("|".join([*directives, *(rf"\b{name}\b" for name in macros)]))
    return {
        start
        for clause, start in zip(parsed.clauses, parsed.starts, strict=True)
        if start in without_includes and _is_same(clause, without_includes[start]) and not touched.search(clause.text)
    }


def _read_souffle(path: str, text: str) -> ParsedFile:
    from plint.grammar.souffle.reader import SouffleReader

    return SouffleReader(path).read(text).files[path]


def _read_prolog(before: ParsedFile, text: str) -> ParsedFile:
    default = ReadSettings.of(before.dialect)
    placed: list[tuple[int, Clause]] = []

    def settings() -> ReadSettings:
        operators = before.clauses[len(placed)].operators if len(placed) < len(before.clauses) else None
        return default.with_operators(operators or before.operators)

    for start_and_clause in read_clauses(before.path, text, settings, with_quads=True):
        placed.append(start_and_clause)
    starts = tuple(start for start, _ in placed)
    comments = _comments(text, placed)
    return replace(before, text=text, clauses=tuple(clause for _, clause in placed), starts=starts, comments=comments)


def _comments(text: str, placed: list[tuple[int, Clause]]) -> tuple[Comment, ...]:
    """Those inside clauses are known; those between them are read from the text with the clauses blanked out."""
    between, done = [], 0
    found = []
    for start, clause in placed:
        between += [text[done:start], " " * len(clause.text)]
        found += [Comment(start + each.start, start + each.end, each.text) for each in clause.comments]
        done = start + len(clause.text)
    tokens = raw_tokens("".join(between) + text[done:])
    found += [Comment(start, end, word) for kind, start, end, word in tokens if kind is TokenKind.COMMENT]
    return tuple(sorted(found, key=lambda comment: comment.start))


def _is_same(old: Clause, new: Clause) -> bool:
    if old.term is None or new.term is None:
        return False
    if type(old.term) is Compound and old.term.name_end == 0 and old.text.startswith("."):
        # A Soufflé declaration is no term.
        return "".join(old.text.split()) == "".join(new.text.split())
    pending: list[tuple[Node, Node]] = [(old.term, new.term)]
    while pending:
        left, right = pending.pop()
        if type(left) is Compound and type(right) is Compound:
            if left.name != right.name or len(left.args) != len(right.args):
                return False
            pending += zip(left.args, right.args, strict=True)
        elif type(left) is not type(right) or _spelling(old, left) != _spelling(new, right):
            return False
    return True


def _spelling(clause: Clause, leaf: Node) -> str:
    source = clause.source(leaf)
    # `[ ]`, `{ }` and `- 1` are more than one word.
    return "".join(source.split()) if source[:1] in ("[", "{", "-") else source

"""Text to clauses. Reading never fails: a clause that does not read carries its problem, and costs no other."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Iterator

from plint.grammar import _syntax, textbook
from plint.grammar.clauses import Clause, Comment, SyntaxProblem
from plint.grammar.dialects import Dialect
from plint.grammar.literals import BadLiteral, number_value, unquote
from plint.grammar.precedence import ParseFailure, TermParser
from plint.grammar.quads import is_in_quad
from plint.grammar.records import dataclass
from plint.grammar.settings import ReadSettings
from plint.grammar.tokens import RawToken, TokenKind, raw_tokens, stretch_spans, terminated

__all__ = ["ReadSettings", "Stretch", "read_clauses", "read_stretch", "read_term"]

_COMMENT, _END, _END_OF_TEXT = TokenKind.COMMENT, TokenKind.END, TokenKind.END_OF_TEXT


@dataclass(slots=True)
class Stretch:
    """A comment between clauses, or the text up to a period: one clause, or several where periods are missing.

    It depends on nothing but its text and `settings`. Offsets count from its start.
    """

    settings: ReadSettings
    clauses: list[tuple[int, Clause]]
    comments: list[Comment]


def read_clauses(
    path: str, text: str, current_settings: Callable[[], ReadSettings], with_quads: bool = False
) -> Iterator[tuple[int, Clause]]:
    """Each clause with its offset, read only when asked for, so that a directive can change how the next one reads.

    Scryer Prolog's quads, which loading skips, are left out unless they are asked for.
    """
    in_quad = False
    for start, end in stretch_spans(text):
        settings = current_settings()
        for offset, clause in read_stretch(path, text[start:end], settings).clauses:
            in_quad = settings.dialect.profile.has_quads and is_in_quad(clause, in_quad)
            if with_quads or not in_quad:
                yield start + offset, clause


def read_term(text: str, settings: ReadSettings) -> Clause:
    """The one term of `text`, whose period is optional. The clause's text is all of `text`."""
    is_one_goal = settings.dialect is not Dialect.DATALOG and text.endswith(")") and "." not in text
    if is_one_goal and (clause := _plain_clause("", text, settings, ".")):
        return clause
    tokens, comments = _without_comments(raw_tokens(text))
    if settings.dialect is Dialect.DATALOG:
        tokens = textbook.respell(tokens, text)
    tokens = terminated(tokens)
    parser = TermParser(tokens, 0, 0, settings)
    try:
        term = parser.parse()
    except ParseFailure:
        from plint.grammar.diagnosis import diagnose

        return Clause("", text, None, diagnose(text, tokens, settings, is_clause=False), operators=settings.operators)
    _, start, end, following = tokens[min(parser.index + 1, len(tokens) - 1)]
    if following:
        problem = SyntaxProblem(start, end, "there is more text after the period", code="end_of_clause_expected")
        return Clause("", text, None, problem, operators=settings.operators)
    return Clause(
        "", text, term, None, tuple(parser.variables), tuple(comments), parser.parentheses, settings.operators
    )


def read_stretch(path: str, text: str, settings: ReadSettings) -> Stretch:
    if text[0] == "%":
        return Stretch(settings, [], [Comment(0, len(text), text)])
    if settings.dialect is not Dialect.DATALOG and (clause := _plain_clause(path, text, settings)):
        return Stretch(settings, [(0, clause)], [*clause.comments])
    return read_any_stretch(path, text, settings)


def _plain_clause(path: str, text: str, settings: ReadSettings, ending: str = "") -> Clause | None:
    """Nearly all clauses are read by the fast reader in C. It gives None for whatever is rare or wrong."""
    operators, profile = settings.operators, settings.dialect.profile
    try:
        found = _syntax.read_plain(
            text + ending,
            operators.prefix,
            operators.infix,
            operators.postfix,
            operators.names,
            settings.double_quotes,
            settings.back_quotes,
            profile.has_swi_syntax,
            profile.is_strict,
            unquote,
            number_value,
        )
    except BadLiteral:
        return None
    if found is None:
        return None
    term, variables, spans, parentheses = found
    comments = tuple([Comment(start, end, text[start:end]) for start, end in spans]) if spans else ()
    return Clause(path, text, term, None, variables, comments, parentheses, operators)


def read_any_stretch(path: str, text: str, settings: ReadSettings) -> Stretch:
    """The general way, which the fast reader must agree with."""
    tokens = raw_tokens(text)
    if tokens[0][0] is _COMMENT and (problem := _nested_comment_problem(text, settings)):
        return Stretch(settings, [(0, Clause(path, text, None, problem))], [])
    if text[0] == "#" and tokens[0][0] is TokenKind.FOREIGN_COMMENT and "#" in settings.operators.prefix:
        tokens = [(TokenKind.NAME, 0, 1, "#"), *raw_tokens(" " + text[1:])]
    tokens, comments = _without_comments(tokens)
    datalog = settings.dialect is Dialect.DATALOG
    tokens = terminated(textbook.respell(tokens, text) if datalog else tokens)
    clauses = []
    first = 0
    may_cut_quote = not datalog
    while tokens[first][0] is not _END_OF_TEXT:
        origin = tokens[first][1]
        parser = TermParser(tokens, first, origin, settings)
        stuck = None
        try:
            term = parser.parse()
        except ParseFailure as raised:
            # Its traceback would tie every caller's frame into a cycle, and keep the file's old version alive.
            stuck = raised.with_traceback(None)
        if stuck is None and tokens[parser.index][0] is _END:
            last = parser.index
            clause = Clause(
                path, text[origin : tokens[last][2]], term, None, tuple(parser.variables), (), parser.parentheses
            )
        else:
            # Imported here, so that a clean file does not pay for them.
            from plint.grammar import recovery
            from plint.grammar.diagnosis import diagnose

            if may_cut_quote and stuck and (cut := recovery.with_quote_cut(text, tokens, first, stuck)):
                tokens, later_comments = _without_comments(cut)
                comments = sorted({*comments, *later_comments}, key=lambda comment: comment.start)
                may_cut_quote = False
                continue
            last = recovery.last_token(text, tokens, first, stuck, settings)
            own = [(kind, start - origin, end - origin, word) for kind, start, end, word in tokens[first : last + 1]]
            source = text[origin : tokens[last][2]]
            clause = Clause(path, source, None, diagnose(source, terminated(own), settings))
            clause.intended_name = recovery.intended_name(own)
        clause.operators = settings.operators
        if comments:
            clause.comments = _comments_within(comments, origin, origin + len(clause.text))
        clauses.append((origin, clause))
        first = last + 1
    return Stretch(settings, clauses, comments)


def _nested_comment_problem(comment: str, settings: ReadSettings) -> SyntaxProblem | None:
    """Block comments nest in SWI-Prolog, where one that holds a lone `/*` takes the rest of the file with it."""
    nests = comment[0] == "/" and settings.dialect.profile.has_swi_syntax
    if not nests or comment.count("/*") <= comment.count("*/", 2):
        return None
    from plint.grammar.diagnosis import reopened_comment

    return reopened_comment(comment)


def _without_comments(tokens: list[RawToken]) -> tuple[list[RawToken], list[Comment]]:
    code = [token for token in tokens if token[0] is not _COMMENT]
    if len(code) == len(tokens):
        return code, []
    return code, [Comment(start, end, text) for kind, start, end, text in tokens if kind is _COMMENT]


def _comments_within(comments: list[Comment], start: int, end: int) -> tuple[Comment, ...]:
    low, high = (bisect_left(comments, offset, key=lambda comment: comment.start) for offset in (start, end))
    if start == 0:
        return tuple(comments[low:high])
    return tuple(Comment(each.start - start, each.end - start, each.text) for each in comments[low:high])

"""Mistakes that show only beside the text around a broken clause, and that may have broken the next one too."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace

from plint.grammar.clauses import Clause, ParsedFile, Repair, SyntaxProblem
from plint.grammar.dialects import Dialect
from plint.grammar.reader import read_stretch
from plint.grammar.settings import ReadSettings

_TURBO_SECTION = re.compile(r"(domains|predicates|database|constants|facts|clauses|goal)[ \t]*(?:[\r\n%]|\Z)", re.I)
_PERCENT = re.compile(r"(?P<before>[ \t]*)%(?P<after>[ \t]*)(?P<rest>[^\r\n%]*)")
_BLANK_LINE = re.compile(r"\n[ \t\r]*\n|\r[ \t]*\r")
_CONTINUES = re.compile(r"[,;|)\]}*+=<>]|/(?![/*])|-(?!-)|is\b")
# How many clauses one early period can break, and how much text is read again to find out.
_MOST_PIECES = 3
_MAX_TRIED_LENGTH = 20_000


def syntax_problems(parsed: ParsedFile) -> Iterator[tuple[Clause, SyntaxProblem]]:
    """One problem for each mistake. Its span is relative to its clause, and may lie just outside it."""
    clauses = parsed.clauses
    index = 0
    while index < len(clauses):
        is_near_damage = any(clause.problem for clause in clauses[index : index + 2])
        found = None
        if is_near_damage and parsed.dialect is not Dialect.SOUFFLE:
            found = _turbo_prolog(parsed, index) or _percent_sign(parsed, index) or _early_period(parsed, index)
        problem, explained = found or (clauses[index].problem, 1)
        if problem:
            yield clauses[index], problem
        index += explained


def _turbo_prolog(parsed: ParsedFile, index: int) -> tuple[SyntaxProblem, int] | None:
    clauses = parsed.clauses
    section = _TURBO_SECTION.match(clauses[index].text)
    if not section or not clauses[index].problem or section[1].lower() not in ("domains", "predicates", "clauses"):
        return None
    last = index
    while last + 1 < len(clauses) and clauses[last + 1].problem:
        last += 1
    message = f"`{section[1]}` starts a section in Turbo and Visual Prolog: other Prologs take the clauses alone"
    return SyntaxProblem(*section.span(1), message), last + 1 - index


def _percent_sign(parsed: ParsedFile, index: int) -> tuple[SyntaxProblem, int] | None:
    """`X % 2` and `50%`, where the comment has taken the comma, bracket or period that is missing."""
    clause, start = parsed.clauses[index], parsed.starts[index]
    if clause.problem is None or "%" not in parsed.text[start : start + len(clause.text) + 80]:
        return None
    for end in (clause.problem.end, len(clause.text)):
        sign = _PERCENT.match(parsed.text, start + end)
        operand = re.search(r"[\w.]+\Z|\)\Z", clause.text[max(end - 40, 0) : end])
        if not sign or not operand or not re.search(r"[,.)]\s*\Z", sign["rest"]):
            continue
        at = sign.end("before") - start
        if operand[0][0].isdigit() and not sign["before"] and sign["rest"][0] in ",)]":
            repair = Repair("quote it", end - len(operand[0]), at + 1, f"'{operand[0]}%'")
            message = f"`%` starts a comment: write `'{operand[0]}%'`"
        elif re.match(r"[\dA-Z]\w*\s*(?:[^\w\s]|\Z)", sign["rest"]) and re.search(
            r"\bis\b|[=<>]", clause.text + sign[0]
        ):
            repair = Repair("write mod", end, sign.end("after") - start, " mod ")
            message = "`%` starts a comment: the remainder is written `mod`"
        else:
            continue
        for last in range(index, min(index + _MOST_PIECES, len(parsed.clauses))):
            if _reads_as_one(parsed, index, max(_end(parsed, last), sign.end()), repair):
                return replace(clause.problem, start=at, end=at + 1, message=message, repair=repair), last + 1 - index
    return None


def _early_period(parsed: ParsedFile, index: int) -> tuple[SyntaxProblem, int] | None:
    """A period that cuts a clause in two, of which one or both do not read."""
    clauses, starts, text = parsed.clauses, parsed.starts, parsed.text
    clause = clauses[index]
    if index + 1 == len(clauses) or not clause.text.endswith("."):
        return None
    following, gap = clauses[index + 1], text[_end(parsed, index) : starts[index + 1]]
    is_indented = gap.endswith((" ", "\t"))
    if _BLANK_LINE.search(gap) or not (is_indented or following.text[0] in ",;)]}"):
        return None
    if clause.problem is None and not _CONTINUES.match(following.text):
        return None
    period = len(clause.text) - 1
    repairs = [Repair("remove the period", period, period + 1, ""), Repair("write a comma", period, period + 1, ",")]
    for last in range(index + 1, min(index + _MOST_PIECES, len(clauses))):
        for repair in repairs:
            if _reads_as_one(parsed, index, _end(parsed, last), repair):
                message = "this period ends the clause, which goes on after it"
                return SyntaxProblem(period, period + 1, message, repair, "end_of_clause"), last + 1 - index
    return None


def _reads_as_one(parsed: ParsedFile, index: int, end: int, repair: Repair) -> bool:
    start = parsed.starts[index]
    if end - start > _MAX_TRIED_LENGTH:
        return False
    text = parsed.text[start : start + repair.start] + repair.text + parsed.text[start + repair.end : end]
    settings = ReadSettings.of(parsed.dialect).with_operators(parsed.clauses[index].operators or parsed.operators)
    clauses = read_stretch("", text, settings).clauses if text else []
    return len(clauses) == 1 and clauses[0][1].problem is None


def _end(parsed: ParsedFile, index: int) -> int:
    return parsed.starts[index] + len(parsed.clauses[index].text)

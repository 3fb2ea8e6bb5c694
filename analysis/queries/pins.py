"""Compares a query's result with the answers pinned under it, and writes the pin that a result calls for."""

from __future__ import annotations

from dataclasses import dataclass

from plint.analysis.program.inline_queries import InlineQuery, Pin, comment_marker, query_settings
from plint.analysis.program.query_text import is_unfinished, split_at
from plint.analysis.queries.hints import answer_lines, answer_text, closed, ending
from plint.analysis.queries.variants import Form, answer_form, error_form, formal_text
from plint.engine.protocol import Outcome, QueryResult
from plint.grammar.clauses import ParsedFile
from plint.grammar.reader import ReadSettings

_MORE = "..."
_PIN_WIDTH = 80
_SUMMARY_WIDTH = 60


@dataclass(frozen=True, slots=True)
class Expectation:
    answers: tuple[str, ...]
    # `COMPLETE`, `MORE`, `LOOP` or `ERROR`, and the words for it.
    outcome: Outcome
    ending: str = ""


@dataclass(frozen=True, slots=True)
class Mismatch:
    # The first difference, in one line.
    summary: str
    # One line an answer: "- " is pinned and missing, "+ " is given and not pinned, "  " is both.
    difference: tuple[str, ...]


def expectation(pin: Pin) -> Expectation:
    text = pin.text.strip()
    if text.endswith(_MORE + "."):
        text = text[:-1]
    parts = [part for alternative in split_at(text, ";.") for part in _by_line(alternative)]
    last = parts[-1] if parts else "false"
    if last in (_MORE, "…"):
        return Expectation(tuple(parts[:-1]), Outcome.MORE, _MORE)
    if last == "loops" or last.startswith("loops:"):
        return Expectation(tuple(parts[:-1]), Outcome.LOOP, "loops")
    if last.startswith(("error(", "throw(")):
        return Expectation(tuple(parts[:-1]), Outcome.ERROR, last)
    return Expectation(tuple(parts[:-1] if last == "false" else parts), Outcome.COMPLETE)


def _by_line(text: str) -> list[str]:
    """A line that is a whole answer needs no `;` after it."""
    parts: list[str] = []
    for line in text.split("\n"):
        if parts and (is_unfinished(parts[-1]) or line.startswith(",")):
            parts[-1] += " " + line
        elif line:
            parts.append(line)
    return parts


def compare(parsed: ParsedFile, query: InlineQuery, result: QueryResult) -> Mismatch | None:
    """None if they agree, if nothing is pinned, or if the engine lacks what the query needs and so cannot tell."""
    if query.pin is None or result.outcome is Outcome.UNSUPPORTED:
        return None
    settings, expected = query_settings(parsed), expectation(query.pin)
    allows_more = expected.outcome is Outcome.MORE
    given = [answer_text(answer) for answer in result.answers]
    if allows_more and result.ordered:
        given = given[: len(expected.answers)]
    pinned_forms = [(answer_form(text, query.goal, settings), text) for text in expected.answers]
    given_forms = [(answer_form(text, query.goal, settings), text) for text in given]
    lines = (_in_order if result.ordered else _as_sets)(pinned_forms, given_forms)
    if allows_more and not result.ordered:
        lines = [line for line in lines if line[0] != "+"]
    answers_agree = all(line[0] == " " for line in lines)
    if not (answers_agree if allows_more else _ends_alike(expected, result, settings)):
        if expected.ending and not allows_more:
            lines.append("- " + expected.ending)
        if result.outcome is not Outcome.COMPLETE and not (allows_more and result.outcome is Outcome.MORE):
            lines.append("+ " + (_pinned_ending(result, settings) or ending(result) or ""))
    if all(line[0] == " " for line in lines):
        return None
    if not expected.answers and expected.outcome is Outcome.COMPLETE:
        lines.insert(0, "- false")
    if not result.answers and result.outcome is Outcome.COMPLETE:
        lines.append("+ false")
    return Mismatch(_summary(query, lines, result), tuple(lines))


def _in_order(pinned: list[tuple[Form, str]], given: list[tuple[Form, str]]) -> list[str]:
    if [form for form, _ in pinned] == [form for form, _ in given]:
        return ["  " + text for _, text in pinned]
    from difflib import SequenceMatcher

    lines = []
    matcher = SequenceMatcher(None, [form for form, _ in pinned], [form for form, _ in given])
    for kind, first, last, first_given, last_given in matcher.get_opcodes():
        lines += [("  " if kind == "equal" else "- ") + text for _, text in pinned[first:last]]
        lines += ["+ " + text for _, text in given[first_given:last_given] if kind != "equal"]
    return lines


def _as_sets(pinned: list[tuple[Form, str]], given: list[tuple[Form, str]]) -> list[str]:
    pinned_set, given_set = dict(pinned), dict(given)
    lines = [("  " if form in given_set else "- ") + text for form, text in pinned_set.items()]
    return lines + ["+ " + text for form, text in given_set.items() if form not in pinned_set]


def _ends_alike(expected: Expectation, result: QueryResult, settings: ReadSettings) -> bool:
    if expected.outcome is not result.outcome:
        return False
    if result.outcome is not Outcome.ERROR:
        return True
    return result.error is not None and error_form(expected.ending, settings) == error_form(result.error, settings)


def _summary(query: InlineQuery, lines: list[str], result: QueryResult) -> str:
    def listed(sign: str) -> str:
        text = " ; ".join(line[2:] for line in lines if line[0] == sign)
        return text if len(text) <= _SUMMARY_WIDTH else text[: _SUMMARY_WIDTH - 1] + "…"

    goal = query.goal if len(query.goal) <= _SUMMARY_WIDTH else "the query"
    missing, extra = listed("-"), listed("+")
    if sorted(line[2:] for line in lines if line[0] == "-") == sorted(line[2:] for line in lines if line[0] == "+"):
        words = "gives the pinned answers in another order"
    elif result.outcome is Outcome.LIMIT:
        words = f"was stopped before it could confirm its pin: {result.detail}"
    elif missing and extra:
        words = f"gives {extra}, but {missing} is pinned"
    else:
        words = f"does not give the pinned {missing}" if missing else f"also gives {extra}, which is not pinned"
    return f"{goal} {words}" + (f" (caveat: {result.caveats[0]})" if result.caveats else "")


def _pinned_ending(result: QueryResult, settings: ReadSettings) -> str | None:
    if result.outcome is Outcome.ERROR and result.error:
        return formal_text(result.error, settings)
    return {Outcome.MORE: _MORE, Outcome.LOOP: "loops"}.get(result.outcome)


def pin_edit(parsed: ParsedFile, query: InlineQuery, result: QueryResult) -> tuple[int, int, str] | None:
    """The span to replace and the text that pins the result; None if the run was cut short and so shows nothing."""
    lines = answer_lines(result)
    if result.outcome is not Outcome.COMPLETE:
        last = _pinned_ending(result, query_settings(parsed))
        if last is None:
            return None
        lines[-1] = last if last == _MORE else closed(last)
    if any("\n" in line or "\r" in line for line in lines):
        return None
    opening = comment_marker(parsed.dialect) + "= "
    first_line = parsed.lines.line(query.line - 1)
    indent = first_line[: len(first_line) - len(first_line.lstrip())]
    if len(indent + opening + " ".join(lines)) <= _PIN_WIDTH:
        lines = [" ".join(lines)]
    separator = parsed.lines.newline + indent
    text = separator.join(opening + line for line in lines)
    if query.pin is not None:
        return query.pin.start, query.pin.end, text
    last_line = parsed.lines.position((query.input or query).end)[0]
    end = parsed.lines.offset(last_line, len(parsed.text))
    if any(start >= query.end for start in parsed.starts if start < end):
        return None  # A pin below the line would belong to the later query on it as well.
    return end, end, separator + text

"""Words a query's result as a toplevel would. However much is cut, how the run ended is always told."""

from __future__ import annotations

import re

from plint.engine.protocol import Answer, Outcome, QueryResult

_CUT = "…"
_TOOLTIP_LIMIT = 20_000
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def answer_text(answer: Answer) -> str:
    parts = [f"{name} = {value}" for name, value in answer.bindings] + list(answer.conditions)
    return ", ".join(parts) or "true"


def is_conditional(result: QueryResult) -> bool:
    """Whether an answer has constraints left, which may turn out to have no solution."""
    return any(condition != "undefined" for answer in result.answers for condition in answer.conditions)


def ending(result: QueryResult) -> str | None:
    """What follows the answers, or None if they are all there is."""
    match result.outcome:
        case Outcome.COMPLETE:
            return None
        case Outcome.MORE:
            return "..."
        case Outcome.LOOP:
            return _with_reason("loops", result.detail)
        case Outcome.LIMIT:
            return _with_reason("stopped", result.detail or "a budget is spent")
        case Outcome.ERROR:
            return _with_reason("error", result.detail or result.error)
        case Outcome.UNSUPPORTED:
            return _with_reason("unsupported", result.detail or result.error)


def _with_reason(word: str, reason: str | None) -> str:
    if reason and reason.startswith((word, f"syntax {word}")):
        return reason
    return f"{word}: {reason}" if reason else word


def closed(text: str) -> str:
    """With a period, which must not run into a symbol before it."""
    return text + (" ." if text[-1] in "+-*/\\^<>=~:.?@#&$" else ".")


def answer_lines(result: QueryResult) -> list[str]:
    """One answer a line, uncut, and then how the run ended."""
    answers, last = [answer_text(answer) for answer in result.answers], ending(result)
    if last is None:
        last = closed(answers.pop() if answers else "false")
    return [*(answer + " ;" for answer in answers), last]


def hint_label(result: QueryResult, width: int = 80) -> str:
    """One line, of about `width` characters for the answers. A width of 0 cuts nothing."""
    answers, last = [answer_text(answer) for answer in result.answers], ending(result)
    label = " ".join(answer_lines(result))
    if width and len(label) > width:
        last = last and shortened(last, max(width - min(width // 2, sum(len(answer) + 3 for answer in answers)), 30))
        label = " ; ".join(_fitting(result.answers, width - len(last or "")) + ([last] if last else []))
        label = label if last else closed(label)
    if is_conditional(result):
        label += "  (conditional)"
    if result.output:
        label += "  prints: " + shortened(result.output.rstrip("\n") or result.output, width // 2)
    if result.caveats:
        label += "  caveat: " + shortened(result.caveats[0], width * 3 // 4)
    return printable(label.replace("\r\n", "\n").replace("\n", "⏎").replace("\t", " "))


def _fitting(answers: tuple[Answer, ...], room: int) -> list[str]:
    """As many whole answers as fit, or the first with its values cut, and a count of those left out."""
    shown: list[str] = []
    for answer in answers:
        text = answer_text(answer)
        if len(text) > room - 14 * (len(shown) + 1 < len(answers)):
            if not shown:
                shown.append(_cut_answer(answer, room))
            break
        shown.append(text)
        room -= len(text) + 3
    hidden = len(answers) - len(shown)
    return shown + ([f"{_CUT} ({hidden:,} more)"] if hidden else [])


def _cut_answer(answer: Answer, room: int) -> str:
    share = max(room // max(len(answer.bindings) + len(answer.conditions), 1) - 6, 12)
    parts = [f"{name} = {shortened(value, share)}" for name, value in answer.bindings]
    # Conditions are cut apart from the bindings: without them the answer would claim too much.
    conditions = shortened(", ".join(answer.conditions), max(share, room // 3))
    return ", ".join(part for part in (shortened(", ".join(parts), max(room, 30)), conditions) if part) or "true"


def shortened(text: str, width: int) -> str:
    return text if not width or len(text) <= width else text[: width - 1].rstrip() + _CUT


def hint_tooltip(result: QueryResult) -> str:
    """Markdown, in which all of the program's text stands in code blocks."""
    lines = answer_lines(result)
    answers = [shortened("\n".join(lines[:-1]), _TOOLTIP_LIMIT)] if len(lines) > 1 else []
    shown = "\n".join([f"?- {closed(result.query or 'true')}", *answers, shortened(lines[-1], _TOOLTIP_LIMIT)])
    sections = [_fenced(shown, "prolog")]
    if result.outcome is Outcome.MORE:
        sections.append("There may be more answers.")
    if is_conditional(result):
        sections.append("An answer with constraints left holds only if they have a solution.")
    if result.written:
        sections.append("What it wrote to files stayed in memory.")
    if result.outcome is Outcome.UNSUPPORTED and result.error not in ("input", "halt"):
        sections.append("plint's engine lacks this. The program may well be right.")
    if result.outcome is Outcome.ERROR and result.error and result.detail:
        sections += ["The error term:", _fenced(shortened(result.error, _TOOLTIP_LIMIT), "prolog")]
    if result.output:
        sections += ["Output:", _fenced(shortened(result.output.rstrip("\n"), _TOOLTIP_LIMIT), "text")]
    if result.caveats:
        sections += ["A full Prolog system may answer otherwise:", _fenced("\n".join(result.caveats), "text")]
    return "\n\n".join(sections)


def _fenced(text: str, language: str) -> str:
    fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", text))])
    return f"{fence}{language}\n{printable(text)}\n{fence}"


def printable(text: str) -> str:
    """With a visible sign in place of each character that would command a terminal, or reorder what it shows."""
    return _CONTROL.sub(lambda found: chr(0x2400 + ord(found[0])) if found[0] < " " else "\ufffd", text)

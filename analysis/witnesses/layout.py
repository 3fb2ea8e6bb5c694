"""Edits that move or add goals and clauses, and keep the layout. A comment goes with what it is about."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

from plint.analysis.program.goals import NormalClause
from plint.grammar.clauses import Clause, ParsedFile
from plint.grammar.matching import encloses
from plint.grammar.syntax import Compound, Node, operands
from plint.project.findings import Edit, Place
from plint.project.outline import Kind

if TYPE_CHECKING:
    from plint.analysis.program.program import Program

Span = tuple[int, int]

_REST_OF_LINE = re.compile(r"[ \t]*[,.]?(?P<remark>[ \t]*%[^\r\n]*|)(?=[ \t]*(?:[\r\n]|\Z))")
_DOCUMENTATION = re.compile(r"\s*%[!%?=]")


def move_goal(program: Program, clause: Clause, moved: Node, target: Node) -> tuple[Edit, ...]:
    """Moves a goal just past another, either way. Empty unless both are in one conjunction, with no cut between."""
    goals = _conjunction_of(clause, moved, target)
    source, destination = (
        next((at for at, goal in enumerate(goals) if encloses(goal, each)), 0) for each in (moved, target)
    )
    stretch = goals[min(source, destination) : max(source, destination) + 1]
    if source == destination or any(clause.source(goal) == "!" for goal in stretch):
        return ()
    parsed = program.files[clause.path]
    offset = parsed.offsets[clause]
    spans = [(offset + start, offset + end) for start, end in map(clause.outer_span, stretch)]
    return _rotate(parsed, spans, 1 if source < destination else -1, first_keeps_heading=False)


def _conjunction_of(clause: Clause, one: Node, other: Node) -> list[Node]:
    node = clause.term
    while type(node) is Compound:
        parts = operands(node, ",") if node.name == "," else list(node.args)
        inner = next((part for part in parts if encloses(part, one) and encloses(part, other)), None)
        if inner is None:
            return parts if node.name == "," else []
        node = inner
    return []


def move_clause_up(program: Program, clauses: tuple[NormalClause, ...], count: int) -> tuple[Edit, ...]:
    """Puts the last `count` of these clauses first."""
    if len({clause.source.path for clause in clauses}) > 1:
        return ()
    parsed = program.files[clauses[0].source.path]
    spans = [(start := parsed.offsets[each.source], start + len(each.source.text)) for each in clauses]
    return _rotate(parsed, spans, -count, first_keeps_heading=_heading(parsed, spans[-count][0]) == spans[-count][0])


def _rotate(parsed: ParsedFile, spans: list[Span], shift: int, *, first_keeps_heading: bool) -> tuple[Edit, ...]:
    """The text at index `shift` comes first, and the others follow in a ring."""
    text = parsed.text
    columns = [spans]
    if all(_starts_line(parsed, start) for start, _ in spans):
        headed = [(_heading(parsed, start), end) for start, end in spans]
        columns = [[spans[0], *headed[1:]] if first_keeps_heading else headed]
    remarks = [_REST_OF_LINE.match(text, end) for _, end in spans]
    if all(remarks):
        columns.append([remark.span("remark") for remark in remarks if remark])
    edits: list[Edit] = []
    for column in columns:
        texts = [text[start:end] for start, end in column]
        rotated = texts[shift:] + texts[:shift]
        edits += [
            Edit(Place(parsed.path, *span), new)
            for span, old, new in zip(column, texts, rotated, strict=True)
            if old != new
        ]
    return _joined(sorted(edits, key=lambda edit: (edit.place.start, edit.place.end)))


def _joined(edits: list[Edit]) -> tuple[Edit, ...]:
    """Edits that touch become one, so that no editor has to choose their order."""
    joined: list[Edit] = []
    for edit in edits:
        if joined and joined[-1].place.end == edit.place.start:
            before = joined.pop()
            edit = Edit(Place(edit.place.path, before.place.start, edit.place.end), before.text + edit.text)
        joined.append(edit)
    return tuple(joined)


def _starts_line(parsed: ParsedFile, offset: int) -> bool:
    line, column = parsed.lines.position(offset)
    return not parsed.lines.line(line)[:column].strip()


def _heading(parsed: ParsedFile, offset: int) -> int:
    """Where the plain comment lines directly above begin. Documentation and inline queries stay where they are."""
    line, start = parsed.lines.position(offset)[0], offset
    comment_starts = {comment.start for comment in parsed.comments if comment.text.startswith("%")}
    while line > 0:
        line -= 1
        above = parsed.lines.line(line)
        comment = parsed.lines.starts[line] + len(above) - len(above.lstrip())
        if comment not in comment_starts:
            break
        if _DOCUMENTATION.match(above):
            return offset
        start = comment
    return start


def add_goal_first(program: Program, clause: NormalClause, goal: str) -> Edit:
    """For a rule."""
    source, parsed = clause.source, program.files[clause.source.path]
    assert type(source.term) is Compound
    start = source.outer_span(source.term.args[1])[0]
    goal = f"{{ {goal} }}" if clause.kind is Kind.GRAMMAR else goal
    return Edit(Place(source.path, start, start, source), goal + _separator(parsed, source, start))


def add_goal_after(program: Program, clause: Clause, earlier: Node, *goals: str) -> Edit:
    start, end = clause.outer_span(earlier)
    separator = _separator(program.files[clause.path], clause, start)
    return Edit(Place(clause.path, end, end, clause), "".join(separator + goal for goal in goals))


def _separator(parsed: ParsedFile, clause: Clause, start: int) -> str:
    offset = parsed.offsets[clause] + start
    if not _starts_line(parsed, offset):
        return ", "
    line, column = parsed.lines.position(offset)
    return "," + parsed.lines.newline + parsed.lines.line(line)[:column]


def add_goal_before(program: Program, clause: Clause, later: Node, goal: str) -> Edit:
    start = clause.outer_span(later)[0]
    return Edit(Place(clause.path, start, start, clause), goal + _separator(program.files[clause.path], clause, start))


def clause_lines(parsed: ParsedFile, clause: Clause) -> Span:
    """Whole lines, with its comments, if it has them to itself. Otherwise the clause and the space after it."""
    start = parsed.offsets[clause]
    end = start + len(clause.text)
    rest = _REST_OF_LINE.match(parsed.text, end)
    if rest is None or not _starts_line(parsed, start):
        return (start, end + (parsed.text[end] == " ")) if rest is None else (start, end)
    first, last = parsed.lines.position(_heading(parsed, start))[0], parsed.lines.position(end)[0]
    return parsed.lines.starts[first], parsed.lines.offset(last + 1, 0)


def remove_clause(program: Program, clause: Clause) -> Edit:
    """Its comments stay."""
    parsed = program.files[clause.path]
    start, end = clause_lines(parsed, clause)
    if parsed.text[start:end].strip() != clause.text:
        start, end = parsed.offsets[clause], parsed.offsets[clause] + len(clause.text)
    return Edit(Place(clause.path, start, end), "")


def gather_clauses(program: Program, anchor: Clause, moved: list[Clause]) -> tuple[Edit, ...]:
    """Puts clauses directly after an earlier one."""
    parsed = program.files[anchor.path]
    newline, end = parsed.lines.newline, parsed.offsets[anchor] + len(anchor.text)
    rest = _REST_OF_LINE.match(parsed.text, end)
    end = rest.end() if rest else end
    spans = [clause_lines(parsed, each) for each in moved]
    texts = [parsed.text[slice(*span)].rstrip() for span in spans]
    added = "".join(newline + text for text in texts) + ("" if rest else newline)
    return _joined(
        [Edit(Place(parsed.path, end, end), added), *(Edit(Place(parsed.path, *span), "") for span in spans)]
    )


def add_line_above(program: Program, clause: Clause, line: str) -> Edit:
    """Above the clause's comments too."""
    parsed = program.files[clause.path]
    offset = parsed.offsets[clause]
    if not _starts_line(parsed, offset):
        return Edit(Place(clause.path, offset, offset), line + " ")
    comment_starts = {comment.start for comment in parsed.comments if comment.text.startswith("%")}
    number = parsed.lines.position(offset)[0]
    while number > 0 and parsed.lines.starts[number - 1] in comment_starts:
        number -= 1
    # Comments at the very top are about the file.
    start = parsed.lines.starts[number or parsed.lines.position(offset)[0]]
    return Edit(Place(clause.path, start, start), line + parsed.lines.newline)

"""What a file says about its own findings: `% plint: ignore[rule]`, `style_check/1`, or that it is generated."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Collection, Sequence
from functools import lru_cache

from plint.analysis.diagnostics import Diagnostic
from plint.analysis.rule_families import MOVABLE_RULES, Distance, distance, restates, site_at, sites_of, successors
from plint.grammar.clauses import Comment, ParsedFile
from plint.grammar.dialects import Dialect
from plint.grammar.records import dataclass
from plint.grammar.syntax import Atom, Compound, list_parts, operands
from plint.project.findings import Edit, Finding, Fix, Place, Severity

_IGNORE = re.compile(r"(?:%|//|/\*)[ \t]*plint:[ \t]*ignore(-file)?(?:[ \t]*\[([^\]\r\n]*)\]|(?=[ \t]*(?:\*/)?$))")
_NAME = re.compile(r"[^,\s]+")
_GENERATED = re.compile(
    r"@generated\b|\bdo not edit\b|\b(?:auto-?generated|automatically generated|generated automatically)"
    r"(?: (?:file|code|by|from|on|with|using)\b|[ \t]*(?:[.,;:!*-]|$))"
    r"|\b(?:this (?:file|code|module) (?:is|was|has been) (?:\w+[ -])?generated)\b"
    r"|^[\s%/*#]*(?:(?:code|file) )?generated (?:file|code)\b|^[\s%/*#]*(?:code |file )generated (?:by|from)\b",
    re.IGNORECASE | re.MULTILINE,
)
_STYLE_CHECKS = {
    "singleton": ("singleton-variable",),
    "discontiguous": ("discontiguous-clauses",),
    "no_effect": ("constant-test",),
}
UNUSED_IGNORE = "unused-ignore"


@dataclass(frozen=True, slots=True)
class _Ignore:
    """One rule named in one comment, or every rule if the comment names none."""

    rule: str | None
    # The lines that it covers, from 1 and inclusive.
    first: int
    last: int
    comment: Comment
    # The name, and the whole of `% plint: ignore[...]`, in the file.
    span: tuple[int, int]
    whole: tuple[int, int]


class Suppressions:
    def __init__(self, parsed: ParsedFile) -> None:
        self._parsed = parsed
        self._ignores = _ignores(parsed) if "plint:" in parsed.text else []
        self._in_whole_file: list[_Ignore] = []
        self._by_line: dict[int, list[_Ignore]] = {}
        self._by_comment: dict[int, list[_Ignore]] = {}
        for ignore in self._ignores:
            self._by_comment.setdefault(ignore.comment.start, []).append(ignore)
            if (ignore.first, ignore.last) == (1, len(parsed.lines)):
                self._in_whole_file.append(ignore)
            else:
                for line in range(ignore.first, ignore.last + 1):
                    self._by_line.setdefault(line, []).append(ignore)
        self._style_checks = _style_checks(parsed) if "style_check" in parsed.text else []
        self.is_generated = _is_generated(parsed)

    def unsilenced(self, diagnostics: Sequence[Diagnostic]) -> tuple[Diagnostic, ...]:
        """`diagnostics` must be all of the file's, since a comment that silences one does not look for another."""
        silencers = self._silencers(diagnostics)
        return tuple(
            found
            for found, ignores in zip(diagnostics, silencers, strict=True)
            if not ignores and not self._is_switched_off(found)
        )

    def _is_switched_off(self, diagnostic: Diagnostic) -> bool:
        if self.is_generated and diagnostic.severity is not Severity.ERROR:
            return True
        line = diagnostic.location.start.line
        switches = [off for since, rule, off in self._style_checks if rule == diagnostic.rule and since <= line]
        return bool(switches and switches[-1])

    def _silencers(self, diagnostics: Sequence[Diagnostic]) -> list[list[_Ignore]]:
        """The comments that silence each diagnostic.

        A comment that covers no finding of its rule takes the nearest one of a related rule, if there is one nearby.
        It was probably written for that finding, which an earlier version of plint named or placed differently.
        """
        silencers = [self._covering(diagnostic) for diagnostic in diagnostics]
        used = {ignore.span for ignores in silencers for ignore in ignores}
        idle = [ignore for ignore in self._ignores if ignore.span not in used]
        for ignore in idle:
            rules = successors(ignore.rule) if ignore.rule else MOVABLE_RULES
            loud = [index for index, found in enumerate(diagnostics) if found.rule in rules and not silencers[index]]
            apart = sorted(
                (gap, index) for index in loud if (gap := self._distance(ignore, diagnostics[index])) is not None
            )
            covered = [index for gap, index in apart if gap is Distance.SAME_LINE]
            for index in covered or [index for _, index in apart[:1]]:
                silencers[index].append(ignore)
        return silencers

    def _distance(self, ignore: _Ignore, diagnostic: Diagnostic) -> Distance | None:
        if ignore.first <= diagnostic.location.start.line <= ignore.last:
            return Distance.SAME_LINE
        lines = self._parsed.lines
        sites = sites_of(diagnostic, lines)
        covered = (site_at(lines, number) for number in range(ignore.first - 1, min(ignore.last, len(lines))))
        code = (site for site in covered if site.text.strip() and not site.text.lstrip().startswith(("%", "/")))
        return min((gap for site in code if (gap := distance(site, sites)) is not None), default=None)

    def _covering(self, diagnostic: Diagnostic) -> list[_Ignore]:
        near = self._in_whole_file + self._by_line.get(diagnostic.location.start.line, [])
        rules = (diagnostic.rule,) if diagnostic.rule == UNUSED_IGNORE else (diagnostic.rule, None)
        return [ignore for ignore in near if ignore.rule in rules or restates(ignore.rule or "", diagnostic.rule)]

    def unused(
        self, diagnostics: Sequence[Diagnostic], checked: Collection[str], known: Collection[str]
    ) -> list[Finding]:
        """The comments that silence no diagnostic. One for a rule that was not `checked` may yet be needed."""
        if not self._ignores:
            return []
        used = {ignore.span for ignores in self._silencers(diagnostics) for ignore in ignores}
        judged = {None, *checked} - {UNUSED_IGNORE}
        findings = []
        for ignore in self._ignores:
            place = Place(self._parsed.path, *ignore.span)
            if ignore.rule is not None and ignore.rule not in known:
                from plint.project.configuration.settings import unknown_name

                findings.append(Finding(place, unknown_name("rule", ignore.rule, known)))
            elif ignore.rule in judged and ignore.span not in used:
                message = f"there is no {ignore.rule + ' ' if ignore.rule else ''}finding here to ignore"
                findings.append(Finding(place, message, (self._removal(ignore),)))
        return findings

    def _removal(self, ignore: _Ignore) -> Fix:
        text, comment = self._parsed.text, ignore.comment
        siblings = [other.span for other in self._by_comment[comment.start]]
        index = siblings.index(ignore.span)
        if len(siblings) > 1:
            start, end = (siblings[index - 1][1], ignore.span[1]) if index else (ignore.span[0], siblings[1][0])
        elif ignore.whole[0] > comment.start:
            start, end = _before_blanks(text, ignore.whole[0]), comment.end - 2 * comment.text.startswith("/*")
        else:
            start, end = _before_blanks(text, comment.start), comment.end
            if start == 0 or text[start - 1] in "\r\n":
                end += 2 if text.startswith("\r\n", end) else text.startswith(("\r", "\n"), end)
        # A reason written after the brackets may be worth keeping.
        bare = not text[ignore.whole[1] : comment.end].strip(" \t*/")
        return Fix("remove the suppression", (Edit(Place(self._parsed.path, start, end), ""),), safe=bare)


def _before_blanks(text: str, offset: int) -> int:
    while offset and text[offset - 1] in " \t":
        offset -= 1
    return offset


def ignoring_edit(parsed: ParsedFile, diagnostic: Diagnostic, whole_file: bool = False) -> tuple[int, int, str]:
    """The span to replace, and the text that makes the file ignore a finding: above its clause, or at the top."""
    lines, marker = parsed.lines, "//" if parsed.dialect is Dialect.SOUFFLE else "%"
    if whole_file:
        offset = lines.offset(1, 0) if parsed.text.startswith("#!") else 0
        return offset, offset, f"{marker} plint: ignore-file[{diagnostic.rule}]{lines.newline}"
    start = diagnostic.location.start
    offset = lines.offset(start.line - 1, start.column - 1)
    clause = parsed.clause_at(offset)
    line = lines.position(parsed.offsets[clause])[0] if clause else start.line - 1
    text = lines.line(line)
    indent = text[: len(text) - len(text.lstrip())]
    return lines.starts[line], lines.starts[line], f"{indent}{marker} plint: ignore[{diagnostic.rule}]{lines.newline}"


def _ignores(parsed: ParsedFile) -> list[_Ignore]:
    found = []
    for comment in parsed.comments:
        if "plint:" not in comment.text or (match := _IGNORE.search(comment.text)) is None:
            continue
        first, last = (1, len(parsed.lines)) if match[1] else _reach(parsed, comment)
        whole = (comment.start + match.start(), comment.start + match.end())
        if match[2] is None:
            found.append(_Ignore(None, first, last, comment, whole, whole))
            continue
        for name in _NAME.finditer(comment.text, *match.span(2)):
            span = (comment.start + name.start(), comment.start + name.end())
            found.append(_Ignore(name[0], first, last, comment, span, whole))
    return found


def _reach(parsed: ParsedFile, comment: Comment) -> tuple[int, int]:
    """Its own line after code; alone, all down to the end of the clause that it stands in or above."""
    lines = parsed.lines
    line, column = lines.position(comment.start)
    if lines.line(line)[:column].strip():
        return line + 1, line + 1
    index = bisect_right(parsed.starts, comment.start) - 1
    if index < 0 or comment.start >= parsed.starts[index] + len(parsed.clauses[index].text):
        index += 1
    if index == len(parsed.clauses):
        return line + 1, len(lines)
    return line + 1, lines.position(parsed.starts[index] + len(parsed.clauses[index].text))[0] + 1


def _style_checks(parsed: ParsedFile) -> list[tuple[int, str, bool]]:
    """(line, rule, whether it is off from there on)."""
    switches = []
    for clause, start in zip(parsed.clauses, parsed.starts, strict=True):
        match clause.term:
            case Compound(":-" | "?-", (body,)):
                goals = operands(body, ",")
            case _:
                continue
        for goal in goals:
            if isinstance(goal, Compound) and goal.name == "style_check" and len(goal.args) == 1:
                for option in list_parts(goal.args[0])[0] or goal.args:
                    match option:
                        case Compound("-" | "+" as sign, (Atom(name),)):
                            line = parsed.lines.position(start)[0] + 1
                            switches += [(line, rule, sign == "-") for rule in _STYLE_CHECKS.get(name, ())]
    return switches


def _is_generated(parsed: ParsedFile) -> bool:
    header_end = min(parsed.starts[0] if parsed.starts else len(parsed.text), 1000)
    return _says_generated(parsed.text[:header_end])


@lru_cache(maxsize=16)
def _says_generated(header: str) -> bool:
    lowered = header.lower()
    return ("generated" in lowered or "do not edit" in lowered) and _GENERATED.search(header) is not None

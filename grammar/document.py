"""A file that is read again and again as it is edited. Only the clauses that changed are read anew."""

from __future__ import annotations

from tree_sitter import Tree

from plint.grammar.clauses import Clause, Comment, ParsedFile
from plint.grammar.dialects import Dialect
from plint.grammar.directives import Imports, settings_after
from plint.grammar.reader import Stretch, nested_comment_problem, read_stretch
from plint.grammar.settings import ReadSettings
from plint.grammar.tokens import KIND_BY_ID, TokenKind, code_units, leaves, parse

_COMMENT_IDS = frozenset(number for number, kind in KIND_BY_ID.items() if kind is TokenKind.COMMENT)


class Document:
    def __init__(self, path: str, dialect: Dialect) -> None:
        self.path = path
        self.dialect = dialect
        self._text = ""
        self._tree: Tree | None = None
        # By settings, then by text; a text that stands twice in the file has two readings, last first.
        self._readings: dict[ReadSettings, dict[str, list[Stretch]]] = {}

    def read(self, text: str, settings: ReadSettings | None = None, imports: Imports | None = None) -> ParsedFile:
        """`text` is the whole new text, and `settings` those in force at its top."""
        settings = settings or ReadSettings.of(self.dialect)
        earlier, self._readings = self._readings, {}
        known, kept = earlier.get(settings, {}), self._readings.setdefault(settings, {})
        clauses: list[Clause] = []
        starts: list[int] = []
        comments: list[Comment] = []
        for node in self._parse(text).root_node.children:
            start, end = node.start_byte >> 1, node.end_byte >> 1
            source = text[start:end]
            if node.kind_id in _COMMENT_IDS:
                if source[0] == "%" or not (problem := nested_comment_problem(source, settings)):
                    comments.append(Comment(start, end, source))
                else:
                    clauses.append(Clause(self.path, source, None, problem))
                    starts.append(start)
                continue
            readings = known.get(source)
            stretch = (
                readings.pop() if readings else read_stretch(self.path, source, leaves(node, source, start), settings)
            )
            kept.setdefault(source, []).append(stretch)
            if stretch.comments:
                comments += [Comment(start + each.start, start + each.end, each.text) for each in stretch.comments]
            for offset, clause in stretch.clauses:
                clauses.append(clause)
                starts.append(start + offset)
                if clause.text[0] in ":?" and (changed := settings_after(clause, settings, imports)) is not settings:
                    settings = changed
                    known, kept = earlier.get(settings, {}), self._readings.setdefault(settings, {})
        for by_text in self._readings.values():
            for readings in by_text.values():
                readings.reverse()
        return ParsedFile(
            self.path, text, self.dialect, tuple(clauses), tuple(starts), tuple(comments), settings.operators
        )

    def _parse(self, text: str) -> Tree:
        if self._tree is None or text != self._text:
            if self._tree is not None:
                # Nothing here uses tree-sitter's rows and columns.
                start, old_end, new_end = (2 * offset for offset in changed_span(self._text, text))
                self._tree.edit(start, old_end, new_end, (0, start), (0, old_end), (0, new_end))
            self._tree = parse(code_units(text), self._tree)
            self._text = text
        return self._tree


def changed_span(old: str, new: str) -> tuple[int, int, int]:
    """Where two texts start to differ, and where the difference ends in each."""
    shorter = min(len(old), len(new))
    # Bisection on slices leaves the comparing to C.
    low, high = 0, shorter
    while low < high:
        middle = (low + high + 1) // 2
        low, high = (middle, high) if old[low:middle] == new[low:middle] else (low, middle - 1)
    start = low
    low, high = 0, shorter - start
    while low < high:
        middle = (low + high + 1) // 2
        same = old[len(old) - middle : len(old) - low] == new[len(new) - middle : len(new) - low]
        low, high = (middle, high) if same else (low, middle - 1)
    return start, len(old) - low, len(new) - low

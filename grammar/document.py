"""A file that is read again and again as it is edited. Only the clauses that changed are read anew."""

from __future__ import annotations

from typing import TYPE_CHECKING

from plint.grammar.clauses import Clause, Comment, ParsedFile
from plint.grammar.dialects import Dialect
from plint.grammar.differences import changed_span
from plint.grammar.directives import Imports, settings_after
from plint.grammar.reader import Stretch, read_stretch
from plint.grammar.settings import ReadSettings
from plint.grammar.tokens import stretch_spans

if TYPE_CHECKING:
    from plint.grammar.tree import EditedTree


class Document:
    def __init__(self, path: str, dialect: Dialect) -> None:
        self.path = path
        self.dialect = dialect
        self._text = ""
        self._spans: list[tuple[int, int]] = []
        self._tree: EditedTree | None = None
        # The last version's stretches, and the text of each. A line comment needs none.
        self._stretches: list[Stretch | None] = []
        self._sources: list[str] = []
        # Equal settings are made one object, so that a stretch is checked by identity.
        self._settings: dict[ReadSettings, ReadSettings] = {}

    def read(self, text: str, settings: ReadSettings | None = None, imports: Imports | None = None) -> ParsedFile:
        """`text` is the whole new text, and `settings` those in force at its top."""
        spans = self._spans_of(text)
        sources = [text[start:end] for start, end in spans]
        settings = settings or ReadSettings.of(self.dialect)
        settings = self._settings.get(settings, settings)
        used_settings = {settings: settings}
        stretches: list[Stretch | None] = []
        clauses: list[Clause] = []
        starts: list[int] = []
        comments: list[Comment] = []
        for (start, end), source, stretch in zip(spans, sources, self._earlier_readings(sources), strict=True):
            if source[0] == "%":
                # Documented code has more lines of comment than clauses, so these take a short cut.
                stretches.append(None)
                comments.append(Comment(start, end, source))
                continue
            if stretch is None or stretch.settings is not settings:
                stretch = read_stretch(self.path, source, settings)
            stretches.append(stretch)
            for low, high, comment in stretch.comments:
                comments.append(Comment(start + low, start + high, comment))
            for offset, clause in stretch.clauses:
                clauses.append(clause)
                starts.append(start + offset)
                if clause.text[0] in ":?" and (changed := settings_after(clause, settings, imports)) is not settings:
                    settings = used_settings.setdefault(changed, self._settings.get(changed, changed))
        self._stretches, self._sources, self._settings = stretches, sources, used_settings
        return ParsedFile(
            self.path, text, self.dialect, tuple(clauses), tuple(starts), tuple(comments), settings.operators
        )

    def _spans_of(self, text: str) -> list[tuple[int, int]]:
        """Most files are read once, so the tree is built only at the first edit."""
        if not self._text:
            self._spans = stretch_spans(text)
        elif text != self._text:
            from plint.grammar.tree import EditedTree

            self._tree = self._tree or EditedTree()
            self._spans = self._tree.spans(text)
        self._text = text
        return self._spans

    def _earlier_readings(self, sources: list[str]) -> list[Stretch | None]:
        """For each text, a stretch of the last version with that text. No stretch is used twice."""
        first, old_end, new_end = changed_span(self._sources, sources)
        displaced: dict[str, list[Stretch | None]] = {}
        for index in reversed(range(first, old_end)):
            displaced.setdefault(self._sources[index], []).append(self._stretches[index])
        moved = [same.pop() if (same := displaced.get(source)) else None for source in sources[first:new_end]]
        return [*self._stretches[:first], *moved, *self._stretches[old_end:]]

"""Reads a Soufflé program, and reads it again after an edit, keeping the statements whose text has not changed."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from operator import itemgetter
from typing import Final, TypeAlias

from plint.grammar.clauses import Clause, ParsedFile, SyntaxProblem
from plint.grammar.dialects import Dialect
from plint.grammar.operators import default_operators
from plint.grammar.souffle.building import build_statement
from plint.grammar.souffle.expansion import Origin, Segment
from plint.grammar.souffle.lexemes import comments
from plint.grammar.souffle.preprocessor import Preprocessor
from plint.grammar.souffle.splitting import Kind, statement_spans, stretches
from plint.grammar.souffle.statements import Broken, Component, Statement
from plint.grammar.souffle.units import Opener, Unit

MAX_COMPONENT_NESTING: Final = 50

# The path, the source, the preprocessed text, and the way from one to the other.
_Key: TypeAlias = tuple[str, str, str, tuple[Segment, ...]]


def _no_includes(including: str, name: str) -> None:
    return None


class SouffleReader:
    def __init__(self, path: str) -> None:
        self.path = path
        self._spans: dict[str, list[tuple[int, int]]] = {}
        # Equal statements are different clauses, so each key has its occurrences in order.
        self._statements: dict[tuple[_Key, int], Statement] = {}
        self._files: Mapping[str, ParsedFile] = {}

    def read(self, text: str, open_include: Opener = _no_includes, macros: Mapping[str, str] | None = None) -> Unit:
        preprocessor = Preprocessor(open_include, macros or {})
        preprocessor.run(self.path, text)
        outline = _Outline(preprocessor.texts)
        expanded = preprocessor.expansion.text()
        spans: dict[str, list[tuple[int, int]]] = {}
        statements: dict[tuple[_Key, int], Statement] = {}
        seen: Counter[_Key] = Counter()
        for start, end, kind in stretches(expanded):
            stretch = expanded[start:end]
            if kind is Kind.COMPONENT_END:
                outline.close(preprocessor.expansion.origin(start, end))
                continue
            if kind is Kind.COMPONENT_START:
                inner = [(0, len(stretch))]
            else:
                inner = spans[stretch] = self._spans.get(stretch) or statement_spans(stretch)
            for low, high in inner:
                origin = preprocessor.expansion.origin(start + low, start + high)
                source = preprocessor.texts[origin.path][origin.start : origin.end]
                key = origin.path, source, stretch[low:high], origin.segments
                seen[key] += 1
                statement = self._statements.get((key, seen[key])) or build_statement(*key)
                statements[key, seen[key]] = statement
                outline.add(statement, origin, opens=kind is Kind.COMPONENT_START)
        top = outline.finish()
        self._spans, self._statements = spans, statements
        self._files = {path: self._file(path, text, outline.clauses[path]) for path, text in outline.texts.items()}
        includes, problems = dict.fromkeys(preprocessor.includes), dict.fromkeys(preprocessor.problems)
        defined = frozenset(preprocessor.defined)
        size, is_chosen = preprocessor.word_size, preprocessor.is_word_size_chosen
        return Unit(self.path, self._files, top, tuple(includes), tuple(problems), size, defined, None, is_chosen)

    def _file(self, path: str, text: str, placed: list[tuple[int, Clause]]) -> ParsedFile:
        placed.sort(key=itemgetter(0))
        clauses, starts = tuple(clause for _, clause in placed), tuple(start for start, _ in placed)
        last = self._files.get(path)
        if last and (last.text, last.clauses, last.starts) == (text, clauses, starts):
            return last
        return ParsedFile(path, text, Dialect.SOUFFLE, clauses, starts, comments(text), default_operators(Dialect.ISO))


class _Outline:
    """Nests statements in their components, and sorts their clauses by file."""

    def __init__(self, texts: Mapping[str, str]) -> None:
        self.texts = texts
        self.clauses: dict[str, list[tuple[int, Clause]]] = {path: [] for path in texts}
        self._body: list[Statement] = []
        self._open: list[tuple[Statement, Origin, list[Statement]]] = []

    def add(self, statement: Statement, origin: Origin, *, opens: bool = False) -> None:
        self.clauses[origin.path].append((origin.start, statement.clause))
        if not opens:
            self._body.append(statement)
            return
        if len(self._open) == MAX_COMPONENT_NESTING:
            self._refuse(origin, f"components are nested more than {MAX_COMPONENT_NESTING} deep")
        self._open.append((statement, origin, self._body))
        self._body = []

    def close(self, origin: Origin) -> None:
        if not self._open:
            self._refuse(origin, "this } closes nothing")
            return
        start, _, outer = self._open.pop()
        if len(self._open) < MAX_COMPONENT_NESTING:
            outer.append(replace(start, body=tuple(self._body)) if isinstance(start, Component) else start)
        self._body = outer

    def finish(self) -> tuple[Statement, ...]:
        while self._open:
            start, origin, _ = self._open[-1]
            self.close(origin)
            if isinstance(start, Component):
                self._refuse(origin, f"the component {start.type.name.name} is never closed with }}")
        return tuple(self._body)

    def _refuse(self, origin: Origin, message: str) -> None:
        source = self.texts[origin.path][origin.start : origin.end]
        self.add(Broken(Clause(origin.path, source, None, SyntaxProblem(0, len(source), message))), origin)


def read_statements(text: str, path: str = "") -> tuple[Statement, ...]:
    """The statements of a text that includes no other file."""
    return SouffleReader(path).read(text).statements

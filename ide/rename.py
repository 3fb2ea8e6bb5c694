"""Renames a variable, predicate or Soufflé name, and refuses where the program would no longer mean the same."""

from __future__ import annotations

import os
import re
from dataclasses import replace

from plint.analysis.program.inline_queries import inline_queries, query_settings
from plint.analysis.program.pldoc import documented_modes
from plint.analysis.program.workspace import Workspace
from plint.grammar.clauses import Clause, ParsedFile
from plint.grammar.dialects import Dialect
from plint.grammar.reader import read_term
from plint.grammar.souffle.lexemes import NAME, STRING
from plint.grammar.souffle.words import PRIMITIVE_TYPES, RESERVED
from plint.grammar.syntax import Compound, subterms
from plint.ide.entities import Entity, Kind, Occurrence, Role
from plint.ide.navigation import may_name, related_files, uses_in
from plint.ide.occurrences import Scope, occurrence_at, occurrences, variable_at
from plint.ide.prolog_names import entity_of
from plint.ide.souffle_names import symbols_of
from plint.ide.spans import Change, Refused, Span, applied
from plint.project.names import Origin, indicator


def renamed_span(workspace: Workspace, path: str, offset: int) -> Span:
    """The name that a rename at the offset would start from."""
    return _subject(workspace, path, offset).span


def _subject(workspace: Workspace, path: str, offset: int) -> Occurrence | Scope:
    subject = occurrence_at(workspace, path, offset) or variable_at(workspace, path, offset)
    if subject is None:
        clause = workspace.parsed(path).clause_at(offset)
        raise Refused(
            "Mend the syntax error here first" if clause and clause.problem else "There is no name to rename here"
        )
    if isinstance(subject, Occurrence):
        if builtin := subject.entity.builtin:
            raise Refused(f"{builtin} belongs to {f'library({builtin.library})' if builtin.library else 'the system'}")
        if not subject.entity.homes:
            raise Refused(f"{subject.entity.name} is defined in a file that is not part of the project")
        if not subject.literal:
            raise Refused(f"This stands for {subject.entity.name}: rename that where it is defined")
    return subject


class Renaming:
    """Any method may raise `Refused`; then no change is to be made."""

    def __init__(self, workspace: Workspace, path: str, offset: int, spelling: str) -> None:
        self._workspace = workspace
        self._subject = _subject(workspace, path, offset)
        self._spelling = self._name = spelling.strip()
        parsed = workspace.parsed(path)
        if parsed.dialect is Dialect.SOUFFLE:
            if not re.fullmatch(NAME, self._name) or self._name in RESERVED | PRIMITIVE_TYPES:
                raise Refused(f"Soufflé does not take {self._name!r} as a name")
        elif isinstance(self._subject, Occurrence):
            self._name = _predicate_name(parsed, self._spelling)
        self.reaches_other_files = isinstance(self._subject, Occurrence)

    def changes_in(self, path: str) -> list[Change]:
        if isinstance(self._subject, Scope):
            return self._of_variable(self._subject, self._workspace.parsed(path))
        entity = self._subject.entity
        # A file that imports the predicate and never calls it can still have the new name.
        if entity.name == self._name or not any(
            may_name(self._workspace, path, name) for name in (entity.name, self._name)
        ):
            return []
        uses, parsed = uses_in(self._workspace, path, entity), self._workspace.parsed(path)
        if not uses and set(entity.homes).isdisjoint(related_files(self._workspace, path)):
            return []
        for clause in parsed.clauses:
            if clause.problem and re.search(rf"(?<!\w){re.escape(entity.name)}(?!\w)", clause.text):
                raise Refused(f"Mend the syntax error {_where(parsed, parsed.offsets[clause])} first")
        if parsed.dialect is Dialect.SOUFFLE:
            self._check_souffle(parsed, entity, uses)
            return [Change(use.span.start, use.span.end, self._spelling) for use in uses]
        return self._of_predicate(parsed, entity, [use for use in uses if use.literal])

    def _of_variable(self, scope: Scope, parsed: ParsedFile) -> list[Change]:
        if self._name == scope.name:
            return []
        if self._name == "_" and len(scope.spans) > 1:
            raise Refused(f"{scope.name} occurs more than once, and each _ is a variable of its own")
        if self._name != "_" and any(name == self._name for name, _ in scope.variables):
            raise Refused(f"There is a variable {self._name} here already")
        changes = [Change(span.start, span.end, self._name) for span in scope.spans]
        if scope.clause and parsed.dialect is not Dialect.SOUFFLE:
            offset, clause = scope.clause
            starts = {span.start - offset for span in scope.spans}
            expected = [self._name if each.start in starts else each.name for each in clause.variables]
            if [each.name for each in _reread(parsed, offset, clause, changes).variables] != expected:
                raise Refused(f"{self._name!r} would not be read as a variable")
        elif scope.clause and len(scope.spans) < sum(
            each.name == scope.name != "_" for each in scope.clause[1].variables
        ):
            raise Refused(f"A macro writes {scope.name} here too")
        return changes + self._in_pin(scope, parsed)

    def _in_pin(self, scope: Scope, parsed: ParsedFile) -> list[Change]:
        """The answers that are pinned under a query name its variables."""
        for query in inline_queries(self._workspace.source_program(parsed.path), parsed):
            if query.pin and query.start <= scope.span.start < query.end and scope.name != "_":
                words = re.compile(rf"0'.|'(?:[^'\\\n]|\\.)*'|{STRING}|\w+")
                found = words.finditer(parsed.text, query.pin.start, query.pin.end)
                return [Change(*word.span(), self._name) for word in found if word[0] == scope.name]
        return []

    def _of_predicate(self, parsed: ParsedFile, entity: Entity, uses: list[Occurrence]) -> list[Change]:
        self._check_clash(parsed, entity)
        changes = [Change(use.span.start, use.span.end, self._spelling) for use in uses]
        by_clause: dict[Clause, list[Change]] = {}
        for use, change in zip(uses, changes, strict=True):
            if use.is_operator and self._name not in parsed.operators.names:
                raise Refused(f"{entity.name} is written as an operator {_where(parsed, change.start)}")
            if (clause := parsed.clause_at(change.start)) and not _in_comment(parsed, clause, change.start):
                by_clause.setdefault(clause, []).append(change)
        for clause, inside in by_clause.items():
            if _shape(_reread(parsed, parsed.offsets[clause], clause, inside)) != _shape(clause):
                place = _where(parsed, inside[0].start)
                raise Refused(f"With the name {self._spelling}, the clause {place} would not read as it does")
        if any(use.role is not Role.CALL for use in uses):
            for mode in documented_modes(parsed).get((entity.name, entity.arity), ()):
                quotes = 2 * (parsed.text[mode.start] == "'")
                if parsed.text.startswith(mode.name, mode.start + bool(quotes)):  # An infix mode starts otherwise.
                    changes.append(Change(mode.start, mode.start + len(mode.name) + quotes, self._spelling))
        return changes

    def _check_clash(self, parsed: ParsedFile, entity: Entity) -> None:
        program, taken = self._workspace.program(parsed.path), indicator(self._name, entity.arity)
        named = occurrences(self._workspace, parsed.path, name=self._name)
        is_used = any(each.entity.arity == entity.arity for each in named)
        for module in dict.fromkeys([program.module_of(parsed.path), entity.scope or "user"]):
            old, target = (program.resolve(module, name, entity.arity) for name in (entity.name, self._name))
            is_guessed = target.origin is Origin.IMPORTED and module != program.module_of(parsed.path)
            if not entity_of(program, old).is_same(entity) or is_guessed:
                continue
            if target.origin is Origin.SYSTEM:
                raise Refused(f"{taken} is built in")
            # A program may well define what it could have autoloaded, so long as it does not use that too.
            if target.origin is not Origin.UNDEFINED and (target.origin is not Origin.LIBRARY or is_used):
                raise Refused(f"{taken} already exists in {os.path.basename(parsed.path)}")

    def _check_souffle(self, parsed: ParsedFile, entity: Entity, uses: list[Occurrence]) -> None:
        for use in uses:
            if not use.literal:
                raise Refused(f"A macro writes {entity.name} {_where(parsed, use.span.start)}")
        for symbol in symbols_of(self._workspace.souffle_program(parsed.path)).symbols:
            # An inner scope's name would hide an outer one's, so any scope counts.
            if symbol.name == self._name and Kind(symbol.kind.value) is entity.kind:
                raise Refused(f"There is a {entity.kind.value} {self._name} already")


def _predicate_name(parsed: ParsedFile, spelling: str) -> str:
    match read_term(f"{spelling}(1)", query_settings(parsed)).term:
        case Compound(name, (_,)) as term if (term.name_start, term.name_end) == (0, len(spelling)):
            return name
    raise Refused(f"{spelling!r} would not be read as a predicate's name: start it in lower case, or quote it")


def _in_comment(parsed: ParsedFile, clause: Clause, offset: int) -> bool:
    return any(comment.start <= offset - parsed.offsets[clause] < comment.end for comment in clause.comments)


def _reread(parsed: ParsedFile, offset: int, clause: Clause, changes: list[Change]) -> Clause:
    text = applied(clause.text, [Change(start - offset, end - offset, new) for start, end, new in changes])
    return read_term(text, replace(query_settings(parsed), operators=clause.operators or parsed.operators))


def _shape(clause: Clause) -> list[object]:
    nodes = subterms(clause.term) if clause.term else ()
    return [len(node.args) if isinstance(node, Compound) else type(node) for node in nodes]


def _where(parsed: ParsedFile, offset: int) -> str:
    return f"on line {parsed.lines.position(offset)[0] + 1} of {os.path.basename(parsed.path)}"

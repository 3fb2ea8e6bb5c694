"""Renames a predicate throughout a project, and checks the result by resolving every call again."""

from __future__ import annotations

import os
import re
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import accumulate

from plint.analysis.program.hooks import HOOKS
from plint.analysis.program.inline_queries import query_settings
from plint.analysis.program.pldoc import documented_modes
from plint.analysis.program.workspace import Workspace
from plint.grammar.clauses import Clause, ParsedFile
from plint.grammar.reader import read_term
from plint.grammar.syntax import Compound, subterms
from plint.ide.entities import Entity, Occurrence, Role
from plint.ide.navigation import files_naming, is_same
from plint.ide.occurrences import occurrences
from plint.ide.prolog_names import entity_of
from plint.ide.renaming.doubts import index_entries, possible_goals
from plint.ide.renaming.plan import Changes, Plan, where
from plint.ide.spans import Change, Refused, Span, applied
from plint.project.files import is_inside
from plint.project.names import Origin, indicator


class PredicateRenaming:
    """Any method may raise `Refused`. The workspace's texts are changed while the result is checked."""

    def __init__(self, workspace: Workspace, path: str, entity: Entity, spelling: str, files: Iterable[str]) -> None:
        """`files` are searched besides those of the file's own project."""
        self._workspace, self._path, self._entity, self._spelling = workspace, path, entity, spelling
        self._name = _predicate_name(workspace.parsed(path), spelling)
        self._title = indicator(entity.name, entity.arity)
        files = list(files)
        self._files = files_naming(workspace, path, entity, files)
        # A file that never names the predicate may have the new name, and be able to see both.
        symbol = entity.symbol and entity.symbol._replace(key=entity.symbol.key._replace(name=self._name))
        self._renamed = entity._replace(name=self._name, symbol=symbol)
        rivals = files_naming(workspace, path, self._renamed, files)
        self._named = {file: self._occurrences(file) for file in dict.fromkeys([*self._files, *rivals])}
        self._uses = {
            file: [each for each in named if is_same(workspace, path, each.entity, entity)]
            for file, named in self._named.items()
        }

    def plan(self) -> Plan:
        if self._name == self._entity.name:
            return Plan((), lambda _: {})
        self._check_definition()
        changes: Changes = {}
        doubts: list[Span] = []
        for file, uses in self._uses.items():
            parsed, sees_it = self._workspace.parsed(file), self._sees_it(file)
            if sees_it or uses:
                self._check_syntax(parsed)
            if sees_it:
                self._check_clash(parsed)
            changes[file] = self._changes(parsed, [use for use in uses if use.literal])
            if file in self._files:
                entries = index_entries(parsed, self._entity)
                changes[file] += [Change(span.start, span.end, self._spelling) for span in entries]
                doubts += possible_goals(self._workspace, file, self._entity, self._named[file], sees_it)

        def finish(with_doubts: bool) -> Changes:
            every = {file: list(each) for file, each in changes.items()}
            for span in doubts if with_doubts else ():
                every[span.path].append(Change(span.start, span.end, self._spelling))
            every = {file: sorted(set(each)) for file, each in every.items() if each}
            self._check_result(every)
            return every

        return Plan(doubts, finish)

    def _occurrences(self, file: str) -> list[Occurrence]:
        names = dict.fromkeys((self._entity.name, self._name))
        return [each for name in names for each in occurrences(self._workspace, file, name=name)]

    def _sees_it(self, file: str) -> bool:
        program = self._workspace.program(file)
        target = program.resolve(program.module_of(file), self._entity.name, self._entity.arity)
        return is_same(self._workspace, self._path, entity_of(program, target), self._entity)

    def _check_definition(self) -> None:
        workspace, files = self._workspace, self._workspace.files
        for name in (self._entity.name, self._name):
            if self._entity.arity in HOOKS.get(name, ()):
                raise Refused(f"The system calls {indicator(name, self._entity.arity)} by its name")
        hook = workspace.program(self._path).system.builtin(self._entity.name, self._entity.arity)
        is_test = self._entity.name == "test" and (self._entity.scope or "").startswith("plunit_")
        if is_test or (hook and hook.dynamic and self._entity.scope == "user"):
            raise Refused(f"The system calls {self._title} by its name")
        own = [*files.roots, *([files.project_of(self._path)] if os.path.isabs(self._path) else [])]
        for file, uses in self._uses.items():
            if uses and file != self._path and os.path.isabs(file) and not any(is_inside(file, top) for top in own):
                raise Refused(f"{self._title} is also named in {file}, which is not part of the project")
            for use in uses:
                if use.role is Role.DEFINITION and not use.literal:
                    place = where(workspace.parsed(file), use.span.start)
                    raise Refused(f"Expansion makes the name of {self._title}, from the term {place}")
        if self._entity.symbol and self._entity.symbol.path and not self._has_source():
            raise Refused(f"{self._title} is defined in foreign code, or by a directive that makes its name")

    def _has_source(self) -> bool:
        """An undefined name may be renamed too, unless something that cannot be seen may define it."""
        assert self._entity.symbol and self._entity.symbol.path
        home, key = self._workspace.program(self._entity.symbol.path), self._entity.symbol.key
        declared = [each.declaration for each in home.inventory.declared if each.key == key]
        if any(not declaration.spelt for declaration in declared):
            return False
        is_defined = any(use.role is Role.DEFINITION for uses in self._uses.values() for use in uses)
        return is_defined or any(each.property.defines for each in declared) or not home.may_define(key)

    def _check_syntax(self, parsed: ParsedFile) -> None:
        for clause in parsed.clauses:
            if clause.problem and re.search(rf"(?<!\w){re.escape(self._entity.name)}(?!\w)", clause.text):
                raise Refused(f"Mend the syntax error {where(parsed, parsed.offsets[clause])} first")

    def _check_clash(self, parsed: ParsedFile) -> None:
        """A program may well define what it could have autoloaded. If it calls that too, the last check tells."""
        program, taken = self._workspace.program(parsed.path), indicator(self._name, self._entity.arity)
        origin = program.resolve(program.module_of(parsed.path), self._name, self._entity.arity).origin
        if origin is Origin.SYSTEM:
            raise Refused(f"{taken} is built in")
        is_listed = any(
            each.load.lists_imports and each.loaded.imported(each.load, self._name, self._entity.arity)
            for each in program.inventory.loadings
        )
        if is_listed or origin not in (Origin.UNDEFINED, Origin.LIBRARY):
            raise Refused(f"{taken} already exists in {os.path.basename(parsed.path)}")

    def _changes(self, parsed: ParsedFile, uses: list[Occurrence]) -> list[Change]:
        entity, changes = self._entity, []
        by_clause: dict[Clause, set[Change]] = {}
        for use in uses:
            changes.append(change := Change(use.span.start, use.span.end, self._spelling))
            if use.is_operator and self._name not in parsed.operators.names:
                raise Refused(f"{entity.name} is written as an operator {where(parsed, change.start)}")
            if (clause := parsed.clause_at(change.start)) and not _in_comment(parsed, clause, change.start):
                by_clause.setdefault(clause, set()).add(change)
        for clause, inside in by_clause.items():
            if _shape(reread(parsed, parsed.offsets[clause], clause, inside)) != _shape(clause):
                place = where(parsed, min(inside).start)
                raise Refused(f"With the name {self._spelling}, the clause {place} would not read as it does")
        if any(use.role is not Role.CALL for use in uses):
            for mode in documented_modes(parsed).get((entity.name, entity.arity), ()):
                quotes = 2 * (parsed.text[mode.start] == "'")
                if parsed.text.startswith(mode.name, mode.start + bool(quotes)):  # An infix mode starts otherwise.
                    changes.append(Change(mode.start, mode.start + len(mode.name) + quotes, self._spelling))
        return changes

    def _check_result(self, changes: Changes) -> None:
        """Each use must mean the renamed predicate afterwards, and each other name what it meant before."""
        workspace, entity, renamed = self._workspace, self._entity, self._renamed
        before = {file: workspace.parsed(file) for file in self._named}
        with _edited(workspace, changes):
            for file, named in self._named.items():
                edits = changes.get(file, [])
                ends = [change.end for change in edits]
                shifts = [0, *accumulate(len(change.text) - (change.end - change.start) for change in edits)]
                after: dict[int, list[Entity]] = {}
                for each in self._occurrences(file) if named else ():
                    after.setdefault(each.span.start, []).append(each.entity)
                uses = set(self._uses[file])
                for old in named:
                    now = after.get(old.span.start + shifts[bisect_right(ends, old.span.start)], [])
                    place = where(before[file], old.span.start)
                    if old in uses:
                        # In a copy of the system's library, the table of its exports has not been renamed.
                        is_kept = old.by_table or any(is_same(workspace, self._path, each, renamed) for each in now)
                        if not is_kept:
                            raise Refused(f"After the rename, the name {place} would no longer mean {self._title}")
                    elif old.entity.arity == entity.arity and any(
                        is_same(workspace, self._path, each, renamed) for each in now
                    ):
                        taken = indicator(self._name, entity.arity)
                        raise Refused(f"{taken} already exists: the name {place} would change its meaning")
                    elif not any(each[:4] == old.entity[:4] for each in now):
                        other = indicator(old.entity.name, old.entity.arity)
                        raise Refused(f"After the rename, the name {place} would no longer mean {other}")


@contextmanager
def _edited(workspace: Workspace, changes: Changes) -> Iterator[None]:
    buffers = {path: workspace.files.buffers.get(path) for path in changes}
    texts = {path: applied(workspace.text(path), each) for path, each in changes.items()}
    try:
        for path, text in texts.items():
            workspace.set_text(path, text, buffer.dialect if (buffer := buffers[path]) else None)
        yield
    finally:
        for path, buffer in buffers.items():
            workspace.files.set_buffer(path, buffer)


def _predicate_name(parsed: ParsedFile, spelling: str) -> str:
    match read_term(f"{spelling}(1)", query_settings(parsed)).term:
        case Compound(name, (_,)) as term if (term.name_start, term.name_end) == (0, len(spelling)):
            return name
    raise Refused(f"{spelling!r} would not be read as a predicate's name: start it in lower case, or quote it")


def _in_comment(parsed: ParsedFile, clause: Clause, offset: int) -> bool:
    return any(comment.start <= offset - parsed.offsets[clause] < comment.end for comment in clause.comments)


def reread(parsed: ParsedFile, offset: int, clause: Clause, changes: Iterable[Change]) -> Clause:
    text = applied(clause.text, [Change(start - offset, end - offset, new) for start, end, new in changes])
    return read_term(text, replace(query_settings(parsed), operators=clause.operators or parsed.operators))


def _shape(clause: Clause) -> list[object]:
    nodes = subterms(clause.term) if clause.term else ()
    return [len(node.args) if isinstance(node, Compound) else type(node) for node in nodes]

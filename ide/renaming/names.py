"""Renames a variable, predicate or Soufflé name, and refuses where the program would no longer mean the same."""

from __future__ import annotations

import re
from collections.abc import Iterable

from plint.analysis.program.inline_queries import inline_queries
from plint.analysis.program.workspace import Workspace
from plint.grammar.clauses import ParsedFile
from plint.grammar.dialects import Dialect
from plint.grammar.souffle.lexemes import STRING
from plint.ide.entities import Occurrence
from plint.ide.occurrences import Scope, occurrence_at, variable_at
from plint.ide.renaming.plan import Plan, certain
from plint.ide.renaming.predicates import PredicateRenaming, reread
from plint.ide.renaming.souffle import require_name, souffle_changes
from plint.ide.spans import Change, Refused, Span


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
        if not subject.entity.homes or (subject.entity.symbol and not subject.entity.symbol.path):
            raise Refused(f"{subject.entity.name} is defined in a file that is not part of the project")
        if not subject.literal:
            raise Refused(f"This stands for {subject.entity.name}: rename that where it is defined")
    return subject


def rename(workspace: Workspace, path: str, offset: int, spelling: str, files: Iterable[str] = ()) -> Plan:
    """`files` are searched besides those of the file's own project. Raises `Refused`.

    A predicate's new name is tried out in the workspace, so no other thread may be reading that.
    """
    subject, spelling, parsed = _subject(workspace, path, offset), spelling.strip(), workspace.parsed(path)
    if parsed.dialect is Dialect.SOUFFLE:
        require_name(spelling)
    if isinstance(subject, Scope):
        return certain({path: _of_variable(workspace, parsed, subject, spelling)})
    if parsed.dialect is Dialect.SOUFFLE:
        return certain(souffle_changes(workspace, path, subject.entity, spelling, files))
    return PredicateRenaming(workspace, path, subject.entity, spelling, files).plan()


def is_local(workspace: Workspace, path: str, offset: int) -> bool:
    """Whether the name there is a variable's, whose rename is quick and leaves the workspace as it is."""
    return isinstance(_subject(workspace, path, offset), Scope)


def _of_variable(workspace: Workspace, parsed: ParsedFile, scope: Scope, new: str) -> list[Change]:
    if new == scope.name:
        return []
    if new == "_" and len(scope.spans) > 1:
        raise Refused(f"{scope.name} occurs more than once, and each _ is a variable of its own")
    if new != "_" and any(name == new for name, _ in scope.variables):
        raise Refused(f"There is a variable {new} here already")
    changes = [Change(span.start, span.end, new) for span in scope.spans]
    if scope.clause and parsed.dialect is not Dialect.SOUFFLE:
        offset, clause = scope.clause
        starts = {span.start - offset for span in scope.spans}
        expected = [new if each.start in starts else each.name for each in clause.variables]
        if [each.name for each in reread(parsed, offset, clause, changes).variables] != expected:
            raise Refused(f"{new!r} would not be read as a variable")
    elif scope.clause and len(scope.spans) < sum(each.name == scope.name != "_" for each in scope.clause[1].variables):
        raise Refused(f"A macro writes {scope.name} here too")
    return changes + _in_pin(workspace, parsed, scope, new)


def _in_pin(workspace: Workspace, parsed: ParsedFile, scope: Scope, new: str) -> list[Change]:
    """The answers that are pinned under a query name its variables."""
    for query in inline_queries(workspace.source_program(parsed.path), parsed):
        if query.pin and query.start <= scope.span.start < query.end and scope.name != "_":
            words = re.compile(rf"0'.|'(?:[^'\\\n]|\\.)*'|{STRING}|\w+")
            found = words.finditer(parsed.text, query.pin.start, query.pin.end)
            return [Change(*word.span(), new) for word in found if word[0] == scope.name]
    return []

"""From a name to its definition and its uses, and from a load directive to its file."""

from __future__ import annotations

from collections.abc import Iterable

from plint.analysis.program import references
from plint.analysis.program.program import Program
from plint.analysis.program.workspace import Workspace
from plint.engine.systems import Builtin
from plint.grammar.dialects import Dialect
from plint.ide.entities import Entity, Kind, Occurrence, Role
from plint.ide.heads import heads_in
from plint.ide.occurrences import occurrence_at, occurrences, variable_at
from plint.ide.spans import Span
from plint.project.files import Unreadable
from plint.project.installation import library_file
from plint.project.loaded import Found


def definitions_at(workspace: Workspace, path: str, offset: int) -> list[Span]:
    if occurrence := occurrence_at(workspace, path, offset):
        return definitions(workspace, path, occurrence.entity)
    if scope := variable_at(workspace, path, offset):
        return scope.spans[:1]
    return [Span(target, 0, 0) for span, target in links(workspace, path) if span.start <= offset <= span.end]


def definitions(workspace: Workspace, path: str, entity: Entity) -> list[Span]:
    """The first clause in each file that has any, or else the first declaration."""
    if entity.builtin:
        return _in_library(workspace, workspace.program(path), entity.builtin)
    uses = [use for file in defining_files(workspace, path, entity) for use in uses_in(workspace, file, entity)]
    heads = [use for use in uses if use.role is Role.DEFINITION]
    chosen = heads or [use for use in uses if use.role is Role.MENTION][:1]
    return sorted({use.span.path: use.span for use in reversed(chosen)}.values())


def defining_files(workspace: Workspace, path: str, entity: Entity) -> list[str]:
    """Those that may have its clauses or its declaration. A multifile predicate's can be anywhere."""
    programs = [workspace.source_program(home) for home in entity.homes]
    if entity.symbol and workspace.dialect(path).profile.is_prolog:
        home = workspace.program(entity.symbol.path or path)
        predicate = home.predicate(entity.symbol.key)
        if predicate is None or predicate.multifile or entity.symbol.path is None:
            return files_naming(workspace, path, entity)
    return list(dict.fromkeys(file for program in programs for file in program.files))


def files_naming(workspace: Workspace, path: str, entity: Entity, others: Iterable[str] = ()) -> list[str]:
    """The files in which it may occur, judged by their text. `others` are searched besides those of the project."""
    program = workspace.source_program(path)
    homes = [file for home in entity.homes for file in workspace.source_program(home).files]
    found = [file for file in {*program.files, *homes, *others} if _may_name(workspace, file, entity.name)]
    if entity.symbol and program.dialect.profile.is_prolog:
        found += references.referring_files(workspace.program(path), entity.symbol)
        found += [file for file in homes if workspace.program(file).indirect_clauses]
    is_souffle = program.dialect is Dialect.SOUFFLE
    readable = (file for file in {*found} if _may_name(workspace, file, ""))
    return sorted(file for file in readable if (workspace.dialect(file) is Dialect.SOUFFLE) == is_souffle)


def uses_in(workspace: Workspace, path: str, entity: Entity) -> list[Occurrence]:
    named = occurrences(workspace, path, name=entity.name)
    return [each for each in named if is_same(workspace, path, each.entity, entity)]


def is_same(workspace: Workspace, path: str, one: Entity, other: Entity) -> bool:
    """`path` is any file of their project."""
    if one[:4] != other[:4] or not (one.symbol and other.symbol):
        return one[:5] == other[:5]
    # Two programs may each load some of the files that define one predicate.
    is_shared = one.scope == "user" and not set(one.homes).isdisjoint(other.homes)
    return is_shared or references.is_same(workspace.program(path), one.symbol, other.symbol)


def _may_name(workspace: Workspace, path: str, name: str) -> bool:
    try:
        return name in workspace.text(path) or not name.isidentifier()
    except Unreadable:
        return False


def highlights(workspace: Workspace, path: str, offset: int) -> list[Occurrence]:
    """All in the file that means what the name at the offset does. A variable's first occurrence is its definition."""
    if occurrence := occurrence_at(workspace, path, offset):
        return uses_in(workspace, path, occurrence.entity)
    scope = variable_at(workspace, path, offset)
    if scope is None:
        return []
    variable = Entity(Kind.VARIABLE, scope.name, 0, None)
    return [Occurrence(span, variable, Role.CALL if at else Role.DEFINITION) for at, span in enumerate(scope.spans)]


def links(workspace: Workspace, path: str) -> list[tuple[Span, str]]:
    """Each name of a file that is loaded, with that file."""
    parsed = workspace.parsed(path)
    if parsed.dialect is Dialect.SOUFFLE:
        includes = [each for each in workspace.souffle_program(path).unit.includes if each.path == path]
        return [(Span(path, each.start, each.end), each.target) for each in includes if each.target]
    found = []
    for source, load, loaded, *_ in workspace.program(path).inventory.loadings:
        if source.path == path:
            target = loaded.path if loaded.found in (Found.PART, Found.MODULE) else None
            if target := target or (parsed.dialect.profile.has_swi_library and library_file(loaded.library)) or None:
                offset = parsed.offsets[source]
                found.append((Span(path, offset + load.node.start, offset + load.node.end), target))
    return found


def _in_library(workspace: Workspace, program: Program, builtin: Builtin) -> list[Span]:
    if builtin.library is None or not program.dialect.profile.has_swi_library:
        return []
    file = library_file(program.system.library_of_module(builtin.module) or program.system.library(builtin.library))
    if file is None:
        return []
    parsed = workspace.parsed(file)
    for clause, head in heads_in(parsed).get((builtin.name, builtin.arity), ()):
        return [Span(file, *(parsed.offsets[clause] + end for end in head.name_span))]
    # It is written in C, or comes from another file: the export is the nearest that there is.
    start = max(parsed.text.find(str(builtin)), 0)
    return [Span(file, start, start)]

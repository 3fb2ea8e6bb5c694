"""From a name to its definition and its uses, and from a load directive to its file."""

from __future__ import annotations

from plint.analysis.program.program import Program
from plint.analysis.program.workspace import Workspace
from plint.engine.systems import Builtin
from plint.grammar.dialects import Dialect
from plint.ide.entities import Entity, Kind, Occurrence, Role
from plint.ide.heads import heads_in
from plint.ide.occurrences import occurrence_at, occurrences, variable_at
from plint.ide.prolog_names import module_files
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
    files = dict.fromkeys(file for home in entity.homes for file in workspace.source_program(home).files)
    uses = [use for file in files for use in uses_in(workspace, file, entity)]
    heads = [use for use in uses if use.role is Role.DEFINITION]
    chosen = heads or [use for use in uses if use.role is Role.MENTION][:1]
    return sorted({use.span.path: use.span for use in reversed(chosen)}.values())


def uses_in(workspace: Workspace, path: str, entity: Entity) -> list[Occurrence]:
    if not may_name(workspace, path, entity.name):
        return []
    return [each for each in occurrences(workspace, path, name=entity.name) if each.entity.is_same(entity)]


def may_name(workspace: Workspace, path: str, name: str) -> bool:
    """Whether the name may occur in the file. A search of the text spares parsing most files."""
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


def related_files(workspace: Workspace, path: str) -> set[str]:
    """Those of its program, and the modules that those import from."""
    program = workspace.source_program(path)
    modules = {} if program.dialect is Dialect.SOUFFLE else workspace.program(path).derived(module_files)
    return {*program.files, *modules.values()}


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

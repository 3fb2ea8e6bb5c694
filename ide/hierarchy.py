"""Who calls a predicate, and what it calls."""

from __future__ import annotations

from typing import NamedTuple

from plint.analysis.program.workspace import Workspace
from plint.ide.entities import Entity, Kind, Occurrence, Role
from plint.ide.navigation import defining_files, definitions, uses_in
from plint.ide.occurrences import occurrence_at, occurrences, queries_between
from plint.ide.spans import Span
from plint.project.names import indicator

_HEADS = (Role.DEFINITION, Role.DERIVATION)
_LONGEST_LABEL = 60


class HierarchyItem(NamedTuple):
    """A predicate at its first definition, or a directive or query, which has no entity."""

    label: str
    entity: Entity | None
    name: Span
    extent: Span


def routine_at(workspace: Workspace, path: str, offset: int) -> HierarchyItem | None:
    occurrence = occurrence_at(workspace, path, offset)
    if occurrence is None or occurrence.entity.kind not in (Kind.PREDICATE, Kind.RELATION):
        return None
    return _routine(workspace, path, occurrence)


def callers_in(workspace: Workspace, path: str, entity: Entity) -> list[tuple[HierarchyItem, list[Span]]]:
    """Each caller is placed in this file, where its calls are."""
    calls: dict[object, tuple[HierarchyItem, list[Span]]] = {}
    for use in uses_in(workspace, path, entity):
        if use.role is Role.CALL:
            extent = _extent(workspace, use.span)
            heads = [each for each in _inside(workspace, extent) if each.role in _HEADS]
            for head in heads:
                caller = HierarchyItem(_label(head), head.entity, head.span, extent)
                calls.setdefault(head.entity, (caller, []))[1].append(use.span)
            if not heads:
                label = " ".join(workspace.text(path)[extent.start : extent.end].split())[:_LONGEST_LABEL]
                calls.setdefault(extent, (HierarchyItem(label, None, extent, extent), []))[1].append(use.span)
    return list(calls.values())


def callees(workspace: Workspace, path: str, entity: Entity) -> dict[HierarchyItem, list[Span]]:
    calls: dict[Entity, list[Occurrence]] = {}
    for file in defining_files(workspace, path, entity):
        for head in uses_in(workspace, file, entity):
            for each in _inside(workspace, _extent(workspace, head.span)) if head.role in _HEADS else ():
                if each.role is Role.CALL and not (each.is_operator and each.entity.builtin):
                    calls.setdefault(each.entity, []).append(each)
    return {_routine(workspace, path, uses[0]): [use.span for use in uses] for uses in calls.values()}


def _routine(workspace: Workspace, path: str, occurrence: Occurrence) -> HierarchyItem:
    """A predicate with no definition to show is placed at this occurrence."""
    defined = [] if occurrence.entity.builtin else definitions(workspace, path, occurrence.entity)
    name = defined[0] if defined else occurrence.span
    return HierarchyItem(_label(occurrence), occurrence.entity, name, _extent(workspace, name) if defined else name)


def _label(occurrence: Occurrence) -> str:
    entity = occurrence.entity
    return entity.name if entity.kind is Kind.RELATION else indicator(entity.name, entity.arity, occurrence.nonterminal)


def _extent(workspace: Workspace, span: Span) -> Span:
    """The span of the clause or query around a name."""
    for query in queries_between(workspace, span.path, span.start, span.start):
        return Span(span.path, query.start, query.end)
    parsed = workspace.parsed(span.path)
    clause = parsed.clause_at(span.start)
    return Span(span.path, parsed.offsets[clause], parsed.offsets[clause] + len(clause.text)) if clause else span


def _inside(workspace: Workspace, extent: Span) -> list[Occurrence]:
    return [each for each in occurrences(workspace, *extent) if extent.start <= each.span.start < extent.end]

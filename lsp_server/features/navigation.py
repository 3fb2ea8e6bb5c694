"""Requests that only look: hover, definitions, references, symbols, calls, links, folds and selections."""

from __future__ import annotations

from functools import partial

from lsprotocol import types

from plint.ide.facade import (
    Entity,
    Kind,
    OutlineItem,
    Role,
    hierarchy,
    hover_at,
    index_file,
    navigation,
    occurrence_at,
    outline,
    structure,
)
from plint.lsp_server.features.registry import feature
from plint.lsp_server.positions import PositionConverter, units
from plint.lsp_server.session import Session
from plint.lsp_server.uris import to_path

# A search waits this long for the index, and then answers with what is indexed so far.
_INDEXING_SECONDS = 3.0
_SYMBOL_KINDS = {
    Kind.PREDICATE: types.SymbolKind.Function,
    Kind.RELATION: types.SymbolKind.Function,
    Kind.TYPE: types.SymbolKind.Struct,
    Kind.BRANCH: types.SymbolKind.Constructor,
    Kind.FUNCTOR: types.SymbolKind.Operator,
    Kind.COMPONENT: types.SymbolKind.Class,
    Kind.INSTANCE: types.SymbolKind.Object,
    Kind.MODULE: types.SymbolKind.Module,
}


@feature(types.TEXT_DOCUMENT_HOVER)
async def hover(session: Session, params: types.HoverParams) -> types.Hover | None:
    documents = session.documents
    found = hover_at(documents.workspace, *documents.place(params.text_document, params.position))
    if found is None:
        return None
    return types.Hover(session.client.markup(await session.hover_text(found)), documents.range(found.span))


@feature(types.TEXT_DOCUMENT_DEFINITION)
def definition(session: Session, params: types.DefinitionParams) -> list[types.Location]:
    documents = session.documents
    spans = navigation.definitions_at(documents.workspace, *documents.place(params.text_document, params.position))
    return [documents.location(span) for span in spans]


@feature(types.TEXT_DOCUMENT_REFERENCES)
async def references(session: Session, params: types.ReferenceParams) -> list[types.Location]:
    documents = session.documents
    path, offset = documents.place(params.text_document, params.position)
    occurrence = occurrence_at(documents.workspace, path, offset)
    if occurrence is None:
        uses = navigation.highlights(documents.workspace, path, offset)
    else:
        search = partial(navigation.uses_in, documents.workspace, entity=occurrence.entity)
        uses = await session.in_files_naming(path, occurrence.entity, search)
    wanted = [use for use in uses if params.context.include_declaration or use.role is not Role.DEFINITION]
    return [documents.location(use.span) for use in wanted]


@feature(types.TEXT_DOCUMENT_DOCUMENT_HIGHLIGHT)
def highlights(session: Session, params: types.DocumentHighlightParams) -> list[types.DocumentHighlight]:
    documents, kinds = session.documents, types.DocumentHighlightKind
    return [
        types.DocumentHighlight(documents.range(use.span), kinds.Write if use.role is Role.DEFINITION else kinds.Read)
        for use in navigation.highlights(documents.workspace, *documents.place(params.text_document, params.position))
    ]


@feature(types.TEXT_DOCUMENT_DOCUMENT_LINK)
def links(session: Session, params: types.DocumentLinkParams) -> list[types.DocumentLink]:
    documents = session.documents
    found = navigation.links(documents.workspace, to_path(params.text_document.uri))
    return [types.DocumentLink(documents.range(span), documents.uri(target)) for span, target in found]


@feature(types.TEXT_DOCUMENT_DOCUMENT_SYMBOL)
def document_symbols(
    session: Session, params: types.DocumentSymbolParams
) -> list[types.DocumentSymbol] | list[types.SymbolInformation]:
    path = to_path(params.text_document.uri)
    headings, ruler = outline(session.documents.workspace, path), session.documents.ruler(path)
    if session.client.capability("text_document.document_symbol.hierarchical_document_symbol_support"):
        return [_symbol(heading, ruler) for heading in headings]
    return [
        types.SymbolInformation(
            types.Location(params.text_document.uri, ruler.range(*heading.extent)),
            heading.label,
            _SYMBOL_KINDS[heading.kind],
        )
        for top in headings
        for heading in (top, *top.children)
    ]


def _symbol(heading: OutlineItem, ruler: PositionConverter) -> types.DocumentSymbol:
    return types.DocumentSymbol(
        heading.label,
        _SYMBOL_KINDS[heading.kind],
        ruler.range(*heading.extent),
        ruler.range(*heading.name_span),
        detail=heading.detail or None,
        children=[_symbol(child, ruler) for child in heading.children] or None,
    )


@feature(types.WORKSPACE_SYMBOL)
async def workspace_symbols(session: Session, params: types.WorkspaceSymbolParams) -> list[types.SymbolInformation]:
    await session.indexer.settle(_INDEXING_SECONDS)
    documents, symbols = session.documents, []
    unsaved = [index_file(documents.workspace, path) for path in documents.buffers]
    for file, entry in session.indexer.index.search(params.query, unsaved):
        start = units(entry.before, documents.encoding)
        ends = [types.Position(entry.line, start + size) for size in (0, units(entry.spelling, documents.encoding))]
        location = types.Location(documents.uri(file.path), types.Range(*ends))
        symbols.append(
            types.SymbolInformation(location, entry.label, _SYMBOL_KINDS[entry.kind], None, None, file.module)
        )
    return symbols


@feature(types.TEXT_DOCUMENT_PREPARE_CALL_HIERARCHY)
def prepare_hierarchy(
    session: Session, params: types.CallHierarchyPrepareParams
) -> list[types.CallHierarchyItem] | None:
    documents = session.documents
    caller = hierarchy.routine_at(documents.workspace, *documents.place(params.text_document, params.position))
    return [_item(session, caller)] if caller else None


@feature(types.CALL_HIERARCHY_INCOMING_CALLS)
async def incoming_calls(
    session: Session, params: types.CallHierarchyIncomingCallsParams
) -> list[types.CallHierarchyIncomingCall]:
    documents, entity = session.documents, _entity(session, params.item)
    if entity is None:
        return []
    search = partial(hierarchy.callers_in, documents.workspace, entity=entity)
    return [
        types.CallHierarchyIncomingCall(_item(session, caller), [*map(documents.range, spans)])
        for caller, spans in await session.in_files_naming(to_path(params.item.uri), entity, search)
    ]


@feature(types.CALL_HIERARCHY_OUTGOING_CALLS)
def outgoing_calls(
    session: Session, params: types.CallHierarchyOutgoingCallsParams
) -> list[types.CallHierarchyOutgoingCall]:
    documents, path, entity = session.documents, to_path(params.item.uri), _entity(session, params.item)
    callees = hierarchy.callees(documents.workspace, path, entity) if entity else {}
    return [
        types.CallHierarchyOutgoingCall(_item(session, callee), [documents.range(s) for s in spans if s.path == path])
        for callee, spans in callees.items()
    ]


def _item(session: Session, routine: hierarchy.HierarchyItem) -> types.CallHierarchyItem:
    documents = session.documents
    return types.CallHierarchyItem(
        routine.label,
        types.SymbolKind.Function if routine.entity else types.SymbolKind.Event,
        documents.uri(routine.name.path),
        documents.range(routine.extent),
        documents.range(routine.name),
        detail=routine.entity.scope if routine.entity and routine.entity.scope != "user" else None,
    )


def _entity(session: Session, item: types.CallHierarchyItem) -> Entity | None:
    place = session.documents.place(types.TextDocumentIdentifier(item.uri), item.selection_range.start)
    occurrence = occurrence_at(session.documents.workspace, *place) if item.kind is types.SymbolKind.Function else None
    return occurrence.entity if occurrence else None


@feature(types.TEXT_DOCUMENT_FOLDING_RANGE)
def folds(session: Session, params: types.FoldingRangeParams) -> list[types.FoldingRange]:
    found = structure.folds(session.documents.workspace.parsed(to_path(params.text_document.uri)))
    return [types.FoldingRange(fold.first, fold.last, kind="comment" if fold.is_comment else None) for fold in found]


@feature(types.TEXT_DOCUMENT_SELECTION_RANGE)
def selections(session: Session, params: types.SelectionRangeParams) -> list[types.SelectionRange]:
    path = to_path(params.text_document.uri)
    parsed, ruler, found = session.documents.workspace.parsed(path), session.documents.ruler(path), []
    for position in params.positions:
        *inner, whole = structure.selections(parsed, ruler.offset(position))
        selection = types.SelectionRange(ruler.range(*whole))
        for span in reversed(inner):
            selection = types.SelectionRange(ruler.range(*span), selection)
        found.append(selection)
    return found

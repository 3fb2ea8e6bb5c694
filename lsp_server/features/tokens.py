"""Semantic tokens: what each name stands for, which a grammar cannot know."""

from __future__ import annotations

from collections.abc import Iterable

from lsprotocol import types

from plint.ide.facade import Kind, Trait, colours
from plint.lsp_server.features.registry import feature
from plint.lsp_server.positions import units
from plint.lsp_server.session import Session
from plint.lsp_server.uris import to_path

_TYPES = {
    Kind.PREDICATE: "function",
    Kind.RELATION: "function",
    Kind.VARIABLE: "variable",
    Kind.TYPE: "type",
    Kind.BRANCH: "enumMember",
    Kind.FUNCTOR: "macro",
    Kind.COMPONENT: "class",
    Kind.INSTANCE: "namespace",
}
_TYPE_NAMES = list(dict.fromkeys(_TYPES.values()))
_TYPE_NUMBERS = {kind: _TYPE_NAMES.index(name) for kind, name in _TYPES.items()}
_MODIFIERS = {
    Trait.DEFINITION: "definition",
    Trait.BUILT_IN: "defaultLibrary",
    Trait.DYNAMIC: "dynamic",
    Trait.UNDEFINED: "undefined",
    Trait.SINGLETON: "singleton",
}
_LEGEND = types.SemanticTokensLegend(_TYPE_NAMES, [_MODIFIERS[trait] for trait in Trait])
# A whole file is coloured in stretches of so many characters, and a keystroke waits for one of them at most.
_STRETCH = 8000


@feature(types.TEXT_DOCUMENT_SEMANTIC_TOKENS_FULL, _LEGEND)
async def all_tokens(session: Session, params: types.SemanticTokensParams) -> types.SemanticTokens:
    path = to_path(params.text_document.uri)
    return await _tokens(session, path, 0, len(session.documents.workspace.text(path)))


@feature(types.TEXT_DOCUMENT_SEMANTIC_TOKENS_RANGE, _LEGEND)
async def some_tokens(session: Session, params: types.SemanticTokensRangeParams) -> types.SemanticTokens:
    path = to_path(params.text_document.uri)
    return await _tokens(session, path, *session.documents.ruler(path).span(params.range))


async def _tokens(session: Session, path: str, start: int, end: int) -> types.SemanticTokens:
    documents, data = session.documents, []
    lines, text = documents.ruler(path).lines, documents.workspace.text(path)
    last_line = last_column = 0
    stretches: Iterable[int] = range(start, end, _STRETCH)
    async for first in session.between_messages(stretches, session.revision):
        for colour in colours(documents.workspace, path, first, min(first + _STRETCH, end)):
            line, column = lines.position(colour.start)
            name = text[colour.start : colour.end]
            if "\n" in name:
                continue
            if not text.isascii():
                column = units(text[colour.start - column : colour.start], documents.encoding)
            data += [line - last_line, column - last_column * (line == last_line), units(name, documents.encoding)]
            data += [_TYPE_NUMBERS[colour.kind], colour.traits.value]
            last_line, last_column = line, column
    return types.SemanticTokens(data)

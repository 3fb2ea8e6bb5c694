"""Help while typing: completion, and the signature of the call around the cursor."""

from __future__ import annotations

import re
from itertools import accumulate

from lsprotocol import types

from plint.ide.facade import Kind, Signature, Suggestion, complete, signatures_at
from plint.lsp_server.features.registry import feature
from plint.lsp_server.positions import units
from plint.lsp_server.session import Session

_ITEM_KINDS = {
    Kind.PREDICATE: types.CompletionItemKind.Function,
    Kind.RELATION: types.CompletionItemKind.Function,
    Kind.TYPE: types.CompletionItemKind.Struct,
    Kind.BRANCH: types.CompletionItemKind.Constructor,
    Kind.FUNCTOR: types.CompletionItemKind.Operator,
    Kind.COMPONENT: types.CompletionItemKind.Class,
    Kind.INSTANCE: types.CompletionItemKind.Module,
    Kind.MODULE: types.CompletionItemKind.Module,
    Kind.VARIABLE: types.CompletionItemKind.Variable,
    Kind.CONSTANT: types.CompletionItemKind.Constant,
    Kind.KEYWORD: types.CompletionItemKind.Keyword,
}


@feature(types.TEXT_DOCUMENT_COMPLETION)
def completions(session: Session, params: types.CompletionParams) -> types.CompletionList:
    documents = session.documents
    path, offset = documents.place(params.text_document, params.position)
    found = complete(documents.workspace, path, offset, session.indexer.index)
    replaced = documents.ruler(path).range(found.start, offset)
    has_snippets = session.client.capability("text_document.completion.completion_item.snippet_support")
    items = []
    for rank, suggestion in enumerate(found.suggestions):
        is_snippet = bool(has_snippets and suggestion.arguments)
        item = types.CompletionItem(
            suggestion.label,
            kind=_ITEM_KINDS[suggestion.kind],
            detail=suggestion.detail or None,
            documentation=_markup(session, suggestion.documentation, "completion.completion_item"),
            sort_text=f"{rank:04}",
            filter_text=suggestion.text,
            insert_text_format=types.InsertTextFormat.Snippet if is_snippet else None,
            text_edit=types.TextEdit(replaced, _snippet(suggestion) if is_snippet else suggestion.text),
            additional_text_edits=documents.text_edits(path, suggestion.imports) or None,
        )
        items.append(item)
    # Each further letter may bring in names that a shorter prefix left out.
    return types.CompletionList(is_incomplete=True, items=items)


def _snippet(suggestion: Suggestion) -> str:
    def escaped(text: str) -> str:
        return re.sub(r"[$}\\]", r"\\\g<0>", text)

    stops = (f"${{{number}:{escaped(name)}}}" for number, name in enumerate(suggestion.arguments, 1))
    return f"{escaped(suggestion.text)}({', '.join(stops)})"


@feature(types.TEXT_DOCUMENT_SIGNATURE_HELP, types.SignatureHelpOptions(["(", ","], [")"]))
def signature_help(session: Session, params: types.SignatureHelpParams) -> types.SignatureHelp | None:
    documents = session.documents
    found = signatures_at(documents.workspace, *documents.place(params.text_document, params.position))
    if found is None:
        return None
    signatures = [_information(session, signature) for signature in found.signatures]
    return types.SignatureHelp(signatures, found.active, found.argument)


def _information(session: Session, signature: Signature) -> types.SignatureInformation:
    labels: list[str | tuple[int, int]] = [*signature.parameters]
    if session.client.capability(
        "text_document.signature_help.signature_information.parameter_information.label_offset_support"
    ):
        sizes = [units(parameter, session.documents.encoding) for parameter in signature.parameters]
        first = units(signature.label[: signature.first_parameter], session.documents.encoding)
        starts = accumulate((size + len(", ") for size in sizes), initial=first)
        labels = [(start, start + size) for start, size in zip(starts, sizes, strict=False)]
    parameters = [types.ParameterInformation(label) for label in labels]
    documentation = _markup(session, signature.documentation, "signature_help.signature_information")
    return types.SignatureInformation(signature.label, documentation, parameters)


def _markup(session: Session, text: str, capability: str) -> types.MarkupContent | None:
    return session.client.markup(text, f"text_document.{capability}.documentation_format") if text else None

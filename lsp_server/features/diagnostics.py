"""Findings, for an editor that asks for them."""

from __future__ import annotations

from lsprotocol import types

from plint.lsp_server.features.registry import feature
from plint.lsp_server.session import Session
from plint.lsp_server.uris import to_path

_SETTLING_SECONDS = 5.0


@feature(
    types.TEXT_DOCUMENT_DIAGNOSTIC,
    types.DiagnosticOptions(inter_file_dependencies=True, workspace_diagnostics=False, identifier="plint"),
)
async def pull(session: Session, params: types.DocumentDiagnosticParams) -> types.DocumentDiagnosticReport:
    path = to_path(params.text_document.uri)
    session.check(path)
    if not session.client.pulls_diagnostics:
        # This editor cannot be told to ask again.
        await session.findings.settle(path, _SETTLING_SECONDS)
        session.check(path)
    result_id, items = session.findings.pulled(path)
    if result_id == params.previous_result_id:
        return types.RelatedUnchangedDocumentDiagnosticReport(result_id)
    return types.RelatedFullDocumentDiagnosticReport(items, result_id=result_id)

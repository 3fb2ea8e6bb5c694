"""Renames a name, and keeps loads working when the editor renames or moves a file."""

from __future__ import annotations

import os
from collections.abc import Sequence

from lsprotocol import types
from pygls.exceptions import JsonRpcException

from plint.ide.facade import Refused, Span, changes_for_moves, names
from plint.lsp_server.features.registry import feature
from plint.lsp_server.session import Session
from plint.lsp_server.uris import to_path

_RENAME_THEM = "Rename them too"
_LEAVE_THEM = "Leave them"
_MOST_LISTED = 12
_ANY_FILE = types.FileOperationRegistrationOptions(
    [types.FileOperationFilter(types.FileOperationPattern("**"), "file")]
)


@feature(types.TEXT_DOCUMENT_PREPARE_RENAME)
def prepare_rename(session: Session, params: types.PrepareRenameParams) -> types.Range:
    documents = session.documents
    place = documents.place(params.text_document, params.position)
    return documents.range(names.renamed_span(documents.workspace, *place))


@feature(types.TEXT_DOCUMENT_RENAME)
async def rename(session: Session, params: types.RenameParams) -> types.WorkspaceEdit:
    documents, revision = session.documents, session.revision
    path, offset = documents.place(params.text_document, params.position)
    if names.is_local(documents.workspace, path, offset):
        return documents.workspace_edit(names.rename(documents.workspace, path, offset, params.new_name).changes(False))
    files, scratch = await session.all_files(), documents.scratch_workspace()
    plan = await session.commands.run(lambda _: names.rename(scratch, path, offset, params.new_name, files))
    session.require_unchanged(revision)
    with_doubts = bool(plan.doubts) and await _ask(session, plan.doubts)
    changes = await session.commands.run(lambda _: plan.changes(with_doubts))
    session.require_unchanged(revision)
    # The user may have taken a while to answer.
    documents.workspace.files.rescan()
    if any(documents.workspace.text(file) != scratch.text(file) for file in changes):
        raise Refused("A file has changed on the disk meanwhile")
    return documents.workspace_edit(changes)


async def _ask(session: Session, doubts: Sequence[Span]) -> bool:
    """Whether the places are to be renamed too. Without an answer nothing is renamed."""
    documents = session.documents
    places = [f"{os.path.basename(span.path)}:{documents.range(span).start.line + 1}" for span in doubts]
    places = list(dict.fromkeys(places))
    listed = ", ".join(places[:_MOST_LISTED]) + f" and {len(places) - _MOST_LISTED} more" * (len(places) > _MOST_LISTED)
    name = documents.workspace.text(doubts[0].path)[doubts[0].start : doubts[0].end]
    message = f"{name} also stands as data that may be called, at {listed}"
    choices = [types.MessageActionItem(title) for title in (_RENAME_THEM, _LEAVE_THEM)]
    question = types.ShowMessageRequestParams(types.MessageType.Warning, f"{message}.", choices)
    try:
        answer = await session.client.server.window_show_message_request_async(question)
    except JsonRpcException:
        answer = None
    if answer is None:
        raise Refused(f"Nothing was renamed: {message}")
    return answer.title == _RENAME_THEM


@feature(types.WORKSPACE_WILL_RENAME_FILES, _ANY_FILE)
async def will_rename_files(session: Session, params: types.RenameFilesParams) -> types.WorkspaceEdit | None:
    moves = {to_path(file.old_uri): to_path(file.new_uri) for file in params.files}
    files = await session.all_files()
    changes = changes_for_moves(session.documents.workspace, moves, files)
    return session.documents.workspace_edit(changes) if changes else None

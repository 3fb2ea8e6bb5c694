"""Follows the editor's buffers, folders and settings, and the files on the disk."""

from __future__ import annotations

import os

from lsprotocol import types

from plint.grammar.detection import SUFFIXES
from plint.lsp_server.buffers import Buffer
from plint.lsp_server.features.registry import feature
from plint.lsp_server.session import Session
from plint.lsp_server.uris import to_path
from plint.project.configuration import CONFIGURATION_FILES

_FACT_SUFFIXES = (".facts", ".csv", ".tsv")
_SETTINGS_FILES = (*CONFIGURATION_FILES, ".gitignore")


@feature(types.INITIALIZED)
def initialized(session: Session, params: types.InitializedParams) -> None:
    registrations = []
    if session.client.capability("workspace.did_change_watched_files.dynamic_registration"):
        suffixes = ",".join(suffix[1:] for suffix in (*sorted(SUFFIXES), *_FACT_SUFFIXES, ".h"))
        watchers = [types.FileSystemWatcher(f"**/{name}") for name in (f"*.{{{suffixes}}}", *_SETTINGS_FILES)]
        # Editors report a folder that is removed, and not the files that were in it.
        watchers.append(types.FileSystemWatcher("**/*", types.WatchKind.Delete))
        options = types.DidChangeWatchedFilesRegistrationOptions(watchers)
        registrations.append(types.Registration("files", types.WORKSPACE_DID_CHANGE_WATCHED_FILES, options))
    if registrations:
        session.client.server.client_register_capability(types.RegistrationParams(registrations))


@feature(types.TEXT_DOCUMENT_DID_OPEN)
def did_open(session: Session, params: types.DidOpenTextDocumentParams) -> None:
    document, path = params.text_document, to_path(params.text_document.uri)
    language = getattr(document.language_id, "value", document.language_id)
    session.findings.forget(path)
    session.documents.sync(Buffer(document.uri, path, language, document.version, document.text))
    session.changed(path)
    session.reread_configuration()


@feature(types.TEXT_DOCUMENT_DID_CHANGE)
def did_change(session: Session, params: types.DidChangeTextDocumentParams) -> None:
    if buffer := session.documents.buffers.get(to_path(params.text_document.uri)):
        buffer.change(params.content_changes, params.text_document.version, session.documents.encoding)
        session.documents.sync(buffer)
        session.changed(buffer.path)


@feature(types.TEXT_DOCUMENT_DID_SAVE)
def did_save(session: Session, params: types.DidSaveTextDocumentParams) -> None:
    session.indexer.changed(to_path(params.text_document.uri))
    session.reread_configuration()


@feature(types.TEXT_DOCUMENT_DID_CLOSE)
def did_close(session: Session, params: types.DidCloseTextDocumentParams) -> None:
    if (path := to_path(params.text_document.uri)) in session.documents.buffers:
        session.closed(path)


@feature(types.WORKSPACE_DID_CHANGE_WATCHED_FILES)
def did_change_files(session: Session, params: types.DidChangeWatchedFilesParams) -> None:
    paths = [to_path(change.uri) for change in params.changes]
    if any(os.path.basename(path) in _SETTINGS_FILES for path in paths):
        session.client.forget_warnings()
        session.set_roots(session.documents.roots)
        return
    session.look_at_the_disk()
    for path in paths:
        if path.endswith(_FACT_SUFFIXES):
            session.documents.workspace.changed(path)
            session.changed(path)
            continue
        inside = os.path.join(path, "")
        is_source = path.endswith((*SUFFIXES, ".h"))
        for file in [path] if is_source else [file for file in session.indexer.index.files if file.startswith(inside)]:
            session.indexer.changed(file)
            if file not in session.documents.buffers:
                session.documents.workspace.changed(file)
                session.changed(file)


@feature(types.WORKSPACE_DID_CHANGE_WORKSPACE_FOLDERS)
def did_change_folders(session: Session, params: types.DidChangeWorkspaceFoldersParams) -> None:
    removed = {to_path(folder.uri) for folder in params.event.removed}
    added = [path for folder in params.event.added if os.path.isabs(path := to_path(folder.uri))]
    session.set_roots(list(dict.fromkeys([root for root in session.documents.roots if root not in removed] + added)))


@feature(types.WORKSPACE_DID_CHANGE_CONFIGURATION)
def did_change_configuration(session: Session, params: types.DidChangeConfigurationParams) -> None:
    if params.settings:
        session.configure(params.settings)
    elif session.client.capability("workspace.configuration"):
        session.client.start(_fetch_settings(session))


async def _fetch_settings(session: Session) -> None:
    asked = types.ConfigurationParams([types.ConfigurationItem(section="plint")])
    for settings in await session.client.server.workspace_configuration_async(asked):
        session.configure(settings)

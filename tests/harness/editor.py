"""An editor for tests: pytest-lsp's client, with buffers of its own, in front of a real `plint server`."""

import asyncio
import os
import re
import subprocess
import sys
from contextlib import asynccontextmanager
from pathlib import Path

from lsprotocol import types
from pytest_lsp import ClientServerConfig, client_capabilities

SERVER = [sys.executable, "-m", "plint", "server", "--stdio"]
PATIENCE = int(os.environ.get("PLINT_TEST_PATIENCE", 90))
_CODECS = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2), "utf-32": ("utf-32-le", 4)}


async def eventually(probe):
    """The first true value that the probe, which may be a coroutine, gives."""
    async with asyncio.timeout(PATIENCE):
        while True:
            value = probe()
            if value := (await value if asyncio.iscoroutine(value) else value):
                return value
            await asyncio.sleep(0.02)


class File:
    def __init__(self, editor, uri, text):
        self.editor, self.client, self.uri, self.text, self.version = editor, editor.client, uri, text, 1
        self.id = types.TextDocumentIdentifier(uri)

    def position(self, offset):
        lines = re.split(r"\r\n|\r|\n", self.text[:offset])
        codec, size = _CODECS[self.editor.encoding]
        return types.Position(len(lines) - 1, len(lines[-1].encode(codec)) // size)

    def offset(self, position):
        start = [0, *(ending.end() for ending in re.finditer(r"\r\n|\r|\n", self.text))][position.line]
        codec, size = _CODECS[self.editor.encoding]
        return start + len(self.text[start:].encode(codec)[: position.character * size].decode(codec))

    def at(self, marked):
        """The position of `‸` in the first place that reads as `marked` does, or else of its start."""
        return self.position(self.text.index(marked.replace("‸", "")) + max(marked.find("‸"), 0))

    def range(self, part=None):
        start = 0 if part is None else self.text.index(part)
        return types.Range(self.position(start), self.position(start + len(part or self.text)))

    def cut(self, extent):
        return self.text[self.offset(extent.start) : self.offset(extent.end)]

    def splice(self, start, end, text):
        change = types.TextDocumentContentChangePartial(types.Range(self.position(start), self.position(end)), text)
        self.text, self.version = self.text[:start] + text + self.text[end:], self.version + 1
        document = types.VersionedTextDocumentIdentifier(self.version, self.uri)
        self.client.text_document_did_change(types.DidChangeTextDocumentParams(document, [change]))

    def replace(self, old, new):
        start = self.text.index(old)
        self.splice(start, start + len(old), new)

    def apply(self, edits):
        spans = [(self.offset(edit.range.start), self.offset(edit.range.end), edit.new_text) for edit in edits]
        for span in sorted(spans, key=lambda span: span[:2])[::-1]:
            self.splice(*span)

    def close(self):
        self.client.text_document_did_close(types.DidCloseTextDocumentParams(self.id))
        del self.editor.files[self.uri]

    async def ask(self, method, **fields):
        params = types.METHOD_TO_TYPES[method][2](text_document=self.id, **fields)
        return await asyncio.wait_for(self.client.protocol.send_request_async(method, params), PATIENCE)

    @property
    def published(self):
        """Every list of findings that was pushed for this version."""
        pushed = self.editor.published
        return [list(each.diagnostics) for each in pushed if (each.uri, each.version) == (self.uri, self.version)]

    async def findings(self, wanted=lambda found: True):
        await eventually(lambda: self.published and wanted(self.published[-1]))
        return self.published[-1]

    async def finding(self, rule, witnessed=False):
        def matching(found):
            return [each for each in found if each.code == rule and (not witnessed or "?- " in each.message)]

        return matching(await self.findings(matching))[0]

    async def lacks(self, rule):
        await self.findings(lambda found: all(each.code != rule for each in found))

    async def hints(self):
        return await self.ask(types.TEXT_DOCUMENT_INLAY_HINT, range=self.range())

    async def labels(self):
        return [hint.label for hint in await self.hints()]

    async def answers(self):
        async def settled():
            labels = await self.labels()
            return "running…" not in labels and [labels]

        return (await eventually(settled))[0]

    async def actions(self, part=None, only=None):
        context = types.CodeActionContext([], only)
        found = await self.ask(types.TEXT_DOCUMENT_CODE_ACTION, range=self.range(part), context=context)
        return {action.title: action for action in found}

    async def offered(self, title, part=None, only=None):
        async def action():
            return (await self.actions(part, only)).get(title)

        return await eventually(action)

    async def lenses(self):
        await self.answers()
        return {lens.command.title: lens.command for lens in await self.ask(types.TEXT_DOCUMENT_CODE_LENS)}


class Editor:
    def __init__(self, client, root):
        self.client, self.root, self.folders = client, root, [root]
        self.files, self.published, self.refreshes, self.registrations = {}, [], [], []
        features = client.protocol.fm.features
        features[types.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS] = self.published.append
        features[types.CLIENT_REGISTER_CAPABILITY] = lambda params: self.registrations.extend(params.registrations)
        features[types.WORKSPACE_APPLY_EDIT] = lambda params: self.apply(params.edit)
        for method in (types.WORKSPACE_INLAY_HINT_REFRESH, types.WORKSPACE_CODE_LENS_REFRESH):
            features[method] = lambda params, method=method: self.refreshes.append(method)
        features[types.WORKSPACE_SEMANTIC_TOKENS_REFRESH] = lambda params: None

    def start_over(self, root):
        """Closes every file, and opens an empty folder in place of the last."""
        for file in [*self.files.values()]:
            file.close()
        root.mkdir()
        self.change_folders(added=[root], removed=self.folders)
        self.configure()
        self.root = root
        self.refreshes.clear()

    def change_folders(self, added=(), removed=()):
        folders = [[types.WorkspaceFolder(path.as_uri(), path.name) for path in each] for each in (added, removed)]
        change = types.DidChangeWorkspaceFoldersParams(types.WorkspaceFoldersChangeEvent(*folders))
        self.client.workspace_did_change_workspace_folders(change)
        self.folders = [folder for folder in self.folders if folder not in removed] + [*added]

    def write(self, name, text):
        """Saves a file as another program would, and tells the server as a file watcher would."""
        path = self.root / name
        kind = types.FileChangeType.Changed if path.exists() else types.FileChangeType.Created
        if text is None:
            path.unlink()
            kind = types.FileChangeType.Deleted
        else:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(text.encode())
        changes = [types.FileEvent(path.as_uri(), kind)]
        self.client.workspace_did_change_watched_files(types.DidChangeWatchedFilesParams(changes))
        return path.as_uri()

    def open(self, name, text=None, language="prolog"):
        if ":" in name:
            uri = name
        else:
            uri = (self.root / name).as_uri() if text is None else self.write(name, text)
            text = (self.root / name).read_bytes().decode()
        self.client.text_document_did_open(
            types.DidOpenTextDocumentParams(types.TextDocumentItem(uri, language, 1, text))
        )
        self.files[uri] = File(self, uri, text)
        return self.files[uri]

    def apply(self, edit):
        for uri, edits in edit.changes.items():
            self.files[uri].apply(edits)
        return types.ApplyWorkspaceEditResult(True)

    async def execute(self, command, *arguments):
        if isinstance(command, types.Command):
            command, arguments = command.command, command.arguments
        return await self.client.workspace_execute_command_async(types.ExecuteCommandParams(command, list(arguments)))

    def configure(self, **settings):
        self.client.workspace_did_change_configuration(types.DidChangeConfigurationParams({"plint": settings}))


def descendants(process):
    """The ids of the live processes that it started, and that they did."""
    table = subprocess.run(["ps", "-A", "-o", "pid=,ppid=,stat="], capture_output=True, text=True, check=True).stdout
    rows = [row.split() for row in table.splitlines()]
    found = [process]
    for parent in found:
        found += [int(child) for child, above, state in rows if int(above) == parent and state[0] != "Z"]
    return found[1:]


@asynccontextmanager
async def editing(root: Path, encoding="utf-16", pulls=False, options=None, adapt=lambda capabilities: None):
    capabilities = client_capabilities("neovim@v0.11.0")
    adapt(capabilities)
    capabilities.general.position_encodings = [encoding]
    capabilities.workspace.did_change_watched_files = types.DidChangeWatchedFilesClientCapabilities(True)
    capabilities.workspace.code_lens = types.CodeLensWorkspaceClientCapabilities(True)
    capabilities.workspace.diagnostics = types.DiagnosticWorkspaceClientCapabilities(pulls)
    editor = Editor(await ClientServerConfig(SERVER).start(), root)
    try:
        folders = [types.WorkspaceFolder(root.as_uri(), "root")]
        result = await editor.client.initialize_session(
            types.InitializeParams(capabilities, workspace_folders=folders, initialization_options=options)
        )
        editor.capabilities, editor.encoding = result.capabilities, encoding
        yield editor
        await editor.client.shutdown_session()
    finally:
        if editor.client._server.returncode is None:
            editor.client._server.kill()
        await editor.client.stop()

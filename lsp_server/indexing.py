"""Outlines every file of the workspace's folders in a worker, so that requests never wait for it."""

from __future__ import annotations

import asyncio
import os
from functools import partial

from plint.engine.protocol import JobFailed
from plint.ide.facade import FileIndex, Index, index_files, list_files
from plint.lsp_server.client import Client, log
from plint.lsp_server.documents import Documents
from plint.lsp_server.lanes import WorkerPool

_BATCH = 16
_IDLE_SECONDS = 5.0
# Changes on the disk come in bursts, and the first findings matter more than the index.
_DELAY_SECONDS = 0.3


class Indexer:
    def __init__(self, documents: Documents, client: Client) -> None:
        self.index = Index()
        self._documents = documents
        self._client = client
        self._lanes = WorkerPool(1, _IDLE_SECONDS)
        self._task: asyncio.Task[None] | None = None
        self._listed = asyncio.Event()
        self._needs_listing = False
        self._stale: set[str] = set()

    def restart(self) -> None:
        self.index.files, self._stale = {}, set()
        self._relist()

    def changed(self, path: str) -> None:
        """A file or folder was made, saved or removed."""
        if path in self.index.files and os.path.isfile(path):
            self._stale.add(path)
            self._wake()
        else:
            self._relist()

    async def files(self) -> list[str]:
        """Those of the folders, and the open ones. They are listed afresh, since not every editor watches the disk."""
        self._relist()
        await self._listed.wait()
        return sorted({*self.index.files, *self._documents.buffers})

    async def settle(self, seconds: float) -> None:
        """Waits until every file is read, but for no longer than that."""
        if self._task:
            await asyncio.wait([self._task], timeout=seconds)

    def close(self) -> None:
        self._lanes.close()

    def _relist(self) -> None:
        self._needs_listing = True
        self._listed.clear()
        self._wake()

    def _wake(self) -> None:
        if self._task is None or self._task.done():
            self._task = self._client.start(self._catch_up())

    async def _catch_up(self) -> None:
        while self._needs_listing or self._stale:
            if self._needs_listing:
                await self._list()
            elif len(self._stale) > _BATCH:
                async with self._client.progress("Indexing") as report:
                    while self._stale and not self._needs_listing:
                        report(len(self.index.files) - len(self._stale), len(self.index.files))
                        await self._read_batch()
            else:
                await asyncio.sleep(_DELAY_SECONDS)
                await self._read_batch()

    async def _list(self) -> None:
        self._needs_listing = False
        roots, overrides = self._documents.roots, self._documents.configurations.overrides
        try:
            paths = await asyncio.to_thread(list_files, roots, overrides)
            if not self._needs_listing:
                known = self.index.files
                self._stale = {path for path in paths if path in self._stale or path not in known}
                self.index.files = {path: known.get(path) or FileIndex(path) for path in paths}
        finally:
            if not self._needs_listing:
                self._listed.set()

    async def _read_batch(self) -> None:
        batch = sorted(self._stale)[:_BATCH]
        if not batch:
            return
        self._stale.difference_update(batch)
        roots, overrides = self._documents.roots, self._documents.configurations.overrides
        job = partial(index_files, roots, overrides, batch)
        try:
            try:
                files = await self._lanes.run(job)
            except JobFailed as failure:
                if failure.budget is not None:
                    raise
                # Something else may have killed the worker.
                files = await self._lanes.run(job)
            for file in files:
                if file.path in self.index.files:
                    self.index.files[file.path] = file
        except JobFailed as failure:
            log.warning("%s and the files after it are not indexed: %s", batch[0], failure.detail)

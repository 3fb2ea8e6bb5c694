"""The streams that a program has open."""

from __future__ import annotations

from plint.engine.protocol import ProjectFiles
from plint.engine.streams.filesystem import FileSystem


class Streams:
    def __init__(self, project: ProjectFiles | None = None) -> None:
        self.files = FileSystem(project)

    def copy(self) -> Streams:
        """For a query, which starts from what loading has left and must not change that."""
        twin = Streams()
        twin.files = self.files.copy()
        return twin

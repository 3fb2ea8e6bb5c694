"""The files that a program sees: the project's, to read, and laid over them those that it has written, in memory."""

from __future__ import annotations

import os
from collections.abc import Hashable
from typing import Final

from plint.engine.errors import Unsupported
from plint.engine.protocol import FileKind, ProjectFiles, Refused

# The folder of `tmp_file/2`. It exists in memory alone, and is empty when a query starts.
TEMPORARY_FOLDER: Final = os.path.abspath("/tmp/plint-memory")


class FileSystem:
    """Paths are absolute and normalised. A question that the project refuses to answer ends the query."""

    def __init__(self, project: ProjectFiles | None) -> None:
        self.project = project
        self.start_folder = self.working_folder = project.folder if project else os.path.abspath(os.sep)
        # Every path that the project was asked about, with its stamp. A final separator marks a folder's listing.
        self.asked: dict[str, Hashable] = {}
        # A file's content, `FOLDER` for a new folder, or `MISSING` for what was deleted.
        self.changes: dict[str, bytearray | FileKind] = {TEMPORARY_FOLDER: FileKind.FOLDER}

    def copy(self) -> FileSystem:
        twin = FileSystem(self.project)
        twin.working_folder, twin.asked = self.working_folder, dict(self.asked)
        twin.changes = {path: each[:] if isinstance(each, bytearray) else each for path, each in self.changes.items()}
        return twin

    def is_current(self) -> bool:
        """Whether the project would still give the same answers."""
        try:
            return self.project is None or all(self.project.stamp(path) == stamp for path, stamp in self.asked.items())
        except Refused:
            return False

    def absolute(self, name: str, folder: str | None = None) -> str:
        return os.path.normpath(os.path.join(folder or self.working_folder, name))

    def locate(self, name: str) -> str:
        """A relative name that is not in the working folder is also looked for in the project's folders above it.

        People start Prolog in either, and the program does not say which.
        """
        path = self.absolute(name)
        if self.project is None or self.working_folder != self.start_folder or os.path.isabs(name):
            return path
        if name.startswith("..") or path in self.changes or self.kind(path) is not FileKind.MISSING:
            return path
        folder = self.working_folder
        while folder != self.project.root and folder != os.path.dirname(folder):
            folder = os.path.dirname(folder)
            if self.may_ask(above := self.absolute(name, folder)) and self.kind(above) is not FileKind.MISSING:
                return above
        return path

    def may_ask(self, path: str) -> bool:
        try:
            self.kind(path)
        except Unsupported:
            return False
        return True

    def kind(self, path: str) -> FileKind:
        change = self.changes.get(path)
        if change is not None:
            return FileKind.FILE if isinstance(change, bytearray) else change
        if self._is_in_new_folder(path):
            return FileKind.MISSING
        try:
            project = self._asking(path)
            return FileKind.MISSING if self.asked[path] is None else project.kind(path)
        except Refused as refusal:
            raise self._unsupported(path, refusal) from None

    def content(self, path: str) -> bytes:
        """Of a path whose kind is `FILE`."""
        change = self.changes.get(path)
        if isinstance(change, bytearray):
            return bytes(change)
        try:
            return self._asking(path).read(path)
        except Refused as refusal:
            raise self._unsupported(path, refusal) from None

    def listing(self, folder: str) -> list[str]:
        """The names in a path whose kind is `FOLDER`, in order, without the hidden ones."""
        try:
            found = [] if folder in self.changes else self._asking(os.path.join(folder, "")).listing(folder)
        except Refused as refusal:
            raise self._unsupported(folder, refusal) from None
        names = {*found, *(os.path.basename(path) for path in self.changes if os.path.dirname(path) == folder)}
        return sorted(name for name in names if self.changes.get(os.path.join(folder, name)) is not FileKind.MISSING)

    def create(self, path: str, content: bytes = b"") -> bytearray:
        self.changes[path] = created = bytearray(content)
        return created

    def written(self) -> tuple[str, ...]:
        """The paths of the project that the program believes it has changed."""
        return tuple(path for path in self.changes if not path.startswith(TEMPORARY_FOLDER))

    def _is_in_new_folder(self, path: str) -> bool:
        return path.startswith(TEMPORARY_FOLDER + os.sep) or os.path.dirname(path) in self.changes

    def _asking(self, path: str) -> ProjectFiles:
        if self.project is None:
            raise Refused("the program is not in a folder")
        if path not in self.asked:
            self.asked[path] = self.project.stamp(path)  # It raises for a path that is refused, which is not noted.
        return self.project

    def _unsupported(self, path: str, refusal: Refused) -> Unsupported:
        inside = os.path.join(self.working_folder, "")
        return Unsupported(f"a goal that uses {path.removeprefix(inside)}: {refusal}")

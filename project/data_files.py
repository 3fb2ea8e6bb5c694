"""What a running program may see of its project: data files and folders, and nothing hidden or outside."""

from __future__ import annotations

import os
import stat
from collections.abc import Hashable

from plint.engine.protocol import FileKind, Refused
from plint.grammar.records import dataclass

MAX_DATA_BYTES = 32 << 20


@dataclass(frozen=True, slots=True)
class DataFiles:
    """The workspace's `ProjectFiles`. It travels to the worker with the sources, and can only read."""

    root: str
    folder: str

    def kind(self, path: str) -> FileKind:
        status = self._status(path)
        if status is None:
            return FileKind.MISSING
        if stat.S_ISDIR(status.st_mode):
            return FileKind.FOLDER
        if stat.S_ISREG(status.st_mode):
            return FileKind.FILE
        raise Refused("it is not a regular file")

    def read(self, path: str) -> bytes:
        if self.kind(path) is not FileKind.FILE:
            raise Refused("it is not a regular file")
        try:
            with open(self._real(path), "rb") as file:
                content = file.read(MAX_DATA_BYTES + 1)
        except OSError as error:
            raise Refused(f"it cannot be read ({error.strerror})") from None
        if len(content) > MAX_DATA_BYTES:
            raise Refused(f"it is larger than {MAX_DATA_BYTES >> 20} MB")
        return content

    def listing(self, path: str) -> list[str]:
        try:
            with os.scandir(self._real(path)) as entries:
                visible = [entry for entry in entries if not entry.name.startswith(".")]
                return sorted(entry.name for entry in visible if not entry.is_symlink() or self.allows(entry.path))
        except OSError as error:
            raise Refused(f"it cannot be read ({error.strerror})") from None

    def stamp(self, path: str) -> Hashable:
        status = self._status(path)
        if status is None:
            return None
        if stat.S_ISDIR(status.st_mode):
            return tuple(self.listing(path)) if path.endswith(os.sep) else FileKind.FOLDER
        return status.st_mtime_ns, status.st_ctime_ns, status.st_size, status.st_ino

    def allows(self, path: str) -> bool:
        try:
            self._real(path)
        except Refused:
            return False
        return True

    def _status(self, path: str) -> os.stat_result | None:
        real = self._real(path)
        try:
            return os.stat(real)
        except OSError:
            return None

    def _real(self, path: str) -> str:
        """Where the path leads. Both the path as written and its target must be visible parts of the project."""
        if "\0" in path:
            raise Refused("its name is not a path")
        real_root = os.path.realpath(self.root)
        # The text is judged first, so that a path outside is never even looked at.
        _check(path, real_root if _parts_below(path, self.root) is None else self.root)
        try:
            real = os.path.realpath(path)
        except (OSError, ValueError):
            raise Refused("its name is not a path") from None
        _check(real, real_root)
        return real


def is_hidden(path: str, root: str) -> bool:
    """Whether a part of the path below the root starts with a dot, as `.git` and `.env` do."""
    return any(part.startswith(".") for part in _parts_below(path, root) or ())


def _check(path: str, root: str) -> None:
    if _parts_below(path, root) is None:
        raise Refused("it is outside the project")
    if is_hidden(path, root):
        raise Refused("it is hidden")


def _parts_below(path: str, root: str) -> list[str] | None:
    whole, start = (os.path.normcase(os.path.join(os.path.normpath(each), "")) for each in (path, root))
    return whole[len(start) :].split(os.sep) if whole.startswith(start) else None

"""The way in for programs' text: the editor's buffers, laid over the disk. It notes every path that is asked for."""

from __future__ import annotations

import os
import stat
from collections.abc import Callable, Hashable, Sequence
from functools import partial
from typing import Any, NamedTuple, TypeVar

from plint.grammar.decoding import Decoded, NotText, decode
from plint.grammar.detection import SUFFIXES, is_perl
from plint.grammar.dialects import Dialect
from plint.project.configuration import Configuration
from plint.project.data_files import DataFiles

MAX_FILE_BYTES = 32 << 20
_MOST_FOLDERS_AROUND = 500

Value = TypeVar("Value")


class Unreadable(Exception):
    """`skipped` is set for a file that is no program, so that nothing is missed by leaving it out."""

    def __init__(self, reason: str, skipped: bool = False) -> None:
        super().__init__(reason)
        self.reason = reason
        self.skipped = skipped


class Buffer(NamedTuple):
    decoded: Decoded
    # What the editor takes it for.
    dialect: Dialect | None


class Files:
    def __init__(self, roots: Sequence[str], configuration: Callable[[str], Configuration]) -> None:
        self.roots = tuple(map(os.path.abspath, roots))
        self.configuration = configuration
        self.buffers: dict[str, Buffer] = {}
        # A folder stands for the programs directly in it.
        self.touched: set[str] = set()
        self._read: dict[str, tuple[tuple[int, int], Decoded]] = {}
        self._current: dict[Hashable, tuple[Any, set[str]]] = {}

    def advance(self) -> None:
        """Starts a new revision, after a change to any text."""
        self._current = {}

    def forget(self, path: str) -> None:
        self._read.pop(path, None)

    def once(self, key: Hashable, compute: Callable[[], Value]) -> Value:
        """What `compute` gives, computed once in each revision. The paths that it touched count every time."""
        known = self._current.get(key)
        if known is None:
            outer, self.touched = self.touched, set()
            try:
                known = self._current[key] = compute(), self.touched
            finally:
                outer |= self.touched
                self.touched = outer
        else:
            self.touched |= known[1]
        value: Value = known[0]
        return value

    def drop(self, key: Hashable) -> None:
        self._current.pop(key, None)

    def decoded(self, path: str) -> Decoded:
        self.touched.add(path)
        if buffer := self.buffers.get(path):
            return buffer.decoded
        return self.once(("text", path), lambda: self._from_disk(path))

    def text(self, path: str) -> str | None:
        try:
            return self.decoded(path).text
        except Unreadable:
            return None

    def exists(self, path: str) -> bool:
        if path in self.buffers or os.path.isfile(path):
            self.touched.add(path)
            return True
        if not os.path.isdir(path):
            self.touched.add(path)
        return False

    def programs_in(self, folder: str) -> tuple[str, ...]:
        self.touched.add(folder)
        return self.once(("listing", folder), lambda: self._listing(folder))

    def project_of(self, path: str) -> str:
        """The file's repository, or the folder that was opened or named, whichever holds more."""
        folder = os.path.dirname(path)
        return self.once(("project", folder), lambda: self._project(folder))

    def data_files(self, path: str) -> DataFiles | None:
        """What the program in this file may read when it runs. A buffer that is no file may read nothing."""
        return DataFiles(self.project_of(path), os.path.dirname(path)) if os.path.isabs(path) else None

    def folders_above(self, path: str) -> list[str]:
        """From the file's own up to its project's."""
        if not os.path.isabs(path):
            return []
        project, folders = self.project_of(path), [os.path.dirname(path)]
        while folders[-1] != project and is_inside(parent := os.path.dirname(folders[-1]), project):
            folders.append(parent)
        return folders

    def folders_around(self, path: str) -> Sequence[str]:
        """The folders of the file's project, the nearest first, up to a limit."""

        def walk() -> list[str]:
            found: dict[str, None] = {}
            for top in self.folders_above(path):
                pending = [top]
                for folder in pending:
                    if folder not in found and len(found) < _MOST_FOLDERS_AROUND:
                        found[folder] = None
                        pending += self.once(("folders", folder), partial(_inner_folders, folder))
            return list(found)

        return self.once(("around", os.path.dirname(path)), walk)

    def may_read(self, path: str, reader: str) -> bool:
        """Whether the program `reader` may have the file, wherever symbolic links lead."""
        real = os.path.realpath(path)
        return any(is_inside(real, folder) for folder in self.readable_folders(reader))

    def readable_folders(self, reader: str) -> list[str]:
        allowed = [*self.roots]
        if os.path.isabs(reader):
            configuration = self.configuration(reader)
            allowed += [self.project_of(reader), *configuration.library_paths, *configuration.include_paths]
        return [self._real(folder) for folder in allowed]

    def _real(self, folder: str) -> str:
        return self.once(("real", folder), lambda: os.path.realpath(folder))

    def _project(self, folder: str) -> str:
        holders = [root for root in self.roots if is_inside(folder, root)]
        above = folder
        while not (is_repository := os.path.exists(os.path.join(above, ".git"))) and os.path.dirname(above) != above:
            above = os.path.dirname(above)
        return min([*holders, *[above] * is_repository, folder], key=len)

    def _listing(self, folder: str) -> tuple[str, ...]:
        try:
            found = {os.path.join(folder, name) for name in os.listdir(folder) if name.endswith(SUFFIXES)}
        except OSError:
            found = set()
        return tuple(sorted(found | {path for path in self.buffers if os.path.dirname(path) == folder}))

    def _from_disk(self, path: str) -> Decoded:
        try:
            status = os.stat(path)
            if not stat.S_ISREG(status.st_mode):
                raise Unreadable("it is not a regular file")
            if status.st_size > MAX_FILE_BYTES:
                raise Unreadable(f"it has {status.st_size >> 20} MB, and the limit is {MAX_FILE_BYTES >> 20} MB")
            stamp, known = (status.st_mtime_ns, status.st_size), self._read.get(path)
            if known and known[0] == stamp:
                return known[1]
            with open(path, "rb") as file:
                decoded = decode(file.read())
        except NotText as error:
            raise Unreadable(str(error), skipped=True) from None
        except OSError as error:
            raise Unreadable(f"it cannot be read: {error.strerror}") from None
        except ValueError:
            raise Unreadable("its name is not a path") from None
        self._read[path] = stamp, decoded
        return decoded

    def is_perl(self, path: str) -> bool:
        text = self.decoded(path).text
        return path.endswith(".pl") and not self.configuration(path).dialect_by_pattern(path) and is_perl(text)


def _inner_folders(folder: str) -> list[str]:
    try:
        with os.scandir(folder) as entries:
            visible = [entry for entry in entries if not entry.name.startswith((".", "node_modules"))]
            return sorted(entry.path for entry in visible if entry.is_dir(follow_symlinks=False))
    except OSError:
        return []


def is_inside(path: str, folder: str) -> bool:
    return os.path.normcase(os.path.join(path, "")).startswith(os.path.normcase(os.path.join(folder, "")))

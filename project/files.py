"""The way in for programs' text: the editor's buffers, laid over the disk. They are the inputs of the store."""

from __future__ import annotations

import os
import stat
import time
from collections.abc import Callable, Sequence
from enum import IntEnum, auto
from functools import lru_cache
from typing import NamedTuple

from plint.grammar.decoding import Decoded, NotText, decode
from plint.grammar.detection import SUFFIXES, Language, declared_dialect_name, foreign_language
from plint.grammar.dialects import Dialect
from plint.project.configuration import Configuration
from plint.project.data_files import DataFiles, is_hidden
from plint.project.store import Reads, Store, TrackedResults, input_names, stored

# After a folder's name in a dependency: only its files that may start a program or set search paths; all below it.
LOADERS, TREE = os.sep + "*loaders*", os.sep + "**"
MAX_FILE_BYTES = 32 << 20
_MOST_FOLDERS_AROUND = 500
_MOST_PATHS_ALWAYS_SCANNED = 300
_SHARE_OF_TIME_SCANNING = 0.01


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


class _Stamp(NamedTuple):
    """What `stat` says of a path. A file is read again when this changes."""

    kind: int
    size: int
    modified: int
    inode: int


class _Aspect(IntEnum):
    """An input is named by one of these and a path."""

    # The state of the path, which the lint cache lists as a dependency.
    LISTED = auto()
    # The same, where the cache does not list it.
    WATCHED = auto()
    BUFFER = auto()
    # A folder that stands for all the programs directly in it.
    COVERED = auto()


class _Failure(NamedTuple):
    reason: str
    skipped: bool = False


class Files:
    """Any thread may read. Each read is an input of the stored result that makes it."""

    def __init__(self, roots: Sequence[str], configuration: Callable[[str], Configuration]) -> None:
        self.roots = tuple(map(os.path.abspath, roots))
        self.configuration = configuration
        self.store = Store()
        self.results = TrackedResults(self.store, self)
        # A stored result asks `buffer` instead, which is tracked.
        self.buffers: dict[str, Buffer] = {}
        self._stamps: dict[str, _Stamp | None] = {}
        self._next_scan = 0.0

    def set_buffer(self, path: str, buffer: Buffer | None) -> None:
        """Lays a text over the file, or with None takes it away."""
        with self.store.changing():
            if (path in self.buffers) != (buffer is not None):
                self._invalidate(path, os.path.dirname(path))
            if buffer is None:
                self.buffers.pop(path, None)
            else:
                self.buffers[path] = buffer
            self.results.invalidate([(_Aspect.BUFFER, path)])
            self._scan_if_cheap()

    def changed(self, path: str) -> None:
        """The file or folder was written, made or deleted."""
        with self.store.changing():
            self._invalidate(path, os.path.dirname(path))
            self._scan_if_cheap()

    def rescan(self) -> None:
        """Looks for changes on the disk that nobody has told of."""
        with self.store.changing():
            self._scan()

    def touch(self, path: str) -> None:
        """Says that the result at hand depends on a path that it reads by itself. Call it before reading."""
        self._stamp(path, _Aspect.LISTED)

    def cover(self, folder: str, extent: str = "") -> None:
        """Call first in a stored function that rests only on the folder's programs, or on its `LOADERS` or `TREE`.

        The lint cache lists the folder in place of all that the function reads.
        """
        self.results.note((_Aspect.COVERED, folder + extent))

    @staticmethod
    def paths_read(reads: Reads) -> set[str]:
        """The paths that a `store.recording` rests on. A folder stands for the programs directly in it."""
        names = input_names(reads, lambda name: type(name) is tuple and name[0] is _Aspect.COVERED)
        return {name[1] for name in names if type(name) is tuple and name[0] in (_Aspect.LISTED, _Aspect.COVERED)}

    def buffer(self, path: str) -> Buffer | None:
        self.results.note((_Aspect.BUFFER, path))
        return self.buffers.get(path)

    def decoded(self, path: str) -> Decoded:
        found = self._decoded(path)
        if isinstance(found, _Failure):
            raise Unreadable(*found)
        return found

    def text(self, path: str) -> str | None:
        found = self._decoded(path)
        return None if isinstance(found, _Failure) else found.text

    def exists(self, path: str) -> bool:
        """Whether it is a file or a buffer."""
        if self.is_folder(path) and path not in self.buffers:
            return False
        stamp = self._stamp(path, _Aspect.LISTED)
        return path in self.buffers or (stamp is not None and stamp.kind == stat.S_IFREG)

    def is_folder(self, path: str) -> bool:
        stamp = self._stamp(path, _Aspect.WATCHED)
        return stamp is not None and stamp.kind == stat.S_IFDIR

    def size(self, path: str) -> int | None:
        """In bytes, on the disk."""
        stamp = self._stamp(path, _Aspect.LISTED)
        return stamp.size if stamp else None

    @stored
    def programs_in(self, folder: str) -> tuple[str, ...]:
        self.touch(folder)
        try:
            found = {os.path.join(folder, name) for name in os.listdir(folder) if name.endswith(SUFFIXES)}
        except OSError:
            found = set()
        return tuple(sorted(found | {path for path in self.buffers if os.path.dirname(path) == folder}))

    def project_of(self, path: str) -> str:
        """The file's repository, or the folder that was opened or named, whichever holds more."""
        return self._project(os.path.dirname(path))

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
        return self._folders_under(tuple(self.folders_above(path)))

    def may_read(self, path: str, reader: str) -> bool:
        """Whether the program `reader` may have the file, wherever symbolic links lead."""
        real = self._real(path)
        # Each folder reaches what is not hidden below it. A file in a hidden folder reaches its neighbours.
        folders = self.readable_folders(reader)
        own = [self._real(folder) for folder in self.folders_above(reader)] if is_hidden(real, os.sep) else []
        is_within = any(is_inside(real, folder) for folder in folders)
        return is_within and any(is_inside(real, folder) and not is_hidden(real, folder) for folder in folders + own)

    @stored
    def readable_folders(self, reader: str) -> list[str]:
        project = [self.project_of(reader)] if os.path.isabs(reader) else []
        return [self._real(folder) for folder in (*self.roots, *project)] + self.configured_folders(reader)

    def configured_folders(self, reader: str) -> list[str]:
        """Those that the file's configuration lets it read, wherever they are."""
        if not os.path.isabs(reader):
            return []
        configuration = self.configuration(reader)
        return [self._real(folder) for folder in (*configuration.library_paths, *configuration.include_paths)]

    @stored
    def _real(self, path: str) -> str:
        self._stamp(path, _Aspect.WATCHED)
        return os.path.realpath(path)

    @stored
    def _project(self, folder: str) -> str:
        holders = [root for root in self.roots if is_inside(folder, root)]
        above = folder
        while not (is_repository := self._has_repository(above)) and os.path.dirname(above) != above:
            above = os.path.dirname(above)
        return min([*holders, *[above] * is_repository, folder], key=len)

    def _has_repository(self, folder: str) -> bool:
        path = os.path.join(folder, ".git")
        return self._stamp(path, _Aspect.WATCHED) is not None

    @stored
    def _folders_under(self, tops: tuple[str, ...]) -> list[str]:
        found: dict[str, None] = {}
        for top in tops:
            pending = [top]
            for folder in pending:
                if folder not in found and len(found) < _MOST_FOLDERS_AROUND:
                    found[folder] = None
                    pending += self.folders_in(folder)
        return list(found)

    @stored
    def folders_in(self, folder: str) -> list[str]:
        """Without the hidden ones, and without links."""
        self._stamp(folder, _Aspect.WATCHED)
        try:
            with os.scandir(folder) as entries:
                visible = [entry for entry in entries if not entry.name.startswith((".", "node_modules"))]
                return sorted(entry.path for entry in visible if entry.is_dir(follow_symlinks=False))
        except OSError:
            return []

    @stored
    def _decoded(self, path: str) -> Decoded | _Failure:
        self.touch(path)
        if buffer := self.buffer(path):
            return buffer.decoded
        try:
            status = os.stat(path)
            if not stat.S_ISREG(status.st_mode):
                return _Failure("it is not a regular file")
            if status.st_size > MAX_FILE_BYTES:
                return _Failure(f"it has {status.st_size >> 20} MB, and the limit is {MAX_FILE_BYTES >> 20} MB")
            with open(path, "rb") as file:
                return decode(file.read())
        except NotText as error:
            return _Failure(str(error), skipped=True)
        except OSError as error:
            return _Failure(f"it cannot be read: {error.strerror}")
        except ValueError:
            return _Failure("its name is not a path")

    def _stamp(self, path: str, aspect: _Aspect) -> _Stamp | None:
        with self.store.lock:
            self.results.note((aspect, path))
            if path not in self._stamps:
                self._stamps[path] = _stat(path)
            return self._stamps[path]

    def _invalidate(self, *paths: str) -> None:
        for path in paths:
            self._stamps.pop(path, None)
            self.results.invalidate([(_Aspect.LISTED, path), (_Aspect.WATCHED, path)])

    def _scan_if_cheap(self) -> None:
        """Some editors do not report changes on the disk. In a large project, not every key press looks for them."""
        if len(self._stamps) <= _MOST_PATHS_ALWAYS_SCANNED or time.monotonic() >= self._next_scan:
            self._scan()

    def _scan(self) -> None:
        began = time.monotonic()
        self._invalidate(*[path for path, stamp in self._stamps.items() if _stat(path) != stamp])
        self._next_scan = began + (time.monotonic() - began) / _SHARE_OF_TIME_SCANNING

    @stored
    def foreign_language(self, path: str) -> Language | None:
        """That of a file which is no Prolog or Datalog, unless a comment or a pattern says that it is."""
        text = self.decoded(path).text
        is_chosen = self.configuration(path).dialect_by_pattern(path) or declared_dialect_name(text) is not None
        return None if is_chosen else foreign_language(path, text)


def _stat(path: str) -> _Stamp | None:
    try:
        status = os.stat(path)
    except (OSError, ValueError):
        return None
    return _Stamp(stat.S_IFMT(status.st_mode), status.st_size, status.st_mtime_ns, status.st_ino)


def is_inside(path: str, folder: str) -> bool:
    return _as_prefix(path).startswith(_as_prefix(folder))


@lru_cache(maxsize=4096)
def _as_prefix(path: str) -> str:
    return os.path.normcase(os.path.join(path, ""))

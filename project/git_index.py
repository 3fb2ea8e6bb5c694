"""Which files Git tracks, read from its index without starting a process. The format is in gitformat-index(5)."""

from __future__ import annotations

import os
import re
import struct
from functools import lru_cache

_LARGEST_INDEX = 512 << 20
_STAT_BYTES = 40
_EXTENDED = 0x4000


def is_tracked(path: str) -> bool:
    """Of the file that the path really leads to. In doubt, as outside any repository, it is not."""
    path = os.path.realpath(path)
    top = repository_of(path)
    return top is not None and os.fsencode(os.path.relpath(path, top).replace(os.sep, "/")) in _tracked_in(top)


def repository_of(path: str) -> str | None:
    """The top folder of the nearest repository above a file."""
    while (above := os.path.dirname(path)) != path:
        path = above
        if os.path.lexists(os.path.join(path, ".git")):
            return path
    return None


def index_of(top: str) -> str:
    """The path of the index. In a linked work tree or a submodule, `.git` is a file that names the real folder."""
    git = os.path.join(top, ".git")
    if pointer := re.match(rb"gitdir: (.*?)\r?\n?$", _content(git)):
        git = os.path.join(top, os.fsdecode(pointer[1]))
    return os.path.join(git, "index")


def _tracked_in(top: str) -> frozenset[bytes]:
    index = index_of(top)
    try:
        status = os.stat(index)
    except (OSError, ValueError):
        return frozenset()
    return _names_in(index, (status.st_mtime_ns, status.st_size, status.st_ino))


@lru_cache(maxsize=8)
def _names_in(index: str, _stamp: object) -> frozenset[bytes]:
    git = os.path.dirname(index)
    common = os.path.join(git, os.fsdecode(_content(os.path.join(git, "commondir")).strip()))
    is_sha256 = re.search(rb"(?im)^\s*objectformat\s*=\s*sha256", _content(os.path.join(common, "config")))
    try:
        return frozenset(_parse(_content(index), 32 if is_sha256 else 20))
    except (struct.error, ValueError, IndexError):
        return frozenset()


def _parse(data: bytes, hash_bytes: int) -> list[bytes]:
    signature, version, count = struct.unpack_from(">4sII", data)
    if signature != b"DIRC" or version not in (2, 3, 4):
        return []
    names, name, offset = [], b"", 12
    for _ in range(count):
        start = offset
        (flags,) = struct.unpack_from(">H", data, start + _STAT_BYTES + hash_bytes)
        offset += _STAT_BYTES + hash_bytes + (4 if flags & _EXTENDED else 2)
        kept = 0
        if version == 4:
            # Each name is told as what to drop from the one before, and what to add.
            dropped, offset = _variable_length_number(data, offset)
            kept = len(name) - dropped
        end = data.index(b"\0", offset)
        name = name[:kept] + data[offset:end]
        names.append(name)
        offset = end + 1 if version == 4 else start + (end - start + 8) // 8 * 8
    return names


def _variable_length_number(data: bytes, offset: int) -> tuple[int, int]:
    value = -1
    for index in range(offset, offset + 9):
        value = (value + 1) << 7 | data[index] & 0x7F
        if data[index] < 0x80:
            return value, index + 1
    raise ValueError("the number is too long")


def _content(path: str) -> bytes:
    try:
        if not os.path.isfile(path):
            return b""
        with open(path, "rb") as file:
            return file.read(_LARGEST_INDEX)
    except (OSError, ValueError):
        return b""

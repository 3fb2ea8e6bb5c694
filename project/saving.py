"""Replaces a file's content so that a reader, or a crash, sees either all of the old or all of the new."""

from __future__ import annotations

import contextlib
import errno
import io
import os
import stat
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from plint.grammar.decoding import Decoded


def write_atomically(path: str, data: bytes, *, as_scratch: bool = False) -> None:
    """Keeps the permissions, the owner and hard links, and writes through a symbolic link rather than over it.

    A scratch file, such as a cache's, replaces whatever has its name, link or not, and need not survive a power cut.
    """
    target = path if as_scratch else os.path.realpath(path)
    before = os.stat(target) if not as_scratch and os.path.exists(target) else None
    if before is not None and not stat.S_ISREG(before.st_mode):
        raise OSError(errno.EINVAL, "it is not a regular file", path)
    if before is not None and not (os.access(target, os.W_OK) and before.st_mode & 0o222):
        raise PermissionError(errno.EACCES, "the file is read-only", path)
    is_linked = before is not None and before.st_nlink > 1
    temporary = os.path.join(os.path.dirname(target), f".plint-{os.urandom(6).hex()}.tmp")
    try:
        with open(temporary, "xb") as file:
            if before is not None:
                _copy_access(before, temporary)
            file.write(data)
            if not as_scratch:
                file.flush()
                os.fsync(file.fileno())
        if is_linked:
            _overwrite(target, data)
        else:
            os.replace(temporary, target)
    finally:
        with contextlib.suppress(OSError):
            os.unlink(temporary)


def _overwrite(path: str, data: bytes) -> None:
    """A new file would not have the old one's other names, so this one is written in place.

    The old content is put back after an error or Ctrl-C. After a crash, the temporary file beside it has the new.
    """
    with open(path, "r+b", buffering=0) as file:
        old = file.readall()
        try:
            _fill(file, data)
        except BaseException:
            _fill(file, old)
            raise


def _fill(file: io.FileIO, data: bytes) -> None:
    file.seek(0)
    while file.tell() < len(data):
        file.write(memoryview(data)[file.tell() :])
    file.truncate()
    os.fsync(file.fileno())


def save_text(path: str, original: Decoded, text: str) -> str | None:
    """Replaces a program's text in the encoding that it had. Gives the reason if that was not done."""
    try:
        data = original.encode(text)
        with open(path, "rb") as file:
            on_disk = file.read()
        if on_disk != original.encode(original.text):
            return "it has changed since it was read, or holds bytes that its encoding cannot give back"
        write_atomically(path, data)
    except UnicodeError:
        return f"the new text cannot be written in its encoding, {original.encoding}"
    except OSError as error:
        return error.strerror or str(error)
    return None


def _copy_access(original: os.stat_result, path: str) -> None:
    if hasattr(os, "chown"):
        with contextlib.suppress(OSError):
            os.chown(path, original.st_uid, original.st_gid)
    os.chmod(path, stat.S_IMODE(original.st_mode))

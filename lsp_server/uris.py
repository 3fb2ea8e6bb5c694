"""URIs to the paths that the workspace uses, and back. A buffer that is no file has its URI as its path."""

import os
import re
from pathlib import PurePosixPath, PureWindowsPath
from urllib.parse import quote, unquote, urlsplit

_DRIVE = re.compile(r"/[A-Za-z]:")


def to_path(uri: str, windows: bool = os.name == "nt") -> str:
    parts = urlsplit(uri)
    if parts.scheme != "file":
        return uri
    path = unquote(parts.path, errors="surrogateescape")
    if parts.netloc not in ("", "localhost"):
        path = f"//{unquote(parts.netloc)}{path}"
    if not windows:
        return str(PurePosixPath(path))
    # Editors disagree on the case of a drive letter; Python's own paths have it in upper case.
    return str(PureWindowsPath(path[1].upper() + path[2:] if _DRIVE.match(path) else path))


def to_uri(path: str, windows: bool = os.name == "nt") -> str:
    pure = PureWindowsPath(path) if windows else PurePosixPath(path)
    if not pure.is_absolute():
        return path
    spelt = pure.as_posix()
    if len(pure.drive) == 2:
        return f"file:///{pure.drive}{quote(os.fsencode(spelt[2:]))}"
    return ("file:" if pure.drive else "file://") + quote(os.fsencode(spelt))

"""Prolog's names for text encodings."""

from __future__ import annotations

import codecs
from typing import Final

# By Prolog's name, Python's.
CODECS: Final = {
    "utf8": "utf-8",
    "text": "utf-8",
    "octet": "latin-1",
    "iso_latin_1": "latin-1",
    "ascii": "ascii",
    "utf16le": "utf-16-le",
    "utf16be": "utf-16-be",
}
OTHER_NAMES: Final = {"unicode_le": "utf16le", "unicode_be": "utf16be", "utf-8": "utf8", "UTF-8": "utf8"}
BYTE_ORDER_MARKS: Final = {"utf8": codecs.BOM_UTF8, "utf16le": codecs.BOM_UTF16_LE, "utf16be": codecs.BOM_UTF16_BE}
# A text stream in one of these may be read and written in bytes too.
BYTE_ENCODINGS: Final = ("octet", "iso_latin_1")


def decoded(content: bytes, encoding: str) -> str:
    """As in SWI-Prolog, bytes that are no ASCII pass as they are, and other bad ones become U+FFFD."""
    return content.decode("latin-1" if encoding == "ascii" else CODECS[encoding], "replace")

"""Bytes to text, and back to the same bytes."""

from __future__ import annotations

import codecs
import re

from plint.grammar.records import dataclass

# The longer marks come first, since UTF-32's starts with UTF-16's.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
_DECLARES_LATIN_1 = re.compile(rb"^:-\s*encoding\(\s*iso_latin_1\s*\)", re.MULTILINE)
_CONTROL = re.compile("[\x00-\x08\x0e-\x19\x1c-\x1f\x7f]")
_SAMPLE_LENGTH = 8192
# Source text may hold the odd NUL, in a comment or a quote. Binary data holds control characters all over.
_MOST_CONTROL_SHARE = 0.02
_CONTROLS_ALWAYS_ALLOWED = 2


class NotText(ValueError):
    """The bytes are binary data, or not in the encoding that they announce."""


@dataclass(frozen=True, slots=True)
class Decoded:
    """`text` keeps its line endings, and has no byte order mark."""

    text: str
    encoding: str = "utf-8"
    bom: bytes = b""

    def encode(self, text: str) -> bytes:
        """`text`, saved as the original was. Raises UnicodeEncodeError if that encoding lacks a character."""
        return self.bom + text.encode(self.encoding)


def decode(data: bytes) -> Decoded:
    decoded = decode_any(data)
    sample = decoded.text[:_SAMPLE_LENGTH]
    if len(_CONTROL.findall(sample)) > max(_CONTROLS_ALWAYS_ALLOWED, _MOST_CONTROL_SHARE * len(sample)):
        raise NotText("it is binary data, not text")
    return decoded


def decode_any(data: bytes) -> Decoded:
    """As `decode`, but it accepts any number of control characters."""
    for bom, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(bom):
            try:
                return Decoded(data[len(bom) :].decode(encoding), encoding, bom)
            except UnicodeDecodeError as error:
                byte = error.start + len(bom)
                raise NotText(f"it is marked as {encoding.upper()}, but byte {byte} is not") from None
    for encoding in _likely_encodings(data):
        try:
            return Decoded(data.decode(encoding), encoding)
        except UnicodeDecodeError:
            continue
    return Decoded(data.decode("latin-1"), "latin-1")


def _likely_encodings(data: bytes) -> list[str]:
    sample = data[:_SAMPLE_LENGTH]
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if max(even, odd) > len(sample) / 4 and min(even, odd) < len(sample) / 20:
        return ["utf-16-be" if even > odd else "utf-16-le"]
    # Windows-1252 is Latin-1 with typographic quotes and dashes in place of control characters.
    return [] if b"iso_latin_1" in sample and _DECLARES_LATIN_1.search(sample) else ["utf-8", "cp1252"]

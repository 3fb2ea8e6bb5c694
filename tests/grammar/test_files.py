"""Files as people save them, and which language each is in."""

import codecs
import random

import pytest

from plint.grammar.decoding import NotText, decode
from plint.grammar.detection import declared_dialect, default_dialect
from plint.grammar.dialects import Dialect

TEXT = "city('Málaga').\r\n"


@pytest.mark.parametrize(
    "data",
    [
        *[
            TEXT.encode(name)
            for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "latin-1")
        ],
        codecs.BOM_UTF16_BE + TEXT.encode("utf-16-be"),
    ],
)
def test_every_encoding_gives_the_text_and_its_own_bytes_back(data):
    decoded = decode(data)
    assert decoded.text == TEXT
    assert decoded.encode(decoded.text) == data


def test_windows_quotes_are_quotes():
    assert decode("p(“a”).".encode("cp1252")).text == "p(“a”)."


@pytest.mark.parametrize(
    "data", [random.Random(0).randbytes(4000), bytes(500), b"\x7fELF\x02\x01\x01\0\0", b"\xff\xfea"]
)
def test_binary_data_is_refused(data):
    with pytest.raises(NotText):
        decode(data)


def test_a_nul_in_a_comment_is_text():
    assert decode(b"% \0\np.").text == "% \0\np."


def test_dialects():
    assert default_dialect("a.pl", ".decl p(x: number)") is Dialect.SWI
    assert default_dialect("a.dl", "p(a).") is Dialect.DATALOG
    assert default_dialect("a.dl", "// c\n .decl p(x: number)") is Dialect.SOUFFLE
    assert default_dialect("a.dl", '#include "b.dl"') is Dialect.SOUFFLE
    assert declared_dialect("p.\r% plint: dialect=gnu\r") is Dialect.GNU
    assert declared_dialect("p('% plint: dialect=gnu').") is None

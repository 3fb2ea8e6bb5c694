"""Which language a file is in, by its name and text."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator

from plint.grammar.dialects import Dialect

PROLOG_SUFFIXES = (".pl", ".pro", ".prolog", ".plt", ".P")
DATALOG_SUFFIXES = (".dl", ".datalog")
SUFFIXES = PROLOG_SUFFIXES + DATALOG_SUFFIXES

# What a line may start with, after its indentation. Each is compiled only if it is needed.
_DECLARATION = r"(?:%+|//+|/\*+)[ \t]*plint:[^\n]*?\bdialect[ \t]*=[ \t]*([\w-]*)"
_SOUFFLE = (
    r"\.(?:decl|type|input|output|printsize|comp|init|functor|pragma|include|once|number_type|symbol_type)\b"
    r"|\#[ \t]*(?:include[ \t]*[\"<]|(?:define|ifn?def|pragma)[ \t]+\w)"
)
_PERL = (
    r"use[ \t]+(?:strict|warnings|v?5[\d.]*+|[A-Z]\w*+(?:::\w+)*+|lib|utf8|constant)\b[^\n]*;"
    r"|(?:my|our|local)[ \t]*+\(?[ \t]*+[$@%]\w|package[ \t]+[\w:]+[ \t]*;|sub[ \t]+\w+\s*\{|=head1[ \t]"
    r"|(?:print|printf|die|require)[ \t]+[\"'$][^\n]*;|[$@]\w+[ \t]*=[^\n]*;"
    r"|return[ \t]*<<|1;[ \t]*(?=\n|\Z)"
)
_PROLOG = r":-[ \t]*\w|[a-z]\w*(?:\([^\n]*\))?[ \t]*(?::-|-->)"
_SAMPLE_LENGTH = 20_000


def declared_dialect_name(text: str) -> str | None:
    """What follows `% plint: dialect=`, whether or not it names a dialect."""
    declaration = next(_lines_like(_DECLARATION, text), None) if "plint:" in text else None
    return declaration.group(1) if declaration else None


def declared_dialect(text: str) -> Dialect | None:
    name = declared_dialect_name(text)
    return next((dialect for dialect in Dialect if dialect.value == name), None)


def default_dialect(path: str, text: str) -> Dialect:
    if os.path.splitext(path)[1].lower() in DATALOG_SUFFIXES:
        return Dialect.SOUFFLE if any(_lines_like(_SOUFFLE, text)) else Dialect.DATALOG
    return Dialect.SWI


def looks_like_souffle(text: str) -> bool:
    """For a file with no directives: whether it has Soufflé's comments or `?variables`, and no comment of Prolog's."""
    has_signs = any(_lines_like("/[/*]", text)) or bool(re.search(r"[(,]\s*\?\w", text))
    return has_signs and not any(_lines_like("%", text))


def is_perl(text: str) -> bool:
    sample = text[:_SAMPLE_LENGTH]
    if sample.startswith("#!"):
        interpreter = re.split("[\r\n]", sample, maxsplit=1)[0]
        if "perl" in interpreter or re.search("swipl|prolog|yap", interpreter):
            return "perl" in interpreter
    perl = len(list(_lines_like(_PERL, sample)))
    return perl > 0 and perl > len(list(_lines_like(_PROLOG, sample)))


def _lines_like(pattern: str, text: str) -> Iterator[re.Match[str]]:
    # A search that starts with a literal is many times faster than one that starts with an anchor.
    return re.finditer(rf"\n[ \t]*+(?:{pattern})", "\n" + text.replace("\r", "\n"))

"""Which language a file is in, by its name and text."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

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
_SAMPLE_LENGTH = 20_000


class Language(NamedTuple):
    """A language that plint does not read, although its files have the same suffixes."""

    # What editors call it.
    identifier: str
    # What a file in it is, for messages.
    description: str
    # Whether it looks like Prolog, so that a user would expect plint to read it.
    is_logic: bool = False


PERL = Language("perl", "a Perl script")
LOGTALK = Language("logtalk", "a Logtalk program", True)
SCASP = Language("scasp", "an s(CASP) program", True)
CLINGO = Language("clingo", "a clingo program", True)
_PROGUARD = Language("proguard", "a file of ProGuard rules")
_OTHER = Language("plaintext", "another program's file, with # comments and no clause")

_PERL = (
    r"use[ \t]+(?:strict|warnings|v?5[\d.]*+|[A-Z]\w*+(?:::\w+)*+|lib|utf8|constant)\b[^\n]*;"
    r"|(?:my|our|local)[ \t]*+\(?[ \t]*+[$@%]\w|package[ \t]+[\w:]+[ \t]*;|sub[ \t]+\w+\s*\{|=head1[ \t]"
    r"|(?:print|printf|say|die|warn|require)(?:[ \t]+|\()[\"'$@][^\n]*;|[$@][\w{][^\n]*;|chomp\b[^\n]*;"
    r"|(?:while|until|unless|foreach|for|if|open|push)\b[^\n]*?(?:[$@][a-zA-Z_]|<[A-Z]*+>|\(\d++\.\.)"
    r"|return[ \t]*+(?:<<|[{\[(][ \t]*+(?=\n))|\+\{[ \t]*+(?=\n)|[\w'\"]++[ \t]*+=>[ \t]*+['\"][^\n]*,(?=\n)"
    r"|1;[ \t]*(?=\n|\Z)"
)
# The languages that share a suffix with Prolog, and how their lines start.
_SHARING_A_SUFFIX = {
    ".pro": {
        _PROGUARD: r"-(?:keep|dont|assume|optimiz|injars|outjars|libraryjars|repackage|print|rename|ignorewarn)",
        Language("qmake", "a Qt project"): (
            r"[A-Z][A-Z_]++[ \t]*+[-+*]=|(?:QT|TEMPLATE|TARGET|CONFIG|SOURCES|SUBDIRS)[ \t]*+=|include\([^\n]*\.pri\)"
        ),
        Language("idl", "an IDL program"): r"(?i:pro[ \t]+\w[\w:]*+[ \t]*+[,\n]|function[ \t]+[\w:]++,|compile_opt\b)",
        Language("dosini", "a KiCad project"): r"update=|last_client=|\[(?:general|pcbnew|eeschema)\]",
    },
    ".plt": {
        Language("gnuplot", "a gnuplot script"): (
            r"(?:un)?set[ \t]+[a-z]|s?plot[ \t]+[^\s:=-]|(?:replot|reset)[ \t]*+(?=\n|\Z)|pause[ \t]+[-\dm]"
        ),
        Language("hpgl", "an HP-GL drawing"): r"(?:IN|SP\d|P[UDA][\d ,-]*+);",
    },
    ".p": {
        Language("pascal", "a Pascal program"): (
            r"(?i:(?:program|unit|uses|procedure|function)[ \t]+\w[^\n]*;|(?:begin|var)[ \t]*+(?=\n)"
            r"|end;|\w++[ \t]*+:=[^\n]*;)"
        ),
    },
}
# One such line is enough, since the others look like Prolog.
_LOGIC_LANGUAGES = {
    LOGTALK: r":-[ \t]*+end_(?:object|protocol|category)[ \t]*+\.",
    SCASP: r"\#[ \t]*+(?:pred[ \t][^\n]*::|abducible[ \t]+-?[a-z]\w*+[(.]|include\(|compute[ \t]+\d)",
    CLINGO: (
        r"\#(?:(?:show|defined)[ \t]+-?\w++[/(]|show[ \t]*+\.|const[ \t]+\w++[ \t]*+=|m(?:in|ax)imi[sz]e[ \t]*+\{"
        r"|(?:program|external)[ \t]+\w++[(.]|script[ \t]*+\()|:~[^\n]*\.[ \t]*+\["
        r"|\d++[ \t]*+\{[ \t]*+[a-z][^\n]*\}[ \t\w]*+(?::-|\.)"
    ),
}
# Prolog has these too, in the body of a grammar rule, so they count only at the very start of a line.
# A head such as `{a}` is valid Prolog, and one bare name is too little reason to skip a whole file.
_CHOICE_RULE = r"(?<=\n)\{(?![ \t]*+\w++[ \t]*+\}[ \t]*+:-)[ \t]*+[a-z][^\n{}]*+\}[ \t\w=<]*+:-"
_SCASP_COMPARISON = r"\.(?<=[ \t]\.)(?:=|<|>|=<|>=|<>)\.[ \t]"
_NOT_CODE = r"%.*|'.*'|\".*\""
_LOADS_OR_DECLARES = r":-[ \t]*+(?:module|use_module|ensure_loaded|op)\("
_PROLOG = r"[:?]-[ \t]*\w|[a-z]\w*+(?:\([^\n]*\))?[ \t]*+(?::-|-->)|[a-z]\w*+\([^\n]*\)[ \t]*+\.(?=\s|\Z)"
_COMMENT = r"/(?<!\S/)\*[\s\S]*?(?:\*/|\Z)|%(?<![^\n]%)[^\n]*+"
_LONGEST_LINE = 300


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


def foreign_language(path: str, text: str) -> Language | None:
    """The language of a file that is no Prolog or Datalog. A Prolog file full of mistakes is still Prolog."""
    suffix = os.path.splitext(path)[1].lower()
    if suffix in (".lgt", ".logtalk"):
        return LOGTALK
    if text.startswith("#!"):
        interpreter = re.split("[\r\n]", text[:300], maxsplit=1)[0]
        if "perl" in interpreter or re.search("swipl|prolog|yap", interpreter):
            return PERL if "perl" in interpreter else None
    # clingo's directives usually come last.
    ends = text if len(text) <= 2 * _SAMPLE_LENGTH else f"{text[:_SAMPLE_LENGTH]}\n{text[-_SAMPLE_LENGTH:]}"
    if suffix in DATALOG_SUFFIXES:
        return None if any(_lines_like(_SOUFFLE, text)) else _logic_language(_code(ends))
    # Prolog's own directives settle it, which spares most large files the other searches.
    if any(_lines_like(_LOADS_OR_DECLARES, text[:_SAMPLE_LENGTH])) and "end_object" not in ends:
        return None
    code = _code(ends)
    start = code if len(text) <= _SAMPLE_LENGTH else _code(text[:_SAMPLE_LENGTH])
    return _logic_language(code) or _other_language(path, suffix, start)


def _code(text: str) -> str:
    """The text without Prolog's comments. Long lines are cut, to keep the searches linear."""
    lines = re.sub(_COMMENT, "", text.replace("\r\n", "\n").replace("\r", "\n")).split("\n")
    return "\n".join([line[:_LONGEST_LINE] for line in lines])


def _logic_language(code: str) -> Language | None:
    for language, pattern in _LOGIC_LANGUAGES.items():
        if any(_lines_like(pattern, code)):
            # s(CASP) has `#show` too, and only it has queries.
            return SCASP if language is CLINGO and any(_lines_like(r"\?-", code)) else language
    if any(_lines_like(_CHOICE_RULE, code)):
        return CLINGO
    compares = re.search(_SCASP_COMPARISON, code) and re.search(_SCASP_COMPARISON, re.sub(_NOT_CODE, "", code))
    return SCASP if compares else None


def _other_language(path: str, suffix: str, code: str) -> Language | None:
    candidates = {**_SHARING_A_SUFFIX.get(suffix, {}), PERL: _PERL}
    counts = {language: len(list(_lines_like(pattern, code))) for language, pattern in candidates.items()}
    likeliest = max(counts, key=counts.__getitem__)
    if counts[likeliest]:
        return likeliest if counts[likeliest] > len(list(_lines_like(_PROLOG, code))) else None
    if any(_lines_like("#", code)) and not any(_lines_like(rf"{_PROLOG}|[a-z]\w*+[(.]", code)):
        # Android's template for ProGuard has nothing but comments.
        is_proguard = "proguard" in (os.path.basename(path) + code).lower()
        return PERL if suffix == ".pl" else _PROGUARD if is_proguard else _OTHER
    return None


def _lines_like(pattern: str, text: str) -> Iterator[re.Match[str]]:
    # A search that starts with a literal is many times faster than one that starts with an anchor.
    return _at_a_line_start(pattern).finditer("\n" + text.replace("\r", "\n"))


@cache
def _at_a_line_start(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"\n[ \t]*+(?:{pattern})")

"""Tells from a file's text whether it was written for Scryer Prolog or GNU Prolog rather than for SWI-Prolog."""

from __future__ import annotations

import re
from functools import lru_cache
from typing import NamedTuple

from plint.grammar.dialects import Dialect

# `reif` and `lambda` are packs of SWI-Prolog too, so they are no sign.
_SCRYER_LIBRARIES = frozenset({"dcgs", "clpz", "iso_ext", "si", "format", "atts", "numerics/testutils"})
# Scryer Prolog has none of these.
_SWI_LIBRARIES = frozenset(
    {"aggregate", "apply", "apply_macros", "chr", "clpfd", "clpq", "clpr", "dicts", "main", "option", "plunit"}
    | {"readutil", "solution_sequences", "strings", "yall", "rbtrees", "record", "heaps", "pure_input"}
)
_GNU_BUILTINS = (
    "fd_domain", "fd_domain_bool", "fd_labeling", "fd_labelingff", "fd_all_different", "fd_element", "fd_relation",
    "fd_minimize", "fd_maximize", "fd_set_vector_max", "fd_cardinality", "fd_atmost", "fd_exactly", "fd_tell",
    "g_assign", "g_assignb", "g_read", "g_link", "g_inc", "argument_list", "argument_value", "read_integer",
)  # fmt: skip
_MAY_IMPORT_FOR_SCRYER = re.compile(rf"library\(\s*(?:{'|'.join(sorted(_SCRYER_LIBRARIES))})\b")
_COMMENT_OR_TEXT = r"""%[^\r\n]*|/\*.*?(?:\*/|\Z)|\b0'(?:\\.|''|.)|"(?:[^"\\\n]|\\.)*+"|'(?:[^'\\\n]|\\.)*+'"""
_IMPORT = r"\blibrary\(\s*([\w/]+)\s*\)"
_SIGN_OF_SWI = (
    r"(?m)\A#![^\n]*swipl|^:-\s*(?:dynamic|discontiguous|multifile)\s+[a-z]|^:-\s*(?:autoload|ensure_loaded|if)\("
    r"|^:-\s*(?:begin_tests|expects_dialect|set_prolog_flag\(\s*(?:double_quotes,\s*string|generate_debug_info))"
)


class Sign(NamedTuple):
    dialect: Dialect
    # What the file does, such as "imports library(clpz)".
    reason: str
    start: int
    end: int


@lru_cache(maxsize=64)
def sign_of_another_system(text: str) -> Sign | None:
    """None if there is no sign, or if the file shows signs of SWI-Prolog too."""
    if not _may_have_a_sign(text):
        return None
    code = re.sub(_COMMENT_OR_TEXT, lambda found: re.sub(r"[^\n]", " ", found[0]), text, flags=re.DOTALL)
    imports = list(re.finditer(_IMPORT, code))
    sign = _of_scryer(code, imports) or (None if imports else _of_gnu(code))
    return None if sign is None or re.search(_SIGN_OF_SWI, code) else sign


def _may_have_a_sign(text: str) -> bool:
    """Every file is asked this, so it only searches for literal text."""
    if "non_counted_backtracking" in text or "can_be(" in text or _MAY_IMPORT_FOR_SCRYER.search(text):
        return True
    imports = "\n:- use_module(library(" in text or "\n:- autoload(library(" in text
    return not imports and any(word in text for word in ("foreign(", *_GNU_BUILTINS))


def _of_scryer(code: str, imports: list[re.Match[str]]) -> Sign | None:
    if any(found[1].startswith("dcg/") or found[1] in _SWI_LIBRARIES for found in imports):
        return None
    if declaration := re.search(r"(?m)^:-\s*(non_counted_backtracking)\b", code):
        return Sign(Dialect.SCRYER, f"declares {declaration[1]}", *declaration.span(1))
    telling = next((found for found in imports if found[1] in _SCRYER_LIBRARIES), None)
    if telling:
        return Sign(Dialect.SCRYER, f"imports library({telling[1]})", *telling.span())
    # Both systems have library(error), and only Scryer's has can_be/2.
    takes_it = any(found[1] == "error" for found in imports) and not re.search(r"(?m)^can_be\(", code)
    call = re.search(r"(?<![\w:])(can_be)\(", code) if takes_it else None
    return call and Sign(Dialect.SCRYER, "calls can_be/2", *call.span(1))


def _of_gnu(code: str) -> Sign | None:
    if declaration := re.search(r"(?m)^:-\s*(foreign)\(", code):
        return Sign(Dialect.GNU, "declares a predicate with foreign/1", *declaration.span(1))
    calls = list(re.finditer(rf"(?<![\w:])({'|'.join(_GNU_BUILTINS)})\(", code))
    # A name at the start of a line is a head, so the file brings its own predicate of that name.
    defined = {call[1] for call in calls if code[call.start() - 1 : call.start()] in ("", "\n", "\r")}
    telling = next((call for call in calls if call[1] not in defined), None)
    return telling and Sign(Dialect.GNU, f"calls {telling[1]}", *telling.span(1))

"""Regular expressions, for `library(pcre)`. One that Python's `re` would read otherwise than PCRE is unsupported."""

from __future__ import annotations

import re
import warnings
from functools import lru_cache
from typing import Final

from plint.engine.bindings import unify
from plint.engine.builtins.arguments import new_list, spend_text, text_or_number
from plint.engine.errors import Unsupported
from plint.engine.registry import anything, atom, builtin
from plint.grammar.terms import String, Term

_FLAGS: Final = {"i": re.IGNORECASE, "m": re.MULTILINE, "s": re.DOTALL, "x": re.VERBOSE}
# An escape, or what PCRE spells or means differently.
_PIECE: Final = re.compile(r"\\.|\(\?<(?=\w)|\[:|\{,", re.DOTALL)
_RESPELT: Final = {"(?<": "(?P<", r"\z": r"\Z", r"\Z": r"(?=\n?\Z)", "{,": r"\{,"}
_DIFFERENT: Final = ("[:", r"\v", r"\u", r"\U", r"\N")


@lru_cache(maxsize=256)
def _compiled(pattern: str, letters: str) -> re.Pattern[str]:
    is_alike = pattern.isascii() or "i" not in letters
    try:
        if is_alike and not any(piece in _DIFFERENT for piece in _PIECE.findall(pattern)):
            with warnings.catch_warnings(action="ignore"):
                respelt = _PIECE.sub(lambda piece: _RESPELT.get(piece[0], piece[0]), pattern)
                return re.compile(respelt, re.ASCII | sum(_FLAGS[letter] for letter in set(letters)))
    except (re.error, KeyError, OverflowError):
        pass
    raise Unsupported(f"the regular expression {pattern[:60]}")


def _match_term(match: re.Match[str]) -> Term:
    """match(Start, End, Groups), with a pair for each group up to the last that took part."""
    names = {number: name for name, number in match.re.groupindex.items()}
    last = max(number for number in range(match.re.groups + 1) if match.start(number) >= 0)
    groups = [["-", names.get(number, number), String(match[number] or "")] for number in range(last + 1)]
    return ["match", match.start(), match.end(), new_list(groups)]


@builtin("$matches", text_or_number, atom, text_or_number, atom, anything)
def matches(pattern: str, letters: str, subject: str, how_many: str, result: Term) -> bool:
    spend_text(len(subject))
    compiled = _compiled(pattern, letters)
    found = list(compiled.finditer(subject)) if how_many == "all" else list(filter(None, [compiled.search(subject)]))
    if how_many == "all" and any(not match[0] for match in found):
        raise Unsupported("the repeated use of a regular expression that matches empty text")
    return unify(result, new_list([_match_term(match) for match in found]))

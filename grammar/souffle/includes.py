"""Which files a Soufflé file may include, found without running the preprocessor."""

import re

from plint.grammar.souffle.lexemes import COMMENT, STRING

_INCLUDE = re.compile(rf'(?:#[ \t]*|\.)include\s*(?:"([^"\r\n]+)"|<([^>\r\n]+)>)|{STRING}|{COMMENT}')


def included_names(text: str) -> list[str]:
    """The names as written, under whatever `#if`."""
    if "include" not in text:
        return []
    return [name for found in _INCLUDE.finditer(text) if (name := found[1] or found[2])]

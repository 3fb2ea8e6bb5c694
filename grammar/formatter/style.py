"""What goes into the formatter and what comes out, in a module that is cheap to import."""

from typing import NamedTuple

from plint.grammar.records import dataclass


@dataclass(frozen=True, slots=True)
class Style:
    line_width: int = 80
    # Of a clause's body. A file indented with tabs keeps them.
    indent: int = 4


class Replacement(NamedTuple):
    """Put `text` in place of a span of the file."""

    start: int
    end: int
    text: str


class FormatRefused(Exception):
    """The formatted text would not be the same program."""

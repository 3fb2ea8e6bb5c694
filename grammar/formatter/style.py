"""The choices that a project can make about layout."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Style:
    line_width: int = 80
    # Of a clause's body. A file indented with tabs keeps them.
    indent: int = 4

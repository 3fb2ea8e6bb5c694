"""A diagram or a graph as text, JSON, DOT or HTML."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Final

if TYPE_CHECKING:
    from plint.ide.explain.diagram import Diagram
    from plint.ide.explain.graph import Graph

FORMATS: Final = ("text", "json", "dot", "html")


def render(drawn: Diagram | Graph, form: str, paint: Callable[[str, str], str] | None = None) -> str:
    """`paint` puts a terminal's colours on text."""
    from plint.ide.explain.rendering import data, dot, html, text

    if form == "text":
        return "".join(line.text + "\n" for line in text.lines(drawn, paint))
    return {"json": data.as_json, "dot": dot.as_dot, "html": html.as_html}[form](drawn)

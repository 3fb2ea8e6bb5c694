"""A signature and a line on each of the common built-ins, from summaries.tsv."""

from __future__ import annotations

import re
from functools import cache
from pathlib import Path
from typing import NamedTuple


class Summary(NamedTuple):
    # With their modes: "+List".
    parameters: tuple[str, ...]
    # Markdown.
    text: str


@cache
def summaries() -> dict[tuple[str, int], Summary]:
    table = {}
    for row in Path(__file__).with_name("summaries.tsv").read_text(encoding="utf-8").splitlines():
        signature, text = row.split("\t")
        name, *parameters = filter(None, re.split(r"[()]|, ", signature))
        table[name, len(parameters)] = Summary(tuple(parameters), text)
    return table

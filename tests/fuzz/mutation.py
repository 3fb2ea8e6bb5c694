"""Inputs made by damaging pieces of real programs."""

import functools
import random
import re
from pathlib import Path

from plint.grammar.decoding import decode

ROOT = Path(__file__).resolve().parents[2]
COMMON = [
    *"()[]{}'\"`.,|;!?%#\\_-+=<>*/:$@&~ \t\n\r\f\0aX1eé😀𝒳\u2028\ufeff“’（。",
    *[
        ". ",
        ".\n",
        "\r\n",
        "\n\n",
        "\n    ",
        ":-",
        " :- ",
        "/*",
        "*/",
        "//",
        "/* c */",
        "% c\n",
        "// c\n",
        "1.5e",
        "()",
    ],
    *["% plint: format off\n", "% plint: format on\n", " % plint: ignore[x]\n", "a_very_long_name_" * 4],
]
PROLOG = [
    *COMMON,
    *[
        "-->",
        "->",
        "*->",
        "=>",
        "\\+",
        "?-",
        "0'",
        "0x",
        "1_",
        "1r",
        "\\x",
        "\\u",
        "\\c",
        "''",
        "{|",
        "||",
        "|}",
        "_{a:",
    ],
    *["not ", "is", "if ", " then ", "dynamic ", "end_of_file.", "←", "¬", "<-", " AND ", "Anc(x)", "domains\n", "<="],
    *[":- op(700, xfx, to).\n", ":- op(200, xf, !).\n", ":- op(100, yf, []).\n", ":- op(0, xfx, =).\n", " to "],
    *[":- op(900, fy, #).\n", ":- set_prolog_flag(double_quotes, codes).\n", ":- if(a).\n", ":- endif.\n", "repeat"],
]
SOUFFLE = [
    *COMMON,
    *["\n#define A(x, y) x##y #x A\n", "\n#define B A(B,\n", "\n#define V(...) __VA_ARGS__\n", "A(", "B", "V(", "##"],
    *["\n#if ", "\n#ifdef A\n", "\n#elif 1/0\n", "\n#else\n", "\n#endif\n", "\n#undef A\n", "defined(", "\\\n", "<<"],
    *['\n#include "a.dl"\n', '\n.include "missing.dl"\n', "\n#pragma once\n", "\n.once\n", "\n#error ", "__LINE__"],
    *[".decl ", ".type ", ".comp C {", ".init ", ".plan 1:(2,1)", ".input ", "count : {", "as(", "nil", "<:", "<="],
    *["\n#define O(x, ...) x __VA_OPT__(, #x)\n", "O(", "__VA_OPT__(", "#__VA_OPT__(", "__COUNTER__", "// c \\\n"],
]
DATA = [
    *COMMON,
    *["nil", "null", "$Dot", "$Box(", "[1, ", "0x", "9" * 12, "1e999", "nan", '""', ", ", "**", "[:digit:]", "[!"],
]
COMMENTS = ["\n%? ", "\n%= ", "\n%! ", "\n%% ", "\n%   ", " ; ", "...", " is det", "plint: ignore[", "~", "loops"]


@functools.cache
def programs(folders, suffix):
    """The texts of the project's own programs, and of those in `folders`."""
    own = [ROOT / "examples", ROOT / "engine", ROOT / "benchmarks"]
    paths = sorted(path for folder in [*own, *folders] for path in Path(folder).rglob(f"*{suffix}"))
    return [text for path in paths if (text := decode(path.read_bytes()).text)]


def excerpt(text, choose, length=1200):
    """From one blank line to another, where there are any."""
    start = text.rfind("\n\n", 0, choose.randrange(len(text))) + 1
    end = text.rfind("\n\n", start + 40, start + length)
    return text[start : end + 1 if end > 0 else start + length]


def mutants(texts, fragments, seed):
    choose = random.Random(seed)
    while True:
        text = excerpt(choose.choice(texts), choose) if choose.random() < 0.85 else ""
        for _ in range(choose.choice([1, 2, 3, 6, 20])):
            text = mutated(text, fragments, choose)
        yield text


def mutated(text, fragments, choose):
    edges = [found.start() for found in re.finditer(r"\w+|\s+|.|\Z", text)]
    first = choose.randrange(len(edges))
    start, end = edges[first], edges[min(first + choose.choice([0, 0, 1, 1, 2, 8]), len(edges) - 1)]
    other = choose.randrange(len(text) + 1)
    fragment = choose.choice(fragments)
    ways = ["", fragment, fragment, fragment, fragment * choose.randint(2, 30), text[start:end] * 2]
    return text[:start] + choose.choice([*ways, text[other : other + 40]]) + text[end:]

"""Every built-in and library predicate gives SWI-Prolog's answers, in its order, with its output and its errors.

A line of a `.goals` file is a goal. `«a ¦ b»` stands for each of its choices in turn, in every combination.
"""

import functools
import itertools
import re
from pathlib import Path

import pytest

from harness.oracle import differences
from plint.engine.libraries import catalogue
from plint.engine.registry import BUILTINS

FOLDER = Path(__file__).parent / "differential"
EXAMPLES = {"examples.pl": (FOLDER / "examples.pl").read_text(encoding="utf-8")}
OTHER_LIBRARIES = ("clpfd", "clpz", "fd", "reif", "gnu", "plunit")
# `halt` and `abort` would end SWI-Prolog. The next three do nothing here, on purpose. `[|]` is spelt `[file]`.
UNMENTIONED = ("halt", "abort", "time", "make", "tty_clear", "[|]")
# The files in the folder `data`.
DATA = {
    "empty.txt": b"",
    "lines.txt": b"one two\n\n\tthree\n",
    "unended.txt": b"a\nb",
    "crlf.txt": b"a\r\nb\rc\r\n",
    "utf8.txt": "é→😀\n".encode(),
    "bom.txt": "é\n".encode("utf-8-sig"),
    "utf16.txt": "\ufeffé😀\n".encode("utf-16-le"),
    "latin1.txt": "café\n".encode("latin-1"),
    "bytes.bin": bytes([0, 255, 13, 10, 128]),
    "terms.pl": b"a(X, Y, X). % one\n/* two */ 'b c'(\"s\", 0'a, 1.5).\nlast.",
    "broken.pl": b"good(1).\nbad(1 2).\ngood(2).\nunended(",
    "table.csv": b'name,age\r\n"Smith, J",42\n"say ""hi""", 1.5 \n',
    "inner/deep.pl": b"deep.\n",
}
TOPICS = sorted(path.stem for path in FOLDER.glob("*.goals"))


@functools.cache
def goals_of(topic):
    goals = []
    for line in (FOLDER / f"{topic}.goals").read_text(encoding="utf-8").splitlines():
        parts = [
            [choice.strip() for choice in part.split("¦")] if "¦" in part else [part] for part in re.split("[«»]", line)
        ]
        goals += map("".join, itertools.product(*parts))
    return goals


@pytest.mark.parametrize("topic", TOPICS)
def test_goals_behave_as_in_swipl(topic, tmp_path):
    for name, content in DATA.items():
        (tmp_path / "data" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "data" / name).write_bytes(content)
    found = differences(EXAMPLES, goals_of(topic), tmp_path)
    assert not found, "\n".join(found)


def test_the_goals_and_programs_mention_every_predicate():
    paths = [*FOLDER.glob("*.goals"), *(FOLDER.parent / "programs").rglob("*.pl")]
    text = " ".join(path.read_text(encoding="utf-8") for path in paths)
    mentioned = set(re.findall(r"[a-zA-Z]\w*|[-+*/\\^<>=~:.?@#&$]+", text))
    # Scryer Prolog's libraries are compared with Trealla, in test_scryer.py.
    libraries = [name for name in catalogue() if name not in OTHER_LIBRARIES and not name.startswith("scryer/")]
    exports = [key for name in libraries for key in catalogue()[name].exports]
    # The constraint solver declares its built-ins when it is first used, and has tests of its own.
    builtins = [
        key for key, declared in BUILTINS.items() if "clpfd" not in getattr(declared.function, "__module__", "")
    ]
    names = {name for name, _ in [*builtins, *exports] if not name.startswith("$")}
    assert names - mentioned <= set(UNMENTIONED)

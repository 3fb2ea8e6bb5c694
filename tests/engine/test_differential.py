"""Every built-in and library predicate gives SWI-Prolog's answers, in its order, with its output and its errors.

A line of a `.goals` file is a goal. `«a ¦ b»` stands for each of its choices in turn, in every combination.
"""

import functools
import itertools
import re
from pathlib import Path

import pytest

from harness.oracle import differences

FOLDER = Path(__file__).parent / "differential"
EXAMPLES = {"examples.pl": (FOLDER / "examples.pl").read_text(encoding="utf-8")}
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
    found = differences(EXAMPLES, goals_of(topic), tmp_path)
    assert not found, "\n".join(found)

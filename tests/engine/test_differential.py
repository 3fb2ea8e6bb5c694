"""Every built-in and library predicate gives SWI-Prolog's answers, in its order, with its output and its errors.

A line of a `.goals` file is a goal. `«a ¦ b»` stands for each of its choices in turn, in every combination.
"""

import functools
import itertools
import re
import subprocess
from pathlib import Path

import pytest

from harness.tools import require
from plint.engine.machine import Machine
from plint.engine.protocol import Budgets, Outcome, Sources
from plint.grammar.terms import String
from plint.grammar.writer import writeq

FOLDER = Path(__file__).parent / "differential"
DRIVER = FOLDER / "driver.pl"
TOPICS = sorted(path.stem for path in FOLDER.glob("*.goals"))
END = "<end of goal>"


@functools.cache
def goals_of(topic):
    goals = []
    for line in (FOLDER / f"{topic}.goals").read_text(encoding="utf-8").splitlines():
        parts = [
            [choice.strip() for choice in part.split("¦")] if "¦" in part else [part] for part in re.split("[«»]", line)
        ]
        goals += map("".join, itertools.product(*parts))
    return goals


def without_variable_numbers(text):
    return re.sub(r"\b_G?\d+\b", "_", text)


def swipl_reports(goals, folder):
    program = folder / "goals.pl"
    facts = "".join(f"goal({writeq(String(goal))}).\n" for goal in goals)
    program.write_text(":- encoding(utf8).\n" + facts, encoding="utf-8")
    main = f"""set_stream(user_output, encoding(utf8)), set_stream(user_output, alias(user_error)),
               forall(goal(G), (report(G), writeln('{END}')))"""
    command = [require("swipl"), "-f", "none", "-g", main, "-t", "halt(0)", DRIVER, program]
    run = subprocess.run(command, capture_output=True, timeout=300, stdin=subprocess.DEVNULL, env={"LC_ALL": "C.UTF-8"})
    return run.stdout.decode(errors="replace").split(END + "\n")[:-1]


def our_report(machine, goal):
    result = machine.query(f"report({writeq(String(goal))})", Budgets(seconds=60, steps=500_000))
    return result.output + (
        "" if result.outcome is Outcome.COMPLETE else f"{result.outcome} {result.error} {result.detail}"
    )


def differences(topic, folder):
    goals = goals_of(topic)
    machine = Machine(Sources.of(DRIVER.read_text(encoding="utf-8")))
    for goal, expected in zip(goals, swipl_reports(goals, folder), strict=True):
        found = our_report(machine, goal)
        if without_variable_numbers(found) != without_variable_numbers(expected):
            yield f"{goal}\n  swipl: {expected!r}\n  plint: {found!r}"


@pytest.mark.parametrize("topic", TOPICS)
def test_goals_behave_as_in_swipl(topic, tmp_path):
    found = list(differences(topic, tmp_path))
    assert not found, "\n".join(found)

"""The manual's pages on the command line are true of it."""

import re
import shlex

import pytest

from harness.tools import ROOT
from plint.cli.main import COMMANDS
from plint.cli.parsing import parser_of


def page(name):
    return (ROOT / "docs" / f"{name}.md").read_text("utf-8")


def blocks(name, language):
    return re.findall(rf"```{language}\n(.*?)```", page(name), re.DOTALL)


def test_every_command_and_its_flags_are_described():
    assert [name for name in COMMANDS if f"plint {name}" not in page("commands")] == []
    for command, text in [("check", page("commands")), ("query", page("commands")), ("test", page("queries"))]:
        flags = {action.option_strings[-1] for action in parser_of(command).actions if action.option_strings}
        assert {flag for flag in flags if flag not in text + page("commands")} == set()


@pytest.mark.parametrize("name", ["queries", "constraints", "programs"])
def test_the_examples_pass(plint, name):
    for index, block in enumerate(blocks(name, "prolog")):
        plint.write(f"{index}.pl", block)
    verdicts = [case["verdict"] for case in plint("test", "--format", "json").json]
    assert verdicts == ["passed"] * len(re.findall(r"^(?:%\? |test\()", page(name), re.MULTILINE))


def test_the_failure_that_is_shown(plint):
    plint.write("family.pl", blocks("queries", "prolog")[0].replace("X = dev.", "X = cfo."))
    assert plint("test").output == blocks("queries", "text")[0]


def test_the_query_that_is_shown(plint, monkeypatch):
    command, output = blocks("commands", "console")[0].split("\n", 1)
    monkeypatch.chdir(ROOT)
    assert plint(*shlex.split(command)[2:]).output == output


def test_the_suppressions_silence_all_and_are_all_needed(plint):
    plint.write("a.pl", blocks("configuration", "prolog")[0])
    assert plint.check("--severity", "info") == []


def test_the_steps_of_adoption(plint):
    plint.write("a.pl", "p(X).\n")
    commands = [shlex.split(line, comments=True)[1:] for line in blocks("ci", "sh")[0].splitlines()]
    assert [plint(*command).status for command in commands] == [1, 0, 0]

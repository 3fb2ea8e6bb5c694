"""Runs the commands in the tutorial and the page on explanations. PLINT_UPDATE_DOCS=1 writes their output there."""

import os
import re
import shlex

import pytest

from harness.tools import ROOT

UPDATES = bool(os.environ.get("PLINT_UPDATE_DOCS"))
BLOCK = re.compile(r"^```(prolog|console)\n(.*?)^```$", re.DOTALL | re.MULTILINE)


def replayed(page, plint):
    """The page, with the output that its commands give now. A Prolog block that starts with a name is that file."""

    def replay(block):
        if block[1] == "prolog":
            plint.write(block[2].splitlines()[0].removeprefix("% "), block[2])
            return block[0]
        transcript = ""
        for command in re.findall(r"^\$ plint (.*)$", block[2], re.MULTILINE):
            run = plint(*shlex.split(command))
            transcript += f"$ plint {command}\n{run.output}{run.errors}"
        return f"```console\n{transcript}```"

    return BLOCK.sub(replay, page)


@pytest.mark.parametrize("name", ["tutorial.md", "explanations.md"])
def test_each_command_prints_what_the_page_shows(plint, name):
    path = ROOT / "docs" / name
    page = path.read_text(encoding="utf-8")
    now = replayed(page, plint)
    if UPDATES:
        path.write_text(now, encoding="utf-8")
    assert now == page
    if name == "tutorial.md":
        fixed = plint.read("family.pl").splitlines()[5]
        assert f"The second clause is now `{fixed}`" in page
        assert plint("family.pl").status == 0
        assert plint("tree", "family.pl", "ancestor(ann, Who)", "--format", "json").json["finite"]

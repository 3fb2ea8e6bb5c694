"""Runs the commands in the README, the tutorial and the page on explanations.

PLINT_UPDATE_DOCS=1 writes their output there.
"""

import os
import re
import shlex
import shutil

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


@pytest.mark.parametrize("name", ["README.md", "docs/tutorial.md", "docs/explanations.md"])
def test_each_command_prints_what_the_page_shows(plint, name):
    path = ROOT / name
    if name == "README.md":
        shutil.copytree(ROOT / "examples", "examples")
    page = path.read_text(encoding="utf-8")
    now = replayed(page, plint)
    if UPDATES:
        path.write_text(now, encoding="utf-8")
    assert now == page
    if name == "docs/tutorial.md":
        fixed = plint.read("family.pl").splitlines()[5]
        assert f"The second clause is now `{fixed}`" in page
        assert plint("family.pl").status == 0
        assert plint("tree", "family.pl", "ancestor(ann, Who)", "--format", "json").json["finite"]


def test_every_link_in_the_manual_leads_to_a_file_and_a_heading():
    broken = []
    for page in [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *(ROOT / "docs").rglob("*.md")]:
        prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)
        for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
            target = page.parent / name if name else page
            text = target.read_text(encoding="utf-8") if anchor and target.exists() else ""
            titles = re.findall(r"(?m)^#+ (.*)", text)
            headings = [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in titles]
            if not target.exists() or (anchor and anchor not in headings):
                broken.append((page.name, name, anchor))
    assert broken == []

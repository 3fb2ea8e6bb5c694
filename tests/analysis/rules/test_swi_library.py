"""Silence on good code: the errors and warnings on SWI-Prolog's own library are exactly the pinned ones.

After a change to a rule, write the list again, read what changed, and commit it:

    PYTHONPATH=tests python tests/analysis/rules/test_swi_library.py
"""

import json
import subprocess
from pathlib import Path

import pytest

from harness.command import PLINT
from harness.tools import require, swi_home

PINNED = Path(__file__).with_name("swi_library_warnings.txt")


def heading():
    version = subprocess.run([require("swipl"), "--version"], capture_output=True, text=True, check=True).stdout
    return "# " + version.partition(" for ")[0]


def warnings():
    library = swi_home() / "library"
    command = [*PLINT, "--no-cache", "--format", "json", "."]
    run = subprocess.run(command, cwd=library, capture_output=True, timeout=840)
    assert b"internal error" not in run.stderr
    found = [each for each in json.loads(run.stdout) if each["severity"] != "info"]
    found.sort(key=lambda each: (Path(each["path"]).as_posix(), each["start"]["line"], each["rule"], each["message"]))
    return [
        f"{Path(each['path']).as_posix()}:{each['start']['line']}: {each['severity']} {each['rule']}: {each['message']}"
        for each in found
    ]


@pytest.mark.timeout(900)
def test_the_warnings_are_the_pinned_ones():
    version, *pinned = PINNED.read_text("utf-8").splitlines()
    if version != heading():
        pytest.skip(f"the list is for {version[2:]}, and another is installed")
    assert warnings() == pinned


if __name__ == "__main__":
    PINNED.write_text("".join(f"{line}\n" for line in [heading(), *warnings()]), "utf-8")

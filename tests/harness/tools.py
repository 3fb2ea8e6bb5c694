"""Finds the oracles and editors that tests need: absent ones skip a test, and fail it in CI."""

import functools
import os
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


def absent(what):
    if os.environ.get("CI") == "true":
        pytest.fail(f"{what} is not installed")
    pytest.skip(f"{what} is not installed")


def require(program):
    """The path of a program on the PATH."""
    return shutil.which(program) or absent(program)


def shared(relative):
    """A path in the test material that lies beside the checkout."""
    path = ROOT.parent / "shared" / relative
    if not path.exists():
        pytest.skip(f"../shared/{relative} is not there")
    return path


@functools.cache
def swi_home():
    goal = "current_prolog_flag(home, H), write(H)"
    run = subprocess.run([require("swipl"), "-g", goal, "-t", "halt"], capture_output=True, text=True, check=True)
    return Path(run.stdout)

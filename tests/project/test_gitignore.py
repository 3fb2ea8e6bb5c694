"""The files that plint finds in a folder are those that `git ls-files` lists."""

import itertools
import os
import random
import subprocess

import pytest

from harness.tools import require
from plint.project.configuration import Configurations
from plint.project.discovery import discover

FOLDERS = ["", "d/", "d/d/", "d/e/", "e/", "e/k.pl.d/", "a b/"]
FILES = ["k.pl", "a.pl", "é.pl", "#x.pl", "[a].pl"]
NAMES = ["d", "e", "k.pl", "a.pl", "*", "*", "**", "**", "*.pl", "?", "?.pl", "??.pl", "k*", "*.p[k-m]", "[!k].pl"]
NAMES += ["[a-d]", "[[:alpha:]]", "[]d]", "[d", "a b", "a\\ b", "\\#x.pl", "#x.pl", "\\[a].pl", "*k*.*l", "d\\", "***"]
SAMPLES = [["*", "!*/", "!*.pl"], ["d/**", "!d/k.pl"], ["d/**/"], ["d/", "!d/k.pl"], ["/*", "!/d"], ["d\r", "k.pl  "]]


def random_lines(choose):
    return [
        choose.choice(["", "", "!"])
        + choose.choice(["", "", "/"])
        + "/".join(choose.choices(NAMES, k=choose.choice([1, 1, 1, 2, 2, 3])))
        + choose.choice(["", "", "", "/", " "])
        for _ in range(choose.randint(1, 5))
    ]


@pytest.fixture
def differences(tmp_path):
    environment = os.environ | {"GIT_CONFIG_GLOBAL": os.devnull, "XDG_CONFIG_HOME": str(tmp_path / "none")}

    def git(*arguments):
        run = subprocess.run([require("git"), *arguments], cwd=tmp_path, env=environment, capture_output=True)
        assert run.returncode == 0, run.stderr
        return os.fsdecode(run.stdout)

    git("init", "--quiet")
    for folder, name in itertools.product(FOLDERS, FILES):
        (tmp_path / folder).mkdir(exist_ok=True)
        (tmp_path / folder / name).touch()

    def differences(outer, inner=()):
        (tmp_path / ".gitignore").write_bytes("\n".join([*outer, ""]).encode())
        (tmp_path / "d/.gitignore").write_bytes("\n".join(inner).encode())
        listed = git("ls-files", "-z", "--others", "--exclude-standard").split("\0")
        found = {os.path.relpath(path, tmp_path) for path in discover([str(tmp_path)], Configurations([]))}
        return found ^ {path for path in listed if path.endswith(".pl")}

    return differences


@pytest.mark.parametrize("lines", SAMPLES)
def test_patterns_that_people_write(differences, lines):
    assert not differences(lines)


def test_random_patterns(differences):
    choose = random.Random(1)
    for _ in range(int(os.environ.get("PLINT_TEST_ROUNDS", 300))):
        outer, inner = random_lines(choose), random_lines(choose) * (choose.random() < 0.3)
        assert not differences(outer, inner), (outer, inner)


def test_exclude_reads_its_patterns_in_the_same_way(tmp_path):
    (tmp_path / "d").mkdir()
    for name in ("d/k.pl", "d/a.pl"):
        (tmp_path / name).touch()
    (tmp_path / "plint.toml").write_text('exclude = ["d/**", "!d/k.pl"]')
    assert discover([str(tmp_path)], Configurations([])) == [str(tmp_path / "d/k.pl")]

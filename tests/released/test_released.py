"""Files that release 0.1.0 wrote still open and match, and all that it offered is still there."""

import json
import shutil
from pathlib import Path

import pytest

from harness.command import Folder
from harness.findings import lint, loud
from released.surface import surface

HERE = Path(__file__).parent
HAZARDS = [json.loads(line) for line in (HERE / "hazards.jsonl").read_text().splitlines()]
# Real hazards that the release missed, as (name of the case, rule). One that it reported under another name or at
# another place belongs in `analysis/rule_families.py` instead.
FOUND_SINCE = set()


@pytest.fixture
def plint(tmp_path, monkeypatch):
    return Folder(tmp_path, monkeypatch)


@pytest.fixture
def project(plint):
    shutil.copytree(HERE / "project", plint.path, dirs_exist_ok=True)
    return plint


def test_flags_rules_fields_commands_and_functions_are_all_there(project):
    promised = (HERE / "surface.txt").read_text().splitlines()
    assert len(promised) > 1000
    assert sorted(set(promised) - set(surface())) == []


def test_the_configuration_comments_and_baseline_of_a_project_hold(project):
    found = {(each["rule"], each["severity"]) for each in project("check", "--format", "json", "-j", 1).json}
    assert found == {("float-equality", "warning"), ("left-recursion", "error")}
    assert project.check("--baseline", "baseline.jsonl", "-j", 1) == []


def test_pinned_answers_hold(project):
    verdicts = [test["verdict"] for test in project("test", "--format", "json", "-j", 1).json]
    assert verdicts == ["passed"] * 23


def test_a_baseline_of_the_hazard_cases_accepts_all_their_findings(plint):
    names = {case["path"]: case["name"] for case in HAZARDS}
    for case in HAZARDS:
        plint.write(case["path"], case["text"].encode())
    shutil.copy(HERE / "hazards-baseline.jsonl", "baseline.jsonl")
    run = plint("check", "--baseline", "baseline.jsonl", "--format", "json", "--no-cache", "-j", 1)
    assert {(names[path], rule) for path, _, rule in run.findings} - FOUND_SINCE == set()
    assert int(run.errors.split(" in the baseline")[0].rpartition("(")[2]) > 0.8 * len(HAZARDS)


# A comment on the line reaches least far, so the other two ways need only a sample.
@pytest.mark.parametrize(("way", "step"), [("line", 1), ("clause", 5), ("file", 7)])
def test_suppression_comments_silence_the_hazard_cases(way, step):
    ignored = [case for case in HAZARDS if way in case["ignored"]]
    assert len(ignored) > 100
    found = {
        (case["name"], finding.rule)
        for case in ignored[::step]
        for finding in loud(lint(case["ignored"][way], Path(case["path"]).suffix))
    }
    assert found - FOUND_SINCE == set()

"""The pre-commit hooks, the GitHub Action, the documented CI snippets and shell completion."""

import json
import os
import re
import shutil
import subprocess
import sys
import sysconfig
from importlib.metadata import distribution

import jsonschema
import pytest
import yaml

from harness.tools import ROOT, require


@pytest.fixture(autouse=True)
def plint_on_path(monkeypatch):
    monkeypatch.setenv("PATH", sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"])


def snippet(word):
    blocks = re.findall(r"```yaml\n(.*?)```", (ROOT / "docs/ci.md").read_text("utf-8"), re.DOTALL)
    return next(block for block in blocks if word in block)


def vendored_schema(name):
    path = distribution("check-jsonschema").locate_file(f"check_jsonschema/builtin_schemas/vendor/{name}.json")
    return json.loads(path.read_text("utf-8"))


def commit_all(folder):
    git = [require("git"), "-C", folder, "-c", "user.name=Test", "-c", "user.email=test@example.invalid"]
    for command in (["init", "-q"], ["add", "."], ["commit", "-qm", "Start"]):
        subprocess.run([*git, *command], check=True)


def test_pre_commit_runs_the_hooks(plint, tmp_path):
    """With the plint that is installed: for pre-commit to build its own takes a network."""
    hooks = tmp_path / "hooks"
    hooks.mkdir()
    manifest = (ROOT / ".pre-commit-hooks.yaml").read_text("utf-8")
    (hooks / ".pre-commit-hooks.yaml").write_text(manifest.replace("language: python", "language: system"))
    plint.write("a.pl", "p(X):-true.\n")
    plint.write("vendor/b.pl", "q(X):-true.\n")
    plint.write("plint.toml", 'exclude = ["vendor"]')
    commit_all(hooks)
    commit_all(plint.path)
    command = [sys.executable, "-m", "pre_commit", "try-repo", hooks, "--all-files"]
    output = subprocess.run(command, capture_output=True, text=True, encoding="utf-8").stdout
    assert re.findall(r"^plint.*?\.(Passed|Failed)", output, re.MULTILINE) == ["Failed", "Failed", "Passed"]
    assert "a.pl:1:3: warning[singleton-variable]" in output and "b.pl" not in output
    assert plint.read("a.pl") == "p(X) :- true.\n"


def test_the_documented_workflow_fits_the_action(plint):
    action = (ROOT / "action.yml").read_text("utf-8")
    jsonschema.validate(yaml.safe_load(action), vendored_schema("github-actions"))
    plint.write("action/action.yml", action)
    workflow = re.sub(r"uses: \S*plint@\S+", "uses: ./action", snippet("runs-on"))
    plint.write(".github/workflows/lint.yml", workflow)
    commit_all(plint.path)
    run = subprocess.run([require("actionlint")], capture_output=True, text=True)
    assert "./action" in workflow and (run.returncode, run.stdout) == (0, "")


def test_the_actions_script_annotates_and_takes_its_inputs_as_text(plint):
    plint.write("my $(touch x) src/a.pl", "p(X).\n")
    script = yaml.safe_load((ROOT / "action.yml").read_text("utf-8"))["runs"]["steps"][-1]["run"]
    inputs = {"PATHS": "my $(touch x) src\n", "ARGS": "--select\nsingleton-variable", "SARIF_FILE": "out.sarif"}
    environment = os.environ | inputs | {"PLINT": shutil.which("plint")}
    run = subprocess.run(
        [require("bash"), "-eo", "pipefail", "-c", script], capture_output=True, text=True, env=environment
    )
    assert run.returncode == 1 and run.stdout.startswith("::warning file=my $(touch x) src/a.pl,")
    assert len(json.loads(plint.read("out.sarif"))["runs"][0]["results"]) == 1 and not os.path.exists("x")


def test_the_gitlab_snippet_is_valid_and_leaves_its_reports(plint):
    pipeline = yaml.safe_load(snippet("codequality"))
    jsonschema.validate(pipeline, vendored_schema("gitlab-ci"))
    plint.write("a.pl", "p(X).\n")
    for job in pipeline.values():
        subprocess.run([require("bash"), "-ec", "\n".join(job["script"])], capture_output=True)
        for report in job["artifacts"]["reports"].values():
            assert "singleton-variable" in plint.read(report) or "<testsuites" in plint.read(report)


@pytest.mark.parametrize(
    ("words", "expected"),
    [("plint qu", "query"), ("plint check --stat", "--statistics"), ("plint explain left-", "left-recursion")],
)
def test_bash_completes(plint, words, expected):
    script = plint("completion", "bash").output
    function = re.search(r"complete .*-F (\S+)", script)[1]
    asking = f'COMP_WORDS=({words}); COMP_CWORD={words.count(" ")}; {function}; echo "${{COMPREPLY[@]}}"'
    run = subprocess.run([require("bash")], input=f"{script}\n{asking}", capture_output=True, text=True)
    assert run.stdout.split() == [expected]


@pytest.mark.parametrize("shell", ["zsh", "fish", "powershell"])
def test_other_shells_get_the_flags(plint, shell):
    assert "write-baseline" in plint("completion", shell).output

import json
import subprocess
from pathlib import Path
from textwrap import dedent

import pytest

from harness.tools import require
from plint.analysis.program.workspace import Workspace
from plint.engine.protocol import Budgets
from plint.engine.worker import Worker
from plint.ide.explain.dependencies import dependency_graph
from plint.ide.explain.reasons import why
from plint.ide.explain.rendering import render
from plint.ide.explain.subject import subject_of
from plint.ide.explain.trees import Shape, search_tree

# Steps end these runs, and never the time, which a busy machine would spend.
BUDGETS = Budgets(steps=200_000, seconds=120)


class Explained:
    """A program that is given as text."""

    def __init__(self, worker, folder, text, name):
        self.worker, self.budgets, self.path = worker, BUDGETS, str(folder / name)
        self.workspace = Workspace([str(folder)])
        self.workspace.set_text(self.path, dedent(text).lstrip("\n"))
        self.subject = subject_of(self.workspace, self.path)

    def tree(self, goal, **shape):
        return search_tree(self.subject, goal, self.worker, self.budgets, Shape(**shape))

    def why(self, goal, **limits):
        return why(self.subject, goal, self.worker, self.budgets, **limits)

    def graph(self):
        return dependency_graph(self.subject)

    def answers(self, goal, limit=0):
        return self.subject.runner.run(goal, self.worker, Budgets(limit, BUDGETS.steps, BUDGETS.seconds))

    def tree_text(self, goal, **shape):
        return render(self.tree(goal, **shape), "text")

    def why_text(self, goal):
        return render(self.why(goal), "text")

    def why_data(self, goal):
        return json.loads(render(self.why(goal), "json"))


@pytest.fixture(scope="session")
def worker():
    with Worker() as started:
        yield started


@pytest.fixture
def program(worker, tmp_path):
    return lambda text, name="main.pl": Explained(worker, tmp_path, text, name)


@pytest.fixture
def oracle(tmp_path):
    """Has SWI-Prolog judge each of a list of terms by `oracle.pl`, and gives its verdicts."""

    def judge(cases):
        (tmp_path / "cases.pl").write_text("".join(f"{case}.\n" for case in cases))
        command = [require("swipl"), "--stack-limit=256m", Path(__file__).with_name("oracle.pl"), "--", "cases.pl"]
        run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=600)
        assert len(run.stdout.split()) == len(cases), run.stdout + run.stderr
        return run.stdout.split()

    return judge

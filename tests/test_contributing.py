"""The rule and the built-in that CONTRIBUTING.md shows work as it says."""

import re
import subprocess
import sys

from harness.tools import ROOT

RULE, BUILTIN = re.findall(r"```python\n(.*?)```", (ROOT / "CONTRIBUTING.md").read_text("utf-8"), re.DOTALL)


def printed(code, folder):
    """In a process of its own, since both register themselves for good."""
    run = subprocess.run([sys.executable, "-c", code], cwd=folder, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    return run.stdout


def test_the_rule(tmp_path):
    (tmp_path / "idle_unification.py").write_text(RULE)
    use = """
import plint, plint.analysis.rules.suspicious as rules
from plint.analysis.rules import pages, registry
rules.__path__.append(".")
known = registry._folders()
registry._folders = lambda: known | {"idle-unification": "suspicious"}
for example in pages.examples(registry.rule_named("idle-unification")):
    print([finding.message for finding in plint.lint("a.pl", text=example.text)])
"""
    assert printed(use, tmp_path) == "['X = X always succeeds, and binds nothing']\n[]\n"


def test_the_built_in(tmp_path):
    use = """
from plint.engine.protocol import Budgets, Sources
from plint.engine.serving import query
for goal in ("atom_reversed(abc, X)", "atom_reversed(1, X)"):
    result = query((Sources.of(""), goal, None, None), Budgets())
    print([answer.bindings for answer in result.answers], (result.error or "")[:22])
"""
    assert printed(BUILTIN + use, tmp_path) == "[(('X', 'cba'),)] \n[] error(type_error(atom,\n"

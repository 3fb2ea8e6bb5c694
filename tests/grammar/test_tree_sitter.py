"""Each grammar passes its corpus, and its highlight queries compile."""

import subprocess

import pytest

from harness.tools import ROOT, require

GRAMMARS = sorted((ROOT / "grammar").glob("tree-sitter-*"))


@pytest.mark.parametrize("folder", GRAMMARS, ids=lambda folder: folder.name)
def test_corpus_and_highlight_queries(folder):
    run = subprocess.run([require("tree-sitter"), "test"], cwd=folder, capture_output=True, text=True, timeout=300)
    assert run.returncode == 0, run.stdout + run.stderr

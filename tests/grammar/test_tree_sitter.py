"""Each grammar passes its corpus, and the committed parser is the one that it generates."""

import shutil
import subprocess

import pytest

from harness.tools import ROOT, require

GRAMMARS = sorted((ROOT / "grammar").glob("tree-sitter-*"))


@pytest.mark.parametrize("folder", GRAMMARS, ids=lambda folder: folder.name)
def test_corpus_and_highlight_queries(folder):
    run = subprocess.run([require("tree-sitter"), "test"], cwd=folder, capture_output=True, text=True, timeout=300)
    assert run.returncode == 0, run.stdout + run.stderr


@pytest.mark.parametrize("folder", GRAMMARS, ids=lambda folder: folder.name)
def test_the_parser_matches_its_grammar(folder, tmp_path):
    copy = shutil.copytree(folder, tmp_path / folder.name)
    subprocess.run([require("tree-sitter"), "generate"], cwd=copy, check=True, timeout=300)
    for generated in ("parser.c", "grammar.json", "node-types.json"):
        assert (copy / "src" / generated).read_text() == (folder / "src" / generated).read_text()

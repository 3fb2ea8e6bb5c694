"""A safe fix leaves a program as it was: SWI-Prolog loads and cross-references the same before and after."""

import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from harness.command import PLINT
from harness.findings import after, lint
from harness.tools import ROOT, require, swi_home

SURVEY = Path(__file__).with_name("survey.pl")


def fixes(text, rule):
    return [fix for found in lint(text) if found.rule == rule for fix in found.fixes]


@pytest.mark.parametrize(
    "text",
    [
        ":- use_module(library(clpq), [{}/1]).\nhalf(X, Y) :- {Y = X/2}.\n",
        ":- use_module(library(lists), [last/2 as 'it''s']).\nhalf(X, Y) :- 'it\\'s'(X, Y).\n",
        ":- use_module(library(lists), [last/2]).\nhalf(X, Y) :- 'l\\x61\\st'(X, Y).\n",
        ":- use_module(library(lists), [last/2]).\nhalf(X, Y) :- atom_concat(la, st, Name), call(Name, X, Y).\n",
    ],
)
def test_an_import_that_is_used_under_another_spelling_stays(text):
    assert not any(fix.safe for fix in fixes(":- module(case, [half/2]).\n" + text, "unused-import"))


def test_an_unused_import_goes():
    text = ":- module(case, [p/0]).\n:- use_module(library(lists), [last/2]).\np.\n"
    [fix] = fixes(text, "unused-import")
    assert fix.safe and "last" not in after(text, fix)


@pytest.mark.parametrize(
    "between",
    [
        ":- set_prolog_flag(double_quotes, codes).",
        ":- op(200, xfy, +).",
        ":- use_module(library(clpfd)).",
        ":- initialization(set_prolog_flag(back_quotes, string), now).",
    ],
)
def test_a_clause_is_not_moved_to_where_it_reads_differently(between):
    offered = fixes(f'p("a").\nq.\n{between}\np("b"+1+2).\n', "discontiguous-clauses")
    assert [fix.title for fix in offered] == ["declare p/1 discontiguous"]


def test_a_doubtful_syntax_error_has_no_fix():
    found = lint(":- if(shell(x)).\np :- foo bar.\n:- endif.\n")
    assert [(each.severity.value, each.fixes) for each in found if each.rule == "syntax-error"] == [("info", ())]


def test_a_line_for_a_preprocessor_does_not_safely_become_a_comment():
    assert [fix.safe for fix in fixes("# a remark\np(a).\n", "syntax-error")] == [True]
    assert not any(fix.safe for fix in fixes("#define N 3\np(a).\n", "syntax-error"))


def survey(library, path):
    """The file's clauses, imports that it calls, undefined calls, and the messages of loading it."""
    command = [require("swipl"), "-f", "none", "-p", f"library={library}", "-g", "survey", "-t", "halt", SURVEY, "--"]
    run = subprocess.run([*command, path], stdin=subprocess.DEVNULL, capture_output=True, text=True, timeout=120)
    assert "surveyed" in run.stdout, run.stderr
    return sorted(run.stdout.splitlines())


def test_all_safe_fixes_on_swi_prologs_library(tmp_path):
    library = tmp_path / "library"
    shutil.copytree(swi_home() / "library", library)
    # Without these declarations there are clauses to gather.
    for path in library.rglob("*.pl"):
        path.write_bytes(re.sub(rb"(?m)^:- *discontiguous[^.%]*\.$", b"", path.read_bytes()))
    # The rules that never speak of a safe fix would take most of the time.
    sources = [
        path for path in (ROOT / "analysis/rules").glob("*/*.py") if re.search(r"\bsafe\b|_safe", path.read_text())
    ]
    rules = ",".join(path.stem.replace("_", "-") for path in sources) + ",unused-ignore"
    check = [*PLINT, "check", "--no-cache", "--severity", "info", "--jobs", os.environ.get("PLINT_TEST_JOBS", "0")]
    check += ["--select", rules]
    report = json.loads(subprocess.run([*check, "--format", "json", library], capture_output=True).stdout)
    paths = sorted({found["path"] for found in report if found["fix"] and found["fix"]["safe"]})
    assert len(paths) >= 5
    before = {path: (Path(path).read_bytes(), survey(library, path)) for path in paths}
    subprocess.run([*check, "--fix", *paths], cwd=library, capture_output=True)
    for path, (text, facts) in before.items():
        assert Path(path).read_bytes() != text
        assert survey(library, path) == facts, path

"""Lints a small program, and compares the findings with those drawn under its lines:

p(X) :- Y = X, p(Y).
%              ^^^^ left-recursion
%^ stands for a finding that starts in the first column, and `(info)` after the name for a hidden one.
"""

import atexit
import functools
import re
import tempfile
import tomllib
from pathlib import Path
from textwrap import dedent

from harness.tools import ROOT
from plint.analysis.fixing import apply_corrections
from plint.analysis.lint import Linter
from plint.analysis.program.workspace import Workspace
from plint.engine.worker import Worker
from plint.project.configuration import Configuration
from plint.project.findings import Severity

CASES = [
    case
    for path in sorted((ROOT / "tests/cases").glob("*.toml"))
    for case in tomllib.loads(path.read_text(encoding="utf-8"))["case"]
]
_MARK = re.compile(r"^( *% *)(\^+) ([a-z-]+)( \(info\))?$")


@functools.cache
def worker():
    shared = Worker()
    atexit.register(shared.close)
    return shared


def lint_project(folder, files, path, **settings):
    """`files` are written under the folder, and `path` among them is linted."""
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8", newline="")
    configuration = Configuration(**settings)
    report = Linter(Workspace([str(folder)], lambda _: configuration)).lint(str(folder / path), worker())
    assert not report.internal_errors
    return list(report.diagnostics)


def lint(text, suffix=".pl", **settings):
    with tempfile.TemporaryDirectory() as folder:
        return lint_project(Path(folder), {f"case{suffix}": text}, f"case{suffix}", **settings)


def loud(diagnostics):
    return [each for each in diagnostics if each.severity is not Severity.INFO]


def after(text, fix):
    return apply_corrections(text, [fix])[0]


def check(drawn, fixed=None, says=None, **settings):
    """Info findings count only for the rules that have one drawn. `fixed` is the text after the first fix."""
    lines, expected = [], []
    for line in dedent(drawn).strip("\n").split("\n"):
        if mark := _MARK.match(line):
            start = 1 if mark[1] == "%" else len(mark[1]) + 1
            expected.append((len(lines), start, mark.end(2) + 1, mark[3], bool(mark[4])))
        else:
            lines.append(line)
    text = "\n".join(lines).rstrip() + "\n"
    with_info = {rule for *_, rule, is_info in expected if is_info}
    found = [each for each in lint(text, **settings) if each.severity is not Severity.INFO or each.rule in with_info]
    places = [(each.location.start, each.location.end, each) for each in found]
    actual = [
        (start.line, start.column, end.column, each.rule, each.severity is Severity.INFO) for start, end, each in places
    ]
    assert sorted(actual) == sorted(expected), [each.message for each in found]
    if says is not None:
        assert says in found[0].message
    if fixed is not None:
        assert after(text, found[0].fixes[0]) == dedent(fixed).strip() + "\n"
    return found

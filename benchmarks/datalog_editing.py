"""A key press in a large Datalog program, beside a full check of it, as CPU time in one process.

    python benchmarks/datalog_editing.py [FILE...]

For a Soufflé program such as ddisasm's, name one of its files. A generated textbook program is always measured.
"""

from __future__ import annotations

import gc
import os
import statistics
import sys
import time
from pathlib import Path

from plint.analysis.lint import Linter
from plint.analysis.program.workspace import Workspace

KEYS = 15
TEXTBOOK = "e(a, b).\np0(X, Y) :- e(X, Y).\n" + "".join(
    f"p{n + 1}(X, Y) :- p{n}(X, Y), not e(Y, X).\np{n + 1}(X, Z) :- p{n + 1}(X, Y), e(Y, Z), X != Z.\n"
    for n in range(1000)
)


def seconds_to_findings(workspace: Workspace, path: str, text: str | None) -> float:
    start = time.process_time()
    if text is not None:
        workspace.set_text(path, text)
    Linter(workspace).lint(path)
    return time.process_time() - start


def measure(name: str, path: str, text: str) -> None:
    roots, is_on_disk = [os.path.dirname(path)], os.path.exists(path)
    full = min(seconds_to_findings(Workspace(roots), path, None if is_on_disk else text) for _ in range(3))
    workspace = Workspace(roots)
    seconds_to_findings(workspace, path, text)
    program = workspace.source_program(path)
    parsed = program.files[path]
    ends = [start + len(each.text) - 1 for each, start in zip(parsed.clauses, parsed.starts, strict=True)]
    rules = [end for each, end in zip(parsed.clauses, ends, strict=True) if ":-" in each.text and text[end] == "."]
    # Each key gives a rule another last goal, and the rules are spread over the file.
    places = rules[:: max(1, len(rules) // KEYS)][:KEYS]
    keys = [seconds_to_findings(workspace, path, f"{text[:at]}, 1 < {at}{text[at:]}") for at in places]
    lines, median = sum(len(file.lines) for file in program.files.values()), statistics.median(keys)
    print(f"| {name} | {lines:,} | {full:.2f} s | {median:.2f} s | {median / full:.2f} | {max(keys) / full:.2f} |")


def main() -> None:
    gc.set_threshold(200_000, 20, 50)  # As the command line and the server have it.
    print("| Program | Lines | Full check | Key press | Ratio | Worst ratio |\n| --- |" + " ---: |" * 5)
    for name in sys.argv[1:]:
        measure(Path(name).name, os.path.abspath(name), Path(name).read_text("utf-8"))
    measure("Textbook rules", os.path.abspath("generated/textbook.dl"), TEXTBOOK)


if __name__ == "__main__":
    main()

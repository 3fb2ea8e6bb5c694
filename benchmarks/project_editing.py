"""The CPU time from a key press to the static findings, in files of a project, beside SWI-Prolog's clpfd.pl alone.

    python benchmarks/project_editing.py PROJECT FILE...

The keys are those of `editor.py`. The times leave out the protocol, which is the same for every file. Needs `swipl`.
"""

from __future__ import annotations

import argparse
import gc
import itertools
import shutil
import statistics
import tempfile
import time
from pathlib import Path

from editor import keystrokes, swipl

from plint.analysis.lint import Linter
from plint.analysis.program.workspace import Workspace


def measure(root: Path, file: Path, presses: int) -> None:
    workspace, path, text = Workspace([str(root)]), str(file), file.read_text(encoding="utf-8")
    lines = text.split("\n")

    def findings() -> float:
        edited, began = "\n".join(lines), time.process_time()
        workspace.set_text(path, edited)
        Linter(workspace).examine(path).provisional()
        return time.process_time() - began

    opening, times = findings(), []
    gc.collect()
    gc.freeze()
    for line, column, typed in itertools.islice(keystrokes(text), presses):
        lines[line] = lines[line][:column] + typed + lines[line][column + (not typed) :]
        times.append(findings() * 1000)
    median, slow = statistics.median(times), statistics.quantiles(times, n=20)[-1]
    print(f"| {file.name} | {len(lines):,} | {opening:.2f} s | {median:.0f} ms | {slow:.0f} ms |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("project", type=Path)
    parser.add_argument("files", nargs="*", help="relative to the project")
    parser.add_argument("--presses", type=int, default=100)
    arguments = parser.parse_args()
    print("| File | Lines | Opening | Median | 95% |\n| --- | ---: | ---: | ---: | ---: |")
    with tempfile.TemporaryDirectory() as scratch:
        library = Path(swipl("current_prolog_flag(home, H), write(H)"), "library")
        measure(Path(scratch), Path(shutil.copy(library / "clp" / "clpfd.pl", scratch)), arguments.presses)
    for name in arguments.files:
        measure(arguments.project.resolve(), arguments.project.resolve() / name, arguments.presses)


if __name__ == "__main__":
    main()

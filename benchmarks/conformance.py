"""Runs SWI-Prolog's plunit tests (Debian's swi-prolog-test) on the engine, and prints the totals as Markdown.

    python benchmarks/conformance.py [--all] [PART_OF_A_FILE_NAME...]

It then lists the tests in scope that do not pass, or with --all every test that does not.
"""

from __future__ import annotations

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

from harness import conformance
from plint.engine.worker import Worker


def share(cases: list[conformance.Case]) -> str:
    passed = sum(case.passed for case in cases)
    return f"{passed} of {len(cases)} ({passed / max(len(cases), 1):.1%})"


def main() -> None:
    parts = [argument for argument in sys.argv[1:] if argument != "--all"] or [""]
    paths = [path for path in conformance.files() if any(part in str(path) for part in parts)]
    with Worker() as worker:
        cases = [case for path in paths for case in conformance.cases(path, worker)]
    print("| Folder | In scope | All |\n| --- | --- | --- |")
    for folder in (*conformance.FOLDERS, ""):
        chosen = [case for case in cases if case.file.startswith(folder)]
        print(f"| {folder or 'together'} | {share([case for case in chosen if case.in_scope])} | {share(chosen)} |")
    print()
    for case in cases:
        if not case.passed and (case.in_scope or "--all" in sys.argv):
            print(f"- {case.file}:{case.line} {case.name}: {case.reason}")


if __name__ == "__main__":
    main()

"""What a line of students' code costs to lint, beside a line of SWI-Prolog's library. Both are CPU time with one job.

    python benchmarks/students.py FOLDER [--every N] [--runs N] [--one-core]

Students' code raises many more suspicions, so most of its time goes to witnesses. A time is the least of the runs.
With `--one-core` the linter and its worker share a core, as they do when every core has a job. Needs `swipl`.
"""

from __future__ import annotations

import argparse
import os
import subprocess
from pathlib import Path

from startup import PLINT, cost


def cpu_seconds(files: list[Path]) -> float:
    return cost([*PLINT, "--no-cache", "--jobs", "1", *map(str, files)], 1).cpu_seconds


def microseconds_a_line(name: str, files: list[Path], seconds: float) -> float:
    lines = sum(path.read_bytes().count(b"\n") for path in files)
    print(f"{name}: {len(files):,} files, {lines:,} lines, {seconds:.1f} s, {1e6 * seconds / lines:.0f} µs a line.")
    return 1e6 * seconds / lines


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--every", type=int, default=1, metavar="N", help="take only every Nth file of the folder")
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--one-core", action="store_true", help="keep the processes on one core (Linux only)")
    arguments = parser.parse_args()
    if arguments.one_core:
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    home = subprocess.check_output(["swipl", "-g", "current_prolog_flag(home, H), write(H)", "-t", "halt"], text=True)
    os.chdir(arguments.folder)
    sets = {
        "The library": sorted(Path(home, "library").glob("*.pl")),
        "Students": sorted(Path().rglob("*.pl"))[:: arguments.every],
    }
    # In turns, so that a change in the machine's pace falls on both.
    turns = [{name: cpu_seconds(files) for name, files in sets.items()} for _ in range(arguments.runs)]
    library, students = (
        microseconds_a_line(name, files, min(turn[name] for turn in turns)) for name, files in sets.items()
    )
    print(f"Ratio: {students / library:.1f}.")


if __name__ == "__main__":
    main()

"""Cold linting, as whole processes: SWI-Prolog's library beside `xref_source/1`, and ten times the input beside once.

    python benchmarks/lint.py [--runs N] [--no-growth]

The library's times are CPU time, with the worker's. A time is the least of the runs.
Memory is that of the largest process. Needs `swipl`.
"""

from __future__ import annotations

import argparse
import os
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path

from startup import PLINT, XREF, cost, small_program

COLD = [*PLINT, "--no-cache"]
# Each with the smaller of its two sizes, and the files that it makes.
GROWTH: dict[str, tuple[int, Callable[[int], list[str]]]] = {
    "Files": (200, lambda size: [small_program().partition("\n")[2]] * size),
    "Clauses in a predicate": (
        2000,
        lambda size: [
            "".join(f"step(s{n}, X, Y) :- X > {n}, !, Z is X - 1, step(s{n + 1}, Z, Y).\n" for n in range(size))
            + "step(_, X, X).\n%? step(s0, 1, Y).\n"
        ],
    ),
    "Facts": (
        20_000,
        lambda size: [
            "".join(f"edge({n}, {n + 1}).\n" for n in range(size))
            + "path(X, X).\npath(X, Z) :- edge(X, Y), path(Y, Z).\n"
        ],
    ),
    "Predicates in a cycle": (
        1000,
        lambda size: [
            "".join(f"p{n}([], 0).\np{n}([_|T], N) :- p{(n + 1) % size}(T, M), N is M + 1.\n" for n in range(size))
        ],
    ),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--no-growth", action="store_true", help="only the library")
    arguments = parser.parse_args()
    home = subprocess.check_output(["swipl", "-g", "current_prolog_flag(home, H), write(H)", "-t", "halt"], text=True)
    files = [str(path) for path in sorted(Path(home, "library").glob("*.pl"))]
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["PYTHONPYCACHEPREFIX"] = f"{scratch}/bytecode"
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        # In turns, so that a change in the machine's pace falls on both.
        commands = [*COLD, "--jobs", "1", *files], ["swipl", "-g", XREF, "-t", "halt", "--", *files]
        turns = [[cost(command, 1) for command in commands] for _ in range(arguments.runs + 1)]
        ours, theirs = (min(costs, key=lambda each: each.cpu_seconds) for costs in zip(*turns, strict=True))
        print(f"{len(files)} files on one core: plint {ours.cpu_seconds:.2f} s of CPU and {ours.megabytes:.0f} MB.")
        print(f"xref_source/1: {theirs.cpu_seconds:.2f} s and {theirs.megabytes:.0f} MB.")
        print(f"Our time over its: {ours.cpu_seconds / theirs.cpu_seconds:.2f}.\n")
        if arguments.no_growth:
            return
        print(
            "| Ten times the | From | Time | Grows | Peak memory | Grows |\n| --- | ---: | ---: | ---: | ---: | ---: |"
        )
        for name, (size, make) in GROWTH.items():
            costs = []
            for count in (size, 10 * size):
                folder = Path(tempfile.mkdtemp(dir=scratch))
                for number, text in enumerate(make(count)):
                    (folder / f"f{number}.pl").write_text(text)
                costs.append(cost([*COLD, str(folder)], arguments.runs))
            small, large = costs
            print(
                f"| {name} | {size:,} | {small.seconds:.2f} s | {large.seconds / small.seconds:.1f}× "
                f"| {small.megabytes:.0f} MB | {large.megabytes / small.megabytes:.1f}× |",
                flush=True,
            )


if __name__ == "__main__":
    main()

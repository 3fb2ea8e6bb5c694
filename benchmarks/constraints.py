"""Five constraint problems on the engine, beside SWI-Prolog's library(clpfd). Prints a Markdown table.

    python benchmarks/constraints.py [--runs N]

A time is the least CPU time of the runs, after the program and the library are loaded. `swipl` runs with -O. Both
must give the same answer. Needs `swipl`.
"""

from __future__ import annotations

import argparse
import json
import resource
import statistics
import subprocess
import sys
import time
from pathlib import Path

PROGRAMS = Path(__file__).parent / "constraint_programs"
PROBLEMS = {
    "SEND+MORE, 100 times": (PROGRAMS / "send_more.pl", "run(Answer)"),
    "30 queens, ff": (PROGRAMS / "queens.pl", "run(Answer)"),
    "A hard Sudoku": (PROGRAMS.parents[1] / "examples" / "sudoku.pl", "findall(_Rows, solution(_Rows), Answer)"),
    "50 magic squares": (PROGRAMS / "magic_square.pl", "run(Answer)"),
    "A job-shop schedule": (PROGRAMS / "schedule.pl", "run(Answer)"),
}


def time_plint(path: Path, goal: str, runs: int) -> tuple[float, str]:
    from plint.engine.machine import Machine
    from plint.engine.protocol import Budgets, Sources

    machine, times = Machine(Sources.of(path.read_text())), []
    machine.query("_ #= 1")
    for _ in range(runs):
        start = time.process_time()
        result = machine.query(f"once(({goal}))", Budgets(steps=0, seconds=0))
        times.append(time.process_time() - start)
    return min(times), result.answers[0].bindings[0][1].replace(" ", "")


def time_swipl(path: Path, goal: str, runs: int) -> tuple[float, str]:
    timed = f"T0 is cputime, once(({goal})), T is cputime - T0, print(T), nl, print(Answer), nl"
    command = ["swipl", "-O", "-q", "-g", f"forall(between(1, {runs}, _), ({timed}))", "-t", "halt", str(path)]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()
    return min(map(float, lines[::2])), lines[1].replace(" ", "")


def measure_here(system: str, problem: str, runs: int) -> None:
    seconds, answer = (time_plint if system == "plint" else time_swipl)(*PROBLEMS[problem], runs)
    usage = resource.getrusage(resource.RUSAGE_SELF if system == "plint" else resource.RUSAGE_CHILDREN)
    print(json.dumps([seconds, usage.ru_maxrss / (1 << 20 if sys.platform == "darwin" else 1 << 10), answer]))


def measure(system: str, problem: str, runs: int) -> list:
    """In a process of its own, so that the peak of memory is this problem's."""
    command = [sys.executable, __file__, "--runs", str(runs), "--one", system, problem]
    return json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=9)
    parser.add_argument("--one", nargs=2, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.one:
        measure_here(*arguments.one, arguments.runs)
        return
    print("| Problem | plint | swipl | swipl's time over ours | Peak memory, plint | swipl |")
    print("| --- | ---: | ---: | ---: | ---: | ---: |")
    ratios = []
    for problem in PROBLEMS:
        ours, our_memory, our_answer = measure("plint", problem, arguments.runs)
        theirs, their_memory, their_answer = measure("swipl", problem, arguments.runs)
        if our_answer != their_answer:
            sys.exit(f"{problem}: plint answers {our_answer}, and swipl {their_answer}")
        ratios.append(theirs / ours)
        times = f"{ours:.3f} s | {theirs:.3f} s | {ratios[-1]:.1f}"
        print(f"| {problem} | {times} | {our_memory:.0f} MB | {their_memory:.0f} MB |", flush=True)
    print(f"| Geometric mean | | | {statistics.geometric_mean(ratios):.1f} | | |")


if __name__ == "__main__":
    main()

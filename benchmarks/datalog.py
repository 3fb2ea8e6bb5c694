"""Times bottom-up evaluation beside clingo and SWI-Prolog's tabling, and a bound query beside its whole model.

Usage: python benchmarks/datalog.py [--runs N]

Each figure is the best of N whole processes, from start to exit, that read the facts from files and count the model.
The counts must agree. clingo only grounds, which settles these programs.
"""

import argparse
import contextlib
import math
import os
import random
import re
import resource
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

Facts = dict[str, set[tuple[int, ...]]]

MOST_CPU_SECONDS = 60
PLINT = [sys.executable, "-m", "plint"]
CLINGO = "import clingo, sys; c = clingo.Control(); c.load(sys.argv[1]); c.ground(); print(len(c.symbolic_atoms))"
CLOSURE = "path(X, Y) :- edge(X, Y).\npath(X, Z) :- path(X, Y), edge(Y, Z).\n"
SAME_GENERATION = """\
same(X, Y) :- parent(P, X), parent(P, Y).
same(X, Y) :- same(P, Q), parent(P, X), parent(Q, Y).
"""
POINTS_TO = """\
points(V, O) :- new(V, O).
points(V, O) :- assign(V, W), points(W, O).
points(V, O) :- load(V, W, F), points(W, B), heap(B, F, O).
heap(B, F, O) :- store(V, F, W), points(V, B), points(W, O).
"""


def rows(rng: random.Random, count: int, *sizes: int) -> set[tuple[int, ...]]:
    return {tuple(rng.randrange(size) for size in sizes) for _ in range(count)}


def forest(rng: random.Random, trees: int, edges_each: int, reach: int) -> set[tuple[int, ...]]:
    """Each node's parent is one of the `reach` nodes before it, so a smaller reach makes deeper trees."""
    roots = range(0, trees * (edges_each + 1), edges_each + 1)
    return {(r + rng.randrange(max(0, n - reach), n), r + n) for r in roots for n in range(1, edges_each + 1)}


def pointers(rng: random.Random) -> Facts:
    variables, objects, fields = 3000, 150, 20
    return {
        "new": {(rng.randrange(variables), number) for number in range(objects)},
        "assign": rows(rng, 3600, variables, variables),
        "load": rows(rng, 400, variables, variables, fields),
        "store": rows(rng, 400, variables, fields, variables),
    }


WORKLOADS: dict[str, tuple[str, Callable[[random.Random], Facts]]] = {
    "Transitive closure": (CLOSURE, lambda rng: {"edge": rows(rng, 2500, 1250, 1250)}),
    "Same generation": (SAME_GENERATION, lambda rng: {"parent": forest(rng, 1, 3000, 3000)}),
    "Points-to": (POINTS_TO, pointers),
}


@dataclass(frozen=True)
class Run:
    seconds: float
    cpu_seconds: float
    megabytes: float
    output: str

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s ({self.cpu_seconds:.2f} CPU), {self.megabytes:.0f} MB"


def watch_peaks(pid: int, peaks: dict[str, int], finished: threading.Event) -> None:
    """plint is two processes, and the system's own figure is for the larger alone."""
    while not finished.wait(0.02):
        with contextlib.suppress(OSError):
            for process in [str(pid), *Path(f"/proc/{pid}/task/{pid}/children").read_text().split()]:
                if found := re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{process}/status").read_text()):
                    peaks[process] = int(found[1])


def cap_time() -> None:
    resource.setrlimit(resource.RLIMIT_CPU, (MOST_CPU_SECONDS, MOST_CPU_SECONDS))


def run_once(command: list[str], folder: Path) -> Run:
    peaks: dict[str, int] = {}
    finished, started = threading.Event(), time.perf_counter()
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True, preexec_fn=cap_time) as process:
        threading.Thread(target=watch_peaks, args=(process.pid, peaks, finished), daemon=True).start()
        output = process.stdout.read() if process.stdout else ""
        _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - started
    finished.set()
    if status:
        sys.exit(f"{' '.join(command)} failed, or took more than {MOST_CPU_SECONDS} s")
    kilobytes = max(usage.ru_maxrss // (1024 if sys.platform == "darwin" else 1), sum(peaks.values()))
    return Run(seconds, usage.ru_utime + usage.ru_stime, kilobytes / 1024, output)


def best(commands: list[list[str]], folder: Path, runs: int) -> list[Run]:
    """The commands take turns, so that a busy spell slows them all."""
    rounds = [[run_once(command, folder) for command in commands] for _ in range(runs)]
    return [min(own, key=lambda run: run.seconds) for own in zip(*rounds, strict=True)]


def write_for_plint(folder: Path, rules: str, facts: Facts) -> None:
    (folder / "program.dl").write_text(rules)
    for name, tuples in facts.items():
        (folder / f"{name}.facts").write_text("".join("\t".join(map(str, row)) + "\n" for row in sorted(tuples)))


def compare(folder: Path, rules: str, facts: Facts, runs: int) -> tuple[int, list[Run]]:
    """The number of derived tuples, and the runs of plint, clingo and SWI-Prolog."""
    write_for_plint(folder, rules, facts)
    clauses = "".join(f"{name}{row}.\n" for name, tuples in facts.items() for row in sorted(tuples))
    heads = {name: args.count(",") + 1 for name, args in re.findall(r"^(\w+)\((.*?)\)", rules, re.MULTILINE)}
    tables = ", ".join(f"{name}/{arity}" for name, arity in heads.items())
    (folder / "program.lp").write_text(rules + clauses)
    (folder / "program.pl").write_text(f":- table {tables}.\n{rules}{clauses}")
    count = f"aggregate_all(count, (member(N/A, [{tables}]), functor(G, N, A), G), C), print(C)"
    commands = [
        [*PLINT, "model", "program.dl", "--facts", ".", "--count", "--relation", ",".join(heads)],
        [sys.executable, "-c", CLINGO, "program.lp"],
        ["swipl", "--table-space=4g", "-g", count, "-t", "halt", "program.pl"],
    ]
    ours, clingo, swipl = found = best(commands, folder, runs)
    derived = sum(int(line.split("\t")[1]) for line in ours.output.splitlines())
    theirs = int(clingo.output) - sum(map(len, facts.values())), int(swipl.output)
    if theirs != (derived, derived):
        sys.exit(f"plint derives {derived} tuples, and clingo and SWI-Prolog {theirs}")
    return derived, found


def against_peers(folder: Path, runs: int) -> bool:
    print("| Program | Tuples | plint | clingo | SWI-Prolog | clingo ÷ plint | SWI-Prolog ÷ plint |")
    print("| --- " * 7 + "|")
    ratios = []
    for title, (rules, make_facts) in WORKLOADS.items():
        derived, (ours, *peers) = compare(folder, rules, make_facts(random.Random(1)), runs)
        ratios.append([peer.seconds / ours.seconds for peer in peers])
        cells = [title, f"{derived:,}", ours, *peers, *(f"{ratio:.1f}" for ratio in ratios[-1])]
        print("|", " | ".join(map(str, cells)), "|", flush=True)
    means = [math.prod(column) ** (1 / len(column)) for column in zip(*ratios, strict=True)]
    print(f"| Geometric mean | | | | | {means[0]:.1f} | {means[1]:.1f} |")
    return min(means) > 1


def bound_query(folder: Path, runs: int, reach: int) -> float:
    """Asks for all below one root. The model is timed as users get it, in a file, and also only counted."""
    write_for_plint(folder, CLOSURE, {"edge": forest(random.Random(1), 100, 1000, reach)})
    model = [*PLINT, "model", "program.dl", "--facts", ".", "--relation", "path"]
    query = [*PLINT, "query", "program.dl", "path(0, X)", "--facts", ".", "--limit", "0"]
    asked, written, counted = best([query, [*model, "--output", "out"], [*model, "--count"]], folder, runs)
    with (folder / "out" / "path.csv").open() as lines:
        expected = {line.split()[1] for line in lines if line.startswith("0\t")}
    if set(re.findall(r"\d+", asked.output)) != expected:
        sys.exit("the query and the model disagree")
    ratios = [f"{run.seconds / asked.seconds:.1f}" for run in (written, counted)]
    cells = [f"{int(counted.output.split()[1]):,}", asked, written, counted, *ratios]
    print("|", " | ".join(map(str, cells)), "|", flush=True)
    return written.seconds / asked.seconds


def against_the_model(folder: Path, runs: int) -> bool:
    """Starting and reading the edges are nearly all of the query's time, so the ratio goes by the size of the model."""
    print("\nA query with 1,000 answers on 100,000 edges, in deep trees and then in shallow ones:\n")
    print("| Tuples in the model | query | model --output | model --count | --output ÷ query | --count ÷ query |")
    print("| --- " * 6 + "|")
    deep, _ = (bound_query(folder, runs, reach) for reach in (20, 1000))
    return deep >= 10


def warm_up(folder: Path) -> None:
    """An installed plint has its bytecode, and a checkout may not."""
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    os.environ["PYTHONPYCACHEPREFIX"] = str(folder / "bytecode")
    compare(folder, CLOSURE, {"edge": {(1, 2)}}, 1)
    run_once([*PLINT, "query", "program.dl", "path(1, X)", "--facts", "."], folder)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=2)
    runs = parser.parse_args().runs
    if not shutil.which("swipl"):
        sys.exit("this needs swipl on the PATH")
    with tempfile.TemporaryDirectory() as folder:
        warm_up(Path(folder))
        met = [against_peers(Path(folder), runs), against_the_model(Path(folder), runs)]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())

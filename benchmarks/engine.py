"""Times the engine beside SWI-Prolog, and against itself at ten times the size.

    python benchmarks/engine.py [--set classics|own|builtins|scaling]... [PROGRAM...]

`classics` is SWI-Prolog's benchmark suite, read from ../shared/classics or --classics. `own` is the programs in
benchmarks/classics, whose answers must agree, and `builtins` the rows of benchmarks/builtins.pl. Each system runs each
program in a process of its own. A time is the CPU time of one run without loading, from the best of three batches.
Memory is the peak of the whole process: for plint, of the worker.
"""

from __future__ import annotations

import argparse
import re
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

from plint.engine.protocol import Budgets, Outcome, Sources
from plint.engine.worker import Worker

HERE = Path(__file__).resolve().parent
UNLIMITED = Budgets(1, 0, 0, 0, 0)
FACTS: dict[str, Callable[[], str]] = {
    "closure": lambda: "".join(f"edge({n}, {(n + 1) % 100}).\nedge({n}, {(n * 7 + 3) % 100}).\n" for n in range(100)),
    "lookups": lambda: "".join(f"link({n}, {(n * 7919 + 13) % 100_000}).\n" for n in range(100_000)),
}
# Doubles the number of calls until they take long enough to time, and takes the best of three such batches.
TIMER = """
timed(Answer, Seconds) :- answer(Answer), !, timing_rounds(1, Rounds),
    findall(Each, ( between(1, 3, _), timing_batch(Rounds, Total), Each is Total / Rounds ), Times),
    min_list(Times, Seconds).
timing_rounds(Rounds, Enough) :- timing_batch(Rounds, Total),
    ( Total > 0.12 -> Enough = Rounds ; More is 2 * Rounds, timing_rounds(More, Enough) ).
timing_batch(Rounds, Total) :- statistics(cputime, Start),
    ( between(1, Rounds, _), once(answer(_)), fail ; statistics(cputime, End), Total is End - Start ).
"""
# For a size: a program, and a query that uses all of it.
GROWING: dict[str, tuple[int, Callable[[int], tuple[str, str]]]] = {
    "facts": (
        10_000,
        lambda size: (
            "".join(f"f({n}, k{n}).\n" for n in range(size)),
            "forall(f(N, K), ( f(N, _), f(_, K) ))",
        ),
    ),
    "clauses in a predicate": (
        2000,
        lambda size: (
            "r(0, []).\n" + "".join(f"r({n + 1}, [X|Xs]) :- X is {n} * 2, r({n}, Xs).\n" for n in range(size)),
            f"r({size}, _Xs)",
        ),
    ),
    "tabled predicates in a cycle": (
        500,
        lambda size: (
            "".join(f":- table p{n}/1.\np{n}(X) :- p{(n + 1) % size}(X).\n" for n in range(size))
            + f"p{size - 1}(a).\n",
            "p0(a)",
        ),
    ),
    "asserted and retracted facts": (
        10_000,
        lambda size: (
            ":- dynamic f/2.\n",
            f"forall(between(1, {size}, N), assertz(f(N, N))), forall(between(1, {size}, N), retract(f(_, N)))",
        ),
    ),
}


class Timing(NamedTuple):
    answer: str
    seconds: float
    megabytes: float


def peak_megabytes(*_: object) -> float:
    status = Path("/proc/self/status")
    if status.exists():  # getrusage would count the parent's memory from before the exec.
        return int(status.read_text().partition("VmHWM:")[2].split()[0]) / 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1 << 20)


def load_and_run(job: tuple[str, str], budgets: Budgets) -> tuple[float, float]:
    """In the worker: the CPU seconds and the megabytes that loading the program and answering the query add."""
    from plint.engine.machine import Machine

    Machine(Sources.of(":- dynamic warm/0.\n")).query("forall(between(1, 500, N), member(N, [N]))")
    start, memory = time.process_time(), peak_megabytes()
    result = Machine(Sources.of(job[0]), budgets).query(job[1], budgets)
    if not result.answers:
        raise RuntimeError(result.detail or "the query failed")
    return time.process_time() - start, peak_megabytes() - memory


def on_plint(program: str) -> Timing:
    with Worker() as worker:
        result = worker.query(Sources.of(program + TIMER), "once(timed(Answer, Seconds))", UNLIMITED)
        if result.outcome is not Outcome.COMPLETE:
            sys.exit(f"plint did not answer: {result.detail}")
        values = dict(result.answers[0].bindings)
        peak = worker.call("engine:peak_megabytes", None)
    return Timing(values["Answer"].replace(" ", ""), float(values["Seconds"]), peak)


def on_swipl(program: str, path: Path) -> Timing:
    path.write_text(program + TIMER)
    goal = """timed(A, S), format("~w ~w~n", [A, S]), read_file_to_string('/proc/self/status', T, []), write(T)"""
    command = ["swipl", "-f", "none", "-g", goal, "-t", "halt", str(path)]
    output = subprocess.run(command, capture_output=True, text=True, timeout=600, check=True).stdout
    *answer, seconds = output.partition("Name:")[0].split()
    return Timing("".join(answer), float(seconds), int(output.partition("VmHWM:")[2].split()[0]) / 1024)


def programs(chosen: str, classics: Path) -> Iterator[tuple[str, str]]:
    """Names, and programs that define answer/1."""
    if chosen == "classics":
        if not classics.is_dir():
            sys.exit(f"{classics} is missing: it holds the programs of https://github.com/SWI-Prolog/bench")
        for path in sorted(classics.glob("*.pl")):
            yield path.stem, path.read_text() + "\nanswer(yes) :- top.\n"
    elif chosen == "own":
        for path in sorted((HERE / "classics").glob("*.pl")):
            yield path.stem, path.read_text() + FACTS.get(path.stem, str)()
    else:
        text = (HERE / "builtins.pl").read_text()
        for name in re.findall(r"^work\((\w+)\)", text, re.MULTILINE):
            yield name, f"{text}answer(yes) :- work({name}).\n"


def compare(named: list[tuple[str, str]], path: Path) -> None:
    print("| Program | plint, ms | swipl, ms | Time | plint, MB | swipl, MB | Memory |\n" + "| --- " * 7 + "|")
    times, memories = {}, {}
    for name, program in named:
        ours, swipl = on_plint(program), on_swipl(program, path)
        if ours.answer != swipl.answer:
            sys.exit(f"{name}: the answers differ: {ours}, {swipl}")
        times[name], memories[name] = ours.seconds / swipl.seconds, ours.megabytes / swipl.megabytes
        print(
            f"| {name} | {1000 * ours.seconds:.3g} | {1000 * swipl.seconds:.3g} | {times[name]:.2f}×"
            f" | {ours.megabytes:.0f} | {swipl.megabytes:.0f} | {memories[name]:.1f}× |",
            flush=True,
        )
    for what, ratios in (("Time", times), ("Memory", memories)):
        worst = max(ratios, key=ratios.__getitem__)
        print(f"\n{what}: geometric mean {geometric_mean(ratios.values()):.2f}×, worst {ratios[worst]:.2f}× ({worst})")


def scale() -> None:
    print("\n| Ten times the | From | Seconds | Time | Memory |\n" + "| --- " * 5 + "|")
    for name, (size, job) in GROWING.items():
        costs = []
        for count in (size, 10 * size):
            with Worker() as worker:
                costs.append(worker.call("engine:load_and_run", job(count), UNLIMITED))
        (small_time, small_memory), (large_time, large_memory) = costs
        print(
            f"| {name} | {size:,} | {small_time:.2f} to {large_time:.2f} | {large_time / small_time:.1f}×"
            f" | {large_memory / small_memory:.1f}× |",
            flush=True,
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("programs", nargs="*")
    parser.add_argument("--set", action="append", choices=["classics", "own", "builtins", "scaling"])
    parser.add_argument("--classics", type=Path, default=HERE.parents[1] / "shared" / "classics")
    arguments = parser.parse_args()
    for chosen in arguments.set or ["classics"]:
        if chosen == "scaling":
            scale()
            continue
        named = [each for each in programs(chosen, arguments.classics) if each[0] in (arguments.programs or each[:1])]
        with tempfile.TemporaryDirectory() as folder:
            compare(named, Path(folder) / "program.pl")


if __name__ == "__main__":
    main()

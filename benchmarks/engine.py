"""Times the engine beside SWI-Prolog and tau-prolog on classic programs, and against itself at ten times the size.

    python benchmarks/engine.py [--no-tau] [--no-scaling] [PROGRAM...]

tau-prolog is found through NODE_PATH: `npm install --prefix DIR tau-prolog`, then NODE_PATH=DIR/node_modules.
Times are CPU time for one call of answer/1, without loading. Each system runs each program in a process of its own, and
their answers must agree.
"""

from __future__ import annotations

import argparse
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

from plint.engine.protocol import Budgets, Outcome, Sources
from plint.engine.worker import Worker

CLASSICS = Path(__file__).parent / "classics"
UNLIMITED = Budgets(1, 0, 0, 0, 0)
TAU_SECONDS = 12
FACTS: dict[str, Callable[[], str]] = {
    "closure": lambda: "".join(f"edge({n}, {(n + 1) % 100}).\nedge({n}, {(n * 7 + 3) % 100}).\n" for n in range(100)),
    "lookups": lambda: "".join(f"link({n}, {(n * 7919 + 13) % 100_000}).\n" for n in range(100_000)),
}
# Doubles the number of calls until they take long enough to time, and takes the best of three such batches.
TIMER = """
timed(Answer, Seconds) :- answer(Answer), !, enough(1, Rounds),
    findall(Each, ( between(1, 3, _), batch(Rounds, Total), Each is Total / Rounds ), Times), min_list(Times, Seconds).
enough(Rounds, Enough) :- batch(Rounds, Total),
    ( Total > 0.12 -> Enough = Rounds ; More is 2 * Rounds, enough(More, Enough) ).
batch(Rounds, Total) :- statistics(cputime, Start),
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


def on_peer(command: list[str], seconds: float) -> Timing | None:
    try:
        run = subprocess.run(command, capture_output=True, text=True, timeout=seconds, check=True)
    except subprocess.TimeoutExpired:
        return None
    *answer, each, megabytes = run.stdout.split()
    return Timing("".join(answer), float(each), float(megabytes))


def on_swipl(program: str, path: Path) -> Timing:
    path.write_text(program + TIMER)
    goal = """timed(A, S), statistics(heapused, H), statistics(stack, K), M is (H + K) / 1048576,
              format("~w ~w ~w~n", [A, S, M])"""
    return on_peer(["swipl", "-f", "none", "-g", goal, "-t", "halt", str(path)], 120) or sys.exit("swipl is stuck")


def on_tau(program: str, path: Path) -> Timing | None:
    path.write_text(program)
    return on_peer(["node", str(CLASSICS / "tau.js"), str(path), "0.7"], TAU_SECONDS)


def has_tau() -> bool:
    found = ["node", "-e", "require.resolve('tau-prolog')"]
    return shutil.which("node") is not None and subprocess.run(found, capture_output=True).returncode == 0


def compare(names: list[str], with_tau: bool, path: Path) -> None:
    print("| Program | plint, ms | swipl, ms | plint / swipl | tau / plint | plint, MB | tau, MB |")
    print("| --- " * 7 + "|")
    ratios = []
    for name in names:
        program = (CLASSICS / f"{name}.pl").read_text() + FACTS.get(name, str)()
        ours, swipl = on_plint(program), on_swipl(program, path)
        tabled = ":- table" in program
        tau = on_tau(program, path) if with_tau and not tabled else None
        if {peer.answer for peer in (swipl, tau) if peer} != {ours.answer}:
            sys.exit(f"{name}: the answers differ: {ours}, {swipl}, {tau}")
        lacking = "not run" if not with_tau else "has no tabling" if tabled else f"no answer in {TAU_SECONDS} s"
        beside_tau = f"{tau.seconds / ours.seconds:.0f}" if tau else lacking
        ratios.append(ours.seconds / swipl.seconds)
        print(
            f"| {name} | {1000 * ours.seconds:.3g} | {1000 * swipl.seconds:.3g} | {ratios[-1]:.1f} | {beside_tau}"
            f" | {ours.megabytes:.0f} | {f'{tau.megabytes:.0f}' if tau else ''} |",
            flush=True,
        )
    print(f"\nGeometric mean of plint / swipl: {geometric_mean(ratios):.1f}")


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
    parser.add_argument("programs", nargs="*", default=sorted(path.stem for path in CLASSICS.glob("*.pl")))
    parser.add_argument("--no-tau", action="store_true")
    parser.add_argument("--no-scaling", action="store_true")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        compare(arguments.programs, not arguments.no_tau and has_tau(), Path(folder) / "program.pl")
    if not arguments.no_scaling:
        scale()


if __name__ == "__main__":
    main()

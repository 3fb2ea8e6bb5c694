"""The runs that should feel instant, as whole processes beside SWI-Prolog. Prints a Markdown table.

    python benchmarks/startup.py [--runs N]

One is a 50-line file with no cache. The other is the top-level files of SWI-Prolog's library with a warm cache. A time
is the least of the runs. Python's bytecode is compiled first, as an installation's is. Needs `swipl`.
"""

from __future__ import annotations

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

PLINT = [sys.executable, "-P", "-m", "plint", "--quiet"]
XREF = (
    "current_prolog_flag(argv, Files), forall(member(File, Files), catch(xref_source(File, [silent(true)]), _, true))"
)
STEPS = 9


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float
    megabytes: float


def small_program() -> str:
    steps = [
        f"step{n}([], S, S).\nstep{n}([X|Xs], S0, S) :-\n    S1 is S0 + {n}*X,\n    step{n}(Xs, S1, S).\n"
        for n in range(STEPS)
    ]
    calls = ", ".join(f"step{n}(List, S{n}, S{n + 1})" for n in range(STEPS))
    return "\n".join([":- module(small, [total/3]).\n", *steps, f"total(List, S0, S{STEPS}) :-\n    {calls}.\n"])


def cost(command: list[str], runs: int) -> Cost:
    costs = []
    for _ in range(runs):
        start = time.perf_counter()
        process = subprocess.Popen(
            command, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
        )
        _, status, usage = os.wait4(process.pid, 0)
        if os.waitstatus_to_exitcode(status) not in (0, 1):
            sys.exit(f"{command[0]} failed")
        megabytes = usage.ru_maxrss / (1 << 20 if sys.platform == "darwin" else 1 << 10)
        costs.append(Cost(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, megabytes))
    return Cost(*map(min, zip(*costs, strict=True)))


def print_row(work: str, ours: Cost, peer: str, theirs: Cost) -> None:
    times = f"{ours.seconds:.3f} s | {peer} | {theirs.seconds:.3f} s"
    ratios = f"{theirs.seconds / ours.seconds:.1f} | {theirs.cpu_seconds / ours.cpu_seconds:.1f}"
    print(f"| {work} | {times} | {ratios} | {ours.megabytes:.0f} MB | {theirs.megabytes:.0f} MB |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=15)
    runs = parser.parse_args().runs
    home = subprocess.check_output(["swipl", "-g", "current_prolog_flag(home, H), write(H)", "-t", "halt"], text=True)
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        os.environ |= {"XDG_CACHE_HOME": f"{scratch}/cache", "PYTHONPYCACHEPREFIX": f"{scratch}/bytecode"}
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        Path("small").mkdir()
        Path("small/small.pl").write_text(small_program())
        shutil.copytree(Path(home, "library"), "library")
        files = [str(path) for path in sorted(Path("library").glob("*.pl"))]
        print("| Work | plint | Peer | Its time | Over ours | The same in CPU time | Peak memory, plint | Peer |")
        print("| --- | ---: | --- | ---: | ---: | ---: | ---: | ---: |")
        ours = cost([*PLINT, "--no-cache", "small/small.pl"], runs + 1)
        theirs = cost(["swipl", "-g", "check", "-t", "halt", "small/small.pl"], runs)
        print_row("One 50-line file, no cache", ours, "`swipl -g check -t halt`", theirs)
        cold, warm = cost([*PLINT, *files], 1), cost([*PLINT, *files], runs)
        xref = cost(["swipl", "-g", XREF, "-t", "halt", "--", *files], 1)
        print_row(f"{len(files)} library files, warm cache", warm, "`xref_source/1`", xref)
        print_row("The same", warm, "our first run", cold)
        os.chdir(home)


if __name__ == "__main__":
    main()

"""Compares `plint test --engine swipl` with SWI-Prolog's own `run_tests` on its Tests/library.

It needs Debian's swi-prolog-test.

    python benchmarks/swipl_tests.py
"""

from __future__ import annotations

import json
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

from harness import conformance
from harness.tools import require

# Runs the tests with no help from plint, and then prints what plunit has recorded.
ORACLE = """
ignore(run_tests),
forall(( member(Verdict-Record, [passed-passed(U, N, L, _, _), skipped-blocked(U, N, L, _),
                                 skipped-fixme(U, N, L, _, _), failed-failed(U, N, L, _)]),
         plunit:Record, ( N = @(Name, _) -> true ; Name = N ) ),
       format('~Nverdict ~w ~w ~w:~w~n', [L, Verdict, U, Name]))
"""


def expected(path: Path) -> dict[tuple[str, int], str]:
    command = [require("swipl"), "-f", "none", "-g", ORACLE, "-t", "halt(0)", path.name]
    run = subprocess.run(
        command, capture_output=True, text=True, timeout=300, stdin=subprocess.DEVNULL, cwd=path.parent
    )
    rows = [line.split(maxsplit=3)[1:] for line in run.stdout.splitlines() if line.startswith("verdict ")]
    return {(name, int(line)): verdict for line, verdict, name in rows}


def found(path: Path) -> dict[tuple[str, int], str]:
    command = [sys.executable, "-m", "plint", "test", "--engine", "swipl", "--format", "json", *sys.argv[1:], path.name]
    run = subprocess.run(command, capture_output=True, text=True, timeout=900, cwd=path.parent)
    return {(case["name"], case["line"]): case["verdict"] for case in json.loads(run.stdout)}


def main() -> None:
    counts: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as scratch:
        # The tests write files.
        folder = Path(shutil.copytree(conformance.folder() / "library", Path(scratch, "library")))
        for path in sorted(folder.glob("test_*.pl")):
            theirs, ours = expected(path), found(path)
            for test in sorted(theirs.keys() | ours.keys()):
                # plunit keeps no record of a test whose condition does not hold.
                wanted, given = theirs.get(test, "skipped"), ours.get(test, "missing")
                counts[wanted if wanted == given else "different"] += 1
                if wanted != given:
                    print(f"{path.name}:{test[1]}: run_tests says {wanted}, plint says {given}")
    print(f"{counts.total() - counts['different']} of {counts.total()} verdicts agree: {dict(counts)}")


if __name__ == "__main__":
    main()

"""How well `plint test --diagnose` locates and repairs the mutants of the mutation benchmark.

Usage: python benchmarks/diagnosis.py HALF.json [--every N] [--hide] [--misses]

`make_mutants.py` writes HALF.json. The tests are pinned at the end of each mutant, and with `--hide` only every second
one is. SWI-Prolog judges each repair, on the visible tests and on the hidden ones.
"""

from __future__ import annotations

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
from collections import defaultdict
from difflib import unified_diff
from pathlib import Path

from mutation.mutants import WEIGHTS, indicator_of, read

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from harness.replay import ask_swipl


def with_pins(text: str, tests: list[dict]) -> str:
    return text + "".join(f"\n%? {test['query']}.\n%= {' ; '.join(test['answers']) or 'false'}.\n" for test in tests)


def diagnosed(text: str) -> tuple[dict | None, float]:
    """The first failure with a repair, or else the first failure, and the processor time of the whole command."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "program.pl").write_text(text, encoding="utf-8")
        before = os.times()
        command = [sys.executable, "-m", "plint", "test", "--diagnose", "--format", "json", "-q", "program.pl"]
        cases = json.loads(subprocess.run(command, cwd=folder, stdout=subprocess.PIPE, check=False).stdout)
        after = os.times()
    # A run that ends in an internal error reports no test, and must not drop out of the figures.
    cases = cases or [{"verdict": "failed", "suspects": [], "repair": None}]
    failures = sorted((case for case in cases if case["verdict"] == "failed"), key=lambda case: not case["repair"])
    seconds = after.children_user + after.children_system - before.children_user - before.children_system
    return (failures[0] if failures else None), seconds


def offset_of(text: str, position: dict) -> int:
    return read(text).lines.offset(position["line"] - 1, position["column"] - 1)


def repaired(text: str, repair: dict) -> str:
    spans = [(offset_of(text, edit["start"]), offset_of(text, edit["end"]), edit["text"]) for edit in repair["edits"]]
    for start, end, new in sorted(spans, reverse=True):
        text = text[:start] + new + text[end:]
    return text


def location_scores(mutant: dict, suspects: list[dict]) -> dict[str, float]:
    """Where a clause is missing, any clause of its predicate stands for it."""
    parsed, predicate = read(mutant["text"]), tuple(mutant["predicate"])
    clauses = [clause for clause in parsed.clauses if indicator_of(clause)]
    if len(clauses) < 10 or len(set(map(indicator_of, clauses))) < 3:
        return {}
    own = [clause for clause in clauses if indicator_of(clause) == predicate]
    changed = [parsed.clause_at(offset + 1) for offset in mutant["clauses"]] or own
    named = [parsed.clause_at(offset_of(mutant["text"], each["start"]) + 1) for each in suspects]
    missed_by_chance = 1.0
    for drawn in range(3):
        missed_by_chance *= max(len(clauses) - len(changed) - drawn, 0) / (len(clauses) - drawn)
    return {
        "first suspect in the predicate": bool(named) and named[0] in own,
        "clause among the first three": any(clause in changed for clause in named[:3]),
        "the same by chance: predicate": len(own) / len(clauses),
        "the same by chance: clause": 1 - missed_by_chance,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("half", type=Path)
    parser.add_argument("--every", type=int, default=1, metavar="N", help="only every Nth mutant")
    parser.add_argument("--first", type=int, default=0, metavar="K", help="start from the Kth mutant")
    parser.add_argument("--kind", action="append", choices=WEIGHTS, help="only this kind of mistake")
    parser.add_argument("--hide", action="store_true", help="hide half of the tests")
    parser.add_argument("--misses", action="store_true", help="show the mutants with no repair, or a wrong one")
    arguments = parser.parse_args()
    programs = json.loads(arguments.half.read_text(encoding="utf-8"))
    chosen = [
        (each, mutant)
        for each in programs
        for mutant in each["mutants"]
        if mutant["kind"] in (arguments.kind or WEIGHTS)
    ]
    scores: dict[str, list[float]] = defaultdict(list)
    seconds = []
    for program, mutant in chosen[arguments.first :: arguments.every]:
        tests = program["tests"][:: 2 if arguments.hide else 1]
        failure, taken = diagnosed(with_pins(mutant["text"], tests))
        if failure is None:
            continue
        row = location_scores(mutant, failure["suspects"])
        row["repaired"] = row[f"repaired: {mutant['kind']}"] = failure["repair"] is not None
        if failure["repair"]:
            seconds.append(taken)
            queries = [test["query"] for test in program["tests"]]
            meant, got = ask_swipl(
                [(text, queries) for text in (program["text"], repaired(mutant["text"], failure["repair"]))]
            )
            agrees = [one == other for one, other in zip(meant.runs, got.runs, strict=True)]
            row["repair passes its tests in swipl"] = all(agrees[:: 2 if arguments.hide else 1])
            if arguments.hide:
                row["repair passes the hidden tests too"] = all(agrees)
        for name, value in row.items():
            scores[name].append(value)
        if arguments.misses and (missed := [name for name, value in row.items() if value is False]):
            print(f"\n{program['name']}: {mutant['kind']}, {taken:.1f} s, not: {'; '.join(missed)}")
            print("\n".join(list(unified_diff(program["text"].splitlines(), mutant["text"].splitlines(), n=1))[3:]))
            print("=>", failure["repair"] and failure["repair"]["title"], flush=True)
    print()
    for name, values in sorted(scores.items()):
        print(f"{name}: {statistics.mean(values):.0%} of {len(values)}")
    print(f"median processor time of a command that finds a repair: {statistics.median(seconds):.2f} s")


if __name__ == "__main__":
    main()

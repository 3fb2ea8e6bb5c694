"""The mutation benchmark: how many injected mistakes does plint report, beside SWI-Prolog's own warnings?

Usage: python benchmarks/hazards.py HALF.json [--harm loops] [--kind KIND] [--every N] [--misses]

`make_mutants.py` writes HALF.json. plint sees no test. A mutant is found if a rule warns more often than it does about
the program as its author wrote it.
"""

from __future__ import annotations

import argparse
import json
import subprocess
import sys
import tempfile
from collections import Counter, defaultdict
from difflib import unified_diff
from pathlib import Path

from mutation.mutants import WEIGHTS

HARMS = ("loops", "raises", "wrong answer")
COLUMNS = {"Loop or raise": HARMS[:2], "Wrong answer": HARMS[2:]}


def warnings_of(texts: list[str], jobs: int) -> dict[str, Counter[str]]:
    """For each text, how often each rule gives an error or a warning. Each is a project of its own."""
    found: dict[str, Counter[str]] = defaultdict(Counter)
    with tempfile.TemporaryDirectory() as folder:
        for number, text in enumerate(texts):
            Path(folder, str(number)).mkdir()
            Path(folder, str(number), "plint.toml").touch()
            Path(folder, str(number), "program.pl").write_text(text, encoding="utf-8")
        command = [sys.executable, "-m", "plint", "check", "--no-cache", "-q", "--format", "json", f"--jobs={jobs}"]
        for finding in json.loads(subprocess.run(command, cwd=folder, stdout=subprocess.PIPE, check=False).stdout):
            found[texts[int(Path(finding["path"]).parts[0])]][finding["rule"]] += 1
    return found


def share(hits: list[bool]) -> str:
    return f"{sum(hits) / len(hits):.0%}" if hits else "–"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("half", type=Path)
    parser.add_argument("--harm", action="append", choices=HARMS, help="only the mutants that do this")
    parser.add_argument("--kind", action="append", choices=WEIGHTS, help="only this kind of mistake")
    parser.add_argument("--every", type=int, default=1, metavar="N", help="only every Nth mutant")
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--misses", action="store_true", help="show the mutants that are not reported")
    arguments = parser.parse_args()
    chosen = [
        (program, mutant)
        for program in json.loads(arguments.half.read_text(encoding="utf-8"))
        for mutant in program["mutants"]
        if mutant["harm"] in (arguments.harm or HARMS) and mutant["kind"] in (arguments.kind or WEIGHTS)
    ][:: arguments.every]
    originals = {program["text"] for program, _ in chosen}
    warnings = warnings_of([*originals, *(mutant["text"] for _, mutant in chosen)], arguments.jobs)
    for program, mutant in chosen:
        mutant["found"] = bool(warnings[mutant["text"]] - warnings[program["text"]])
        if arguments.misses and not mutant["found"]:
            print(f"\n{program['name']}: {mutant['kind']}; {mutant['failing'][0]} {mutant['harm']}")
            print("\n".join(list(unified_diff(program["text"].splitlines(), mutant["text"].splitlines(), n=2))[3:]))

    print(f"\n| Mistake | {' | '.join(f'{column} | plint | swipl' for column in COLUMNS)} |")
    print("| --- " + "| ---: " * 3 * len(COLUMNS) + "|")
    for kind in (*WEIGHTS, "all"):
        cells = [kind.capitalize()]
        for harms in COLUMNS.values():
            group = [mutant for _, mutant in chosen if mutant["harm"] in harms and kind in (mutant["kind"], "all")]
            cells += [str(len(group)), *(share([each[tool] for each in group]) for tool in ("found", "swipl_warns"))]
        print(f"| {' | '.join(cells)} |")
    for harm in HARMS[:2]:
        print(f"{harm}: {share([mutant['found'] for _, mutant in chosen if mutant['harm'] == harm])}")
    print(f"plint warns about {sum(bool(warnings[text]) for text in originals)} of the {len(originals)} originals.")


if __name__ == "__main__":
    main()

"""How many of the recursive, documented predicates of a folder are proven to end in every documented mode?

Usage: python benchmarks/termination.py FOLDER [--every N] [--light] [--reasons]

A predicate counts as recursive if it can call itself. `--light` gives the prover the editor's budget, and not that of
`plint prove`.
"""

from __future__ import annotations

import argparse
import os
import re
import time
from collections import Counter
from pathlib import Path

from plint.analysis.program.workspace import Workspace
from plint.analysis.termination.prover import FULL, LIGHT, Verdict, prove
from plint.analysis.termination.questions import documented_questions
from plint.grammar.dialects import PROLOG
from plint.project.files import Unreadable


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=os.path.abspath)
    parser.add_argument("--every", type=int, default=1, metavar="N", help="only every Nth predicate")
    parser.add_argument("--light", action="store_true")
    parser.add_argument("--reasons", action="store_true", help="list what is not proven, and why")
    arguments = parser.parse_args()
    workspace, started, seen = Workspace([arguments.folder]), time.process_time(), 0
    counts: Counter[str] = Counter()
    obstacles: Counter[str] = Counter()
    for path in sorted(map(str, Path(arguments.folder).rglob("*.pl"))):
        try:
            program = workspace.program(path) if workspace.dialect(path) in PROLOG else None
        except Unreadable:
            continue
        for predicate in program.predicates if program else ():
            if not (program and program.component(predicate).recursive and predicate.first_head.path == path):
                continue
            modes = [question.mode for question in documented_questions(program, predicate)]
            seen += bool(modes)
            if not modes or seen % arguments.every:
                continue
            judgements = (prove(program, mode, LIGHT if arguments.light else FULL) for mode in modes)
            unproven = next((each for each in judgements if each.verdict is not Verdict.TERMINATES), None)
            counts[unproven.verdict.value if unproven else "terminates"] += 1
            if unproven and unproven.verdict is Verdict.UNKNOWN:
                obstacles[re.sub(r"\S+//?\d+", "P", unproven.reason)] += 1
            if unproven and arguments.reasons:
                query = unproven.witness.query if unproven.witness else ""
                print(os.path.relpath(path, arguments.folder), *modes, unproven.reason, query, sep=" | ", flush=True)
    total = counts.total()
    print(f"{total} predicates, in {time.process_time() - started:.0f} s of CPU")
    for verdict, count in counts.most_common():
        print(f"{count:6} {count / total:4.0%} {verdict}")
    for reason, count in obstacles.most_common():
        print(f"{count:11}   unknown: {reason}")


if __name__ == "__main__":
    main()

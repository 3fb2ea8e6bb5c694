"""Makes the two halves of the mutation benchmark from other people's programs.

Usage: python benchmarks/make_mutants.py REPOSITORIES OUTPUT

REPOSITORIES has one folder for each author. An author's programs all go into the same half. OUTPUT gets `tuning.json`
and `untuned.json`: the programs, their tests, and the mutants that fail a test in SWI-Prolog.
"""

from __future__ import annotations

import argparse
import json
import sys
from itertools import islice
from pathlib import Path
from random import Random

from mutation.mutants import drawn_mutants
from mutation.subjects import Subject, subjects_in

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from harness.replay import Verdict, ask_swipl

PROGRAMS_PER_AUTHOR = 7
MUTANTS_PER_PROGRAM = 14
# A test that takes more counts as looping. The original program needs at most a tenth of it.
INFERENCES = 100_000


def harm(original: Verdict, mutated: Verdict) -> str | None:
    outcomes = [run.outcome for run in mutated.runs if run.outcome != "ends"]
    return outcomes[0] if outcomes else "wrong answer" if mutated.runs != original.runs else None


def with_mutants(subject: Subject) -> dict:
    mutants = list(islice(drawn_mutants(subject.text, subject.predicates), MUTANTS_PER_PROGRAM))
    queries = [test.query for test in subject.tests]
    texts = [subject.text, *(each.text for each in mutants)]
    original, *verdicts = ask_swipl([(text, queries) for text in texts], inferences=INFERENCES)
    rows = [
        mutant._asdict()
        | {
            "harm": damage,
            "failing": [
                query for query, old, new in zip(queries, original.runs, verdict.runs, strict=True) if old != new
            ],
            "swipl_warns": verdict.warnings > original.warnings,
        }
        for mutant, verdict in zip(mutants, verdicts, strict=True)
        if (damage := harm(original, verdict))
    ]
    tests = [test._asdict() for test in subject.tests]
    return {"name": subject.name, "text": subject.text, "tests": tests, "mutants": rows}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("repositories", type=Path)
    parser.add_argument("output", type=Path)
    arguments = parser.parse_args()
    halves: dict[str, list[dict]] = {"tuning": [], "untuned": []}
    for folder in sorted(each for each in arguments.repositories.iterdir() if each.is_dir()):
        subjects = list(subjects_in(folder))
        # Most files are one small exercise, so those with several predicates go first.
        Random(folder.name).shuffle(subjects)
        subjects.sort(key=lambda subject: len(subject.predicates) < 3)
        half = min(halves.values(), key=len)
        for subject in subjects[:PROGRAMS_PER_AUTHOR]:
            try:
                half.append(with_mutants(subject))
            except FileNotFoundError:
                print(f"{subject.name}: swipl did not survive one of its mutants", file=sys.stderr)
        print(f"{folder.name}: {len(subjects)} programs", file=sys.stderr)
    arguments.output.mkdir(parents=True, exist_ok=True)
    for name, programs in halves.items():
        (arguments.output / f"{name}.json").write_text(json.dumps(programs, indent=1), encoding="utf-8")
        print(f"{name}: {len(programs)} programs, {sum(len(each['mutants']) for each in programs)} mutants")


if __name__ == "__main__":
    main()

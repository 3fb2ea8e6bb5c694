"""The mutation benchmark: how many injected mistakes does plint report, beside SWI-Prolog's own warnings?

Usage: python benchmarks/hazards.py [--misses] [PROGRAMS.toml]
"""

from __future__ import annotations

import argparse
import sys
import tempfile
import tomllib
from collections import Counter
from pathlib import Path
from typing import NamedTuple

from mutation.mutants import KINDS, Mutant, mutants

from plint.analysis.lint import Linter
from plint.analysis.program.workspace import Workspace
from plint.engine.worker import Worker
from plint.project.findings import Severity

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from harness.replay import Verdict, ask_swipl

HARMS = ("loops or raises", "changes the answers")


class Subject(NamedTuple):
    name: str
    text: str
    queries: list[str]


class Judge:
    """Lints texts, and tells which rules warn about which predicates."""

    def __init__(self, folder: str, worker: Worker) -> None:
        self.path = str(Path(folder, "program.pl"))
        self.workspace = Workspace([folder])
        self.worker = worker

    def warnings(self, text: str) -> set[tuple[str, object]]:
        self.workspace.set_text(self.path, text)
        report = Linter(self.workspace).lint(self.path, self.worker)
        if report.internal_errors:
            sys.exit(f"{report.internal_errors[0]}\n{text}")
        lines = self.workspace.parsed(self.path).lines
        starts = [(each.rule, each.location.start) for each in report.diagnostics if each.severity is not Severity.INFO]
        return {(rule, self.predicate_at(lines.offset(start.line - 1, start.column - 1))) for rule, start in starts}

    def predicate_at(self, offset: int) -> object:
        source = self.workspace.parsed(self.path).clause_at(offset)
        clause = self.workspace.program(self.path).normal(source) if source else None
        return clause.key if clause else None

    def catches(self, mutant: Mutant, known: set[tuple[str, object]]) -> bool:
        new = self.warnings(mutant.text) - known
        key, program = self.predicate_at(mutant.offset), self.workspace.program(self.path)
        component = next(each.keys for each in program.components if key in each.keys)
        return any(predicate in component for _, predicate in new)


def harm(original: Verdict, mutated: Verdict) -> str | None:
    if any(run.outcome != "ends" for run in mutated.runs):
        return HARMS[0]
    return HARMS[1] if mutated.runs != original.runs else None


def share(part: int, whole: int) -> str:
    return f"{part / whole:.0%}" if whole else "–"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "programs", nargs="?", type=Path, default=Path(__file__).with_name("mutation") / "programs.toml"
    )
    parser.add_argument("--misses", action="store_true", help="list the mutants that loop or raise unreported")
    arguments = parser.parse_args()
    subjects = [Subject(**each) for each in tomllib.loads(arguments.programs.read_text(encoding="utf-8"))["program"]]
    originals = dict(
        zip((each.name for each in subjects), ask_swipl([each[1:] for each in subjects], check=True), strict=True)
    )
    if wrong := [name for name, each in originals.items() if each.warnings or harm(each, each)]:
        sys.exit(f"not correct as they stand: {', '.join(wrong)}")

    made = [(subject, mutant) for subject in subjects for mutant in mutants(subject.text)]
    verdicts = ask_swipl([(mutant.text, subject.queries) for subject, mutant in made])
    judged = [(*pair, harm(originals[pair[0].name], each), each) for pair, each in zip(made, verdicts, strict=True)]
    kept = [each for each in judged if each[2]]
    unwarned = [mutant.text for _, mutant, _, verdict in kept if not verdict.warnings]
    checked = dict(zip(unwarned, ask_swipl([(text, []) for text in unwarned], check=True), strict=True))

    counts: Counter[tuple[str, str | None, str]] = Counter()
    with tempfile.TemporaryDirectory() as folder, Worker() as worker:
        judge = Judge(folder, worker)
        known = {subject.name: judge.warnings(subject.text) for subject in subjects}
        for subject, mutant, damage, verdict in judged:
            caught = judge.catches(mutant, known[subject.name])
            for kind in (mutant.kind, "all", *(["all but misspellings"] if mutant.kind != KINDS[-1] else [])):
                counts[kind, damage, "made"] += 1
                counts[kind, damage, "plint"] += caught
                counts[kind, damage, "swipl"] += bool(damage and checked.get(mutant.text, verdict).warnings)
            if arguments.misses and not caught and damage == HARMS[0]:
                changed = [line for line in mutant.text.splitlines() if line not in subject.text.splitlines()]
                print(f"{subject.name}, {mutant.kind}: {' '.join(changed)}", file=sys.stderr)

    print("| Mutation | Loop or raise | plint | swipl | Change the answers | plint | swipl |")
    print("| --- | ---: | ---: | ---: | ---: | ---: | ---: |")
    for kind in (*KINDS, "all but misspellings", "all"):
        cells = [kind]
        for damage in HARMS:
            total = counts[kind, damage, "made"]
            cells += [str(total), *(share(counts[kind, damage, tool], total) for tool in ("plint", "swipl"))]
        print(f"| {' | '.join(cells)} |")
    print(f"\n{len(subjects)} programs, of which plint warns about {sum(map(bool, known.values()))} as they stand.")
    passing, warned = counts["all", None, "made"], counts["all", None, "plint"]
    print(f"Of the {passing} mutants that pass their tests, it warns about {warned}.")
    if arguments.misses:
        print({name: found for name, found in known.items() if found}, file=sys.stderr)


if __name__ == "__main__":
    main()

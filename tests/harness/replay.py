"""Asks SWI-Prolog what programs do with their queries. Each program gets a forked process of its own."""

from __future__ import annotations

import json
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple


class Run(NamedTuple):
    # "ends", "loops" or "raises", when asked for all the answers.
    outcome: str
    # Sorted and without repeats, if it ends.
    answers: list[str]


class Verdict(NamedTuple):
    runs: list[Run]
    # Printed while it loads, and by `check/0` if that was asked for.
    warnings: int


def ask_swipl(
    programs: Sequence[tuple[str, Sequence[str]]], *, check: bool = False, inferences: int = 300_000
) -> list[Verdict]:
    """Each program comes with its queries."""
    with tempfile.TemporaryDirectory() as folder:
        jobs = []
        for number, (text, queries) in enumerate(programs):
            path = Path(folder, f"p{number}.pl")
            path.write_text(text, encoding="utf-8")
            jobs.append({"file": str(path), "queries": list(queries), "check": check, "inferences": inferences})
        Path(folder, "jobs.json").write_text(json.dumps(jobs), encoding="utf-8")
        command = [
            "swipl",
            "--no-threads",
            "--stack-limit=128m",
            "-f",
            "none",
            str(Path(__file__).with_name("replay.pl")),
        ]
        subprocess.run([*command, "--", "jobs.json"], cwd=folder, stdin=subprocess.DEVNULL, check=True, timeout=900)
        results = [json.loads(Path(f"{job['file']}.json").read_text(encoding="utf-8")) for job in jobs]
    return [Verdict([Run(**run) for run in result["runs"]], result["warnings"]) for result in results]

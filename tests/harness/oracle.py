"""Asks the same goals of SWI-Prolog and of the engine, and gives what each wrote."""

import re
import subprocess
from pathlib import Path

from harness.tools import ROOT, require
from plint.engine.machine import Machine
from plint.engine.protocol import Budgets, Outcome, Sources
from plint.grammar.dialects import Dialect
from plint.grammar.terms import String
from plint.grammar.writer import writeq
from plint.project.data_files import DataFiles

REPORTER = (ROOT / "tests" / "engine" / "differential" / "report.pl").read_text(encoding="utf-8")
END = "<end of goal>"
BUDGETS = Budgets(seconds=120, output_bytes=1_000_000)


def without_variable_numbers(text):
    return re.sub(r"(?<![A-Z_])_G?\d+\b", "_", text)


def swipl_reports(files, goals, folder: Path):
    """`files` maps names to texts. The first is loaded, with `report/1` after its own clauses."""
    main = next(iter(files))
    for name, text in files.items():
        (folder / name).write_text(text + REPORTER * (name == main), encoding="utf-8")
    (folder / "goals.pl").write_text("".join(f"'$goal'({writeq(String(goal))}).\n" for goal in goals), encoding="utf-8")
    run = f"set_stream(user_output, alias(user_error)), forall('$goal'(G), (report(G), format('{END}~n')))"
    command = [require("swipl"), "-f", "none", "-g", run, "-t", "halt(0)", "goals.pl", main]
    done = subprocess.run(
        command, capture_output=True, timeout=40, stdin=subprocess.DEVNULL, env={"LC_ALL": "C.UTF-8"}, cwd=folder
    )
    return done.stdout.decode(errors="replace").split(END + "\n")[:-1]


def machine_of(files, folder=None):
    main = next(iter(files))
    paths = {name: str(folder / name) if folder else name for name in files}
    texts = {paths[name]: text + REPORTER * (name == main) for name, text in files.items()}
    loads = {(loader, name.removesuffix(".pl")): path for loader in texts for name, path in paths.items()}
    data = folder and DataFiles(str(folder), str(folder))
    return Machine(Sources(paths[main], Dialect.SWI, texts, loads, files=data))


def our_report(machine, goal):
    result = machine.query(f"report({writeq(String(goal))})", BUDGETS)
    ending = "" if result.outcome is Outcome.COMPLETE else f"{result.outcome} {result.error} {result.detail}"
    return result.output + ending + "".join(result.caveats)


def differences(files, goals, folder):
    """SWI-Prolog keeps what one goal changes for the next, and the engine does not: goals clean up after themselves."""
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8")
    machine = machine_of(files, folder)
    # Ours go first, since SWI-Prolog really writes to the folder.
    reports = [our_report(machine, goal) for goal in goals]
    found = []
    for goal, ours, expected in zip(goals, reports, swipl_reports(files, goals, folder), strict=True):
        if without_variable_numbers(ours) != without_variable_numbers(expected):
            found.append(f"{goal}\n  swipl: {expected!r}\n  plint: {ours!r}")
    return found

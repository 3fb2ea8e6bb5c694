"""Each line of a `.goals` file gives the answers and the error that the dialect's own system gives."""

import subprocess
from pathlib import Path

from harness.tools import require
from plint.engine.machine import Machine
from plint.engine.protocol import Budgets, Sources
from plint.grammar.dialects import Dialect
from plint.grammar.terms import String
from plint.grammar.writer import writeq

FOLDER = Path(__file__).parent
GNU_REPORT = "report(G) :- term_variables(G, Vs), catch(findall(Vs, G, L), error(L, _), true), write(L).\n"


def compare(goals, program, dialect, command):
    theirs = subprocess.run(command, capture_output=True, text=True, timeout=60, stdin=subprocess.DEVNULL).stdout
    machine = Machine(Sources.of(program, dialect))
    ours = [machine.query(f"goal({n}, G), report(G)", Budgets(seconds=0)).output for n in range(len(goals))]
    assert list(zip(goals, ours, strict=True)) == list(zip(goals, theirs.splitlines()[-len(goals) :], strict=True))


def test_answers_residual_goals_and_errors_are_swi_prologs(tmp_path):
    goals = (FOLDER / "swi.goals").read_text().splitlines()
    facts = "".join(f"goal({number}, {writeq(String(goal))}).\n" for number, goal in enumerate(goals))
    path = tmp_path / "goals.pl"
    path.write_text((FOLDER / "report.pl").read_text() + facts)
    command = [require("swipl"), "-g", "forall(goal(_, G), (report(G), nl))", "-t", "halt", path]
    compare(goals, path.read_text(), Dialect.SWI, command)


def test_the_fd_spellings_are_gnu_prologs(tmp_path):
    goals = (FOLDER / "gnu.goals").read_text().splitlines()
    path = tmp_path / "goals.pl"
    path.write_text(GNU_REPORT + "".join(f"goal({number}, ({goal})).\n" for number, goal in enumerate(goals)))
    command = [require("gprolog"), "--init-goal", f"consult('{path}'), (goal(_, G), report(G), nl, fail ; halt)"]
    compare(goals, path.read_text(), Dialect.GNU, command)

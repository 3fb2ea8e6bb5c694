"""The terminal's side of the toplevel's `diagnose`: it asks the questions, and offers the replies as pins."""

from __future__ import annotations

import sys

from plint.cli.terminal import BOLD, one_line, painter
from plint.engine.protocol import Budgets
from plint.engine.worker import Worker
from plint.grammar.decoding import NotText, decode
from plint.ide.facade import Interview, Subject
from plint.project.plurals import counted
from plint.project.saving import save_text


class _Stopped(Exception):
    """The user wants no more questions."""


def interview(subject: Subject, goal: str, worker: Worker, budgets: Budgets) -> None:
    """Raises `Unexplained`."""
    asked = Interview(subject, worker, budgets, _confirm, _request)
    try:
        culprit = asked.culprit(goal)
        print(painter(sys.stdout)(BOLD, one_line(culprit.verdict)))
        for source, reason in culprit.clauses:
            print(one_line(f"  {source}: {' '.join(source.text.split())}"), f"  {one_line(reason)}", sep="\n")
        if pins := asked.pins():
            print(*map(one_line, pins), sep="\n")
            if _confirm(
                f"Add {counted(len(pins) // 2, 'pinned query', 'pinned queries')} to {subject.name(subject.path)}?"
            ):
                refusal = _append(subject.path, pins)
                print(one_line(f"The file was left as it is: {refusal}.") if refusal else "Added.")
    except _Stopped:
        print("Stopped.")


def _request(question: str) -> str:
    print(one_line(question), end=" ", flush=True)
    line = sys.stdin.readline()
    if not sys.stdin.isatty() or not line:
        print(one_line(line.strip()))
    if not line:
        raise _Stopped
    return line


def _confirm(question: str) -> bool:
    while (reply := _request(f"{question} [y/n/q]").strip().removesuffix(".").lower()) not in ("y", "yes", "n", "no"):
        if reply in ("q", "quit"):
            raise _Stopped
    return reply.startswith("y")


def _append(path: str, lines: list[str]) -> str | None:
    """Returns why the lines could not be added, or None if they were."""
    try:
        with open(path, "rb") as file:
            original = decode(file.read())
    except (OSError, NotText) as error:
        return str(error)
    newline = "\r\n" if "\r\n" in original.text else "\n"
    gap = newline * (1 if original.text.endswith("\n") else 2)
    return save_text(path, original, original.text + gap + "".join(line + newline for line in lines))

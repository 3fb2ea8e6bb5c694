"""What `plint repl` does with each input, apart from the terminal: answers, explanations and reloading."""

from __future__ import annotations

import argparse
import os
import sys
from collections.abc import Iterable
from dataclasses import replace
from typing import Final

from plint.cli.dialogue import Dialogue, User, show_model_answers
from plint.cli.errors import UsageError
from plint.cli.explaining import open_subject
from plint.cli.options import budgets_from
from plint.cli.terminal import DIM, RED, YELLOW, one_line, painter
from plint.engine.conversation import Question
from plint.engine.worker import Worker
from plint.grammar.tokens import CLOSERS, raw_tokens
from plint.ide.facade import (
    Unexplained,
    bare_goal,
    dependency_graph,
    own_predicates,
    printable,
    render,
    search_tree,
    system_predicates,
    why,
)
from plint.project.configuration import ConfigurationError

COMMANDS: Final = {
    "why": "explain the last query, or the goal that follows",
    "tree": "draw the search tree of the last query, or of the goal that follows",
    "diagnose": "find the wrong clause behind the last query, or the goal that follows, by asking what is right",
    "graph": "show what depends on what",
    "trace": "show each call of the next queries as it is entered and left, until `notrace`",
    "reset": "forget what the queries have asserted",
    "help": "show this",
    "halt": "leave, as Ctrl-D does",
}
_HELP: Final = "Type a goal. After an answer, ; or Space asks for the next, a for all, and Enter stops. Tab completes."
_MOST_PROBLEMS: Final = 5


class Toplevel:
    def __init__(self, arguments: argparse.Namespace, worker: Worker) -> None:
        self._arguments, self._worker = arguments, worker
        self._paint = painter(sys.stdout)
        self._last_goal = ""
        self._starts_afresh, self._has_changes, self.is_tracing = True, False, False
        self._load()

    def take(self, text: str, user: User) -> bool:
        """Handles one input, and returns False if the user wants to leave."""
        word, _, rest = " ".join(bare_goal(text).split(maxsplit=1)).partition(" ")
        if word == "halt" and not rest:
            return False
        if word:
            self._reload()
        try:
            if word in ("why", "tree"):
                self._explain(word, rest or self._last_goal)
            elif word == "diagnose":
                self._diagnose(rest or self._last_goal)
            elif word == "graph" and not rest:
                sys.stdout.write(render(dependency_graph(self._subject), "text", self._paint))
            elif word == "help" and not rest:
                print(_HELP, *(f"  {name + '.':<10}{summary}" for name, summary in COMMANDS.items()), sep="\n")
            elif self._subject.runner.sources and self._asks_for_reloading(bare_goal(text)):
                self._reset()
                print("true.")
            elif word:
                self._last_goal = bare_goal(text)
                self._answer(self._last_goal, user)
        except Unexplained as reason:
            print(self._paint(RED, one_line(str(reason))))
        return True

    def answer_script(self, lines: Iterable[str]) -> None:
        """With nobody to ask, each query gives as many answers as its budget allows. It reads the lines after it."""
        limit, text, lines = self._budgets.answers or sys.maxsize, "", iter(lines)

        def next_line(prompt: str) -> str:
            line = next(lines, "")
            print(printable(prompt + line.rstrip("\r\n")))
            return line

        user = User(lambda shown: limit - shown, next_line)
        for line in lines:
            line = line if text else line.removeprefix("\ufeff")
            text += line if text or not line.lstrip().startswith("%") else ""
            if text.strip() and not self.is_unfinished(text):
                print(f"?- {one_line(' '.join(text.split()))}")
                if not self.take(text, user):
                    return
                print(flush=True)
                text = ""
        self.take(text, user)

    def is_unfinished(self, text: str) -> bool:
        """The period is optional, so only an open bracket or a last connective asks for another line."""
        text = text.rstrip()
        if not text or text.endswith("."):
            return False
        kinds = [token[0] for token in raw_tokens(text)]
        return text.endswith((",", ";", "->")) or any(kinds.count(one) > kinds.count(CLOSERS[one]) for one in CLOSERS)

    def predicates(self) -> list[tuple[str, int]]:
        """Names as they are typed, with arities: the program's own first, and then the system's."""
        return own_predicates(self._subject.runner) + system_predicates(self._subject.runner)

    def _asks_for_reloading(self, goal: str) -> bool:
        """`make`, `[file]` and `consult(file)` are habits from other toplevels. Here they do what `reset` does."""
        if goal in ("make", "reset"):
            return (goal, 0) not in own_predicates(self._subject.runner)
        paths = (self._arguments.file, os.path.basename(self._arguments.file))
        names = {*paths, *(os.path.splitext(path)[0] for path in paths)}
        return goal.replace("'", "") in {form.format(name) for form in ("[{}]", "consult({})") for name in names}

    def _answer(self, goal: str, user: User) -> None:
        runner = self._subject.runner
        if runner.sources is None:
            show_model_answers(
                lambda count: runner.run(goal, self._worker, replace(self._budgets, answers=count)), user
            )
            return
        question = Question(runner.sources, goal, self._starts_afresh, user.next_step is not None)
        self._starts_afresh = False
        reply = Dialogue(self._worker, user).hold(question, self._budgets)
        if reply is not None:
            self._has_changes, self.is_tracing = reply.has_changed_clauses, reply.is_tracing
        elif self._worker.pid is None:
            print(self._paint(DIM, "% the engine was started again, from the freshly loaded program"))
            self._reset()

    def _reset(self) -> None:
        self._starts_afresh, self._has_changes, self.is_tracing = True, False, False

    def _warn_of_changes(self, word: str) -> None:
        if self._has_changes:
            print(self._paint(YELLOW, f"caveat: `{word}` sees the freshly loaded program, not what was asserted"))

    def _explain(self, word: str, goal: str) -> None:
        if not goal:
            raise Unexplained(f"Ask a query first, or write a goal after `{word}`.")
        self._last_goal = goal
        self._warn_of_changes(word)
        diagram = (why if word == "why" else search_tree)(self._subject, goal, self._worker, self._budgets)
        sys.stdout.write(render(diagram, "text", self._paint))

    def _diagnose(self, goal: str) -> None:
        from plint.cli.interviewing import interview

        if not goal:
            raise Unexplained("Ask a query first, or write a goal after `diagnose`.")
        self._last_goal = goal
        self._warn_of_changes("diagnose")
        interview(self._subject, goal, self._worker, self._budgets)

    def _load(self) -> None:
        self._subject, budgets = open_subject(self._arguments)
        self._budgets = budgets_from(self._arguments, budgets)
        self._stamps = self._current_stamps()
        self._reset()
        problems = [
            (self._subject.source(path, file.offsets[clause] + clause.problem.start), clause.problem.message)
            for path, file in self._subject.files.items()
            for clause in file.clauses
            if clause.problem
        ]
        for source, message in problems[:_MOST_PROBLEMS]:
            print(self._paint(YELLOW, one_line(f"{source.path}:{source.line}: syntax error: {message}")))

    def _reload(self) -> None:
        if self._current_stamps() != self._stamps:
            try:
                self._load()
                print(self._paint(DIM, f"% {one_line(self._arguments.file)} was read again"))
            except (UsageError, ConfigurationError) as error:
                print(self._paint(YELLOW, one_line(f"{error}; the program stays as it was")))

    def _current_stamps(self) -> list[tuple[int, int, int] | None]:
        return [_stamp(path) for path in self._subject.files]


def _stamp(path: str) -> tuple[int, int, int] | None:
    try:
        status = os.stat(path)
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size, status.st_ino

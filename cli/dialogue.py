"""One query at the prompt: its output as it comes, the lines that it reads, and its answers one by one."""

from __future__ import annotations

import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from plint.cli.terminal import RED, YELLOW, one_line, painter
from plint.engine.conversation import Found, LineWanted, PortShown, Question, Reply
from plint.engine.protocol import Answer, Budgets, Cancelled, JobFailed, Outcome, QueryResult
from plint.engine.worker import Worker
from plint.ide.facade import answer_text, closed, ending, printable


class User(NamedTuple):
    # Is given the number of answers so far, and returns how many more the user wants.
    wants_more: Callable[[int], int]
    # Shows the prompt, and gives a line with its newline, or "" at the end.
    next_line: Callable[[str], str]
    # Asked at each port of a trace: "creep", "skip", "leap" or "abort". Without it a trace does not wait.
    next_step: Callable[[], str] | None = None


class _Answers:
    """Writes answers. What follows one, `;` or a period, waits until it is known."""

    def __init__(self, user: User) -> None:
        self._user = user
        self._paint = painter(sys.stdout)
        self._shown = self._wanted = 0
        # The answer that nothing follows yet.
        self._open: str | None = None
        self._is_finished = False
        self.is_line_open = False

    def write(self, text: str) -> None:
        self.go_on()
        print(printable(text.replace("\r\n", "\n")), end="", flush=True)
        self.is_line_open = not text.endswith("\n")

    def show(self, answer: Answer, may_have_more: bool) -> bool:
        """Whether another is wanted."""
        self._start_line()
        text = printable(answer_text(answer))
        self._shown += 1
        if may_have_more:
            print(text, end="", flush=True)
            self._open = text
            if self._shown >= self._wanted:
                if self._user.next_step:
                    print(end=" ", flush=True)
                    self._open = ""
                self._wanted = self._shown + self._user.wants_more(self._shown)
            if self._wanted > self._shown:
                if not self._open:
                    self.go_on()
                return True
            print(" " * bool(self._open) + "; ...")
        else:
            print(closed(text))
        self._open, self._is_finished = None, True
        return False

    def go_on(self) -> None:
        if self._open is not None:
            print(" " * bool(self._open) + ";")
        self._open = None

    def end(self, result: QueryResult) -> None:
        if self._open and result.outcome is Outcome.COMPLETE:
            print(closed(self._open).removeprefix(self._open))
        elif not self._is_finished:
            self.end_with(ending(result))
        for caveat in result.caveats:
            print(self._paint(YELLOW, f"caveat: {one_line(caveat)}"))

    def end_with(self, trouble: str | None) -> None:
        self._start_line()
        print(self._paint(RED, one_line(trouble)) if trouble else "false.")

    def _start_line(self) -> None:
        self.go_on()
        if self.is_line_open:
            print()
        self.is_line_open = False


class Dialogue:
    def __init__(self, worker: Worker, user: User) -> None:
        self._worker, self._user = worker, user
        self._answers = _Answers(user)
        self._is_asking = False

    def hold(self, question: Question, budgets: Budgets) -> Reply | None:
        """None if the query was interrupted, or the worker had to be killed."""
        try:
            with self._interruptible():
                job = "plint.engine.conversation:answer"
                reply: Reply = self._worker.call(job, question, budgets, self._answers.write, self._respond)
        except (Cancelled, JobFailed) as stop:
            is_interrupted = not isinstance(stop, JobFailed) or stop.detail == "cancelled"
            self._answers.end_with("interrupted" if is_interrupted else str(stop))
            return None
        self._answers.end(reply.result)
        return reply

    def _respond(self, question: Found | LineWanted | PortShown) -> object:
        self._is_asking = True
        try:
            if isinstance(question, Found):
                return self._answers.show(*question)
            self._answers.go_on()
            self._answers.is_line_open = False
            if isinstance(question, LineWanted):
                return self._user.next_line(question.prompt)
            print(end=" ? ", flush=True)
            step = self._user.next_step() if self._user.next_step else "creep"
            print(step)
            return None if step == "abort" else step
        except KeyboardInterrupt:
            print()
            return None
        finally:
            self._is_asking = False

    @contextmanager
    def _interruptible(self) -> Iterator[None]:
        """At a terminal, Ctrl-C ends the query and not the worker, which holds what has been asserted."""
        if self._user.next_step is None or threading.current_thread() is not threading.main_thread():
            yield
            return

        def interrupt(*_: object) -> None:
            if self._is_asking:
                raise KeyboardInterrupt
            self._worker.cancel()

        earlier = signal.signal(signal.SIGINT, interrupt)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, earlier)


def show_model_answers(run: Callable[[int], QueryResult], user: User) -> None:
    """For Datalog, where no query stays open: `run` gives that many answers, always the same ones."""
    answers, result, shown = _Answers(user), run(1), 0
    while shown < len(result.answers):
        shown += 1
        is_last = shown == len(result.answers) and result.outcome is Outcome.COMPLETE
        if not answers.show(result.answers[shown - 1], not is_last):
            break
        if shown == len(result.answers) and result.outcome is Outcome.MORE:
            result = run(2 * shown)
    answers.end(result)

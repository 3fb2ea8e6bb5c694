"""Queries at a prompt. They run on one machine that keeps what they change, and talk to the user while they run."""

from __future__ import annotations

from typing import Any, Final, NamedTuple

from plint.engine import serving
from plint.engine.clock import clock
from plint.engine.protocol import Answer, Budgets, Cancelled, QueryResult, Sources
from plint.engine.streams.output import Output

_USUAL_PROMPT: Final = "|: "


class Question(NamedTuple):
    sources: Sources
    goal: str
    # Forget what earlier queries have changed.
    starts_afresh: bool
    # The tracer waits for a key at each port.
    is_stepped: bool


class Reply(NamedTuple):
    # Its answers and its output have been shown already.
    result: QueryResult
    has_changed_clauses: bool
    is_tracing: bool


# What the worker asks the user while a query runs. Each may get None, which stops the query.
class Found(NamedTuple):
    """Gets whether to look for another answer."""

    answer: Answer
    may_have_more: bool


class LineWanted(NamedTuple):
    """Gets a line with its newline, or "" at the end of the input."""

    prompt: str


class PortShown(NamedTuple):
    """Gets "creep", "skip" or "leap"."""


class _Terminal(Output):
    """Sends each line on as soon as it is complete."""

    __slots__ = ()

    def write(self, text: str) -> None:
        try:
            super().write(text)
        finally:
            if "\n" in text:
                self.flush()

    def flush(self) -> None:
        if text := self.text():
            serving.report(text)
        self.parts.clear()


class _Conversation:
    def __init__(self, question: Question, budgets: Budgets) -> None:
        self._question, self._budgets = question, budgets
        self._terminal = _Terminal(budgets.output_bytes)

    def begin(self) -> None:
        """Call when the program is running."""
        from plint.engine.builtins.debugger import resume_tracing
        from plint.engine.run import current_run

        run = current_run()
        run.user_output = run.output = self._terminal
        run.streams.user_input.source = lambda: self._line(run.kept("prompts"))
        run.streams.tracer_key = self._key if self._question.is_stepped else None
        resume_tracing()

    def wants_more(self, answer: Answer, may_have_more: bool) -> bool:
        return bool(self._ask(Found(answer, may_have_more)))

    def end(self) -> None:
        self._terminal.flush()

    def _line(self, prompts: dict[str, Any]) -> str:
        prompt = prompts.pop("next", "" if self._terminal.column else prompts.get("usual", _USUAL_PROMPT))
        line: str = self._ask(LineWanted(prompt))
        if line:
            self._renew_budgets()
        return line

    def _key(self) -> str:
        action: str = self._ask(PortShown())
        self._renew_budgets()
        return action

    def _renew_budgets(self) -> None:
        """A game goes on for as long as it is played: steps and output are counted from the last input."""
        self._terminal.size = 0
        if self._budgets.steps:
            clock.step_limit = clock.steps + self._budgets.steps

    def _ask(self, question: object) -> Any:
        self._terminal.flush()
        serving.allow(0)
        with clock.suspended():
            response = serving.ask(question)
        serving.allow(self._budgets.seconds)
        self._terminal.column = 0
        if response is None:
            raise Cancelled
        return response


_kept: Final[list[Any]] = []


def answer(question: Question, budgets: Budgets) -> Reply:
    """Runs in the worker. The caller's `progress` gets the output, and its `respond` the questions above."""
    from plint.engine.machine import Machine

    if question.starts_afresh or not _kept or _kept[0].sources != question.sources:
        serving.allow(budgets.seconds and budgets.seconds + serving.seconds_to_load(question.sources))
        _kept[:] = [Machine(question.sources, budgets)]
    machine: Machine = _kept[0]
    serving.allow(budgets.seconds)
    conversation = _Conversation(question, budgets)
    try:
        result = machine.converse(question.goal, budgets, conversation.begin, conversation.wants_more)
    finally:
        conversation.end()
    return Reply(result, machine.has_changed_clauses, bool(machine.kept("debugger")))

"""The terminal of `plint repl`: line editing, history, completion, and the key that asks for more answers."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Iterator
from itertools import islice
from typing import Final

from prompt_toolkit import PromptSession
from prompt_toolkit.application import Application
from prompt_toolkit.completion import CompleteEvent, Completer, Completion
from prompt_toolkit.document import Document
from prompt_toolkit.history import FileHistory, History, InMemoryHistory
from prompt_toolkit.key_binding import KeyBindings, KeyPressEvent
from prompt_toolkit.layout import Layout, Window
from prompt_toolkit.output import DummyOutput

from plint.cli.dialogue import User
from plint.cli.toplevel import COMMANDS, Toplevel
from plint.ide.facade import printable

_NAME_BEFORE_CURSOR: Final = re.compile(r"\w+$")
_MOST_COMPLETIONS: Final = 200
# For each key, how many more answers it asks for. Any other stops.
_MORE: Final = {";": 1, " ": 1, "n": 1, "c-i": 1, "a": sys.maxsize // 2}
# What each key tells the tracer. Any other goes on to the next port.
_STEPS: Final = {"s": "skip", "l": "leap", "n": "leap", "a": "abort", "c-c": "abort", "c-d": "abort"}


def converse(toplevel: Toplevel) -> None:
    keys = KeyBindings()

    @keys.add("enter")
    def _(event: KeyPressEvent) -> None:
        buffer = event.current_buffer
        if buffer.complete_state and buffer.complete_state.current_completion:
            buffer.complete_state = None
        elif toplevel.is_unfinished(buffer.text) and not buffer.text.endswith("\n"):
            buffer.insert_text("\n")
        else:
            buffer.validate_and_handle()

    session: PromptSession[str] = PromptSession(
        "?- ",
        multiline=True,
        prompt_continuation="|  ",
        history=_history(),
        completer=_Predicates(toplevel),
        complete_while_typing=False,
        key_bindings=keys,
    )
    user = User(_wants_more, _next_line, _next_step)
    print("Type a goal, or `help.`")
    while True:
        try:
            if not toplevel.take(session.prompt("[trace] ?- " if toplevel.is_tracing else "?- "), user):
                return
        except KeyboardInterrupt:
            print()
        except EOFError:
            return
        print()


class _Predicates(Completer):
    def __init__(self, toplevel: Toplevel) -> None:
        self._toplevel = toplevel

    def get_completions(self, document: Document, complete_event: CompleteEvent) -> Iterator[Completion]:
        found = _NAME_BEFORE_CURSOR.search(document.current_line_before_cursor[-100:])
        start = found[0] if found else ""
        matching = (each for each in dict.fromkeys(self._toplevel.predicates()) if each[0].startswith(start))
        for name, arity in islice(matching, _MOST_COMPLETIONS):
            yield Completion(name + "(" * bool(arity), -len(start), display=f"{name}/{arity}")
        if document.text_before_cursor.strip() == start:
            for name, summary in COMMANDS.items():
                if name.startswith(start):
                    yield Completion(name, -len(start), display_meta=summary)


def _wants_more(_: int) -> int:
    return _MORE.get(_read_key(), 0)


def _next_step() -> str:
    return _STEPS.get(_read_key(), "creep")


def _next_line(prompt: str) -> str:
    """The terminal's own line editing leaves in place what the program has written on the line."""
    print(printable(prompt), end="", flush=True)
    line = sys.stdin.readline()
    if not line.endswith("\n"):
        print()
    return line


def _read_key() -> str:
    """Reads one key, and draws nothing."""
    keys = KeyBindings()

    @keys.add("<any>")
    def _pressed(event: KeyPressEvent) -> None:
        key = event.key_sequence[0].key
        event.app.exit(result=getattr(key, "value", key))

    reader: Application[str] = Application(Layout(Window()), key_bindings=keys, output=DummyOutput())
    return reader.run()


def _history() -> History:
    base = os.environ.get("XDG_STATE_HOME") or os.environ.get("LOCALAPPDATA") or os.path.expanduser("~/.local/state")
    path = os.path.join(base, "plint", "history")
    try:
        os.makedirs(os.path.dirname(path), exist_ok=True)
        os.close(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_APPEND, 0o600))
    except OSError:
        return InMemoryHistory()
    return FileHistory(path)

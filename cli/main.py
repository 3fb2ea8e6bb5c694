"""The entry point: picks a command, imports it alone, and turns whatever ends it into an exit status."""

from __future__ import annotations

import atexit
import contextlib
import gc
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from plint.cli.errors import CLEAN, FOUND_FAULTS, INTERRUPTED, PIPE_CLOSED, WRONG_CALL, UsageError

# Each is a module in `plint.cli.commands`.
COMMANDS = {
    "check": "Lint files and folders (the default)",
    "query": "Answer a goal, or a file's inline queries",
    "test": "Check pinned answers and plunit tests",
    "infer": "Show the modes, types and determinism of predicates",
    "prove": "Prove that a predicate ends, or show a query that loops",
    "format": "Lay files out",
    "model": "Compute the model of a Datalog program",
    "translate": "Write a program as SQL, algebra, its completion or plain clauses",
    "tree": "Draw the search tree of a goal",
    "why": "Explain why a goal is true, false or endless",
    "graph": "Draw what depends on what",
    "repl": "Ask a program questions at a prompt",
    "explain": "Show a rule's page",
    "rules": "List the rules",
    "schema": "Print the JSON schema of plint.toml",
    "completion": "Print a completion script for a shell",
    "server": "Run the language server on standard input and output",
}

_USAGE = """\
usage: plint [PATH...] [OPTIONS]
       plint COMMAND [ARGUMENTS]

Finds what makes a Prolog or Datalog program loop, flounder or answer wrongly,
and shows it with a query that it has run.

commands:
{commands}

options:
  -h, --help    Show this text; `plint COMMAND --help` shows a command's options
  --version     Show the version

exit status: 0 clean, 1 faults were found, 2 a wrong call or configuration"""


def main(arguments: Sequence[str] | None = None) -> int:
    _make_streams_tolerant()
    try:
        try:
            return _dispatch(list(sys.argv[1:] if arguments is None else arguments))
        finally:
            sys.stdout.flush()
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:
        _discard_output()
        return PIPE_CLOSED
    except Exception as error:
        return _report(error)


def _dispatch(words: list[str]) -> int:
    if words[:1] == ["help"] and not os.path.exists("help"):
        words = [*words[1:2], "--help"]
    if words[:1] in (["-h"], ["--help"]):
        print(_USAGE.format(commands="\n".join(f"  {name:<14}{summary}" for name, summary in COMMANDS.items())))
        return CLEAN
    if words[:1] in (["--version"], ["-V"]):
        from plint import __version__

        print(f"plint {__version__}")
        return CLEAN
    name = words.pop(0) if words and words[0] in COMMANDS else "check"
    # Reading makes millions of nodes and hardly any garbage, so the usual pace of collection doubles its time.
    gc.set_threshold(200_000, 20, 50)
    atexit.register(gc.freeze)  # This spares Python the search for garbage as it exits.
    from plint.cli.parsing import parser_of

    command = import_module(f"plint.cli.commands.{name}")
    status: int = command.run(parser_of(name).parse_command(words))
    return status


def _report(error: Exception) -> int:
    from plint.cli.terminal import HOW_TO_REPORT
    from plint.ide.facade import printable
    from plint.project.configuration import ConfigurationError

    if isinstance(error, UsageError | ConfigurationError):
        print(f"plint: error: {printable(str(error))}", file=sys.stderr)
        return WRONG_CALL
    if os.environ.get("PLINT_TRACEBACK"):
        raise error
    if isinstance(error, OSError):
        print(f"plint: error: {error}", file=sys.stderr)
        _discard_output()
    elif isinstance(error, MemoryError):
        print("plint: error: out of memory", file=sys.stderr)
    else:
        print(f"plint: internal error: {type(error).__name__}: {error}\n{HOW_TO_REPORT}", file=sys.stderr)
    return FOUND_FAULTS


def _make_streams_tolerant() -> None:
    """Output to a file or a pipe is UTF-8 on every system. A character that cannot be encoded is escaped."""
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is None:
            setattr(sys, name, io.StringIO())
        elif isinstance(stream, io.TextIOWrapper):
            keeps_encoding = stream.isatty() or "PYTHONIOENCODING" in os.environ
            stream.reconfigure(encoding=stream.encoding if keeps_encoding else "utf-8", errors="backslashreplace")


def _discard_output() -> None:
    """Python flushes once more as it exits, and would complain again."""
    with contextlib.suppress(OSError, ValueError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())

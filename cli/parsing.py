"""Parses a command's arguments. A wrong flag or value is named, with the one that was probably meant."""

from __future__ import annotations

import argparse
from collections.abc import Sequence
from importlib import import_module
from typing import Any, NoReturn

from plint.cli.errors import UsageError
from plint.project.configuration.settings import unknown_name


class CommandParser(argparse.ArgumentParser):
    @property
    def actions(self) -> Sequence[argparse.Action]:
        return self._actions

    def parse_command(self, words: list[str]) -> argparse.Namespace:
        flags = [flag for action in self.actions for flag in action.option_strings]
        for word in words[: words.index("--")] if "--" in words else words:
            flag = word.partition("=")[0]
            if flag.startswith("--") and " " not in flag and flag not in flags:
                self.error(unknown_name("option", flag, [flag for flag in flags if flag.startswith("--")]))
        # `parse_args` is quicker, but does not allow paths both before and after a flag.
        arguments, left_over = self.parse_known_args(words)
        return self.parse_intermixed_args(words) if left_over else arguments

    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message}\nTry `{self.prog} --help`.")

    def _check_value(self, action: argparse.Action, value: Any) -> None:
        if action.choices is not None and value not in action.choices:
            name = action.option_strings[-1] if action.option_strings else action.dest
            self.error(f"{name}: {unknown_name('value', str(value), [str(choice) for choice in action.choices])}")


def parser_of(name: str) -> CommandParser:
    command = import_module(f"plint.cli.commands.{name}")
    parser = CommandParser(
        prog=f"plint {name}",
        description=command.__doc__,
        allow_abbrev=False,
        # With a width given, argparse does not import shutil to ask for one.
        formatter_class=lambda prog: argparse.HelpFormatter(prog, max_help_position=30, width=100),
    )
    command.configure(parser)
    return parser

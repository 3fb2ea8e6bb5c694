"""Prints a script that completes plint's commands, flags and rule names. For bash: eval "$(plint completion bash)"."""

import argparse

import shtab

from plint.cli.errors import CLEAN
from plint.cli.main import COMMANDS
from plint.cli.parsing import parser_of
from plint.ide.facade import rule_names

_PATHS = {"FILE": shtab.FILE, "PATH": shtab.FILE, "DIR": shtab.DIRECTORY}


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("shell", choices=shtab.SUPPORTED_SHELLS)


def run(arguments: argparse.Namespace) -> int:
    whole = argparse.ArgumentParser(prog="plint")
    whole.add_argument("--version", action="store_true", help="show the version")
    commands = whole.add_subparsers()
    for name, summary in COMMANDS.items():
        parser = parser_of(name)
        for action in parser.actions:
            if action.metavar in ("RULE", "RULES"):
                action.choices = sorted(rule_names())
            elif action.metavar in _PATHS:
                vars(action)["complete"] = _PATHS[str(action.metavar)]
        commands.add_parser(name, help=summary, description=summary, parents=[parser], add_help=False)
    print(shtab.complete(whole, arguments.shell))
    return CLEAN

"""Shows what a rule reports and why, with a bad and a good example."""

import argparse

from plint.cli.errors import CLEAN, UsageError
from plint.ide.facade import explain, rule_names
from plint.project.configuration.settings import unknown_name


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("rule", metavar="RULE", help="a name that `plint rules` lists")


def run(arguments: argparse.Namespace) -> int:
    if arguments.rule not in rule_names():
        raise UsageError(f"{unknown_name('rule', arguments.rule, rule_names())}\n`plint rules` lists them.")
    print(explain(arguments.rule).rstrip("\n"))
    return CLEAN

"""Lists the rules, each with its default severity. `plint explain RULE` tells more."""

import argparse
import json

from plint.cli.errors import CLEAN
from plint.grammar.dialects import Dialect
from plint.ide.facade import all_rules


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--format", choices=["text", "json"], default="text", help="the form of the list")
    parser.add_argument("--dialect", choices=[dialect.value for dialect in Dialect], help="only this dialect's rules")


def run(arguments: argparse.Namespace) -> int:
    rules = [rule for rule in all_rules() if not arguments.dialect or Dialect(arguments.dialect) in rule.dialects]
    rules.sort(key=lambda rule: rule.name)
    if arguments.format == "json":
        rows = [
            {
                "name": rule.name,
                "severity": rule.severity.value,
                "default": not rule.opt_in,
                "dialects": [dialect.value for dialect in Dialect if dialect in rule.dialects],
                "summary": rule.summary,
            }
            for rule in rules
        ]
        print(json.dumps(rows, indent=2))
        return CLEAN
    width = max(len(rule.name) for rule in rules)
    for rule in rules:
        print(f"{rule.name:<{width}}  {'opt-in' if rule.opt_in else rule.severity.value:<7}  {rule.summary}")
    return CLEAN

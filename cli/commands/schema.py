"""Prints the JSON schema of plint.toml, for editors that check and complete TOML."""

import argparse
import json

from plint.cli.errors import CLEAN
from plint.ide.facade import rule_names
from plint.project.configuration.schema import configuration_schema


def configure(parser: argparse.ArgumentParser) -> None:
    """There are no arguments."""


def run(arguments: argparse.Namespace) -> int:
    print(json.dumps(configuration_schema(rule_names()), indent=2, ensure_ascii=False))
    return CLEAN

"""The flags that several commands share."""

from __future__ import annotations

import argparse
import math
import os
import sys
from contextlib import nullcontext
from dataclasses import replace

from plint.cli.errors import UsageError
from plint.engine.protocol import Budgets
from plint.grammar.dialects import Dialect
from plint.ide.facade import rule_names
from plint.project.configuration import Configurations, Overrides
from plint.project.configuration.settings import ALL_RULES, DEFAULT_RULES, unknown_name


def add_configuration_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--dialect",
        choices=[dialect.value for dialect in Dialect],
        help="read files as this dialect, unless a comment in them says otherwise",
    )
    parser.add_argument("--config", metavar="FILE", help="use this configuration for every file")


def add_tree_options(parser: argparse.ArgumentParser, reads_standard_input: bool = True) -> None:
    """For the commands that work on files and folders."""
    dash = ", or - for standard input" if reads_standard_input else ""
    parser.add_argument("paths", nargs="*", metavar="PATH", help=f"files and folders{dash} (default: .)")
    add_configuration_options(parser)
    if reads_standard_input:
        parser.add_argument("--stdin-filename", metavar="FILE", help="read standard input as if it were this file")
    parser.add_argument("--force-exclude", action="store_true", help="skip excluded files even when they are named")
    parser.add_argument(
        "-j", "--jobs", type=count, default=0, metavar="N", help="processes to use (default: all cores)"
    )
    parser.add_argument("-q", "--quiet", action="store_true", help="print no summary and no progress")


def add_privacy_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--show-outside", action="store_true", help="let the report quote files that Git does not track"
    )


def add_budget_options(parser: argparse.ArgumentParser, answers: bool = True) -> None:
    default = Budgets()
    if answers:
        parser.add_argument("--limit", type=count, metavar="N", help=f"answers (default {default.answers}; 0 for all)")
    parser.add_argument(
        "--max-steps", type=count, metavar="N", help=f"steps for a query (default {default.steps:,}; 0 for no limit)"
    )
    parser.add_argument(
        "--timeout",
        type=seconds,
        metavar="S",
        help=f"seconds for a query (default {default.seconds:g}; 0 for no limit)",
    )


def add_engine_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--engine",
        choices=["plint", "swipl"],
        default="plint",
        help="what runs Prolog; swipl is your own SWI-Prolog, which has no sandbox",
    )


def wants_swipl(arguments: argparse.Namespace) -> bool:
    """No setting and no environment variable stands for the flag. Raises `UsageError` if `swipl` is missing."""
    if arguments.engine != "swipl":
        return False
    from plint.engine.swipl.process import SwiplMissing, find_swipl

    try:
        find_swipl()
    except SwiplMissing as missing:
        raise UsageError(f"--engine swipl: {missing}") from None
    return True


def add_input_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--input", metavar="FILE", help="the standard input of the query, or - for plint's own")


def given_input(arguments: argparse.Namespace) -> str | None:
    if arguments.input is None:
        return None
    from plint.grammar.decoding import NotText, decode
    from plint.project.data_files import MAX_DATA_BYTES

    if arguments.input == arguments.file == "-":
        raise UsageError("the program and its input cannot both come from standard input")
    try:
        with nullcontext(sys.stdin.buffer) if arguments.input == "-" else open(arguments.input, "rb") as file:
            content = file.read(MAX_DATA_BYTES + 1)
        if len(content) > MAX_DATA_BYTES:
            raise UsageError(f"--input: {arguments.input} is larger than {MAX_DATA_BYTES >> 20} MB")
        return decode(content).text.replace("\r\n", "\n")
    except OSError as error:
        raise UsageError(f"--input: cannot read {arguments.input}: {error.strerror}") from None
    except NotText as error:
        raise UsageError(f"--input: cannot read {arguments.input}: {error}") from None


def add_facts_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--facts", type=folder, metavar="DIR", help="the folder of a Datalog program's input relations")


def budgets_from(arguments: argparse.Namespace, base: Budgets) -> Budgets:
    limit = getattr(arguments, "limit", None)
    return replace(
        base,
        answers=base.answers if limit is None else limit,
        steps=base.steps if arguments.max_steps is None else arguments.max_steps,
        seconds=base.seconds if arguments.timeout is None else arguments.timeout,
    )


def configurations_from(arguments: argparse.Namespace) -> Configurations:
    return Configurations(
        rule_names(),
        Overrides(
            dialect=Dialect(arguments.dialect) if arguments.dialect else None,
            select=_rules(arguments, "select"),
            extend_select=_rules(arguments, "extend_select") or (),
            ignore=_rules(arguments, "ignore") or (),
            file=arguments.config,
            show_outside=getattr(arguments, "show_outside", False),
            is_users_own=_is_users_own(arguments),
        ),
    )


def _is_users_own(arguments: argparse.Namespace) -> bool:
    """Whether `--config` names a file that whoever wrote the programs could not have changed."""
    if not arguments.config:
        return False
    from plint.project.discovery import repository_of

    repository = repository_of(os.path.dirname(os.path.abspath(arguments.config)))
    paths = getattr(arguments, "paths", None) or ["."]
    return repository is None or all(repository != repository_of(os.path.abspath(path)) for path in paths)


def _rules(arguments: argparse.Namespace, option: str) -> tuple[str, ...] | None:
    if not (given := getattr(arguments, option, None)):
        return None
    from plint.ide.facade import rule_names

    known = [*rule_names(), *(() if option == "ignore" else (ALL_RULES, DEFAULT_RULES))]
    names = tuple(name for value in given for name in value.replace(",", " ").split() or [value])
    for name in names:
        if name not in known:
            raise UsageError(f"--{option.replace('_', '-')}: {unknown_name('rule', name, known)}")
    return names


def count(text: str) -> int:
    digits = text.replace("_", "").replace(",", "")
    if not (digits.isascii() and digits.isdigit() and len(digits) <= 18):
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from 0 up")
    return int(digits)


def seconds(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not 0 <= value <= 2_000_000:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number of seconds from 0 to 2,000,000")
    return value


def folder(text: str) -> str:
    if not os.path.isdir(text):
        raise argparse.ArgumentTypeError(f"{text} is not a folder")
    return os.path.abspath(text)

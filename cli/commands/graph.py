"""Draws which predicates depend on which, with components, strata and the kind of each rule."""

from __future__ import annotations

import argparse

from plint.cli.explaining import add_output_options, open_subject, write


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="the program, or - for standard input")
    add_output_options(parser)


def run(arguments: argparse.Namespace) -> int:
    from plint.ide.facade import dependency_graph

    subject, _ = open_subject(arguments)
    return write(arguments, subject, dependency_graph(subject))

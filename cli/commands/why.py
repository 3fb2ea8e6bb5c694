"""Explains a goal: its proof, why it fails, the part of the program that loops, or the cycle that leaves it open."""

from __future__ import annotations

import argparse
from functools import partial

from plint.cli.explaining import add_goal_options, add_output_options, explain_goal
from plint.cli.options import add_facts_option


def configure(parser: argparse.ArgumentParser) -> None:
    add_goal_options(parser)
    add_facts_option(parser)
    add_output_options(parser)


def run(arguments: argparse.Namespace) -> int:
    from plint.ide.facade import why

    return explain_goal(arguments, partial(why, most_nodes=arguments.max_nodes))

"""Draws the search tree of a goal: every clause that Prolog tries, and where each branch ends."""

from __future__ import annotations

import argparse
from functools import partial

from plint.cli.explaining import add_goal_options, add_output_options, bound, explain_goal
from plint.engine.tracing.steps import DEFAULT_DEPTH


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--depth",
        type=bound,
        default=DEFAULT_DEPTH,
        metavar="N",
        help=f"steps in a branch (default {DEFAULT_DEPTH}; 0 for all)",
    )
    parser.add_argument(
        "--rule",
        choices=["leftmost", "rightmost"],
        default="leftmost",
        help="which goal is selected, in a pure program",
    )
    add_goal_options(parser)
    add_output_options(parser)


def run(arguments: argparse.Namespace) -> int:
    from plint.ide.facade import Shape, search_tree

    shape = Shape(arguments.depth, arguments.max_nodes, arguments.rule == "rightmost")
    return explain_goal(arguments, partial(search_tree, shape=shape))

"""Runs the language server on standard input and output."""

import argparse

from plint.cli.errors import CLEAN


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--stdio", action="store_true", help="changes nothing; many editors pass it")
    parser.add_argument("--clientProcessId", help=argparse.SUPPRESS)


def run(arguments: argparse.Namespace) -> int:
    from plint.lsp_server.main import serve

    return serve() or CLEAN

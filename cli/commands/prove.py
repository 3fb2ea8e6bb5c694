"""Proves that every call of a mode ends, or shows one that does not. Exits with 0 only if all are proven to end."""

from __future__ import annotations

import argparse
import json
import os
import re
import sys
from collections import Counter
from collections.abc import Callable
from typing import Any

from plint.cli.batch.proving import Proving, Result, result_of
from plint.cli.errors import CLEAN, FOUND_FAULTS, UsageError
from plint.cli.modes import read_mode
from plint.cli.opening import open_program, relative_path, select_files
from plint.cli.options import add_tree_options
from plint.cli.terminal import BOLD, DIM, GREEN, RED, YELLOW, one_line, painter, say, tell, with_progress
from plint.grammar.dialects import PROLOG
from plint.ide.facade import SIGNS, Mode, Notice, Verdict
from plint.project.plurals import counted

_COLOURS = {Verdict.TERMINATES: GREEN, Verdict.LOOPS: RED, Verdict.UNKNOWN: YELLOW}
_MOST_CALLS_SHOWN = 6

Name = Callable[[str], str]


def configure(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s FILE MODE [OPTIONS]\n       %(prog)s [PATH...] [OPTIONS]"
    parser.epilog = (
        "MODE is written as in 'rev(+,-)': + is a ground term, - a fresh variable, and ? any term. With no MODE, each "
        "mode is tried that a %! line documents, or that an inline query, a test or a directive calls."
    )
    parser.add_argument("--format", choices=["text", "json"], default="text", help="the form of the report")
    add_tree_options(parser, reads_standard_input=False)


def run(arguments: argparse.Namespace) -> int:
    paths: list[str] = arguments.paths
    if len(paths) == 2 and _is_mode(*paths):
        return _prove_one(arguments, *paths)
    from plint.cli.batch.pool import run_on_files

    selection = select_files(arguments)
    runs = run_on_files(Proving(selection.project), selection.files, arguments.jobs)
    outcomes = dict(with_progress(runs, len(selection.files), "Examined", arguments.quiet))
    results = [result for _, each in sorted(outcomes.items()) if not isinstance(each, Notice) for result in each]
    if arguments.format == "json":
        print(json.dumps([_as_json(result, selection.name) for result in results], indent=2, ensure_ascii=False))
    else:
        for result in results:
            _print(result, selection.name, has_location=True)
    notices = selection.notices + [each for each in outcomes.values() if isinstance(each, Notice)]
    is_incomplete = tell(notices, selection.name)
    if selection.files and not arguments.quiet:
        say(_summary(results))
    return FOUND_FAULTS if is_incomplete or any(result.is_fault for result in results) else CLEAN


def _is_mode(file: str, word: str) -> bool:
    """Whether the second of two arguments is a mode, and not another path."""
    return not os.path.exists(word) and not os.path.isdir(file) and ("(" in word or not re.search(r"[/\\.]", word))


def _prove_one(arguments: argparse.Namespace, file: str, text: str) -> int:
    workspace, path, _ = open_program(arguments, file)
    if workspace.dialect(path) not in PROLOG:
        raise UsageError(f"{file} is Datalog; `plint check` reports the rules that give it an infinite model")
    program = workspace.program(path)
    predicate, signs = read_mode(program, path, text)
    result = result_of(program, Mode(predicate, tuple(SIGNS[sign] for sign in signs)))
    name: Name = str if os.path.isabs(file) else relative_path
    if arguments.format == "json":
        print(json.dumps(_as_json(result, name), indent=2, ensure_ascii=False))
    else:
        _print(result, name, has_location=False)
    return FOUND_FAULTS if result.is_fault else CLEAN


def _as_json(result: Result, name: Name) -> dict[str, Any]:
    witness = result.witness
    return {
        "mode": result.mode,
        "verdict": result.verdict.value,
        "reason": result.reason,
        "assumes": list(result.assumptions),
        "witness": witness and {"query": witness.query, "outcome": witness.outcome.value, "detail": witness.detail},
        "generator": result.is_generator,
        "path": name(result.location.path),
        "line": result.location.line,
        "calls": [{"path": name(each.path), "line": each.line, "column": each.column} for each in result.calls],
    }


def _print(result: Result, name: Name, *, has_location: bool) -> None:
    paint = painter(sys.stdout)
    place = f"{one_line(name(result.location.path))}:{result.location.line}: " if has_location else ""
    verdict = paint(_COLOURS[result.verdict], result.verdict.value)
    verdict = paint(GREEN, "generates without end, as documented") if result.is_generator else verdict
    print(f"{place}{paint(BOLD, one_line(result.mode))} {verdict}: {one_line(result.reason)}")
    if result.witness:
        print(f"  ?- {one_line(result.witness.query)}.  {paint(DIM, '% ' + result.witness.detail)}")
    for call in result.calls[:_MOST_CALLS_SHOWN]:
        print(f"  {paint(DIM, one_line(f'{name(call.path)}:{call.line}:{call.column}:'))} {one_line(call.text[:80])}")
    if result.assumptions:
        print(paint(DIM, f"  assumes: {one_line('; '.join(result.assumptions))}"))


def _summary(results: list[Result]) -> str:
    if not results:
        return "No modes to prove. Name one, as in `plint prove FILE 'rev(+,-)'`, or write `%! rev(+List, -Reversed)`."
    words = {Verdict.TERMINATES: "proven to end", Verdict.LOOPS: "shown to loop", Verdict.UNKNOWN: "unknown"}
    counts = Counter("generating as documented" if each.is_generator else words[each.verdict] for each in results)
    return f"{counted(len(results), 'mode')}: {', '.join(f'{count:,} {word}' for word, count in counts.items())}."

"""From the paths on the command line to the files to work on."""

from __future__ import annotations

import argparse
import os
import sys
from dataclasses import dataclass, field
from functools import cache
from typing import TYPE_CHECKING

from plint.cli.errors import UsageError
from plint.cli.options import configurations_from
from plint.cli.terminal import one_line, say
from plint.ide.facade import Notice, NoticeKind, Project, ProjectJob, roots_of
from plint.project.configuration import Configuration

if TYPE_CHECKING:
    from plint.grammar.decoding import Decoded
    from plint.ide.facade import Workspace

_STANDARD_INPUT = "<stdin>"


@dataclass
class Selection:
    project: Project
    # Absolute and sorted.
    files: list[str]
    notices: list[Notice] = field(default_factory=list)
    # What was read from standard input, if that is the one file.
    piped: Decoded | None = None
    shows_absolute_paths: bool = False

    def name(self, path: str) -> str:
        """A path as the user would write it."""
        return path if self.shows_absolute_paths else relative_path(path)


def relative_path(path: str) -> str:
    return _relative(path, os.getcwd())


@cache
def _relative(path: str, folder: str) -> str:
    try:
        return os.path.relpath(path, folder)
    except ValueError:  # On another drive.
        return path


def select_files(arguments: argparse.Namespace) -> Selection:
    from plint.project.discovery import discover

    paths: list[str] = arguments.paths
    if "-" in paths or getattr(arguments, "stdin_filename", None):
        if set(paths) - {"-"} or not hasattr(arguments, "stdin_filename"):
            raise UsageError("standard input cannot be read along with other paths, or by this command")
        return _select_standard_input(arguments, arguments.stdin_filename)
    paths = [match for path in paths for match in _expanded(path)]
    for path in paths:
        _require(path, may_be_command=path == paths[0])
    paths = paths or ["."]
    notices = []

    def report(path: str, message: str) -> None:
        notices.append(Notice(path, NoticeKind.SKIPPED if "symbolic link" in message else NoticeKind.FAILED, message))

    project = Project(configurations_from(arguments), roots_of(paths))
    files = discover(paths, project.configurations, report, arguments.force_exclude)
    # A faulty configuration is the user's to mend, so it must show here, and not in the work on some file.
    for path in (*files, *paths):
        project.configurations.for_path(path)
    if not files and not notices and not arguments.force_exclude:
        from plint.grammar.detection import SUFFIXES

        where = one_line(", ".join(paths))
        say(f"plint: no Prolog or Datalog files ({' '.join(sorted(SUFFIXES, key=str.lower))}) were found in {where}")
    return Selection(project, files, notices, shows_absolute_paths=all(map(os.path.isabs, paths)))


def _expanded(path: str) -> list[str]:
    """The matches of `*.pl`, where the shell has not expanded it, as on Windows."""
    if not any(mark in path for mark in "*?[") or "\0" in path or os.path.lexists(path):
        return [path]
    from glob import glob

    return sorted(glob(path, recursive=True)) or [path]


def _select_standard_input(arguments: argparse.Namespace, name: str | None) -> Selection:
    from plint.grammar.decoding import NotText, decode
    from plint.project.files import MAX_FILE_BYTES

    path = os.path.abspath(name or _STANDARD_INPUT)
    data = sys.stdin.buffer.read(MAX_FILE_BYTES + 1) if sys.stdin else b""
    if len(data) > MAX_FILE_BYTES:
        raise UsageError(f"standard input is longer than {MAX_FILE_BYTES >> 20} MB")
    try:
        piped = decode(data)
    except NotText:
        raise UsageError("standard input is binary data, not a program") from None
    project = Project(configurations_from(arguments), roots_of([path]), {path: piped.text})
    is_excluded = project.configurations.for_path(path).excludes(path) and getattr(arguments, "force_exclude", False)
    return Selection(project, [] if is_excluded else [path], [], piped, os.path.isabs(name or ""))


def open_program(arguments: argparse.Namespace, file: str) -> tuple[Workspace, str, Configuration]:
    """For the commands that work on one file: its workspace, its absolute path and its settings."""
    from plint.project.files import Unreadable

    if file == "-":
        project = _select_standard_input(arguments, None).project
        (path,) = project.texts
    else:
        file = matches[0] if len(matches := _expanded(file)) == 1 else file
        _require(file)
        if os.path.isdir(file):
            raise UsageError(f"{file} is a folder, and this command takes one file")
        project, path = Project(configurations_from(arguments), roots_of([file])), os.path.abspath(file)
    configuration, workspace = project.configurations.for_path(path), ProjectJob(project).workspace
    try:
        workspace.text(path)
    except Unreadable as error:
        raise UsageError(f"{file}: {error.reason}") from None
    return workspace, path, configuration


def _require(path: str, may_be_command: bool = False) -> None:
    try:
        os.stat(path)
    except (FileNotFoundError, NotADirectoryError, ValueError):
        raise UsageError(f"{path}: no such file or folder{_near(path, may_be_command)}") from None
    except OSError:
        pass  # It is there and cannot be read, which is reported with the results.


def _near(path: str, may_be_command: bool) -> str:
    from difflib import get_close_matches

    from plint.cli.main import COMMANDS

    if may_be_command and "." not in path and (near := get_close_matches(path, COMMANDS, 1, 0.7)):
        return f", and no such command; did you mean `plint {near[0]}`?"
    folder, name = os.path.split(path)
    try:
        near = get_close_matches(name, os.listdir(folder or ".")[:5000], 1, 0.75)
    except (OSError, ValueError):
        return ""
    return f"; did you mean {os.path.join(folder, near[0])}?" if near and near[0] != name else ""

"""Finds the programs under the paths that a user names."""

from __future__ import annotations

import codecs
import errno
import os
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, NamedTuple

from plint.grammar.detection import SUFFIXES
from plint.project.configuration import Configuration, Configurations

if TYPE_CHECKING:
    from plint.project.path_patterns import Patterns

_NEVER_ENTERED = frozenset({".git", ".hg", ".svn", ".venv", ".tox", "node_modules", "__pycache__"})
_CYCLE = "symbolic links form a cycle here"

Report = Callable[[str, str], None]


class _Gitignore(NamedTuple):
    folder: str
    patterns: Patterns


def discover(
    paths: Iterable[str],
    configurations: Configurations,
    report: Report = lambda path, message: None,
    force_exclude: bool = False,
) -> list[str]:
    """Absolute paths, sorted, each file once. `report` hears of what cannot be read.

    A file that is named is taken whatever its suffix, and even if excluded, unless `force_exclude` is set.
    """
    by_real_path: dict[str, str] = {}
    for path in map(os.path.abspath, paths):
        if os.path.isdir(path):
            found = _walk(path, configurations, report)
        else:
            found = [] if force_exclude and configurations.for_path(path).excludes(path) else [path]
        for file in found:
            real = os.path.realpath(file)
            if real == file or real not in by_real_path:
                by_real_path[real] = file
    return sorted(by_real_path.values())


def _walk(top: str, configurations: Configurations, report: Report) -> list[str]:
    found = []
    project = os.path.join(os.path.realpath(repository_of(top) or top), "")
    # What excludes the folder that was named does not count against its content.
    named = configurations.for_folder(top)
    lifted = named if named.excludes(top, is_folder=True) else None
    inherited = _inherited_gitignores(top)
    pending = [(top, () if _is_ignored(top, True, inherited) else inherited)]
    while pending:
        folder, gitignores = pending.pop()
        try:
            with os.scandir(folder) as listing:
                entries = sorted(listing, key=lambda entry: entry.name)
        except OSError as error:
            report(folder, f"cannot be read: {error.strerror}")
            continue
        configuration = configurations.for_folder(folder)
        if configuration.respect_gitignore:
            gitignores += _read_gitignore(folder, ".gitignore")
        for entry in entries:
            is_folder = entry.is_dir(follow_symlinks=False)
            is_program = not is_folder and _is_program(entry.path, configuration)
            if entry.name in _NEVER_ENTERED or not (is_folder or is_program or entry.is_symlink()):
                continue
            if configuration is not lifted and configuration.excludes(entry.path, is_folder):
                continue
            if configuration.respect_gitignore and _is_ignored(entry.path, is_folder, gitignores):
                continue
            if is_folder:
                pending.append((entry.path, gitignores))
            elif entry.is_symlink():
                if problem := _link_problem(entry.path, is_program, project):
                    report(entry.path, problem)
                elif is_program and os.path.isfile(entry.path):
                    found.append(entry.path)
            elif entry.is_file():
                found.append(entry.path)
    return found


def _is_program(path: str, configuration: Configuration) -> bool:
    if os.path.basename(path).startswith((".#", "._")):  # Emacs's locks and macOS's resource forks.
        return False
    if os.path.splitext(path)[1] in SUFFIXES:
        return True
    # A pattern brings in another suffix only by naming it: "legacy/" does not make a README Prolog.
    suffix = os.path.splitext(path)[1]
    named = bool(suffix) and any(pattern.endswith(suffix) for pattern, _ in configuration.dialects)
    return named and configuration.dialect_by_pattern(path) is not None


def _link_problem(link: str, is_program: bool, project: str) -> str | None:
    """Links to folders are never followed, and links to files only within the project."""
    try:
        os.stat(link)
    except OSError as error:
        if error.errno == errno.ELOOP:
            return _CYCLE
        return "the symbolic link leads nowhere" if is_program else None
    target = os.path.realpath(link)
    if os.path.isdir(target):
        above = os.path.join(os.path.realpath(os.path.dirname(link)), "")
        return _CYCLE if above.startswith(os.path.join(target, "")) else None
    if is_program and not target.startswith(project):
        return "the symbolic link leads out of the project; name it to have it read"
    return None


def repository_of(folder: str) -> str | None:
    while not os.path.exists(os.path.join(folder, ".git")):
        if os.path.dirname(folder) == folder:
            return None
        folder = os.path.dirname(folder)
    return folder


def _inherited_gitignores(folder: str) -> tuple[_Gitignore, ...]:
    """Those above a folder in its repository, the outermost first."""
    repository = repository_of(folder)
    if repository is None:
        return ()
    gitignores: tuple[_Gitignore, ...] = ()
    while folder != repository:
        folder = os.path.dirname(folder)
        gitignores = _read_gitignore(folder, ".gitignore") + gitignores
    return _read_gitignore(repository, os.path.join(".git", "info", "exclude")) + gitignores


def _read_gitignore(folder: str, name: str) -> tuple[_Gitignore, ...]:
    path = os.path.join(folder, name)
    if not os.path.isfile(path):
        return ()
    from plint.project.path_patterns import Patterns

    try:
        with open(path, "rb") as file:
            text = os.fsdecode(file.read(1 << 20).removeprefix(codecs.BOM_UTF8))
    except (OSError, UnicodeError):
        return ()
    return (_Gitignore(os.path.join(folder, ""), Patterns(text.replace("\r\n", "\n").split("\n"))),)


def _is_ignored(path: str, is_folder: bool, gitignores: tuple[_Gitignore, ...]) -> bool:
    for folder, patterns in reversed(gitignores):
        relative = path[len(folder) :].replace(os.sep, "/")
        if relative and (verdict := patterns.verdict(relative, is_folder)) is not None:
            return verdict
    return False

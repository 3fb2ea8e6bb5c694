"""Lints and fixes a project's files, on all cores and with the cache."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from typing import TYPE_CHECKING

from plint.cli.batch.pool import run_on_files
from plint.ide.facade import Fixing, Linted, Linting, Project, Rewritten
from plint.project.findings import Severity

if TYPE_CHECKING:
    from plint.cli.batch.cache import Cache


def lint_files(project: Project, paths: Sequence[str], cache: Cache | None, processes: int = 0) -> Iterator[Linted]:
    """The result for each file, in no fixed order."""
    missing = []
    for path in paths:
        kept = cache.get(path) if cache else None
        if kept is None:
            missing.append(path)
        else:
            yield Linted(path, kept)
    for path, linted in run_on_files(Linting(project, cache is not None), missing, processes):
        if cache and linted.dependencies is not None:
            cache.put(path, linted.dependencies, linted.diagnostics)
        yield linted
    if cache and missing:
        cache.prune()


def fix_files(
    project: Project, paths: Sequence[str], severities: Collection[Severity], unsafe: bool, processes: int = 0
) -> Iterator[Rewritten]:
    """The fixed texts. Nothing is written, so each file is fixed against the others as they were."""
    return (fixed for _, fixed in run_on_files(Fixing(project, severities, unsafe), paths, processes))

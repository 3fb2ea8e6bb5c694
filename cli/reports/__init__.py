"""The forms of a report. Each is a module with `write(findings, stream)`."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from plint.cli.batch.excerpts import Excerpts
from plint.cli.opening import relative_path
from plint.ide.facade import Diagnostic

FORMATS = ("text", "json", "github", "gitlab", "sarif", "junit")


class Findings(NamedTuple):
    # Sorted by path and position.
    diagnostics: Sequence[Diagnostic]
    # All that were checked.
    files: Sequence[str]
    excerpts: Excerpts
    # A path as the user would write it.
    name: Callable[[str], str]

    def fingerprinted(self) -> Iterator[tuple[Diagnostic, str]]:
        """Each finding with a unique fingerprint, which stays the same when lines move."""
        from hashlib import blake2b

        seen: Counter[str] = Counter()
        for diagnostic in self.diagnostics:
            key = ascii((checkout_path(diagnostic.location.path), *self.excerpts.anchor(diagnostic)[:-1]))
            seen[key] += 1
            yield diagnostic, blake2b(f"{key} {seen[key]}".encode(), digest_size=16).hexdigest()


def checkout_path(path: str) -> str:
    """The path as GitHub and GitLab want it: with slashes, and relative to the checkout if CI names one."""
    top = os.environ.get("GITHUB_WORKSPACE") or os.environ.get("CI_PROJECT_DIR")
    if top and path.startswith(inside := os.path.join(top, "")):
        return path[len(inside) :].replace(os.sep, "/")
    relative = relative_path(path)
    return (path if relative.startswith(os.pardir + os.sep) else relative).replace(os.sep, "/")


def full_message(diagnostic: Diagnostic) -> str:
    """The message with its witness and fix, for a report format that has no fields for them."""
    lines = [diagnostic.message]
    if diagnostic.witness:
        lines.append(f"try: ?- {diagnostic.witness.query}.    {diagnostic.witness.detail}")
    if diagnostic.fixes:
        lines.append(f"fix: {diagnostic.fixes[0].title}")
    return "\n".join(lines)

"""The findings that a team has accepted for now, so that only new ones fail.

The file is JSON Lines: a header with the format's version, then one sorted line for each finding, with no line
numbers and no counts. Two branches that accept or mend different findings touch different lines.
"""

from __future__ import annotations

import json
import os
from collections import Counter
from collections.abc import Collection, Sequence

from plint.analysis.diagnostics import Diagnostic
from plint.cli.batch.excerpts import Anchor, Excerpts
from plint.project.configuration import ConfigurationError
from plint.project.saving import write_atomically

VERSION = 1
_FIELDS = ("path", "rule", "within", "code", "line")

Entry = tuple[str, Anchor]


class BaselineError(ConfigurationError):
    """A baseline that cannot be used, in words for the user."""


class Baseline:
    """Paths in it are relative to its own folder."""

    def __init__(self, path: str, entries: Sequence[Entry] = ()) -> None:
        self.path = path
        self.entries = entries
        self._folder = os.path.dirname(os.path.abspath(path))

    @staticmethod
    def read(path: str, may_be_new: bool = False) -> Baseline:
        """One that is about to be written may be missing or empty, and its damaged lines are dropped."""
        from plint.grammar.decoding import NotText, decode

        if os.path.exists(path) and not os.path.isfile(path):
            raise BaselineError(f"{path}: it is not a regular file")
        try:
            with open(path, "rb") as file:
                lines = decode(file.read()).text.split("\n")
        except FileNotFoundError:
            if may_be_new:
                return Baseline(path)
            raise BaselineError(f"{path}: there is no such baseline; add --write-baseline to make it") from None
        except OSError as error:
            raise BaselineError(f"{path}: {error.strerror}") from None
        except NotText:
            lines = ["binary"]
        if may_be_new and lines == [""]:
            return Baseline(path)
        header = _object(lines[0])
        if header.get("format") != "plint-baseline":
            raise BaselineError(f"{path}: this is not a baseline of plint's")
        if header.get("version") != VERSION:
            raise BaselineError(f"{path}: its format is version {header.get('version')}; upgrade plint to read it")
        entries = []
        for number, line in enumerate(lines[1:], 2):
            row = _object(line)
            fields = [field for name in _FIELDS if isinstance(field := row.get(name), str)]
            if len(fields) == len(_FIELDS):
                entries.append((fields[0], Anchor(*fields[1:])))
            elif line.strip() and not may_be_new:
                cause = (
                    "a merge conflict is left; keep both sides" if line.startswith("<<<<") else "this line is damaged"
                )
                raise BaselineError(f"{path}:{number}: {cause}")
        return Baseline(path, entries)

    def new_among(self, diagnostics: Sequence[Diagnostic], excerpts: Excerpts) -> list[Diagnostic]:
        """Each entry accepts one diagnostic: on a line that is as it was if there is one, or else on an edited line."""
        unspent = Counter(self.entries)
        unmatched = []
        for diagnostic in diagnostics:
            entry = self._entry(diagnostic, excerpts)
            if unspent[entry] > 0:
                unspent[entry] -= 1
            else:
                unmatched.append((diagnostic, (entry[0], entry[1][:-1])))
        unspent_loosely = Counter((path, anchor[:-1]) for path, anchor in unspent.elements())
        new = []
        for diagnostic, loosely in unmatched:
            unspent_loosely[loosely] -= 1
            if unspent_loosely[loosely] < 0:
                new.append(diagnostic)
        return new

    def write(self, diagnostics: Sequence[Diagnostic], linted: Collection[str], excerpts: Excerpts) -> None:
        """Replaces the entries of the files that were linted, and keeps those of the others that still exist."""
        replaced = {self._relative(path) for path in linted}
        entries = [self._entry(diagnostic, excerpts) for diagnostic in diagnostics] + [
            (path, anchor)
            for path, anchor in self.entries
            if path not in replaced and os.path.exists(os.path.join(self._folder, path))
        ]
        rows = [dict(zip(_FIELDS, (path, *anchor), strict=True)) for path, anchor in sorted(entries)]
        text = "".join(json.dumps(row) + "\n" for row in [{"format": "plint-baseline", "version": VERSION}, *rows])
        try:
            write_atomically(self.path, text.encode())
        except OSError as error:
            raise BaselineError(f"{self.path}: cannot be written: {error.strerror}") from None

    def _entry(self, diagnostic: Diagnostic, excerpts: Excerpts) -> Entry:
        return self._relative(diagnostic.location.path), excerpts.anchor(diagnostic)

    def _relative(self, path: str) -> str:
        try:
            return os.path.relpath(path, self._folder).replace(os.sep, "/")
        except ValueError:  # On another drive.
            return path


def _object(line: str) -> dict[str, object]:
    try:
        value = json.loads(line)
    except (ValueError, RecursionError):
        return {}
    return value if isinstance(value, dict) else {}

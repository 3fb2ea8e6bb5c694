"""The findings that a team has accepted for now, so that only new ones fail.

The file is JSON Lines: a header with the format's version, then one sorted line for each finding, with no line
numbers and no counts. Two branches that accept or mend different findings touch different lines.
"""

from __future__ import annotations

import json
import os
from collections import Counter
from collections.abc import Collection, Sequence
from itertools import groupby

from plint.cli.batch.excerpts import Anchor, Excerpts, line_digest
from plint.grammar.lines import LineIndex
from plint.ide.facade import Diagnostic, Site, distance, restates, site_at, sites_of, successors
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
        """A baseline that is about to be rewritten may be missing or empty. Its damaged lines are then dropped."""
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
        """The diagnostics that the baseline does not list. They must be sorted by path, and that order is kept."""
        anchors: dict[str, list[Anchor]] = {}
        for path, anchor in self.entries:
            anchors.setdefault(path, []).append(anchor)
        new: list[Diagnostic] = []
        for path, group in groupby(diagnostics, key=lambda diagnostic: diagnostic.location.path):
            found, accepted = list(group), anchors.get(self._relative(path))
            new += _new_in_file(found, accepted, excerpts) if accepted else found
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


def _new_in_file(diagnostics: list[Diagnostic], anchors: list[Anchor], excerpts: Excerpts) -> list[Diagnostic]:
    """Each entry matches one diagnostic. Unchanged lines are matched first, then edited ones, then moved ones."""
    unspent = Counter(anchors)
    unmatched = []
    for diagnostic in diagnostics:
        anchor = excerpts.anchor(diagnostic)
        if unspent[anchor] > 0:
            unspent[anchor] -= 1
        else:
            unmatched.append((diagnostic, anchor))
    by_code: dict[tuple[str, ...], list[Anchor]] = {}
    for anchor in unspent.elements():
        by_code.setdefault(anchor[:-1], []).append(anchor)
    new = []
    for diagnostic, anchor in unmatched:
        if alike := by_code.get(anchor[:-1]):
            alike.pop()
        else:
            new.append(diagnostic)
    left = [anchor for alike in by_code.values() for anchor in alike]
    return _without_moved(new, anchors, left, excerpts.lines(new[0].location.path)) if new else []


def _without_moved(
    diagnostics: list[Diagnostic], anchors: list[Anchor], unspent: list[Anchor], lines: LineIndex
) -> list[Diagnostic]:
    """An entry whose line is unchanged, and has lost its finding, accepts the nearest one of a related rule.

    An entry whose line was edited accepts none: its hazard was probably mended, and the other one is new.
    """
    digests = {anchor.line for anchor in anchors if successors(anchor.rule)}
    unchanged: dict[tuple[str, str], list[Site]] = {}
    for number in range(len(lines) if digests else 0):
        if (digest := line_digest(lines.line(number)[:1000])) in digests:
            site = site_at(lines, number)
            unchanged.setdefault((site.within, digest), []).append(site)
    sites = [sites_of(diagnostic, lines) for diagnostic in diagnostics]
    pairs = sorted(
        (apart, anchor.rule != diagnostic.rule, entry, index)
        for entry, anchor in enumerate(unspent)
        for old in unchanged.get((anchor.within, anchor.line), ())
        for index, diagnostic in enumerate(diagnostics)
        if diagnostic.rule in successors(anchor.rule) and (apart := distance(old, sites[index])) is not None
    )
    spent, accepted = set[int](), set[int]()
    for _, _, entry, index in pairs:
        if entry not in spent and index not in accepted:
            spent.add(entry)
            accepted.add(index)
    rules_by_line: dict[int, set[str]] = {}
    for anchor in anchors:
        for old in unchanged.get((anchor.within, anchor.line), ()):
            rules_by_line.setdefault(old.number, set()).add(anchor.rule)
    return [
        diagnostic
        for index, diagnostic in enumerate(diagnostics)
        if index not in accepted
        and not any(restates(rule, diagnostic.rule) for rule in rules_by_line.get(sites[index][0].number, ()))
    ]


def _object(line: str) -> dict[str, object]:
    try:
        value = json.loads(line)
    except (ValueError, RecursionError):
        return {}
    return value if isinstance(value, dict) else {}

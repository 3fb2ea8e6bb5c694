"""Keeps each file's diagnostics for as long as its text, its dependencies, its settings and plint stay the same.

An entry is a signature and a line of JSON, in a file of its own that is replaced in one step. The signature needs a
secret of the user's, so an entry that is damaged, or that came with a repository, is passed over.
"""

from __future__ import annotations

import contextlib
import json
import os
import sys
import time
from collections.abc import Iterable, Sequence
from dataclasses import replace
from hashlib import blake2b
from typing import Any

import plint
import plint.grammar
from plint.ide.facade import Correction, Diagnostic, Location, Note, Position, TextEdit
from plint.project.configuration import Configurations
from plint.project.findings import Behaviour, Severity, Witness
from plint.project.saving import write_atomically

_DAY = 24 * 60 * 60
_LIFETIME = 30 * _DAY
_LARGEST_FILE = 256 << 20


def user_cache_folder() -> str:
    if os.path.isabs(folder := os.environ.get("XDG_CACHE_HOME", "")):
        return os.path.join(folder, "plint")
    if sys.platform == "win32":
        return os.path.join(os.environ.get("LOCALAPPDATA") or os.path.expanduser("~"), "plint", "Cache")
    return os.path.expanduser("~/Library/Caches/plint" if sys.platform == "darwin" else "~/.cache/plint")


class Cache:
    """Serves one run, and reads each file once. A cache that cannot be read or written counts as empty."""

    def __init__(self, configurations: Configurations, roots: Sequence[str], folder: str | None = None) -> None:
        self._folder = os.path.join(folder or os.environ.get("PLINT_CACHE_DIR") or user_cache_folder(), "findings-1")
        self._configurations = configurations
        self._roots = roots
        self._secret = _secret()
        self._version = _version()
        self._began = time.time_ns()
        self._states: dict[str, str] = {}
        self._settings: dict[int, str] = {}
        self._changed_meanwhile: set[str] = set()

    def get(self, path: str) -> tuple[Diagnostic, ...] | None:
        try:
            with open(self._entry(path), "rb") as file:
                signature, _, payload = file.read(_LARGEST_FILE).partition(b"\n")
        except OSError:
            return None
        if signature != self._signature(payload):
            return None
        entry = json.loads(payload)
        if entry["inputs"] != self._inputs(path, entry["dependencies"]):
            return None
        return tuple(_diagnostic(path, row) for row in entry["diagnostics"])

    def put(self, path: str, dependencies: Iterable[str], diagnostics: Iterable[Diagnostic]) -> None:
        needed = sorted(dependencies)
        inputs = self._inputs(path, needed)
        # A file that was saved during the run may differ from the text that was linted.
        if self._changed_meanwhile.isdisjoint([path, *needed]):
            entry = {"inputs": inputs, "dependencies": needed, "diagnostics": [_row(found) for found in diagnostics]}
            payload = json.dumps(entry, separators=(",", ":")).encode()
            with contextlib.suppress(OSError):
                os.makedirs(self._folder, exist_ok=True)
                write_atomically(self._entry(path), self._signature(payload) + b"\n" + payload, as_scratch=True)

    def prune(self) -> None:
        """Once a day, drops the entries that have not been written for a month."""
        stamp, now = os.path.join(self._folder, "pruned"), time.time()
        with contextlib.suppress(OSError):
            if os.path.exists(stamp) and now - os.path.getmtime(stamp) < _DAY:
                return
            write_atomically(stamp, b"", as_scratch=True)
            for entry in os.scandir(self._folder):
                if entry.name.endswith((".entry", ".tmp")) and now - entry.stat().st_mtime > _LIFETIME:
                    os.unlink(entry.path)

    def _entry(self, path: str) -> str:
        return os.path.join(self._folder, _digest(path, self._settings_of(os.path.dirname(path))) + ".entry")

    def _signature(self, payload: bytes) -> bytes:
        return blake2b(self._version + payload, key=self._secret, digest_size=32).hexdigest().encode()

    def _inputs(self, path: str, dependencies: Sequence[str]) -> str:
        overrides = self._configurations.overrides
        return _digest(
            path,
            repr((self._roots, overrides.show_outside, overrides.is_users_own)),
            *map(self._state, [path, *dependencies]),
        )

    def _state(self, path: str) -> str:
        if path not in self._states:
            self._states[path] = self._read_state(path)
        return self._states[path]

    def _read_state(self, path: str) -> str:
        """A digest of a file's content and settings, or of the programs behind a folder; or why there is none."""
        try:
            if path.endswith(("*loaders*", "**")) or os.path.isdir(path):
                from plint.project.catalogue import programs_covered

                programs = programs_covered(path)
                state = _digest(*programs, *map(self._state, programs))
                if not self._changed_meanwhile.isdisjoint(programs):
                    self._changed_meanwhile.add(path)
                if not os.path.isdir(path):
                    return state
            elif os.path.isfile(path):
                with open(path, "rb") as file:
                    content = blake2b(file.read(_LARGEST_FILE), digest_size=16).hexdigest()
                state = content + self._settings_of(os.path.dirname(path))
                state += os.path.realpath(path) if os.path.islink(path) else ""
            else:
                return "missing"
            if self._began < os.stat(path).st_mtime_ns <= time.time_ns():
                self._changed_meanwhile.add(path)
        except (OSError, ValueError) as error:
            return type(error).__name__
        return state

    def _settings_of(self, folder: str) -> str:
        configuration = self._configurations.for_folder(folder)
        if id(configuration) not in self._settings:
            # A set prints in an order that differs from run to run.
            known = sorted(map(repr, configuration.known_predicates))
            self._settings[id(configuration)] = _digest(
                repr(replace(configuration, known_predicates=frozenset())), *known
            )
        return self._settings[id(configuration)]


def _digest(*parts: str) -> str:
    return blake2b("\0".join(parts).encode("utf-8", "surrogatepass"), digest_size=16).hexdigest()


def _secret() -> bytes:
    if given := os.environ.get("PLINT_CACHE_SECRET"):
        return blake2b(os.fsencode(given), digest_size=32).digest()
    path, fresh = os.path.join(user_cache_folder(), "secret"), os.urandom(32)
    with contextlib.suppress(OSError), open(path, "rb") as file:
        if len(kept := file.read(33)) == len(fresh):
            return kept
    with contextlib.suppress(OSError):
        os.makedirs(user_cache_folder(), mode=0o700, exist_ok=True)
        write_atomically(path, fresh, as_scratch=True)
    return fresh


def _version() -> bytes:
    """Identifies this build of plint, so that results are not reused after an upgrade or an edit to a rule."""
    parts = [plint.__version__, sys.version]
    top = os.path.dirname(os.path.realpath(plint.grammar.__path__[0]))
    is_checkout = top != os.path.realpath(plint.__path__[0])
    pending = [os.path.join(top, layer) for layer in ("grammar", "engine", "project", "datalog", "analysis", "ide")]
    while pending:
        with os.scandir(pending.pop()) as listing:
            for entry in listing:
                if not entry.is_dir():
                    # Reinstalling changes only the files' times, which must not empty a cache that CI has kept.
                    status = entry.stat()
                    parts.append(f"{entry.name} {status.st_size} {status.st_mtime_ns if is_checkout else ''}")
                elif entry.name != "__pycache__" and not entry.name.startswith("tree-sitter"):
                    pending.append(entry.path)
    return _digest(*sorted(parts)).encode()


def _span(start: Position, end: Position) -> list[int]:
    return [start.line, start.column, end.line, end.column]


def _positions(span: list[int]) -> tuple[Position, Position]:
    return Position(span[0], span[1]), Position(span[2], span[3])


def _row(found: Diagnostic) -> list[Any]:
    witness = found.witness and [found.witness.query, found.witness.outcome.value, found.witness.detail]
    fixes = [[fix.title, fix.safe, [[_span(e.start, e.end), e.text] for e in fix.edits]] for fix in found.fixes]
    notes = [
        [note.location.path, _span(note.location.start, note.location.end), note.message] for note in found.related
    ]
    span = _span(found.location.start, found.location.end)
    return [span, found.rule, found.severity.value, found.message, witness, fixes, notes]


def _diagnostic(path: str, row: list[Any]) -> Diagnostic:
    span, rule, severity, message, witness, fixes, notes = row
    return Diagnostic(
        Location(path, *_positions(span)),
        rule,
        Severity(severity),
        message,
        witness and Witness(witness[0], Behaviour(witness[1]), witness[2]),
        tuple(
            Correction(title, safe, tuple(TextEdit(*_positions(place), text) for place, text in edits))
            for title, safe, edits in fixes
        ),
        tuple(Note(Location(other, *_positions(place)), text) for other, place, text in notes),
    )

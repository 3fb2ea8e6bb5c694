"""Runs the few clauses that a question about loading needs, in the engine's worker, and reads back what they made.

A project is far too large to load for such a question. So a `Slice` takes the predicates that some terms name, those
that they name in turn, and nothing else. A step that raises, loops or leaves the sandbox has no result, and after
five have run away the rest are not tried.
"""

from __future__ import annotations

import re
import threading
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import field
from functools import cache, cached_property
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

from plint.engine.protocol import Budgets, Cancelled, ProjectFiles, Sources
from plint.engine.systems import system_of
from plint.grammar.clauses import Clause
from plint.grammar.dialects import Dialect
from plint.grammar.operators import OperatorTable, default_operators
from plint.grammar.reader import read_term
from plint.grammar.records import dataclass
from plint.grammar.settings import ReadSettings
from plint.grammar.syntax import Atom, Compound, Node, Number, subterms
from plint.project.declarations import Load, Property
from plint.project.installation import library_file
from plint.project.loaded import Loaded
from plint.project.names import Target
from plint.project.outline import Entry

if TYPE_CHECKING:
    from plint.engine.worker import Worker

_BUDGETS = Budgets(answers=0, steps=2_000_000, seconds=5.0, memory_bytes=512 << 20, output_bytes=8 << 20)
_MOST_CLAUSES = 3000
_MOST_REMEMBERED = 200
_LONGEST_LIBRARY = 20_000
_BEYOND_ITS_CLAUSES = re.compile(r"_foreign_library|^:- *(?:dynamic|thread_local|initialization)", re.MULTILINE)
_MAIN = "plint-loader.pl"
HOOKS = frozenset({"term_expansion", "goal_expansion"})
_CONTROL = frozenset({",", ";", "->", "*->", "\\+"})
_HOOK_NAME = re.compile(r"(?<!\w)(system\s*:\s*)?((?:term|goal)_expansion\()")

_PRELUDE = """
:- dynamic plint_result/2, plint_pending/2, plint_runaway/0, file_search_path/2, library_directory/1.
:- multifile file_search_path/2, library_directory/1.
:- multifile plint_term_expansion/2, plint_term_expansion/4, plint_goal_expansion/2, plint_goal_expansion/4.
:- meta_predicate plint_step(+, ?, 0).
plint_step(_, _, _) :- aggregate_all(count, plint_runaway, Count), Count >= 5, !.
plint_step(Step, Result, Goal) :-
    (   catch(call_with_inference_limit(Goal, 200000, Ending), Error, Ending = raised(Error))
    ->  (   memberchk(Ending, [true, !])
        ->  assertz(plint_result(Step, made(Result)))
        ;   Ending = raised(Ball)
        ->  ignore(plint_note_lack(Step, Ball))
        ;   assertz(plint_runaway)
        )
    ;   assertz(plint_result(Step, failed))
    ).
plint_note_lack(Step, Ball) :-
    subsumes_term(error(existence_error(procedure, _), _), Ball),
    Ball = error(existence_error(_, Indicator), _),
    Mirrored is -1 - Step,
    assertz(plint_result(Mirrored, lacks(Indicator))).
"""
_REPORT = "plint_result(Step, Result), write_canonical(Step-Result), nl, fail"


@dataclass(eq=False)
class Listing:
    """A module's clauses by name, with what is needed to read and to link them."""

    path: str
    module: str
    operators: OperatorTable
    # Clauses, and the directives that declare the name.
    entries: dict[str, list[Entry]] = field(default_factory=dict)
    loads: list[tuple[Load, Loaded]] = field(default_factory=list)
    # The directives that set how quoted text reads.
    flags: list[Entry] = field(default_factory=list)

    @cached_property
    def imported_names(self) -> set[str]:
        return set().union(*[loaded.names for _, loaded in self.loads])

    def imports(self, name: str) -> list[Target]:
        """A predicate that is imported under another name is left out."""
        found = (loaded.imported(load, name, arity) for load, loaded in self.loads for arity in loaded.arities(name))
        return [target for target in found if target and target.key.name == name]

    def add(self, entry: Entry) -> None:
        if entry.name is not None:
            self.entries.setdefault(entry.name, []).append(entry)
        elif "_quotes" in entry.source.text and "set_prolog_flag" in entry.source.text:
            self.flags.append(entry)
        for declaration in entry.declarations:
            if declaration.property in (Property.DYNAMIC, Property.META) and "html_meta" not in entry.source.text:
                self.entries.setdefault(declaration.indicator.name, []).append(entry)


def names_in(node: Node) -> set[str]:
    return {part.name for part in subterms(node) if type(part) is Atom or type(part) is Compound}


def called_and_data_names(entry: Entry) -> tuple[list[str], set[str]]:
    """The name of each goal in the body of a rule, and the names that stand anywhere else in the term."""
    if entry.head is None or entry.body is None:
        return [], names_in(entry.term)
    called: list[str] = []
    data = names_in(entry.head) | (names_in(entry.beside_head) if entry.beside_head else set())
    pending = [entry.body]
    while pending:
        goal = pending.pop()
        if type(goal) is Atom:
            called.append(goal.name)
        elif type(goal) is Compound and goal.name in _CONTROL:
            pending += goal.args
        elif type(goal) is Compound:
            called.append(goal.name)
            data.update(*[names_in(each) for each in goal.args])
    return called, data


_NAMES: WeakKeyDictionary[Clause, set[str]] = WeakKeyDictionary()


def _names_of(entry: Entry) -> set[str]:
    """A slice is made again after each key press, from clauses that are nearly all the same."""
    names = _NAMES.get(entry.source)
    if names is None:
        names = _NAMES[entry.source] = names_in(entry.term)
    return names


class Slice:
    def __init__(self, open_listing: Callable[[str], Listing | None], most_clauses: int = _MOST_CLAUSES) -> None:
        self._most_clauses = most_clauses
        self._open_listing = open_listing
        self._listings: dict[str, Listing] = {}
        self._entries: dict[str, dict[Entry, None]] = {}
        self._imports: dict[str, dict[str, None]] = {}
        self._seen: dict[str, set[str]] = {}
        self._size = 0

    @property
    def names(self) -> set[str]:
        """Every name in it, those of built-ins too."""
        return set().union(*self._seen.values())

    @property
    def entries(self) -> list[Entry]:
        return [entry for entries in self._entries.values() for entry in entries]

    def of_module(self, module: str) -> list[tuple[Listing, list[Entry]]]:
        """What it has taken from each file of the module."""
        return [(each, [*self._entries[path]]) for path, each in self._listings.items() if each.module == module]

    @property
    def is_whole(self) -> bool:
        return self._size <= self._most_clauses

    def still_holds(self, edited: Listing) -> bool:
        """Whether it would take the same from this version of a listing, and from the others as they are now."""
        for path, listing in self._listings.items():
            if path != edited.path:
                if self._open_listing(path) is not listing:
                    return False
            elif (listing.module, listing.loads, listing.flags) != (edited.module, edited.loads, edited.flags) or any(
                listing.entries.get(name) != edited.entries.get(name) for name in self._seen.get(path, ())
            ):
                return False
        return True

    def copy(self, edited: Listing) -> Slice:
        """It has this version of a listing in place of the one that it took from."""
        other = Slice(self._open_listing, self._most_clauses)
        other._listings = {path: edited if path == edited.path else each for path, each in self._listings.items()}
        other._entries = {path: each.copy() for path, each in self._entries.items()}
        other._imports = {path: each.copy() for path, each in self._imports.items()}
        other._seen = {path: each.copy() for path, each in self._seen.items()}
        other._size = self._size
        return other

    def take(self, listing: Listing, entry: Entry) -> None:
        """Adds one clause, and all that it may call."""
        self._enter(listing)
        self._entries[listing.path][entry] = None
        self.need(listing, names_in(entry.body) - HOOKS if entry.body else ())

    def need(self, listing: Listing, names: Iterable[str]) -> None:
        """Adds the predicates of these names, and all that they may call."""
        pending = [(listing, names)]
        while pending and self.is_whole:
            listing, wanted = pending.pop()
            self._enter(listing)
            seen, entries = self._seen.setdefault(listing.path, set()), self._entries[listing.path]
            new = sorted(set(wanted) - seen)
            seen.update(new)
            for name in new:
                for entry in listing.entries.get(name, ()) if name not in HOOKS else ():
                    entries[entry] = None
                    self._size += 1
                    pending += [(listing, _names_of(entry))] if entry.body else ()
                if name in listing.imported_names:
                    pending += [(other, (each,)) for other, each in self._imported(listing, name)]

    def _imported(self, listing: Listing, name: str) -> list[tuple[Listing, str]]:
        from plint.grammar.writer import quote_atom

        found, imports = [], self._imports[listing.path]
        for target in listing.imports(name):
            wanted = f"({quote_atom(name)})/{target.key.arity}"
            library = target.builtin.library if target.builtin else None
            path = _plain_source(library) if library else target.path
            if library and path is None:
                imports[f":- use_module(library({quote_atom(library)}), [{wanted}])."] = None
            elif path and (other := self._listings.get(path) or self._open_listing(path)):
                imports[f":- import({quote_atom(target.key.module)}:{wanted})."] = None
                found.append((other, name))
        return found

    def _enter(self, listing: Listing) -> None:
        if listing.path not in self._listings:
            self._listings[listing.path] = listing
            self._entries[listing.path], self._imports[listing.path] = dict.fromkeys(listing.flags), {}

    def sources(
        self, scripts: Sequence[tuple[Listing, str]], files: ProjectFiles | None, prelude: str = "", ending: str = ""
    ) -> Sources:
        """Each script is text to put after its listing's clauses. Those listings are loaded last, in that order."""
        for listing, _ in scripts:
            self._enter(listing)
        endings = {listing.path: script for listing, script in scripts}
        order = [*(path for path in self._listings if path not in endings), *endings]
        texts = {path: f"{self._text(self._listings[path])}\n{endings.get(path, '')}\n" for path in order}
        loading = "".join(f":- consult(part{number}).\n" for number in range(len(order)))
        loads = {(_MAIN, f"part{number}"): path for number, path in enumerate(order)}
        return Sources(_MAIN, Dialect.SWI, {_MAIN: _PRELUDE + prelude + loading + ending, **texts}, loads, files=files)

    def _text(self, listing: Listing) -> str:
        from plint.grammar.writer import quote_atom

        lines = [] if listing.module == "user" else [f":- module({quote_atom(listing.module)}, [])."]
        standard = set(default_operators(Dialect.SWI))
        for priority, specifier, name in listing.operators:
            if (priority, specifier, name) not in standard:
                lines.append(f":- op({priority}, {specifier}, [({quote_atom(name)})]).")
        lines += self._imports[listing.path]
        # Clauses are gathered by name, so the declarations may have come after them.
        for entry in sorted(self._entries[listing.path], key=lambda entry: entry.name is not None):
            text = entry.source.text
            lines.append(_HOOK_NAME.sub(_renamed, text) if "_expansion(" in text else text)
        return "\n".join(lines)


@cache
def _plain_source(library: str) -> str | None:
    """The installed source of a library that the engine lacks, if it is short, all in Prolog and keeps no state."""
    from plint.engine.libraries import catalogue

    path = None if library in catalogue() else library_file(system_of(Dialect.SWI).library(library))
    try:
        with open(path or "", encoding="utf-8", errors="replace") as file:
            text = file.read(_LONGEST_LIBRARY)
    except OSError:
        return None
    return path if len(text) < _LONGEST_LIBRARY and not _BEYOND_ITS_CLAUSES.search(text) else None


def _renamed(hook: re.Match[str]) -> str:
    """The engine would apply a hook to the slice itself, so the hooks get other names."""
    return f"{'user:' if hook[1] else ''}plint_{hook[2]}"


class Sandbox:
    """The worker starts with the first run. A run's results are kept until the sources differ."""

    def __init__(self, touch: Callable[[str], None]) -> None:
        self._touch = touch
        self._worker: Worker | None = None
        self._lock = threading.Lock()
        self._memories: dict[Hashable, dict[str, Sequence[Node] | None]] = {}
        self._known: dict[object, tuple[Mapping[int, list[Node]], tuple[str, ...]]] = {}

    def memory(self, program: Hashable) -> dict[str, Sequence[Node] | None]:
        """A place for the results of one program's steps, by their text."""
        with self._lock:
            memory = self._memories[program] = self._memories.pop(program, {})
            if len(self._memories) > _MOST_REMEMBERED:
                del self._memories[next(iter(self._memories))]
        return memory

    def share(self, worker: Worker) -> None:
        """Uses a worker that is there anyway, in place of starting one."""
        self._worker = worker

    def run(self, sources: Sources) -> Mapping[int, list[Node]]:
        """By the number of each step that ended, its results: `made(Term)` or `failed`.

        If step `N` called an unknown predicate, `-1 - N` has `lacks(Indicator)`.
        """
        key = tuple(sources.texts.items())
        with self._lock:
            known = self._known.pop(key, None)
            # What looked at the disk is run again: its caller only asks again if something has changed.
            if known is None or known[1]:
                known = self._ask(sources)
            self._known[key] = known
            if len(self._known) > _MOST_REMEMBERED:
                del self._known[next(iter(self._known))]
        for path in known[1]:
            self._touch(path)
        return known[0]

    def _ask(self, sources: Sources) -> tuple[Mapping[int, list[Node]], tuple[str, ...]]:
        if self._worker is None:
            import weakref

            from plint.engine.worker import Worker

            self._worker = Worker()
            weakref.finalize(self, self._worker.close)
        try:
            run = self._worker.query_aside(sources, _REPORT, _BUDGETS)
        except Cancelled:
            return {}, ()
        results: dict[int, list[Node]] = {}
        for line in run.output.split("\n"):
            match read_term(line, ReadSettings.of(Dialect.SWI)).term if line else None:
                case Compound("-", (Number(int(step)), result)):
                    results.setdefault(step, []).append(result)
        return results, run.read

"""The folders that an alias such as `core` in `core(util)` stands for.

Facts for `file_search_path/2` are read from the text. Rules for it, and directives that assert it, run in the sandbox.
"""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from plint.grammar.dialects import Dialect
from plint.grammar.document import Document
from plint.grammar.syntax import Atom, Compound, Node, Text, subterms
from plint.project.catalogue import Catalogue
from plint.project.conditions import Conditions
from plint.project.declarations import Specification, specification_of, unqualified
from plint.project.files import Files
from plint.project.neighbours import ALIAS_WORDS, Neighbours
from plint.project.outline import Entry, Kind, outline
from plint.project.sandbox import Listing, Sandbox, Slice, names_in
from plint.project.store import TrackedResults, stored
from plint.project.surveys import Surveys

_DEEPEST_ALIAS = 6
_MOST_FOLDERS = 40
_MOST_DEFINERS = 30
_ASSERTS = frozenset({"assert", "asserta", "assertz"})
# Stands for every alias, where a clause takes the name from a variable.
_ANY = ""

# Loaders build on the system's own aliases, whose folders lie outside the project.
_PRELUDE = """
file_search_path(Alias, '/plint/outside') :-
    nonvar(Alias),
    memberchk(Alias, [swi, app_preferences, app_config, app_data, user_app_config, user_app_data, user_profile]).
attach_packs(Folder) :- attach_packs(Folder, []).
attach_packs(Folder, _) :-
    atom_concat(Folder, '/*/prolog', Pattern),
    expand_file_name(Pattern, Libraries),
    forall(member(Library, Libraries), assertz(file_search_path(library, Library))).
pack_attach(Folder, _) :-
    atom_concat(Folder, '/prolog', Library),
    assertz(file_search_path(library, Library)).
"""
_ENDING = """
:- retractall(plint_runaway).
:- forall(clause(file_search_path(Alias, Folder), Body),
          plint_step(0, Found, findall(Alias-Folder, Body, Found))).
:- forall(clause(library_directory(Folder), Body), plint_step(0, Found, findall(library-Folder, Body, Found))).
"""


class _Definitions(NamedTuple):
    """What one file says about aliases."""

    facts: tuple[tuple[str, Specification], ...]
    # Those whose folders only a run can tell.
    computed: frozenset[str]
    # The predicates that define whichever alias they are given.
    helpers: frozenset[str]


class Aliases:
    def __init__(
        self, files: Files, surveys: Surveys, catalogue: Catalogue, neighbours: Neighbours, sandbox: Sandbox
    ) -> None:
        self._files = files
        self._surveys = surveys
        self._catalogue = catalogue
        self._neighbours = neighbours
        self._sandbox = sandbox
        self.results = TrackedResults(files.store, self)

    @stored
    def folders(self, alias: str, loader: str, dialect: Dialect, anywhere: bool = False) -> list[str]:
        """By the settings, and by the files in the loader's folder and above it, or `anywhere` in the project."""
        if anywhere:
            found = {path for word in ALIAS_WORDS for path in self._catalogue.containing(loader, word)}
        else:
            found = set(self._neighbours.with_aliases(loader))
        definers = [path for path in sorted(found) if any(self._definitions(path, dialect))]
        definers.sort(key=lambda path: path.count(os.sep))
        return self._expanded(alias, loader, tuple(definers), dialect, ())

    def _expanded(
        self, alias: str, loader: str, definers: tuple[str, ...], dialect: Dialect, within: tuple[str, ...]
    ) -> list[str]:
        configuration = self._files.configuration(loader)
        folders = [folder for name, folders in configuration.aliases if name == alias for folder in folders]
        if alias == "library":
            above = self._files.folders_above(loader)
            packs = [each for each in above if self._files.exists(os.path.join(each, "pack.pl"))]
            folders += [*configuration.library_paths, *(os.path.join(each, "prolog") for each in packs)]
        for definer, (outer, folder) in self._values(alias, definers, dialect) if len(within) < _DEEPEST_ALIAS else ():
            if outer is None:
                # A relative folder is relative to the working folder, which is usually the file's or one above.
                bases = self._files.folders_above(definer)
            else:
                bases = [] if outer in within else self._expanded(outer, loader, definers, dialect, (*within, alias))
            folders += [os.path.normpath(os.path.join(base, folder)) for base in bases]
            if len(folders) > _MOST_FOLDERS:
                break
        return list(dict.fromkeys(folders))[:_MOST_FOLDERS]

    @stored
    def _values(self, alias: str, definers: tuple[str, ...], dialect: Dialect) -> list[tuple[str, Specification]]:
        """Each with the file that gives it."""
        said = {path: self._definitions(path, dialect) for path in reversed(definers)}
        values = [(path, value) for path, each in said.items() for name, value in each.facts if name == alias]
        if computing := [path for path, each in said.items() if not each.computed.isdisjoint((alias, _ANY))]:
            learnt = self._learnt(definers[:_MOST_DEFINERS], dialect).get(alias, ())
            values += [(computing[0], value) for value in learnt]
            # Where the run could not tell, the folder is most often the file's own.
            values += [
                (path, Specification(None, "."))
                for path in computing
                if not learnt and alias != "library" and alias in said[path].computed
            ]
        return values

    @stored
    def _definitions(self, path: str, dialect: Dialect) -> _Definitions:
        facts, computed = [], set()
        helpers: set[str] = set()
        text = self._files.text(path) or ""
        for word in [each for each in ALIAS_WORDS if each in text]:
            for entry in self._surveys.entries_with(path, word, dialect):
                for alias, folder in _defined_by(entry):
                    value = None if folder is None else specification_of(folder)
                    if value and alias != _ANY:
                        facts.append((alias, value))
                    else:
                        computed.add(alias)
                        helpers.update([entry.name] if entry.name and entry.name != word and alias == _ANY else ())
        # What only a running program asserts is not there while it loads.
        is_run = computed and (
            any(self._directives(path, dialect, frozenset(ALIAS_WORDS))[1:]) or self._users(path, frozenset(helpers))
        )
        return _Definitions(tuple(facts), frozenset(computed if is_run else ()), frozenset(helpers if is_run else ()))

    def _users(self, path: str, helpers: frozenset[str]) -> list[str]:
        """The other files with a directive that starts by calling one of the helpers."""
        return [
            user
            for helper in sorted(helpers)
            for user in self._catalogue.containing(path, f":- {helper}(")
            if user != path
        ]

    def _directives(
        self, path: str, dialect: Dialect, words: frozenset[str]
    ) -> tuple[Listing, list[Entry], list[Entry]]:
        """The file's listing, its directives that may reach one of the words, and its rules for aliases."""
        parsed = Document(path, dialect).read(self._files.text(path) or "")
        listing, directives, conditions = Listing(path, "user", parsed.operators), [], Conditions(dialect)
        for entry in filter(None, map(outline, parsed.clauses)):
            if (entry.head is None and entry.body and conditions.follow(entry.body)) or conditions.holds is False:
                continue
            listing.add(entry)
            if entry.head is None and not entry.declarations and not _starts_the_program(entry):
                directives.append(entry)
        rules = [entry for word in ALIAS_WORDS for entry in listing.entries.pop(word, ()) if entry.name]
        callers: dict[str, set[str]] = {}
        for name, entries in listing.entries.items():
            for called in {each for entry in entries if entry.name and entry.body for each in names_in(entry.body)}:
                callers.setdefault(called, set()).add(name)
        leading, pending = set(words), list(words)
        for name in pending:
            pending += callers.get(name, set()) - leading
            leading |= callers.get(name, set())
        wanted = [entry for entry in directives if not leading.isdisjoint(names_in(entry.term))]
        return listing, wanted, [entry for entry in rules if entry.body or not _is_plain_fact(entry)]

    @stored
    def _learnt(self, definers: tuple[str, ...], dialect: Dialect) -> Mapping[str, list[Specification]]:
        said = {path: self._definitions(path, dialect) for path in definers}
        helpers = frozenset(name for each in said.values() for name in each.helpers)
        running = [path for path, each in said.items() if each.computed]
        running += [user for path in running for user in self._users(path, said[path].helpers)]
        words = helpers | frozenset(ALIAS_WORDS)
        scripts = [self._directives(path, dialect, words) for path in dict.fromkeys(running[:_MOST_DEFINERS])]
        program = Slice(lambda _: None)
        for listing, directives, rules in scripts:
            program.need(listing, helpers.union(*[names_in(entry.term) for entry in directives]))
            for rule in rules:
                program.take(listing, rule)
        facts = "".join(_as_fact(path, *fact) for path, each in said.items() for fact in each.facts)
        # One file may build on an alias of a file that comes after it here, so they are all loaded twice.
        again = "".join(f":- consult(part{number}).\n" for number in range(len(scripts))) if len(scripts) > 1 else ""
        steps = [(listing, "\n".join(map(_as_step, directives))) for listing, directives, _ in scripts]
        sources = program.sources(steps, self._files.data_files(definers[0]), _PRELUDE + facts, again + _ENDING)
        return _table(self._sandbox.run(sources).get(0, ()))


def _defined_by(entry: Entry) -> list[tuple[str, Node | None]]:
    """The aliases that a term defines or asserts, each with its folder if the text shows that."""
    heads: list[tuple[Node | None, bool]] = [(entry.head, entry.kind is Kind.FACT)]
    found: list[tuple[str, Node | None]] = []
    for part in subterms(entry.body) if entry.body else ():
        match part:
            case Compound(name, (asserted, *_)) if name in _ASSERTS:
                clause = unqualified(asserted)[1]
                is_rule = type(clause) is Compound and clause.name == ":-"
                heads.append(
                    (unqualified(clause.args[0])[1], False) if is_rule and type(clause) is Compound else (clause, True)
                )
            case Compound("attach_packs" | "pack_attach"):
                found.append(("library", None))
    for head, is_fact in heads:
        match head:
            case Compound("file_search_path", (alias, folder)):
                found.append((alias.name if type(alias) is Atom else _ANY, folder if is_fact else None))
            case Compound("library_directory", (folder,)):
                found.append(("library", folder if is_fact else None))
    return found


def _is_plain_fact(entry: Entry) -> bool:
    return all(alias != _ANY and folder and specification_of(folder) for alias, folder in _defined_by(entry))


def _starts_the_program(entry: Entry) -> bool:
    match entry.body:
        case Compound("initialization", (Atom("main"),) | (_, Atom("main" | "program"))):
            return True
    return False


def _as_step(directive: Entry) -> str:
    assert directive.body is not None
    goal = directive.body
    if type(goal) is Compound and goal.name == "initialization" and goal.args:
        goal = goal.args[0]
    start, end = directive.source.outer_span(goal)
    return f":- plint_step(1, done, ({directive.source.text[start:end]}))."


def _as_fact(path: str, alias: str, value: Specification) -> str:
    from plint.grammar.writer import quote_atom

    folder = quote_atom(
        value.path if value.alias else os.path.normpath(os.path.join(os.path.dirname(path), value.path))
    )
    return (
        f"file_search_path({quote_atom(alias)}, {f'{quote_atom(value.alias)}({folder})' if value.alias else folder}).\n"
    )


def _table(results: Sequence[Node]) -> dict[str, list[Specification]]:
    table: dict[str, list[Specification]] = {}
    for part in (part for result in results for part in subterms(result)):
        match part:
            case Compound("-", (Atom(alias) | Text(alias), folder)) if value := specification_of(folder):
                values = table.setdefault(alias, [])
                values += [value] * (value not in values)
    return table

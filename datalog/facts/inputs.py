"""Finds the fact files of a program, and adds their tuples to its facts."""

from __future__ import annotations

import os
import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Final

from plint.datalog.evaluation.notation import parse_number
from plint.datalog.evaluation.operations import DIFFERENT, Kind, all_operations
from plint.datalog.evaluation.rules import Key, Query, RuleSet, Variable
from plint.datalog.evaluation.values import Row
from plint.datalog.facts.delimited import read_delimited
from plint.datalog.facts.files import LOG_SUFFIX, Table, read_table, read_text, require_readable
from plint.datalog.lowered import Input, Layout, Refusal
from plint.datalog.program import DatalogProgram, flat, is_shown, lowered, notation, signed_atoms
from plint.grammar.dialects import Dialect
from plint.grammar.terms import String
from plint.project.files import is_inside

# What short fields take as tuples. Long or repeated ones take less.
_MEMORY_FOR_A_BYTE: Final = 10
_SUFFIXES: Final = (".facts", ".tsv", ".csv")


@dataclass(frozen=True)
class FactOptions:
    # The folder that the user named, which may lie outside the project.
    folder: str | None = None
    # Whether the files of textbook Datalog start with a header. None: if they look so.
    headers: bool | None = None


@dataclass(frozen=True)
class Loaded:
    rules: RuleSet
    # Guesses about the files, which the user should hear of.
    notes: tuple[str, ...] = ()
    # Likewise, for each relation that nothing fills.
    absences: tuple[str, ...] = ()


def load_facts(
    program: DatalogProgram,
    options: FactOptions,
    needed: Collection[Key],
    query: Query | None = None,
    memory_bytes: int = 0,
) -> Loaded:
    """The rules, with the tuples of the `needed` relations' files, if they fit in that memory. Raises `Refusal`."""
    rules, names = lowered(program).rules, notation(program)
    facts, notes, size = dict(rules.facts), list[str](), 0
    for found, path in _files(program, options, needed):
        key, name = found.relation, _shown(path)
        if found.unsupported:
            raise Refusal(f"{names.title(key)} cannot be read: plint does not support {found.unsupported}")
        if not _may_read(program, path, options.folder):
            raise Refusal(f"the fact file {name} lies outside the project; name its folder with --facts")
        if not os.path.exists(path):
            raise Refusal(f"the fact file {name} does not exist; name its folder with --facts")
        size += require_readable(path, name)
        if 0 < memory_bytes < size * _MEMORY_FOR_A_BYTE:
            raise Refusal(
                f"with {name}, the facts are too large for {memory_bytes >> 20:,} MB of memory; "
                "raise that budget in plint.toml, or move the work to a database with `plint translate --to sql`"
            )
        if found.read:
            table = Table(found.read(path, name))
            rows = table.rows
        elif program.dialect is Dialect.SOUFFLE:
            table = read_delimited(path, name, names.columns(key), found.layout)
            rows = table.rows
        else:
            table = _read_textbook_table(program, key, path, options.headers)
            rows = _as_the_program_spells(table.rows, program, query)
        facts[key] = [*facts[key], *rows] if key in facts else rows
        notes += table.notes
    absences = [
        f"{names.title(key)} is empty: it has no facts, no rules and no fact file"
        for key in needed
        if key not in facts and key not in rules.declarations and key not in flat(program).definitions
    ]
    return Loaded(replace(rules, facts=facts), tuple(notes), tuple(absences))


def readable_folders(program: DatalogProgram) -> list[str]:
    return program.workspace.files.readable_folders(program.root)


def relations_with_files(program: DatalogProgram) -> set[Key]:
    """The relations that have a file in the program's own folder of facts."""
    try:
        return {found.relation for found, _ in _files(program, FactOptions(), flat(program).graph)}
    except Refusal:
        return set()


def consulted_paths(program: DatalogProgram, options: FactOptions) -> tuple[str, ...]:
    """The paths that decide which facts there are, whether or not they exist. A folder's ends in a separator."""
    source, folder = lowered(program), _folder(program, options)
    if source.dialect is Dialect.SOUFFLE:
        paths = [path for found in source.inputs for path in _candidates(source.path, folder, found)]
        paths += [path + LOG_SUFFIX for path in paths if not path.endswith((".facts", ".gz"))]
    elif folder is not None:
        paths = [os.path.join(folder, "")]
        with suppress(Refusal):
            paths += [path for _, path in _named_files(program, folder, options, flat(program).graph)]
    else:
        paths = []
    return tuple(path for path in dict.fromkeys(paths) if _may_read(program, path, options.folder))


def _candidates(program_path: str, folder: str | None, found: Input) -> list[str]:
    beside = os.path.dirname(program_path)
    folders = [beside, os.path.join(beside, "facts")] if folder is None else [folder]
    return [os.path.join(each, found.filename + end) for each in folders for end in ("", ".gz")]


def _folder(program: DatalogProgram, options: FactOptions) -> str | None:
    source = lowered(program)
    if options.folder is not None or source.facts_folder is None:
        return options.folder
    return os.path.normpath(os.path.join(os.path.dirname(source.path), source.facts_folder))


def _files(program: DatalogProgram, options: FactOptions, needed: Collection[Key]) -> Iterator[tuple[Input, str]]:
    source, folder = lowered(program), _folder(program, options)
    if source.dialect is Dialect.SOUFFLE:
        for found in source.inputs:
            if found.relation in needed:
                paths = _candidates(source.path, folder, found)
                allowed = [path for path in paths if _may_read(program, path, options.folder)]
                for path in allowed:
                    program.workspace.files.touch(path)
                yield found, next(filter(os.path.exists, allowed), paths[0])
    elif folder is not None:
        yield from _named_files(program, folder, options, needed)


def _named_files(
    program: DatalogProgram, folder: str, options: FactOptions, needed: Collection[Key]
) -> Iterator[tuple[Input, str]]:
    if not _may_read(program, folder, options.folder):
        raise Refusal(f"the folder {_shown(folder)} lies outside the project; name it with --facts")
    program.workspace.files.touch(folder)
    try:
        entries = sorted(os.listdir(folder))
    except (OSError, ValueError) as error:
        raise Refusal(f"cannot read the folder {_shown(folder)}: {getattr(error, 'strerror', error)}") from None
    exact, any_case = set(entries), {entry.lower(): entry for entry in entries}
    known = flat(program)
    names = {name for name, _ in known.graph}
    for key in needed:
        # A query that gets an arity wrong must not make the file look faulty.
        if not is_shown(program, key) or (key not in known.graph and key[0] in names):
            continue
        # A derived relation's `.csv` is more likely the output of an earlier run.
        for suffix in _SUFFIXES[:1] if key in known.definitions else _SUFFIXES:
            wanted = key[0] + suffix
            entry = wanted if wanted in exact else any_case.get(wanted.lower())
            if os.path.basename(wanted) == wanted:
                program.workspace.files.touch(os.path.join(folder, entry or wanted))
            if entry:
                yield Input(key, entry), os.path.join(folder, entry)


def _may_read(program: DatalogProgram, path: str, named_folder: str | None) -> bool:
    """A program reads only its project and the folder that the user named."""
    if named_folder is not None:
        inside = os.path.join(os.path.abspath(named_folder), "")
        if os.path.join(os.path.abspath(path), "").startswith(inside):
            return True
    if "\0" in path or (os.path.splitdrive(path)[0] not in ("", os.path.splitdrive(program.root)[0])):
        # Even to resolve a path on another machine's share would reach the network.
        return False
    real = os.path.realpath(path)
    return any(is_inside(real, folder) for folder in readable_folders(program))


def _read_textbook_table(program: DatalogProgram, key: Key, path: str, headers: bool | None) -> Table:
    text, headers = read_text(path, _shown(path)), lowered(program).headers if headers is None else headers
    # Excel's way to name the delimiter.
    if named := re.match(r"sep=(.)$", text, re.MULTILINE):
        text, layout = text[named.end() :], Layout(named[1], headers, quoted=True)
    else:
        layout = _layout(path, text, key[1], headers)
    numeric = program.derived(_numeric_columns)
    columns = [
        replace(column, name=str(number + 1), parse=parse_number if (key, number) in numeric else column.parse)
        for number, column in enumerate(notation(program).columns(key))
    ]
    return read_table(text, _shown(path), columns, layout, _headings(program, key))


def _numeric_columns(program: DatalogProgram) -> set[tuple[Key, int]]:
    """The columns that must hold numbers, since a rule computes with, sums or compares all their values."""
    found = set()
    for rule in flat(program).rules:
        operations, numbers = list(all_operations(rule.body)), set[int]()
        for part in operations:
            is_order = part.kind is Kind.CHECK and part.subject.name != "!="
            if part.kind is Kind.COMPUTE or (
                is_order and any(type(rule.constants.get(s)) in (int, float) for s in part.args)
            ):
                numbers.update(part.args)
            elif part.kind is Kind.FOLD and part.subject.name in ("sum", "mean"):
                numbers.add(part.value)
        # A constant picks some tuples out, as in `property(X, age, N)`, and `N != none` leaves some out.
        numbers -= {slot for part in operations if part.subject == DIFFERENT for slot in part.args}
        for scan in operations:
            if scan.kind is Kind.SCAN and rule.constants.keys().isdisjoint(scan.args):
                found |= {(scan.subject, column) for column, slot in enumerate(scan.args) if slot in numbers}
    return found


def _layout(path: str, text: str, arity: int, headers: bool | None) -> Layout:
    first = text.lstrip("\n")[:100_000].partition("\n")[0]
    if not path.lower().endswith(".csv"):
        # Spreadsheets quote fields between tabs too. Soufflé's `.facts` never do.
        is_quoted = path.lower().endswith(".tsv") and bool(re.search(r'(?:^|\t)"[^\t\n]*"(?:\t|$)', text, re.MULTILINE))
        return Layout(headers=headers, quoted=is_quoted)
    # Soufflé's `.csv` files have tabs, and those of many spreadsheets have semicolons.
    if arity > 1 and first.count("\t") == arity - 1 and '"' not in first[:1]:
        return Layout(headers=headers)
    delimiter = ";" if arity > 1 and first.count(";") == arity - 1 != first.count(",") else ","
    return Layout(delimiter, headers, quoted=True)


def _headings(program: DatalogProgram, key: Key) -> set[str]:
    """The words that the program uses for the relation and its columns."""
    atoms = [atom for rule in lowered(program).rules.rules for atom, _, _ in signed_atoms(rule.body) if atom.key == key]
    return {key[0].lower()} | {part.name.lower() for atom in atoms for part in atom.args if isinstance(part, Variable)}


def _as_the_program_spells(rows: list[Row], program: DatalogProgram, query: Query | None) -> list[Row]:
    """A field is an atom, unless the program writes that text only as a string."""
    known = flat(program) if query is None else flat(program).asking(query)[0]
    constants = {value for rule in known.rules for value in rule.constants.values()}
    constants.update(value for stored in known.facts.values() for row in stored for value in row)
    strings = {value.text: value for value in constants if type(value) is String and value.text not in constants}
    return [tuple([strings.get(value, value) for value in row]) for row in rows] if strings else rows


def _shown(path: str) -> str:
    try:
        relative = os.path.relpath(path)
    except ValueError:
        return path
    return path if relative.startswith(os.pardir) else relative

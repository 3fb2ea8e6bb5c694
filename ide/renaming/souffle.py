"""Renames a Soufflé relation, type, component or the like. An input relation goes on reading the same file."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from plint.analysis.program.workspace import Workspace
from plint.datalog.souffle.directives import IODirective
from plint.grammar.clauses import ParsedFile
from plint.grammar.souffle.lexemes import NAME, quote
from plint.grammar.souffle.statements import Directive
from plint.grammar.souffle.words import PRIMITIVE_TYPES, RESERVED
from plint.ide.entities import Entity, Kind, Occurrence
from plint.ide.navigation import files_naming, uses_in
from plint.ide.renaming.plan import Changes, where
from plint.ide.souffle_names import symbols_of
from plint.ide.spans import Change, Refused

_FILE_OPTIONS = frozenset({"filename", "name"})


def require_name(name: str) -> None:
    if not re.fullmatch(NAME, name) or name in RESERVED | PRIMITIVE_TYPES:
        raise Refused(f"Soufflé does not take {name!r} as a name")


def souffle_changes(workspace: Workspace, path: str, entity: Entity, name: str, files: Iterable[str]) -> Changes:
    changes: Changes = {}
    for file in files_naming(workspace, path, entity, files) if name != entity.name else ():
        uses, parsed = uses_in(workspace, file, entity), workspace.parsed(file)
        program = workspace.souffle_program(file)
        if not uses and program.files.keys().isdisjoint(entity.homes):
            continue
        for clause in parsed.clauses:
            if clause.problem and re.search(rf"(?<!\w){re.escape(entity.name)}(?!\w)", clause.text):
                raise Refused(f"Mend the syntax error {where(parsed, parsed.offsets[clause])} first")
        for use in uses:
            if not use.literal:
                raise Refused(f"A macro writes {entity.name} {where(parsed, use.span.start)}")
        for symbol in symbols_of(program).symbols:
            # An inner scope's name would hide an outer one's, so any scope counts.
            if symbol.name == name and Kind(symbol.kind.value) is entity.kind:
                raise Refused(f"There is a {entity.kind.value} {name} already")
        changes[file] = [Change(use.span.start, use.span.end, name) for use in uses]
        changes[file] += _keeping_files(workspace, parsed, entity, uses)
    return changes


def _keeping_files(
    workspace: Workspace, parsed: ParsedFile, entity: Entity, uses: list[Occurrence]
) -> Iterator[Change]:
    """An option for each `.input` whose file is named after what is renamed."""
    checked = workspace.souffle_program(parsed.path).checked
    inputs: dict[int, list[IODirective]] = {}
    for transfer in checked.transfers:
        if transfer.kind != "input" or not _is_named_after_relation(transfer):
            continue
        if entity.kind is Kind.INSTANCE and entity.name in transfer.relation.name.split(".")[:-1]:
            raise Refused(f"The file of the input {transfer.relation.name} is named after it: give that a `filename`")
        place = transfer.place
        if entity.kind is Kind.RELATION and place.clause in parsed.offsets and place.clause is not None:
            end = parsed.offsets[place.clause] + place.end
            inputs.setdefault(end, []).extend(transfer for use in uses if use.span.end == end)
    directives = {part.clause: part for part, _ in checked.statements if isinstance(part, Directive)}
    for end, transfers in inputs.items():
        if not transfers:
            continue
        directive = directives.get(transfers[0].place.clause) if transfers[0].place.clause else None
        if directive is None or len({each.relation.name for each in transfers}) > 1:
            raise Refused(f"The input {where(parsed, end)} would read another file: give it a `filename` first")
        yield from _with_option(parsed, directive, transfers[0], end)


def _is_named_after_relation(transfer: IODirective) -> bool:
    """In a database the table has the relation's name, whatever the file is called."""
    options = {"name"} if transfer.options.get("IO") == "sqlite" else _FILE_OPTIONS
    return transfer.options.get("IO") != "stdin" and options.isdisjoint(transfer.options)


def _with_option(parsed: ParsedFile, directive: Directive, transfer: IODirective, end: int) -> Iterator[Change]:
    old, offset = transfer.relation.name, parsed.offsets[directive.clause]
    is_text = transfer.options.get("IO", "file") == "file"
    option = f"filename={quote(f'{old}.facts')}" if is_text else f"name={quote(old)}"
    last = offset + directive.relations[-1].end
    rest = parsed.text[last : offset + len(directive.clause.text)]
    inside = rest.partition("(")[2].rpartition(")")[0].strip()
    options = f"({option}, {inside})" if inside else f"({option})"
    # Options apply to every relation of a directive, so the renamed one gets a directive of its own.
    next_directive = f"{rest}{parsed.lines.newline}.input "
    names = [(offset + each.start, offset + each.end) for each in directive.relations]
    index = next(index for index, span in enumerate(names) if span[1] == end)
    if index > 0:
        yield Change(names[index - 1][1], names[index][0], next_directive)
    if end == last:
        yield Change(last, last + len(rest), options)
    else:
        yield Change(end, names[index + 1][0], f"{options}{parsed.lines.newline}.input ")

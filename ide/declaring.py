"""Actions on the predicate under the cursor: export it, create it, or import it."""

from __future__ import annotations

import os
from collections.abc import Iterator

from plint.analysis.program.goals import Call, NormalClause, name_place
from plint.analysis.program.imports import add_load
from plint.analysis.program.program import Program
from plint.analysis.program.workspace import Workspace
from plint.grammar.clauses import Clause, ParsedFile
from plint.grammar.syntax import Compound, EmptyList, Node, Variable, list_parts
from plint.grammar.terms import CONS
from plint.grammar.writer import quote_atom
from plint.ide.actions import Action, below_predicate
from plint.ide.index import Index
from plint.ide.prolog_completion import specification_of
from plint.ide.spans import Change
from plint.project.names import Origin, indicator

_MOST_IMPORTS = 5


def exporting(workspace: Workspace, path: str, offset: int) -> Iterator[Action]:
    """For the head of a predicate that its module keeps to itself."""
    found = _clause_at(workspace, path, offset)
    if found is None:
        return
    program, parsed, clause = found
    predicate = program.predicate(clause.key) if clause.key else None
    if predicate is None or clause.head is None or predicate.exported or predicate.key.module != program.module:
        return
    if not _is_on(parsed, clause.source, clause.head, offset) or path != program.root:
        return
    for header in parsed.clauses[:2]:
        match header.term:
            case Compound(":-", (Compound("module", (_, exports, *_)),)):
                if change := _appended(parsed, header, exports, str(predicate)):
                    yield Action(f"Export {predicate}", [change])


def providing(workspace: Workspace, path: str, offset: int, index: Index) -> Iterator[Action]:
    """For a call that nothing defines, or that relies on autoloading."""
    found = _clause_at(workspace, path, offset)
    if found is None:
        return
    program, parsed, clause = found
    for call in (*clause.calls, *clause.callbacks):
        if call.synthetic or call.module != clause.module or not _is_on(parsed, clause.source, call.node, offset):
            continue
        is_autoloaded = call.target.origin is Origin.LIBRARY and not _is_imported(program, call)
        if call.target.origin is Origin.UNDEFINED or is_autoloaded:
            yield from _imports(program, parsed, call, index)
        if call.target.origin is Origin.UNDEFINED:
            yield Action(f"Create {call}", [below_predicate(parsed, clause.source, _stub(program, call))])
        return


def _clause_at(workspace: Workspace, path: str, offset: int) -> tuple[Program, ParsedFile, NormalClause] | None:
    parsed = workspace.parsed(path)
    source = parsed.clause_at(offset) if parsed.dialect.profile.is_prolog else None
    clause = workspace.program(path).normal(source) if source else None
    return (workspace.program(path), parsed, clause) if clause else None


def _is_on(parsed: ParsedFile, source: Clause, node: Node, offset: int) -> bool:
    place = name_place(source, node)
    return place.start <= offset - parsed.offsets[source] <= place.end


def _is_imported(program: Program, call: Call) -> bool:
    return any(each.loaded.imported(each.load, call.name, len(call.args)) for each in program.inventory.loadings)


def _imports(program: Program, parsed: ParsedFile, call: Call, index: Index) -> Iterator[Action]:
    name = call.name, len(call.args)
    if call.builtin and call.builtin.library:
        sources: dict[str, str | None] = {f"library({call.builtin.library})": None}
    else:
        exporters = [file.path for file, export in index.exports() if export[:2] == name and file.path != parsed.path]
        sources = {specification_of(file, parsed.path): file for file in exporters if os.path.isabs(parsed.path)}
        libraries = [each for each in program.system.exporters(*name) if not each.startswith("dialect/")]
        sources |= {f"library({library})": None for library in libraries}
    item = indicator(*name, call.nonterminal)
    for specification, file in list(sources.items())[:_MOST_IMPORTS]:
        edit = add_load(parsed, f"use_module({specification}, [{item}])")
        change = Change(edit.place.start, edit.place.end, edit.text)
        for source, load, loaded, *_ in program.inventory.loadings:
            is_same = loaded.path == file if file else str(load.specification) == specification
            if is_same and source.path == parsed.path and load.lists_imports:
                change = _appended(parsed, source, load.goal.args[1], item) or change
        yield Action(f"Import {item} from {specification}", [change])


def _appended(parsed: ParsedFile, source: Clause, items: Node, item: str) -> Change | None:
    """Adds to a list in the list's own layout. A remark after the last item stays with that item."""
    offset = parsed.offsets[source]
    if isinstance(items, EmptyList):
        return Change(offset + items.start, offset + items.end, f"[{item}]")
    if not (isinstance(items, Compound) and items.name == CONS):
        return None
    start, end = (offset + each for each in source.outer_span(list_parts(items)[0][-1]))
    lines = parsed.lines
    line, column = lines.position(start)
    is_tall = line not in (lines.position(offset + items.start)[0], lines.position(offset)[0])
    if not is_tall and lines.position(offset + items.end)[0] == line:
        return Change(end, end, f", {item}")
    indent = "".join(character if character == "\t" else " " for character in lines.line(line)[:column])
    rest = parsed.text[end : lines.offset(lines.position(end)[0], len(parsed.text))]
    remark = rest if rest.lstrip().startswith("%") else ""
    # The comma takes the place of a space, so that remarks stay in line.
    kept = remark[1:] if remark.startswith("  ") else remark
    return Change(end, end + len(remark), f",{kept}{lines.newline}{indent}{item}")


def _stub(program: Program, call: Call) -> str:
    """A clause that raises, so that a forgotten one does not quietly fail."""
    names: list[str] = []
    for number, argument in enumerate(call.args[: len(call.args) - 2 * call.nonterminal], 1):
        name = argument.name.lstrip("_") if isinstance(argument, Variable) else ""
        names.append(name if name.isidentifier() and name[0].isupper() and name not in names else f"Arg{number}")
    head = quote_atom(call.name) + (f"({', '.join(f'_{name}' for name in names)})" if names else "")
    indent, goal = " " * program.configuration.layout.indent, f"throw(not_implemented({call}))"
    return f"\n{head} -->\n{indent}{{ {goal} }}." if call.nonterminal else f"\n{head} :-\n{indent}{goal}."

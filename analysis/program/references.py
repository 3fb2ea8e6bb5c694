"""Every place in a project where a predicate is named, and which predicate that is."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from plint.analysis.program.goal_expansion import expanded_goals
from plint.analysis.program.goals import NormalClause, Role, name_place
from plint.analysis.program.inventory import USER
from plint.analysis.program.normalisation import normalise
from plint.analysis.program.program import Program
from plint.grammar.clauses import Clause
from plint.grammar.syntax import Atom, Compound, Node, subterms
from plint.project.declarations import LOADERS, Indicator, indicators
from plint.project.findings import Place
from plint.project.names import Key, Origin, Target
from plint.project.outline import Entry, Kind
from plint.project.spelling import whole_word


class Symbol(NamedTuple):
    """A predicate of the project or of the system. Compare two with `is_same`."""

    # The file that starts its module; for a predicate of `user`, its program. None if that is not in the project.
    path: str | None
    key: Key


class Occurrence(NamedTuple):
    # Of the name alone. For a name that expansion made, of the whole term that it was made of.
    place: Place
    role: Role
    symbol: Symbol
    nonterminal: bool
    # False if the text there is not the predicate's name: expansion made it, or an import gave it another.
    spelt: bool
    target: Target
    clause: NormalClause
    node: Node


def symbol_of(program: Program, target: Target) -> Symbol:
    key = target.key
    if target.origin is Origin.SYSTEM or (target.builtin and key.module == USER):
        return Symbol(None, key)
    if target.builtin and (path := program.fact(_library_copy, key.module)):
        # The tables put a predicate in each library that exports it, and the sources say which one defines it.
        defined = program.workspace.model.interfaces.of(path, program.dialect).exports.get((key.name, key.arity))
        return symbol_of(program, defined) if defined and defined.key != key else Symbol(path, key)
    if target.builtin:
        return Symbol(None, key)
    if key.module == USER:
        is_hook = program.system.builtin(key.name, key.arity) is not None and program.module is not None
        return Symbol(None if is_hook else target.path or program.root, key)
    if program.owns(key.module):
        return Symbol(program.root, key)
    return Symbol(program.fact(_module_file, key.module) or target.path, key)


def _module_file(program: Program, module: str) -> str | None:
    return program.inventory.outside.file_of(module)


def _library_copy(program: Program, module: str) -> str | None:
    return program.inventory.outside.library_copy(module)


def is_same(program: Program, one: Symbol, other: Symbol) -> bool:
    """Programs that are loaded together share `user`, and any module that no file declares."""
    if one.key != other.key or one.path == other.path:
        return one == other
    if one.key.module != USER:
        return None in (one.path, other.path)
    if one.path is None or other.path is None:
        return False
    orders = program.workspace.model.load_orders
    entries = [
        {path, *orders.inheritance(path, program.dialect).entries, *orders.distant_entries(path, program.dialect)}
        for path in (one.path, other.path)
    ]
    return any(
        {one.path, other.path} <= orders.of(each, program.dialect).turns.keys() for each in entries[0] | entries[1]
    )


def occurrences(program: Program, path: str) -> Iterator[Occurrence]:
    """Those in one of the program's files, clause by clause."""
    for source in program.files[path].clauses:
        yield from occurrences_in(program, source)


def occurrences_in(program: Program, source: Clause) -> Iterator[Occurrence]:
    """Those in a term, and in all that was made of it. Each place comes once for each predicate that it names."""
    seen: set[tuple[int, Key]] = set()
    written, expanded = program.normal(source), program.derived(expanded_goals)
    made_goals = [
        made
        for call in (written.calls if written and expanded else ())
        if isinstance(made := expanded.get(call), NormalClause)
    ]
    # What is data in the text may be a call in the goal that is made of it.
    for clause in [*made_goals, *filter(None, [written]), *program.indirect_clauses.get(source, ())]:
        for found in occurrences_of_clause(program, clause):
            if (mark := (found.place.start, found.symbol.key)) not in seen:
                seen.add(mark)
                yield found


def occurrences_of_clause(program: Program, clause: NormalClause) -> Iterator[Occurrence]:
    """Also for the clause of an inline query."""
    source = clause.source
    for node, target, role, nonterminal in (*_names(program, clause), *_in_module_arguments(program, clause)):
        place = name_place(source, node)
        is_spelt = (
            place.end > place.start
            and type(node) in (Atom, Compound)
            and getattr(node, "name", None) == target.key.name
        )
        if place.end == place.start:
            place = Place(source.path, 0, len(source.text), source)
        yield Occurrence(place, role, symbol_of(program, target), nonterminal, is_spelt, target, clause, node)


def _names(program: Program, clause: NormalClause) -> Iterator[tuple[Node, Target, Role, bool]]:
    if clause.key and clause.head:
        yield clause.head, Target(clause.key, Origin.PROGRAM), Role.HEAD, clause.kind is Kind.GRAMMAR
    for call in (*clause.calls, *clause.callbacks):
        if not call.synthetic:
            yield call.node, call.target, Role.CALL, call.nonterminal
    yield from clause.mentions
    if clause.kind is Kind.DIRECTIVE or f"{clause.module}:" in clause.source.text:
        for found in _named_in_data(clause):
            target = program.resolve(found.module or clause.module, found.name, found.arity)
            if target.origin is Origin.PROGRAM or (target.path and clause.kind is Kind.DIRECTIVE):
                yield found.node, target, Role.DECLARATION, found.nonterminal
    if clause.key is None and (" as " in clause.source.text or "except" in clause.source.text):
        for source, load, loaded, *_ in program.inventory.loadings:
            for named, local_name in load.imports or () if source is clause.source else ():
                is_renamed = load.excepting or local_name != named.name
                if is_renamed and (exported := loaded.export(named.name, named.arity)):
                    yield named.node, exported, Role.IMPORT, named.nonterminal


def _in_module_arguments(program: Program, clause: NormalClause) -> Iterator[tuple[Node, Target, Role, bool]]:
    """The goals in an argument that is declared only as `:`, where the callee's clauses show that they call it."""

    def resolve(lookup: tuple[str, str, int]) -> Target:
        target = program.resolve(*lookup)
        return program.fact(_with_called_arguments, target) if _has_module_argument(target) else target

    known = {call.node for call in clause.calls}
    for call in clause.calls:
        is_whole = type(call.node) is Compound and len(call.node.args) == len(call.args)
        if (
            is_whole
            and _has_module_argument(call.target)
            and resolve((call.module, call.name, len(call.args))) != call.target
        ):
            entry = Entry(clause.source, call.node, Kind.QUERY, None, call.node)
            inner = normalise(entry, call.module, clause.conditional, resolve)
            yield from (named for named in _names(program, inner) if named[0] not in known)


def _has_module_argument(target: Target) -> bool:
    return target.builtin is None and ":" in (target.meta or ())


def _with_called_arguments(program: Program, target: Target) -> Target:
    home = program.of_project_file(target.path) if target.origin is Origin.IMPORTED and target.path else program
    predicate = home.predicate(target.key) if home else None
    called = dict(each for clause in predicate.clauses for each in clause.called_arguments) if predicate else {}
    meta = tuple(called.get(index, ":") if each == ":" else each for index, each in enumerate(target.meta or ()))
    return target._replace(meta=meta)


def _named_in_data(clause: NormalClause) -> Iterator[Indicator]:
    """What can only mean a predicate, though nothing here calls it: in a library's directive, or behind its module."""
    is_directive = clause.kind is Kind.DIRECTIVE
    # A load names the predicates of another module.
    if clause.made or (is_directive and any(call.name in LOADERS for call in clause.calls)):
        return
    calls = (*clause.calls, *clause.callbacks)
    known = {clause.head, *(call.node for call in calls), *(mention.node for mention in clause.mentions)}
    for node in subterms(clause.source.term) if clause.source.term else ():
        match node:
            case Compound("/" | "//", (_, _)) if is_directive:
                named = indicators(node, heads=False)
            case Compound(directive, (heads,)) if is_directive and directive.endswith("_meta"):
                named = indicators(heads)
            case Compound(":", (Atom(clause.module), Compound())):
                named = indicators(node)
            case _:
                continue
        yield from (found for found in named if found.node not in known)


def referring_files(program: Program, symbol: Symbol) -> list[str]:
    """The project's files that have the predicate's name in their text, or a name that an import gives it."""
    catalogue, files = program.workspace.model.catalogue, program.workspace.files
    name = symbol.key.name
    found = dict.fromkeys(path for path, parsed in program.files.items() if name in parsed.text)
    names = [name]
    for each in names:
        word = whole_word(each) if each.isidentifier() else re.compile(re.escape(each))
        renaming = re.compile(rf"{re.escape(each)}['\s)]*//?\s*\d+\)?\s+as\s+([a-z]\w*)")
        for path in catalogue.containing(program.root, each):
            if word.search(text := files.text(path) or ""):
                found[path] = None
                names += [other for other in dict.fromkeys(renaming.findall(text)) if other not in names]
    return list(found)


def programs_naming(program: Program, symbol: Symbol) -> Iterator[Program]:
    """The programs of `referring_files`, the given one first."""
    roots = {program.root}
    yield program
    for path in referring_files(program, symbol):
        other = None if path in program.files else program.of_project_file(path)
        if other and other.root not in roots:
            roots.add(other.root)
            yield other


def references(program: Program, symbol: Symbol) -> Iterator[tuple[Program, Occurrence]]:
    """All its occurrences in the project, its heads among them."""
    seen: set[tuple[str, int, int]] = set()
    for each in programs_naming(program, symbol):
        is_renamed = any(
            local != named.name for loading in each.inventory.loadings for named, local in loading.load.imports or ()
        )
        is_renamed = is_renamed or not any(symbol.key.name in parsed.text for parsed in each.files.values())
        for path, parsed in each.files.items():
            for start, source in zip(parsed.starts, parsed.clauses, strict=True):
                if is_renamed or symbol.key.name in source.text or source in each.indirect_clauses:
                    for found in occurrences_in(each, source):
                        if (
                            is_same(each, found.symbol, symbol)
                            and (mark := (path, start, found.place.start)) not in seen
                        ):
                            seen.add(mark)
                            yield each, found


def definitions(program: Program, symbol: Symbol) -> list[tuple[Program, Occurrence]]:
    """The heads of its clauses, in all the files that have any. Without clauses, its declarations."""
    home = program.of_project_file(symbol.path) if symbol.path and symbol.path != program.root else program
    predicate = home.predicate(symbol.key) if home else None
    if home and predicate and predicate.clauses and not predicate.multifile:
        return [(home, next(occurrences_of_clause(home, clause))) for clause in predicate.clauses]
    found = list(references(program, symbol))
    heads = [each for each in found if each[1].role is Role.HEAD]
    return heads or [each for each in found if each[1].role in (Role.DECLARATION, Role.ASSERT)]

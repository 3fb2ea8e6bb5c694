"""What can be typed at a place in Prolog or textbook Datalog."""

from __future__ import annotations

import os
from collections.abc import Iterator
from enum import IntEnum
from functools import cache, partial

from plint.analysis.program.imports import add_load
from plint.analysis.program.program import Program
from plint.engine.systems import System
from plint.engine.systems.types import Functor, OneOf
from plint.grammar.clauses import ParsedFile
from plint.grammar.dialects import Dialect
from plint.grammar.syntax import Atom
from plint.grammar.writer import quote_atom
from plint.ide.cursor import Cursor
from plint.ide.descriptions import Description, describe, describe_builtin
from plint.ide.entities import Kind
from plint.ide.heads import spelt
from plint.ide.index import Index
from plint.ide.prolog_names import entity_of, meanings
from plint.ide.spans import Change
from plint.ide.suggestions import Candidate, Suggestion, matches, word
from plint.project.names import Key, Origin, Target, indicator

_BEFORE_A_GOAL = frozenset({",", ";", "|", "->", "*->", "\\+", "not", "^", "(", "{", "¬", "~", "!", "AND", "NOT", ">>"})
_EVALUATING = frozenset({"is", "<", ">", "=<", ">=", "=:=", "=\\="})
_TAKING_INDICATORS = frozenset({"dynamic", "discontiguous", "multifile", "table", "public", "thread_local", "export"})
_TAKING_LISTS = frozenset({"module", "use_module", "reexport", "autoload"})
_TAKING_HEADS = frozenset({"assert", "asserta", "assertz", "retract", "retractall", "clause"})
_ALL_ARGUMENTS = 1_000_000
_MOST_FACTS_SEARCHED = 20_000


class _Distance(IntEnum):
    PROGRAM = 1
    IMPORTED = 2
    COMMON = 3
    SYSTEM = 4
    UNIMPORTED_MODULE = 5
    UNIMPORTED_LIBRARY = 6


class Completer:
    def __init__(self, program: Program, parsed: ParsedFile, cursor: Cursor, index: Index) -> None:
        self._program, self._parsed, self._cursor, self._index = program, parsed, cursor, index
        self._module = cursor.qualifier or program.module_of(parsed.path)
        tokens = cursor.tokens[:-2] if cursor.qualifier else cursor.tokens
        self._last = tokens[-1] if tokens else None
        directive = tokens[1] if len(tokens) > 1 and tokens[0] == ":-" else None
        is_listed = directive in _TAKING_LISTS and any(bracket.sign == "[" for bracket in cursor.brackets)
        self._wants_indicator = directive in _TAKING_INDICATORS or is_listed
        self._missing = self._missing_arguments()

    def candidates(self, words: list[str]) -> Iterator[Candidate]:
        cursor, is_datalog = self._cursor, self._parsed.dialect is Dialect.DATALOG
        if cursor.call and cursor.call.name == "library":
            yield from self._libraries()
            return
        is_capitalised = is_datalog and bool(cursor.tokens) and cursor.tokens[0][0].isupper()
        variables = [name for name in words if name != "_" and (name[0].islower() == is_capitalised)]
        yield from (word(name, Kind.VARIABLE) for name in variables)
        if not is_datalog and (cursor.prefix[:1].isupper() or cursor.prefix[:1] == "_"):
            return
        if options := list(self._options()):
            yield from options
        elif self._is_evaluated():
            yield from self._functions()
        elif self._missing is None and not self._wants_indicator:
            yield from self._constants()
            yield from self._visible()
        else:
            yield from self._visible()
            if (
                cursor.prefix
                and self._parsed.dialect.profile.is_prolog
                and not (cursor.qualifier or self._wants_indicator)
            ):
                yield from self._unimported()

    def _missing_arguments(self) -> int | None:
        """How many arguments a goal here is given later, as a closure or a nonterminal is. None if it is data."""
        cursor = self._cursor
        if self._last is not None and self._last != cursor.neck and self._last not in _BEFORE_A_GOAL:
            return None
        inner = next((bracket for bracket in reversed(cursor.brackets) if bracket.name or bracket.sign != "("), None)
        if inner is None:
            return 2 * (cursor.neck == "-->")
        if inner.name is None:
            return 0 if inner.sign == "{" else None
        if inner.name in _TAKING_HEADS or inner.name == "not":
            return 0
        for target in meanings(
            self._program, inner.qualifier or self._program.module_of(self._parsed.path), inner.name
        ):
            specifier = target.meta[inner.argument] if target.meta and inner.argument < len(target.meta) else "?"
            if specifier not in ("?", ":"):
                # How many `maplist` adds is not known until its last argument is written.
                return {"^": 0, "0": 0, "//": 2}.get(specifier, _ALL_ARGUMENTS)
        return None

    def _options(self) -> Iterator[Candidate]:
        """In the option list of a built-in, its options; inside one of those, the atoms that it takes."""
        brackets = self._cursor.brackets
        option = brackets[-1].name if brackets else None
        around = brackets[:-1] if option else brackets
        if (
            len(around) < 2
            or around[-1].sign != "["
            or not (call := around[-2]).name
            or self._last not in ("[", ",", "(")
        ):
            return
        for target in meanings(self._program, call.qualifier or self._module, call.name):
            options = target.builtin.signature.options if target.builtin and target.builtin.signature else None
            for name, value in options.known.items() if options and options.position == call.argument else ():
                if option is None:
                    made = partial(Suggestion, name, Kind.KEYWORD, name, ("Value",), f"{name}({value})")
                    yield Candidate(name, 0, made)
                elif option == name:
                    choices = value.alternatives if isinstance(value, OneOf) else (value,)
                    atoms = [each.name for each in choices if isinstance(each, Functor) and not each.arguments]
                    yield from (word(quote_atom(atom), Kind.CONSTANT) for atom in atoms)

    def _is_evaluated(self) -> bool:
        depth = len(self._cursor.brackets)
        level = depth
        for token in reversed(self._cursor.tokens):
            level += (token in (")", "]", "}")) - (token in ("(", "[", "{"))
            depth = min(depth, level)
            if level == depth and token in _EVALUATING:
                return True
            inside = self._cursor.brackets[depth - 1].name if depth > 0 else None
            if level == depth and token in (",", ";", "->") and not self._program.system.is_evaluable(inside or "", 2):
                return False
        return False

    def _functions(self) -> Iterator[Candidate]:
        for name, arity in self._program.system.evaluables():
            if name.isidentifier():
                arguments = tuple("XYZ"[:arity])
                yield Candidate(name, 1, partial(Suggestion, f"{name}/{arity}", Kind.FUNCTOR, name, arguments))

    def _constants(self) -> Iterator[Candidate]:
        """The constants that the called predicate's clauses have in this argument."""
        call, names = self._cursor.call, set()
        for target in meanings(self._program, self._module, call.name) if call and call.name else ():
            if call and (predicate := self._program.predicate(target.key)) and call.argument < predicate.arity:
                arguments = (clause.args[call.argument] for clause in predicate.clauses[:_MOST_FACTS_SEARCHED])
                names |= {argument.name for argument in arguments if isinstance(argument, Atom)}
        return (word(quote_atom(name), Kind.CONSTANT) for name in names)

    def _libraries(self) -> Iterator[Candidate]:
        tokens = self._cursor.tokens
        folder = "".join(tokens[len(tokens) - tokens[::-1].index("(") :])
        names = (library.name for library in self._program.system.libraries())
        return (word(name.removeprefix(folder), Kind.MODULE) for name in names if name.startswith(folder))

    def _visible(self) -> Iterator[Candidate]:
        program, prefix = self._program, self._cursor.prefix
        names = [(predicate.name, predicate.arity) for predicate in program.predicates]
        exported: set[Key] = set()
        for loading in program.inventory.loadings:
            exported |= (
                {each.key for each in loading.loaded.interface.exports.values()} if loading.loaded.interface else set()
            )
            names += loading.loaded.exported_names()
            names += [(local, imported.arity) for imported, local in loading.load.imports or ()]
        if self._cursor.qualifier:
            library = program.system.library_of_module(self._module)
            names += library.exports if library else ()
        # A file's own exports and declarations are never the system's, and in data the system's would be noise.
        is_system_wanted = bool(prefix) and self._missing is not None and not self._wants_indicator
        own = {name for name in names if matches(name[0], prefix)}
        arities = program.system.arities.items() if is_system_wanted and not self._cursor.qualifier else ()
        for name, arity in own | {(name, arity) for name, known in arities if matches(name, prefix) for arity in known}:
            target = program.resolve(self._module, name, arity)
            is_elsewhere = self._cursor.qualifier is not None and target.key.module != self._module
            is_guessed = target.origin is Origin.IMPORTED and target.key not in exported
            if name[:1].isalpha() and target.origin is not Origin.UNDEFINED and not (is_elsewhere or is_guessed):
                yield Candidate(
                    name, _distance(target, (name, arity) in own), partial(self._of_target, name, target), arity
                )

    def _unimported(self) -> Iterator[Candidate]:
        def is_wanted(name: str, arity: int) -> bool:
            return matches(name, prefix) and program.resolve(self._module, name, arity).origin is Origin.UNDEFINED

        program, prefix = self._program, self._cursor.prefix
        for file, (name, arity, description) in self._index.exports() if os.path.isabs(self._parsed.path) else ():
            if is_wanted(name, arity) and file.path not in program.files:
                made = partial(
                    self._importing, name, arity, specification_of(file.path, self._parsed.path), description
                )
                yield Candidate(name, _Distance.UNIMPORTED_MODULE, made, arity)
        for name, arity in _library_exports(program.system):
            if name.startswith(prefix) and is_wanted(name, arity):
                yield Candidate(name, _Distance.UNIMPORTED_LIBRARY, partial(self._of_library, name, arity), arity)

    def _of_library(self, name: str, arity: int) -> Suggestion:
        library = self._program.system.library(self._program.system.exporters(name, arity)[0])
        assert library is not None
        return self._importing(name, arity, f"library({library.name})", describe_builtin(library.exports[name, arity]))

    def _of_target(self, name: str, target: Target) -> Suggestion:
        entity = entity_of(self._program, target)
        # To read the source of every library that is suggested would take too long.
        description = describe_builtin(target.builtin) if target.builtin else describe(self._program.workspace, entity)
        return self._suggestion(name, entity.arity, description)

    def _importing(self, name: str, arity: int, specification: str, description: Description) -> Suggestion:
        edit, suggestion = (
            add_load(self._parsed, f"use_module({specification})"),
            self._suggestion(name, arity, description),
        )
        imports = (Change(edit.place.start, edit.place.end, edit.text),)
        return suggestion._replace(detail=f"{suggestion.detail}, imports {specification}", imports=imports)

    def _suggestion(self, name: str, arity: int, description: Description) -> Suggestion:
        text, label = spelt(name, self._parsed.dialect), indicator(name, arity, description.nonterminal)
        names = (*description.names, "Input", "Rest")[:arity]
        is_called = self._missing is not None and not self._wants_indicator
        arguments = names[: max(arity - (self._missing or 0), 0)] if is_called else ()
        inserted = label if self._wants_indicator else text
        return Suggestion(label, Kind.PREDICATE, inserted, arguments, description.signature(text), description.text)


def _distance(target: Target, is_imported: bool) -> _Distance:
    if target.origin is Origin.PROGRAM:
        return _Distance.PROGRAM
    if is_imported:
        return _Distance.IMPORTED
    return _Distance.COMMON if target.builtin and target.builtin.signature else _Distance.SYSTEM


@cache
def _library_exports(system: System) -> set[tuple[str, int]]:
    """What the libraries export, apart from those that imitate other Prolog systems."""
    return {
        name for library in system.libraries() if not library.name.startswith("dialect/") for name in library.exports
    }


def specification_of(module_file: str, importer: str) -> str:
    try:
        path = os.path.relpath(module_file, os.path.dirname(importer))
    except ValueError:  # They are on different drives.
        path = module_file
    parts = path.removesuffix(".pl").split(os.sep)
    is_plain = all(part.isidentifier() and part[0].islower() for part in parts)
    return "/".join(parts) if is_plain else quote_atom("/".join(parts))

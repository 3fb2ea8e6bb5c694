"""Module headers and import lists."""

from __future__ import annotations

from collections.abc import Iterable

from plint.engine import libraries
from plint.engine.bindings import can_unify
from plint.engine.database import indicated
from plint.engine.modules import Module, current_database
from plint.engine.predicates import Key
from plint.engine.registry import atom, integer, list_prefix, proper_list
from plint.engine.run import current_run
from plint.engine.systems import system_of
from plint.grammar.dialects import Dialect
from plint.grammar.operators import SPECIFIERS, Operator
from plint.grammar.terms import Term, deref


def declare_exports(module: Module, exports: Term) -> None:
    for item in proper_list(exports):
        match item:
            case ["op", priority, specifier, names]:
                for name in list_prefix(names)[0] or [deref(names)]:
                    if deref(specifier) in tuple(SPECIFIERS) and type(name) is str:
                        module.exported_operators.append(
                            Operator(integer(deref(priority)), atom(deref(specifier)), name)
                        )
            case _:
                module.exports[indicated(item, module)[1]] = None
    current_run().operators = current_run().operators.extended(module.exported_operators)


def library_interface(name: str) -> tuple[list[Key], list[Operator]] | None:
    """What the library exports here or in the real system, or None if neither has it."""
    if current_run().dialect.profile.library_folder:
        own = system_of(current_run().dialect).library(name)
        return (list(own.exports), list(own.operators)) if own else None
    ours = libraries.catalogue().get(name)
    theirs = system_of(Dialect.SWI).library(name)
    if ours is None and theirs is None:
        return None
    keys = [*(ours.exports if ours else ()), *(theirs.exports if theirs else ())]
    operators = [*(theirs.operators if theirs else ()), *(map(Operator._make, ours.operators) if ours else ())]
    for interface in map(library_interface, ours.reexported if ours else ()):
        keys += interface[0] if interface else ()
        operators += interface[1] if interface else ()
    return keys, operators


def import_from(
    source: Module | str,
    exported: Iterable[Key],
    operators: list[Operator],
    into: Module,
    selection: Term | None,
    reexport: bool,
) -> list[Key]:
    """`selection` is the second argument of `use_module/2`. Gives the predicates that it names."""
    source = libraries.in_dialect(source, current_run().dialect) if isinstance(source, str) else source
    names = {key: key for key in exported}
    excepting = type(selection) is list and selection[0] == "except"
    if selection is not None:
        items = proper_list(deref(selection[1]) if excepting and type(selection) is list else selection)
        patterns = [item for item in items if type(item) is list and item[0] == "op"]
        operators = [op for op in operators if any(can_unify(["op", *op], item) for item in patterns) != excepting]
        names = names if excepting else {}
        for item in items:
            match item:
                case ["op", _, _, _]:
                    pass
                case ["as", original, alias]:
                    key = indicated(original, into)[1]
                    names.pop(key, None)
                    names[atom(deref(alias)), key[1]] = key
                case _ if excepting:
                    names.pop(indicated(item, into)[1], None)
                case _:
                    key = indicated(item, into)[1]
                    names[key] = key
    for alias, key in names.items():
        # Between two modules of the program the first import stands, but either goes before a library.
        if source is not into and isinstance(into.imports.get(alias, ("",))[0], str):
            into.imports[alias] = (source, key)
            if not into.is_library:
                current_database().meaning_changes(alias)
    current_run().operators = current_run().operators.extended(operators)
    if reexport:
        into.exports |= dict.fromkeys(names)
        into.exported_operators += operators
    return [] if selection is None or excepting else list(names)

"""The built-ins that load files and import predicates. They reach only the files of the project."""

from __future__ import annotations

from plint.engine.bindings import unify
from plint.engine.calls import strip_module
from plint.engine.core.declarations import DECLARES, declared_items
from plint.engine.database import add_clause, compile_clause, indicated, to_define
from plint.engine.errors import Unsupported
from plint.engine.loading.expansion import expand_goal, expand_term
from plint.engine.loading.loader import Request, current_loader
from plint.engine.modules import Module, current_database
from plint.engine.protocol import load_key
from plint.engine.registry import (
    Effect,
    Solutions,
    anything,
    atom,
    bound,
    builtin,
    list_prefix,
    nondeterministic,
    proper_list,
)
from plint.engine.resolution import solve_once
from plint.engine.run import current_run
from plint.engine.systems import system_of
from plint.grammar.terms import CONS, NIL, Term, deref, make_list


def _load(module: Module, files: Term, request: Request) -> bool:
    for into, file, _ in declared_items(files, module):
        current_loader().use(file, into, request)
    return True


@builtin("use_module", bound, **DECLARES)
@builtin("use_module", bound, bound, **DECLARES)
def use_module(module: Module, files: Term, imports: Term | None = None) -> bool:
    return _load(module, files, Request(imports, needs_module=True))


@builtin("autoload", bound, **DECLARES)
@builtin("autoload", bound, bound, **DECLARES)
def autoload(module: Module, files: Term, imports: Term | None = None) -> bool:
    return _load(module, files, Request(imports, needs_module=True, is_lazy=True))


@builtin("ensure_loaded", bound, **DECLARES)
def ensure_loaded(module: Module, files: Term) -> bool:
    return _load(module, files, Request())


@builtin("reexport", bound, **DECLARES)
@builtin("reexport", bound, bound, **DECLARES)
def reexport(module: Module, files: Term, imports: Term | None = None) -> bool:
    return _load(module, files, Request(imports, reexport=True, needs_module=True))


@builtin("consult", bound, **DECLARES)
def consult(module: Module, files: Term) -> bool:
    return _load(module, files, Request(again=True))


@builtin(CONS, bound, bound, **DECLARES)
def consult_list(module: Module, first: Term, rest: Term) -> bool:
    return consult(module, [CONS, first, rest])


@builtin("load_files", bound, **DECLARES)
@builtin("load_files", bound, proper_list, **DECLARES)
def load_files(module: Module, files: Term, options: list[Term] | None = None) -> bool:
    chosen = {option[0]: deref(option[1]) for option in options or () if type(option) is list and len(option) == 2}
    if "stream" in chosen:
        raise Unsupported("load_files/2 from a stream")
    imports = None if chosen.get("imports") == "all" else chosen.get("imports")
    again, reexports = chosen.get("if", "true") == "true", chosen.get("reexport") == "true"
    return _load(module, files, Request(imports, again, reexports, chosen.get("must_be_module") == "true"))


@builtin("export", anything, **DECLARES)
def export(module: Module, items: Term) -> bool:
    current_database().spoil()
    for owner, item, _ in declared_items(items, module):
        owner, key = indicated(item, owner)
        owner.exports[key] = None
    return True


@builtin("import", anything, **DECLARES)
def import_(module: Module, item: Term) -> bool:
    current_database().spoil()
    source, key = indicated(item, module)
    module.imports[key] = (source, key)
    current_database().meaning_changes(key)
    return True


@builtin("compile_aux_clauses", bound, **DECLARES)
def compile_aux_clauses(module: Module, clauses: Term) -> bool:
    clauses, module = strip_module(clauses, module)
    for term in list_prefix(clauses)[0] or [clauses] * (clauses is not NIL):
        if type(term) is list and term[0] == ":-" and len(term) == 2:
            solve_once(term[1], module)
        else:
            owner, key, clause, single_sided = compile_clause(term, module)
            clause.origin = current_loader().place
            add_clause(to_define(owner, key), clause, single_sided)
    return True


@builtin("require", anything)
def require(_: Term) -> bool:
    return True


@builtin("initialization", bound, **DECLARES)
@builtin("initialization", bound, atom, **DECLARES)
def initialization(module: Module, goal: Term, moment: str = "after_load") -> bool:
    current_loader().initialize(goal, module, moment)
    return True


@builtin("exists_source", bound)
def exists_source(file: Term) -> bool:
    key = load_key(file)
    is_library = (
        key.startswith("library(") and system_of(current_run().dialect).library(key[len("library(") : -1]) is not None
    )
    return is_library or current_loader().path_of(file) is not None


@nondeterministic("prolog_load_context", anything, anything, effect=Effect.STATE)
def prolog_load_context(key: Term, value: Term) -> Solutions:
    for known, found in current_loader().context():
        yield unify(key, known) and unify(value, found)
    return False


@builtin("expand_term", anything, anything, **DECLARES)
def expand_term_(module: Module, term: Term, expanded: Term) -> bool:
    terms = expand_term(term, module)
    return unify(expanded, terms[0] if len(terms) == 1 else make_list(terms))


@builtin("expand_goal", anything, anything, **DECLARES)
def expand_goal_(module: Module, goal: Term, expanded: Term) -> bool:
    return unify(expanded, expand_goal(goal, module))


@builtin("var_property", anything, anything)
def var_property(_: Term, wanted: Term) -> bool:
    """An expansion asks this to leave out a test. No variable is known to be fresh here, so the test stays."""
    if wanted != ["fresh", "true"]:
        raise Unsupported("var_property/2")
    return False

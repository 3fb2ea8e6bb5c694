"""What a program can ask about its own predicates and modules."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from plint.engine.bindings import unify
from plint.engine.calls import strip_module
from plint.engine.errors import type_error
from plint.engine.loading.loader import current_loader
from plint.engine.modules import Module, current_database, is_defined
from plint.engine.predicates import Key, Predicate
from plint.engine.registry import CONSTRUCTS, Solutions, anything, nondeterministic
from plint.engine.run import current_run
from plint.engine.systems import system_of
from plint.grammar.terms import Term, Var, deref, make_list, new_var


def _scopes(term: Term, module: Module) -> Iterator[tuple[Any, Term, Module]]:
    """The term without qualifiers, in each module that it can mean, with the variable that names that module."""
    plain, module = strip_module(term, module)
    match plain:
        case [":", name, inner] if isinstance(deref(name), Var):
            for other in list(current_database().modules.values()):
                yield name, deref(inner), other
        case _:
            yield module.name, plain, module


def _of_program(module: Module, name: Term, arity: Term) -> list[tuple[Key, Predicate]]:
    if type(name) is str and type(arity) is int:
        owner: Module | None = module
        while owner is not None and (name, arity) not in owner.predicates and (name, arity) not in owner.imports:
            owner = owner.parent
        keys = [(name, arity)] if owner else []
    else:
        keys = [key for key in {**module.predicates, **module.imports} if isinstance(name, Var) or key[0] == name]
        keys = [key for key in keys if key in module.predicates or not isinstance(module.imports[key][0], str)]
    found = ((key, module.lookup(key)) for key in keys)
    return [(key, predicate) for key, predicate in found if predicate and is_defined(predicate)]


def _current(module: Module, name: Term, arity: Term) -> list[Key]:
    """SWI-Prolog also counts the built-ins and a library's exports, whether or not the engine has them."""
    keys = [key for key, _ in _of_program(module, name, arity)]
    if type(name) is str and current_run().dialect.profile.has_swi_library:
        system = system_of(current_run().dialect)
        library = system.library_of_module(module.name)
        is_loaded = library is not None and library.name in current_database().libraries
        for count in [arity] if type(arity) is int else system.arities.get(name, ()):
            is_exported = library is not None and is_loaded and library.export(name, count) is not None
            is_provided = system.builtin(name, count) or is_exported or _is_imported(module, (name, count))
            if is_provided and (name, count) not in keys:
                keys.append((name, count))
    return keys


def _is_imported(module: Module | None, key: Key) -> bool:
    while module is not None and key not in module.imports:
        module = module.parent
    return module is not None and isinstance(module.imports[key][0], str)


def _most_general(key: Key) -> Term:
    return [key[0], *(new_var() for _ in range(key[1]))] if key[1] else key[0]


def _key_of(head: Term) -> tuple[Term, Term]:
    if type(head) is list:
        return head[0], len(head) - 1
    return head, head if isinstance(head, Var) else 0


@nondeterministic("current_predicate", anything, in_module=True)
def current_predicate(module: Module, specification: Term) -> Solutions:
    for _, plain, _ in _scopes(specification, module):
        if isinstance(plain, Var):
            name, arity, hidden = new_var(), new_var(), 0
            wanted: Term = ["/", name, arity]
            break
        match plain:
            case ["/" | "//" as slashes, name, arity]:
                wanted, hidden = plain, 2 * (slashes == "//")
                break
        raise type_error("predicate_indicator", specification)
    inner = strip_module(specification, module)
    qualified_name = [":", inner[0][1], name] if inner[0] is not plain else name
    count = deref(arity)
    for variable, bare, scope in _scopes(qualified_name, inner[1]):
        if not isinstance(bare, str | Var) or not isinstance(count, int | Var):
            raise type_error("predicate_indicator", specification)
        for key in _current(scope, bare, count + hidden if type(count) is int else count):
            if key[1] >= hidden:
                yield unify(["", variable, plain, bare, count], ["", scope.name, wanted, key[0], key[1] - hidden])
    return False


@nondeterministic("current_predicate", anything, anything, in_module=True)
def current_predicate_head(module: Module, name: Term, head: Term) -> Solutions:
    for variable, plain, scope in _scopes(head, module):
        wanted, arity = _key_of(plain)
        for key in _current(scope, name if isinstance(wanted, Var) else wanted, arity):
            yield unify(["", variable, name, plain], ["", scope.name, key[0], _most_general(key)])
    return False


def _properties(module: Module, key: Key) -> list[Term]:
    predicate = module.lookup(key)
    provided = system_of(current_run().dialect).builtin(*key) or system_of(current_run().dialect).autoloaded(*key)
    if predicate is None and provided is None and key not in CONSTRUCTS:
        return []
    found: list[Term] = ["visible", "defined"]
    if predicate is None or predicate.builtin is not None or predicate.module.is_library:
        found.append("static")
        found += [["imported_from", provided.module]] if provided and provided.library else ["built_in", "system"]
        if provided and provided.meta:
            found.append(
                ["meta_predicate", [key[0], *(int(kind) if kind.isdigit() else kind for kind in provided.meta)]]
            )
        return found
    found += ["interpreted", "dynamic" if predicate.dynamic else "static", *sorted(predicate.properties)]
    if predicate.module is not module:
        found.append(["imported_from", predicate.module.name])
    if predicate.meta is not None:
        found += ["transparent", ["meta_predicate", [key[0], *predicate.meta]]]
    flags = {"exported": key in predicate.module.exports, "tabled": predicate.tabling, "ssu": predicate.single_sided}
    found += [name for name, holds in flags.items() if holds]
    rules = sum(clause.body != "true" for clause in predicate.clauses)
    return [*found, ["number_of_clauses", predicate.clauses.live], ["number_of_rules", rules]]


@nondeterministic("predicate_property", anything, anything, in_module=True)
def predicate_property(module: Module, head: Term, wanted: Term) -> Solutions:
    for variable, plain, scope in _scopes(head, module):
        name, arity = _key_of(plain)
        known = type(name) is str and type(arity) is int
        keys: list[Any] = [(name, arity)] if known else [key for key, _ in _of_program(scope, name, arity)]
        for key in keys:
            for found in _properties(scope, key):
                matched = unify(["", variable, plain, wanted], ["", scope.name, _most_general(key), found])
                if matched and known and type(variable) is str and not isinstance(wanted, Var):
                    return True
                yield matched
    return False


@nondeterministic("current_module", anything)
def current_module(name: Term) -> Solutions:
    if not isinstance(name, Var):
        library = system_of(current_run().dialect).library_of_module(name) if type(name) is str else None
        is_loaded = library is not None and library.name in current_database().libraries
        return is_loaded or (type(name) is str and name in current_database().modules)
    for known in list(current_database().modules):
        yield unify(name, known)
    return False


@nondeterministic("module_property", anything, anything)
def module_property(name: Term, wanted: Term) -> Solutions:
    for module in list(current_database().modules.values()):
        exports = make_list([["/", *key] for key in module.exports])
        files = [["file", path] for declared, path in current_loader().module_files() if declared == module.name]
        for found in (["class", "user"], *files, ["exports", exports]):
            yield unify(["", name, wanted], ["", module.name, found])
    return False

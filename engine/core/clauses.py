"""`assert`, `retract` and `clause`, under the logical update view."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from plint.engine._kernel import match
from plint.engine.bindings import trail, undo_to, unify
from plint.engine.builtins.storage import erase_record
from plint.engine.calls import strip_module
from plint.engine.database import (
    add_clause,
    cannot_modify,
    compile_clause,
    renamed,
    split_head,
    templates_of,
    to_update,
)
from plint.engine.errors import existence_error, indicator, permission_error, uninstantiation_error
from plint.engine.loading.library_clauses import sees_library_clauses
from plint.engine.modules import Module, current_database, is_protected
from plint.engine.predicates import ALIVE, Predicate, StoredClause
from plint.engine.registry import Effect, Solutions, anything, bound, builtin, nondeterministic
from plint.engine.run import current_run
from plint.grammar.terms import Term, Var, deref

_CHANGES: Any = {"effect": Effect.STATE, "in_module": True}


def _assert(module: Module, term: Term, in_front: bool, reference: Term | None) -> bool:
    if reference is not None and not isinstance(reference, Var):
        raise uninstantiation_error(reference)
    owner, key, clause, single_sided = compile_clause(term, module)
    predicate = to_update(owner, key)
    add_clause(predicate, clause, single_sided, in_front)
    return reference is None or unify(reference, _reference(predicate, clause))


@builtin("assert", anything, **_CHANGES)
@builtin("assertz", anything, **_CHANGES)
@builtin("assert", anything, anything, **_CHANGES)
@builtin("assertz", anything, anything, **_CHANGES)
def assertz(module: Module, term: Term, reference: Term | None = None) -> bool:
    return _assert(module, term, False, reference)


@builtin("asserta", anything, **_CHANGES)
@builtin("asserta", anything, anything, **_CHANGES)
def asserta(module: Module, term: Term, reference: Term | None = None) -> bool:
    return _assert(module, term, True, reference)


def _matching(
    predicate: Predicate, arguments: list[Term], body: Term, accept: Callable[[StoredClause], bool]
) -> Solutions:
    """Unifies with each clause in turn, and lets `accept` have the last word."""
    candidates = predicate.candidates(arguments)
    following = next(candidates, None)
    while following is not None:
        clause, following = following, next(candidates, None)
        matched = match(templates_of(predicate, clause), [*arguments, body], clause.size) and accept(clause)
        if following is None:
            return matched
        yield matched
    return False


def _is_private(predicate: Predicate) -> bool:
    is_public = predicate.dynamic or "public" in predicate.properties or predicate.module.is_library
    return predicate.builtin is not None or (current_run().is_strict and not is_public)


@nondeterministic("clause", anything, anything, in_module=True)
@nondeterministic("clause", anything, anything, anything, in_module=True)
def clause(module: Module, head: Term, body: Term, reference: Term | None = None) -> Solutions:
    if reference is not None and not isinstance(reference, Var):
        owner, stored = _referred(reference)
        stored_head, stored_body = renamed(owner, stored)
        return stored.died == ALIVE and unify(["", strip_module(head, module)[0], body], ["", stored_head, stored_body])
    module, key, arguments = split_head(head, module)
    predicate = module.lookup(key)
    if not module.is_library and not sees_library_clauses(module, key, predicate):
        return False
    if _is_private(predicate) if predicate else is_protected(key):
        raise permission_error("access", "private_procedure", indicator(*key))
    if predicate is None:
        return False
    return (
        yield from _matching(
            predicate,
            arguments,
            body,
            lambda found: reference is None or unify(reference, _reference(predicate, found)),
        )
    )


@nondeterministic("retract", anything, **_CHANGES)
def retract(module: Module, term: Term) -> Solutions:
    head, module = strip_module(term, module)
    body: Term = "true"
    match head:
        case [":-", head, body]:
            pass
    module, key, arguments = split_head(head, module)
    module, key = module.home(key)
    predicate = module.predicates.get(key) or (module.parent.predicates.get(key) if module.parent else None)
    if predicate is None:
        if is_protected(key):
            raise cannot_modify(module, key)
        return False
    if predicate.clauses.live and not predicate.dynamic:
        raise cannot_modify(module, key)
    return (yield from _matching(predicate, arguments, body, lambda found: _erase(predicate, found)))


def _erase(predicate: Predicate, stored: StoredClause) -> bool:
    if stored.died == ALIVE:
        current_database().will_change(predicate)
        predicate.erase(stored)
    return True


@builtin("retractall", anything, **_CHANGES)
def retractall(module: Module, head: Term) -> bool:
    module, key, arguments = split_head(head, module)
    predicate = to_update(module, key)
    mark = len(trail)
    for stored in predicate.candidates(arguments):
        if match(stored.head, arguments, stored.size):
            predicate.erase(stored)
        undo_to(mark)
    return True


def _reference(predicate: Predicate, stored: StoredClause) -> Term:
    references = current_database().references
    if stored.number is None or references[stored.number : stored.number + 1] != [(predicate, stored)]:
        stored.number = len(references)
        references.append((predicate, stored))
    return ["$clause", stored.number]


def _referred(reference: Term) -> tuple[Predicate, StoredClause]:
    match reference:
        case ["$clause", number] if type(index := deref(number)) is int and 0 <= index < len(
            current_database().references
        ):
            return current_database().references[index]
    raise existence_error("db_reference", reference)


@builtin("erase", bound, effect=Effect.STATE)
def erase(reference: Term) -> bool:
    if type(reference) is not list or reference[0] != "$clause":
        return erase_record(reference)
    predicate, stored = _referred(reference)
    if stored.died != ALIVE:
        return False
    if not predicate.dynamic:
        raise permission_error("clause", "static_procedure", indicator(predicate.name, predicate.arity))
    return _erase(predicate, stored)

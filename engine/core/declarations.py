"""What a program says about its predicates: `dynamic`, `discontiguous`, `meta_predicate` and their kin."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, Final

from plint.engine.calls import strip_module
from plint.engine.copying import is_cyclic
from plint.engine.database import cannot_modify, indicated, make_dynamic, split_head, to_define
from plint.engine.determinism import guarded_call
from plint.engine.errors import type_error
from plint.engine.loading.loader import current_loader
from plint.engine.modules import Module, current_database, is_protected
from plint.engine.registry import Effect, anything, bound, builtin, proper_list
from plint.engine.run import current_run
from plint.grammar.terms import CONS, NIL, Term, deref

DECLARES: Final[Any] = {"effect": Effect.STATE, "in_module": True}
# Declarations that have no bearing on answers.
_IGNORED: Final = {
    1: "style_check no_style_check volatile non_terminal noprofile license encoding"
    " set_module mode compile_predicates at_halt residual_goals $hide $iso $clausable",
    2: "license",
    3: "predicate_options",
}


def declared_items(term: Term, module: Module) -> Iterator[tuple[Module, Term, tuple[Term, ...]]]:
    """Each item of a list or conjunction, with its module and what follows `as`."""
    if is_cyclic(term):
        raise type_error("acyclic_term", term)
    waiting: list[tuple[Term, Module, tuple[Term, ...]]] = [(term, module, ())]
    while waiting:
        item, module, options = waiting.pop()
        item, module = strip_module(item, module)
        match bound(item):
            case [name, first, rest] if name in (",", CONS):
                waiting += [(rest, module, options), (first, module, options)]
            case ["as", inner, added]:
                waiting.append((inner, module, (*options, *(option for _, option, _ in declared_items(added, module)))))
            case _ if item is not NIL:
                yield module, item, options


@builtin("dynamic", anything, **DECLARES)
@builtin("thread_local", anything, **DECLARES)
@builtin("dynamic", anything, proper_list, **DECLARES)
def dynamic(module: Module, items: Term, settings: list[Term] | None = None) -> bool:
    incremental = any(type(setting) is list and setting[0] == "incremental" for setting in settings or ())
    for owner, item, options in declared_items(items, module):
        owner, key = indicated(item, owner)
        predicate = to_define(*owner.home(key))
        current_loader().declares(predicate)
        if incremental or "incremental" in options or "monotonic" in options:
            predicate.properties |= {"incremental"}
        make_dynamic(predicate)
    return True


def _declare_property(name: str, directive: str | None = None) -> None:
    @builtin(directive or name, anything, **DECLARES)
    def declare(module: Module, items: Term) -> bool:
        for owner, item, _ in declared_items(items, module):
            predicate = to_define(*indicated(item, owner))
            predicate.properties |= {name}
            predicate.guard = guarded_call if name == "det" else predicate.guard
            predicate.redeclared()
        return True


_declare_property("det")
_declare_property("discontiguous")
_declare_property("multifile")
_declare_property("public")
_declare_property("transparent", "module_transparent")


@builtin("meta_predicate", anything, **DECLARES)
def meta_predicate(module: Module, heads: Term) -> bool:
    for owner, head, _ in declared_items(heads, module):
        owner, key, arguments = split_head(head, owner)
        predicate = to_define(owner, key)
        predicate.meta = tuple(map(deref, arguments))
        predicate.qualified = tuple(
            position for position, kind in enumerate(predicate.meta) if type(kind) is int or kind in (":", "^", "//")
        )
    return True


@builtin("abolish", anything, **DECLARES)
@builtin("abolish", anything, anything, **DECLARES)
def abolish(module: Module, name: Term, arity: Term | None = None) -> bool:
    module, key = indicated(name if arity is None else ["/", name, arity], module)
    if key in module.predicates and not module.is_library:
        predicate = current_database().to_change(module, key)
        if current_run().flags["iso"] == "true" and not predicate.dynamic:
            raise cannot_modify(module, key)
        for clause in list(predicate.clauses):
            predicate.erase(clause)
        predicate.dynamic = False
        predicate.redeclared()
        current_database().meaning_changes(key)
    elif is_protected(key):
        raise cannot_modify(module, key)
    return True


for _arity, _names in _IGNORED.items():
    for _name in _names.split():
        builtin(_name, *[anything] * _arity)(lambda *_: True)

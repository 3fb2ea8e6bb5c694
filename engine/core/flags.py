"""The built-ins that set and read Prolog flags."""

from __future__ import annotations

from plint.engine.bindings import unify
from plint.engine.copying import copy_term
from plint.engine.errors import Unsupported, domain_error, permission_error, type_error
from plint.engine.flags import BOOLEAN, CHOICES, DEFAULT_ONLY, READ_ONLY, UNKNOWN, apply_flags
from plint.engine.registry import Effect, Solutions, anything, atom, bound, builtin, nondeterministic, proper_list
from plint.engine.run import current_run
from plint.grammar.terms import Term, Var, deref


@builtin("set_prolog_flag", atom, bound, effect=Effect.STATE)
def set_prolog_flag(name: str, value: Term) -> bool:
    if name in READ_ONLY:
        raise permission_error("modify", "flag", name)
    if name in CHOICES:
        value = {"on": "true", "off": "false"}.get(value, value) if type(value) is str else value
        if value not in CHOICES[name]:
            is_boolean = set(CHOICES[name]) == set(BOOLEAN)
            raise type_error("bool", value) if is_boolean else domain_error(name, atom(value))
        if (name in DEFAULT_ONLY and value != CHOICES[name][0]) or value == "symbol_char":
            raise Unsupported(f"the flag {name} set to {value}")
    current_run().flags[name] = copy_term(value)
    apply_flags()
    return True


@builtin("create_prolog_flag", atom, bound, proper_list, effect=Effect.STATE)
def create_prolog_flag(name: str, value: Term, options: list[Term]) -> bool:
    keep = any(type(option) is list and [deref(part) for part in option] == ["keep", "true"] for option in options)
    return (keep and name in current_run().flags) or set_prolog_flag(name, value)


@nondeterministic("current_prolog_flag", anything, anything)
def current_prolog_flag(name: Term, value: Term) -> Solutions:
    if not isinstance(name, Var):
        if atom(name) in UNKNOWN and name not in current_run().flags and current_run().dialect.profile.has_swi_library:
            raise Unsupported(f"the flag {name}")
        return atom(name) in current_run().flags and unify(value, copy_term(current_run().flags[atom(name)]))
    for known, setting in list(current_run().flags.items()):
        yield unify(name, known) and unify(value, copy_term(setting))
    return False

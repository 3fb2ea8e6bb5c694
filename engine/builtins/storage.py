"""What a program keeps outside the clause database: global variables, flag/3 and records."""

from __future__ import annotations

from typing import Any

from plint.engine.bindings import on_backtracking, unify
from plint.engine.builtins.arguments import each
from plint.engine.builtins.arithmetic import evaluate
from plint.engine.copying import copy_term
from plint.engine.errors import existence_error, type_error, uninstantiation_error
from plint.engine.modules import current_database
from plint.engine.registry import Effect, Solutions, anything, atom, bound, builtin, nondeterministic
from plint.engine.resolution import solve_once
from plint.engine.run import current_run
from plint.grammar.terms import NIL, Term, Var, deref, new_var

_STATE = Effect.STATE


@builtin("nb_setval", atom, copy_term, effect=_STATE)
@builtin("nb_linkval", atom, anything, effect=_STATE)
def nb_linkval(name: str, value: Term) -> bool:
    current_run().kept("globals")[name] = value
    return True


@builtin("b_setval", atom, anything, effect=_STATE)
def b_setval(name: str, value: Term) -> bool:
    values = current_run().kept("globals")
    if name in values:
        on_backtracking(values.__setitem__, name, values[name])
    else:
        on_backtracking(values.pop, name, None)
    values[name] = value
    return True


@builtin("nb_getval", atom, anything)
@builtin("b_getval", atom, anything)
def getval(name: str, value: Term) -> bool:
    values = current_run().kept("globals")
    if name not in values and current_database().user.lookup(("exception", 3)):
        solve_once(["exception", "undefined_global_variable", name, new_var()], current_database().user)
    if name not in values:
        raise existence_error("variable", name)
    return unify(value, values[name])


@nondeterministic("nb_current", anything, anything)
def nb_current(name: Term, value: Term) -> Solutions:
    found = [
        ["", key, kept] for key, kept in current_run().kept("globals").items() if isinstance(name, Var) or key == name
    ]
    return each(["", name, value], found)


@builtin("nb_delete", atom, effect=_STATE)
def nb_delete(name: str) -> bool:
    current_run().kept("globals").pop(name, None)
    return True


def _key(term: Term) -> Any:
    """Of a compound, only the name and the arity count."""
    if type(term) is list:
        return term[0], len(term) - 1
    if type(term) is str or type(term) is int or term is NIL:
        return term
    raise type_error("key", bound(term))


def _key_term(key: Any) -> Any:
    return [key[0], *(new_var() for _ in range(key[1]))] if type(key) is tuple else key


@builtin("get_flag", _key, anything)
def get_flag(key: Any, value: Term) -> bool:
    return unify(value, current_run().kept("flags").setdefault(key, 0))


@builtin("set_flag", _key, bound, effect=_STATE)
def set_flag(key: Any, value: Term) -> bool:
    current_run().kept("flags")[key] = value if type(value) is str else evaluate(value)
    return True


@builtin("flag", _key, anything, anything, effect=_STATE)
def flag(key: Any, old: Term, new: Term) -> bool:
    return get_flag(key, old) and set_flag(key, deref(new))


@nondeterministic("current_flag", anything)
def current_flag(key: Term) -> Solutions:
    return each(key, list(map(_key_term, current_run().kept("flags"))))


# Records are kept by (key, serial number). The numbers of `recorda` are negative, so that they sort first.
def _record(direction: int, key: Any, term: Term, reference: Term | None) -> bool:
    if reference is not None and not isinstance(reference, Var):
        raise uninstantiation_error(reference)
    counts = current_run().kept("counts")
    counts["records"] = serial = counts.get("records", 0) + 1
    current_run().kept("records")[direction * serial] = ["", _key_term(key), copy_term(term)]
    return reference is None or unify(reference, ["$record", direction * serial])


@builtin("recorda", _key, anything, effect=_STATE)
@builtin("recorda", _key, anything, anything, effect=_STATE)
def recorda(key: Any, term: Term, reference: Term | None = None) -> bool:
    return _record(-1, key, term, reference)


@builtin("recordz", _key, anything, effect=_STATE)
@builtin("recordz", _key, anything, anything, effect=_STATE)
def recordz(key: Any, term: Term, reference: Term | None = None) -> bool:
    return _record(1, key, term, reference)


def _serial(reference: Term) -> Any:
    match bound(reference):
        case ["$record", serial] if type(deref(serial)) is int:
            return deref(serial)
    raise type_error("db_reference", reference)


@nondeterministic("recorded", anything, anything)
@nondeterministic("recorded", anything, anything, anything)
def recorded(key: Term, term: Term, reference: Term | None = None) -> Solutions:
    records = current_run().kept("records")
    reference = new_var() if reference is None else reference
    if not isinstance(reference, Var):
        serials = [_serial(reference)]
    elif isinstance(key, Var):
        serials = sorted(records)
    else:
        wanted = _key(key)
        serials = sorted(serial for serial, record in records.items() if _key(record[1]) == wanted)
    for serial in serials:
        if serial in records:
            found = unify(["", key, term], copy_term(records[serial])) and unify(reference, ["$record", serial])
            if serial == serials[-1]:
                return found
            yield found
    return False


def erase_record(reference: Term) -> bool:
    return current_run().kept("records").pop(_serial(reference), None) is not None


@builtin("instance", _serial, anything)
def instance(serial: int, term: Term) -> bool:
    records = current_run().kept("records")
    return serial in records and unify(term, copy_term(records[serial][2]))


@nondeterministic("current_key", anything)
def current_key(key: Term) -> Solutions:
    keys = dict.fromkeys(_key(record[1]) for record in current_run().kept("records").values())
    return each(key, map(_key_term, keys))

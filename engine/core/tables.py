"""The built-ins of tabling."""

from __future__ import annotations

from plint.engine.bindings import unify
from plint.engine.calls import later
from plint.engine.choices import Continuation
from plint.engine.core.declarations import DECLARES, declared_items
from plint.engine.database import indicated, make_dynamic, split_head, to_define
from plint.engine.errors import Unsupported, indicator, permission_error
from plint.engine.modules import Module, current_database
from plint.engine.registry import Effect, anything, builtin, control
from plint.engine.tabling.evaluation import Tabled, tabling
from plint.engine.tabling.modes import Modes
from plint.engine.tabling.tables import UNDEFINED
from plint.grammar.terms import Term


@builtin("table", anything, **DECLARES)
def table(module: Module, items: Term) -> bool:
    for owner, item, options in declared_items(items, module):
        modes = None
        if type(item) is list and item[0] in ("/", "//") and len(item) == 3:
            owner, key = indicated(item, owner)
        else:
            owner, key, arguments = split_head(item, owner)
            modes = Modes(arguments, owner)
        predicate = to_define(owner, key)
        predicate.tabling = Tabled(modes if modes and modes.positions else None)
        if "dynamic" in options:
            make_dynamic(predicate)
        if "incremental" in options or "monotonic" in options:
            predicate.properties |= {"incremental"}
        predicate.redeclared()
        if restraint := next((option for option in options if type(option) is list), None):
            raise Unsupported(f"the table option {restraint[0]}")
    return True


@builtin("untable", anything, **DECLARES)
def untable(module: Module, items: Term) -> bool:
    for owner, item, _ in declared_items(items, module):
        predicate = to_define(*indicated(item, owner))
        predicate.tabling = None
        predicate.redeclared()
    return abolish_all_tables()


@control("tnot", anything, **DECLARES)
def tnot(module: Module, goal: Term, k: Continuation) -> Continuation:
    module, key, arguments = split_head(goal, module)
    predicate = module.lookup(key)
    if key == ("undefined", 0) and module.sees_builtin(key):
        return later("undefined", module, k)
    if predicate is None or predicate.tabling is None:
        raise permission_error("tnot", "non_tabled_procedure", module.qualified(indicator(*key)))
    return predicate.tabling(predicate, arguments, k, negated=True)


@builtin("undefined", effect=Effect.STATE)
def undefined() -> bool:
    tabling.delay(UNDEFINED)
    return True


@control("call_delays", anything, anything, **DECLARES)
def call_delays(module: Module, goal: Term, condition: Term, k: Continuation) -> Continuation:
    """The condition is `true` or `undefined`: the literals behind it are not kept."""
    outer = tabling.delays
    tabling.set_delays(frozenset())
    return later(goal, module, (_report_delays, k, outer, condition))


def _report_delays(continuation: Continuation) -> Continuation:
    _, k, outer, condition = continuation
    truth = "undefined" if tabling.delays else "true"
    tabling.set_delays(outer)
    return k if unify(condition, truth) else None


@builtin("abolish_all_tables", effect=Effect.STATE)
@builtin("abolish_private_tables", effect=Effect.STATE)
@builtin("abolish_module_tables", anything, effect=Effect.STATE)
def abolish_all_tables(*_: Term) -> bool:
    current_database().tables = {key: found for key, found in current_database().tables.items() if not found.complete}
    return True


@builtin("abolish_table_subgoals", anything, **DECLARES)
def abolish_table_subgoals(module: Module, goal: Term) -> bool:
    """Abolishes all the complete tables of the predicate: the others come back the same when they are next called."""
    module, key, _ = split_head(goal, module)
    predicate, tables = module.lookup(key), current_database().tables
    current_database().tables = {
        key: found for key, found in tables.items() if key[0] is not predicate or not found.complete
    }
    return True

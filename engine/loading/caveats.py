"""What went wrong while loading, and which queries that can affect."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, Final, NamedTuple

from plint.engine.modules import UNDEFINED, Database
from plint.engine.predicates import Predicate
from plint.engine.run import current_run
from plint.grammar.terms import Var

# A goal that reaches none of these changes nothing that a later one could see.
CHANGERS: Final = frozenset(
    """assert asserta assertz retract retractall abolish erase dynamic table recorda recordz flag nb_setval b_setval
    nb_setarg op set_prolog_flag create_prolog_flag consult use_module ensure_loaded load_files use_foreign_library
    load_foreign_library gensym g_assign arithmetic_function""".split()  # noqa: SIM905
)


# These run nothing of the program's while it is loaded. The goal of `initialization/1` is noted when it runs.
_DECLARATIONS: Final = frozenset(
    {"dynamic", "discontiguous", "multifile", "table", "meta_predicate", "op", "use_module", "initialization"}
)
# These call or make a name that need not stand in any clause once the program is loaded.
_HIDING_NAMES: Final = frozenset(
    """retract retractall abolish erase current_predicate read read_term atom_concat atomic_list_concat atom_chars
    atom_codes atom_string atom_to_term term_to_atom term_string name""".split()  # noqa: SIM905
)
_EMPTY: Final = Database()


class Caveat(NamedTuple):
    text: str
    # The name of the predicate that is incomplete, or None if any query may be affected.
    about: str | None = None
    # It only matters as the possible reason why a predicate is missing.
    only_if_undefined: bool = False
    # The module that was being loaded.
    module: str = "user"
    # Unless a predicate is missing, it only matters to a query that can reach that module.
    is_local: bool = False


class GoalsRun:
    """The goals that loading has run, to tell whether a change to a predicate might have made it go otherwise."""

    def __init__(self) -> None:
        self.has_hooks = False
        self._goals: list[Any] = []
        self._names: set[str] | None = None
        self._may_reach_any = False

    def add(self, goal: Any) -> None:
        if type(goal) is not list or goal[0] not in _DECLARATIONS:
            self._goals.append(goal)

    def may_reach(self, name: str, database: Database) -> bool:
        if self._names is None:
            starts = ["term_expansion", "goal_expansion"] if self.has_hooks else []
            hooks = reachable_names(starts, database, with_heads=True)
            self._names = hooks | reachable_names(self._goals, database, with_heads=True)
            self._may_reach_any = not hooks.isdisjoint(CHANGERS) or not self._names.isdisjoint(_HIDING_NAMES)
        return self._may_reach_any or name in self._names


def reachable_names(terms: Iterable[Any], database: Database, with_heads: bool = False) -> set[str]:
    """Every name in the terms or templates, in the bodies of the predicates with such a name, and so on.

    This is more than can be called, and needs no knowledge of meta-predicates. With the heads too, it also has
    the goals that are kept in facts.
    """
    by_name: dict[str, list[Any]] = {}
    for predicate in database.predicates():
        by_name.setdefault(predicate.name, []).append(predicate)
    for module in database.modules.values():
        for (alias, _), (source, key) in module.imports.items():
            if not isinstance(source, str) and alias != key[0] and key in source.predicates:
                by_name.setdefault(alias, []).append(source.predicates[key])
    names: set[str] = set()
    visited = set()
    parts = list(terms)
    while parts:
        part = parts.pop()
        while type(part) is Var and part.ref is not None:
            part = part.ref
        if type(part) is str:
            if part not in names:
                names.add(part)
                for predicate in by_name.get(part, ()):
                    parts += _names_in(predicate, database) - names
                    parts += [clause.head for clause in predicate.clauses] if with_heads else ()
        elif type(part) is tuple or (type(part) is list and id(part) not in visited):
            visited.add(id(part))
            parts += part
    return names


def _names_in(predicate: Predicate, database: Database) -> set[str]:
    """In the bodies of its clauses. Those of a clause from a file are kept, since every query may ask."""
    kept = database.loader.names_by_clause
    names: set[str] = set()
    for clause in predicate.clauses:
        found = kept.get(clause)
        if found is None:
            found = frozenset(reachable_names([clause.body], _EMPTY))
            if clause.origin is not None:
                kept[clause] = found
        names |= found
    return names


def relevant(caveats: list[Caveat], goal: Any, database: Database, met_undefined: bool) -> tuple[str, ...]:
    """Those of a module in which a predicate was missing come first."""
    if not caveats:
        return ()
    names = reachable_names([goal], database) if any(caveat.about or caveat.is_local for caveat in caveats) else set()
    lacking = current_run().kept(UNDEFINED)
    # Also if the program has caught the error.
    chosen = [each for each in caveats if _matters(each, names, database, met_undefined or bool(lacking))]
    chosen.sort(key=lambda caveat: caveat.module not in lacking)
    return tuple(dict.fromkeys(caveat.text for caveat in chosen))


def _matters(caveat: Caveat, names: set[str], database: Database, met_undefined: bool) -> bool:
    if caveat.about is not None and caveat.about not in names:
        return False
    if caveat.only_if_undefined:
        return met_undefined
    if met_undefined or not caveat.is_local:
        return True
    module = database.modules.get(caveat.module, database.user)
    is_visible = module in (database.user, database.loader.scope.module) or caveat.module.startswith("plunit_")
    return is_visible or any(key[0] in names for key in module.predicates)

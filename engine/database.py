"""Adds clauses to the database, and reads them back as terms."""

from __future__ import annotations

from typing import Any, Final

from plint.engine._kernel import build, to_templates
from plint.engine.calls import strip_module
from plint.engine.copying import is_cyclic
from plint.engine.errors import PrologError, domain_error, indicator, permission_error, representation_error, type_error
from plint.engine.modules import Module, current_database, is_defined, is_protected
from plint.engine.predicates import Key, Predicate, StoredClause
from plint.engine.registry import atom, bound, callable_term, integer
from plint.grammar.terms import Term, Var, deref

_CONNECTIVES: Final = frozenset({(",", 3), (";", 3), ("->", 3), ("*->", 3), ("\\+", 2)})
_GOALS_BEFORE_CYCLE_CHECK: Final = 10_000
_LARGEST_ARITY: Final = (1 << 31) - 3


def split_head(head: Term, module: Module) -> tuple[Module, Key, list[Term]]:
    goal, module = strip_module(head, module)
    if type(goal) is not list:
        return module, (str(callable_term(goal)), 0), []
    if goal[0] == ":" and len(goal) == 3:
        raise type_error("module", bound(deref(goal[1])))
    return module, (goal[0], len(goal) - 1), goal[1:]


def indicated(term: Term, module: Module) -> tuple[Module, Key]:
    """What a predicate indicator names."""
    term, module = strip_module(term, module)
    match bound(term):
        case ["/" | "//" as slashes, name, arity]:
            name, module = strip_module(name, module)
            bound(name)
            if (count := integer(deref(arity))) < 0:
                raise domain_error("not_less_than_zero", arity)
            if count > _LARGEST_ARITY:
                raise representation_error("size_t")
            return module, (atom(name), count + 2 * (slashes == "//"))
    raise type_error("predicate_indicator", term)


def compile_clause(
    term: Term, module: Module, names: dict[str, Var] | None = None
) -> tuple[Module, Key, StoredClause, bool]:
    """The module and key of the clause's predicate, the clause, and whether it is a `=>` rule."""
    head, module = strip_module(term, module)
    body: Term = "true"
    single_sided = False
    if type(head) is list and len(head) == 3 and head[0] in (":-", "=>"):
        neck, head, body = head
        body = _checked_body(body)
        if single_sided := neck == "=>":
            body = [",", "!", body]
            match deref(head):
                case [",", head, guard]:
                    body = [",", _checked_body(guard), body]
    owner, key, arguments = split_head(head, module)
    shares_lists = module.is_library or not current_database().changes_terms
    templates, variables = to_templates([*arguments, body], shares_lists, None)
    clause = StoredClause(templates[:-1], templates[-1], len(variables), module)
    if names:
        slots = {variable: index for index, variable in enumerate(variables)}
        clause.names = {slots[variable]: name for name, variable in names.items() if variable in slots}
    return owner, key, clause, single_sided


def _checked_body(body: Term) -> Term:
    """With `call/1` around each variable that stands for a goal, and conjunctions nested to the right."""
    root = ["", body]
    holes = [(root, 1)]
    goals = 0
    while holes:
        parent, position = holes.pop()
        goal: Any = deref(parent[position])
        goals += 1
        if goals == _GOALS_BEFORE_CYCLE_CHECK and is_cyclic(body):
            raise representation_error("cyclic_term")
        if isinstance(goal, Var):
            goal = ["call", goal]
        elif type(goal) is not list:
            if type(goal) is not str:
                raise type_error("callable", body)
        elif goal[0] == "," and len(goal) == 3 and type(left := deref(goal[1])) is list and left[:-2] == [","]:
            goal = [",", left[1], [",", left[2], goal[2]]]
            holes.append((parent, position))
        elif (goal[0], len(goal)) in _CONNECTIVES:
            goal = goal[:]
            holes += [(goal, place) for place in range(1, len(goal))]
        parent[position] = goal
    return root[1]


def cannot_modify(module: Module, key: Key) -> PrologError:
    culprit = indicator(*key)
    return permission_error("modify", "static_procedure", culprit if is_protected(key) else module.qualified(culprit))


def to_define(module: Module, key: Key) -> Predicate:
    """The module's own predicate, ready for a clause or a declaration."""
    if key not in module.predicates and not module.is_library and is_protected(key):
        raise cannot_modify(module, key)
    return current_database().to_change(module, key)


def to_update(module: Module, key: Key) -> Predicate:
    """The dynamic predicate that `assertz/1` and its kin mean, new if need be."""
    predicate = module.predicates.get(key)
    if predicate is not None and predicate.dynamic:
        current_database().will_change(predicate)
        return predicate
    module, key = module.home(key)
    predicate = to_define(module, key)
    if predicate.clauses.live and not predicate.dynamic:
        raise cannot_modify(module, key)
    if not predicate.dynamic:
        make_dynamic(predicate)
    return predicate


def make_dynamic(predicate: Predicate) -> None:
    predicate.dynamic = True
    predicate.redeclared()


def add_clause(predicate: Predicate, clause: StoredClause, single_sided: bool, in_front: bool = False) -> None:
    if single_sided != predicate.single_sided:
        if predicate.clauses.live:
            culprit = predicate.module.qualified(indicator(predicate.name, predicate.arity))
            raise permission_error("define", "procedure", culprit)
        predicate.single_sided = single_sided
    predicate.add(clause, in_front)


def templates_of(predicate: Predicate, clause: StoredClause) -> tuple[Any, ...]:
    """Those of the arguments, and then that of the body as `clause/2` shows it."""
    is_plain = clause.module is predicate.module or clause.body == "true"
    return (*clause.head, clause.body if is_plain else (":", clause.module.name, clause.body))


def renamed(predicate: Predicate, clause: StoredClause, names: dict[Var, str] | None = None) -> tuple[Term, Term]:
    """The head and the body, with new variables, whose names in the source are added to `names`.

    The body of a `=>` rule has a cut after its guard.
    """
    (*arguments, body), variables = build(templates_of(predicate, clause), clause.size)
    if names is not None and clause.names:
        names |= {variables[slot]: name for slot, name in clause.names.items()}
    return [predicate.name, *arguments] if arguments else predicate.name, body


def clauses_of(module: Module, name: str, arity: int) -> list[tuple[Term, Term]]:
    predicate = module.lookup((name, arity))
    if predicate is None or not is_defined(predicate):
        return []
    return [renamed(predicate, clause) for clause in predicate.clauses]

"""What happens to a term between reading and storing: the program's expansion hooks, grammar rules, and `Dict.key`."""

from __future__ import annotations

from typing import Any, Final, NamedTuple

from plint.engine.bindings import trail, undo_to
from plint.engine.calls import strip_module
from plint.engine.clock import clock
from plint.engine.copying import variant_key
from plint.engine.loading.grammar_rules import translate_rule
from plint.engine.loading.lambdas import COMPILE_LAMBDAS, EXPAND_MAPLIST, as_compiled
from plint.engine.modules import Module, current_database
from plint.engine.registry import list_prefix
from plint.engine.resolution import solve_once
from plint.engine.systems import system_of
from plint.grammar.dialects import Dialect
from plint.grammar.precedence import QUASI_QUOTATION
from plint.grammar.terms import NIL, Structure, Term, Var, deref, new_var

_CONNECTIVES: Final = frozenset({(",", 2), (";", 2), ("->", 2), ("*->", 2), ("\\+", 1)})
_LARGEST_COMPARED_GOAL: Final = 10_000


def _hooks(name: str, module: Module) -> list[tuple[Module, int]]:
    """The modules that define the hook, nearest first, each with the hook's arity."""
    found = []
    owner: Module | None = module
    while owner is not None:
        if (name, 4) in owner.predicates:
            found.append((owner, 4))
        if (name, 2) in owner.predicates:
            found.append((owner, 2))
        owner = owner.parent
    return found


def expands_goals(module: Module) -> bool:
    return bool(_hooks("goal_expansion", module))


def _apply_hook(name: str, owner: Module, arity: int, term: Term) -> Term | None:
    result = new_var()
    goal = [name, term, result] if arity == 2 else [name, term, new_var(), result, new_var()]
    if not (owner.lookup((name, arity)) and solve_once(goal, owner)):
        return None
    # The hook may have called what the term names.
    current_database().loader.note_goal(["", term])
    return deref(result)


def expand_term(term: Term, module: Module, is_plain: bool = False) -> list[Term]:
    """The clauses and directives for the term. One that `is_plain` has no `Dict.key`, quasi-quotation or lambda."""
    terms = [term]
    for owner, arity in _hooks("term_expansion", module):
        terms = [part for each in terms for part in _expanded_once(each, owner, arity)]
    has_goals_to_expand = not is_plain or expands_goals(module)
    for position, each in enumerate(terms):
        if type(each) is list and each[0] == "-->" and len(each) == 3:
            each = terms[position] = translate_rule(each[1], each[2])
        if has_goals_to_expand:
            terms[position] = _expand_clause(each, module)
    return terms


def _expanded_once(term: Term, owner: Module, arity: int) -> list[Term]:
    result = None if isinstance(term, Var) else _apply_hook("term_expansion", owner, arity, term)
    if result is None:
        return [term]
    items, tail = list_prefix(result)
    return items if tail is NIL else [result]


def _expand_clause(clause: Term, module: Module) -> Term:
    match clause:
        case [":-" | "?-" as neck, goal]:
            return [neck, expand_goal(goal, module)]
        case [":-" | "=>" as neck, head, body]:
            pass
        case list():
            neck, head, body = ":-", clause, "true"
        case _:
            return clause
    if head is not clause:
        body = expand_goal(body, module, in_clause=True)
    match deref(head):
        case [",", inner, guard] if neck == "=>":
            return [neck, [",", inner, expand_goal(guard, module)], body]
        case [":=", [":", owner, [".", receiver, function]], value]:
            return [":", owner, _expand_clause([neck, [":=", [".", receiver, function], value], body], module)]
        case [":=", [".", receiver, function], value] if type(function) in (list, str):
            result = new_var()
            head = [*(function if type(function) is list else [function]), receiver, result]
            body = [",", body, expand_goal(["=", result, value], module)]
        case _:
            # A function in a head is evaluated after the body, which may bind its arguments.
            head, evaluations = _without_functions(head, ())
            for evaluation in evaluations:
                body = evaluation if body == "true" else [",", body, evaluation]
    return clause if head is clause and body == "true" else [neck, head, body]


class _Place(NamedTuple):
    """Where a goal stands that is still to be expanded."""

    parent: list[Any]
    position: int
    module: Module
    # The goals that were expanded on the way here, which are not expanded again.
    seen: frozenset[Any] = frozenset()
    # Inside `bagof/3`, the term before a `^` that takes the variables that expansion adds.
    quantified: list[Any] | None = None


def expand_goal(body: Term, module: Module, in_clause: bool = False) -> Term:
    root: list[Any] = ["", body]
    places = [_Place(root, 1, module)]
    compiles_lambdas = in_clause and _has_loaded(COMPILE_LAMBDAS, module)
    while places:
        parent, position, module, seen, quantified = place = places.pop()
        goal = deref(parent[position])
        if type(goal) is not list and type(goal) is not str:
            continue
        clock.charge(0)
        hooks = _hooks("goal_expansion", module)
        shape = variant_key(goal, _LARGEST_COMPARED_GOAL) if hooks else None
        if shape is not None and shape not in seen and (rewritten := _rewritten(goal, hooks)) is not None:
            if parent[0] == ";" and position == 1 and type(rewritten) is list and rewritten[0] in ("->", "*->"):
                # On its own it would make an if-then-else of the disjunction.
                parent[position] = [",", rewritten, "true"]
                place = place._replace(parent=parent[position])
            else:
                parent[position] = rewritten
            places.append(place._replace(seen=seen | {shape}))
        elif type(goal) is list:
            inner_module = strip_module(goal, module)[1]
            kinds = _argument_kinds(goal, module)
            inner = tuple(at for at, kind in kinds.items() if kind in ("0", "^"))
            plain, evaluations = _without_functions(goal, inner)
            parent[position] = goal = plain[:]
            for at, kind in reversed(kinds.items()):
                if kind == "^" and _has_function([goal[at]]):
                    added = ["v"]
                    goal[at] = ["^", added, goal[at]]
                    places.append(_Place(goal[at], 2, inner_module, seen, added))
                elif at in inner:
                    places.append(_Place(goal, at, inner_module, seen, quantified))
                elif compiles_lambdas and kind.isdigit() and (compiled := as_compiled(goal[at], int(kind))):
                    goal[at] = compiled
                    places.append(_Place(compiled, 2, inner_module))
            for evaluation in reversed(evaluations):
                parent[position] = [",", evaluation, parent[position]]
                if quantified is not None:
                    quantified.append(evaluation[-1])
    expanded: Term = root[1]
    return expanded


def _rewritten(goal: Term, hooks: list[tuple[Module, int]]) -> Term | None:
    mark = len(trail)
    for owner, arity in hooks:
        if (result := _apply_hook("goal_expansion", owner, arity, goal)) is not None:
            return result
        undo_to(mark)
    return None


def _has_loaded(libraries: frozenset[str], module: Module) -> bool:
    return not module.is_library and not libraries.isdisjoint(current_database().libraries)


def _argument_kinds(goal: list[Any], module: Module) -> dict[int, str]:
    """By position, as `meta_predicate` spells them. SWI-Prolog knows none of a library that is yet to be autoloaded."""
    key = (goal[0], len(goal) - 1)
    if key in _CONNECTIVES:
        return dict.fromkeys(range(1, len(goal)), "0")
    if key in ((":", 2), ("^", 2)):
        return {2: "0"}
    if module.is_library:
        return {}
    scope: Module | None = module
    is_imported = key[0] == "maplist" and _has_loaded(EXPAND_MAPLIST, module)
    while scope is not None:
        owner, original = scope.home(key)
        if original in owner.predicates:
            return dict(enumerate(map(str, owner.predicates[original].meta or ()), 1))
        is_imported = is_imported or original in owner.imports
        scope = scope.parent
    system = system_of(Dialect.SWI)
    provided = system.builtin(*key) or (system.autoloaded(*key) if is_imported else None)
    return dict(enumerate(provided.meta or (), 1)) if provided else {}


def _without_functions(term: Any, skipped: tuple[int, ...]) -> tuple[Any, list[Structure]]:
    """The term with a variable for each `Dict.key` and quasi-quotation, and the goals that bind those, innermost first.

    The arguments at `skipped` are goals, which evaluate their own.
    """
    term = deref(term)
    if type(term) is not list or not _has_function([part for i, part in enumerate(term) if i not in skipped]):
        return term, []
    evaluations: list[Structure] = []
    term = term[:]
    holes = [(term, position) for position in range(1, len(term)) if position not in skipped]
    while holes:
        parent, position = holes.pop()
        clock.charge(0)
        if type(part := deref(parent[position])) is list:
            parent[position] = part = part[:]
            holes += [(part, place) for place in range(1, len(part))]
            if _is_function(part):
                parent[position] = value = new_var()
                if part[0] == QUASI_QUOTATION:
                    part = [
                        "$quotation",
                        *part[1:3],
                        dict(current_database().loader.context()).get("variable_names", NIL),
                    ]
                part.append(value)
                evaluations.append(part)
    return term, evaluations[::-1]


def _is_function(term: Structure) -> bool:
    return (term[0] == "." and len(term) == 3) or (term[0] == QUASI_QUOTATION and len(term) >= 3)


def _has_function(parts: list[Any]) -> bool:
    visited = set()
    while parts:
        part = deref(parts.pop())
        if type(part) is list and id(part) not in visited:
            if _is_function(part):
                return True
            visited.add(id(part))
            parts += part
    return False

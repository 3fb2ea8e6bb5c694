"""What happens to a term between reading and storing: the program's expansion hooks, grammar rules, and `Dict.key`."""

from __future__ import annotations

from typing import Any, Final

from plint.engine.bindings import trail, undo_to
from plint.engine.clock import clock
from plint.engine.copying import variant_key
from plint.engine.interpreter import strip_module
from plint.engine.loading.grammar_rules import translate_rule
from plint.engine.modules import Module
from plint.engine.registry import list_prefix
from plint.engine.resolution import solve_once
from plint.engine.systems import system_of
from plint.grammar.dialects import Dialect
from plint.grammar.terms import NIL, Term, Var, deref, new_var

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


def _apply_hook(name: str, owner: Module, arity: int, term: Term) -> Term | None:
    result = new_var()
    goal = [name, term, result] if arity == 2 else [name, term, new_var(), result, new_var()]
    return deref(result) if owner.lookup((name, arity)) and solve_once(goal, owner) else None


def expand_term(term: Term, module: Module, has_dots: bool = True) -> list[Term]:
    """The clauses and directives that stand for the term. Without `has_dots` it is known to have no `Dict.key`."""
    terms = [term]
    for owner, arity in _hooks("term_expansion", module):
        terms = [part for each in terms for part in _expanded_once(each, owner, arity)]
    expands_goals = has_dots or bool(_hooks("goal_expansion", module))
    for position, each in enumerate(terms):
        if type(each) is list and each[0] == "-->" and len(each) == 3:
            each = terms[position] = translate_rule(each[1], each[2])
        if expands_goals:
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
    body = expand_goal(body, module)
    match deref(head):
        case [",", inner, guard] if neck == "=>":
            return [neck, [",", inner, expand_goal(guard, module)], body]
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


def expand_goal(body: Term, module: Module) -> Term:
    root: list[Any] = ["", body]
    # With each hole go the goals that were expanded on the way to it, which are not expanded again.
    holes: list[tuple[list[Any], int, Module, frozenset[Any]]] = [(root, 1, module, frozenset())]
    while holes:
        parent, position, module, seen = holes.pop()
        goal = deref(parent[position])
        if type(goal) is not list and type(goal) is not str:
            continue
        clock.charge(0)
        hooks = _hooks("goal_expansion", module)
        shape = variant_key(goal, _LARGEST_COMPARED_GOAL) if hooks else None
        if shape is not None and shape not in seen and (rewritten := _rewritten(goal, hooks)) is not None:
            parent[position] = rewritten
            holes.append((parent, position, module, seen | {shape}))
        elif type(goal) is list:
            inner_module = strip_module(goal, module)[1]
            inner = _goal_positions(goal, module)
            plain, evaluations = _without_functions(goal, inner)
            parent[position] = goal = plain[:]
            holes += [(goal, place, inner_module, seen) for place in reversed(inner)]
            for evaluation in reversed(evaluations):
                parent[position] = [",", evaluation, parent[position]]
    expanded: Term = root[1]
    return expanded


def _rewritten(goal: Term, hooks: list[tuple[Module, int]]) -> Term | None:
    mark = len(trail)
    for owner, arity in hooks:
        if (result := _apply_hook("goal_expansion", owner, arity, goal)) is not None:
            return result
        undo_to(mark)
    return None


def _goal_positions(goal: list[Any], module: Module) -> tuple[int, ...]:
    key = (goal[0], len(goal) - 1)
    if key in _CONNECTIVES:
        return tuple(range(1, len(goal)))
    if key in ((":", 2), ("^", 2)):
        return (2,)
    owner, original = module.home(key)
    if original in owner.predicates:
        meta = owner.predicates[original].meta
    else:
        system = system_of(Dialect.SWI)
        provided = None if module.is_library else system.builtin(*key) or system.autoloaded(*key)
        meta = provided.meta if provided else None
    return tuple(position for position, kind in enumerate(meta or (), 1) if kind in (0, "0", "^"))


def _without_functions(term: Any, skipped: tuple[int, ...]) -> tuple[Any, list[Term]]:
    """The term with a variable for each `Dict.key`, and the goals that bind those, innermost first.

    The arguments at `skipped` are goals, which evaluate their own.
    """
    term = deref(term)
    if type(term) is not list or not _has_function([part for i, part in enumerate(term) if i not in skipped]):
        return term, []
    evaluations: list[Term] = []
    term = term[:]
    holes = [(term, position) for position in range(1, len(term)) if position not in skipped]
    while holes:
        parent, position = holes.pop()
        clock.charge(0)
        if type(part := deref(parent[position])) is list:
            parent[position] = part = part[:]
            holes += [(part, place) for place in range(1, len(part))]
            if part[0] == "." and len(part) == 3:
                parent[position] = value = new_var()
                part.append(value)
                evaluations.append(part)
    return term, evaluations[::-1]


def _has_function(parts: list[Any]) -> bool:
    visited = set()
    while parts:
        part = deref(parts.pop())
        if type(part) is list and id(part) not in visited:
            if part[0] == "." and len(part) == 3:
                return True
            visited.add(id(part))
            parts += part
    return False

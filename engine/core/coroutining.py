"""Attributes as Prolog sees them, and the constraints built on them: `dif/2`, `freeze/2` and `when/2`.

The attribute of each is a list of suspensions, newest first. A suspension that waits on several variables has a first
argument that is bound when it fires, so that it fires once.
"""

from __future__ import annotations

from typing import Any, Final

from plint.engine.attributes import SOLVERS, Solver, attribute_key, attribute_module, attributed_variables
from plint.engine.bindings import (
    attributed_since,
    attributes_of,
    checks_occurrences,
    delete_attribute,
    put_attribute,
    set_attributes,
    trail,
    undo_to,
    unifier,
    unify,
)
from plint.engine.builtins.ordering import sort_by
from plint.engine.calls import later, qualify
from plint.engine.choices import Continuation, choices, fail
from plint.engine.clock import clock
from plint.engine.copying import copy_term, is_cyclic, term_variables
from plint.engine.errors import Unsupported, domain_error, type_error, uninstantiation_error
from plint.engine.modules import Module, current_database
from plint.engine.registry import Effect, anything, atom, bound, builtin, control, list_prefix, rewriting
from plint.engine.resolution import solve_once
from plint.grammar.terms import CONS, NIL, AttributedVar, Term, Var, deref, make_list, new_var

_DEEPEST_BEFORE_CYCLE_CHECK: Final = 1000


def _variable(term: Term) -> Var:
    if not isinstance(term, Var):
        raise uninstantiation_error(term)
    return term


@builtin("attvar", anything, effect=Effect.INSTANTIATION)
def attvar(term: Term) -> bool:
    return type(term) is AttributedVar


@builtin("put_attr", _variable, atom, anything, effect=Effect.STATE)
def put_attr(variable: Var, name: str, value: Term) -> bool:
    put_attribute(variable, attribute_key(name), value)
    return True


@builtin("get_attr", anything, atom, anything, effect=Effect.INSTANTIATION)
def get_attr(term: Term, name: str, value: Term) -> bool:
    if type(term) is not AttributedVar:
        return False
    if name in SOLVERS and name in term.attributes:
        raise Unsupported(f"get_attr/3 for the attribute of {name}")
    key = attribute_key(name)
    return key in term.attributes and unify(value, term.attributes[key])


@builtin("get_attrs", anything, anything, effect=Effect.INSTANTIATION)
def get_attrs(term: Term, chain: Term) -> bool:
    if type(term) is not AttributedVar:
        return False
    found: Term = NIL
    for name, value in reversed(term.attributes.items()):
        if name in SOLVERS:
            raise Unsupported(f"get_attrs/2 for the attribute of {name}")
        found = ["att", attribute_module(name), value, found]
    return unify(chain, found)


@builtin("put_attrs", _variable, anything, effect=Effect.STATE)
def put_attrs(variable: Var, chain: Term) -> bool:
    attributes: dict[str, Term] = {}
    while type(chain) is list and len(chain) == 4 and (name := attribute_key(atom(deref(chain[1])))) not in attributes:
        attributes[name], chain = chain[2], deref(chain[3])
    set_attributes(variable, attributes)
    return True


@builtin("del_attr", anything, atom, effect=Effect.STATE)
def del_attr(term: Term, name: str) -> bool:
    if type(term) is AttributedVar:
        delete_attribute(term, name)
        delete_attribute(term, attribute_key(name))
    return True


@builtin("del_attrs", anything, effect=Effect.STATE)
def del_attrs(term: Term) -> bool:
    if type(term) is AttributedVar:
        set_attributes(term, {})
    return True


@builtin("term_attvars", anything, anything, effect=Effect.INSTANTIATION)
def term_attvars(term: Term, variables: Term) -> bool:
    return unify(variables, make_list(attributed_variables(term)))


def with_residual_goals(term: Term) -> tuple[Term, list[Term]]:
    """A copy without attributes, and the goals that would put them back on it."""
    mark = len(trail)
    goals: list[Term] = []
    for variable in attributed_variables(term):
        for name in list(attributes_of(variable)):
            if name in attributes_of(variable):
                goals += _goals_of(variable, name)
    _, copy, *copied_goals = copy_term(["", term, *goals], attributes=False)
    undo_to(mark)
    return copy, copied_goals


def _goals_of(variable: Var, name: str) -> list[Term]:
    value = variable.attributes[name]
    if name in SOLVERS:
        return SOLVERS[name].goals(variable, value)
    module, goals = current_database().module(attribute_module(name)), new_var()
    if module.lookup(("attribute_goals", 3)) and solve_once(["attribute_goals", variable, goals, NIL], module):
        return list_prefix(goals)[0]
    return [["put_attr", variable, module.name, value]]


@builtin("copy_term", anything, anything, anything, effect=Effect.INSTANTIATION)
def copy_term_with_goals(term: Term, copy: Term, goals: Term) -> bool:
    plain, found = with_residual_goals(term)
    return unify(copy, plain) and unify(goals, make_list(found))


@builtin("frozen", anything, anything, effect=Effect.INSTANTIATION)
def frozen(term: Term, goal: Term) -> bool:
    variables = ["", *term_variables(term)]
    copy, goals = with_residual_goals(variables)
    if not unify(copy, variables):
        return False
    firsts = sort_by(list(range(len(goals))), goals, unique=True)
    return unify(goal, _conjunction([goals[index] for index in sorted(firsts)]))


@control("call_residue_vars", anything, anything, in_module=True, effect=Effect.STATE)
def call_residue_vars(module: Module, goal: Term, variables: Term, k: Continuation) -> Continuation:
    choices.append((fail, None, len(trail)))  # Keeps the trail from being dropped.
    return later(goal, module, (_collect_residue, k, len(choices) - 1, len(trail), variables))


def _collect_residue(continuation: Continuation) -> Continuation:
    _, k, height, mark, variables = continuation
    if len(choices) == height + 1:
        choices.pop()
    return (
        k
        if unify(variables, make_list([found for found in attributed_since(mark) if _is_constrained(found)]))
        else None
    )


def _is_constrained(variable: Var) -> bool:
    return any(name not in ("dif", "when") or _waiting(value) for name, value in variable.attributes.items())


@builtin("unifiable", anything, anything, anything, effect=Effect.INSTANTIATION)
def unifiable(left: Term, right: Term, equations: Term) -> bool:
    made = unifier(left, right)
    return made is not None and unify(equations, make_list([["=", *binding] for binding in reversed(made)]))


@builtin("?=", anything, anything, effect=Effect.INSTANTIATION)
def decided(left: Term, right: Term) -> bool:
    return not unifier(left, right)


def _conjunction(goals: list[Term]) -> Term:
    conjunction = goals[-1] if goals else "true"
    for goal in reversed(goals[:-1]):
        conjunction = [",", goal, conjunction]
    return conjunction


def _suspend(variables: list[Var], name: str, suspension: Term) -> None:
    for variable in dict.fromkeys(variables):
        put_attribute(variable, name, [CONS, suspension, attributes_of(variable).get(name, NIL)])


def _waiting(suspensions: Term) -> list[Any]:
    """Those that have not fired, oldest first."""
    return [item for item in reversed(list_prefix(suspensions)[0]) if isinstance(deref(item[1]), Var)]


def _fired(suspensions: Term) -> list[Any]:
    return [item for item in _waiting(suspensions) if unify(item[1], "fired")]


@builtin("dif", anything, anything)
def dif(left: Term, right: Term, is_woken: bool = False) -> bool:
    made = unifier(left, right, checks_occurrences())
    if not made:
        return made is None
    variables, values = [variable for variable, _ in made], [value for _, value in made]
    if len(made) > 1:
        left, right = ["f", *variables], ["f", *values]
    elif (type(left) is list and type(right) is list) or not (is_woken or isinstance(left, Var)):
        left, right = variables[0], values[0]
    _suspend(variables + [value for value in values if isinstance(value, Var)], "dif", ["dif", new_var(), left, right])
    return True


SOLVERS["dif"] = Solver(
    lambda suspensions, _: all(dif(deref(left), deref(right), True) for _, _, left, right in _fired(suspensions)),
    lambda _, suspensions: [["dif", left, right] for _, _, left, right in _fired(suspensions)],
)


@rewriting("freeze", anything, anything, in_module=True)
def freeze(module: Module, term: Term, goal: Term) -> Term | bool:
    if not isinstance(term, Var):
        return goal
    _suspend([term], "freeze", qualify(goal, module))
    return True


def _thaw(goals: Term, value: Term) -> Term | bool:
    oldest_first = list_prefix(goals)[0][::-1]
    if not isinstance(value, Var):
        return _conjunction([["call", goal] for goal in oldest_first])
    for goal in oldest_first:
        _suspend([value], "freeze", goal)
    return True


SOLVERS["freeze"] = Solver(
    _thaw, lambda variable, goals: [["freeze", variable, g] for g in list_prefix(goals)[0][::-1]]
)


@rewriting("when", anything, anything, in_module=True)
def when(module: Module, condition: Term, goal: Term) -> Term | bool:
    blockers = _blockers(condition)
    if not blockers:
        return goal
    while type(condition) is list and condition[0] == "," and not _blockers(condition[1]):
        condition = deref(condition[2])
    _suspend(blockers, "when", ["when", new_var(), condition, qualify(goal, module)])
    return True


def _blockers(condition: Term) -> list[Var]:
    """The variables of which one must be bound before the condition can hold. None are left when it holds."""
    tasks: list[Any] = [condition]
    results: list[list[Var]] = []
    while tasks:
        task = tasks.pop()
        if type(task) is tuple:
            right, left = results.pop(), results.pop()
            results.append(left or right if task[0] == "," else left and right and left + right)
            continue
        clock.charge(1)
        if len(tasks) == _DEEPEST_BEFORE_CYCLE_CHECK and is_cyclic(condition):
            raise type_error("expression", condition)
        match bound(deref(task)):
            case ["," | ";" as connective, first, second]:
                tasks += [(connective,), second, first]
            case ["nonvar", term]:
                results.append([variable] if isinstance(variable := deref(term), Var) else [])
            case ["ground", term]:
                results.append(term_variables(term)[:1])
            case ["?=", first, second]:
                made = unifier(first, second) or []
                results.append([side for binding in made for side in binding if isinstance(side, Var)])
            case _:
                raise domain_error("when_condition", condition)
    return results[0]


def _when_goals(suspensions: Term) -> list[Term]:
    return [["when", condition, goal] for _, _, condition, goal in _fired(suspensions)]


SOLVERS["when"] = Solver(
    lambda suspensions, _: _conjunction([[":", "system", goal] for goal in _when_goals(suspensions)]),
    lambda _, suspensions: _when_goals(suspensions),
)

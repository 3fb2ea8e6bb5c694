"""Calls that are put together at run time, and what the kernel asks Python about a goal's module and predicate."""

from __future__ import annotations

from functools import partial
from typing import Any, Final

from plint.engine._kernel import CALL_GOAL, RESOLVE, StoredClause, registers, to_templates
from plint.engine.bodies import compile_body
from plint.engine.choices import Continuation
from plint.engine.clock import clock
from plint.engine.errors import PrologError, error, indicator, instantiation_error, type_error
from plint.engine.modules import Module, current_database
from plint.engine.predicates import Key, Predicate, builtin_predicate
from plint.engine.registry import CONSTRUCTS, Builtin, Effect, Kind, anything
from plint.grammar.terms import Term, Var, deref, new_var

_DEEPEST_QUALIFICATION: Final = 100_000
_MOST_BODIES: Final = 2000
_MANY_ARGUMENTS: Final = 200
# A shape has a name and an arity for each goal, in prefix order. These stand for an arity too.
_ATOM, _QUALIFIER = -1, -2
_GOALS_BETWEEN_CHECKS: Final = 10_000


def strip_module(term: Any, module: Module) -> tuple[Any, Module]:
    """The term without its qualifiers, dereferenced, and the module that the innermost names."""
    for _ in range(_DEEPEST_QUALIFICATION):
        term = deref(term)
        if type(term) is not list or term[0] != ":" or len(term) != 3:
            return term, module
        name = deref(term[1])
        if type(name) is not str:
            return term, module
        module = current_database().module(name)
        term = term[2]
    raise type_error("acyclic_term", term)


def later(goal: Term, module: Module, k: Continuation, extra: tuple[Term, ...] = ()) -> Continuation:
    """The continuation that calls the goal, as `call/N` does."""
    return (CALL_GOAL, k, goal, module, *extra)


def resolve(predicate: Predicate, arguments: Any, k: Continuation) -> Continuation:
    """The continuation that tries the predicate's clauses, without its table or its guard."""
    return (RESOLVE, k, predicate, *arguments)


def call_body(goal: Term, module: Module, k: Continuation) -> Continuation:
    """Runs control constructs as a clause, which is compiled once for all goals that differ only in their arguments."""
    shape: list[Any] = []
    arguments: list[Term] = []
    parts = [goal]
    while parts:
        part = deref(parts.pop())
        if type(part) is list:
            key = (part[0], len(part) - 1)
            if key == (":", 2) and type(name := deref(part[1])) is str:
                shape += (name, _QUALIFIER)
                parts.append(part[2])
            else:
                shape += key
                if key in CONSTRUCTS:
                    parts += part[:0:-1]
                else:
                    arguments += part[1:]
        elif type(part) is str:
            shape += (part, _ATOM)
        elif isinstance(part, Var):
            shape += ("call", 1)
            arguments.append(part)
        else:
            raise type_error("callable", goal).within("call", 1)
        if len(shape) % _GOALS_BETWEEN_CHECKS == 0:
            clock.charge(_GOALS_BETWEEN_CHECKS)
    if len(arguments) > _MANY_ARGUMENTS and shape[:2] == [",", 2] and {"!", "$"}.isdisjoint(shape):
        return _one_by_one(goal, module, k)
    predicate = module.bodies.get(key_of_shape := tuple(shape))
    if predicate is None:
        if len(module.bodies) == _MOST_BODIES:
            module.bodies.clear()
        predicate = module.bodies[key_of_shape] = _body_predicate(shape, module)
    return (RESOLVE, k, predicate, *arguments)


def _one_by_one(conjunction: Term, module: Module, k: Continuation) -> Continuation:
    """As one clause, a long conjunction would hand the arguments of all its later goals from each goal to the next."""
    parts = [conjunction]
    while parts:
        match deref(parts.pop()):
            case [",", left, right]:
                parts += [left, right]
            case goal:
                k = later(goal, module, k)
    return k


def _body_predicate(shape: list[Any], module: Module) -> Predicate:
    parameters: list[Term] = []
    goals: list[Term] = []
    for name, arity in zip(shape[-2::-2], shape[::-2], strict=True):
        if arity == _ATOM:
            goals.append(name)
        elif arity == _QUALIFIER:
            goals.append([":", name, goals.pop()])
        elif (name, arity) in CONSTRUCTS:
            goals.append([name, *(goals.pop() for _ in range(arity))])
        else:
            variables = [new_var() for _ in range(arity)]
            parameters += reversed(variables)
            goals.append([name, *variables])
    fuel, surcharge = registers.fuel, registers.surcharge
    templates, _ = to_templates([*reversed(parameters), goals[0]], False, None)
    registers.fuel, registers.surcharge = fuel, surcharge
    predicate = Predicate("call", len(parameters), module)
    predicate.add(clause := StoredClause(templates[:-1], templates[-1], len(parameters), module))
    compile_body(clause)
    return predicate


def qualify(term: Any, module: Module) -> Term:
    """With one qualifier: the innermost that it has, or else the module."""
    term = deref(term)
    if type(term) is not list or term[0] != ":" or len(term) != 3:
        return [":", module.name, term]
    inner, named = strip_module(term, module)
    return inner if type(inner) is list and inner[:-2] == [":"] else [":", named.name, inner]


def qualify_arguments(predicate: Predicate, arguments: list[Term], module: Module) -> None:
    for position in predicate.qualified:
        arguments[position] = qualify(arguments[position], module)


def no_matching_rule(predicate: Predicate, arguments: Any) -> PrologError:
    goal = predicate.module.qualified([predicate.name, *arguments] if arguments else predicate.name)
    culprit = predicate.module.qualified(indicator(predicate.name, predicate.arity))
    return error(["existence_error", "matching_rule", goal], ["context", culprit, new_var()])


def _link(module: Module, key: Key) -> tuple[Predicate, bool]:
    if key not in CONSTRUCTS:
        return module.visible.get(key) or module.procedure(key), key in module.visible
    name, arity = key
    unfold = partial(_unfold, name, module)
    return builtin_predicate(Builtin(name, (anything,) * arity, unfold, Kind.CONTROL, Effect.NONE, False), module), True


def _unfold(name: str, module: Module, *given: Any) -> Continuation:
    """It is given the construct's arguments, and then the continuation."""
    return call_body([name, *given[:-1]] if len(given) > 1 else name, module, given[-1])


def _refuse_goal(goal: Term, extra: int) -> None:
    strip_module(goal, current_database().user)
    raise (instantiation_error() if isinstance(goal, Var) else type_error("callable", goal)).within("call", extra + 1)


def _refuse_call(predicate: Predicate, arguments: tuple[Term, ...]) -> None:
    raise no_matching_rule(predicate, arguments)


registers.link = _link
registers.module_named = lambda name: current_database().module(name)
registers.qualify = qualify
registers.not_callable = _refuse_goal
registers.no_matching_rule = _refuse_call

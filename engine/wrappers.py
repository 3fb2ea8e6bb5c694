"""Turns a declared built-in into something that clauses can call.

For `@builtin("atom_length", text, anything)` it generates, once for all built-ins of that shape:

    def call(a0, a1):
        while type(a0) is Var and a0.ref is not None: a0 = a0.ref
        while type(a1) is Var and a1.ref is not None: a1 = a1.ref
        try:
            return function(converters[0](a0), a1)
        except PrologError as problem:
            raise problem.within(name, 2) from None
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import TYPE_CHECKING, Any, Final

from plint.engine.bindings import pending, trail
from plint.engine.choices import Continuation, choices
from plint.engine.errors import PrologError
from plint.engine.interpreter import call_again, enter, later
from plint.engine.predicates import Predicate
from plint.engine.registry import Builtin, Kind, Solutions, anything
from plint.grammar.terms import Term, Var

if TYPE_CHECKING:
    from plint.engine.modules import Module

_OUTCOMES: Final = {
    Kind.DETERMINISTIC: "k if {call} else None",
    Kind.NONDETERMINISTIC: "first_solution(k, len(trail), {call}, predicate)",
    Kind.REWRITING: "continue_with({call}, module, k)",
    Kind.CONTROL: "{call}",
}


def builtin_predicate(builtin: Builtin, module: Module) -> Predicate:
    """The built-in as it is called from the module."""
    predicate = Predicate(builtin.name, len(builtin.converters), module, enter)
    predicate.builtin, predicate.effect = builtin, builtin.effect
    shape = tuple(converter is not anything for converter in builtin.converters)
    test, predicate.run = _maker(builtin.kind, shape, builtin.in_module)(
        builtin.function, builtin.converters, builtin.name, module, predicate
    )
    if builtin.kind is Kind.DETERMINISTIC:
        predicate.test = test
    return predicate


@cache
def _maker(kind: Kind, converted: tuple[bool, ...], in_module: bool) -> Callable[..., Any]:
    names = [f"a{position}" for position in range(len(converted))]
    values = [f"converters[{i}]({name})" if converted[i] else name for i, name in enumerate(names)]
    call = f"function({', '.join(['module'] * in_module + values + ['k'] * (kind is Kind.CONTROL))})"
    parameters = "".join(f"{name}, " for name in names)

    def guarded(result: str) -> list[str]:
        return [
            *(f"  while type({name}) is Var and {name}.ref is not None: {name} = {name}.ref" for name in names),
            f"  try: return {result}",
            f"  except PrologError as problem: raise problem.within(name, {len(names)}) from None",
        ]

    lines = [
        "def make(function, converters, name, module, predicate):",
        *([f" def test({parameters}):", *guarded(call)] if kind is Kind.DETERMINISTIC else [" test = None"]),
        f" def run({parameters}k):",
        f"  if pending: return (call_again, k, predicate, ({parameters}))",
        *guarded(_OUTCOMES[kind].format(call=call)),
        " return test, run",
    ]
    namespace: dict[str, Any] = {
        "Var": Var,
        "PrologError": PrologError,
        "trail": trail,
        "pending": pending,
        "call_again": call_again,
        "first_solution": _first_solution,
        "continue_with": _continue_with,
    }
    exec("\n".join(lines), namespace)
    maker: Callable[..., Any] = namespace["make"]
    return maker


def _first_solution(k: Continuation, mark: int, solutions: Solutions | bool, predicate: Predicate) -> Continuation:
    if type(solutions) is bool:
        return k if solutions else None
    return _next_solution((_next_solution, k, mark, solutions, predicate))


def _next_solution(choice: Continuation) -> Continuation:
    try:
        succeeded = next(choice[3])
    except StopIteration as last:
        return choice[1] if last.value else None
    except PrologError as problem:
        raise problem.within(choice[4].name, choice[4].arity) from None
    choices.append(choice)
    return choice[1] if succeeded else None


def _continue_with(goal: Term | bool, module: Module, k: Continuation) -> Continuation:
    if type(goal) is bool:
        return k if goal else None
    return later(goal, module, k)

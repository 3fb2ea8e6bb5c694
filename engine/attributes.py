"""What happens when an attributed variable is bound, and how its constraints are shown.

A constraint solver in Python adds a `Solver` to `SOLVERS` under the name of its attribute. Any other attribute goes to
the Prolog hooks of the module that it is named after: `attr_unify_hook/2` and `attribute_goals//1`.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Final, NamedTuple

from plint.engine._kernel import registers
from plint.engine.bindings import pending
from plint.engine.calls import later
from plint.engine.choices import Continuation
from plint.engine.copying import term_variables
from plint.engine.modules import current_database
from plint.grammar.terms import AttributedVar, Term, Var


class Solver(NamedTuple):
    # Given the attribute and what the variable was bound to (perhaps another attributed variable). Returns whether
    # that is allowed, or a goal that decides. It may bind more variables: their hooks run next.
    bound: Callable[[Any, Term], bool | Term]
    # Given a variable and its attribute, the goals that would put its constraints back. It may bind and change
    # attributes, to show a constraint only once: all that is undone.
    goals: Callable[[Var, Any], list[Term]]
    # The terms inside an attribute that is not a term itself.
    terms: Callable[[Any], Term] = lambda attribute: attribute


SOLVERS: Final[dict[str, Solver]] = {}
# A program's own attribute of one of these names is kept under another, so that no solver takes it for its own.
SOLVER_NAMES: Final = frozenset({"clpfd", "dif", "freeze", "when"})
_OWN: Final = chr(0xD800)


def attribute_key(module: str) -> str:
    return _OWN + module if module in SOLVER_NAMES else module


def attribute_module(key: str) -> str:
    return key.removeprefix(_OWN)


def wake(k: Continuation) -> Continuation:
    """Puts the hooks of the variables that were just bound in front of the continuation."""
    if k is not None:
        for attributes, value, _ in reversed(pending):
            for name in reversed(attributes):
                k = (_run_hook, k, name, attributes[name], value)
    pending.clear()
    return k


def _run_hook(continuation: Continuation) -> Continuation:
    _, k, name, attribute, value = continuation
    while type(value) is Var and value.ref is not None:
        value = value.ref
    if name not in SOLVERS:
        return later(["attr_unify_hook", attribute, value], current_database().module(attribute_module(name)), k)
    verdict = SOLVERS[name].bound(attribute, value)
    if type(verdict) is bool:
        return k if verdict else None
    return later(verdict, current_database().user, k)


def attributed_variables(term: Term) -> list[Var]:
    """Those of the term, and those that their attributes lead to."""
    found = {variable: None for variable in term_variables(term) if type(variable) is AttributedVar}
    waiting = list(found)
    for variable in waiting:
        inside = [
            SOLVERS[name].terms(value) if name in SOLVERS else value for name, value in variable.attributes.items()
        ]
        for other in term_variables(["", *inside]):
            if type(other) is AttributedVar and other not in found:
                found[other] = None
                waiting.append(other)
    return list(found)


registers.wake = wake

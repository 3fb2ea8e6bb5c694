"""op/3 and current_op/3."""

from __future__ import annotations

from plint.engine.builtins.arguments import each, optional
from plint.engine.errors import domain_error, permission_error
from plint.engine.registry import Effect, Solutions, anything, atom, builtin, integer, nondeterministic, proper_list
from plint.engine.run import current_run
from plint.grammar.operators import SPECIFIERS, Operator
from plint.grammar.terms import NIL, Term, Var, deref


def _priority(term: Term) -> int:
    if not 0 <= (priority := integer(term)) <= 1200:
        raise domain_error("operator_priority", term)
    return priority


def _specifier(term: Term) -> str:
    if (specifier := atom(term)) not in SPECIFIERS:
        raise domain_error("operator_specifier", term)
    return specifier


def _unqualified(term: Term) -> Term:
    return deref(term[2]) if type(term) is list and len(term) == 3 and term[0] == ":" else term


def _names(term: Term) -> list[str]:
    term = _unqualified(term)
    return [term] if type(term) is str else [atom(_unqualified(name)) for name in proper_list(term) if name is not NIL]


@builtin("op", anything, atom, anything, effect=Effect.STATE)
def op(level: Term, kind: str, named: Term) -> bool:
    priority, specifier, names = _priority(level), _specifier(kind), _names(named)
    if "," in names:
        raise permission_error("modify", "operator", ",")
    if "|" in names and (len(specifier) != 3 or 0 < priority <= 1000):
        raise permission_error("create", "operator", "|")
    current_run().operators = current_run().operators.extended(Operator(priority, specifier, name) for name in names)
    return True


@nondeterministic("current_op", optional(_priority), optional(_specifier), _unqualified)
def current_op(priority: Term, specifier: Term, name: Term) -> Solutions:
    wanted = optional(atom)(name)
    found = [
        ["", *operator] for operator in current_run().operators if isinstance(wanted, Var) or operator.name == wanted
    ]
    return each(["", priority, specifier, name], found)

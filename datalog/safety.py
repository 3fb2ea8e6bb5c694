"""Finds the variables that nothing binds, and says why each is unsafe."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from plint.datalog.evaluation.operations import FlatRule
from plint.datalog.evaluation.rules import (
    Aggregate,
    Atom,
    Call,
    Condition,
    Construct,
    Equality,
    Expression,
    Literal,
    Negation,
    Rule,
    Variable,
    all_expressions,
    all_literals,
    outer_expressions,
    variables,
)
from plint.datalog.evaluation.safety import unsafe_slots
from plint.grammar.dialects import Dialect
from plint.project.findings import Finding, Related


def rule_findings(rule: Rule, flat_rule: FlatRule, dialect: Dialect) -> Iterator[Finding]:
    causes, consequences = ([flat_rule.variables[slot] for slot in slots] for slots in unsafe_slots(flat_rule))
    shown = [variable for variable in causes if not variable.name.startswith("$")]
    if causes and not shown:
        shown = [variable for variable in consequences if not variable.name.startswith("$")][:1] or causes[:1]
    related = tuple(
        Related(variable.origin, f"so {_name(variable)} is unbound too")
        for variable in consequences
        if variable.origin and variable not in shown and not variable.name.startswith("$")
    )
    for variable in shown:
        message = _reason(variable, rule) + _if_no_variable(variable.name, rule, dialect)
        yield Finding(variable.origin or rule.origin, message, related=related)
    for variable in misplaced_variables(rule, flat_rule, dialect):
        if variable not in causes:
            advice = "write _ for any value" if dialect is Dialect.SOUFFLE else "the negations do not share a value"
            message = f"{_name(variable)} is unsafe: it occurs only under negation, which binds nothing; {advice}"
            yield Finding(variable.origin or rule.origin, message)


def _if_no_variable(name: str, rule: Rule, dialect: Dialect) -> str:
    if dialect is Dialect.SOUFFLE and name.isupper() and "_" in name[1:]:
        return "; if it is a macro that the build defines, add it to `macros` in plint.toml"
    if rule.body or not name[0].isalpha():
        return ""
    quote = '"' if dialect is Dialect.SOUFFLE else "'"
    return f"; the constant is written {quote}{name}{quote}"


def _name(variable: Variable) -> str:
    """Lowering tells variables of one name apart by what follows a `#`."""
    return "a value" if variable.name.startswith("$") else variable.name.partition("#")[0]


def misplaced_variables(rule: Rule, flat_rule: FlatRule, dialect: Dialect) -> Iterator[Variable]:
    """Variables that belong to a negation, where that cannot be what is meant."""
    negations = [literal for literal in all_literals(rule.body) if isinstance(literal, Negation)]
    if not negations:
        return
    owners = {id(variable) for variable in flat_rule.variables.values()}
    local = [
        variable
        for negation in negations
        for variable in variables(part for literal in negation.body for part in outer_expressions(literal))
        if id(variable) in owners and variable.name != "_" and not variable.name.startswith("$")
    ]
    if dialect is Dialect.SOUFFLE:
        yield from {variable.name: variable for variable in reversed(local)}.values()
        return
    # `not (p(X) ; q(X))` is one goal of the source, and two negations here.
    homes = {
        (variable.name, literal.origin)
        for literal in rule.body
        if isinstance(literal, Negation)
        for variable in variables(all_expressions([literal]))
    }
    counts = Counter(name for name, _ in homes)
    outer = {variable.name for variable in variables([*rule.head.args, *_outer(rule.body)])}
    plain = [negation for negation in rule.body if isinstance(negation, Negation) and len(negation.body) == 1]
    suspects = [variable for variable in variables(all_expressions(plain)) if id(variable) in map(id, local)]
    shared = [variable for variable in suspects if counts[variable.name] > 1 and variable.name not in outer]
    yield from {variable.name: variable for variable in reversed(shared)}.values()


def _outer(body: tuple[Literal, ...]) -> list[Expression]:
    return [part for literal in body for part in outer_expressions(literal)]


def _reason(variable: Variable, rule: Rule) -> str:
    name = _name(variable)

    def stands_in(parts: list[Expression]) -> bool:
        return any(other is variable or other.name == variable.name != "_" for other in variables(parts))

    if variable.name == "_" and stands_in(list(rule.head.args)):
        return "_ is unsafe in a head: it would stand for every value"
    if not rule.body:
        return f"{name} is unsafe: a fact with a variable would hold for every value"
    holders = [literal for literal in rule.body if stands_in(list(all_expressions([literal])))]
    if not holders:
        return f"{name} is unsafe: it is in the head, and no goal of the body binds it"
    return f"{name} is unsafe: no positive goal binds it, and {_why_not(holders[0])}"


def _why_not(literal: Literal) -> str:
    match literal:
        case Negation():
            return "a negated goal only tests it"
        case Condition():
            return "a comparison only tests it"
        case Aggregate():
            return "an aggregate binds nothing but its result"
        case Equality(Variable() | Construct(), Variable() | Construct()):
            return "the other side of its equality is unbound too"
        case Equality() | Atom() if any(isinstance(part, Call | Construct) for part in outer_expressions(literal)):
            return "arithmetic cannot be run backwards to find it"
    return "this goal needs its value"

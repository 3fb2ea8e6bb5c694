"""Checks one rule in one scope, and keeps what lowering will need."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from plint.datalog.souffle.bodies import (
    MAX_ALTERNATIVES,
    Conjunction,
    Literal,
    Scoping,
    TooManyAlternatives,
    alternatives,
    is_constructor,
    scope_variables,
)
from plint.datalog.souffle.components import Scope
from plint.datalog.souffle.inference import Inference
from plint.datalog.souffle.problems import Fault, Problems, name_of
from plint.datalog.souffle.schema import Relation, Schema
from plint.datalog.souffle.types import Kind
from plint.grammar.clauses import Clause
from plint.grammar.souffle.statements import Plan, Rule, atoms, is_aggregate
from plint.grammar.syntax import Compound, Node, Number, Text, Variable, subterms
from plint.project.findings import Edit, Finding, Fix, Place
from plint.project.plurals import counted
from plint.project.spelling import nearest


class Alternative(NamedTuple):
    """One head with one conjunction. A query has no head, and a subsumption starts its body with both its atoms."""

    head: Compound | None
    body: Conjunction
    scoping: Scoping
    types: Inference


@dataclass(eq=False)
class CheckedRule:
    rule: Rule
    scope: Scope
    # None are made for a fact that is plain: only numbers and symbols, each of its column's kind.
    alternatives: list[Alternative] = field(default_factory=list)
    plain: bool = False
    heads: list[Relation] = field(default_factory=list)
    # The declared relations that the body names.
    calls: dict[Compound, Relation] = field(default_factory=dict)
    counter: Node | None = None
    problems: Problems = field(default_factory=Problems)
    # Why it was not looked at.
    omission: Finding | None = None

    @cached_property
    def symbols(self) -> list[str]:
        """The strings in its text, in order."""
        term = self.rule.clause.term
        return [part.value for part in subterms(term) if type(part) is Text] if term else []

    @property
    def plans(self) -> Sequence[Plan]:
        """The plans that can be checked. One that counts inlined atoms cannot."""
        if self.rule.plans and any(relation.has("inline") for relation in self.calls.values()):
            return ()
        return self.rule.plans


def check_rule(schema: Schema, rule: Rule, scope: Scope) -> CheckedRule:
    checked = CheckedRule(rule, scope)
    checked.heads = [
        schema.relations[name] for head in rule.heads if (name := scope.resolve(head.name, schema.relations))
    ]
    if rule.body is None and checked.heads and _is_plain(rule.heads[0], checked.heads[0]):
        checked.plain = True
        return checked
    try:
        bodies = alternatives(rule.body) if rule.body else [()]
    except TooManyAlternatives:
        message = f"this rule has more than {MAX_ALTERNATIVES} alternatives once its disjunctions are multiplied out"
        checked.omission = Finding(Place(rule.clause.path, 0, len(rule.clause.text), rule.clause), message)
        return checked
    heads: Sequence[Compound | None] = rule.heads or [None]
    if rule.dominating and rule.heads:
        heads, bodies = [None], [(Literal(rule.heads[0]), Literal(rule.dominating), *body) for body in bodies]
        if reason := _wrong_subsumption(rule.heads[0].name, rule.dominating.name, checked.heads):
            checked.problems.add(Fault.DIRECTIVE, rule.clause, rule.dominating, reason)
    for head in heads:
        for body in bodies:
            checked.alternatives.append(_check_alternative(schema, checked, head, body))
    for atom in atoms(rule.body) if rule.body else ():
        if name := scope.resolve(atom.name, schema.relations):
            checked.calls[atom] = schema.relations[name]
    _check_counters(checked)
    _check_orders(checked)
    checked.problems = Problems(dict.fromkeys(checked.problems))
    return checked


def _wrong_subsumption(dominated: str, dominating: str, relations: list[Relation]) -> str | None:
    if dominated != dominating:
        return f"a subsumption compares tuples of one relation, not of {dominated} and {dominating}"
    for relation in relations:
        if not relation.columns:
            return f"{dominated} has no columns, so no tuple of it can subsume another"
        if stored := next((name for name in ("btree", "brie", "eqrel") if relation.has(name)), None):
            return f"a subsumption deletes tuples, so {dominated} must be btree_delete, not {stored}"
    return None


def _is_plain(fact: Compound, relation: Relation) -> bool:
    if len(fact.args) != len(relation.columns) or relation.has("inline"):
        return False
    for argument, column in zip(fact.args, relation.columns, strict=True):
        kind = column.type.kind if column.type else None
        if type(argument) is Text and kind is Kind.SYMBOL:
            continue
        if not (type(argument) is Number and kind is Kind.NUMBER and type(argument.value) is int):
            return False
        if abs(argument.value) >= 1 << 31:
            return False
    return True


def _check_alternative(schema: Schema, checked: CheckedRule, head: Compound | None, body: Conjunction) -> Alternative:
    clause, problems = checked.rule.clause, checked.problems
    scoping = scope_variables(head.args if head else (), body)
    types = Inference(schema, checked.scope, clause, scoping, problems)
    types.run([head] if head else [], body)
    for aggregate, witnesses in scoping.witnesses.items():
        assert type(aggregate) is Compound
        if aggregate.name not in ("min:", "max:"):
            for variable, _ in witnesses:
                message = (
                    f"{variable.name} is bound only inside {name_of(aggregate).name}, which gives it no one value; "
                    "bind it outside too, to group by it"
                )
                problems.add(Fault.UNSAFE, clause, variable, message)
    for literal in body:
        sides = literal.arguments if literal.comparison == "=" else ()
        if not any(type(side) is Compound and (is_aggregate(side) or is_constructor(side)) for side in sides):
            for side in sides:
                if type(side) is Variable and side.name == "_":
                    problems.add(Fault.UNSAFE, clause, side, "_ cannot be a side of an equality")
    return Alternative(head, body, scoping, types)


def _check_counters(checked: CheckedRule) -> None:
    rule = checked.rule
    for node in subterms(rule.clause.term) if rule.clause.term else ():
        if type(node) is Compound and not node.args and node.name in ("autoinc", "recursive_iteration_cnt"):
            if rule.body is None:
                message = f"a fact holds only constants, and {node.name}() is none"
                checked.problems.add(Fault.TYPE, rule.clause, node, message)
            elif node.name == "autoinc":
                checked.counter = node


def _check_orders(checked: CheckedRule) -> None:
    rule = checked.rule
    for plan in checked.plans:
        for alternative in checked.alternatives:
            count = sum(1 for literal in alternative.body if literal.atom and not literal.negation)
            if sorted(plan.order) != list(range(1, count + 1)):
                message = f"the rule has {counted(count, 'positive atom')}, so a plan lists each of 1 to {count} once"
                checked.problems.add(Fault.DIRECTIVE, rule.clause, plan.span, message)
                break


def singletons(clause: Clause, heads: Sequence[Node]) -> Iterator[Finding]:
    """The variables that occur once. Those in a head are reported as unsafe, and those from a macro not at all."""
    counts = Counter(variable.name for variable in clause.variables)
    in_heads = {node for head in heads for node in subterms(head)}
    for variable in clause.variables:
        name = variable.name
        if counts[name] > 1 or name.lstrip("?")[:1] == "_" or variable in in_heads or clause.source(variable) != name:
            continue
        place = Place.of(clause, variable)
        spellings = [near] if (near := nearest(name, counts)) else []
        fixes = tuple(Fix(f"Write {text}", (Edit(place, text),)) for text in [*spellings, "_"])
        advice = f"did you mean {near}?" if near else "write _ if any value will do"
        yield Finding(place, f"{name} occurs only once in this rule; {advice}", fixes)

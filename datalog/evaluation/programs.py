"""A whole program in flat form, as the evaluator and the transformations take it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Final

from plint.datalog.evaluation.dependencies import Graph, Sign, components, dependency_graph, inner_signs, needed_by
from plint.datalog.evaluation.operations import DIFFERENT, FlatRule, flatten
from plint.datalog.evaluation.rules import (
    Atom,
    Condition,
    Construct,
    Declaration,
    Equality,
    Expression,
    Key,
    Literal,
    Query,
    Rule,
    RuleSet,
    Subsumption,
    Variable,
)
from plint.datalog.evaluation.values import Row

# The lone surrogate keeps any name in a source file from spelling it.
ANSWER: Final = "\ud800answer"
_PLAIN: Final = Declaration()


@dataclass(frozen=True)
class FlatProgram:
    rules: Sequence[FlatRule]
    facts: Mapping[Key, Sequence[Row]]
    declarations: Mapping[Key, Declaration] = field(default_factory=dict)
    # Rules whose heads are the tuples that subsumption removes.
    removals: Sequence[FlatRule] = ()
    unsafe: frozenset[Key] = frozenset()

    @staticmethod
    def of(rules: RuleSet) -> FlatProgram:
        flat = [flatten(rule, number) for number, rule in enumerate(rules.rules)]
        removals = [flatten(removal_rule(subsumption)) for subsumption in rules.subsumptions]
        return FlatProgram(flat, rules.facts, rules.declarations, removals, rules.unsafe)

    @cached_property
    def graph(self) -> Graph:
        return dependency_graph([*self.rules, *self.removals], [*self.facts, *self.declarations])

    @cached_property
    def definitions(self) -> dict[Key, list[FlatRule]]:
        found: dict[Key, list[FlatRule]] = {}
        for rule in self.rules:
            found.setdefault(rule.key, []).append(rule)
        return found

    @cached_property
    def restricted(self) -> set[Key]:
        """The relations that are not simply what their rules derive."""
        declared = {
            key
            for key, declaration in self.declarations.items()
            if declaration.choice_domains or declaration.equivalence or declaration.size_limit is not None
        }
        return declared | {rule.key for rule in self.removals}

    @cached_property
    def computes_in_recursion(self) -> bool:
        """Whether a recursive rule computes or builds a value. If none does, the model is finite."""
        keys = [key for component, _ in self.recursive_components for key in component]
        rules = [rule for key in keys for rule in self.definitions.get(key, ())]
        return any(operation.result is not None for rule in rules for operation in rule.body)

    @cached_property
    def recursive_components(self) -> list[tuple[list[Key], set[Sign]]]:
        """Each with the signs of the edges inside it."""
        return [(each, signs) for each in components(self.graph) if (signs := inner_signs(self.graph, each))]

    def declaration(self, key: Key) -> Declaration:
        return self.declarations.get(key, _PLAIN)

    def slice(self, roots: Iterable[Key]) -> FlatProgram:
        """Only what the roots depend on."""
        needed = needed_by(self.graph, roots)
        return FlatProgram(
            [rule for rule in self.rules if rule.key in needed],
            {key: rows for key, rows in self.facts.items() if key in needed},
            {key: declaration for key, declaration in self.declarations.items() if key in needed},
            [rule for rule in self.removals if rule.key in needed],
            self.unsafe & needed,
        )

    def asking(self, query: Query) -> tuple[FlatProgram, Key]:
        """The program with rules for the query's answers, and their relation."""
        rules = [flatten(rule) for rule in answer_rules(query)]
        return replace(self, rules=[*self.rules, *rules]), (ANSWER, len(query.columns))


def answer_rules(query: Query) -> list[Rule]:
    head = Atom(ANSWER, tuple(Variable(column.name) for column in query.columns))
    return [*(Rule(head, body) for body in query.bodies), *query.made_up]


def removal_rule(subsumption: Subsumption) -> Rule:
    """`p(A) <= p(B) :- body` as `p(A) :- p(A), p(B), A != B, body`, whose tuples are to go."""
    equalities: list[Literal] = []

    def named(atom: Atom, prefix: str) -> Atom:
        args: list[Expression] = []
        for column, argument in enumerate(atom.args):
            if isinstance(argument, Variable) and argument.name != "_":
                args.append(argument)
            else:
                args.append(Variable(f"${prefix}{column}"))
                equalities.append(Equality(args[-1], argument))
        return Atom(atom.relation, tuple(args), origin=atom.origin)

    lesser, greater = named(subsumption.dominated, "lesser"), named(subsumption.dominating, "greater")
    differ = Condition(DIFFERENT, (Construct("", lesser.args), Construct("", greater.args)))
    return Rule(lesser, (lesser, greater, *equalities, *subsumption.body, differ), origin=subsumption.origin)

"""Decides whether a query may be answered although the program has unsafe rules.

`len([_|T], N) :- len(T, M), N = M + 1.` holds for infinitely many lists, so its relation cannot be computed. A query
that gives the list binds the rule's head, and the magic-sets transformation then leaves only safe rules.
"""

from __future__ import annotations

from dataclasses import replace

from plint.datalog.evaluation.dependencies import is_stratified
from plint.datalog.evaluation.magic import Demand, Unbound
from plint.datalog.evaluation.rules import Key, Query, Semantics
from plint.datalog.program import DatalogProgram, flat, lowered, unsafe_findings
from plint.datalog.safety import misplaced_variables, rule_findings
from plint.grammar.dialects import Dialect
from plint.project.findings import Finding


def unsafe_relations(program: DatalogProgram) -> frozenset[Key]:
    groups = lowered(program).groups
    return frozenset(rule.head.key for group in groups if group.unsafe_findings for rule in group.rules)


def still_unsafe(program: DatalogProgram, query: Query) -> Finding | None:
    """A variable that the query's bound arguments do not make safe. In Soufflé any counts, as it does there."""
    source, findings = lowered(program), unsafe_findings(program)
    if not findings:
        return None
    if source.dialect is Dialect.SOUFFLE or source.semantics is Semantics.STABLE:
        return findings[0]
    whole, goal = replace(flat(program), unsafe=unsafe_relations(program)).asking(query)
    part = whole.slice([goal])
    suspects = [rule for rule in part.rules if rule.key in whole.unsafe]

    def finding_in(numbers: list[int]) -> Finding | None:
        pairs = ((source.rules.rules[number], whole.rules[number]) for number in numbers if number >= 0)
        return next((finding for pair in pairs for finding in rule_findings(*pair, source.dialect)), None)

    if not is_stratified(part.graph):
        return finding_in([rule.number for rule in suspects])
    for rule in suspects:
        if any(misplaced_variables(source.rules.rules[rule.number], rule, source.dialect)):
            return finding_in([rule.number])
    try:
        Demand(part, goal)
    except Unbound as error:
        return finding_in([error.rule.number]) or findings[0]
    return None

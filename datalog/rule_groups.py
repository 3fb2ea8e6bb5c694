"""What one clause is lowered to. The same group serves, with all that is known of it, until the clause changes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from plint.datalog.evaluation.operations import FlatRule, flatten
from plint.datalog.evaluation.programs import removal_rule
from plint.datalog.evaluation.rules import Rule, Subsumption
from plint.datalog.safety import rule_findings
from plint.grammar.dialects import Dialect
from plint.project.findings import Finding


@dataclass(frozen=True, eq=False)
class RuleGroup:
    dialect: Dialect
    rules: Sequence[Rule] = ()
    subsumptions: Sequence[Subsumption] = ()
    errors: Sequence[Finding] = ()

    @cached_property
    def flat_rules(self) -> list[FlatRule]:
        return [flatten(rule) for rule in self.rules]

    @cached_property
    def flat_removals(self) -> list[FlatRule]:
        return [flatten(removal_rule(each)) for each in self.subsumptions]

    @cached_property
    def unsafe_findings(self) -> list[Finding]:
        rules = [*self.rules, *map(removal_rule, self.subsumptions)]
        pairs = zip(rules, [*self.flat_rules, *self.flat_removals], strict=True)
        return [finding for rule, flat_rule in pairs for finding in rule_findings(rule, flat_rule, self.dialect)]

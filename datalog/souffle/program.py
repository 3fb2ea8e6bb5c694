"""One version of a Soufflé program."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any

from plint.datalog.lowered import Lowered
from plint.datalog.program import DatalogProgram
from plint.datalog.souffle.checked import CheckedProgram
from plint.datalog.souffle.checking import singletons
from plint.grammar.dialects import Dialect
from plint.grammar.souffle.statements import Rule
from plint.project.findings import Finding
from plint.project.front_end import ANYTHING
from plint.project.workspace import Workspace


class SouffleProgram(DatalogProgram):
    """Facts may be about a clause, a `CheckedRule` or the `Schema`. Each is the same object until it changes."""

    def __init__(
        self,
        workspace: Workspace,
        checked: CheckedProgram,
        lower: Callable[[Any], Lowered],
        previous: SouffleProgram | None = None,
    ) -> None:
        self.unit, self._checked = checked.unit, checked
        self.undeclared_count = len(checked.undeclared)
        super().__init__(workspace, self.unit.path, Dialect.SOUFFLE, self.unit.files, lower)
        if previous:
            self._inherit(previous, (), previous._parts() - self._parts())

    @property
    def checked(self) -> CheckedProgram:
        self.results.note(ANYTHING)
        return self._checked

    def knows(self, path: str, name: str, arity: int | None) -> bool:
        relation = re.compile(rf"\.decl\s[^(]*?\b{re.escape(name.rpartition('.')[2])}\s*[(,]")
        return any(relation.search(file.text) for file in self.files.values())

    def singleton_findings(self) -> list[Finding]:
        """For the variables that occur only once in their rule."""
        self.results.note(ANYTHING)
        return [finding for rule in self._written_rules() if rule.body for finding in self.fact(_singletons, rule)]

    def _written_rules(self) -> list[Rule]:
        return [rule for body in self._checked.catalogue.bodies.values() for rule in body if type(rule) is Rule]

    def _parts(self) -> set[object]:
        return {self._checked.schema, *self._checked.rules, *self._written_rules()}


def _singletons(_: SouffleProgram, rule: Rule) -> list[Finding]:
    return list(singletons(rule.clause, () if rule.dominating else rule.heads))

"""The part of the model that bears on a goal, under any semantics."""

from __future__ import annotations

from dataclasses import replace

from plint.datalog.evaluation.ceilings import with_ceilings
from plint.datalog.evaluation.dependencies import is_stratified
from plint.datalog.evaluation.fixpoint import Database
from plint.datalog.evaluation.grounding import Grounding
from plint.datalog.evaluation.magic import Demand
from plint.datalog.evaluation.meter import Meter
from plint.datalog.evaluation.notation import Notation
from plint.datalog.evaluation.operations import FlatRule
from plint.datalog.evaluation.programs import FlatProgram
from plint.datalog.evaluation.queries import well_founded
from plint.datalog.evaluation.relations import Relation
from plint.datalog.evaluation.rules import Key
from plint.datalog.evaluation.values import Row
from plint.grammar.dialects import Dialect

_ASKED = "\ud800asked"
_STEPS_FOR_A_GLIMPSE = 20_000


class Evidence:
    """A stratified program is evaluated by magic sets for each thing asked; any other once, as a whole."""

    def __init__(self, program: FlatProgram, notation: Notation, meter: Meter) -> None:
        self.program, self.notation, self.meter = program, notation, meter
        self.grounding: Grounding | None = None
        if not is_stratified(program.graph):
            self.grounding = well_founded(program, notation, meter)

    def true_rule(self, rule: FlatRule) -> FlatRule:
        """The rule, made to find only true tuples when it is run over `database_for`."""
        return rule if self.grounding is None else replace(rule, body=self.grounding.view(rule.body, possibly=False))

    def possible(self, rule: FlatRule, glimpse: bool = False) -> tuple[list[Row], bool]:
        """Tuples of the head that are not false, and whether they are all. Only a glimpse may miss every one."""
        if self.grounding is not None:
            viewed = replace(rule, body=self.grounding.view(rule.body, possibly=True))
            return self.grounding.database.solutions(viewed), True
        key = _ASKED, len(rule.head)
        program = replace(self.program, rules=[*self.program.rules, replace(rule, key=key)])
        program = self._demand(program, key).program.slice([key])
        if glimpse or self.program.computes_in_recursion:
            database = Database(program, self.meter)
            is_complete = database.approximate(_STEPS_FOR_A_GLIMPSE)
            if glimpse or is_complete or database.relation(key):
                return list(database.relation(key)), is_complete
        database = Database(program, self.meter)
        database.evaluate()
        return list(database.relation(key)), True

    def database_for(self, goal: Key) -> Database:
        """A database with every atom that a proof of the goal could use. For an infinite model, it has some."""
        if self.grounding is not None:
            return self.grounding.database
        demand = self._demand(self.program, goal)
        database = Database(demand.program, self.meter)
        is_complete = self.program.computes_in_recursion and database.approximate(_STEPS_FOR_A_GLIMPSE)
        if not is_complete and not database.relation(goal):
            database = Database(demand.program, self.meter)
            database.evaluate()
        for key, copies in demand.copies.items():
            merged = database.relations[key] = Relation(database.relation(key).shape)
            merged.load(merged.group(row for copy in copies.values() for row in database.relation(copy)))
        return database

    def _demand(self, program: FlatProgram, goal: Key) -> Demand:
        """As for a query, so that whatever has an answer in an infinite model has an explanation."""
        counts = program.computes_in_recursion and self.notation.dialect is not Dialect.SOUFFLE
        return Demand(with_ceilings(program, goal) if counts else program, goal)

"""Finds the things that a program does which change what any of its clauses can be taken to mean."""

from __future__ import annotations

import re

from plint.analysis.inference.translation import Setting
from plint.analysis.program.program import Program
from plint.project.declarations import Property

_MUTATORS = ("setarg", "nb_setarg", "nb_linkarg")
_TABLE_WITH_MODES = re.compile(r"\btable\b[^.]*\w\(")


def setting_of(program: Program) -> Setting:
    inventory = program.inventory
    texts = [parsed.text for parsed in program.files.values()]
    mutates = any("setarg" in text or "linkarg" in text for text in texts) and any(
        call.name in _MUTATORS for clause in program.clauses for call in clause.calls
    )
    extends_arithmetic = any(each.declaration.property is Property.EVALUABLE for each in inventory.declared) or any(
        name == "is" for name, _ in inventory.expansions.goals
    )
    combines_answers = any(predicate.tabled for predicate in program.predicates) and any(
        _TABLE_WITH_MODES.search(clause.source.text) for clause in program.clauses if clause.key is None
    )
    return Setting(mutates, extends_arithmetic, program.dialect.profile.is_strict, combines_answers)

"""Translates a whole program, or says why it cannot be done."""

from __future__ import annotations

from collections.abc import Callable

from plint.datalog.evaluation.notation import Notation
from plint.datalog.evaluation.programs import FlatProgram
from plint.datalog.evaluation.rules import Semantics
from plint.datalog.facts.inputs import FactOptions, load_facts
from plint.datalog.lowered import Refusal
from plint.datalog.program import DatalogProgram, flat, is_shown, lowered, notation, where
from plint.datalog.running.modelling import require_evaluable
from plint.datalog.translation.algebra import to_algebra
from plint.datalog.translation.sql import Untranslatable, to_sql
from plint.engine.worker import Worker


def sql(program: DatalogProgram, facts: FactOptions) -> str:
    """Fact files become INSERT statements only if their folder is named; otherwise their tables are left empty."""
    return _translate(program, facts, to_sql, "SQL")


def algebra(program: DatalogProgram, facts: FactOptions) -> str:
    return _translate(program, FactOptions(), to_algebra, "relational algebra")


def _translate(
    program: DatalogProgram, facts: FactOptions, write: Callable[[FlatProgram, Notation], str], target: str
) -> str:
    with Worker() as worker:
        require_evaluable(program, Semantics.STRATIFIED, f"{target} can say only stratified programs", worker)
    whole = flat(program)
    if facts.folder is not None:
        whole = FlatProgram.of(load_facts(program, facts, sorted(whole.graph)).rules)
    try:
        return write(whole.slice(key for key in whole.graph if is_shown(program, key)), notation(program))
    except Untranslatable as error:
        rule = None if error.rule is None else lowered(program).rules.rules[error.rule]
        name = notation(program).title(error.relation) if is_shown(program, error.relation) else "an aggregate"
        place = f", at {where(program, rule.origin)}" if rule else ""
        raise Refusal(f"{target} cannot say {error} (in {name}{place})") from None

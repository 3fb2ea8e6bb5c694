"""The names that a goal may use in a program of any language, for a prompt that completes them."""

from __future__ import annotations

from plint.analysis.program.program import normal_form
from plint.analysis.queries.running import Runner
from plint.engine.systems import system_of
from plint.grammar.dialects import DATALOG
from plint.grammar.writer import quote_atom


def own_predicates(runner: Runner) -> list[tuple[str, int]]:
    """Each name as it is typed, with its arity."""
    if runner.program.dialect not in DATALOG:
        return sorted({(quote_atom(each.name), each.arity) for each in normal_form(runner.program).predicates})
    from plint.datalog.program import flat, is_shown, notation

    program = runner.datalog
    return sorted((notation(program).name(key), key[1]) for key in flat(program).graph if is_shown(program, key))


def system_predicates(runner: Runner) -> list[tuple[str, int]]:
    table = {} if runner.program.dialect in DATALOG else system_of(runner.program.dialect).arities
    return sorted((name, arity) for name, arities in table.items() for arity in arities)

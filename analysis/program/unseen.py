"""Whether something that the text does not show may have changed how a clause is read or loaded."""

from __future__ import annotations

from typing import TYPE_CHECKING

from plint.analysis.program.goals import Call
from plint.grammar.clauses import Clause
from plint.grammar.syntax import variables
from plint.project.loaded import Found
from plint.project.names import Origin

if TYPE_CHECKING:
    from plint.analysis.program.program import Program

_MOST_DIRECTIVES = 50


def follows_unseen_load(program: Program, clause: Clause) -> bool:
    """What cannot be seen may bring operators, and its own finding stands for these."""
    offsets = program.files[clause.path].offsets
    return any(
        (each.loaded.found in (Found.UNSEEN, Found.MISSING) and each.source.text[0] in ":?")
        and (each.source.path != clause.path or offsets[each.source] < offsets[clause])
        for each in program.inventory.loadings
    )


def follows_unseen_directive(program: Program, clause: Clause) -> bool:
    """A directive that runs the program's own code, or a library's, may declare operators or predicates."""
    offsets = program.files[clause.path].offsets
    if clause.term is None and program.inventory.outside.entry_with_operator(clause.text):
        return True
    return any(offsets[each] < offsets[clause] for each in program.derived(_unseen_directives) if each in offsets)


def _unseen_directives(program: Program) -> list[Clause]:
    declares = any(call.name in ("op", "discontiguous") for each in program.clauses if each.key for call in each.calls)

    def may_declare(call: Call) -> bool:
        return (
            call.target.origin is Origin.IMPORTED
            or (call.target.origin is Origin.LIBRARY and not call.args)
            or (declares and call.target.origin is Origin.PROGRAM)
            or (call.name == "op" and bool(variables(call.node)))
        )

    directives = (each for each in program.clauses if each.key is None and "initialization" not in each.source.text)
    return [each.source for each in directives if any(map(may_declare, each.calls))][:_MOST_DIRECTIVES]

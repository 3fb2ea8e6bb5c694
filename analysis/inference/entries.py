"""The calls that a program's inline queries make."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, NamedTuple

from plint.analysis.inference.instantiation import flow, unbound_if
from plint.analysis.program.goals import NormalClause
from plint.analysis.program.inline_queries import inline_queries
from plint.analysis.program.inventory import TEST_MODULE_PREFIX
from plint.analysis.program.predicates import Predicate
from plint.grammar.syntax import Compound, subterms
from plint.project.names import Key

if TYPE_CHECKING:
    from plint.analysis.program.program import Program


class EntryCall(NamedTuple):
    """Plain data, so that an edit which leaves a query alone disturbs nothing that was derived from it."""

    query: str
    # A bit for each argument that is unbound.
    unbound: int
    # Its pin says that it raises or loops, so the author knows.
    misbehaves: bool


def entry_calls(program: Program, predicate: Predicate) -> tuple[EntryCall, ...]:
    return program.row(_all_entry_calls, predicate.key) or ()


def _all_entry_calls(program: Program) -> Mapping[Key, tuple[EntryCall, ...]]:
    found: dict[Key, tuple[EntryCall, ...]] = {}
    for parsed in program.files.values():
        for query in inline_queries(program, parsed) if "%?" in parsed.text else ():
            if query.clause is None or query.clause.term is None:
                continue
            clause = program.query(query.clause, parsed.path)
            misbehaves = query.pin is not None and any(word in query.pin.text for word in ("error(", "loops."))
            for call in clause.calls:
                states = [flow(program, clause).state(call, argument) for argument in call.args]
                unbound = sum(1 << position for position, state in enumerate(states) if unbound_if(program, state))
                found[call.key] = (*found.get(call.key, ()), EntryCall(query.goal, unbound, misbehaves))
    return found


def is_test(clause: NormalClause) -> bool:
    """Whether it is a unit test, which may do odd things on purpose."""
    return clause.key is not None and clause.key.name == "test" and clause.module.startswith(TEST_MODULE_PREFIX)


def expects_error(clause: NormalClause) -> bool:
    """Whether it is a unit test that passes by raising."""
    if clause.key is None or (clause.key.name, clause.key.arity) != ("test", 2):
        return False
    return any(type(part) is Compound and part.name in ("error", "throws") for part in subterms(clause.args[1]))

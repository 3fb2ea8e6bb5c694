"""The rule duplicate-clause."""

from __future__ import annotations

from collections.abc import Iterator

from plint.analysis import witnesses
from plint.analysis.program.goals import NormalClause
from plint.analysis.program.predicates import Predicate
from plint.analysis.program.program import Program
from plint.analysis.program.strays import is_stray
from plint.analysis.rules.registry import Each, rule
from plint.grammar.dialects import PROLOG, Dialect
from plint.grammar.matching import symbol, variant_key
from plint.project.findings import Finding, Fix, Related, Severity


@rule(
    "duplicate-clause",
    Severity.WARNING,
    dialects=PROLOG | {Dialect.DATALOG},
    each=Each.PREDICATE,
)
def duplicate_clause(program: Program, predicate: Predicate) -> Iterator[Finding]:
    """A clause repeats an earlier one, up to the names of its variables.

    Prolog gives each of its answers twice. Often the copy was meant to be changed, and was not.

    Bad:   parent(ann, bob).
           parent(ann, bob).
    Good:  parent(ann, bob).
           parent(ann, cy).
    """
    # Cheap likenesses first, since a table may have many thousands of rows.
    alike: dict[object, list[NormalClause]] = {}
    for clause in predicate.clauses if len(predicate.clauses) > 1 else ():
        likeness = len(clause.source.variables), len(clause.calls), *map(symbol, clause.args)
        alike.setdefault(likeness, []).append(clause)
    for group in [group for group in alike.values() if len(group) > 1]:
        firsts: dict[object, NormalClause] = {}
        for clause in group:
            assert clause.source.term is not None
            first = firsts.setdefault(variant_key(clause.source.term), clause)
            if first is clause or clause.conditional or is_stray(program, clause):
                continue
            # A hook that could not be run may tell the two apart, as by the block that each stands in.
            if not program.inventory.expansions.any_term:
                yield _finding(program, predicate, first, clause)


def _finding(program: Program, predicate: Predicate, first: NormalClause, copy: NormalClause) -> Finding:
    fix = Fix("remove the copy", (witnesses.layout.remove_clause(program, copy.source),))
    related = Related(first.place(), "the earlier clause")
    return Finding(copy.place(), f"this clause of {predicate} repeats an earlier one", (fix,), (related,))

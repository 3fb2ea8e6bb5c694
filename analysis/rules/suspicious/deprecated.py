"""The rule deprecated."""

from __future__ import annotations

from collections.abc import Iterator

from plint.analysis.program.goals import NormalClause, name_place
from plint.analysis.program.program import Program
from plint.analysis.rules.registry import Each, rule
from plint.grammar.dialects import PROLOG
from plint.project.findings import Edit, Finding, Fix, Severity


@rule("deprecated", Severity.WARNING, dialects=PROLOG, each=Each.CLAUSE, opt_in=True)
def deprecated(program: Program, clause: NormalClause) -> Iterator[Finding]:
    """A built-in or a library predicate has a named successor.

    Bad:   total(Xs, Sum) :- sumlist(Xs, Sum).
    Good:  total(Xs, Sum) :- sum_list(Xs, Sum).
    """
    for call in clause.calls:
        if call.builtin is not None and (successor := call.builtin.successor):
            place, (name, _, arity) = name_place(clause.source, call.node), successor.rpartition("/")
            is_renaming = arity == str(len(call.args)) and name.isidentifier()
            fixes = (Fix(f"write {name}", (Edit(place, name),)),) if is_renaming else ()
            yield Finding(place, f"{call} is deprecated in favour of {successor}", fixes)

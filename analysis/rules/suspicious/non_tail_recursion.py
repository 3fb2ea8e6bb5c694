"""The rule non-tail-recursion."""

from __future__ import annotations

from collections.abc import Iterator

from plint.analysis.program.goals import Call, NormalClause
from plint.analysis.program.naming import clause_name
from plint.analysis.program.paths import surroundings
from plint.analysis.program.program import Program
from plint.analysis.rules.registry import Each, rule
from plint.grammar.dialects import PROLOG
from plint.grammar.matching import identical
from plint.grammar.syntax import Compound
from plint.project.findings import Finding, Severity

_ACCUMULATING = frozenset({"+", "*", "max", "min"})


@rule("non-tail-recursion", Severity.WARNING, dialects=PROLOG, each=Each.CLAUSE, opt_in=True)
def non_tail_recursion(program: Program, clause: NormalClause) -> Iterator[Finding]:
    """A recursion works on its result after the recursive call, where an accumulator would make it a loop.

    It needs stack in proportion to its input.

    Bad:   total([], 0).
           total([X|Xs], S) :- total(Xs, R), S is R + X.
    Good:  total(Xs, S) :- total(Xs, 0, S).
           total([], S, S).
           total([X|Xs], S0, S) :- S1 is S0 + X, total(Xs, S1, S).
    """
    recursive = [call for call in clause.calls if call.key == clause.key]
    match surroundings(program, clause, recursive[0]).after if len(recursive) == 1 else ():
        case (Call("is", (result, Compound(name, parts))),) if name in _ACCUMULATING:
            pass
        case (Call("append", (first, Compound(), result)),):
            parts = (first,)
        case _:
            return
    pairs = zip(clause.args, recursive[0].args, strict=True)
    if any(identical(old, result) and any(identical(new, part) for part in parts) for old, new in pairs):
        yield Finding(
            recursive[0].place, f"{clause_name(clause)} keeps a frame for each step; an accumulator would not"
        )

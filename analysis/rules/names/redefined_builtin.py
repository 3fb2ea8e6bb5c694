"""The rule redefined-builtin."""

from __future__ import annotations

from collections.abc import Iterator

from plint.analysis.program.goals import name_place
from plint.analysis.program.predicates import Predicate
from plint.analysis.program.program import Program
from plint.analysis.program.strays import CONTROL, is_stray
from plint.analysis.rules.registry import Each, rule
from plint.grammar.dialects import PROLOG
from plint.project.findings import Finding, Severity
from plint.project.names import Origin


@rule("redefined-builtin", Severity.ERROR, dialects=PROLOG, each=Each.PREDICATE)
def redefined_builtin(program: Program, predicate: Predicate) -> Iterator[Finding]:
    """A clause is for a predicate that the system does not let programs define.

    The clause is refused, and calls reach the built-in. Which ones are refused was found by trying each in the real
    system: SWI-Prolog refuses `length/2`, and allows `between/3` and `append/3`.

    Bad:   length([], 0).
           length([_|T], N) :- length(T, M), N is M + 1.
    Good:  size([], 0).
           size([_|T], N) :- size(T, M), N is M + 1.
    """
    builtin = program.system.builtin(predicate.name, predicate.arity)
    if builtin is None or not builtin.protected or program.resolve(*predicate.key).origin is not Origin.SYSTEM:
        return
    if program.module and program.module == program.dialect.profile.defining_module:
        return
    clauses = [each for each in predicate.clauses if not each.conditional and not is_stray(program, each)]
    if clauses and not program.inventory.expansions.any_term:
        assert clauses[0].head is not None
        message = f"{predicate} is built in, and cannot be redefined"
        if predicate.name in CONTROL:
            message = "these goals are not in the body of any rule: a head and :- are missing"
        yield Finding(name_place(clauses[0].source, clauses[0].head), message)

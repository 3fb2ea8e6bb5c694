"""The rule non-portable."""

from __future__ import annotations

from collections.abc import Iterator

from plint.analysis.facts.goals import Kind, NormalClause, Origin, name_place
from plint.analysis.facts.program import Program
from plint.analysis.findings import Finding, Severity
from plint.analysis.rules.registry import Each, rule
from plint.engine.systems import system_of
from plint.grammar.dialects import PROLOG, Dialect
from plint.grammar.syntax import Compound, Notation, subterms


@rule("non-portable", Severity.WARNING, dialects=PROLOG, section="Suspicious code", each=Each.CLAUSE, opt_in=True)
def non_portable(program: Program, clause: NormalClause) -> Iterator[Finding]:
    """A built-in or a piece of syntax is outside the chosen dialect.

    Under `gnu` or `iso` it reports what only SWI-Prolog has. Under `swi` it reports what neither ISO nor GNU Prolog
    has: such built-ins, `=>` rules and dicts.

    Bad:   shout(Text, Loud) :- string_upper(Text, Loud).
    Good:  join(A, B, Both) :- atom_concat(A, B, Both).
    """
    is_swi = program.dialect is Dialect.SWI
    swi, others = (
        system_of(Dialect.SWI),
        [system_of(Dialect.GNU), system_of(Dialect.ISO)] if is_swi else [program.system],
    )
    outside = "ISO or GNU Prolog" if is_swi else program.system.name
    for call in clause.calls:
        named = call.name, len(call.args)
        is_own = call.builtin is None and call.target.origin is not Origin.UNDEFINED
        is_of_swi = call.builtin is not None or swi.builtin(*named) or swi.autoloaded(*named)
        if is_of_swi and not is_own and not call.synthetic and not any(each.builtin(*named) for each in others):
            yield Finding(name_place(clause.source, call.node), f"{call} is not in {outside}")
    term = clause.source.term
    assert term is not None
    if clause.kind is Kind.SSU:
        yield Finding(name_place(clause.source, term), f"=> rules are not in {outside}")
    for part in subterms(term) if "{" in clause.source.text else ():
        if type(part) is Compound and part.notation in (Notation.DICT, Notation.QUASI):
            kind = "dicts" if part.notation is Notation.DICT else "quasi-quotations"
            yield Finding(clause.place(part), f"{kind} are not in {outside}")

"""The rule non-portable."""

from __future__ import annotations

from collections.abc import Iterator

from plint.analysis.program.goals import Call, NormalClause, name_place
from plint.analysis.program.program import Program
from plint.analysis.rules.registry import rule
from plint.engine.systems import System, system_of
from plint.grammar.dialects import PROLOG, Dialect
from plint.grammar.syntax import Compound, Notation, subterms
from plint.project.findings import Finding, Severity
from plint.project.names import Origin
from plint.project.outline import Kind
from plint.project.plurals import counted


@rule("non-portable", Severity.WARNING, dialects=PROLOG, opt_in=True)
def non_portable(program: Program) -> Iterator[Finding]:
    """A built-in or a piece of syntax is outside the chosen dialect.

    Under `gnu`, `iso` or `scryer` it reports what only SWI-Prolog has. Under `swi` it reports what neither ISO nor
    GNU Prolog has: such built-ins, `=>` rules and dicts. A built-in is reported once in a file, at its first
    call.

    Bad:   shout(Text, Loud) :- string_upper(Text, Loud).
    Good:  join(A, B, Both) :- atom_concat(A, B, Both).
    """
    outside = " or ".join(each.name for each in _targets(program)).replace("ISO Prolog or", "ISO or")
    uses: dict[tuple[str, str, int], list[Call]] = {}
    for clause in program.clauses:
        for call in clause.calls:
            if (call.builtin is not None or call.target.origin is Origin.UNDEFINED) and not call.synthetic:
                uses.setdefault((clause.source.path, call.name, len(call.args)), []).append(call)
        if clause.kind is Kind.SSU or "{" in clause.source.text:
            yield from _syntax(clause, outside)
    for (_, name, arity), (first, *others) in uses.items():
        if _is_only_in_swi(program, name, arity):
            more = f", and is called {counted(len(others), 'more time')} in this file" if others else ""
            yield Finding(name_place(first.source, first.node), f"{first} is not in {outside}{more}")


def _targets(program: Program) -> list[System]:
    """The systems in which the program should run."""
    is_swi = program.dialect.profile.has_swi_library
    return [system_of(Dialect.ISO), system_of(Dialect.GNU)] if is_swi else [program.system]


def _is_only_in_swi(program: Program, name: str, arity: int) -> bool:
    swi = system_of(Dialect.SWI)
    is_in_swi = (
        swi.builtin(name, arity)
        or swi.autoloaded(name, arity)
        or program.resolve(program.module or "user", name, arity).builtin
    )
    return bool(is_in_swi) and not any(
        each.builtin(name, arity) or each.exporters(name, arity) for each in _targets(program)
    )


def _syntax(clause: NormalClause, outside: str) -> Iterator[Finding]:
    term = clause.source.term
    assert term is not None
    if clause.kind is Kind.SSU:
        yield Finding(name_place(clause.source, term), f"=> rules are not in {outside}")
    for part in subterms(term):
        if type(part) is Compound and part.notation in (Notation.DICT, Notation.QUASI):
            kind = "dicts" if part.notation is Notation.DICT else "quasi-quotations"
            yield Finding(clause.place(part), f"{kind} are not in {outside}")

"""The rule invalid-option."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from plint.analysis.program.goals import Call, NormalClause, name_place
from plint.analysis.program.program import Program
from plint.analysis.rules.registry import Each, rule
from plint.engine.systems.types import Base, Functor, OneOf, Type
from plint.grammar.dialects import PROLOG
from plint.grammar.syntax import Atom, Compound, Node, list_parts
from plint.project.findings import Edit, Finding, Fix, Severity
from plint.project.spelling import nearest


@rule("invalid-option", Severity.WARNING, dialects=PROLOG, each=Each.CLAUSE)
def invalid_option(program: Program, clause: NormalClause) -> Iterator[Finding]:
    """A built-in or a library predicate is given an option, or a value of one, that it does not have.

    SWI-Prolog ignores an option that it does not know, so the call silently does something else. Your system may be
    newer than plint's table, so this is a warning only if a known name is one slip away, and info otherwise.

    Bad:   save(File) :- open(File, write, Out, [encodng(utf8)]), close(Out).
    Good:  save(File) :- open(File, write, Out, [encoding(utf8)]), close(Out).
    """
    for call in clause.calls:
        signature = call.builtin.signature if call.builtin else None
        if signature and signature.options:
            known = {**signature.options.known, **dict.fromkeys(program.dialect.profile.own_options, Base.ANY)}
            for option in list_parts(call.args[signature.options.position])[0]:
                for finding in _judged(clause, call, option, known):
                    # The table lists SWI-Prolog's options, and other systems have some of their own.
                    if finding.severity is None or program.dialect.profile.has_swi_library:
                        yield finding


def _judged(clause: NormalClause, call: Call, option: Node, known: Mapping[str, Type]) -> Iterator[Finding]:
    match option:
        case Compound("=", (Atom(name) as named, value)):
            pass
        case Compound(name, (value,)) as named:
            pass
        case Atom(name) as named:
            value = option
        case _:
            return
    if name not in known:
        yield _finding(clause, named, f"{call} has no option {name}", nearest(name, known))
    elif type(value) is Atom and value is not option and (values := _atoms(known[name])) and value.name not in values:
        listed = ", ".join(values[:-1]) + f" or {values[-1]}"
        if value.name not in ("on", "off") or "true" not in values:
            yield _finding(clause, value, f"{name} takes {listed}, and not {value.name}", nearest(value.name, values))


def _atoms(type_: Type) -> list[str]:
    """Empty unless the type is a choice among atoms."""
    alternatives = type_.alternatives if isinstance(type_, OneOf) else ()
    atoms = [each.name for each in alternatives if isinstance(each, Functor) and not each.arguments]
    return atoms if len(atoms) == len(alternatives) else []


def _finding(clause: NormalClause, named: Node, message: str, near: str | None) -> Finding:
    place = name_place(clause.source, named)
    if near is None:
        return Finding(place, message, severity=Severity.INFO)
    return Finding(place, f"{message}; did you mean {near}?", (Fix(f"write {near}", (Edit(place, near),)),))

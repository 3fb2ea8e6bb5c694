"""The contracts that a program states for its predicates: `%!` lines and `det/1`."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from plint.analysis.inference.transfer import converted
from plint.analysis.inference.types import ANY, FREE, GROUND, NONVAR, NOTHING, Pattern, Type
from plint.analysis.program.pldoc import Argument, DocumentedMode, documented_modes
from plint.analysis.program.predicates import Predicate
from plint.analysis.program.program import Program
from plint.project.declarations import indicators
from plint.project.findings import Place

_PLAIN_SIGNS = frozenset({"", "+", "++", "-", "--", "?", "@"})


class Contract(NamedTuple):
    """One mode line."""

    mode: DocumentedMode
    path: str

    @property
    def place(self) -> Place:
        return Place(self.path, self.mode.start, self.mode.end)

    @property
    def signs(self) -> tuple[str, ...]:
        return tuple([each.sign for each in self.mode.arguments])

    @property
    def types(self) -> Pattern:
        """What each argument is once it is complete. A nonterminal's hidden arguments are left out."""
        return tuple([_declared(each) for each in self.mode.arguments])

    @property
    def pattern(self) -> Pattern:
        """The call that it describes, with its outputs unbound."""
        given = [_given(sign, type_) for sign, type_ in zip(self.signs, self.types, strict=True)]
        return (*given, *[ANY, ANY] * self.mode.is_nonterminal)


def contracts(program: Program, predicate: Predicate) -> tuple[Contract, ...]:
    found = program.derived(_all_contracts).get((predicate.name, predicate.arity), ())
    own = [each for each in found if program.module_of(each.path) == predicate.module]
    return tuple([each for each in own if each.mode.is_nonterminal or not predicate.nonterminal])


def is_documented(program: Program) -> bool:
    """Whether its author writes PlDoc."""
    return any(each.mode.is_structured for found in program.derived(_all_contracts).values() for each in found)


def declared_det(program: Program) -> Mapping[tuple[str, int], Place]:
    """The predicates that `det/1` names."""
    return program.derived(_declared_det)


def _all_contracts(program: Program) -> Mapping[tuple[str, int], tuple[Contract, ...]]:
    found: dict[tuple[str, int], tuple[Contract, ...]] = {}
    for path, parsed in program.files.items():
        for indicator, modes in documented_modes(parsed).items():
            signed = [mode for mode in modes if not mode.arguments or any(each.sign for each in mode.arguments)]
            found[indicator] = (*found.get(indicator, ()), *[Contract(mode, path) for mode in signed])
    return found


def _declared_det(program: Program) -> Mapping[tuple[str, int], Place]:
    return {
        (each.name, each.arity): clause.place(each.whole)
        for clause in program.clauses
        if clause.key is None
        for call in clause.calls
        if call.name == "det" and len(call.args) == 1 and call.builtin is not None
        for each in indicators(call.args[0], None, False)
    }


def _declared(argument: Argument) -> Type:
    # A meta-argument arrives with a module before it.
    return ANY if argument.type is None or argument.sign not in _PLAIN_SIGNS else converted(argument.type, None, ANY)


def _given(sign: str, type_: Type) -> Type:
    if sign in ("-", "--"):
        return FREE
    if sign not in ("+", "++"):
        return ANY
    given = type_ & (GROUND if sign == "++" else NONVAR)
    return NONVAR if given is NOTHING else given

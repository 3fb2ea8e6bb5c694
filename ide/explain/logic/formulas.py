"""First-order formulas, and their usual notation. They nest at most `MAX_DEPTH` deep, so code may recurse."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Final, TypeAlias

from plint.engine.copying import term_variables
from plint.grammar.operators import OperatorTable
from plint.grammar.terms import Term, Var
from plint.grammar.writer import writeq

MAX_DEPTH: Final = 100
_RELATIONS: Final = frozenset({"=", "\\=", "==", "\\==", "is", "<", ">", "=<", ">=", "=:=", "=\\="})


@dataclass(frozen=True, slots=True, eq=False)
class Atomic:
    term: Term


@dataclass(frozen=True, slots=True, eq=False)
class Not:
    body: Formula


@dataclass(frozen=True, slots=True, eq=False)
class Junction:
    """With no parts, a conjunction is true and a disjunction false."""

    is_and: bool
    parts: tuple[Formula, ...]


@dataclass(frozen=True, slots=True, eq=False)
class Implication:
    left: Formula
    right: Formula
    both_ways: bool = False


@dataclass(frozen=True, slots=True, eq=False)
class Quantified:
    is_universal: bool
    variables: tuple[Var, ...]
    body: Formula


Formula: TypeAlias = Atomic | Not | Junction | Implication | Quantified


def junction(is_and: bool, parts: Iterable[Formula]) -> Formula:
    flat = [
        each
        for part in parts
        for each in (part.parts if isinstance(part, Junction) and part.is_and == is_and else [part])
    ]
    return flat[0] if len(flat) == 1 else Junction(is_and, tuple(flat))


def quantified(is_universal: bool, variables: Iterable[Var], body: Formula) -> Formula:
    bound = tuple(variables)
    return Quantified(is_universal, bound, body) if bound else body


def free_variables(formula: Formula) -> list[Var]:
    """In order, each once."""
    match formula:
        case Atomic(term):
            return term_variables(term)
        case Not(body):
            return free_variables(body)
        case Junction(_, parts):
            return list(dict.fromkeys(variable for part in parts for variable in free_variables(part)))
        case Implication(left, right):
            return list(dict.fromkeys(free_variables(left) + free_variables(right)))
        case Quantified(_, variables, body):
            bound = set(variables)
            return [variable for variable in free_variables(body) if variable not in bound]


def substituted(atom: Term, values: Mapping[Any, Term]) -> Term:
    """With values in place of the variables or constants in its arguments."""
    if type(atom) is not list:
        return atom
    root = atom[:]
    unfinished = [root]
    while unfinished:
        structure = unfinished.pop()
        for position, part in enumerate(structure[1:], 1):
            if type(part) is list:
                structure[position] = part[:]
                unfinished.append(structure[position])
            elif isinstance(part, Var | str):
                structure[position] = values.get(part, part)
    return root


def atom_text(atom: Term, operators: OperatorTable | None, names: Mapping[Var, str]) -> str:
    def text(term: Term, priority: int) -> str:
        return writeq(term, operators, names, priority=priority, spaced=True)

    match atom:
        case [str(name), left, right] if name in _RELATIONS:
            return f"{text(left, 699)} {name} {text(right, 699)}"
    return text(atom, 999)


def notation(formula: Formula, spell: Callable[[Term], str], is_part: bool = False) -> str:
    """A part is in brackets unless it binds tighter than every connective."""
    match formula:
        case Atomic(term):
            return spell(term)
        case Not(Atomic(["=", left, right])):
            return f"{spell(left)} ≠ {spell(right)}"
        case Not(body):
            return "¬" + _tight(body, spell)
        case Quantified(is_universal, variables, body):
            return "".join(f"{'∀' if is_universal else '∃'}{spell(each)} " for each in variables) + _tight(body, spell)
        case Junction(is_and, ()):
            return "⊤" if is_and else "⊥"
        case Junction(is_and, parts):
            text = (" ∧ " if is_and else " ∨ ").join(notation(part, spell, True) for part in parts)
        case Implication(left, right, both_ways):
            text = f"{notation(left, spell, True)} {'↔' if both_ways else '→'} {notation(right, spell, True)}"
    return f"({text})" if is_part else text


def _tight(formula: Formula, spell: Callable[[Term], str]) -> str:
    match formula:
        case Atomic([str(name), _, _]) | Not(Atomic(["=" as name, _, _])) if name in _RELATIONS:
            return f"({notation(formula, spell)})"
    return notation(formula, spell, True)

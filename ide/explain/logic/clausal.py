"""Clausal form: negations go inwards, existential variables become Skolem terms, and `or` is distributed over `and`.

The clauses have a model exactly if the formulas do.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import count
from typing import Any, Final, TypeAlias

from plint.analysis.queries.hints import closed, printable
from plint.engine.copying import term_variables
from plint.engine.systems import system_of
from plint.grammar.clauses import Clause, ParsedFile
from plint.grammar.dialects import Dialect
from plint.grammar.syntax import Atom, Compound, Node, subterms
from plint.grammar.terms import Term, Var, new_var
from plint.grammar.writer import WriteOptions, write_term
from plint.ide.explain.diagram import Unexplained
from plint.ide.explain.logic.formulas import (
    Atomic,
    Formula,
    Implication,
    Junction,
    Not,
    Quantified,
    atom_text,
    free_variables,
    notation,
    substituted,
)
from plint.ide.explain.logic.reading import NotAFormula, read_formula
from plint.project.plurals import counted

# Clausal form can be exponentially larger than its formula.
MOST_LITERALS: Final = 200_000
_DECLARATIONS: Final = frozenset({"op", "module", "dynamic", "discontiguous", "use_module", "table", "set_prolog_flag"})

# By each literal's sign and a text that is equal for identical atoms.
_Disjunction: TypeAlias = dict[tuple[bool, str], Term]


@dataclass(frozen=True, slots=True)
class LogicClause:
    """One of the `heads` holds if all of the `body` does."""

    heads: tuple[Term, ...]
    body: tuple[Term, ...]

    @property
    def is_horn(self) -> bool:
        return len(self.heads) <= 1


@dataclass(frozen=True, slots=True)
class Conversion:
    line: int
    formula: Formula
    clauses: list[LogicClause]
    names: Mapping[Var, str]
    # Each Skolem term, with the variable that it stands for.
    witnesses: list[tuple[Term, Var]]


class _TooLarge(Exception):
    pass


def conversions(file: ParsedFile) -> Iterator[Conversion]:
    """One for each formula. Raises `Unexplained`."""
    if file.dialect is Dialect.SOUFFLE:
        raise Unexplained("formulas are written as Prolog terms, and this is Soufflé")
    terms = [clause.term for clause in file.clauses if clause.term]
    taken = {part.name for term in terms for part in subterms(term) if isinstance(part, Atom | Compound)}
    skolem_names = (name for number in count(1) if (name := f"sk{number}") not in taken)
    for clause in file.clauses:
        if clause.problem is not None:
            raise Unexplained(f"line {_line(file, clause, clause.problem.start)}: {clause.problem.message}")
        if clause.term is None or _is_declaration(clause.term):
            continue
        line = _line(file, clause, 0)
        try:
            formula, names = read_formula(clause, clause.term)
            converter = _Converter(names, skolem_names)
            disjunctions = converter.clauses(formula, True, {})
        except NotAFormula as error:
            raise Unexplained(f"line {_line(file, clause, error.node.start)}: {error}") from None
        except _TooLarge:
            raise Unexplained(f"line {line}: the clausal form has more than {MOST_LITERALS:,} literals") from None
        distinct = {frozenset(disjunction): disjunction for disjunction in disjunctions}
        clauses = [
            LogicClause(
                *(tuple(atom for (sign, _), atom in each.items() if sign is wanted) for wanted in (True, False))
            )
            for each in distinct.values()
        ]
        yield Conversion(line, formula, clauses, converter.names, converter.witnesses)


def clausal_text(file: ParsedFile) -> str:
    """A Prolog file: what Prolog cannot load as a clause is a comment that says why."""
    blocks, all_clauses = [], list[LogicClause]()
    for each in conversions(file):

        def spell(term: Term, names: Mapping[Var, str] = each.names) -> str:
            return atom_text(term, file.operators, names)

        rows = [f"% line {each.line}: {notation(each.formula, spell)}"]
        rows += [f"% {spell(term)} stands for {spell(variable)}" for term, variable in each.witnesses]
        rows += dict.fromkeys(_clause_text(clause, each.names, file.dialect) for clause in each.clauses)
        blocks.append("\n".join(rows if each.clauses else [*rows, "% always true, so it gives no clause"]))
        all_clauses += each.clauses
    others = sum(not clause.is_horn for clause in all_clauses)
    summary = f"{others:,} not Horn" if others else "all Horn"
    return printable("\n\n".join([*blocks, f"% {counted(len(all_clauses), 'clause')}, {summary}."])) + "\n"


class _Converter:
    def __init__(self, names: Mapping[Var, str], skolem_names: Iterator[str]) -> None:
        self.names = dict(names)
        self.witnesses: list[tuple[Term, Var]] = []
        self._skolem_names = skolem_names
        self._literals = 0

    def clauses(self, formula: Formula, holds: bool, values: Mapping[Var, Term]) -> list[_Disjunction]:
        """Of the formula or its negation, with values for the variables that are bound around it."""
        self._spend(1)
        match formula:
            case Atomic(term):
                atom = substituted(term, values)
                key = write_term(atom, WriteOptions(quoted=True, name_variable=lambda variable: f"_{id(variable)}"))
                return [{(holds, key): atom}]
            case Not(body):
                return self.clauses(body, not holds, values)
            case Implication(left, right, False):
                return self.clauses(Junction(False, (Not(left), right)), holds, values)
            case Implication(left, right):
                right = right if holds else Not(right)
                return self.clauses(Junction(True, (Implication(left, right), Implication(right, left))), True, values)
            case Junction(is_and, parts) if is_and == holds:
                return [each for part in parts for each in self.clauses(part, holds, values)]
            case Junction(_, parts):
                found: list[_Disjunction] = [{}]
                for part in parts:
                    found = self._product(found, self.clauses(part, holds, values))
                return found
            case Quantified(is_universal, variables, body):
                # A Skolem term takes only the universal variables that its subformula mentions.
                around = term_variables(["", *(values[variable] for variable in free_variables(formula))])
                used = set(free_variables(body))
                fresh = {
                    variable: self._universal(variable) if is_universal == holds else self._skolem(variable, around)
                    for variable in variables
                    if variable in used
                }
                return self.clauses(body, holds, {**values, **fresh})

    def _product(self, lefts: list[_Disjunction], rights: list[_Disjunction]) -> list[_Disjunction]:
        """Tautologies are left out. A left clause is extended in place at its last use, to keep this linear."""
        found = []
        for left in lefts:
            for right in rights:
                is_last = right is rights[-1]
                self._spend(len(right) + len(left) * (not is_last))
                if not any((not sign, key) in left for sign, key in right):
                    found.append(left if is_last else dict(left))
                    found[-1].update(right)
        return found

    def _universal(self, variable: Var) -> Var:
        fresh = new_var()
        self.names[fresh] = self.names[variable]
        return fresh

    def _skolem(self, variable: Var, arguments: list[Var]) -> Term:
        name = next(self._skolem_names)
        self.witnesses.append(([name, *arguments] if arguments else name, variable))
        return self.witnesses[-1][0]

    def _spend(self, literals: int) -> None:
        self._literals += literals
        if self._literals > MOST_LITERALS:
            raise _TooLarge


def _clause_text(clause: LogicClause, names: Mapping[Var, str], dialect: Dialect) -> str:
    own = _distinct_names([*clause.heads, *clause.body], names)
    if not clause.heads and not clause.body:
        return "% the empty clause: the formula is a contradiction"
    heads, body = ([atom_text(atom, None, own) for atom in atoms] for atoms in (clause.heads, clause.body))
    text = closed(" ; ".join(heads) + (" :- " + ", ".join(body) if body else "")).lstrip()
    if not clause.is_horn:
        return f"% not Horn: {text}"
    if not heads:
        return f"% Horn, with no head: {text}"
    head: Any = clause.heads[0]
    builtin = system_of(dialect).builtin(*((head[0], len(head) - 1) if type(head) is list else (head, 0)))
    return f"% Horn, but {builtin} is built in: {text}" if builtin and builtin.protected else text


def _distinct_names(atoms: list[Term], names: Mapping[Var, str]) -> dict[Var, str]:
    """A variable that occurs once is `_`."""
    occurrences: Counter[Var] = Counter()
    parts = atoms[::-1]
    while parts:
        if type(part := parts.pop()) is list:
            parts += part[:0:-1]
        elif isinstance(part, Var):
            occurrences[part] += 1
    found: dict[Var, str] = {}
    taken: set[str] = set()
    for variable, times in occurrences.items():
        stem = names[variable] if names[variable][0].isupper() else "X"
        offered = (stem + str(number) * (number > 1) for number in count(1))
        found[variable] = "_" if times == 1 else next(name for name in offered if name not in taken)
        taken.add(found[variable])
    return found


def _is_declaration(term: Node) -> bool:
    match term:
        case Compound("?-", (_,)):
            return True
        case Compound(":-", (Compound(name, _),)):
            return name in _DECLARATIONS
    return False


def _line(file: ParsedFile, clause: Clause, offset: int) -> int:
    return file.lines.position(file.offsets[clause] + offset)[0] + 1

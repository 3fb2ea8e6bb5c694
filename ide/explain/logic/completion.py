"""Clark's completion: each predicate is true if, and only if, one of its clauses says so."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import count
from typing import TYPE_CHECKING, Final

from plint.analysis.program import goals
from plint.analysis.program.goals import Call, Goal, NormalClause
from plint.analysis.program.program import normal_form
from plint.analysis.queries.hints import printable
from plint.engine.copying import term_variables
from plint.grammar.dialects import Dialect
from plint.grammar.syntax import to_term
from plint.grammar.terms import Term, Var, new_var
from plint.ide.explain.diagram import Unexplained
from plint.ide.explain.logic.formulas import (
    Atomic,
    Formula,
    Implication,
    Junction,
    Not,
    atom_text,
    free_variables,
    junction,
    notation,
    quantified,
)
from plint.project.front_end import SourceProgram
from plint.project.names import Key, Origin
from plint.project.outline import Kind

if TYPE_CHECKING:
    from plint.analysis.program.program import Program

_WIDEST_LINE: Final = 100
_TRUE: Final = Junction(True, ())
_EQUALITY: Final = """\
% With Clark's equality theory: = is an equivalence that functions and predicates respect, and
%   f(X1, ..., Xn) ≠ g(Y1, ..., Ym)                          for different symbols, constants included
%   f(X1, ..., Xn) = f(Y1, ..., Yn) → X1 = Y1 ∧ ... ∧ Xn = Yn
%   X ≠ t                                                    for a term t that has X inside it"""


@dataclass
class Definition:
    """`head` holds if and only if one of the `cases` does."""

    head: Term
    cases: list[Formula] = field(default_factory=list)
    names: dict[Var, str] = field(default_factory=dict)
    # Where the program says more than the formula can.
    doubts: dict[str, None] = field(default_factory=dict)

    @property
    def formula(self) -> Formula:
        atom = Atomic(self.head)
        body = Implication(atom, junction(False, self.cases), both_ways=True) if self.cases else Not(atom)
        return quantified(True, term_variables(self.head), body)


def completion(source: SourceProgram) -> dict[str, Definition]:
    """By the name and arity of each predicate that is defined, or called and not provided."""
    if source.dialect is Dialect.SOUFFLE:
        raise Unexplained("the completion is for Prolog and textbook Datalog, and this is Soufflé")
    program = normal_form(source)
    for file in program.files.values():
        for clause in file.clauses:
            if clause.problem is not None:
                line = file.lines.position(file.offsets[clause] + clause.problem.start)[0] + 1
                raise Unexplained(f"syntax error at line {line}: {clause.problem.message}")
    found = {}
    for predicate in program.predicates:
        found[predicate.key] = definition = _define(predicate.key, predicate.clauses)
        if predicate.traits.modified or predicate.multifile:
            definition.doubts["may have other clauses when the program runs"] = None
    for call in (call for predicate in program.predicates for call in predicate.calls):
        if _is_undefined(program, call) and call.key not in found:
            found[call.key] = _define(call.key, ())
    return {
        f"{key.module}:" * (key.module not in ("user", program.module)) + str(key): each for key, each in found.items()
    }


def completion_text(program: SourceProgram) -> str:
    operators = program.files[program.root].operators
    blocks = []
    for name, definition in completion(program).items():
        spell = partial(atom_text, operators=operators, names=definition.names)
        text = notation(definition.formula, spell)
        if len(text) > _WIDEST_LINE and definition.cases:
            prefix = "".join(f"∀{spell(variable)} " for variable in term_variables(definition.head))
            cases = "\n  ∨ ".join(notation(case, spell, is_part=True) for case in definition.cases)
            text = f"{prefix}({spell(definition.head)} ↔\n    {cases})"
        blocks.append("".join(f"% {name} {doubt}.\n" for doubt in definition.doubts) + text)
    return printable("\n\n".join([*blocks, _EQUALITY])) + "\n"


def _is_undefined(program: Program, call: Call) -> bool:
    if program.dialect is Dialect.DATALOG:
        from plint.datalog.program import flat
        from plint.datalog.textbook.front_end import textbook_program

        return (call.name, len(call.args)) in flat(textbook_program(program)).graph
    return call.target.origin is Origin.UNDEFINED and not call.presumed


def _define(key: Key, clauses: tuple[NormalClause, ...]) -> Definition:
    taken = {variable.name for clause in clauses for variable in clause.source.variables}
    parameters = [new_var() for _ in range(key.arity)]
    definition = Definition([key.name, *parameters] if parameters else key.name)
    definition.names |= zip(parameters, _unused("X", taken), strict=False)
    definition.cases = [_Case(definition, taken).of(clause, parameters) for clause in clauses]
    if not clauses:
        definition.doubts["has no clauses"] = None
    return definition


def _unused(letter: str, taken: set[str]) -> Iterator[str]:
    return (name for number in count(1) if (name := f"{letter}{number}") not in taken)


class _Case:
    """What one clause says of its predicate's parameters."""

    def __init__(self, definition: Definition, taken: set[str]) -> None:
        self._definition, self._taken = definition, taken
        self._variables: dict[str, Var] = {}

    def of(self, clause: NormalClause, parameters: list[Var]) -> Formula:
        equations: list[Formula] = []
        for parameter, argument in zip(parameters, clause.args, strict=True):
            known = len(self._variables)
            term = to_term(argument, self._variables)
            if isinstance(term, Var) and len(self._variables) > known:
                self._variables[next(reversed(self._variables))] = parameter
            elif not isinstance(term, Var) or term in self._variables.values():
                equations.append(Atomic(["=", parameter, term]))
        if clause.kind is Kind.SSU:
            self._doubt("matches its heads one way and commits; here they unify, and every rule counts")
        whole = junction(True, [*equations, self._goal(clause.body)])
        self._name(free_variables(whole))
        scoped = _scoped(whole, set(parameters))
        return quantified(False, [each for each in free_variables(scoped) if each not in parameters], scoped)

    def _name(self, variables: list[Var]) -> None:
        written = {variable: name for name, variable in self._variables.items()}
        hidden, anonymous = _unused("S", self._taken), _unused("Y", self._taken)
        for variable in variables:
            if variable not in self._definition.names:
                name = written.get(variable) or next(anonymous)
                self._definition.names[variable] = next(hidden) if "#" in name else name

    def _goal(self, goal: Goal) -> Formula:
        match goal:
            case goals.And(parts):
                return junction(True, map(self._goal, parts))
            case goals.Or(branches):
                return junction(False, map(self._goal, branches))
            case goals.Not(negated):
                return Not(self._goal(negated))
            case goals.Conditional(arms, otherwise):
                if not all(arm.soft for arm in arms):
                    self._doubt("takes the first answer of a condition; here every answer counts")
                cases, failed = [], list[Formula]()
                for arm in arms:
                    condition = self._goal(arm.condition)
                    cases.append(junction(True, [*failed, condition, self._goal(arm.then)]))
                    failed.append(Not(condition))
                return junction(
                    False, cases + ([junction(True, [*failed, self._goal(otherwise)])] if otherwise else [])
                )
            case goals.Cut(synthetic=synthetic):
                if not synthetic:
                    self._doubt("has a cut, which logic cannot say; here it is left out")
                return _TRUE
            case Call():
                return self._call(goal)
        self._doubt("calls a goal that is not known until it runs")
        return Atomic(["call", to_term(goal.node, self._variables)])

    def _call(self, call: Call) -> Formula:
        inner = [argument.goal for argument in call.inner]
        is_own = call.builtin is None
        match call.name, inner:
            case "true" | "fail" | "false", [] if not call.args and not is_own:
                return Junction(call.name == "true", ())
            case "forall", [condition, action] if not is_own:
                return Not(junction(True, [self._goal(condition), Not(self._goal(action))]))
            case "tnot" | "call" | "phrase", [only] if not is_own:
                return Not(self._goal(only)) if call.name == "tnot" else self._goal(only)
        if inner or (call.name == "aggregate_all" and call.target.origin is not Origin.PROGRAM):
            self._doubt(f"calls {call}, which takes a goal and is not first-order")
        arguments = [to_term(argument, self._variables) for argument in call.args]
        if call.name in ("\\=", "dif") and len(arguments) == 2 and not is_own:
            return Not(Atomic(["=", *arguments]))
        return Atomic([call.name, *arguments] if arguments else call.name)

    def _doubt(self, words: str) -> None:
        self._definition.doubts[words] = None


def _scoped(formula: Formula, outside: set[Var]) -> Formula:
    """A variable that occurs only under one negation is quantified inside it, as negation as failure has it."""
    match formula:
        case Not(body):
            inner = _scoped(body, outside)
            return Not(quantified(False, [each for each in free_variables(inner) if each not in outside], inner))
        case Junction(False, parts):
            return Junction(False, tuple(_scoped(part, outside) for part in parts))
        case Junction(True, parts):
            seen: set[Var] = set()
            shared = set(outside)
            for part in parts:
                variables = free_variables(part)
                shared.update(seen.intersection(variables))
                seen.update(variables)
            return Junction(True, tuple(_scoped(part, shared) for part in parts))
    return formula

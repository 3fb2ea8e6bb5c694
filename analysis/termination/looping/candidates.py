"""Proposes queries of a mode that may loop. The first ones look like what a person would ask."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from random import Random

from plint.analysis.termination.budget import Budget, Exhausted
from plint.analysis.termination.linear.polyhedra import integer_point
from plint.analysis.termination.modes import Given, Mode
from plint.analysis.termination.symbolic.arithmetic import VALUE, Linearisation, operand_variables
from plint.analysis.termination.symbolic.clauses import Obstacle, Procedure
from plint.analysis.termination.symbolic.exploration import Explorer, Path, Summary
from plint.analysis.termination.symbolic.notes import Integers, Notes
from plint.analysis.termination.symbolic.patterns import Pattern, Precision
from plint.analysis.termination.symbolic.states import ANY, FREE, GROUND_TERM, WHOLE
from plint.analysis.termination.symbolic.terms import (
    EMPTY_LIST,
    LIST_CELL,
    Functor,
    Term,
    TooLarge,
    renumbered,
    substituted,
    subterms,
    variables,
)
from plint.analysis.termination.symbolic.translation import Procedures
from plint.engine.systems.types import ListOf

_STEPS_OF_AN_UNFOLDING = 12_000
_NAMES = "abcdefgh"
_NUMBERS = (2, 1, 3, 0, -1, 5, 4, -2, 10)


class Candidates:
    def __init__(self, mode: Mode, procedure: Procedure, procedures: Procedures, budget: Budget) -> None:
        self._mode = mode
        self._procedure = procedure
        self._procedures = procedures
        self._budget = budget
        self._random = Random(0)
        self._seen: set[Term] = set()
        self._shapes: list[tuple[Term, ...]] = [tuple(range(len(mode.given)))]
        self._functors: dict[Functor, None] = {}
        # By functor and position, the constants that are written there. A predicate's name counts as a functor.
        self._constants: dict[tuple[Functor, int], dict[Term, None]] = {}
        self._counts = False

    def likely(self, levels: Sequence[int]) -> Iterator[tuple[Term, ...]]:
        """The inputs that lead to a recursive call, once recursions are unfolded to each of the levels."""
        for level in levels:
            paths = self._paths(level)
            for path in paths:
                self._note(path)
            for path in [path for path in paths if path.target is not None]:
                for head in self._with_numbers(path):
                    self._shapes.append(head)
                    yield from self._new(self._filled(head, keeps_outputs=False))
            for head in list(self._shapes):
                yield from self._new(self._filled(head, keeps_outputs=True))

    def random(self, count: int) -> Iterator[tuple[Term, ...]]:
        for turn in range(count):
            self._budget.spend(10)
            shape = self._random.choice(self._shapes) if turn % 2 else self._shapes[0]
            values: dict[int, Term] = {}
            for term, given in zip(shape, self._mode.given, strict=True):
                for variable in variables(term):
                    if given.is_input or (given is Given.ANYTHING and self._random.random() < 0.4):
                        values[variable] = self._random_term(self._random.randrange(2 + turn // 60))
            yield from self._new(self._fresh_outputs([substituted(term, values) for term in shape], True))

    def _new(self, args: tuple[Term, ...]) -> Iterator[tuple[Term, ...]]:
        call = renumbered(("call", *args), {})
        if call not in self._seen and not isinstance(call, int):
            self._seen.add(call)
            yield call[1:]

    def _paths(self, level: int) -> list[Path]:
        kinds = [
            GROUND_TERM | WHOLE if each.is_input else FREE if each is Given.FRESH else ANY for each in self._mode.given
        ]
        precision = Precision(Integers.TRACKED, unfolds=True, unrolled=level + 1)
        notes = Notes(precision.integers)
        explorer = Explorer(self._procedures, precision, notes, _any_answer, self._budget.part(_STEPS_OF_AN_UNFOLDING))
        try:
            explorer.explore(Pattern(self._procedure, tuple(range(len(kinds))), tuple(kinds)))
        except (Obstacle, Exhausted, TooLarge, RecursionError):
            self._budget.spend(0)
        return list(explorer.paths)

    def _note(self, path: Path) -> None:
        self._counts = self._counts or bool(path.tests)
        for term in subterms(("call", *path.head), *path.arguments):
            if not isinstance(term, int):
                functor = term[0], len(term) - 1
                if term[0] != "call":
                    self._functors[functor] = None
                for position, part in enumerate(term[1:], 1):
                    if not isinstance(part, int) and len(part) == 1:
                        self._constants.setdefault((functor, position), {})[part] = None

    def _with_numbers(self, path: Path) -> Iterator[tuple[Term, ...]]:
        """The path's head, with numbers that pass its tests."""
        tests = [test for group in path.tests for test in group]
        counted = set(operand_variables(*[side for test in tests for side in test[1:]]))
        wanted = [(VALUE, each) for each in variables(*path.head) if each in counted]
        arithmetic = Linearisation()
        for group in path.tests:
            arithmetic.require(group)
        for case in arithmetic.cases(lambda _: True)[:4]:
            if (point := integer_point(case, wanted, self._budget)) is not None:
                yield tuple([substituted(term, {at: (point[VALUE, at],) for _, at in wanted}) for term in path.head])

    def _filled(self, head: Sequence[Term], *, keeps_outputs: bool) -> tuple[Term, ...]:
        """With a plain value for each variable of an input: `[]` for a tail, a new name or number for an element."""
        values: dict[int, Term] = {}
        for term, given, type_ in zip(head, self._mode.given, (*self._mode.types, *[None] * len(head)), strict=False):
            if isinstance(term, int) and given in (Given.INTEGER, Given.NATURAL):
                values[term] = (_NUMBERS[len(values) % 3],)
            elif isinstance(term, int) and given.is_input and (given is Given.LIST or isinstance(type_, ListOf)):
                values[term] = EMPTY_LIST
        call = (
            "call",
            *[term if given.is_input else EMPTY_LIST for term, given in zip(head, self._mode.given, strict=True)],
        )
        for term in subterms(call):
            for position, part in enumerate(term[1:], 1) if not isinstance(term, int) else ():
                if isinstance(part, int) and part not in values and not isinstance(term, int):
                    values[part] = self._plain_value((term[0], len(term) - 1), position, len(values))
        return self._fresh_outputs([substituted(term, values) for term in head], keeps_outputs)

    def _plain_value(self, functor: Functor, position: int, count: int) -> Term:
        if (functor, position) == (LIST_CELL, 2):
            return EMPTY_LIST
        if written := self._constants.get((functor, position)):
            return next(iter(written))
        return (_NUMBERS[count % 3],) if self._counts else (_NAMES[count % len(_NAMES)],)

    def _fresh_outputs(self, args: Sequence[Term], keeps_outputs: bool) -> tuple[Term, ...]:
        base = max(variables(*args), default=0) + 1
        return tuple(
            [
                term if given.is_input or (keeps_outputs and given is Given.ANYTHING) else base + at
                for at, (term, given) in enumerate(zip(args, self._mode.given, strict=True))
            ]
        )

    def _random_term(self, depth: int) -> Term:
        functors = [each for each in self._functors if (depth or not each[1]) and type(each[0]) is not int]
        if not functors or self._random.random() < (0.7 if self._counts else 0.1):
            return (self._random.choice(_NUMBERS),)
        numbers = [each for each in self._functors if type(each[0]) is int]
        compounds = [each for each in functors if each[1]]
        name, arity = self._random.choice(
            compounds if compounds and self._random.random() < 0.7 else functors + numbers
        )
        return (name, *[self._random_term(depth - 1) for _ in range(arity)])


def _any_answer(pattern: Pattern) -> Summary:
    return Summary((ANY,) * len(pattern.kinds))

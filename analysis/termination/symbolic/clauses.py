"""Clauses as the prover runs them: a few kinds of goal, over terms whose variables are numbered from 0."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple, TypeAlias

from plint.analysis.program.goals import Call, NormalClause
from plint.analysis.program.predicates import Predicate
from plint.analysis.termination.symbolic.terms import Functor, Term
from plint.engine.systems.signatures import Signature


class Site(NamedTuple):
    """Where a goal is written."""

    clause: NormalClause
    call: Call


class Obstacle(Exception):
    """A goal about which nothing can be proven. Its reason completes a sentence that begins "no proof, because"."""

    def __init__(self, reason: str, site: Site | None = None) -> None:
        self.reason = reason
        self.site = site


class Sequenced(NamedTuple):
    goals: tuple[Goal, ...]


class Either(NamedTuple):
    branches: tuple[Goal, ...]


class If(NamedTuple):
    """Negation, `once/1` and `call/1` take this form too. A cut in the condition stays inside it."""

    condition: Goal
    then: Goal
    otherwise: Goal
    # `*->`, which keeps the condition's other answers.
    is_soft: bool
    # Those of the condition.
    variables: tuple[int, ...]


class Commit(NamedTuple):
    """The cut."""


class Invoke(NamedTuple):
    procedure: Procedure
    args: tuple[Term, ...]
    # None in a model of a library predicate, and in a goal that is put together at run time.
    site: Site | None


class Primitive(NamedTuple):
    """A built-in that calls no goal. Those whose names start with a dollar exist only here: see `primitives`."""

    name: str
    args: tuple[Term, ...]
    site: Site | None = None
    signature: Signature | None = None


class CallTerm(NamedTuple):
    """A goal that is known only at run time."""

    closure: Term
    extra: tuple[Term, ...]
    module: str
    site: Site | None


class Collect(NamedTuple):
    """`findall/3`."""

    template: Term
    goal: Goal
    result: Term


class Catch(NamedTuple):
    goal: Goal
    ball: Term
    recovery: Goal


class Unseen(NamedTuple):
    """A goal that could do anything."""

    reason: str
    site: Site | None


Goal: TypeAlias = Sequenced | Either | If | Commit | Invoke | Primitive | CallTerm | Collect | Catch | Unseen
TRUE, FAIL = Sequenced(()), Either(())


class Clause(NamedTuple):
    head: tuple[Term, ...]
    body: Goal
    variable_count: int
    # None in a model of a library predicate.
    source: NormalClause | None
    # A `=>` rule: its head must subsume the call.
    is_single_sided: bool = False
    # It mentions a number that is no integer, or a function that may give one.
    has_fractions: bool = False


class Procedure:
    """A predicate of the program, or the model of a library's. Its clauses are translated when first asked for."""

    def __init__(
        self,
        label: str,
        translate: Callable[[], Sequence[Clause]],
        *,
        is_recursive: bool,
        closures: frozenset[int],
        predicate: Predicate | None = None,
    ) -> None:
        self.label = label
        self._translate = translate
        self.is_recursive = is_recursive
        # The positions of the arguments that it calls.
        self.closures = closures
        self.predicate = predicate
        self.is_tabled = predicate is not None and predicate.tabled
        # It may have other clauses at run time, or lose some.
        self.is_open = predicate is not None and not predicate.closed

    @cached_property
    def clauses(self) -> Sequence[Clause]:
        return self._translate()

    @property
    def is_single_sided(self) -> bool:
        """Whether its clauses are `=>` rules, so that a call which none of them takes raises an error."""
        clauses = self.clauses
        return bool(clauses) and clauses[-1].is_single_sided

    def candidates(self, args: Sequence[Term]) -> Sequence[Clause]:
        """The clauses, less some of those whose heads cannot unify with the arguments."""
        for position, term in enumerate(args if len(self.clauses) > 4 else ()):
            if not isinstance(term, int) and (index := self._indexes[position]) is not None:
                return index.get((term[0], len(term) - 1), ())
        return self.clauses

    @cached_property
    def _indexes(self) -> list[dict[Functor, list[Clause]] | None]:
        """For each argument that no head leaves open, the clauses by its functor."""
        indexes: list[dict[Functor, list[Clause]] | None] = [{} for _ in self.clauses[0].head]
        for clause in self.clauses:
            for position, term in enumerate(clause.head):
                if isinstance(term, int):
                    indexes[position] = None
                elif (index := indexes[position]) is not None:
                    index.setdefault((term[0], len(term) - 1), []).append(clause)
        return indexes

    def release(self) -> None:
        """Lets go of its clauses, which may lead back to it. It must not be run again."""
        self._translate, self.clauses, self._indexes = tuple, (), []

    def __repr__(self) -> str:
        return self.label

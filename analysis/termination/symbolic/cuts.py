"""Enters clauses, and works out for which inputs a cut is sure to be reached."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from plint.analysis.termination.symbolic.arithmetic import Test
from plint.analysis.termination.symbolic.clauses import Clause, Site
from plint.analysis.termination.symbolic.states import GROUND, Exclusion, State
from plint.analysis.termination.symbolic.terms import Term, shifted, substituted, variables


class Pruned(Exception):
    """Every input reaches a cut, so the alternatives that are left in its scope are never tried."""

    def __init__(self, scope: Scope) -> None:
        self.scope = scope


def enter(clause: Clause, args: Sequence[Term], state: State) -> int | None:
    """Unifies a call with a clause's head, and gives the number of the clause's first variable."""
    if not clause.is_single_sided:
        return state.unify_head(args, clause.head, clause.variable_count)
    given = variables(*map(state.resolve, args))
    kinds = [state.kinds.get(each) for each in given]
    base = state.unify_head(args, clause.head, clause.variable_count)
    if base is None:
        return None
    for variable, kind in zip(given, kinds, strict=True):
        if kind is None and (variable in state.bindings or variable in state.kinds):
            return None
        state.doubts += kind is not None and variable in state.bindings and not kind & GROUND
    return base


class Scope:
    """The alternatives that one cut can prune: the clauses of a call, or the branches of an if-then-else."""

    def __init__(
        self, entry: State, arguments: Sequence[Term], outer: Scope | None, is_recursive: bool, site: Site | None
    ) -> None:
        self._entry = entry
        self.arguments = arguments
        self.depth: int = outer.depth + bool(site or is_recursive) if outer else 0
        self.unrolled: int = outer.unrolled + is_recursive if outer else 0
        # The nearest call in the program's own text.
        self.site: Site | None = site or (outer.site if outer else None)
        self.exclusions: list[Exclusion] = []
        # Some way to a cut was taken for reasons that `exclusions` do not cover.
        self._is_doubtful = False
        # The states that have come to a cut in the present alternative.
        self.committed: list[State] = []
        # How many tests the present alternative started with.
        self._given_tests = len(entry.tests)

    def next_alternative(self) -> State:
        state = self._entry.copy()
        state.doubts += self._is_doubtful
        for exclusion in self.exclusions:
            # To fail one comparison, whatever the terms are, is to pass the opposite one.
            if len(exclusion.tests) == 1 and exclusion.terms == exclusion.patterns:
                state.tests += (exclusion.tests[0].negated(),)
            else:
                state.exclusions += (exclusion,)
        self.committed, self._given_tests = [], len(state.tests)
        return state

    def commit(self, state: State) -> Iterator[State]:
        if state.exclusions and state.excluded() is None:
            return
        self.committed.append(state)
        is_certain = self.exclude(state)
        yield state
        if is_certain:
            raise Pruned(self)

    def leave(self, state: State) -> State:
        """An answer may have been pruned by a cut that another way came to first."""
        state.doubts += any(each is not state for each in self.committed)
        return state

    def exclude(self, state: State) -> bool:
        """Later alternatives are not tried for the inputs that come to this state. True if all inputs do."""
        entry = self._entry
        if state.doubts > entry.doubts or not self._is_covered(state):
            self._is_doubtful = True
            return False
        unknown = tuple([each for each in variables(*map(entry.resolve, self.arguments)) if each in entry.kinds])
        patterns = tuple(map(state.resolve, unknown))
        known = set(variables(*patterns))
        defined: dict[int, Term] = {}
        tests = []
        for relation, *sides in state.tests[self._given_tests :]:
            left, right = (substituted(state.resolve(side), defined) for side in sides)
            if relation == "is" and isinstance(left, int) and left not in known:
                defined[left] = right
            elif relation == "is" or not known.issuperset(variables(left, right)):
                self._is_doubtful = True
                return False
            else:
                tests.append(Test(relation, left, right))
        self.exclusions.append(Exclusion(unknown, patterns, tuple(tests)))
        return not tests and state.narrowings == entry.narrowings

    def _is_covered(self, state: State) -> bool:
        """Whether each exclusion met on the way is one of this scope's own, or can no longer apply."""
        for exclusion in state.exclusions[len(self._entry.exclusions) :]:
            if exclusion not in self.exclusions:
                trial, offset = state.copy(), state.next_variable
                pairs = zip(exclusion.terms, exclusion.patterns, strict=True)
                if all(trial.unify(term, shifted(pattern, offset)) for term, pattern in pairs):
                    return False
        return True

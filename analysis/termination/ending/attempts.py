"""Tries to prove that a pattern's calls end, following the program more closely at each attempt."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple

from plint.analysis.termination.budget import Budget, Exhausted
from plint.analysis.termination.checking.ending import Ending, Rejected, check_ending
from plint.analysis.termination.checking.transitions import Transitions
from plint.analysis.termination.ending.norms import walked_skeleton
from plint.analysis.termination.ending.ranking import Search, Unbounded
from plint.analysis.termination.ending.relations import valued_variables
from plint.analysis.termination.symbolic.clauses import Obstacle, Site
from plint.analysis.termination.symbolic.flow import Flow
from plint.analysis.termination.symbolic.notes import Integers, MetFractions
from plint.analysis.termination.symbolic.patterns import Pattern, Precision
from plint.analysis.termination.symbolic.states import SPINE, WHOLE_TERM, Skeleton
from plint.analysis.termination.symbolic.terms import TooLarge
from plint.analysis.termination.symbolic.translation import Procedures


class Proof(NamedTuple):
    """A certificate that the checker has confirmed."""

    certificate: Ending
    transitions: Transitions
    assumptions: tuple[str, ...]


class Failure(NamedTuple):
    """Why an attempt found no proof. The reason completes a sentence that begins "no proof, because"."""

    reason: str
    site: Site | None = None


_TOO_HARD = Failure("the search for a proof ran out of steps")


class Attempts:
    """`root_for` gives the query's pattern for a skeleton, or None if the mode does not allow that skeleton."""

    def __init__(self, procedures: Procedures, root_for: Callable[[Skeleton], Pattern | None], budget: Budget) -> None:
        self._procedures = procedures
        self._root_for = root_for
        self._budget = budget
        self._integers = Integers.EVERYWHERE
        self._walked: Skeleton | None = None
        self.failure = _TOO_HARD

    def quick(self, steps: int) -> Proof | None:
        return self._first(self._quick_precisions(), steps, is_thorough=False)

    def limit_to(self, steps: int) -> None:
        self._budget = self._budget.part(steps)

    def thorough(self, steps: int) -> Proof | None:
        return self._first(self._close_precisions(), steps, is_thorough=True)

    def _quick_precisions(self) -> Iterator[Precision]:
        yield Precision(Integers.IGNORED, SPINE, freeness=False)
        yield Precision(self._integers, WHOLE_TERM if self._root_for(WHOLE_TERM) else SPINE, unfolds=True, links=True)
        if self._walked is not None:
            yield Precision(self._integers, self._walked, unfolds=True, links=True)

    def _close_precisions(self) -> Iterator[Precision]:
        for depth, unrolled in ((0, 0), (1, 0), (0, 1), (2, 0), (1, 1), (0, 2), (3, 0), (0, 12), (2, 2)):
            for skeleton in dict.fromkeys([WHOLE_TERM, self._walked or SPINE]):
                yield Precision(self._integers, skeleton, depth, unfolds=True, unrolled=unrolled, links=True)

    def _first(self, precisions: Iterator[Precision], steps: int, *, is_thorough: bool) -> Proof | None:
        """Each attempt may take so many steps."""
        for precision in precisions:
            root = self._root_for(precision.skeleton)
            if self._budget.left <= 0:
                break
            try:
                if root is not None:
                    return self._attempt(root, precision, self._budget.part(steps), is_thorough)
            except Obstacle as obstacle:
                self._note(Failure(obstacle.reason, obstacle.site), precision, is_thorough)
            except Unbounded as unbounded:
                path = next((path for path in unbounded.paths if path.site), unbounded.paths[0])
                label = (path.target or path.source).procedure.label
                self._note(
                    Failure(f"nothing was found that bounds the calls of {label}", path.site), precision, is_thorough
                )
            except (Exhausted, TooLarge, RecursionError, Rejected):
                continue
        return None

    def _note(self, failure: Failure, precision: Precision, is_thorough: bool) -> None:
        """The plain attempts give the reasons that are easiest to act on."""
        if (not is_thorough and precision.skeleton in (SPINE, WHOLE_TERM)) or self.failure is _TOO_HARD:
            self.failure = failure

    def _attempt(self, root: Pattern, precision: Precision, budget: Budget, is_thorough: bool) -> Proof:
        flow = Flow(self._procedures, precision, budget)
        try:
            paths = flow.reached_from(root)
        except MetFractions:
            self._integers = Integers.TRACKED
            return self._attempt(root, precision._replace(integers=Integers.TRACKED), budget, is_thorough)
        if self._walked is None or (precision.unfolds and not is_thorough):
            self._walked = walked_skeleton(paths)
        summaries, valued = {pattern: flow.summaries[pattern] for pattern in paths}, valued_variables(paths)
        transitions = Transitions(paths, valued, precision.skeleton, budget)
        arguments = Search(transitions, root, summaries, budget, is_thorough=is_thorough).arguments()
        certificate = Ending(root, precision, summaries, valued, arguments)
        # A proof that has been found is always checked in full.
        assumptions = check_ending(certificate, self._procedures, Budget(max(budget.allowed, 100_000) * 2))
        return Proof(certificate, transitions, tuple(assumptions))

"""Chooses the call patterns to start from, and follows them down through the program.

Inference knows nothing of authors, and almost any predicate misbehaves in some mode. So a finding needs an `Intent`:
a reason to think that a pattern is meant. The reasons are, from the best to the worst: an inline query, a test, a
directive, a `%!` line, and a guess. A predicate that none of them reaches is analysed for any call at all.
"""

from __future__ import annotations

from collections.abc import Container, Iterator, Sequence
from enum import IntEnum, auto

from plint.analysis.inference.documented import Contract, contracts, is_documented
from plint.analysis.inference.guessing import guesses
from plint.analysis.inference.machine import Outcome
from plint.analysis.inference.solver import Inference, Summary, infer
from plint.analysis.inference.types import Pattern
from plint.analysis.program.goals import Call, Goal, NormalClause, Sign
from plint.analysis.program.inline_queries import inline_queries
from plint.analysis.program.predicates import Predicate
from plint.analysis.program.program import Program
from plint.analysis.program.unit_tests import expects_error, is_test
from plint.grammar.records import dataclass

_MOST_GUESSED = 150


class Basis(IntEnum):
    """What a chain of calls starts from."""

    QUERY = auto()
    TEST = auto()
    DIRECTIVE = auto()
    DOCUMENTED = auto()
    GUESSED = auto()
    # No reason at all: the pattern says nothing, so what follows from it holds for every call.
    ANY = auto()
    # A guess that counts only if a fix makes it work.
    DOUBTFUL = auto()


@dataclass(frozen=True, slots=True, eq=False)
class Intent:
    """A call pattern of a predicate, and why it is taken to be meant."""

    summary: Summary
    basis: Basis
    # The clause and the goal that make the call, unless it is documented or guessed.
    clause: NormalClause | None = None
    goal: Goal | None = None
    # None if that clause is a query or a directive.
    caller: Intent | None = None
    # The text of the inline query that the chain starts from.
    query: str | None = None
    contract: Contract | None = None

    @property
    def pattern(self) -> Pattern:
        return self.summary.call

    @property
    def predicate(self) -> Predicate:
        return self.summary.predicate

    @property
    def chain(self) -> list[Intent]:
        """It and its callers, the nearest first."""
        found = [self]
        while found[-1].caller is not None:
            found.append(found[-1].caller)
        return found

    @property
    def root(self) -> Intent:
        return self.chain[-1]

    @property
    def reason(self) -> str:
        if self.caller is not None:
            return f"called by {self.caller.predicate}"
        reasons = {Basis.QUERY: "asked by a query", Basis.TEST: "a test", Basis.DIRECTIVE: "called by a directive"}
        return reasons.get(self.basis) or ("documented" if self.contract else "any call" if self.is_any else "guessed")

    @property
    def is_any(self) -> bool:
        return self.basis is Basis.ANY


@dataclass(frozen=True, slots=True, eq=False)
class Run:
    """One clause, as analysed for one reason."""

    clause: NormalClause
    outcome: Outcome
    # The summary behind each of the outcome's edges.
    callees: Sequence[Summary | None]
    basis: Basis
    # None for a query or a directive.
    intent: Intent | None = None
    query: str | None = None


class Survey:
    """All the intents of a program, each summary under its best reason."""

    def __init__(self, inference: Inference) -> None:
        self.inference = inference
        self.by_summary: dict[Summary, Intent] = {}
        self.by_predicate: dict[Predicate, list[Intent]] = {}
        self.runs: list[Run] = []
        self._entered: set[NormalClause] = set()
        program = self.inference.program
        # Callers come first, so that a predicate is guessed about only if none of them gets to it.
        predicates = [each for part in reversed(program.components) for each in part.predicates if each.clauses]
        for text, clause in written_queries(program):
            self._start_from_query(clause, Basis.QUERY, text)
        for predicate in predicates:
            if is_test(predicate.clauses[0]):
                self._start(predicate, None, Basis.TEST)
        for clause in program.clauses:
            if clause.key is None and any(call.builtin is None or call.inner for call in clause.calls):
                self._start_from_query(clause, Basis.DIRECTIVE, None)
        for predicate in predicates:
            for contract in contracts(program, predicate):
                self._start(predicate, contract.pattern, Basis.DOCUMENTED, contract)
        doubtful = self._guess(predicates)
        for predicate in predicates:
            if any(clause.calls and clause not in self._entered for clause in predicate.clauses):
                self._start(predicate, None, Basis.ANY)
        for predicate, pattern in doubtful:
            self._start(predicate, pattern, Basis.DOUBTFUL)

    def _guess(self, predicates: list[Predicate]) -> list[tuple[Predicate, Pattern]]:
        program, doubtful, count = self.inference.program, [], 0
        is_explicit = program.module is not None and is_documented(program)
        for predicate in sorted(predicates, key=lambda each: not each.exported):
            known = self.by_predicate.get(predicate, ())
            is_open = all(each.contract and not {"-", "--"} & {*each.contract.signs} for each in known)
            # Where the exports are documented, all that is left to guess is whether a `?` may be unbound in a negation.
            if is_explicit and not (known and any(call.sign is Sign.NEGATIVE for call in predicate.calls)):
                continue
            if is_open and predicate.calls and is_visible(program, predicate) and count < _MOST_GUESSED:
                count += 1
                for pattern, is_doubtful in guesses(self.inference, predicate):
                    if known and not any(_allows(each.contract, pattern) for each in known):
                        continue
                    if is_doubtful:
                        doubtful.append((predicate, pattern))
                    else:
                        self._start(predicate, pattern, Basis.GUESSED)
        return doubtful

    def _start(
        self, predicate: Predicate, pattern: Pattern | None, basis: Basis, contract: Contract | None = None
    ) -> None:
        summary = self.inference.summary(predicate, pattern)
        intent = Intent(summary, basis, contract=contract)
        if summary not in self.by_summary:
            self._follow([intent])
        elif contract is not None:
            self.by_predicate[predicate].append(intent)

    def _start_from_query(self, clause: NormalClause, basis: Basis, text: str | None) -> None:
        trace = self.inference.trace_query(clause)
        run = Run(clause, trace.outcome, trace.callees, basis, None, text)
        self.runs.append(run)
        self._follow(list(_called_by(run)))

    def _follow(self, pending: list[Intent]) -> None:
        """Breadth first, so that each chain is as short as it can be."""
        by_summary = self.by_summary
        for intent in pending:
            summary = intent.summary
            if summary in by_summary:
                continue
            by_summary[summary] = intent
            self.by_predicate.setdefault(summary.predicate, []).append(intent)
            for clause, outcome, callees in summary.runs():
                if intent.basis is Basis.TEST and expects_error(clause):
                    self._entered.add(clause)
                    continue
                if not outcome.dead or all(map(_never_succeeds, outcome.dead)):
                    self._entered.add(clause)
                run = Run(clause, outcome, callees, intent.basis, intent, intent.query)
                self.runs.append(run)
                if callees:
                    pending += _called_by(run, by_summary)


def survey(program: Program) -> Survey:
    inference, holder = infer(program), program.derived(_holder)
    if not holder or holder[0].inference is not inference:
        holder[:] = [Survey(inference)]
    return holder[0]


def is_surveyed(program: Program) -> bool:
    return bool(program.derived(_holder))


def _holder(program: Program) -> list[Survey]:
    """It is kept apart from the inference, since a circle between the two would delay freeing both."""
    program.clauses  # noqa: B018  # It lasts for one version.
    return []


def intents(program: Program, predicate: Predicate) -> Sequence[Intent]:
    """The patterns in which the predicate is meant to be called, the best reason first."""
    return [each for each in survey(program).by_predicate.get(predicate, ()) if each.basis < Basis.ANY]


def written_queries(program: Program) -> list[tuple[str, NormalClause]]:
    """The inline queries, without those whose pin says that they raise or loop."""
    return program.derived(_written_queries)


def is_visible(program: Program, predicate: Predicate) -> bool:
    """Whether a query can name it without a module."""
    return predicate.exported or (predicate.module == "user" and program.module is None)


def _written_queries(program: Program) -> list[tuple[str, NormalClause]]:
    return [
        (query.goal, program.query(query.clause, parsed.path))
        for parsed in program.files.values()
        if "%?" in parsed.text
        for query in inline_queries(program, parsed)
        if query.clause is not None and query.clause.term is not None
        if query.pin is None or not any(word in query.pin.text for word in ("error(", "loops."))
    ]


def _called_by(run: Run, known: Container[Summary] = ()) -> Iterator[Intent]:
    for edge, callee in zip(run.outcome.edges, run.callees, strict=False):
        if callee is not None and callee not in known:
            yield Intent(callee, run.basis, run.clause, edge.goal, run.intent, run.query)


def _never_succeeds(goal: Goal) -> bool:
    """As `fail` and `throw/1`. After any other goal that fails, the rest of the clause is still to be analysed."""
    signature = goal.builtin and goal.builtin.signature if type(goal) is Call else None
    return bool(signature and not signature.can_succeed)


def _allows(contract: Contract | None, pattern: Pattern) -> bool:
    signs = contract.signs if contract else ()
    return not any(sign in ("+", "++") and given.is_free for sign, given in zip(signs, pattern, strict=False))

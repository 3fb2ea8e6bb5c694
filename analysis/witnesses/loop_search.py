"""Looks for a query that provably never ends because of a suspect."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from itertools import chain, islice
from typing import NamedTuple

from plint.analysis.inference.intent import Basis, Intent, survey
from plint.analysis.program.goals import NormalClause, Sign
from plint.analysis.program.predicates import Predicate
from plint.analysis.termination.counters import counters
from plint.analysis.termination.descent import descends, recursive_calls
from plint.analysis.termination.suspects import Suspect, doubtful_intents
from plint.analysis.termination.symbolic.clauses import Procedure
from plint.analysis.witnesses.loops import Cause, Shown, is_fault, lookups, promises_one_answer, run_further, shown_loop
from plint.analysis.witnesses.natural_queries import Query, natural_queries, queries_into
from plint.analysis.witnesses.runner import Runner
from plint.analysis.witnesses.trials import Trial, enumerates, resources, trial
from plint.engine.protocol import Outcome

# Steps of the prover.
_STEPS_OF_A_SUSPECT = 60_000
_MOST_INTENTS = 4
_MOST_CLAUSES = 3
_FIRST_QUERIES, _MOST_QUERIES = 4, 12
_SAMPLES_THAT_CLEAR = 2
_MOST_ELSEWHERE = 4
_MOST_LOOPS = 3
# Samples that are seen neither to end nor to loop.
_MOST_CUT_SHORT = 2
# A sample whose first calls go deeper than this is likely to loop.
_DEEP = 20


class Search(NamedTuple):
    """The loops that are faults, the likeliest to convince first, and all the queries that were tried."""

    loops: tuple[Shown, ...]
    queries: dict[Query, Intent | None]


def search(runner: Runner, suspect: Suspect) -> Search:
    return runner.shared(_search, suspect)


def _search(runner: Runner, suspect: Suspect) -> Search:
    return _Searcher(runner, suspect).search()


class _Searcher:
    """Nearly every loop shows in the first few samples. The rest are for telling a fault from a poor sample."""

    def __init__(self, runner: Runner, suspect: Suspect) -> None:
        self._runner, self._suspect = runner, suspect
        self._found: list[Shown] = []
        self._tried: dict[Query, Intent | None] = {}
        # None stands for the predicates of the library.
        self._members: tuple[Predicate | None, ...] = suspect.predicates or (None,)
        # They show no loop of this suspect, but may show that it works. Each is looked at only if that matters.
        self._harmless: list[Query] = []
        self._has_answered = False
        # Those that are known to end, and whether each recursed and answered.
        self._ended: dict[Query, bool] = {}
        # They run on without an answer. If some other sample works, that is no fault, and needs no proof.
        self._waiting: list[tuple[Query, Intent | None]] = []
        # They give ever new answers, which is no fault. They are proven only to judge another query's loop.
        self._generators: list[tuple[Query, Intent | None]] = []
        self._has_met_a_loop = False
        # How many samples were seen neither to end nor to loop, and how many were excused after waiting.
        self._cut_short = self._excused = 0
        # The kind of each sample that runs on outside the suspect.
        self._elsewhere: list[object] = []
        self._unproven: set[Procedure | None] = set()

    def search(self) -> Search:
        runner, suspect, found = self._runner, self._suspect, self._found
        budget = resources(runner)[1]
        limit = max(budget.left - _STEPS_OF_A_SUSPECT, 0)
        for query, intent in _queries(runner, suspect, self._is_promising, self._wants_more):
            is_new = all(query.text != each.text for each in self._tried)
            leads_away = query.sample_of is not None and self._elsewhere.count(query.sample_of) >= _MOST_ELSEWHERE
            if is_new and not (leads_away or self._is_generator(intent) or self._is_cleared(query, intent)):
                self._try(query, intent)
            if budget.left <= limit or self._has_enough():
                break
        self._settle_waiting()
        works = bool(found) and self._works()
        faults = self._faults(found, works)
        # The others are much like the first, so they need a longer run only if that one did.
        if faults and run_further(runner, faults[0]) is not faults[0]:
            faults = self._faults([run_further(runner, each) for each in faults], works)
        return Search(tuple(faults), self._tried)

    def _faults(self, loops: list[Shown], works: bool) -> list[Shown]:
        faults = [each for each in loops if self._suspect.certain_round or is_fault(self._runner, each, works)]
        return sorted(faults, key=lambda each: (not each.query.written, not each.answers))

    def _is_promising(self) -> bool:
        return self._has_met_a_loop or self._excused > 0

    def _wants_more(self) -> bool:
        self._settle_waiting()
        return self._is_promising()

    def _settle_waiting(self) -> None:
        waiting, self._waiting = self._waiting, []
        if waiting and self._some_query_works():
            self._excused += len(waiting)
        else:
            for query, intent in waiting:
                self._judge(query, intent)

    def _is_generator(self, intent: Intent | None) -> bool:
        """Two queries that give ever new answers show one, and more samples of the mode would only do the same."""
        proven = sum(each.enumerates and each.intent is intent for each in self._found)
        return proven + sum(each is intent for _, each in self._generators) > 1

    def _is_cleared(self, query: Query, intent: Intent | None) -> bool:
        """Whether the samples of its kind have all ended, and one has recursed and answered. More would do the same."""
        if query.sample_of is None or self._is_promising():
            return False
        alike = [each for each, its in self._tried.items() if its is intent and each.sample_of == query.sample_of]
        if len(alike) < _SAMPLES_THAT_CLEAR or not all(each in self._ended for each in alike):
            return False
        # Where facts lead the way, another start may meet a cycle.
        return any(self._ended[each] for each in alike) and not self._follows_facts

    def _has_enough(self) -> bool:
        return (
            len(self._tried) >= _MOST_QUERIES
            or len(self._found) + self._excused >= _MOST_LOOPS
            or self._cut_short > _MOST_CUT_SHORT + 2 * bool(self._found)
        )

    def _try(self, query: Query, intent: Intent | None) -> None:
        self._tried[query] = intent
        if self._plainly_ends(query):
            self._harmless.append(query)
            return
        attempt = trial(self._runner, query)
        if attempt.looks_like_a_generator and self._may_enumerate(query, intent):
            self._generators.append((query, intent))
        elif attempt.is_open and not query.written and not attempt.recurs_in(self._members):
            self._harmless.append(query)
            # If it loops, that is another suspect's matter, and other samples may get further.
            self._has_met_a_loop |= attempt.depth > _DEEP
            self._elsewhere += [query.sample_of] * (attempt.depth > 0)
        elif not self._can_wait(query, attempt):
            self._judge(query, intent)
        else:
            self._waiting.append((query, intent))
            if len(self._waiting) > _MOST_CUT_SHORT:
                self._settle_waiting()

    def _plainly_ends(self, query: Query) -> bool:
        """Whether it is a call of the suspect in which some argument is bound that shrinks on every round."""
        if query.sample_of is None or query.sample_of[0] not in self._suspect.predicates or self._suspect.certain_round:
            return False
        program, (predicate, pattern) = self._runner.program, query.sample_of
        unbound = frozenset([(predicate.key, at) for at, each in enumerate(pattern) if not each.is_ground])
        return len(self._suspect.predicates) == 1 and descends(program, program.component(predicate), unbound)

    def _may_enumerate(self, query: Query, intent: Intent | None) -> bool:
        """Whether ever new answers need no further look."""
        return not (query.written or self._has_counter or self._must_not_enumerate(query, intent))

    def _can_wait(self, query: Query, attempt: Trial) -> bool:
        """Whether a loop of this query would be a fault only if no other query works. See `is_fault`."""
        if query.written or query.basis is Basis.DOUBTFUL or self._found:
            return False
        if not attempt.is_open or (attempt.start is not None and attempt.start.answers):
            return False
        if not self._runner.shared(_is_plain_recursion, self._suspect):
            return False
        result = self._runner.glance(query.text)
        return result is not None and result.outcome is Outcome.LIMIT and not result.answers and not result.endless

    def _judge(self, query: Query, intent: Intent | None) -> None:
        attempt = trial(self._runner, query)
        result = attempt.result(self._runner)
        if attempt.has_ended(self._runner):
            self._harmless.append(query)
            self._ended[query] = attempt.has_answers(self._runner) and _recurses(self._members, attempt.path)
        elif result is None:
            self._cut_short += not query.written
        elif not enumerates(result) or self._must_not_enumerate(query, intent):
            # Samples of one predicate are much alike, so after one has failed the others get a brief look only.
            asked = attempt.start.chains[0].visits[0].procedure if attempt.start and attempt.start.chains else None
            if not self._prove(query, intent, attempt, asked in self._unproven and not query.written):
                self._unproven.add(asked)
        elif self._has_counter:
            self._prove(query, intent, attempt, True)
        else:
            self._generators.append((query, intent))

    def _prove(self, query: Query, intent: Intent | None, attempt: Trial, is_brief: bool) -> bool:
        stages = 1 if is_brief else attempt.stages(self._runner, self._follows_facts)
        if not attempt.recurs_in(self._members, stages):
            # Its loop, if it has one, is another suspect's.
            self._has_met_a_loop = True
            return True
        loop = attempt.loop(self._runner, stages)
        if loop is None:
            self._cut_short += not query.written
            return False
        self._has_met_a_loop = True
        self._found += filter(None, [shown_loop(self._runner, self._suspect, query, intent, loop)])
        return True

    def _must_not_enumerate(self, query: Query, intent: Intent | None) -> bool:
        """Whether ever new answers might be a fault, or be followed by one. So they are if a counter is at rest."""
        is_asked = query.written and query.basis is Basis.QUERY
        return bool(self._suspect.certain_round) or is_asked or promises_one_answer(intent) or self._follows_facts

    @cached_property
    def _follows_facts(self) -> bool:
        return any(lookups(self._runner.program, each) for each in self._suspect.calls)

    @cached_property
    def _has_counter(self) -> bool:
        return any(counters(self._runner.program, each) for each in self._suspect.calls)

    def _some_query_works(self) -> bool:
        while self._harmless and self._suspect.predicates and not self._has_answered:
            self._has_answered = _recurses_and_answers(self._runner, self._suspect, self._harmless.pop(0))
        return self._has_answered

    def _works(self) -> bool:
        """Whether some query of the suspect recursed, answered and ended, or the mode is only a poor guess."""
        runner, suspect = self._runner, self._suspect
        if any(map(_is_poor_guess, self._found)) or self._some_query_works():
            return True
        for query, intent in self._generators:
            if _recurses_and_answers(runner, suspect, query):
                return True
            loop = trial(runner, query).loop(runner)
            if loop and (shown := shown_loop(runner, suspect, query, intent, loop)) and _is_poor_guess(shown):
                return True
        return False


def _is_poor_guess(shown: Shown) -> bool:
    """Where nothing is bound to shrink, a sample with answers shows that of its mode."""
    return bool(shown.answers) and shown.cause is Cause.UNBOUND and shown.entry is None


def _is_plain_recursion(runner: Runner, suspect: Suspect) -> bool:
    """Whether a loop of it can have no other cause than a counter, or an argument that does not shrink."""
    program = runner.program
    if suspect.certain_round or not suspect.predicates:
        return False
    for each in recursive_calls(program, program.component(suspect.predicates[0])):
        sign = each.call.sign
        is_negated = sign is Sign.NEGATIVE or (sign is Sign.CONDITION and not counters(program, each))
        if is_negated or sign is Sign.AGGREGATE or lookups(program, each):
            return False
    return True


def _recurses_and_answers(runner: Runner, suspect: Suspect, query: Query) -> bool:
    """And ends."""
    attempt = trial(runner, query)
    has_worked = attempt.has_answers(runner) and attempt.has_ended(runner)
    return has_worked and _recurses(suspect.predicates, attempt.longer_path())


def _recurses(predicates: Sequence[Predicate | None], path: list[Predicate | None]) -> bool:
    return len([each for each in path if each in predicates]) > 1


def _queries(
    runner: Runner, suspect: Suspect, is_promising: Callable[[], bool], wants_more: Callable[[], bool]
) -> Iterator[tuple[Query, Intent | None]]:
    """A few of each intent and clause first, and then the rest if they are wanted."""
    program, first = runner.program, suspect.calls[0].clause
    if suspect.predicates:
        intents = doubtful_intents(
            program, [each for each in suspect.predicates if program.predicate(each.key) is each]
        )
    else:
        predicate = program.predicate(first.key) if first.key else None
        intents = (
            [each for each in survey(program).by_predicate.get(predicate, ()) if each.basis is not Basis.ANY]
            if predicate
            else []
        )
    streams = []
    for intent in intents[:_MOST_INTENTS]:
        clauses = dict.fromkeys(each.clause for each in suspect.calls if each.clause.key == intent.predicate.key)
        for clause in list[NormalClause | None](clauses)[:_MOST_CLAUSES] or [None]:
            queries = natural_queries(runner, intent, clause, is_promising)
            streams.append(_with_intent(islice(queries, 2) if intent.basis is Basis.DOUBTFUL else queries, intent))
    if not streams and (suspect.certain_round or first.key is None):
        streams.append(_with_intent(queries_into(runner, first), None))
    for stream in streams:
        yield from islice(stream, _FIRST_QUERIES)
    if wants_more():
        yield from chain(*streams)


def _with_intent(queries: Iterator[Query], intent: Intent | None) -> Iterator[tuple[Query, Intent | None]]:
    return ((query, intent) for query in queries)

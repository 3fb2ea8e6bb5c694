"""Finds a query that provably never ends because of a suspect, and works out why it does not."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from enum import Enum, auto
from itertools import chain, islice
from typing import NamedTuple

from plint.analysis.inference.intent import Basis, Intent, survey
from plint.analysis.program.goals import Call, Goal, NormalClause, Sign
from plint.analysis.program.paths import calls_in, surroundings
from plint.analysis.program.predicates import Predicate
from plint.analysis.program.program import Program
from plint.analysis.termination.counters import counters
from plint.analysis.termination.descent import RecursiveCall, descends, recursive_calls
from plint.analysis.termination.looping.recurrence import Loop
from plint.analysis.termination.suspects import Suspect, doubtful_intents, route_arguments
from plint.analysis.termination.symbolic.clauses import Procedure
from plint.analysis.termination.symbolic.terms import Term, TooLarge, renumbered, variables
from plint.analysis.termination.wording import spelt
from plint.analysis.witnesses.natural_queries import Query, natural_queries, queries_into
from plint.analysis.witnesses.runner import Runner
from plint.analysis.witnesses.trials import Trial, enumerates, resources, trial
from plint.engine.protocol import Answer, Outcome
from plint.engine.systems.signatures import Determinism, Kind
from plint.grammar.matching import variable_keys
from plint.grammar.syntax import Variable, list_parts
from plint.project.findings import Behaviour, Witness

# Steps of the prover.
_STEPS_OF_A_SUSPECT = 60_000
_MOST_INTENTS = 4
_MOST_CLAUSES = 3
_FIRST_QUERIES, _MOST_QUERIES = 4, 12
_SAMPLES_THAT_CLEAR = 2
_MOST_LOOPS = 4
# Samples that are seen neither to end nor to loop.
_MOST_CUT_SHORT = 2
# A sample whose first hundred calls go deeper than this is likely to loop.
_DEEP = 20


class Cause(Enum):
    NEGATION = auto()
    AGGREGATE = auto()
    # The next arguments are looked up in facts, which lead back to where they started.
    CYCLIC_DATA = auto()
    # A number is computed anew on each round.
    COUNTER = auto()
    # It takes a term to pieces, but that term is unbound, so it tries ever larger ones.
    UNBOUND = auto()
    # Nothing shrinks.
    STALLED = auto()


class Shown(NamedTuple):
    """A query that is proven to loop, and that the engine has run."""

    query: Query
    intent: Intent | None
    loop: Loop
    # Those that come before the loop, or before the engine had seen enough.
    answers: tuple[Answer, ...]
    # Answers were still coming.
    is_productive: bool
    cause: Cause
    # The calls of one round, starting with the one that is to blame.
    round: tuple[RecursiveCall, ...]
    # The call by which the query comes into the loop's predicates, unless it is the query itself.
    entry: RecursiveCall | None
    # Another mode of the query's predicate is likelier, so the loop counts only if moving a goal cures it.
    is_doubtful: bool
    # The very same call was seen to come again.
    repeats: bool

    @property
    def enumerates(self) -> bool:
        """Whether it gives ever new answers, as a generator is meant to."""
        return self.is_productive and len(set(self.answers)) == len(self.answers)

    def witness(self) -> Witness:
        count = len(self.answers)
        if self.is_productive:
            detail = "its answers never end" if self.enumerates else "its answers repeat without end"
        elif count:
            detail = f"{count} answer{'s' * (count != 1)}, then it loops or overflows the stack"
        else:
            detail = "it loops or overflows the stack before its first answer"
        return Witness(self.query.text, Behaviour.LOOPS, detail)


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
        # Those that are known to end, and whether each recursed on the way.
        self._ended: dict[Query, bool] = {}
        # They run on without an answer. If some other sample works, that is no fault, and needs no proof.
        self._waiting: list[tuple[Query, Intent | None]] = []
        # They give ever new answers, which is no fault. They are proven only to judge another query's loop.
        self._generators: list[tuple[Query, Intent | None]] = []
        self._has_met_a_loop = False
        self._cut_short = self._excused = self._elsewhere = 0
        self._unproven: set[Procedure | None] = set()

    def search(self) -> Search:
        runner, suspect, found = self._runner, self._suspect, self._found
        budget = resources(runner)[1]
        limit = max(budget.left - _STEPS_OF_A_SUSPECT, 0)
        for query, intent in _queries(runner, suspect, self._is_promising, self._wants_more):
            is_new = all(query.text != each.text for each in self._tried)
            if is_new and not self._is_generator(intent) and not self._is_cleared(query, intent):
                self._try(query, intent)
            if budget.left <= limit or self._has_enough():
                break
        self._settle_waiting()
        works = bool(found) and self._works()
        faults = [each for each in found if suspect.certain_round or _is_fault(runner, each, works)]
        return Search(tuple(sorted(faults, key=lambda each: (not each.query.written, not each.answers))), self._tried)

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
        """Whether the samples of its kind have all ended, though they recursed. More would do the same."""
        alike = [each for each, its in self._tried.items() if its is intent and each.sample_of == query.sample_of]
        if query.sample_of is None or len(alike) < _SAMPLES_THAT_CLEAR or self._is_promising():
            return False
        return all(each in self._ended for each in alike) and any(self._ended[each] for each in alike)

    def _has_enough(self) -> bool:
        return (
            len(self._tried) >= _MOST_QUERIES
            or len(self._found) + self._excused >= _MOST_LOOPS
            or self._elsewhere >= _MOST_LOOPS
            or self._cut_short > _MOST_CUT_SHORT + 2 * bool(self._found)
        )

    def _try(self, query: Query, intent: Intent | None) -> None:
        self._tried[query] = intent
        if self._plainly_ends(query):
            self._harmless.append(query)
            return
        attempt = trial(self._runner, query)
        if attempt.start is not None and attempt.start.has_ended:
            self._judge(query, intent)
        elif attempt.looks_like_a_generator and self._may_enumerate(query, intent):
            self._generators.append((query, intent))
        elif attempt.is_open and not query.written and not attempt.recurs_in(self._members):
            self._harmless.append(query)
            # If it loops, that is another suspect's matter, and other samples may get further.
            self._has_met_a_loop |= attempt.depth > _DEEP
            self._elsewhere += attempt.depth > 0
        elif not self._can_wait(query):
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
        has_counter = any(counters(self._runner.program, each) for each in self._suspect.calls)
        return not (query.written or has_counter or self._must_not_enumerate(query, intent))

    def _can_wait(self, query: Query) -> bool:
        """Whether a loop of this query would be a fault only if no other query works. See `_is_fault`."""
        if query.written or query.basis is Basis.DOUBTFUL or self._found:
            return False
        attempt = trial(self._runner, query)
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
            self._ended[query] = _recurses(self._members, attempt.path)
        elif result is None:
            self._cut_short += not query.written
        elif not enumerates(result) or self._must_not_enumerate(query, intent):
            # Samples of one predicate are much alike, so after one has failed the others get a brief look only.
            asked = attempt.start.chains[0].visits[0].procedure if attempt.start and attempt.start.chains else None
            if not self._prove(query, intent, attempt, asked in self._unproven and not query.written):
                self._unproven.add(asked)
        elif any(counters(self._runner.program, each) for each in self._suspect.calls):
            self._prove(query, intent, attempt, True)
        else:
            self._generators.append((query, intent))

    def _prove(self, query: Query, intent: Intent | None, attempt: Trial, is_brief: bool) -> bool:
        if not attempt.recurs_in(self._members, attempt.stages(self._runner, is_brief)):
            self._has_met_a_loop = True
            return True
        loop = attempt.loop(self._runner, is_brief)
        if loop is None:
            self._cut_short += not query.written
            return False
        self._has_met_a_loop = True
        self._found += filter(None, [_shown(self._runner, self._suspect, query, intent, loop)])
        return True

    def _must_not_enumerate(self, query: Query, intent: Intent | None) -> bool:
        """Whether ever new answers might be a fault, or be followed by one. So they are if a counter is at rest."""
        program, suspect = self._runner.program, self._suspect
        if suspect.certain_round or (query.written and query.basis is Basis.QUERY) or _promises_one_answer(intent):
            return True
        return any(lookups(program, each) for each in suspect.calls)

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
            if loop and (shown := _shown(runner, suspect, query, intent, loop)) and _is_poor_guess(shown):
                return True
        return False


def _is_poor_guess(shown: Shown) -> bool:
    """Where nothing is bound to shrink, a sample with answers shows that of its mode."""
    return bool(shown.answers) and shown.cause is Cause.UNBOUND and shown.entry is None


def _promises_one_answer(intent: Intent | None) -> bool:
    contract = intent.root.contract if intent else None
    return contract is not None and contract.mode.determinism in (Determinism.DET, Determinism.SEMIDET)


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
    result = attempt.result(runner)
    answers = len(result.answers) if result else attempt.start.answers if attempt.start else 0
    return answers > 0 and attempt.has_ended(runner) and _recurses(suspect.predicates, attempt.longer_path())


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


def _shown(runner: Runner, suspect: Suspect, query: Query, intent: Intent | None, loop: Loop) -> Shown | None:
    """None if the loop is another suspect's, or the engine does not confirm it."""
    program, looping = runner.program, loop.chain[loop.start].procedure.predicate
    round_ = [RecursiveCall(visit.site.clause, visit.site.call) for visit in loop.round if visit.site]
    members = {visit.procedure for visit in loop.round}
    start = next(
        at
        for at, each in enumerate(loop.chain)
        if each.procedure in members or each.procedure.predicate in suspect.predicates
    )
    site = next((each.site for each in reversed(loop.chain[: start + 1]) if each.site), None)
    entry = RecursiveCall(site.clause, site.call) if site and site.clause.source.path else None
    if suspect.predicates:
        round_ = [each for each in round_ if any(each.call.key == one.key for one in suspect.predicates)]
        is_own = bool(round_) and any(visit.procedure.predicate in suspect.predicates for visit in loop.round)
    else:
        is_own = looping is None and not round_ and entry == suspect.calls[0]
    result = runner.run(query.text) if is_own else None
    if result is None or not (result.endless or result.outcome in (Outcome.MORE, Outcome.LIMIT)):
        return None
    is_productive = loop.may_answer and (result.outcome is Outcome.MORE or len(result.answers) > 10)
    cause, blamed = _cause(program, suspect, loop, round_) if round_ else (Cause.UNBOUND, 0)
    is_doubtful = query.basis is Basis.DOUBTFUL and intent is not None and _has_other_result(program, intent.root)
    ordered = tuple(dict.fromkeys(round_[blamed:] + round_[:blamed]))
    return Shown(
        query,
        intent,
        loop,
        result.answers,
        is_productive,
        cause,
        ordered,
        entry,
        is_doubtful,
        result.endless or is_unchanged(loop),
    )


def _has_other_result(program: Program, root: Intent) -> bool:
    others = [each for each in survey(program).by_predicate[root.predicate] if each.basis < Basis.ANY]
    return any(type_.is_free for each in others for type_ in each.pattern)


def _cause(program: Program, suspect: Suspect, loop: Loop, round_: Sequence[RecursiveCall]) -> tuple[Cause, int]:
    """And the place in the round of the call that shows it."""
    own = [each for each in suspect.calls if each in round_] or round_
    order = [round_.index(each) for each in own if each.clause.source.path in program.files]
    order += [at for at, each in enumerate(round_) if each.clause.source.path in program.files]
    for at in order:
        sign = round_[at].call.sign
        if sign is Sign.NEGATIVE or (sign is Sign.CONDITION and not counters(program, round_[at])):
            return Cause.NEGATION, at
        if sign is Sign.AGGREGATE:
            return Cause.AGGREGATE, at
    for at in order:
        if lookups(program, round_[at]) and looked_up_values(program, loop, round_[at]):
            return Cause.CYCLIC_DATA, at
    for at in order:
        if counters(program, round_[at]):
            return Cause.COUNTER, at
    takes_apart = not suspect.certain_round and descends(program, program.component(suspect.predicates[0]))
    has_input = any(_has_input(program, loop, each) for each in round_)
    return Cause.UNBOUND if takes_apart and not has_input else Cause.STALLED, order[0]


def _has_input(program: Program, loop: Loop, recursion: RecursiveCall) -> bool:
    """Whether the clause takes apart or computes with an argument that is bound in the loop."""
    pattern = loop.certificate.recurrent.pattern
    clause = recursion.clause
    if pattern.procedure.predicate is None or pattern.procedure.predicate.key != clause.key:
        return False
    bound = [node for node, term in zip(clause.args, pattern.args, strict=True) if not variables(term)]
    earlier = calls_in(surroundings(program, *recursion).before)
    computing = [call for call in earlier if call.builtin and (call.name == "is" or _is_comparison(call))]
    # The goals after the call are the ones that would have used the input.
    if bound and not earlier and surroundings(program, *recursion).after:
        return True
    used = variable_keys(*[call.node for call in computing])
    return any(type(node) is not Variable for node in bound) or bool(variable_keys(*bound) & used)


def _is_comparison(call: Call) -> bool:
    return bool(call.builtin and call.builtin.signature and call.builtin.signature.kind is Kind.COMPARISON)


def lookups(program: Program, recursion: RecursiveCall) -> list[Call]:
    """The earlier calls of the program's relations that give the recursive call a new argument."""
    clause, call = recursion
    new = variable_keys(*call.args) - variable_keys(*[each for each in clause.args if type(each) is Variable])
    earlier = calls_in(surroundings(program, clause, call).before)
    return [
        each
        for each in earlier
        if each.sign is not Sign.NEGATIVE and not each.nonterminal and new & variable_keys(*each.args)
        if (callee := program.callee(each)) and each.key != call.key and not program.component_keys(callee).recursive
    ]


def looked_up_values(program: Program, loop: Loop, recursion: RecursiveCall) -> list[str]:
    """What the call is given by its lookups, once round the cycle. Empty if those values do not come again."""
    given = variable_keys(*[argument for each in lookups(program, recursion) for argument in each.args])
    kept = variable_keys(*[each for each in recursion.clause.args if type(each) is Variable])
    positions = [at for at, each in enumerate(recursion.call.args) if variable_keys(each) & given - kept]
    positions = [at for at in positions if type(recursion.call.args[at]) is Variable] or positions
    visits = [each for each in loop.chain if each.procedure is loop.round[-1].procedure or each.site]
    visits = [
        each for each in visits if each.procedure.predicate and each.procedure.predicate.key == recursion.call.key
    ]
    values: list[Term] = []
    try:
        for visit in visits[:60]:
            arguments = loop.arguments(visit)
            value = arguments[positions[0]] if len(positions) == 1 else ("-", *[arguments[at] for at in positions[:2]])
            if value in values and not variables(value):
                return [spelt(program, each) for each in values[values.index(value) :]]
            values.append(value)
    except TooLarge:
        pass
    return []


def is_unchanged(loop: Loop) -> bool:
    """Whether a round leads to the very same call, up to the names of variables."""
    try:
        first, second = (renumbered(("", *loop.arguments(loop.chain[at])), {}) for at in (loop.start, loop.end))
    except TooLarge:
        return False
    return first == second


def _is_fault(runner: Runner, shown: Shown, works: bool) -> bool:
    """`works` tells whether another query of the suspect recursed, answered and ended."""
    if shown.is_doubtful:
        return shown.cause is Cause.UNBOUND and not shown.enumerates
    if shown.enumerates:
        is_route = shown.cause is Cause.CYCLIC_DATA and not _lists_its_choices(runner.program, shown.round[0])
        is_at_rest = shown.cause is Cause.COUNTER and is_unchanged(shown.loop)
        return is_route or is_at_rest or _promises_one_answer(shown.intent)
    if _is_idiom(shown):
        return False
    if shown.query.written or shown.cause in (Cause.NEGATION, Cause.AGGREGATE, Cause.CYCLIC_DATA):
        return True
    is_guess = shown.query.basis >= Basis.GUESSED
    if shown.query.basis is not Basis.DOCUMENTED and shown.entry is None and _is_generator(runner, shown):
        return False
    # A module's helper is often given only what its callers have made well-formed, which a guess is not.
    if is_guess and runner.program.module and shown.entry is not None and not shown.answers:
        return False
    # A sample that gets no answer may lie outside what the predicate is for, as a negative count would.
    return bool(shown.answers) or not works or (shown.cause is Cause.STALLED and is_unchanged(shown.loop))


def _lists_its_choices(program: Program, recursion: RecursiveCall) -> bool:
    """Whether it takes a list to pieces that is no route, as an automaton does. Unbound, that enumerates words."""
    callee = program.callee(recursion.call)
    arcs = recursive_calls(program, program.component(callee)).get(recursion, ()) if callee else ()
    return bool({arc.before for arc in arcs if arc.is_strict} - set(route_arguments(recursion)))


def _is_idiom(shown: Shown) -> bool:
    """A home-made `repeat/0`, or a search that is meant to go on until it finds something."""
    pattern, entry = shown.loop.certificate.recurrent.pattern, shown.entry
    if not pattern.args:
        return shown.loop.may_answer or any(_prints(each) for each in shown.round)
    # A generator with no input, such as `nat(N)` or `length(Plan, _)`, is there to hand its values to other goals.
    if entry is None or not shown.loop.may_answer or entry.call.sign is Sign.AGGREGATE:
        return False
    count = entry.call.args[-1] if entry.call.name == "length" and entry.call.builtin else None
    uses = sum(type(count) is Variable and each.name == count.name for each in entry.clause.source.variables)
    return len(entry.call.args) == 1 or (type(count) is Variable and (count.name == "_" or uses == 1))


def _prints(recursion: RecursiveCall) -> bool:
    signatures = [call.builtin.signature for call in recursion.clause.calls if call.builtin]
    return any(each and each.effects for each in signatures)


def later_binders(program: Program, recursion: RecursiveCall) -> list[Goal]:
    """The goals after a call that may bind a variable which no goal before it has."""
    clause, call = recursion
    around = surroundings(program, clause, call)
    own = variable_keys(*call.args) - variable_keys(*[each.node for each in around.before])
    own = own - variable_keys(*clause.args) or own
    return [goal for goal in around.after if type(goal) is Call and own & variable_keys(*goal.args)]


def _only_lists(program: Program, nonterminal: Predicate) -> bool:
    """Whether it takes a term to pieces and has no terminal of its own, as a grammar does that flattens a tree."""
    terminals = [call.args[1] for call in nonterminal.calls if call.synthetic and call.name == "="]
    has_own = any(type(item) is not Variable for each in terminals for item in list_parts(each)[0])
    return not has_own and descends(program, program.component(nonterminal))


def _is_generator(runner: Runner, shown: Shown) -> bool:
    """Whether the query only tests a value of what, with that argument unbound, gives ever new values."""
    first = shown.loop.chain[0]
    predicate = first.procedure.predicate
    if predicate is not None and predicate.nonterminal and _only_lists(runner.program, predicate):
        return True
    if predicate is None or not first.args or predicate.nonterminal or shown.cause is Cause.UNBOUND:
        return shown.cause is Cause.UNBOUND and bool(shown.answers)
    if any(_prints(each) for each in shown.round):
        return False
    *inputs, last = shown.loop.arguments(first)
    if variables(last):
        return False
    result = runner.run(spelt(runner.program, (predicate.name, *inputs, max(variables(*inputs), default=0) + 1)))
    return result is not None and result.outcome is Outcome.MORE and len(set(result.answers)) == len(result.answers)

"""Works out why a query that is proven to loop does so, and whether that is a fault."""

from __future__ import annotations

from collections.abc import Sequence
from enum import Enum, auto
from typing import NamedTuple

from plint.analysis.inference.intent import Basis, Intent, survey
from plint.analysis.program.goals import Call, Goal, Sign
from plint.analysis.program.paths import calls_in, surroundings
from plint.analysis.program.predicates import Predicate
from plint.analysis.program.program import Program
from plint.analysis.termination.counters import counters
from plint.analysis.termination.descent import RecursiveCall, descends, recursive_calls
from plint.analysis.termination.looping.recurrence import Loop
from plint.analysis.termination.suspects import Suspect, route_arguments
from plint.analysis.termination.symbolic.terms import Term, TooLarge, renumbered, variables
from plint.analysis.termination.wording import spelt
from plint.analysis.witnesses.natural_queries import Query
from plint.analysis.witnesses.runner import Runner
from plint.engine.protocol import Answer, Outcome
from plint.engine.systems.signatures import Determinism, Kind
from plint.grammar.matching import variable_keys
from plint.grammar.syntax import Variable, list_parts
from plint.project.findings import Behaviour, Witness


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


def promises_one_answer(intent: Intent | None) -> bool:
    contract = intent.root.contract if intent else None
    return contract is not None and contract.mode.determinism in (Determinism.DET, Determinism.SEMIDET)


def shown_loop(runner: Runner, suspect: Suspect, query: Query, intent: Intent | None, loop: Loop) -> Shown | None:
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


def run_further(runner: Runner, shown: Shown) -> Shown:
    """Where the proof leaves room for more answers, a short run may only have missed them."""
    short = runner.run(shown.query.text)
    if not shown.loop.may_answer or shown.is_productive or short is None or short.outcome is not Outcome.LIMIT:
        return shown
    longer = runner.run_at_length(shown.query.text)
    if longer is None or len(longer.answers) <= len(shown.answers):
        return shown
    return shown._replace(answers=longer.answers, is_productive=len(longer.answers) > 1)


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


def is_fault(runner: Runner, shown: Shown, works: bool) -> bool:
    """`works` tells whether another query of the suspect recursed, answered and ended."""
    if shown.is_doubtful:
        return shown.cause is Cause.UNBOUND and not shown.enumerates
    if shown.enumerates:
        is_route = shown.cause is Cause.CYCLIC_DATA and not _lists_its_choices(runner.program, shown.round[0])
        is_at_rest = shown.cause is Cause.COUNTER and is_unchanged(shown.loop)
        return is_route or is_at_rest or promises_one_answer(shown.intent)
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

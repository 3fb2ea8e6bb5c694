"""Chooses the queries to try: the program's own first, then samples, always in a mode that the author means."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import chain, islice
from typing import NamedTuple

from plint.analysis.inference.intent import Basis, Intent, is_visible, survey
from plint.analysis.inference.types import ANY, FREE, GROUND, Pattern
from plint.analysis.program.goals import Call, NormalClause
from plint.analysis.program.paths import surroundings
from plint.analysis.program.predicates import Predicate
from plint.analysis.program.program import Program
from plint.analysis.witnesses.runner import Runner
from plint.analysis.witnesses.sampling import Sampler, unbound_variables
from plint.engine.protocol import Outcome
from plint.grammar.syntax import to_term, variables
from plint.grammar.terms import CONS, NIL, Term, Var, deref, make_list
from plint.grammar.writer import writeq

SAMPLES = 12
_MOST_QUERIES = 24
_MOST_INTENTS = 4
_PATIENCE = 8
_LONGEST_QUERY = 300
_CODES = re.compile(r"\[(\d+(?:, \d+)*)\]\)$")
_NAMES = "XYZWVUTSRQPONMLKJIHGFEDCBA"


class Query(NamedTuple):
    text: str
    # What shows that its mode is meant.
    basis: Basis
    # Its values are the author's too.
    written: bool = False
    # For a sample, the predicate that it calls and the pattern that it was made for.
    sample_of: tuple[Predicate, Pattern] | None = None


def natural_queries(
    runner: Runner, intent: Intent, clause: NormalClause | None = None, is_promising: Callable[[], bool] | None = None
) -> Iterator[Query]:
    """Queries that lead to a call of the intent's pattern, and if possible into the clause.

    While `is_promising` says no, it moves on sooner to the next predicate on the way.
    """
    return _while_useful(runner, _along(runner, intent.chain, clause, is_promising), seeks_loops=True)


def queries_from(runner: Runner, links: Sequence[Intent], clause: NormalClause | None) -> Iterator[Query]:
    """As `natural_queries`, for the upper part of a chain. The clause is one of its lowest predicate."""
    return _while_useful(runner, _along(runner, links, clause))


def queries_into(runner: Runner, clause: NormalClause) -> Iterator[Query]:
    """Queries that may reach the clause, for whatever reason."""
    program = runner.program
    predicate = program.predicate(clause.key) if clause.key else None
    if predicate is None:
        return _while_useful(runner, _of_directive(clause))
    found = [each for each in survey(program).by_predicate.get(predicate, ()) if each.basis is not Basis.DOUBTFUL]
    found = found or [Intent(survey(program).inference.summary(predicate), Basis.ANY)]
    streams = [_along(runner, each.chain, clause) for each in found[:_MOST_INTENTS]]
    return _while_useful(runner, chain(*(islice(each, SAMPLES // 2) for each in streams), *streams))


def flat_queries(runner: Runner, predicate: Predicate, position: int) -> Iterator[Query]:
    """Calls in which one argument, unless it is the result, is a flat list whatever the clauses seem to want."""
    program = runner.program
    for intent in survey(program).by_predicate.get(predicate, ())[:2]:
        yield from islice(natural_queries(runner, intent.root), 3 if intent.root.predicate is not predicate else 0)
        pattern = _askable(intent.pattern, predicate)
        for number, items in enumerate(([1, 2, 3], [3, 1, 2, 2], [2]) if _can_ask(program, intent) else ()):
            arguments = Sampler(program, predicate, number).arguments(pattern)
            for at, given in enumerate(pattern):
                if not given.may_be_free and (at == position or _is_nested(arguments[at])):
                    arguments[at] = make_list(items)
            yield Query(spell_call(program, predicate, arguments), intent.basis)


def _is_nested(term: Term) -> bool:
    return type(term) is list and term[0] == CONS and type(deref(term[1])) is list


def _while_useful(runner: Runner, candidates: Iterator[Query], seeks_loops: bool = False) -> Iterator[Query]:
    """Stops once the runs have often left the sandbox, refused their input, or spent their steps."""
    seen, patience = set(), _PATIENCE
    useless = (Outcome.ERROR,) if seeks_loops else (Outcome.ERROR, Outcome.LIMIT)
    for query in candidates:
        if query.text not in seen and len(query.text) < _LONGEST_QUERY:
            seen.add(query.text)
            if query.written:
                runner.note_written(query.text)
            yield query
            if not query.written and runner.has_run(query.text):
                result = runner.run(query.text)
                patience -= 2 if result is None else result.outcome in useless
            if patience <= 0 or len(seen) >= _MOST_QUERIES:
                return


def _along(
    runner: Runner,
    links: Sequence[Intent],
    clause: NormalClause | None,
    is_promising: Callable[[], bool] | None = None,
) -> Iterator[Query]:
    program, root = runner.program, links[-1]
    if root.query is not None:
        yield Query(root.query, Basis.QUERY, written=True)
    elif root.basis is Basis.DIRECTIVE and root.clause is not None:
        yield from _of_directive(root.clause)
    # Each predicate of the chain once, in its outermost pattern, with the clause by which the chain goes on.
    levels: dict[Predicate, tuple[Intent, NormalClause | None]] = {}
    for link, below in zip(links, [clause, *(each.clause for each in links)], strict=False):
        if _can_ask(program, link):
            is_same = link.predicate in levels
            levels[link.predicate] = (link, levels[link.predicate][1] if is_same else below)
    chosen = list(levels.values())
    chosen = [*chosen[-1:], *chosen[:-1][:2]]
    for link, _ in chosen:
        yield from _written_call(program, link)
    streams = [_sampled(runner, link, below) for link, below in chosen]
    for stream in streams:
        yield from islice(stream, SAMPLES // 6)
        if is_promising is None or is_promising():
            yield from islice(stream, SAMPLES // 6)
    yield from chain(*streams)


def _can_ask(program: Program, intent: Intent) -> bool:
    return intent.summary.program is program and is_visible(program, intent.predicate)


def _sampled(runner: Runner, intent: Intent, clause: NormalClause | None) -> Iterator[Query]:
    predicate = intent.predicate
    pattern = _askable(intent.pattern, predicate)
    for number in range(1 if all(each.is_free for each in pattern) else SAMPLES):
        text = runner.shared(_sample, predicate, pattern, clause if number % 3 != 2 else None, number)
        yield Query(text, intent.basis, predicate.arity == 0, (predicate, pattern))


def _sample(runner: Runner, predicate: Predicate, pattern: Pattern, like: NormalClause | None, number: int) -> str:
    return spell_call(runner.program, predicate, Sampler(runner.program, predicate, number).arguments(pattern, like))


def _askable(pattern: Pattern, predicate: Predicate) -> Pattern:
    """Where a pattern says nothing, the last argument is taken for the result and the others for inputs."""
    last = predicate.arity - 1 - 2 * predicate.nonterminal
    has_result = FREE in pattern[: last + 1] or (last == 0 and not predicate.nonterminal)
    return tuple(
        [
            each if each is not ANY else FREE if at == last and not has_result else GROUND
            for at, each in enumerate(pattern)
        ]
    )


def _of_directive(clause: NormalClause) -> Iterator[Query]:
    goals = [call.inner[0].goal for call in clause.calls[:1] if call.name == "initialization" and call.inner]
    if not clause.source.comments:
        text = " ".join(clause.source.source((goals or [clause.body])[0].node).split("\n"))
        yield Query(text, Basis.DIRECTIVE, True)


def _written_call(program: Program, intent: Intent) -> Iterator[Query]:
    """The call itself, if each of its variables is plainly unbound there."""
    call, clause, inference = intent.goal, intent.clause, survey(program).inference
    if type(call) is not Call or clause is None or clause.key == call.key or call.nonterminal:
        return
    if intent.caller is not None and intent.caller.summary.program is not program:
        return
    trace = inference.trace(intent.caller.summary, clause) if intent.caller else inference.trace_query(clause)
    state = trace.before(call)
    inside = [each for argument in call.args for each in variables(argument)]
    if (
        state
        and all(state.type_of(each) is FREE for each in inside)
        and not surroundings(program, clause, call).committed
    ):
        names: dict[str, Var] = {}
        yield Query(
            spell_call(program, intent.predicate, [to_term(each, names) for each in call.args]), intent.basis, True
        )


def sample_inputs(runner: Runner, predicate: Predicate, clause: NormalClause) -> Iterator[list[Term]]:
    """Values for all the arguments but the last, from the clause's head. Nothing if the predicate is private."""
    seen = set()
    for number in range(_MOST_QUERIES if is_visible(runner.program, predicate) else 0):
        inputs = Sampler(runner.program, predicate, number).instance(clause, clause.args[:-1])
        if (text := spell_term(runner.program, ["", *inputs])) not in seen:
            seen.add(text)
            yield inputs


def spell_call(program: Program, predicate: Predicate, args: list[Term]) -> str:
    if not predicate.nonterminal:
        return spell_term(program, _goal(predicate.name, args))
    lists = args[-2:-1] if deref(args[-1]) is NIL else args[-2:]
    text = spell_term(program, ["phrase", _goal(predicate.name, args[:-2]), *lists])
    has_text = program.dialect.profile.has_swi_syntax and any('"' in clause.source.text for clause in predicate.clauses)
    return _CODES.sub(_as_text, text) if has_text else text


def _goal(name: str, args: list[Term]) -> Term:
    return [name, *args] if args else name


def _as_text(codes: re.Match[str]) -> str:
    """Character codes are easier to read in back quotes."""
    numbers = [int(each) for each in codes[1].split(",")]
    is_plain = all(32 <= number < 127 and chr(number) not in "`\\" for number in numbers)
    return f"`{''.join(map(chr, numbers))}`)" if is_plain else codes[0]


def spell_term(program: Program, term: Term) -> str:
    unbound = unbound_variables(term)
    names = {each: _NAMES[at] if at < len(_NAMES) else f"X{at}" for at, each in enumerate(unbound)}
    return writeq(term, program.files[program.root].operators, names, spaced=True)

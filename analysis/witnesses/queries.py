"""Chooses the queries to try: the program's own first, then samples, always in a mode that the author means."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, islice
from typing import TYPE_CHECKING, NamedTuple

from plint.analysis.inference.entries import entry_calls, expects_error
from plint.analysis.inference.inputs import positions, required
from plint.analysis.inference.instantiation import FRESH, flow
from plint.analysis.inference.intents import Basis, Intent, intents
from plint.analysis.inference.sizes import drivers
from plint.analysis.program.goals import Call, NormalClause
from plint.analysis.program.paths import surroundings
from plint.analysis.program.predicates import Predicate
from plint.analysis.witnesses.runner import Runner
from plint.analysis.witnesses.samples import Sampler, unbound_variables
from plint.analysis.witnesses.shapes import MOST_CLAUSES, Shapes
from plint.engine.protocol import Outcome
from plint.grammar.matching import identical
from plint.grammar.syntax import Variable, list_parts, to_term, variables
from plint.grammar.terms import NIL, Term, Var, deref, new_var
from plint.grammar.writer import writeq
from plint.project.outline import Kind

if TYPE_CHECKING:
    from plint.analysis.program.program import Program

_MOST_QUERIES = 24
_SAMPLES = 8
_MOST_ANCESTORS = 30
_LONGEST_QUERY = 300
_CODES = re.compile(r"\[(\d+(?:, \d+)*)\]\)$")
_NAMES = "XYZWVUTSRQPONMLKJIHGFEDCBA"


class Query(NamedTuple):
    text: str
    # What shows that its mode is meant.
    basis: Basis
    # Its values are the author's too.
    written: bool = False


def queries(
    runner: Runner, clause: NormalClause, reasons: Sequence[Intent] = (), values: Mapping[int, Term] | None = None
) -> Iterator[Query]:
    """Queries that may reach the clause: for one of the reasons, if there are any. `values` fixes some arguments."""
    streams = [_for_intent(runner, clause, reason, values or {}) for reason in reasons]
    predicate = runner.program.predicate(clause.key) if clause.key else None
    # Samples seldom find their way to a private predicate.
    is_direct = predicate is None or _is_visible(runner.program, predicate)
    seen, patience = set(), _SAMPLES if is_direct else _SAMPLES // 2
    for stream in streams or [_into(runner, clause, values or {})]:
        fresh = (query for query in stream if query.text not in seen and len(query.text) < _LONGEST_QUERY)
        for query in islice(fresh, max(_SAMPLES, _MOST_QUERIES // max(1, len(streams))) if is_direct else _SAMPLES):
            seen.add(query.text)
            yield query
            patience -= _waste(runner, query)
            if patience <= 0:
                return


def _waste(runner: Runner, query: Query) -> int:
    """How much a run speaks against further samples: it left the sandbox, or the program refused its input."""
    if query.written or not runner.has_run(query.text):
        return 0
    result = runner.run(query.text)
    return 2 if result is None else result.outcome is Outcome.ERROR


def _for_intent(runner: Runner, clause: NormalClause, intent: Intent, values: Mapping[int, Term]) -> Iterator[Query]:
    program = runner.program
    top = intent.route[-1].clause if intent.route else clause
    if intent.query is not None:
        yield Query(intent.query, Basis.QUERY, written=True)
    elif intent.root is None:
        through_caller = _into(runner, top, {})
        yield from islice(through_caller, _SAMPLES // 2)
        # The caller may be out of the engine's reach, as one that reads input is. Its call can stand for it.
        _, call, unbound = intent.route[-1]
        callee = program.callee(call)
        is_sure = all(flow(program, top).state(call, call.args[at]) == FRESH for at in positions(unbound))
        if callee and is_sure and _is_visible(program, callee) and not surroundings(program, top, call).committed:
            yield from islice(_like_call(runner, top, call, callee), _SAMPLES // 2)
        yield from through_caller
    elif _is_visible(program, intent.root):
        wider = [mask for mask in usual_modes(program, intent.root) if not intent.unbound & ~mask]
        masks = dict.fromkeys([intent.unbound] if intent.basis is Basis.DECLARED else [*wider[:1], intent.unbound])
        for text in _sampled(runner, intent.root, top, [*masks], {} if intent.route else values):
            yield Query(text, intent.basis)
    else:
        yield from (query._replace(basis=max(query.basis, intent.basis, key=_rank)) for query in _into(runner, top, {}))


def _rank(basis: Basis) -> int:
    return basis.value


def _into(runner: Runner, clause: NormalClause, values: Mapping[int, Term]) -> Iterator[Query]:
    program = runner.program
    predicate = program.predicate(clause.key) if clause.key else None
    if predicate is None:
        yield from _of_directive(clause)
        return
    ancestors = _ancestors(program, predicate, clause)
    for ancestor in ancestors:
        entries = entry_calls(program, ancestor)
        yield from (Query(entry.query, Basis.QUERY, written=True) for entry in entries[:4] if not entry.misbehaves)
    visible = [ancestor for ancestor in ancestors if _is_visible(program, ancestor)]
    for ancestor in visible[:3]:
        yield from islice(_written_calls(program, ancestor), 3)
    streams = [_usual(runner, each, ancestors[each], values if each is predicate else {}) for each in visible[:3]]
    yield from chain(*(islice(stream, _SAMPLES + 4 if at == 0 else 4) for at, stream in enumerate(streams)), *streams)


def _usual(runner: Runner, predicate: Predicate, clause: NormalClause, values: Mapping[int, Term]) -> Iterator[Query]:
    modes = usual_modes(runner.program, predicate)
    for number in range(2 * _SAMPLES if predicate.arity else 1):
        for mask, basis in modes.items():
            if not any(mask >> position & 1 for position in values):
                yield Query(_sample(runner, predicate, clause, mask, values, number), basis, predicate.arity == 0)


def usual_modes(program: Program, predicate: Predicate) -> dict[int, Basis]:
    """Sets of unbound arguments, the most natural first. The empty set is always there."""
    arity = predicate.arity - 2 * predicate.nonterminal
    inputs = required(program, predicate) | drivers(program, predicate)
    last = 1 << arity >> 1
    open_ones = [1 << at for at in range(arity) if (not inputs >> at & 1 or 1 << at == last)]
    outputs = sum(bit for bit in open_ones if intents(program, predicate, bit))
    modes: dict[int, Basis] = {}
    for mask in (outputs & last if not predicate.nonterminal else outputs, outputs & ~1, 0, outputs):
        if mask and (found := intents(program, predicate, mask)):
            modes.setdefault(mask, found[0].basis)
        elif mask == 0 and (modes or not outputs):
            modes.setdefault(0, Basis.ASSUMED)
    modes.setdefault(0, Basis.ASSUMED)
    return modes


def _ancestors(program: Program, predicate: Predicate, clause: NormalClause) -> dict[Predicate, NormalClause]:
    """The predicate and those that lead to it, the nearest first, each with the clause by which it does."""
    found = {predicate: clause}
    pending = [predicate]
    for callee in pending:
        for calling, _ in program.callers(callee)[:MOST_CLAUSES]:
            caller = program.predicate(calling.key) if calling.key else None
            if caller and caller not in found and len(found) < _MOST_ANCESTORS:
                found[caller] = calling
                pending.append(caller)
    return found


def _is_visible(program: Program, predicate: Predicate) -> bool:
    return predicate.exported or (predicate.module == "user" and program.module is None)


def _of_directive(clause: NormalClause) -> Iterator[Query]:
    goals = [call.inner[0].goal for call in clause.calls[:1] if call.name == "initialization" and call.inner]
    if not clause.source.comments:
        yield Query(" ".join(clause.source.source((goals or [clause.body])[0].node).split("\n")), Basis.CALL, True)


def _written_calls(program: Program, predicate: Predicate) -> Iterator[Query]:
    """The calls whose arguments are all either constant or plainly unbound."""
    for clause, call in program.callers(predicate)[:MOST_CLAUSES]:
        states = flow(program, clause)
        if clause.key == predicate.key or expects_error(clause) or surroundings(program, clause, call).committed:
            continue
        if all(states.state(call, each) == FRESH for argument in call.args for each in variables(argument)):
            names: dict[str, Var] = {}
            yield Query(_spell(program, predicate, [to_term(arg, names) for arg in call.args]), Basis.CALL, True)


def _like_call(runner: Runner, clause: NormalClause, call: Call, callee: Predicate) -> Iterator[Query]:
    states = flow(runner.program, clause)
    for number in range(_SAMPLES):
        sampled = Sampler(runner.program, runner.shared(_shapes, callee), number).of_pattern(clause, call.args)
        names: dict[str, Var] = {}
        args = [
            to_term(arg, names) if states.state(call, arg) == FRESH else term
            for arg, term in zip(call.args, sampled, strict=True)
        ]
        yield Query(_spell(runner.program, callee, args), Basis.CALL)


def sample_inputs(runner: Runner, predicate: Predicate, clause: NormalClause) -> Iterator[list[Term]]:
    """Values for all the arguments but the last, from the clause's head. Nothing if the predicate is private."""
    seen = set()
    for number in range(_MOST_QUERIES if _is_visible(runner.program, predicate) else 0):
        sampler = Sampler(runner.program, runner.shared(_shapes, predicate), number)
        inputs = sampler.of_pattern(clause, clause.args[:-1])
        if (text := spell_term(runner.program, ["", *inputs])) not in seen:
            seen.add(text)
            yield inputs


def _sampled(
    runner: Runner, predicate: Predicate, clause: NormalClause, masks: list[int], values: Mapping[int, Term]
) -> Iterator[str]:
    for number in range(2 * _SAMPLES):
        for mask in masks:
            yield _sample(runner, predicate, clause, mask, values, number)


def _sample(
    runner: Runner, predicate: Predicate, clause: NormalClause, unbound: int, values: Mapping[int, Term], number: int
) -> str:
    sampler = Sampler(runner.program, runner.shared(_shapes, predicate), number)
    is_own = clause.key == predicate.key
    args = sampler.of_pattern(clause, clause.args) if is_own and number % 3 != 2 else sampler.of_shapes(predicate)
    if clause.kind is Kind.GRAMMAR and is_own:
        args[-2:] = [sampler.sentence(clause), NIL]
    for position in _accumulators(predicate) if number < 2 else ():
        args[position] = NIL
    args = [new_var() if unbound >> at & 1 else values.get(at, term) for at, term in enumerate(args)]
    return _spell(runner.program, predicate, args)


def _accumulators(predicate: Predicate) -> set[int]:
    """The positions at which a recursion puts something before the list that it was given."""
    return {
        position
        for clause in predicate.clauses[:MOST_CLAUSES]
        for call in clause.calls
        if call.key == predicate.key
        for position, (given, passed) in enumerate(zip(clause.args, call.args, strict=True))
        if type(given) is Variable and (parts := list_parts(passed))[0] and identical(parts[1], given)
    }


def _shapes(runner: Runner, predicate: Predicate) -> Shapes:
    return Shapes(runner.program, predicate)


def _spell(program: Program, predicate: Predicate, args: list[Term]) -> str:
    def callable_term(parts: list[Term]) -> Term:
        return [predicate.name, *parts] if parts else predicate.name

    goal = callable_term(args)
    if not predicate.nonterminal:
        return spell_term(program, goal)
    text = spell_term(
        program, ["phrase", callable_term(args[:-2]), *(args[-2:-1] if deref(args[-1]) is NIL else args[-2:])]
    )
    has_strings = program.dialect.profile.has_swi_syntax
    has_text = has_strings and any('"' in clause.source.text for clause in predicate.clauses)
    return _CODES.sub(_as_text, text) if has_text else text


def _as_text(codes: re.Match[str]) -> str:
    """Character codes are easier to read in back quotes."""
    numbers = [int(each) for each in codes[1].split(",")]
    is_plain = all(32 <= number < 127 and chr(number) not in "`\\" for number in numbers)
    return f"`{''.join(map(chr, numbers))}`)" if is_plain else codes[0]


def spell_term(program: Program, term: Term) -> str:
    unbound = unbound_variables(term)
    names = {each: _NAMES[at] if at < len(_NAMES) else f"X{at}" for at, each in enumerate(unbound)}
    return writeq(term, program.files[program.root].operators, names, spaced=True)

"""Finds a query that provably never ends because of a given call."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import TYPE_CHECKING

from plint.analysis.inference.builtin_modes import ENDLESS_WITHOUT, builtin_indicator
from plint.analysis.inference.intents import Basis
from plint.analysis.program.goals import Call, NormalClause
from plint.analysis.program.inline_queries import query_settings
from plint.analysis.program.paths import has_cut, surroundings
from plint.analysis.termination.data_cycles import cycle, table_walk
from plint.analysis.termination.recursion import Runaway
from plint.analysis.termination.steps import Step, base_cases_below
from plint.analysis.witnesses.cures import Cure, cures, does_no_harm, fixes_of, has_answers, in_words
from plint.analysis.witnesses.divergence import diverges
from plint.analysis.witnesses.probes import Sightings, sightings
from plint.analysis.witnesses.queries import Query, queries, spell_term
from plint.analysis.witnesses.repairs import clause_first
from plint.analysis.witnesses.runner import Runner
from plint.engine.protocol import Answer, Outcome
from plint.grammar.matching import variable_keys
from plint.grammar.reader import read_term
from plint.grammar.syntax import Compound, Notation, to_term
from plint.grammar.terms import CONS, Term, Var, deref
from plint.project.findings import Behaviour, Finding, Fix, Witness
from plint.project.names import Key

if TYPE_CHECKING:
    from plint.analysis.program.program import Program

_MOST_CALLS_TRIED = 4
# Runs that spend their budget are the costly ones.
_MOST_UNPROVEN = 4
_MOST_LOOPS = 6
_MOST_SIGHTINGS = 60
_LONGEST_PERIOD = 12
_MOST_VISITS = 2000


@dataclass(frozen=True, slots=True)
class Loop:
    query: Query
    # Those that come before the loop, or before the engine had seen enough.
    answers: tuple[Answer, ...]
    # Answers were still coming.
    productive: bool
    clause: NormalClause
    call: Call
    seen: Sightings | None

    @property
    def enumerates(self) -> bool:
        """Whether it gives ever new answers, as a generator is meant to."""
        return self.productive and len(set(self.answers)) == len(self.answers)

    def is_deepening(self, program: Program) -> bool:
        """Whether a caller stops it at the first answer that suits."""
        return self.productive and _can_be_cut_short(program, self.query.text, self.call)

    def witness(self, remark: str = "") -> Witness:
        count = len(self.answers)
        if self.productive:
            detail = "its answers repeat without end" if len(set(self.answers)) < count else "its answers never end"
        elif count:
            detail = f"{count} answer{'s' * (count != 1)}, then it loops or overflows the stack"
        else:
            detail = "it loops or overflows the stack before its first answer"
        return Witness(self.query.text, Behaviour.LOOPS, f"{detail}; {remark}" if remark else detail)


def loops_of(runner: Runner, runaway: Runaway, *, written_only: bool = False) -> Iterator[Loop]:
    for step in runaway.steps[:_MOST_CALLS_TRIED]:
        candidates = (each for each in queries_for(runner, runaway, step) if each.written or not written_only)
        yield from loops_among(runner, candidates, step.clause, step.call, runaway.keys)


def queries_for(runner: Runner, runaway: Runaway, step: Step) -> Iterator[Query]:
    return queries(runner, step.clause, runaway.intents, _start_of_cycle(runner.program, step))


def values_on_cycle(program: Program, step: Step, loop: Loop) -> list[str]:
    """The values that the call looks up, from the first that comes again up to its return. Empty if none does."""
    looked_up = variable_keys(*(argument for call in step.lookups for argument in call.args))
    kept = [keys for keys in step.descent.head if keys]
    positions = [
        at for at, keys in enumerate(step.descent.call) if keys & looked_up and not any(map(keys.__ge__, kept))
    ]
    positions = positions or [at for at, keys in enumerate(step.descent.call) if keys and keys not in kept][:1]
    values = []
    for index in range(min(len(loop.seen or ()), _MOST_SIGHTINGS)):
        if loop.seen and (arguments := loop.seen.arguments(index)):
            values.append("-".join(spell_term(program, arguments[at]) for at in positions))
    for period in range(1, len(values) // 2 + 1):
        if values[-period:] == values[-2 * period : -period]:
            start = min(range(period), key=lambda at: values.index(values[at - period]))
            return values[start - period :] + values[-period:][:start]
    # The run was stopped at the first goal that came again, which is the last one seen.
    if values and values[-1] in values[:-1]:
        return values[values.index(values[-1]) : -1]
    return values[-1:] + values[:-1] if not loop.productive and len(values) < _MOST_SIGHTINGS else []


def _start_of_cycle(program: Program, step: Step) -> dict[int, Term]:
    walk = table_walk(program, step)
    facts = cycle(program, walk) if walk else ()
    return {position: to_term(facts[0].args[column]) for position, column, _ in walk.columns} if walk and facts else {}


def loops_among(
    runner: Runner, candidates: Iterator[Query], clause: NormalClause, call: Call, keys: frozenset[Key]
) -> Iterator[Loop]:
    """`keys` are the predicates that may be the one that repeats. With none, any may."""
    unproven = 0
    for query in candidates:
        result = runner.run(query.text)
        if result is None or not (result.endless or result.outcome in (Outcome.MORE, Outcome.LIMIT)):
            continue
        if loop := runner.shared(_prove, query, clause, call, keys):
            yield loop
        elif result.outcome is Outcome.LIMIT and (unproven := unproven + 1) >= _MOST_UNPROVEN:
            return


def _prove(runner: Runner, query: Query, clause: NormalClause, call: Call, keys: frozenset[Key]) -> Loop | None:
    result, seen = runner.run(query.text), sightings(runner, query.text, clause, call)
    assert result is not None
    if seen is not None and not seen:
        return None
    if result.endless:
        names = {f"{key.name}/{key.arity}" for key in keys}
        is_proven = not names or result.predicate is None or result.predicate in names
    else:
        is_proven = seen is not None and _runs_away(runner.program, query.text, call, seen)
    productive = result.outcome is Outcome.MORE or (result.outcome is Outcome.LIMIT and len(result.answers) > 10)
    return Loop(query, result.answers, productive, clause, call, seen) if is_proven else None


def _runs_away(program: Program, query: str, call: Call, seen: Sightings) -> bool:
    callee = program.callee(call)
    # Late enough to be past the base case, and early enough for an accumulator to be still small.
    last = min(len(seen) - 1, 5 * _LONGEST_PERIOD)
    if callee is None:
        return _is_endless(call, seen.arguments(last)) and not _can_be_cut_short(program, query, call)
    for period in range(1, min(_LONGEST_PERIOD, last // 2) + 1):
        calls = [each for at in (last - 2 * period, last - period, last) if (each := seen.arguments(at)) is not None]
        if len(calls) == 3 and (proof := diverges(program, callee, calls)):
            return not proof.may_answer or not _can_be_cut_short(program, query, call)
    return False


def _is_endless(call: Call, arguments: list[Term] | None) -> bool:
    indicator = builtin_indicator(call)
    if arguments is None or indicator not in (("length", 2), ("append", 3), ("member", 2)):
        return False
    ends = []
    for position in ENDLESS_WITHOUT[call.name, len(arguments)]:
        end = arguments[position]
        while type(end := deref(end)) is list and end[0] == CONS and call.name != "append":
            end = end[2]
        ends.append(end)
    return all(isinstance(end, Var) for end in ends) and len(set(map(id, ends))) == len(ends)


def _can_be_cut_short(program: Program, query: str, target: Call) -> bool:
    """Whether a cut, a condition or a throw lies anywhere on a way from the query to the call."""

    read = read_term(query, query_settings(program.files[program.root]))
    pending = [(program.query(read, program.root), False)]
    seen: set[tuple[Key, bool]] = set()
    for clause, committed in pending:
        for call in clause.calls:
            inside = committed or surroundings(program, clause, call).committed
            if (call is target and inside) or call.name in ("throw", "halt") or len(pending) > _MOST_VISITS:
                return True
            if (call.key, inside) not in seen and (callee := program.callee(call)):
                seen.add((call.key, inside))
                pending += [(each, inside) for each in callee.clauses if each.calls]
    return False


def reported(finding: Finding, loop: Loop, cured: Sequence[Cure]) -> Finding:
    return replace(finding, witness=loop.witness(), fixes=fixes_of(cured))


def hidden_base_case(runner: Runner, runaway: Runaway) -> tuple[NormalClause, Witness, Fix] | None:
    """A clause that loops before its first answer, and has one once the base cases below it are moved above it."""
    program = runner.program
    for step in {each.clause: each for each in reversed(runaway.steps[:_MOST_CALLS_TRIED])}.values():
        below, predicate = base_cases_below(program, step.clause), program.predicate(step.call.caller or step.call.key)
        if not below or predicate is None or has_cut((step.clause.body,)):
            continue
        above = next(each.clause for each in runaway.steps if each.clause.key == predicate.key)
        fix = clause_first(program, predicate, below, above, "put the base case first")
        found = loops_among(runner, queries_for(runner, runaway, step), step.clause, step.call, runaway.keys)
        for loop in islice((each for each in found if not each.answers), _MOST_LOOPS):
            text = loop.query.text
            query = f"once({text})" if _is_one_goal(program, text) else f"once(({text}))"
            before, after = runner.run(query), runner.run(query, fix)
            if before and not before.answers and after and after.answers:
                detail = f"it loops before its first answer; with the clauses swapped: {in_words(after.answers)}"
                return step.clause, Witness(query, Behaviour.LOOPS, detail), fix
    return None


def _is_one_goal(program: Program, query: str) -> bool:
    goal = read_term(query, query_settings(program.files[program.root])).term
    return type(goal) is not Compound or goal.notation is Notation.FUNCTIONAL


def most_telling(
    runner: Runner, found: Iterator[Loop], fixes: Sequence[Fix], *, needs_cure: bool = False
) -> tuple[Loop, list[Cure]] | None:
    """Prefers a query to which a fix gives answers, since that shows its input to be a sensible one."""
    best: tuple[Loop, list[Cure]] | None = None
    for loop in islice(found, _MOST_LOOPS):
        # No fix both keeps ever new answers and ends.
        cured = [] if loop.enumerates else cures(runner, loop.query.text, fixes, loop.answers)
        is_telling = has_answers(cured) or (cured and loop.query.written)
        cured = [cure for cure in cured if does_no_harm(runner, loop.clause, cure.fix)]
        if is_telling and (cured or not needs_cure):
            return loop, cured
        if not needs_cure and loop.query.basis is not Basis.GUESSED and (best is None or (cured and not best[1])):
            best = loop, cured
        if best and not any(fix.edits for fix in fixes):
            break
    return best

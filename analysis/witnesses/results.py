"""Finds inputs for which a predicate that is meant as a function accepts a second, wrong result."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice

from plint.analysis.program.goals import NormalClause
from plint.analysis.program.inline_queries import query_settings
from plint.analysis.program.predicates import Predicate
from plint.analysis.witnesses.cures import cures, ends, first_change, fixes_of, in_words
from plint.analysis.witnesses.natural_queries import queries_into, sample_inputs, spell_term
from plint.analysis.witnesses.repairs import without_cut
from plint.analysis.witnesses.runner import Runner
from plint.engine.protocol import Answer, Outcome, QueryResult
from plint.grammar.reader import read_term
from plint.grammar.syntax import to_term
from plint.grammar.terms import Term, new_var
from plint.project.findings import Behaviour, Fix, Witness

_MOST_VALUES = 3
_MOST_UNENDED = 6
# How many samples go to the worker together. The last batch has all that are left.
_BATCHES = (1, 3, 8, None)


def wrongly_accepted(runner: Runner, predicate: Predicate, clause: NormalClause, fix: Fix) -> Witness | None:
    """A result that the predicate accepts but does not give, because it bypasses the clause's cut."""
    written = (query for query in queries_into(runner, clause) if query.written)
    if (change := first_change(runner, written, [fix])) and change.before.answers:
        return change.witness("with the result bound after the cut")
    no_cut = without_cut(clause)
    for inputs, given in _answered(runner, predicate, clause, no_cut):
        uncut = runner.run(given.query, no_cut)
        others = [each for each in uncut.answers if each not in given.answers] if uncut else []
        for query in _claims(runner, predicate, inputs, others):
            if _is_refuted_by(runner, query, fix):
                detail = f"true, although {given.query} gives {in_words(given.answers)}"
                return Witness(query, Behaviour.SUCCEEDS, detail)
    return _through_exports(runner, clause, fix) if not predicate.exported and runner.program.module else None


def _answered(
    runner: Runner, predicate: Predicate, clause: NormalClause, *versions: Fix
) -> Iterator[tuple[list[Term], QueryResult]]:
    """Sample inputs for which the predicate gives a result and ends. Each is likely to be run on the `versions` too."""
    samples, unended = sample_inputs(runner, predicate, clause), 0
    # The first sample mostly settles it, and if it does not, all are needed.
    for count in _BATCHES:
        batch = [
            (each, spell_term(runner.program, [predicate.name, *each, new_var()])) for each in islice(samples, count)
        ]
        runner.expect([(query, fix) for _, query in batch for fix in (None, *versions)])
        for inputs, query in batch:
            given = runner.run(query)
            if given is not None and ends(given) and given.answers:
                yield inputs, given
            unended += given is None or given.outcome is Outcome.LIMIT
            if unended == _MOST_UNENDED:
                return


def _through_exports(runner: Runner, clause: NormalClause, fix: Fix) -> Witness | None:
    change = first_change(runner, queries_into(runner, clause), [fix])
    return change.witness("with the result bound after the cut") if change and change.before.answers else None


def extra_answer(
    runner: Runner, predicate: Predicate, clause: NormalClause, fixes: Sequence[Fix]
) -> tuple[Witness, tuple[Fix, ...]] | None:
    """A result that comes after the right one, with the fixes that leave only the right one."""
    for inputs, given in _answered(runner, predicate, clause):
        if len(set(given.answers)) < 2:
            continue
        cured = [
            cure
            for cure in cures(runner, given.query, fixes, given.answers[:1])
            if given.answers[-1] not in cure.result.answers
        ]
        for query in _claims(runner, predicate, inputs, given.answers[-1:]) if cured else ():
            if refuting := [cure for cure in cured if _is_refuted_by(runner, query, cure.fix)]:
                detail = f"true: {given.query} gives {in_words(given.answers[:1])}, and then this too"
                return Witness(query, Behaviour.SUCCEEDS, detail), fixes_of(refuting)
    return None


def _claims(runner: Runner, predicate: Predicate, inputs: list[Term], answers: Sequence[Answer]) -> Iterator[str]:
    """The call with each answer in place of its result."""
    settings = query_settings(runner.program.files[runner.program.root])
    for answer in answers[:_MOST_VALUES]:
        value = read_term(answer.bindings[0][1], settings) if len(answer.bindings) == 1 else None
        if value and value.term is not None and not value.variables:
            yield spell_term(runner.program, [predicate.name, *inputs, to_term(value.term)])


def _is_refuted_by(runner: Runner, query: str, fix: Fix) -> bool:
    runner.expect([(query, None), (query, fix)])
    before, after = runner.run(query), runner.run(query, fix)
    return bool(before and after and ends(before) and before.answers and ends(after) and not after.answers)

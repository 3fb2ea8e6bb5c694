"""Judges a fix by running the witness on the fixed program."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from plint.analysis.program.goals import NormalClause
from plint.analysis.witnesses.natural_queries import Query, sample_inputs, spell_term
from plint.analysis.witnesses.runner import Runner
from plint.engine.protocol import Answer, Outcome, QueryResult
from plint.grammar.terms import new_var
from plint.project.findings import Behaviour, Finding, Fix, Witness

_MOST_FIXES = 2
_MOST_TRIED = 10
_MOST_CHANGES = 3
_MOST_SPOILT = 2
_MOST_SHOWN = 2
_WIDEST = 70


class Cure(NamedTuple):
    fix: Fix
    result: QueryResult


def cures(runner: Runner, query: str, fixes: Iterable[Fix], keeping: Sequence[Answer] = ()) -> list[Cure]:
    """The fixes after which the query ends without an error, and still has the answers in `keeping`."""
    found: list[Cure] = []
    tried = [fix for fix in fixes if fix.edits][:_MOST_TRIED]
    runner.expect([(query, fix) for fix in tried[:_MOST_FIXES]])
    for fix in tried:
        result = runner.run(query, fix)
        if result and ends(result) and _values(keeping) <= _values(result.answers):
            found.append(Cure(fix, result))
        if len(found) == _MOST_FIXES:
            break
    return found


def does_no_harm(runner: Runner, clause: NormalClause, fix: Fix) -> bool:
    """Whether the clause's predicate, asked for its last argument, still ends and answers where it did."""
    predicate = runner.program.predicate(clause.key) if clause.key else None
    if predicate is None or predicate.nonterminal or predicate.arity < 2:
        return True
    samples = islice(sample_inputs(runner, predicate, clause), _MOST_CHANGES)
    queries = [spell_term(runner.program, [predicate.name, *inputs, new_var()]) for inputs in samples]
    runner.expect([(query, version) for query in queries for version in (None, fix)])
    for query in queries:
        before = runner.run(query)
        after = runner.run(query, fix) if before and before.answers else None
        if before and after and not ends(after) and (ends(before) or not after.answers):
            return False
    return True


class Change(NamedTuple):
    """What a fix does to the answers of a query."""

    query: str
    fix: Fix
    before: QueryResult
    after: QueryResult

    def witness(self, how: str) -> Witness:
        outcome = Behaviour.SUCCEEDS if self.before.answers else Behaviour.FAILS
        # What differs comes first, so that it is among the few that are shown.
        before = sorted(self.before.answers, key=self.after.answers.__contains__)
        after = sorted(self.after.answers, key=self.before.answers.__contains__)
        return Witness(self.query, outcome, f"as written: {in_words(before)}; {how}: {in_words(after)}")


def first_change(runner: Runner, queries: Iterable[Query], fixes: Sequence[Fix]) -> Change | None:
    """Prefers a query that fails as written, and the fix that gives it the most answers."""
    changes = []
    # By fix, how many more queries it may keep from ending before it is given up.
    patience = {fix: _MOST_SPOILT for fix in fixes if fix.edits}
    for query in queries if patience else ():
        hopeful = [fix for fix, left in patience.items() if left]
        runner.expect([(query.text, version) for version in (None, *hopeful)])
        before = runner.run(query.text)
        if before is None or not ends(before):
            continue
        afters = []
        for fix in hopeful:
            after = runner.run(query.text, fix)
            if after and ends(after):
                afters.append((fix, after))
            elif after and after.outcome is not Outcome.ERROR:
                patience[fix] -= 1
        if not any(patience.values()):
            break
        if differing := [(fix, after) for fix, after in afters if differ(before, after)]:
            fix, after = max(differing, key=lambda pair: len(_values(pair[1].answers)))
            changes.append(Change(query.text, fix, before, after))
            if not before.answers or len(changes) == _MOST_CHANGES:
                break
    return min(changes, key=lambda change: bool(change.before.answers), default=None)


def shown(runner: Runner, finding: Finding, candidates: Iterable[Query], fixes: Sequence[Fix], how: str) -> Finding:
    """A finding that is certain from the text, with a witness and the fix that cures it if one can be found."""
    tried = list(islice(candidates, _MOST_TRIED))
    if change := first_change(runner, tried, fixes):
        return replace(finding, witness=change.witness(how), fixes=(change.fix,))
    for query in tried:
        before = runner.run(query.text)
        if before and not ends(before) and has_answers(cured := cures(runner, query.text, fixes)):
            return replace(finding, witness=misbehaviour(before), fixes=fixes_of(cured))
    return finding


def misbehaviour(result: QueryResult) -> Witness | None:
    if result.outcome is Outcome.ERROR:
        return Witness(result.query, Behaviour.RAISES, f"it raises an error: {result.detail}")
    return Witness(result.query, Behaviour.LOOPS, "it loops or overflows the stack") if result.endless else None


def ends(result: QueryResult) -> bool:
    return result.outcome is Outcome.COMPLETE


def _values(answers: Sequence[Answer]) -> set[object]:
    return set(answers)


def differ(one: QueryResult, other: QueryResult) -> bool:
    return _values(one.answers) != _values(other.answers)


def has_answers(found: Sequence[Cure]) -> bool:
    return any(cure.result.answers for cure in found)


def fixes_of(found: Sequence[Cure]) -> tuple[Fix, ...]:
    return tuple(cure.fix for cure in found)


def in_words(answers: Sequence[Answer]) -> str:
    """As the top level would show the first few."""
    distinct = list(dict.fromkeys(answers))
    parts = [[f"{name} = {value}" for name, value in each.bindings] + [*each.conditions] for each in distinct]
    shown = [", ".join(each) or "true" for each in parts[:_MOST_SHOWN]]
    text = " ; ".join(shown + ["..."] * (len(distinct) > _MOST_SHOWN)) or "false"
    return text if len(text) <= _WIDEST else text[: _WIDEST - 3] + "..."

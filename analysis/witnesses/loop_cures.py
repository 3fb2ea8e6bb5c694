"""Judges the fixes for a loop. One counts only if it cures the cause: it must end every query that did not end."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from plint.analysis.inference.intent import Basis, Intent, is_visible
from plint.analysis.inference.types import FREE, GROUND
from plint.analysis.program.goals import NormalClause
from plint.analysis.program.inline_queries import query_settings
from plint.analysis.program.paths import has_cut
from plint.analysis.program.program import Program, PrologFrontEnd
from plint.analysis.program.workspace import Workspace
from plint.analysis.termination.budget import Budget
from plint.analysis.termination.counters import base_cases_below
from plint.analysis.termination.descent import RecursiveCall
from plint.analysis.termination.modes import Given, Mode
from plint.analysis.termination.prover import LIGHT, proof_of
from plint.analysis.termination.suspects import Suspect
from plint.analysis.termination.symbolic.terms import variables
from plint.analysis.witnesses import loop_repairs, repairs
from plint.analysis.witnesses.cures import Cure, cures, does_no_harm, ends, has_answers, in_words
from plint.analysis.witnesses.loop_search import Search, search
from plint.analysis.witnesses.loops import Cause, Shown, later_binders
from plint.analysis.witnesses.natural_queries import Query, spell_call
from plint.analysis.witnesses.runner import Runner, fixed_texts
from plint.analysis.witnesses.sampling import Sampler
from plint.analysis.witnesses.trials import is_proven_to_loop
from plint.engine.protocol import Outcome, QueryResult
from plint.grammar.reader import read_term
from plint.grammar.syntax import Compound, Notation
from plint.project.findings import Behaviour, Finding, Fix, Witness

_MOST_OTHER_QUERIES = 6
_VARIATIONS = 5
_LEAST_STEPS_OF_A_PROOF = 1500


class Told(NamedTuple):
    """A loop, and the fixes that cure it. One after which the predicate is proven to end comes first."""

    shown: Shown
    fixes: tuple[Fix, ...]
    # Some fix gives the query an answer.
    gains_answers: bool

    def finding(self, finding: Finding) -> Finding:
        return replace(finding, witness=self.shown.witness(), fixes=self.fixes)


def best_told(runner: Runner, suspect: Suspect, loops: Sequence[Shown], fixes: Sequence[Fix]) -> Told:
    """Prefers a query to which a fix gives answers, since that shows its input to be a sensible one."""
    found = search(runner, suspect)
    best: tuple[Shown, list[Cure]] = loops[0], []
    # A fix after which one query still runs on does not cure the cause in that mode.
    spoilt: set[tuple[Fix, Intent | None]] = set()
    for shown in loops if any(fix.edits for fix in fixes) else ():
        # No fix both keeps ever new answers and ends. Past a counter's base case, all but the first are wrong.
        kept = shown.answers[:1] if shown.enumerates and shown.cause is Cause.COUNTER else shown.answers
        if shown.enumerates and len(kept) > 1:
            continue
        left = [fix for fix in fixes if fix.edits and (fix, shown.intent) not in spoilt]
        cured = cures(runner, shown.query.text, left, kept)
        if not cured and not shown.is_productive:
            spoilt |= {(fix, shown.intent) for fix in left if _runs_on(runner.run(shown.query.text, fix))}
        cured = [each for each in cured if _cures_the_cause(runner, found, shown, each.fix)]
        cured = [each for each in cured if not _harms(runner, shown, each.fix)]
        cured = list({each.fix.title: each for each in reversed(cured)}.values())[::-1]
        if has_answers(cured) or (cured and not best[1]):
            best = shown, cured
        if has_answers(cured) or (cured and shown.query.written):
            break
    shown, cured = best
    proven = _proven(runner, shown, [each.fix for each in cured])
    labelled = [replace(fix, title=f"{fix.title} (then proven to end)") for fix in proven]
    return Told(shown, (*labelled, *[each.fix for each in cured if each.fix not in proven]), has_answers(cured))


def _runs_on(result: QueryResult | None) -> bool:
    return result is not None and result.outcome in (Outcome.LOOP, Outcome.LIMIT)


def _harms(runner: Runner, shown: Shown, fix: Fix) -> bool:
    """Whether the predicate that loops, or its caller, no longer works in its plainest mode."""
    clauses = dict.fromkeys(each.clause for each in (*shown.round[:1], shown.entry) if each)
    return not all(does_no_harm(runner, clause, fix) for clause in clauses)


def _cures_the_cause(runner: Runner, found: Search, shown: Shown, fix: Fix) -> bool:
    """Whether other queries of the same mode end after it too. A generator may go on as it did."""
    same_intent = [each for each, intent in found.queries.items() if intent is shown.intent]
    queries = [*same_intent[:_MOST_OTHER_QUERIES], *_variations(runner.program, shown)]
    runner.expect([(query.text, fix) for query in queries])
    for query in queries:
        after = runner.run(query.text, fix)
        before = runner.run(query.text) if after and not ends(after) else None
        if before is None or after is None or before.outcome is after.outcome is Outcome.ERROR:
            continue
        if before.outcome is after.outcome is Outcome.MORE and len(set(before.answers)) == len(before.answers):
            continue
        is_only_slow = after.outcome is Outcome.LIMIT and not after.endless and not ends(before)
        if not is_only_slow or is_proven_to_loop(runner, query):
            return False
    return True


def _variations(program: Program, shown: Shown) -> Iterator[Query]:
    """The author's own query with other inputs."""
    first = shown.loop.chain[0]
    predicate = first.procedure.predicate
    if (
        shown.query.written
        and predicate
        and program.predicate(predicate.key) is predicate
        and is_visible(program, predicate)
    ):
        pattern = tuple([FREE if variables(each) else GROUND for each in shown.loop.arguments(first)])
        for number in range(_VARIATIONS):
            yield Query(
                spell_call(program, predicate, Sampler(program, predicate, number).arguments(pattern)), Basis.GUESSED
            )


def _proven(runner: Runner, shown: Shown, fixes: Sequence[Fix]) -> list[Fix]:
    """The proofs for one loop's fixes are much alike, so the first tells how many steps the others may need."""
    proven, steps = [], LIGHT.quick_attempt
    for fix in fixes:
        budget = Budget(steps)
        if _is_proven(runner, shown, fix, budget):
            proven.append(fix)
            steps = min(steps, max(_LEAST_STEPS_OF_A_PROOF, 3 * (steps - budget.left) // 2))
    return proven


def _is_proven(runner: Runner, shown: Shown, fix: Fix, budget: Budget) -> bool:
    """For every call that has ground terms where the witness's first call has them."""
    first = shown.loop.chain[0]
    program = _fixed_program(runner, fix)
    predicate = program.predicate(first.procedure.predicate.key) if first.procedure.predicate else None
    if predicate is None or not _is_one_goal(program, shown.query.text):
        return False
    given = [Given.ANYTHING if variables(each) else Given.GROUND for each in shown.loop.arguments(first)]
    fresh = [
        Given.FRESH if isinstance(a, int) and first.args.count(a) == 1 else b
        for a, b in zip(first.args, given, strict=True)
    ]
    return proof_of(program, Mode(predicate, tuple(fresh)), budget) is not None


def _fixed_program(runner: Runner, fix: Fix) -> Program:
    program = runner.program
    texts = fixed_texts(program, {path: parsed.text for path, parsed in program.files.items()}, fix)
    workspace = Workspace(program.workspace.files.roots, program.workspace.configuration)
    for path, text in texts.items():
        workspace.set_text(path, text, program.dialect)
    return workspace.front_end(PrologFrontEnd).anchored((program.root, None), program.dialect)


def _is_one_goal(program: Program, query: str) -> bool:
    goal = read_term(query, query_settings(program.files[program.root])).term
    return type(goal) is not Compound or goal.notation is Notation.FUNCTIONAL


def loops_caused_by(runner: Runner, suspect: Suspect, *causes: Cause) -> list[Shown]:
    """Those that share the cause and the call of the best one."""
    found = [each for each in search(runner, suspect).loops if each.cause in causes]
    return [each for each in found if each.cause is found[0].cause and each.round[:1] == found[0].round[:1]]


def hidden_base_case(runner: Runner, suspect: Suspect) -> tuple[NormalClause, Witness, Fix] | None:
    """A clause that loops before its first answer, and has one once the base cases below it are moved above it."""
    program = runner.program
    for shown in search(runner, suspect).loops:
        if shown.answers or shown.is_doubtful or shown.cause in (Cause.NEGATION, Cause.AGGREGATE):
            continue
        for clause in dict.fromkeys(each.clause for each in shown.round if each.clause.source.path in program.files):
            below, predicate = base_cases_below(program, clause), program.predicate(clause.key) if clause.key else None
            if not below or predicate is None or has_cut((clause.body,)):
                continue
            above = next(
                each for each in predicate.clauses if each is clause or any(c.clause is each for c in suspect.calls)
            )
            fix = repairs.clause_first(program, predicate, below, above, "put the base case first")
            text = shown.query.text
            query = f"once({text})" if _is_one_goal(program, text) else f"once(({text}))"
            if shown.query.written:
                runner.note_written(query)
            before, after = runner.run(query), runner.run(query, fix)
            if before and not before.answers and after and after.answers:
                detail = f"it loops before its first answer; with the clauses swapped: {in_words(after.answers)}"
                return clause, Witness(query, Behaviour.LOOPS, detail), fix
    return None


def passed_base_case(runner: Runner, suspect: Suspect) -> Told | None:
    """A counter that runs away only after it has met its base case."""
    loops = loops_caused_by(runner, suspect, Cause.COUNTER)
    if not loops:
        return None
    fixes = list(loop_repairs.guards(runner.program, loops[0].round[0]))
    told = best_told(runner, suspect, loops, fixes)
    return told if told.gains_answers or told.shown.answers else None


def misplaced_generator(runner: Runner, suspect: Suspect) -> tuple[RecursiveCall, Told] | None:
    """A call that tries ever larger terms, and ends if it runs after the goals that bind its argument."""
    program, loops = runner.program, loops_caused_by(runner, suspect, Cause.UNBOUND)
    for call in dict.fromkeys(each.entry for each in loops):
        if call is not None and call.clause.source.path in program.files:
            fixes = list(repairs.reorderings(program, *call, later_binders(program, call)))
            told = best_told(runner, suspect, [each for each in loops if each.entry == call], fixes)
            if told.fixes and (told.gains_answers or told.shown.query.written):
                return call, told
    return None


def early_recursion(runner: Runner, suspect: Suspect) -> Told | None:
    """A recursion on an unbound argument that ends, with answers, if the goals after it run first."""
    loops = loops_caused_by(runner, suspect, Cause.UNBOUND)
    own = [each for each in loops[0].round if each.clause.source.path in runner.program.files] if loops else []
    if not own:
        return None
    told = best_told(runner, suspect, loops, list(loop_repairs.recursion_last(runner.program, own)))
    return told if told.gains_answers else None

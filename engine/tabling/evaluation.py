"""Evaluates tabled goals: SLG resolution with local scheduling (Chen and Warren; Swift).

The first call of a variant runs the clauses on a copy of the goal, and collects answers. A later call, while the table
is incomplete, is suspended: its continuation is kept with the bindings that it needs, and it fails. The oldest table of
a set that depend on each other, the leader, resumes those consumers until none has an answer left to take.
A negation of an incomplete table waits until then, and is then delayed: the answers after it are conditional.
"""

from __future__ import annotations

from typing import Any, Final

from plint.engine._kernel import copy, match, to_templates
from plint.engine.bindings import bindings_since, on_backtracking, rebind, trail
from plint.engine.calls import resolve
from plint.engine.choices import Continuation, choices, cleanups, cut_to
from plint.engine.clock import clock
from plint.engine.copying import copy_term, is_cyclic, variant_key
from plint.engine.errors import BudgetSpent, type_error, uninstantiation_error
from plint.engine.modules import current_database
from plint.engine.predicates import Predicate
from plint.engine.tabling.modes import Modes
from plint.engine.tabling.tables import UNDEFINED, Answer, Table, complete
from plint.grammar.terms import Term, Var, deref, new_var

_LARGEST_TERM: Final = 4_000_000
_LARGE_TERM: Final = 10_000
_SMALL_TERM: Final = 30


class Consumer:
    __slots__ = ("bindings", "delays", "k", "queued", "table", "taken", "variables")

    def __init__(self, table: Table, variables: list[Term], k: Continuation) -> None:
        self.table = table
        self.variables = variables
        self.k = k
        self.bindings = bindings_since(tabling.running[-1].mark)
        self.delays = tabling.delays
        self.taken = 0
        self.queued = False


class Evaluation:
    """A table whose clauses are running, or whose consumers are being resumed."""

    __slots__ = ("agenda_height", "fed", "height", "mark", "negations_height", "table")

    def __init__(self, table: Table) -> None:
        self.table = table
        self.mark = len(trail)
        # Of the choice points, above its own, while its clauses are still being tried.
        self.height: int | None = len(choices) + 1
        self.fed: Consumer | None = None
        self.agenda_height = len(tabling.agenda)
        self.negations_height = len(tabling.negations)

    def abandon(self, _: Term) -> None:
        _abandon(self)


class Tabling:
    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        self.incomplete: list[Table] = []
        self.running: list[Evaluation] = []
        # Consumers with answers to take, and negations that wait for them.
        self.agenda: list[Consumer] = []
        self.negations: list[Consumer] = []
        # The literals that the current derivation has delayed.
        self.delays: frozenset[Any] = frozenset()

    def set_delays(self, delays: frozenset[Any]) -> None:
        if delays is not self.delays and (delays or self.delays):
            on_backtracking(setattr, self, "delays", self.delays)
            self.delays = delays

    def delay(self, literal: Answer | Table) -> None:
        self.set_delays(self.delays | {literal})


tabling: Final = Tabling()


class Tabled:
    """`Predicate.tabling`."""

    def __init__(self, modes: Modes | None) -> None:
        self.modes = modes

    def __call__(self, predicate: Predicate, arguments: Any, k: Continuation, negated: bool = False) -> Continuation:
        goal: list[Any] = ["", *arguments]
        outputs = []
        if self.modes:
            for position in self.modes.positions:
                if not isinstance(output := deref(goal[position + 1]), Var):
                    raise uninstantiation_error(output)
                outputs.append(output)
                goal[position + 1] = "_"
        found: list[Term] = []
        key = (predicate, _key(goal, found))
        variables: list[Term] = [*found, *outputs]
        database = current_database()
        database.used_tables = True
        table = database.tables.get(key)
        if table is not None:
            return _use(table, variables, k, negated)
        table = database.tables[key] = Table(key, len(tabling.incomplete), self.modes)
        tabling.incomplete.append(table)
        evaluation = Evaluation(table)
        tabling.running.append(evaluation)
        cleanups.append((len(choices), evaluation.abandon))
        choices.append((_schedule, k, len(trail), evaluation, variables, negated))
        if tabling.delays:
            tabling.set_delays(frozenset())
        own: list[Term] = []
        if found or self.modes:
            renamed: dict[Var, Any] = {}
            goal = copy(goal, renamed, [])
            own += renamed.values()
        for position in self.modes.positions if self.modes else ():
            goal[position + 1] = new_var()
            own.append(goal[position + 1])
        return resolve(predicate, goal[1:], (_add_answer, None, table, own))


def _key(term: list[Any], variables: list[Term]) -> Any:
    key = variant_key(term, _LARGE_TERM, variables)
    if key is None:
        if is_cyclic(term):
            raise type_error("acyclic_term", term[1] if len(term) == 2 else ["ret", *term[1:]])
        key = variant_key(term, _LARGEST_TERM, variables)
        if key is None and variant_key(copy_term(term, attributes=False), _LARGEST_TERM) is None:
            raise BudgetSpent("memory")
        if key is None:
            raise type_error("free_of_attvar", ["ret", *term[1:]])
    if len(key) > _SMALL_TERM:
        clock.count_cells(len(key))
    return key


def _use(table: Table, variables: list[Term], k: Continuation, negated: bool) -> Continuation:
    if negated and table.has_true_answer():
        return None
    if table.complete:
        if not negated and len(table.answers) == 1 and (only := table.answers[0]).conditions is None:
            return k if match(only.values, variables, only.size) else None
        if not negated:
            return (
                _next_answer((_next_answer, k, len(trail), iter(table.answers), variables)) if table.answers else None
            )
        if table.answers:
            tabling.delay(UNDEFINED)
        return k
    user = tabling.running[-1].table
    user.lowest = min(user.lowest, table.lowest)
    consumer = Consumer(table, variables, k)
    if negated:
        tabling.negations.append(consumer)
    else:
        table.consumers.append(consumer)
        if table.answers:
            consumer.queued = True
            tabling.agenda.append(consumer)
    return None


def _next_answer(choice: Continuation) -> Continuation:
    _, k, _, answers, variables = choice
    answer = next(answers)
    if answers.__length_hint__():
        choices.append(choice)
    if answer.conditions is not None:
        tabling.delay(UNDEFINED)
    return k if match(answer.values, variables, answer.size) else None


def _add_answer(continuation: Continuation) -> None:
    _, _, table, variables = continuation
    key = _key(["", *(variables[: -len(table.modes.positions)] if table.modes else variables)], [])
    known = table.index.get(key)
    delays = tabling.delays
    if not variables and not delays:
        _complete_early(table)
    if known is not None:
        if table.modes is None:
            if known.conditions is not None:
                if delays:
                    known.conditions.add(delays)
                else:
                    known.conditions = None
            return
        variables = list(map(deref, variables))
        if not table.modes.improve(known, variables):
            return
        known.superseded = True
    values, unbound = to_templates(variables, True, None)
    answer = Answer(values, len(unbound), {delays} if delays else None)
    table.index[key] = answer
    table.answers.append(answer)
    for consumer in table.consumers:
        if not consumer.queued:
            consumer.queued = True
            tabling.agenda.append(consumer)


def _complete_early(table: Table) -> None:
    """A ground goal that is true has all its answers, and its other clauses might never end."""
    evaluation = tabling.running[-1]
    if evaluation.table is table and evaluation.height is not None:
        cut_to(evaluation.height)


def _schedule(choice: Continuation) -> Continuation:
    """Reached when the table's clauses are exhausted, and again after each consumer that it resumes."""
    _, k, _, evaluation, variables, negated = choice
    table = evaluation.table
    evaluation.height = None
    if evaluation.fed is not None and evaluation.fed.queued:
        # A cut in its continuation took away its other answers, which are not the cut's to take.
        tabling.agenda.append(evaluation.fed)
    evaluation.fed = None
    if table.lowest == table.position:
        if len(tabling.agenda) > evaluation.agenda_height:
            consumer = evaluation.fed = _resumed(tabling.agenda.pop(), choice)
            return _feed((_feed, consumer.k, len(trail), consumer))
        while len(tabling.negations) > evaluation.negations_height:
            negation = tabling.negations.pop()
            if not negation.table.has_true_answer():
                _resumed(negation, choice)
                tabling.delay(negation.table)
                return negation.k
        complete(tabling.incomplete[table.position :])
        del tabling.incomplete[table.position :]
    cleanups.pop()
    tabling.running.pop()
    return _use(table, variables, k, negated)


def _resumed(consumer: Consumer, scheduler: Continuation) -> Consumer:
    choices.append(scheduler)
    rebind(consumer.bindings)
    tabling.set_delays(consumer.delays)
    return consumer


def _feed(choice: Continuation) -> Continuation:
    consumer = choice[3]
    answers = consumer.table.answers
    while consumer.taken < len(answers) and answers[consumer.taken].superseded:
        consumer.taken += 1
    if consumer.taken == len(answers):
        consumer.queued = False
        return None
    answer = answers[consumer.taken]
    consumer.taken += 1
    choices.append(choice)
    if answer.conditions is not None:
        tabling.delay(answer)
    return choice[1] if match(answer.values, consumer.variables, answer.size) else None


def _abandon(evaluation: Evaluation) -> None:
    """After an exception: the tables that were being filled are forgotten, so that a later call starts afresh."""
    if evaluation in tabling.running:
        del tabling.running[tabling.running.index(evaluation) :]
        for table in tabling.incomplete[evaluation.table.position :]:
            current_database().tables.pop(table.key, None)
        del tabling.incomplete[evaluation.table.position :]
        del tabling.agenda[evaluation.agenda_height :]
        del tabling.negations[evaluation.negations_height :]


def abandon_all() -> None:
    """After a run was stopped from outside."""
    if tabling.running:
        _abandon(tabling.running[0])
    tabling.reset()

"""Tables, their answers, and the truth of conditional answers once a set of tables is complete."""

from __future__ import annotations

from typing import Any, Final


class Answer:
    """The templates of the values of a goal's variables.

    `conditions` is None for a true answer. Otherwise each of its items is one way to the answer: a set of delayed
    literals, of which an `Answer` must hold, a `Table` must have no answer, and `UNDEFINED` is just that.
    """

    __slots__ = ("conditions", "size", "superseded", "values")

    def __init__(self, values: tuple[Any, ...], size: int, conditions: set[frozenset[Any]] | None) -> None:
        self.values = values
        self.size = size
        self.conditions = conditions
        # A mode-directed table has found a better one.
        self.superseded = False


UNDEFINED: Final = Answer((), 0, set())


class Table:
    __slots__ = ("answers", "complete", "consumers", "index", "key", "lowest", "modes", "position")

    def __init__(self, key: Any, position: int, modes: Any) -> None:
        self.key = key
        self.modes = modes
        self.answers: list[Answer] = []
        self.index: dict[Any, Answer] = {}
        self.consumers: list[Any] = []
        self.complete = False
        # Its place on the stack of incomplete tables, and the lowest place that its evaluation depends on.
        self.position = self.lowest = position

    def has_true_answer(self) -> bool:
        return any(answer.conditions is None for answer in self.answers)


def complete(tables: list[Table]) -> None:
    """Marks tables that depend on no incomplete one but each other, and settles their conditional answers."""
    conditional = [answer for table in tables for answer in table.answers if answer.conditions is not None]
    false = _settle(conditional) if conditional else ()
    for table in tables:
        table.complete = True
        table.consumers, table.index = [], {}
        if false or table.modes:
            table.answers = [answer for answer in table.answers if not answer.superseded and answer not in false]


def _settle(answers: list[Answer]) -> set[Answer]:
    """The alternating fixpoint (Van Gelder) of the delayed literals. Returns the false answers, and marks the true.

    Invariant: `true` holds only what is true in the well-founded model, and `possible` all that is not false in it.
    """
    true: set[Answer] = set()
    while True:
        possible = _derivable(answers, true, optimistic=True)
        proven = _derivable(answers, possible, optimistic=False)
        if len(proven) == len(true):
            break
        true = proven
    for answer in true:
        answer.conditions = None
    for answer in possible - true:
        answer.conditions = set()
    return set(answers) - possible


def _derivable(answers: list[Answer], assumed: set[Answer], optimistic: bool) -> set[Answer]:
    """The least model, with negations judged by `assumed`, and undefined literals by `optimistic`."""
    open_answers = set(answers)
    holds: dict[Table, bool] = {}
    waiting: dict[Answer, list[list[Any]]] = {}
    ready = []

    def allows(literal: Answer | Table) -> bool:
        if isinstance(literal, Answer):
            return literal.conditions is None or literal in open_answers or optimistic
        if literal not in holds:
            holds[literal] = not any(
                found.conditions is None or (found in assumed if found in open_answers else not optimistic)
                for found in literal.answers
            )
        return holds[literal]

    for answer in answers:
        for literals in answer.conditions or ():
            if all(map(allows, literals)):
                needed = literals & open_answers
                rule: list[Any] = [answer, len(needed)]
                for literal in needed:
                    waiting.setdefault(literal, []).append(rule)
                if not needed:
                    ready.append(answer)
    derived = set()
    while ready:
        answer = ready.pop()
        if answer not in derived:
            derived.add(answer)
            for rule in waiting.get(answer, ()):
                rule[1] -= 1
                if not rule[1]:
                    ready.append(rule[0])
    return derived

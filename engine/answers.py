"""Words an answer as a toplevel does: `_` variables hidden, aliases as `X = Y`, constraints and cycles spelt out."""

from __future__ import annotations

from collections.abc import Container
from typing import Any

from plint.engine._kernel import is_cyclic, is_ground
from plint.engine.core.coroutining import with_residual_goals
from plint.engine.loading.loader import current_loader
from plint.engine.protocol import Answer
from plint.engine.run import current_run
from plint.grammar.terms import Term, Var
from plint.grammar.writer import TooLong, WriteOptions, letter_name, write_term
from plint.grammar.writer.cycles import cut_cycles


def word_answer(variables: dict[str, Var], undefined: bool, longest: int) -> Answer:
    """A value whose text passes `longest` characters is cut there, and ends in an ellipsis."""
    hidden, shown = [], []
    for name, variable in variables.items():
        if not name.startswith("_"):
            shown.append(name)
        # Hidden variables count for their names and constraints alone: their values may be huge.
        elif _is_unbound(variable):
            hidden.append(name)
    every = hidden + shown
    copy: Any
    copy, goals = with_residual_goals(["", *[variables[name] for name in every]])
    skeleton: Any = copy + [_unqualified(goal) for goal in goals]
    skeleton, cycles = cut_cycles(skeleton) if is_cyclic(skeleton) else (skeleton, [])
    values = {name: skeleton[at + 1] for at, name in enumerate(every)}
    goals = skeleton[len(copy) :]

    aliases: dict[Var, list[str]] = {}
    for name, value in values.items():
        if isinstance(value, Var):
            aliases.setdefault(value, []).append(name)
    names = {variable: same[-1] for variable, same in aliases.items()}
    next_alias = {same[at - 1]: same[at] for same in aliases.values() for at in range(1, len(same))}
    fresh = _FreshNames(variables)
    bodies = dict(cycles)
    equations: list[tuple[str, Term]] = []
    for name in shown:
        value = values[name]
        if name in next_alias or not isinstance(value, Var):
            equations.append((name, value))
        elif value in bodies:
            equations.append((name, bodies.pop(value)))
    equations += [(names.setdefault(variable, fresh.take()), body) for variable, body in bodies.items()]
    open_terms = [each for each in [value for _, value in equations] + goals if not is_ground(each)]
    for variable, times in _occurrences(open_terms).items():
        if variable not in names:
            names[variable] = fresh.take() if times > 1 else "_"

    return Answer(
        tuple([(name, next_alias.get(name) or _text(value, names, 699, longest)) for name, value in equations]),
        tuple([_text(goal, names, 999, longest) for goal in goals] + (["undefined"] if undefined else [])),
    )


class _FreshNames:
    """`_A`, `_B` and so on, but for those that the query has."""

    def __init__(self, taken: Container[str]) -> None:
        self._taken = taken
        self._count = 0

    def take(self) -> str:
        while True:
            name = "_" + letter_name(self._count)
            self._count += 1
            if name not in self._taken:
                return name


def word_term(term: Term, longest: int) -> str:
    """Text that reads back as the term, with variables named as in an answer."""
    fresh = _FreshNames(())
    names = {variable: fresh.take() if times > 1 else "_" for variable, times in _occurrences([term]).items()}
    return _text(term, names, 1200, longest)


def _is_unbound(term: Any) -> bool:
    while type(term) is Var and term.ref is not None:
        term = term.ref
    return isinstance(term, Var)


def _unqualified(goal: Term) -> Term:
    match goal:
        case ["freeze" | "when" as name, condition, [":", "user", inner]]:
            return [name, condition, inner]
        case [":", str(module), inner] if type(inner) is list and type(inner[0]) is str:
            visible = current_loader().scope.module.lookup((inner[0], len(inner) - 1))
            if visible is not None and visible.module.name == module:
                return inner
    return goal


def _occurrences(terms: list[Any]) -> dict[Var, int]:
    """Of terms without bound variables. A shared compound is entered twice at most, which is enough to count by."""
    counts: dict[Var, int] = {}
    visits: dict[int, int] = {}
    parts = terms[::-1]
    while parts:
        part = parts.pop()
        if type(part) is list:
            visits[id(part)] = times = visits.get(id(part), 0) + 1
            if times <= 2:
                for at in range(len(part) - 1, 0, -1):
                    parts.append(part[at])
        elif isinstance(part, Var):
            counts[part] = counts.get(part, 0) + 1
    return counts


def _text(term: Term, names: dict[Var, str], priority: int, longest: int) -> str:
    options = WriteOptions(
        quoted=True,
        spaced=True,
        priority=priority,
        operand=priority < 999,
        operators=current_run().operators,
        names=names,
        double_quotes=current_run().dialect.profile.answers_with_text
        and current_run().flags["double_quotes"] == "chars",
        max_length=longest,
    )
    try:
        return write_term(term, options)
    except TooLong as long:
        return long.beginning[:longest] + "…"

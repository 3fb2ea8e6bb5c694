"""Words an answer as a toplevel does: `_` variables hidden, aliases as `X = Y`, constraints and cycles spelt out."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from itertools import count, pairwise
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
    hidden = {name: variable for name, variable in variables.items() if name.startswith("_")}
    shown = {name: variable for name, variable in variables.items() if name not in hidden}
    # Hidden variables count for their names and constraints alone: their values may be huge.
    hidden = {name: variable for name, variable in hidden.items() if _is_unbound(variable)}
    copy: Any
    copy, goals = with_residual_goals(["", *hidden.values(), *shown.values()])
    skeleton: Any = [*copy, *map(_unqualified, goals)]
    skeleton, cycles = cut_cycles(skeleton) if is_cyclic(skeleton) else (skeleton, [])
    values = dict(zip([*hidden, *shown], skeleton[1:], strict=False))
    goals = skeleton[len(copy) :]

    aliases: dict[Var, list[str]] = {}
    for name, value in values.items():
        if isinstance(value, Var):
            aliases.setdefault(value, []).append(name)
    names = {variable: same[-1] for variable, same in aliases.items()}
    next_alias = {name: following for same in aliases.values() for name, following in pairwise(same)}
    unused = (name for number in count() if (name := "_" + letter_name(number)) not in variables)
    bodies = dict(cycles)
    equations: list[tuple[str, Term]] = []
    for name in shown:
        value = values[name]
        if name in next_alias or not isinstance(value, Var):
            equations.append((name, value))
        elif value in bodies:
            equations.append((name, bodies.pop(value)))
    equations += [(names.setdefault(variable, next(unused)), body) for variable, body in bodies.items()]
    open_terms = [each for each in (*[value for _, value in equations], *goals) if not is_ground(each)]
    for variable, times in Counter(_occurrences(open_terms)).items() if open_terms else ():
        if variable not in names:
            names[variable] = next(unused) if times > 1 else "_"

    return Answer(
        tuple((name, next_alias.get(name) or _text(value, names, 699, longest)) for name, value in equations),
        tuple(_text(goal, names, 999, longest) for goal in goals) + ("undefined",) * undefined,
    )


def word_term(term: Term, longest: int) -> str:
    """Text that reads back as the term, with variables named as in an answer."""
    occurrences = Counter(_occurrences([term]))
    shared = (variable for variable, times in occurrences.items() if times > 1)
    names = dict.fromkeys(occurrences, "_") | {found: "_" + letter_name(i) for i, found in enumerate(shared)}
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


def _occurrences(terms: list[Any]) -> Iterator[Var]:
    """Of terms without bound variables. A shared compound is entered twice at most, which is enough to count by."""
    visits: dict[int, int] = {}
    parts = terms[::-1]
    while parts:
        part = parts.pop()
        if type(part) is list:
            visits[id(part)] = times = visits.get(id(part), 0) + 1
            if times <= 2:
                parts += part[:0:-1]
        elif isinstance(part, Var):
            yield part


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

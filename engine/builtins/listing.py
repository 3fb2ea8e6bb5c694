"""portray_clause/1,2,3: a clause laid out a goal a line, as listing/1 shows it."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, Final

from plint.engine.builtins.arguments import each, new_list, options
from plint.engine.builtins.streams import put, stream
from plint.engine.builtins.writing import PRINT, letter_names, spell, variable_names
from plint.engine.clock import clock
from plint.engine.copying import is_cyclic
from plint.engine.database import renamed, split_head
from plint.engine.modules import current_database
from plint.engine.predicates import Predicate, StoredClause
from plint.engine.registry import Solutions, anything, builtin, nondeterministic
from plint.engine.run import current_run
from plint.engine.streams.output import Output
from plint.engine.systems import system_of
from plint.grammar.dialects import Dialect
from plint.grammar.terms import CONS, DICT, NIL, NIL_NAME, Structure, Term, Var, deref
from plint.grammar.writer import quote_atom
from plint.grammar.writer.spelling import is_symbol

_MARGIN: Final = 72
_BRANCHING: Final = {";": 1100, "->": 1050, "*->": 1050}
_NECKS: Final = (":-", "-->", "=>")


def _is(term: Term, names: Any, arity: int) -> bool:
    return type(term) is list and len(term) == arity + 1 and term[0] in names


class _Layout:
    """A task is text, or a method with its arguments, which returns the tasks that take its place."""

    def __init__(self, output: Output, names: dict[Var, str]) -> None:
        self.output = output
        self.style = replace(PRINT, spaced=True, names=names)
        self.last = ""

    def run(self, *tasks: Any) -> None:
        waiting = list(reversed(tasks))
        while waiting:
            task = waiting.pop()
            if type(task) is str:
                put(self.output, task)
                self.last = task[-1:] or self.last
            else:
                clock.charge(1)
                waiting += reversed(task[0](deref(task[1]), *task[2:]))

    def text(self, term: Term, priority: int) -> str:
        return spell(term, replace(self.style, priority=priority), self.output)

    def clause(self, term: Any) -> list[Any]:
        if is_cyclic(term):
            return [self.text(term, 1200)]
        if _is(term, (":-",), 2) and deref(term[2]) == "true":
            return [(self.plain, term[1], 0, 1199)]
        if _is(term, _NECKS, 2):
            return [(self.plain, term[1], 0, 1199), f" {term[0]}\n    ", (self.body, term[2], 4)]
        if _is(term, (":-",), 1):
            return [":- ", (self.body, term[1], 3)]
        return [(self.body, term, 0)] if _is_control(term) else [self.text(term, 1200)]

    def body(self, goal: Any, indent: int) -> list[Any]:
        if _is(goal, (",",), 2):
            return [(self.body, goal[1], indent), ",\n" + " " * indent, (self.body, goal[2], indent)]
        if _is(goal, _BRANCHING, 2):
            return ["(   ", (self.branches, goal, indent, 1200), f"\n{' ' * indent})"]
        if _is(goal, ("\\+",), 1):
            return ["\\+ ", (self.argument, goal[1], indent + 3)]
        if _is(goal, _NECKS, 2):
            return ["( ", self.text(goal, 1200), f"\n{' ' * indent})"]
        if type(goal) is list and any(_is_control(deref(part)) for part in _goal_arguments(goal)):
            return self.arguments_down(goal, indent, self.argument)
        return [(self.plain, goal, indent, 1200 if _is(goal, ("|",), 2) else 999)]

    def branches(self, goal: Any, indent: int, priority: int) -> list[Any]:
        if not _is(goal, _BRANCHING, 2) or _BRANCHING[goal[0]] > priority:
            return [(self.body, goal, indent + 4)]
        own = _BRANCHING[goal[0]]
        operator = f"\n{' ' * indent}{goal[0]:4}"
        return [(self.branches, goal[1], indent, own - 1), operator, (self.branches, goal[2], indent, own)]

    def argument(self, goal: Any, indent: int) -> list[Any]:
        if _is(goal, (",",), 2):
            return ["( ", (self.body, goal, indent + 2), f"\n{' ' * indent})"]
        return [(self.body, goal, indent)]

    def plain(self, term: Any, indent: int, priority: int = 999) -> list[Any]:
        spelt = self.text(term, priority)
        if indent + len(spelt) <= _MARGIN or type(term) is not list or len(term) <= 2:
            return [spelt]
        if term[0] in (CONS, DICT, NIL_NAME) or term[0] in current_run().operators.names:
            return [spelt]
        return self.arguments_down(term, indent, lambda part, _: [self.text(part, 999)])

    def arguments_down(self, term: Structure, indent: int, lay_out: Any) -> list[Any]:
        opening = quote_atom(term[0]) + "("
        indent += len(opening)
        tasks: list[Any] = [opening]
        for part in term[1:]:
            tasks += (lay_out, part, indent), ",\n" + " " * indent
        return [*tasks[:-1], ")"]


def _is_control(term: Term) -> bool:
    return _is(term, (",", *_BRANCHING), 2)


def _goal_arguments(goal: Structure) -> list[Any]:
    if goal[0] == ":":
        return goal[2:]
    system = system_of(Dialect.SWI)
    known = system.builtin(goal[0], len(goal) - 1) or system.autoloaded(goal[0], len(goal) - 1)
    if known is None or known.meta is None:
        return []
    return [part for part, kind in zip(goal[1:], known.meta, strict=True) if kind in ("0", "^")]


@builtin("portray_clause", stream, anything)
@builtin("portray_clause", stream, anything, options)
def portray_clause_3(output: Output, term: Term, settings: dict[str, Term] | None = None) -> bool:
    given = variable_names((settings or {}).get("variable_names", NIL))
    layout = _Layout(output, letter_names(term, given))
    layout.run((layout.clause, term))
    return put(output, " .\n" if layout.last and is_symbol(layout.last) else ".\n")


@builtin("portray_clause", anything)
def portray_clause(term: Term) -> bool:
    return portray_clause_3(current_run().output, term)


@nondeterministic("$listed_clause", anything, anything, anything)
def listed_clause(head: Term, clause: Term, names: Term) -> Solutions:
    module, key, _ = split_head(head, current_database().user)
    predicate = module.lookup(key)
    found = [] if predicate is None else [_as_written(predicate, stored) for stored in predicate.clauses]
    return each(["", clause, names], found)


def _as_written(predicate: Predicate, stored: StoredClause) -> Term:
    """The clause, and the names that its variables have in the source."""
    names: dict[Var, str] = {}
    head, body = renamed(predicate, stored, names)
    clause = head if body == "true" else [":-", head, body]
    if predicate.single_sided and type(body) is list:
        guard, rest = body[1:]
        clause = ["=>", head, rest] if guard == "!" else ["=>", [",", head, guard], rest[2]]
    return ["", clause, new_list([["=", name, variable] for variable, name in names.items()])]

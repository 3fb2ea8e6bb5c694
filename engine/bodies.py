"""Clause bodies as graphs of calls, choices and cuts, which the interpreter walks and the compiler turns into Python.

    a, (b -> c ; d), e        CALL a → TRY s ─→ CALL b → CUT s → CALL c ─→ CALL e
                                          └───→ CALL d ──────────────────↗

A `TRY` pushes a choice point for its alternative and notes the height of the choice stack in a slot; a `CUT` goes back
to that height. The clause's own cut has a slot too. So no control construct needs a frame or a Python call.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Final

from plint.engine.clock import clock
from plint.engine.state import state
from plint.engine.templates import Slot, Template
from plint.grammar.terms import Var

if TYPE_CHECKING:
    from plint.engine.modules import Module

CALL: Final = 0
TRY: Final = 1
CUT: Final = 2
# Disarms the alternative of a `*->`, and keeps the choices of its condition.
SOFT_CUT: Final = 3
FAIL: Final = 4

_GOALS_BETWEEN_CHECKS: Final = 10_000


class NotCallable(Exception):
    """A number or a string stands where a goal should."""


class Node:
    __slots__ = ("alternative", "arguments", "code", "key", "kind", "module", "next", "offset", "slot", "visits")
    alternative: Node | None
    arguments: tuple[Template, ...]
    key: tuple[str, int]
    module: Module
    slot: int
    # 1 for a cut inside a condition, which must keep the choice point of the `TRY`.
    offset: int

    def __init__(self, kind: int, following: Node | None) -> None:
        self.kind = kind
        # None at the end of the body.
        self.next = following
        self.visits = 0
        # After many visits: what the names meant then, and the function that goes on from here, if there is one.
        self.code: tuple[Any, Any] = (None, None)


class Body:
    """`nodes` has each node after all that can follow it. Slots past the clause's own are the body's."""

    __slots__ = ("cut_slot", "first", "head", "module", "nodes", "size")

    def __init__(self, goal: Template, module: Module, size: int, head: tuple[Template, ...] = ()) -> None:
        """`goal` is a template with `size` slots, or a term. Raises `NotCallable`."""
        self.head = head
        self.module = module
        self.cut_slot = size
        self.size = size + 1
        self.nodes: list[Node] = []
        # Goals are taken last to first, so what follows a node is always there before it: it is `first`.
        self.first: Node | None = None
        tasks: list[tuple[Any, ...]] = [(self._goal, goal, module, (size, 0), False)]
        taken = 0
        while tasks:
            action, *arguments = tasks.pop()
            action(tasks, *arguments)
            taken += 1
            if taken % _GOALS_BETWEEN_CHECKS == 0:
                clock.charge(_GOALS_BETWEEN_CHECKS)

    def _add(self, kind: int) -> Node:
        self.first = node = Node(kind, None if kind == FAIL else self.first)
        self.nodes.append(node)
        return node

    def _new_slot(self) -> int:
        self.size += 1
        return self.size - 1

    def _goal(self, tasks: list[Any], goal: Any, module: Module, cut: tuple[int, int], lenient: bool) -> None:
        """`lenient` inside the argument of a built-in, where a bad goal is an error only once it is reached."""
        goal = _resolved(goal)
        if type(goal) is str:
            goal = (goal,)
        elif type(goal) is not tuple and type(goal) is not list:
            if not (lenient or type(goal) is Slot or isinstance(goal, Var)):
                raise NotCallable
            goal = ("call", goal)
        key = (goal[0], len(goal) - 1)
        if key not in _CONTROL or not self._control(tasks, goal, module, cut, lenient):
            node = self._add(CALL)
            node.key, node.arguments, node.module = key, tuple(goal[1:]), module

    def _control(self, tasks: list[Any], goal: Any, module: Module, cut: tuple[int, int], lenient: bool) -> bool:
        def task(part: Template, scope: tuple[int, int] = cut, argument: bool = False) -> tuple[Any, ...]:
            return (self._goal, part, module, scope, lenient or argument)

        def choice(slot: int, first: list[tuple[Any, ...]], otherwise: Template) -> None:
            alternative: list[Node | None] = []
            tasks.extend([(self._try, slot, alternative), *first, (self._fork, self.first, alternative)])
            tasks.append(task(otherwise))

        def conditional(test: Template, then: Template, otherwise: Template, kind: int, argument: bool = False) -> None:
            slot = self._new_slot()
            choice(slot, [task(test, (slot, 1), argument), (self._cut, kind, slot, 0), task(then)], otherwise)

        if goal[0] in _REDEFINABLE and not module.sees_builtin((goal[0], len(goal) - 1)):
            return False
        match goal:
            case ["true"]:
                pass
            case ["fail" | "false"]:
                self._add(FAIL)
            case ["!" | "$"]:
                self._cut(tasks, CUT, *cut)
            case [",", "$", rest] if module.sees_builtin(("$", 0)):
                tasks += [task("!"), task(("$guarded", rest))]
            case [",", left, right]:
                tasks += [task(left), task(right)]
            case [";" | "|", left, right]:
                match _resolved(left):
                    case ["->" | "*->" as arrow, test, then]:
                        conditional(test, then, right, CUT if arrow == "->" else SOFT_CUT)
                    case _:
                        choice(self._new_slot(), [task(left)], right)
            case ["->" | "*->" as arrow, test, then]:
                conditional(test, then, "fail", CUT if arrow == "->" else SOFT_CUT)
            case ["\\+" | "not" as name, test]:
                conditional(test, "fail", "true", CUT, argument=name == "not")
            case ["once" | "ignore" as name, test]:
                conditional(test, "true", "fail" if name == "once" else "true", CUT, argument=True)
            case ["forall", test, action]:
                conditional((",", test, ("\\+", action)), "fail", "true", CUT, argument=True)
            case ["findall", template, generator, solutions]:
                slot, bag = self._new_slot(), Slot(self._new_slot())
                tasks.append(task(("$bag", bag)))
                collect = task((",", ("$bag_add", bag, template), "fail"))
                choice(slot, [task(generator, (slot, 1), True), collect], ("$bag_list", bag, solutions))
            case [":", qualifier, inner] if type(name := _resolved(qualifier)) is str and not module.is_library:
                tasks.append((self._goal, inner, state.database.module(name), cut, lenient))
            case _:
                return False
        return True

    def _cut(self, _: list[Any], kind: int, slot: int, offset: int) -> None:
        node = self._add(kind)
        node.slot, node.offset = slot, offset

    def _fork(self, _: list[Any], join: Node | None, alternative: list[Node | None]) -> None:
        alternative.append(self.first)
        self.first = join

    def _try(self, _: list[Any], slot: int, alternative: list[Node | None]) -> None:
        node = self._add(TRY)
        node.slot, node.alternative = slot, alternative[0]


def _resolved(term: Any) -> Any:
    while type(term) is Var and term.ref is not None:
        term = term.ref
    return term


# Built-ins that are unfolded too, unless the program has its own.
_REDEFINABLE: Final = frozenset({"not", "ignore", "forall", "$"})
CONSTRUCTS: Final = frozenset({("!", 0), (",", 2), (";", 2), ("|", 2), ("->", 2), ("*->", 2), ("\\+", 1)})
_CONTROL: Final = CONSTRUCTS | {
    *[(name, 0) for name in ("true", "fail", "false", "$")],
    *[(name, 1) for name in ("not", "once", "ignore")],
    ("forall", 2),
    ("findall", 3),
    (":", 2),
}


def reachable(node: Node | None) -> list[Node]:
    """The node and all that can run after it."""
    found: dict[Node, None] = {}
    waiting = [node]
    while waiting:
        node = waiting.pop()
        if node is not None and node not in found:
            found[node] = None
            waiting += [node.next, node.alternative] if node.kind == TRY else [node.next]
    return list(found)

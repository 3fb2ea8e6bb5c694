"""Clause bodies as graphs of calls, choices and cuts, which is the code that the kernel runs.

    a, (b -> c ; d), e        CALL a → TRY s ─→ CALL b → CUT s → CALL c ─→ CALL e
                                          └───→ CALL d ──────────────────↗

A `TRY` makes a choice point for its alternative and notes the height of the choice stack in a slot; a `CUT` goes back
to that height. The clause's own cut has a slot too. So no control construct needs a call.

Each variable has a slot. A node lists the slots that have a value and are still needed, which are all that a
continuation keeps. A variable is made where it first occurs; where two ways join, `FRESH` makes those that one lacks.
"""

from __future__ import annotations

from functools import lru_cache
from typing import Any, Final

from plint.engine._kernel import Code, StoredClause, build, registers, term_variables, to_templates
from plint.engine.clock import clock
from plint.engine.modules import Module, current_database
from plint.engine.registry import CONSTRUCTS
from plint.grammar.terms import Term, Var, deref, new_var

# In the order of `Operation` in the kernel. The three after `CALL` are calls that it runs in place.
# `SOFT_CUT` disarms the alternative of a `*->`, and keeps the choices of its condition.
# `GUARD` is the `TRY` of `$/0` and `$/1`, and `CHECK` takes its alternative if a choice point is left above that.
CALL, UNIFY, EVALUATE, COMPARE, TRY, CUT, SOFT_CUT, FAIL, FRESH, GUARD, CHECK = range(11)

# The outcomes that each allows: 1 for less, 2 for equal and 4 for greater.
_COMPARISONS: Final = {"<": 1, "=:=": 2, "=<": 3, ">": 4, "=\\=": 5, ">=": 6}
# Built-ins that are unfolded too, unless the program has its own.
_REDEFINABLE: Final = frozenset({"not", "ignore", "forall", "$"})
_CONTROL: Final = CONSTRUCTS | {
    *[(name, 0) for name in ("true", "fail", "false", "$")],
    *[(name, 1) for name in ("not", "once", "ignore", "$")],
    ("forall", 2),
    ("findall", 3),
    (":", 2),
}
_GOALS_BETWEEN_CHECKS: Final = 10_000
_FEW_SLOTS: Final = 200

# The slot and the detail of the node for a `!` at some place in the body.
_Cut = tuple[int, int]


class Node:
    __slots__ = ("alternative", "arguments", "detail", "key", "kind", "module", "next", "slot")

    def __init__(self, kind: int, following: Node | None) -> None:
        self.kind = kind
        # None at the end of the body.
        self.next = following
        self.alternative: Node | None = None
        self.key = ("", 0)
        self.arguments: list[Term] = []
        self.module: Module | None = None
        self.slot = -1
        # For a cut, 1 if it must keep the choice point of its `TRY`. For a guard, 1 if nothing follows it.
        self.detail = 0


class Body:
    """`nodes` has each node after all that can follow it, so the goals are there from last to first."""

    __slots__ = ("first", "nodes", "size")

    def __init__(self, goal: Term, module: Module, cut_slot: int) -> None:
        # The number of slots so far.
        self.size = cut_slot + 1
        self.nodes: list[Node] = []
        # Goals are taken last to first, so what follows a node is always there before it: it is `first`.
        self.first: Node | None = None
        tasks: list[tuple[Any, ...]] = [(self._goal, goal, module, (cut_slot, 0))]
        taken = 0
        while tasks:
            action, *arguments = tasks.pop()
            action(tasks, *arguments)
            taken += 1
            if taken % _GOALS_BETWEEN_CHECKS == 0:
                clock.charge(0)

    def _add(self, kind: int, slot: int = -1, detail: int = 0, alternative: Node | None = None) -> Node:
        self.first = node = Node(kind, None if kind == FAIL else self.first)
        node.slot, node.detail, node.alternative = slot, detail, alternative
        self.nodes.append(node)
        return node

    def new_slot(self) -> int:
        self.size += 1
        return self.size - 1

    def _goal(self, tasks: list[Any], goal: Any, module: Module, cut: _Cut) -> None:
        """A number or a string, in the argument of a built-in, is an error only once it is reached."""
        goal = deref(goal)
        if type(goal) is not list:
            goal = [goal] if type(goal) is str else ["call", goal]
        key = (goal[0], len(goal) - 1)
        if key not in _CONTROL or not self._control(tasks, goal, module, cut):
            node = self._add(CALL)
            node.key, node.arguments, node.module = key, goal[1:], module

    def _control(self, tasks: list[Any], goal: Any, module: Module, cut: _Cut) -> bool:
        if goal[0] in _REDEFINABLE and not module.sees_builtin((goal[0], len(goal) - 1)):
            return False
        match goal:
            case [",", left, right]:
                if left == "$" and module.sees_builtin(("$", 0)):
                    tasks += [(self._goal, "!", module, cut), (self._guard, right, "guard", module)]
                else:
                    tasks += [(self._goal, left, module, cut), (self._goal, right, module, cut)]
            case ["!" | "$"]:
                self._add(CUT, *cut)
            case ["true"]:
                pass
            case ["fail" | "false"]:
                self._add(FAIL)
            case [";" | "|", ["->" | "*->" as arrow, test, then], otherwise]:
                self._conditional(tasks, module, cut, test, then, otherwise, CUT if arrow == "->" else SOFT_CUT)
            case [";" | "|", left, right]:
                self._choice(tasks, module, cut, self.new_slot(), [(self._goal, left, module, cut)], right)
            case ["->" | "*->" as arrow, test, then]:
                self._conditional(tasks, module, cut, test, then, "fail", CUT if arrow == "->" else SOFT_CUT)
            case ["\\+" | "not", test]:
                self._conditional(tasks, module, cut, test, "fail", "true")
            case ["once" | "ignore" as name, test]:
                self._conditional(tasks, module, cut, test, "true", "fail" if name == "once" else "true")
            case ["forall", test, action]:
                self._conditional(tasks, module, cut, [",", test, ["\\+", action]], "fail", "true")
            case ["findall", template, generator, solutions]:
                slot, bag = self.new_slot(), new_var()
                tasks.append((self._goal, ["$bag", bag], module, cut))
                collect = (self._goal, [",", ["$bag_add", bag, template], "fail"], module, cut)
                self._choice(
                    tasks,
                    module,
                    cut,
                    slot,
                    [(self._goal, generator, module, (slot, 1)), collect],
                    ["$bag_list", bag, solutions],
                )
            case ["$", inner]:
                self._guard(tasks, inner, "goal", module)
            case [":", str(name), inner] if not module.is_library:
                tasks.append((self._goal, inner, current_database().module(name), cut))
            case _:
                return False
        return True

    def _choice(
        self, tasks: list[Any], module: Module, cut: _Cut, slot: int, first: list[tuple[Any, ...]], otherwise: Term
    ) -> None:
        alternative: list[Node | None] = []
        tasks += [(self._try, TRY, slot, 0, alternative), *first, (self._fork, self.first, alternative)]
        tasks.append((self._goal, otherwise, module, cut))

    def _conditional(
        self, tasks: list[Any], module: Module, cut: _Cut, test: Term, then: Term, otherwise: Term, kind: int = CUT
    ) -> None:
        slot = self.new_slot()
        first: list[tuple[Any, ...]] = [(self._goal, test, module, (slot, 1)), (self._cut, kind, slot)]
        self._choice(tasks, module, cut, slot, [*first, (self._goal, then, module, cut)], otherwise)

    def _guard(self, tasks: list[Any], goal: Term, declared_by: str, module: Module) -> None:
        slot, join, is_last = self.new_slot(), self.first, self.first is None
        self._add(FAIL)
        self._goal(tasks, ["$guard_failed", goal, declared_by], module, (slot, 1))
        failed, self.first = self.first, join
        cut = self._add(CUT, slot)
        self._goal(tasks, ["$choice_left", goal], module, (slot, 1))
        doubt, self.first = self.first, cut
        self._add(CHECK, slot, is_last, doubt)
        tasks += [(self._try, GUARD, slot, is_last, [failed]), (self._goal, goal, module, (slot, 1))]

    def _cut(self, _: list[Any], kind: int, slot: int) -> None:
        self._add(kind, slot)

    def _fork(self, _: list[Any], join: Node | None, alternative: list[Node | None]) -> None:
        alternative.append(self.first)
        self.first = join

    def _try(self, _: list[Any], kind: int, slot: int, detail: int, alternative: list[Node | None]) -> None:
        self._add(kind, slot, detail, alternative[0])


class _Assembler:
    """Works out which slots have a value where, and describes each node to the kernel. A set of slots is a bit mask."""

    def __init__(self, body: Body, variables: list[Var], shares_lists: bool) -> None:
        self._body = body
        self._shares_lists = shares_lists
        self._cut_slot = len(variables)
        self._heights = (1 << body.size) - (1 << len(variables))
        self._places = {variable: index for index, variable in enumerate(variables)}
        self._positions: dict[Node | None, int] = {None: -1}
        self._variables: dict[Node, list[Var]] = {}
        self._uses: dict[Node, int] = {}
        self._needed: dict[Node | None, int] = {None: 0}
        self._room = 0
        self._rows: list[tuple[Any, ...]] = []
        for position, node in enumerate(body.nodes):
            self._positions[node] = position
            self._uses[node] = uses = 1 << node.slot if node.slot >= 0 else self._variables_of(node)
            self._needed[node] = uses | self._needed[node.next] | self._needed[node.alternative]

    def _variables_of(self, node: Node) -> int:
        uses = 0
        self._variables[node] = variables = term_variables(["", *node.arguments])
        for variable in variables:
            if variable not in self._places:
                self._places[variable] = self._body.new_slot()
            uses |= 1 << self._places[variable]
        return uses

    def code(self, arity: int, head_size: int) -> Code:
        body, needed = self._body, self._needed
        known = {body.first: ((1 << head_size) - 1 | 1 << self._cut_slot) & needed[body.first]}
        for node in reversed(body.nodes):
            if node in known:
                before = known[node]
                known[node.next] = known.get(node.next, 0) | (before | self._uses[node]) & needed[node.next]
                known[node.alternative] = known.get(node.alternative, 0) | before & needed[node.alternative]
        self._rows = [(FAIL, -1, -1, 0, 0, (), (), (), None, None, None)] * len(body.nodes)
        for node in body.nodes:
            if node in known:
                before = known[node]
                following = self._way_to(node.next, before | self._uses[node], known)
                alternative = self._way_to(node.alternative, before, known)
                self._rows[self._positions[node]] = self._row(node, before, following, alternative)
        room = max(body.size, arity + 1 + self._room)
        return Code(tuple(self._rows), self._positions[body.first], self._cut_slot, room)

    def _way_to(self, node: Node | None, given: int, known: dict[Node | None, int]) -> int:
        """The position of the node, or of a new one before it that makes the variables which are not `given`."""
        if node is None or not (lacking := known[node] & ~given):
            return self._positions[node]
        places = {new_var(): ~index for index in _members(lacking)}
        templates = to_templates(list(places), False, places)[0]
        self._room += len(templates)
        saved = self._saved(known[node] & given)
        self._rows.append((FRESH, self._positions[node], -1, 0, 0, *saved, templates, None, None, node))
        return len(self._rows) - 1

    def _saved(self, known: int) -> tuple[tuple[int, ...], tuple[int, ...]]:
        if known.bit_count() > _FEW_SLOTS:
            clock.charge(0)
        return _members(known & ~self._heights), _members(known & self._heights)

    def _row(self, node: Node, known: int, following: int, alternative: int) -> tuple[Any, ...]:
        kind, detail, arguments = node.kind, node.detail, node.arguments
        templates: tuple[Any, ...] = ()
        if kind == CALL:
            places = {}
            for variable in self._variables[node]:
                index = self._places[variable]
                places[variable] = index if known >> index & 1 else ~index
            if len(arguments) == 2:
                kind, detail, arguments = _in_place(node.key[0], arguments, places)
            templates = to_templates(arguments, self._shares_lists, places)[0]
            self._room += len(templates)
        saved = self._saved(known)
        return (kind, following, alternative, node.slot, detail, *saved, templates, node.module, node.key, node)


def _in_place(name: str, arguments: list[Term], places: dict[Var, int]) -> tuple[int, int, list[Term]]:
    """The operation for a goal with two arguments, its detail, and the arguments in the order that it takes them."""
    left, right = arguments
    if name == "=":
        # The first is built, and the second is matched against it. So a value that exists already goes first.
        is_new = isinstance(left, Var) and places[left] < 0
        is_there = isinstance(right, Var) and places[right] >= 0
        return UNIFY, 0, [right, left] if is_new or is_there else arguments
    if name == "is" and all(places[variable] >= 0 for variable in term_variables(right)):
        return EVALUATE, isinstance(left, Var) and places[left] < 0, arguments
    if name in _COMPARISONS and min(places.values(), default=0) >= 0:
        return COMPARE, _COMPARISONS[name], arguments
    return CALL, 0, arguments


@lru_cache(maxsize=1024)
def _members(mask: int) -> tuple[int, ...]:
    members = []
    while mask:
        members.append(index := mask.bit_length() - 1)
        mask ^= 1 << index
    return tuple(members)


def compile_body(clause: StoredClause) -> None:
    """The kernel asks for this when the clause is first entered. It costs no steps, so a later run takes as many."""
    fuel, surcharge = registers.fuel, registers.surcharge
    (*head, goal), variables = build((*clause.head, clause.body), clause.size)
    body = Body(goal, clause.module, clause.size)
    assembler = _Assembler(body, variables, clause.module.is_library or registers.shares_lists)
    clause.set_code(assembler.code(len(head), len(term_variables(["", *head]))))
    registers.fuel, registers.surcharge = fuel, surcharge


def reachable(node: Node | None) -> list[Node]:
    """The node and all that can run after it."""
    found: dict[Node, None] = {}
    waiting = [node]
    while waiting:
        node = waiting.pop()
        if node is not None and node not in found:
            found[node] = None
            waiting += [node.next, node.alternative]
    return list(found)


registers.compile = compile_body

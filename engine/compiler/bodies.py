"""Code for a clause's body. Each call ends a function, and what follows it is another:

    p(X, Y) :- q(X, Z), Y is Z + 1.

    ...                                          def after1(c):
        frame = [after1, k, None, v1]                _, k, v2, v1 = c
        call = c0.run                                ...bind v1 to v2 + 1...
        return call(v0, frame, frame)                return k

The `None` is the hole for Z (see `holes`). A condition made of tests needs no choice point: it becomes an `if`.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from itertools import count
from typing import Final

from plint.engine.bodies import CALL, CUT, FAIL, SOFT_CUT, TRY, Body, Node
from plint.engine.compiler.arithmetic import IntegerPath, is_integral
from plint.engine.compiler.code import Code, Knowledge
from plint.engine.compiler.goals import inlined, is_pure, wake_first, write_goal
from plint.engine.compiler.holes import Mode, takes_hole, version_of
from plint.engine.compiler.terms import built, is_new, local
from plint.engine.predicates import Predicate
from plint.engine.state import state
from plint.engine.templates import Slot, slot_mask, slots_in

# Where branches meet, up to this many goals are repeated in each rather than put in a function of their own.
_LONGEST_REPEAT: Final = 4
# In a continuation, after its function and the next continuation.
_FIRST_SAVED: Final = 2
_CONSTRAINTS: Final = {"#=": "=:=", "#\\=": "=\\=", "#<": "<", "#>": ">", "#=<": "=<", "#>=": ">="}


def pure_prefix(node: Node | None) -> tuple[list[Node], Node | None]:
    """The pure goals from the node on, and the node after them."""
    goals = []
    while node is not None and is_pure(node):
        goals.append(node)
        node = node.next
    return goals, node


def commits(node: Node | None, slot: int) -> bool:
    return node is not None and node.kind in (CUT, SOFT_CUT) and node.slot == slot and node.offset == 0


class BodyCompiler:
    def __init__(self, body: Body, predicate: Predicate | None = None, mode: Mode = ()) -> None:
        """A call of the predicate in the mode goes straight to the unit's `entry`."""
        self._mode = mode
        self._predicate = predicate
        self.body = body
        # As masks of slots: those that are used at or after a node, and those that may be used before it.
        self._live: dict[Node | None, int] = {None: 0}
        self._met: dict[Node | None, int] = {body.first: slot_mask(body.head) | 1 << body.cut_slot}
        self._entrances: Counter[Node | None] = Counter()
        uses = {node: self._uses(node) for node in body.nodes}
        for node in body.nodes:
            live = self._live[node.next] | uses[node]
            self._live[node] = (live | self._live[node.alternative]) & ~uses[node] if node.kind == TRY else live
        for node in reversed(body.nodes):
            for following in (node.next, node.alternative) if node.kind == TRY else (node.next,):
                self._met[following] = self._met.get(following, 0) | self._met.get(node, 0) | uses[node]
                self._entrances[following] += 1

    @staticmethod
    def _uses(node: Node) -> int:
        return slot_mask(node.arguments) if node.kind == CALL else 0 if node.kind == FAIL else 1 << node.slot

    def live_at(self, node: Node | None) -> int:
        return self._live[node]

    def is_live(self, slot: int, node: Node | None) -> bool:
        return bool(self._live[node] >> slot & 1)

    def take_over(self, node: Node, code: Code) -> None:
        slots = _slots_of(self._live[node] & self._met[node])
        for slot in slots:
            code.add(f"v{slot} = environment[{slot}]")
        self.write(node, code, Knowledge(set(slots)), loops=False)

    def write(self, node: Node | None, code: Code, known: Knowledge, loops: bool) -> None:
        """Every way through ends in `return`, or in `continue` if the code `loops` around the predicate's entry."""
        first = node
        while node is not None:
            if node is not first and self._entrances[node] > 1 and not self._is_short(node):
                self._may_bail(node, code, known)
                wake_first(code, known)
                name, values = self._function(node, code, known)
                code.add(f"return ({name}, k, {values})")
                return
            self._may_bail(node, code, known)
            if node.kind == FAIL:
                code.add("return None")
                return
            if node.kind == TRY:
                node, first = self._choice(node, code, known, loops), None
                continue
            if node.kind != CALL:
                self._cut(node, code, known)
            elif builtin := inlined(node):
                write_goal(node, builtin, code, known, self._live[node.next])
            else:
                self._call(node, code, known, loops)
                return
            node = node.next
        close_holes(0, code, known)
        code.add("return k")

    def _is_short(self, node: Node | None) -> bool:
        for _ in range(_LONGEST_REPEAT):
            if node is None or node.kind == FAIL or (node.kind == CALL and not inlined(node)):
                return True
            if node.kind == TRY:
                break
            node = node.next
        return False

    def _may_bail(self, node: Node, code: Code, known: Knowledge, mark: str = "None") -> None:
        if known.may_wake or node.kind == TRY or (node.kind == CALL and node.key == ("=", 2)):
            site = code.unit.constant((self.body, node, frozenset(known.assigned), dict(known.holes)))
            known.bail = f"return interpret_body({site}, locals(), {mark})"

    def _function(
        self, node: Node, code: Code, known: Knowledge, is_choice: bool = False, outputs: Mapping[int, int] = {}
    ) -> tuple[str, str]:
        """The name of the function that goes on from the node, and the values that it needs.

        `outputs` are the slots that a call fills meanwhile, with the indexes of their holes. New ones come first.
        """
        close_holes(self._live[node] | sum(1 << slot for slot in outputs), code, known)
        needed = self._live[node] & self._met[node]
        in_frame = [slot for slot in outputs if slot not in known.holes]
        others = [slot for slot in _slots_of(needed) if slot not in in_frame]
        holes = {slot: known.holes[slot] for slot in others if slot in known.holes}
        saved = "".join(f"h{slot}, " if slot in holes else f"{local(slot, code, known)}, " for slot in others)
        still_open = {slot: index for slot, index in holes.items() if slot not in outputs}

        def write(inner: Code) -> None:
            inner.add(f"_, k, {'_, ' * is_choice}{''.join(f'v{slot}, ' for slot in in_frame)}{saved}= c")
            for slot in holes.keys() - still_open.keys():
                inner.add(f"v{slot} = h{slot}[{holes[slot]}]")
            assigned = {*in_frame, *others} - still_open.keys()
            self.write(node, inner, Knowledge(assigned, holes=dict(still_open)), loops=False)

        key = (node, is_choice, tuple(in_frame), tuple(holes.items()), tuple(still_open))
        name = code.unit.function(key, "otherwise" if is_choice else "after", "c", write)
        return name, "None, " * len(in_frame) + saved

    def _cut(self, node: Node, code: Code, known: Knowledge) -> None:
        wake_first(code, known)
        if node.kind == SOFT_CUT:
            code.add(f"disarm(v{node.slot})")
        else:
            code.add(f"del choices[v{node.slot}{' + 1' * node.offset}:]")
            code.add("if cleanups: run_cleanups()")

    def _choice(self, node: Node, code: Code, known: Knowledge, loops: bool) -> Node | None:
        """Returns the node whose code comes next."""
        wake_first(code, known)
        tests, after = pure_prefix(node.next)
        if after is not None and commits(after, node.slot):
            mark, attempt = code.unit.temporary(), Code(code.unit)
            inner = known.copy(fail="break", tentative=True)
            self._may_bail(node, code, inner, mark)
            self.write_tests(tests, attempt, inner)
            if inner.has_bound:
                code.add(f"{mark} = len(trail)")
            with code.attempt(attempt, inner, mark):
                self._write_branch(after.next, code, inner, loops)
            return node.alternative
        if node.alternative is None:
            close_holes(0, code, known)
            name, values = "take_alternative", ""
        else:
            name, values = self._function(node.alternative, code, known, is_choice=True)
        if self.is_live(node.slot, node.next):
            code.add(f"v{node.slot} = len(choices)")
            known.assigned.add(node.slot)
        code.add(f"choices.append(({name}, k, len(trail), {values}))")
        return node.next

    def _write_branch(self, node: Node | None, code: Code, known: Knowledge, loops: bool) -> None:
        if node is not None and self._entrances[node] > 1 and not self._is_short(node):
            name, values = self._function(node, code, known)
            code.add(f"return ({name}, k, {values})")
        else:
            self.write(node, code, known, loops)

    def write_tests(self, tests: list[Node], code: Code, known: Knowledge) -> None:
        for test in tests:
            if builtin := inlined(test):
                write_goal(test, builtin, code, known)
        wake_first(code, known)

    def _call(self, node: Node, code: Code, known: Knowledge, loops: bool) -> None:
        unit, module = code.unit, node.module
        callee = module.lookup(node.key)
        before = known.copy()
        mode = self._mode_of(node, callee, known)
        outputs = {part.index: index for part, index in zip(node.arguments, mode, strict=True) if index}
        arguments = [
            built(part, code, known) if not index else f"h{part.index}" if part.index in known.holes else "frame"
            for part, index in zip(node.arguments, mode, strict=True)
        ]
        k = "k"
        if node.next is None:
            close_holes(sum(1 << slot for slot in outputs), code, known)
        else:
            name, values = self._function(node.next, code, known, outputs=outputs)
            k = f"({name}, k, {values})"
            if outputs.keys() - known.holes.keys():
                code.add(f"frame = [{name}, k, {values}]")
                k = "frame"
        if callee is None:
            name = unit.constant(node.key[0])
            goal = f"[{name}, {', '.join(arguments)}]" if arguments else name
            code.add(f"return call_goal({goal}, {unit.constant(module)}, {k})")
            return
        if callee.builtin is not None and callee.name == "call":
            extra = "".join(f"{argument}, " for argument in arguments[1:])
            if known.may_wake:
                code.add(f"if pending: return (call_again, {k}, {unit.constant(callee)}, ({arguments[0]}, {extra}))")
            code.add(f"return call_goal({arguments[0]}, {unit.constant(callee.module)}, {k}, ({extra}))")
            return
        if _is_constraint(callee):
            _write_known_constraint(node, k, code, before)
        for position in callee.qualified:
            arguments[position] = f"qualify({arguments[position]}, {unit.constant(module)})"
        if callee is not self._predicate or mode != self._mode:
            code.add(f"call = {unit.constant(version_of(callee, mode))}.run")
            code.add(f"return call({', '.join([*arguments, k])})")
        elif not loops:
            code.add(f"return entry({', '.join([*arguments, k])})")
        else:
            assignments = [f"a{position} = {argument}" for position, argument in enumerate(arguments)]
            code.add("; ".join([*assignments, *[f"k = {k}"] * (k != "k"), "continue"]))

    def _mode_of(self, node: Node, callee: Predicate | None, known: Knowledge) -> Mode:
        """A hole is passed on as it is. A new variable gets one in the continuation, if the clause has one."""
        plain = (0,) * len(node.arguments)
        if callee is None or _is_constraint(callee):
            return plain
        # Libraries are shared with the programs that have tables, so they only pass on the holes that they are given.
        makes_holes = not self.body.module.is_library and not state.database.suspends
        occurrences = Counter(slots_in(node.arguments))
        places = count(_FIRST_SAVED)
        mode = list(plain)
        for position, part in enumerate(node.arguments):
            if is_new(part, known) and occurrences[part.index] == 1 and takes_hole(callee, position):
                if part.index in known.holes:
                    mode[position] = known.holes[part.index]
                elif makes_holes and node.next is not None:
                    mode[position] = next(places)
        return tuple(mode) if version_of(callee, tuple(mode)) else plain


def _slots_of(mask: int) -> list[int]:
    return [slot for slot in range(mask.bit_length()) if mask >> slot & 1]


def close_holes(kept: int, code: Code, known: Knowledge) -> None:
    """Puts a variable in each hole that has no bit in `kept`."""
    for slot in list(known.holes):
        if not kept >> slot & 1:
            local(slot, code, known)


def _is_constraint(callee: Predicate) -> bool:
    return callee.module.is_library and callee.module.name == "clpfd" and callee.name in _CONSTRAINTS


def _write_known_constraint(node: Node, k: str, code: Code, known: Knowledge) -> None:
    """A constraint over integers that are all known is a comparison, and with one unknown side it is `is`."""
    if len(node.arguments) != 2 or not all(_is_polynomial(side) for side in node.arguments):
        return
    left, right = node.arguments
    if node.key[0] == "#=":
        for result, expression in ((left, right), (right, left)):
            if type(result) is Slot and is_integral(expression, known):
                path = IntegerPath(code, known)
                number, name = path.expression(expression), f"v{result.index}"
                unbound = f"type({name}) is Var and {name}.ref is None"
                code.add(f"if {path.condition} and {unbound}: {name}.ref = {number}; trail.append({name}); return {k}")
    if is_integral(left, known) and is_integral(right, known):
        path = IntegerPath(code, known)
        test = path.comparison(_CONSTRAINTS[node.key[0]], left, right)
        code.add(f"if {path.condition}: return {k} if {test} else None")


def _is_polynomial(template: object) -> bool:
    parts = [template]
    while parts:
        if type(part := parts.pop()) is tuple:
            if part[0] not in ("+", "-", "*", "//", "mod", "rem", "div", "abs", "min", "max"):
                return False
            parts += part[1:]
    return True

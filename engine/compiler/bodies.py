"""Code for a clause's body. Each call ends a function, and what follows it is another:

    p(X, Y) :- q(X, Z), Y is Z + 1.

    ...                                          def after1(c):
        v2 = Var(); v2.ref = None                    _, k, v1, v2 = c
        call = c0.run                                ...bind v1 to v2 + 1...
        return call(v0, v2, (after1, k, v1, v2))     return k

A condition made of tests needs no choice point: it becomes an `if`.
"""

from __future__ import annotations

from collections import Counter
from typing import Final

from plint.engine.bodies import CALL, CUT, FAIL, SOFT_CUT, TRY, Node
from plint.engine.compiler.arithmetic import IntegerPath, is_integral
from plint.engine.compiler.code import Code, Knowledge
from plint.engine.compiler.goals import inlined, is_pure, wake_first, write_goal
from plint.engine.compiler.terms import built, local
from plint.engine.interpreter import body_of
from plint.engine.predicates import Predicate, StoredClause
from plint.engine.templates import Slot, slot_mask

# Where branches meet, up to this many goals are repeated in each rather than put in a function of their own.
_LONGEST_REPEAT: Final = 4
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
    def __init__(self, predicate: Predicate, clause: StoredClause) -> None:
        self._predicate = predicate
        self.body = body = body_of(clause)
        # As masks of slots: those that are used at or after a node, and those that may be used before it.
        self._live: dict[Node | None, int] = {None: 0}
        self._met: dict[Node | None, int] = {body.first: slot_mask(clause.head) | 1 << body.cut_slot}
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

    def is_live(self, slot: int, node: Node | None) -> bool:
        return bool(self._live[node] >> slot & 1)

    def write(self, node: Node | None, code: Code, known: Knowledge, loops: bool) -> None:
        """Every way through ends in `return`, or in `continue` if the code `loops` around the predicate's entry."""
        first = node
        while node is not None:
            if node is not first and self._entrances[node] > 1 and not self._is_short(node):
                self._may_bail(node, code, known)
                wake_first(code, known)
                name, values = self._function(node, code, known)
                code.add(f"return {name}((None, k, {values}))")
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
                write_goal(node, builtin, code, known)
            else:
                self._call(node, code, known, loops)
                return
            node = node.next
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
            site = code.unit.constant((self.body, node, frozenset(known.assigned)))
            known.bail = f"return interpret_body({site}, locals(), {mark})"

    def _function(self, node: Node, code: Code, known: Knowledge, is_choice: bool = False) -> tuple[str, str]:
        """The name of the function that goes on from the node, and the values that it needs."""
        needed = self._live[node] & self._met[node]
        slots = [slot for slot in range(needed.bit_length()) if needed >> slot & 1]
        values = "".join(f"{local(slot, code, known)}, " for slot in slots)

        def write(inner: Code) -> None:
            inner.add(f"_, k, {'_, ' * is_choice}{values}= c")
            self.write(node, inner, Knowledge(set(slots)), loops=False)

        return code.unit.function((node, is_choice), "otherwise" if is_choice else "after", "c", write), values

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
            code.add(f"return {name}((None, k, {values}))")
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
        arguments = [built(argument, code, known) for argument in node.arguments]
        k = "k"
        if node.next is not None:
            name, values = self._function(node.next, code, known)
            k = f"({name}, k, {values})"
        if callee is None:
            goal = f"[{unit.constant(node.key[0])}, {', '.join(arguments)}]" if arguments else unit.constant(node.key[0])
            code.add(f"return call_goal({goal}, {unit.constant(module)}, {k})")
            return
        if callee.builtin is not None and callee.name == "call":
            extra = "".join(f"{argument}, " for argument in arguments[1:])
            if known.may_wake:
                code.add(f"if pending: return (call_again, {k}, {unit.constant(callee)}, ({arguments[0]}, {extra}))")
            code.add(f"return call_goal({arguments[0]}, {unit.constant(module)}, {k}, ({extra}))")
            return
        if callee.module.is_library and callee.module.name == "clpfd" and callee.name in _CONSTRAINTS:
            _write_known_constraint(node, k, code, before)
        for position in callee.qualified:
            arguments[position] = f"qualify({arguments[position]}, {unit.constant(module)})"
        if callee is not self._predicate:
            code.add(f"call = {unit.constant(callee)}.run")
            code.add(f"return call({', '.join([*arguments, k])})")
        elif not loops:
            code.add(f"return entry({', '.join([*arguments, k])})")
        else:
            assignments = [f"a{position} = {argument}" for position, argument in enumerate(arguments)]
            code.add("; ".join([*assignments, *[f"k = {k}"] * (k != "k"), "continue"]))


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

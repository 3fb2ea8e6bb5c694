"""The goals that need no call: unification, arithmetic, type tests, and the other deterministic built-ins."""

from __future__ import annotations

from typing import Final

from plint.engine.bodies import CALL, Node
from plint.engine.compiler.arithmetic import COMPARISONS, IntegerPath, is_integral
from plint.engine.compiler.code import Code, Knowledge
from plint.engine.compiler.terms import built, fill, is_constant, is_new, note_assigned, unify_names, unify_with, value
from plint.engine.predicates import Predicate
from plint.engine.templates import Slot, Template, slot_mask

_TYPE_TESTS: Final = {
    "var": "isinstance({}, Var)",
    "nonvar": "not isinstance({}, Var)",
    "atom": "type({0}) is str or is_atom({0})",
    "integer": "type({}) is int",
    "float": "type({}) is float",
    "compound": "type({}) is list",
    "atomic": "type({0}) is not list and not isinstance({0}, Var)",
}
_TESTS: Final = frozenset(
    {*_TYPE_TESTS, *COMPARISONS, "==", "\\==", "\\=", "@<", "@>", "@=<", "@>=", "number", "callable", "string"}
    | {"is_list", "ground"}
)
# These can run twice without harm, so they can run before it is known whether a choice point is needed.
_PURE: Final = _TESTS | {"=", "is", "compare", "functor", "=..", "succ", "memberchk"}


def inlined(node: Node | None) -> Predicate | None:
    """The deterministic built-in that the node calls, if it calls one."""
    predicate = node.module.lookup(node.key) if node is not None and node.kind == CALL else None
    return predicate if predicate is not None and predicate.test is not None else None


def is_pure(node: Node | None) -> bool:
    predicate = inlined(node)
    return predicate is not None and predicate.name in _PURE


def wake_first(code: Code, known: Knowledge) -> None:
    if known.may_wake:
        code.add(f"if pending: {known.bail}")
        known.may_wake = False


def write_goal(node: Node, predicate: Predicate, code: Code, known: Knowledge, live: int = -1) -> None:
    """`live` has a bit for each slot that may be used later."""
    name, arguments = predicate.name, node.arguments
    if name == "=":
        _unification(arguments[0], arguments[1], code, known, live)
        return
    wake_first(code, known)
    if name == "is":
        _evaluation(arguments[0], arguments[1], code, known)
    elif name in COMPARISONS and all(is_integral(argument, known) for argument in arguments):
        path = IntegerPath(code, known)
        quick = path.comparison(name, *arguments)
        code.require(f"{quick} if {path.condition} else {general_test(node, predicate, code, known)}", known)
    elif name in _TYPE_TESTS:
        code.require(_TYPE_TESTS[name].format(value(arguments[0], code, known)), known)
    elif name in ("==", "\\=="):
        code.require(
            ("" if name == "==" else "not ") + f"({_identity(arguments[0], arguments[1], code, known)})", known
        )
    elif name == "\\=":
        left, right = (value(argument, code, known) for argument in arguments)
        both_atoms = f"type({left}) is type({right}) in (int, str)"
        code.require(f"{left} != {right} if {both_atoms} else not_unifiable({left}, {right})", known)
    else:
        code.require(general_test(node, predicate, code, known), known)
        if name not in _TESTS:
            known.has_bound = known.may_wake = True


def general_test(node: Node, predicate: Predicate, code: Code, known: Knowledge) -> str:
    arguments = ", ".join(built(argument, code, known) for argument in node.arguments)
    return f"{code.unit.constant(predicate.test)}({arguments})"


def _identity(left: Template, right: Template, code: Code, known: Knowledge) -> str:
    if is_constant("_", right, code):
        return str(is_constant(value(left, code, known), right, code))
    return f"identical({built(left, code, known)}, {built(right, code, known)})"


def _unification(left: Template, right: Template, code: Code, known: Knowledge, live: int) -> None:
    is_hole = is_new(left, known) and left.index in known.holes
    if type(right) is Slot and (type(left) is not Slot or (is_new(right, known) and not is_hole)):
        left, right = right, left
    if is_new(left, known) and not slot_mask((right,)) >> left.index & 1:
        if left.index in known.holes and not live >> left.index & 1:
            fill(f"h{left.index}", known.holes.pop(left.index), right, code, known, live)
        else:
            code.add(f"v{left.index} = {built(right, code, known)}")
            note_assigned(left.index, code, known)
    elif type(left) is Slot:
        unify_with(built(left, code, known), right, code, known)
    else:
        code.require(f"unify({built(left, code, known)}, {built(right, code, known)})", known)
        known.has_bound = known.may_wake = True


def _evaluation(result: Template, expression: Template, code: Code, known: Knowledge) -> None:
    if is_integral(expression, known):
        path = IntegerPath(code, known)
        quick = path.expression(expression)
        number = f"{quick} if {path.condition} else value_of({built(expression, code, known)})"
    else:
        number = f"value_of({built(expression, code, known)})"
    if is_new(result, known):
        code.add(f"v{result.index} = {number}")
        note_assigned(result.index, code, known)
        known.numbers.add(result.index)
        return
    name = code.unit.temporary()
    code.add(f"{name} = {number}")
    if type(result) is Slot:
        unify_names(f"v{result.index}", name, code, known, is_number=True)
    else:
        code.require(f"unify({name}, {built(result, code, known)})", known)

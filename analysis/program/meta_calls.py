"""How meta-predicates treat their arguments: what the table of built-ins says, in the terms of the normal form."""

from __future__ import annotations

from plint.analysis.program.goals import Call, Role, Sign, Use
from plint.engine.systems import Builtin, signatures
from plint.engine.systems.signatures import Kind
from plint.grammar.syntax import Compound, EmptyList, Node, list_parts

_ROLES = {
    Kind.ASSERT: Role.ASSERT,
    Kind.RETRACT: Role.RETRACT,
    Kind.DECLARE: Role.DECLARATION,
    Kind.INSPECT: Role.INSPECT,
}
_USES = {
    signatures.Use.DIRECT: Use.DIRECT,
    signatures.Use.ONCE: Use.ONCE,
    signatures.Use.TABLED_NEGATION: Use.TABLED_NEGATION,
    signatures.Use.NEGATED: Use.NEGATED,
    signatures.Use.COLLECTED: Use.COLLECTED,
    signatures.Use.DEFERRED: Use.DEFERRED,
}
# The normal form unfolds these itself, since a closure's further arguments are in the call.
UNFOLDED = frozenset({"call", "apply", "phrase", "call_dcg", ">>"})
SIGNS = {Use.NEGATED: Sign.NEGATIVE, Use.COLLECTED: Sign.AGGREGATE, Use.TABLED_NEGATION: Sign.WELL_FOUNDED}


def use_of(call: Call, index: int) -> Use:
    signature = call.builtin.signature if call.builtin else None
    uses = (_USES.get(goal.use) for goal in (signature.calls if signature else ()) if goal.position == index)
    return next(uses, None) or Use.INDIRECT


def database_role(builtin: Builtin) -> Role | None:
    """What the built-in does with the predicate that it is given, if it takes one and does not call it."""
    signature = builtin.signature
    return _ROLES.get(signature.kind) if signature and signature.kind else None


def takes_indicator(builtin: Builtin) -> bool:
    """Whether its first argument names a predicate as Name/Arity, and not by a head."""
    return builtin.signature is not None and builtin.signature.parameters[0].name.startswith("Indicator")


def without_existentials(node: Node) -> tuple[list[Node], Node]:
    """The terms before each `^`, and the goal after them."""
    existentials = []
    while type(node) is Compound and node.name == "^" and len(node.args) == 2:
        existentials.append(node.args[0])
        node = node.args[1]
    return existentials, node


def lambda_parameters(node: Node) -> tuple[Node | None, list[Node] | None]:
    """The two parts of `Free/[X, Y]`. The parameters are None unless they are a proper list."""
    free = None
    if type(node) is Compound and node.name == "/" and len(node.args) == 2:
        free, node = node.args
    parameters, tail = list_parts(node)
    return free, parameters if type(tail) is EmptyList else None

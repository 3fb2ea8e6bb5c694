"""Builds the shared nodes from the tree of a rule's bodies and expressions."""

from __future__ import annotations

from typing import Final

from tree_sitter import Node as Tree

from plint.grammar.clauses import SyntaxProblem
from plint.grammar.souffle.expansion import Segment, source_span
from plint.grammar.souffle.lexemes import unquote
from plint.grammar.souffle.parsing import Syntax, parts
from plint.grammar.souffle.statements import NOT, RECORD, UNSIGNED
from plint.grammar.souffle.words import RESERVED
from plint.grammar.syntax import Atom, Compound, Node, Notation, Number, Quoting, Text, Variable

# Deeper is refused, so that whatever walks a Soufflé expression may recurse. A chain of `,` or `;` is one level.
MAX_NESTING: Final = 90
_MAX_DIGITS = 400


class Unreadable(Exception):
    def __init__(self, start: int, end: int, message: str) -> None:
        self.problem = SyntaxProblem(start, end, message)


class ExpressionBuilder:
    def __init__(self, syntax: Syntax, segments: tuple[Segment, ...]) -> None:
        self.syntax = syntax
        self.segments = segments
        self.variables: list[Variable] = []
        self.parentheses: dict[Node, tuple[int, int]] = {}

    def span(self, tree: Tree) -> tuple[int, int]:
        return source_span(self.segments, *self.syntax.span(tree))

    def word(self, tree: Tree) -> Atom:
        """A keyword, a name or a qualified name."""
        if tree.child_count > 1:
            text = "".join("".join(self.syntax.source(part).split()) for part in parts(tree))
        else:
            text = self.syntax.source(tree)
        return Atom(*self.span(tree), text)

    def name(self, tree: Tree) -> Atom:
        """The lexer takes a reserved word for a name wherever only a name can stand; Soufflé does not."""
        name = self.word(tree)
        if name.name in RESERVED:
            raise Unreadable(name.start, name.end, f"{name.name} is a reserved word, and cannot be a name")
        return name

    def chain(self, operator: str, operands: list[Node]) -> Node:
        result = operands[-1]
        for operand in reversed(operands[:-1]):
            start, end = min(operand.start, result.start), max(operand.end, result.end)
            result = Compound(start, end, operator, (operand, result), operand.end, operand.end, Notation.INFIX)
        return result

    def integer(self, tree: Tree) -> int:
        text = self.syntax.source(tree).rstrip("u")
        if len(text) > _MAX_DIGITS:
            raise Unreadable(*self.span(tree), f"this number has more than {_MAX_DIGITS} digits")
        return int(text, 0) if text[:2] in ("0x", "0b") else int(text)

    def build(self, tree: Tree, depth: int = 0) -> Node:
        kind = tree.type
        start, end = self.span(tree)
        if kind == "variable":
            variable = Variable(start, end, self.syntax.source(tree))
            if variable.name in RESERVED:
                self.name(tree)
            self.variables.append(variable)
            return variable
        if kind == "string":
            return Text(start, end, unquote(self.syntax.source(tree)), Quoting.STRING)
        if kind == "number":
            return Number(start, end, self.integer(tree))
        if depth > MAX_NESTING:
            raise Unreadable(start, end, f"this is nested more than {MAX_NESTING} deep, which is plint's limit")
        if tree.named_child_count == 0 and (constant := self._constant(tree, start, end)):
            return constant
        return self._compound(tree, start, end, depth + 1)

    def _constant(self, tree: Tree, start: int, end: int) -> Node | None:
        text = self.syntax.source(tree)
        match tree.type:
            case "float":
                return Number(start, end, float(text))
            case "unsigned":
                value = Number(start, end, self.integer(tree))
                return Compound(start, end, UNSIGNED, (value,), start, end, Notation.POSTFIX)
            case "address":
                if any(len(byte) > 3 or int(byte) > 255 for byte in text.split(".")):
                    raise Unreadable(start, end, "each part of an IPv4 address is at most 255")
                return Number(start, end, int.from_bytes(map(int, text.split(".")), "big"))
            case "nil" | "boolean":
                return Atom(start, end, text)
            case "counter":
                return Compound(start, end, "autoinc", (), start, end, Notation.FUNCTIONAL)
        return None

    def _compound(self, tree: Tree, start: int, end: int, depth: int) -> Node:
        kind = tree.type
        inner = parts(tree)
        if kind in ("group", "parenthesized_expression"):
            node = self.build(inner[0], depth)
            self.parentheses[node] = start, end
            return node
        if kind in ("conjunction", "disjunction"):
            return self.chain("," if kind == "conjunction" else ";", [self.build(part, depth) for part in inner])
        notation = Notation.FUNCTIONAL
        if kind in ("atom", "branch", "user_call", "user_aggregate"):
            name = self.name(inner.pop(0))
            prefix = {"atom": "", "branch": "$", "user_call": "@", "user_aggregate": "@@"}[kind]
            functor = prefix + name.name
        else:
            name = self.word(next(child for child in tree.children if not child.is_named))
            functor = {"negation": NOT, "record": RECORD}.get(kind, name.name)
            if kind in ("binary", "comparison"):
                notation = Notation.INFIX
            elif kind in ("unary", "negation"):
                notation = Notation.PREFIX
        if kind in ("aggregate", "user_aggregate"):
            functor += ":"
        arguments = tuple([self.word(part) if part.type == "name" else self.build(part, depth) for part in inner])
        if functor[-1] == ":" and _branches(arguments[-1]):
            raise Unreadable(
                name.start, name.end, "an aggregate cannot hold a disjunction; give it a relation of its own"
            )
        if kind == "unary" and functor == "-" and type(arguments[0]) is Number:
            return Number(start, end, -arguments[0].value)
        return Compound(start, end, functor, arguments, name.start, name.end, notation)


def _branches(body: Node) -> bool:
    """Whether the body has alternatives, as `a ; b` and `!(a, b)` have."""
    pending = [(body, False)]
    while pending:
        node, negated = pending.pop()
        if type(node) is Compound and node.name in (NOT, ",", ";"):
            if node.name == ("," if negated else ";"):
                return True
            pending += [(part, negated != (node.name == NOT)) for part in node.args]
    return False

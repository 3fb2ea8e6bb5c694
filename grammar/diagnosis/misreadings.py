"""Clauses that read, but as a control construct that no program may define, because of one wrong character."""

from __future__ import annotations

import re
from typing import TypeGuard

from plint.grammar.clauses import Clause, Repair, SyntaxProblem
from plint.grammar.syntax import Atom, Compound, Node, Notation

_CONTROL = frozenset({",", ";", "->", ":", "."})
_NEAR_NECK = re.compile(r"[ \t]*(:[ \t]+-|;[ \t]*-|:=|:|->|-|=)")
_NEXT_LINE = re.compile(r"[ \t]*([,;])[ \t]*(?:%[^\r\n]*)?[\r\n]+(?=[a-z'])")


def misreading(clause: Clause) -> SyntaxProblem | None:
    head = clause.term
    if isinstance(head, Compound) and head.name == ":-" and len(head.args) == 2:
        head = head.args[0]
    if not _is_infix(head) or head.name not in _CONTROL:
        return None
    first: Node = head
    while _is_infix(first) and first not in clause.parentheses:
        first = first.args[0]
    is_call = isinstance(first, Compound) and first.notation is Notation.FUNCTIONAL
    if not (is_call or isinstance(first, Atom)) or (head.name in ":." and not is_call):
        return None
    text, end = clause.text, first.end
    repair: Repair | None
    if text.startswith(".", end):
        repair = Repair("put a space after the period", end + 1, end + 1, " ")
        return SyntaxProblem(end, end + 1, "a period ends a clause only if a space or a new line follows it", repair)
    if separator := _NEXT_LINE.match(text, end):
        repair = Repair("end the clause with a period", *separator.span(1), ".")
        return SyntaxProblem(*separator.span(1), f"the clause ends with `{separator[1]}`: write a period", repair)
    neck = _NEAR_NECK.match(text, end) if head is clause.term else None
    if neck is None or (neck[1] in ":=" and not is_call):
        return None
    meant = "-->" if neck[1] == "->" and not clause.variables else ":-"
    # `a -> b` may also be the rule `b :- a`, so with variables there is no telling.
    repair = None if neck[1] == "->" and clause.variables else Repair(f"write {meant}", *neck.span(1), meant)
    return SyntaxProblem(*neck.span(1), f"a rule is written `Head {meant} Body`, not with `{neck[1]}`", repair)


def _is_infix(node: Node | None) -> TypeGuard[Compound]:
    return isinstance(node, Compound) and node.notation is Notation.INFIX

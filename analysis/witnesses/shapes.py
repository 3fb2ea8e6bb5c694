"""Infers what the arguments of predicates look like, so that sample inputs can be made where no caller gives any.

Whatever can meet in a unification gets the same shape, as in Steensgaard's points-to analysis. That is crude, and
enough: a sample that does not fit merely shows nothing.
"""

from __future__ import annotations

from collections import defaultdict
from typing import TYPE_CHECKING

from plint.analysis.inference.builtin_modes import COMPARISONS, CONSTRAINT_COMPARISONS, builtin_indicator
from plint.analysis.inference.expressions import is_expression
from plint.analysis.program.goals import Call, NormalClause
from plint.analysis.program.predicates import Predicate
from plint.grammar.matching import VariableKey, variable_key
from plint.grammar.syntax import (
    Compound,
    EmptyList,
    Node,
    Number,
    Quoting,
    Text,
    Variable,
    subterms,
    to_term,
    variables,
)
from plint.grammar.terms import CONS, DICT, Term
from plint.project.names import Key

if TYPE_CHECKING:
    from plint.analysis.program.program import Program

MOST_CLAUSES = 40
_MOST_PREDICATES = 25
_LARGEST_TERM = 200
_MOST_CONSTANTS = 12
_ARITHMETIC = COMPARISONS | CONSTRAINT_COMPARISONS | {("is", 2), ("#=", 2)}

# `a` and `b` are any shapes, `n` a number, `t` text, and `?` is free. A capital is a list of that.
_SIGNATURES = {
    (name, len(signature)): signature
    for signature, names in {
        "aa": r"= \= == \== @< @> @=< @>= dif copy_term",
        "?aa": "compare",
        "n": "integer number float tab",
        "nn": "succ",
        "nnn": "between plus",
        "nnN": "numlist",
        "Nn": "sum_list sumlist max_list min_list",
        "t": "atom",
        "tn": "atom_length string_length atom_number",
        "t?": "atom_codes atom_chars atom_string string_codes string_chars upcase_atom downcase_atom",
        "ttt": "atom_concat string_concat",
        "A": "is_list",
        "An": "length",
        "Aa": "last",
        "aA": "member memberchk max_member min_member",
        "AA": "reverse msort sort keysort permutation list_to_set",
        "aAA": "select selectchk",
        "AaA": "delete",
        "AAA": "append subtract union intersection",
        "nAa": "nth0 nth1",
        "a?A": "findall bagof setof",
    }.items()
    for name in names.split()
}
# How many arguments at the end of the call are no lists.
_MAPPERS = {"maplist": 0, "foldl": 2, "include": 1, "exclude": 1, "partition": 2}


class Shape:
    """The terms seen at a place. Shapes merge, so read one through `root`."""

    __slots__ = ("constants", "functors", "is_number", "is_text", "merged_into", "thresholds")

    def __init__(self) -> None:
        self.merged_into: Shape | None = None
        self.constants: list[Term] = []
        self.functors: dict[tuple[str, int], list[Shape]] = {}
        self.is_number = self.is_text = False
        # The numbers that it is compared with.
        self.thresholds: list[int] = []

    def root(self) -> Shape:
        root = self
        while root.merged_into is not None:
            root = root.merged_into
        if root is not self:
            self.merged_into = root
        return root

    def parts(self, name: str, arity: int) -> list[Shape]:
        root = self.root()
        if (name, arity) not in root.functors:
            root.functors[name, arity] = [Shape(), root] if name == CONS else [Shape() for _ in range(arity)]
        return root.functors[name, arity]

    def element(self) -> Shape:
        return self.parts(CONS, 2)[0]

    def allow(self, constant: Term) -> None:
        constants = self.root().constants
        if len(constants) < _MOST_CONSTANTS and constant not in constants:
            constants.append(constant)

    def merge(self, other: Shape) -> None:
        pending = [(self, other)]
        while pending:
            kept, gone = (shape.root() for shape in pending.pop())
            if kept is gone:
                continue
            gone.merged_into = kept
            kept.is_number |= gone.is_number
            kept.is_text |= gone.is_text
            kept.thresholds += gone.thresholds[: _MOST_CONSTANTS - len(kept.thresholds)]
            for constant in gone.constants:
                kept.allow(constant)
            for functor, parts in gone.functors.items():
                pending += zip(kept.functors.setdefault(functor, parts), parts, strict=True)


class Shapes:
    """Those of a predicate, of what it calls, and of the calls to it."""

    def __init__(self, program: Program, predicate: Predicate) -> None:
        self._arguments: defaultdict[tuple[Key, int], Shape] = defaultdict(Shape)
        self._variables: defaultdict[tuple[NormalClause, VariableKey], Shape] = defaultdict(Shape)
        callers = [clause for clause, _ in program.callers(predicate)[:MOST_CLAUSES]]
        reached = {predicate: None}
        pending = [*predicate.clauses[:MOST_CLAUSES], *callers]
        for clause in pending:
            for call in clause.calls:
                if len(reached) < _MOST_PREDICATES and (callee := program.callee(call)) and callee not in reached:
                    reached[callee] = None
                    pending += callee.clauses[:MOST_CLAUSES]
        for clause in dict.fromkeys(pending):
            self._read_clause(clause)

    def argument(self, key: Key, position: int) -> Shape:
        return self._arguments[key, position].root()

    def variable(self, clause: NormalClause, variable: Variable) -> Shape:
        return self._variables[clause, variable_key(variable)].root()

    def _read_clause(self, clause: NormalClause) -> None:
        for position, argument in enumerate(clause.args):
            assert clause.key is not None
            self._fit(clause, argument, self.argument(clause.key, position))
        for call in clause.calls:
            indicator = builtin_indicator(call)
            if indicator is None:
                for position, argument in enumerate(call.args):
                    self._fit(clause, argument, self.argument(call.key, position))
            elif indicator in _ARITHMETIC:
                self._read_arithmetic(clause, call)
            elif indicator in _SIGNATURES:
                self._read_signature(clause, call, _SIGNATURES[indicator])
            elif call.name in _MAPPERS and call.inner and type(closure := call.inner[0].goal) is Call:
                self._read_mapping(clause, call, closure)

    def _read_arithmetic(self, clause: NormalClause, call: Call) -> None:
        limits = [side.value for side in call.args if type(side) is Number and type(side.value) is int]
        for side in call.args:
            for part in subterms(side):
                if type(part) is Variable:
                    shape = self.variable(clause, part)
                    shape.is_number = True
                    shape.thresholds += limits if part is side else ()

    def _read_signature(self, clause: NormalClause, call: Call, signature: str) -> None:
        shapes: defaultdict[str, Shape] = defaultdict(Shape)
        for letter, argument in zip(signature, call.args, strict=True):
            kind = letter.lower()
            shape = shapes[kind] if kind in "ab" else Shape()
            shape.is_number, shape.is_text = kind == "n", kind == "t"
            if letter.isupper():
                element, shape = shape, Shape()
                shape.element().merge(element)
            if letter != "?":
                self._fit(clause, argument, shape)

    def _read_mapping(self, clause: NormalClause, call: Call, closure: Call) -> None:
        others = _MAPPERS[call.name]
        lists = call.args[1 : len(call.args) - others]
        added = len(lists) + (others if call.name == "foldl" else 0)
        for items, item in zip(lists, closure.args[-added:], strict=False):
            shape = Shape()
            self._fit(clause, item, shape.element())
            self._fit(clause, items, shape)

    def _fit(self, clause: NormalClause, term: Node, shape: Shape) -> None:
        pending = [(term, shape)]
        for _ in range(_LARGEST_TERM):
            if not pending:
                return
            node, shape = pending.pop()
            if type(node) is Variable:
                shape.merge(self.variable(clause, node))
            elif type(node) is Compound:
                # `Key-Value` and `Name/Arity` are seldom sums.
                if is_expression(node) and (node.name not in "-/" or Number in map(type, node.args)):
                    for variable in variables(node):
                        self.variable(clause, variable).is_number = True
                if node.name not in (DICT, "."):
                    pending += reversed([*zip(node.args, shape.parts(node.name, len(node.args)), strict=True)])
            elif type(node) is Text and node.quoting in (Quoting.CODES, Quoting.CHARS):
                for character in node.value:
                    shape.element().allow(ord(character) if node.quoting is Quoting.CODES else character)
            elif type(node) is EmptyList:
                shape.element()
            else:
                shape.allow(to_term(node))

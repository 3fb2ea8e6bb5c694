"""What a clause defines, judged from its shape alone: enough for an outline, with no program to build."""

from __future__ import annotations

from typing import NamedTuple
from weakref import WeakKeyDictionary

from plint.grammar.clauses import Clause, ParsedFile
from plint.grammar.dialects import Dialect
from plint.grammar.syntax import Atom, Compound, Node
from plint.grammar.writer import quote_atom

# Only `encoding` and conditional compilation may stand there.
_MOST_BEFORE_MODULE = 8


class Head(NamedTuple):
    name: str
    # With a nonterminal's two hidden arguments.
    arity: int
    nonterminal: bool
    node: Atom | Compound
    # As in `user:portray(X)`.
    module: str | None

    @property
    def name_span(self) -> tuple[int, int]:
        node = self.node
        return (node.name_start, node.name_end) if isinstance(node, Compound) else (node.start, node.end)


_heads_by_file: WeakKeyDictionary[ParsedFile, dict[tuple[str, int], list[tuple[Clause, Head]]]] = WeakKeyDictionary()


def heads_in(parsed: ParsedFile) -> dict[tuple[str, int], list[tuple[Clause, Head]]]:
    """The heads of the file's clauses, by name and arity."""
    if parsed not in _heads_by_file:
        heads = _heads_by_file[parsed] = {}
        for clause in parsed.clauses:
            if head := head_of(clause):
                heads.setdefault((head.name, head.arity), []).append((clause, head))
    return _heads_by_file[parsed]


def spelt(name: str, dialect: Dialect) -> str:
    """A predicate's name as a goal has it. A Datalog relation may start with a capital."""
    return name if dialect is Dialect.DATALOG and name.isidentifier() and name[0] != "_" else quote_atom(name)


def head_of(clause: Clause) -> Head | None:
    """None for a directive, a query or a broken clause."""
    node: Node | None = clause.term
    nonterminal, module = False, None
    while isinstance(node, Compound):
        if node.name == ":" and len(node.args) == 2:
            qualifier, node = node.args
            module = qualifier.name if isinstance(qualifier, Atom) else module
        elif node.name in (":-", "-->", "=>", ",") and len(node.args) == 2:
            nonterminal, node = nonterminal or node.name == "-->", node.args[0]
        elif node.name in (":-", "?-"):
            return None
        else:
            return Head(node.name, len(node.args) + 2 * nonterminal, nonterminal, node, module)
    return Head(node.name, 2 * nonterminal, nonterminal, node, module) if isinstance(node, Atom) else None


def module_name(parsed: ParsedFile) -> tuple[Clause, Atom] | None:
    """The directive that makes the file a module, and the name in it."""
    for clause in parsed.clauses[:_MOST_BEFORE_MODULE]:
        match clause.term:
            case Compound(":-", (Compound("module", (Atom() as name, _, *_)),)):
                return clause, name
    return None

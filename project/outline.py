"""Takes a term of a file apart as far as can be done without knowing the rest of the program."""

from __future__ import annotations

from enum import Enum, auto

from plint.grammar.clauses import Clause
from plint.grammar.records import dataclass
from plint.grammar.syntax import Atom, Compound, Node, operands
from plint.project.declarations import Declaration, Load, declarations_in, loads_in, unqualified


class Kind(Enum):
    FACT = auto()
    RULE = auto()
    GRAMMAR = auto()
    SSU = auto()
    DIRECTIVE = auto()
    QUERY = auto()


_NECKS = {":-": Kind.RULE, "-->": Kind.GRAMMAR, "=>": Kind.SSU}


@dataclass(slots=True, eq=False)
class Entry:
    """One readable term. It lives as long as its `Clause`."""

    source: Clause
    term: Node
    kind: Kind
    # None for a directive.
    head: Node | None
    body: Node | None = None
    # None if the head is no callable term.
    name: str | None = None
    arity: int = 0
    # From `module:(head :- body)`, and from that or `module:head :- body`.
    body_module: str | None = None
    head_module: str | None = None
    # What follows the head's comma: the guard of a `=>` rule or the pushback of a grammar rule.
    beside_head: Node | None = None
    declarations: tuple[Declaration, ...] = ()
    loads: tuple[Load, ...] = ()


def outline(source: Clause) -> Entry | None:
    """None for a clause that does not read."""
    if source.term is None:
        return None
    module, term = unqualified(source.term)
    entry = Entry(source, source.term, Kind.FACT, term, body_module=module)
    head = term
    if type(term) is Compound:
        if term.name in _NECKS and len(term.args) == 2:
            entry.kind = _NECKS[term.name]
            head, entry.body = term.args
            if entry.kind is not Kind.RULE and type(head) is Compound and head.name == "," and len(head.args) == 2:
                head, entry.beside_head = head.args
            if _may_load(source.text):
                entry.loads = tuple(load for load in loads_in(entry.body, True) if load.goal.name != "[|]")
        elif term.name in (":-", "?-") and len(term.args) == 1:
            return _directive(entry, Kind.DIRECTIVE if term.name == ":-" else Kind.QUERY, term.args[0])
    entry.head_module, head = unqualified(head, module)
    entry.head = head
    if type(head) is Compound or type(head) is Atom:
        entry.name = head.name
        entry.arity = (len(head.args) if type(head) is Compound else 0) + 2 * (entry.kind is Kind.GRAMMAR)
    return entry


def _may_load(text: str) -> bool:
    return "consult(" in text or "use_module(" in text or "ensure_loaded(" in text or "load_files(" in text


def _directive(entry: Entry, kind: Kind, body: Node) -> Entry:
    entry.kind, entry.head, entry.body = kind, None, body
    entry.declarations = tuple(found for goal in operands(body, ",") for found in declarations_in(goal))
    entry.loads = tuple(loads_in(body))
    return entry

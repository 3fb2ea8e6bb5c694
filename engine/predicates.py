"""Predicates and their clauses: the logical update view, and indexes that are built when a call can use them.

Clauses hang in singly linked chains, one for all of them and one for each key of each index. A link only ever changes
by being appended to, so a call that is walking a chain is safe from any update: it passes over the clauses that did not
exist at its generation. A chain that is mostly dead is replaced, not repaired.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import TYPE_CHECKING, Any, Final, TypeAlias

from plint.engine.registry import Builtin, Effect
from plint.engine.templates import Slot, Template
from plint.grammar.terms import AttributedVar, Var

if TYPE_CHECKING:
    from plint.engine.bodies import Body
    from plint.engine.compiler.holes import Mode, Version
    from plint.engine.modules import Module

# [clause, next link or None]
Link: TypeAlias = Any
Key: TypeAlias = tuple[str, int]

ALIVE: Final = 1 << 62
# A chain this short is searched rather than indexed further.
SHORT_CHAIN: Final = 8
# An index repeats each clause with a variable in that place under every key. This bounds the repeats.
_MOST_REPEATS: Final = 200_000
_PLAIN_TYPES: Final = frozenset({int, str})


class StoredClause:
    __slots__ = ("body", "born", "code", "died", "head", "is_row", "key", "module", "names", "number", "origin", "size")

    def __init__(self, head: tuple[Template, ...], body: Template, size: int, module: Module) -> None:
        # The arguments alone.
        self.head = head
        self.body = body
        # The number of slots.
        self.size = size
        # Where the body's goals are looked up.
        self.module = module
        self.key = template_key(head[0]) if head else None
        # A fact of atoms and integers, which is matched without unification.
        self.is_row = body == "true" and _PLAIN_TYPES.issuperset(map(type, head))
        self.born = 0
        self.died = ALIVE
        self.code: Body | None = None
        # Its place in `Database.references`.
        self.number: int | None = None
        # The path and the offset in it, for a clause that was loaded.
        self.origin: tuple[str, int] | None = None
        # The names that its slots have there.
        self.names: dict[int, str] | None = None


def template_key(template: Template) -> Any:
    """What a term must have in common with the template to unify with it, or None for a variable."""
    kind = type(template)
    if kind is tuple or kind is list:
        return (template[0], len(template))
    return None if kind is Slot or kind is float else template


def term_key(term: Any) -> Any:
    while type(term) is Var:
        term = term.ref
    kind = type(term)
    if kind is list:
        return (term[0], len(term))
    return None if kind is AttributedVar or kind is float else term


class Chain:
    __slots__ = ("dead", "first", "last", "live")

    def __init__(self) -> None:
        self.first: Link = None
        self.last: Link = None
        self.live = 0
        self.dead = 0

    def add(self, clause: StoredClause, in_front: bool = False) -> None:
        self.live += 1
        if self.first is None:
            self.first = self.last = [clause, None]
        elif in_front:
            self.first = [clause, self.first]
        else:
            self.last[1] = link = [clause, None]
            self.last = link

    def bury(self) -> None:
        """Takes note that one of its clauses has died."""
        self.live -= 1
        self.dead += 1
        while self.first is not None and self.first[0].died != ALIVE:
            self.first = self.first[1]
            self.dead -= 1
        if self.dead > self.live + SHORT_CHAIN:
            fresh = self.copy()
            self.first, self.last, self.dead = fresh.first, fresh.last, 0

    def copy(self) -> Chain:
        chain = Chain()
        for clause in self:
            chain.add(clause)
        return chain

    def __iter__(self) -> Iterator[StoredClause]:
        link = self.first
        while link is not None:
            if link[0].died == ALIVE:
                yield link[0]
            link = link[1]


class Index:
    """The clauses by the key of one argument. `open` has those that match any key."""

    __slots__ = ("chains", "open", "position")

    def __init__(self, position: int) -> None:
        self.position = position
        self.chains: dict[Any, Chain] = {}
        self.open = Chain()

    def add(self, clause: StoredClause, in_front: bool = False) -> bool:
        """False if the index has grown past its worth."""
        key = template_key(clause.head[self.position])
        if key is None:
            for chain in (self.open, *self.chains.values()):
                chain.add(clause, in_front)
        else:
            if key not in self.chains:
                self.chains[key] = self.open.copy() if self.open.live else Chain()
            self.chains[key].add(clause, in_front)
        return self.open.live * len(self.chains) < _MOST_REPEATS

    def bury(self, clause: StoredClause) -> None:
        key = template_key(clause.head[self.position])
        if key is None:
            for chain in (self.open, *self.chains.values()):
                chain.bury()
        else:
            self.chains[key].bury()
            if not self.chains[key].live:
                del self.chains[key]


class Predicate:
    """`run(*arguments, continuation)` calls it, and is replaced as the predicate is compiled or changed."""

    __slots__ = (
        "arity",
        "builtin",
        "calls",
        "clauses",
        "dynamic",
        "effect",
        "generation",
        "indexes",
        "interpreter",
        "meta",
        "module",
        "name",
        "path",
        "properties",
        "qualified",
        "run",
        "single_sided",
        "tabling",
        "test",
        "versions",
    )

    def __init__(self, name: str, arity: int, module: Module, interpreter: Callable[..., Any]) -> None:
        self.name = name
        self.arity = arity
        self.module = module
        self.interpreter = interpreter
        self.builtin: Builtin | None = None
        # For a deterministic built-in: takes the arguments, and returns whether it succeeded.
        self.test: Callable[..., bool] | None = None
        self.effect = Effect.NONE
        self.clauses = Chain()
        # By argument position. None where an index is not worth its size.
        self.indexes: dict[int, Index | None] = {}
        self.generation = 0
        self.dynamic = False
        # Made of `=>` rules.
        self.single_sided = False
        # The arguments of its `meta_predicate` declaration, and the positions of those that get the caller's module.
        self.meta: tuple[Any, ...] | None = None
        self.qualified: tuple[int, ...] = ()
        # For a tabled predicate: takes the predicate, the arguments and the continuation.
        self.tabling: Any = None
        # Its other declarations: "multifile", "discontiguous", "incremental", "det" and the like.
        self.properties: frozenset[str] = frozenset()
        # The file that its clauses were loaded from.
        self.path: str | None = None
        self.versions: dict[Mode, Version] = {}
        self.forget_code()

    def forget_code(self) -> None:
        self.calls = 0
        self.run: Callable[..., Any] = partial(self.interpreter, self)
        for version in self.versions.values():
            version.forget_code()

    def add(self, clause: StoredClause, in_front: bool = False) -> None:
        self.generation = clause.born = self.generation + 1
        self.clauses.add(clause, in_front)
        for position, index in self.indexes.items():
            if index is not None and not index.add(clause, in_front):
                self.indexes[position] = None
        if self.calls and not self.dynamic:
            self.forget_code()

    def erase(self, clause: StoredClause) -> None:
        self.generation = clause.died = self.generation + 1
        self.clauses.bury()
        for index in self.indexes.values():
            if index is not None:
                index.bury(clause)
        if self.calls and not self.dynamic:
            self.forget_code()

    def candidates(self, arguments: Any) -> Link:
        """The first link of the shortest chain that is quickly found to hold every clause that can match."""
        best = self.clauses
        if best.live > SHORT_CHAIN:
            position = -1
            for argument in arguments:
                position += 1
                key = term_key(argument)
                if key is not None:
                    index = self.indexes[position] if position in self.indexes else self._index(position)
                    if index is not None:
                        chain = index.chains.get(key, index.open)
                        if chain.live <= SHORT_CHAIN:
                            return chain.first
                        if chain.live < best.live:
                            best = chain
        return best.first

    def _index(self, position: int) -> Index | None:
        index = Index(position)
        self.indexes[position] = index if all(map(index.add, self.clauses)) else None
        return self.indexes[position]

    def snapshot(self) -> tuple[Any, ...]:
        return list(self.clauses), [getattr(self, name) for name in _DECLARED]

    def restore(self, snapshot: tuple[Any, ...]) -> None:
        clauses, declared = snapshot
        for name, value in zip(_DECLARED, declared, strict=True):
            setattr(self, name, value)
        self.clauses = Chain()
        self.indexes = {}
        for clause in clauses:
            clause.died = ALIVE
            self.clauses.add(clause)
        self.forget_code()


_DECLARED: Final = ("dynamic", "single_sided", "meta", "qualified", "tabling", "properties", "path")


def first_visible(link: Link, generation: int, key: Any) -> Link:
    """The first link from this one on whose clause existed at the generation and suits the first argument's key."""
    while link is not None:
        clause = link[0]
        if clause.born > generation:
            return None
        if clause.died > generation and (key is None or clause.key is None or clause.key == key):
            return link
        link = link[1]
    return None

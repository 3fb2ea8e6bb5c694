"""Predicates: what a program declares about them, around the clauses and the indexes that the kernel keeps."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Final, TypeAlias

from plint.engine._kernel import Procedure, registers
from plint.engine._kernel import StoredClause as StoredClause
from plint.engine.errors import PrologError, representation_error
from plint.engine.registry import Builtin, Effect, anything

Key: TypeAlias = tuple[str, int]

ALIVE: Final = 1 << 62
_DECLARED: Final = ("dynamic", "single_sided", "meta", "qualified", "tabling", "guard", "properties", "path")


class Predicate(Procedure):
    __slots__ = ("builtin", "effect", "guard", "meta", "path", "properties", "tabling")

    def __init__(self, name: str, arity: int, module: Any) -> None:
        self.builtin: Builtin | None = None
        self.effect = Effect.NONE
        # The arguments of its `meta_predicate` declaration.
        self.meta: tuple[Any, ...] | None = None
        # For a tabled predicate, and for one that is declared `det`. Each takes over its calls: see `wrap`.
        self.tabling: Any = None
        self.guard: Callable[..., Any] | None = None
        # Its other declarations: "multifile", "discontiguous", "incremental", "det" and the like.
        self.properties: frozenset[str] = frozenset()
        # The file that its clauses were loaded from.
        self.path: str | None = None

    def redeclared(self) -> None:
        """Tells the kernel that a declaration has changed."""
        self.journal, self.is_tabled = 0, self.tabling is not None
        self.wrap(self.tabling or self.guard)

    def snapshot(self) -> tuple[Any, ...]:
        return list(self.clauses), [getattr(self, name) for name in _DECLARED]

    def restore(self, snapshot: tuple[Any, ...]) -> None:
        clauses, declared = snapshot
        for name, value in zip(_DECLARED, declared, strict=True):
            setattr(self, name, value)
        self.clear()
        for clause in clauses:
            self.add(clause)
        self.redeclared()


def builtin_predicate(builtin: Builtin, module: Any) -> Predicate:
    """The built-in as it is called from the module."""
    predicate = Predicate(builtin.name, len(builtin.converters), module)
    predicate.builtin, predicate.effect = builtin, builtin.effect
    converters = tuple(None if converter is anything else converter for converter in builtin.converters)
    effect = {Effect.NONE: 0, Effect.INSTANTIATION: 1}.get(builtin.effect, 2)
    predicate.implement(builtin.function, converters, builtin.kind.value, builtin.in_module, effect)
    return predicate


def _refuse_cyclic_term() -> None:
    raise representation_error("cyclic_term")


registers.prolog_error = PrologError
registers.place_error = lambda problem, predicate: problem.within(predicate.name, predicate.arity)
registers.cyclic_error = _refuse_cyclic_term

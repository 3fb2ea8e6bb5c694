"""How a built-in is declared.

    @builtin("atom_length", text, anything)
    def atom_length(text: str, length: Term) -> bool:
        return unify(length, len(text))

After the name comes one converter for each argument. It is given the dereferenced argument, and returns what the
function receives or raises the standard error. A built-in with `in_module=True` first receives the caller's `Module`.
"""

from __future__ import annotations

from collections.abc import Callable, Generator
from enum import Enum, Flag, auto
from typing import Any, Final, TypeAlias, TypeVar

from plint.engine._kernel import list_prefix as list_prefix
from plint.engine.errors import instantiation_error, type_error
from plint.grammar.records import dataclass
from plint.grammar.terms import NIL, Structure, Term, Var

Converter: TypeAlias = Callable[[Any], Any]
Solutions: TypeAlias = Generator[bool, None, bool | None]
Function = TypeVar("Function", bound=Callable[..., Any])


class Kind(Enum):
    """In the order of `Protocol` in the kernel."""

    DETERMINISTIC = auto()
    NONDETERMINISTIC = auto()
    REWRITING = auto()
    CONTROL = auto()


class Effect(Flag):
    """What keeps a repeated goal from proving a loop. Writing output is none of these."""

    NONE = 0
    # Changes what later goals see, or reads something that changes by itself, as the time does.
    STATE = auto()
    RANDOM = auto()
    INSTANTIATION = auto()


@dataclass(frozen=True, slots=True)
class Builtin:
    name: str
    converters: tuple[Converter, ...]
    function: Callable[..., Any]
    kind: Kind
    effect: Effect
    in_module: bool


BUILTINS: Final[dict[tuple[str, int], Builtin]] = {}
# These are no predicates: `bodies` unfolds them.
CONSTRUCTS: Final = frozenset({("!", 0), (",", 2), (";", 2), ("|", 2), ("->", 2), ("*->", 2), ("\\+", 1)})


class Declarer:
    """A decorator that declares built-ins of one kind. It returns the function unchanged, so it can be stacked."""

    def __init__(self, kind: Kind) -> None:
        self._kind = kind

    def __call__(
        self, name: str, *converters: Converter, effect: Effect = Effect.NONE, in_module: bool = False
    ) -> Callable[[Function], Function]:
        def declare(function: Function) -> Function:
            BUILTINS[name, len(converters)] = Builtin(name, converters, function, self._kind, effect, in_module)
            return function

        return declare


# Returns whether it succeeded.
builtin: Final = Declarer(Kind.DETERMINISTIC)
# A generator: `yield unify(...)` for each attempt, and the engine unbinds before it asks for the next.
# `return unify(...)` makes a last attempt that leaves no choice point. A plain function may return such a
# generator, or whether its one attempt succeeded.
nondeterministic: Final = Declarer(Kind.NONDETERMINISTIC)
# Returns True, False, or a goal that is then called in the caller's module, as by `call/1`.
rewriting: Final = Declarer(Kind.REWRITING)
# Receives the continuation after its arguments, and returns the continuation to run, or None to fail.
control: Final = Declarer(Kind.CONTROL)


def anything(term: Term) -> Term:
    return term


def bound(term: Term) -> Term:
    if isinstance(term, Var):
        raise instantiation_error()
    return term


def atom(term: Term) -> str:
    if type(term) is not str:
        raise type_error("atom", bound(term))
    return term


def integer(term: Term) -> int:
    if type(term) is not int:
        raise type_error("integer", bound(term))
    return term


def compound(term: Term) -> Structure:
    if type(term) is not list:
        raise type_error("compound", bound(term))
    return term


def callable_term(term: Term) -> str | Structure:
    if type(term) is str or type(term) is list:
        return term
    raise type_error("callable", bound(term))


def proper_list(term: Term) -> list[Any]:
    """The dereferenced elements."""
    items, tail = list_prefix(term)
    if tail is not NIL:
        bound(tail)
        raise type_error("list", term)
    return items

"""Terms as the engine and the writer hold them: Python's own values wherever one fits.

    foo  42  1.5  1r3    str  int  float  Fraction
    "text"               String
    []                   NIL, which is not the atom '[]'
    X                    Var
    f(a, B)              ["f", "a", B]
    [H|T]                [CONS, H, T]

A compound is a list because Python builds one several times faster than an instance, `setarg/3` can change
it, and `case ["is", left, right]` reads like the term. Source text with positions is in `syntax`.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, Final, TypeAlias, final

from plint.grammar._variable import AttributedVar as AttributedVar
from plint.grammar._variable import Var as Var
from plint.grammar._variable import deref as deref
from plint.grammar._variable import new_var as new_var

CONS: Final = "[|]"
# [DICT, tag, key, value, key, value, ...]. The lone surrogate keeps any atom in a source file from spelling it.
# It is compared by identity, so it is not `Final`: the compiler would copy it to where it is used.
DICT = "\ud800dict"
# The name of a compound that is made from `[]`, so that every name is a string. It ends in a noncharacter.
NIL_NAME: Final = "[]\uffff"


@final
class String:
    __slots__ = ("text",)
    __match_args__ = ("text",)

    def __init__(self, text: str) -> None:
        self.text = text

    def __eq__(self, other: object) -> bool:
        return type(other) is String and other.text == self.text

    def __hash__(self) -> int:
        return hash(self.text)

    def __repr__(self) -> str:
        return f"String({self.text!r})"


@final
class Nil:
    __slots__ = ()

    def __repr__(self) -> str:
        return "NIL"


NIL: Final = Nil()

Structure: TypeAlias = list[Any]
Term: TypeAlias = str | int | float | Fraction | String | Nil | Var | Structure


def make_list(items: Sequence[Term], tail: Term = NIL) -> Term:
    for item in reversed(items):
        tail = [CONS, item, tail]
    return tail

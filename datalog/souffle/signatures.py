"""What kinds of value Soufflé's own functors take and give."""

from __future__ import annotations

from typing import Final, NamedTuple

from plint.datalog.souffle.types import Kind

ANY: Final = frozenset(Kind)
NUMBER: Final = frozenset({Kind.NUMBER})
UNSIGNED: Final = frozenset({Kind.UNSIGNED})
FLOAT: Final = frozenset({Kind.FLOAT})
SYMBOL: Final = frozenset({Kind.SYMBOL})
RECORD: Final = frozenset({Kind.RECORD})
INTEGRAL: Final = NUMBER | UNSIGNED
NUMERIC: Final = INTEGRAL | FLOAT
ORDERED: Final = NUMERIC | SYMBOL

_MANY = 1 << 30


class Signature(NamedTuple):
    # The last stands for any further ones.
    parameters: tuple[frozenset[Kind], ...]
    # None if the arguments and the result are all of one kind.
    result: frozenset[Kind] | None
    fewest: int
    most: int


NEGATIVE: Final = Signature((NUMBER | FLOAT,), None, 1, 1)
SIGNATURES: Final = {
    "+": Signature((ORDERED,), None, 2, 2),
    **dict.fromkeys(("-", "*", "/", "^"), Signature((NUMERIC,), None, 2, 2)),
    **dict.fromkeys(
        ("%", "band", "bor", "bxor", "bshl", "bshr", "bshru", "land", "lor", "lxor"), Signature((INTEGRAL,), None, 2, 2)
    ),
    **dict.fromkeys(("bnot", "lnot"), Signature((INTEGRAL,), None, 1, 1)),
    **dict.fromkeys(("min", "max"), Signature((ORDERED,), None, 2, _MANY)),
    "range": Signature((NUMERIC,), None, 2, 3),
    "cat": Signature((SYMBOL,), SYMBOL, 1, _MANY),
    "strlen": Signature((SYMBOL,), NUMBER, 1, 1),
    "substr": Signature((SYMBOL, NUMBER), SYMBOL, 3, 3),
    "ord": Signature((ANY,), NUMBER, 1, 1),
    "to_number": Signature((ORDERED,), NUMBER, 1, 1),
    "to_unsigned": Signature((ORDERED,), UNSIGNED, 1, 1),
    "to_float": Signature((ORDERED,), FLOAT, 1, 1),
    "to_string": Signature((ORDERED,), SYMBOL, 1, 1),
    "autoinc": Signature((ANY,), NUMBER, 0, 0),
    "recursive_iteration_cnt": Signature((ANY,), UNSIGNED, 0, 0),
}

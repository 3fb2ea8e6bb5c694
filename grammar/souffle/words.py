"""The words that Soufflé reserves."""

from typing import Final


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


DIRECTIVES: Final = _words(
    ".decl .type .input .output .printsize .limitsize .comp .init .override .functor .lattice .pragma .plan .include "
    ".once .number_type .symbol_type"
)
REPRESENTATIONS: Final = _words("btree btree_delete brie eqrel")
QUALIFIERS: Final = REPRESENTATIONS | _words("input output printsize overridable inline no_inline magic no_magic")
AGGREGATES: Final = _words("count sum min max mean")
FUNCTORS: Final = _words(
    "as autoinc cat max min ord range recursive_iteration_cnt strlen substr to_float to_number to_string to_unsigned"
)
OPERATORS: Final = _words("band bor bxor bnot bshl bshr bshru land lor lxor lnot")
PRIMITIVE_TYPES: Final = _words("number unsigned float symbol")
RESERVED: Final = QUALIFIERS | AGGREGATES | FUNCTORS | OPERATORS | _words("true false nil match contains stateful")

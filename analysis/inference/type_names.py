"""Writes types as PlDoc and `must_be/2` spell them."""

from __future__ import annotations

from plint.analysis.inference import types
from plint.analysis.inference.types import CELL, NIL, NOTHING, SELF, Type, functor_name, list_of, make
from plint.grammar.writer import quote_atom

_NAMES = {
    NOTHING: "none",
    types.ANY: "any",
    types.NONVAR: "nonvar",
    types.GROUND: "ground",
    types.EVALUABLE: "evaluable",
    types.FINITE_DOMAIN: "fd",
    types.LIST: "list",
    types.constant("true") | types.constant("false"): "boolean",
}
_PHRASES = {
    NIL: ("[]", ""),
    types.INTEGER: ("an integer", "integers"),
    types.FINITE_DOMAIN: ("an integer or a constrained variable", ""),
    types.FLOAT: ("a float", ""),
    types.NUMBER: ("a number", "numbers"),
    types.EVALUABLE: ("a number", ""),
    types.ATOM: ("an atom", "atoms"),
    types.CHAR: ("a character", ""),
    types.STRING: ("a string", ""),
    types.COMPOUND: ("a compound term", ""),
    types.ATOMIC: ("an atomic term", ""),
}
# The widest first.
_KINDS = (
    (types.K_FREE, "var"),
    (types.K_NONVAR, "nonvar"),
    (types.GROUND.kinds, "ground"),
    (types.K_ATOMIC, "atomic"),
    (types.EVALUABLE.kinds, "evaluable"),
    (types.FINITE_DOMAIN.kinds, "fd"),
    (types.K_NUMBER, "number"),
    (types.K_INTEGER | types.K_FRACTION, "rational"),
    (types.K_INTEGER, "integer"),
    (types.K_FLOAT, "float"),
    (types.K_ATOM, "atom"),
    (types.K_CHAR | types.K_EULER, "char"),
    (types.K_STRING, "string"),
    (types.K_BLOB, "blob"),
    (types.K_NIL, "[]"),
    (types.COMPOUND.kinds, "compound"),
)
_LEFTOVERS = ((types.K_ATOM, "atom"), (types.K_FRACTION, "rational"), (types.K_GROUND_COMPOUND, "compound"))
_MOST_CONSTANTS = 4


def type_name(type_: Type) -> str:
    """Inside a recursive type other than a list, `...` stands for the whole."""
    if type_ is SELF:
        return "..."
    if type_ in _NAMES:
        return _NAMES[type_]
    parts: list[str] = []
    kinds, functors = type_.kinds, dict(type_.functors)
    cells = make(kinds & types.K_NIL, frozenset(), {CELL: type_.unfolded[CELL]} if CELL in functors else {})
    if CELL in functors and cells.is_list:
        del functors[CELL]
        kinds &= ~types.K_NIL
        parts.append("list" if cells.element is types.ANY else f"list({type_name(cells.element)})")
    for wanted, name in _KINDS:
        if kinds & wanted == wanted:
            parts.append(name)
            kinds &= ~wanted
    parts += [name for wanted, name in _LEFTOVERS if kinds & wanted]
    numbers = [str(each) for each in sorted(each for each in type_.constants if isinstance(each, int))]
    atoms = [quote_atom(each) for each in sorted(each for each in type_.constants if isinstance(each, str))]
    parts += numbers if len(numbers) <= _MOST_CONSTANTS else ["integer"]
    parts += atoms if len(atoms) <= _MOST_CONSTANTS else ["atom"]
    parts += [_compound_name(key, arguments) for key, arguments in functors.items()]
    return "|".join(dict.fromkeys(parts))


def in_words(type_: Type) -> str:
    """For a message: "a list of integers", "the atom zero", "t(any,any) or nil"."""
    if type_ in _PHRASES:
        return _PHRASES[type_][0]
    if type_.is_list:
        element = generalised(type_.element)
        known = next((each for each in (types.INTEGER, types.NUMBER, types.ATOM) if element <= each), None)
        return f"a list of {_PHRASES[known][1]}" if known else "a list"
    if len(type_.constants) == 1 and not type_.kinds and not type_.functors:
        return f"the {'integer' if type_.is_integer else 'atom'} {type_name(type_)}"
    if type_.functors and not type_.kinds & types.K_GROUND_COMPOUND:
        shapes = ["a list" if key == CELL else f"a term {key}" for key in type_.functors]
        rest = make(type_.kinds & ~(types.K_NIL if CELL in type_.functors else 0), type_.constants)
        return " or ".join(shapes if rest is NOTHING else [in_words(rest), *shapes])
    if len(type_.constants) > 2 and not type_.kinds and "|" in type_name(type_):
        return "one of " + type_name(type_).replace("|", ", ")
    return type_name(type_).replace("|", " or ")


def general_name(type_: Type) -> str:
    """For a signature: `integer` in place of `0|1`, and `list` in place of `[]`."""
    return type_name(generalised(type_))


def generalised(type_: Type) -> Type:
    if type_ is SELF:
        return type_
    if type_.is_list:
        return types.LIST if type_ is NIL else list_of(generalised(type_.element))
    has_integers = any(isinstance(each, int) for each in type_.constants)
    functors = {key: tuple(map(generalised, arguments)) for key, arguments in type_.functors.items()}
    return make(type_.kinds | (types.K_INTEGER if has_integers else 0), type_.constants, functors)


def _compound_name(key: str, arguments: tuple[Type, ...]) -> str:
    names = [type_name(each) for each in arguments]
    if key == CELL:
        head, tail = (f"({name})" if "|" in name and name[0] != "[" else name for name in names)
        return f"[{head}|{tail}]"
    return f"{'pair' if key == '-/2' else quote_atom(functor_name(key))}({','.join(names)})"

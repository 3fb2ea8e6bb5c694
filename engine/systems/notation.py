"""Reads one entry of the table of built-ins. docs/contributing/table-of-built-ins.md describes the notation.

last/2 ?List:list ?Last
  Last is the final element of List.
  semidet +list(A) -A
  nondet -list ? unbounded
  endless var any
  flow Last < List
  size size(Last) < size(List)
  is logical safe
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator

from plint.engine.systems.signatures import (
    Determinism,
    Effect,
    Flow,
    Kind,
    MetaArgument,
    Mode,
    Norm,
    Options,
    Parameter,
    Passed,
    Signature,
    SizeRelation,
    Use,
)
from plint.engine.systems.types import Base, Type, parse_type

_DETERMINISMS = {determinism.value: determinism for determinism in Determinism}
_HIDDEN_ARGUMENTS = ("?Input:list", "?Rest:list")
_ARGUMENT = re.compile(r"(--|[-+*?@])((?:'[^']*'|[^>/])*)(?:([>/])(.+))?")
_SIZE_TERM = re.compile(r"([-+]?)(?:(len|size|val)\((\w+)\)|(\d+))")
_MODE_FLAGS = frozenset({"raises", "unbounded", "accidental"})


def read_indicator(text: str) -> tuple[str, int]:
    """`digits//1` counts its two hidden arguments."""
    name, _, arity = text.rpartition("/")
    if name.endswith("/") and name[0].isalpha():
        return name[:-1], int(arity) + 2
    return name, int(arity)


def read_entry(text: str, other_entry: Callable[[str], Signature]) -> Signature:
    """`other_entry` finds the entry that a `like` line names."""
    head, summary, *lines = text.strip().split("\n")
    indicator, *words = head.split()
    name, arity = read_indicator(indicator)
    parameters = tuple(map(_parameter, [*words, *_HIDDEN_ARGUMENTS * (arity == len(words) + 2)]))
    if len(parameters) != arity:
        raise ValueError(f"{indicator} names {len(parameters)} arguments")
    positions = {parameter.name: at for at, parameter in enumerate(parameters)}
    entry = Signature(name, parameters, summary.strip(), (), (), (), (), (), None, Effect.NONE, True, False, None)
    for line in lines:
        keyword, *words = line.split()
        if keyword == "like":
            entry = other_entry(words[0])._replace(name=name, parameters=parameters, summary=entry.summary)
        elif keyword == "options":
            known = {**(entry.options.known if entry.options else {}), **dict(_options(words[1:], other_entry))}
            entry = entry._replace(options=Options(positions[words[0]], known))
        else:
            entry = _with_line(entry, keyword, words, positions)
    return entry


def _with_line(entry: Signature, keyword: str, words: list[str], positions: dict[str, int]) -> Signature:
    if keyword in _DETERMINISMS:
        if not _MODE_FLAGS.issuperset(words[entry.arity :]) or len(words) < entry.arity:
            raise ValueError(f"a mode of {entry.name}/{entry.arity} has the wrong number of arguments")
        modes = _modes(_DETERMINISMS[keyword], words[: entry.arity], words[entry.arity :])
        return entry._replace(modes=(*entry.modes, *modes))
    match keyword:
        case "endless":
            return entry._replace(endless=(*entry.endless, tuple(map(parse_type, words))))
        case "flow":
            return entry._replace(flows=(*entry.flows, *_flows(words, positions)))
        case "size":
            return entry._replace(sizes=(*entry.sizes, _size_relation("".join(words), positions)))
        case "calls":
            passed = tuple(None if w == "_" else Passed(positions[w.removesuffix("[]")], "[]" in w) for w in words[2:])
            return entry._replace(calls=(*entry.calls, MetaArgument(positions[words[0]], Use(words[1]), passed)))
        case "kind":
            return entry._replace(kind=Kind(words[0]))
        case "is":
            return _with_traits(entry, words)
    raise ValueError(f"{entry.name}/{entry.arity} has a line that starts with {keyword!r}")


def _with_traits(entry: Signature, words: list[str]) -> Signature:
    effects = entry.effects
    for word in set(words) - {"safe", "logical"}:
        effects |= Effect[word.upper().replace("-", "_")]
    return entry._replace(
        effects=effects, may_raise=entry.may_raise and "safe" not in words, logical=entry.logical or "logical" in words
    )


def _options(words: list[str], other_entry: Callable[[str], Signature]) -> Iterator[tuple[str, Type]]:
    for word in words:
        name, _, rest = word.partition(":")
        if name != "like":
            yield name, parse_type(rest or "any")
        elif inherited := other_entry(rest).options:
            yield from inherited.known.items()


def _parameter(word: str) -> Parameter:
    name, _, expected = word[1:].partition(":")
    return Parameter(name, word[0], parse_type(expected) if expected else None)


def _modes(determinism: Determinism, words: list[str], flags: list[str]) -> Iterator[Mode]:
    """`-atom/text` stands for two modes: `--atom` in one, and `-text` in the other."""
    parts = [found.groups() for word in words if (found := _ARGUMENT.fullmatch(word))]
    outputs = tuple(at for at, (sign, *_) in enumerate(parts) if sign not in "+@")
    for are_unbound in (True, False) if any(separator == "/" for _, _, separator, _ in parts) else (False,):
        pairs = [_call_and_exit(part, are_unbound) for part in parts]
        yield Mode(
            tuple(call for call, _ in pairs),
            tuple(exit_ for _, exit_ in pairs),
            determinism,
            outputs,
            "raises" in flags,
            "unbounded" not in flags,
            "accidental" not in flags,
        )


def _call_and_exit(parts: tuple[str, ...], is_unbound: bool) -> tuple[Type, Type]:
    sign, first, separator, second = parts
    written = parse_type(first or "any")
    if separator == "/":
        return (Base.VAR, written) if is_unbound else (Base.ANY, parse_type(second))
    if sign in ("-", "?", "--"):
        return Base.VAR if sign == "--" else Base.ANY, written
    return written, parse_type(second) if separator else written


def _flows(words: list[str], positions: dict[str, int]) -> Iterator[Flow]:
    middle = words.index("=" if "=" in words else "<")
    left, right = (tuple(positions[name] for name in side) for side in (words[:middle], words[middle + 1 :]))
    yield from (Flow(target, right) for target in left)
    if words[middle] == "=":
        yield from (Flow(target, left) for target in right)


def _size_relation(text: str, positions: dict[str, int]) -> SizeRelation:
    smaller, relation, greater = re.split("(=<|<|=)", text)
    terms, constant = [], -(relation == "<")
    for side, side_sign in ((greater, 1), (smaller, -1)):
        for sign, norm, name, number in _SIZE_TERM.findall(side):
            coefficient = -side_sign if sign == "-" else side_sign
            if norm:
                terms.append((coefficient, Norm(norm), positions[name]))
            else:
                constant += coefficient * int(number)
    return SizeRelation(tuple(terms), constant, relation == "=")

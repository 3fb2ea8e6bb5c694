"""Code for a predicate that is too large or too changeable to compile clause by clause.

It depends on the arity and the mode alone. It asks an index for a chain, matches rows (facts of atoms and integers)
itself, and hands the chain to the interpreter at the first clause that is no row. For `link(+, -)`, in outline:

    clause, link = link
    t0, t1 = clause.head
    if type(a0) is Var or a0 == t0:
        if link is not None: choices.append((scan, k, len(trail), link, generation, key, a0, a1))
        ...bind a0 if it is a variable...
        a1[2] = t1
        return k
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from textwrap import indent
from typing import Any

from plint.engine.compiler import runtime
from plint.engine.compiler.holes import Mode, postponed, version_of
from plint.engine.predicates import SHORT_CHAIN, Predicate


def row_scanner(predicate: Predicate, mode: Mode) -> Callable[..., Any]:
    version = version_of(predicate, mode)
    entry: Callable[..., Any] = _maker(mode, postponed(version))(predicate, version)
    return entry


@cache
def _maker(mode: Mode, postponing: str) -> Callable[..., Any]:
    arguments = "".join(f"a{position}, " for position in range(len(mode)))
    terms = f"filled(({arguments}), {mode})" if any(mode) else f"({arguments})"
    scan = _scan(mode, arguments, terms)
    source = f"""
def make(predicate, version):
    def entry({arguments}k):
        for _ in clock.ticks:
{indent(_chain(mode, terms), " " * 12)}
            generation = predicate.generation
{indent(scan, " " * 12)}
        return ({postponing}, k, version, ({arguments}))
    def scan(c):
        _, k, _, link, generation, key, {arguments}= c
{indent(scan, " " * 8)}
    return entry
"""
    namespace = dict(runtime.NAMES)
    exec(compile(source, "<row scanner>", "exec"), namespace)
    maker: Callable[..., Any] = namespace["make"]
    return maker


def _chain(mode: Mode, terms: str) -> str:
    """Sets `link`, and the `key` that the first argument of a later clause must suit."""
    given = [position for position, hole in enumerate(mode) if not hole]
    lines = ["index = None"]
    for position in reversed(given):
        name = f"a{position}"
        lines += [
            f"while type({name}) is Var and {name}.ref is not None: {name} = {name}.ref",
            f"if type({name}) is int or type({name}) is str: index = predicate.indexes.get({position}); key = {name}",
            f"elif type({name}) is float or type({name}) is AttributedVar: return resolve(predicate, {terms}, k)",
        ]
    return "\n".join(
        [
            *lines,
            f"if index is not None and (chain := index.chains.get(key, index.open)).live <= {SHORT_CHAIN}:",
            "    link = chain.first; key = None",
            "else:",
            f"    link = predicate.candidates({terms}); key = {'term_key(a0)' if 0 in given else None}",
        ]
    )


def _scan(mode: Mode, arguments: str, terms: str) -> str:
    columns = "".join(f"t{position}, " for position in range(len(mode)))
    tests = [
        f"(type(a{position}) is Var or a{position} == t{position})" for position, hole in enumerate(mode) if not hole
    ]
    stores = []
    for position, hole in enumerate(mode):
        name, value = f"a{position}", f"t{position}"
        if hole:
            stores.append(f"{name}[{hole}] = {value}")
        else:
            stores += [
                f"if type({name}) is Var:",
                f"    if {name}.ref is None: {name}.ref = {value}; trail.append({name})",
                f"    elif {name}.ref != {value}: return None",
            ]
    return f"""while link is not None:
    clause = link[0]
    if clause.born > generation: break
    if not clause.is_row:
        link = first_visible(link, generation, key)
        return try_clauses((try_clauses, k, len(trail), predicate, {terms}, link, generation, key))
    link = link[1]
    ({columns}) = clause.head
    if {" and ".join([*tests, "clause.died > generation"])}:
        if link is not None and (key is None or (link := first_visible(link, generation, key)) is not None):
            choices.append((scan, k, len(trail), link, generation, key, {arguments}))
{indent(chr(10).join(stores), " " * 8)}
        return k
return None"""

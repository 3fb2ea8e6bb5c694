"""Mode-directed tables, which keep one best answer for each value of their other arguments."""

from __future__ import annotations

from typing import Any

from plint.engine._kernel import build, compare, identical
from plint.engine.calls import strip_module
from plint.engine.errors import domain_error
from plint.engine.modules import Module
from plint.engine.registry import atom
from plint.engine.resolution import solve_once
from plint.engine.tabling.tables import Answer
from plint.grammar.terms import Term, Var, deref, new_var


class Modes:
    def __init__(self, arguments: list[Term], module: Module) -> None:
        modes = [deref(argument) for argument in arguments]
        self.positions = [i for i, mode in enumerate(modes) if not isinstance(mode, Var) and mode not in ("index", "+")]
        self._updates = [_update(modes[position], module) for position in self.positions]

    def improve(self, known: Answer, values: list[Any]) -> bool:
        """Puts the merged values at the end of `values`. False if they are what the table has."""
        old_values = build(known.values, known.size)[0]
        changed = False
        for place, (mode, closure, module) in enumerate(self._updates, len(values) - len(self._updates)):
            old, new = old_values[place], values[place]
            merged: Term = new_var()
            if mode in ("min", "max"):
                order = compare(new, old)
                merged = new if (order < 0 if mode == "min" else order > 0) else old
            elif mode == "lattice":
                merged = merged if solve_once([closure, old, new, merged], module) else old
            elif mode == "po":
                merged = old if solve_once([closure, old, new], module) else new
            elif mode == "sum":
                solve_once(["is", merged, ["+", old, new]], module)
            else:
                merged = new if mode == "last" else old
            values[place] = deref(merged)
            changed = changed or not identical(old, merged)
        return changed


def _update(mode: Term, module: Module) -> tuple[str, Term, Module]:
    match mode:
        case "min" | "max" | "first" | "-" | "last" | "sum" as name:
            return str(name), name, module
        case ["lattice" | "po" as name, closure]:
            closure, module = strip_module(closure, module)
            if type(closure) is list:
                closure, module = strip_module(closure[1], module) if closure[0] == "/" else (closure[0], module)
            return name, atom(closure), module
    raise domain_error("tabled_mode", mode)

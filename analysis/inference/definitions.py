"""The predicate that a call leads to."""

from __future__ import annotations

from typing import NamedTuple

from plint.analysis.program.goals import Call
from plint.analysis.program.predicates import Predicate
from plint.analysis.program.program import Program


class Definition(NamedTuple):
    program: Program
    predicate: Predicate


def definition(program: Program, call: Call) -> Definition | None:
    predicate = program.callee(call)
    return None if predicate is None else Definition(program, predicate)

"""The rule float-equality."""

from __future__ import annotations

from collections.abc import Iterator

from plint.analysis.program.goals import Call, NormalClause
from plint.analysis.program.naming import goal_name
from plint.analysis.program.paths import calls_in, surroundings
from plint.analysis.program.program import Program
from plint.analysis.rules.registry import rule
from plint.analysis.termination.counters import assignment
from plint.grammar.dialects import PROLOG
from plint.grammar.matching import variable_key
from plint.grammar.syntax import Atom, Compound, Node, Number, Variable
from plint.project.findings import Finding, Severity

_INEXACT = frozenset(
    {"/", "sqrt", "sin", "cos", "tan", "asin", "acos", "atan", "atan2", "exp", "log", "log2", "pi", "e"}
)
_ROUNDING = frozenset({"round", "truncate", "ceiling", "floor", "integer", "sign"})


@rule(
    "float-equality",
    Severity.WARNING,
    dialects=PROLOG,
    opt_in=True,
    calls=("=:=", "=\\=", "==", "\\=="),
)
def float_equality(program: Program, clause: NormalClause, call: Call) -> Iterator[Finding]:
    """A computed float is compared exactly.

    Rounding makes `0.1 + 0.2 =:= 0.3` false. Compare the difference with a tolerance.

    Bad:   is_root(X, Y) :- sqrt(Y) =:= X.
    Good:  is_root(X, Y) :- abs(sqrt(Y) - X) < 1.0e-9.
    """
    computed: set[object] = set()
    for earlier in calls_in(surroundings(program, clause, call).before):
        if (assigned := assignment(earlier)) and _is_inexact(assigned[1], computed):
            computed.add(assigned[0])
    sides = [side for side in call.args if type(side) is Variable or call.name in ("=:=", "=\\=")]
    if any(_is_inexact(side, computed) for side in sides):
        yield Finding(call.place, f"{goal_name(clause, call, quoted=True)} compares a computed float exactly")


def _is_inexact(expression: Node, computed: set[object]) -> bool:
    pending = [] if type(expression) is Number else [expression]
    for node in pending:
        if type(node) is Variable and variable_key(node) in computed:
            return True
        if (type(node) is Number and type(node.value) is float) or (
            isinstance(node, Atom | Compound) and node.name in _INEXACT
        ):
            return True
        if type(node) is Compound and node.name not in _ROUNDING:
            pending += node.args
    return False

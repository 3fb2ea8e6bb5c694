"""Goals that a misplaced period has made into a clause. Other rules leave both halves alone."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Mapping
from itertools import pairwise
from typing import TYPE_CHECKING

from plint.analysis.facts.goals import Kind, NormalClause, Origin
from plint.grammar.clauses import Clause

if TYPE_CHECKING:
    from plint.analysis.facts.program import Program

CONTROL = frozenset({",", ";", "->", "*->", "\\+", "!"})


def strays(program: Program) -> Mapping[Clause, Clause]:
    """Each stray, with the clause that it was cut from."""
    return program.derived(_strays)


def is_stray(program: Program, clause: NormalClause) -> bool:
    return program.row(_strays, clause.source) is not None


def is_cut_in_two(program: Program, clause: NormalClause) -> bool:
    return is_stray(program, clause) or program.row(_remainders, clause.source) is not None


def _remainders(program: Program) -> dict[Clause, Clause]:
    return {first: rest for rest, first in strays(program).items()}


def _strays(program: Program) -> dict[Clause, Clause]:
    found: dict[Clause, Clause] = {}
    rule = None
    for earlier, clause in pairwise(program.clauses):
        rule = earlier if earlier.source not in found else rule
        if clause.kind is not Kind.FACT or clause.key is None or rule is None:
            continue
        is_goals = clause.key.name in CONTROL
        is_suspect = is_goals or rule.kind is not Kind.FACT
        if is_suspect and _follows(program, earlier, clause) and (is_goals or _reads_as_goal(program, rule, clause)):
            found[clause.source] = earlier.source
    return found


def _follows(program: Program, earlier: NormalClause, clause: NormalClause) -> bool:
    parsed = program.files[clause.source.path]
    return parsed.clauses[bisect_left(parsed.starts, parsed.offsets[clause.source]) - 1] is earlier.source


def _reads_as_goal(program: Program, rule: NormalClause, clause: NormalClause) -> bool:
    assert clause.key is not None
    parsed = program.files[clause.source.path]
    start = parsed.offsets[clause.source]
    is_system = program.resolve(*clause.key).origin is Origin.SYSTEM
    if clause.key == rule.key or (parsed.text[start - 1] in "\r\n" and not is_system):
        return False
    line, column = parsed.lines.position(start)
    first_line, first_column = parsed.lines.position(parsed.offsets[rule.source])
    if column <= first_column:
        return False
    if is_system or (line != first_line and program.system.builtin(clause.key.name, clause.key.arity)):
        return True
    if rule.key is None or parsed.lines.line(line)[:column].strip():
        return False
    shared = {each.name for each in clause.source.variables} & {each.name for each in rule.source.variables}
    predicate = program.predicate(clause.key)
    has_rules = predicate is not None and any(each.kind is not Kind.FACT for each in predicate.clauses[:20])
    return bool(shared - {"_"}) or (has_rules and bool(parsed.lines.line(line - 1).strip()))

"""Terms that read, but were not meant as clauses: goals after a misplaced period, and slips in punctuation."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Mapping
from itertools import pairwise
from typing import TYPE_CHECKING

from plint.analysis.program.goals import NormalClause
from plint.grammar.clauses import Clause, SyntaxProblem
from plint.project.names import Origin
from plint.project.outline import Kind

if TYPE_CHECKING:
    from plint.analysis.program.program import Program

CONTROL = frozenset({",", ";", "->", "*->", "\\+", "!"})
_SLIPPED = CONTROL | {":", "."}


def strays(program: Program) -> Mapping[Clause, Clause]:
    """Each stray, with the clause that it was cut from."""
    return program.derived(_strays)


def misread(program: Program) -> Mapping[Clause, SyntaxProblem]:
    """Terms that read as something else than was meant, because of a slip in their punctuation."""
    return program.derived(_misread)


def is_stray(program: Program, clause: NormalClause) -> bool:
    """Whether it was not meant as a clause of the predicate that it is one of."""
    return (program.row(_strays, clause.source) or program.row(_misread, clause.source)) is not None


def _misread(program: Program) -> dict[Clause, SyntaxProblem]:
    suspects = [each.source for each in program.clauses if each.key and each.key.name in _SLIPPED]
    if not suspects:
        return {}
    from plint.grammar.diagnosis.misreadings import misreading

    return {each: problem for each in suspects if each not in strays(program) and (problem := misreading(each))}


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
        is_suspect = clause.key.name in CONTROL or rule.kind is not Kind.FACT
        if is_suspect and _follows(program, earlier, clause) and _reads_as_goals(program, rule, clause):
            found[clause.source] = earlier.source
    return found


def _follows(program: Program, earlier: NormalClause, clause: NormalClause) -> bool:
    parsed = program.files[clause.source.path]
    return parsed.clauses[bisect_left(parsed.starts, parsed.offsets[clause.source]) - 1] is earlier.source


def _reads_as_goals(program: Program, rule: NormalClause, clause: NormalClause) -> bool:
    assert clause.key is not None
    parsed = program.files[clause.source.path]
    start = parsed.offsets[clause.source]
    is_system = program.resolve(*clause.key).origin is Origin.SYSTEM
    if clause.key == rule.key or (parsed.text[start - 1] in "\r\n" and not is_system):
        return False
    line, column = parsed.lines.position(start)
    first_line, first_column = parsed.lines.position(parsed.offsets[rule.source])
    if column <= first_column:
        # With no indentation to go by, the goals must belong to the rule: `f(a),` above `f(b).` is another slip.
        return clause.key.name in CONTROL and rule.kind is not Kind.FACT and _share_variables(rule, clause)
    if is_system or (line != first_line and program.system.builtin(clause.key.name, clause.key.arity)):
        return True
    if rule.key is None or parsed.lines.line(line)[:column].strip():
        return False
    predicate = program.predicate(clause.key)
    has_rules = predicate is not None and any(each.kind is not Kind.FACT for each in predicate.clauses[:20])
    return _share_variables(rule, clause) or (has_rules and bool(parsed.lines.line(line - 1).strip()))


def _share_variables(one: NormalClause, other: NormalClause) -> bool:
    return bool({each.name for each in one.source.variables} & {each.name for each in other.source.variables} - {"_"})

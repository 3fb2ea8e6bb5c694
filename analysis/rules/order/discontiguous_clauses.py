"""The rule discontiguous-clauses."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from plint.analysis import witnesses
from plint.analysis.program.goals import NormalClause
from plint.analysis.program.predicates import Predicate
from plint.analysis.program.program import Program
from plint.analysis.program.strays import misread, strays
from plint.analysis.program.unseen import follows_unseen_directive
from plint.analysis.rules.registry import rule
from plint.grammar.clauses import Clause
from plint.grammar.dialects import PROLOG
from plint.grammar.syntax import Atom, Compound, subterms
from plint.grammar.terms import CONS
from plint.project.declarations import LOADERS
from plint.project.findings import Finding, Fix, Related, Severity
from plint.project.names import Key
from plint.project.spelling import nearest

_MOST_MOVED = 200
_MOST_PASSED = 2000
_CHANGE_READING = frozenset(
    {"set_prolog_flag", "op", "encoding", "char_conversion", "expects_dialect", "module", "begin_tests", "end_tests"}
    | {"if", "elif", "else", "endif", *LOADERS}
)


@rule("discontiguous-clauses", Severity.WARNING, dialects=PROLOG)
def discontiguous_clauses(program: Program) -> Iterator[Finding]:
    """The clauses of one predicate stand apart.

    Often a clause between them has a misspelt name or a wrong number of arguments. GNU Prolog ignores the later
    clauses. If the layout is meant, declare it. Gathering them is a safe fix unless a directive, or a clause with a
    name like theirs, stands between. It is not offered across a directive that changes how text is read.

    Bad:   cat(tom).
           dog(rex).
           cat(kit).
    Good:  cat(tom).
           cat(kit).
           dog(rex).
    """
    misplaced = {*strays(program), *misread(program)}
    latest: dict[str, Key] = {}
    ends: dict[tuple[str, Key], NormalClause] = {}
    resumed: dict[tuple[str, Key], list[NormalClause]] = {}
    for clause in program.clauses:
        key, path = clause.key, clause.source.path
        if key is None or clause.conditional or clause.source in misplaced:
            continue
        if latest.get(path) != key:
            latest[path] = key
            if (path, key) in ends:
                resumed.setdefault((path, key), []).append(clause)
        if (path, key) not in resumed:
            ends[path, key] = clause
    for (path, key), clauses in resumed.items():
        predicate = program.predicate(key)
        if predicate and not (predicate.discontiguous or predicate.multifile or program.inventory.expansions.any_term):
            finding = _finding(program, predicate, ends[path, key], clauses)
            is_doubtful = follows_unseen_directive(program, predicate.clauses[0].source)
            yield replace(finding, severity=Severity.INFO) if is_doubtful else finding


def _finding(program: Program, predicate: Predicate, last: NormalClause, resumed: list[NormalClause]) -> Finding:
    own = [each.source for each in predicate.clauses if each.source.path == last.source.path]
    moved = own[own.index(last.source) + 1 :]
    spelt = program.dialect.profile.declaration("discontiguous", str(predicate))
    fixes = [
        Fix(f"declare {predicate} discontiguous", (witnesses.layout.add_line_above(program, own[0], f":- {spelt}."),))
    ]
    if len(moved) <= _MOST_MOVED and _reads_alike(program, last.source, moved[-1]):
        edits = witnesses.layout.gather_clauses(program, last.source, moved)
        fixes.insert(0, Fix("gather the clauses", edits, _is_harmless(program, predicate, last.source, moved[-1])))
    related = [Related(last.place(), "the earlier clauses end here")]
    related += [Related(each.place(), "and here are more") for each in resumed[1:20]]
    return Finding(resumed[0].place(), f"the clauses of {predicate} are not together", tuple(fixes), tuple(related))


def _reads_alike(program: Program, first: Clause, last: Clause) -> bool:
    """Whether no directive between the two can change how a clause is read, or whether and where it is loaded."""
    clauses = program.files[first.path].clauses
    for clause in clauses[clauses.index(first) : clauses.index(last)]:
        match clause.term:
            case Compound(":-" | "?-", (goal,)):
                names = {node.name for node in subterms(goal) if isinstance(node, Atom | Compound)}
                if names & _CHANGE_READING or (isinstance(goal, Compound) and goal.name == CONS):
                    return False
    return True


def _is_harmless(program: Program, predicate: Predicate, first: Clause, last: Clause) -> bool:
    """Whether all that stands between is plainly about other predicates, and cannot change how the clauses load."""
    parsed = program.files[first.path]
    between = parsed.clauses[parsed.clauses.index(first) : parsed.clauses.index(last)]
    keys = {normal.key if (normal := program.normal(each)) else None for each in between} - {predicate.key}
    names = [key.name for key in keys if key is not None]
    are_loaded = program.dialect.profile.loads_discontiguous_clauses
    is_plain = are_loaded and None not in keys and len(between) <= _MOST_PASSED
    return is_plain and predicate.name not in names and nearest(predicate.name, names) is None

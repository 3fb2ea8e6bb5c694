"""The rule syntax-error."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from plint.analysis.program.imports import add_import
from plint.analysis.program.program import Program
from plint.analysis.program.strays import misread
from plint.analysis.program.unseen import follows_unseen_directive, follows_unseen_load
from plint.analysis.rules.registry import rule
from plint.grammar.clauses import Clause, SyntaxProblem
from plint.grammar.detection import declared_dialect_name
from plint.grammar.dialects import EVERY_DIALECT, PROLOG, Dialect
from plint.grammar.syntax import EmptyList, Number, Variable
from plint.project.configuration.settings import unknown_name
from plint.project.findings import Edit, Finding, Fix, Place, Severity
from plint.project.front_end import SourceProgram

# These can mean nothing else, so their fixes are safe. `!=` is not among them: it may be `\=` or `=\=`.
_RESPELLINGS = {("<=", "=<"), ("=>", ">="), ("≤", "=<"), ("≥", ">="), ("&&", ","), ("//", "%"), ("#", "%")}
_PLAIN_QUOTES = str.maketrans("‘’“”", "''\"\"")


def _in_souffle(program: SourceProgram) -> Iterator[Finding]:
    yield from _unknown_dialects(program)
    clauses = (clause for parsed in program.files.values() for clause in parsed.clauses)
    yield from (_finding(clause, clause.problem) for clause in clauses if clause.problem)


@rule("syntax-error", Severity.ERROR, dialects=EVERY_DIALECT, souffle=_in_souffle)
def syntax_error(program: Program) -> Iterator[Finding]:
    """A clause does not read, so it is not loaded.

    The message names the cause, at the place to change: a missing period or comma, an unclosed quote or bracket, a
    space before `(`, an operator of another language, or one whose library is not imported. The clauses after it are
    read as usual.

    Bad:   small(X) :- X <= 3.
    Good:  small(X) :- X =< 3.
    """
    yield from _unknown_dialects(program)
    if broken := dict(program.inventory.broken):
        yield from _unreadable(program, broken)
    if program.dialect in PROLOG and not program.inventory.expansions.any_term:
        yield from _without_a_head(program)
        yield from (_finding(clause, problem) for clause, problem in misread(program).items())


def _unknown_dialects(program: SourceProgram) -> Iterator[Finding]:
    known = [dialect.value for dialect in Dialect]
    for parsed in program.files.values():
        name = declared_dialect_name(parsed.text)
        for comment in parsed.comments if name is not None and name not in known else ():
            if name is not None and declared_dialect_name(comment.text) == name:
                yield Finding(Place(parsed.path, comment.start, comment.end), unknown_name("dialect", name, known))


def _unreadable(program: Program, broken: dict[Clause, bool]) -> Iterator[Finding]:
    """`broken` says of each clause whether it may be left out by an `:- if`."""
    from plint.grammar.syntax_problems import syntax_problems

    for path in dict.fromkeys(clause.path for clause in broken):
        for clause, problem in syntax_problems(program.files[path]):
            is_doubtful = broken.get(clause, False)
            if problem.suspected_operators and follows_unseen_load(program, clause):
                continue
            if clause in broken or clause.problem is None:
                finding = _missing_import(program, clause, problem) or _finding(clause, problem)
                is_doubtful |= bool(problem.suspected_operators) and follows_unseen_directive(program, clause)
                # The clause may be right as it stands, and then any repair would break it.
                yield replace(finding, severity=Severity.INFO, fixes=()) if is_doubtful else finding


def _finding(clause: Clause, problem: SyntaxProblem) -> Finding:
    repair, place = problem.repair, Place(clause.path, problem.start, problem.end, clause)
    if repair is None:
        return Finding(place, problem.message)
    edit = Edit(Place(clause.path, repair.start, repair.end, clause), repair.text)
    written = clause.text[repair.start : repair.end]
    is_safe = (written, repair.text) in _RESPELLINGS or (
        bool(written) and written.translate(_PLAIN_QUOTES) == repair.text
    )
    # `#define` or `#show` is meant for another program, and is no comment.
    is_safe &= not (written == "#" and clause.text[repair.end : repair.end + 1].strip("# \t\r\n"))
    return Finding(place, problem.message, (Fix(repair.title, (edit,), is_safe),))


def _missing_import(program: Program, clause: Clause, problem: SyntaxProblem) -> Finding | None:
    from plint.grammar.reader import ReadSettings, read_term

    settings = ReadSettings.of(program.dialect)
    may_lack_import = problem.repair is None or "#" in clause.text or clause.text.startswith(":-")
    for name in problem.suspected_operators if may_lack_import else ():
        for library in filter(None, map(program.system.library, program.system.operator_exporters(name)[:1])):
            operators = (clause.operators or settings.operators).extended(library.operators)
            if read_term(clause.text, settings.with_operators(operators)).term is not None:
                fix = Fix(f"import library({library.name})", (add_import(program.files[clause.path], library.name),))
                message = f"{name} is an operator of library({library.name}), which is not imported"
                return Finding(Place(clause.path, problem.start, problem.end, clause), message, (fix,))
    return None


def _without_a_head(program: Program) -> Iterator[Finding]:
    for clause in program.clauses:
        head = clause.head
        if clause.key is None and head is not None and type(head) is not EmptyList:
            what = "a variable" if type(head) is Variable else "a number" if type(head) is Number else "a string"
            advice = "; the name of a predicate starts with a small letter" if type(head) is Variable else ""
            yield Finding(clause.place(head), f"{what} cannot be the head of a clause{advice}")

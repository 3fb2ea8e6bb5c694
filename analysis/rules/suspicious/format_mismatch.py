"""The rule format-mismatch."""

from __future__ import annotations

from collections.abc import Iterator

from plint.analysis.program.format_strings import directives
from plint.analysis.program.goals import Call, NormalClause
from plint.analysis.program.program import Program
from plint.analysis.program.unit_tests import is_test
from plint.analysis.rules.registry import rule
from plint.grammar.dialects import PROLOG
from plint.grammar.matching import DICT_FUNCTION, symbol
from plint.grammar.syntax import Atom, EmptyList, Node, Number, Text, Variable, list_parts
from plint.project.findings import Finding, Severity
from plint.project.plurals import counted


@rule("format-mismatch", Severity.WARNING, dialects=PROLOG, calls=("format", "debug"))
def format_mismatch(program: Program, clause: NormalClause, call: Call) -> Iterator[Finding]:
    """The directives of a format string disagree with its arguments.

    `format/2` raises an error when it has too few arguments or too many, and when `~d` gets no integer.

    Bad:   greet(Name, Age) :- format("~w is ~w~n", [Name]), print(Age).
    Good:  greet(Name, Age) :- format("~w is ~w~n", [Name, Age]).
    """
    if is_test(clause) or (call.name == "debug" and len(call.args) != 3):
        return
    match call.args[-2:]:
        case (Text(text) | Atom(text) as template,):
            given: list[Node] | None = []
        case (Text(text) | Atom(text) as template, arguments):
            items, tail = list_parts(arguments)
            is_open = (
                type(tail) is Variable
                or symbol(tail) in (DICT_FUNCTION, (":", 2))
                or (items and type(tail) is not EmptyList)
            )
            is_codes = type(tail) is Text and tail.quoting.value in ("codes", "chars")
            given = None if is_open or is_codes else items if type(tail) is EmptyList else [arguments]
        case _:
            return
    problem = _problem(program, clause, text, given)
    if problem and not any("format_predicate" in parsed.text for parsed in program.files.values()):
        yield Finding(clause.place(template), problem)


def _problem(program: Program, clause: NormalClause, text: str, given: list[Node] | None) -> str | None:
    if "%" in text and program.dialect.profile.has_printf_directives:
        return None
    wanted = 0
    for spelt, letter, takes in directives(text):
        if takes is None:
            unknown = f"{spelt!r} is no format directive; a tilde is written ~~"
            return unknown if program.dialect.profile.has_swi_library else None
        wanted += takes
        argument = given[wanted - 1] if given and letter in "dD" and wanted <= len(given) else None
        if type(argument) is Number and type(argument.value) is not int:
            return f"{spelt} needs an integer, and gets {clause.source.source(argument)}"
    if given is None or len(given) == wanted:
        return None
    return f"the format string takes {counted(wanted, 'argument')}, and gets {len(given)}"

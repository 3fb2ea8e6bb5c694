"""The coverage of `plint test`, as text and as LCOV."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import groupby

from plint.cli.terminal import one_line
from plint.ide.facade import CoveredClause
from plint.project.plurals import counted


def as_text(clauses: Sequence[CoveredClause], name: Callable[[str], str]) -> Iterator[str]:
    for clause in clauses:
        if not clause.succeeded:
            place = f"{name(clause.location.path)}:{clause.location.start.line}"
            what = f"entered {counted(clause.entered, 'time')}, never succeeded" if clause.entered else "never entered"
            yield one_line(f"{place}: {what}: clause {clause.number} of {clause.predicate}")
    entered, succeeded = sum(each.entered > 0 for each in clauses), sum(each.succeeded > 0 for each in clauses)
    if clauses:
        # Rounded down, so that 100% means all.
        shares = [f"{count:,} ({count * 100 // len(clauses)}%)" for count in (entered, succeeded)]
        yield f"Of {counted(len(clauses), 'clause')}, {shares[0]} were entered and {shares[1]} succeeded."
    else:
        yield "No Prolog clause is under test, so there is no coverage to report."


def as_lcov(clauses: Sequence[CoveredClause], name: Callable[[str], str]) -> Iterator[str]:
    """A predicate is a function, and a clause is a line. Its success is a branch of that line."""
    for path, of_file in groupby(clauses, lambda clause: clause.location.path):
        own = list(of_file)
        lines: dict[int, int] = {}
        functions: dict[str, tuple[int, int]] = {}
        for clause in own:
            line = clause.location.start.line
            lines[line] = lines.get(line, 0) + clause.entered
            # A comma would end the field.
            function = one_line(clause.predicate).replace(",", "\\x2c\\")
            first, entries = functions.get(function, (line, 0))
            functions[function] = first, entries + clause.entered
        yield from ("TN:", f"SF:{one_line(name(path))}")
        yield from (f"FN:{line},{function}" for function, (line, _) in functions.items())
        yield from (f"FNDA:{entries},{function}" for function, (_, entries) in functions.items())
        yield from (f"FNF:{len(functions)}", f"FNH:{sum(entries > 0 for _, entries in functions.values())}")
        for block, clause in enumerate(own):
            yield f"BRDA:{clause.location.start.line},{block},0,{clause.succeeded if clause.entered else '-'}"
        yield from (f"BRF:{len(own)}", f"BRH:{sum(clause.succeeded > 0 for clause in own)}")
        yield from (f"DA:{line},{entries}" for line, entries in lines.items())
        yield from (f"LF:{len(lines)}", f"LH:{sum(entries > 0 for entries in lines.values())}", "end_of_record")

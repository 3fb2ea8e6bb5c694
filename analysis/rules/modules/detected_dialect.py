"""The rule detected-dialect."""

from __future__ import annotations

from collections.abc import Iterator

from plint.analysis.program.program import Program
from plint.analysis.rules.registry import rule
from plint.grammar.dialects import PROLOG
from plint.grammar.system_signs import sign_of_another_system
from plint.project.findings import Finding, Place, Severity


@rule("detected-dialect", Severity.INFO, dialects=PROLOG)
def detected_dialect(program: Program) -> Iterator[Finding]:
    """A file is read as Scryer Prolog or GNU Prolog, because it shows signs of that system and no dialect is set.

    Set `dialect` in `plint.toml`, or in a comment in the file, to confirm the choice or to make another.

    Bad:   :- use_module(library(dcgs)).
    Good:  % plint: dialect=scryer
           :- use_module(library(dcgs)).
    """
    for path, parsed in program.files.items():
        sign = sign_of_another_system(parsed.text) if not program.dialect.profile.has_swi_library else None
        if sign and sign.dialect is program.dialect and not program.configuration.chosen_dialect(path, parsed.text):
            title, setting = sign.dialect.profile.title, f'dialect = "{sign.dialect.value}"'
            message = f"read as {title}, since it {sign.reason}; {setting} in plint.toml confirms it"
            yield Finding(Place(path, sign.start, sign.end), message)

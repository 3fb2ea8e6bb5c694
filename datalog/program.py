"""The facts about a Datalog program that rules, queries and commands share, each computed once for each version."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, Final

from plint.datalog.evaluation.dependencies import Sign
from plint.datalog.evaluation.notation import Notation
from plint.datalog.evaluation.operations import FlatRule
from plint.datalog.evaluation.programs import FlatProgram, removal_rule
from plint.datalog.evaluation.rules import Aggregate, Atom, Key, Literal, Negation, Rule, Semantics
from plint.datalog.lowered import Lowered
from plint.grammar.clauses import ParsedFile
from plint.grammar.dialects import Dialect
from plint.project.findings import Finding, Place
from plint.project.front_end import SourceProgram
from plint.project.workspace import Workspace

_FACTS_COMMENT: Final = re.compile(r"""plint:.*?\bfacts[ \t]*=[ \t]*(?:"([^"]+)"|([^\s,*]+))""")
_HEADER_COMMENT: Final = re.compile(r"plint:.*?\bheaders?[ \t]*=[ \t]*(true|false)\b")
SEMANTICS_COMMENT: Final = re.compile(r"plint:.*?\bsemantics[ \t]*=[ \t]*([\w-]*)")


class DatalogProgram(SourceProgram):
    """One version of a program in either dialect."""

    def __init__(
        self,
        workspace: Workspace,
        root: str,
        dialect: Dialect,
        files: Mapping[str, ParsedFile],
        lower: Callable[[Any], Lowered],
    ) -> None:
        """`lower` takes this program to the rule form that both dialects share."""
        super().__init__(workspace, root, dialect, files)
        self.lower = lower


def lowered(program: DatalogProgram) -> Lowered:
    return program.derived(_lower)


def flat(program: DatalogProgram) -> FlatProgram:
    """A rule's `number` is its position in `lowered(program).rules.rules`."""
    return program.derived(_flatten)


def notation(program: DatalogProgram) -> Notation:
    source = lowered(program)
    return Notation(source.dialect, source.rules.declarations, source.capitalised)


def _lower(program: DatalogProgram) -> Lowered:
    source = program.lower(program)
    # Soufflé itself knows only stratified programs, so it does not take a setting meant for the project's other files.
    default = Semantics.STRATIFIED if program.dialect is Dialect.SOUFFLE else Semantics(program.configuration.semantics)
    main = program.files[source.path]
    comments = [comment.text for comment in main.comments if "plint:" in comment.text]
    named = [found[1] for comment in comments if (found := SEMANTICS_COMMENT.search(comment))]
    chosen = [semantics for name in named for semantics in Semantics if semantics.value == name]
    folders = [found[1] or found[2] for comment in comments if (found := _FACTS_COMMENT.search(comment))]
    headers = [found[1] == "true" for comment in comments if (found := _HEADER_COMMENT.search(comment))]
    return replace(
        source,
        semantics=[*chosen, default][0],
        facts_folder=[*folders, source.facts_folder][0],
        headers=headers[0] if headers else None,
    )


def _flatten(program: DatalogProgram) -> FlatProgram:
    source = lowered(program)
    unnumbered = (rule for group in source.groups for rule in group.flat_rules)
    rules = [FlatRule(r.key, r.head, r.body, r.constants, number, r.variables) for number, r in enumerate(unnumbered)]
    removals = [rule for group in source.groups for rule in group.flat_removals]
    return FlatProgram(rules, source.rules.facts, source.rules.declarations, removals)


def unsafe_findings(program: DatalogProgram) -> list[Finding]:
    return program.derived(_unsafe_findings)


def _unsafe_findings(program: DatalogProgram) -> list[Finding]:
    found: dict[Place, Finding] = {}
    for group in lowered(program).groups:
        for finding in group.unsafe_findings:
            found.setdefault(finding.place, finding)
    return list(found.values())


def every_rule(source: Lowered) -> list[Rule]:
    """The rules, and one for each subsumption."""
    return [*source.rules.rules, *map(removal_rule, source.rules.subsumptions)]


def signed_atoms(body: Sequence[Literal]) -> Iterator[tuple[Atom, Sign, Literal]]:
    """Each atom of a body, left to right, with the literal of the body that it stands in."""
    pending = [(literal, Sign.POSITIVE, literal) for literal in reversed(body)]
    while pending:
        literal, sign, outermost = pending.pop()
        if isinstance(literal, Atom):
            yield literal, sign, outermost
        elif isinstance(literal, Negation | Aggregate):
            inner = Sign.AGGREGATE if isinstance(literal, Aggregate) or sign is Sign.AGGREGATE else Sign.NEGATIVE
            pending += [(part, inner, outermost) for part in reversed(literal.body)]


def is_shown(program: DatalogProgram, key: Key) -> bool:
    """Whether the user named the relation, rather than lowering."""
    return not key[0].startswith("\ud800") and not flat(program).declaration(key).hidden


def position_of(program: DatalogProgram, place: Place) -> tuple[int, int]:
    """The line and the column, from 1."""
    file = program.files[place.path]
    offset = place.start + (0 if place.clause is None else file.offsets[place.clause])
    line, column = file.lines.position(offset)
    return line + 1, column + 1


def where(program: DatalogProgram, place: Place) -> str:
    """The place in words, such as `line 3`. The file is named too if it is not the main one."""
    line = f"line {position_of(program, place)[0]}"
    return line if place.path == lowered(program).path else f"{line} of {os.path.basename(place.path)}"

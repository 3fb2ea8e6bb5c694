"""A Datalog program of either dialect in the engine's rule form, with what it reads and writes."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from plint.datalog.evaluation.rules import Key, Literal, Query, RuleSet, Semantics
from plint.datalog.evaluation.tables import Layout as Layout
from plint.datalog.evaluation.values import Row
from plint.datalog.rule_groups import RuleGroup
from plint.grammar.dialects import Dialect
from plint.project.findings import Finding, Place


class Refusal(Exception):
    """Why a program, a query or a fact file cannot be used, in words for the user."""


@dataclass(frozen=True, slots=True)
class Input:
    relation: Key
    # Relative to the facts folder, or absolute.
    filename: str
    layout: Layout = field(default_factory=Layout)
    # Why it cannot be read at all, such as "IO=stdin".
    unsupported: str | None = None
    # For a form that is not delimited text: from the file's path and its name in messages. Raises `Refusal`.
    read: Callable[[str, str], list[Row]] | None = None


@dataclass(frozen=True, slots=True)
class Output:
    relation: Key
    # Relative to the output folder. None for standard output.
    filename: str | None
    layout: Layout = field(default_factory=Layout)
    gzipped: bool = False


@dataclass(frozen=True, eq=False)
class Lowered:
    """The `origin` of each rule, literal and variable is its `Place`."""

    path: str
    dialect: Dialect
    rules: RuleSet
    # The same rules and subsumptions, in the same order, by the clause that they come from.
    groups: Sequence[RuleGroup]
    # From the text of a query. Raises `Refusal`.
    read_query: Callable[[str], Query]
    semantics: Semantics = Semantics.STRATIFIED
    inputs: Sequence[Input] = ()
    # None if the program does not say: then every relation is one.
    outputs: Sequence[Output] | None = None
    # Relations whose size is printed.
    sizes: Sequence[Key] = ()
    # What stops evaluation, apart from unsafe variables and unstratified cycles.
    errors: Sequence[Finding] = ()
    # Parts of the program that were left out, such as a clause that does not read.
    omissions: Sequence[Finding] = ()
    # Where each of `rules.facts` stands, if known.
    fact_places: Mapping[Key, Sequence[Place]] = field(default_factory=dict)
    # The bodies of the program's own `?-` clauses.
    queries: Sequence[Sequence[Literal]] = ()
    # Where fact files are looked for unless the user says otherwise, relative to the program's folder.
    facts_folder: str | None = None
    # Whether the fact files of textbook Datalog start with a header, if the program says.
    headers: bool | None = None
    # Whether it asks for magic sets when its whole model is computed.
    magic: bool = False
    # Whether it is in the notation of database courses.
    capitalised: bool = False

"""The front end of textbook Datalog. It lowers clauses, which the reader gives as Prolog nodes, to the rule form."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Final, NamedTuple

from plint.datalog.evaluation.notation import textbook_column
from plint.datalog.evaluation.rules import (
    VIOLATION,
    Atom,
    Declaration,
    Key,
    Literal,
    Query,
    Rule,
    RuleSet,
    outer_expressions,
    variables,
)
from plint.datalog.evaluation.values import Row
from plint.datalog.lowered import Lowered, Refusal
from plint.datalog.program import DatalogProgram
from plint.datalog.rule_groups import RuleGroup
from plint.datalog.textbook.goals import ClauseLowering, NotDatalog, ground_value, relation_of
from plint.grammar import syntax
from plint.grammar.clauses import Clause
from plint.grammar.dialects import Dialect
from plint.grammar.reader import ReadSettings, read_term
from plint.grammar.syntax import Compound, Node
from plint.project.findings import Finding, Place
from plint.project.front_end import ANYTHING, FrontEnd, SourceProgram
from plint.project.units import Unit
from plint.project.workspace import Anchor, Workspace

# Directives that tell a Prolog system how to run the program, and mean nothing bottom-up.
_IGNORED_DIRECTIVES: Final = frozenset(
    {"table", "dynamic", "discontiguous", "multifile", "op", "module", "style_check", "set_prolog_flag", "encoding"}
    | {"use_module", "ensure_loaded", "include", "consult", "initialization", "auto_table"}
)


@dataclass
class _Collected:
    groups: list[RuleGroup] = field(default_factory=list)
    rules: list[Rule] = field(default_factory=list)
    facts: dict[Key, list[Row]] = field(default_factory=dict)
    fact_places: dict[Key, list[Place]] = field(default_factory=dict)
    declarations: dict[Key, Declaration] = field(default_factory=dict)
    queries: list[tuple[Literal, ...]] = field(default_factory=list)
    errors: list[Finding] = field(default_factory=list)
    omissions: list[Finding] = field(default_factory=list)


# The input of the store that holds what the lowering of a clause knows of the other clauses.
_VOCABULARY: Final = "vocabulary"


class _Vocabulary(NamedTuple):
    defined: frozenset[Key | None]
    # Whether the program is in the notation of database courses.
    capitalised: bool


class TextbookProgram(DatalogProgram):
    def __init__(self, workspace: Workspace, unit: Unit, previous: TextbookProgram | None) -> None:
        files = {path: reading.parsed for path, reading in unit.readings.items()}
        super().__init__(workspace, unit.root, Dialect.DATALOG, files, _lower)
        self._clauses = [clause for file in files.values() for clause in file.clauses]
        heads = [(clause, head) for clause in self._clauses if (head := head_of(clause)) is not None]
        capitalised = bool(heads) and heads[0][0].text[heads[0][1].start].isupper()
        self._vocabulary = _Vocabulary(frozenset([relation_of(head) for _, head in heads]), capitalised)
        if previous:
            changed = [_VOCABULARY] * (previous._vocabulary != self._vocabulary)
            self._inherit(previous, changed, {*previous._clauses}.difference(self._clauses))

    @property
    def clauses(self) -> Sequence[Clause]:
        self.results.note(ANYTHING)
        return self._clauses

    @property
    def vocabulary(self) -> _Vocabulary:
        self.results.note(_VOCABULARY)
        return self._vocabulary

    def knows(self, path: str, name: str, arity: int | None) -> bool:
        return any(key and key[0] == name and arity in (None, key[1]) for key in self.vocabulary.defined)


class TextbookFrontEnd(FrontEnd[TextbookProgram]):
    def build(self, anchor: Anchor, dialect: Dialect, previous: TextbookProgram | None) -> TextbookProgram:
        return TextbookProgram(self.workspace, self.workspace.unit(anchor, dialect), previous)


def textbook_program(program: SourceProgram) -> TextbookProgram:
    """Given the Prolog normal form of the same files."""
    return program.workspace.front_end(TextbookFrontEnd).program(program.root)


def _lower(program: TextbookProgram) -> Lowered:
    path, files, found = program.root, [*program.files.values()], _Collected()
    defined, capitalised = program.vocabulary
    for clause in program.clauses:
        if clause.problem is not None:
            place = Place(clause.path, clause.problem.start, clause.problem.end, clause)
            found.omissions.append(Finding(place, clause.problem.message))
        elif not _add_fact(clause, capitalised, found):
            meaning = program.fact(_meaning, clause, "")
            if any(declaration.hidden for declaration in meaning.declarations.values()):
                # The relations that lowering makes up are named after their place among the rules.
                meaning = _meaning(program, clause, f"{len(found.rules)}")
            found.groups.append(meaning.group)
            found.rules += meaning.group.rules
            found.errors += meaning.group.errors
            found.declarations |= meaning.declarations
            found.queries += meaning.queries
    settings = ReadSettings.of(Dialect.DATALOG)
    if files:
        settings = ReadSettings(Dialect.DATALOG, files[-1].operators, settings.double_quotes, settings.back_quotes)
    return Lowered(
        path,
        Dialect.DATALOG,
        RuleSet(found.rules, found.facts, found.declarations),
        found.groups,
        partial(_read_query, settings, defined, capitalised),
        errors=found.errors,
        omissions=found.omissions,
        fact_places=found.fact_places,
        queries=found.queries,
        capitalised=capitalised,
    )


def head_of(clause: Clause) -> Node | None:
    match clause.term:
        case Compound(":-", (head, _)):
            return head
        case Compound(":-" | "?-", (_,)):
            return None
    return clause.term


def _add_fact(clause: Clause, capitalised: bool, found: _Collected) -> bool:
    """False if the clause is not a plain fact."""
    term = clause.term
    if type(term) is not Compound or clause.variables or term.notation is not syntax.Notation.FUNCTIONAL:
        return False
    row = tuple([ground_value(argument, capitalised) for argument in term.args])
    if None in row or term.name in (":-", "?-"):
        return False
    found.facts.setdefault(key := (term.name, len(row)), []).append(row)
    found.fact_places.setdefault(key, []).append(Place.of(clause, term))
    return True


class _Meaning(NamedTuple):
    group: RuleGroup
    declarations: dict[Key, Declaration]
    queries: Sequence[tuple[Literal, ...]] = ()


def _meaning(program: TextbookProgram, clause: Clause, tag: str) -> _Meaning:
    try:
        return _lower_clause(clause, program.vocabulary, tag)
    except NotDatalog as error:
        return _Meaning(RuleGroup(Dialect.DATALOG, errors=[Finding(Place.of(clause, error.node), str(error))]), {})


def _lower_clause(clause: Clause, vocabulary: _Vocabulary, tag: str) -> _Meaning:
    term, defined, nothing = clause.term, vocabulary.defined, RuleGroup(Dialect.DATALOG)
    assert term is not None
    lowering = ClauseLowering(clause, defined, tag, vocabulary.capitalised)
    bodies: Sequence[tuple[Literal, ...]] = [()]
    match term:
        case Compound("?-", (goal,)):
            # What is wrong with a query is its answer, and does not stop the program.
            with suppress(NotDatalog):
                return _Meaning(nothing, {}, lowering.bodies(goal))
            return _Meaning(nothing, {})
        case Compound(":-", (goal,)):
            if (called := relation_of(goal)) and called[0] in _IGNORED_DIRECTIVES and called not in defined:
                return _Meaning(nothing, dict.fromkeys(_declared(goal), Declaration()))
            head, bodies = Atom(VIOLATION[0], (), origin=Place.of(clause, term)), lowering.bodies(goal)
        case Compound(":-", (head_node, goal)):
            head, bodies = lowering.head(head_node), lowering.bodies(goal)
        case _:
            head = lowering.head(term)
    rules = [*(Rule(head, body, origin=Place.of(clause, term)) for body in bodies), *lowering.made_up]
    hidden = {rule.head.key: Declaration(hidden=True) for rule in lowering.made_up}
    return _Meaning(RuleGroup(Dialect.DATALOG, rules), hidden)


def _declared(directive: Node) -> Iterator[Key]:
    if isinstance(directive, Compound) and directive.name == "dynamic":
        for part in syntax.subterms(directive):
            match part:
                case Compound("/", (syntax.Atom(name), syntax.Number(int(arity)))) if 0 <= arity < 1000:
                    yield name, arity


def _read_query(settings: ReadSettings, defined: Collection[Key | None], capitalised: bool, text: str) -> Query:
    # As a query clause, a capitalised relation anywhere in the goal makes bare names variables.
    clause = read_term(f"?- {text}", settings)
    if clause.problem is not None:
        raise Refusal(f"syntax error: {clause.problem.message}")
    goal = clause.term
    while isinstance(goal, Compound) and goal.name == "?-" and len(goal.args) == 1:
        goal = goal.args[0]
    assert goal is not None
    lowering = ClauseLowering(clause, defined, "query", capitalised)
    try:
        bodies = lowering.bodies(goal)
    except NotDatalog as error:
        raise Refusal(str(error)) from None
    outer = (part for body in bodies for literal in body for part in outer_expressions(literal))
    shown = {variable.name for variable in variables(outer) if variable.name[0] not in "_$"}
    names = dict.fromkeys(variable.name for variable in clause.variables if variable.name in shown)
    columns = tuple(textbook_column(name, capitalised) for name in names)
    return Query(text, columns, tuple(bodies), tuple(lowering.made_up))

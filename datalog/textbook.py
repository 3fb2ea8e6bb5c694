"""Lowers textbook Datalog, which the reader gives as Prolog nodes, to the engine's rule form."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Final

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
from plint.datalog.goals import ClauseLowering, NotDatalog, ground_value, relation_of
from plint.datalog.lowered import Lowered, Refusal
from plint.grammar import syntax
from plint.grammar.clauses import Clause, ParsedFile
from plint.grammar.dialects import Dialect
from plint.grammar.reader import ReadSettings, read_term
from plint.grammar.syntax import Compound, Node
from plint.project.findings import Finding, Place

# Directives that tell a Prolog system how to run the program, and mean nothing bottom-up.
_IGNORED_DIRECTIVES: Final = frozenset(
    {"table", "dynamic", "discontiguous", "multifile", "op", "module", "style_check", "set_prolog_flag", "encoding"}
    | {"use_module", "ensure_loaded", "include", "consult", "initialization", "auto_table"}
)


@dataclass
class _Collected:
    rules: list[Rule] = field(default_factory=list)
    facts: dict[Key, list[Row]] = field(default_factory=dict)
    fact_places: dict[Key, list[Place]] = field(default_factory=dict)
    declarations: dict[Key, Declaration] = field(default_factory=dict)
    queries: list[tuple[Literal, ...]] = field(default_factory=list)
    errors: list[Finding] = field(default_factory=list)
    omissions: list[Finding] = field(default_factory=list)


def lower(path: str, files: Sequence[ParsedFile]) -> Lowered:
    clauses = [clause for file in files for clause in file.clauses]
    heads = [(clause, head) for clause in clauses if (head := head_of(clause)) is not None]
    defined = {relation_of(head) for _, head in heads}
    capitalised = bool(heads) and heads[0][0].text[heads[0][1].start].isupper()
    found = _Collected()
    for clause in clauses:
        if clause.problem is not None:
            place = Place(clause.path, clause.problem.start, clause.problem.end, clause)
            found.omissions.append(Finding(place, clause.problem.message))
            continue
        try:
            _lower_clause(clause, defined, capitalised, found)
        except NotDatalog as error:
            found.errors.append(Finding(Place.of(clause, error.node), str(error)))
    settings = ReadSettings.of(Dialect.DATALOG)
    if files:
        settings = ReadSettings(Dialect.DATALOG, files[-1].operators, settings.double_quotes, settings.back_quotes)
    return Lowered(
        path,
        Dialect.DATALOG,
        RuleSet(found.rules, found.facts, found.declarations),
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


def _lower_clause(clause: Clause, defined: Collection[Key | None], capitalised: bool, found: _Collected) -> None:
    term = clause.term
    assert term is not None
    if type(term) is Compound and not clause.variables and term.notation is syntax.Notation.FUNCTIONAL:
        row = tuple([ground_value(argument, capitalised) for argument in term.args])
        if None not in row and term.name not in (":-", "?-"):
            found.facts.setdefault(key := (term.name, len(row)), []).append(row)
            found.fact_places.setdefault(key, []).append(Place.of(clause, term))
            return
    lowering = ClauseLowering(clause, defined, f"{len(found.rules)}", capitalised)
    bodies: Sequence[tuple[Literal, ...]] = [()]
    match term:
        case Compound("?-", (goal,)):
            # What is wrong with a query is its answer, and does not stop the program.
            with suppress(NotDatalog):
                found.queries += lowering.bodies(goal)
            return
        case Compound(":-", (goal,)):
            if (called := relation_of(goal)) and called[0] in _IGNORED_DIRECTIVES and called not in defined:
                found.declarations.update(dict.fromkeys(_declared(goal), Declaration()))
                return
            head, bodies = Atom(VIOLATION[0], (), origin=Place.of(clause, term)), lowering.bodies(goal)
        case Compound(":-", (head_node, goal)):
            head, bodies = lowering.head(head_node), lowering.bodies(goal)
        case _:
            head = lowering.head(term)
    found.rules += [Rule(head, body, origin=Place.of(clause, term)) for body in bodies]
    found.rules += lowering.made_up
    found.declarations.update({rule.head.key: Declaration(hidden=True) for rule in lowering.made_up})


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

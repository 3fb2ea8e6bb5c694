"""Lowers a Soufflé program to the rule form that the Datalog engine and its checks work on."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

from plint.datalog.evaluation.rules import Atom, Column, Declaration, Key, Literal, Query, Rule, RuleSet, Subsumption
from plint.datalog.evaluation.values import Row
from plint.datalog.lowered import Lowered, Refusal
from plint.datalog.souffle.checking import CheckedRule, check_rule
from plint.datalog.souffle.components import Scope
from plint.datalog.souffle.fields import column
from plint.datalog.souffle.functors import Numbering
from plint.datalog.souffle.inlining import CALLERS, Inliner
from plint.datalog.souffle.program import SouffleProgram, analyse, analysed
from plint.datalog.souffle.schema import Relation, Schema
from plint.datalog.souffle.transfers import as_input, as_output
from plint.datalog.souffle.translation import TooLarge, Translator
from plint.datalog.souffle.types import Kind
from plint.grammar.dialects import Dialect
from plint.grammar.souffle import statements
from plint.grammar.souffle.reader import read_statements
from plint.grammar.souffle.units import Unit
from plint.grammar.syntax import Number, Text, subterms
from plint.project.findings import Finding, Place

if TYPE_CHECKING:
    from plint.analysis.program.program import Program

_TOO_LARGE = "this grows too large once its aggregates and inline relations are written out"


@dataclass
class _Translated:
    rules: list[Rule] = field(default_factory=list)
    subsumptions: list[Subsumption] = field(default_factory=list)
    errors: list[Finding] = field(default_factory=list)


@dataclass
class _Shared:
    """What lasts from one edit to the next, for as long as the declarations do."""

    numbering: Numbering
    declarations: dict[Key, Declaration]
    translations: WeakKeyDictionary[CheckedRule, _Translated] = field(default_factory=WeakKeyDictionary)


_shared: WeakKeyDictionary[Schema, _Shared] = WeakKeyDictionary()


def lower(program: Program) -> Lowered:
    return _Lowering(analysed(program)).result()


def lower_unit(unit: Unit) -> Lowered:
    return _Lowering(analyse(unit)).result()


def _key(relation: Relation) -> Key:
    return relation.name, len(relation.columns)


class _Lowering:
    def __init__(self, program: SouffleProgram) -> None:
        self._program, self._schema, self._bits = program, program.schema, program.unit.word_size
        self._errors = program.errors
        self._inliner = Inliner({})
        if self._schema not in _shared:
            relations = self._schema.relations.values()
            declarations = {_key(relation): self._declaration(relation) for relation in relations}
            _shared[self._schema] = _Shared(Numbering(self._bits), declarations)
        self._shared = _shared[self._schema]

    def result(self) -> Lowered:
        program = self._program
        facts: dict[Key, list[Row]] = {}
        places: dict[Key, list[Place]] = {}
        rules: list[Rule] = []
        subsumptions: list[Subsumption] = []
        inline = {_key(relation) for relation in self._schema.relations.values() if relation.has("inline")}
        for checked in program.rules:
            if checked.plain:
                fact, key = checked.rule.heads[0], _key(checked.heads[0])
                row = tuple([part.value for part in fact.args if isinstance(part, Number | Text)])
                facts.setdefault(key, []).append(row)
                places.setdefault(key, []).append(Place.of(checked.rule.clause, fact))
                continue
            translated = self._translated(checked)
            rules += translated.rules
            subsumptions += translated.subsumptions
            self._errors += translated.errors
        if inline:
            rules, subsumptions = self._inlined(inline, rules, subsumptions)
        self._number_symbols()
        declarations = dict(self._shared.declarations)
        declarations |= {(CALLERS, arity): Declaration(hidden=True) for _, arity in inline}
        declarations |= {key: replace(declarations[key], hidden=True) for key in inline}
        by_kind = {
            kind: [t for t in program.transfers if t.kind == kind]
            for kind in ("input", "output", "printsize", "limitsize")
        }
        for limit in by_kind["limitsize"]:
            key = _key(limit.relation)
            declarations[key] = replace(declarations[key], size_limit=int(limit.options["n"]))
        pragmas = {part.key: part.value for part, _ in program.statements if type(part) is statements.Pragma}
        outputs = [as_output(transfer, self._bits) for transfer in by_kind["output"]]
        return Lowered(
            program.unit.path,
            Dialect.SOUFFLE,
            RuleSet(rules, facts, declarations, subsumptions),
            self._read_query,
            inputs=[as_input(transfer, self._bits) for transfer in by_kind["input"]],
            outputs=outputs if outputs or by_kind["printsize"] else None,
            sizes=[_key(transfer.relation) for transfer in by_kind["printsize"]],
            errors=[*dict.fromkeys(self._errors), *self._unsupported()],
            fact_places=places,
            facts_folder=pragmas.get("fact-dir"),
            magic="magic-transform" in pragmas or any(r.has("magic") for r in self._schema.relations.values()),
        )

    def _number_symbols(self) -> None:
        if self._shared.numbering.has_ordinals:
            terms = (checked.rule.clause.term for checked in self._program.rules if checked.rule.clause.term)
            self._shared.numbering.start(part.value for term in terms for part in subterms(term) if type(part) is Text)

    def _declaration(self, relation: Relation) -> Declaration:
        names = [part.name for part in relation.columns]
        domains = relation.declaration.choice_domains
        return Declaration(
            tuple(column(c.name, c.type.kind if c.type else Kind.SYMBOL, c.type, self._bits) for c in relation.columns),
            tuple(tuple(names.index(key.name) for key in domain if key.name in names) for domain in domains),
            equivalence=relation.has("eqrel") and len(names) == 2,
        )

    def _unsupported(self) -> Iterable[Finding]:
        for statement, _ in self._program.statements:
            clause = statement.clause
            if type(statement) is statements.RelationDeclaration and statement.delta_of:
                message = "debug_delta cannot be evaluated: it shows Soufflé's own order of evaluation"
                yield Finding(Place.of(clause, statement.delta_of), message)
            elif type(statement) is statements.RelationDeclaration:
                message = "a lattice cannot be evaluated: its operators are written in C++"
                yield from (Finding(Place.of(clause, c.type), message) for c in statement.columns if c.lattice)

    def _translated(self, checked: CheckedRule) -> _Translated:
        if checked in self._shared.translations:
            return self._shared.translations[checked]
        translated = self._shared.translations[checked] = _Translated()
        clause = checked.rule.clause
        origin = Place(clause.path, 0, len(clause.text), clause)
        translated.errors += [checked.omission] if checked.omission else []
        for alternative in checked.alternatives:
            try:
                made = Translator(self._schema, checked, alternative, self._bits, self._shared.numbering)
            except TooLarge:
                translated.errors.append(Finding(origin, _TOO_LARGE))
                break
            translated.errors += made.errors
            if made.head:
                translated.rules.append(Rule(made.head, made.body, origin=origin))
                continue
            dominated, dominating = [literal for literal in made.body if type(literal) is Atom][:2]
            body = tuple(literal for literal in made.body if literal is not dominated and literal is not dominating)
            translated.subsumptions.append(Subsumption(dominated, dominating, body, origin=origin))
        return translated

    def _inlined(
        self, inline: set[Key], rules: list[Rule], subsumptions: list[Subsumption]
    ) -> tuple[list[Rule], list[Subsumption]]:
        definitions: dict[Key, list[Rule]] = {}
        for rule in rules:
            if rule.head.key in inline:
                definitions.setdefault(rule.head.key, []).append(rule)
        callers = [rule for rule in rules if rule.head.key not in inline]
        try:
            self._inliner = inliner = Inliner(definitions)
            return (
                inliner.rules
                + [
                    rule if body == rule.body else replace(rule, body=body)
                    for rule in callers
                    for body in inliner.expand(rule.body)
                ],
                [replace(part, body=body) for part in subsumptions for body in inliner.expand(part.body)],
            )
        except TooLarge:
            self._errors.append(Finding(self._schema.relations[min(inline)[0]].place, _TOO_LARGE))
            return callers, subsumptions

    def _read_query(self, text: str) -> Query:
        goal = text.strip().removeprefix("?-").removesuffix(".").strip()
        found = read_statements(f"query() :- {goal}\n.")
        if problem := next((part.clause.problem for part in found if part.clause.problem), None):
            raise Refusal(problem.message if goal else "the query is empty")
        if len(found) != 1 or type(found[0]) is not statements.Rule:
            raise Refusal("a query is one body, as in edge(x, y), x != y")
        checked = check_rule(self._schema, replace(found[0], heads=()), Scope())
        if checked.problems or checked.omission:
            raise Refusal((checked.omission or checked.problems[0].advised).message)
        columns: dict[str, Column] = {}
        bodies: list[tuple[Literal, ...]] = []
        for alternative in checked.alternatives:
            try:
                made = Translator(self._schema, checked, alternative, self._bits, self._shared.numbering)
                bodies += self._inliner.expand(made.body)
            except TooLarge:
                raise Refusal(_TOO_LARGE) from None
            if made.errors:
                raise Refusal(made.errors[0].message)
            for variable in checked.rule.clause.variables:
                name, types = alternative.scoping.name(variable), alternative.types
                if types.knows(variable) and name[0] != "_" and "#" not in name:
                    columns.setdefault(name, column(name, types.kind(variable), types.type(variable), self._bits))
        self._number_symbols()
        return Query(goal, tuple(columns.values()), tuple(bodies))

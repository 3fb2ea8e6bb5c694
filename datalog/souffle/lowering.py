"""Lowers a Soufflé program to the rule form that the Datalog engine and its checks work on."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from plint.datalog.evaluation.rules import Atom, Column, Declaration, Key, Literal, Query, Rule, RuleSet, Subsumption
from plint.datalog.evaluation.values import Row
from plint.datalog.lowered import Lowered, Refusal
from plint.datalog.rule_groups import RuleGroup
from plint.datalog.souffle.checked import CheckedProgram
from plint.datalog.souffle.checking import CheckedRule, check_rule
from plint.datalog.souffle.components import Scope
from plint.datalog.souffle.fields import column
from plint.datalog.souffle.functors import Numbering
from plint.datalog.souffle.inlining import CALLERS, MAX_INLINED_LITERALS, Inliner
from plint.datalog.souffle.program import SouffleProgram
from plint.datalog.souffle.schema import Relation, Schema
from plint.datalog.souffle.transfers import as_input, as_output
from plint.datalog.souffle.translation import TooLarge, Translator
from plint.datalog.souffle.types import Kind
from plint.grammar.dialects import Dialect
from plint.grammar.souffle import statements
from plint.grammar.souffle.reader import read_statements
from plint.grammar.syntax import Number, Text
from plint.project.findings import Finding, Place

_TOO_LARGE = "this grows too large once its aggregates and inline relations are written out"


class _Tables(NamedTuple):
    """What lasts from one edit to the next, for as long as the declarations do."""

    numbering: Numbering
    declarations: dict[Key, Declaration]
    inline: frozenset[Key]


class _Inlining(NamedTuple):
    # None if the inline relations grow too large by themselves.
    inliner: Inliner | None
    group: RuleGroup


def lower(program: SouffleProgram) -> Lowered:
    checked, bits = program.checked, program.unit.word_size
    schema, tables = checked.schema, program.fact(_tables, checked.schema)
    facts: dict[Key, list[Row]] = {}
    places: dict[Key, list[Place]] = {}
    for rule in checked.rules:
        if rule.plain:
            fact, key = rule.rule.heads[0], _key(rule.heads[0])
            row = tuple([part.value for part in fact.args if isinstance(part, Number | Text)])
            facts.setdefault(key, []).append(row)
            places.setdefault(key, []).append(Place.of(rule.rule.clause, fact))
    groups, errors, inliner = _groups(program)
    _number_symbols(checked, tables.numbering)
    declarations = dict(tables.declarations)
    declarations |= {(CALLERS, arity): Declaration(hidden=True) for _, arity in tables.inline}
    declarations |= {key: replace(declarations[key], hidden=True) for key in tables.inline}
    by_kind = {
        kind: [each for each in checked.transfers if each.kind == kind]
        for kind in ("input", "output", "printsize", "limitsize")
    }
    for limit in by_kind["limitsize"]:
        key = _key(limit.relation)
        declarations[key] = replace(declarations[key], size_limit=int(limit.options["n"]))
    pragmas = {part.key: part.value for part, _ in checked.statements if type(part) is statements.Pragma}
    outputs = [as_output(transfer, bits) for transfer in by_kind["output"]]
    rules = [rule for group in groups for rule in group.rules]
    subsumptions = [each for group in groups for each in group.subsumptions]
    return Lowered(
        program.root,
        Dialect.SOUFFLE,
        RuleSet(rules, facts, declarations, subsumptions),
        groups,
        partial(_read_query, checked, tables.numbering, inliner),
        inputs=[as_input(transfer, bits) for transfer in by_kind["input"]],
        outputs=outputs if outputs or by_kind["printsize"] else None,
        sizes=[_key(transfer.relation) for transfer in by_kind["printsize"]],
        errors=[*dict.fromkeys([*checked.errors, *errors]), *_unsupported(checked)],
        fact_places=places,
        facts_folder=pragmas.get("fact-dir"),
        magic="magic-transform" in pragmas or any(each.has("magic") for each in schema.relations.values()),
    )


def _groups(program: SouffleProgram) -> tuple[list[RuleGroup], list[Finding], Inliner]:
    """The rules with the inline relations written out, the errors in them, and the inliner for queries."""
    schema, rules = program.checked.schema, [each for each in program.checked.rules if not each.plain]
    translated = [program.fact(_translated, rule, schema) for rule in rules]
    errors, inline = [error for group in translated for error in group.errors], program.fact(_tables, schema).inline
    if not inline:
        return translated, errors, Inliner({})
    inliner, own = program.fact(_inlining, schema)
    groups, work = [own], inliner.work if inliner else 0
    for rule in rules if inliner else ():
        group, cost = program.fact(_expanded, rule, schema)
        if (work := work + cost) > MAX_INLINED_LITERALS:
            break
        groups.append(group)
    if inliner and work <= MAX_INLINED_LITERALS:
        return groups, errors, inliner
    callers = [replace(group, rules=[r for r in group.rules if r.head.key not in inline]) for group in translated]
    return callers, [*errors, Finding(schema.relations[min(inline)[0]].place, _TOO_LARGE)], Inliner({})


def _key(relation: Relation) -> Key:
    return relation.name, len(relation.columns)


def _tables(program: SouffleProgram, schema: Schema) -> _Tables:
    """The word size is among the things that make a new schema, so it may be read unnoted."""
    bits, relations = program.unit.word_size, schema.relations.values()
    declarations = {_key(relation): _declaration(relation, bits) for relation in relations}
    return _Tables(Numbering(bits), declarations, frozenset(_key(each) for each in relations if each.has("inline")))


def _declaration(relation: Relation, bits: int) -> Declaration:
    names = [part.name for part in relation.columns]
    domains = relation.declaration.choice_domains
    return Declaration(
        tuple(column(c.name, c.type.kind if c.type else Kind.SYMBOL, c.type, bits) for c in relation.columns),
        tuple(tuple(names.index(key.name) for key in domain if key.name in names) for domain in domains),
        equivalence=relation.has("eqrel") and len(names) == 2,
    )


def _number_symbols(checked: CheckedProgram, numbering: Numbering) -> None:
    if numbering.has_ordinals:
        numbering.start(symbol for rule in checked.rules for symbol in rule.symbols)


def _unsupported(checked: CheckedProgram) -> Iterable[Finding]:
    for statement, _ in checked.statements:
        clause = statement.clause
        if type(statement) is statements.RelationDeclaration and statement.delta_of:
            message = "debug_delta cannot be evaluated: it shows Soufflé's own order of evaluation"
            yield Finding(Place.of(clause, statement.delta_of), message)
        elif type(statement) is statements.RelationDeclaration:
            message = "a lattice cannot be evaluated: its operators are written in C++"
            yield from (Finding(Place.of(clause, c.type), message) for c in statement.columns if c.lattice)


def _translated(program: SouffleProgram, checked: CheckedRule, schema: Schema) -> RuleGroup:
    clause, numbering = checked.rule.clause, program.fact(_tables, schema).numbering
    origin = Place(clause.path, 0, len(clause.text), clause)
    rules, subsumptions, errors = [], [], [checked.omission] if checked.omission else []
    for alternative in checked.alternatives:
        try:
            made = Translator(schema, checked, alternative, program.unit.chosen_word_size, numbering)
        except TooLarge:
            errors.append(Finding(origin, _TOO_LARGE))
            break
        errors += made.errors
        if made.head:
            rules.append(Rule(made.head, made.body, origin=origin))
            continue
        dominated, dominating = [literal for literal in made.body if type(literal) is Atom][:2]
        body = tuple(literal for literal in made.body if literal is not dominated and literal is not dominating)
        subsumptions.append(Subsumption(dominated, dominating, body, origin=origin))
    return RuleGroup(Dialect.SOUFFLE, rules, subsumptions, errors)


def _inline_rules(program: SouffleProgram, schema: Schema) -> list[CheckedRule]:
    """An edit elsewhere gives an equal list, which spares the inlining."""
    inline = program.fact(_tables, schema).inline
    return [each for each in program.checked.rules if not each.plain and not inline.isdisjoint(map(_key, each.heads))]


def _inlining(program: SouffleProgram, schema: Schema) -> _Inlining:
    inline, definitions = program.fact(_tables, schema).inline, dict[Key, list[Rule]]()
    for checked in program.fact(_inline_rules, schema):
        for rule in program.fact(_translated, checked, schema).rules:
            if rule.head.key in inline:
                definitions.setdefault(rule.head.key, []).append(rule)
    try:
        inliner = Inliner(definitions)
    except TooLarge:
        return _Inlining(None, RuleGroup(Dialect.SOUFFLE))
    return _Inlining(inliner, RuleGroup(Dialect.SOUFFLE, inliner.rules))


def _expanded(program: SouffleProgram, checked: CheckedRule, schema: Schema) -> tuple[RuleGroup, int]:
    """The rule with its inline atoms written out, and the number of literals that this made."""
    group, inline = program.fact(_translated, checked, schema), program.fact(_tables, schema).inline
    if inline.isdisjoint(map(_key, [*checked.heads, *checked.calls.values()])):
        return group, 0
    shared = program.fact(_inlining, schema).inliner
    if shared is None:
        return group, MAX_INLINED_LITERALS + 1
    inliner = shared.afresh()
    try:
        callers = [rule for rule in group.rules if rule.head.key not in inline]
        rules = [replace(rule, body=body) for rule in callers for body in inliner.expand(rule.body)]
        subsumptions = [replace(each, body=body) for each in group.subsumptions for body in inliner.expand(each.body)]
    except TooLarge:
        return group, MAX_INLINED_LITERALS + 1
    return RuleGroup(Dialect.SOUFFLE, rules, subsumptions), inliner.work


def _read_query(program: CheckedProgram, numbering: Numbering, inliner: Inliner, text: str) -> Query:
    schema, bits, inliner = program.schema, program.unit.word_size, inliner.afresh()
    goal = text.strip().removeprefix("?-").removesuffix(".").strip()
    found = read_statements(f"query() :- {goal}\n.")
    if problem := next((part.clause.problem for part in found if part.clause.problem), None):
        raise Refusal(problem.message if goal else "the query is empty")
    if len(found) != 1 or type(found[0]) is not statements.Rule:
        raise Refusal("a query is one body, as in edge(x, y), x != y")
    checked = check_rule(schema, replace(found[0], heads=()), Scope())
    if checked.problems or checked.omission:
        raise Refusal((checked.omission or checked.problems[0].advised).message)
    columns: dict[str, Column] = {}
    bodies: list[tuple[Literal, ...]] = []
    for alternative in checked.alternatives:
        try:
            made = Translator(schema, checked, alternative, program.unit.chosen_word_size, numbering)
            bodies += inliner.expand(made.body)
        except TooLarge:
            raise Refusal(_TOO_LARGE) from None
        if made.errors:
            raise Refusal(made.errors[0].message)
        for variable in checked.rule.clause.variables:
            name, types = alternative.scoping.name(variable), alternative.types
            if types.knows(variable) and name[0] != "_" and "#" not in name:
                columns.setdefault(name, column(name, types.kind(variable), types.type(variable), bits))
    _number_symbols(program, numbering)
    return Query(goal, tuple(columns.values()), tuple(bodies))

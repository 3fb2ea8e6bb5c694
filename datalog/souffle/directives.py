"""Checks qualifiers, plans and inlining, and gathers what is read, written and limited."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from plint.datalog.souffle.checking import CheckedRule
from plint.datalog.souffle.components import Scoped
from plint.datalog.souffle.graphs import groups, is_cycle
from plint.datalog.souffle.problems import Fault, Problem, Problems
from plint.datalog.souffle.schema import Relation, Schema
from plint.grammar.souffle.statements import Directive
from plint.grammar.souffle.words import REPRESENTATIONS
from plint.grammar.syntax import Atom, Variable, variables
from plint.project.findings import Finding, Place, Related, Severity
from plint.project.graphs import strong_components
from plint.project.plurals import counted

_EXCLUSIVE = (REPRESENTATIONS, {"inline", "no_inline"}, {"magic", "no_magic"})


@dataclass(frozen=True)
class IODirective:
    """One relation of a directive, or a qualifier that means the same."""

    kind: str
    relation: Relation
    options: Mapping[str, str]
    place: Place


def gather_transfers(schema: Schema, statements: Sequence[Scoped], problems: Problems) -> list[IODirective]:
    transfers = [
        IODirective(kind, relation, {}, relation.place)
        for relation in schema.relations.values()
        for kind in ("input", "output", "printsize")
        if relation.has(kind)
    ]
    first: dict[tuple[str, Relation], Place] = {}
    for directive, scope in statements:
        if not isinstance(directive, Directive):
            continue
        options = {key.name: value for key, value in directive.options}
        for name in directive.relations:
            if (relation := schema.relation(directive.clause, name, scope, problems)) is None:
                continue
            place = Place.of(directive.clause, name)
            if directive.kind in ("printsize", "limitsize") and (directive.kind, relation) in first:
                earlier = Related(first[directive.kind, relation], "the first one")
                problems.add(
                    Fault.DUPLICATE, directive.clause, name, f"{name.name} already has a .{directive.kind}", earlier
                )
            elif message := _wrong_options(directive.kind, options, relation):
                problems.add(Fault.DIRECTIVE, directive.clause, name, message)
            else:
                transfers.append(IODirective(directive.kind, relation, options, place))
            first.setdefault((directive.kind, relation), place)
    return transfers


def _is_count(text: str) -> bool:
    return text.isascii() and text.isdigit() and len(text) < 20


def _wrong_options(kind: str, options: Mapping[str, str], relation: Relation) -> str | None:
    if kind == "limitsize" and not _is_count(options.get("n", "")):
        return f"a limit needs its size, as in .limitsize {relation.name}(n=100)"
    if options.get("delimiter") == "":
        return "a delimiter cannot be empty"
    if options.get("rfc4180") == "true" and '"' in options.get("delimiter", ""):
        return "with rfc4180, the delimiter cannot hold a double quote"
    if kind == "input" and options.get("columns") and not all(map(_is_count, options["columns"].split(":"))):
        return 'columns lists field numbers from 0, as in columns="2:0"'
    return None


def check_qualifiers(relation: Relation, problems: Problems) -> None:
    declaration = relation.declaration
    clause = declaration.clause
    seen: list[str] = []
    for qualifier in declaration.qualifiers:
        rivals = next((group for group in _EXCLUSIVE if qualifier.name in group), {qualifier.name})
        if rival := next((name for name in seen if name in rivals), None):
            reason = "is given twice" if rival == qualifier.name else f"cannot go with {rival}"
            problems.add(Fault.DIRECTIVE, clause, qualifier, f"the qualifier {qualifier.name} {reason}")
        elif qualifier.name == "eqrel" and (message := _wrong_equivalence(relation)):
            problems.add(Fault.DIRECTIVE, clause, qualifier, message)
        seen.append(qualifier.name)
    columns = [column.name for column in relation.columns]
    for domain in declaration.choice_domains:
        for key in domain:
            if key.name not in columns:
                problems.add(Fault.DIRECTIVE, clause, key, f"{relation.name} has no column {key.name}")


def _wrong_equivalence(relation: Relation) -> str | None:
    if len(relation.columns) != 2:
        return f"an equivalence relation has 2 columns, and {relation.name} has {len(relation.columns)}"
    first, second = (column.type for column in relation.columns)
    if first and second and not (first.contains(second) and second.contains(first)):
        return f"the columns of an equivalence relation have one type, not {first.name} and {second.name}"
    return None


def check_recursion(rules: Sequence[CheckedRule], transfers: Sequence[IODirective], problems: Problems) -> None:
    """Plans are for recursive rules alone, and counters for all but those."""
    concerned = [checked for checked in rules if checked.counter or (checked.plans and not checked.rule.dominating)]
    if not concerned:
        return
    edges = _dependencies(rules)
    strata = {relation: number for number, members in enumerate(groups(edges)) for relation in members}
    # Soufflé drops the rules that no output needs before it looks at plans.
    outputs = [transfer.relation for transfer in transfers if transfer.kind != "input"]
    needed = {relation for group in strong_components(outputs, lambda r: edges.get(r, ())) for relation in group}
    for checked in concerned:
        clause = checked.rule.clause
        own = {strata[head] for head in checked.heads}
        recursive = {atom for atom, relation in checked.calls.items() if strata.get(relation) in own}
        versions = max((sum(literal.node in recursive for literal in a.body) for a in checked.alternatives), default=0)
        if checked.counter and versions:
            problems.add(Fault.DIRECTIVE, clause, checked.counter, "autoinc() cannot be used in a recursive rule")
        if checked.problems or checked.rule.dominating or needed.isdisjoint(checked.heads):
            continue
        if checked.plans and not versions:
            message = "this rule is not recursive, so its plan is ignored, or refused by newer versions of Soufflé"
            finding = Finding(Place.of(clause, checked.plans[0].span), message, severity=Severity.WARNING)
            problems.append(Problem(Fault.DIRECTIVE, finding))
        for plan in checked.plans:
            if 0 < versions <= plan.version:
                message = f"the rule has {counted(versions, 'recursive atom')}, so its last version is {versions - 1}"
                problems.add(Fault.DIRECTIVE, clause, plan.span, message)


def _dependencies(rules: Sequence[CheckedRule]) -> dict[Relation, list[Relation]]:
    edges: dict[Relation, list[Relation]] = {}
    for checked in rules:
        for head in checked.heads:
            edges.setdefault(head, []).extend(checked.calls.values())
    return edges


def check_inlining(
    schema: Schema, rules: Sequence[CheckedRule], transfers: Sequence[IODirective], problems: Problems
) -> None:
    inlined = {relation for relation in schema.relations.values() if relation.has("inline")}
    if not inlined:
        return

    def refuse(relation: Relation, reason: str) -> None:
        name = Atom(relation.place.start, relation.place.end, relation.name)
        problems.add(Fault.DIRECTIVE, relation.declaration.clause, name, f"{relation.name} cannot be inlined: {reason}")

    for transfer in transfers:
        if transfer.relation in inlined and transfer.kind != "limitsize":
            refuse(transfer.relation, f"it has .{transfer.kind}")
    edges = {relation: calls for relation, calls in _dependencies(rules).items() if relation in inlined}
    for cycle in groups(edges):
        if is_cycle(cycle, edges):
            through = f", through {', '.join(relation.name for relation in cycle[1:])}" if cycle[1:] else ""
            refuse(cycle[0], f"it depends on itself{through}")
    with_own_variables = set()
    for checked in rules:
        for head in inlined.intersection(checked.heads):
            if checked.counter:
                refuse(head, "one of its rules uses autoinc()")
            if _has_own_variables(checked):
                with_own_variables.add(head)
    for checked in rules:
        if not inlined.isdisjoint(checked.calls.values()):
            _check_inlined_calls(checked, inlined, with_own_variables, problems)


def _has_own_variables(checked: CheckedRule) -> bool:
    for head, body, scoping, _ in checked.alternatives:
        shared = {variable.name for variable in variables(head)} if head else set()
        own = {scoping.name(variable) for literal in body for variable in variables(literal.node)}
        if own.difference(shared, {"_"}, *scoping.locals.values()):
            return True
    return False


def _check_inlined_calls(
    checked: CheckedRule, inlined: set[Relation], with_own_variables: set[Relation], problems: Problems
) -> None:
    literals = {literal.node: literal for alternative in checked.alternatives for literal in alternative.body}
    for atom, relation in checked.calls.items():
        if relation not in inlined:
            continue
        if atom not in literals:
            reason = "stand in an aggregate"
        elif literals[atom].negation and relation in with_own_variables:
            reason = "be negated, because a rule of it has variables that are not in its head"
        elif literals[atom].negation and any(type(part) is Variable and part.name == "_" for part in atom.args):
            reason = "be negated with a _"
        else:
            continue
        declared = Related(relation.place, "declared inline here")
        problems.add(
            Fault.DIRECTIVE, checked.rule.clause, atom, f"{atom.name} is inline, so it cannot {reason}", declared
        )

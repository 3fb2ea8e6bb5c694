"""Reads what depends on what from a program of any dialect."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Hashable, Sequence
from functools import partial
from typing import Final

from plint.analysis.program import goals
from plint.analysis.program.goals import Call, Conditional, Goal, Or, children
from plint.analysis.program.program import normal_form
from plint.datalog.evaluation.rules import Key, Literal, Rule
from plint.grammar.dialects import DATALOG
from plint.ide.explain.graph import Definition, Graph, RuleFacts, Sign, graph_of
from plint.ide.explain.subject import Subject
from plint.project.names import Origin
from plint.project.outline import Kind

_SIGNS: Final = {
    goals.Sign.POSITIVE: Sign.POSITIVE,
    goals.Sign.AGGREGATE: Sign.AGGREGATE,
    goals.Sign.CONDITION: Sign.CONDITION,
}
_STRENGTH: Final = (Sign.POSITIVE, Sign.NEGATIVE, Sign.AGGREGATE)


def dependency_graph(subject: Subject) -> Graph:
    """Built-ins and libraries are left out."""
    read = _from_datalog if subject.runner.program.dialect in DATALOG else _from_prolog
    return graph_of(subject.name(subject.path), read(subject))


def _from_prolog(subject: Subject) -> dict[Hashable, Definition]:
    program = normal_form(subject.runner.program)
    found = {predicate.key: Definition(str(predicate)) for predicate in program.predicates}
    for predicate in program.predicates:
        definition = found[predicate.key]
        for clause in predicate.clauses:
            origin = clause.source.path, subject.files[clause.source.path].offsets[clause.source]
            if clause.kind is Kind.FACT:
                definition.facts += 1
                definition.first_fact = definition.first_fact or subject.source(*origin)
                continue
            calls = [call for call in clause.calls if _is_drawn(call)]
            for call in calls:
                found.setdefault(call.key, Definition(str(call), is_imported=call.target.origin is Origin.IMPORTED))
            uses = tuple((call.key, _SIGNS.get(call.sign, Sign.NEGATIVE)) for call in calls)
            definition.rules.append(RuleFacts(subject.source(*origin), uses, partial(_goals_among, clause.body)))
    names = Counter(definition.name for definition in found.values())
    for key, definition in found.items():
        definition.name = f"{key.module}:" * (names[definition.name] > 1) + definition.name
    return dict(found.items())


def _is_drawn(call: Call) -> bool:
    is_guess = call.presumed and call.target.origin is Origin.UNDEFINED
    return call.target.origin not in (Origin.SYSTEM, Origin.LIBRARY) and not call.deferred and not is_guess


def _goals_among(goal: Goal, keys: Collection[Hashable]) -> int:
    match goal:
        case Or(branches):
            return max(_goals_among(branch, keys) for branch in branches)
        case Conditional(arms, otherwise):
            tested = most = 0
            for arm in arms:
                tested += _goals_among(arm.condition, keys)
                most = max(most, tested + _goals_among(arm.then, keys))
            return max(most, tested + (_goals_among(otherwise, keys) if otherwise else 0))
    is_own = isinstance(goal, Call) and _is_drawn(goal) and goal.key in keys
    return is_own + sum(_goals_among(child, keys) for child in children(goal))


def _from_datalog(subject: Subject) -> dict[Hashable, Definition]:
    from plint.datalog.program import flat, is_shown, lowered, notation, signed_atoms

    program = subject.runner.datalog
    source, title = lowered(program), notation(program).title
    found = {key: Definition(title(key)) for key in flat(program).graph if is_shown(program, key)}
    rules: dict[Key, list[Rule]] = {}
    for rule in source.rules.rules:
        rules.setdefault(rule.head.key, []).append(rule)

    def uses(body: Sequence[Literal]) -> list[tuple[Key, Sign]]:
        """Looks through the auxiliary relations that lowering added."""
        shown, entered = [], set()
        pending = [(atom.key, Sign(sign.value)) for atom, sign, _ in signed_atoms(body)][::-1]
        while pending:
            key, sign = use = pending.pop()
            if key in found:
                shown.append(use)
            elif use not in entered:
                entered.add(use)
                inner = [part for rule in rules.get(key, ()) for part in signed_atoms(rule.body)]
                pending += [
                    (atom.key, max(sign, Sign(own.value), key=_STRENGTH.index)) for atom, own, _ in reversed(inner)
                ]
        return shown

    for key, definition in found.items():
        definition.facts = len(source.rules.facts.get(key, ()))
        facts = [subject.origin(place) for place in source.fact_places.get(key, ())[:1]]
        # A disjunction is lowered to several rules.
        branches: dict[tuple[str, int], list[list[tuple[Key, Sign]]]] = {}
        for rule in rules.get(key, ()):
            if rule.body:
                branches.setdefault(subject.origin(rule.origin), []).append(uses(rule.body))
            else:
                definition.facts += 1
                facts.append(subject.origin(rule.origin))
        definition.first_fact = subject.source(*min(facts)) if facts else None
        for origin, bodies in branches.items():
            used = tuple(use for body in bodies for use in body)
            definition.rules.append(RuleFacts(subject.source(*origin), used, partial(_atoms_among, bodies)))
    return dict(found.items())


def _atoms_among(bodies: list[list[tuple[Key, Sign]]], keys: Collection[Hashable]) -> int:
    return max(sum(key in keys for key, _ in body) for body in bodies)

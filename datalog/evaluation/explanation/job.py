"""Explains a goal. Under the stable semantics too, the explanation is that of the well-founded model."""

from __future__ import annotations

from dataclasses import replace
from itertools import pairwise

from plint.datalog.evaluation.explanation.evidence import Evidence
from plint.datalog.evaluation.explanation.failures import nearest_atoms, rule_failure
from plint.datalog.evaluation.explanation.proofs import Prover
from plint.datalog.evaluation.explanation.results import QUERY, Explanation, Link, ProofStep, Truth
from plint.datalog.evaluation.grounding import Grounding
from plint.datalog.evaluation.meter import BudgetSpent, Meter, without_collection
from plint.datalog.evaluation.notation import Notation
from plint.datalog.evaluation.operations import flatten
from plint.datalog.evaluation.ordering import row_key
from plint.datalog.evaluation.programs import FlatProgram, answer_rules
from plint.datalog.evaluation.queries import Question, least
from plint.datalog.evaluation.rules import Atom, Constant
from plint.datalog.evaluation.values import EvaluationError
from plint.engine.protocol import Budgets
from plint.project.graphs import shortest_path, strong_components


def explain(question: Question, budgets: Budgets) -> Explanation:
    try:
        with without_collection():
            return _explain(question, Meter(budgets))
    except (BudgetSpent, EvaluationError) as error:
        return Explanation(question.query.text, None, failure=str(error))


def _explain(question: Question, meter: Meter) -> Explanation:
    query, notation = question.query, question.notation
    asked = answer_rules(query)
    whole = FlatProgram.of(question.rules)
    sources = dict(zip(whole.rules, question.rules.rules, strict=True))
    sources |= {flatten(rule, QUERY): rule for rule in asked}
    key = asked[0].head.key
    evidence = Evidence(replace(whole, rules=list(sources)).slice([key]), notation, meter)
    first = query.bodies[0]
    atom = first[0] if len(query.bodies) == len(first) == 1 and isinstance(first[0], Atom) else None
    database, grounding = evidence.database_for(key), evidence.grounding
    if true := database.relation(key) if grounding is None else grounding.true_relation(key):
        proof = Prover(evidence, database, sources).prove((key, least(true, 1)[0]))
        if atom is not None:
            proof = tuple(_shifted(step) for step in proof[1:])
        return Explanation(proof[0].atom, Truth.TRUE, proof)
    if grounding is not None and (undefined := grounding.undefined.get(key)):
        links, start = _cycle(grounding, notation, undefined[least(undefined, 1)[0]])
        return Explanation(links[0].atom if atom else query.text, Truth.UNDEFINED, links=links, cycle_start=start)
    if atom is None:
        found = [rule_failure(evidence, rule, QUERY, None) for rule in asked[: len(query.bodies)]]
        return Explanation(query.text, Truth.FALSE, failures=tuple(filter(None, found)))
    found = [rule_failure(evidence, sources[rule], rule.number, atom) for rule in whole.definitions.get(atom.key, ())]
    wanted = {column: part.value for column, part in enumerate(atom.args) if isinstance(part, Constant)}
    nearest = nearest_atoms(evidence, atom.key, whole.facts.get(atom.key, ()), wanted)
    return Explanation(query.text, Truth.FALSE, failures=tuple(filter(None, found)), nearest=nearest)


def _shifted(step: ProofStep) -> ProofStep:
    """The step with its premises renumbered, for a proof from which the query's own step is dropped."""
    premises = [part if part.step is None else replace(part, step=part.step - 1) for part in step.premises]
    return replace(step, premises=tuple(premises))


def _cycle(grounding: Grounding, notation: Notation, start: int) -> tuple[tuple[Link, ...], int]:
    """Every undefined atom leads, by the rules that are left, to a cycle through negation."""
    edges: dict[int, dict[int, tuple[int, bool]]] = {}
    for head, positive, negative, number in sorted(grounding.residue, key=lambda rule: rule.number):
        for goal in (*negative, *positive):
            if not edges.setdefault(head, {}).get(goal, (0, False))[1]:
                edges[head][goal] = number, goal in negative

    def successors(atom: int) -> list[int]:
        return sorted(edges[atom], key=lambda goal: (grounding.atoms[goal][0], row_key(grounding.atoms[goal][1])))

    home = {atom: number for number, part in enumerate(strong_components([start], successors)) for atom in part}
    reached, seen = [start], {start}
    for atom in reached:
        closing = [goal for goal in successors(atom) if edges[atom][goal][1] and home[goal] == home[atom]]
        if closing:
            break
        reached += [goal for goal in successors(atom) if goal not in seen]
        seen.update(edges[atom])
    ring = shortest_path(closing[0], atom, successors) or []
    approach = shortest_path(start, atom, successors) or []
    entry = next(place for place, step in enumerate(approach) if step in ring)
    turn = ring.index(approach[entry])
    path = [*approach[:entry], *ring[turn:], *ring[: turn + 1]]
    links: list[Link] = []
    cycle_start = 0
    # Made-up atoms stand for negated conjunctions, and are passed over.
    for place, (source, target) in enumerate(pairwise(path)):
        (key, row), (number, negated) = grounding.atoms[source], edges[source][target]
        cycle_start = len(links) if place == entry else cycle_start
        if "\ud800" not in key[0]:
            links.append(Link(notation.atom(key, row), number, negated))
    return tuple(links), min(cycle_start, len(links) - 1)

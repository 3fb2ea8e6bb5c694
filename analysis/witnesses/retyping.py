"""The fixes that might give a goal a value of the right type, and the witnesses of slips in list notation."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice

from plint.analysis.inference.blame import Site
from plint.analysis.inference.list_slips import ListSlip
from plint.analysis.inference.types import CELL, LIST, NOTHING, NUMBER, STRING, Type
from plint.analysis.program.goals import Call, NormalClause
from plint.analysis.program.naming import term_name
from plint.analysis.program.program import Program
from plint.analysis.witnesses.cures import cures, differ, ends, first_change, in_words, shown
from plint.analysis.witnesses.layout import add_goal_before
from plint.analysis.witnesses.natural_queries import flat_queries, natural_queries
from plint.analysis.witnesses.runner import Runner
from plint.engine.protocol import QueryResult
from plint.grammar.syntax import Atom, Compound, Node, Notation, Variable, list_parts
from plint.grammar.writer import writeq
from plint.project.findings import Behaviour, Edit, Finding, Fix, Place, Witness
from plint.project.outline import Kind
from plint.project.spelling import nearest, unused_name

_IMPROPER = re.compile(r"\|[^_A-Z]")


def retypings(program: Program, site: Site, expected: Type) -> Iterator[Fix]:
    clause, call, node, given = site
    if type(call) is not Call or call.synthetic:
        return
    text = clause.source.source(node)
    yield respelling(site, expected)
    yield from swaps(clause, call, node)
    if CELL in expected.functors and given.closed & LIST is NOTHING:
        yield Fix(f"write [{text}]", (Edit(clause.place(node), f"[{text}]"),))
    if expected <= NUMBER and type(node) is Variable and not given.functors:
        yield conversion(
            program,
            clause,
            call,
            node,
            "number_string({new}, {old})" if given <= STRING else "atom_number({old}, {new})",
        )


def respelling(site: Site, expected: Type) -> Fix:
    node = site.node
    near = nearest(node.name, sorted(map(str, expected.constants))) if type(node) is Atom else None
    return Fix(f"write {writeq(near)}", (Edit(site.clause.place(node), writeq(near)),)) if near else Fix("", ())


def first_cure(runner: Runner, result: QueryResult, fixes: Iterable[Fix]) -> Fix | None:
    """A fix after which the query has other answers, with no broken list in them."""
    for fix in fixes:
        for _, after in cures(runner, result.query, [fix]):
            if after.answers and not _has_broken_list(after) and (differ(result, after) or not ends(result)):
                return fix
    return None


def _has_broken_list(result: QueryResult) -> bool:
    return any(_IMPROPER.search(value) for answer in result.answers for _, value in answer.bindings)


def swaps(clause: NormalClause, call: Call, node: Node) -> list[Fix]:
    """Of that argument with each other that is written in the goal."""
    written = call.node.args if type(call.node) is Compound else ()
    return [swap(clause, node, other) for other in written if other is not node and node in written]


def swap(clause: NormalClause, one: Node, other: Node) -> Fix:
    if one.start < other.end and other.start < one.end:
        return Fix("", ())
    one, other = sorted((one, other), key=lambda each: each.start)
    spans = [clause.source.outer_span(each) for each in (one, other)]
    texts = [clause.source.text[start:end] for start, end in spans]
    places = [Place(clause.source.path, start, end, clause.source) for start, end in spans]
    title = f"swap {term_name(clause, one)} and {term_name(clause, other)}"
    return Fix(title, (Edit(places[0], texts[1]), Edit(places[1], texts[0])))


def conversion(program: Program, clause: NormalClause, call: Call, variable: Variable, template: str) -> Fix:
    if clause.kind is not Kind.RULE or call.within is not None or variable.name == "_":
        return Fix("", ())
    name = unused_name(clause.source, variable.name)
    goal = template.format(old=variable.name, new=name)
    added = add_goal_before(program, clause.source, call.node, goal)
    if variable.start == added.place.start:
        return Fix(f"convert it with {goal}", (Edit(clause.place(variable), added.text + name),))
    return Fix(f"convert it with {goal}", (added, Edit(clause.place(variable), name)))


def shown_list_slip(runner: Runner, slip: ListSlip) -> Finding | None:
    return _shown_end(runner, slip) if slip.tail is None else _shown_comma(runner, slip, slip.tail)


def _shown_comma(runner: Runner, slip: ListSlip, tail: Node) -> Finding | None:
    clause, source = slip.clause, slip.clause.source
    start, end = source.outer_span(list_parts(slip.node)[0][-2])[1], source.outer_span(tail)[0]
    if (
        source.text[start:end].strip() != ","
        or type(slip.node) is not Compound
        or slip.node.notation is not Notation.LIST
    ):
        return None
    meant = source.text[slip.node.start : start] + "|" + source.text[end : slip.node.end]
    fix = Fix(f"write {meant}", (Edit(Place(source.path, start, end, source), "|"),))
    name = term_name(clause, tail)
    message = f"{term_name(clause, slip.node)} has {name} as its last element, but {name} is the rest of the list"
    queries = flat_queries(runner, slip.predicate, slip.position)
    found = shown(runner, Finding(clause.place(slip.node), message), queries, [fix], f"with {meant}")
    after = runner.run(found.witness.query, fix) if found.witness else None
    return found if after and after.answers else None


def _shown_end(runner: Runner, slip: ListSlip) -> Finding | None:
    clause, node = slip.clause, slip.node
    assert slip.intent is not None
    name = term_name(clause, node)
    is_constant = type(node) is not Compound
    message = (
        f"the list that {slip.predicate} builds ends in {name}, not in []" if is_constant else f"{name} ends in no list"
    )
    finding = Finding(clause.place(node), message)
    for query in islice(natural_queries(runner, slip.intent), 6):
        result = runner.run(query.text)
        if result and ends(result) and _has_broken_list(result):
            fixes = [Fix("write []", (Edit(clause.place(node), "[]"),))] if is_constant else []
            change = first_change(runner, [query], fixes)
            witness = Witness(query.text, Behaviour.SUCCEEDS, f"it gives {in_words(result.answers)}")
            return replace(finding, witness=witness, fixes=(change.fix,) if change and change.after.answers else ())
    return None

"""The fixes that might end a loop. None is offered until `loop_cures` has tried it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from plint.analysis.program.goals import Call, NormalClause, Not, conjuncts, walk
from plint.analysis.program.naming import goal_name
from plint.analysis.program.paths import has_cut, surroundings
from plint.analysis.program.program import Program
from plint.analysis.termination.counters import Counter, base_cases_of, counters
from plint.analysis.termination.descent import RecursiveCall
from plint.analysis.witnesses.layout import add_goal_first, add_line_above, move_goal
from plint.analysis.witnesses.repairs import aligned, can_call, cut_after_tests, opposite_guard
from plint.grammar.matching import identical, variable_key
from plint.grammar.syntax import Compound, Node, Notation, Number
from plint.grammar.writer import writeq
from plint.project.findings import Edit, Fix, Place
from plint.project.outline import Kind

_MOST_MOVES = 3


def recursion_last(program: Program, steps: Sequence[RecursiveCall]) -> Iterator[Fix]:
    """Puts the goals that follow each recursive call before it, one more each time."""
    firsts = {step.clause: step for step in reversed(steps)}.values()
    following = [(step, surroundings(program, step.clause, step.call).after) for step in firsts]
    # A grammar rule means its order.
    if any(not after or step.clause.kind is Kind.GRAMMAR for step, after in following):
        return
    for count in range(min(_MOST_MOVES, max(len(after) for _, after in following))):
        moves = [(step, after[: count + 1][-1]) for step, after in following]
        edits = [move_goal(program, step.clause.source, step.call.node, goal.node) for step, goal in moves]
        step, goal = moves[-1]
        if all(edits):
            yield Fix(f"call {goal_name(step.clause, goal)} first", tuple(edit for each in edits for edit in each))


def other_direction(program: Program, step: RecursiveCall) -> Fix:
    """Makes a counter that goes up go down, or the reverse."""
    value = next((each.goal.args[-1] for each in counters(program, step)), None)
    if type(value) is not Compound or value.name not in ("+", "-") or value.notation is not Notation.INFIX:
        return Fix("", ())
    place = Place(step.clause.source.path, value.name_start, value.name_end, step.clause.source)
    return Fix("count down" if value.name == "+" else "count up", (Edit(place, "-" if value.name == "+" else "+"),))


def tabling(program: Program, call: Call) -> Fix:
    predicate = program.callee(call)
    if predicate is None or predicate.dynamic or predicate.tabled or not can_call(program, "table", 1):
        return Fix("", ())
    return Fix(f"table {predicate}", (add_line_above(program, predicate.clauses[0].source, f":- table {predicate}."),))


def tabled_negation(program: Program, steps: Sequence[RecursiveCall]) -> Fix:
    edits: list[Edit] = []
    for step in steps:
        negation = next(
            (goal for goal in walk(step.clause.body) if type(goal) is Not and _negates(goal, step.call)), None
        )
        if negation is None or not can_call(program, "tnot", 1) or step.clause.kind is not Kind.RULE:
            return Fix("", ())
        edits.append(Edit(step.clause.place(negation.node), f"tnot({step.clause.source.source(step.call.node)})"))
    for call in {step.call.key: step.call for step in steps}.values():
        edits += tabling(program, call).edits
    return Fix("table it and negate with tnot/1, for the well-founded semantics", tuple(edits))


def _negates(negation: Not, call: Call) -> bool:
    return conjuncts(negation.goal) == (call,)


def one_step_first(program: Program, step: RecursiveCall) -> Fix:
    """In `p(X, Z) :- p(X, Y), p(Y, Z)`, the first call can be the relation that the base case calls."""
    predicate = program.callee(step.call)
    others = [each for each in predicate.clauses if each is not step.clause] if predicate else []
    if (
        len(others) != 1
        or len(others[0].calls) != 1
        or others[0].kind is not Kind.RULE
        or type(step.call.node) is not Compound
    ):
        return Fix("", ())
    base, call = others[0], others[0].calls[0]
    if len(call.args) != len(base.args) or not all(map(identical, call.args, base.args)):
        return Fix("", ())
    return Fix(
        f"take one step with {goal_name(base, call)} first", (_renaming(step.clause, step.call.node, call.name),)
    )


def symmetric_helper(program: Program, step: RecursiveCall) -> Fix:
    """In `p(X, Y) :- p(Y, X)`, gives the other clauses a name of their own, and looks them up both ways."""
    predicate, clause = program.callee(step.call), step.clause
    is_mirror = (
        len(clause.calls) == 1 and len(clause.args) == 2 and all(map(identical, clause.args, step.call.args[::-1]))
    )
    if (
        predicate is None
        or not is_mirror
        or not predicate.closed
        or predicate.key != clause.key
        or len(predicate.clauses) < 2
    ):
        return Fix("", ())
    name = f"{predicate.name}_one_way"
    taken = any(other.name == name for other in program.predicates)
    if taken or any(each.source.path != clause.source.path for each in predicate.clauses):
        return Fix("", ())
    assert clause.head is not None
    head, first, second = map(clause.source.source, (clause.head, *clause.args))
    newline = program.files[clause.source.path].lines.newline
    rules = f"{head} :- {writeq(name)}({first}, {second}).{newline}"
    edits = [_renaming(each, each.head, name) for each in predicate.clauses if each is not clause and each.head]
    edits += [Edit(Place(clause.source.path, 0, 0, clause.source), rules), _renaming(clause, step.call.node, name)]
    # Anywhere else, the rule would split the renamed clauses.
    at_an_end = clause in (predicate.clauses[0], predicate.clauses[-1])
    return Fix(f"move the facts to {writeq(name)}/2, and look them up both ways", tuple(edits) if at_an_end else ())


def _renaming(clause: NormalClause, node: Node, name: str) -> Edit:
    start, end = (node.name_start, node.name_end) if type(node) is Compound else (node.start, node.end)
    return Edit(Place(clause.source.path, start, end, clause.source), writeq(name))


def guards(program: Program, step: RecursiveCall) -> Iterator[Fix]:
    """Tests that keep a recursive clause away from the inputs of its base cases, and then a cut in those."""
    clause = step.clause
    base_cases = base_cases_of(program, clause)
    tests = dict.fromkeys(test for test in _guard_texts(clause, counters(program, step), base_cases) if test)
    for test in list(tests)[:6]:
        yield Fix(f"add the guard {test}", (add_goal_first(program, clause, test),))
    cuts = [cut_after_tests(program, base) for base in base_cases if not has_cut((base.body,))]
    yield Fix("cut in the base case", tuple(cut for cut in cuts if cut))


def _guard_texts(clause: NormalClause, counting: list[Counter], base_cases: list[NormalClause]) -> Iterator[str | None]:
    counted = {variable_key(each.variable): each for each in counting}
    prefix = "#" if any(each.goal.name == "#=" for each in counting) else ""
    limits: dict[str, list[Node | str]] = {}
    for base in base_cases:
        for variable, part in aligned(clause.args, base.args):
            twin = next(
                (
                    own
                    for own, other in aligned(clause.args, base.args)
                    if own is not variable and identical(other, part)
                ),
                None,
            )
            if type(part) is Number or (twin and variable_key(variable) in counted):
                limits.setdefault(variable.name, []).append(part if type(part) is Number or not twin else twin.name)
    for name in sorted(limits, key=lambda name: name not in counted):
        numbers = [each.value for each in limits[name] if type(each) is Number]
        rises = name in counted and counted[name].rises
        limit = writeq((min if rises else max)(numbers)) if numbers else limits[name][0]
        yield f"{name} {prefix}{'<' if rises else '>'} {limit}" if name != "_" and limit != "_" else None
    yield from (opposite_guard(base, clause) for base in base_cases)

"""The fixes that might cure a hazard. None is offered until `cures` has tried it. One with no edits does not apply."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from plint.analysis.inference.cuts import before_cut, leading_tests
from plint.analysis.program.goals import Call, Cut, Goal, NormalClause, Not, conjuncts
from plint.analysis.program.imports import add_import
from plint.analysis.program.naming import goal_name
from plint.analysis.program.paths import calls_in, surroundings
from plint.analysis.program.predicates import Predicate
from plint.analysis.witnesses.layout import (
    add_goal_after,
    add_goal_before,
    add_goal_first,
    move_clause_up,
    move_goal,
)
from plint.grammar.matching import variable_key, variable_keys
from plint.grammar.syntax import Compound, Node, Notation, Number, Variable, operands, subterms, variables
from plint.project.findings import Edit, Fix, Place
from plint.project.outline import Kind
from plint.project.spelling import unused_name

if TYPE_CHECKING:
    from plint.analysis.program.program import Program

_MOST_MOVES = 3
_OPPOSITES = {"<": ">=", ">": "=<", "=:=": "=\\=", "==": "\\==", "=": "\\=", "@<": "@>=", "@>": "@=<"}
_OPPOSITES |= {opposite: name for name, opposite in _OPPOSITES.items()}
_CONSTRAINTS = {"is": "#=", "=:=": "#=", "=\\=": "#\\=", "<": "#<", ">": "#>", "=<": "#=<", ">=": "#>="}
_EQUATIONS = {"=": "=:=", "==": "=:=", "\\=": "=\\=", "\\==": "=\\="}
_INTEGER_FUNCTIONS = frozenset({"+", "-", "*", "//", "mod", "rem", "abs", "min", "max"})


def reorderings(program: Program, clause: NormalClause, goal: Goal, binders: Sequence[Goal]) -> Iterator[Fix]:
    """Ways to run a goal after those that bind its variables."""
    is_ambiguous = any(goal_name(clause, goal) == goal_name(clause, binder) for binder in binders)
    name = goal_name(clause, goal, quoted=is_ambiguous)
    for binder in binders[:_MOST_MOVES]:
        edits = move_goal(program, clause.source, goal.node, binder.node)
        yield Fix(f"move {name} after {goal_name(clause, binder)}", edits)
    if binders and surroundings(program, clause, goal).after[0] is not binders[0]:
        edits = move_goal(program, clause.source, binders[0].node, goal.node)
        yield Fix(f"move {goal_name(clause, binders[0])} before {name}", edits)


def can_call(program: Program, name: str, arity: int) -> bool:
    """Whether the dialect's system has the predicate, and the program needs no further import for it."""
    return program.dialect.profile.is_prolog and bool(program.resolve(program.module or "user", name, arity).builtin)


def clause_first(
    program: Program, predicate: Predicate, moved: Sequence[NormalClause], above: NormalClause, title: str
) -> Fix:
    """`moved` must stand together."""
    first, last = predicate.clauses.index(above), predicate.clauses.index(moved[-1])
    return Fix(title, move_clause_up(program, predicate.clauses[first : last + 1], len(moved)))


def aligned(own: Sequence[Node], other: Sequence[Node]) -> list[tuple[Variable, Node]]:
    """Each variable of one head, with what stands in its place in another."""
    found, pending = [], list(zip(own, other, strict=True))[::-1]
    while pending:
        one, counterpart = pending.pop()
        if type(one) is Variable:
            found.append((one, counterpart))
        elif type(one) is Compound and type(counterpart) is Compound and len(one.args) == len(counterpart.args):
            pending += list(zip(one.args, counterpart.args, strict=True))[::-1]
    return found


def opposite_guard(guarded: NormalClause, clause: NormalClause) -> str | None:
    """The opposite of one clause's only test, in the variables of another."""
    tests = leading_tests(guarded)
    test = tests[0] if len(tests) == 1 else None
    if type(test) is not Call or type(test.node) is not Compound or test.name not in _OPPOSITES:
        return None
    pairs = aligned(clause.args, guarded.args)[::-1]
    names = {variable_key(part): own.name for own, part in pairs if type(part) is Variable and own.name[0] != "_"}
    if test.node.notation is not Notation.INFIX or not variable_keys(test.node) <= names.keys():
        return None
    changes = [(each.start, each.end, names[variable_key(each)]) for each in variables(test.node)]
    changes.append((test.node.name_start, test.node.name_end, _OPPOSITES[test.name]))
    text = guarded.source.text[: test.node.end]
    for start, end, new in sorted(changes, reverse=True):
        text = text[:start] + new + text[end:]
    return text[test.node.start :]


def guard_default(program: Program, guarded: NormalClause, default: NormalClause) -> Fix:
    test = opposite_guard(guarded, default)
    if test is None:
        return Fix("", ())
    edit = add_goal_first(program, default, test) if default.kind is Kind.RULE else _body_for_fact(default, test)
    return Fix(f"add the guard {test}", (edit,))


def _body_for_fact(fact: NormalClause, body: str) -> Edit:
    assert fact.source.term is not None
    end = fact.source.outer_span(fact.source.term)[1]
    return Edit(Place(fact.source.path, end, end, fact.source), f" :- {body}")


def cut_after_tests(program: Program, clause: NormalClause) -> Edit | None:
    if clause.kind is Kind.FACT:
        return _body_for_fact(clause, "!")
    if clause.kind is not Kind.RULE:
        return None
    tests = leading_tests(clause)
    return (
        add_goal_after(program, clause.source, tests[-1].node, "!") if tests else add_goal_first(program, clause, "!")
    )


def committing(program: Program, clauses: Sequence[NormalClause], tested: bool) -> Fix:
    """Cuts in each clause once it is sure to be the right one, and binds the result only after that."""
    edits: list[Edit] = []
    for clause in clauses:
        name, naming = _naming_the_result(clause, len(clause.args) - 1)
        goals = ["!", *([f"{name} = {_operand(clause, clause.args[-1])}"] if naming else [])]
        edits += naming
        if clause.kind is Kind.FACT:
            edits.append(_body_for_fact(clause, ", ".join(goals)))
        elif tested and not leading_tests(clause):
            edits.append(add_goal_first(program, clause, ", ".join(goals)))
        else:
            last = (leading_tests(clause) if tested else conjuncts(clause.body))[-1]
            edits.append(add_goal_after(program, clause.source, last.node, *goals))
    return Fix("cut in the guarded clause" + "s" * (len(clauses) > 1), tuple(edits))


def bind_after_cut(program: Program, clause: NormalClause, output: int) -> Fix:
    name, naming = _naming_the_result(clause, output)
    cut = conjuncts(clause.body)[len(before_cut(clause) or ())]
    binding = add_goal_after(program, clause.source, cut.node, f"{name} = {_operand(clause, clause.args[output])}")
    return Fix("bind the result after the cut", (*naming, binding))


def without_cut(clause: NormalClause) -> Fix:
    """Not a cure: it reveals the answers that the cut keeps out."""
    return Fix("", tuple(Edit(clause.place(goal.node), "true") for goal in conjuncts(clause.body) if type(goal) is Cut))


def _naming_the_result(clause: NormalClause, output: int) -> tuple[str, list[Edit]]:
    """No edit if the head already has a variable of its own there."""
    result = clause.args[output]
    others = variable_keys(*clause.args[:output], *clause.args[output + 1 :])
    if type(result) is Variable and variable_key(result) not in others:
        return result.name, []
    name = unused_name(clause.source, "Result")
    return name, [Edit(Place(clause.source.path, *clause.source.outer_span(result), clause.source), name)]


def _operand(clause: NormalClause, node: Node) -> str:
    text = clause.source.source(node)
    is_loose = type(node) is Compound and node.notation in (Notation.INFIX, Notation.PREFIX) and node.name not in "+-*/"
    return f"({text})" if is_loose else text


def constraint(program: Program, clause: NormalClause, call: Call) -> Fix:
    """Integer arithmetic as a constraint, which needs no bound input."""
    node = call.node
    parts = [part for argument in call.args for part in subterms(argument)]
    is_integer = all(
        type(part) is Variable
        or (type(part) is Number and type(part.value) is int)
        or (type(part) is Compound and part.name in _INTEGER_FUNCTIONS)
        for part in parts
    )
    is_arithmetic = call.builtin is not None and call.name in _CONSTRAINTS
    if not (is_arithmetic and is_integer and type(node) is Compound):
        return Fix("", ())
    name, parsed = _CONSTRAINTS[call.name], program.files[clause.source.path]
    edits = [Edit(Place(parsed.path, node.name_start, node.name_end, clause.source), name)]
    if name in (clause.source.operators or parsed.operators).infix:
        return Fix(f"use the constraint {name}", tuple(edits))
    library = next(iter(program.system.exporters(name, 2)), None)
    if library is None:
        return Fix("", ())
    return Fix(f"use the constraint {name} of library({library})", (add_import(parsed, library), *edits))


def evaluating(program: Program, clause: NormalClause, expression: Node, call: Call | None) -> Fix:
    """Computes an expression that stands as an argument of the call, or of the head if there is no call."""
    source, text = clause.source, clause.source.source(expression)
    if call is not None and call.builtin is not None and call.name in _EQUATIONS and type(call.node) is Compound:
        is_result = call.name == "=" and call.args[1] is expression and type(call.args[0]) is Variable
        name = "is" if is_result else _EQUATIONS[call.name]
        start, end = source.outer_span(call.args[0])[1], source.outer_span(call.args[1])[0]
        edits = (Edit(Place(source.path, start, end, source), f" {name} "),)
        return Fix(f"write {name}", edits if call.node.notation is Notation.INFIX else ())
    name = unused_name(source, next((each.name for each in variables(expression) if each.name != "_"), "N"))
    goal = (
        f"{{ {name} is {text} }}"
        if clause.kind is Kind.GRAMMAR and (not call or call.nonterminal)
        else f"{name} is {text}"
    )
    if type(source.term) is not Compound or clause.kind is Kind.FACT:
        return Fix("", ())
    last = operands(source.term.args[-1], ",")[-1]
    added = add_goal_before(program, source, call.node, goal) if call else add_goal_after(program, source, last, goal)
    return Fix(f"compute it with {name} is {text}", (Edit(clause.place(expression), name), added))


def as_dif(program: Program, clause: NormalClause, goal: Goal) -> Fix:
    equations = [call for call in calls_in((goal,)) if call.name in ("\\=", "\\==", "=")]
    if not can_call(program, "dif", 2) or len(equations) != 1 or len(calls_in((goal,))) != 1:
        return Fix("", ())
    if (type(goal) is Not) != (equations[0].name == "="):
        return Fix("", ())
    left, right = (clause.source.text[slice(*clause.source.outer_span(side))] for side in equations[0].args)
    return Fix("use dif/2, which waits for its arguments", (Edit(clause.place(goal.node), f"dif({left}, {right})"),))

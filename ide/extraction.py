"""Makes a predicate of the goals that are selected, and calls it in their place."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

from plint.analysis.program.workspace import Workspace
from plint.grammar.clauses import Clause, ParsedFile
from plint.grammar.dialects import DATALOG, Dialect
from plint.grammar.syntax import Atom, Compound, Node, Notation, Variable, operands, subterms, variables
from plint.ide.actions import Action, below_predicate
from plint.ide.heads import head_of
from plint.ide.souffle_names import symbols_of
from plint.ide.spans import Change, Refused

_BRANCHING = frozenset({";", "|", "->", "*->"})
# The arguments that are goals, and whose local variables mean nothing outside: so not those of `bagof/3`.
_GOAL_ARGUMENTS = {
    **dict.fromkeys([("\\+", 1), ("not", 1), ("once", 1), ("ignore", 1), ("call", 1)], (0,)),
    **dict.fromkeys([("findall", 3), ("findall", 4), ("aggregate_all", 3)], (1,)),
    ("forall", 2): (0, 1),
    ("catch", 3): (0, 2),
}
_INDENT = "    "


class _Selection(NamedTuple):
    goals: list[Node]
    # In the clause.
    start: int
    end: int
    in_grammar: bool


def extraction(workspace: Workspace, path: str, start: int, end: int) -> Action:
    """Raises `Refused` unless the span holds whole goals of one conjunction, which mean the same in a new clause."""
    parsed = workspace.parsed(path)
    selected = parsed.text[start:end]
    start, end = end - len(selected.lstrip()), start + len(selected.rstrip().rstrip(",.").rstrip())
    clause = parsed.clause_at(start) if start < end else None
    if clause is None:
        raise Refused("Select the goals to extract")
    offset = parsed.offsets[clause]
    selection = _selection(clause, start - offset, end - offset, descends=parsed.dialect not in DATALOG)
    inside = [variable for goal in selection.goals for variable in variables(goal) if variable.name != "_"]
    outside = {variable.name for variable in clause.variables if not selection.start <= variable.start < selection.end}
    shared = list(dict.fromkeys(variable.name for variable in inside if variable.name in outside))
    if parsed.dialect in DATALOG:
        _require_safety(selection, {variable.name for variable in inside})
    elif any(map(_cuts, selection.goals)):
        raise Refused("A cut would no longer commit this clause")

    name = _new_name(workspace, parsed, clause)
    call = f"{name}({', '.join(shared)})" if shared or parsed.dialect is Dialect.SOUFFLE else name
    if name[0].isupper() and not shared:
        raise Refused("These goals share no variable with the rest of the rule")
    rule = f"{call} {'-->' if selection.in_grammar else ':-'}\n{_INDENT}{_body(parsed, clause, selection)}."
    if parsed.dialect is Dialect.SOUFFLE:
        # Right after the rule, and so in its component.
        after = offset + len(clause.text)
        declaration = f".decl {name}({', '.join(_columns(workspace, clause, selection, shared))})"
        addition = Change(after, after, f"\n\n{declaration}\n{rule}".replace("\n", parsed.lines.newline))
    else:
        addition = below_predicate(parsed, clause, f"\n{rule}")
    noun = "relation" if parsed.dialect in DATALOG else "nonterminal" if selection.in_grammar else "predicate"
    return Action(f"Extract as a {noun}", [Change(start, end, call), addition])


def _selection(clause: Clause, start: int, end: int, descends: bool) -> _Selection:
    term = clause.term
    if not (isinstance(term, Compound) and term.name in (":-", "-->", "=>") and len(term.args) == 2):
        raise Refused("Select goals in the body of a rule")
    node: Node | None = term.args[1]
    in_grammar = term.name == "-->"
    while node is not None:
        goals = operands(node, ",")
        spans = [clause.outer_span(goal) for goal in goals]
        chosen = [goal for goal, (first, last) in zip(goals, spans, strict=True) if start <= first and last <= end]
        if chosen and (clause.outer_span(chosen[0])[0], clause.outer_span(chosen[-1])[1]) == (start, end):
            if _is_balanced(clause, start, end):
                return _Selection(chosen, start, end, in_grammar)
            break
        around = next((goal for goal in goals if goal.start <= start and end <= goal.end), None)
        if not descends or not isinstance(around, Compound):
            break
        if (around.start, around.end) == (start, end):
            return _Selection([around], start, end, in_grammar)
        parts = _goals_in(around, in_grammar)
        in_grammar = in_grammar and around.name != "{}"
        node = next((part for part in parts if _holds(clause.outer_span(part), start, end)), None)
    raise Refused("Select whole goals")


def _holds(span: tuple[int, int], start: int, end: int) -> bool:
    return span[0] <= start and end <= span[1]


def _is_balanced(clause: Clause, start: int, end: int) -> bool:
    return all((start <= first < end) == (start < last <= end) for first, last in clause.parentheses.values())


def _goals_in(goal: Compound, in_grammar: bool) -> Iterator[Node]:
    """The goals that can be extracted by themselves. The `If -> Then` of an if-then-else cannot."""
    pending: list[Node] = [goal]
    while pending:
        node = pending.pop()
        if isinstance(node, Compound) and node.name in _BRANCHING and len(node.args) == 2:
            pending += node.args
        elif node is not goal:
            yield node
    if in_grammar:
        yield from goal.args if goal.name in ("{}", "\\+") else ()
    else:
        yield from (goal.args[index] for index in _GOAL_ARGUMENTS.get((goal.name, len(goal.args)), ()))


def _cuts(goal: Node) -> bool:
    pending = [goal]
    while pending:
        match pending.pop():
            case Atom("!" | "$"):
                return True
            case Compound(name, args) if name in _BRANCHING or name in (",", "{}", ":"):
                pending += args
    return False


def _atoms(selection: _Selection) -> list[Compound]:
    return [
        goal
        for goal in selection.goals
        if isinstance(goal, Compound)
        and goal.notation is Notation.FUNCTIONAL
        and goal.name not in ("not", "\\+", "match", "contains")
    ]


def _require_safety(selection: _Selection, names: set[str]) -> None:
    bound = {argument.name for atom in _atoms(selection) for argument in atom.args if isinstance(argument, Variable)}
    if unbound := sorted(names - bound):
        raise Refused(f"None of these goals binds {unbound[0]}, so the new rule would be unsafe")


def _columns(workspace: Workspace, clause: Clause, selection: _Selection, shared: list[str]) -> list[str]:
    """Each variable with the type of the first column that it stands in."""
    mentions = symbols_of(workspace.souffle_program(clause.path)).mentions
    relations = {mention.place.end: mention.symbol for mention in mentions if mention.place.clause is clause}
    types: dict[str, str] = {}
    for atom in _atoms(selection):
        if relation := relations.get(atom.name_end):
            for argument, (_, kind) in zip(atom.args, relation.columns, strict=False):
                if isinstance(argument, Variable):
                    types.setdefault(argument.name, kind)
    if missing := [name for name in shared if name not in types]:
        raise Refused(f"The type of {missing[0]} is not known")
    return [f"{name}: {types[name]}" for name in shared]


def _new_name(workspace: Workspace, parsed: ParsedFile, clause: Clause) -> str:
    head = head_of(clause)
    is_capitalised = parsed.dialect is Dialect.DATALOG and head and clause.text[head.name_span[0]].isupper()
    stem = "Extracted" if is_capitalised else "extracted"
    texts = [file.text for file in workspace.source_program(parsed.path).files.values()]
    taken = {name for text in texts for name in re.findall(rf"{stem}\d*", text)}
    return next(name for number in count(1) if (name := stem + (str(number) if number > 1 else "")) not in taken)


def _body(parsed: ParsedFile, clause: Clause, selection: _Selection) -> str:
    """The selected text, with LF for its line endings, and moved to the new margin unless a quote spans lines."""
    text = re.sub(r"\r\n?", "\n", clause.text[selection.start : selection.end])
    leaves = (node for goal in selection.goals for node in subterms(goal) if not isinstance(node, Compound))
    if any("\n" in clause.source(leaf) or "\r" in clause.source(leaf) for leaf in leaves):
        return text
    column = parsed.lines.position(parsed.offsets[clause] + selection.start)[1]
    return re.sub(rf"\n[ \t]{{0,{column}}}", f"\n{_INDENT}", text)

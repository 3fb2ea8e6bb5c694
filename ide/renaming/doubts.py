"""The places where a predicate's name is data, and may yet be called: a rename asks the user about those."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence

from plint.analysis.program.goals import Call, NormalClause, Opaque, name_place, walk
from plint.analysis.program.program import Program
from plint.analysis.program.workspace import Workspace
from plint.grammar.clauses import ParsedFile
from plint.grammar.syntax import Atom, Compound, Node, Number, Variable, subterms
from plint.ide.entities import Entity, Occurrence
from plint.ide.spans import Span
from plint.project.declarations import LOADERS

# The built-ins that print or compare a term, and neither keep it nor pass it on.
_CONSUMERS = frozenset(
    {"write", "writeln", "writeq", "print", "write_term", "write_canonical", "debug", "debugging", "nodebug"}
    | {"==", "\\==", "\\=", "@<", "@>", "@=<", "@>=", "is", "=:=", "=\\=", "<", ">", "=<", ">="}
    | {"must_be", "is_of_type", "type_error", "domain_error", "existence_error", "permission_error", "throw"}
    | {"current_prolog_flag", "set_prolog_flag", "create_prolog_flag", "module", "print_message", *LOADERS}
)


def possible_goals(
    workspace: Workspace, path: str, entity: Entity, known: Sequence[Occurrence], sees_it: bool
) -> Iterator[Span]:
    """`known` are the names that stand for predicates. `sees_it` says that the file can call it with no module."""
    program, parsed = workspace.program(path), workspace.parsed(path)
    starts = {each.span.start for each in known if each.literal}
    for offset, source in zip(parsed.starts, parsed.clauses, strict=True):
        if source.term is None or (entity.name.isidentifier() and entity.name not in source.text):
            continue
        clause, nodes = program.normal(source), list(subterms(source.term))
        parents = {argument: node for node in nodes if isinstance(node, Compound) for argument in node.args}
        for node in nodes:
            if not isinstance(node, Atom | Compound) or node.name != entity.name:
                continue
            place = name_place(source, node)
            if offset + place.start not in starts and _may_be_called(program, clause, node, parents, entity, sees_it):
                yield Span(path, offset + place.start, offset + place.end)


def _may_be_called(
    program: Program,
    clause: NormalClause | None,
    node: Atom | Compound,
    parents: dict[Node, Compound],
    entity: Entity,
    sees_it: bool,
) -> bool:
    arity, parent = len(node.args) if isinstance(node, Compound) else 0, parents.get(node)
    match parent:
        case Compound("/" | "//" as sign, (name, Number(count))) if name is node and arity == 0:
            # An indicator in an error's context only names it, but one that is kept may be turned into a goal.
            if count + 2 * (sign == "//") != entity.arity:
                return False
        case Compound(":", (module, _)) if module is node:
            return False
        case Compound(":", (Atom(module), _)):
            return module == entity.scope and arity <= entity.arity
    if arity > entity.arity:
        return False
    if clause is not None and clause.key and clause.key.name in ("term_expansion", "goal_expansion"):
        return True
    if not sees_it:
        return False
    # No clause here means that the term is left out by an `:- if`, or that expansion takes it apart.
    if clause is None:
        return True
    # A library reads the clauses of its hooks, and may call what they give it.
    owner = program.predicate(clause.key) if clause.key else None
    if owner is not None and owner.multifile and _call_around(clause, node, parents) is None:
        return arity == entity.arity or arity == 0
    call = _call_around(clause, node, parents)
    if call is not None and call.builtin is not None and call.name in _CONSUMERS:
        return False
    # It reads exactly like a call, and a predicate of the project is given it.
    if call is not None and call.builtin is None and (0 < arity == entity.arity or ":" in (call.target.meta or ())):
        return True
    return program.derived(_calls_data) or (call is not None and _is_unknown(program, clause, call))


def _call_around(clause: NormalClause, node: Node, parents: dict[Node, Compound]) -> Call | None:
    calls = {call.node: call for call in clause.calls if not call.synthetic}
    while (parent := parents.get(node)) is not None and parent not in calls:
        node = parent
    return calls.get(parent) if parent is not None else None


def _is_unknown(program: Program, clause: NormalClause, call: Call) -> bool:
    """Whether the callee may call its argument, for all that is known of it."""
    if call.builtin is not None:
        return call.builtin.signature is None and (clause.key is None or ":" in (call.target.meta or ()))
    if program.callee(call) is not None:
        return False
    home = program.of_project_file(call.target.path) if call.target.path else None
    return home is None or home.derived(_calls_data)


def _calls_data(program: Program) -> bool:
    """Whether a clause calls a term that is not simply an argument of its head, as the calls of those are followed."""
    for clause in program.clauses:
        followed = {getattr(clause.args[index], "name", None) for index, _ in clause.called_arguments}
        for goal in walk(clause.body):
            if isinstance(goal, Opaque) and not (isinstance(goal.node, Variable) and goal.node.name in followed):
                return True
    return False


def index_entries(parsed: ParsedFile, entity: Entity) -> Iterator[Span]:
    """Where a library's index for autoloading lists the predicate."""
    for offset, clause in zip(parsed.starts, parsed.clauses, strict=True) if _is_index(parsed.path) else ():
        match clause.term:
            case Compound("index", (Atom(entity.name) as name, Number(entity.arity), Atom(entity.scope), _)):
                yield Span(parsed.path, offset + name.start, offset + name.end)


def _is_index(path: str) -> bool:
    return os.path.basename(path) == "INDEX.pl"

"""Shows what inference knows: signatures, the type of a variable, and the `%!` lines that could be written."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from plint.analysis.inference.documented import contracts
from plint.analysis.inference.intent import Basis, is_surveyed, survey
from plint.analysis.inference.signatures import Signature, pldoc_line, signature_for, signatures
from plint.analysis.inference.traces import State
from plint.analysis.inference.type_names import type_name
from plint.analysis.inference.types import ANY, FREE, NOTHING, Type, union
from plint.analysis.program.goals import Call, NormalClause
from plint.analysis.program.predicates import Predicate
from plint.analysis.program.program import Program
from plint.analysis.program.workspace import Workspace
from plint.analysis.termination.prover import LIGHT, prove
from plint.analysis.termination.questions import inferred_mode
from plint.engine.systems.signatures import Determinism
from plint.grammar.dialects import PROLOG
from plint.grammar.matching import encloses
from plint.grammar.syntax import Variable
from plint.ide.actions import Action
from plint.ide.markup import code
from plint.ide.spans import Change, Span

_MOST_PATTERNS = 6
_MOST_CLAUSES = 300


class Inferred(NamedTuple):
    """One mode of one predicate, as `plint infer` reports it."""

    predicate: str
    path: str
    line: int
    call: list[str]
    exit: list[str]
    types: list[str]
    determinism: str
    termination: str
    text: str


def inferred_in(program: Program, path: str) -> Iterator[Inferred]:
    for predicate in _defined_in(program, path):
        yield from (_inferred(program, each) for each in signatures(program, predicate))


def inferred_for(program: Program, predicate: Predicate, modes: str) -> Inferred:
    return _inferred(program, signature_for(program, predicate, modes))


def _inferred(program: Program, signature: Signature) -> Inferred:
    predicate, call, exit_, determinism = signature
    source = predicate.clauses[0].source
    parsed = program.files[source.path]
    return Inferred(
        str(predicate),
        source.path,
        parsed.lines.position(parsed.offsets[source])[0] + 1,
        [each.mode for each in call],
        [each.mode for each in exit_ or call],
        signature.type_names,
        determinism.value,
        prove(program, inferred_mode(predicate, call), LIGHT).verdict.value,
        pldoc_line(program, signature),
    )


def is_at_hand(program: Program) -> bool:
    """Whether the editor can ask without a wait. A large program is analysed in the background first."""
    return program.dialect in PROLOG and (not is_large(program) or is_surveyed(program))


def is_large(program: Program) -> bool:
    return len(program.clauses) > _MOST_CLAUSES


def signature_lines(program: Program, predicate: Predicate) -> list[str]:
    return [*dict.fromkeys(pldoc_line(program, each) for each in signatures(program, predicate))]


def variable_at(workspace: Workspace, path: str, offset: int) -> tuple[Span, str] | None:
    """What the variable under the cursor is just before its goal and just after, over all the modes in use."""
    program, clause = _clause_at(workspace, path, offset)
    if program is None or clause is None:
        return None
    parsed, source = program.files[path], clause.source
    start = parsed.offsets[source]
    variable = next((each for each in source.variables if each.start <= offset - start <= each.end), None)
    if variable is None:
        return None
    states = list(_states(program, clause, variable))
    before, after = (
        union(state.type_of(variable) for state in side if state)
        for side in zip(*states or [(None, None)], strict=True)
    )
    is_in_head = clause.head is not None and encloses(clause.head, variable)
    span, name = Span(path, start + variable.start, start + variable.end), code(variable.name)
    if before is NOTHING:
        return span, f"{name} is never reached in the modes that are used."
    text = f"{name} is {_described(before)} {'at the call' if is_in_head else 'here'}"
    if after not in (before, NOTHING):
        text += f", and {_described(after)} {'on success' if is_in_head else 'after this goal'}"
    return span, text + "."


def _states(program: Program, clause: NormalClause, variable: Variable) -> Iterator[tuple[State | None, State | None]]:
    found = survey(program)
    predicate = program.predicate(clause.key) if clause.key else None
    if predicate is None:
        traces = [found.inference.trace_query(clause)]
    else:
        meant = [each.summary for each in found.by_predicate.get(predicate, ()) if each.basis < Basis.ANY]
        summaries = meant[:_MOST_PATTERNS] or [found.inference.summary(predicate)]
        traces = [found.inference.trace(each, clause) for each in summaries]
    goals: list[Call] = [call for call in clause.calls if encloses(call.node, variable)]
    for trace in traces:
        if goals:
            goal = min(goals, key=lambda call: call.node.end - call.node.start)
            yield trace.before(goal), trace.after(goal)
        else:
            yield trace.entry, trace.exit


def _described(type_: Type) -> str:
    if type_ is FREE or type_ is ANY:
        return "unbound" if type_ is FREE else "any term"
    if type_name(type_) in ("ground", "nonvar"):
        return "ground" if type_.is_ground else "bound"
    state = "ground" if type_.is_ground else "bound" if type_.is_bound else "perhaps unbound"
    return f"{code(type_name(type_))} ({state})"


def documenting(workspace: Workspace, path: str, offset: int) -> Iterator[Action]:
    """Writes the inferred `%!` lines above the predicate whose head is under the cursor, if it has none."""
    program, clause = _clause_at(workspace, path, offset)
    if program is None or clause is None or clause.key is None or clause.head is None:
        return
    parsed, source = program.files[path], clause.source
    predicate = program.predicate(clause.key)
    is_on_head = offset - parsed.offsets[source] <= clause.head.end
    if not is_on_head or predicate is None or not _is_undocumented(program, predicate, path):
        return
    usable = [each for each in signatures(program, predicate) if each.determinism is not Determinism.FAILURE]
    lines = dict.fromkeys(pldoc_line(program, each) for each in usable)
    start = parsed.offsets[predicate.clauses[0].source]
    line, column = parsed.lines.position(start)
    if lines and not parsed.lines.line(line)[:column].strip():
        text = "".join(f"%!  {each}{parsed.lines.newline}" for each in lines)
        yield Action(f"Document {predicate} with its inferred modes", [Change(start - column, start - column, text)])


def signature_hints(workspace: Workspace, path: str, lines: range) -> Iterator[tuple[int, str]]:
    """For each undocumented rule that starts in those lines: the offset of the line's end, and its first signature."""
    program = _at_hand(workspace, path)
    if program is None:
        return
    parsed = program.files[path]
    for predicate in _defined_in(program, path):
        line = parsed.lines.position(parsed.offsets[predicate.clauses[0].source])[0]
        if line in lines and predicate.calls and _is_undocumented(program, predicate, path):
            for text in signature_lines(program, predicate)[:1]:
                yield parsed.lines.offset(line, len(parsed.text)), f"%! {text}"


def _at_hand(workspace: Workspace, path: str) -> Program | None:
    program = workspace.program(path) if workspace.dialect(path) in PROLOG else None
    return program if program and is_at_hand(program) else None


def _clause_at(workspace: Workspace, path: str, offset: int) -> tuple[Program | None, NormalClause | None]:
    program = _at_hand(workspace, path)
    source = program.files[path].clause_at(offset) if program else None
    return program, program.normal(source) if program and source else None


def _defined_in(program: Program, path: str) -> list[Predicate]:
    return [each for each in program.predicates if each.clauses and each.clauses[0].source.path == path]


def _is_undocumented(program: Program, predicate: Predicate, path: str) -> bool:
    is_here = predicate.closed and predicate.clauses[0].source.path == path
    return is_here and not any(each.mode.is_structured for each in contracts(program, predicate))

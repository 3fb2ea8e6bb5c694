"""Says what a suspected goal or head received and gave while a test failed."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Final

from plint.analysis.diagnosis.changes import Site, one_line
from plint.analysis.program.inline_queries import query_settings
from plint.analysis.queries.hints import shortened
from plint.engine.protocol import Outcome, Port, QueryResult, Sighting
from plint.grammar.clauses import Clause
from plint.grammar.matching import can_match
from plint.grammar.reader import read_term
from plint.grammar.syntax import Compound, Node, Variable
from plint.grammar.terms import CONS

_LONGEST_TERM: Final = 60


@dataclass(slots=True)
class _Invocation:
    call: str
    # The goal as it stood at its latest answer.
    exit: str | None = None
    is_open: bool = True


def of_goal(site: Site, goal: Node, result: QueryResult) -> str:
    """`result` has the sightings of that goal."""
    written, invocations = _short(site.text(goal)), _invocations(result.sightings or ())
    chosen = _most_telling(invocations, result)
    if chosen is None:
        return f"{written} is not reached"
    before = dict(_bindings(goal, _read(site, chosen.call)))
    after = dict(_bindings(goal, _read(site, chosen.exit))) if chosen.exit else {}
    received = f"received {_listed(before)}" if before else "received no values" if _has_variables(goal) else ""
    if gained := {name: value for name, value in after.items() if before.get(name) != value}:
        ending = f"gave {_listed(gained)}"
    else:
        ending = "succeeded" if chosen.exit else _no_answer(chosen, result)
    return f"{written} {' and '.join(filter(None, (received, ending)))}"


def of_head(site: Site, result: QueryResult, lacks_clause: bool) -> str:
    """`result` has the sightings of the clause's predicate."""

    def matches(goal: str) -> bool:
        term = _read(site, goal).term
        # A cyclic goal is written as another term, with its equations.
        is_plain = type(term) is Compound and site.clause.key and (term.name, len(term.args)) == site.clause.key[1:]
        return type(term) is Compound and bool(is_plain) and can_match(site.clause.args, term.args)

    invocations = _invocations(result.sightings or ())
    failed = next((each for each in reversed(invocations) if not each.is_open and not each.exit), None)
    if lacks_clause:
        seen = f": {_short(failed.call)} has no answer" if failed else ""
        return f"{site.clause.key} seems to lack a clause{seen}"
    if failed and not result.answers and site.clause.args and not matches(failed.call):
        return f"{_short(failed.call)} has no answer, and this head does not match it"
    chosen = _most_telling([each for each in invocations if matches(each.exit or each.call)], result)
    if chosen is None:
        return ""
    if chosen.exit is None:
        return f"{_short(chosen.call)} {_no_answer(chosen, result)}"
    return f"{_short(chosen.call)} " + ("succeeded" if chosen.exit == chosen.call else f"gave {_short(chosen.exit)}")


def _no_answer(invocation: _Invocation, result: QueryResult) -> str:
    if not invocation.is_open:
        return "failed"
    if result.outcome is Outcome.ERROR:
        return "was running when the error was raised"
    return "did not return while it was watched"


def _invocations(sightings: Sequence[Sighting]) -> list[_Invocation]:
    """In the order of their calls. Calls nest, and one that has exited may be entered again by a redo."""
    found: list[_Invocation] = []
    running: list[_Invocation] = []
    exited: list[_Invocation] = []
    for port, goal in sightings:
        if port is Port.CALL:
            found.append(_Invocation(goal or "…"))
            running.append(found[-1])
        elif port is Port.REDO:
            # A call that exits without a choice point has no redo, so the goal tells which one is meant.
            while exited and exited[-1].exit != goal:
                exited.pop()
            running.append(exited.pop() if exited else _Invocation("…"))
        elif running:
            ended = running.pop()
            ended.is_open = False
            if port is Port.EXIT:
                ended.exit = goal or "…"
                exited.append(ended)
    return [each for each in found if each.call != "…"]


def _most_telling(invocations: Sequence[_Invocation], result: QueryResult) -> _Invocation | None:
    """The call that raised, the first that went on for ever, the innermost that failed, or the last to answer."""
    unfinished = [each for each in invocations if each.is_open]
    is_endless = result.outcome in (Outcome.LOOP, Outcome.LIMIT)
    # A unit test catches its error, so the only sign of one is a call that never came back.
    if unfinished and (is_endless or result.outcome is Outcome.ERROR or invocations[-1].is_open):
        return unfinished[0] if is_endless else unfinished[-1]
    failed = [each for each in invocations if not each.is_open and each.exit is None]
    answered = [each for each in invocations if each.exit]
    if failed and not (answered and result.answers):
        return failed[-1]
    return max(answered, key=lambda each: min(len(each.exit or ""), _LONGEST_TERM), default=None)


def _read(site: Site, goal: str) -> Clause:
    return read_term(goal, query_settings(site.program.files[site.path]))


def _bindings(goal: Node, seen: Clause) -> Iterator[tuple[str, str]]:
    """The values of the goal's variables, where the goal stood as `seen`."""
    pending = [(goal, seen.term)] if seen.term else []
    while pending:
        written, value = pending.pop()
        if type(written) is Variable and written.name != "_" and type(value) is not Variable:
            text = seen.source(value)
            # The tail of a list is not written with a bracket of its own.
            is_tail = type(value) is Compound and value.name == CONS and value.start == value.args[0].start
            yield written.name, "[]" if text == "]" else f"[{text}" if is_tail else text
        elif type(written) is Compound and type(value) is Compound and written.name == value.name:
            pending += reversed(list(zip(written.args, value.args, strict=False)))


def _has_variables(goal: Node) -> bool:
    return type(goal) is Compound and any(type(each) in (Variable, Compound) for each in goal.args)


def _listed(bindings: dict[str, str]) -> str:
    return ", ".join(f"{name} = {_short(value)}" for name, value in bindings.items())


def _short(text: str) -> str:
    return shortened(one_line(text), _LONGEST_TERM)

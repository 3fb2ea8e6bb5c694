"""Ways to look into a run: the ports of calls, the calls of one goal, and how often each clause was used."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, Final, TypeAlias

from plint.engine.bindings import trail
from plint.engine.calls import later
from plint.engine.choices import Continuation, choices
from plint.engine.modules import Database, Module
from plint.engine.predicates import Predicate
from plint.engine.protocol import Coverage, Port, Sighting
from plint.engine.registry import anything, control
from plint.engine.run import current_run
from plint.engine.watching import watch
from plint.grammar.operators import default_operators
from plint.grammar.terms import Term, Var
from plint.grammar.writer import TooLong, WriteOptions, write_term

# It is given the goal as it stands at the port. It must leave the goal as it is, and copy what it keeps.
PortListener: TypeAlias = Callable[[Port, Predicate, Term], None]

PROBE: Final = "$probe"
_MOST_SIGHTINGS: Final = 1000
_LONGEST_SIGHTING: Final = 4000
_MOST_CHARACTERS: Final = 64_000


@contextmanager
def ports(listener: PortListener, of_builtins: bool = False) -> Iterator[None]:
    """Tells the listener of Byrd's four ports of each call of the program's own predicates, for as long as it is open.

    As in SWI-Prolog, a call that has exited without a choice point, or whose choice points were cut, has no later port.
    """
    outer = watch.listener, watch.listens_to_builtins
    listen(listener, of_builtins)
    try:
        yield
    finally:
        watch.listener, watch.listens_to_builtins = outer
        watch.refresh()


def listen(listener: PortListener | None, of_builtins: bool = False) -> None:
    """As `ports`, until it is called again. `of_builtins` adds what the program's clauses call of the system."""

    def called(predicate: Predicate, arguments: tuple[Term, ...], k: Continuation, node: Any) -> Continuation:
        is_own = predicate.builtin is None and not predicate.module.is_library
        is_written = node is not None and not node.module.is_library and not predicate.name.startswith("$")
        if listener is None or not (is_own or (of_builtins and is_written)):
            return k
        goal = [predicate.name, *arguments] if arguments else predicate.name
        return _enter(lambda port: listener(port, predicate, goal), k)

    watch.listener, watch.listens_to_builtins = listener and called, of_builtins
    watch.refresh()


def _enter(tell: Callable[[Port], None], k: Continuation) -> Continuation:
    tell(Port.CALL)
    choices.append(failure := (_pass_backwards, None, len(trail), tell, Port.FAIL))
    return (exit_port, k, tell, failure)


def exit_port(continuation: Continuation) -> Continuation:
    _, k, tell, failure = continuation
    tell(Port.EXIT)
    if choices[-1] is failure:
        choices.pop()
    else:
        choices.append((_pass_backwards, None, len(trail), tell, Port.REDO))
    return k


def _pass_backwards(choice: Continuation) -> None:
    choice[3](choice[4])


@control(PROBE, anything, in_module=True)
@control(PROBE, anything, anything, anything, in_module=True)
def probe(module: Module, goal: Term, *rest: Any) -> Continuation:
    """Stands around the goal that is watched. In a grammar rule it gets the two lists too."""
    *lists, k = rest
    if lists:
        goal = [*(goal if type(goal) is list else [goal]), *lists]
    record = current_run().kept(PROBE)
    return later(goal, module, k if _is_full(record) else _enter(lambda port: note_sighting(record, port, goal), k))


def _is_full(record: dict[str, Any]) -> bool:
    return len(record.get("sightings", ())) >= _MOST_SIGHTINGS or record.get("characters", 0) > _MOST_CHARACTERS


def note_sighting(record: dict[str, Any], port: Port, goal: Term) -> None:
    if _is_full(record):
        return
    names: dict[Var, str] = {}
    options = WriteOptions(
        quoted=True,
        spaced=True,
        operators=default_operators(current_run().dialect),
        name_variable=lambda variable: names.setdefault(variable, f"_{len(names) + 1}"),
        max_length=_LONGEST_SIGHTING,
    )
    try:
        text: str | None = write_term(goal, options)
    except TooLong:
        text = None
    record.setdefault("sightings", []).append(Sighting(port, text))
    record["characters"] = record.get("characters", 0) + (_LONGEST_SIGHTING if text is None else len(text))


def sightings() -> tuple[Sighting, ...]:
    return tuple(current_run().kept(PROBE).get("sightings", ()))


@contextmanager
def counting(database: Database) -> Iterator[Coverage]:
    """When the block ends, the result has the counts of every clause that was loaded from a file."""
    clauses = [clause for predicate in database.predicates() for clause in predicate.clauses if clause.origin]
    for clause in clauses:
        clause.is_counted, clause.entries, clause.exits = True, 0, 0
    coverage: Coverage = {}
    try:
        yield coverage
    finally:
        for clause in clauses:
            clause.is_counted = False
            if clause.origin is not None:
                entries, exits = coverage.get(clause.origin, (0, 0))
                coverage[clause.origin] = (entries + clause.entries, exits + clause.exits)

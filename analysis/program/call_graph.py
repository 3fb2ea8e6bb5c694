"""The calls between all the modules of a project. A module is normalised only when a question leads into it."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from plint.analysis.program.goals import Call, NormalClause, Use
from plint.analysis.program.predicates import Predicate
from plint.analysis.program.program import Program
from plint.analysis.program.references import Symbol, is_same, programs_naming, symbol_of
from plint.project.graphs import strong_components
from plint.project.names import Key, Origin, Target

# The root of the program that holds a predicate, and the predicate's key there.
PredicateId = tuple[str, Key]


class Definition(NamedTuple):
    """A predicate, with the program in which its calls are resolved and its facts are kept."""

    program: Program
    predicate: Predicate

    @property
    def id(self) -> PredicateId:
        """The same after an edit. A key alone is not enough, since many programs may define `user:main/0`."""
        return self.program.root, self.predicate.key


class ProjectComponent(NamedTuple):
    """Predicates that all call each other, in whichever modules they are."""

    definitions: tuple[Definition, ...]
    ids: frozenset[PredicateId]
    recursive: bool


def definition(program: Program, call: Call) -> Definition | None:
    """None for what is built in, in a library, undefined or out of sight."""
    return definition_of(program, call.target)


def definition_of(program: Program, target: Target) -> Definition | None:
    if target.origin is Origin.PROGRAM:
        home: Program | None = program
    else:
        home = program.of_project_file(target.path) if target.origin is Origin.IMPORTED and target.path else None
    predicate = home.predicate(target.key) if home else None
    return Definition(home, predicate) if home and predicate else None


def callees(defined: Definition) -> list[Definition]:
    """The project's predicates that run while it does."""
    targets = {call.key: call.target for call in defined.predicate.calls if call.within is not Use.DEFERRED}
    return [found for target in targets.values() if (found := definition_of(defined.program, target))]


def all_clauses(defined: Definition) -> list[tuple[Program, NormalClause]]:
    """Its own, and for a multifile predicate those in the project's other files."""
    found = [(defined.program, clause) for clause in defined.predicate.clauses]
    symbol, key = _symbol(defined), defined.predicate.key
    for program in programs_naming(defined.program, symbol) if defined.predicate.multifile else ():
        predicate = program.predicate(key) if program.root != defined.program.root else None
        if predicate and is_same(program, _symbol(Definition(program, predicate)), symbol):
            found += [(program, clause) for clause in predicate.clauses]
    return found


def callers(defined: Definition) -> list[tuple[Program, NormalClause, Call]]:
    """The calls of it in the whole project. This normalises every file that has its name in its text."""
    symbol = _symbol(defined)
    return [
        (program, clause, call)
        for program in programs_naming(defined.program, symbol)
        for clause, call in program.calls_by_key.get(symbol.key, ())
        if is_same(program, symbol_of(program, call.target), symbol)
    ]


def _symbol(defined: Definition) -> Symbol:
    return symbol_of(defined.program, Target(defined.predicate.key, Origin.PROGRAM))


def component(defined: Definition) -> ProjectComponent:
    """Its strongly connected component. Only what it reaches is looked at."""
    return next(each for each in components_from(defined) if defined.id in each.ids)


def components_from(start: Definition) -> Iterator[ProjectComponent]:
    """Those of all that it reaches, each after those that it calls."""
    known = {start.id: start}

    def successors(caller: PredicateId) -> list[PredicateId]:
        found = {each.id: each for each in callees(known[caller])}
        known.update(found)
        return list(found)

    for members in strong_components([start.id], successors):
        is_recursive = len(members) > 1 or members[0] in successors(members[0])
        yield ProjectComponent(tuple(known[each] for each in sorted(members)), frozenset(members), is_recursive)

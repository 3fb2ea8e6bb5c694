"""What a repair can be made of: the program's own predicates and atoms, and what sort of value each place holds."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from enum import Enum, auto
from typing import Final

from plint.analysis.diagnosis.changes import Site
from plint.analysis.inference.intent import intents
from plint.analysis.inference.solver import infer
from plint.analysis.inference.types import Type
from plint.analysis.inference.usage import Usage, usage_of
from plint.analysis.program.goals import Call
from plint.grammar.syntax import Atom, Compound, Node, Variable, subterms
from plint.grammar.terms import CONS
from plint.grammar.writer import quote_atom
from plint.project.names import Key
from plint.project.spelling import nearest


class Sort(Enum):
    """Types, as coarsely as they survive a mistake in the program that they are inferred from."""

    NUMBER = auto()
    LIST = auto()
    UNKNOWN = auto()


_NUMBER, _LIST, _UNKNOWN = Sort.NUMBER, Sort.LIST, Sort.UNKNOWN
# The library predicates whose calls are most often left out, each with its cost.
_COMMON_PREDICATES: Final = (
    ("append", (_LIST, _LIST, _LIST), 7.0),
    ("length", (_LIST, _NUMBER), 7.5),
    ("member", (_UNKNOWN, _LIST), 7.5),
    ("reverse", (_LIST, _LIST), 8.0),
    ("sort", (_LIST, _LIST), 9.5),
    ("msort", (_LIST, _LIST), 10.0),
    ("select", (_UNKNOWN, _LIST, _LIST), 9.0),
    ("last", (_LIST, _UNKNOWN), 10.0),
    ("sum_list", (_LIST, _NUMBER), 10.0),
    ("between", (_NUMBER, _NUMBER, _NUMBER), 9.0),
)
_MOST_PREDICATES: Final = 20
_MOST_ATOMS: Final = 12
_MOST_ARGUMENTS: Final = 7


class Vocabulary:
    def __init__(self, predicates: Mapping[Key, Sequence[Site]]) -> None:
        self._predicates = predicates
        self._variable_sorts: dict[Site, dict[str, Sort]] = {}
        self._argument_sorts: dict[Key, Sequence[Sort]] = {}
        self._unbound: dict[Site, dict[Node, set[str]]] = {}
        self._called = {call.key for site in self._sites() for call in site.clause.calls if call.key != site.clause.key}
        self._atoms: dict[tuple[str, int, int], dict[str, None]] = {}
        for site in self._sites():
            for node in _compounds(site):
                for position, argument in enumerate(node.args):
                    if type(argument) is Atom and argument not in site.simple_goals and argument is not site.head:
                        self._atoms.setdefault(_place(node, position), {})[argument.name] = None

    def _sites(self) -> Iterator[Site]:
        return (site for sites in self._predicates.values() for site in sites)

    def argument_sorts(self, site: Site) -> Sequence[Sort]:
        """Those of the clause's own predicate."""
        assert site.clause.key is not None
        return self._sorts_of_predicate(site.clause.key)

    def may_be(self, site: Site, variable: str, sort: Sort) -> bool:
        return sort is Sort.UNKNOWN or self._sort_of_variable(site, variable) in (sort, Sort.UNKNOWN)

    def unbound_before(self, site: Site, goal: Node) -> set[str]:
        if site not in self._unbound:
            self._unbound[site] = self._unbound_variables(site)
        return self._unbound[site].get(goal, set())

    def may_be_output(self, site: Site, variable: str) -> bool:
        """False if the clause already computes it."""
        results = (call.args[0] for call in site.clause.calls if call.name == "is" and len(call.args) == 2)
        return not any(type(node) is Variable and node.name == variable for node in results)

    def clashes(self, site: Site, variable: str, parent: Compound, position: int) -> bool:
        """Whether the variable is of another sort than that argument."""
        return not self.may_be(site, variable, self._sort_at(site, parent, position))

    def other_predicates(self, site: Site, goal: Compound) -> Iterator[tuple[str, float]]:
        arity = len(goal.args) + 2 * site.is_grammar_rule
        names = [key.name for key in self._visible(site) if key.arity == arity and key.name != goal.name]
        near = nearest(goal.name, names)
        return ((quote_atom(name), 3 if name == near else 7.5) for name in names)

    def other_atoms(self, atom: Atom, parent: Compound, position: int) -> Iterator[tuple[str, float]]:
        alike = [name for name in self._atoms.get(_place(parent, position), ()) if name != atom.name]
        if near := nearest(atom.name, {name: None for names in self._atoms.values() for name in names}):
            yield quote_atom(near), 3
        yield from ((quote_atom(name), 6.5) for name in alike[:_MOST_ATOMS])
        yield "[]", 8

    def constants_at(self, site: Site, position: int) -> list[str]:
        """The atoms that might end a recursion on that argument, such as `nil` or `zero`."""
        assert type(site.head) is Compound
        places = [_place(site.head, position)]
        for each in self._predicates[site.clause.key] if site.clause.key else ():
            if type(pattern := each.clause.args[position]) is Compound and pattern.name != CONS:
                places += [_place(pattern, index) for index in range(len(pattern.args))]
                heads = (other.head for other in self._sites() if type(other.head) is Compound)
                places += [
                    _place(head, index)
                    for head in heads
                    for index, argument in enumerate(head.args)
                    if type(argument) is Compound and argument.name == pattern.name
                ]
        names = {name: None for place in places for name in self._atoms.get(place, ())}
        return [quote_atom(name) for name in names][:3]

    def callable_from(self, site: Site) -> Iterator[tuple[str, Sequence[Sort], float]]:
        """The predicates that a missing goal might call, with the sorts of their arguments and a cost."""
        calls_itself = any(call.key == site.clause.key for call in site.clause.calls)
        for key in self._visible(site):
            if 0 < key.arity <= _MOST_ARGUMENTS:
                # A predicate that nothing calls has probably lost its call.
                is_called = calls_itself if key == site.clause.key else key in self._called
                cost = 7.5 if is_called else 6.0
                yield quote_atom(key.name), self._sorts_of_predicate(key), cost
        own = {(key.name, key.arity) for key in self._predicates}
        yield from (each for each in _COMMON_PREDICATES if (each[0], len(each[1])) not in own)

    def _visible(self, site: Site) -> list[Key]:
        """The nearest in the file first."""

        def distance(key: Key) -> tuple[bool, int]:
            first = self._predicates[key][0]
            return first.path != site.path, 0 if key == site.clause.key else abs(first.offset - site.offset)

        return sorted((key for key in self._predicates if key.module == site.clause.module), key=distance)[
            :_MOST_PREDICATES
        ]

    def _sort_of_variable(self, site: Site, name: str) -> Sort:
        if site not in self._variable_sorts:
            usage = _usage(site)
            self._variable_sorts[site] = {
                variable.name: _sort_of(usage.variable(site.clause, variable)) if usage else Sort.UNKNOWN
                for variable in site.clause.source.variables
            }
        return self._variable_sorts[site][name]

    def _unbound_variables(self, site: Site) -> dict[Node, set[str]]:
        """Before each goal, those that are free in every mode in which the predicate is meant to be called."""
        found: dict[Node, set[str]] = {}
        predicate = site.program.predicate(site.clause.key) if site.clause.key else None
        for intent in intents(site.program, predicate) if predicate else ():
            trace = infer(site.program).trace(intent.summary, site.clause)
            for call in site.clause.calls:
                if state := trace.before(call):
                    free = {each.name for each in site.clause.source.variables if state.type_of(each).is_free}
                    found[call.node] = found.get(call.node, free) & free
        return found

    def _sort_at(self, site: Site, parent: Compound, position: int) -> Sort:
        if parent.name == CONS:
            return Sort.LIST if position else Sort.UNKNOWN
        if parent is site.head:
            return self.argument_sorts(site)[position]
        call = next((call for call in site.clause.calls if call.node is parent), None)
        return self._sorts_of_call(call)[position] if call and position < len(call.args) else Sort.UNKNOWN

    def _sorts_of_call(self, call: Call) -> Sequence[Sort]:
        if call.key in self._predicates:
            return self._sorts_of_predicate(call.key)
        if call.name == "is":
            return [Sort.NUMBER] * 2
        for name, sorts, _ in _COMMON_PREDICATES:
            if (name, len(sorts)) == (call.name, len(call.args)):
                return sorts
        return [Sort.UNKNOWN] * len(call.args)

    def _sorts_of_predicate(self, key: Key) -> Sequence[Sort]:
        if key not in self._argument_sorts:
            usage = _usage(self._predicates[key][0])
            self._argument_sorts[key] = list(map(_sort_of, usage.arguments)) if usage else [Sort.UNKNOWN] * key.arity
        return self._argument_sorts[key]


def _usage(site: Site) -> Usage | None:
    predicate = site.program.predicate(site.clause.key) if site.clause.key else None
    return usage_of(site.program, predicate) if predicate else None


def _sort_of(inferred: Type) -> Sort:
    return Sort.LIST if inferred.is_list else Sort.NUMBER if inferred.is_number else Sort.UNKNOWN


def _place(parent: Compound, position: int) -> tuple[str, int, int]:
    return parent.name, len(parent.args), position


def _compounds(site: Site) -> Iterator[Compound]:
    return (node for node in subterms(site.clause.source.term or site.head) if type(node) is Compound)

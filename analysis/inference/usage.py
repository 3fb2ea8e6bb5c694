"""The types that the author seems to mean, where the solver knows only the types that cannot be avoided.

Whatever can meet in a unification gets one type, as in Bruynooghe, Gallagher and Van Humbeeck's well-typings. So the
second argument of `append/3` is a list here, although any term succeeds there. This is a guess. It chooses call
patterns and sample values, and nothing that plint states rests on it.
"""

from __future__ import annotations

from collections import defaultdict

from plint.analysis.inference import types
from plint.analysis.inference.expressions import is_expression
from plint.analysis.inference.translation import COMPARISONS
from plint.analysis.inference.types import CELL, GROUND, SELF, Constant, Pattern, Type, list_of, make
from plint.analysis.program.call_graph import Definition, definition
from plint.analysis.program.goals import Call, NormalClause
from plint.analysis.program.predicates import Predicate
from plint.analysis.program.program import Program
from plint.engine.systems import types as table_types
from plint.engine.systems.signatures import Kind, Signature
from plint.engine.systems.types import Base, Functor, ListOf, OneOf, TypeVariable
from plint.grammar.matching import VariableKey, variable_key
from plint.grammar.syntax import Atom, Compound, EmptyList, Node, Number, Quoting, Text, Variable, subterms
from plint.grammar.terms import DICT

MOST_CLAUSES = 40
# Clauses that are read for one predicate, counting each copy of a callee's.
_MOST_READ = 250
_LARGEST_TERM = 200
_DEEPEST = 4
_NUMERIC = frozenset({Base.NUMBER, Base.INTEGER, Base.NONNEG, Base.FLOAT, Base.RATIONAL, Base.EVALUABLE, Base.FD})
_KINDS = {Base.ATOMIC: types.K_ATOM, Base.ATOM: types.K_ATOM, Base.STRING: types.K_STRING, Base.CHAR: types.CHAR.kinds}
_ALIKE = frozenset({"=", "==", "\\=", "\\==", "@<", "@>", "@=<", "@>=", "dif", "copy_term"})
_OPERATORS = frozenset({"+/2", "-/2", "*/2", "//2", "mod/2"})


class _Class:
    """Places that hold the same type. Classes merge, so read one through `root`."""

    __slots__ = ("constants", "functors", "kinds", "merged_into")

    def __init__(self) -> None:
        self.merged_into: _Class | None = None
        self.kinds = 0
        self.constants: dict[Constant, None] = {}
        self.functors: dict[str, list[_Class]] = {}

    @property
    def root(self) -> _Class:
        root = self
        while root.merged_into is not None:
            root = root.merged_into
        if root is not self:
            self.merged_into = root
        return root

    def parts(self, key: str, arity: int) -> list[_Class]:
        root = self.root
        if key not in root.functors:
            root.functors[key] = [_Class(), root] if key == CELL else [_Class() for _ in range(arity)]
        return root.functors[key]

    def element(self) -> _Class:
        return self.parts(CELL, 2)[0]

    def merge(self, other: _Class) -> None:
        pending = [(self, other)]
        while pending:
            kept, gone = (each.root for each in pending.pop())
            if kept is not gone:
                gone.merged_into = kept
                kept.kinds |= gone.kinds
                kept.constants |= gone.constants
                for key, parts in gone.functors.items():
                    pending += zip(kept.functors.setdefault(key, parts), parts, strict=True)


_Variables = defaultdict[VariableKey, _Class]


class Usage:
    """Of one predicate. `GROUND` stands for a place about which the program says nothing."""

    def __init__(self, program: Program, predicate: Predicate) -> None:
        # The integers that its clauses, and those below it, compare something with.
        self.thresholds: list[int] = []
        self._variables: dict[NormalClause, _Variables] = {}
        self._arguments = [_Class() for _ in range(predicate.arity)]
        start = Definition(program, predicate)
        # Each call gets its own copy of the callee's types, unless it is recursive.
        self._pending: list[tuple[Definition, dict[Definition, list[_Class]]]] = [(start, {start: self._arguments})]
        read = 0
        for defined, active in self._pending:
            for clause in defined.predicate.clauses[:MOST_CLAUSES] if read < _MOST_READ else ():
                read += 1
                variables: _Variables = defaultdict(_Class)
                self._variables.setdefault(clause, variables)
                for node, argument in zip(clause.args, active[defined], strict=True):
                    _fit(node, argument, variables)
                for call in clause.calls:
                    self._read_call(defined.program, call, variables, active)
        self._pending.clear()
        for clause, call in program.callers(predicate)[:MOST_CLAUSES]:
            if clause.key != predicate.key:
                for node, argument in zip(call.args, self._arguments, strict=True):
                    _fit(node, argument, defaultdict(_Class))

    @property
    def arguments(self) -> Pattern:
        return tuple([_type(each, ()) for each in self._arguments])

    def variable(self, clause: NormalClause, variable: Variable) -> Type:
        found = self._variables[clause].get(variable_key(variable)) if clause in self._variables else None
        return GROUND if found is None else _type(found, ())

    def _read_call(
        self, program: Program, call: Call, variables: _Variables, active: dict[Definition, list[_Class]]
    ) -> None:
        if call.builtin is None:
            callee = definition(program, call)
            if callee is not None:
                arguments = active.get(callee)
                if arguments is None:
                    arguments = [_Class() for _ in call.args]
                    self._pending.append((callee, {**active, callee: arguments}))
                for node, argument in zip(call.args, arguments, strict=True):
                    _fit(node, argument, variables)
        elif call.name in _ALIKE and len(call.args) == 2:
            both = _Class()
            for node in call.args:
                _fit(node, both, variables)
        elif signature := call.builtin.signature:
            if call.name in ("is", "#=", *COMPARISONS) or signature.kind is Kind.CONSTRAINT_COMPARISON:
                self._read_arithmetic(call, variables)
            else:
                _read_signature(call, signature, variables)

    def _read_arithmetic(self, call: Call, variables: _Variables) -> None:
        for side in call.args:
            if type(side) is Number and type(side.value) is int and call.name != "is":
                self.thresholds.append(side.value)
            for part in subterms(side):
                if type(part) is Variable:
                    variables[variable_key(part)].root.kinds |= types.K_INTEGER


def usage_of(program: Program, predicate: Predicate) -> Usage:
    return program.fact(Usage, predicate)


def _read_signature(call: Call, signature: Signature, variables: _Variables) -> None:
    places = [_Class() for _ in call.args]
    mode = next((each for each in signature.modes if each.intended), None)
    named: defaultdict[str, _Class] = defaultdict(_Class)
    for at, place in enumerate(places):
        # A test says that a term may be of its type, and not that it must.
        described = [signature.parameters[at].expected, *([mode.call[at], mode.exit[at]] if mode else [])]
        for each in filter(None, described):
            _describe(each, place, named)
    for meta in signature.calls:
        closure = next((each.goal for each in call.inner if each.index == meta.position), None)
        if type(closure) is Call and meta.passed:
            for node, passed in zip(closure.args[-len(meta.passed) :], meta.passed, strict=False):
                if passed is not None:
                    place = places[passed.position]
                    _fit(node, place.element() if passed.is_element else place, variables)
    if call.name in ("findall", "bagof", "setof") and len(places) == 3:
        places[2].element().merge(places[0])
    called = {each.index for each in call.inner}
    for at, (node, place) in enumerate(zip(call.args, places, strict=True)):
        if at not in called:
            _fit(node, place, variables)


def _describe(type_: table_types.Type, place: _Class, named: defaultdict[str, _Class]) -> None:
    match type_:
        case TypeVariable(name):
            place.merge(named[name])
        case ListOf(element):
            _describe(element, place.element(), named)
        case Functor(name, ()):
            place.root.constants[name] = None
        case Functor(name, arguments):
            for argument, part in zip(arguments, place.parts(f"{name}/{len(arguments)}", len(arguments)), strict=True):
                _describe(argument, part, named)
        case OneOf(_, "text" | "printable"):
            place.root.kinds |= 0 if place.root.functors else types.K_ATOM
        case OneOf(alternatives):
            for each in alternatives if all(type(one) is Functor for one in alternatives) else alternatives[:1]:
                _describe(each, place, named)
        case Base.CODE:
            place.root.constants.update(dict.fromkeys(b"abc"))
        case _:
            place.root.kinds |= types.K_INTEGER if type_ in _NUMERIC else _KINDS.get(type_, 0)


def _fit(term: Node, place: _Class, variables: _Variables) -> None:
    pending = [(term, place)]
    for _ in range(_LARGEST_TERM):
        if not pending:
            return
        node, place = pending.pop()
        place = place.root
        if type(node) is Variable:
            place.merge(variables[variable_key(node)])
        elif type(node) is Compound:
            # `Key-Value` and `Name/Arity` are seldom sums.
            if is_expression(node) and (node.name not in "-/" or Number in map(type, node.args)):
                for part in subterms(node):
                    if type(part) is Variable:
                        variables[variable_key(part)].root.kinds |= types.K_INTEGER
            if node.name not in (DICT, "."):
                parts = place.parts(f"{node.name}/{len(node.args)}", len(node.args))
                pending += reversed([*zip(node.args, parts, strict=True)])
        elif type(node) is EmptyList:
            place.element()
        elif type(node) is Atom:
            place.constants[node.name] = None
        elif type(node) is Number:
            if type(node.value) is int:
                place.constants[node.value] = None
            else:
                place.kinds |= types.K_FLOAT
        elif type(node) is Text:
            if node.quoting is Quoting.STRING:
                place.kinds |= types.K_STRING
            elif node.quoting is Quoting.ATOM:
                place.constants[node.value] = None
            else:
                items = node.value if node.quoting is Quoting.CHARS else map(ord, node.value)
                place.element().root.constants.update(dict.fromkeys(items))


def _type(place: _Class, enclosing: tuple[_Class, ...]) -> Type:
    place = place.root
    kinds, constants = place.kinds, list(place.constants)[: types.MOST_CONSTANTS]
    # A base case for 0 or 1 is the end of a count, and not the only number allowed.
    if not place.functors and constants and set(constants) <= {0, 1, 2, -1}:
        kinds |= types.K_INTEGER
    keys = [key for key in place.functors if not (kinds & types.K_INTEGER and key in _OPERATORS)][:6]
    if place in enclosing or len(enclosing) >= _DEEPEST:
        keys = []
    if not (kinds or constants or keys):
        return GROUND
    inside = (*enclosing, place)
    if keys == [CELL]:
        listed = list_of(_type(place.element(), inside))
        return listed | make(kinds, frozenset(constants))
    functors = {
        key: tuple([SELF if part.root is place else _type(part, inside) for part in place.functors[key]])
        for key in keys
    }
    if keys and not (kinds or constants) and all(SELF in parts for parts in functors.values()):
        constants = ["a"]
    return make(kinds | (types.K_NIL if CELL in keys else 0), frozenset(constants), functors)

"""The types that the author seems to mean, where the solver knows only the types that cannot be avoided.

Whatever can meet in a unification gets one type, as in Bruynooghe, Gallagher and Van Humbeeck's well-typings. So the
second argument of `append/3` is a list here, although any term succeeds there. This is a guess. It chooses call
patterns and sample values, and nothing that plint states rests on it.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

from plint.analysis.inference import types
from plint.analysis.inference.expressions import is_expression
from plint.analysis.inference.translation import COMPARISONS
from plint.analysis.inference.types import CELL, GROUND, SELF, Constant, Pattern, Type, list_of, make
from plint.analysis.program.call_graph import definition
from plint.analysis.program.goals import Call, NormalClause
from plint.analysis.program.predicates import Predicate
from plint.analysis.program.program import Program
from plint.engine.systems import types as table_types
from plint.engine.systems.signatures import Kind, Signature
from plint.engine.systems.types import Base, Functor, ListOf, OneOf, TypeVariable
from plint.grammar import syntax
from plint.grammar.matching import VariableKey, variable_key
from plint.grammar.syntax import Atom, Compound, EmptyList, Node, Number, Quoting, Text, Variable
from plint.grammar.terms import CONS, DICT
from plint.project.names import Key

MOST_CLAUSES = 40
# Clauses that are read for one predicate, counting each copy of a callee's.
_MOST_READ = 80
_LARGEST_TERM = 200
_DEEPEST = 4
_NUMERIC = frozenset({Base.NUMBER, Base.INTEGER, Base.NONNEG, Base.FLOAT, Base.RATIONAL, Base.EVALUABLE, Base.FD})
_KINDS = {Base.ATOMIC: types.K_ATOM, Base.ATOM: types.K_ATOM, Base.STRING: types.K_STRING, Base.CHAR: types.CHAR.kinds}
_ALIKE = frozenset({"=", "==", "\\=", "\\==", "@<", "@>", "@=<", "@>=", "dif", "copy_term"})
_ARITHMETIC = frozenset({"is", "#=", *COMPARISONS})
_OPERATORS = frozenset({"+/2", "-/2", "*/2", "//2", "mod/2"})


class _Class:
    """Places that hold the same type. Classes merge, so read one through `root`."""

    __slots__ = ("constants", "functors", "kinds", "merged_into")

    def __init__(self) -> None:
        self.merged_into: _Class | None = None
        self.kinds = 0
        self.constants: dict[Constant, None] = {}
        self.functors: dict[str, list[_Class]] = {}

    def root(self) -> _Class:
        root = self.merged_into
        if root is None:
            return self
        while root.merged_into is not None:
            root = root.merged_into
        self.merged_into = root
        return root

    def parts(self, key: str, arity: int) -> list[_Class]:
        root = self.root()
        parts = root.functors.get(key)
        if parts is None:
            parts = root.functors[key] = [_Class(), root] if key == CELL else [_Class() for _ in range(arity)]
        return parts

    def element(self) -> _Class:
        return self.parts(CELL, 2)[0]

    def merge(self, other: _Class) -> None:
        pending = [self, other]
        while pending:
            gone, kept = pending.pop().root(), pending.pop().root()
            if kept is not gone:
                gone.merged_into = kept
                kept.kinds |= gone.kinds
                if gone.constants:
                    kept.constants |= gone.constants
                for key, parts in gone.functors.items():
                    own = kept.functors.setdefault(key, parts)
                    if own is not parts:
                        for at, part in enumerate(parts):
                            pending += own[at], part


_Variables = dict[VariableKey, _Class]
# By each class of a template, the class that stands for it in one use of the template.
_Copies = dict[_Class, _Class]


class _Template:
    """What a predicate's own clauses say. They are read once, and each call of the predicate gets a copy."""

    __slots__ = ("arguments", "calls", "calls_that_matter", "clause_count", "thresholds", "variables")

    def __init__(self, program: Program, predicate: Predicate) -> None:
        self.arguments = [_Class() for _ in range(predicate.arity)]
        # Of other predicates, each with the classes of its arguments.
        self.calls: list[tuple[Call, list[_Class]]] = []
        self.thresholds: list[int] = []
        self.variables: dict[NormalClause, _Variables] = {}
        for clause in predicate.clauses[:MOST_CLAUSES]:
            variables = self.variables[clause] = {}
            _fit_each(clause.args, self.arguments, variables)
            for call in clause.calls:
                if call.builtin is not None:
                    self._read_builtin(call, call.builtin.signature, variables)
                elif call.key == predicate.key:
                    _fit_each(call.args, self.arguments, variables)
                elif call.args:
                    self.calls.append((call, [_place_of(node, variables) for node in call.args]))
        self.clause_count = len(self.variables)
        self.calls_that_matter = _connected(self.arguments, self.calls)

    def _read_builtin(self, call: Call, signature: Signature | None, variables: _Variables) -> None:
        if call.name in _ALIKE and len(call.args) == 2:
            _fit(call.args[1], _place_of(call.args[0], variables), variables)
        elif signature is None or not call.args:
            return
        elif call.name in _ARITHMETIC or signature.kind is Kind.CONSTRAINT_COMPARISON:
            for side in call.args:
                if type(side) is Number and type(side.value) is int and call.name != "is":
                    self.thresholds.append(side.value)
                _mark_integers(side, variables)
        else:
            _read_signature(call, signature, variables)


class Usage:
    """Of one predicate. `GROUND` stands for a place about which the program says nothing."""

    def __init__(self, program: Program, predicate: Predicate) -> None:
        # The integers that its clauses, and those below it, compare something with.
        self.thresholds: list[int] = []
        # By each predicate that was read, its first copy.
        self._copies: dict[Key | None, tuple[_Template, _Copies]] = {}
        self._types: dict[_Class, Type] = {}
        arguments = [_Class() for _ in range(predicate.arity)]
        # Each call gets its own copy of the callee's types, unless it is recursive.
        pending: list[tuple[Program, Predicate, dict[Predicate, list[_Class]]]]
        pending = [(program, predicate, {predicate: arguments})]
        read = 0
        for home, current, active in pending:
            if read >= _MOST_READ:
                break
            template = home.fact(_Template, current)
            read += template.clause_count
            self.thresholds += template.thresholds
            copies: _Copies = {}
            self._copies.setdefault(current.key, (template, copies))
            _copy_into(template.arguments, active[current], copies)
            for call, places in template.calls if current is predicate else template.calls_that_matter:
                callee = definition(home, call)
                if callee is not None:
                    passed = active.get(callee.predicate)
                    if passed is None:
                        passed = [_Class() for _ in places]
                        pending.append((callee.program, callee.predicate, {**active, callee.predicate: passed}))
                    _copy_into(places, passed, copies)
        for clause, call in program.callers(predicate)[:MOST_CLAUSES]:
            if clause.key != predicate.key:
                for node, argument in zip(call.args, arguments, strict=True):
                    if type(node) is not Variable:
                        _fit(node, argument, {})
        self.arguments: Pattern = tuple([self._type(each) for each in arguments])

    def variable(self, clause: NormalClause, variable: Variable) -> Type:
        template, copies = self._copies.get(clause.key) or (None, {})
        variables = template.variables.get(clause) if template else None
        original = variables.get(variable_key(variable)) if variables else None
        if original is None:
            return GROUND
        found = copies.get(original.root())
        if found is None:
            # It meets neither an argument nor a call, though its parts may.
            found = _Class()
            _copy_into([original], [found], copies.copy())
        return self._type(found)

    def _type(self, place: _Class) -> Type:
        place = place.root()
        found = self._types.get(place)
        if found is None:
            found = self._types[place] = _type(place, ())
        return found


def usage_of(program: Program, predicate: Predicate) -> Usage:
    return program.fact(Usage, predicate)


def _copy_into(originals: list[_Class], places: list[_Class], copies: _Copies) -> None:
    """Adds what each class of a template says to its place. The template stays as it is."""
    pending = list(zip(originals, places, strict=True))
    for original, place in pending:
        original = original.root()
        copy = copies.get(original)
        if copy is not None:
            if copy is not place:
                copy.merge(place)
            continue
        place = copies[original] = place.root()
        place.kinds |= original.kinds
        if original.constants:
            place.constants |= original.constants
        for key, parts in original.functors.items():
            pending += zip(parts, place.parts(key, len(parts)), strict=True)


def _connected(arguments: list[_Class], calls: list[tuple[Call, list[_Class]]]) -> list[tuple[Call, list[_Class]]]:
    """The calls that may say something of the arguments: they share a class with them, or with another such call."""
    if not calls:
        return []
    known = _inside(arguments)
    waiting = {at: _inside(places) for at, (_, places) in enumerate(calls)}
    while joined := [at for at, classes in waiting.items() if not known.isdisjoint(classes)]:
        for at in joined:
            known |= waiting.pop(at)
    return [each for at, each in enumerate(calls) if at not in waiting]


def _inside(places: list[_Class]) -> set[_Class]:
    found: set[_Class] = set()
    pending = list(places)
    for each in pending:
        place = each.root()
        if place not in found:
            found.add(place)
            for parts in place.functors.values():
                pending += parts
    return found


def _read_signature(call: Call, signature: Signature, variables: _Variables) -> None:
    places = [_Class() for _ in call.args]
    _copy_into(_described(signature), places, {})
    for meta in signature.calls:
        closure = next((each.goal for each in call.inner if each.index == meta.position), None)
        if type(closure) is Call and meta.passed:
            for node, passed in zip(closure.args[-len(meta.passed) :], meta.passed, strict=False):
                if passed is not None:
                    place = places[passed.position]
                    _fit(node, place.element() if passed.is_element else place, variables)
    if call.name in ("findall", "bagof", "setof") and len(places) == 3:
        places[2].element().merge(places[0])
    called = [each.index for each in call.inner]
    for at, node in enumerate(call.args):
        if at not in called:
            _fit(node, places[at], variables)


# By identity, since hashing a signature takes longer than reading it. Each is held, so that its number stays its own.
_DESCRIBED: dict[int, tuple[Signature, list[_Class]]] = {}


def _described(signature: Signature) -> list[_Class]:
    """The template of a built-in."""
    known = _DESCRIBED.get(id(signature))
    if known is not None:
        return known[1]
    places = [_Class() for _ in signature.parameters]
    mode = next((each for each in signature.modes if each.intended), None)
    named: defaultdict[str, _Class] = defaultdict(_Class)
    for at, place in enumerate(places):
        # A test says that a term may be of its type, and not that it must.
        described = [signature.parameters[at].expected, *([mode.call[at], mode.exit[at]] if mode else [])]
        for each in filter(None, described):
            _describe(each, place, named)
    _DESCRIBED[id(signature)] = signature, places
    return places


def _describe(type_: table_types.Type, place: _Class, named: defaultdict[str, _Class]) -> None:
    match type_:
        case TypeVariable(name):
            place.merge(named[name])
        case ListOf(element):
            _describe(element, place.element(), named)
        case Functor(name, ()):
            place.root().constants[name] = None
        case Functor(name, arguments):
            for argument, part in zip(arguments, place.parts(f"{name}/{len(arguments)}", len(arguments)), strict=True):
                _describe(argument, part, named)
        case OneOf(_, "text" | "printable"):
            place.root().kinds |= 0 if place.root().functors else types.K_ATOM
        case OneOf(alternatives):
            for each in alternatives if all(type(one) is Functor for one in alternatives) else alternatives[:1]:
                _describe(each, place, named)
        case Base.CODE:
            place.root().constants.update(dict.fromkeys(b"abc"))
        case _:
            place.root().kinds |= types.K_INTEGER if type_ in _NUMERIC else _KINDS.get(type_, 0)


def _place_of(term: Node, variables: _Variables) -> _Class:
    place = variables.get(variable_key(term)) if type(term) is Variable else None
    if place is None:
        place = _Class()
        _fit(term, place, variables)
    return place


def _mark_integers(expression: Node, variables: _Variables) -> None:
    for each in syntax.variables(expression):
        _place_of(each, variables).root().kinds |= types.K_INTEGER


def _fit_each(terms: Sequence[Node], places: list[_Class], variables: _Variables) -> None:
    for at, term in enumerate(terms):
        _fit(term, places[at], variables)


def _fit(node: Node, place: _Class, variables: _Variables) -> None:
    pending: list[tuple[Node, _Class]] = []
    for _ in range(_LARGEST_TERM):
        if place.merged_into is not None:
            place = place.root()
        if type(node) is Variable:
            known = variables.setdefault(variable_key(node), place)
            if known is not place:
                place.merge(known)
        elif type(node) is Compound:
            name, args = node.name, node.args
            if name == CONS and len(args) == 2:
                parts = place.parts(CELL, 2)
                pending.append((args[1], parts[1]))
                node, place = args[0], parts[0]
                continue
            # `Key-Value` and `Name/Arity` are seldom sums.
            if (name not in "-/" or Number in map(type, args)) and is_expression(node):
                _mark_integers(node, variables)
            if name not in (DICT, "."):
                parts = place.parts(f"{name}/{len(args)}", len(args))
                for at in range(len(args) - 1, -1, -1):
                    pending.append((args[at], parts[at]))
        elif type(node) is Atom:
            place.constants[node.name] = None
        elif type(node) is EmptyList:
            place.element()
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
                place.element().root().constants.update(dict.fromkeys(items))
        if not pending:
            return
        node, place = pending.pop()


def _type(place: _Class, enclosing: tuple[_Class, ...]) -> Type:
    place = place.root()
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
        key: tuple([SELF if part.root() is place else _type(part, inside) for part in place.functors[key]])
        for key in keys
    }
    if keys and not (kinds or constants) and all(SELF in parts for parts in functors.values()):
        constants = ["a"]
    return make(kinds | (types.K_NIL if CELL in keys else 0), frozenset(constants), functors)

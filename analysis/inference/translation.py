"""Translates a clause into steps of the abstract machine. It is done once, and serves for every call pattern."""

from __future__ import annotations

from typing import NamedTuple

from plint.analysis.inference import meta_steps, steps, types
from plint.analysis.inference.heap import Term
from plint.analysis.inference.machine import Block, Outcome, Step
from plint.analysis.inference.transfer import CALLABLE, declared_type, model_of
from plint.analysis.inference.types import ANY, CELL, GROUND, NIL, NONVAR, Pattern, Type, compound, constant, list_of
from plint.analysis.inference.widening import trim, widen
from plint.analysis.program.goals import And, Call, Conditional, Cut, Goal, NormalClause, Not, Opaque, Or, walk
from plint.analysis.program.meta_calls import lambda_parameters, without_existentials
from plint.grammar.syntax import (
    Atom,
    Compound,
    EmptyList,
    Node,
    Number,
    Quoting,
    Text,
    Variable,
    list_parts,
    subterms,
    variables,
)
from plint.grammar.terms import CONS, DICT
from plint.project.outline import Kind

_DEEPEST = 6
_LONGEST_LIST = 16
_LARGEST_CONSTANT = 64
COMPARISONS = frozenset({"<", ">", "=<", ">=", "=:=", "=\\="})
_INTEGER_FUNCTIONS = frozenset({"+", "-", "*", "//", "mod", "rem", "div", "abs", "min", "max", "sign", ">>", "<<"})
_BLOBS = types.make(types.K_BLOB)
_RATIONAL = types.make(types.K_INTEGER | types.K_FRACTION)
# What each test may let through, and what it is sure to. Systems differ on whether `[]` and streams are atoms.
TYPE_TESTS: dict[str, tuple[Type, Type]] = {
    "nonvar": (NONVAR, NONVAR),
    "atom": (types.ATOM | _BLOBS, types.ATOM),
    "number": (types.NUMBER, types.NUMBER),
    "integer": (types.INTEGER, types.INTEGER),
    "float": (types.FLOAT, types.FLOAT),
    "rational": (_RATIONAL, _RATIONAL),
    "atomic": (types.ATOMIC, types.ATOMIC),
    "compound": (types.COMPOUND, types.COMPOUND),
    "callable": (CALLABLE | _BLOBS, types.ATOM),
    "is_list": (types.LIST, types.LIST),
    "string": (types.STRING, types.STRING),
    "ground": (GROUND, GROUND),
}
_START = And(Node(0, 0), ())
_INLINE = frozenset({("once", 1), ("phrase", 2), ("phrase", 3), ("$", 1), ("time", 1), ("^", 2)})


class Setting(NamedTuple):
    """What the rest of the program means for the translation of any of its clauses."""

    # It overwrites arguments, as with `setarg/3`, so nothing is known of what a compound holds.
    mutates: bool = False
    # It may rewrite arithmetic, or declare functions of its own.
    extends_arithmetic: bool = False
    nil_is_atom: bool = False
    # It has a table with modes, whose answers may be made from those of the clauses.
    combines_answers: bool = False


class Shield(NamedTuple):
    """The clause takes every call with such an argument for itself."""

    position: int
    step: Step


class Code:
    """A clause as the machine sees it. The body is translated when a call first gets past the head."""

    __slots__ = (
        "_body",
        "blurred",
        "clause",
        "cost",
        "has_cut",
        "head",
        "numbers",
        "outcomes",
        "repeats_variables",
        "setting",
        "shield",
    )

    def __init__(self, clause: NormalClause, setting: Setting) -> None:
        self.clause, self.setting = clause, setting
        # The cell of each variable.
        self.numbers: dict[object, int] = {}
        translator = Translator(self)
        self.head = tuple([translator.term(argument) for argument in clause.args])
        self.repeats_variables = len(self.head) > 1 and len(set(self.head)) < len(self.head)
        # The variables in the parts of the head that are known only by their types.
        self.blurred = translator.blurred
        self._body: Block | None = None
        self.has_cut = clause.kind is Kind.SSU or "!" in clause.source.text
        # Known once the body is.
        self.shield: Shield | None = None
        self.cost = 1 + len(clause.calls)
        # What earlier runs gave, so that the next version of the program need only check what they were told.
        self.outcomes: dict[Pattern, list[Outcome]] = {}

    @property
    def body(self) -> Block:
        if self._body is None:
            self._body = Translator(self).block(self.clause.body)
            self.shield = _shield(self) if self.has_cut else None
        return self._body

    @property
    def start(self) -> Goal:
        """A trace keeps the state after the head under this."""
        return _START

    @property
    def has_guard(self) -> bool:
        return type(self.body.steps[0]) is not steps.Commit


class Translator:
    def __init__(self, code: Code) -> None:
        self.clause, self.setting, self.numbers = code.clause, code.setting, code.numbers
        self.blurred: list[int] = []

    def number(self, variable: Variable) -> int:
        name = variable.name
        return self.numbers.setdefault(variable if name == "_" else name, len(self.numbers))

    def numbers_in(self, *nodes: Node) -> list[int]:
        return [self.number(variable) for node in nodes for variable in variables(node)]

    def term(self, node: Node, depth: int = 0) -> Term:
        if type(node) is Variable:
            name = node.name
            return self.numbers.setdefault(node if name == "_" else name, len(self.numbers))
        if type(node) is Atom:
            return constant(node.name)
        if type(node) is Compound:
            return self.structure(node, depth)
        if type(node) is Number:
            value = node.value
            return constant(value) if type(value) is int else types.FLOAT if type(value) is float else _RATIONAL
        return _text_type(node) if type(node) is Text else NIL

    def structure(self, node: Compound, depth: int) -> Term:
        name = node.name
        if name == CONS and len(node.args) == 2 and depth <= _DEEPEST:
            return self.list_term(node, depth)
        if depth > _DEEPEST or name is DICT or name == "." or self.setting.mutates:
            inside = self.numbers_in(node)
            self.blurred += inside
            return ANY if name == "." else types.COMPOUND
        key = f"{name}/{len(node.args)}"
        parts = tuple([self.term(argument, depth + 1) for argument in node.args])
        for part in parts:
            if type(part) is not Type:
                return (key, *parts)
        return _limited(compound(key, parts))

    def list_term(self, node: Compound, depth: int) -> Term:
        items, end = list_parts(node)
        term = self.term(end, depth + 1)
        parts = [self.term(item, depth + 1) for item in items]
        if len(parts) > _LONGEST_LIST:
            self.blurred += self.numbers_in(node)
            element = trim(types.union(part if type(part) is Type else ANY for part in parts))
            return compound(CELL, (element, list_of(element, term if type(term) is Type else ANY)))
        for part in reversed(parts):
            term = compound(CELL, (part, term)) if type(part) is Type and type(term) is Type else (CELL, part, term)
        return _limited(term) if type(term) is Type else term

    def block(self, goal: Goal) -> Block:
        return Block([self.step(part) for part in goal.goals] if type(goal) is And else [self.step(goal)])

    def step(self, goal: Goal) -> Step:
        outer, self.blurred = self.blurred, []
        step = self.call(goal) if type(goal) is Call else self.control(goal)
        blurred, self.blurred = self.blurred, outer
        return steps.Prepared(steps.Unknown(goal, blurred, []), step) if blurred else step

    def control(self, goal: Goal) -> Step:
        if type(goal) is Cut:
            return steps.Commit(goal)
        if type(goal) is Conditional:
            arms = [(self.block(arm.condition), self.block(arm.then)) for arm in goal.arms]
            return steps.IfThenElse(goal, arms, None if goal.otherwise is None else self.block(goal.otherwise))
        if type(goal) is Or:
            return steps.Disjunction(goal, [self.block(branch) for branch in goal.branches])
        if type(goal) is Not:
            return steps.Negation(goal, self.block(goal.goal), self.used_later(goal))
        if type(goal) is Opaque:
            if type(goal.node) is Variable:
                return steps.ClosureCall(goal, self.number(goal.node), tuple([self.term(each) for each in goal.extra]))
            return steps.Unknown(goal, self.numbers_in(goal.node, *goal.extra), [])
        return meta_steps.Inline(goal, self.block(goal))

    def used_later(self, goal: Goal) -> list[tuple[int, Node]]:
        end = goal.node.end
        later = {each.name for each in self.clause.source.variables if each.start >= end}
        inside = {each.name: each for each in reversed(variables(goal.node)) if each.name in later and each.name != "_"}
        return [(self.number(each), each) for each in reversed(inside.values())]

    def call(self, call: Call) -> Step:
        builtin = call.builtin
        if builtin is None:
            return self.user_call(call)
        special = self.meta_call(call) if call.inner else self.primitive(call)
        if special is not None:
            return special
        signature = builtin.signature
        if signature is None:
            return self.unknown(call)
        model = model_of(signature)
        if model.is_inert:
            return steps.Unknown(call, [], [])
        step = steps.BuiltinCall(call, model, self.arguments(call))
        return steps.Prepared(self.unknown(call), step) if call.inner else step

    def arguments(self, call: Call) -> tuple[Term, ...]:
        meta = call.target.meta
        if meta is None or call.target.inferred or call.builtin is not None:
            return tuple([self.term(argument) for argument in call.args])
        # The system puts a module before each meta-argument.
        self.blurred += self.numbers_in(*[each for each, kind in zip(call.args, meta, strict=False) if kind != "?"])
        return tuple([self.term(each) if kind == "?" else ANY for each, kind in zip(call.args, meta, strict=True)])

    def user_call(self, call: Call) -> Step:
        step = steps.UserCall(call, self.arguments(call))
        if not call.inner:
            return step
        inner = [argument.goal for argument in call.inner]
        closures = [call.args[argument.index] for argument in call.inner]
        touched = self.numbers_in(*closures, *_arguments_within(inner))
        return steps.Prepared(steps.Unknown(call, touched, [self.block(goal) for goal in inner]), step)

    def unknown(self, call: Call) -> steps.Unknown:
        if not call.inner:
            return steps.Unknown(call, self.numbers_in(*call.args), [])
        inner = [argument.goal for argument in call.inner]
        touched = self.numbers_in(*call.args, *_arguments_within(inner))
        return steps.Unknown(call, list(dict.fromkeys(touched)), [self.block(goal) for goal in inner])

    def primitive(self, call: Call) -> Step | None:
        name, args = call.name, call.args
        if len(args) == 2:
            if name == "=":
                return steps.Unify(call, self.term(args[0]), self.term(args[1]))
            if name == "==":
                return steps.Identical(call, self.term(args[0]), self.term(args[1]))
            if name in ("\\=", "\\=="):
                opposite = steps.Unify if name == "\\=" else steps.Identical
                test = opposite(call, self.term(args[0]), self.term(args[1]))
                return steps.Negation(call, Block([test]), self.used_later(call))
            if name == "is" or name in COMPARISONS:
                return self.arithmetic(call)
            if name == "must_be" and (wanted := _named_type(args[0])):
                return steps.Demand(call, args[1], self.term(args[1]), wanted)
        elif len(args) == 1:
            if name == "var":
                return steps.VarTest(call, self.term(args[0]))
            if name in TYPE_TESTS:
                may_pass, must_pass = TYPE_TESTS[name]
                if self.setting.nil_is_atom and name in ("atom", "callable"):
                    may_pass |= NIL
                return steps.TypeTest(call, self.term(args[0]), may_pass, must_pass)
        elif not args:
            if name in ("true", "otherwise"):
                return Step(call)
            if name in ("fail", "false"):
                return steps.Fail(call)
        return None

    def arithmetic(self, call: Call) -> Step:
        if self.setting.extends_arithmetic:
            return self.unknown(call)
        is_assignment = call.name == "is"
        operands: dict[int, Node] = {}
        lists: list[tuple[Term, Node]] = []
        keeps_integers = True
        pending = list(call.args[is_assignment:][::-1])
        while pending:
            node = pending.pop()
            if type(node) is Variable:
                operands.setdefault(self.number(node), node)
            elif type(node) is Compound:
                if node.name in (".", "roundtoward"):
                    return self.unknown(call)
                if node.name == CONS:
                    lists.append((self.term(node), node))
                    continue
                keeps_integers = keeps_integers and node.name in _INTEGER_FUNCTIONS
                pending += node.args[::-1]
            elif type(node) is not Number or type(node.value) is not int:
                keeps_integers = False
        if is_assignment:
            return steps.Arithmetic(call, [*lists, *operands.items()], self.term(call.args[0]), keeps_integers, None)
        left, right = call.args
        is_plain = type(left) in (Variable, Number) and type(right) in (Variable, Number)
        sides = (self.term(left), self.term(right)) if is_plain else None
        return steps.Arithmetic(call, [*lists, *operands.items()], None, keeps_integers, sides)

    def meta_call(self, call: Call) -> Step | None:
        name, args, arity = call.name, call.args, len(call.args)
        goals = [argument.goal for argument in call.inner]
        if name == "call" or (name, arity) in _INLINE:
            return meta_steps.Inline(call, self.block(goals[0]))
        if name == ">>":
            return self.lambda_call(call)
        match name, arity, len(goals):
            case "forall", 2, 2:
                return meta_steps.Undone(call, Block([self.step(goal) for goal in goals]))
            case "initialization", 1 | 2, 1:
                return meta_steps.Undone(call, self.block(goals[0]))
            case "ignore", 1, 1:
                return meta_steps.Either(call, self.block(goals[0]), Block([]))
            case "catch" | "catch_with_backtrace", 3, 2:
                ball = steps.Unknown(And(args[1], ()), self.numbers_in(args[1]), [])
                return meta_steps.Either(call, self.block(goals[0]), Block([ball, self.step(goals[1])]))
            case "setup_call_cleanup", 3, 3:
                # The cleanup may run at any time after the setup, and may bind variables.
                cleanup = steps.Unknown(And(args[2], ()), self.numbers_in(args[2]), [self.block(goals[2])])
                return meta_steps.Inline(call, Block([self.step(goals[0]), cleanup, self.step(goals[1])]))
            case "findall", 3, 1:
                return meta_steps.Collect(call, self.term(args[0]), self.block(goals[0]), self.term(args[2]), None)
            case "bagof" | "setof", 3, 1:
                return self.grouped(call)
            case "maplist", 2 | 3 | 4 | 5, 1:
                return self.mapping(call, args[1:], ())
            case "foldl", 4 | 5 | 6, 1:
                return self.mapping(call, args[1:-2], args[-2:])
            case ("include" | "exclude", 3, 1) | ("partition", 4, 1):
                results = tuple([self.term(each) for each in args[2:]])
                (parameter,) = self.parameters(goals[0], 1)
                shared = self.shared(args[0])
                return meta_steps.Filter(call, self.block(goals[0]), shared, parameter, self.term(args[1]), results)
        return None

    def grouped(self, call: Call) -> Step:
        template, goal, result = call.args
        existentials, inner = without_existentials(goal)
        grouping = self.numbers_in(inner)
        local = set(self.numbers_in(template, *existentials))
        return meta_steps.Collect(
            call,
            self.term(template),
            self.block(call.inner[0].goal),
            self.term(result),
            [each for each in dict.fromkeys(grouping) if each not in local],
        )

    def parameters(self, closure: Goal, count: int) -> tuple[int, ...]:
        added = closure.args if type(closure) is Call else closure.extra if type(closure) is Opaque else ()
        return tuple(self.numbers_in(*added[-count:]))

    def shared(self, closure: Node) -> list[int]:
        """The variables of a closure that one call of it may bind for the next."""
        if type(closure) is Compound and closure.name == ">>" and len(closure.args) == 2:
            return self.global_variables(closure)
        return self.numbers_in(closure)

    def global_variables(self, lambda_: Compound) -> list[int]:
        start, end = lambda_.start, lambda_.end
        free = lambda_parameters(lambda_.args[0])[0]
        names = {each.name for each in self.clause.source.variables if not start <= each.start < end}
        inside = [each for each in variables(lambda_) if each.name in names and each.name != "_"]
        return self.numbers_in(*inside, *[free] if free else [])

    def lambda_call(self, call: Call) -> Step | None:
        if type(call.node) is not Compound or len(call.node.args) != 2:
            return None
        arguments = tuple([self.term(each) for each in call.args[2:]])
        return meta_steps.Lambda(call, self.block(call.inner[0].goal), arguments, self.global_variables(call.node))

    def mapping(self, call: Call, lists: tuple[Node, ...], accumulators: tuple[Node, ...]) -> Step:
        closure = call.inner[0].goal
        return meta_steps.Mapping(
            call,
            self.block(closure),
            self.shared(call.args[0]),
            self.parameters(closure, len(lists) + len(accumulators)),
            tuple([self.term(each) for each in lists]),
            tuple([self.term(each) for each in accumulators]),
        )


def _shield(code: Code) -> Shield | None:
    """If the clause starts with one simple test of one argument and a cut, as in `p(X) :- var(X), !`."""
    clause = code.clause
    first = code.body.steps[:2]
    variables_ = [term for term in code.head if type(term) is int]
    if code.blurred or len(set(variables_)) < len(variables_) or not first:
        return None
    others = [at for at, term in enumerate(code.head) if type(term) is not int]
    if type(first[0]) is steps.Commit and len(others) == 1:
        test = steps.Identical if clause.kind is Kind.SSU else steps.Unify
        return Shield(others[0], test(first[0].goal, 0, code.head[others[0]]))
    if len(first) == 2 and type(first[1]) is steps.Commit and not others:
        step = first[0]
        if type(step) is steps.VarTest and step.term in variables_:
            return Shield(code.head.index(step.term), steps.VarTest(step.goal, 0))
        if type(step) is steps.TypeTest and step.term in variables_:
            return Shield(code.head.index(step.term), steps.TypeTest(step.goal, 0, step.may_pass, step.must_pass))
    return None


def _arguments_within(goals: list[Goal]) -> list[Node]:
    """They include the variables that were added to closures and nonterminals."""
    found: list[Node] = []
    for goal in goals:
        for part in walk(goal):
            added = part.args if type(part) is Call else part.extra if type(part) is Opaque else ()
            found += [each for each in added if type(each) is Variable]
    return found


def rough_type(node: Node) -> Type:
    """A closed type that holds a term, found without looking far into it."""
    if type(node) is Atom:
        return constant(node.name)
    if type(node) is Number:
        return types.INTEGER if type(node.value) is int else types.NUMBER
    if type(node) is Compound:
        is_ground = not any(type(part) is Variable or getattr(part, "name", "") == "." for part in subterms(node))
        if node.name == CONS and type(list_parts(node)[1]) is EmptyList:
            return list_of(GROUND if is_ground else ANY)
        return GROUND & types.COMPOUND if is_ground and node.name is not DICT else ANY
    return ANY if type(node) is Variable else _text_type(node) if type(node) is Text else NIL


def _limited(type_: Type) -> Type:
    return type_ if type_.size <= _LARGEST_CONSTANT else widen(type_)


def _text_type(text: Text) -> Type:
    if text.quoting is Quoting.STRING:
        return types.STRING
    if text.quoting is Quoting.ATOM:
        return constant(text.value)
    items = [constant(each if text.quoting is Quoting.CHARS else ord(each)) for each in text.value]
    if len(items) > _LONGEST_LIST:
        element = types.union(items)
        return compound(CELL, (element, list_of(element)))
    listed = NIL
    for item in reversed(items):
        listed = compound(CELL, (item, listed))
    return listed


def _named_type(node: Node) -> Type | None:
    if type(node) is Atom:
        return declared_type(node.name, 0)
    if type(node) is not Compound:
        return None
    if node.name == "list" and len(node.args) == 1 and type(node.args[0]) is Atom:
        return list_of(_named_type(node.args[0]) or ANY)
    if node.name == "oneof" and len(node.args) == 1:
        items, end = list_parts(node.args[0])
        if type(end) is EmptyList and all(type(item) is Atom for item in items):
            return types.union(constant(item.name) for item in items if type(item) is Atom)
    return declared_type(node.name, len(node.args))

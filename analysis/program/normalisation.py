"""Unfolds grammar rules, `=>` rules, control constructs, meta-calls, closures and lambdas into `goals`.

greeting --> [hi], name.      greeting(S#1, S#2) :- S#1 = [hi|S#3], name(S#3, S#2).
maplist(add(N), Xs, Ys)       a call of maplist/3, with add(N, A#1, A#2) as its inner goal
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple, TypeAlias

from plint.analysis.program import library_goals, meta_calls
from plint.analysis.program.goals import (
    MAX_DEPTH,
    And,
    Arm,
    Call,
    Conditional,
    Cut,
    Goal,
    Mention,
    MetaArgument,
    NormalClause,
    Not,
    Opaque,
    Or,
    Role,
    Sign,
    Use,
)
from plint.analysis.program.inventory import CHR_RULES, TEST_MODULE_PREFIX
from plint.grammar.syntax import (
    Atom,
    Compound,
    EmptyList,
    Node,
    Notation,
    Number,
    Quoting,
    Text,
    Variable,
    list_parts,
    operands,
)
from plint.grammar.terms import CONS
from plint.project.declarations import Property, indicators, unqualified
from plint.project.names import Key, Target
from plint.project.outline import Entry, Kind

Resolve: TypeAlias = Callable[[tuple[str, str, int]], Target]
# The input before and after a grammar body. None in an ordinary one.
_Stream: TypeAlias = tuple[Node, Node] | None

_CONTROL = frozenset({",", ";", "|", "->", "*->", "\\+", "not", ":"})
_NOTHING = And(Node(0, 0), ())


class _Context(NamedTuple):
    module: str
    sign: Sign = Sign.POSITIVE
    within: Use | None = None
    presumed: bool = False

    def signed(self, sign: Sign) -> _Context:
        return self if sign <= self.sign else _Context(self.module, sign, self.within, self.presumed)

    def inside(self, use: Use, presumed: bool = False) -> _Context:
        sign = max(self.sign, meta_calls.SIGNS.get(use, Sign.POSITIVE))
        return _Context(self.module, sign, max(use, self.within or use), presumed or self.presumed)


def normalise(entry: Entry, module: str, conditional: bool, resolve: Resolve) -> NormalClause:
    head = entry.head
    key = None if entry.name is None else Key(entry.head_module or module, entry.name, entry.arity)
    args = head.args if type(head) is Compound else ()
    clause = NormalClause(entry.source, entry.kind, module, key, head, args, _NOTHING, conditional)
    if entry.body is not None:
        _Normaliser(clause, resolve).fill(entry, entry.body)
    return clause


def normalise_indirect(entry: Entry, module: str, conditional: bool, resolve: Resolve) -> NormalClause:
    """For a clause that expansion made, and for the goals in a CHR rule, a dict function or an `:- if`."""
    goals: list[Node] = []
    heads: list[Node] = []
    if entry.name in CHR_RULES:
        heads, goals = library_goals.chr_parts(entry.term)
    elif entry.name == ":=":
        goals = [entry.body] if entry.body else []
    elif entry.head is None and type(entry.body) is Compound and entry.body.name in ("if", "elif"):
        goals = list(entry.body.args)
    else:
        clause = normalise(entry, module, conditional, resolve)
        clause.made = True
        return clause
    clause = NormalClause(entry.source, Kind.RULE, module, None, None, (), _NOTHING, conditional, made=True)
    _Normaliser(clause, resolve).fill_with_parts(entry.term, heads, goals)
    return clause


def _conjunction(node: Node, parts: Sequence[Goal]) -> Goal:
    goals: list[Goal] = []
    for part in parts:
        if type(part) is And:
            goals += part.goals
        else:
            goals.append(part)
    return goals[0] if len(goals) == 1 else And(node, tuple(goals))


class _Normaliser:
    def __init__(self, clause: NormalClause, resolve: Resolve) -> None:
        self.clause = clause
        self.resolve = resolve
        self.lookups: dict[tuple[str, str, int], Target] = {}
        self.calls: list[Call] = []
        self.callbacks: list[Call] = []
        self.mentions: list[Mention] = []
        self.called_variables: dict[str, str] = {}
        self.fresh_count = 0

    def fill(self, entry: Entry, body: Node) -> None:
        clause, context, beside = self.clause, _Context(entry.body_module or self.clause.module), entry.beside_head
        if entry.kind is Kind.GRAMMAR:
            before, after = self.fresh(entry.head or body, "S"), self.fresh(entry.head or body, "S")
            clause.args += (before, after)
            rest = after if beside is None else self.fresh(beside, "S")
            clause.body = self.goal(body, context, 0, (before, rest))
            if beside is not None:
                clause.body = _conjunction(body, [clause.body, self.goal(beside, context, 0, (after, rest))])
        elif entry.kind is Kind.SSU:
            guard = [] if beside is None else [self.goal(beside, context, 0)]
            clause.body = _conjunction(body, [*guard, Cut(entry.term, True), self.goal(body, context, 0)])
        else:
            clause.body = self.goal(body, context, 0)
        if entry.declarations or entry.loads:
            self.declared(entry)
        if entry.name == "test" and entry.arity == 2 and clause.module.startswith(TEST_MODULE_PREFIX):
            self.call_back(library_goals.test_callbacks(clause.args[1]), context, 0)
        self.finish()
        if called := self.called_variables:
            clause.called_arguments = tuple(
                (index, called[arg.name])
                for index, arg in enumerate(clause.args)
                if type(arg) is Variable and arg.name in called and arg.name != "_"
            )

    def fill_with_parts(self, term: Node, heads: list[Node], goals: list[Node]) -> None:
        context = _Context(self.clause.module)
        self.clause.body = _conjunction(term, [self.goal(goal, context, 0) for goal in goals])
        for found in (each for head in heads for each in indicators(head)):
            self.mentions.append(Mention(found.node, self.target(context.module, found.name, found.arity), Role.HEAD))
        self.finish()

    def finish(self) -> None:
        clause = self.clause
        clause.calls, clause.callbacks = tuple(self.calls), tuple(self.callbacks)
        clause.mentions, clause.lookups = tuple(self.mentions), self.lookups

    def call_back(self, callbacks: Iterable[library_goals.Callback], context: _Context, depth: int) -> None:
        calls, called, self.calls, self.called_variables = self.calls, self.called_variables, [], {}
        for node, lacks, module, presumed in callbacks:
            inside = context.inside(Use.DEFERRED, presumed)._replace(module=module or context.module)
            if lacks == library_goals.NONTERMINAL:
                self.goal(node, inside, depth, (self.fresh(node, "S"), self.fresh(node, "S")))
            elif lacks:
                self.closure(node, tuple([self.fresh(node) for _ in range(lacks)]), inside, depth)
            else:
                self.goal(node, inside, depth)
        self.callbacks += [call for call in self.calls if not call.synthetic]
        self.calls, self.called_variables = calls, called

    def declared(self, entry: Entry) -> None:
        named = [
            (Role.EXPORT if found.property is Property.EXPORTED else Role.DECLARATION, found.indicator, None)
            for found in entry.declarations
            if found.spelt
        ]
        imports = [
            (Role.IMPORT, found._replace(module=load.into), local_name)
            for load in entry.loads
            for found, local_name in (load.imports or () if load.lists_imports else ())
        ]
        seen = {mention.node for mention in self.mentions}
        for role, found, local_name in [*named, *imports]:
            if found.node in seen:
                continue
            target = self.target(found.module or self.clause.module, local_name or found.name, found.arity)
            self.mentions.append(Mention(found.node, target, role, found.nonterminal))

    def target(self, module: str, name: str, arity: int) -> Target:
        lookup = (module, name, arity)
        target = self.lookups[lookup] = self.resolve(lookup)
        return target

    def fresh(self, node: Node, stem: str = "A") -> Variable:
        self.fresh_count += 1
        return Variable(node.start, node.end, f"{stem}#{self.fresh_count}")

    def goal(self, node: Node, context: _Context, depth: int, stream: _Stream = None) -> Goal:
        if depth >= MAX_DEPTH:
            return Opaque(node, stream or ())
        if type(node) is Compound and node.name in _CONTROL:
            control = self.control(node, context, depth + 1, stream)
            if control is not None:
                return control
        if stream is not None:
            return self.grammar_element(node, context, depth, stream)
        if type(node) is Compound:
            return self.call(node, node.name, node.args, context, depth)
        if type(node) is Atom:
            return Cut(node) if node.name == "!" else self.call(node, node.name, (), context, depth)
        return self.closure(node, (), context, depth)

    def control(self, node: Compound, context: _Context, depth: int, stream: _Stream) -> Goal | None:
        name, args = node.name, node.args
        if len(args) == 1 and (name == "\\+" or (name == "not" and stream is None)):
            if name == "not" and self.target(context.module, name, 1).builtin is None:
                return None
            inner = stream and (stream[0], self.fresh(node, "S"))
            negation = Not(node, self.goal(args[0], context.signed(Sign.NEGATIVE), depth, inner))
            return negation if stream is None else self.consuming_nothing(negation, context, stream)
        if len(args) != 2 or name in ("\\+", "not"):
            return None
        if name == ",":
            parts = operands(node, ",")
            if stream is None:
                return _conjunction(node, [self.goal(part, context, depth) for part in parts])
            return _conjunction(node, self.sequence(parts, context, depth, stream))
        if name == ":":
            module, inner_node = unqualified(node)
            if module is None:
                return Opaque(node, stream or ())
            return self.goal(inner_node, context._replace(module=module), depth, stream)
        return self.alternatives(node, context, depth, stream)

    def alternatives(self, node: Node, context: _Context, depth: int, stream: _Stream) -> Goal:
        """A run of `;` is a disjunction up to its first `->`, and a conditional from there on."""
        branches: list[Goal] = []
        rest: Node | None = node
        while rest is not None:
            first, following = _first_alternative(rest)
            if _as_arm(first) is None:
                branch = self.goal(first, context, depth, stream)
                branches += branch.branches if type(branch) is Or else [branch]
                rest = following
                continue
            start, arms = rest, []
            while rest is not None and (arm := _as_arm(_first_alternative(rest)[0])):
                middle = stream and self.fresh(arm, "S")
                before, after = ((stream[0], middle), (middle, stream[1])) if stream and middle else (None, None)
                condition = self.goal(arm.args[0], context.signed(Sign.CONDITION), depth + 1, before)
                arms.append(Arm(condition, self.goal(arm.args[1], context, depth + 1, after), arm.name == "*->"))
                rest = _first_alternative(rest)[1]
            otherwise = None if rest is None else self.goal(rest, context, depth + 1, stream)
            branches.append(Conditional(start, tuple(arms), otherwise))
            break
        return branches[0] if len(branches) == 1 else Or(node, tuple(branches))

    def sequence(self, parts: list[Node], context: _Context, depth: int, stream: tuple[Node, Node]) -> list[Goal]:
        goals = []
        before = stream[0]
        for part in parts[:-1]:
            after = before if _consumes_nothing(part) else self.fresh(part, "S")
            goals.append(self.goal(part, context, depth, (before, after)))
            before = after
        return [*goals, self.goal(parts[-1], context, depth, (before, stream[1]))]

    def consuming_nothing(self, goal: Goal, context: _Context, stream: tuple[Node, Node]) -> Goal:
        if stream[0] is stream[1]:
            return goal
        return _conjunction(goal.node, [goal, self.unification(goal.node, *stream, context)])

    def grammar_element(self, node: Node, context: _Context, depth: int, stream: tuple[Node, Node]) -> Goal:
        match node:
            case Compound("{}", (inner,)):
                return self.consuming_nothing(self.goal(inner, context, depth + 1), context, stream)
            case Atom("!"):
                return self.consuming_nothing(Cut(node), context, stream)
            case EmptyList() | Atom("{}"):
                return self.consuming_nothing(And(node, ()), context, stream)
            case Text(value, quoting):
                as_characters = quoting is Quoting.CHARS
                span = node.start, node.end
                items = [Atom(*span, each) if as_characters else Number(*span, ord(each)) for each in value]
                return self.terminals(node, items, context, stream)
            case Compound(name, args) if name == CONS and len(args) == 2:
                terminals, tail = list_parts(node)
                return (
                    self.terminals(node, terminals, context, stream)
                    if type(tail) is EmptyList
                    else Opaque(node, stream)
                )
            case Variable(name):
                self.called_variables.setdefault(name, "//")
                return Opaque(node, stream)
        goal = self.closure(node, stream, context, depth)
        if type(goal) is Call and goal.name != "call":
            goal.nonterminal = True
        return goal

    def terminals(self, node: Node, items: Sequence[Node], context: _Context, stream: tuple[Node, Node]) -> Goal:
        cells = stream[1]
        for item in reversed(items):
            cells = Compound(node.start, node.end, CONS, (item, cells), node.start, node.start, Notation.LIST)
        return self.unification(node, stream[0], cells, context)

    def unification(self, node: Node, left: Node, right: Node, context: _Context) -> Call:
        call = self.call(node, "=", (left, right), context, 0)
        call.synthetic = True
        return call

    def closure(self, node: Node, extra: tuple[Node, ...], context: _Context, depth: int) -> Goal:
        module, node = unqualified(node)
        if module is not None:
            context = context._replace(module=module)
        if type(node) is Variable:
            self.called_variables.setdefault(node.name, str(min(len(extra), 9)))
        if depth < MAX_DEPTH:
            if type(node) is Atom:
                return self.call(node, node.name, extra, context, depth)
            if type(node) is Compound and (node.name != ":" or len(node.args) != 2) and node.name not in (".", CONS):
                return self.call(node, node.name, node.args + extra, context, depth)
        return Opaque(node, extra)

    def call(self, node: Node, name: str, args: tuple[Node, ...], context: _Context, depth: int) -> Call:
        module, sign, within, presumed = context
        lookup = (module, name, len(args))
        target = self.lookups[lookup] = self.resolve(lookup)
        builtin, clause = target.builtin, self.clause
        call = Call(
            node, name, args, target, target.key, builtin, clause.source, clause.key, module, sign, within, presumed
        )
        self.calls.append(call)
        if builtin is not None and name in meta_calls.UNFOLDED:
            self.special(call, context, depth + 1)
        elif builtin is not None and (role := meta_calls.database_role(builtin)):
            self.database_access(call, role, meta_calls.takes_indicator(builtin), context, depth + 1)
        elif target.meta is not None:
            call.inner = tuple(self.meta_arguments(call, target.meta, context, depth + 1))
        if name in library_goals.TAKE_GOALS or target.pages:
            self.call_back(library_goals.callbacks(call), context, depth + 1)
        return call

    def meta_arguments(self, call: Call, meta: Sequence[str], context: _Context, depth: int) -> list[MetaArgument]:
        inner = []
        for index, (node, specifier) in enumerate(zip(call.args, meta, strict=False)):
            if specifier in ("?", ":"):
                continue
            use = meta_calls.use_of(call, index)
            inside = context.inside(use, call.target.inferred)
            if specifier == "//":
                goal = self.goal(node, inside, depth, (self.fresh(node, "S"), self.fresh(node, "S")))
            elif specifier in ("0", "^"):
                goal = self.goal(meta_calls.without_existentials(node)[1] if specifier == "^" else node, inside, depth)
            else:
                goal = self.closure(node, tuple([self.fresh(node) for _ in range(int(specifier))]), inside, depth)
            inner.append(MetaArgument(index, goal, use))
        return inner

    def special(self, call: Call, context: _Context, depth: int) -> None:
        """The built-ins whose arguments say more than a meta-argument specifier can."""
        direct = context.inside(Use.DIRECT)
        match call:
            case Call("call", (closure, *_)):
                extra = call.args[1:]
                goal = self.closure(closure, extra, direct, depth) if extra else self.goal(closure, direct, depth)
                call.inner = (MetaArgument(0, goal, Use.DIRECT),)
            case Call("apply", (closure, listed)) if type(list_parts(listed)[1]) is EmptyList:
                goal = self.closure(closure, tuple(list_parts(listed)[0]), direct, depth)
                call.inner = (MetaArgument(0, goal, Use.DIRECT),)
            case Call("phrase" | "call_dcg", (body, before, *_)):
                stream = before, call.args[2] if len(call.args) > 2 else EmptyList(call.node.end, call.node.end)
                call.inner = (MetaArgument(0, self.goal(body, direct, depth, stream), Use.DIRECT),)
            case Call(">>", (parameters, body, *_)):
                goal = self.applied(parameters, body, [*call.args[2:]], direct, depth)
                call.inner = (MetaArgument(1, goal, Use.DIRECT),)

    def applied(self, parameters: Node, body: Node, extra: list[Node], context: _Context, depth: int) -> Goal:
        formal = meta_calls.lambda_parameters(parameters)[1]
        if formal is None:
            return Opaque(body, tuple(extra))
        passed = [self.unification(one, one, actual, context) for one, actual in zip(formal, extra, strict=False)]
        rest = tuple(extra[len(formal) :])
        goal = self.closure(body, rest, context, depth) if rest else self.goal(body, context, depth)
        return _conjunction(body, [*passed, goal])

    def database_access(self, call: Call, role: Role, takes_indicator: bool, context: _Context, depth: int) -> None:
        module, named = unqualified(call.args[0], context.module)
        if type(named) is Compound and named.name == ":-" and len(named.args) == 2:
            if role is Role.ASSERT:
                inside = context.inside(Use.DEFERRED)._replace(module=module or context.module)
                call.inner = (MetaArgument(0, self.goal(named.args[1], inside, depth), Use.DEFERRED),)
            named = named.args[0]
        if call.name == "current_predicate" and len(call.args) == 2:
            named = call.args[1]
        is_listed = type(named) is Compound and named.name in (",", CONS) and role is not Role.DECLARATION
        takes_heads = not takes_indicator
        for found in () if is_listed else indicators(named, module, takes_heads and call.name != "abolish"):
            target = self.target(found.module or context.module, found.name, found.arity)
            self.mentions.append(Mention(found.node, target, role, found.nonterminal))


def _first_alternative(node: Node) -> tuple[Node, Node | None]:
    if type(node) is Compound and node.name in (";", "|") and len(node.args) == 2:
        return node.args[0], node.args[1]
    return node, None


def _as_arm(node: Node) -> Compound | None:
    return node if type(node) is Compound and node.name in ("->", "*->") and len(node.args) == 2 else None


def _consumes_nothing(node: Node) -> bool:
    if type(node) is Compound:
        return node.name in ("{}", "\\+") and len(node.args) == 1
    return type(node) is EmptyList or (type(node) is Atom and node.name == "!")

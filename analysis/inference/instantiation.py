"""Follows the variables of one clause from its head to each goal, and tells how they can still be unbound there.

The result does not depend on how the clause is called, nor on other predicates: those enter as the conditions of an
`Opening`. Whatever might bind a variable is taken to bind it, so that doubt leads to silence.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from plint.analysis.inference.builtin_modes import NEVER_SUCCEED, OUTPUT, TERM_TESTS
from plint.analysis.program.goals import And, Call, Conditional, Goal, NormalClause, Not, Opaque, Or, Use
from plint.analysis.program.predicates import Predicate
from plint.grammar.matching import VariableKey, variable_key
from plint.grammar.records import dataclass
from plint.grammar.syntax import Compound, Node, Variable, variables
from plint.project.names import Origin
from plint.project.outline import Kind

if TYPE_CHECKING:
    from plint.analysis.program.program import Program

_MOST_OPENINGS = 4
_MOST_PASSES = 2
_BIND_NOTHING = (TERM_TESTS | OUTPUT) - {("tab", 1), ("put_char", 1)}


class Opening(NamedTuple):
    """One way for a variable to be unbound."""

    # A bit for each argument that the caller must have left unbound.
    head: int
    # The calls, with argument positions, that must have left it so.
    passes: tuple[tuple[Call, int], ...] = ()


# The ways of all the paths that lead to a goal.
State = tuple[Opening, ...]
# Stands for a path on which the variable may be bound. No caller meets its condition.
CLOSED = Opening(-1)
BOUND: State = (CLOSED,)
FRESH: State = (Opening(0),)


@dataclass(frozen=True, slots=True, eq=False)
class Flow:
    # Variables that are bound on every path are left out.
    before: dict[Call, dict[VariableKey, State]]
    # The positions of the head that the clause can leave as unbound as it found them.
    untouched: frozenset[int]

    def state(self, call: Call, node: Node) -> State:
        if type(node) is not Variable:
            return BOUND
        states = self.before.get(call)
        return states.get(variable_key(node), BOUND) if states else BOUND


def flow(program: Program, clause: NormalClause) -> Flow:
    return program.fact(_flow, clause)


def unbound_if(program: Program, state: State) -> list[int]:
    """The sets of head arguments whose being unbound can leave the variable so. With 0, it depends on no caller."""
    heads = []
    for opening in state:
        if opening.head >= 0 and opening.head not in heads and _stays_open(program, opening):
            heads.append(opening.head)
    return heads


def all_unbound_if(program: Program, states: list[State]) -> list[int]:
    """As `unbound_if`, for several variables at once."""
    heads = [0]
    for state in states:
        heads = [head | further for further in unbound_if(program, state) for head in heads][:_MOST_OPENINGS]
    return heads


def _stays_open(program: Program, opening: Opening) -> bool:
    for call, position in opening.passes:
        callee = program.callee(call)
        if callee is None or position not in program.fact(_left_unbound, callee):
            return False
    return True


def _left_unbound(program: Program, predicate: Predicate) -> frozenset[int]:
    """The arguments that some clause does not bind."""
    positions: set[int] = set()
    for clause in predicate.clauses:
        if clause.source.variables:
            positions |= flow(program, clause).untouched
    return frozenset(positions)


class _Bindings:
    """The variables on one path. One that is absent has not occurred yet."""

    __slots__ = ("changed", "dead", "links", "states")

    def __init__(self, states: dict[VariableKey, State], links: dict[VariableKey, tuple[VariableKey, ...]]) -> None:
        self.states = states
        # Binding a key may bind these too: its aliases, and the variables inside its value.
        self.links = links
        self.changed: set[VariableKey] = set()
        self.dead = False

    def branch(self) -> _Bindings:
        return _Bindings(self.states.copy(), self.links.copy())

    def put(self, key: VariableKey, state: State) -> None:
        self.states[key] = state
        self.changed.add(key)

    def link(self, key: VariableKey, others: tuple[VariableKey, ...]) -> None:
        self.links[key] = self.links.get(key, ()) + others
        self.changed.add(key)

    def bind(self, keys: list[VariableKey]) -> None:
        while keys:
            key = keys.pop()
            self.states[key] = BOUND
            self.changed.add(key)
            if self.links:
                keys += self.links.pop(key, ())

    def join(self, branches: list[_Bindings]) -> None:
        alive = [branch for branch in branches if not branch.dead]
        self.dead = self.dead or not alive
        for key in {key for branch in alive for key in branch.changed}:
            openings = dict.fromkeys(opening for branch in alive for opening in branch.states.get(key, FRESH))
            self.put(key, tuple(openings) if len(openings) <= _MOST_OPENINGS else BOUND)
            if linked := tuple(dict.fromkeys(other for branch in alive for other in branch.links.get(key, ()))):
                self.links[key] = linked


def _flow(_: Program, clause: NormalClause) -> Flow:
    heads: dict[VariableKey, int] = {}
    for position, argument in enumerate(clause.args):
        for variable in variables(argument):
            key = variable_key(variable)
            heads[key] = heads.get(key, 0) | 1 << position
    bindings = _Bindings({key: (Opening(head),) for key, head in heads.items()}, {})
    if clause.kind is Kind.SSU:  # An unbound argument matches no pattern.
        for argument in clause.args:
            if type(argument) is Compound:
                bindings.bind(_keys(argument))
    before: dict[Call, dict[VariableKey, State]] = {}
    _follow(clause.body, bindings, before)
    untouched = frozenset(
        position
        for position, argument in enumerate(clause.args)
        if type(argument) is Variable
        and not bindings.dead
        and variable_key(argument) not in bindings.links
        and Opening(1 << position) in bindings.states[variable_key(argument)]
    )
    return Flow(before, untouched)


def _keys(node: Node) -> list[VariableKey]:
    return [variable_key(variable) for variable in variables(node)]


def _follow(goal: Goal, bindings: _Bindings, before: dict[Call, dict[VariableKey, State]]) -> None:
    if type(goal) is Call:
        _follow_call(goal, bindings, before)
    elif type(goal) is And:
        for part in goal.goals:
            if not bindings.dead:
                _follow(part, bindings, before)
    elif type(goal) is Conditional:
        branches, remaining = [], bindings.branch()
        for arm in goal.arms:
            branch = remaining.branch()
            branch.changed = remaining.changed.copy()
            _follow(arm.condition, branch, before)
            _follow(arm.then, branch, before)
            branches.append(branch)
            remaining.bind(_tested_for_var(arm.condition))
        if goal.otherwise is not None:
            _follow(goal.otherwise, remaining, before)
            branches.append(remaining)
        bindings.join(branches)
    elif type(goal) is Or:
        branches = [bindings.branch() for _ in goal.branches]
        for part, branch in zip(goal.branches, branches, strict=True):
            _follow(part, branch, before)
        bindings.join(branches)
    elif type(goal) is Not:
        _follow(goal.goal, bindings.branch(), before)
        bindings.bind(_tested_for_var(goal.goal))
    elif type(goal) is Opaque:
        bindings.bind([key for node in (goal.node, *goal.extra) for key in _keys(node)])


def _tested_for_var(condition: Goal) -> list[VariableKey]:
    parts = condition.goals if type(condition) is And else (condition,)
    return [key for part in parts if type(part) is Call and part.name == "var" for key in _keys(part.node)]


def _follow_call(call: Call, bindings: _Bindings, before: dict[Call, dict[VariableKey, State]]) -> None:
    states, args = bindings.states, call.args
    keys = [variable_key(variable) for argument in args for variable in variables(argument)]
    before[call] = {key: state for key in keys if (state := states.get(key, FRESH)) is not BOUND}
    indicator = (call.name, len(args))
    if call.inner:
        _follow_meta_call(call, keys, bindings, before)
    elif call.target.origin is Origin.PROGRAM:
        _pass_to_callee(call, keys, bindings, before[call])
    elif indicator == ("=", 2):
        _unify(args[0], args[1], keys, bindings)
    elif indicator not in _BIND_NOTHING:
        # A comparison binds nothing, but it has raised by now if it was going to.
        bindings.bind(keys)
        bindings.dead = indicator in NEVER_SUCCEED


def _pass_to_callee(call: Call, keys: list[VariableKey], bindings: _Bindings, states: dict[VariableKey, State]) -> None:
    passed = []
    for position, argument in enumerate(call.args):
        if type(argument) is Variable and (key := variable_key(argument)) in states and key not in bindings.links:
            openings = states[key]
            if keys.count(key) == 1 and all(len(opening.passes) < _MOST_PASSES for opening in openings):
                step = ((call, position),)
                passed.append((key, tuple(o if o is CLOSED else Opening(o.head, o.passes + step) for o in openings)))
    bindings.bind(keys)
    bindings.states.update(passed)


def _follow_meta_call(
    call: Call, keys: list[VariableKey], bindings: _Bindings, before: dict[Call, dict[VariableKey, State]]
) -> None:
    uses = {argument.use for argument in call.inner}
    if len(call.inner) == 1 and uses <= {Use.DIRECT, Use.ONCE} and call.name in ("call", "once", "phrase"):
        _follow(call.inner[0].goal, bindings, before)
    elif uses <= {Use.NEGATED, Use.COLLECTED, Use.TABLED_NEGATION} and call.builtin is not None:
        inside = bindings.branch()
        for argument in call.inner:
            _follow(argument.goal, inside, before)
        if call.name in ("findall", "aggregate_all"):
            bindings.bind([key for argument in call.args[2:] for key in _keys(argument)])
        elif Use.COLLECTED in uses:
            bindings.bind(keys)
    else:
        # Nothing tells when, or with what further arguments, these goals run.
        bindings.bind(keys)


def _unify(left: Node, right: Node, keys: list[VariableKey], bindings: _Bindings) -> None:
    if type(left) is not Variable:
        left, right = right, left
    if type(left) is not Variable or (type(right) is Compound and right.name == "."):  # A dict can enumerate keys.
        bindings.bind(keys)
        return
    key = variable_key(left)
    outer = bindings.states.get(key, FRESH)
    inner = [(part, _both(outer, bindings.states.get(part, FRESH))) for part in dict.fromkeys(_keys(right))]
    if type(right) is Variable and inner[0][1] is not BOUND:
        other, state = inner[0]
        if state != FRESH:
            bindings.bind([*bindings.links.get(key, ()), *bindings.links.get(other, ())])
        for one, alias in ((key, other), (other, key)):
            bindings.put(one, state)
            bindings.link(one, (alias,))
        return
    still_open = [(part, state) for part, state in inner if state is not BOUND and part not in bindings.links]
    bindings.bind(keys)
    for part, state in still_open:
        if part != key:
            bindings.put(part, state)
            bindings.link(key, (part,))


def _both(first: State, second: State) -> State:
    """Unifying two variables leaves them unbound only if both were."""
    openings = tuple(
        dict.fromkeys(
            CLOSED if CLOSED in (one, other) else Opening(one.head | other.head, one.passes + other.passes)
            for one in first
            for other in second
        )
    )
    too_many = len(openings) > _MOST_OPENINGS or any(len(opening.passes) > _MOST_PASSES for opening in openings)
    return BOUND if too_many or openings == BOUND else openings

"""The steps for control constructs, unifications, tests, arithmetic and calls."""

from __future__ import annotations

import operator
from collections.abc import Callable

from plint.analysis.inference import heap
from plint.analysis.inference.heap import Cells, Term, bind, close, narrow, pattern_at, resolve, type_of, unify_terms
from plint.analysis.inference.machine import Block, Hazard, Machine, Step
from plint.analysis.inference.transfer import Fault, Model, not_evaluable
from plint.analysis.inference.types import (
    ANY,
    EVALUABLE,
    FREE,
    INTEGER,
    K_ATOMIC,
    K_COMPOUND,
    K_FREE,
    K_UNBOUND,
    K_VARIABLE,
    NONVAR,
    NOTHING,
    NUMBER,
    Type,
    functor_name,
    make,
)
from plint.analysis.inference.widening import trim
from plint.analysis.program.goals import Call, Goal
from plint.grammar.syntax import Node

_COMPARE: dict[str, Callable[[int, int], bool]] = {
    "<": operator.lt,
    ">": operator.gt,
    "=<": operator.le,
    ">=": operator.ge,
    "=:=": operator.eq,
    "=\\=": operator.ne,
}


class Fail(Step):
    __slots__ = ()

    def run(self, machine: Machine, cells: Cells) -> bool:
        return False


class Commit(Step):
    __slots__ = ()

    def run(self, machine: Machine, cells: Cells) -> bool:
        if machine.is_sure:
            machine.commits = True
        return True


class Unknown(Step):
    """May do anything to some variables, and may call some goals on them."""

    __slots__ = ("inner", "variables")

    def __init__(self, goal: Goal, variables: list[int], inner: list[Block]) -> None:
        self.goal, self.variables, self.inner = goal, variables, inner

    def run(self, machine: Machine, cells: Cells) -> bool:
        machine.is_sure = False
        for variable in self.variables:
            close(cells, variable)
        for block in self.inner:
            block.run_apart(machine, cells.copy())
        return True


class Prepared(Step):
    """A step that first needs some variables closed."""

    __slots__ = ("preparation", "step")

    def __init__(self, preparation: Unknown, step: Step) -> None:
        self.goal, self.preparation, self.step = step.goal, preparation, step

    def run(self, machine: Machine, cells: Cells) -> bool:
        self.preparation.run(machine, cells)
        succeeds = self.step.run(machine, cells)
        machine.is_sure = False
        return succeeds


class Disjunction(Step):
    __slots__ = ("branches",)

    def __init__(self, goal: Goal, branches: list[Block]) -> None:
        self.goal, self.branches = goal, branches

    def run(self, machine: Machine, cells: Cells) -> bool:
        alive = []
        for branch in self.branches:
            machine.is_sure = False
            copy = cells.copy()
            if branch.run(machine, copy):
                alive.append(copy)
        if alive:
            heap.join(cells, alive)
        return bool(alive)


class IfThenElse(Step):
    __slots__ = ("arms", "otherwise")

    def __init__(self, goal: Goal, arms: list[tuple[Block, Block]], otherwise: Block | None) -> None:
        self.goal, self.arms, self.otherwise = goal, arms, otherwise

    def run(self, machine: Machine, cells: Cells) -> bool:
        alive = []
        rest = cells.copy()
        for condition, then in self.arms:
            copy = rest.copy()
            may_hold, must_hold = condition.run_as_condition(machine, copy)
            if may_hold and then.run(machine, copy):
                alive.append(copy)
            if must_hold:
                break
            if may_hold:
                condition.refute(rest)
        else:
            if self.otherwise is not None and self.otherwise.run(machine, rest):
                alive.append(rest)
        if alive:
            heap.join(cells, alive)
        return bool(alive)


class Negation(Step):
    __slots__ = ("inner", "used_later")

    def __init__(self, goal: Goal, inner: Block, used_later: list[tuple[int, Node]]) -> None:
        self.goal, self.inner, self.used_later = goal, inner, used_later

    def run(self, machine: Machine, cells: Cells) -> bool:
        note_unbound(machine, cells, self.goal, self.used_later)
        was_sure = machine.is_sure
        may_hold, must_hold = self.inner.run_as_condition(machine, cells.copy())
        if may_hold and not must_hold:
            self.inner.refute(cells)
        if machine.dead and machine.dead[-1] is self.goal:
            machine.dead.pop()  # The `=` inside a `\=` is no goal of the clause.
        machine.is_sure = was_sure and not may_hold
        return not must_hold


def note_unbound(machine: Machine, cells: Cells, goal: Goal, variables: list[tuple[int, Node]]) -> None:
    for variable, node in variables:
        cell = resolve(cells, variable)
        if type(cell) is int and type(held := cells[cell]) is Type and held.kinds & K_FREE:
            machine.hazards.append(Hazard(Fault.EARLY_NEGATION, goal, node, held, NONVAR, held is FREE))


def _remove_constant(cells: Cells, term: Term, other: Term, kinds: int) -> None:
    """Takes in that the term is not the other, if that is an atom, an integer or `[]`."""
    cell = resolve(cells, term)
    if type(other) is Type and not other.functors and heap.is_single(other) and type(cell) is int:
        held = cells[cell]
        if type(held) is Type and not held.kinds & K_VARIABLE:
            rest = make(held.kinds & ~other.kinds & ~kinds, held.constants - other.constants, held.unfolded)
            cells[cell] = held if rest is NOTHING else rest


class Unify(Step):
    __slots__ = ("left", "right")

    def __init__(self, goal: Goal, left: Term, right: Term) -> None:
        self.goal, self.left, self.right = goal, left, right

    def run(self, machine: Machine, cells: Cells) -> bool:
        if machine.is_sure:
            machine.is_sure = heap.surely_unifies(cells, self.left, self.right, set())
        return unify_terms(cells, self.left, self.right)

    def refute(self, cells: Cells) -> None:
        _remove_constant(cells, self.left, self.right, K_FREE)


class Identical(Unify):
    """`==`."""

    __slots__ = ()

    def run(self, machine: Machine, cells: Cells) -> bool:
        left, right = resolve(cells, self.left), resolve(cells, self.right)
        if type(left) is int and left == right:
            return True
        types = type_of(cells, left), type_of(cells, right)
        machine.is_sure = machine.is_sure and types[0] is types[1] and heap.is_single(types[0])
        if FREE in types:
            assert type(self.goal) is Call
            node = self.goal.args[types.index(FREE)]
            machine.hazards.append(Hazard(Fault.TESTS_UNBOUND, self.goal, node, FREE, NONVAR, True))
            return False
        return unify_terms(cells, left, right)

    def refute(self, cells: Cells) -> None:
        _remove_constant(cells, self.left, self.right, 0)


class TypeTest(Step):
    __slots__ = ("may_pass", "must_pass", "term")

    def __init__(self, goal: Goal, term: Term, may_pass: Type, must_pass: Type) -> None:
        self.goal, self.term, self.may_pass, self.must_pass = goal, term, may_pass, must_pass

    def run(self, machine: Machine, cells: Cells) -> bool:
        given = type_of(cells, self.term)
        if given <= self.must_pass:
            return True
        machine.is_sure = False
        if given is FREE:
            assert type(self.goal) is Call
            machine.hazards.append(Hazard(Fault.TESTS_UNBOUND, self.goal, self.goal.args[0], FREE, NONVAR, True))
        return narrow(cells, self.term, self.may_pass, False)

    def refute(self, cells: Cells) -> None:
        cell = resolve(cells, self.term)
        if type(cell) is int and type(held := cells[cell]) is Type:
            rest = failing_part(held, self.must_pass)
            cells[cell] = held if rest is NOTHING else rest


def failing_part(given: Type, must_pass: Type) -> Type:
    """What a term can be if a type test fails. A variable that may be aliased can still become anything."""
    if given.kinds & K_VARIABLE:
        return given
    # A compound that is not ground, or not yet a list, may still become so.
    return given.without(must_pass.kinds if must_pass.kinds & K_COMPOUND else must_pass.kinds & K_ATOMIC)


class VarTest(Step):
    __slots__ = ("term",)

    def __init__(self, goal: Goal, term: Term) -> None:
        self.goal, self.term = goal, term

    def run(self, machine: Machine, cells: Cells) -> bool:
        given = type_of(cells, self.term)
        if given is FREE:
            assert type(self.goal) is Call
            machine.hazards.append(Hazard(Fault.TESTS_UNBOUND, self.goal, self.goal.args[0], FREE, NONVAR, True))
            return True
        machine.is_sure = False
        cell = resolve(cells, self.term)
        if given.kinds & K_UNBOUND == K_FREE and type(cells[cell]) is Type:
            cells[cell] = FREE
        return not given.is_bound

    def refute(self, cells: Cells) -> None:
        if type_of(cells, self.term) is not FREE:
            narrow(cells, self.term, NONVAR, False)


class Arithmetic(Step):
    """`is` or a comparison."""

    __slots__ = ("constants", "keeps_integers", "operands", "result")

    def __init__(
        self,
        goal: Goal,
        operands: list[tuple[Term, Node]],
        result: Term | None,
        keeps_integers: bool,
        constants: tuple[Term, Term] | None,
    ) -> None:
        self.goal, self.operands, self.result = goal, operands, result
        self.keeps_integers = keeps_integers
        # The two sides of a comparison, if each is a variable or an integer.
        self.constants = constants

    def run(self, machine: Machine, cells: Cells) -> bool:
        machine.is_sure = False
        are_integers = self.keeps_integers
        if self.result is not None and (type(self.result) is not int or cells[self.result] is not FREE):
            assert type(self.goal) is Call
            given = type_of(cells, self.result)
            if given.closed & NUMBER is NOTHING:
                machine.hazards.append(Hazard(Fault.TYPE, self.goal, self.goal.args[0], given, NUMBER, True))
                return False
        for variable, node in self.operands:
            given = type_of(cells, variable)
            if given is INTEGER or given <= INTEGER:
                continue
            are_integers = False
            if given is NUMBER or given is EVALUABLE:
                continue
            if given is not ANY and not self._check(machine, node, given):
                return False
            if not narrow(cells, variable, EVALUABLE, False):
                return False
        if self.result is not None:
            return bind(cells, self.result, INTEGER if are_integers else NUMBER)
        return self.constants is None or self._compare_constants(cells, self.constants)

    def _check(self, machine: Machine, node: Node, given: Type) -> bool:
        wrong, is_certain = not_evaluable(given)
        if not is_certain and (given.may_be_free or given.is_open):
            is_certain = given.is_open and given & EVALUABLE is NOTHING
            machine.hazards.append(Hazard(Fault.UNBOUND, self.goal, node, given, NUMBER, is_certain))
        elif wrong is not NOTHING:
            machine.hazards.append(Hazard(Fault.TYPE, self.goal, node, wrong, NUMBER, is_certain))
        return not is_certain

    def _compare_constants(self, cells: Cells, sides: tuple[Term, Term]) -> bool:
        values = []
        for side in sides:
            given = type_of(cells, side)
            if given.kinds or given.functors or not given <= INTEGER:
                return True
            values.append([int(each) for each in given.constants])
        assert type(self.goal) is Call
        compare = _COMPARE[self.goal.name]
        return any(compare(left, right) for left in values[0] for right in values[1])


class UserCall(Step):
    __slots__ = ("arguments",)

    def __init__(self, goal: Goal, arguments: tuple[Term, ...]) -> None:
        self.goal, self.arguments = goal, arguments

    def run(self, machine: Machine, cells: Cells) -> bool:
        return machine.call(cells, self.goal, None, self.arguments)


class ClosureCall(Step):
    """A goal that is a variable. It is followed if the variable can hold only one closure."""

    __slots__ = ("closure", "extra")

    def __init__(self, goal: Goal, closure: int, extra: tuple[Term, ...]) -> None:
        self.goal, self.closure, self.extra = goal, closure, extra

    def run(self, machine: Machine, cells: Cells) -> bool:
        machine.is_sure = False
        given = type_of(cells, self.closure)
        if given is FREE:
            machine.hazards.append(Hazard(Fault.UNBOUND, self.goal, self.goal.node, FREE, NONVAR, True))
            return False
        close(cells, self.closure)
        given = given.closed
        if not given.kinds and len(given.constants) + len(given.functors) == 1:
            for name in given.constants:
                if isinstance(name, str):
                    return machine.call(cells, self.goal, name, self.extra)
            for key, arguments in given.unfolded.items():
                return machine.call(cells, self.goal, functor_name(key), arguments + self.extra)
        for argument in self.extra:
            close(cells, argument)
        return True


class BuiltinCall(Step):
    __slots__ = ("arguments", "model")

    def __init__(self, goal: Goal, model: Model, arguments: tuple[Term, ...]) -> None:
        self.goal, self.model, self.arguments = goal, model, arguments

    def run(self, machine: Machine, cells: Cells) -> bool:
        machine.is_sure = False
        arguments = self.arguments
        pattern = pattern_at(cells, arguments)
        exit_, untouched, misfit, _ = self.model.transfers.get(pattern) or self.model.transfer(
            tuple([trim(each) for each in pattern])
        )
        if misfit is not None:
            assert type(self.goal) is Call
            node, given = self.goal.args[misfit.position], pattern[misfit.position]
            machine.hazards.append(Hazard(misfit.fault, self.goal, node, given, misfit.expected, misfit.is_certain))
        if exit_ is None:
            return False
        for at, argument in enumerate(arguments):
            after = exit_[at]
            if after is ANY and (untouched[at] or not pattern[at].is_open):
                continue
            if not narrow(cells, argument, after, not untouched[at]):
                return False
        return True


class Demand(Step):
    """`must_be/2`, or a meta-predicate's need for a list."""

    __slots__ = ("node", "term", "wanted")

    def __init__(self, goal: Goal, node: Node, term: Term, wanted: Type) -> None:
        self.goal, self.node, self.term, self.wanted = goal, node, term, wanted

    def run(self, machine: Machine, cells: Cells) -> bool:
        given = type_of(cells, self.term)
        machine.is_sure = False
        if given & self.wanted is NOTHING:
            fault = Fault.TYPE if given.closed & self.wanted is NOTHING else Fault.UNBOUND
            machine.hazards.append(Hazard(fault, self.goal, self.node, given, self.wanted, True))
        return narrow(cells, self.term, self.wanted, False)

"""Goals that run too early: generators and negations that stand before the goal which binds their variable."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice, takewhile
from typing import TYPE_CHECKING, NamedTuple

from plint.analysis.inference.builtin_modes import (
    COMPARISONS,
    ENDLESS_WITHOUT,
    ENUMERATORS,
    FUNCTIONS,
    INSPECTS,
    MAKERS,
    OUTPUT,
    TESTS,
    TYPE_TESTS,
    Effect,
    builtin_indicator,
)
from plint.analysis.inference.effects import effect_of
from plint.analysis.inference.inputs import inspected_by, positions
from plint.analysis.inference.instantiation import FRESH, all_unbound_if, flow, unbound_if
from plint.analysis.inference.intents import Basis, Intent, clause_intents
from plint.analysis.inference.sizes import drivers
from plint.analysis.program.goals import Call, Cut, Goal, NormalClause, Not, Sign, conjuncts, is_synthetic, walk
from plint.analysis.program.paths import calls_in, surroundings
from plint.grammar.matching import VariableKey, variable_key, variable_keys
from plint.grammar.syntax import Variable, list_parts, variables

if TYPE_CHECKING:
    from plint.analysis.program.program import Program

_MOST_EARLY_CALLS = 5
_MOST_BINDERS = 3
_MAY_BE_EARLY = frozenset(name for name, _ in (*ENDLESS_WITHOUT, *INSPECTS))
_DISEQUALITIES = ("\\=", "\\==")


class EarlyCall(NamedTuple):
    call: Call
    variable: Variable
    binders: tuple[Goal, ...]
    # Empty if the arguments are unbound whatever the caller does.
    intents: tuple[Intent, ...]


class EarlyNegation(NamedTuple):
    goal: Goal
    variable: Variable
    binders: tuple[Goal, ...]
    intents: tuple[Intent, ...]


def later_binders(program: Program, clause: NormalClause, goal: Goal, keys: set[VariableKey]) -> tuple[Goal, ...]:
    """The goals after this one that may bind one of the variables."""
    return tuple(
        later
        for later in surroundings(program, clause, goal).after
        if type(later) is not Not and keys & _bound_by(later)
    )


def _bound_by(goal: Goal) -> set[VariableKey]:
    return {key for call in calls_in((goal,)) if call.sign is not Sign.NEGATIVE for key in _may_bind(call)}


def _may_bind(call: Call) -> set[VariableKey]:
    indicator = builtin_indicator(call)
    if indicator in TESTS or indicator in OUTPUT:
        return set()
    return variable_keys(*call.args[:1] if indicator == ("is", 2) else call.args)


def early_calls(program: Program, clause: NormalClause) -> tuple[EarlyCall, ...]:
    """Calls that are given an unbound variable for an input, which a later goal would bind."""
    return program.fact(_early_calls, clause) if len(clause.calls) > 1 else ()


def _early_calls(program: Program, clause: NormalClause) -> tuple[EarlyCall, ...]:
    # Each variable at its first occurrence.
    firsts = set({each.name: each for each in reversed(clause.source.variables)}.values())
    candidates = [call for call in clause.calls[:-1] if call.builtin is None or call.name in _MAY_BE_EARLY]
    found = (_generator(program, clause, call) or _consumer(program, clause, call, firsts) for call in candidates)
    return tuple(islice(filter(None, found), _MOST_EARLY_CALLS))


def _generator(program: Program, clause: NormalClause, call: Call) -> EarlyCall | None:
    """With nothing to take apart, it tries ever larger terms."""
    if callee := program.callee(call):
        is_own = clause.key in program.circle(callee).keys
        wanted = () if is_own or callee.tabled else tuple(positions(drivers(program, callee)))
    else:
        wanted = ENDLESS_WITHOUT.get((call.name, len(call.args)), ())
    ends = [list_parts(call.args[position])[1] for position in wanted]
    unbound = [end for end in ends if type(end) is Variable]
    # `length(Plan, _)` is how iterative deepening is written.
    if not ends or len(unbound) < len(ends) or (call.name == "length" and unbound[-1].name.startswith("_")):
        return None
    heads = all_unbound_if(program, [flow(program, clause).state(call, end) for end in unbound])
    if not heads or surroundings(program, clause, call).committed:
        return None
    # A generator with no input, such as `nat(N)`, is meant to go on, and to hand its values to other goals.
    if callee and callee.arity == 1 and 0 in heads:
        return None
    intents = () if 0 in heads else clause_intents(program, clause, heads[0])
    if program.module and all(each.basis is Basis.GUESSED for each in intents):
        intents = ()
    for variable in unbound if 0 in heads or intents else ():
        binders = later_binders(program, clause, call, {variable_key(variable)})
        if _gives(program, binders, variable):
            return EarlyCall(call, variable, binders, intents)
    return None


def _consumer(program: Program, clause: NormalClause, call: Call, firsts: set[Variable]) -> EarlyCall | None:
    # The last argument of a program's own predicate is taken for its result.
    count = len(call.args) - (call.builtin is None) - 2 * call.nonterminal
    new = [
        (at, each) for at in range(count) for each in variables(call.args[at]) if each in firsts and each.name != "_"
    ]
    if not new or (call.builtin is not None and builtin_indicator(call) not in INSPECTS):
        return None
    for position, variable in new:
        binders = later_binders(program, clause, call, {variable.name})
        if binders and position in inspected_by(program, call) and _gives(program, binders, variable):
            return (
                EarlyCall(call, variable, binders, ()) if flow(program, clause).state(call, variable) == FRESH else None
            )
    return None


def _gives(program: Program, binders: tuple[Goal, ...], variable: Variable) -> bool:
    """Whether one of the first goals has the variable where it has a result, and could be moved without harm."""
    key = variable_key(variable)
    for goal in (each for each in binders[:_MOST_BINDERS] if type(each) is Call):
        if indicator := builtin_indicator(goal):
            made = [len(goal.args) - 1] if indicator in MAKERS else []
            results = [*made, *(table[indicator] for table in (FUNCTIONS, ENUMERATORS) if indicator in table)]
        else:
            inputs = {0, *inspected_by(program, goal)} - {len(goal.args) - 1 - 2 * goal.nonterminal}
            results = [position for position in range(len(goal.args)) if position not in inputs]
        is_result = key in variable_keys(*(goal.args[position] for position in results))
        if is_result and effect_of(program, (goal,)) is not Effect.ANY:
            return True
    return False


def early_negations(program: Program, clause: NormalClause) -> Iterator[EarlyNegation]:
    if not any(call.sign is Sign.NEGATIVE or call.name in _DISEQUALITIES for call in clause.calls[:-1]):
        return
    for goal in walk(clause.body):
        if type(goal) is Not and type(conjuncts(goal.goal)[0]) is not Not and (inside := calls_in((goal,))):
            yield from _early_negation(program, clause, goal, inside)
        elif type(goal) is Call and goal.name in _DISEQUALITIES and builtin_indicator(goal) in TESTS:
            yield from _early_negation(program, clause, goal, [goal])


def _early_negation(program: Program, clause: NormalClause, goal: Goal, calls: list[Call]) -> Iterator[EarlyNegation]:
    if calls[0].name == "var" or builtin_indicator(calls[0]) in COMPARISONS | TYPE_TESTS:
        return
    first_uses: dict[VariableKey, tuple[Call, Variable]] = {}
    for call in calls:
        for variable in (each for argument in call.args for each in variables(argument)):
            first_uses.setdefault(variable_key(variable), (call, variable))
    # What a cut commits to is an alternative to the negation, not a part of the same question.
    after = takewhile(lambda later: type(later) is not Cut, surroundings(program, clause, goal).after)
    binding = {
        later: keys for later in after if type(later) is not Not and (keys := _bound_by(later) & first_uses.keys())
    }
    for key, (call, variable) in first_uses.items():
        if is_synthetic(variable) or not any(key in keys for keys in binding.values()):
            continue
        heads = unbound_if(program, flow(program, clause).state(call, variable))
        found = [each for head in heads if head for each in clause_intents(program, clause, head)]
        intents = tuple(each for each in found if each.basis is not Basis.GUESSED)
        # `\==` of a variable that is surely unbound is a constant test.
        if (0 in heads and call.name != "\\==") or intents:
            yield EarlyNegation(goal, variable, tuple(binding), () if 0 in heads else intents)
            return

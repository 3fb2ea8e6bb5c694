"""Whether the author means some arguments of a predicate to be unbound, and what shows it.

Almost any predicate misbehaves in some mode, so a finding needs an `Intent`. The search goes up through the callers
until a call, a query or a declaration settles it. Only a predicate that has none of these gets assumed modes.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from enum import Enum
from typing import TYPE_CHECKING, NamedTuple

from plint.analysis.inference.builtin_modes import COMPARISONS, builtin_indicator
from plint.analysis.inference.entries import entry_calls, expects_error
from plint.analysis.inference.inputs import computed, enumerable, positions, required
from plint.analysis.inference.instantiation import all_unbound_if, flow
from plint.analysis.inference.sizes import drivers
from plint.analysis.program.declared_modes import declared_modes
from plint.analysis.program.goals import Call, Cut, NormalClause, conjuncts
from plint.analysis.program.predicates import Circle, Predicate
from plint.grammar.matching import can_match, identical, variable_key, variable_keys
from plint.grammar.records import dataclass
from plint.grammar.syntax import Compound, Node, Variable
from plint.project.names import Key
from plint.project.outline import Kind

if TYPE_CHECKING:
    from plint.analysis.program.program import Program

_MOST_VISITS = 40
_MOST_CALLERS = 50
_MOST_INTENTS = 4


class Basis(Enum):
    """The strongest first."""

    QUERY = 0
    CALL = 1
    DECLARED = 2
    # The arguments could be enumerated from facts, or are computed.
    ASSUMED = 3
    # A last argument is usually a result. That is too little for a warning, unless a fix makes the mode work.
    GUESSED = 4


class Hop(NamedTuple):
    clause: NormalClause
    call: Call
    # A bit for each argument of the call that is unbound.
    unbound: int


@dataclass(frozen=True, slots=True)
class Intent:
    basis: Basis
    # The calls by which the arguments come, the nearest first.
    route: tuple[Hop, ...] = ()
    # The predicate at the top of the route, and its unbound arguments, unless the basis is a call.
    root: Predicate | None = None
    unbound: int = 0
    query: str | None = None


# A call that may leave the arguments unbound: by itself, or if its caller's arguments in the mask are.
_Way = tuple[Hop, Predicate | None, int]


def intents(program: Program, predicate: Predicate, unbound: int) -> tuple[Intent, ...]:
    """The reasons to think that a call leaves all these arguments unbound, the strongest first."""
    return program.fact(_intents, predicate, unbound)


def clause_intents(program: Program, clause: NormalClause, unbound: int) -> tuple[Intent, ...]:
    """As `intents`, for the calls that get as far as this clause."""
    predicate = program.predicate(clause.key) if clause.key else None
    if predicate is None or _is_shielded(program, predicate, clause, unbound):
        return ()
    found = intents(program, predicate, unbound)
    return tuple(each for each in found if not each.route or can_match(each.route[0].call.args, clause.args))


def _intents(program: Program, predicate: Predicate, unbound: int) -> tuple[Intent, ...]:
    found: list[Intent] = []
    visits: list[tuple[Predicate, int, tuple[Hop, ...]]] = [(predicate, unbound, ())]
    seen = {(predicate.key, unbound)}
    for visited, mask, route in visits:
        own, ways = program.fact(_one_level, visited, mask)
        found += [replace(each, route=route) for each in own]
        for hop, caller, head in ways:
            is_new = caller is None or (len(visits) < _MOST_VISITS and (caller.key, head) not in seen)
            if not is_new or (route and not can_match(hop.call.args, route[-1].clause.args)):
                continue
            if caller is None:
                found.append(Intent(Basis.CALL, (*route, hop)))
            else:
                seen.add((caller.key, head))
                visits.append((caller, head, (*route, hop)))
        if len(found) >= _MOST_INTENTS:
            break
    return tuple(sorted(found, key=lambda intent: intent.basis.value)[:_MOST_INTENTS])


def _one_level(program: Program, predicate: Predicate, mask: int) -> tuple[list[Intent], list[_Way]]:
    ways: list[_Way] = []
    wanted = positions(mask)
    for clause, call in program.callers(predicate)[:_MOST_CALLERS]:
        arguments = [argument for position in wanted if type(argument := call.args[position]) is Variable]
        if len(arguments) < len(wanted) or expects_error(clause):
            continue
        states = flow(program, clause)
        for head in all_unbound_if(program, [states.state(call, each) for each in arguments]):
            caller = program.predicate(clause.key) if head and clause.key else None
            if not head or (caller and not _is_shielded(program, caller, clause, head)):
                ways.append((Hop(clause, call, mask), caller, head))
    return list(_own_intents(program, predicate, mask)), ways


def _own_intents(program: Program, predicate: Predicate, mask: int) -> Iterator[Intent]:
    entries, declared = entry_calls(program, predicate), declared_modes(program, predicate)
    for entry in entries:
        if not mask & ~entry.unbound and not entry.misbehaves:
            yield Intent(Basis.QUERY, (), predicate, entry.unbound, entry.query)
    for mode in declared:
        if not mask & ~mode.outputs:
            yield Intent(Basis.DECLARED, (), predicate, mode.outputs)
        elif (
            not mask & ~(mode.outputs | mode.optional)
            and (mask & mode.optional).bit_count() == 1
            and not mask & (required(program, predicate) | drivers(program, predicate))
        ):
            # `?` is often written where only some instantiations work, so it needs the clauses to bear it out.
            if not mask & mode.optional & ~enumerable(program, predicate):
                yield Intent(Basis.DECLARED, (), predicate, mode.outputs | mask)
            elif program.module is None:
                yield Intent(Basis.GUESSED, (), predicate, mode.outputs | mask)
    if not entries and not declared and is_uncalled(program, predicate):
        assumed, guessed = program.fact(_assumed_outputs, predicate)
        if not mask & ~(assumed | guessed):
            yield Intent(Basis.GUESSED if mask & ~assumed else Basis.ASSUMED, (), predicate, mask)


def is_uncalled(program: Program, predicate: Predicate) -> bool:
    """Whether nothing outside its own recursion calls it."""
    return predicate.key in program.fact(_uncalled, program.circle(predicate))


def is_result(program: Program, predicate: Predicate, position: int) -> bool:
    """Whether the argument is meant as an output. Outside a module, it is unless something speaks against that."""
    bit = 1 << position
    if declared := declared_modes(program, predicate):
        return any((mode.outputs | mode.optional) & bit for mode in declared)
    if required(program, predicate) & bit or drivers(program, predicate) == bit:
        return False
    return program.module is None or any(each.basis is Basis.CALL for each in intents(program, predicate, bit))


def _uncalled(program: Program, circle: Circle) -> frozenset[Key]:
    exported = set()
    for predicate in filter(None, map(program.predicate, circle.in_order)):
        if any(clause.key not in circle.keys for clause, _ in program.callers(predicate)):
            return frozenset()
        if entry_calls(program, predicate) or declared_modes(program, predicate):
            return frozenset()
        exported |= {predicate.key} if predicate.exported else set()
    return frozenset(exported or circle.keys)


def _assumed_outputs(program: Program, predicate: Predicate) -> tuple[int, int]:
    """The arguments that may be unbound when nothing says how the predicate is called: surely, and by a guess."""
    structural, evaluated = drivers(program, predicate), required(program, predicate)
    if predicate.nonterminal:
        visible = (1 << predicate.arity - 2) - 1
        return visible & ~evaluated & (-1 if _has_precedence_levels(predicate) else ~structural), 0
    results = computed(predicate)
    assumed = enumerable(program, predicate) & ~(structural | evaluated) | results & ~structural
    assumed |= _handed_to_trails(program, predicate) & ~evaluated
    if predicate.arity < 2:
        return assumed, 0
    last = 1 << predicate.arity - 1
    if trails := sum(1 << at for at in positions(structural) if at and _records_its_path(predicate, at)):
        return assumed | trails, 0
    patterns = sum({1 << at for each in predicate.clauses[:20] for at, arg in enumerate(each.args) if _is_pattern(arg)})
    parses = any(call.name == "phrase" for call in predicate.calls)
    has_input = (structural | evaluated | patterns | assumed) & ~last or parses
    has_input = has_input or (program.module is None and bool(predicate.calls))
    if structural == last and _keeps_its_input(predicate):
        return assumed | last, 0
    return assumed, last & ~evaluated if has_input else 0


def _handed_to_trails(program: Program, predicate: Predicate) -> int:
    """A bit for each argument that gets the route which a search records."""
    mask = 0
    for clause in predicate.clauses[:20]:
        for call in clause.calls:
            if len(call.args) > 1 and (callee := program.callee(call)) and _records_its_path(callee, callee.arity - 1):
                mask |= sum(1 << at for at, argument in enumerate(clause.args) if identical(argument, call.args[-1]))
    return mask


def _keeps_its_input(predicate: Predicate) -> bool:
    """Whether a clause passes on, unchanged, an argument that it tests and that every base case needs otherwise."""
    clauses = predicate.clauses[:20]
    bases = [each for each in clauses if all(call.key != predicate.key for call in each.calls)]
    for position in range(predicate.arity - 1):
        if not bases or not all(_is_pattern(base.args[position]) for base in bases):
            continue
        for clause in clauses:
            given = clause.args[position]
            tested = variable_keys(*(call.node for call in clause.calls if builtin_indicator(call) in COMPARISONS))
            is_apart = variable_keys(given) & tested or not any(
                can_match((given,), (base.args[position],)) for base in bases
            )
            passed = [call.args[position] for call in clause.calls if call.key == predicate.key]
            if (
                is_apart
                and len(clauses) == len(bases) + 1
                and passed
                and all(identical(given, each) for each in passed)
            ):
                return True
    return False


def _is_pattern(argument: Node) -> bool:
    return type(argument) is not Variable


def _has_precedence_levels(nonterminal: Predicate) -> bool:
    """`sum(T) --> product(T)` is the mark of a parser, whose tree is a result."""
    return any(
        call.nonterminal and call.key != nonterminal.key and type(call.args[0]) is Variable
        for clause in nonterminal.clauses
        if len(clause.calls) == 1 and nonterminal.arity > 2
        for call in clause.calls
        if identical(call.args[0], clause.args[0])
    )


def _records_its_path(predicate: Predicate, position: int) -> bool:
    """Whether the argument lists the values that those before it take, as a route does."""
    for clause in predicate.clauses[:20]:
        for call in clause.calls:
            trail, given, passed = clause.args[position], clause.args[:position], call.args[:position]
            if call.key == predicate.key and type(trail) is Compound and type(call.args[position]) is not Compound:
                visited = [argument for argument in (*given, *passed) if type(argument) is Variable]
                if variable_keys(trail) & variable_keys(*visited) - (variable_keys(*given) & variable_keys(*passed)):
                    return True
    return False


def _is_shielded(program: Program, predicate: Predicate, clause: NormalClause, unbound: int) -> bool:
    """Whether an earlier clause takes the unbound case for itself, as in `p(X) :- var(X), !, ...`."""
    for earlier, mask in program.fact(_var_clauses, predicate):
        if mask & unbound and predicate.clauses.index(earlier) < predicate.clauses.index(clause):
            return True
    return False


def _var_clauses(_: Program, predicate: Predicate) -> tuple[tuple[NormalClause, int], ...]:
    found = []
    for clause in predicate.clauses:
        goals = conjuncts(clause.body) if clause.kind is not Kind.FACT else ()
        if len(goals) > 1 and type(test := goals[0]) is Call and test.name == "var" and Cut in map(type, goals[:4]):
            keys = variable_keys(*test.args)
            tested = [at for at, arg in enumerate(clause.args) if type(arg) is Variable and variable_key(arg) in keys]
            found.append((clause, sum(1 << at for at in tested)))
    return tuple(found)

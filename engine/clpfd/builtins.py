"""The hidden built-ins on which `library/clpfd.pl` stands. Importing this module declares them."""

from __future__ import annotations

from plint.engine.bindings import attributes_of, unify
from plint.engine.clpfd import domains, hooks, labelling  # noqa: F401 (the last two declare themselves)
from plint.engine.clpfd.distinct import AllDifferent, AllDistinct, Circuit
from plint.engine.clpfd.domains import Domain
from plint.engine.clpfd.expressions import COMPARISONS, known_value, post_apart, post_comparison
from plint.engine.clpfd.orderings import Cumulative, LexicographicOrder, Order
from plint.engine.clpfd.reification import reify
from plint.engine.clpfd.selections import Cardinality, Element, Table
from plint.engine.clpfd.store import ATTRIBUTE, Unknown, consistently, domain_of, unknown_of
from plint.engine.errors import Unsupported
from plint.engine.registry import Effect, anything, atom, builtin, integer, proper_list
from plint.engine.watching import watch
from plint.grammar.terms import Term, Var
from plint.grammar.writer import writeq


def unknowns(term: Term) -> list[Unknown]:
    return [unknown_of(item) for item in proper_list(term)]


def integer_rows(term: Term) -> list[tuple[int, ...]]:
    return [tuple(map(integer, proper_list(row))) for row in proper_list(term)]


@builtin("$fd_compare", atom, anything, anything)
def compare(name: str, left: Term, right: Term) -> bool:
    known_left, known_right = known_value(left), known_value(right)
    if known_left is not None and known_right is not None:
        relation, sign, offset = COMPARISONS[name]
        return relation.holds(sign * (known_left - known_right) + offset)
    if name == "#=" and known_right is not None and isinstance(left, Var):
        return unify(left, known_right)
    if name == "#\\=" and (posted := post_apart(left, right)) is not None:
        return posted
    return consistently(post_comparison, name, left, right)


@builtin("$fd_holds", anything)
def holds(formula: Term) -> bool:
    return consistently(reify, formula, unknown_of(1))


@builtin("$fd_within", unknowns, domains.from_term)
def within(members: list[Unknown], allowed: Domain) -> bool:
    def restrict_all() -> None:
        for member in members:
            member.restrict(allowed)

    watch.skip_first_window()
    return consistently(restrict_all)


@builtin("$fd_all_different", unknowns)
def all_different(members: list[Unknown]) -> bool:
    return consistently(AllDifferent, members)


@builtin("$fd_all_distinct", unknowns)
def all_distinct(members: list[Unknown]) -> bool:
    return consistently(AllDistinct, members)


@builtin("$fd_circuit", unknowns)
def circuit(successors: list[Unknown]) -> bool:
    return consistently(Circuit, successors)


@builtin("$fd_element", unknown_of, unknowns, unknown_of)
def element(index: Unknown, items: list[Unknown], item: Unknown) -> bool:
    return consistently(Element, index, items, item)


@builtin("$fd_tuples_in", proper_list, integer_rows)
def tuples_in(tuples: list[Term], rows: list[tuple[int, ...]]) -> bool:
    return all(consistently(Table, unknowns(members), rows) for members in tuples)


@builtin("$fd_cardinality", unknowns, proper_list, unknowns)
def cardinality(items: list[Unknown], keys: list[Term], counts: list[Unknown]) -> bool:
    return consistently(Cardinality, items, list(zip(map(integer, keys), counts, strict=True)))


@builtin("$fd_lexicographic", unknowns, unknowns)
def lexicographic(first: list[Unknown], second: list[Unknown]) -> bool:
    return len(first) == len(second) and consistently(LexicographicOrder, first, second)


@builtin("$fd_order", anything, unknown_of, unknown_of)
def order(symbol: Term, left: Unknown, right: Unknown) -> bool:
    return consistently(Order, symbol, left, right)


@builtin("$fd_cumulative", unknowns, unknowns, unknowns, integer)
def cumulative(starts: list[Unknown], durations: list[Unknown], uses: list[Unknown], limit: int) -> bool:
    return consistently(Cumulative, list(zip(starts, durations, uses, strict=True)), limit)


@builtin("$fd_var", anything, effect=Effect.INSTANTIATION)
def is_constrained(term: Term) -> bool:
    return isinstance(term, Var) and ATTRIBUTE in attributes_of(term)


@builtin("$fd_domain", domain_of, anything, effect=Effect.INSTANTIATION)
def domain(allowed: Domain, term: Term) -> bool:
    return unify(term, domains.to_term(allowed))


@builtin("$fd_bounds", domain_of, anything, anything, effect=Effect.INSTANTIATION)
def bounds(allowed: Domain, low: Term, high: Term) -> bool:
    return unify(low, domains.bound_term(allowed[0])) and unify(high, domains.bound_term(allowed[-1]))


@builtin("$fd_size", domain_of, anything, effect=Effect.INSTANTIATION)
def size(allowed: Domain, count: Term) -> bool:
    return unify(count, domains.bound_term(domains.size(allowed)))


@builtin("$fd_degree", anything, anything, effect=Effect.INSTANTIATION)
def degree(term: Term, count: Term) -> bool:
    return unify(count, unknown_of(term).degree if is_constrained(term) else 0)


@builtin("$fd_unsupported", atom, anything)
def unsupported(kind: str, what: Term) -> bool:
    raise Unsupported(f"the {kind} {writeq(what)}")

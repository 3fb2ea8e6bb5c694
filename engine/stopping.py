"""Whether anything could end a run in which a goal keeps calling itself. See `watching` for the proof that it does."""

from __future__ import annotations

from plint.engine._kernel import CATCHER, COUNT_EXIT, LEAVE_CALL, LEAVE_CATCH, PROCEED, SUCCEED, build
from plint.engine.bindings import can_unify
from plint.engine.bodies import CALL, CUT, GUARD, Body, Node, reachable
from plint.engine.choices import Continuation, choices
from plint.engine.observing import exit_port
from plint.engine.predicates import Predicate
from plint.grammar.terms import new_var


def can_be_stopped(known: set[Node], k: Continuation) -> bool:
    """Whether an answer that is handed to the continuation might reach a cut, a condition, an error or an update.

    `known` collects the goals of this run from which one might.
    """
    firsts: dict[Node, None] = {}
    while k is not None:
        if k[0] is PROCEED:
            if k[2] in known:
                return True
            firsts[k[2]] = None
        elif k[0] not in (LEAVE_CALL, exit_port, LEAVE_CATCH, COUNT_EXIT, SUCCEED):
            return True
        k = k[1]
    seen: set[Predicate] = set()
    for first in firsts:
        if _may_stop(first, seen):
            known.add(first)
            return True
    return False


def _may_stop(first: Node, seen: set[Predicate]) -> bool:
    """The predicates in `seen` are harmless."""
    ahead = list(reachable(first))
    if any(node.kind == CUT for node in ahead):
        return True
    # A cut inside a predicate that is called from there is local to it.
    while ahead:
        node = ahead.pop()
        if node.kind == GUARD:
            return True
        if node.kind == CALL and node.module is not None:
            predicate = node.module.lookup(node.key)
            if predicate is None or not _is_harmless_itself(predicate):
                return True
            if predicate not in seen and not predicate.module.is_library:
                seen.add(predicate)
                ahead += _goals_of(predicate)
    return False


def _is_harmless_itself(predicate: Predicate) -> bool:
    if predicate.builtin is None and not predicate.module.is_library:
        return not (predicate.single_sided or predicate.guard or predicate.tabling)
    if predicate.name in ("$bag", "$bag_add", "$bag_list"):
        return True
    from plint.engine.systems.signatures import Effect
    from plint.engine.systems.table import signature

    known = signature(predicate.name, predicate.arity, "system" if predicate.builtin else predicate.module.name)
    if known is None or known.calls or known.may_raise:
        return False
    return not known.effects & ~(Effect.OUTPUT | Effect.READS_STATE)


def _goals_of(predicate: Predicate) -> list[Node]:
    rules = (clause for clause in predicate.clauses if clause.body != "true")
    bodies = (Body(build((*rule.head, rule.body), rule.size)[0][-1], rule.module, 0) for rule in rules)
    return [node for body in bodies for node in body.nodes]


def catches_overflow() -> bool:
    """Whether one of the program's own `catch/3` goals would catch the error of running out of stack."""
    overflow = ["error", ["resource_error", new_var()], new_var()]
    catchers = (choice for height in range(len(choices)) if (choice := choices[height]) and choice[0] is CATCHER)
    return any(each[3][0] and not each[6].is_library and can_unify(each[4], overflow) for each in catchers)

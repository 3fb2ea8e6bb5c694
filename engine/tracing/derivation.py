"""One step of SLD resolution: from the goals that remain, the moves that can be made, in Prolog's order.

The program's own clauses and the control constructs are unfolded here. Built-ins, libraries and tables take one step,
on the engine itself, so a derivation has the engine's semantics. A caller keeps a stack of move iterators, one for
each node of its branch; a `barrier` is the height in that stack to which a cut goes back.
"""

from __future__ import annotations

from collections.abc import Generator, Iterator
from dataclasses import replace
from typing import Any, Final

from plint.engine.bindings import pending, trail, undo_to, unify
from plint.engine.calls import no_matching_rule, qualify_arguments, strip_module
from plint.engine.clock import clock
from plint.engine.copying import copy_term, is_ground, variant_key
from plint.engine.database import renamed
from plint.engine.loading.grammar_rules import translate_body
from plint.engine.modules import Module
from plint.engine.predicates import Predicate
from plint.engine.registry import Effect, list_prefix
from plint.engine.resolution import solve
from plint.engine.run import current_run
from plint.engine.tracing.clauses import Numbering, candidate_clauses, clause_use
from plint.engine.tracing.naming import Names
from plint.engine.tracing.resolvents import (
    Call,
    Catcher,
    Collect,
    Commit,
    Goal,
    Goals,
    Move,
    Moves,
    conjuncts,
)
from plint.engine.tracing.steps import Refused
from plint.engine.watching import watch
from plint.grammar.terms import NIL, Term, Var, deref, make_list

FROM_TABLE: Final = "table"
LARGEST_COMPARED_GOAL: Final = 2000
_LARGEST_KEPT_TEST: Final = 200
# The engine notices effects for this many steps of a library call. After more, assume that there was one.
_WATCHED_STEPS: Final = 2500
_SEARCHES: Final[dict[tuple[str, int], str]] = {
    ("\\+", 1): "negation as failure",
    ("not", 1): "negation as failure",
    ("forall", 2): "no counterexample",
    ("findall", 3): "all solutions",
}


def own_predicate(term: Term, module: Module) -> tuple[Term, Predicate] | None:
    """The goal without its qualifiers and the predicate that it calls, if that is made of the program's clauses."""
    term, inner = strip_module(term, module)
    name, *arguments = term if type(term) is list else [term]
    predicate = inner.lookup((name, len(arguments))) if type(name) is str else None
    if predicate is None or predicate.builtin or predicate.module.is_library:
        return None
    if predicate.qualified and inner is not predicate.module:
        qualify_arguments(predicate, arguments, inner)
        term = [name, *arguments]
    return term, predicate


def unifications(goal: Term, head: Term, module: Module) -> Generator[bool, None, None]:
    """Leaves nothing bound once it is exhausted. Hooks of attributed variables may make it succeed more than once."""
    mark = len(trail)
    if unify(goal, head):
        if not pending:
            yield True
        else:
            undo_to(mark)
            yield from solve(["=", goal, head], module)
    undo_to(mark)


class Derivation:
    def __init__(self, names: Names, for_proof: bool = False, rightmost: bool = False) -> None:
        """A proof needs neither the names of a clause's variables, nor loops, nor the inside of a negation."""
        self._names = names
        self._for_proof = for_proof
        self._rightmost = rightmost
        self._numbering = Numbering()

    def push(self, term: Term, like: Goal, rest: Goals) -> Goals:
        """The conjuncts of the term in front of `rest`, with the module, barrier and caller of `like`."""
        parts = conjuncts(term)
        for part in parts if self._rightmost else reversed(parts):
            rest = (
                Goal(["call", part] if isinstance(part, Var) else part, like.module, like.barrier, like.caller),
                rest,
            )
        return rest

    def call_of(self, goal: Goal) -> Call | None:
        """None unless the goal is to be resolved with the program's clauses."""
        found = own_predicate(goal.term, goal.module)
        if found is None or (found[1].tabling is not None and not goal.from_table):
            return None
        depth = goal.caller.depth + 1 if goal.caller else 1
        shape = None if self._for_proof else variant_key(found[0], LARGEST_COMPARED_GOAL)
        return Call(found[0], found[1], shape, goal.caller, current_run().effects, depth)

    def resolutions(self, call: Call, rest: Goals, height: int, use: int) -> Moves:
        """`use` numbers the clause's variables."""
        predicate, term = call.predicate, call.term
        numbers = self._numbering.of(predicate)
        for clause in candidate_clauses(term, predicate):
            clock.charge(0)
            if not self._for_proof:
                head, body = self._names.renamed(predicate, clause, f"_{use}")
            else:
                head, body = renamed(predicate, clause)
            for _ in unifications(term, head, predicate.module):
                goals = self.push(body, Goal(body, predicate.module, height, call), (call, rest))
                yield Move(goals, clause=clause_use(predicate, numbers[clause], clause), call=call)
        if predicate.single_sided:
            raise no_matching_rule(predicate, term[1:] if type(term) is list else ())

    def unfoldings(self, goal: Goal, rest: Goals, height: int) -> Moves | None:
        """The moves of a control construct, which cost nothing to look at. None for any other goal."""
        term, module = strip_module(goal.term, goal.module)
        goal = replace(goal, module=module)
        opaque = replace(goal, barrier=height)
        if type(term) is not list or (
            term[0] not in (",", ";", "|", "->", "*->", "\\+") and not _is_system(term, module)
        ):
            return None
        match [term[0], *map(deref, term[1:])]:
            case [",", _, _]:
                return self._only(Move(self.push(term, goal, rest)))
            case [";" | "|", ["->" | "*->" as arrow, condition, then], otherwise]:
                return self._conditional(str(arrow), condition, then, otherwise, goal, rest, height)
            case [";" | "|", left, right]:
                left_move = Move(self.push(left, goal, rest), "left branch")
                return self._only(left_move, Move(self.push(right, goal, rest), "right branch"))
            case ["->" | "*->" as arrow, condition, then]:
                return self._conditional(str(arrow), condition, then, None, goal, rest, height)
            case ["once" | "ignore" as name, condition]:
                otherwise = "true" if name == "ignore" else None
                return self._conditional("->", condition, "true", otherwise, goal, rest, height)
            case ["\\+" | "not" | "forall" | "findall", *_] if self._for_proof:
                return None
            case ["\\+" | "not", negated]:
                return self._negation(negated, goal, rest, height)
            case ["forall", condition, action]:
                return self._negation([",", condition, ["\\+", action]], goal, rest, height)
            case ["findall", template, generator, _]:
                return self._all_solutions(term, template, generator, goal, rest, height)
            case ["catch", protected, _, _]:
                return self._catch(term, protected, opaque, rest)
            case ["call", closure, *extra]:
                closure, inner = strip_module(closure, module)
                if type(closure) is str or type(closure) is list:
                    called = [*(closure if type(closure) is list else [closure]), *extra] if extra else closure
                    return self._only(Move(self.push(called, replace(opaque, module=inner), rest), "call"))
            case ["phrase", str() | list() as body, *lists] if len(lists) in (1, 2) and all(map(_is_list, lists)):
                before, after = [*lists, NIL][:2]
                return self._only(Move(self.push(translate_body(body, before, after), opaque, rest), "phrase"))
        return None

    def solutions(self, goal: Goal, rest: Goals, height: int) -> Moves:
        """The moves of a goal that the engine runs."""
        found = own_predicate(goal.term, goal.module)
        term, module = strip_module(goal.term, goal.module)
        name, *arguments = term if type(term) is list else [term]
        predicate = module.lookup((name, len(arguments))) if type(name) is str else None
        effect = predicate.effect if predicate else Effect.NONE
        if effect is Effect.INSTANTIATION and is_ground(term):
            effect = Effect.NONE
        if effect is not Effect.NONE:
            self._require_leftmost(f"{name}/{len(arguments)}")
        is_logical = effect is Effect.NONE and (name, len(arguments)) not in _SEARCHES
        how = FROM_TABLE if found else _SEARCHES.get((str(name), len(arguments))) or _kind_of(predicate)
        answers = solve(term, module)
        try:
            while (may_have_more := self._next_answer(answers, effect)) is not None:
                shown = term if is_logical else self._as_it_stands(term)
                yield Move(rest, how, established=shown, leaves_choice=may_have_more)
        finally:
            answers.close()

    def _as_it_stands(self, test: Term) -> Term:
        """A proof shows a test such as var(X) as it was when it ran: later bindings might make it false."""
        is_small = self._for_proof and variant_key(test, _LARGEST_KEPT_TEST) is not None
        return self._names.snapshot(test) if is_small and not is_ground(test) else test

    def _next_answer(self, answers: Iterator[bool], effect: Effect) -> bool | None:
        if self._for_proof:
            return next(answers, None)
        start = clock.steps
        watch.start(lambda _: True, 0)
        watch.next_change = start + _WATCHED_STEPS
        try:
            return next(answers, None)
        finally:
            current_run().effects += effect is not Effect.NONE or clock.steps - start > _WATCHED_STEPS

    def _only(self, *moves: Move) -> Moves:
        mark = len(trail)
        for move in moves:
            yield move
            undo_to(mark)

    def _conditional(
        self, arrow: str, condition: Term, then: Term, otherwise: Term | None, goal: Goal, rest: Goals, height: int
    ) -> Moves:
        self._require_leftmost(arrow)
        after = (Commit(arrow, height), self.push(then, goal, rest))
        moves = [Move(self.push(condition, replace(goal, barrier=height + 1), after), "condition")]
        if otherwise is not None:
            failed = self._as_it_stands(["\\+", condition])
            moves.append(Move(self.push(otherwise, goal, rest), "else", established=failed))
        return self._only(*moves)

    def _negation(self, negated: Term, goal: Goal, rest: Goals, height: int) -> Moves:
        self._require_leftmost("negation")
        attempt = self.push(negated, replace(goal, barrier=height + 1), (Commit("\\+", height), rest))
        holds = Move(rest, "the negation holds", follows_search=True)
        return self._only(Move(attempt, "under negation", subsidiary=True), holds)

    def _all_solutions(
        self, whole: Any, template: Term, generator: Term, goal: Goal, rest: Goals, height: int
    ) -> Moves:
        self._require_leftmost("findall/3")
        collect = Collect(template, [], height)
        search = self.push(generator, replace(goal, barrier=height + 1), (collect, rest))
        yield from self._only(Move(search, "all solutions of", subsidiary=True))
        for _ in unifications(whole[3], make_list(collect.bag), goal.module):
            yield Move(rest, "collected", follows_search=True)

    def _catch(self, whole: Any, protected: Term, goal: Goal, rest: Goals) -> Moves:
        self._require_leftmost("catch/3")
        catcher = Catcher(goal.barrier)
        yield from self._only(
            Move(self.push(protected, replace(goal, barrier=goal.barrier + 1), (catcher, rest)), "catch")
        )
        for ball in catcher.balls:
            caught = False
            for _ in unifications(whole[2], copy_term(ball), goal.module):
                caught = True
                yield Move(self.push(whole[3], goal, rest), "caught")
            if not caught:
                yield Move(self.push(["throw", ball], goal, rest), "not caught")

    def _require_leftmost(self, what: str) -> None:
        if self._rightmost:
            raise impure(what)


def impure(what: str) -> Refused:
    return Refused(
        f"the rightmost rule is for pure programs, and this one reaches {what}, whose meaning depends on order"
    )


def _is_system(term: list[Any], module: Module) -> bool:
    """False where the program has its own `forall/2` or the like."""
    found = module.lookup((term[0], len(term) - 1))
    return found is None or found.builtin is not None or found.module.is_library


def _is_list(term: Term) -> bool:
    tail = list_prefix(term)[1]
    return tail is NIL or isinstance(tail, Var)


def _kind_of(predicate: Predicate | None) -> str:
    return "built-in" if predicate is None or predicate.builtin else "library"

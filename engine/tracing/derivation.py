"""One step of SLD resolution: from the goals that remain, the moves that can be made, in Prolog's order.

The program's own clauses and the control constructs are unfolded here. Built-ins, libraries and tables take one step,
on the engine itself, so a derivation has the engine's semantics. A caller keeps a stack of move iterators, one for
each node of its branch; a `barrier` is the height in that stack to which a cut goes back.
"""

from __future__ import annotations

from collections.abc import Generator, Iterator
from dataclasses import dataclass, field, replace
from typing import Any, Final, TypeAlias

from plint.engine.bindings import pending, trail, undo_to, unify
from plint.engine.clock import clock
from plint.engine.copying import copy_term, is_ground, variant_key
from plint.engine.database import renamed
from plint.engine.interpreter import qualify_arguments, strip_module
from plint.engine.loading.grammar_rules import translate_body
from plint.engine.modules import Module
from plint.engine.predicates import Predicate, StoredClause
from plint.engine.registry import Effect, list_prefix
from plint.engine.resolution import solve
from plint.engine.state import state
from plint.engine.tracing.naming import Names
from plint.engine.tracing.steps import ClauseUse, Refused
from plint.engine.watching import watch
from plint.grammar.terms import NIL, Term, Var, deref, make_list

_LARGEST_COMPARED_GOAL: Final = 2000
# The engine notices effects for this many steps of a library call. After more, assume that there was one.
_WATCHED_STEPS: Final = 2500


@dataclass(slots=True, eq=False)
class Call:
    """A call of one of the program's predicates, for as long as its body runs."""

    predicate: Predicate
    # Equal for variants. None if the goal is too large to compare, or has constraints.
    shape: Any
    caller: Call | None
    effects: int
    depth: int
    answers: int = 0
    # The caller's own record of it.
    step: int = -1


@dataclass(frozen=True, slots=True)
class Goal:
    term: Any
    module: Module
    barrier: int
    caller: Call | None
    # An answer from a table, which is now to be derived from the clauses.
    from_table: bool = False


@dataclass(frozen=True, slots=True)
class Commit:
    """The end of a condition. `symbol` is "->", "*->", or "\\+" where success means failure."""

    symbol: str
    barrier: int


@dataclass(frozen=True, slots=True)
class Collect:
    """The end of `findall/3`'s goal."""

    template: Term
    bag: list[Term]
    barrier: int


@dataclass(frozen=True, slots=True)
class Catcher:
    """The end of `catch/3`'s goal. A ball put in `balls` is handled when the stack is back at the barrier."""

    barrier: int
    balls: list[Term] = field(default_factory=list)


# A `Call` among the goals stands for its exit.
Item: TypeAlias = Goal | Commit | Collect | Catcher | Call
# A linked list, with the next to be selected first.
Goals: TypeAlias = "tuple[Item, Goals] | None"


@dataclass(frozen=True, slots=True)
class Move:
    goals: Goals
    how: str = ""
    clause: ClauseUse | None = None
    call: Call | None = None
    # What the move shows to be true without a clause.
    established: Term | None = None
    # It starts the separate search of a negation or of `findall/3`, or it rests on how that search ended.
    subsidiary: bool = False
    follows_search: bool = False


Moves: TypeAlias = Generator[Move, None, None]


def items(goals: Goals) -> Iterator[Item]:
    while goals is not None:
        item, goals = goals
        yield item


def next_item(goals: Goals) -> Goals:
    """Passes the exits at the front, and counts each as an answer of its call."""
    while goals is not None and isinstance(goals[0], Call | Catcher):
        if isinstance(goals[0], Call):
            goals[0].answers += 1
        goals = goals[1]
    return goals


def conjuncts(term: Term) -> list[Term]:
    found, parts = [], [term]
    while parts:
        clock.charge(0)
        match deref(parts.pop()):
            case [",", left, right]:
                parts += (right, left)
            case part if part != "true":
                found.append(part)
    return found


def own_predicate(term: Term, module: Module) -> tuple[Term, Predicate] | None:
    """The goal without its qualifiers and the predicate that it calls, if that is made of the program's clauses."""
    term, inner = strip_module(term, module)
    name, *arguments = term if type(term) is list else [term]
    predicate = inner.lookup((name, len(arguments))) if type(name) is str else None
    if predicate is None or predicate.builtin or predicate.module.is_library or predicate.single_sided:
        return None
    if predicate.qualified and inner is not predicate.module:
        qualify_arguments(predicate, arguments, inner)
        term = [name, *arguments]
    return term, predicate


def clause_use(predicate: Predicate, number: int, clause: StoredClause) -> ClauseUse:
    return ClauseUse(f"{predicate.name}/{predicate.arity}", number, clause.origin)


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
    def __init__(self, names: Names, rightmost: bool = False, names_clauses: bool = True, opens_tables: bool = False) -> None:
        self._names = names
        self._rightmost = rightmost
        self._names_clauses = names_clauses
        self._opens_tables = opens_tables

    def push(self, term: Term, like: Goal, rest: Goals) -> Goals:
        """The conjuncts of the term in front of `rest`, with the module, barrier and caller of `like`."""
        parts = conjuncts(term)
        for part in parts if self._rightmost else reversed(parts):
            rest = (Goal(["call", part] if isinstance(part, Var) else part, like.module, like.barrier, like.caller), rest)
        return rest

    def call_of(self, goal: Goal) -> Call | None:
        """None unless the goal is to be resolved with the program's clauses."""
        found = own_predicate(goal.term, goal.module)
        if found is None or (found[1].tabling is not None and not goal.from_table):
            return None
        depth = goal.caller.depth + 1 if goal.caller else 1
        return Call(found[1], variant_key(found[0], _LARGEST_COMPARED_GOAL), goal.caller, state.effects, depth)

    def resolutions(self, goal: Goal, call: Call, rest: Goals, height: int, use: int) -> Moves:
        """`use` numbers the clause's variables."""
        predicate = call.predicate
        term = (own_predicate(goal.term, goal.module) or (goal.term,))[0]
        for number, clause in enumerate(list(predicate.clauses), 1):
            clock.charge(number % 16 == 0)
            head, body = renamed(predicate, clause)
            mark = len(trail)
            matches = unify(term, head)
            undo_to(mark)
            if matches:
                if self._names_clauses:
                    self._names.name_clause(predicate, clause, head, body, f"_{use}")
                for _ in unifications(term, head, goal.module):
                    goals = self.push(body, Goal(body, predicate.module, height, call), (call, rest))
                    yield Move(goals, clause=clause_use(predicate, number, clause), call=call)

    def unfoldings(self, goal: Goal, rest: Goals, height: int) -> Moves | None:
        """The moves of a control construct, which cost nothing to look at. None for any other goal."""
        term, module = strip_module(goal.term, goal.module)
        goal = replace(goal, module=module)
        opaque = replace(goal, barrier=height)
        if type(term) is not list or (term[0] not in (",", ";", "|", "->", "*->", "\\+") and not _is_system(term, module)):
            return None
        match [term[0], *map(deref, term[1:])]:
            case [",", _, _]:
                return self._only(Move(self.push(term, goal, rest)))
            case [";" | "|", ["->" | "*->" as arrow, condition, then], otherwise]:
                return self._conditional(arrow, condition, then, otherwise, goal, rest, height)
            case [";" | "|", left, right]:
                left_move = Move(self.push(left, goal, rest), "left branch")
                return self._only(left_move, Move(self.push(right, goal, rest), "right branch"))
            case ["->" | "*->" as arrow, condition, then]:
                return self._conditional(arrow, condition, then, None, goal, rest, height)
            case ["once" | "ignore" as name, condition]:
                otherwise = "true" if name == "ignore" else None
                return self._conditional("->", condition, "true", otherwise, goal, rest, height)
            case ["\\+" | "not", negated]:
                return self._negation(term, negated, goal, rest, height)
            case ["forall", condition, action]:
                return self._negation(term, [",", condition, ["\\+", action]], goal, rest, height)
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
        # A test such as var(X) must be shown as it was when it ran.
        shown = term if effect is Effect.NONE else self._names.snapshot(term)
        how = "table" if found else "built-in" if predicate is None or predicate.builtin else _kind_of(predicate)
        answers = solve(term, module)
        try:
            while _next_answer(answers, effect):
                if not (found and self._opens_tables):
                    yield Move(rest, how, established=shown)
                elif not _is_being_derived(found, goal.caller):
                    again = replace(goal, from_table=True)
                    yield Move((again, (Commit("->", height + 1), rest)))
        finally:
            answers.close()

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
            moves.append(Move(self.push(otherwise, goal, rest), "else", established=["\\+", condition]))
        return self._only(*moves)

    def _negation(self, whole: Term, negated: Term, goal: Goal, rest: Goals, height: int) -> Moves:
        self._require_leftmost("negation")
        attempt = self.push(negated, replace(goal, barrier=height + 1), (Commit("\\+", height), rest))
        holds = Move(rest, "the negation holds", established=whole, follows_search=True)
        return self._only(Move(attempt, "under negation", subsidiary=True), holds)

    def _all_solutions(self, whole: Any, template: Term, generator: Term, goal: Goal, rest: Goals, height: int) -> Moves:
        self._require_leftmost("findall/3")
        collect = Collect(template, [], height)
        search = self.push(generator, replace(goal, barrier=height + 1), (collect, rest))
        yield from self._only(Move(search, "all solutions of", subsidiary=True))
        for _ in unifications(whole[3], make_list(collect.bag), goal.module):
            yield Move(rest, "collected", established=whole, follows_search=True)

    def _catch(self, whole: Any, protected: Term, goal: Goal, rest: Goals) -> Moves:
        self._require_leftmost("catch/3")
        catcher = Catcher(goal.barrier)
        yield from self._only(Move(self.push(protected, replace(goal, barrier=goal.barrier + 1), (catcher, rest)), "catch"))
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
    return Refused(f"the rightmost rule is for pure programs, and this one reaches {what}, whose meaning depends on order")


def _is_system(term: list[Any], module: Module) -> bool:
    """False where the program has its own `forall/2` or the like."""
    found = module.lookup((term[0], len(term) - 1))
    return found is None or found.builtin is not None or found.module.is_library


def _is_list(term: Term) -> bool:
    tail = list_prefix(term)[1]
    return tail is NIL or isinstance(tail, Var)


def _kind_of(predicate: Predicate) -> str:
    return "library" if predicate.module.is_library else "rules with =>"


def _next_answer(answers: Iterator[bool], effect: Effect) -> bool:
    start = clock.steps
    watch.start(lambda _: True, 0)
    watch.next_change = start + _WATCHED_STEPS
    try:
        return next(answers, None) is not None
    finally:
        state.effects += effect is not Effect.NONE or clock.steps - start > _WATCHED_STEPS


def _is_being_derived(goal: tuple[Term, Predicate], call: Call | None) -> bool:
    shape = variant_key(goal[0], _LARGEST_COMPARED_GOAL)
    while call is not None and (call.predicate is not goal[1] or call.shape != shape):
        call = call.caller
    return call is not None

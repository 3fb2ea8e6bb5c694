"""Calling goals: `call/N`, exceptions, clean-up, all solutions, captured output and grammar bodies."""

from __future__ import annotations

from contextlib import suppress
from typing import Any, Final

from plint.engine._kernel import Bag
from plint.engine.bindings import on_backtracking, pending, trail, undo_to, unify, unify_with_occurs_check
from plint.engine.calls import call_body, later, strip_module
from plint.engine.choices import Continuation, choices, cleanups, run_cleanups
from plint.engine.copying import copy_term
from plint.engine.errors import Halt, PrologError, Unsupported, type_error
from plint.engine.loading.grammar_rules import translate_body, translate_rule
from plint.engine.modules import Module, current_database
from plint.engine.registry import (
    Effect,
    anything,
    bound,
    builtin,
    callable_term,
    control,
    proper_list,
    rewriting,
)
from plint.engine.resolution import push_catcher, solve_once
from plint.engine.run import current_run
from plint.engine.streams.output import Output
from plint.grammar.terms import CONS, NIL, String, Term, Var, make_list, new_var

_MOST_CALL_ARGUMENTS: Final = 12


def _call(module: Module, goal: Term, *rest: Any) -> Continuation:
    return later(goal, module, rest[-1], rest[:-1])


for _arity in range(1, _MOST_CALL_ARGUMENTS + 1):
    control("call", *[anything] * _arity, in_module=True)(_call)


def _declare_unfolded(name: str, arity: int) -> None:
    """`Body` unfolds these, so they are only called when a goal is put together at run time."""

    @control(name, *[anything] * arity, in_module=True)
    def unfold(module: Module, *rest: Any) -> Continuation:
        return call_body([name, *rest[:-1]], module, rest[-1])


for _name, _arity in [("once", 1), ("findall", 3), ("$", 1)]:
    _declare_unfolded(_name, _arity)


@rewriting("not", anything)
def negation(goal: Term) -> Term:
    return ["\\+", ["call", goal]]


@rewriting("ignore", anything)
def ignore(goal: Term) -> Term:
    return [";", ["->", ["call", goal], "true"], "true"]


@rewriting("forall", anything, anything)
def forall(condition: Term, action: Term) -> Term:
    return ["\\+", [",", ["call", condition], ["\\+", ["call", action]]]]


@control(":", anything, anything, in_module=True)
def qualified_call(module: Module, name: Term, goal: Term, k: Continuation) -> Continuation:
    if type(bound(name)) is not str:
        raise type_error("module", name)
    return later([":", name, goal], module, k)


@control("apply", anything, proper_list, in_module=True)
def apply(module: Module, closure: Term, arguments: list[Term], k: Continuation) -> Continuation:
    return later(closure, module, k, tuple(arguments))


@builtin("true")
def true() -> bool:
    return True


@builtin("fail")
@builtin("false")
def false() -> bool:
    return False


@builtin("halt")
@builtin("halt", anything)
def halt(*_: Term) -> bool:
    raise Halt


builtin("=", anything, anything)(unify)
builtin("unify_with_occurs_check", anything, anything)(unify_with_occurs_check)


@builtin("\\=", anything, anything)
def not_unifiable(left: Term, right: Term) -> bool:
    mark = len(trail)
    unifiable, constrained = unify(left, right), bool(pending)
    undo_to(mark)
    if unifiable and constrained:
        return solve_once(["\\+", ["=", left, right]], current_database().system)
    return not unifiable


@builtin("throw", bound)
def throw(ball: Term) -> bool:
    raise PrologError(ball)


@control("catch", anything, anything, anything, in_module=True)
@control("catch_with_backtrace", anything, anything, anything, in_module=True)
def catch(module: Module, goal: Term, catcher: Term, recovery: Term, k: Continuation) -> Continuation:
    return later(goal, module, push_catcher(catcher, recovery, module, k))


@rewriting("setup_call_cleanup", anything, anything, anything)
def setup_call_cleanup(setup: Term, goal: Term, cleanup: Term) -> Term:
    return setup_call_catcher_cleanup(setup, goal, new_var(), cleanup)


@rewriting("setup_call_catcher_cleanup", anything, anything, anything, anything)
def setup_call_catcher_cleanup(setup: Term, goal: Term, catcher: Term, cleanup: Term) -> Term:
    return [",", ["once", setup], ["$call_cleanup", goal, catcher, cleanup]]


@rewriting("call_cleanup", anything, anything)
def call_cleanup(goal: Term, cleanup: Term) -> Term:
    return ["$call_cleanup", goal, new_var(), cleanup]


@control("$call_cleanup", anything, anything, anything, in_module=True, effect=Effect.STATE)
@control("call_cleanup", anything, anything, anything, in_module=True, effect=Effect.STATE)
def guarded_call(module: Module, goal: Term, catcher: Term, cleanup: Term, k: Continuation) -> Continuation:
    callable_term(strip_module(cleanup, module)[0])

    def clean_up(reason: Term) -> None:
        attempt = [",", ["=", catcher, reason], ["call", cleanup]]
        if type(reason) is not list:
            solve_once(attempt, module)
        else:
            with suppress(PrologError):  # The ball that is already on its way wins.
                solve_once(attempt, module)

    guard = (_goal_failed, k, len(trail))
    cleanups.append((len(choices), clean_up))
    choices.append(guard)
    return later(goal, module, (_goal_exited, k, guard))


def _goal_failed(_: Continuation) -> None:
    run_cleanups("fail")


def _goal_exited(continuation: Continuation) -> Continuation:
    if choices[-1] is continuation[2]:
        choices.pop()
        run_cleanups("exit")
    return continuation[1]


@builtin("$bag", anything)
def new_bag(bag: Term) -> bool:
    return unify(bag, Bag())


@builtin("$bag_add", anything, anything)
def add_to_bag(bag: Bag, solution: Term) -> bool:
    if bag.is_closed:
        raise Unsupported("findall/3 over a table that is still being filled")
    bag.solutions.append(solution if type(solution) is int or type(solution) is str else copy_term(solution))
    return True


@builtin("$bag_list", anything, anything)
@builtin("$bag_list", anything, anything, anything)
def bag_list(bag: Bag, solutions: Term, tail: Term = NIL) -> bool:
    bag.is_closed = True
    return unify(solutions, make_list(bag.solutions, tail))


@rewriting("findall", anything, anything, anything, anything)
def findall_with_tail(template: Term, goal: Term, solutions: Term, tail: Term) -> Term:
    bag: Any = Bag()
    collect = [",", ["call", goal], [",", ["$bag_add", bag, template], "fail"]]
    return [";", collect, ["$bag_list", bag, solutions, tail]]


@control("$with_output", anything, anything, in_module=True)
def with_output(module: Module, goal: Term, text: Term, k: Continuation) -> Continuation:
    outer, inner = current_run().output, Output()
    on_backtracking(setattr, current_run(), "output", outer)
    current_run().output = inner
    return later(["once", goal], module, (_output_captured, k, outer, inner, text))


def _output_captured(continuation: Continuation) -> Continuation:
    _, k, current_run().output, inner, text = continuation
    return k if unify(text, String(inner.text())) else None


def _list_or_partial(term: Term) -> Term:
    if not (term is NIL or isinstance(term, Var) or (type(term) is list and term[0] == CONS and len(term) == 3)):
        raise type_error("list", term)
    return term


@rewriting("phrase", anything, _list_or_partial)
@rewriting("phrase", anything, _list_or_partial, _list_or_partial)
@rewriting("call_dcg", bound, anything, anything)
def phrase(body: Term, before: Term, after: Term = NIL) -> Term:
    bound(strip_module(body, current_database().user)[0])
    return translate_body(body, before, after)


@builtin("dcg_translate_rule", anything, anything)
def dcg_translate_rule(rule: Term, clause: Term) -> bool:
    match rule:
        case ["-->", head, body]:
            return unify(clause, translate_rule(head, body))
    return False


@builtin("strip_module", anything, anything, anything, in_module=True)
def strip_module_(module: Module, term: Term, name: Term, plain: Term) -> bool:
    stripped, module = strip_module(term, module)
    return unify(name, module.name) and unify(plain, stripped)


@builtin("context_module", anything, in_module=True)
def context_module(module: Module, name: Term) -> bool:
    return unify(name, module.name)


@builtin("$")
def called_guard() -> bool:
    """In a body, `$` is a cut that checks the goals after it: see `bodies`."""
    return True

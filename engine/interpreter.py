"""Runs goals and clauses as they are stored.

This is all that a short query needs. A predicate that is called often is handed to the compiler, and so is the rest
of a body that is often resumed. Compiled code comes back here for the rare cases: a variable with attributes, or a run
that is being watched.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Final

from plint.engine.bindings import pending, trail, undo_to
from plint.engine.bodies import CALL, CONSTRUCTS, CUT, SOFT_CUT, TRY, Body, Node, NotCallable
from plint.engine.choices import Continuation, choices, cleanups, disarm, run_cleanups
from plint.engine.determinism import guard
from plint.engine.errors import PrologError, error, indicator, instantiation_error, type_error
from plint.engine.predicates import Link, Predicate, StoredClause, first_visible, term_key
from plint.engine.state import state
from plint.engine.templates import Environment, build_all, match, subsume
from plint.engine.watching import watch
from plint.grammar.terms import Term, Var, deref, new_var

if TYPE_CHECKING:
    from plint.engine.modules import Module

# Compiling a predicate costs about as much as interpreting this many calls of it.
CALLS_BEFORE_COMPILING = 150
VISITS_BEFORE_COMPILING = 600
_DEEPEST_QUALIFICATION: Final = 100_000


def strip_module(term: Any, module: Module) -> tuple[Any, Module]:
    """The term without its qualifiers, dereferenced, and the module that the innermost names."""
    for _ in range(_DEEPEST_QUALIFICATION):
        while type(term) is Var and term.ref is not None:
            term = term.ref
        if type(term) is not list or term[0] != ":" or len(term) != 3:
            return term, module
        name = term[1] if type(term[1]) is str else deref(term[1])
        if type(name) is not str:
            return term, module
        module = state.database.modules.get(name) or state.database.module(name)
        term = term[2]
    raise type_error("acyclic_term", term)


def call_goal(goal: Any, module: Module, k: Continuation, extra: tuple[Term, ...] = ()) -> Continuation:
    """`call/N`."""
    # Mostly the closure of a meta-predicate, with one qualifier.
    if type(goal) is list and goal[0] == ":" and len(goal) == 3 and goal[1] == "user":
        goal, module = goal[2], state.database.user
    if type(goal) is not str and (type(goal) is not list or goal[0] == ":"):
        goal, module = strip_module(goal, module)
    if type(goal) is str:
        name, arguments = goal, [*extra]
    elif type(goal) is list:
        name, *arguments = goal
        arguments += extra
    else:
        raise _in_call(instantiation_error() if isinstance(goal, Var) else type_error("callable", goal), len(extra))
    key = (name, len(arguments))
    predicate = module.visible.get(key)
    if predicate is None:
        if key in CONSTRUCTS:
            return call_body([name, *arguments] if arguments else name, module, k)
        predicate = module.procedure(key)
    if predicate.qualified:
        qualify_arguments(predicate, arguments, module)
    if watch.on or (predicate.builtin is not None and predicate.test is None):
        return (call_again, k, predicate, arguments)
    arguments.append(k)
    return predicate.run(*arguments)


def _in_call(problem: PrologError, extra: int) -> PrologError:
    return problem.within("call", extra + 1)


def later(goal: Term, module: Module, k: Continuation) -> Continuation:
    """The continuation that calls the goal."""
    return (_call_later, k, goal, module)


def _call_later(continuation: Continuation) -> Continuation:
    return call_goal(continuation[2], continuation[3], continuation[1])


def call_body(goal: Term, module: Module, k: Continuation) -> Continuation:
    try:
        body = Body(goal, module, 0)
    except NotCallable:
        raise _in_call(type_error("callable", goal), 0) from None
    environment: Environment = [None] * body.size + [body]
    environment[body.cut_slot] = len(choices)
    return (proceed, k, body.first, environment)


def qualify(term: Any, module: Module) -> Term:
    """With one qualifier: the innermost that it has, or else the module."""
    while type(term) is Var and term.ref is not None:
        term = term.ref
    if type(term) is not list or term[0] != ":" or len(term) != 3:
        return [":", module.name, term]
    inner = term[2]
    if type(inner) is Var or (type(inner) is list and inner[0] == ":"):
        inner, named = strip_module(term, module)
        return inner if type(inner) is list and inner[:-2] == [":"] else [":", named.name, inner]
    return term


def qualify_arguments(predicate: Predicate, arguments: list[Term], module: Module) -> None:
    for position in predicate.qualified:
        arguments[position] = qualify(arguments[position], module)


def call_again(continuation: Continuation) -> Continuation:
    """`(call_again, k, predicate, arguments)`: a call that was put off so that the trampoline could have a turn."""
    _, k, predicate, arguments = continuation
    return _call_watched(predicate, arguments, k) if watch.on else predicate.run(*arguments, k)


def _call_watched(predicate: Predicate, arguments: Any, k: Continuation) -> Continuation:
    k = watch.called(predicate, arguments, k)
    if k is None:
        return None
    if predicate.builtin is not None or predicate.tabling is not None or "det" in predicate.properties:
        return predicate.run(*arguments, k)
    return resolve(predicate, arguments, k)


def enter(predicate: Predicate, *arguments: Any) -> Continuation:
    """What `Predicate.run` is until the predicate is compiled. The last argument is the continuation."""
    k = arguments[-1]
    arguments = arguments[:-1]
    if pending:
        return (call_again, k, predicate, arguments)
    if predicate.tabling is not None:
        return predicate.tabling(predicate, arguments, k)
    if "det" in predicate.properties:
        culprit = predicate.module.qualified(indicator(predicate.name, predicate.arity))
        return resolve(predicate, arguments, guard(culprit, "property", k))
    predicate.calls += 1
    if predicate.calls == CALLS_BEFORE_COMPILING:
        from plint.engine.compiler import compiled

        predicate.run = compiled(predicate, arguments) or predicate.run
    return resolve(predicate, arguments, k)


def resolve(predicate: Predicate, arguments: Any, k: Continuation) -> Continuation:
    """Tries the predicate's clauses."""
    key = term_key(arguments[0]) if arguments else None
    link = first_visible(predicate.candidates(arguments), predicate.generation, key)
    return try_clauses((try_clauses, k, len(trail), predicate, arguments, link, predicate.generation, key))


def try_clauses(choice: Continuation) -> Continuation:
    link: Link
    _, k, mark, predicate, arguments, link, generation, key = choice
    single_sided = predicate.single_sided
    while link is not None:
        clause = link[0]
        link = link[1]
        environment: Environment = [None] * clause.size
        if not (subsume if single_sided else match)(clause.head, arguments, environment):
            undo_to(mark)
            link = first_visible(link, generation, key)
            continue
        height = len(choices)
        if link is not None:
            link = first_visible(link, generation, key)
        if link is not None or single_sided:
            choices.append((try_clauses, k, mark, predicate, arguments, link, generation, key))
        if clause.body == "true":
            return k
        body = clause.code or body_of(clause)
        environment += [None] * (body.size - clause.size)
        environment.append(body)
        environment[body.cut_slot] = height
        for position in range(clause.size):
            # Now, not when they are first used: backtracking would not forget those made later.
            if environment[position] is None:
                environment[position] = variable = Var()
                variable.ref = None
        return (proceed, k, body.first, environment)
    if single_sided:
        raise no_matching_rule(predicate, arguments)
    return None


def no_matching_rule(predicate: Predicate, arguments: Any) -> PrologError:
    goal = predicate.module.qualified([predicate.name, *arguments] if arguments else predicate.name)
    culprit = predicate.module.qualified(indicator(predicate.name, predicate.arity))
    return error(["existence_error", "matching_rule", goal], ["context", culprit, new_var()])


def body_of(clause: StoredClause) -> Body:
    if clause.code is None:
        clause.code = Body(clause.body, clause.module, clause.size, clause.head)
    return clause.code


def proceed(continuation: Continuation) -> Continuation:
    """`(proceed, k, node, environment)`: runs a body from the node on, up to its next call of a predicate.

    The environment ends with the `Body`.
    """
    node: Node | None
    function, k, node, environment = continuation
    if node is not None and function is proceed and not watch.on:
        node.visits += 1
        if node.visits >= VISITS_BEFORE_COMPILING and (code := _code_from(node, environment[-1])):
            return code(k, environment)
    while node is not None:
        kind = node.kind
        if kind == CALL:
            predicate = node.module.visible.get(node.key) or node.module.procedure(node.key)
            arguments = build_all(node.arguments, environment)
            if predicate.test is None:
                if predicate.qualified:
                    qualify_arguments(predicate, arguments, node.module)
                if node.next is not None:
                    k = (proceed, k, node.next, environment)
                return _call_watched(predicate, arguments, k) if watch.on else predicate.run(*arguments, k)
            if watch.on and watch.called(predicate, arguments, k) is None:
                return None
            if not predicate.test(*arguments):
                return None
            if pending:
                return (proceed, k, node.next, environment)
        elif kind == TRY:
            environment[node.slot] = len(choices)
            choices.append((_take_branch, k, len(trail), node.alternative, environment))
        elif kind == CUT:
            del choices[environment[node.slot] + node.offset :]
            if cleanups:
                run_cleanups()
        elif kind == SOFT_CUT:
            disarm(environment[node.slot])
        else:
            return None
        node = node.next
    return k


def proceed_uncompiled(continuation: Continuation) -> Continuation:
    """For what compiled code has handed back."""
    return proceed(continuation)


def _code_from(node: Node, body: Body) -> Any:
    if node.code[0] is not body.module.visible:
        from plint.engine.compiler import compiled_from

        node.code = (body.module.visible, compiled_from(node, body))
    return node.code[1]


def _take_branch(choice: Continuation) -> Continuation:
    return (proceed, choice[1], choice[3], choice[4])

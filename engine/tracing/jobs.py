"""What the worker is asked for: each job takes a `Request` and gives a `Trace`."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import TypeAlias

from plint.engine.copying import copy_term
from plint.engine.errors import BudgetSpent, Halt, LoopProven, NeedsInput, PrologError, Unsupported
from plint.engine.loading.caveats import relevant
from plint.engine.loading.expansion import expand_goal
from plint.engine.machine import machine_for
from plint.engine.modules import Module
from plint.engine.protocol import Budgets
from plint.engine.run import current_run
from plint.engine.serving import allow
from plint.engine.streams.input import given_input
from plint.engine.tracing.calls import CallChain
from plint.engine.tracing.failures import Reasons
from plint.engine.tracing.naming import Names
from plint.engine.tracing.proofs import prove
from plint.engine.tracing.search_tree import SearchTree
from plint.engine.tracing.steps import Refused, Request, Trace
from plint.engine.tracing.undefined import undefined_cycle
from plint.engine.wording import describe_error
from plint.grammar.reader import read_term
from plint.grammar.syntax import to_term
from plint.grammar.terms import Term, Var

_Tracer: TypeAlias = Callable[[Term, Module, dict[str, Var], Names], Trace | None]


def search_tree(request: Request, budgets: Budgets) -> Trace:
    return _traced(
        request, budgets, lambda goal, module, query, names: SearchTree(request, query, names).grow(goal, module)
    )


def proof(request: Request, budgets: Budgets) -> Trace:
    return _traced(request, budgets, lambda goal, module, _, names: prove(goal, module, names, request.most_steps))


def failure(request: Request, budgets: Budgets) -> Trace:
    return _traced(request, budgets, lambda goal, module, _, names: Reasons(names).find(goal, module))


def calls(request: Request, budgets: Budgets) -> Trace:
    return _traced(request, budgets, lambda goal, module, _, names: CallChain(names).follow(goal, module))


def undefined(request: Request, budgets: Budgets) -> Trace:
    return _traced(
        request, budgets, lambda goal, module, _, names: undefined_cycle(goal, module, names, request.most_steps)
    )


def _traced(request: Request, budgets: Budgets, tracer: _Tracer) -> Trace:
    machine = machine_for(request.sources, budgets)
    allow(budgets.seconds)
    with machine.running(replace(budgets, output_bytes=0)) as module:
        if request.input is not None:
            current_run().streams.user_input.source = given_input(request.input)
        clause = read_term(request.goal, current_run().read_settings())
        if clause.term is None:
            return Trace(refusal=f"syntax error in the goal: {clause.problem and clause.problem.message}")
        query: dict[str, Var] = {}
        goal = to_term(clause.term, query)
        caveats = relevant(machine.loader.caveats, copy_term(goal), machine.database, False)
        try:
            trace = tracer(expand_goal(goal, module), module, query, Names(query))
        except Refused as refused:
            return Trace(refusal=str(refused))
        except PrologError as problem:
            return Trace(refusal=describe_error(problem.term))
        except BudgetSpent as spent:
            return Trace(refusal=f"the explanation was {budgets.describe(spent.budget)}")
        except NeedsInput as lacking:
            return Trace(refusal=lacking.detail)
        except Unsupported as missing:
            return Trace(refusal=f"plint does not run {missing.feature}")
        except (Halt, LoopProven):
            trace = None
        if trace is None:
            return Trace(refusal="the query cannot be followed step by step")
        trace.caveats = caveats
        return trace

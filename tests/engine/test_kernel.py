"""The native code on cyclic, huge and deep terms, and beside the Python that its fast paths stand in for.

`scripts/sanitize` runs these in CI.
"""

import itertools
import random
import sys

import pytest

from plint.engine.machine import Machine
from plint.engine.predicates import builtin_predicate
from plint.engine.protocol import Budgets, Outcome, Sources
from plint.engine.registry import BUILTINS

SIZE = 21_000
PROGRAM = f"""
:- dynamic kept/1, kept/2.
shape(left, T) :- nest({SIZE}, left, T).
shape(right, T) :- nest({SIZE}, right, T).
shape(wide, T) :- functor(T, f, {SIZE}).
shape(list, T) :- length(T, {SIZE}).
shape(chain, T) :- length(L, {SIZE}), reverse(L, R), alias(R), R = [T|_].
shape(shared, T) :- nest(200, both, T).
shape(cyclic, T) :- T = f(T, _, g(T)).
shape(ring, T) :- T = [1, _|T].
nest(0, _, 1) :- !.
nest(N, Side, T) :- M is N - 1, nest(M, Side, U), wrap(Side, U, T).
wrap(left, U, U + 1).
wrap(right, U, 1 + U).
wrap(both, U, U + U).
alias([_]).
alias([X, X|Xs]) :- alias([X|Xs]).
"""
USES = [
    "T = U, T == U, compare(_, T, U), \\+ T \\= U",
    "copy_term(T, V), duplicate_term(T, W), V =@= W, findall(T, true, _), msort([T, U, V], _)",
    "term_variables(T, _), ( ground(T) ; true ), ( cyclic_term(T) ; true ), ( unify_with_occurs_check(T, U) ; true )",
    "assertz(kept(T, T)), kept(U, _), clause(kept(_, _), true), retract(kept(T, _))",
    "assertz((kept(X) :- X = T, nonvar(X))), ( kept(U) ; true )",
    "_ is T",
    "catch(throw(T), V, true), V = U",
    "( T =.. L, _ =.. L ; true ), ( length(T, _) ; true ), ( memberchk(z, T) ; true )",
]


@pytest.fixture(scope="module")
def machine():
    return Machine(Sources.of(PROGRAM))


@pytest.mark.parametrize("shape", ["left", "right", "wide", "list", "chain", "shared", "cyclic", "ring"])
def test_no_term_is_too_deep_too_large_or_too_cyclic(machine, shape):
    for use in USES:
        goal = f"\\+ \\+ ( shape({shape}, T), shape({shape}, U), catch(({use}), error(_, _), true) )"
        result = machine.query(goal, Budgets(steps=50_000 if shape == "shared" else 0, seconds=0))
        # Written out, the shared term has 2^200 parts.
        may_be_stopped = shape == "shared" and use.startswith(("assertz", "_ is"))
        assert (result.budget == "steps") if may_be_stopped else result.answers, (use, result)


def test_a_long_conjunction_that_is_put_together_runs_in_order(machine):
    goal = "numlist(1, 20000, _L), foldl([N, G0-A, (G0, B is A * 3 mod 1009 + N)-B]>>true, _L, true-0, _G-X), call(_G)"
    value = 0
    for number in range(1, 20001):
        value = value * 3 % 1009 + number
    assert machine.query(goal).answers[0].bindings[-1] == ("X", str(value))


def test_the_garbage_of_a_run_is_freed(machine):
    goal = "numlist(1, 2000, L), forall(member(X, L), assertz(kept(X, f(X, _)))), findall(Y, kept(_, Y), _), fail"
    counts = []
    for _ in range(3):
        for each in (goal, "catch((shape(left, T), throw(T)), _, fail)", "freeze(X, fail), between(1, 3000, X)"):
            assert machine.query(each).outcome is Outcome.COMPLETE
        counts.append(sys.getallocatedblocks())
    assert counts[2] - counts[1] < 300


def test_a_dynamic_predicate_agrees_with_a_list_under_random_updates():
    chooser = random.Random(1)
    model, goals, expected = [], [], []
    for number in range(1500):
        key, roll = chooser.choice(["_", *"abcdefghijklmnop"]), chooser.random()
        fitting = [each for each in model if "_" in (key, each[0]) or key == each[0]]
        if roll < 0.55:
            goals.append(f"assert{'a' if roll < 0.25 else 'z'}(kept({key}, {number}))")
            model.insert(0 if roll < 0.25 else len(model), (key, number))
        elif roll < 0.9:
            goals.append(f"ignore(retract(kept({key}, _)))")
            model = [each for each in model if each not in fitting[:1]]
        else:
            # What is added and erased while the call runs makes no difference to it.
            meddling = "( retract(kept(_, -1)) -> true ; assertz(kept(_, -1)) )"
            goals.append(f"forall(kept({key}, N), ( print(N), write(' '), {meddling} )), retractall(kept(_, -1))")
            expected += [str(each[1]) for each in fitting]
    program = ":- dynamic kept/2.\n" + "".join(f"step(({goal})).\n" for goal in goals)
    result = Machine(Sources.of(program)).query("forall(step(G), G)")
    assert (result.output.split(), len(result.answers)) == (expected, 1)


VALUES = [
    *("_", "X", "a", "''", "[]", "0", "1", "-1", "2", "97", "1.0", "-0.0", "4611686018427387904", '"s"', "1r3", "@<"),
    *(
        "f(X, b)",
        "f()",
        "[b, a, b]",
        "[2-a, 1-X, 2-b]",
        "[104, 105]",
        "[f, X]",
        "[48, 55]",
        "['1']",
        "'12'",
        "[a|_]",
        "[a|b]",
        "t",
        "Frozen",
        "3 - 1",
    ),
]
FAST = """var/1 nonvar/1 atom/1 integer/1 float/1 number/1 atomic/1 compound/1 ground/1 callable/1 is_list/1 ==/2 \\==/2
    \\=/2 @</2 @>=/2 compare/3 is/2 </2 =:=/2 succ/2 plus/3 functor/3 arg/3 =../2 copy_term/2 term_variables/2 length/2
    numlist/3 memberchk/2 get_assoc/3 sort/2 msort/2 keysort/2 sort/4 atom_codes/2 atom_chars/2 atom_length/2
    atom_concat/3 char_code/2 between/3 setarg/3 nb_setarg/3 copy_term_nat/2 numbervars/3 number_codes/2
    number_chars/2 name/2 atom_number/2 atomic_list_concat/2 sub_atom/5"""
OPERANDS = ["0", "1", "-7", "3", "63", "2.5", "-0.0", "1.0e308", "inf", "nan", "3037000500", "-4611686018427387904"]
OPERANDS += ["9223372036854775807", "-9223372036854775808", "100000000000000000000", "1r3"]


def with_python_twins(keys):
    """A machine in which `python_NAME` is the definition in Python alone, since fast paths go by the name."""
    machine = Machine(Sources.of(""))
    for name, arity in keys:
        declared = BUILTINS[name, arity]
        fields = (declared.converters, declared.function, declared.kind, declared.effect, declared.in_module)
        twin = builtin_predicate(type(declared)(f"python_{name}", *fields), machine.module)
        machine.module.visible[twin.name, arity] = twin
    return machine


def outcomes(machine, goals):
    answer = "\\+ \\+ ( copy_term_nat(G, C), C =.. [_|A], numbervars(A, 0, _), print(A) )"
    shown = f"catch(forall(limit(3, G), {answer}), error(E, _), ( functor(E, N, _), print(N) ))"
    loop = f"freeze(Frozen, true), forall(member(G, [{', '.join(goals)}]), ( {shown}, nl ))"
    result = machine.query(loop, Budgets(output_bytes=0))
    assert result.answers, result
    return list(zip(range(len(goals)), result.output.splitlines(), strict=True))


def test_each_fast_path_agrees_with_its_definition_in_python():
    keys = [(name, int(arity)) for name, arity in (each.rsplit("/", 1) for each in FAST.split())]
    machine, chooser = with_python_twins(keys), random.Random(1)
    for name, arity in keys:
        values = [each for each in VALUES if len(each) < 19 or name not in ("length", "functor", "numlist")]
        calls = sorted({", ".join(f"({each})" for each in chooser.choices(values, k=arity)) for _ in range(120)})
        fast, slow = (outcomes(machine, [f"{prefix + name!r}({each})" for each in calls]) for prefix in ("", "python_"))
        assert [(name, calls[at], ours, slow[at][1]) for at, ours in fast if ours != slow[at][1]] == []


def test_arithmetic_agrees_with_its_definition_in_python():
    machine = with_python_twins([("is", 2)])
    functions = ["+", "-", "*", "/", "//", "mod", "rem", "div", "min", "max", "/\\", "\\/", "xor", ">>"]
    expressions = [f"{name!r}({x}, {y})" for name in functions for x, y in itertools.product(OPERANDS, repeat=2)]
    expressions += [f"{name}({x}, {y})" for name in ("<<", "^") for x in OPERANDS for y in OPERANDS[:7]]
    unary = ["-", "+", "abs", "sqrt", "float", "truncate", "floor", "ceiling", "sin", "cos", "exp", "log"]
    expressions += [f"{name}({x})" for name in unary for x in OPERANDS]
    fast, slow = (outcomes(machine, [f"{name}(_, {each})" for each in expressions]) for name in ("is", "python_is"))
    assert [(expressions[at], ours, slow[at][1]) for at, ours in fast if ours != slow[at][1]] == []

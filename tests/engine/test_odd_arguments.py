"""No built-in meets any argument with an exception of Python's."""

import os
import random

from plint.engine.machine import Machine
from plint.engine.protocol import Budgets, Sources
from plint.engine.registry import BUILTINS
from plint.grammar.writer import quote_atom

# PLINT_CALLS=300 makes a long run of it.
CALLS_OF_EACH = int(os.environ.get("PLINT_CALLS", "8"))
ARGUMENTS = [
    "_",
    "X",
    "a",
    "''",
    "[]",
    "0",
    "1",
    "-1",
    "2",
    "1.5",
    "1r3",
    "1.0Inf",
    "1.5NaN",
    "100000000000000000000000",
    '"s"',
    '""',
    "f(_)",
    "f()",
    "[a]",
    "[1,2]",
    "[a|_]",
    "[a|b]",
    "[_]",
    "[[]]",
    "a-1",
    "[a-1]",
    "[a=1]",
    "a/1",
    "_/_",
    "m:a",
    "_:_",
    "t{a:1}",
    "_{}",
    "(a,b)",
    "(a:-b)",
    "(_:-_)",
    "Cyclic",
    "Ring",
    "Frozen",
    "true",
    "user_output",
    "atom(_)",
    "'~w'",
    "'$VAR'(1)",
    "<",
    "[quoted(true)]",
    "[foo(_)]",
    "55296",
    "'$clause'(0)",
    "'$record'(1)",
    "'$stream'(0)",
    "d(_)",
    "d/1",
    "[0'a]",
    "op(1,2,3)",
]
SETUP = "Cyclic = f(Cyclic), Ring = [a|Ring], freeze(Frozen, true)"


def test_every_builtin_answers_fails_or_raises_a_prolog_error():
    machine = Machine(Sources.of(":- dynamic d/1.\nd(1).\na.\n"))
    chooser = random.Random(1)
    crashes = {}
    # Those with a `$` are the engine's own, and only get what it has made.
    for name, arity in sorted(key for key in BUILTINS if not key[0].startswith("$")):
        for _ in range(CALLS_OF_EACH if arity else 1):
            arguments = ", ".join(chooser.choices(ARGUMENTS, k=arity))
            goal = f"{quote_atom(name) if name.isalpha() else repr(name)}({arguments})" if arity else quote_atom(name)
            try:
                machine.query(f"{SETUP}, {goal}", Budgets(answers=3, steps=2000, seconds=0))
            except Exception as crash:
                crashes.setdefault((name, arity, repr(crash)[:60]), goal)
    assert not crashes, "\n".join(f"{goal}: {key[2]}" for key, goal in crashes.items())

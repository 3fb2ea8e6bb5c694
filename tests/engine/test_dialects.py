"""The `gnu` dialect answers as GNU Prolog does, and `iso` keeps to the standard."""

import subprocess

import pytest

from harness.tools import require
from plint.engine.machine import Machine
from plint.engine.protocol import Outcome, Sources
from plint.grammar.dialects import Dialect

PROGRAM = """
report(Goal, X) :- catch((Goal, writeq(X), write(' '), fail ; true), error(Formal, _), writeq(Formal)), nl.
greeting --> "hi".
fact(1).
:- public(shown/1).
shown(1).
"""
GOALS = """
X = "ab"
X is 7 / 2
X is 4 / 2
X is -7 // 2
X is 2 ** 3
X is 2 ^ 3
X is 2 ** -1
X is 1 / 0
X is inc(1) + dec(1)
X is log(2, 8)
X is max(1, 2.0)
X is round(2.5)
X is foo + 1
phrase(greeting, X)
atom(X), X = 1
atom([]), X = yes
X = '[]', X == []
[a] =.. X
functor([a], X, _)
X =.. ['.', a, []]
X = '.'(a, [])
atom_length([], X)
atom_chars([], X)
atom_chars(X, ['1', '2']), atom(X)
atom_length(12, X)
atom_length(f(x), X)
atom_concat(a, 1, X)
atom_codes(X, "ab")
number_codes(X, "12")
number_atom(12, X)
string_concat(a, b, X)
writeln(X)
foldl(a, [], 0, X)
atomic_list_concat([a, b], X)
succ_or_zero(1, X)
append(X, _, [1, 2])
nth(2, [a, b], X)
nth0(1, [a, b], X)
last([1, 2], X)
delete([a, b, a], a, X)
permutation([1, 2, 3], X)
sublist(X, [1, 2, 3])
sum_list([1, 2], X)
msort([b, 1, a, 2.0, f(x)], X)
sort([2, 1.5, 1, 3.0], X)
length(X, 0)
for(X, 1, 3)
between(1, 2, X)
g_assign(n, 1), g_inc(n), g_read(n, X)
lower_upper(a, X)
setof(Y, member(Y, [b, a]), X)
assertz(fact(2))
clause(fact(X), true)
call_with_args(succ, 1, X)
call_det(between(1, 2, _), X)
write_term_to_atom(X, 1 + 2, [ignore_ops(true)])
clause(shown(X), true)
format_to_atom(X, "~a-~d", [a, 1])
write_to_atom(X, 'A' + 1)
read_from_atom('f(a).', X)
current_prolog_flag(double_quotes, X)
X = - 1
X = 1 - -1
X = (a :- b, c)
X = f(a = b, 'A', [1, 2])
X is 10.0 ** 20
undefined_here(X)
""".strip().splitlines()


def test_gnu_goals_behave_as_in_gprolog(tmp_path):
    program = PROGRAM + "".join(f"goal({number}) :- report(({goal}), X).\n" for number, goal in enumerate(GOALS))
    (tmp_path / "p.pl").write_text(program)
    main = "write(begin), nl, (goal(_), fail ; halt)"
    command = [require("gprolog"), "--consult-file", "p.pl", "--entry-goal", main]
    run = subprocess.run(command, capture_output=True, text=True, cwd=tmp_path, stdin=subprocess.DEVNULL, timeout=60)
    expected = run.stdout.partition("begin\n")[2].splitlines()
    machine = Machine(Sources.of(program, Dialect.GNU))
    found = [machine.query(f"goal({number})").output.removesuffix("\n") for number in range(len(GOALS))]
    different = [case for case in zip(GOALS, expected, found, strict=True) if case[1] != case[2]]
    assert not different, "\n".join(map(str, different))


@pytest.mark.parametrize(
    ("goal", "value"), [('X = "ab"', "[97, 98]"), ("X is 4 / 2", "2.0"), ("X is 2 ** 3", "8.0"), ("X is 2 ^ 3", "8")]
)
def test_iso_values(goal, value):
    assert Machine(Sources.of("", Dialect.ISO)).query(goal).answers[0].bindings == (("X", value),)


@pytest.mark.parametrize("goal", ["append(_, _, _)", "writeln(a)", "forall(a, b)"])
def test_iso_has_only_the_standard_predicates(goal):
    result = Machine(Sources.of("", Dialect.ISO)).query(goal)
    assert result.outcome is Outcome.ERROR
    assert "existence_error(procedure" in result.error

"""Seeded random programs give SWI-Prolog's answers, whether they are watched for loops, tabled or neither."""

import os
import random
import re

import pytest

from harness.oracle import differences, machine_of, our_report, swipl_reports
from plint.engine.machine import Machine
from plint.engine.protocol import Budgets, Outcome, Sources
from plint.engine.watching import Watch

# PLINT_SEEDS=200 makes a long run of it.
SEEDS = range(int(os.environ.get("PLINT_SEEDS", "1")))
PROGRAMS_PER_SEED = 15
CONSTANTS = ["a", "b", "0", "1", "2", "[]"]


class Maker:
    """Programs end: a predicate calls earlier ones, and itself only on the tail of a list that is given."""

    def __init__(self, seed, impure):
        self.random = random.Random(seed)
        self.impure = impure
        self.arities = {}

    def variable(self):
        return self.random.choice("ABCDEF")

    def term(self, depth=2):
        roll = self.random.random()
        if roll < 0.6:
            return self.variable()
        if roll < 0.8 or not depth:
            return self.random.choice(CONSTANTS + ["1.0", '"s"'] * self.impure)
        shape = self.random.choice(["f({})", "g({}, {})", "[{}|{}]", "f({}, {})"])
        return shape.format(self.term(depth - 1), self.term(depth - 1))

    def call(self, name, first=None):
        arguments = [self.term(1) for _ in range(self.arities[name])]
        if name.startswith("walk"):
            arguments[0] = first or f"[{', '.join(self.term(0) for _ in range(self.random.randrange(4)))}]"
        return f"{name}({', '.join(arguments)})"

    def simple_goal(self):
        x, y, term = self.variable(), self.variable(), self.term()
        goals = [f"{x} = {term}", f"{x} = {y}", f"member({x}, [1, 2, {self.term(1)}])"]
        if self.impure:
            goals += [
                *("!", "fail", f"var({x})", f"nonvar({x})", f"atom({x})", f"{x} == {term}", f"{x} \\= {term}"),
                *(f"integer({x}), {y} is {x} * 2 - 1", f"{x} is 1 + 1", f"between(0, 2, {x})", f"{x} < 2", f"{x} >= 2"),
                f"freeze({x}, {self.random.choice(['write(woken)', f'{y} = 1', 'fail'])})",
            ]
        return self.random.choice(goals)

    def goal(self, callees, depth):
        roll = self.random.random()
        if callees and roll < 0.45:
            return self.call(self.random.choice(callees))
        if roll < 0.7 or not depth:
            return self.simple_goal()
        shapes = ["({} ; {})"]
        if self.impure:
            shapes += ["({} -> {} ; {})"] * 3 + ["({} *-> {} ; {})", "({} -> {})", "\\+ ({})", "once(({}))"]
            shapes += [f"findall({self.term(1)}, ({{}}), {self.variable()})", "catch(({}), error(_, _), true)"]
        return self.random.choice(shapes).format(*(self.body(callees, depth - 1, 1) for _ in range(3)))

    def body(self, callees, depth=2, least=0):
        return ", ".join(self.goal(callees, depth) for _ in range(self.random.randint(least, least + 2))) or "true"

    def program(self, number):
        callees, lines = [], []
        for index in range(5):
            name = f"{self.random.choice(['walk', 'p', 'p'])}{number}_{index}"
            self.arities[name] = self.random.randint(2, 3)
            if self.impure and self.random.random() < 0.15:
                lines.append(f":- dynamic {name}/{self.arities[name]}.")
            if name.startswith("walk"):
                lines.append(f"{self.call(name, '[]')} :- {self.body(callees, 1)}.")
                for _ in range(self.random.randint(1, 2)):
                    before, after = self.body(callees, 1), self.random.choice(["", ", " + self.body(callees, 1)])
                    lines.append(f"{self.call(name, '[A|Tail]')} :- {before}, {self.call(name, 'Tail')}{after}.")
            else:
                lines += [f"{self.call(name)} :- {self.body(callees)}." for _ in range(self.random.randint(1, 3))]
            # A caller that gives it new variables, as programs mostly do.
            fresh = [f"X{position}" for position in range(self.arities[name] - 1)]
            first = "[1, a]" if name.startswith("walk") else self.random.choice(["_", "a", "1", "f(_)"])
            self.arities[f"new_{name}"] = 1
            lines.append(f"new_{name}(R) :- {name}({first}, {', '.join(fresh)}), R = r({', '.join(fresh)}).")
            callees += [name, f"new_{name}"]
        return lines, [self.call(name) for name in callees]


def programs(seed, impure):
    maker = Maker(seed, impure)
    made = [maker.program(number) for number in range(PROGRAMS_PER_SEED)]
    # Left on, SWI-Prolog moves unifications into heads, and a cut before `freeze/2` wakes comes out differently.
    header = ":- style_check(-singleton), style_check(-no_effect), set_prolog_flag(optimise_unify, false).\n"
    text = header + "".join(f"{line}\n" for lines, _ in made for line in lines)
    # Only whether an answer is cyclic or constrained is compared, not how that is written.
    shown = "acyclic_term({0}) -> copy_term_nat({0}, T), numbervars(T, 0, _), print(T) ; write(cyclic)"
    goals = [
        f"forall(limit(20, {goal}), (({shown.format(goal)}), nl))"
        for _, program_goals in made
        for goal in program_goals
    ]
    return text, goals


@pytest.fixture(params=["watched", "unwatched"])
def watching(request, monkeypatch):
    """The start of a run is watched for loops, and the kernel then takes other paths."""
    if request.param == "unwatched":
        monkeypatch.setattr(Watch, "_open", lambda *_: None)


@pytest.mark.parametrize("impure", [False, True], ids=["pure", "with cuts and tests"])
@pytest.mark.parametrize("seed", SEEDS)
def test_programs_answer_as_in_swipl(seed, impure, watching, tmp_path):
    text, goals = programs(seed, impure)
    files = {"random.pl": text}
    machine = machine_of(files)
    affordable = [goal for goal in goals if machine.query(goal, Budgets(steps=3000, seconds=0)).budget is None]
    assert len(affordable) > 0.8 * len(goals)
    found = differences(files, affordable, tmp_path)
    assert not found, "\n".join(found)


def tabled_program(chooser, number, negation):
    """Any recursion is allowed, over three constants. Returns the text and the most general goals."""
    names = [f"t{number}_{index}" for index in range(4)]

    def atom(name, terms):
        return f"{name}({chooser.choice(terms)}, {chooser.choice(terms)})"

    lines = [f":- table {name}/2." for name in names]
    lines += [f"{atom(f'e{number}', 'abc')}." for _ in range(5)]
    for name in names:
        for _ in range(chooser.randint(1, 3)):
            goals = [
                atom(chooser.choice([*names, f"e{number}", f"e{number}"]), "XYZXYZa")
                for _ in range(chooser.randint(1, 2))
            ]
            known = [*re.findall("[XYZ]", "".join(goals)), "b"]
            if negation and chooser.random() < 0.6:
                goals.append(f"tnot({atom(chooser.choice(names), known)})")
            lines.append(f"{atom(name, known)} :- {', '.join(goals)}.")
    return "".join(f"{line}\n" for line in lines), [atom(name, "XYXYab") for name in names]


@pytest.mark.parametrize("negation", [False, True], ids=["definite", "well-founded"])
@pytest.mark.parametrize("seed", SEEDS)
def test_tabled_programs_answer_as_in_swipl(seed, negation, watching, tmp_path):
    chooser = random.Random(seed)
    made = [tabled_program(chooser, number, negation) for number in range(2 * PROGRAMS_PER_SEED)]
    files = {"tabled.pl": ":- style_check(-singleton).\n" + "".join(text for text, _ in made)}
    truth = "call_delays({0}, Delays), (Delays == true -> Truth = true ; Truth = undefined)"
    goals = [
        f"abolish_all_tables, findall({goal}-Truth, ({truth.format(goal)}), _L), sort(_L, S), print(S), fail"
        for _, program_goals in made
        for goal in program_goals
    ]
    machine = machine_of(files)
    expected = swipl_reports(files, goals, tmp_path)
    assert any("true" in report for report in expected)
    assert any("undefined" in report for report in expected) == negation
    assert [our_report(machine, goal) for goal in goals] == expected


def recursive_program(chooser):
    """Any predicate may call any, so many of these loop."""

    def call():
        return f"{chooser.choice('pqr')}({chooser.choice(['X', 'X', 'Y', 'a', 'b', 'f(X)'])})"

    def goal():
        shapes = ["{}"] * 6 + ["!", "\\+ {}", "({} -> {} ; {})", "once({})", "e(X, Y)", "e(Y, X)", "X == a", "var(X)"]
        shapes += [
            "X = Y",
            "X \\= b",
            "(flag(n, N, N + 1), N < 5)",
            "catch({}, _, true)",
            "(X == f(a) -> throw(x) ; true)",
        ]
        return chooser.choice(shapes).format(call(), call(), call())

    clauses = [f"{call()} :- {', '.join(goal() for _ in range(chooser.randrange(3))) or 'true'}." for _ in range(7)]
    return "\n".join(
        [":- dynamic p/1, q/1, r/1.", "e(a, b). e(b, c).", *sorted(clauses, key=lambda text: text[0])]
    ), goal()


@pytest.mark.parametrize("seed", SEEDS)
def test_a_run_that_is_called_endless_does_not_end(seed, monkeypatch):
    chooser = random.Random(seed)
    endless = []
    for _ in range(150):
        text, goal = recursive_program(chooser)
        query = f"p(X), {goal}"
        result = Machine(Sources.of(text)).query(query, Budgets(answers=30, steps=300, seconds=0))
        if result.endless:
            endless.append((text, query, result))
    assert len(endless) > 20
    monkeypatch.setattr(Watch, "_open", lambda *_: None)
    for text, query, result in endless:
        longer = Machine(Sources.of(text)).query(query, Budgets(answers=40, steps=2000, seconds=0))
        assert longer.outcome in (Outcome.LIMIT, Outcome.MORE), (text, query)
        if result.outcome is Outcome.LOOP and "stopped" not in result.detail:
            assert longer.answers == result.answers, (text, query)

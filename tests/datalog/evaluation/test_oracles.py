"""Seeded random programs against clingo and SWI-Prolog. PLINT_SEEDS sets how many."""

import os
import random

import pytest

from harness.datalog import ask, lowered, model, stable, well_founded
from harness.random_datalog import alternating_fixpoint, atom, clingo_models, random_program, swipl_model

SEEDS = range(int(os.environ.get("PLINT_SEEDS", "100")))


def test_stratified_models_are_clingos():
    derived = 0
    for seed in SEEDS:
        program = random_program(seed, terms=True)
        found = model(program.text)
        assert [found] == clingo_models(program), program.text
        derived += sum(atom.startswith("p") for atom in found)
    assert derived > 5 * len(SEEDS)


@pytest.mark.parametrize("aggregates", [False, True])
def test_stable_models_are_clingos(aggregates):
    counts = set()
    for seed in SEEDS:
        program = random_program(seed, stratified=False, aggregates=aggregates, constraints=True)
        found = stable(program.text)
        assert found == clingo_models(program), program.text
        counts.add(min(len(found), 2))
    assert counts == {0, 1, 2}


def test_well_founded_models_are_swipls(tmp_path):
    programs = [random_program(seed, stratified=False, aggregates=False) for seed in SEEDS]
    expected = [swipl_model(program, tmp_path) for program in programs]
    pairs = zip(programs, expected, strict=True)
    # SWI-Prolog 9.0 crashes or departs from the definition on about one program in a hundred.
    disputed = [program for program, theirs in pairs if well_founded(program.text) != theirs]
    for program in disputed:
        assert well_founded(program.text) == alternating_fixpoint(program), program.text
    print(f"{len(programs) - len(disputed)} of {len(programs)} agree with SWI-Prolog")
    assert len(disputed) <= len(SEEDS) // 20
    assert sum(bool(undefined) for _, undefined in filter(None, expected)) > len(SEEDS) // 5


def test_well_founded_models_are_the_alternating_fixpoint():
    for seed in SEEDS:
        program = random_program(seed, stratified=False, aggregates=False)
        assert well_founded(program.text) == alternating_fixpoint(program), program.text


def goals(program, rng):
    for name, arity in program.arities.items():
        if name.startswith("p"):
            yield atom(name, [rng.choice(["A", "B", "_", *"01234"]) for _ in range(arity)])
            yield atom(name, [rng.choice(["A", "B", "C", str(rng.randrange(5))]) for _ in range(arity)])
    yield f"e1(A, B), not {atom('p0', [rng.choice('AB_1') for _ in range(program.arities['p0'])])}"


def test_magic_sets_never_change_an_answer():
    answered = 0
    for seed in SEEDS:
        program = random_program(seed, terms=True)
        source = lowered(program.text)
        for goal in goals(program, random.Random(seed)):
            result = ask(source, goal)
            assert result == ask(source, goal, magic=False), f"{program.text}?- {goal}."
            answered += bool(result.answers)
    assert answered > 2 * len(SEEDS)


def test_stable_answers_are_those_of_all_models_and_of_some():
    for seed in SEEDS:
        program = random_program(seed, stratified=False, aggregates=seed % 2, constraints=True)
        result = ask(program.text, atom("p0", "ABC"[: program.arities["p0"]]), "stable")
        theirs = [{found for found in atoms if found.startswith("p0")} for atoms in clingo_models(program)]
        if not theirs:
            assert result.detail == "the program has no stable model"
            continue
        ours = {atom("p0", [value for _, value in found.bindings]).replace(" ", ""): found for found in result.answers}
        assert set(ours) == set.union(*theirs), program.text
        assert {found for found in ours if not ours[found].conditions} == set.intersection(*theirs), program.text


def counting_program(rng):
    """Counts up and down by steps of either sign. `mod` keeps it finite without giving a ceiling away."""
    lines = [f"w({rng.randint(rng.choice([-3, 0, 0]), 3)}, {rng.choice('ab')})." for _ in range(3)]
    lines += [f"p({rng.randint(-2, 2)}, a). q({rng.randint(-2, 2)}, b)."]
    for head in rng.choices("pq", k=rng.randint(1, 3)):
        step = rng.choice(["M + 1", "2 + M", "M - 1", "M + W", "M - W", "W - M", "M + -2", "M + 0", "M"])
        test = rng.choice(["", "", ", M < 4", ", N >= -3", ", W < N", ", w(M, _)"])
        lines.append(
            f"{head}(N, K) :- {rng.choice('pq')}(M, _), w(W, K), N = {step}, M mod 9 \\= 8{test}, abs(M) < 20."
        )
    body = rng.choice(["p(N, _), not q(N, _)", "q(M, _), N = M + 2", "w(N, _), not (p(M, _), M > N)"])
    lines.append(f"r(N) :- {body}.")
    lines.append(f"s(N) :- w(W, _), aggregate_all(count, (p(M, _), M {rng.choice('<>')} W), N).")
    return "\n".join(lines)


def test_ceilings_never_change_an_answer():
    answered = 0
    for seed in SEEDS:
        rng = random.Random(seed)
        source, limit = lowered(text := counting_program(rng)), rng.randint(-6, 6)
        for goal in (f"p({limit}, K)", f"q(N, K), N < {limit}", f"r(N), N >= {limit}", f"r({limit})", "s(N), N < 9"):
            result = ask(source, goal)
            assert result == ask(source, goal, magic=False), f"{text}\n?- {goal}."
            answered += bool(result.answers)
    assert answered > len(SEEDS)

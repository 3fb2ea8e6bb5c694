import random

from harness.datalog import explain, lowered, model, well_founded
from harness.random_datalog import atom, clingo_models, random_program
from plint.datalog.evaluation.explanation.results import HEAD, QUERY, Truth

FAMILY = """
par(ann, bob). par(bob, cy). par(cy, di). par(ann, cy). ill(di).
anc(X, Y) :- par(X, Y).
anc(X, Z) :- anc(X, Y), par(Y, Z).
heir(X, Y) :- not ill(Y), anc(X, Y), X \\= Y.
"""


class TestProofs:
    def test_a_proof_takes_the_short_way(self):
        proof = explain(FAMILY, "anc(ann, di)").proof
        assert [(step.atom, step.height, step.rule) for step in proof[:2]] == [
            ("anc(ann, di)", 2, 1),
            ("anc(ann, cy)", 1, 0),
        ]
        assert {step.fact for step in proof[2:]} == {(("par", 2), 2), (("par", 2), 3)}
        assert proof[0].bindings == (("X", "ann"), ("Z", "di"), ("Y", "cy"))

    def test_negations_and_comparisons_are_leaves(self):
        premises = explain(FAMILY, "heir(bob, Who)").proof[0].premises
        assert [(p.text, p.step) for p in premises] == [("not ill(cy)", None), ("anc(bob, cy)", 1), ("bob != cy", None)]

    def test_a_conjunction_is_the_root(self):
        root = explain(FAMILY, "anc(bob, X), ill(X)").proof[0]
        assert (root.atom, root.rule) == ("anc(bob, di), ill(di)", QUERY)

    def test_in_an_infinite_model(self):
        assert explain("t(0). t(N) :- t(M), N = M + 1.", "t(3)").proof[0].height == 3

    def test_a_tall_proof_needs_no_stack(self):
        assert len(explain("t(0). t(N) :- t(M), M < 3000, N = M + 1.", "t(3000)").proof) == 3001

    def test_random_proofs_hold_and_none_is_lower(self):
        checked = 0
        for seed in range(60):
            program = random_program(seed, aggregates=False)
            true, source = model(program.text), lowered(program.text)
            heights = least_heights(program, true)
            derived = [found for found in true if heights[found]]
            for goal in random.Random(seed).sample(derived, min(len(derived), 3)):
                proof = explain(source, goal).proof
                assert (proof[0].atom.replace(" ", ""), proof[0].height) == (goal, heights[goal]), program.text
                for step in proof:
                    below = [proof[premise.step] for premise in step.premises if premise.step is not None]
                    assert step.atom.replace(" ", "") in true
                    assert step.height == (1 + max(part.height for part in below) if below else 0)
                checked += 1
        assert checked > 100


def least_heights(program, true):
    """Applies the rules once at a time with clingo, negation reading the finished model."""
    facts = [line for line in program.clingo if ":-" not in line]
    rules = [f"next_{line}".replace("not ", "not final_") for line in program.clingo if ":-" in line]
    heights = dict.fromkeys((fact[:-1].replace(" ", "") for fact in facts), 0)
    for height in range(1, len(true) + 1):
        known = [f"{found}." for found in heights] + [f"final_{found}." for found in true]
        (atoms,) = clingo_models(type(program)({}, clingo=rules + known))
        fresh = {found[5:] for found in atoms if found.startswith("next_")} - heights.keys()
        if not fresh:
            break
        heights |= dict.fromkeys(fresh, height)
    return heights


class TestFailures:
    def test_each_rule_names_the_goal_that_fails(self):
        direct, indirect = explain(FAMILY, "anc(bob, ann)").failures
        assert (direct.rule, direct.failed.text, direct.nearest) == (0, "par(bob, ann)", ("par(bob, cy)",))
        assert [premise.text for premise in indirect.held] == ["anc(bob, cy)"]
        assert (indirect.failed.goal, indirect.failed.text, indirect.attempts) == (1, "par(cy, ann)", 2)

    def test_a_negation_names_what_refutes_it(self):
        (failure,) = explain(FAMILY, "heir(ann, di)").failures
        assert (failure.failed.text, failure.nearest) == ("not ill(di)", ("ill(di)",))

    def test_a_missing_fact_has_neighbours(self):
        found = explain(FAMILY, "par(bob, di)")
        assert (found.truth, found.failures, found.nearest) == (Truth.FALSE, (), ("par(bob, cy)", "par(cy, di)"))

    def test_a_rule_whose_head_cannot_match_is_left_out(self):
        assert [f.rule for f in explain("q(1). p(a, X) :- q(X). p(b, X) :- q(X).", "p(b, 2)").failures] == [1]

    def test_a_computed_head_that_differs(self):
        (failure,) = explain("q(1). p(X + 1) :- q(X).", "p(5)").failures
        assert (failure.failed.goal, failure.failed.text) == (HEAD, "p(1 + 1)")


class TestUndefinedAtoms:
    def test_the_way_to_the_cycle_and_round_it(self):
        text = "m(s, a). m(a, b). m(b, a). win(X) :- m(X, Y), not win(Y). bet :- win(s)."
        found = explain(text, "bet", "well-founded")
        assert [(link.atom, link.rule, link.negated) for link in found.links] == [
            ("bet", 1, False),
            ("win(s)", 0, True),
            ("win(a)", 0, True),
            ("win(b)", 0, True),
        ]
        assert (found.truth, found.cycle_start) == (Truth.UNDEFINED, 2)

    def test_every_atom_of_a_random_program_has_an_explanation_of_its_truth(self):
        for seed in range(60):
            program, rng = random_program(seed, stratified=False, aggregates=False), random.Random(seed)
            (true, undefined), source = well_founded(program.text), lowered(program.text)
            guesses = [atom(name, rng.choices("01234", k=arity)) for name, arity in program.arities.items()]
            for goal in [*guesses[4:], *sorted(undefined)[:3]]:
                found, bare = explain(source, goal, "well-founded"), goal.replace(" ", "")
                assert found.truth.value == ("true" if bare in true else "undefined" if bare in undefined else "false")
                assert all(failure.failed for failure in found.failures), program.text + goal
                assert {link.atom.replace(" ", "") for link in found.links} <= undefined
                assert bool(found.links) == any(link.negated for link in found.links[found.cycle_start :])

"""Properties of every explanation, on random programs. PLINT_SEEDS=N tries N times as many."""

import json
import os
import random
import re
from collections import Counter

from harness.random_prolog import random_prolog
from plint.analysis.queries.hints import answer_text
from plint.engine.protocol import Outcome
from plint.engine.tracing.steps import Mark
from plint.ide.explain.diagram import Kind, is_finite, successes

SCALE = int(os.environ.get("PLINT_SEEDS", 1))


def found(tree):
    return [step.note for step in successes(tree.steps) if step.reached]


def test_the_successes_of_a_finite_tree_are_the_answers_in_order(program):
    seen = Counter()
    for seed in range(300 * SCALE):
        text, goal = random_prolog(seed)
        subject = program(text)
        tree, result = subject.tree(goal, depth=10_000, nodes=5000), subject.answers(goal)
        if is_finite(tree.steps):
            assert found(tree) == [answer_text(answer) for answer in result.answers], (seed, text, goal)
            raises = any(step.ends_search for step in tree.steps)
            assert result.outcome is (Outcome.ERROR if raises else Outcome.COMPLETE), (seed, text, goal)
            seen.update({step.mark for step in tree.steps} | {step.how for step in tree.steps})
            seen["several"] += len(result.answers) > 1
    features = [Mark.PRUNED, Mark.ERROR, "cut", "under negation", "else", "collected", "several"]
    assert all(seen[feature] >= 10 for feature in features), seen


def test_a_tree_is_infinite_only_if_the_query_never_ends(program, oracle):
    endless = []
    for seed in range(120 * SCALE):
        text, goal = random_prolog(seed, recursive=True, effects=False)
        subject = program(text)
        tree = subject.tree(goal, depth=60, nodes=300)
        if is_finite(tree.steps):
            assert found(tree) == [answer_text(answer) for answer in subject.answers(goal).answers], (seed, text, goal)
        elif Mark.CUT_OFF not in {step.mark for step in tree.steps}:
            endless.append((text, goal))
    verdicts = oracle([f"run({json.dumps(text)}, {json.dumps(goal)})" for text, goal in endless])
    assert len(endless) >= 10
    assert [case for case, verdict in zip(endless, verdicts, strict=True) if verdict != "loops"] == []


def test_the_selection_rule_changes_only_the_order_of_answers(program):
    compared = 0
    for seed in range(50 * SCALE):
        text, goal = random_prolog(seed, pure=True)
        left, right = (program(text).tree(goal, rightmost=rule) for rule in (False, True))
        if is_finite(left.steps) and is_finite(right.steps):
            assert sorted(found(left)) == sorted(found(right)), (seed, text, goal)
            compared += found(left) != found(right)
    assert compared >= 3


def proof_term(nodes, number=0):
    node = nodes[number]
    if node["repeats"] is not None:
        return proof_term(nodes, node["repeats"])
    below = ", ".join(proof_term(nodes, child["id"]) for child in nodes if child["parent"] == number)
    goal = ", ".join(node["goals"]).replace("!=", "\\=").replace("not ", "\\+ ")
    if node["clause"]:
        return f"node(({goal}), {node['clause']['number']}, [{below}])"
    return f"leaf(({goal}))" if node["how"] else f"all([{below}])"


def proof_case(text, truths, goal, nodes):
    return f"proof({json.dumps(text)}, {json.dumps(truths)}, {json.dumps(goal)}, {proof_term(nodes)})"


def test_a_separate_checker_accepts_every_proof(program, oracle):
    cases = []
    for seed in range(200 * SCALE):
        text, goal = random_prolog(seed, effects=False)
        explained = program(text).why_data(goal)
        if explained["kind"] == "proof" and "…" not in proof_term(explained["nodes"]):
            cases.append(proof_case(text, text, goal, explained["nodes"]))
    assert len(cases) >= 75
    assert [case for case, verdict in zip(cases, oracle(cases), strict=True) if verdict != "accepted"] == []


def random_rules(seed):
    """Recursive and stratified, in the notation that Datalog and Prolog share."""
    rng = random.Random(seed)
    lines = [f"r0({rng.randrange(6)}, {rng.randrange(6)})." for _ in range(8)]
    for level in (1, 2, 3):
        for highest in (level - 1, level, level):
            goals = [f"r{rng.randint(0, highest)}(X, Y)", f"r{rng.randint(0, highest)}({rng.choice(['Y, Z', 'Z, Y'])})"]
            goals += rng.choice([[], ["X \\= Z"], [f"\\+ r{rng.randrange(level)}(Z, {rng.choice('X_')})"]])
            lines.append(f"r{level}(X, Z) :- {', '.join(goals)}.")
    return "\n".join(lines) + "\n"


def test_it_accepts_every_datalog_proof_and_every_proof_through_tables(program, oracle):
    cases = []
    for seed in range(12 * SCALE):
        tabled = ":- table r1/2, r2/2, r3/2.\n" + (text := random_rules(seed))
        subjects = program(text, "main.dl"), program(tabled)
        for answer in subjects[0].answers("r3(X, Y)", 4).answers:
            goal = "r3({X}, {Y})".format(**dict(answer.bindings))
            cases += [proof_case(text, tabled, goal, subject.why_data(goal)["nodes"]) for subject in subjects]
    assert sum(case.count("node(") > 6 for case in cases) >= 20
    assert [case for case, verdict in zip(cases, oracle(cases), strict=True) if verdict != "accepted"] == []


def test_the_checker_rejects_a_proof_that_was_tampered_with(program, oracle):
    text = "e(a, b). e(b, c). shut(a). p(X, Y) :- e(X, Y). p(X, Z) :- e(X, Y), \\+ shut(Y), p(Y, Z)."
    good = proof_case(text, text, "p(a, c)", program(text).why_data("p(a, c)")["nodes"])
    changes = [
        ("e(b, c)), 2", "e(b, c)), 1"),
        ("(e(a, b))", "(e(a, c))"),
        ("shut(b)", "shut(c)"),
        ('"p(a, c)"', '"p(b, c)"'),
    ]
    forged = [good.replace(old, new) for old, new in changes] + [good.replace("shut(a).", "shut(b).")]
    forged.append(re.sub(r"node\(\(p\(b, c\)\).*", "leaf(p(b, c))]))", good))
    assert oracle([good, *forged]) == ["accepted"] + ["rejected"] * len(forged)


def test_every_slice_of_a_random_loop_loops_in_swi_prolog(program, oracle):
    cases = []
    for seed in range(80 * SCALE):
        text, goal = random_prolog(seed, recursive=True, effects=False)
        subject = program(text)
        if subject.answers(goal, 10).outcome is Outcome.LOOP:
            sliced = subject.why(goal).slice
            assert sliced is not None, (seed, text, goal)
            cases.append(f"run({json.dumps(sliced.files['main.pl'])}, {json.dumps(sliced.query)})")
    assert len(cases) >= 10
    assert [case for case, verdict in zip(cases, oracle(cases), strict=True) if verdict != "loops"] == []


def test_every_goal_in_the_reason_for_a_failure_is_false_and_every_because_true(program):
    checked = Counter()
    for seed in range(100 * SCALE):
        text, goal = random_prolog(seed, effects=False)
        subject = program(text)
        diagram = subject.why(goal)
        for step in diagram.steps if diagram.kind is Kind.FAILURE else ():
            if step.mark in (Mark.FAILURE, Mark.SUCCESS) and "…" not in "".join(step.goals):
                is_true = bool(subject.answers(", ".join(step.goals), 1).answers)
                assert is_true == (step.mark is Mark.SUCCESS), (seed, text, goal, step)
                checked[step.mark] += 1
    assert checked[Mark.FAILURE] >= 60 and checked[Mark.SUCCESS] >= 5

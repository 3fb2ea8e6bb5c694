import json
from textwrap import dedent

import pytest

from plint.engine.tracing.steps import Mark
from plint.ide.explain.diagram import Kind, Part, Unexplained
from plint.ide.explain.reasons import brief_reason

FAMILY = """\
parent(ann, bob).
parent(bob, cy).
ill(cy).
grand(X, Z) :- parent(X, Y), parent(Y, Z).
heir(X, Y) :- grand(X, Y), \\+ ill(Y).
"""
BOTH = pytest.mark.parametrize("name", ["main.pl", "main.dl"])


class TestProofs:
    @BOTH
    def test_a_proof_goes_down_to_facts(self, program, name):
        assert program(FAMILY, name).why_text("grand(ann, Who)").splitlines()[:3] == [
            "grand(ann, cy)  clause 1, line 4",
            "├─ parent(ann, bob)  clause 1, line 1",
            "└─ parent(bob, cy)  clause 2, line 2",
        ]

    def test_a_test_is_shown_as_it_ran(self, program):
        steps = program("p(X) :- var(X), X = 1.").why("p(X)").steps
        assert [step.goals[0] for step in steps] == ["p(1)", "var(X)", "1 = 1"]

    def test_a_datalog_proof_is_of_least_height_and_a_prolog_proof_is_the_first(self, program):
        text = "e(a, b). e(b, c). e(a, c). p(X, Z) :- e(X, Y), p(Y, Z). p(X, Y) :- e(X, Y)."
        assert [len(program(text, name).why("p(a, c)").steps) for name in ("main.dl", "main.pl")] == [2, 4]

    def test_a_datalog_atom_is_proved_once(self, program):
        rules = "".join(f"p{n + 1} :- p{n}, p{n}.\n" for n in range(40))
        assert len(program("p0.\n" + rules, "main.dl").why("p40").steps) == 81

    @BOTH
    def test_a_large_proof_is_cut_off_with_a_note(self, program, name):
        text = "".join(f"next({n}, {n + 1}).\n" for n in range(300)) + "up(300). up(X) :- next(X, Y), up(Y)."
        diagram = program(text, name).why("up(0)", most_nodes=50)
        assert len(diagram.steps) <= 51 and diagram.notes and Mark.CUT_OFF in {step.mark for step in diagram.steps}

    def test_a_proof_through_tables_is_not_lost_in_a_dense_cycle(self, program):
        edges = "".join(f"e({one}, {other}). " for one in range(14) for other in range(14)) + "e(13, out)."
        subject = program(f":- table p/2.\np(X, Z) :- p(X, Y), p(Y, Z).\np(X, Y) :- e(X, Y).\n{edges}")
        facts = [step.goals[0] for step in subject.why("p(0, out)").steps if step.clause.predicate == "e/2"]
        assert facts == ["e(0, 13)", "e(13, out)"]

    def test_a_proof_rests_on_nothing_undefined(self, program):
        steps = program(":- table p/0, u/0.\nu :- tnot(u).\np :- u.\np :- q.\nq.").why("p").steps
        assert [step.goals[0] for step in steps] == ["p", "q"]

    def test_souffle_and_its_input_facts(self, program, tmp_path):
        (tmp_path / "edge.facts").write_text("1\t2\n")
        text = ".decl edge(x: number, y: number)\n.input edge\n.decl n(c: number)\n"
        text += "n(c + y) :- edge(1, y), c = count : edge(_, _)."
        assert program(text, "main.dl").why_text("n(3)").splitlines()[:2] == [
            "n(3)  clause 1, line 4",
            "├─ edge(1, 2)  input fact",
        ]


class TestFailures:
    def test_each_clause_names_the_goal_that_fails_and_the_nearest_fact(self, program):
        assert program(FAMILY).why_text("grand(bob, W)") == dedent("""\
            grand(bob, W)  ✗ false
            ↓ clause 1, line 4, fails at  {Y = cy}
            parent(cy, W)  ✗ false: no clause matches
            └─ parent(bob, cy)  ≈ nearest: differs in argument 1  clause 2, line 2

            False.
        """)

    @BOTH
    def test_a_negation_fails_because_of_what_is_true(self, program, name):
        last = program(FAMILY, name).why("heir(ann, cy)").steps[-1]
        assert (last.how, last.goals, last.mark) == ("because", ("ill(cy)",), Mark.SUCCESS)

    @BOTH
    def test_reasons_are_followed_through_rules(self, program, name):
        failing = [
            step.goals[0] for step in program(FAMILY, name).why("heir(ann, bob)").steps if step.mark is Mark.FAILURE
        ]
        assert failing == ["heir(ann, bob)", "grand(ann, bob)", "parent(bob, bob)"]

    def test_a_negated_conjunction_in_datalog(self, program):
        steps = (
            program(FAMILY + "free(X) :- parent(X, _), not (parent(X, Y), ill(Y)).", "main.dl").why("free(bob)").steps
        )
        assert steps[-1].goals == ("parent(bob, cy), ill(cy)",)

    def test_a_false_atom_of_an_infinite_model(self, program):
        assert program("t(0). t(N) :- t(M), N = M + 2.", "main.dl").why("t(5)").kind is Kind.FAILURE

    def test_a_misspelt_constant_is_found_among_many_facts(self, program):
        text = "".join(f"lives(p{n}, town{n}).\n" for n in range(1500)) + "lives(maria, lisbon). lives(tom, lisbon)."
        assert [step.goals for step in program(text).why("lives(marie, lisbon)").steps[1:]] == [
            ("lives(maria, lisbon)",)
        ]

    def test_a_cut_keeps_later_clauses_from_being_tried(self, program):
        steps = program("p(X) :- X > 0, !, X * 2 > 5. p(_).").why("p(1)").steps
        assert [(step.mark, step.note) for step in steps[1:]] == [
            (Mark.FAILURE, "the sides are 2 and 5"),
            (Mark.PRUNED, "not tried: an earlier clause has passed its cut"),
        ]

    @pytest.mark.parametrize(
        ("name", "goal", "expected"),
        [
            ("main.pl", "parent(ann, bobb)", "It fails: no clause matches; the nearest is parent(ann, bob)."),
            ("main.pl", "heir(ann, X)", "Clause 1 of heir/2 fails at \\+ ill(cy): ill(cy) is true."),
            ("main.dl", "heir(ann, X)", "Clause 1 of heir/2 fails at not ill(cy): ill(cy) is true."),
            ("main.pl", "fail", None),
        ],
    )
    def test_the_brief_reason(self, program, name, goal, expected):
        subject = program(FAMILY, name)
        assert brief_reason(subject.subject.runner, goal, subject.worker, subject.budgets) == expected


LOOPS = {
    "left recursion": (
        "e(a, b). p(X, Y) :- e(X, Y). p(X, Z) :- p(X, Y), e(Y, Z).",
        "p(a, W)",
        "p(X, Z) :- p(X, Y), false.",
    ),
    "mutual": (
        "q(1). a(X) :- q(X). a(X) :- b(X), q(X). b(X) :- a(X).",
        "a(2)",
        "a(X) :- b(X), false. b(X) :- a(X), false.",
    ),
    "a cycle in the data": (
        "e(a, x). e(a, b). e(b, a). e(b, y). p(X, X). p(X, Z) :- e(X, Y), p(Y, Z).",
        "p(a, z)",
        "e(a, b). e(b, a). p(X, Z) :- e(X, Y), p(Y, Z), false.",
    ),
    "a grammar": ('s --> s, "+", n. s --> n. n --> "1".', "phrase(s, `1`)", "s --> s, {false}."),
    "a branch": ("q. p :- ( q, fail ; p, q ).", "p, q", "p :- ( false ; p, false ), false."),
    "under negation": ("w(X) :- \\+ w(X), v. v.", "w(1)", "w(X) :- \\+ w(X), false."),
    "not the loop that a cut prevents": (
        "a :- !. a :- a. b :- b. m :- a, b.",
        "m",
        "a :- !. b :- b, false. m :- a, b, false.",
    ),
    "a growing argument": ("d. up(N) :- M is N + 1, up(M), d. up(_).", "up(0)", "up(N) :- M is N + 1, up(M), false."),
    "output": ("d. r :- write(x), r, d.", "r", "r :- write(x), r, false."),
}


class TestLoops:
    def test_each_slice_is_the_least_and_still_loops_in_swi_prolog(self, program, oracle):
        slices = {name: program(text).why(goal).slice for name, (text, goal, _) in LOOPS.items()}
        texts = {name: " ".join(found.files["main.pl"].split()) for name, found in slices.items()}
        assert texts == {name: expected for name, (_, _, expected) in LOOPS.items()}
        cases = [f"run({json.dumps(texts[name])}, {json.dumps(found.query)})" for name, found in slices.items()]
        assert oracle([*cases, 'run("p :- false.", "p")']) == ["loops"] * len(cases) + ["ends"]

    def test_the_text_shows_the_calls_and_strikes_the_rest_out(self, program):
        text = "e(a, b).\np(X, Z) :- p(X, Y), e(Y, Z).\np(X, Y) :- e(X, Y).\n"
        assert program(text).why_text("p(a, W)") == dedent("""\
            p(a, W)  [1]
            ↓ clause 1, line 2, calls
            p(a, Y_1)  ∞ infinite: repeats [1]

            It loops before any answer: p(a, _) calls itself again and again.

            This part of the program loops on its own, so look for the fix in what is not struck out.

              p(X, Z) :- p(X, Y), false /* e(Y, Z) */.  % line 2
              % p(X, Y) :- e(X, Y).                     % line 3
              % and 1 more, all struck out
              ?- p(a, W), false.
        """)

    def test_answers_before_a_loop_give_a_proof_and_a_slice(self, program):
        diagram = program(LOOPS["left recursion"][0]).why("p(a, b)")
        assert (diagram.kind, diagram.verdict, diagram.slice.is_proven) == (
            Kind.PROOF,
            "True. After 1 answer it loops.",
            True,
        )

    def test_a_long_run_is_not_made_a_loop_by_striking_out_its_end(self, program):
        diagram = program("last(100000000). up(N) :- last(N), !. up(N) :- M is N + 1, up(M).").why("up(0)")
        assert "No loop is proven" in diagram.verdict and not diagram.slice.is_proven
        assert all(clause.pieces[0][0] is Part.KEPT for clause in diagram.slice.clauses)

    def test_a_long_cycle(self, program):
        text = "".join(f"e({n}, {(n + 1) % 60}).\n" for n in range(60)) + "e(99, 0).\np(X) :- e(X, Y), p(Y)."
        diagram = program(text).why("p(0)")
        assert (diagram.steps[-1].how, diagram.steps[-1].repeats) == ("at depth 61", 0)
        assert diagram.slice.files["main.pl"].count("e(") == 61


@pytest.mark.parametrize(
    ("name", "start", "negation"),
    [("main.pl", ":- table win/1.", "tnot"), ("main.dl", "% plint: semantics=well-founded", "not")],
)
def test_an_undefined_atom_leads_to_its_cycle_through_negation(program, name, start, negation):
    text = f"{start}\nmove(s, a). move(a, b). move(b, a).\nwin(X) :- move(X, Y), {negation}(win(Y))."
    steps = program(text, name).why("win(s)").steps
    assert [step.goals[0] for step in steps] == ["win(s)", "win(a)", "win(b)", "win(a)"]
    assert (steps[-1].repeats, steps[-1].how) == (1, "needs the negation of")


def test_an_error_comes_with_the_calls_that_lead_to_it(program):
    steps = program("total(T) :- size([a], T).\nsize([_|T], N) :- N is M + 1, size(T, M).").why("total(T)").steps
    assert [step.goals[0] for step in steps] == ["total(T)", "size([a], T)", "T is M_2+1"]
    assert (steps[-1].mark, steps[-1].clause.predicate) == (Mark.ERROR, "size/2")


@pytest.mark.parametrize(("goal", "words"), [("p(", "syntax error"), ("shell(ls)", "does not run"), ("halt", "halt")])
def test_what_cannot_be_explained_says_why(program, goal, words):
    with pytest.raises(Unexplained, match=words):
        program("p(1).").why(goal)

from textwrap import dedent

import pytest

from plint.analysis.queries.hints import answer_text
from plint.engine.tracing.steps import Mark
from plint.ide.explain.diagram import Unexplained, is_finite, successes

PARENTS = "parent(ann, bob).\nparent(bob, cy).\n"
BASE = "anc(X, Y) :- parent(X, Y).\n"
LEFT = "anc(X, Z) :- anc(X, Y), parent(Y, Z).\n"


def marks(tree):
    return [step.mark for step in tree.steps]


def test_edges_carry_the_clause_and_the_unifier(program):
    text = PARENTS + "grand(X, Z) :- parent(X, Y), parent(Y, Z)."
    assert program(text).tree_text("grand(A, B)") == dedent("""\
        grand(A, B)
        ↓ clause 1, line 3  {X_1 = A, Z_1 = B}
        parent(A, Y_1), parent(Y_1, B)
        ├─ clause 1, line 1  {A = ann, Y_1 = bob}
        │  parent(bob, B)
        │  ↓ clause 2, line 2  {B = cy}
        │  ✓ success: A = ann, B = cy
        └─ clause 2, line 2  {A = bob, Y_1 = cy}
           parent(cy, B)  ✗ failure

        A finite success tree: 1 answer.
    """)


def test_a_renamed_variable_never_takes_a_name_of_the_query(program):
    assert (
        program("p(A) :- q(A, X, _), q(X, X, X). q(_, _, _).").tree("p(X_1-_1)").steps[1].goals[0]
        == "q(X_1-_1, X__1, _2)"
    )


def test_a_tree_without_successes_is_a_failure_tree(program):
    assert program(PARENTS).tree("parent(cy, X)").verdict == "A finite failure tree: no answer."


def test_a_cut_prunes_clauses_and_a_librarys_other_answers(program):
    tree = program("first(X) :- member(X, [a, b]), !.\nfirst(none).").tree("first(X)")
    pruned = [step.how or step.clause.number for step in tree.steps if step.mark is Mark.PRUNED]
    assert pruned == ["any other answers", 2]


def test_a_success_under_negation_is_no_answer(program):
    tree = program(PARENTS).tree("\\+ parent(ann, _)")
    assert [step.subsidiary for step in tree.steps] == [False, True, True]
    assert (tree.steps[2].note, successes(tree.steps)) == ("so the negation fails", [])


def test_branches_to_the_right_of_an_infinite_one_are_drawn_and_never_reached(program):
    tree = program(PARENTS + LEFT + BASE).tree("anc(ann, W)")
    assert (tree.steps[1].mark, tree.steps[1].repeats, is_finite(tree.steps)) == (Mark.INFINITE, 0, False)
    assert [(step.note, step.reached) for step in successes(tree.steps)] == [("W = bob", False)]
    assert "It never reaches 1 answer to the right." in tree.verdict


def test_a_repeat_that_a_cut_ends_is_not_infinite(program):
    tree = program("nat(0). nat(s(X)) :- nat(X).").tree("nat(N), N = s(s(s(s(s(s(_)))))), !")
    assert (is_finite(tree.steps), len(successes(tree.steps))) == (True, 1)


def test_a_repeat_after_an_update_is_not_infinite(program):
    text = ":- dynamic job/1. job(1). job(2). work :- retract(job(_)), !, work. work."
    assert is_finite(program(text).tree("work").steps)


def test_the_rightmost_rule_makes_left_recursion_finite(program):
    tree = program(PARENTS + BASE + LEFT).tree("anc(ann, W)", rightmost=True)
    assert tree.verdict == "A finite success tree: 2 answers."


@pytest.mark.parametrize("goal", ["p(X), !", "\\+ p(X)", "var(X)"])
def test_the_rightmost_rule_is_refused_where_order_matters(program, goal):
    with pytest.raises(Unexplained, match="pure programs"):
        program("p(1).").tree(goal, rightmost=True)


def test_depth_cuts_a_branch_off_and_leaves_the_question_open(program):
    tree = program("up(N) :- M is N + 1, up(M).").tree("up(0)", depth=6)
    assert (len(tree.steps), tree.steps[-1].mark, is_finite(tree.steps)) == (7, Mark.CUT_OFF, None)
    assert tree.notes == ("Branches are cut off at depth 6.",)


def test_a_tree_of_a_million_nodes_is_cut_off_with_a_note(program):
    tree = program(" ".join(f"d({digit})." for digit in range(10))).tree("d(A), d(B), d(C), d(D), d(E), d(F)")
    assert (len(tree.steps), tree.notes) == (2001, ("The tree is cut off after 2,000 nodes.",))


def test_a_deep_tree_needs_no_stack_and_its_text_stays_narrow(program):
    text = program("down(0). down(N) :- N > 0, M is N - 1, down(M). down(_) :- fail.").tree_text(
        "down(400)", depth=10**6, nodes=10**6
    )
    assert max(map(len, text.splitlines())) < 200 and "finite success" in text


def test_cyclic_and_huge_terms_are_cut_short(program):
    tree = program("p(_).").tree("X = f(X), numlist(1, 5000, L), p(X), p(L)")
    assert is_finite(tree.steps) and max(len(goal) for step in tree.steps for goal in step.goals) <= 301


def test_an_uncaught_error_ends_the_search(program):
    tree = program("p(X) :- X > 0. p(1).").tree("p(X)")
    assert Mark.ERROR in marks(tree) and [step.reached for step in successes(tree.steps)] == [False]


def test_what_the_engine_lacks_cuts_the_tree_off(program):
    tree = program("p :- shell(ls).").tree("p")
    assert is_finite(tree.steps) is None and "plint does not run" in tree.notes[0]


@pytest.mark.parametrize("goal", ["size([a], N)", "size([a|T], N)", "size(L, N)", "sign(0, S)", "sign(1, S) ; S = no"])
def test_single_sided_rules_match_one_way_and_commit(program, goal):
    subject = program("""
        size([], N) => N = 0.
        size([_|T], N) => size(T, M), N is M + 1.
        sign(X, S), X > 0 => S = plus.
        sign(_, S) => S = zero.
    """)
    tree, result = subject.tree(goal), subject.answers(goal)
    assert [step.note for step in successes(tree.steps)] == [answer_text(answer) for answer in result.answers]
    assert [step.note for step in tree.steps if step.mark is Mark.ERROR] == [result.detail] * bool(result.detail)


def test_constraints_are_part_of_an_answer(program):
    assert [step.note for step in successes(program("p(X) :- dif(X, a).").tree("p(X)").steps)] == ["dif(X, a)"]


def test_a_clause_of_another_module_is_cited_with_its_file(program, tmp_path):
    (tmp_path / "family.pl").write_text(":- module(family, [parent/2]).\r\n\r\nparent(ann,\r\n  bob).\r\n", newline="")
    tree = program(":- use_module(family).").tree("parent(ann, X)")
    source = tree.source(tree.steps[1])
    assert (str(source), source.text) == ("family.pl:3", "parent(ann,\n  bob).")


def test_textbook_datalog_has_a_tree_and_souffle_has_none(program):
    assert "Datalog is evaluated bottom-up" in program("e(1). p(X) ← e(X), ¬e(2).", "main.dl").tree_text("p(X)")
    with pytest.raises(Unexplained, match="no search tree"):
        program(".decl e(x: number)\ne(1).", "main.dl").tree("e(x)")

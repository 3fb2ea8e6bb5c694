"""What a run can note besides its answers, and versions of a program that differ in one predicate."""

import pytest

from plint.engine.editing import BadEdit
from plint.engine.machine import Machine
from plint.engine.observing import ports
from plint.engine.protocol import Budgets, GoalSite, Observation, Outcome, Sources
from plint.engine.wording import brief
from plint.engine.worker import Worker

PATH = "program.pl"
PROGRAM = """\
:- op(700, xfx, likes).
ann likes tea.
bob likes ale.
size([], 0).
size([_|T], N) :- size(T, M), N is M + 1.
drinks(L) :- setof(D, P^(P likes D), L).
count(0) :- !.
count(N) :- M is N - 1, count(M).
words([W|Ws]) --> word(W), words(Ws).
words([]) --> [].
word(W) --> [W].
again(X) :- again(X).
"""


def values(result):
    return [value for answer in result.answers for _, value in answer.bindings]


def coverage(goal, budgets=Budgets()):  # noqa: B008
    counts = Machine(Sources.of(PROGRAM)).query(goal, budgets, None, Observation(coverage=True)).coverage
    assert len(counts) == 11
    return {PROGRAM.count("\n", 0, offset) + 1: each for (_, offset), each in counts.items() if each != (0, 0)}


def site(clause, goal):
    offset = PROGRAM.index(clause)
    start = PROGRAM.index(goal, offset + len(clause)) - offset
    return GoalSite(PATH, offset, start, start + len(goal))


def sightings(query, watched):
    result = Machine(Sources.of(PROGRAM)).query(query, observation=Observation(probe=watched))
    return [f"{port.value} {goal}" for port, goal in result.sightings]


def test_coverage_counts_the_entries_and_the_exits_of_each_clause():
    assert coverage("size([a, b], 2)") == {4: (1, 1), 5: (2, 2)}
    assert coverage("size([a, b], 3)") == {4: (1, 1), 5: (2, 1)}
    assert coverage("count(100000)") == {7: (1, 1), 8: (100000, 100000)}


def test_coverage_is_there_when_a_run_is_stopped_or_raises():
    assert coverage("count(a)") == {8: (1, 0)}
    assert coverage("count(-1)", Budgets(steps=5000))[8][1] == 0
    assert coverage("again(1)") == {12: (1, 0)}


def test_the_ports_of_the_programs_own_predicates():
    seen = []
    machine = Machine(Sources.of(PROGRAM))
    with ports(lambda port, _, goal: seen.append(f"{port.value} {brief(goal)}")):
        machine.query("member(D, [ale]), _ likes X, X == D, size(a, _)")
    machine.query("size([], _)")
    assert seen == [
        *("call _ likes _", "exit ann likes tea", "redo ann likes tea", "exit bob likes ale"),
        *("call size(a, _)", "fail size(a, _)"),
    ]


def test_one_goal_of_one_clause_is_watched():
    assert sightings("size([a, b], N)", site("size([_|T], N) :-", "size(T, M)")) == [
        *("call size([b], _1)", "call size([], _1)", "exit size([], 0)", "exit size([b], 1)")
    ]


def test_a_goal_inside_a_meta_call_and_a_nonterminal_can_be_watched():
    assert sightings("drinks(L)", site("drinks(L) :-", "P likes D"))[:2] == [
        "call likes(_1, _2)",
        "exit likes(ann, tea)",
    ]
    assert sightings("phrase(words([a]), [a])", site("words([W|Ws]) -->", "word(W)"))[0] == "call word(a, [a], _1)"


def test_watching_changes_neither_the_proof_of_a_loop_nor_the_next_query():
    with Worker() as worker:
        sources, watched = Sources.of(PROGRAM), Observation(probe=site("again(X) :-", "again(X)"))
        result = worker.query(sources, "again(1)", Budgets(), None, watched)
        assert (result.outcome, result.sightings[0].goal) == (Outcome.LOOP, "again(1)")
        assert values(worker.query(sources, "clause(again(1), B)")) == ["again(1)"]
        assert (
            worker.query(sources, "true", Budgets(), None, Observation(probe=GoalSite(PATH, 3, 0, 1))).sightings is None
        )


def test_a_predicate_is_redefined_for_a_while():
    machine = Machine(Sources.of(PROGRAM))
    with machine.redefined(PATH, PROGRAM.index("bob likes"), ["cy likes gin.", "cy likes gin."]):
        assert values(machine.query("drinks(L)")) == ["[gin]"]
        with machine.redefined(PATH, PROGRAM.index("word(W) -->"), ["word(W) --> [_, W]."]):
            assert values(machine.query("phrase(words(L), [a, b]), _ likes D")) == ["[b]", "gin"] * 2
    assert values(machine.query("drinks(L), phrase(words(W), [a, b])")) == ["[ale, tea]", "[a, b]"]


@pytest.mark.parametrize(
    "clauses", [["size(."], ["other(1, 2)."], ["size(_, _) :- 1."], ["size(a, b).", "size(_, _) => true."]]
)
def test_an_edit_that_is_not_a_definition_of_the_predicate_is_refused(clauses):
    machine = Machine(Sources.of(PROGRAM))
    with pytest.raises(BadEdit), machine.redefined(PATH, PROGRAM.index("size([]"), clauses):
        pass
    assert values(machine.query("size([a], N)")) == ["1"]


def test_a_run_takes_as_many_steps_whatever_ran_before_it():
    machine = Machine(Sources.of(PROGRAM))
    goal = "numlist(1, 500, _L), size(_L, N), last(_L, N), aggregate_all(count, (member(X, _L), X > 7), C)"
    assert len({machine.query(goal).steps for _ in range(3)}) == 1

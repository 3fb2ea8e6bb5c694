"""A query on a loaded program with rewritten clauses gives what it gives after loading the new text."""

import os
import signal
from dataclasses import replace

import pytest

from plint.engine.machine import Machine
from plint.engine.protocol import Budgets, NewText, Outcome, Revision, Sources
from plint.engine.worker import Worker
from plint.project.data_files import DataFiles

BUDGETS = Budgets(steps=5000)
SIZE = "size([], 0).\nsize([_|T], N) :- N is M + 1, size(T, M).\n"
SWAP = "size([_|T], N) :- N is M + 1, size(T, M).", "size([_|T], N) :- size(T, M), N is M + 1."
DOUBLING = "goal_expansion(twice(X, Y), Y is 2 * X).\n"


def revised(text, old, new):
    base = Sources.of(text)
    revision = Revision(base, (NewText(base.main, text.index(old), new),))
    return replace(Sources.of(text.replace(old, new)), revision=revision)


def shortcut(sources, query):
    return Machine(sources.revision.base).query_revised(sources.revision.clauses, query, BUDGETS)


@pytest.fixture(scope="module")
def worker():
    with Worker() as running:
        yield running


@pytest.mark.parametrize(
    ("text", "old", "new", "query"),
    [
        (SIZE, *SWAP, "size([a, b], N)"),
        (SIZE, *SWAP, "size(L, 1)"),
        (":- dynamic size/2.\n:- initialization(main).\nmain :- size([], _).\n" + SIZE, *SWAP, "clause(size(_, _), B)"),
        (":- op(700, xfx, likes).\nann likes tea.\n", "ann likes tea.", "bob likes ale.", "X likes Y"),
        (':- set_prolog_flag(double_quotes, codes).\nw("a").\n', 'w("a").', 'w("b").', "w(X)"),
        ("s --> [a], s.\ns --> [].\n", "s --> [a], s.", "s --> [b], s.", "phrase(s, [b, b])"),
        (":- table p/1.\np(X) :- q(X).\np(a).\nq(b).\n", "p(X) :- q(X).", "p(X) :- p(X).", "p(X)"),
        (":- module(m, [p/1]).\np(X) :- q(X).\nq(1).\n", "q(1).", "q(2).", "p(X)"),
        (DOUBLING + "p(Y) :- twice(1, Y).\n", "p(Y) :- twice(1, Y).", "p(Y) :- twice(2, Y).", "p(Y)"),
    ],
)
def test_the_shortcut_gives_the_same_result_in_as_many_steps(text, old, new, query):
    sources = revised(text, old, new)
    expected, result = Machine(sources).query(query, BUDGETS), shortcut(sources, query)
    assert (result, result.steps) == (expected, expected.steps)
    assert result != Machine(Sources.of(text)).query(query, BUDGETS)


@pytest.mark.parametrize(
    ("text", "old", "new", "query"),
    [
        ("p(1).\nq(X) :- p(X).\n:- q(X), assertz(seen(X)).\n", "p(1).", "p(2).", "seen(X)"),
        ("p(1).\n:- initialization((p(X), assertz(seen(X)))).\n", "p(1).", "p(2).", "seen(X)"),
        ("p(1).\n:- initialization((p(X), assertz(seen(X))), now).\n", "p(1).", "p(2).", "seen(X)"),
        ("p(1).\n:- if(p(1)).\nq(a).\n:- else.\nq(b).\n:- endif.\n", "p(1).\n:", "p(2).\n:", "q(X)"),
        ("term_expansion(p(X), _) :- assertz(seen(X)), fail.\np(1).\n", "p(1).", "p(2).", "seen(X)"),
        ("f(1).\nterm_expansion(gen, q(X)) :- f(X).\ngen.\n", "f(1).", "f(2).", "q(X)"),
        (
            "p(Y) :- twice(1, Y).\n" + DOUBLING + "twice(X, X).\n",
            "p(Y) :- twice(1, Y).",
            "p(Y) :- twice(2, Y).",
            "p(Y)",
        ),
        ("p(1).\nstep(p(X), X).\n:- step(G, X), G, assertz(seen(X)).\n", "p(1).", "p(2).", "seen(X)"),
        (
            "p(1).\n:- dynamic job/2.\njob(p(X), X).\n:- retract(job(G, X)), G, assertz(s(X)).\n",
            "p(1).",
            "p(2).",
            "s(X)",
        ),
        ("p(1).\nterm_expansion(each(G), Cs) :- findall(s(G), G, Cs).\neach(p(_)).\n", "p(1).", "p(2).", "s(X)"),
        ("p(1).\np(3).\n", "p(1).", "p(2) % why.", "p(X)"),
        ("p(1).\n", "p(1).", "p(2). p(3).", "p(X)"),
        ("p(1).\n", "p(1).", "q(1).", "q(X)"),
        ("p(1).\np(3).\n", "p(1).", "p(2)", "p(X)"),
        ("p(1).\np(3).\n", "p(1).", "p(X) => X = 2.", "p(X)"),
        (":- dynamic p/1.\np(1).\n", ":- dynamic p/1.", ":- dynamic q/1.", "q(X)"),
    ],
)
def test_the_new_text_is_loaded_if_loading_may_go_otherwise(worker, text, old, new, query):
    sources = revised(text, old, new)
    assert shortcut(sources, query) is None
    assert worker.query(sources, query, BUDGETS) == Machine(sources).query(query, BUDGETS)


def test_a_query_that_loads_its_own_file_again_sees_the_new_text(worker, tmp_path):
    path = tmp_path / "own.pl"
    path.write_text("p(1).\n")
    base = replace(Sources.of(""), main=str(path), texts={str(path): "p(1).\n"})
    base = replace(base, files=DataFiles(str(tmp_path), str(tmp_path)))
    sources = replace(base, texts={base.main: "p(2).\n"}, revision=Revision(base, (NewText(base.main, 0, "p(2)."),)))
    assert worker.query(sources, "consult(own), p(X)").answers[0].bindings == (("X", "2"),)


def test_the_loaded_program_is_as_before_afterwards(worker):
    sources = revised(SIZE, *SWAP)
    assert worker.query(sources, "size([a], N)").outcome is Outcome.COMPLETE
    assert worker.query(sources.revision.base, "size([a], N)").outcome is Outcome.ERROR


class TestQueriesThatAreRunAhead:
    PROGRAMS = tuple(Sources.of(f"p({number}).\nloop(N) :- loop(s(N)).\n") for number in range(20))

    def values(self, worker, programs):
        return [int(worker.query(each, "p(X)", BUDGETS).answers[0].bindings[0][1]) for each in programs]

    def test_their_results_need_no_further_job(self):
        with Worker() as worker:
            assert worker.run_ahead([(each, "p(X)", BUDGETS) for each in self.PROGRAMS])
            worker.close()
            assert self.values(worker, self.PROGRAMS) == list(range(20))
            assert worker.pid is None

    def test_the_programs_of_those_after_an_unfinished_one_can_still_be_asked(self, worker):
        worker.run_ahead([(self.PROGRAMS[0], "loop(0)", BUDGETS), *((each, "p(X)", BUDGETS) for each in self.PROGRAMS)])
        assert worker.query(self.PROGRAMS[0], "loop(0)", BUDGETS).outcome is Outcome.LIMIT
        assert self.values(worker, self.PROGRAMS[::-1]) == list(range(20))[::-1]

    def test_another_input_or_budget_is_not_served_from_them(self, worker):
        program = self.PROGRAMS[0]
        worker.run_ahead([(program, "between(1, 3, X)", BUDGETS), (program, "read(X)", BUDGETS)])
        assert len(worker.query(program, "between(1, 3, X)", Budgets(answers=1)).answers) == 1
        assert worker.query(program, "read(X)", BUDGETS, "a.").answers[0].bindings == (("X", "a"),)

    def test_a_new_process_is_sent_the_program_again(self, worker):
        assert self.values(worker, self.PROGRAMS[:1]) == [0]
        os.kill(worker.pid, signal.SIGTERM)
        os.waitid(os.P_PID, worker.pid, os.WEXITED | os.WNOWAIT)
        assert self.values(worker, self.PROGRAMS[:1]) == [0]

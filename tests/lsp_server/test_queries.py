"""Hints, lenses and the findings of inline queries."""

import os
import signal

import pytest
from lsprotocol import types

from harness.editor import descendants, eventually
from harness.tools import require

pytestmark = pytest.mark.asyncio(loop_scope="module")

ENDLESS = "[budgets]\nsteps = 0\nseconds = 60\n"
# This count ends, so no loop is proven, but it outlasts every test.
SPIN = "spin(N) :- N < 10 ** 12, M is N + 1, spin(M).\n%? spin(0).\n"


@pytest.mark.parametrize(
    ("name", "text", "answer"),
    [
        ("a.pl", "p(1).\n%? p(X).\n", "X = "),
        ("a.dl", "p(1).\n?- p(X).\n", "X = "),
        ("a.dl", ".decl p(x: number)\np(1).\n//? p(x).\n", "x = "),
    ],
)
async def test_a_hint_follows_edits_and_is_never_stale(editor, name, text, answer):
    file = editor.open(name, text)
    assert await file.answers() == [f"{answer}1."]
    assert (await file.hints())[0].position == file.position(len(text) - 1)
    file.replace("1", "2")
    assert await file.labels() in (["running…"], [f"{answer}2."])
    assert await file.answers() == [f"{answer}2."]
    assert types.WORKSPACE_INLAY_HINT_REFRESH in editor.refreshes


async def test_a_hint_follows_a_loaded_file_and_a_file_of_facts(editor):
    editor.write("facts.pl", "p(1).\n")
    editor.write("e.facts", "1\n")
    prolog = editor.open("a.pl", ":- consult(facts).\n%? p(X).\n")
    souffle = editor.open("a.dl", ".decl e(x: number)\n.input e\n//? e(x).\n")
    assert await prolog.answers() + await souffle.answers() == ["X = 1.", "x = 1."]
    editor.write("facts.pl", "p(2).\n")
    editor.write("e.facts", "22\n")
    assert await prolog.answers() + await souffle.answers() == ["X = 2.", "x = 22."]


async def test_only_the_queries_that_an_edit_can_affect_run_again(editor):
    file = editor.open("a.pl", "now(T) :- get_time(T).\nq(1).\n%? now(T).\n%? q(X).\n")
    time, _ = await file.answers()
    file.replace("q(1).", "% A remark.\nq(2).")
    assert await file.answers() == [time, "X = 2."]
    file.replace("get_time(T)", "true, get_time(T)")
    assert (await file.answers())[0] != time


async def test_looping_queries_hold_up_nothing(editor):
    editor.write("plint.toml", ENDLESS)
    file = editor.open("a.pl", SPIN + "%? spin(1).\n%? spin(2).\n%? X is 6 * 7.\n")

    async def answered():
        return (labels := await file.labels())[3] == "X = 42." and labels

    assert await eventually(answered) == ["running…"] * 3 + ["X = 42."]
    assert await file.ask(types.TEXT_DOCUMENT_HOVER, position=file.at("spin"))
    file.replace("N < 10 ** 12, M is N + 1, spin(M)", "N > 0")
    assert await file.answers() == ["false.", "true.", "true.", "X = 42."]


async def test_the_queries_in_sight_run_first(editor):
    file = editor.open("a.pl", "t(T) :- get_time(T).\n%? t(A).\n%? t(B).\n%? t(C).\n")
    await file.answers()
    await file.ask(types.TEXT_DOCUMENT_INLAY_HINT, range=file.range("%? t(C)"))
    file.replace("get_time(T)", "get_time(T), true")
    await file.findings()

    async def answered():
        return len(await file.ask(types.TEXT_DOCUMENT_CODE_LENS)) == 3

    await eventually(answered)
    first, second, in_sight = (float(label[4:-1]) for label in await file.answers())
    assert in_sight < first < second


async def test_a_killed_worker_is_replaced(editor):
    editor.write("plint.toml", ENDLESS)
    file = editor.open("a.pl", SPIN + "%? X = 1.\n")

    async def answered():
        return "X = 1." in await file.labels()

    await eventually(answered)
    for worker in descendants(editor.client._server.pid):
        os.kill(worker, signal.SIGKILL)
    file.replace("N < 10 ** 12, M is N + 1, spin(M)", "N = 0")
    file.replace("X = 1", "X = 2")
    assert await file.answers() == ["true.", "X = 2."]


async def test_a_false_hint_says_why(editor):
    file = editor.open("a.pl", "likes(ann, tea).\nhappy(X) :- likes(X, coffee).\n%? happy(ann).\n")

    async def explained():
        (hint,) = await file.hints()
        return hint.tooltip and "coffee" in hint.tooltip.value

    await eventually(explained)


async def test_more_answers(editor):
    file = editor.open("a.pl", "%? between(1, 12, X).\n")
    editor.configure(hintLength=0)
    await editor.execute((await file.lenses())["more answers"])
    assert (await file.answers())[0].endswith("X = 11 ; X = 12.")
    assert "more answers" not in await file.lenses()


async def test_a_pin_is_written_contradicted_and_updated(editor):
    file = editor.open("a.pl", "p(1).\n%? p(X).\n")
    await editor.execute((await file.lenses())["pin"])
    assert file.text.endswith("%? p(X).\n%= X = 1.\n") and await file.lenses() == {}
    file.replace("p(1)", "p(2)")
    found = await file.finding("query-mismatch")
    assert (file.cut(found.range), found.severity) == ("p(X)", types.DiagnosticSeverity.Error)
    editor.apply((await file.offered("Pin these answers", "p(X)")).edit)
    assert file.text.endswith("%= X = 2.\n")
    await file.lacks("query-mismatch")


async def test_a_query_that_raises_is_reported_unless_queries_are_off(editor):
    file = editor.open("a.pl", "%? X is foo + 1.\n%? true.\n%= true.\n")
    assert (await file.finding("query-error")).severity == types.DiagnosticSeverity.Information
    editor.configure(runQueries=False)
    await file.lacks("query-error")
    assert await file.answers() == ["true."]


async def test_a_hint_follows_its_input_and_its_data_file(editor):
    editor.write("word.txt", "one.\n")
    file = editor.open("a.pl", "%? read(X).\n%< a.\n%? read_file_to_terms('word.txt', X, []).\n")
    assert await file.answers() == ["X = a.", "X = [one]."]
    file.replace("%< a", "%< b")
    editor.write("word.txt", "other.\n")

    async def is_current():
        return await file.answers() == ["X = b.", "X = [other]."]

    await eventually(is_current)


async def test_swipl_runs_a_query_only_on_a_command_from_a_trusted_workspace(editor):
    require("swipl")
    file = editor.open("a.pl", "p.\n")
    file.replace("p.", "p(X) :- thread_create(true, T), thread_join(T, X).\n%? p(X).")
    assert "try --engine swipl" in (await file.answers())[0]
    place = {"uri": file.uri, "line": 1}
    with pytest.raises(Exception, match="that you trust"):
        await editor.execute("plint.runWithSwipl", place)
    assert await editor.execute("plint.runWithSwipl", place | {"trusted": True}) == "X = true."
    assert await file.answers() == ["X = true."]
    file.replace("true", "fail")
    assert "try --engine swipl" in (await file.answers())[0]

"""A failing pin's suspects and repair, and the commands behind a test explorer."""

import pytest

pytestmark = pytest.mark.asyncio(loop_scope="module")

REVERSE = "rev([], []).\nrev([H|T], R) :- rev(T, S), append([H], S, R).\n%? rev([1,2,3], R).\n%= R = [3,2,1].\n"
REPAIR = "Change append([H], S, R) to append(S, [H], R): with this, the one test passes"


@pytest.mark.parametrize("place", ["rev([1,2,3], R)", "append([H], S, R)"])
async def test_the_repair_is_a_quick_fix_at_the_pin_and_at_the_suspect(editor, place):
    file = editor.open("rev.pl", REVERSE)
    action = await file.offered(REPAIR, place)
    suspect, pin = (each for each in await file.findings() if each.code == "query-mismatch")
    assert file.cut(suspect.range) == file.cut(pin.related_information[0].location.range) == "append([H], S, R)"
    assert action.is_preferred
    editor.apply(action.edit)
    assert "append(S, [H], R)" in file.text
    await file.lacks("query-mismatch")


async def test_an_edit_withdraws_the_repair_of_the_older_text(editor):
    file = editor.open("rev.pl", REVERSE)
    await file.offered(REPAIR, "rev([1,2,3], R)")
    file.splice(0, 0, "% Two more lines.\n\n")
    action = await file.offered(REPAIR, "rev([1,2,3], R)")
    editor.apply(action.edit)
    assert file.text.endswith(REVERSE.replace("[H], S", "S, [H]"))


async def test_a_repair_may_be_in_another_file(editor):
    library = editor.open("twice.pl", ":- module(twice, [twice/2]).\ntwice(X, Y) :- Y is X + 2.\n")
    editor.write("twice.pl", library.text)
    file = editor.open("main.pl", ":- use_module(twice).\n%? twice(7, Y).\n%= Y = 14.\n")
    editor.apply(
        (await file.offered("Change Y is X + 2 to Y is X * 2: with this, the one test passes", "twice(7")).edit
    )
    assert "X * 2" in library.text


async def test_tests_are_listed_and_run_with_coverage(editor):
    units = "unused(1).\n:- begin_tests(lists).\ntest(empty, R == []) :- rev([], R).\n:- end_tests(lists).\n"
    editor.write("plain.pl", "p(1).\n")
    file = editor.open("rev.pl", REVERSE + units)
    assert await editor.execute("plint.testFiles", {"uri": file.uri}) == [file.uri]
    listed = await editor.execute("plint.listTests", {"uri": file.uri})
    assert listed == [{"name": "?- rev([1,2,3], R).", "line": 2}, {"name": "lists:empty", "line": 6}]
    result = await editor.execute("plint.runTests", {"uri": file.uri, "coverage": True})
    assert [{"name": test["name"], "line": test["line"]} for test in result["tests"]] == listed
    assert [test["verdict"] for test in result["tests"]] == ["failed", "passed"]
    assert result["tests"][0]["suspects"][0]["location"]["range"]["start"]["line"] == 1
    assert [(each["entered"], each["succeeded"]) for each in result["coverage"]] == [(2, 2), (3, 3), (0, 0)]
    alone = await editor.execute("plint.runTests", {"uri": file.uri, "lines": [6]})
    assert [test["name"] for test in alone["tests"]] == ["lists:empty"] and alone["coverage"] == []

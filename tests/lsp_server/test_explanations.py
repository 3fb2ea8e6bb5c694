import asyncio

import pytest
from lsprotocol import types
from pygls.exceptions import JsonRpcException

from harness.editor import PATIENCE, eventually

pytestmark = pytest.mark.asyncio(loop_scope="module")


async def execute(file, command, **place):
    params = types.ExecuteCommandParams(command, [{"uri": file.uri, **place}])
    return await asyncio.wait_for(file.client.workspace_execute_command_async(params), PATIENCE)


async def test_a_proof_of_the_unsaved_text_leads_to_clauses_in_each_file(editor):
    other = editor.write("lib/facts.pl", "\nparent(ann, bob).\n")
    file = editor.open("main.pl", ":- ensure_loaded(lib/facts).\n%? child(bob, X).\n")
    file.replace("%?", "child(X, Y) :- parent(Y, X).\n%?")
    shown = await execute(file, "plint.why", line=2)
    assert shown["content"].startswith("child(bob, ann)") and shown["title"] == "why: child(bob, X)"
    assert [(each["row"], shown["files"][each["path"]], each["line"]) for each in shown["clauses"]] == [
        (1, file.uri, 2),
        (2, other, 2),
    ]


async def test_the_tree_of_a_given_goal_as_a_page(editor):
    shown = await execute(editor.open("untitled:one", "p(1).\n"), "plint.tree", goal="p(X).", format="html")
    assert shown["content"].startswith("<!doctype html>") and "X = 1" in shown["content"]


@pytest.mark.parametrize(
    ("place", "words"),
    [({"line": 0}, "no inline query"), ({"goal": "p("}, "syntax error"), ({"format": "png"}, "formats")],
)
async def test_what_cannot_be_shown_is_refused_in_words(editor, place, words):
    with pytest.raises(JsonRpcException, match=words):
        await execute(editor.open("main.pl", "p(1).\n"), "plint.tree", **place)


async def test_the_tooltip_of_false_gives_the_reason(editor):
    file = editor.open("main.pl", "age(ann, 17).\nadult(X) :- age(X, A), A >= 18.\n%? adult(ann).\n")

    async def has_reason():
        (hint,) = await file.hints()
        return hint.tooltip and "Clause 1 of adult/1 fails at 17 >= 18." in hint.tooltip.value

    await eventually(has_reason)

"""Editors differ in what they can do, and in what they tell the server."""

import asyncio
import gzip
import json
import sqlite3
import subprocess
from contextlib import closing

import pytest
from lsprotocol import types
from pygls.exceptions import JsonRpcException

from harness.editor import SERVER, editing, eventually

shared = pytest.mark.asyncio(loop_scope="module")


@shared
async def test_findings_are_not_offered_for_pulling_to_an_editor_that_they_are_pushed_to(editor):
    assert editor.capabilities.diagnostic_provider is None


async def test_empty_settings_keep_those_of_the_start(tmp_path):
    async with editing(tmp_path, options={"runQueries": False}) as editor:
        file = editor.open("a.pl", "%? X = 1.\n")
        for settings in (None, {"plint": {}}, {"plint": None}, {"plint": {"hintLength": 9, "runQueries": None}}):
            editor.client.workspace_did_change_configuration(types.DidChangeConfigurationParams(settings))
            await asyncio.sleep(0.1)
            assert await file.labels() == []
        editor.configure(runQueries=True)
        assert await file.answers() == ["X = 1."]


def test_values_of_a_later_protocol_are_ignored():
    text_document = {
        "hover": {"contentFormat": ["asciidoc", "markdown"]},
        "documentSymbol": {"symbolKind": {"valueSet": [1, 99]}},
        "completion": {"completionItem": {"tagSupport": {"valueSet": [7]}}, "insertTextMode": 9},
        "publishDiagnostics": {"tagSupport": {"valueSet": [1, 2, 3]}},
    }
    workspace = {"workspaceEdit": {"resourceOperations": ["copy"], "failureHandling": "retry"}}
    capabilities = {"textDocument": text_document, "workspace": workspace, "general": {"positionEncodings": ["utf-7"]}}
    params = {"processId": None, "trace": "compact", "capabilities": capabilities}
    body = json.dumps({"jsonrpc": "2.0", "id": 1, "method": "initialize", "params": params}).encode()
    run = subprocess.run(SERVER, input=b"Content-Length: %d\r\n\r\n%s" % (len(body), body), capture_output=True)
    assert json.loads(run.stdout.partition(b"\r\n\r\n")[2])["result"]["capabilities"]["hoverProvider"]


async def test_an_editor_without_markdown_or_action_literals(tmp_path):
    def plain(capabilities):
        document = capabilities.text_document
        document.hover.content_format = [types.MarkupKind.PlainText]
        document.completion.completion_item.documentation_format = [types.MarkupKind.PlainText]
        document.code_action.code_action_literal_support = None

    async with editing(tmp_path, adapt=plain) as editor:
        file = editor.open("a.pl", "%! is_small(+X)\n%  Holds if `X` < 3*2.\nis_small(X) :- X < 6.\n%? is_small(1).\n")
        hover = (await file.ask(types.TEXT_DOCUMENT_HOVER, position=file.at("is_small(X) :-"))).contents
        assert hover.kind == "plaintext" and "Holds if X < 3*2." in hover.value and "`" not in hover.value
        items = (await file.ask(types.TEXT_DOCUMENT_COMPLETION, position=file.at("is_sm‸all(1)"))).items
        assert items[0].documentation.kind == "plaintext"
        await file.answers()
        assert (await file.hints())[0].tooltip.value == "?- is_small(1).\ntrue."
        file.replace("X < 6", "X <= 6")
        await file.finding("syntax-error")
        actions = await file.actions("<=")
        assert all(isinstance(action, types.Command) for action in actions.values())
        await editor.execute(next(iter(actions.values())))
        assert "X =< 6" in file.text


def write_sqlite(path, value):
    with closing(sqlite3.connect(path)) as database, database:
        database.executescript(f"DROP TABLE IF EXISTS e; CREATE TABLE e (x); INSERT INTO e VALUES ({value})")


def move_folder(path, value):
    folder, fresh = path.parent, path.parent.with_name("fresh")
    fresh.mkdir()
    (fresh / path.name).write_text(f"{value}\n")
    if folder.exists():
        folder.rename(folder.with_name("old"))
    fresh.rename(folder)


@shared
@pytest.mark.parametrize(
    ("options", "name", "write"),
    [
        ('(filename="roads.txt")', "roads.txt", lambda path, value: path.write_text(f"{value}\n")),
        ("(IO=jsonfile)", "e.json", lambda path, value: path.write_text(f"[[{value}]]")),
        ("", "e.facts.gz", lambda path, value: path.write_bytes(gzip.compress(b"%d\n" % value))),
        ("(IO=sqlite)", "e.sqlite", write_sqlite),
        ("", "facts/e.facts", move_folder),
    ],
    ids=["text", "json", "gzip", "sqlite", "folder"],
)
async def test_answers_follow_fact_files_that_the_editor_does_not_report(editor, options, name, write):
    file = editor.open("a.dl", f".decl e(x: number)\n.input e{options}\n//? e(x).\n")
    assert (await file.answers())[0].startswith("error: the fact file")
    for value in (1, 2):
        write(editor.root / name, value)

        async def is_current(value=value):
            return await file.labels() == [f"x = {value}."]

        await eventually(is_current)


@shared
async def test_more_answers_show_although_the_hint_was_full(editor):
    file = editor.open("a.pl", "%? between(1000000, inf, X).\n")
    await editor.execute((await file.lenses())["more answers"])
    assert (await file.answers())[0].startswith("(10 earlier) … ; X = 1000010 ; ")


@shared
async def test_a_double_click_pins_once(editor):
    file = editor.open("a.pl", "%? X = 1.\n")
    pin = (await file.lenses())["pin"]
    await asyncio.gather(editor.execute(pin), editor.execute(pin))
    assert file.text == "%? X = 1.\n%= X = 1.\n"


@shared
async def test_answers_with_a_caveat_cannot_be_pinned(editor):
    file = editor.open("a.pl", "p(1).\np(2 x).\n%? p(X).\n")
    assert "caveat" in (await file.answers())[0]
    assert "pin" not in await file.lenses() and "Pin these answers" not in await file.actions("p(X)")
    with pytest.raises(JsonRpcException, match="may be wrong"):
        await editor.execute("plint.pinAnswers", {"uri": file.uri, "line": 2})


@shared
async def test_another_logic_language_gets_one_notice_and_no_findings(editor):
    file = editor.open("colours.pl", "{ red(X) } :- node(X).\n#show red/1.\n")
    assert await file.findings() == []
    file.replace("node", "vertex")
    assert await file.findings() == []
    assert [each.message for each in editor.client.messages if "clingo" in each.message] == [
        "plint: colours.pl is not checked: it is a clingo program"
    ]

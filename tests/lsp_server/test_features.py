"""Each request once, through the protocol. tests/ide has the hard cases."""

import asyncio

import pytest
from lsprotocol import types
from pygls.exceptions import JsonRpcException

from harness.editor import editing, eventually

pytestmark = pytest.mark.asyncio(loop_scope="module")

SHAPES = """\
:- module(shapes, [area/2]).

%!  area(+Shape, -Area) is det.
%   In square units.
area(square(S), A) :-
    times(S, S, A).
area(dot, 0).

times(X, Y, Z) :- Z is X * Y.
"""
MAIN = ":- use_module(shapes).\ntotal(Ss, As) :- /* é😀 */ maplist(area, Ss, As).\n%? area(dot, A).\n"


@pytest.fixture
def main(editor):
    editor.write("shapes.pl", SHAPES)
    return editor.open("main.pl", MAIN)


def places(locations):
    return [(each.uri.rpartition("/")[2], each.range.start.line + 1) for each in locations]


async def test_hover(main):
    hover = await main.ask(types.TEXT_DOCUMENT_HOVER, position=main.at("a‸rea,"))
    assert "In square units." in hover.contents.value and main.cut(hover.range) == "area"


async def test_definition_and_links(editor, main):
    assert places(await main.ask(types.TEXT_DOCUMENT_DEFINITION, position=main.at("area(dot"))) == [("shapes.pl", 5)]
    (link,) = await main.ask(types.TEXT_DOCUMENT_DOCUMENT_LINK)
    assert (main.cut(link.range), link.target) == ("shapes", (editor.root / "shapes.pl").as_uri())


async def test_references_and_highlights(main):
    place, context = main.at("area,"), types.ReferenceContext(include_declaration=False)
    found = await main.ask(types.TEXT_DOCUMENT_REFERENCES, position=place, context=context)
    assert places(found) == [("main.pl", 2), ("main.pl", 3), ("shapes.pl", 1)]
    found = await main.ask(types.TEXT_DOCUMENT_DOCUMENT_HIGHLIGHT, position=main.at("Ss"))
    assert [main.cut(each.range) for each in found] == ["Ss", "Ss"]


async def test_symbols_folds_and_selections(editor):
    file = editor.open("shapes.pl", SHAPES)
    symbols = await file.ask(types.TEXT_DOCUMENT_DOCUMENT_SYMBOL)
    assert [each.name for each in symbols] == ["shapes", "area/2", "times/3"]
    folds = await file.ask(types.TEXT_DOCUMENT_FOLDING_RANGE)
    assert [(fold.start_line, fold.end_line) for fold in folds] == [(2, 3), (4, 6)]
    (selection,) = await file.ask(types.TEXT_DOCUMENT_SELECTION_RANGE, positions=[file.at("X * Y")])
    assert [file.cut(each.range) for each in (selection, selection.parent)] == ["X", "X * Y"]


async def test_workspace_symbols_span_folders_and_indexing_reports_progress(editor, main, tmp_path):
    async def search(query):
        return await editor.client.workspace_symbol_async(types.WorkspaceSymbolParams(query))

    other = tmp_path / "other"
    other.mkdir()
    for number in range(20):
        (other / f"f{number}.dl").write_text(f".decl timetable{number}(x: number)\n")
    editor.change_folders(added=[other])
    main.splice(0, 0, "timely.\n")
    await eventually(lambda: search("timetable9"))
    await eventually(lambda: [*editor.client.progress_reports.values()][-1][-1].kind == "end")
    assert [each.name for each in await search("tim")][:3] == ["times/3", "timely/0", "timetable0"]
    assert [*editor.client.progress_reports.values()][-1][0].title == "Indexing"
    editor.change_folders(removed=[other])
    assert places(each.location for each in await eventually(lambda: search("tms"))) == [("shapes.pl", 9)]
    assert not await search("timetable")


async def test_call_hierarchy(editor, main):
    (item,) = await main.ask(types.TEXT_DOCUMENT_PREPARE_CALL_HIERARCHY, position=main.at("area,"))
    incoming = await editor.client.call_hierarchy_incoming_calls_async(types.CallHierarchyIncomingCallsParams(item))
    assert [(call.from_.name, main.cut(call.from_ranges[0])) for call in incoming] == [
        ("total/2", "area"),
        ("%? area(dot, A).", "area"),
    ]
    outgoing = await editor.client.call_hierarchy_outgoing_calls_async(types.CallHierarchyOutgoingCallsParams(item))
    assert [(call.to.name, call.from_ranges[0].start.line) for call in outgoing] == [("times/3", 5)]


async def test_rename_reaches_a_closed_file_and_refuses_a_clash(editor, main):
    place = main.at("area,")
    assert main.cut(await main.ask(types.TEXT_DOCUMENT_PREPARE_RENAME, position=place)) == "area"
    with pytest.raises(JsonRpcException, match="total/2 already exists"):
        await main.ask(types.TEXT_DOCUMENT_RENAME, position=place, new_name="total")
    edit = await main.ask(types.TEXT_DOCUMENT_RENAME, position=place, new_name="size")
    shapes = editor.open("shapes.pl")
    editor.apply(edit)
    assert (main.text, shapes.text) == (MAIN.replace("area", "size"), SHAPES.replace("area", "size"))


async def test_rename_sees_changes_on_the_disk_that_the_editor_has_not_told_of(editor, main):
    await main.ask(types.TEXT_DOCUMENT_REFERENCES, position=main.at("area,"), context=types.ReferenceContext(True))
    (editor.root / "shapes.pl").write_text("% A new line.\n" + SHAPES)
    (editor.root / "new.pl").write_text(":- use_module(shapes, [area/2]).\n")
    edit = await main.ask(types.TEXT_DOCUMENT_RENAME, position=main.at("area,"), new_name="size")
    files = [editor.open("shapes.pl"), editor.open("new.pl")]
    editor.apply(edit)
    assert [file.text.count("size") for file in files] == [4, 1] and all("area" not in file.text for file in files)


async def test_completion_imports_and_signature_help_follows(editor):
    editor.write("shapes.pl", SHAPES)
    file = editor.open("main.pl", "p(A) :- are")

    async def offered():
        found = await file.ask(types.TEXT_DOCUMENT_COMPLETION, position=file.position(len(file.text)))
        return [item for item in found.items if item.label == "area/2"]

    (item,) = await eventually(offered)
    file.apply([item.text_edit, *item.additional_text_edits])
    assert file.text.split() == [":-", "use_module(shapes).", "p(A)", ":-", "area(${1:Shape},", "${2:Area})"]
    file.replace("${1:Shape}, ${2:Area})", "dot, ")
    found = await file.ask(types.TEXT_DOCUMENT_SIGNATURE_HELP, position=file.position(len(file.text)))
    assert (found.signatures[0].label, found.active_parameter) == ("area(+Shape, -Area)", 1)


async def test_extraction(editor):
    file = editor.open("a.pl", "p(X) :- q(X, Y), r(Y), s.\n")
    editor.apply((await file.actions("q(X, Y), r(Y)", ["refactor"]))["Extract as a predicate"].edit)
    assert file.text == "p(X) :- extracted(X), s.\n\nextracted(X) :-\n    q(X, Y), r(Y).\n"


async def test_formatting(editor):
    file, options = editor.open("a.pl", "p:-a,b.\r\n\r\nq:-c,d.\r\n"), types.FormattingOptions(2, False)
    file.apply(await file.ask(types.TEXT_DOCUMENT_RANGE_FORMATTING, range=file.range("c,d"), options=options))
    assert file.text == "p:-a,b.\r\n\r\nq :-\r\n    c,\r\n    d.\r\n"
    file.apply(await file.ask(types.TEXT_DOCUMENT_FORMATTING, options=options))
    assert file.text.startswith("p :-\r\n    a,\r\n    b.\r\n\r\nq :-")


async def test_a_long_request_can_be_cancelled(editor):
    file = editor.open("a.pl", "".join(f"p{number}(X) :- atom(X).\n" for number in range(3000)))
    method, params = types.TEXT_DOCUMENT_SEMANTIC_TOKENS_FULL, types.SemanticTokensParams(file.id)
    asked = asyncio.wrap_future(editor.client.protocol.send_request(method, params, msg_id="long"))
    editor.client.protocol.notify(types.CANCEL_REQUEST, types.CancelParams("long"))
    with pytest.raises(JsonRpcException) as refusal:
        await asked
    assert refusal.value.code == types.LSPErrorCodes.RequestCancelled


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "utf-32"])
async def test_positions_in_each_encoding(tmp_path, encoding):
    async with editing(tmp_path, encoding) as editor:
        assert editor.capabilities.position_encoding == encoding
        file = editor.open("a.pl", "% \f \u2028\r\n:- dynamic d/0.\rp('é😀', old) :- d, nl, nöpe.\n")
        file.replace("old", "Lönely")
        assert file.cut((await file.finding("singleton-variable")).range) == "Lönely"
        legend = editor.capabilities.semantic_tokens_provider.legend
        data = (await file.ask(types.TEXT_DOCUMENT_SEMANTIC_TOKENS_FULL)).data
        line, column, tokens = 0, 0, {}
        for down, along, length, _, bits in zip(*[iter(data)] * 5, strict=True):
            line, column = line + down, along + column * (down == 0)
            name = file.cut(types.Range(types.Position(line, column), types.Position(line, column + length)))
            tokens[name] = " ".join(each for bit, each in enumerate(legend.token_modifiers) if bits >> bit & 1)
        expected = {
            "p": "definition",
            "Lönely": "singleton",
            "d": "dynamic",
            "nl": "defaultLibrary",
            "nöpe": "undefined",
        }
        assert expected.items() <= tokens.items()

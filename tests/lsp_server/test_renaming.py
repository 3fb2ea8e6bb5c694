"""The questions that a rename asks, and files that the editor moves."""

import pytest
from lsprotocol import types
from pygls.exceptions import JsonRpcException

pytestmark = pytest.mark.asyncio(loop_scope="module")


@pytest.mark.parametrize(("answer", "edits"), [("Rename them too", 2), ("Leave them", 1), (None, 0)])
async def test_a_rename_asks_about_data_that_may_be_called(editor, answer, edits):
    asked = []

    def reply(params):
        asked.append(params.message)
        return answer and types.MessageActionItem(answer)

    editor.client.protocol.fm.features[types.WINDOW_SHOW_MESSAGE_REQUEST] = reply
    file = editor.open("a.pl", "old.\nstep(old).\nrun :- step(Goal), Goal.\n")
    renaming = file.ask(types.TEXT_DOCUMENT_RENAME, position=file.at("old"), new_name="new")
    if answer:
        assert len((await renaming).changes[file.uri]) == edits
    else:
        with pytest.raises(JsonRpcException, match=r"Nothing was renamed.*a\.pl:2"):
            await renaming
    assert asked == ["old also stands as data that may be called, at a.pl:2."]


async def test_moving_a_file_updates_its_loads(editor):
    old = editor.write("shapes.pl", ":- module(shapes, []).\n")
    file = editor.open("main.pl", ":- use_module(shapes).\n")
    move = types.FileRename(old, (editor.root / "lib" / "forms.pl").as_uri())
    editor.apply(await editor.client.workspace_will_rename_files_async(types.RenameFilesParams([move])))
    assert file.text == ":- use_module(lib/forms).\n"

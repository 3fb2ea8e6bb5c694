"""Real files, typed a character at a time while requests arrive from everywhere."""

import random

import pytest
from lsprotocol import types
from pygls.exceptions import JsonRpcException

from harness.editor import eventually
from harness.tools import ROOT

pytestmark = pytest.mark.asyncio(loop_scope="module")

FORMATTING = types.FormattingOptions(4, True)
REQUESTS = {
    **dict.fromkeys(
        [
            *(types.TEXT_DOCUMENT_HOVER, types.TEXT_DOCUMENT_COMPLETION, types.TEXT_DOCUMENT_SIGNATURE_HELP),
            *(types.TEXT_DOCUMENT_DEFINITION, types.TEXT_DOCUMENT_DOCUMENT_HIGHLIGHT),
            *(types.TEXT_DOCUMENT_PREPARE_RENAME, types.TEXT_DOCUMENT_PREPARE_CALL_HIERARCHY),
        ],
        lambda extent: {"position": extent.end},
    ),
    **dict.fromkeys(
        [
            *(types.TEXT_DOCUMENT_DOCUMENT_SYMBOL, types.TEXT_DOCUMENT_FOLDING_RANGE, types.TEXT_DOCUMENT_CODE_LENS),
            *(types.TEXT_DOCUMENT_DOCUMENT_LINK, types.TEXT_DOCUMENT_SEMANTIC_TOKENS_FULL),
        ],
        lambda extent: {},
    ),
    types.TEXT_DOCUMENT_REFERENCES: lambda extent: {"position": extent.start, "context": types.ReferenceContext(True)},
    types.TEXT_DOCUMENT_RENAME: lambda extent: {"position": extent.start, "new_name": "other"},
    types.TEXT_DOCUMENT_SELECTION_RANGE: lambda extent: {"positions": [extent.start, extent.end]},
    types.TEXT_DOCUMENT_SEMANTIC_TOKENS_RANGE: lambda extent: {"range": extent},
    types.TEXT_DOCUMENT_INLAY_HINT: lambda extent: {"range": extent},
    types.TEXT_DOCUMENT_RANGE_FORMATTING: lambda extent: {"range": extent, "options": FORMATTING},
    types.TEXT_DOCUMENT_CODE_ACTION: lambda extent: {
        "range": extent,
        "context": types.CodeActionContext([], trigger_kind=types.CodeActionTriggerKind.Automatic),
    },
}


@pytest.mark.parametrize("name", ["module.pl", "textbook.dl", "souffle.dl"])
async def test_typing_gives_no_error_and_ends_on_the_findings_of_a_fresh_open(editor, name):
    text = (ROOT / "tests" / "lsp_server" / "typed" / name).read_text(encoding="utf-8")
    editor.write("plint.toml", "[budgets]\nsteps = 20000\nseconds = 60\n")
    chance, file = random.Random(name), editor.open(name, "")
    # The second half comes first, so that the first is typed above text that is there.
    middle = text.index("\n", len(text) // 2)
    for offset, character in [*enumerate(text[middle:]), *enumerate(text[:middle])]:
        file.splice(offset, offset, character)
        ends = sorted(
            [chance.randint(0, len(file.text)), chance.choice([offset + 1, chance.randint(0, len(file.text))])]
        )
        method = chance.choice(list(REQUESTS))
        try:
            await file.ask(method, **REQUESTS[method](types.Range(*map(file.position, ends))))
        except JsonRpcException as refusal:
            assert refusal.code == types.LSPErrorCodes.RequestFailed, (method, file.text, refusal)
    assert file.text == text

    typed = await settled(file)
    file.close()
    editor.start_over(editor.root / "fresh")
    assert await settled(editor.open(name, text)) == typed
    assert all(typed)


async def settled(file):
    answers = await file.answers()
    # An editor that cannot be told to pull again is answered once the witnesses have run.
    report = await file.ask(types.TEXT_DOCUMENT_DIAGNOSTIC)
    await eventually(lambda: file.published[-1:] == [list(report.items)])
    # The suspects behind a failing pin come later, and nothing waits for them.
    return answers, [(each.code, each.range, each.message) for each in report.items if "probably" not in each.message]

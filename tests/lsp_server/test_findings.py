"""Findings, and the actions on them."""

import json
import subprocess
import sys

import pytest
from lsprotocol import types

from harness.editor import editing, eventually

pytestmark = pytest.mark.asyncio(loop_scope="module")

COMPANY = """\
manages(ceo, cto).
manages(cto, dev).
above(X, Y) :- manages(X, Y).
above(X, Z) :- above(X, Y), manages(Y, Z).
"""


def codes(found):
    return [each.code for each in found]


async def test_a_finding_comes_and_goes_with_its_cause(editor):
    file = editor.open("a.pl", "p(X, Y) :- atom(X).\n")
    found = await file.finding("singleton-variable")
    assert (file.cut(found.range), found.severity, found.source) == ("Y", types.DiagnosticSeverity.Warning, "plint")
    file.replace("Y", "_")
    assert await file.findings() == []


async def test_related_places_and_tags(editor):
    file = editor.open("a.pl", "p(_) :- !.\np(a).\n")
    found = await file.finding("unreachable-clause")
    assert list(found.tags) == [types.DiagnosticTag.Unnecessary]
    assert [each.location.range.start.line for each in found.related_information] == [0]


async def test_a_witnessed_finding_stays_in_place_while_it_is_run_again(editor):
    file = editor.open("a.pl", COMPANY)
    assert "try: ?- above(" in (await file.finding("left-recursion", witnessed=True)).message
    for start, text in [(0, "% é😀\n"), (0, "manages(dev, cat).\n")]:
        file.splice(start, start, text)
        await file.findings()
        await file.actions()
        for published in file.published:
            (found,) = [each for each in published if each.code == "left-recursion"]
            assert "try: ?- " in found.message and file.cut(found.range) == "above(X, Y)"
            assert found.range.start == file.at("above(X, Y), manages")
    file.splice(0, 0, ":- table above/2.\n")
    await file.lacks("left-recursion")


async def test_the_editor_and_the_command_line_agree(editor):
    editor.write("plint.toml", 'ignore = ["discontiguous-clauses"]\n')
    text = (
        COMPANY + "manages(x, Y).\nq :- nope. % plint: ignore[undefined-predicate]\nr :- nope.\n"
        "%? manages(ceo, X).\n%= false.\ns(."
    )
    file = editor.open("a.pl", text)
    command = [sys.executable, "-m", "plint", "check", "--format=json", "--severity=info", "--no-cache"]
    checked = json.loads(subprocess.run(command, cwd=editor.root, capture_output=True, timeout=120).stdout)
    expected = sorted((each["rule"], each["start"]["line"], each["message"]) for each in checked)
    assert {"query-mismatch", "syntax-error", "singleton-variable"} <= {rule for rule, _, _ in expected}

    def agrees(found):
        # The mark on a failing pin's suspect is the editor's form of `plint test --diagnose`.
        checks = [each for each in found if not each.message.startswith("probably why the pin")]
        return expected == sorted(
            (each.code, each.range.start.line + 1, each.message.split("\n")[0]) for each in checks
        )

    await file.findings(agrees)


async def test_a_change_reaches_the_files_that_depend_on_it(editor):
    exporting = ":- module(m, [q/0]).\nq.\n"
    editor.write("m.pl", exporting)
    main = editor.open("main.pl", ":- use_module(m).\np :- q.\n")
    assert await main.findings() == []
    module = editor.open("m.pl")
    module.replace("q/0", "")
    await main.finding("undefined-predicate")
    module.close()
    await main.lacks("undefined-predicate")
    editor.write("m.pl", None)
    await main.finding("missing-file")
    editor.write("m.pl", exporting)
    await main.lacks("missing-file")


async def test_closing_a_file_clears_its_findings(editor):
    file = editor.open("a.pl", "p(X).\n")
    await file.finding("singleton-variable")
    file.close()
    await eventually(lambda: not [each for each in editor.published if each.uri == file.uri][-1].diagnostics)


async def test_configuration_and_settings_take_effect_at_once(editor):
    file = editor.open("a.pl", "p(X).\n")
    await file.finding("singleton-variable")
    editor.write("plint.toml", 'ignore = ["singleton-variable"]\n')
    await file.lacks("singleton-variable")
    editor.write("plint.toml", 'ignor = ["singleton-variable"]\n')
    await file.finding("singleton-variable")
    await eventually(lambda: any("did you mean 'ignore'" in each.message for each in editor.client.messages))
    editor.configure(severity="error")
    await file.lacks("singleton-variable")
    editor.configure(dialect="datalog", hintLength="long")
    await file.finding("unsafe-variable")
    assert "plint.hintLength" in editor.client.messages[-1].message


async def test_saving_takes_up_a_configuration_that_no_watcher_has_told_of(editor):
    file = editor.open("a.pl", "p(X).\n")
    await file.finding("singleton-variable")
    (editor.root / "plint.toml").write_text('ignore = ["singleton-variable"]\n')
    editor.client.text_document_did_save(types.DidSaveTextDocumentParams(file.id))
    await file.lacks("singleton-variable")


async def test_untitled_buffers_take_their_dialect_from_the_editor(editor):
    await editor.open("untitled:Untitled-1", "p(X).\n").finding("singleton-variable")
    await editor.open("untitled:Untitled-2", "p(X) :- not q(X).\n", "datalog").finding("unsafe-variable")
    await editor.open("untitled:Untitled-3", "p(1).\n", "souffle").finding("undeclared-relation")


async def test_a_perl_script_gets_no_findings(editor):
    assert await editor.open("a.pl", "#!/usr/bin/perl\nuse strict;\nprint 1;\n").findings() == []


async def test_a_fix_cures_the_witness_that_was_inserted(editor):
    file = editor.open("a.pl", COMPANY)
    editor.apply((await file.offered("Insert the witness as a query", "above(X, Y), ")).edit)
    assert "loops" in (await file.answers())[0]
    fixes = await eventually(lambda: preferred(file, "above(X, Y), "))
    editor.apply(fixes[0].edit)
    await file.lacks("left-recursion")
    assert "loops" not in (await file.answers())[0]


async def preferred(file, part):
    return [action for action in (await file.actions(part)).values() if action.is_preferred]


@pytest.mark.parametrize("title", ["Ignore singleton-variable here", "Ignore singleton-variable in this file"])
async def test_ignoring_a_finding(editor, title):
    file = editor.open("a.pl", "p(X).\nq(Y).\n")
    editor.apply((await file.actions("X"))[title].edit)
    assert codes(await file.findings()) == ["singleton-variable"] * title.endswith("here")


@pytest.mark.parametrize("on_save", [False, True])
async def test_fix_all_applies_the_safe_fixes_alone(editor, on_save):
    file = editor.open("a.pl", "p(X).\nq(1). % plint: ignore[left-recursion]\nq(2). % plint: ignore[no-base-case]\n")
    action = await file.offered("Apply all safe fixes", only=["source.fixAll"] if on_save else None)
    if on_save:
        editor.apply(action.edit)
    else:
        # lsprotocol reads an action that has a command as that command's text.
        assert "plint.fixAll" in str(action.command)
        await editor.execute("plint.fixAll", {"uri": file.uri})
    assert file.text == "p(X).\nq(1).\nq(2).\n"


async def test_an_editor_that_pulls_is_told_when_to_pull_again(tmp_path):
    async with editing(tmp_path, pulls=True) as editor:
        file = editor.open("a.pl", COMPANY)
        first = await file.ask(types.TEXT_DOCUMENT_DIAGNOSTIC)
        await eventually(lambda: editor.client.diagnostic_refresh_count)

        async def witnessed():
            report = await file.ask(types.TEXT_DOCUMENT_DIAGNOSTIC, previous_result_id=first.result_id)
            return report.kind == "full" and any("try: ?- " in each.message for each in report.items) and report

        second = await eventually(witnessed)
        assert (await file.ask(types.TEXT_DOCUMENT_DIAGNOSTIC, previous_result_id=second.result_id)).kind == "unchanged"
        assert editor.capabilities.diagnostic_provider and not editor.published

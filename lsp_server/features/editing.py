"""Requests that propose changes: code actions and formatting."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from typing import Any

from lsprotocol import types

from plint.grammar.formatter import FormatRefused, format_edits
from plint.ide.facade import (
    Action,
    Change,
    Linter,
    Refused,
    Trait,
    automatic_fix,
    documenting,
    exporting,
    extraction,
    fix_text,
    ignoring,
    narrowed,
    occurrence_at,
    providing,
    witness_as_query,
)
from plint.lsp_server.features.queries import pinning
from plint.lsp_server.features.registry import command, feature
from plint.lsp_server.session import Session
from plint.lsp_server.uris import to_path

_QUICK_FIX = "quickfix"
_EXTRACT = "refactor.extract"
_REWRITE = "refactor.rewrite"
_FIX_ALL = "source.fixAll.plint"
_APPLY = "plint.applyAction"
_FIX_ALL_TITLE = "Apply all safe fixes"
# A finding that awaits its witness has no fixes yet.
_SETTLING_SECONDS = 0.5


@feature(types.TEXT_DOCUMENT_CODE_ACTION, types.CodeActionOptions([_QUICK_FIX, _EXTRACT, _REWRITE, _FIX_ALL]))
async def code_actions(
    session: Session, params: types.CodeActionParams
) -> list[types.CodeAction] | list[types.Command]:
    actions = await _actions(session, params)
    if session.client.capability("text_document.code_action.code_action_literal_support"):
        return actions
    session.offered_edits = session.revision, actions
    return [
        action.command
        or types.Command(action.title, _APPLY, arguments=[{"uri": params.text_document.uri, "action": number}])
        for number, action in enumerate(actions)
    ]


@command(_APPLY)
async def apply_action(session: Session, chosen: dict[str, Any]) -> None:
    """For an editor that knows only commands: makes the edit of one of the actions that were last offered."""
    revision, actions = session.offered_edits
    session.require_unchanged(revision)
    for number, action in enumerate(actions):
        if number == chosen.get("action") and action.edit:
            await session.apply(action.edit, action.title)


async def _actions(session: Session, params: types.CodeActionParams) -> list[types.CodeAction]:
    def is_wanted(kind: str) -> bool:
        only = [getattr(asked, "value", asked) for asked in params.context.only or ()]
        return not only or any(f"{kind}.".startswith(f"{asked}.") for asked in only)

    path, revision = to_path(params.text_document.uri), session.revision
    start, end = session.documents.ruler(path).span(params.range)
    session.check(path)
    if params.context.trigger_kind is not types.CodeActionTriggerKind.Automatic or params.context.diagnostics:
        await session.findings.settle(path, _SETTLING_SECONDS)
        session.require_unchanged(revision)
    actions = [*_quick_fixes(session, path, start, end), *_refactorings(session, path, start, end)]
    if is_wanted(_FIX_ALL) and any(automatic_fix(shown, False) for shown in session.findings.shown(path)):
        fix_all = types.CodeAction(_FIX_ALL_TITLE, _FIX_ALL)
        if params.context.only:
            fix_all.edit = await _all_fixes(session, path)
        else:
            # Editors ask for every kind at each move of the cursor: the work waits until this one is chosen.
            fix_all.command = types.Command(
                _FIX_ALL_TITLE, "plint.fixAll", arguments=[{"uri": params.text_document.uri}]
            )
        actions.append(fix_all)
    return [action for action in actions if is_wanted(action.kind or "")]


def _quick_fixes(session: Session, path: str, start: int, end: int) -> Iterator[types.CodeAction]:
    documents, parsed = session.documents, session.documents.workspace.parsed(path)
    spans = [(shown, session.findings.span(shown.location)) for shown in session.findings.shown(path)]
    here = [shown for shown, span in spans if span.start <= end and start <= span.end]
    # One repair often mends several pins.
    repairs = {repair: shown for shown in here if (repair := session.diagnoses.repair_of(shown))}
    for repair, shown in repairs.items():
        by_file: dict[str, list[Change]] = {}
        for location, text in repair.edits:
            span = session.findings.span(location)
            by_file.setdefault(span.path, []).append(Change(span.start, span.end, text))
        title, edit = repair.title[:1].upper() + repair.title[1:], documents.workspace_edit(by_file)
        yield types.CodeAction(title, _QUICK_FIX, [session.findings.converted(shown)], True, edit=edit)
    for shown in here:
        for index, fix in enumerate(shown.fixes):
            offset = partial(documents.offset, path)
            changes = [Change(offset(edit.start), offset(edit.end), edit.text) for edit in fix.edits]
            action = _action(session, path, Action(fix.title[:1].upper() + fix.title[1:], changes), _QUICK_FIX)
            action.diagnostics, action.is_preferred = [session.findings.converted(shown)], index == 0 and not repairs
            yield action
    for shown in here:
        for other in (*witness_as_query(parsed, shown), *ignoring(parsed, shown)):
            action = _action(session, path, other, _QUICK_FIX)
            action.diagnostics = [session.findings.converted(shown)]
            yield action


def _refactorings(session: Session, path: str, start: int, end: int) -> Iterator[types.CodeAction]:
    for query, run in session.queries(path):
        if query.start <= end and start <= (query.pin or query).end and (change := pinning(session, path, query, run)):
            yield _action(session, path, Action("Pin these answers", [change]), _REWRITE)
    workspace = session.documents.workspace
    for action in (*exporting(workspace, path, start), *documenting(workspace, path, start)):
        yield _action(session, path, action, _REWRITE)
    called = occurrence_at(workspace, path, start)
    is_faulty = called is not None and Trait.UNDEFINED in called.entity.traits
    for action in providing(workspace, path, start, session.indexer.index):
        yield _action(session, path, action, _QUICK_FIX if is_faulty else _REWRITE)
    with suppress(Refused):
        yield _action(session, path, extraction(session.documents.workspace, path, start, end), _EXTRACT)


def _action(session: Session, path: str, action: Action, kind: str) -> types.CodeAction:
    return types.CodeAction(action.title, kind, edit=session.documents.workspace_edit({path: action.changes}))


async def _all_fixes(session: Session, path: str) -> types.WorkspaceEdit:
    revision, text = session.revision, session.documents.workspace.text(path)
    linter = Linter(session.documents.scratch_workspace(), run_pins=False)
    fixed = await session.commands.run(partial(fix_text, linter, path))
    session.require_unchanged(revision)
    return session.documents.workspace_edit({path: [narrowed(text, Change(0, len(text), fixed.text))]})


@command("plint.fixAll")
async def fix_all(session: Session, file: dict[str, Any]) -> None:
    await session.apply(await _all_fixes(session, to_path(file["uri"])), _FIX_ALL_TITLE)


@feature(types.TEXT_DOCUMENT_FORMATTING)
def format_document(session: Session, params: types.DocumentFormattingParams) -> list[types.TextEdit]:
    return _formatting(session, to_path(params.text_document.uri), None)


@feature(types.TEXT_DOCUMENT_RANGE_FORMATTING)
def format_range(session: Session, params: types.DocumentRangeFormattingParams) -> list[types.TextEdit]:
    path = to_path(params.text_document.uri)
    return _formatting(session, path, session.documents.ruler(path).span(params.range))


def _formatting(session: Session, path: str, span: tuple[int, int] | None) -> list[types.TextEdit]:
    """The layout is the project's and not the editor's, so that `plint format --check` agrees."""
    workspace = session.documents.workspace
    try:
        edits = format_edits(workspace.parsed(path), workspace.configuration(path).layout, span)
    except FormatRefused as refusal:
        raise Refused(str(refusal)) from None
    return session.documents.text_edits(path, [(edit.start, edit.end, edit.text) for edit in edits])

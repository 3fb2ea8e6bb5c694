"""Inline queries: their answers as hints, the lenses above them, and the commands behind those."""

from __future__ import annotations

import asyncio
from dataclasses import replace
from typing import Any

from lsprotocol import types
from pygls.exceptions import JsonRpcInvalidParams

from plint.engine.protocol import Outcome, QueryResult
from plint.engine.worker import Worker
from plint.grammar.dialects import Dialect
from plint.ide.facade import Change, InlineQuery, Refused, block, hint_label, hint_tooltip, pin_edit, signature_hints
from plint.lsp_server.answers import Run
from plint.lsp_server.features.registry import COMMANDS, command, feature
from plint.lsp_server.session import Session
from plint.lsp_server.uris import to_path

RUNNING = "running…"
# Most answers come within this, and then replace the old ones with nothing shown in between.
_PATIENCE_SECONDS = 0.15
# For an editor that cannot be told to ask again.
_LAST_CHANCE_SECONDS = 2.0


@feature(types.TEXT_DOCUMENT_INLAY_HINT)
async def inlay_hints(session: Session, params: types.InlayHintParams) -> list[types.InlayHint]:
    path, lines = to_path(params.text_document.uri), range(params.range.start.line, params.range.end.line + 1)

    def asked() -> list[tuple[InlineQuery, Run]]:
        index = session.documents.ruler(path).lines
        return [(query, run) for query, run in session.queries(path) if index.position(query.end)[0] in lines]

    session.answers.look_at(path, lines)
    can_refresh = session.client.can_refresh(types.WORKSPACE_INLAY_HINT_REFRESH)
    await session.answers.settle(
        [run for _, run in asked()], _PATIENCE_SECONDS if can_refresh else _LAST_CHANCE_SECONDS
    )
    ruler = session.documents.ruler(path)
    hints = [_hint(session, ruler.position(query.end), run) for query, run in asked()]
    if session.settings.signature_hints:
        for offset, label in signature_hints(session.documents.workspace, path, lines):
            hints.append(types.InlayHint(ruler.position(offset), label, types.InlayHintKind.Type, padding_left=True))
    return hints


def _hint(session: Session, position: types.Position, run: Run) -> types.InlayHint:
    if run.result is None:
        return types.InlayHint(position, RUNNING, padding_left=True)
    tooltip = hint_tooltip(run.result) + ("\n\n" + block(run.reason, "text") if run.reason else "")
    label = _label(run.result, run.seen, session.settings.hint_length)
    return types.InlayHint(position, label, tooltip=session.client.markup(tooltip), padding_left=True)


def _label(result: QueryResult, seen: int, width: int) -> str:
    """After "more answers", a hint that cannot hold them all shows the new ones. Its tooltip has the rest."""
    label = hint_label(result, width)
    if not 0 < seen < len(result.answers) or label == hint_label(result, 0):
        return label
    return f"({seen:,} earlier) … ; " + hint_label(replace(result, answers=result.answers[seen:]), width)


@feature(types.TEXT_DOCUMENT_CODE_LENS)
def code_lenses(session: Session, params: types.CodeLensParams) -> list[types.CodeLens]:
    path, lenses = to_path(params.text_document.uri), []
    for query, run in session.queries(path) if session.settings.code_lens else ():
        offered = []
        if run.result and run.result.outcome is Outcome.MORE:
            offered.append(("more answers", "plint.moreAnswers"))
        if pinning(session, path, query, run):
            offered.append(("update pin" if query.pin else "pin", "plint.pinAnswers"))
        if session.shows_explanations:
            is_souffle = session.documents.workspace.dialect(path) is Dialect.SOUFFLE
            offered += [("tree", "plint.showTree"), ("why", "plint.showWhy")][is_souffle:]
        extent = session.documents.ruler(path).range(query.start, query.start)
        place = {"uri": params.text_document.uri, "line": extent.start.line}
        lenses += [types.CodeLens(extent, types.Command(title, name, arguments=[place])) for title, name in offered]
    return lenses


def pinning(session: Session, path: str, query: InlineQuery, run: Run) -> Change | None:
    """None if there is nothing to pin yet, if the answers are in doubt, or if it is pinned as it would be."""
    parsed = session.documents.workspace.parsed(path)
    edit = pin_edit(parsed, query, run.result) if run.result and not run.result.caveats else None
    return Change(*edit) if edit and parsed.text[edit[0] : edit[1]] != edit[2] else None


@feature(types.WORKSPACE_EXECUTE_COMMAND)
async def execute_command(session: Session, params: types.ExecuteCommandParams) -> Any:
    match params.arguments:
        case [{"uri": str()} as argument] if params.command in COMMANDS:
            return await COMMANDS[params.command](session, argument)
    raise JsonRpcInvalidParams(f"The commands are {', '.join(COMMANDS)}. Each takes one object, with a uri.")


def query_at(session: Session, place: dict[str, Any]) -> tuple[str, InlineQuery, Run]:
    """The query on a line, counted from 0. The lines of its input and its pinned answers count as its own."""
    path = to_path(place["uri"])
    lines = session.documents.ruler(path).lines
    for query, run in session.queries(path):
        end = max(part.end for part in (query, query.pin, query.input) if part)
        if place.get("line") in range(query.line - 1, lines.position(end)[0] + 1):
            return path, query, run
    raise Refused("There is no inline query on this line")


@command("plint.moreAnswers")
async def more_answers(session: Session, place: dict[str, Any]) -> None:
    path, query, run = query_at(session, place)
    if run.result and run.result.outcome is Outcome.MORE:
        session.answers.ask_for_more(path, query, run.result)
        session.ask_again(path)


@command("plint.pinAnswers")
async def pin_answers(session: Session, place: dict[str, Any]) -> None:
    revision, (path, query, run) = session.revision, query_at(session, place)
    await session.answers.settle([run], None)
    session.require_unchanged(revision)
    if change := pinning(session, path, query, run):
        await session.apply(session.documents.workspace_edit({path: [change]}), "Pin answers")
    elif run.result and run.result.caveats:
        raise Refused(f"These answers are not pinned, since they may be wrong: {run.result.caveats[0]}")
    elif query.pin is None:
        raise Refused("This query was cut short, so it has no answers to pin")


@command("plint.runWithSwipl")
async def run_with_swipl(session: Session, place: dict[str, Any]) -> str:
    """The server never offers this itself. The result is the hint until something that it depends on changes."""
    from plint.engine.swipl.engine import Swipl
    from plint.engine.swipl.process import SwiplMissing

    if place.get("trusted") is not True:
        raise Refused("SWI-Prolog has no sandbox, so it runs only in a workspace that you trust")
    path, query, run = query_at(session, place)
    if run.runner.sources is None:
        raise Refused("SWI-Prolog does not run Datalog programs")
    budgets, worker = session.documents.workspace.configuration(path).unattended_budgets, Worker()
    try:
        swipl = Swipl(worker)
    except SwiplMissing as missing:
        raise Refused(str(missing)) from None
    runner = replace(run.runner, swipl=swipl)

    def answer() -> QueryResult:
        with worker:
            return runner.run_inline(query, worker, budgets)

    try:
        result = await asyncio.to_thread(answer)
    finally:
        swipl.cancel()
    session.answers.overrule(path, run, result, "These are the answers of swipl.")
    return hint_label(result, 0)

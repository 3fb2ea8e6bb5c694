"""The one way in which an editor runs a query on the user's SWI-Prolog. The server never offers or starts it itself."""

from __future__ import annotations

import asyncio
from dataclasses import replace
from typing import Any

from plint.analysis.queries.hints import hint_label
from plint.engine.protocol import QueryResult
from plint.engine.worker import Worker
from plint.ide.spans import Refused
from plint.lsp_server.features.queries import query_at
from plint.lsp_server.features.registry import command
from plint.lsp_server.session import Session


@command("plint.runWithSwipl")
async def run_with_swipl(session: Session, place: dict[str, Any]) -> str:
    """Its result is the query's hint until something that the query depends on changes."""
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

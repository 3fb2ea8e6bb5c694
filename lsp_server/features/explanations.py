"""The commands that draw a query's search tree, and explain its result."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from plint.ide.facade import Refused, bare_goal
from plint.lsp_server.features.queries import query_at
from plint.lsp_server.features.registry import command
from plint.lsp_server.session import Session
from plint.lsp_server.uris import to_path, to_uri

if TYPE_CHECKING:
    from plint.engine.protocol import Budgets
    from plint.engine.worker import Worker
    from plint.ide.facade import Diagram, Subject

_LONGEST_TITLE = 40


@command("plint.tree")
async def show_tree(session: Session, place: dict[str, Any]) -> dict[str, Any]:
    from plint.ide.facade import search_tree

    return await _explained(session, place, "tree", search_tree)


@command("plint.why")
async def show_why(session: Session, place: dict[str, Any]) -> dict[str, Any]:
    from plint.ide.facade import why

    return await _explained(session, place, "why", why)


async def _explained(
    session: Session, place: dict[str, Any], word: str, explain: Callable[[Subject, str, Worker, Budgets], Diagram]
) -> dict[str, Any]:
    """Of `place["goal"]`, or else of the query on `place["line"]`. Text comes with the clause of each of its lines."""
    from plint.ide.facade import FORMATS, Unexplained, render, subject_of, text

    form, given = place.get("format", "text"), place.get("goal")
    if form not in FORMATS:
        raise Refused(f"The formats are {', '.join(FORMATS)}")
    goal, input = bare_goal(given) if isinstance(given, str) else "", None
    if not goal:
        query = query_at(session, place)[1]
        goal, input = query.goal, query.input.text if query.input else None
    path, workspace = to_path(place["uri"]), session.documents.workspace
    subject = replace(subject_of(workspace, path), input=input)
    budgets = workspace.configuration(path).unattended_budgets
    files = {subject.name(each): place["uri"] if each == path else to_uri(each) for each in subject.files}

    def job(worker: Worker) -> dict[str, Any]:
        diagram = explain(subject, goal, worker, budgets)
        title = " ".join(f"{word}: {goal}".split())
        sources = [line.source for line in text.lines(diagram)] if form == "text" else []
        return {
            "title": title if len(title) <= _LONGEST_TITLE else title[:_LONGEST_TITLE] + "…",
            "content": render(diagram, form),
            "files": files,
            "clauses": [
                {"row": row, "path": source.path, "line": source.line}
                for row, source in enumerate(sources, 1)
                if source
            ],
        }

    try:
        return await session.commands.run(job)
    except Unexplained as reason:
        raise Refused(str(reason)) from None

"""The functions behind `plint.lint`, `plint.query` and `plint.model`."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Literal, TypeAlias

from plint.engine.protocol import Budgets, JobFailed, Outcome, QueryResult
from plint.engine.worker import Worker
from plint.grammar.dialects import DATALOG, Dialect
from plint.ide.facade import Diagnostic, NoticeKind, Project, ProjectJob, roots_of, rule_names
from plint.project.configuration import ConfigurationError, Configurations, Overrides
from plint.project.configuration.settings import ALL_RULES, DEFAULT_RULES, unknown_name
from plint.project.findings import Severity

if TYPE_CHECKING:
    from plint.ide.facade import Workspace

__all__ = ["Diagnostic", "Error", "Model", "Outcome", "QueryResult", "Severity", "lint", "model", "query"]

StrPath: TypeAlias = str | os.PathLike[str]
DialectName: TypeAlias = Literal["swi", "gnu", "iso", "scryer", "datalog", "souffle"]
SemanticsName: TypeAlias = Literal["stratified", "well-founded", "stable"]


class Error(Exception):
    """A file cannot be read, a setting is wrong, or a model cannot be computed. The message names the cause."""

    __module__ = "plint"


@dataclass(frozen=True, slots=True)
class Model:
    """Ground atoms, written as in the program."""

    true: tuple[str, ...]
    undefined: tuple[str, ...] = ()


def lint(
    path: StrPath,
    *,
    text: str | None = None,
    dialect: DialectName | None = None,
    select: Iterable[str] | None = None,
    ignore: Iterable[str] = (),
) -> list[Diagnostic]:
    """The findings in a file or under a folder, of every severity, in order. `text` stands in for the file's own."""
    from plint.ide.facade import Linting, run_guarded
    from plint.project.discovery import discover

    def report(where: str, message: str) -> None:
        warnings.warn(f"{where}: {message}", stacklevel=1)

    overrides = Overrides(
        _dialect(dialect), None if select is None else _rules(select), ignore=_rules(ignore), is_users_own=True
    )
    with _project(path, text, overrides) as (project, absolute):
        is_folder = text is None and os.path.isdir(absolute)
        files = discover([absolute], project.configurations, report, False) if is_folder else [absolute]
        # One process: more would import the caller's main module again.
        with closing(Linting(project, is_cached=False)) as job:
            results = [run_guarded(job, file) for file in files]
    for notice in (notice for linted in results for notice in linted.notices):
        if notice.is_final and not is_folder:
            raise Error(f"{path}: {notice.message}")
        if notice.trouble is not NoticeKind.SKIPPED:
            report(notice.path, notice.message)
    found = [diagnostic for linted in results for diagnostic in linted.diagnostics]
    return sorted(found, key=lambda diagnostic: (diagnostic.location, diagnostic.rule, diagnostic.message))


def query(
    path: StrPath,
    goal: str,
    *,
    text: str | None = None,
    dialect: DialectName | None = None,
    facts: StrPath | None = None,
    limit: int | None = None,
    max_steps: int | None = None,
    timeout: float | None = None,
    input: str | None = None,
) -> QueryResult:
    """Answers a goal in the sandbox. An error or a loop in the program is an outcome, and raises nothing."""
    from plint.ide.facade import bare_goal, prepare

    if not bare_goal(goal):
        raise Error("the goal is empty")
    with Worker() as worker:
        workspace, absolute = _opened(path, text, dialect)
        budgets = _budgets(workspace.source_program(absolute).configuration.budgets, limit, max_steps, timeout)
        return prepare(workspace, absolute, _folder(facts)).run(bare_goal(goal), worker, budgets, input)


def model(
    path: StrPath,
    *,
    text: str | None = None,
    dialect: DialectName | None = None,
    facts: StrPath | None = None,
    semantics: SemanticsName | None = None,
    limit: int | None = None,
    timeout: float | None = None,
) -> list[Model]:
    """The models of a Datalog program: one, or each stable model, or none if a constraint is violated."""
    from plint.ide.facade import SEMANTICS_NAMES, FactOptions, Modeller, ProgramHasErrors, Refusal, where

    if semantics is not None:
        _require("semantics", semantics, SEMANTICS_NAMES)
    workspace, absolute = _opened(path, text, dialect)
    if workspace.dialect(absolute) not in DATALOG:
        raise Error(f'{path} is read as Prolog, and a model needs Datalog; try dialect="datalog"')
    program = workspace.datalog_program(absolute)
    try:
        with Worker() as worker:
            modeller = Modeller(program, worker, semantics)
            modeller.require_evaluable('choose semantics="well-founded" or "stable"')
            request, notes = modeller.request(FactOptions(_folder(facts), None))
            shown = sorted({output.relation for output in modeller.outputs()})
            budgets = _budgets(modeller.default_budgets(), limit, None, timeout)
            result = modeller.models(replace(request, atoms=shown), budgets)
    except ProgramHasErrors as faulty:
        lines = [f"{where(program, finding.place)}: {finding.message}" for finding in faulty.findings]
        raise Error("\n".join([*lines, faulty.advice or ""]).strip()) from None
    except (Refusal, JobFailed) as failure:
        raise Error(str(failure)) from None
    if result.failure:
        raise Error(f"the model was not computed: {result.failure}")
    more = [f"there are more than these {len(result.models)} stable models"] if result.more and limit is None else []
    for note in (*notes, *result.notes, *more):
        warnings.warn(note, stacklevel=2)
    return [
        Model(tuple(each.true.atoms), tuple(each.undefined.atoms if each.undefined else ())) for each in result.models
    ]


@contextmanager
def _project(path: StrPath, text: str | None, overrides: Overrides) -> Iterator[tuple[Project, str]]:
    absolute = os.path.abspath(path)
    if text is None and not os.path.exists(absolute):
        raise Error(f"{path}: no such file or folder")
    texts = {} if text is None else {absolute: text.removeprefix("\ufeff")}
    try:
        project = Project(Configurations(rule_names(), overrides), roots_of([absolute]), texts)
        project.configurations.for_path(absolute)
        yield project, absolute
    except ConfigurationError as error:
        raise Error(str(error)) from None


def _opened(path: StrPath, text: str | None, dialect: str | None) -> tuple[Workspace, str]:
    with _project(path, text, Overrides(_dialect(dialect))) as (project, absolute):
        job = ProjectJob(project)
        if notice := job.unreadable(absolute):
            raise Error(f"{path}: {notice.message}")
        return job.workspace, absolute


def _dialect(name: str | None) -> Dialect | None:
    return None if name is None else Dialect(_require("dialect", name, [dialect.value for dialect in Dialect]))


def _rules(names: Iterable[str]) -> tuple[str, ...]:
    known = [*rule_names(), ALL_RULES, DEFAULT_RULES]
    return tuple(_require("rule", name, known) for name in ([names] if isinstance(names, str) else names))


def _require(kind: str, name: str, known: list[str]) -> str:
    if name not in known:
        raise Error(unknown_name(kind, name, known))
    return name


def _folder(facts: StrPath | None) -> str | None:
    if facts is not None and not os.path.isdir(facts):
        raise Error(f"{facts} is not a folder")
    return None if facts is None else os.path.abspath(facts)


def _budgets(base: Budgets, limit: int | None, max_steps: int | None, timeout: float | None) -> Budgets:
    if any(amount is not None and not amount >= 0 for amount in (limit, max_steps, timeout)):
        raise Error("a limit cannot be negative; 0 lifts it")
    return replace(
        base,
        answers=base.answers if limit is None else limit,
        steps=base.steps if max_steps is None else max_steps,
        seconds=base.seconds if timeout is None else timeout,
    )

"""Computes whole models, and the steps that lead to one. `models` and `steps` are jobs for the worker."""

from __future__ import annotations

import time
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import Final

from plint.datalog.evaluation.dependencies import is_stratified, stratum_numbers
from plint.datalog.evaluation.fixpoint import Additions, Database
from plint.datalog.evaluation.grounding import may_be_undefined
from plint.datalog.evaluation.magic import Demand, original_name
from plint.datalog.evaluation.meter import BudgetSpent, Meter, without_collection
from plint.datalog.evaluation.notation import Notation
from plint.datalog.evaluation.operations import all_operations
from plint.datalog.evaluation.programs import FlatProgram
from plint.datalog.evaluation.queries import skip_notes, well_founded
from plint.datalog.evaluation.relations import Relation, stored_shape
from plint.datalog.evaluation.rules import VIOLATION, Key, RuleSet, Semantics
from plint.datalog.evaluation.stable import stable_models
from plint.datalog.evaluation.tables import Layout, table_text
from plint.datalog.evaluation.values import EvaluationError, Record
from plint.engine.protocol import Budgets

_SECONDS_BEFORE_PROGRESS: Final = 0.5


@dataclass(frozen=True)
class Request:
    """The program must be safe, and have no cycle that the semantics does not allow."""

    rules: RuleSet
    notation: Notation
    semantics: Semantics
    # The relations to give as atoms, as tables and as sizes.
    atoms: Sequence[Key] = ()
    tables: Sequence[tuple[Key, Layout]] = ()
    sizes: Sequence[Key] = ()
    # Whether to send lines of progress to the parent process.
    progress: bool = False
    # Whether to derive only what those relations can use, which pays if their rules call others with constants.
    magic: bool = False


@dataclass(frozen=True)
class Part:
    """The true, or the undefined, atoms of a model, in the forms that the request names."""

    atoms: list[str]
    tables: list[str]
    sizes: list[int]


@dataclass(frozen=True)
class Model:
    true: Part
    # None if every atom that was asked for has a value.
    undefined: Part | None = None


@dataclass(frozen=True)
class Models:
    models: Sequence[Model] = ()
    # Whether there are more than the budget of answers.
    more: bool = False
    # The numbers of the constraints that rule the one candidate out.
    violated: Sequence[int] = ()
    # Why the run did not finish.
    failure: str | None = None
    notes: Sequence[str] = ()


@dataclass(frozen=True)
class Stratum:
    relations: Sequence[str]
    # What each application of the immediate-consequence operator adds.
    steps: Sequence[Sequence[str]]
    complete: bool = True


@dataclass(frozen=True)
class Steps:
    # The sizes of the Herbrand universe and base; None where they are infinite.
    universe: int | None
    base: int | None
    strata: Sequence[Stratum]
    failure: str | None = None
    notes: Sequence[str] = ()


def models(request: Request, budgets: Budgets) -> Models:
    """`budgets.answers` limits the number of stable models."""
    meter = Meter(budgets, _progress(request))
    program = FlatProgram.of(request.rules)
    roots = [*request.atoms, *request.sizes, *(key for key, _ in request.tables), VIOLATION]
    found: list[Model] = []
    result = Models(found)
    try:
        with without_collection():
            if request.semantics is Semantics.STABLE:
                candidates = stable_models(program.slice([*roots, *sorted(may_be_undefined(program))]), meter)
                for model in islice(candidates, budgets.answers or None):
                    found.append(Model(_part(request, model)))
                found.sort(key=lambda model: (model.true.atoms, model.true.tables, model.true.sizes))
                result = Models(found, more=next(candidates, None) is not None)
            else:
                result = _only_model(request, program.slice(roots), roots, meter)
    except (BudgetSpent, EvaluationError) as error:
        failure = _failure(error, request.notation, meter)
        if found and isinstance(error, BudgetSpent):
            failure = f"{error}, at stable model {len(found) + 1:,}; ask for the first few with --limit"
        result = Models(failure=failure)
    return replace(result, notes=skip_notes(request.rules, request.notation, meter))


def _only_model(request: Request, program: FlatProgram, roots: Sequence[Key], meter: Meter) -> Models:
    if request.magic and is_stratified(program.graph) and VIOLATION not in program.definitions:
        database = Database(Demand(program, *roots).program.slice(roots), meter)
        database.evaluate()
        return Models([Model(_part(request, database.relations))])
    grounding = well_founded(program, request.notation, meter)
    if grounding.true_relation(VIOLATION):
        rules = program.definitions[VIOLATION]
        solve = grounding.database.solutions
        return Models(violated=[r.number for r in rules if solve(replace(r, body=grounding.view(r.body, False)))])
    true = _part(request, {key: grounding.true_relation(key) for key in roots})
    if grounding.undefined.keys().isdisjoint(roots):
        return Models([Model(true)])
    return Models([Model(true, _part(request, {key: grounding.undefined_relation(key) for key in roots}))])


def _part(request: Request, relations: Mapping[Key, Relation]) -> Part:
    notation = request.notation

    def relation(key: Key) -> Relation:
        return relations.get(key) or Relation(stored_shape(key[1], key[1] - 1))

    return Part(
        [atom for key in request.atoms for atom in notation.atoms(key, relation(key))],
        [table_text(relation(key), notation.columns(key), layout) for key, layout in request.tables],
        [len(relation(key)) for key in request.sizes],
    )


class _Enough(Exception):
    pass


def steps(request: Request, budgets: Budgets) -> Steps:
    """`budgets.answers` limits the steps of a stratum. The program must be stratified."""
    meter, notation = Meter(budgets, _progress(request)), request.notation
    program, shown = FlatProgram.of(request.rules), set(request.atoms)
    assert is_stratified(program.graph)
    database = Database(program, meter)
    members: defaultdict[int, list[Key]] = defaultdict(list)
    for key, number in sorted(stratum_numbers(program.graph).items()):
        members[number].append(key)
    strata: list[Stratum] = []
    failure = None
    for _, keys in sorted(members.items()):
        names, added = [notation.title(key) for key in keys if key in shown], list[list[str]]()

        def observe(additions: Additions, added: list[list[str]] = added) -> None:
            if 0 < budgets.answers <= len(added):
                raise _Enough
            added.append(
                [atom for key in sorted(shown & additions.keys()) for atom in notation.atoms(key, additions[key])]
            )

        try:
            with without_collection():
                database.saturate(keys, observe=observe)
        except (_Enough, BudgetSpent, EvaluationError) as error:
            failure = None if isinstance(error, _Enough) else _failure(error, notation, meter)
            strata.append(Stratum(names, added, complete=False))
            break
        if names:
            strata.append(Stratum(names, added))
    universe = _universe_size(program)
    arities = [key[1] for key in program.graph if key != VIOLATION and not program.declaration(key).hidden]
    base = None if universe is None and any(arities) else sum((universe or 0) ** arity for arity in arities)
    return Steps(universe, base, strata, failure, skip_notes(request.rules, notation, meter))


def _universe_size(program: FlatProgram) -> int | None:
    if any(operation.result is not None for rule in program.rules for operation in all_operations(rule.body)):
        return None
    constants = {value for rule in program.rules for value in rule.constants.values()}
    constants.update(value for rows in program.facts.values() for row in rows for value in row)
    return None if any(type(value) is Record and len(value.parts) > 1 for value in constants) else len(constants)


def _growing(notation: Notation, meter: Meter) -> str:
    name = original_name(meter.relation) if meter.relation else ""
    return notation.name((name, 0)) if name else "the model"


def _failure(error: Exception, notation: Notation, meter: Meter) -> str:
    if isinstance(error, BudgetSpent) and meter.relation:
        return f"{error}, with {meter.tuples:,} tuples derived; the last to grow was {_growing(notation, meter)}"
    return str(error)


def _progress(request: Request) -> Callable[[Meter], None] | None:
    def report(meter: Meter) -> None:
        from plint.engine import serving

        if (seconds := time.monotonic() - meter.started) > _SECONDS_BEFORE_PROGRESS:
            name = _growing(request.notation, meter)[:24]
            serving.report(f"{name}: round {meter.round:,}, {meter.tuples:,} tuples, {seconds:.0f} s")

    return report if request.progress else None

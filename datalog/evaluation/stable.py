"""Stable models. Each extends the well-founded model, so clingo is given only the ground rules of undefined atoms."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, TypeAlias

from plint.datalog.evaluation.grounding import Grounding
from plint.datalog.evaluation.meter import Meter
from plint.datalog.evaluation.programs import FlatProgram
from plint.datalog.evaluation.relations import Relation
from plint.datalog.evaluation.rules import VIOLATION, Key
from plint.datalog.evaluation.values import EvaluationError, Row

if TYPE_CHECKING:
    import clingo

Model: TypeAlias = dict[Key, Relation]


def stable_models(program: FlatProgram, meter: Meter) -> Iterator[Model]:
    """An aggregate over chosen atoms splits the program: what lies above it is evaluated once for each choice."""
    pending = [_extensions(_grounded(program, meter))]
    while pending:
        found = next(pending[-1], None)
        if found is None:
            pending.pop()
        elif isinstance(found, FlatProgram):
            pending.append(_extensions(_grounded(found, meter)))
        else:
            yield found


def consequences(program: FlatProgram, key: Key, meter: Meter) -> tuple[set[Row], set[Row]] | None:
    """A relation's tuples that are in every stable model, and those in only some. None if there is no model."""
    grounding = _grounded(program, meter)
    choices: Iterator[set[Row]]
    if grounding.postponed or not grounding.undefined:
        choices = (set(model[key]) for model in stable_models(program, meter))
    else:
        choices = _differing_choices(grounding, key)
    always = next(choices, None)
    if always is None:
        return None
    ever = set(always)
    for rows in choices:
        always &= rows
        ever |= rows
    return always, ever - always


def _grounded(program: FlatProgram, meter: Meter) -> Grounding:
    grounding = Grounding(program, meter)
    grounding.evaluate()
    return grounding


def _extensions(grounding: Grounding) -> Iterator[Model | FlatProgram]:
    """Each model of the evaluated part; as the facts of the remaining program, if some was postponed."""
    program, postponed = grounding.program, grounding.postponed
    for chosen in _choices(grounding):
        model = {key: grounding.true_relation(key) for key in program.graph if key not in postponed}
        for key, numbers in grounding.undefined.items():
            relation = Relation(model[key].shape)
            relation.load(relation.group([*model[key], *(row for row in numbers if numbers[row] in chosen)]))
            model[key] = relation
        grounding.database.meter.spend(1 + len(chosen))
        if not postponed:
            yield model
            continue
        yield replace(
            program,
            rules=[rule for rule in program.rules if rule.key in postponed],
            facts={**program.facts, **{key: list(relation) for key, relation in model.items()}},
            removals=[rule for rule in program.removals if rule.key in postponed],
        )


def _choices(grounding: Grounding) -> Iterator[set[int]]:
    if grounding.true_relation(VIOLATION):
        return
    if not grounding.undefined:
        yield set()
        return
    control, literals = _solver(grounding)
    with control.solve(yield_=True) as models:
        for model in models:
            yield {atom for atom, literal in literals.items() if model.is_true(literal)}
        _check_exhausted(models, grounding)


def _differing_choices(grounding: Grounding, key: Key) -> Iterator[set[Row]]:
    """Enough models to show each undecided tuple both true and false. Each new model decides one anew."""
    if grounding.true_relation(VIOLATION):
        return
    control, literals = _solver(grounding)
    certain = set(grounding.true_relation(key))
    candidates = {row: literals[atom] for row, atom in grounding.undefined.get(key, {}).items()}
    unchanged: Iterable[int] | None = None
    with control.solve(yield_=True) as models:
        for model in models:
            yield certain | {row for row, literal in candidates.items() if model.is_true(literal)}
            if unchanged is None:
                unchanged = [*candidates.values(), *(-literal for literal in candidates.values())]
            unchanged = [literal for literal in unchanged if model.is_true(literal)]
            if not unchanged:
                return
            model.context.add_clause([-literal for literal in unchanged])
        _check_exhausted(models, grounding)


def _solver(grounding: Grounding) -> tuple[clingo.Control, dict[int, int]]:
    try:
        import clingo
    except ImportError as error:
        raise EvaluationError(f"stable models need the clingo package, which does not load: {error}") from None
    steps = grounding.database.meter.step_limit
    control = clingo.Control(["--models=0", *([f"--solve-limit={min(steps, 2**31)}"] if steps else [])])
    with control.backend() as backend:
        literals = {atom: backend.add_atom() for numbers in grounding.undefined.values() for atom in numbers.values()}
        for head, positive, negative, _ in grounding.residue:
            backend.add_rule([literals[head]], [literals[a] for a in positive] + [-literals[a] for a in negative])
        for atom in grounding.undefined.get(VIOLATION, {}).values():
            backend.add_rule([], [literals[atom]])
    return control, literals


def _check_exhausted(models: clingo.SolveHandle, grounding: Grounding) -> None:
    if not models.get().exhausted:
        raise grounding.database.meter.spent("steps")

"""Computes the model of a Datalog program, bottom-up."""

from __future__ import annotations

import argparse
import json
import os
import sys
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Final, TypeVar

from plint.cli.datalog import add_fact_options, fact_options, open_datalog, report_refusal
from plint.cli.errors import CLEAN, FOUND_FAULTS, UsageError
from plint.cli.options import add_configuration_options, budgets_from, count, seconds
from plint.cli.terminal import one_line, say
from plint.engine.protocol import Budgets, JobFailed
from plint.engine.worker import Worker
from plint.project.plurals import counted

if TYPE_CHECKING:
    from plint.ide.facade import Key, Model, Modeller, Models, Output, Request, Steps

Result = TypeVar("Result")

_STEPS_OF_AN_INFINITE_MODEL: Final = 20
_CHOOSE: Final = "choose a semantics that allows the cycle: --semantics well-founded, or --semantics stable"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="the program, or - for standard input")
    parser.add_argument(
        "--semantics", choices=["stratified", "well-founded", "stable"], help="(default: the file's, or stratified)"
    )
    add_fact_options(parser)
    parser.add_argument("--output", metavar="DIR", help="write each relation to DIR/NAME.csv, or with - print it")
    parser.add_argument("--relation", action="append", metavar="NAME", help="give only this relation; may be repeated")
    parser.add_argument("--count", action="store_true", help="print the size of each relation, not its tuples")
    parser.add_argument("--steps", action="store_true", help="show what each step of the evaluation adds")
    parser.add_argument("--format", choices=["text", "json"], default="text", help="the form of the result")
    parser.add_argument("--limit", type=count, metavar="N", help="stable models, or steps of a stratum (0 for all)")
    parser.add_argument("--max-steps", type=count, metavar="N", help="tuples to read or derive (default: no limit)")
    parser.add_argument("--timeout", type=seconds, metavar="S", help="seconds (default 300; 0 for no limit)")
    parser.add_argument("-q", "--quiet", action="store_true", help="print no summary and no progress")
    add_configuration_options(parser)


def run(arguments: argparse.Namespace) -> int:
    if arguments.steps and (arguments.output or arguments.count or arguments.semantics not in (None, "stratified")):
        raise UsageError("--steps shows a stratified evaluation, and takes no --output, --count or other semantics")
    if arguments.output not in (None, "-") and os.path.exists(arguments.output) and not os.path.isdir(arguments.output):
        raise UsageError(f"--output: {arguments.output} is not a folder")
    with Worker() as worker:
        # It starts while this process reads the program.
        worker.start()
        from plint.ide.facade import Modeller, Refusal

        program = open_datalog(arguments)
        modeller = Modeller(program, worker, arguments.semantics)
        try:
            return _compute(arguments, modeller)
        except Refusal as refusal:
            return report_refusal(program, refusal, "evaluated")
        except JobFailed as failure:
            return _report_failure(modeller, failure.detail)


def _compute(arguments: argparse.Namespace, modeller: Modeller) -> int:
    from plint.ide.facade import check_destinations

    if arguments.steps:
        modeller.require_evaluable("--steps needs a stratified program", stratified=True)
    modeller.require_evaluable(_CHOOSE)
    chosen = _chosen(arguments.relation, modeller.relations())
    outputs = modeller.outputs(chosen)
    if arguments.output == "-":
        outputs = [replace(output, filename=None) for output in outputs]
    if arguments.output is not None:
        check_destinations(outputs)
    budgets = budgets_from(arguments, modeller.default_budgets())
    request, notes = modeller.request(fact_options(arguments), budgets.memory_bytes)
    for note in notes:
        say(f"plint: {one_line(note)}")
    request = replace(request, progress=sys.stderr.isatty() and not arguments.quiet)
    if arguments.steps:
        if arguments.limit is None and modeller.is_certainly_infinite():
            budgets = replace(budgets, answers=_STEPS_OF_AN_INFINITE_MODEL)
        request = replace(request, atoms=chosen or modeller.relations(), magic=False)
        return _show_steps(arguments, modeller, _with_progress(modeller.steps, request, budgets))
    keys = sorted({output.relation for output in outputs})
    sizes = list(dict.fromkeys([*(keys if arguments.count else ()), *(() if chosen else modeller.counted_relations())]))
    wants_atoms = not arguments.count and (arguments.output is None or arguments.format == "json")
    request = replace(
        request,
        atoms=keys if wants_atoms else [],
        tables=[] if arguments.output is None else [(output.relation, output.layout) for output in outputs],
        sizes=sizes,
    )
    return _show_models(arguments, modeller, request, outputs, _with_progress(modeller.models, request, budgets))


def _chosen(names: Sequence[str] | None, keys: Sequence[Key]) -> list[Key] | None:
    from plint.project.configuration.settings import unknown_name

    if not names:
        return None
    wanted = [name for value in names for name in value.split(",")]
    for name in wanted:
        if not any(name in (key[0], f"{key[0]}/{key[1]}") for key in keys):
            raise UsageError(f"--relation: {unknown_name('relation', name, [key[0] for key in keys])}")
    return [key for key in keys if key[0] in wanted or f"{key[0]}/{key[1]}" in wanted]


def _with_progress(
    compute: Callable[[Request, Budgets, Callable[[str], None] | None], Result], request: Request, budgets: Budgets
) -> Result:
    width = 0

    def show(line: str) -> None:
        nonlocal width
        print(f"\r{one_line(line):<{width}}", end="", file=sys.stderr, flush=True)
        width = len(line)

    if not request.progress:
        return compute(request, budgets, None)
    try:
        return compute(request, budgets, show)
    finally:
        if width:
            print(f"\r{'':<{width}}\r", end="", file=sys.stderr, flush=True)


def _report_failure(modeller: Modeller, reason: str) -> int:
    say(f"plint: error: the model was not computed: {one_line(reason)}")
    if (reason.startswith("stopped") or "grew" in reason) and (causes := modeller.reasons_for_growth()):
        say(f"plint: {one_line(causes[0])}")
        say("plint: bound it with a comparison, or ask `plint query` a goal with a bound argument")
    return FOUND_FAULTS


def _print(lines: Iterable[str]) -> None:
    sys.stdout.write("".join(lines))


def _show_models(
    arguments: argparse.Namespace,
    modeller: Modeller,
    request: Request,
    outputs: Sequence[Output],
    result: Models,
) -> int:
    from plint.ide.facade import save_model

    for note in result.notes:
        say(f"plint: {one_line(note)}")
    if result.failure:
        return _report_failure(modeller, result.failure)
    is_stable = request.semantics.value == "stable"
    for number, model in enumerate(result.models if request.tables else (), 1):
        save_model(model, outputs, os.path.join(arguments.output, f"model-{number}") if is_stable else arguments.output)
    if arguments.format == "json":
        print(json.dumps({"models": [_as_json(model, request) for model in result.models]}))
    else:
        for number, model in enumerate(result.models, 1):
            if is_stable and (arguments.output in (None, "-") or request.sizes):
                print("\n" * (number > 1) + f"% stable model {number}")
            _print_tables(model, outputs if request.tables else ())
            _print_model(model, request)
    for number in result.violated:
        place = modeller.place_of_rule(number)
        say(f"plint: error: there is no model, because the constraint at {place} is violated")
    if is_stable and not (arguments.quiet and result.models):
        found = counted(len(result.models), "stable model") if result.models else "no stable model"
        say(found + (", and there are more" if result.more else ""))
    return FOUND_FAULTS if result.violated else CLEAN


def _size_names(request: Request) -> list[str]:
    names = [name for name, _ in request.sizes]
    return [request.notation.title(key) if names.count(key[0]) > 1 else key[0] for key in request.sizes]


def _as_json(model: Model, request: Request) -> dict[str, Any]:
    found: dict[str, Any] = {"true": model.true.atoms, "undefined": model.undefined.atoms if model.undefined else []}
    if request.sizes:
        found["sizes"] = dict(zip(_size_names(request), model.true.sizes, strict=True))
    return found


def _print_tables(model: Model, outputs: Sequence[Output]) -> None:
    """Prints the tables that go to standard output, with the same separator lines as Soufflé."""
    for number, output in enumerate(outputs):
        name, undefined = one_line(output.relation[0]), model.undefined.tables[number] if model.undefined else ""
        tables = [(name, model.true.tables[number])] + [(f"{name} (undefined)", undefined)] * bool(undefined)
        for title, table in tables if output.filename is None else ():
            _print(
                [table] if output.layout.write else ["-" * 15, f"\n{title}\n", "=" * 15, "\n", table, "=" * 15, "\n"]
            )


def _print_model(model: Model, request: Request) -> None:
    if model.true.atoms:
        print(".\n".join(model.true.atoms), end=".\n")
    _print(f"% undefined: {atom}\n" for atom in (model.undefined.atoms if model.undefined else ()))
    for number, name in enumerate(_size_names(request)):
        undefined = model.undefined.sizes[number] if model.undefined else 0
        print(f"{one_line(name)}\t{model.true.sizes[number]}" + (f"\tand {undefined} undefined" if undefined else ""))


def _show_steps(arguments: argparse.Namespace, modeller: Modeller, result: Steps) -> int:
    if arguments.format == "json":
        strata = [{"relations": s.relations, "steps": s.steps, "complete": s.complete} for s in result.strata]
        print(json.dumps({"universe": result.universe, "base": result.base, "strata": strata}))
    else:
        universe = "infinite" if result.universe is None else counted(result.universe, "constant")
        base = "infinite" if result.base is None else counted(result.base, "atom")
        print(f"Herbrand universe: {universe}\nHerbrand base: {base}")
        for number, stratum in enumerate(result.strata, 1):
            print(f"\nstratum {number}: {', '.join(stratum.relations)}")
            for step, atoms in enumerate(stratum.steps, 1):
                print(f"  step {step}: {', '.join(atoms) or 'nothing in these relations'}")
            ending = "nothing new, so this is the fixpoint" if stratum.complete else "..."
            print(f"  step {len(stratum.steps) + 1}: {ending}")
    for note in result.notes:
        say(f"plint: {one_line(note)}")
    return _report_failure(modeller, result.failure) if result.failure else CLEAN

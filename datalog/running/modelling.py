"""Prepares the computation of a whole model, and saves its relations as files."""

from __future__ import annotations

import os
import re
from collections import Counter
from collections.abc import Sequence

from plint.datalog.checks.cycles import negative_cycles
from plint.datalog.evaluation.models import Model
from plint.datalog.evaluation.rules import Key, Semantics
from plint.datalog.lowered import Output, Refusal
from plint.datalog.program import DatalogProgram, flat, is_shown, lowered
from plint.datalog.running.answers import obstacles
from plint.engine.worker import Worker
from plint.project.findings import Finding
from plint.project.saving import write_atomically


class ProgramHasErrors(Refusal):
    """The program has these errors."""

    def __init__(self, findings: Sequence[Finding], advice: str | None) -> None:
        super().__init__(advice or "")
        self.findings, self.advice = findings, advice


def require_evaluable(program: DatalogProgram, semantics: Semantics, advice_on_cycles: str, worker: Worker) -> None:
    """Raises `ProgramHasErrors`."""
    errors = [*lowered(program).omissions, *obstacles(program)]
    forbidden = negative_cycles(program) if semantics is Semantics.STRATIFIED else []
    cycles = [cycle.finding(worker.call) for cycle in forbidden]
    if errors or cycles:
        raise ProgramHasErrors(list(dict.fromkeys(errors + cycles)), advice_on_cycles if cycles else None)


def named_relations(program: DatalogProgram) -> list[Key]:
    """Every relation that the program names, in the order of their names."""
    return sorted(key for key in flat(program).graph if is_shown(program, key))


def outputs_of(program: DatalogProgram, keys: Sequence[Key] | None) -> list[Output]:
    """For the `keys`, or else for what the program says it outputs, or else for every relation."""
    declared = lowered(program).outputs
    if keys is None and declared is not None:
        return list(declared)
    arities = Counter(name for name, _ in named_relations(program))
    outputs = []
    for key in named_relations(program) if keys is None else keys:
        stem = re.sub(r'[\x00-\x1f/\\:*?"<>|%]|^\.', lambda found: f"%{ord(found[0]):02X}", key[0])
        own = [output for output in declared or () if output.relation == key]
        outputs += own or [Output(key, f"{stem}-{key[1]}.csv" if arities[key[0]] > 1 else f"{stem}.csv")]
    return outputs


def check_destinations(outputs: Sequence[Output]) -> None:
    """Refuses an output file whose name leads out of the output folder."""
    for name in (output.filename for output in outputs if output.filename is not None):
        path = os.path.normpath(name)
        if os.path.isabs(path) or os.path.splitdrive(path)[0] or path.split(os.sep)[0] == os.pardir or "\0" in path:
            raise Refusal(f"the output file {name} lies outside the output folder")


def save_model(model: Model, outputs: Sequence[Output], folder: str) -> None:
    """`outputs` are those whose tables the model has. Undefined tuples go to `NAME.undefined.csv`."""
    for number, output in enumerate(outputs):
        if output.filename is None:
            continue
        path = os.path.join(folder, output.filename)
        undefined = "{}.undefined{}".format(*os.path.splitext(path))
        try:
            os.makedirs(os.path.dirname(path), exist_ok=True)
            write_atomically(path, _encoded(model.true.tables[number], output))
            if model.undefined and (model.undefined.tables[number] or os.path.exists(undefined)):
                write_atomically(undefined, _encoded(model.undefined.tables[number], output))
        except OSError as error:
            raise Refusal(f"cannot write {path}: {error.strerror or error}") from None


def _bytes_of(text: str) -> bytes:
    """A stray byte of a fact file is written back as it was."""
    try:
        return text.encode(errors="surrogateescape")
    except UnicodeEncodeError:
        return text.encode(errors="backslashreplace")


def _encoded(table: str, output: Output) -> bytes:
    data = _bytes_of(table)
    if not output.gzipped:
        return data
    import gzip

    return gzip.compress(data, compresslevel=6, mtime=0)

"""Gathers the texts that the engine needs to load a program."""

from __future__ import annotations

from collections.abc import Iterable

from plint.engine.protocol import Sources
from plint.project.declarations import Load
from plint.project.loaded import Found, Interface
from plint.project.model import ProjectModel
from plint.project.units import Unit

# A witness loads its program many times over. This many characters of other modules take about a second.
_MOST_WITNESSED = 100_000


def all_sources(model: ProjectModel, unit: Unit) -> Sources:
    """The unit's texts, with those of the modules that it loads, and of all that those load."""
    return _Gathering(model, unit, None).sources()


def witness_sources(model: ProjectModel, unit: Unit, called: Iterable[str]) -> Sources:
    """As `all_sources`, unless those are too many. Then only the smaller of the `called` modules keep their clauses.

    The others keep their exports and operators. A run that reaches one of their predicates ends as unsupported.
    """
    if not model.load_orders.loads_more_than(_MOST_WITNESSED, unit.root, unit.dialect):
        return all_sources(model, unit)
    kept, room = set(), _MOST_WITNESSED
    for size, path in sorted((model.files.size(path) or 0, path) for path in called):
        if (room := room - size) >= 0:
            kept.add(path)
    return _Gathering(model, unit, kept).sources()


class _Gathering:
    def __init__(self, model: ProjectModel, unit: Unit, kept: set[str] | None) -> None:
        """`kept` are the modules that keep their clauses. None stands for all."""
        self._model, self._unit, self._kept = model, unit, kept
        self._texts = {path: reading.parsed.text for path, reading in unit.readings.items()}
        self._loads: dict[tuple[str, str], str] = {}
        self._pending = list(self._texts)

    def sources(self) -> Sources:
        model, unit = self._model, self._unit
        for path in self._pending:
            for load in self._loads_of(path):
                found, target, *_ = model.interfaces.placed(load, path, unit.dialect)
                if target and found in (Found.PART, Found.MODULE):
                    self._loads[path, str(load.specification)] = target
                    self._add(target, found is Found.MODULE)
        files = model.files.data_files(unit.root)
        return Sources(unit.root, unit.dialect, self._texts, self._loads, unit.tests, files, unit.inheritance.operators)

    def _loads_of(self, path: str) -> list[Load]:
        if reading := self._unit.readings.get(path):
            return [load for entry in reading.entries.values() if entry and entry.loads for load in entry.loads]
        survey = self._model.surveys.of(path, self._unit.dialect)
        return survey.loads if survey else []

    def _add(self, path: str, is_module: bool) -> None:
        if path in self._texts:
            return
        if is_module and self._kept is not None and path not in self._kept:
            self._texts[path] = ""
            self._texts[path] = self._stand_in(path, self._model.interfaces.of(path, self._unit.dialect))
        else:
            self._texts[path] = self._model.files.text(path) or ""
            self._pending.append(path)

    def _stand_in(self, path: str, interface: Interface) -> str:
        from plint.grammar.writer import quote_atom

        exports = [f"op({priority}, {kind}, [({quote_atom(name)})])" for priority, kind, name in interface.operators]
        lines = []
        for (name, arity), target in interface.exports.items():
            exports.append(f"({quote_atom(name)})/{arity}")
            original = f"({quote_atom(target.key.name)})/{arity}"
            imported = f"[{original}]" if target.key.name == name else f"[{original} as {quote_atom(name)}]"
            if target.builtin and target.builtin.library:
                lines.append(f":- use_module(library({quote_atom(target.builtin.library)}), {imported}).")
            elif target.path and target.path in (self._kept or ()):
                self._loads[path, target.path] = target.path
                self._add(target.path, True)
                lines.append(f":- use_module({quote_atom(target.path)}, {imported}).")
            else:
                arguments = f"({', '.join('_' * arity)})" if arity else ""
                lines.append(f"{quote_atom(name)}{arguments} :- shell(unloaded).")
        return "\n".join([f":- module({quote_atom(interface.module)}, [{', '.join(exports)}]).", *lines, ""])

"""The editor's own settings, under `plint`. What a whole team should share is in plint.toml instead."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

from plint.grammar.dialects import Dialect
from plint.project.findings import Severity

_CHOICES: dict[str, tuple[str, dict[Any, Any]]] = {
    "dialect": ("dialect", {"auto": None} | {dialect.value: dialect for dialect in Dialect}),
    "severity": ("severity", {severity.value: severity for severity in Severity}),
    "runQueries": ("run_queries", {True: True, False: False}),
    "signatureHints": ("signature_hints", {True: True, False: False}),
    "codeLens": ("code_lens", {True: True, False: False}),
}


@dataclass(frozen=True, slots=True)
class Settings:
    dialect: Dialect | None = None
    # The lowest severity that is shown.
    severity: Severity = Severity.INFO
    run_queries: bool = True
    hint_length: int = 120
    code_lens: bool = True
    signature_hints: bool = False

    def shows(self, severity: Severity) -> bool:
        order = list(Severity)
        return order.index(severity) <= order.index(self.severity)


def read_settings(given: object, base: Settings) -> tuple[Settings, list[str]]:
    """`base` with what is given, and a complaint about each wrong value. Other keys are the editor's."""
    if isinstance(given, dict):
        given = given.get("plint", given)
    settings, complaints = base, []
    for key, value in given.items() if isinstance(given, dict) else ():
        if value is None:
            continue
        if key == "hintLength":
            if type(value) is int and value >= 0:
                settings = replace(settings, hint_length=value)
            else:
                complaints.append(f"plint.hintLength is {value!r}, but must be a whole number, 0 or more")
        elif key in _CHOICES:
            field, choices = _CHOICES[key]
            if isinstance(value, str | bool) and value in choices:
                settings = replace(settings, **{field: choices[value]})
            else:
                complaints.append(
                    f"plint.{key} is {value!r}, but must be one of {', '.join(map(str, choices)).lower()}"
                )
    return settings, complaints

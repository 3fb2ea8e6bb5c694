"""Turns a TOML file into a `Configuration`, and names whatever is wrong with it."""

from __future__ import annotations

import os
import re
import tomllib
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

from plint.grammar.decoding import NotText, decode
from plint.grammar.dialects import Dialect
from plint.grammar.formatter.style import Style
from plint.project.configuration.schema import Schema, configuration_schema
from plint.project.configuration.settings import Configuration, ConfigurationError, unknown_name
from plint.project.findings import Severity

_TYPES: dict[str, tuple[str, tuple[type, ...]]] = {
    "string": ("a string", (str,)),
    "integer": ("a whole number", (int,)),
    "number": ("a number", (int, float)),
    "boolean": ("true or false", (bool,)),
    "array": ("a list", (list,)),
    "object": ("a table", (dict,)),
}


def read_configuration(path: str, data: bytes, rule_names: Sequence[str]) -> Configuration | None:
    """None for a `pyproject.toml` with no `[tool.plint]`."""
    try:
        table = tomllib.loads(decode(data).text)
        tools = table.get("tool")
        if isinstance(tools, dict) and "plint" in tools:
            table = tools["plint"]
        elif os.path.basename(path) == "pyproject.toml":
            return None
        _check(table, configuration_schema(rule_names), "")
        return _configuration(path, table)
    except NotText:
        raise ConfigurationError(f"{path}: this is not a text file") from None
    except RecursionError:
        raise ConfigurationError(f"{path}: values are nested too deeply") from None
    except (ValueError, ConfigurationError) as error:
        raise ConfigurationError(f"{path}: {error}") from None


def _check(value: Any, schema: Schema, key: str) -> None:
    """Recurses over the schema, whose depth is fixed."""
    kinds = [_TYPES[name] for name in ([schema["type"]] if isinstance(schema["type"], str) else schema["type"])]
    if not any(type(value) in types for _, types in kinds):
        expected = " or ".join(words for words, _ in kinds)
        raise ConfigurationError(f"{key or 'tool.plint'} must be {expected}, not {_shown(value)}")
    if "enum" in schema:
        _check_name(value, schema["enum"], schema["title"], key)
    elif "pattern" in schema and not re.match(schema["pattern"], value):
        raise ConfigurationError(f"{key}: write {_shown(value)} as {schema['title']}")
    elif "minimum" in schema and not schema["minimum"] <= value <= schema["maximum"]:
        raise ConfigurationError(f"{key} must be between {schema['minimum']} and {schema['maximum']:,}, not {value}")
    elif "items" in schema:
        for item in value:
            _check(item, schema["items"], key)
    elif isinstance(value, dict):
        for name, item in value.items():
            if "properties" in schema:
                _check_name(name, schema["properties"], "key", key)
            elif "propertyNames" in schema:
                _check(name, schema["propertyNames"], key)
            part = schema["additionalProperties"] or schema["properties"][name]
            _check(item, part, f"{key}.{name}" if key else name)


def _check_name(name: str, known: Collection[str], kind: str, key: str) -> None:
    if name not in known:
        raise ConfigurationError((f"{key}: " if key else "") + unknown_name(kind, name, known))


def _shown(value: Any) -> str:
    if isinstance(value, list | dict):
        return "a list" if isinstance(value, list) else "a table"
    return str(value).lower() if isinstance(value, bool) else repr(value)[:60]


def _configuration(path: str, table: dict[str, Any]) -> Configuration:
    root = os.path.dirname(path)
    default = Configuration()
    budgets, layout = table.get("budgets", {}), table.get("format", {})
    for key in ("exclude", "dialects", "per-file-ignores"):
        for pattern in table.get(key, ()):
            _check_pattern(key, pattern)

    def absolute(names: list[str]) -> tuple[str, ...]:
        return tuple(os.path.normpath(os.path.join(root, os.path.expanduser(name))) for name in names)

    def folders(key: str) -> tuple[str, ...]:
        return absolute(table.get(key, []))

    for name, entry in zip(table.get("entry-points", ()), folders("entry-points"), strict=True):
        if not (entry.startswith(os.path.join(root, "")) and os.path.isfile(entry)):
            raise ConfigurationError(f"entry-points: {_shown(name)} is not a file in the folder of this one, or below")

    def amount(key: str, unit: int, otherwise: int) -> int:
        return budgets[key] * unit if key in budgets else otherwise

    return Configuration(
        source=path,
        root=root,
        dialect=Dialect(table["dialect"]) if "dialect" in table else None,
        dialects=tuple((pattern, Dialect(name)) for pattern, name in table.get("dialects", {}).items()),
        semantics=table.get("semantics", default.semantics),
        select=(*table.get("select", default.select), *table.get("extend-select", ())),
        ignore=tuple(table.get("ignore", ())),
        severities=tuple((rule, Severity(name)) for rule, name in table.get("severity", {}).items()),
        per_file_ignores=tuple((pattern, tuple(rules)) for pattern, rules in table.get("per-file-ignores", {}).items()),
        exclude=tuple(table.get("exclude", ())),
        respect_gitignore=table.get("respect-gitignore", default.respect_gitignore),
        entry_points=folders("entry-points"),
        aliases=tuple((alias, absolute(names)) for alias, names in table.get("aliases", {}).items()),
        library_paths=folders("library-paths"),
        include_paths=folders("include-paths"),
        macros=tuple((name, str(value)) for name, value in table.get("macros", {}).items()),
        known_predicates=frozenset(map(_indicator, table.get("known-predicates", ()))),
        budgets=replace(
            default.budgets,
            answers=amount("answers", 1, default.budgets.answers),
            steps=amount("steps", 1, default.budgets.steps),
            seconds=budgets.get("seconds", default.budgets.seconds),
            memory_bytes=amount("memory-mb", 1 << 20, default.budgets.memory_bytes),
            output_bytes=amount("output-kb", 1000, default.budgets.output_bytes),
        ),
        witness_steps=amount("witness-steps", 1, default.witness_steps),
        model_budgets=replace(
            default.model_budgets,
            seconds=budgets.get("model-seconds", default.model_budgets.seconds),
            memory_bytes=amount("model-memory-mb", 1 << 20, default.model_budgets.memory_bytes),
        ),
        layout=Style(layout.get("line-width", default.layout.line_width), layout.get("indent", default.layout.indent)),
    )


def _check_pattern(key: str, pattern: str) -> None:
    # Like Git, plint lets other malformed patterns pass, and they match nothing.
    if pattern == "!" or (len(pattern) - len(pattern.rstrip("\\"))) % 2:
        raise ConfigurationError(f"{key}: {_shown(pattern)} is not a path pattern")


def _indicator(text: str) -> tuple[str, int | None]:
    name, _, arity = text.rpartition("/")
    is_nonterminal = len(name) > 1 and name.endswith("/")
    name = name[:-1] if is_nonterminal else name
    name = re.sub(r"^[a-z]\w*:(?=.)", "", name)
    if len(name) > 2 and name[0] + name[-1] in ("''", "()"):
        name = name[1:-1]
    return name, None if arity == "*" else int(arity) + 2 * is_nonterminal

"""The keys of a configuration file, as a JSON schema. Files are checked against it, and `plint schema` prints it."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

from plint.grammar.dialects import Dialect
from plint.project.configuration.settings import ALL_RULES, DEFAULT_RULES, SEMANTICS
from plint.project.findings import Severity

Schema = dict[str, Any]


def configuration_schema(rules: Collection[str]) -> Schema:
    rule = _one_of("rule", sorted(rules))
    selector = _one_of("rule", [ALL_RULES, DEFAULT_RULES, *sorted(rules)])
    dialect = _one_of("dialect", [dialect.value for dialect in Dialect])
    text = {"type": "string"}
    indicator = {"type": "string", "title": "name/arity, name//arity or name/*", "pattern": r"^.+/(\d{1,4}|\*)$"}
    keys = {
        "dialect": dialect | {"description": "The dialect of the project's files."},
        "dialects": _map(dialect, "Dialects by path pattern. The last pattern that matches decides."),
        "semantics": _one_of("semantics", list(SEMANTICS)) | {"description": "The meaning of negation in Datalog."},
        "select": _list(selector, "The rules to run, in place of the default ones."),
        "extend-select": _list(selector, "Rules to run as well as the selected ones."),
        "ignore": _list(rule, "Rules not to run."),
        "severity": _map(_one_of("severity", [severity.value for severity in Severity]), "Severities by rule.")
        | {"propertyNames": rule},
        "per-file-ignores": _map(_list(selector, "Rules not to run."), "Rules not to run, by path pattern."),
        "exclude": _list(text, "Path patterns that are not linted, formatted or tested."),
        "respect-gitignore": {"type": "boolean", "description": "Whether to skip what .gitignore files name."},
        "entry-points": _list(text, "The files that the project is started from."),
        "aliases": _map(
            _list(text, "Folders."), "The folders of file_search_path/2 aliases that plint cannot work out."
        ),
        "library-paths": _list(text, "Folders in which library(Name) is looked for."),
        "include-paths": _list(text, "Folders in which Soufflé's #include is looked for."),
        "macros": _map({"type": ["string", "integer"]}, "Macros for Soufflé's preprocessor."),
        "known-predicates": _list(indicator, "Predicates that exist although no file defines them."),
        "budgets": _table(
            {
                "answers": _amount("integer", "Answers of a query."),
                "steps": _amount("integer", "Steps of a query."),
                "seconds": _amount("number", "Seconds of a query."),
                "memory-mb": _amount("integer", "Megabytes of memory for a query."),
                "output-kb": _amount("integer", "Kilobytes that a query may print."),
                "witness-steps": _amount("integer", "Steps of a witness.", 1, 10_000_000),
                "model-seconds": _amount("number", "Seconds for `plint model`."),
                "model-memory-mb": _amount("integer", "Megabytes of memory for `plint model`."),
            },
            "What a run may spend. 0 lifts a limit.",
        ),
        "format": _table(
            {
                "line-width": _amount("integer", "The width past which a line is broken.", 20, 1000),
                "indent": _amount("integer", "The indentation of a clause's body.", 1, 16),
            },
            "The layout that `plint format` gives.",
        ),
    }
    heading = {"$schema": "http://json-schema.org/draft-07/schema#", "title": "plint.toml"}
    return heading | _table(keys, "plint's settings, in plint.toml or under [tool.plint] in pyproject.toml.")


def _one_of(title: str, values: list[str]) -> Schema:
    return {"type": "string", "title": title, "enum": values}


def _list(item: Schema, description: str) -> Schema:
    return {"type": "array", "description": description, "items": item}


def _map(value: Schema, description: str) -> Schema:
    return {"type": "object", "description": description, "additionalProperties": value}


def _table(keys: dict[str, Schema], description: str) -> Schema:
    return {"type": "object", "description": description, "additionalProperties": False, "properties": keys}


def _amount(kind: str, description: str, least: int = 0, most: int = 10**12) -> Schema:
    return {"type": kind, "description": description, "minimum": least, "maximum": most}

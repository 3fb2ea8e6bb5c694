"""SARIF 2.1.0, with fixes, as code scanning services read it."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Iterator
from pathlib import Path
from textwrap import shorten
from typing import Any, TextIO
from urllib.parse import quote

from plint import __version__
from plint.cli.reports import Findings, checkout_path, full_message
from plint.cli.reports.line_hashes import line_hashes
from plint.ide.facade import Correction, Diagnostic, Location, Position, all_rules, explain
from plint.project.findings import Severity

_LEVELS = {Severity.ERROR: "error", Severity.WARNING: "warning", Severity.INFO: "note"}
# In a message, brackets would make a link.
_IN_MESSAGE = str.maketrans({"[": "\\[", "]": "\\]", "\\": "\\\\"})

Json = dict[str, Any]


def write(findings: Findings, stream: TextIO) -> None:
    used = {diagnostic.rule for diagnostic in findings.diagnostics}
    rules = [
        {
            "id": rule.name,
            "shortDescription": {"text": rule.summary},
            "fullDescription": {"text": _description(rule.page)},
            "help": {"text": explain(rule.name)},
            "defaultConfiguration": {"level": _LEVELS[rule.severity]},
        }
        for rule in all_rules()
        if rule.name in used
    ]
    indexes = {rule["id"]: index for index, rule in enumerate(rules)}
    run = {
        "tool": {"driver": {"name": "plint", "version": __version__, "rules": rules}},
        "columnKind": "unicodeCodePoints",
        "newlineSequences": ["\r\n", "\n", "\r"],
        "results": [_result(found, indexes[found.rule], prints) for found, prints in _fingerprints(findings)],
    }
    log = {"$schema": "https://json.schemastore.org/sarif-2.1.0.json", "version": "2.1.0", "runs": [run]}
    stream.write(json.dumps(log, indent=2) + "\n")


def _description(page: str) -> str:
    """The page without its examples, in the 1,024 characters that GitHub takes."""
    prose = re.split(r"^\s*(?:Bad|Good)\b[^:\n]*:", page, maxsplit=1, flags=re.MULTILINE)[0]
    return shorten(prose, 1024, placeholder=" …")


def _fingerprints(findings: Findings) -> Iterator[tuple[Diagnostic, dict[str, str]]]:
    path, hashes = None, [""]
    for found, fingerprint in findings.fingerprinted():
        if found.location.path != path:
            path = found.location.path
            hashes = line_hashes(findings.excerpts.lines(path).text)
        line_hash = hashes[min(found.location.start.line, len(hashes)) - 1]
        yield found, {"plint/v1": fingerprint, "primaryLocationLineHash": line_hash}


def _result(diagnostic: Diagnostic, rule_index: int, fingerprints: dict[str, str]) -> Json:
    result: Json = {
        "ruleId": diagnostic.rule,
        "ruleIndex": rule_index,
        "level": _LEVELS[diagnostic.severity],
        "message": _message(full_message(diagnostic)),
        "locations": [_location(diagnostic.location)],
        "partialFingerprints": fingerprints,
    }
    if diagnostic.related:
        result["relatedLocations"] = [
            {"id": index, "message": _message(note.message), **_location(note.location)}
            for index, note in enumerate(diagnostic.related)
        ]
    if fixes := [_fix(fix, diagnostic.location.path) for fix in dict.fromkeys(diagnostic.fixes) if fix.edits]:
        result["fixes"] = fixes
    if witness := diagnostic.witness:
        result["properties"] = {"witness": {"query": witness.query, "outcome": witness.outcome.value}}
    return result


def _message(text: str) -> Json:
    """Text that could pass for a link or a placeholder is escaped; all other text is left easy to read."""
    if "](" in text:
        text = text.translate(_IN_MESSAGE)
    return {"text": text.replace("{", "{{").replace("}", "}}")}


def _fix(fix: Correction, path: str) -> Json:
    replacements = [
        {"deletedRegion": _region(edit.start, edit.end), "insertedContent": {"text": edit.text}} for edit in fix.edits
    ]
    return {
        "description": _message(fix.title),
        "artifactChanges": [{"artifactLocation": _artifact(path), "replacements": replacements}],
        "properties": {"safe": fix.safe},
    }


def _location(location: Location) -> Json:
    region = _region(location.start, location.end)
    return {"physicalLocation": {"artifactLocation": _artifact(location.path), "region": region}}


def _artifact(path: str) -> Json:
    name = checkout_path(path)
    return {"uri": Path(path).as_uri() if os.path.isabs(name) else quote(os.fsencode(name))}


def _region(start: Position, end: Position) -> Json:
    return {"startLine": start.line, "startColumn": start.column, "endLine": end.line, "endColumn": end.column}

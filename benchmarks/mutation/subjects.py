"""Turns other people's Prolog files into programs with tests, which are made from their answers in SWI-Prolog."""

from __future__ import annotations

import json
import re
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from random import Random
from typing import NamedTuple

from plint.grammar.clauses import Clause
from plint.grammar.decoding import NotText, decode
from plint.grammar.syntax import Atom, Compound, subterms

from .mutants import Indicator, head_and_body, indicator_of, read

_MOST_CHARACTERS = 12_000
_MOST_TESTED_PREDICATES = 4
_LOAD = re.compile(
    r"""[:?]-\s*(?:(?:ensure_loaded|consult|include)\(|\[)\s*['"]?([\w./-]+?)(?:\.pl)?['"]?\s*[)\]]\s*\.$"""
)
_HARMLESS_DIRECTIVE = re.compile(r":-\s*(dynamic|discontiguous|op\(|use_module\(library\((lists|apply|clpfd)\)\)\.)")
_UNIT_TESTS = re.compile(r":-\s*begin_tests\(.*?:-\s*end_tests\([^)]*\)\.", re.DOTALL)
_EXAMPLE = re.compile(r"\?-\s*([a-z]\w*\(.*\))\s*\.")
# A test must give the same answers each time, and strangers' programs must not load with effects.
_UNFIT = re.compile(r"\b(random\w*|assert[az]?|retract\w*|term_expansion|goal_expansion|get_time)\(")


class Test(NamedTuple):
    query: str
    # In order, as a toplevel writes them.
    answers: list[str]


class Subject(NamedTuple):
    name: str
    text: str
    tests: list[Test]
    # Those that the tests can reach.
    predicates: list[Indicator]


def subjects_in(folder: Path) -> Iterator[Subject]:
    """Those files of the folder for which tests can be made, with the files that they consult copied in."""
    texts = {str(path.relative_to(folder.parent)): _whole_text(path, set()) for path in sorted(folder.rglob("*.pl"))}
    fit = {text: name for name, text in texts.items() if text and len(text) < _MOST_CHARACTERS}
    with tempfile.TemporaryDirectory() as scratch:
        jobs = {text: _job(text, Path(scratch, f"p{number}.pl")) for number, text in enumerate(fit)}
        Path(scratch, "jobs.json").write_text(json.dumps(list(jobs.values())), encoding="utf-8")
        command = ["swipl", "--no-threads", "-f", "none", Path(__file__).with_name("make_tests.pl"), "--", "jobs.json"]
        subprocess.run(command, cwd=scratch, stdin=subprocess.DEVNULL, capture_output=True, check=True, timeout=900)
        for text, job in jobs.items():
            result = Path(f"{job['file']}.json")
            groups = json.loads(result.read_text(encoding="utf-8")) if result.exists() else []
            tested = [(entry, group) for entry, group in zip(job["entries"], groups, strict=False) if len(group) >= 4]
            if tested := tested[:_MOST_TESTED_PREDICATES]:
                tests = [Test(**test) for _, group in tested for test in group[:8]]
                yield Subject(fit[text], text, tests, _reachable(read(text).clauses, [entry for entry, _ in tested]))


def _whole_text(path: Path, seen: set[Path]) -> str | None:
    if path in seen:
        return ""
    seen.add(path)
    try:
        text = _UNIT_TESTS.sub("", decode(path.read_bytes()).text.replace("\r\n", "\n"))
    except (OSError, NotText):
        return None
    parsed = read(text)
    for start, clause in reversed(list(zip(parsed.starts, parsed.clauses, strict=True))):
        if load := _LOAD.match(clause.text):
            if (part := _whole_text(path.parent / f"{load[1]}.pl", seen)) is None:
                return None
            text = text[:start] + part + text[start + len(clause.text) :]
        elif (
            clause.term is None
            or _UNFIT.search(clause.text)
            or (indicator_of(clause) is None and not _HARMLESS_DIRECTIVE.match(clause.text))
        ):
            return None
    return text + "\n"


def _job(text: str, path: Path) -> dict:
    path.write_text(text, encoding="utf-8")
    clauses = read(text).clauses
    queries = _EXAMPLE.findall(text)
    with_rules = dict.fromkeys(indicator_of(each) for each in clauses if all(head_and_body(each)))
    called = {callee for each in clauses for callee in _callees(clauses, each) if callee != indicator_of(each)}
    entries = [each for each in with_rules if each and each not in called]
    Random(text).shuffle(entries)
    facts = [each.term for each in clauses if type(each.term) is Compound and not each.variables]
    constants = {repr(part.name): None for fact in facts for part in fact.args if type(part) is Atom}
    return {"file": str(path), "queries": queries, "entries": entries[:10], "constants": list(constants)[:8]}


def _callees(clauses: Sequence[Clause], clause: Clause) -> set[Indicator]:
    """Generously: a closure or a nonterminal has more arguments than it shows."""
    _, body = head_and_body(clause)
    nodes = subterms(body) if body else ()
    named = {(node.name, len(getattr(node, "args", ()))) for node in nodes if type(node) in (Atom, Compound)}
    defined = set(filter(None, map(indicator_of, clauses)))
    inexact = {name for name, _ in named - defined}
    return {each for each in defined if each in named or each[0] in inexact}


def _reachable(clauses: Sequence[Clause], entries: list[Indicator]) -> list[Indicator]:
    found = list(entries)
    for predicate in found:
        for clause in clauses:
            if indicator_of(clause) == predicate:
                found += sorted(_callees(clauses, clause) - set(found))
    return found

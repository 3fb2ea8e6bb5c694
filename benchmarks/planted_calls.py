"""How much of a project plint really checks: a call of an unknown predicate is planted in every module of a copy.

    python benchmarks/planted_calls.py PROJECT [--folder FOLDER] [--configuration plint.toml] [--seed N]

It is planted twice over, in separate copies: in a new clause at the end of the module, and as the first goal of a rule
chosen at random. A call counts as reported if `undefined-predicate` names it as a warning. A module where it is not
counts as disclosed if it has a `partly-checked` finding.
"""

from __future__ import annotations

import argparse
import json
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from random import Random

from plint.analysis.program.workspace import Workspace
from plint.grammar.clauses import ParsedFile
from plint.grammar.syntax import Atom, Compound
from plint.project.catalogue import module_name

Planting = Callable[[ParsedFile, str], str]


def in_a_new_clause(parsed: ParsedFile, name: str) -> str:
    ends = (
        at
        for at, each in zip(parsed.starts, parsed.clauses, strict=True)
        if isinstance(each.term, Atom) and each.term.name == "end_of_file"
    )
    end = next(ends, len(parsed.text))
    return f"{parsed.text[:end]}\nplanted_caller :- {name}(1).\n{parsed.text[end:]}"


def in_a_rule(parsed: ParsedFile, name: str) -> str:
    bodies = [
        start + clause.outer_span(clause.term.args[1])[0]
        for start, clause in zip(parsed.starts, parsed.clauses, strict=True)
        if isinstance(clause.term, Compound) and clause.term.name == ":-" and len(clause.term.args) == 2
    ]
    if not bodies:
        return in_a_new_clause(parsed, name)
    at = Random(name).choice(bodies)
    return f"{parsed.text[:at]}{name}(1), {parsed.text[at:]}"


def measure(project: Path, folder: str, configuration: Path | None, plant: Planting, seed: int) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        copy = Path(scratch, project.name)
        shutil.copytree(project, copy, symlinks=True, ignore=shutil.ignore_patterns(".git"))
        if configuration:
            shutil.copy(configuration, copy / "plint.toml")
        workspace, texts, names = Workspace([str(copy)]), {}, {}
        for number, path in enumerate(sorted((copy / folder).rglob("*.pl"))):
            if module_name(workspace.files.text(str(path)) or "") is not None:
                name = names[str(path.relative_to(copy))] = f"zqx{number}_wvk{seed or ''}"
                texts[path] = plant(workspace.parsed(str(path)), name)
                workspace.release(str(path))
        for path, text in texts.items():
            path.write_text(text, encoding="utf-8", newline="")
        options = "--no-cache --jobs 1 --format json --severity info --select undefined-predicate,partly-checked"
        command = [sys.executable, "-m", "plint", "check", *options.split(), folder]
        findings = json.loads(subprocess.run(command, cwd=copy, capture_output=True, check=False).stdout)
    warned = [each for each in findings if each["severity"] == "warning"]
    missed = sorted(names.keys() - {each["path"] for each in warned if names.get(each["path"], "?") in each["message"]})
    disclosed = {each["path"]: each["message"] for each in findings if each["rule"] == "partly-checked"}
    reported = len(names) - len(missed)
    print(f"{plant.__name__.replace('_', ' ')}: {reported} of {len(names)} modules ({reported / len(names):.1%})")
    for path in missed:
        line = texts[copy / path].partition(names[path])[0].count("\n") + 1
        print(f"    {path}:{line}: {disclosed.get(path, 'not disclosed')}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("project", type=Path)
    parser.add_argument("--folder", default=".", help="plant only in this folder of the project")
    parser.add_argument("--configuration", type=Path, help="a file to use as the copy's plint.toml")
    parser.add_argument("--seed", type=int, default=0, help="chooses the rules")
    arguments = parser.parse_args()
    for plant in (in_a_new_clause, in_a_rule):
        measure(arguments.project.resolve(), arguments.folder, arguments.configuration, plant, arguments.seed)


if __name__ == "__main__":
    main()

"""Counts the programs that call nothing which the engine lacks, and ranks what the others call.

    python benchmarks/supported_calls.py FOLDER [--part tuning|unseen|all]

FOLDER has a folder for each repository. A third of them, chosen by a hash of the name, is the unseen part, which was
not used to choose what to add. A program is a Prolog file with at least one clause, together with what it consults.
The count is from the text: it takes every call of a predicate of the system or its libraries, reached or not, and
every import of CHR or of a library that does not come with the system.
"""

from __future__ import annotations

import argparse
import re
import zlib
from collections import Counter
from pathlib import Path

import plint.engine.clpfd.builtins
import plint.engine.machine  # noqa: F401 (importing the two declares the built-ins)
from plint.analysis.program.workspace import Workspace
from plint.engine.bodies import CONSTRUCTS
from plint.engine.libraries import catalogue
from plint.engine.registry import BUILTINS
from plint.engine.systems import system_of
from plint.grammar.dialects import PROLOG
from plint.project.files import Unreadable

# The loader acts on these directives itself.
DIRECTIVES = {("module", 2), ("include", 1), ("begin_tests", 1), ("begin_tests", 2), ("end_tests", 1)}
CONDITIONALS = {("if", 1), ("elif", 1), ("else", 0), ("endif", 0)}
PROVIDED = {*BUILTINS, *CONSTRUCTS, *DIRECTIVES, *CONDITIONALS}
PROVIDED |= {key for library in catalogue().values() for key in library.exports}


def missing_from(workspace: Workspace, path: str) -> set[str] | None:
    """None if the file is no Prolog program."""
    try:
        if workspace.dialect(path) not in PROLOG:
            return None
        program = workspace.program(path)
    except Unreadable:
        return None
    if not program.predicates:
        return None
    calls = [call for clause in program.clauses for call in clause.calls]
    # A hook, such as `file_search_path/2`, is the program's to define.
    keys = {(call.name, len(call.args)) for call in calls if call.builtin and not call.builtin.dynamic}
    missing = {f"{name}/{arity}" for name, arity in keys - PROVIDED}
    system = system_of(program.dialect)
    for name in re.findall(r"(?m)^:-.*?\blibrary\('?([\w/]+)", workspace.text(path)):
        if name == "chr" or not (system.library(name) or name in catalogue()):
            missing.add(f"library({name})")
    return missing


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("folder", type=Path)
    parser.add_argument("--part", choices=["tuning", "unseen", "all"], default="all")
    parser.add_argument("--verbose", action="store_true", help="list what each program lacks")
    arguments = parser.parse_args()
    lacking: list[set[str]] = []
    for repository in sorted(path for path in arguments.folder.resolve().iterdir() if path.is_dir()):
        part = "unseen" if zlib.crc32(repository.name.encode()) % 3 == 0 else "tuning"
        if arguments.part not in (part, "all"):
            continue
        workspace = Workspace([str(repository)])
        for path in sorted(path for path in repository.rglob("*") if path.suffix in (".pl", ".pro", ".prolog")):
            if path.is_file() and (missing := missing_from(workspace, str(path))) is not None:
                lacking.append(missing)
                if missing and arguments.verbose:
                    print(path.relative_to(repository.parent), *sorted(missing))
            workspace.release(str(path))
    complete = sum(not missing for missing in lacking)
    print(f"{complete} of {len(lacking)} programs ({complete / len(lacking):.1%}) call nothing that the engine lacks")
    counts = Counter(name for missing in lacking for name in missing)
    print(", ".join(f"{name} {count}" for name, count in counts.most_common(40)))


if __name__ == "__main__":
    main()

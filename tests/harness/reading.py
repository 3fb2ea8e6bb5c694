"""What SWI-Prolog reads in a text or a file, for comparison with the reader and the formatter."""

import json
import os
import shutil
import subprocess
from pathlib import Path

from harness.tools import require, swi_home
from plint.analysis.program.workspace import Workspace
from plint.grammar.formatter import format_text

DUMP = Path(__file__).with_name("dump_terms.pl")


def swipl(goal, *arguments, stdin=None):
    command = [require("swipl"), "-q", "-g", goal, "-t", "halt", str(DUMP), "--", *map(str, arguments)]
    environment = os.environ | {"LC_ALL": "C.UTF-8"}
    run = subprocess.run(command, input=stdin, capture_output=True, env=environment, check=True, timeout=600)
    return [json.loads(line, strict=False) for line in run.stdout.decode().split("\n")[:-1]]


def read_by_swipl(paths):
    """For each file: its terms, each as a list of symbols, and the words of its comments."""
    files = []
    for line in swipl("dump_files", *paths):
        if line[0] == "file":
            files.append(([], []))
        elif line[0] == "comments":
            files[-1][1].extend(word for comment in line[1:] for word in comment.split())
        else:
            files[-1][0].append(line)
    return files


def library_files():
    return sorted((swi_home() / "library").rglob("*.pl"))


def formatting_faults(paths, scratch):
    """Formats copies of library files. Gives what went wrong, and the paths of the copies."""
    library = swi_home() / "library"
    copied = shutil.copytree(library, scratch / "library")
    copies = [copied / path.relative_to(library) for path in paths]
    before = read_by_swipl(copies)
    faults = []
    workspace = Workspace([str(copied)])
    for copy in copies:
        path = str(copy)
        formatted = format_text(workspace.parsed(path))
        copy.write_bytes(workspace.decoded(path).encode(formatted))
        workspace.changed(path)
        if format_text(workspace.parsed(path)) != formatted:
            faults.append(f"{copy.name}: a second run changes it again")
        workspace.release(path)
    for copy, old, new in zip(copies, before, read_by_swipl(copies), strict=True):
        faults += [
            f"{copy.name}: its {part} differ"
            for part, a, b in zip(("terms", "comments"), old, new, strict=True)
            if a != b
        ]
    return faults, copies

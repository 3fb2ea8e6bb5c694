"""Holds plint's references and renames against SWI-Prolog, on a copy of its library.

References: a call is a clause with a library predicate that it calls. Those that `prolog_walk_code/1` finds are
compared with those that plint finds in the same clauses. Expansion and library directives add calls that the text
does not have, so the written calls are also counted apart.

Renames: random predicates are renamed, one after another. Then the library is loaded and walked again, and must have no
new undefined predicate and no new error.
"""

import argparse
import os
import random
import shutil
import subprocess
import tempfile
import time
from collections import Counter
from pathlib import Path

from plint.analysis.program.workspace import Workspace
from plint.grammar.syntax import Atom, Compound, subterms
from plint.ide.entities import Role
from plint.ide.occurrences import occurrences
from plint.ide.renaming.names import rename
from plint.ide.spans import Refused, applied

WALKER = Path(__file__).with_suffix(".pl")
# These change how all later files are loaded, so each is loaded alone.
INTRUSIVE = {"arithmetic.pl", "prolog_coverage.pl", "chr.pl", "xsb.pl", "tabling.pl"}


def modules(library):
    """Without those that imitate other systems, and the colour themes, which redefine one another."""
    paths = [path for path in sorted(library.rglob("*.pl")) if not {"dialect", "theme"} & set(path.parts)]
    return [path for path in paths if b":- module(" in path.read_bytes()]


def walked(home):
    """The rows of references.pl, by their first field."""
    groups = {}
    for path in modules(home / "library"):
        groups.setdefault(path if path.name in INTRUSIVE else path.parent, []).append(str(path))
    rows = {"clause": set(), "call": set(), "undefined": set(), "error": set()}
    for name, paths in groups.items():
        command = ["swipl", f"--home={home}", "-f", "none", "-g", "references:main", "-t", "halt", WALKER, "--", *paths]
        run = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, timeout=900)
        lines = run.stdout.decode(errors="replace").splitlines()
        if "done" not in lines:
            raise SystemExit(f"swipl did not get through {name}: {run.stderr.decode()[-500:]}")
        for kind, *fields in (line.split("\t") for line in lines):
            rows.get(kind, set()).add(tuple(fields))
    return rows


def plints_calls(workspace, path):
    parsed = workspace.parsed(path)
    for each in occurrences(workspace, path):
        clause = parsed.clause_at(each.span.start)
        if each.role is Role.CALL and clause and not clause.text.startswith(":-"):
            line = parsed.lines.position(parsed.offsets[clause])[0] + 1
            yield path, str(line), each.entity.scope, each.entity.name, str(each.entity.arity)


def names_by_line(parsed):
    names = {}
    for start, clause in zip(parsed.starts, parsed.clauses, strict=True):
        nodes = subterms(clause.term) if clause.term and not clause.text.startswith(":-") else ()
        line = str(parsed.lines.position(start)[0] + 1)
        names.setdefault(line, set()).update(node.name for node in nodes if isinstance(node, Atom | Compound))
    return names


def compare_references(workspace, rows, verbose):
    loaded = {row[:2] for row in rows["clause"]}
    theirs = {row for row in rows["call"] if row[:2] in loaded}
    defined = {row[2:] for row in rows["call"] | rows["clause"]}
    ours, names = set(), {}
    for path in sorted({path for path, _ in loaded}):
        ours.update(row for row in plints_calls(workspace, path) if row[:2] in loaded and row[2:] in defined)
        names[path] = names_by_line(workspace.parsed(path))
        workspace.release(path)
    written = {row for row in ours | theirs if row[3] in names[row[0]].get(row[1], ())}
    # The others are placed at a directive or at the end of the file: `:- record`, `:- predicate_options` and CHR.
    with_source = {row for row in ours | theirs if names[row[0]].get(row[1])}
    print(f"{len(names)} files")
    for title, calls in [
        ("all calls", ours | theirs),
        ("calls in clauses that have a source text", with_source),
        ("calls whose name the clause has", written),
    ]:
        both, by_swipl, by_plint = len(calls & ours & theirs), len(calls & theirs), len(calls & ours)
        print(f"{title}: plint has {both / by_swipl:.2%} of swipl's {by_swipl:,};", end=" ")
        print(f"swipl has {both / by_plint:.2%} of plint's {by_plint:,}")
    for title, missing in [("only swipl", theirs - ours), ("only plint", ours - theirs)] * verbose:
        for row in sorted(missing & written):
            print(title, *row)


def rename_at_random(workspace, home, rows, count, seed, answer):
    predicates = sorted({(path, name, int(arity)) for path, _, _, name, arity in rows["clause"]})
    random.Random(seed).shuffle(predicates)
    outcomes, seconds = Counter(), []
    for number, (path, name, arity) in enumerate(predicates):
        heads = [each for each in occurrences(workspace, path, name=name) if each.role is Role.DEFINITION]
        # A user can point only at a name that the text has.
        head = next((each for each in heads if each.literal and each.entity.arity == arity), None)
        if head is None:
            continue
        began = time.process_time()
        try:
            plan = rename(workspace, path, head.span.start, f"renamed_{number}")
            changes = plan.changes(answer == "rename")
        except Refused as reason:
            outcomes["refused"] += 1
            print(f"refused {name}/{arity} in {os.path.basename(path)}: {reason}", flush=True)
        else:
            outcomes["renamed after a question" if plan.doubts else "renamed"] += 1
            for span in plan.doubts[:2]:
                line = workspace.parsed(span.path).lines.position(span.start)[0] + 1
                print(f"asked about {name}/{arity} at {os.path.basename(span.path)}:{line}", flush=True)
            for file, each in changes.items():
                Path(file).write_bytes(workspace.decoded(file).encode(applied(workspace.text(file), each)))
                workspace.changed(file)
        seconds.append(time.process_time() - began)
        workspace.release(path)
        if outcomes.total() == count:
            break
    after = walked(home)
    print(", ".join(f"{total} {outcome}" for outcome, total in outcomes.most_common()))
    print(f"CPU seconds for one: median {sorted(seconds)[len(seconds) // 2]:.2f}, most {max(seconds):.2f}")
    for kind in ("undefined", "error"):
        print(f"new {kind}: {sorted(after[kind] - rows[kind])}")


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--renames", type=int, default=100)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--answer", choices=["rename", "leave"], default="rename", help="when plint asks about data")
    parser.add_argument("--only", choices=["references", "renames"])
    parser.add_argument("--verbose", action="store_true", help="list the calls on which the two differ")
    options = parser.parse_args()
    goal = "current_prolog_flag(home, Home), write(Home)"
    installed = subprocess.check_output(["swipl", "-g", goal, "-t", "halt"], text=True)
    with tempfile.TemporaryDirectory() as folder:
        home = Path(folder).resolve() / "swipl"
        # A compiled file would be loaded in place of its edited source.
        shutil.copytree(installed, home, ignore=shutil.ignore_patterns("*.qlf", "test"), ignore_dangling_symlinks=True)
        rows, workspace = walked(home), Workspace([str(home / "library")])
        if options.only != "renames":
            compare_references(workspace, rows, options.verbose)
        if options.only != "references":
            rename_at_random(workspace, home, rows, options.renames, options.seed, options.answer)


if __name__ == "__main__":
    main()

"""Has a released plint write the files in this folder:

    PYTHONPATH=RELEASE/src:tests python -m released.record

Run it for no other version: the files are worth something only because the release wrote them.
"""

import contextlib
import json
import shutil
import tempfile
import tomllib
from pathlib import Path

import plint
from plint.analysis.suppressions import ignoring_edit
from plint.grammar.detection import default_dialect
from plint.grammar.document import Document
from plint.grammar.souffle.reader import SouffleReader
from released.surface import run, surface

HERE = Path(__file__).resolve().parent


def with_comments(path, findings):
    """The program with its findings ignored in each way: as the editor's two actions write it, and line by line."""
    text = path.read_text(encoding="utf-8")
    dialect = default_dialect(str(path), text)
    is_souffle = dialect.value == "souffle"
    parsed = SouffleReader("t").read(text).files["t"] if is_souffle else Document("t", dialect).read(text)
    edits = {way: {ignoring_edit(parsed, found, way == "file") for found in findings} for way in ("clause", "file")}
    marker = "//" if is_souffle else "%"
    rules_by_line = {}
    for found in findings:
        rules_by_line.setdefault(found.location.start.line - 1, set()).add(found.rule)
    edits["line"] = set()
    for line, rules in rules_by_line.items():
        end = parsed.lines.starts[line] + len(parsed.lines.line(line))
        edits["line"].add((end, end, f"  {marker} plint: ignore[{', '.join(sorted(rules))}]"))
    for way, changes in edits.items():
        text = parsed.text
        for start, end, comment in sorted(changes, reverse=True):
            text = text[:start] + comment + text[end:]
        if not warnings(path, text):
            yield way, text


def warnings(path, text=None):
    return [found for found in plint.lint(path, text=text) if found.severity is not plint.Severity.INFO]


def record_hazards():
    sources = sorted((Path(plint.__file__).resolve().parents[1] / "tests/cases").glob("*.toml"))
    cases = [case for source in sources for case in tomllib.loads(source.read_text(encoding="utf-8"))["case"]]
    rows = []
    for number, case in enumerate(cases):
        path = Path(f"{number:03}", f"case{case.get('suffix', '.pl')}").absolute()
        path.parent.mkdir()
        path.write_text(case["text"], encoding="utf-8")
        if findings := warnings(path):
            row = {"name": case["name"], "path": f"{number:03}/{path.name}", "text": case["text"]}
            rows.append(row | {"ignored": dict(with_comments(path, findings))})
    (HERE / "hazards.jsonl").write_text("".join(json.dumps(row) + "\n" for row in rows))
    run("check --no-cache --baseline baseline.jsonl --write-baseline")
    shutil.copy("baseline.jsonl", HERE / "hazards-baseline.jsonl")


def main():
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        record_hazards()
    with contextlib.chdir(HERE / "project"):
        run("test --update")
        run("check --no-cache --baseline baseline.jsonl --write-baseline")
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        shutil.copytree(HERE / "project", ".", dirs_exist_ok=True)
        (HERE / "surface.txt").write_text("\n".join(surface()) + "\n")


if __name__ == "__main__":
    main()

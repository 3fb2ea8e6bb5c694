"""Judges plint's command line by the cases of Soufflé's own test suite, which are read where they lie."""

import contextlib
import io
import json
import re
import tempfile
from dataclasses import dataclass
from pathlib import Path

from plint.cli.main import main


@dataclass(frozen=True)
class Case:
    folder: Path

    def __str__(self):
        return f"{self.folder.parent.name}/{self.folder.name}"

    def file(self, suffix):
        return self.folder / f"{self.folder.name}{suffix}"

    @property
    def errors(self):
        """Soufflé's own."""
        path = self.file(".err")
        lines = path.read_text(encoding="utf-8").splitlines() if path.exists() else []
        return [line for line in lines if line.startswith("Error")]

    @property
    def expects_results(self):
        return self.file(".out").exists() or any(self.folder.glob("*.csv"))


def cases(root):
    return [case for folder in sorted(root.glob("*/*")) if (case := Case(folder)).file(".dl").exists()]


def run(*arguments):
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        status = main([str(argument) for argument in arguments])
    return status, out.getvalue(), err.getvalue()


def findings(case):
    """Those that are errors."""
    status, out, err = run("check", "--dialect", "souffle", "--format", "json", "--no-cache", case.file(".dl"))
    assert status in (0, 1), err
    return [finding for finding in json.loads(out) if finding["severity"] == "error"]


def model(case, output):
    facts = case.folder / "facts"
    folders = ["--facts", facts if facts.is_dir() else case.folder, "--output", output]
    return run("model", "--dialect", "souffle", *folders, case.file(".dl"))


def false_alarm(case):
    """For a valid program: what is wrong with plint's verdict, or None."""
    return next((f"{finding['rule']}: {finding['message']}" for finding in findings(case)), None)


def missed_rejection(case):
    if findings(case):
        return None
    if case.errors[0].startswith("Error loading"):
        with tempfile.TemporaryDirectory() as output:
            if model(case, output)[0] != 0:
                return None
    return case.errors[0]


def safety_errors(case):
    """Each of Soufflé's errors on ungrounded variables and on stratification, with whether plint has it too."""
    wanted = [error for error in case.errors if re.match("Error: (Ungrounded variable|Unable to stratify)", error)]
    found = findings(case) if wanted else []
    return [(error, any(_is_same(error, finding) for finding in found)) for error in wanted]


def _is_same(error, finding):
    places = [finding, *finding["related"]]
    named = {word for place in places for word in re.findall(r"[\w?]+(?:\.[\w?]+)*", place["message"])}
    if ungrounded := re.match(r"Error: Ungrounded variable (\S+) .* at line (\d+)", error):
        on_line = any(place["start"]["line"] == int(ungrounded[2]) for place in places)
        return finding["rule"] == "unsafe-variable" and on_line and ungrounded[1] in named
    cycle = set(re.search(r"\{(.*)}", error)[1].split(","))
    return finding["rule"].startswith("unstratified-") and cycle <= named


def wrong_result(case):
    """Every expected relation must be written with the same lines, and so must what Soufflé prints."""
    with tempfile.TemporaryDirectory() as output:
        status, out, err = model(case, output)
        if status != 0:
            return err.strip().splitlines()[0] if err.strip() else f"exit status {status}"
        written = {path.name: path.read_text(encoding="utf-8") for path in Path(output).iterdir()}
    for path in sorted([*case.folder.glob("*.csv"), *case.folder.glob("*.json")]):
        if path.name not in written:
            return f"{path.name} is not written"
        if difference := _lines(path.read_text(encoding="utf-8")) ^ _lines(written[path.name]):
            return f"{path.name} differs in {len(difference)} lines, such as {min(difference)!r}"
    for name in written:
        if name.endswith(".csv") and written[name].strip() and not (case.folder / name).exists():
            return f"{name} should be empty"
    printed = case.file(".out")
    if printed.exists() and (missing := _printed(printed.read_text(encoding="utf-8")) - _printed(out)):
        return f"standard output lacks {min(missing)!r}"
    return None


def _lines(text):
    return set(text.splitlines())


def _printed(text):
    """Without the rules that Soufflé draws around a relation."""
    return {line for line in _lines(text) if line.strip("-=")}

"""How quickly the language server answers, through its pipes, beside SWI-Prolog's own re-check of the same file.

    python benchmarks/editor.py [--edits N]

The file is SWI-Prolog's clpfd.pl. A goal is typed into a clause and deleted again, a character at a time, so most
keystrokes leave the clause broken, as they do in life. Inferred findings are timed from the key that completes a goal
of the wrong type, in one clause after another. Prints a Markdown table. Needs `swipl` and `ps`.
"""

from __future__ import annotations

import argparse
import itertools
import json
import random
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

GOAL = "msort([b, a], Sorted), writeq(Sorted), "
# Only inference sees the mistake in it.
SLIP = "Size = a, length(Size, _), "
TIMED_SLIPS = 30
LOOP = "spin(N) :- N < 10 ** 12, M is N + 1, spin(M).\n%? spin(0).\n"
TIMED_KEYSTROKES = 4 * len(GOAL)
PAUSE_SECONDS = 0.1
CAPABILITIES = {
    "general": {"positionEncodings": ["utf-32"]},
    "window": {"workDoneProgress": True},
    "workspace": {"inlayHint": {"refreshSupport": True}},
}


class Editor:
    def __init__(self, root: Path, file: Path) -> None:
        command = [sys.executable, "-m", "plint", "server"]
        self.server = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.document, self.text = {"uri": file.as_uri()}, file.read_text(encoding="utf-8")
        self.version, self.numbers, self.progress = 1, itertools.count(), ""
        self.request("initialize", {"rootUri": root.as_uri(), "capabilities": CAPABILITIES})
        self.send(method="initialized", params={})
        self.open(self.document, self.text)

    def open(self, document: dict[str, str], text: str) -> None:
        opened = document | {"languageId": "prolog", "version": 1, "text": text}
        self.send(method="textDocument/didOpen", params={"textDocument": opened})
        self.await_findings()

    def send(self, **message: object) -> None:
        body = json.dumps({"jsonrpc": "2.0", **message}).encode()
        assert self.server.stdin
        self.server.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.server.stdin.flush()

    def receive(self, is_awaited: Callable[[Any], bool]) -> Any:
        assert self.server.stdout
        while True:
            length = int(self.server.stdout.readline().split(b":")[1])
            while self.server.stdout.readline().strip():
                pass
            message = json.loads(self.server.stdout.read(length))
            if message.get("method") == "$/progress":
                self.progress = message["params"]["value"]["kind"]
            elif "method" in message and "id" in message:
                self.send(id=message["id"], result=None)
            if is_awaited(message):
                return message

    def request(self, method: str, params: object) -> Any:
        number = next(self.numbers)
        self.send(id=number, method=method, params=params)
        return self.receive(lambda message: message.get("id") == number and "method" not in message)["result"]

    def await_findings(self) -> None:
        found = self.receive(lambda message: (message.get("params") or {}).get("version") == self.version)
        self.findings = {(each["range"]["start"]["line"], each["code"]) for each in found["params"]["diagnostics"]}

    def keystroke(self, line: int, column: int, text: str, deleted: int = 1) -> float:
        """Types the text, or deletes characters if there is none. Gives the seconds until the findings are back."""
        self.version += 1
        end = column if text else column + deleted
        extent = {"start": {"line": line, "character": column}, "end": {"line": line, "character": end}}
        changes = [{"range": extent, "text": text}]
        start = time.perf_counter()
        document = self.document | {"version": self.version}
        self.send(method="textDocument/didChange", params={"textDocument": document, "contentChanges": changes})
        self.await_findings()
        return time.perf_counter() - start

    def slip(self, line: int, column: int) -> float:
        """The seconds from the slip's last comma until it is reported. Then it is deleted again."""
        self.keystroke(line, column, SLIP.removesuffix(", ") + " ")
        time.sleep(PAUSE_SECONDS)
        start = time.perf_counter()
        self.keystroke(line, column + len(SLIP) - 2, ",")
        while (line, "type-mismatch") not in self.findings:
            self.await_findings()
        seconds = time.perf_counter() - start
        self.keystroke(line, column, "", len(SLIP))
        return seconds

    def look(self, method: str, line: int, column: int) -> float:
        start = time.perf_counter()
        result = self.request(method, {"textDocument": self.document, "position": {"line": line, "character": column}})
        assert result, f"{method} gave nothing on line {line + 1}"
        return time.perf_counter() - start

    def hints(self, document: dict[str, str]) -> list[str]:
        whole = {"start": {"line": 0, "character": 0}, "end": {"line": self.text.count("\n") + 1, "character": 0}}
        hints = self.request("textDocument/inlayHint", {"textDocument": document, "range": whole})
        return [hint["label"] for hint in hints]

    def await_rest(self) -> None:
        """Until the witnesses and queries have run."""
        self.request("textDocument/diagnostic", {"textDocument": self.document})
        while "running…" in self.hints(self.document):
            pass

    def megabytes(self) -> tuple[float, float]:
        """Of the server alone, and with its workers."""
        table = subprocess.run(["ps", "-A", "-o", "pid=,ppid=,rss="], capture_output=True, text=True, check=True).stdout
        rows = [[int(cell) for cell in row.split()] for row in table.splitlines()]
        own = sum(size for process, _, size in rows if process == self.server.pid)
        return own / 1024, (own + sum(size for _, parent, size in rows if parent == self.server.pid)) / 1024

    def close(self) -> None:
        self.request("shutdown", None)
        self.send(method="exit")
        self.server.wait()


def first_goals(text: str) -> Iterator[tuple[int, int]]:
    """The line and column of the first goal of one rule after another, in a fixed random order."""
    lines = text.split("\n")
    places = [
        (number, len(indent[1]))
        for number, line in enumerate(lines)
        if re.match(r"[a-z]\w*\(.*\) :-$", lines[number - 1]) and (indent := re.match(r"( +)[a-z]\w{3,}\(", line))
    ]
    in_comments = {
        line
        for comment in re.finditer(r"(?s)/\*.*?\*/", text)
        for line in range(text.count("\n", 0, comment.start()), text.count("\n", 0, comment.end()) + 1)
    }
    places = [place for place in places if place[0] not in in_comments]
    return itertools.cycle(random.Random(1).sample(places, len(places)))


def keystrokes(text: str) -> Iterator[tuple[int, int, str]]:
    for line, column in first_goals(text):
        yield from ((line, column + index, character) for index, character in enumerate(GOAL))
        yield from ((line, column + index, "") for index in reversed(range(len(GOAL))))


def swipl(goal: str) -> str:
    return subprocess.run(["swipl", "-g", goal, "-t", "halt"], capture_output=True, text=True, check=True).stdout


def recheck_seconds(file: Path) -> float:
    """The first run, which loads the libraries, is left out."""
    once = (
        f"xref_clean('{file}'), get_time(A), xref_source('{file}', [silent(true)]), get_time(B), T is B - A, writeln(T)"
    )
    return statistics.median(map(float, swipl(f"forall(between(0, 9, _), ({once}))").split()[1:]))


def looks(editor: Editor, while_: Callable[[], bool]) -> dict[str, list[float]]:
    times: dict[str, list[float]] = {"hover": [], "completion": []}
    for line, column in first_goals(editor.text):
        if not while_():
            break
        for request, seconds in times.items():
            seconds.append(editor.look(f"textDocument/{request}", line, column + 2))
        time.sleep(PAUSE_SECONDS / 4)
    return times


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--edits", type=int, default=2000, help="how many to make before memory is measured again")
    edits = parser.parse_args().edits
    library = Path(swipl("current_prolog_flag(home, Home), write(Home)")) / "library"
    with tempfile.TemporaryDirectory() as scratch:
        file = Path(shutil.copy(library / "clp" / "clpfd.pl", scratch))
        peer = recheck_seconds(file)
        rows: dict[str, list[float]] = {}

        editor = Editor(file.parent, file)
        typing, memory, times = keystrokes(editor.text), [], []
        for count in range(1, edits + 1):
            times.append(editor.keystroke(*next(typing)))
            if count <= TIMED_KEYSTROKES:
                time.sleep(PAUSE_SECONDS)
            if count in (100, edits):
                editor.await_rest()
                memory.append(editor.megabytes())
        rows["Keystroke to the first findings"] = times[:TIMED_KEYSTROKES]
        editor.close()

        editor = Editor(file.parent, file)
        editor.await_rest()
        places = itertools.islice(first_goals(editor.text), TIMED_SLIPS)
        rows["Keystroke to the inferred findings"] = [editor.slip(*place) for place in places]
        editor.close()

        (file.parent / "plint.toml").write_text("[budgets]\nsteps = 0\nseconds = 60\n")
        editor, rounds = Editor(file.parent, file), iter(range(100, -1, -1))
        looping = {"uri": (file.parent / "loop.pl").as_uri()}
        editor.open(looping, LOOP)
        for request, seconds in looks(editor, lambda: next(rounds) > 0).items():
            rows[f"{request.capitalize()} while a query loops"] = seconds
        assert editor.hints(looping) == ["running…"], "the query ended before the measurement did"
        editor.close()

        copy = Path(shutil.copytree(library, Path(scratch, "library")))
        editor = Editor(copy, copy / "clp" / "clpfd.pl")
        for request, seconds in looks(editor, lambda: editor.progress != "end").items():
            rows[f"{request.capitalize()} while {len(list(copy.rglob('*.pl')))} files are indexed"] = seconds
        editor.close()

    print(f"`xref_source/1` re-checks clpfd.pl ({editor.text.count(chr(10)):,} lines) in {peer * 1000:.0f} ms.\n")
    print("| | Samples | Median | Of `xref_source` | 95th percentile | Of `xref_source` |\n| --- |" + " ---: |" * 5)
    for name, seconds in rows.items():
        figures = statistics.median(seconds), statistics.quantiles(seconds, n=20)[-1]
        print(f"| {name} | {len(seconds)} |", *(f"{each * 1000:.1f} ms | {each / peer:.2f} |" for each in figures))
    print(f"\n| Memory | After 100 edits | After {edits:,} | Change |\n| --- | ---: | ---: | ---: |")
    for name, early, late in zip(("The server", "With its workers"), memory[0], memory[-1], strict=True):
        print(f"| {name} | {early:.0f} MB | {late:.0f} MB | {late / early - 1:+.0%} |")


if __name__ == "__main__":
    main()

"""Uses each part of an installed plint, away from the checkout. Takes the command to run, by default `plint`."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

FILES = {
    "family.pl": """\
manages(ceo, cto).
manages(cto, dev).
above(X, Y) :- manages(X, Y).
above(X, Z) :- above(X, Y), manages(Y, Z).
small(X) :- X <= 3.
""",
    "sums.pl": ":- use_module(library(clpfd)).\n:- use_module(library(dcg/basics)).\nhalf(X,Y):-X#=2*Y.\n",
    "paths.dl": "#define ONE 1\n.decl p(x: number)\n.output p\np(ONE).\n",
    "game.dl": "a :- not b.\nb :- not a.\n",
}
INITIALIZE = json.dumps({"jsonrpc": "2.0", "id": 1, "method": "initialize", "params": {"capabilities": {}}})
# The arguments, the exit status, and a part of the output.
USES = [
    (["--version"], 0, "plint"),
    (["check", "--no-cache", "family.pl"], 1, "try: ?- above("),
    (["check", "--no-cache", "family.pl"], 1, "syntax-error"),
    (["query", "sums.pl", "half(8, Y)"], 0, "Y = 4"),
    (["query", "sums.pl", "phrase(integer(N), `42`)"], 0, "N = 42"),
    (["model", "paths.dl"], 0, "p(1)"),
    (["model", "game.dl", "--semantics", "stable"], 0, "stable model 2"),
    (["tree", "sums.pl", "member(X, [a])", "--format", "html"], 0, "<script"),
    (["format", "--diff", "sums.pl"], 1, "half(X, Y) :- X #= 2*Y."),
    (["explain", "left-recursion"], 0, "Good:"),
    (["completion", "bash"], 0, "complete"),
]


def run(arguments, folder, stdin=b""):
    command = [*(sys.argv[1:] or ["plint"]), *arguments]
    done = subprocess.run(command, cwd=folder, input=stdin, capture_output=True, timeout=300)
    return done.returncode, (done.stdout + done.stderr).decode("utf-8", "replace")


def main():
    failures = []
    with tempfile.TemporaryDirectory() as folder:
        for name, text in FILES.items():
            Path(folder, name).write_text(text, "utf-8")
        for arguments, expected_status, expected in USES:
            status, output = run(arguments, folder)
            if status != expected_status or expected not in output or "internal error" in output:
                failures.append(f"plint {' '.join(arguments)}: status {status}\n{output[-2000:]}")
        _, output = run(["server"], folder, f"Content-Length: {len(INITIALIZE)}\r\n\r\n{INITIALIZE}".encode())
        if "inlayHintProvider" not in output:
            failures.append(f"plint server\n{output[-2000:]}")
    print(*failures, f"{len(USES) + 1 - len(failures)} of {len(USES) + 1} uses work", sep="\n")
    return bool(failures)


if __name__ == "__main__":
    sys.exit(main())

"""Runs real and random programs in SWI-Prolog, and counts the calls and exits that fall outside what plint infers.

Usage: PYTHONPATH=tests python benchmarks/soundness.py [--classics FOLDER] [--library] [--random N]

FOLDER holds programs that define top/0. --library joins some of SWI-Prolog's libraries with their own tests, which
Debian packages as swi-prolog-test.
"""

from __future__ import annotations

import argparse
import re
import subprocess
import tempfile
from itertools import count
from pathlib import Path

from harness.soundness import breaches, random_program

LIBRARIES = ("lists", "ordsets", "assoc", "rbtrees", "option", "varnumbers", "utf8", "url")
_DIRECTIVE = re.compile(r"(?ms)^:- *(module|begin_tests|end_tests|use_module\(library\(plunit).*?\)\.\s*$")


def with_its_tests(home: Path, name: str) -> str:
    """One file, in which each test is a predicate of its own."""
    library = _DIRECTIVE.sub("", (home / f"library/{name}.pl").read_text(encoding="utf-8"))
    tests = _DIRECTIVE.sub("", (home / f"test/Tests/library/test_{name}.pl").read_text(encoding="utf-8"))
    numbers = count()
    tests = re.sub(r"(?ms)^test\(.*?\)\s*:-", lambda _: f"recorded_test_{next(numbers)} :-", tests)
    tests = re.sub(rf"(?m)^:- *use_module\(library\({name}\).*", "", tests)
    return library + tests + "".join(f"recorded_goal(recorded_test_{each}).\n" for each in range(next(numbers)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--classics", type=Path, metavar="FOLDER")
    parser.add_argument("--library", action="store_true")
    parser.add_argument("--random", type=int, default=0, metavar="N")
    arguments = parser.parse_args()
    home = subprocess.check_output(["swipl", "-g", "current_prolog_flag(home, H), write(H)", "-t", "halt"], text=True)
    classics = sorted(arguments.classics.glob("*.pl")) if arguments.classics else []
    sets = {
        "Classic programs": [f"{path.read_text(encoding='utf-8')}\nrecorded_goal(top).\n" for path in classics],
        "Libraries with their tests": [with_its_tests(Path(home), name) for name in LIBRARIES if arguments.library],
        "Random programs": [random_program(seed) for seed in range(arguments.random)],
    }
    print("| Set | Programs | Comparisons | Outside |\n| --- | ---: | ---: | ---: |")
    for title, texts in sets.items():
        with tempfile.TemporaryDirectory() as folder:
            paths = [Path(folder, str(number), "program.pl") for number in range(len(texts))]
            for path, text in zip(paths, texts, strict=True):
                path.parent.mkdir()
                path.write_text(text, encoding="utf-8")
            found, compared = breaches(paths, 900) if paths else ([], 0)
        print(f"| {title} | {len(texts)} | {compared:,} | {len(found)} |")
        for line in found[:10]:
            print(f"    {line[:400]}")


if __name__ == "__main__":
    main()

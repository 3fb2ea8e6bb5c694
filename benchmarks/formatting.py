"""Formats a copy of all of SWI-Prolog's library, and has `swipl` compare its terms and comments before and after."""

import argparse
import sys
import tempfile
from collections import Counter
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

from harness.reading import formatting_faults, library_files


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="leave the formatted copy there")
    keep = parser.parse_args().keep
    paths = library_files()
    with tempfile.TemporaryDirectory() as scratch:
        faults, copies = formatting_faults(paths, keep or Path(scratch))
        lines = kept = 0
        for path, copy in zip(paths, copies, strict=True):
            old, new = (Counter(each.read_bytes().splitlines()) for each in (path, copy))
            lines, kept = lines + old.total(), kept + (old & new).total()
    print(*faults, sep="\n", end="\n" if faults else "")
    print(f"{len(paths)} files, {len(faults)} faults; {kept / lines:.1%} of {lines:,} lines stay as they were")
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main())

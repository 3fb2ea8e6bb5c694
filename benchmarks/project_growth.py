"""CPU time of a cold lint as a project grows tenfold, for shapes of loading that could make it quadratic.

python benchmarks/project_growth.py [--files N]
"""

from __future__ import annotations

import argparse
import resource
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

_LOADER = ":- prolog_load_context(directory, D), atom_concat(D, '/src', S), asserta(user:file_search_path(app, S)).\n"


def _module(number: int, loads: str, body: str = "true") -> str:
    return f":- module(m{number}, [p{number}/0]).\n{loads}p{number} :- {body}.\n"


def ring(size: int) -> dict[str, str]:
    """Modules that load each other in a circle, behind a computed alias"""
    modules = {
        f"src/m{n}.pl": _module(n, f":- use_module(app(m{(n + 1) % size})).\n", f"print(p{(n + 1) % size}), absent{n}")
        for n in range(size)
    }
    return {"load.pl": _LOADER + ":- use_module(app(m0)).\n", **modules}


def fan(size: int) -> dict[str, str]:
    """Modules that one entry file imports into user"""
    modules = {f"src/m{n}.pl": _module(n, "", f"p{n // 2}" if n else "true") for n in range(size)}
    return {"load.pl": "".join(f":- use_module(src/m{n}).\n" for n in range(size)), **modules}


def consulting(size: int) -> dict[str, str]:
    """Plain files that consult each other in a circle"""
    return {f"f{n}.pl": f":- ensure_loaded(f{(n + 1) % size}).\np{n}.\n" for n in range(size)}


def scripts(size: int) -> dict[str, str]:
    """Entry files that share one module"""
    return {
        "m0.pl": _module(0, ""),
        **{f"s{n}.pl": f":- use_module(m0).\nmain :- p0, absent{n}.\n" for n in range(size)},
    }


def seconds(make: Callable[[int], dict[str, str]], size: int) -> float:
    with tempfile.TemporaryDirectory() as scratch:
        for name, text in make(size).items():
            path = Path(scratch, "project", name)
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text, encoding="utf-8")
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        command = [sys.executable, "-m", "plint", "check", "--jobs", "1", "--cache-dir", f"{scratch}/cache"]
        run = subprocess.run(command, cwd=Path(scratch, "project"), capture_output=True, text=True, check=False)
        assert run.returncode in (0, 1) and "internal error" not in run.stderr, run.stderr
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--files", type=int, default=5000, help="the larger size")
    size = parser.parse_args().files
    print(f"| Project | {size // 10:,} files | {size:,} files | Grows |\n| --- | ---: | ---: | ---: |")
    for make in (ring, fan, consulting, scripts):
        small, large = seconds(make, size // 10), seconds(make, size)
        print(f"| {make.__doc__} | {small:.1f} s | {large:.1f} s | {large / small:.1f}× |", flush=True)


if __name__ == "__main__":
    main()

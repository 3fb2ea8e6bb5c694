"""Runs the command line in a folder of files that a test has written."""

import io
import json
import os
import subprocess
import sys
from pathlib import Path
from textwrap import dedent
from typing import NamedTuple

from plint.cli.main import main

PLINT = [sys.executable, "-P", "-m", "plint"]


class Run(NamedTuple):
    status: int
    data: bytes
    errors: str

    @property
    def output(self):
        return self.data.decode()

    @property
    def json(self):
        return json.loads(self.data)

    @property
    def findings(self):
        """(path, line, rule) of each finding in a JSON report."""
        return [(found["path"], found["start"]["line"], found["rule"]) for found in self.json]


class Folder:
    """The current folder for one test. Calling it runs plint in this process, which is much the quicker."""

    def __init__(self, path, monkeypatch):
        self.path = path / "project"
        self.cache = path / "cache" / "plint"
        self.path.mkdir()
        self._monkeypatch = monkeypatch
        monkeypatch.chdir(self.path)
        monkeypatch.setenv("XDG_CACHE_HOME", str(self.cache.parent))
        for name in list(os.environ):
            if name.startswith("PLINT_") or name in ("NO_COLOR", "FORCE_COLOR", "GITHUB_WORKSPACE", "CI_PROJECT_DIR"):
                monkeypatch.delenv(name)

    def write(self, name, content):
        path = self.path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else dedent(content).lstrip("\n").encode())
        return path

    def read(self, name):
        return Path(self.path, name).read_bytes().decode()

    def __call__(self, *arguments, stdin=b""):
        output, errors = (io.TextIOWrapper(io.BytesIO(), encoding="utf-8", newline="\n") for _ in range(2))
        with self._monkeypatch.context() as patch:
            patch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin)))
            patch.setattr(sys, "stdout", output)
            patch.setattr(sys, "stderr", errors)
            try:
                status = main([str(argument) for argument in arguments])
            except SystemExit as exit:
                status = exit.code
        output.flush()
        errors.flush()
        return Run(status, output.buffer.getvalue(), errors.buffer.getvalue().decode())

    def check(self, *arguments):
        return self("check", "--format", "json", *arguments).findings

    def process(self, *arguments, **environment):
        run = subprocess.run([*PLINT, *arguments], capture_output=True, timeout=300, env=os.environ | environment)
        return Run(run.returncode, run.stdout, run.stderr.decode())

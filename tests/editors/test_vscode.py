"""The extension as it is shipped: packaged, installed into code-server, and used in Chromium.

With PLINT_SCREENSHOTS set to a folder, the run leaves its screenshots there: vscode.png is the README's.
"""

import json
import os
import re
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import pytest

from harness.tools import ROOT, absent, require

EXTENSION = ROOT / "editors" / "vscode"
FILES = {
    "company.pl": """\
manages(ceo, cto).
manages(cto, dev).
manages(cto, ops).

%!  above(?Boss, ?Report) is nondet.
above(X, Y) :- manages(X, Y).
above(X, Z) :- above(X, Y), manages(Y, Z).

%? above(ceo, X).

%? manages(Boss, Report).
""",
    "rev.pl": "rev([], []).\nrev([H|T], R) :- rev(T, S), append([H], S, R).\n%? rev([1,2,3], R).\n%= R = [3,2,1].\n",
    "script.pl": 'print("hello\\n");\n',
    "hello.p": "program Hello;\nbegin\nend.\n",
    "paths.dl": ".decl path(x: number, y: number)\n.input path\n//? path(1, y).\n",
    "path.facts": "1\t2\n",
    "numbers.pl": "%? X = a.\n\n%? between(1000000, inf, X).\n",
}
# All but the last keep the editor off the network and its pop-ups out of the picture.
SETTINGS = {
    "workbench.startupEditor": "none",
    "workbench.secondarySideBar.defaultVisibility": "hidden",
    "workbench.colorTheme": "Default Dark Modern",
    "chat.disableAIFeatures": True,
    "extensions.autoCheckUpdates": False,
    "editor.minimap.enabled": False,
    "files.autoSave": "off",
    "telemetry.telemetryLevel": "off",
    "plint.trace.server": "messages",
}


def run(*command, seconds=240, **options):
    done = subprocess.run(command, capture_output=True, text=True, timeout=seconds, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture
def npm():
    if not (EXTENSION / "node_modules").is_dir():
        absent("editors/vscode/node_modules (run `npm ci` there)")
    return require("npm")


def test_types_grammars_and_the_search_for_the_program(npm):
    run(npm, "test", cwd=EXTENSION)


def test_the_extension_has_the_version_of_the_program():
    from plint import __version__

    assert json.loads((EXTENSION / "package.json").read_text())["version"] == __version__


@contextmanager
def code_server(command, environment, log):
    options = ["--auth=none", "--bind-addr=127.0.0.1:0", "--disable-telemetry", "--disable-update-check"]
    with log.open("w") as output:
        server = subprocess.Popen(
            [*command, *options, "--disable-workspace-trust"],
            env=environment,
            stdout=output,
            stderr=output,
            start_new_session=True,
        )
    try:
        deadline = time.monotonic() + 120
        while not (address := re.search(r"http://127\.0\.0\.1:\d+", log.read_text())):
            assert server.poll() is None and time.monotonic() < deadline, log.read_text()
            time.sleep(0.2)
        yield address[0]
    finally:
        os.killpg(server.pid, signal.SIGKILL)
        server.wait()


def test_a_new_user_sees_a_finding_and_a_hint_and_fixes_both(npm, tmp_path):
    program, chromium = require("code-server"), require("chromium")
    project, data = tmp_path / "company", tmp_path / "data"
    (data / "User").mkdir(parents=True)
    (data / "User" / "settings.json").write_text(json.dumps(SETTINGS))
    project.mkdir()
    for name, text in FILES.items():
        (project / name).write_text(text)
    # Where pipx puts it. VS Code takes its PATH from a login shell.
    (tmp_path / ".local" / "bin").mkdir(parents=True)
    (tmp_path / ".local" / "bin" / "plint").symlink_to(Path(sys.executable).with_name("plint"))
    environment = os.environ | {"EXTENSIONS_GALLERY": "{}", "HOME": str(tmp_path)}
    command = [program, f"--config={tmp_path / 'config.yaml'}", f"--user-data-dir={data}"]
    screenshots = Path(os.environ.get("PLINT_SCREENSHOTS", tmp_path)).resolve()

    run(npm, "run", "package", cwd=EXTENSION)
    run(*command, "--install-extension", EXTENSION / "plint.vsix", env=environment)
    with code_server(command, environment, tmp_path / "code-server.log") as address:
        steps = run(
            require("node"), EXTENSION / "test" / "editor.mjs", address, project, chromium, screenshots, seconds=480
        )

    assert steps.count("ok ") == 11
    assert any("Sending request" in log.read_text() for log in data.rglob("plint.log"))

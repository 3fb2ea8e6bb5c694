"""Messages that are wrong, and editors that leave, on bare pipes."""

import json
import os
import subprocess
import sys
import time

import pytest

from harness.editor import PATIENCE, SERVER, descendants
from plint.lsp_server.uris import to_path, to_uri

SPIN = "spin(N) :- N < 10 ** 12, M is N + 1, spin(M).\n%? spin(0).\n"


class Pipes:
    def __init__(self):
        self.server = subprocess.Popen(SERVER, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.PIPE)

    def write(self, body):
        self.server.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.server.stdin.flush()

    def send(self, method, params=None, **more):
        self.write(json.dumps({"jsonrpc": "2.0", "method": method, "params": params, **more}).encode())

    def response(self):
        while True:
            length = int(self.server.stdout.readline().split(b":")[1])
            while self.server.stdout.readline().strip():
                pass
            message = json.loads(self.server.stdout.read(length))
            if "method" not in message:
                return message["error"]["code"] if "error" in message else message["result"]

    def ask(self, method, params=None):
        self.send(method, params, id=1)
        return self.response()

    def open(self, uri, text):
        self.send(
            "textDocument/didOpen", {"textDocument": {"uri": uri, "languageId": "prolog", "version": 1, "text": text}}
        )


@pytest.fixture
def pipes():
    pipes = Pipes()
    with pipes.server:
        yield pipes
        pipes.server.kill()


def wait_until(holds):
    deadline = time.monotonic() + PATIENCE
    while not holds():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def is_running(process):
    state = subprocess.run(["ps", "-o", "stat=", "-p", str(process)], capture_output=True, text=True).stdout
    return state.strip()[:1] not in ("", "Z")


def test_wrong_messages_are_answered_and_the_server_goes_on(pipes, tmp_path):
    def hover(uri, line=0):
        return pipes.ask(
            "textDocument/hover", {"textDocument": {"uri": uri}, "position": {"line": line, "character": 0}}
        )

    assert hover("untitled:a") == -32002
    assert pipes.ask("initialize", {"capabilities": {}})["serverInfo"]["name"] == "plint"
    for body, code in [(b"{", -32700), (b"\xff", -32700), (b"[]", -32600), (b'{"id": 1}', -32600)]:
        pipes.write(body)
        assert pipes.response() == code
    pipes.server.stdin.write(b"no header\r\n\r\n")
    pipes.send("textDocument/didChange", {"textDocument": 3})
    assert pipes.ask("no/such") == -32601
    assert pipes.ask("textDocument/hover", {"position": "here"}) == -32602
    assert pipes.ask("workspace/executeCommand", {"command": "plint.pinAnswers", "arguments": [3]}) == -32602
    assert hover((tmp_path / "gone.pl").as_uri()) is None
    pipes.open("untitled:a", "p :- q('\ud800').\n")
    assert hover("untitled:a", 99) is None
    assert "p/0" in hover("untitled:a")["contents"]["value"]
    assert pipes.ask("shutdown") is None
    pipes.send("exit")
    assert pipes.server.wait(PATIENCE) == 0
    assert b"Traceback" not in pipes.server.stderr.read()


@pytest.mark.parametrize("ending", ["the pipe closes", "the editor dies", "the server is killed"])
def test_no_process_is_left_behind(pipes, tmp_path, ending):
    (tmp_path / "plint.toml").write_text("[budgets]\nsteps = 0\nseconds = 60\n")
    with subprocess.Popen([sys.executable, "-c", "input()"], stdin=subprocess.PIPE) as editor:
        pipes.ask("initialize", {"capabilities": {}, "processId": editor.pid})
        pipes.open((tmp_path / "a.pl").as_uri(), SPIN)
        wait_until(lambda: len(descendants(pipes.server.pid)) >= 3)
        processes = [pipes.server.pid, *descendants(pipes.server.pid)]
        if ending == "the editor dies":
            editor.kill()
            editor.wait()
        elif ending == "the pipe closes":
            pipes.server.stdin.close()
        else:
            pipes.server.kill()
        wait_until(lambda: not any(map(is_running, processes)))
        editor.kill()


@pytest.mark.parametrize(
    ("uri", "path", "windows"),
    [
        ("file:///home/my%20files/%C3%BC%23.pl", "/home/my files/ü#.pl", False),
        ("file:///c%3A/My%20Files/a.pl", "C:\\My Files\\a.pl", True),
        ("file:///C:/a.pl", "C:\\a.pl", True),
        ("file://server/share/a.pl", "\\\\server\\share\\a.pl", True),
        ("untitled:Untitled-1", "untitled:Untitled-1", os.name == "nt"),
    ],
)
def test_uris_and_paths(uri, path, windows):
    assert to_path(uri, windows) == path == to_path(to_uri(path, windows), windows)

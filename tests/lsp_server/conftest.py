"""One server serves all the tests of a module, each in a folder of its own: starting one takes most of a second."""

import pytest_asyncio

from harness.editor import editing


@pytest_asyncio.fixture(scope="module", loop_scope="module")
async def running(tmp_path_factory):
    async with editing(tmp_path_factory.mktemp("first")) as editor:
        yield editor


@pytest_asyncio.fixture(loop_scope="module")
async def editor(running, tmp_path, capsys):
    running.start_over(tmp_path / "my prolog ü")
    yield running
    # pytest-lsp passes on what the server logs.
    assert capsys.readouterr().err == ""

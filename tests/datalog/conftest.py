import pytest

from harness.command import Folder


@pytest.fixture
def plint(tmp_path, monkeypatch):
    return Folder(tmp_path, monkeypatch)

from functools import partial

import pytest

from harness.ide import Scene


@pytest.fixture
def scene(tmp_path):
    return partial(Scene, tmp_path)

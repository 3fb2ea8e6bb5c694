"""The quick `dataclass` behaves as the standard one does."""

import dataclasses
import pickle

import pytest

from plint.analysis.diagnostics import Position
from plint.grammar import records


@pytest.mark.parametrize("options", [{"frozen": True, "slots": True}, {"eq": False}, {"slots": True}])
def test_equality_hashing_and_printing(options):
    def observed(dataclass):
        @dataclass(**options)
        class Point:
            x: int
            note: str = dataclasses.field(default="", compare=False, repr=False)

        one, alike, other = Point(1, "a"), Point(1, "b"), dataclasses.replace(Point(1), x=2)
        return one == alike, one == other, one == 1, repr(other), Point.__hash__ and len({one, alike, other})

    assert observed(records.dataclass) == observed(dataclasses.dataclass)


def test_order_and_pickling():
    positions = [Position(2, 1), Position(1, 9), Position(1, 2)]
    assert sorted(pickle.loads(pickle.dumps(positions))) == positions[::-1]

"""The part of a text, or of a list, that an edit changed."""

from collections.abc import Sequence


def changed_span(old: Sequence[str], new: Sequence[str]) -> tuple[int, int, int]:
    """Where the two start to differ, and where the difference ends in each."""
    shorter = min(len(old), len(new))
    # Bisection on slices leaves the comparing to C.
    low, high = 0, shorter
    while low < high:
        middle = (low + high + 1) // 2
        low, high = (middle, high) if old[low:middle] == new[low:middle] else (low, middle - 1)
    start = low
    low, high = 0, shorter - start
    while low < high:
        middle = (low + high + 1) // 2
        same = old[len(old) - middle : len(old) - low] == new[len(new) - middle : len(new) - low]
        low, high = (middle, high) if same else (low, middle - 1)
    return start, len(old) - low, len(new) - low

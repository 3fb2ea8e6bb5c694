"""Keeps a trial's values small, since one step on a huge value could take any time."""

from collections.abc import Callable
from typing import Any, Final

from plint.datalog.evaluation.meter import BudgetSpent
from plint.datalog.evaluation.values import Value

_LARGEST_SMALL_VALUE: Final = 4096


def small_result(run: Callable[..., Any], *args: Value) -> Value:
    """Calls the function, and ends the run if the value is a long string or a huge number."""
    result = run(*args)
    if isinstance(result, str):
        size = len(result)
    else:
        size = 0 if isinstance(result, float) else max(abs(result.numerator), result.denominator).bit_length()
    if size > _LARGEST_SMALL_VALUE:
        raise BudgetSpent("memory", "a value grew large")
    return result

"""A part of Soufflé's own tests, through the command line. benchmarks/souffle_suite.py runs them all."""

import pytest

from harness import souffle_suite as suite
from harness.tools import shared

# It calls sin, cos and the like, which Soufflé's language no longer has.
OUTDATED = "evaluation/math"
EVALUATED = [
    "evaluation/aggregate_witnesses",
    "evaluation/components_generic",
    "evaluation/inline_nqueens",
    "evaluation/unsigned_operations",
    "semantic/load_adt2",
    "semantic/store4",
]


def test_valid_programs_get_no_error():
    valid = [case for case in suite.cases(shared("souffle")) if not case.errors]
    assert [str(case) for case in valid if suite.false_alarm(case)] == [OUTDATED]


def test_invalid_programs_are_rejected_for_the_same_variables_and_cycles():
    invalid = [case for case in suite.cases(shared("souffle")) if case.errors]
    assert [str(case) for case in invalid if suite.missed_rejection(case)] == []
    verdicts = [verdict for case in invalid for verdict in suite.safety_errors(case)]
    assert verdicts
    assert [error for error, found in verdicts if not found] == []


@pytest.mark.parametrize("name", EVALUATED)
def test_relations(name):
    assert suite.wrong_result(suite.Case(shared(f"souffle/{name}"))) is None

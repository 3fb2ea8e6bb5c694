"""SWI-Prolog's own tests, read in place. benchmarks/conformance.py runs all its plunit tests."""

import pytest

from harness import conformance
from plint.engine.machine import Machine
from plint.engine.protocol import Sources
from plint.engine.worker import Worker

# Each program states a query, some goals, and those of them that are true and undefined. The rest are false.
JUDGE = """
misjudged(Goal, Found) :-
    query(_, Query, Goals, True, Undefined),
    forall(Query, true),
    member(Goal, Goals),
    ( call_delays(Goal, Delays) -> ( Delays == true -> Found = true ; Found = undefined ) ; Found = false ),
    ( memberchk(Goal, True) -> Stated = true ; memberchk(Goal, Undefined) -> Stated = undefined ; Stated = false ),
    Found \\== Stated.
"""


def test_the_well_founded_programs_give_their_stated_models():
    paths = sorted((conformance.folder() / "xsb" / "wfs_tests").glob("p*.P"))
    wrong = {}
    for path in paths:
        result = Machine(Sources.of(path.read_text() + JUDGE)).query("query(_, _, _, _, _), \\+ misjudged(_, _)")
        if not result.answers or result.caveats:
            wrong[path.name] = result
    assert len(paths) > 70
    assert not wrong


@pytest.mark.parametrize(
    "name", ["core/test_bags.pl", "core/test_sort.pl", "library/test_lists.pl", "library/test_assoc.pl"]
)
def test_the_plunit_tests_in_scope_pass(name):
    with Worker() as worker:
        cases = [case for case in conformance.cases(conformance.folder() / name, worker) if case.in_scope]
    assert cases
    assert [case for case in cases if not case.passed] == []

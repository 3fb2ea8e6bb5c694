"""No call or exit that SWI-Prolog really makes falls outside what was inferred."""

from itertools import product

import pytest

from harness.soundness import breaches, random_program
from harness.tools import ROOT, require
from plint.analysis.inference import types
from plint.analysis.inference.types import ANY, CELL, FREE, INTEGER, NIL, compound, constant, list_of
from plint.analysis.inference.widening import coarsen, widen, without_constants


def written(folder, texts):
    paths = [folder / str(number) / "program.pl" for number in range(len(texts))]
    for path, text in zip(paths, texts, strict=True):
        path.parent.mkdir()
        path.write_text(text)
    return paths


def test_random_programs(tmp_path):
    require("swipl")
    found, compared = breaches(written(tmp_path, [random_program(seed) for seed in range(40)]))
    assert found == [] and compared > 1000


def test_classic_programs(tmp_path):
    require("swipl")
    paths = [ROOT.parent / f"shared/classics/{name}.pl" for name in ("crypt", "derive", "qsort", "serialise", "zebra")]
    if not (texts := [path.read_text() + "\nrecorded_goal(top).\n" for path in paths if path.exists()]):
        pytest.skip("the classic programs are not in ../shared")
    found, compared = breaches(written(tmp_path, texts))
    assert found == [] and compared > 100


def test_the_comparison_notices_a_wrong_summary(tmp_path):
    require("swipl")
    paths = written(tmp_path, ["p(a).\nq :- p(_).\nrecorded_goal(q).\n"])
    found, _ = breaches(paths, edit=lambda: paths[0].write_text(paths[0].read_text().replace("p(a)", "p(b)")))
    assert len(found) == 1 and "is outside" in found[0]


def some_types():
    leaves = [ANY, FREE, INTEGER, NIL, constant("a"), types.GROUND, FREE | INTEGER]
    nested = [list_of(each) for each in leaves] + [compound(CELL, (INTEGER, each)) for each in leaves]
    trees = [constant("a") | compound("f/2", (each, compound("f/2", (constant("a"), each)))) for each in leaves]
    return leaves + nested + trees + [list_of(INTEGER, FREE), list_of(list_of(FREE))]


def test_joins_meets_and_widenings_are_bounds():
    for one, other in product(some_types(), repeat=2):
        joined, met = one | other, one & other
        assert one <= joined and other <= joined and met <= one and met <= other
        assert all(joined <= wider(joined) for wider in (widen, coarsen, without_constants)) and joined <= joined.closed

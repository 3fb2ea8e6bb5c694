"""What the solver remembers between versions of a file never shows, and keeps no old version alive."""

import gc
import weakref
from random import Random

import pytest

from harness.soundness import random_program
from plint.analysis.inference.intent import survey
from plint.analysis.lint import Linter
from plint.analysis.program.workspace import Workspace
from plint.engine.protocol import Cancelled
from plint.project.interruption import interruptible


def summaries(workspace, path):
    found = survey(workspace.program(path)).by_summary
    return [(each.predicate.key, each.call, each.exit, [len(run.hazards) for run in each.outcomes]) for each in found]


@pytest.mark.parametrize("seed", range(4))
def test_any_series_of_edits_ends_as_a_fresh_start_does(seed, tmp_path):
    random, path, kept = Random(seed), str(tmp_path / "program.pl"), Workspace([str(tmp_path)])
    lines = random_program(seed).splitlines()
    rules = [at for at, line in enumerate(lines) if line.startswith("p")]
    for _ in range(8):
        at, fresh = random.choice(rules), Workspace([str(tmp_path)])
        lines[at] = lines[at].replace(random.choice("ABC"), random.choice(["D", "1", "[]"]), 1)
        for workspace in (kept, fresh):
            workspace.set_text(path, "\n".join(lines))
        assert summaries(kept, path) == summaries(fresh, path)


def cancelling_after(checkpoints):
    left = iter(range(checkpoints))

    def handler():
        if next(left, None) is None:
            raise Cancelled

    return handler


@pytest.mark.parametrize("seed", range(4))
def test_an_analysis_that_is_cancelled_and_begun_again_ends_as_a_fresh_one_does(seed, tmp_path):
    path, kept, fresh = str(tmp_path / "program.pl"), Workspace([str(tmp_path)]), Workspace([str(tmp_path)])
    for workspace in (kept, fresh):
        workspace.set_text(path, random_program(seed))
    examination = Linter(kept).examine(path)
    for looks in (2, 3, 5):
        with interruptible(cancelling_after(looks)), pytest.raises(Cancelled):
            examination.infer()
    assert summaries(kept, path) == summaries(fresh, path)
    assert Linter(kept).lint(path) == Linter(fresh).lint(path)


def test_an_edit_to_another_module_is_seen(tmp_path):
    main, other, workspace = str(tmp_path / "main.pl"), str(tmp_path / "other.pl"), Workspace([str(tmp_path)])
    workspace.set_text(main, ":- use_module(other).\nmain(Y) :- get(X), Y is X + 1.\n")
    for value, expected in (("1", []), ("_", ["unbound-arithmetic"]), ("one", ["type-mismatch"]), ("2", [])):
        workspace.set_text(other, f":- module(other, [get/1]).\nget({value}).\n")
        assert [each.rule for each in Linter(workspace).lint(main).diagnostics] == expected


def test_an_inferred_finding_stays_until_inference_has_run_again(tmp_path):
    path, workspace = str(tmp_path / "program.pl"), Workspace([str(tmp_path)])
    workspace.set_text(path, "%! one(+X, -Y:integer) is det.\none(_, uno).\n")
    first = Linter(workspace).examine(path)
    assert first.provisional().diagnostics == ()
    verdicts = first.settle(None, None)
    workspace.set_text(path, "%! one(+X, -Y:integer) is det.\n\none(_X, uno).\n")
    (kept,) = Linter(workspace).examine(path).provisional(verdicts).diagnostics
    assert (kept.rule, kept.location.start.line) == ("type-mismatch", 3)


def test_an_old_version_is_freed_without_the_cycle_collector(tmp_path):
    path, workspace, versions = str(tmp_path / "program.pl"), Workspace([str(tmp_path)]), []
    gc.disable()
    try:
        for number in range(3):
            workspace.set_text(path, f"len([], {number}).\nlen([_|T], N) :- len(T, M), N is M + 1.\n")
            versions.append(weakref.ref(survey(workspace.program(path)).inference.program))
        assert [version() is None for version in versions] == [True, True, False]
    finally:
        gc.enable()

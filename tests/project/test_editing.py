"""What is kept between versions of a file never shows: the findings are those of a fresh start."""

import gc
import weakref
from random import Random

import pytest

from harness.findings import CASES, worker
from plint.analysis.lint import Linter
from plint.analysis.program.workspace import Workspace
from plint.datalog.program import lowered

PROGRAMS = [case["text"] for case in CASES if "suffix" not in case and "plint:" not in case["text"]]
EXTRAS = [
    ":- dynamic edge/2.",
    ":- table above/2.",
    "note :- assertz(manages(a, b)).",
    "twice(G) :- G, again(G).",
    "again(G) :- twice(G).",
    "go :- again(X is Y + X), print(Y).",
    "%? area(X, 2, A).",
    "%! count(-List, +N) is det.",
    ":- use_module(library(clpfd)).",
]


def outcome(workspace, path):
    examination = Linter(workspace).examine(path)
    report = examination.provisional()
    assert not report.internal_errors
    suspected = sorted((rule.name, each.place.clause.text, each.place.start) for rule, each in examination.suspicions)
    return report.diagnostics, suspected


def edited(lines, pool, random):
    at = random.randrange(len(lines) + 1)
    match random.randrange(4):
        case 0:
            return [*lines[:at], random.choice(pool), *lines[at:]]
        case 1:
            return lines[:at] + lines[at + 1 :]
        case 2:
            return [*lines[:at], *lines[at : at + 2][::-1], *lines[at + 2 :]]
    line = "".join(lines[at : at + 1])
    cut = random.randrange(len(line) + 1)
    return [*lines[:at], line[:cut] + random.choice(["", "x", "_"]) + line[cut + 1 :], *lines[at + 1 :]]


@pytest.mark.parametrize("seed", range(20))
def test_any_series_of_edits_ends_as_a_fresh_start_does(seed, tmp_path):
    random, path = Random(seed), str(tmp_path / "program.pl")
    lines = "".join(random.sample(PROGRAMS, 4)).splitlines()
    pool, kept = [*lines, *EXTRAS], Workspace([str(tmp_path)])
    for _ in range(40):
        lines, fresh = edited(lines, pool, random), Workspace([str(tmp_path)])
        for workspace in (kept, fresh):
            workspace.set_text(path, "\n".join(lines))
        assert outcome(kept, path) == outcome(fresh, path), "\n".join(lines)


PROJECT = {
    "load.pl": [":- use_module(main).", "shared(1).", ":- use_module(other, [give/1]).", "apply_to(G) :- G."],
    "other.pl": [
        *[":- module(other, [give/1, twice/1]).", "give(1).", "twice(G) :- G, G.", ":- meta_predicate twice(0)."],
        *["user:goal_expansion(macro(X), made(X)).", "main:added(1).", "hidden."],
    ],
    "main.pl": [
        *[":- module(main, [run/0, each/1]).", ":- use_module(other).", ":- use_module(library(lists), [last/2])."],
        *["run :- give(X), shared(X), twice(step), each(step).", "step :- added(_), other:hidden, macro(1)."],
        *["each(G) :- G.", "made(_) :- step.", "give(2).", "last(_, none).", "note :- assertz(seen(1)).", "lone."],
        *["look :- seen(_), last([1], _), X = lone, print(X).", "term_expansion(fact(X), Y) :- built(X, Y)."],
        *["goal_expansion(inline(X), Y) :- built(X, Y).", "built(a, step).", "built(b, absent).", "fact(a)."],
        *["fact(b).", "use :- inline(a), inline(b).", ":- declare(count).", "declare(N) :- dynamic(N/1)."],
    ],
}


def structure(workspace, path):
    program = workspace.program(path)
    return (
        [(each.key, each.traits, [call.target for call in each.calls]) for each in program.predicates],
        [([each.key for each in component.predicates], component.recursive) for component in program.components],
        all(each in program.component(each).predicates for each in program.predicates),
    )


@pytest.mark.parametrize("seed", range(6))
def test_edits_of_several_modules_end_as_a_fresh_start_does(seed, tmp_path):
    random, kept, path = Random(seed), Workspace([str(tmp_path)]), str(tmp_path / "main.pl")
    texts = dict(PROJECT)
    for name, lines in texts.items():
        kept.set_text(str(tmp_path / name), "\n".join(lines))
    for _ in range(30):
        name, fresh = random.choice([*texts, "main.pl", "main.pl"]), Workspace([str(tmp_path)])
        texts[name] = [texts[name][0], *edited(texts[name][1:], PROJECT[name][1:], random)]
        kept.set_text(str(tmp_path / name), "\n".join(texts[name]))
        for name, lines in texts.items():
            fresh.set_text(str(tmp_path / name), "\n".join(lines))
        for workspace in (kept, fresh):
            workspace.model.sandbox.share(worker())
        assert (outcome(kept, path), structure(kept, path)) == (outcome(fresh, path), structure(fresh, path)), texts


def test_a_predicate_is_unused_only_while_no_other_clause_has_its_name(tmp_path):
    path, workspace, unused = str(tmp_path / "m.pl"), Workspace([str(tmp_path)]), []
    for body in ("true", "print(lone)", "print(lonely)", "print(lone) print", "true"):
        workspace.set_text(path, f":- module(m, [go/0]).\nlone.\ngo :- {body}.\n")
        unused.append("unused-predicate" in [each.rule for each in outcome(workspace, path)[0]])
    assert unused == [True, False, True, False, True]


def test_an_edit_leaves_the_facts_about_other_names_alone(tmp_path):
    path, workspace, computed = str(tmp_path / "program.pl"), Workspace([str(tmp_path)]), []

    def origin(program, name):
        computed.append(name)
        return program.resolve("user", name, 0).origin.name

    for text in ("a.\nc :- a.\n", "a.\nb.\nc :- a, b.\n"):
        computed.clear()
        workspace.set_text(path, text)
        origins = workspace.program(path).facts(origin, "ab")
    assert (computed, origins) == (["b"], ["PROGRAM", "PROGRAM"])


DATALOG_LINES = {
    "datalog": [
        *["e(a, b).", "e(b, a).", "p(X, Y) :- e(X, Y).", "p(X, Z) :- p(X, Y), e(Y, Z).", "q(X) :- e(X, _), not r(X)."],
        *["r(X) :- e(X, _), not q(X).", "u(X, Y) :- e(X, _).", "n(0).", "n(Y) :- n(X), Y = X + 1.", "write(a)."],
        *["w(X) :- e(X, _), write(X).", "c(N) :- aggregate_all(count, (e(X, _) ; q(X)), N).", "s(X) :- e(X)."],
    ],
    "souffle": [
        *[".decl e, p(x: number, y: number)", ".decl q, r, n(x: number)", ".decl big(x: number) inline", "e(1, 2)."],
        *["big(x) :- x > 5.", "big(x) :- x < y.", "q(x) :- e(x, _), big(x), !r(x).", "r(x) :- e(x, y), !q(x)."],
        *["n(0).", "n(x + 1) :- n(x).", "n(x) :- big(x).", ".comp C { .decl t(x: number) t(x) :- q(x). }"],
        *[".init c = C", "p(x, z) :- c.t(x), e(x, z).", 'q("a").', ".output p"],
    ],
}


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("dialect", DATALOG_LINES)
def test_edits_of_datalog_end_as_a_fresh_start_does(dialect, seed, tmp_path):
    random, path, kept = Random(seed), str(tmp_path / "program.dl"), Workspace([str(tmp_path)])
    lines = pool = DATALOG_LINES[dialect]
    marker = "//" if dialect == "souffle" else "%"
    for number in range(40):
        lines, fresh = edited(lines if number % 4 else pool, pool, random), Workspace([str(tmp_path)])
        for workspace in (kept, fresh):
            workspace.set_text(path, "\n".join([f"{marker} plint: dialect={dialect}", *lines]))
        assert outcome(kept, path) == outcome(fresh, path), "\n".join(lines)


@pytest.mark.parametrize("dialect", DATALOG_LINES)
def test_an_edit_of_datalog_lowers_only_the_new_rule(dialect, tmp_path):
    path, workspace, versions = str(tmp_path / "program.dl"), Workspace([str(tmp_path)]), []
    for added in ([], ["p(X, X) :- e(X, 3)."]):
        workspace.set_text(path, "\n".join([*DATALOG_LINES[dialect][:9], *added]))
        versions.append(set(lowered(workspace.datalog_program(path)).groups))
    assert len(versions[1] - versions[0]) == 1


def test_an_edit_leaves_the_facts_about_other_predicates_alone(tmp_path):
    path, workspace, computed = str(tmp_path / "program.pl"), Workspace([str(tmp_path)]), []

    def callee_sizes(program, predicate):
        computed.append(predicate.name)
        return [len(program.callee(call).clauses) for call in predicate.calls]

    for text in ("a :- b.\nb.\nc :- d.\nd.\n", "\n% moved\na :- b.\nb.\nc :- d.\nd.\nd :- b.\n"):
        computed.clear()
        workspace.set_text(path, text)
        program = workspace.program(path)
        sizes = [program.fact(callee_sizes, each) for each in program.predicates]
    assert (computed, sizes) == (["c", "d"], [[1], [], [2], [1]])


def test_a_change_to_an_export_reaches_the_importer(tmp_path):
    main, library, workspace = str(tmp_path / "main.pl"), str(tmp_path / "lib/m.pl"), Workspace([str(tmp_path)])
    workspace.set_text(main, ":- use_module(lib/m).\nrun :- p.\n")
    for exports, expected in (("p/0", []), ("", ["undefined-predicate"]), ("p/0", [])):
        workspace.set_text(library, f":- module(m, [{exports}]).\np.\n")
        assert [each.rule for each in Linter(workspace).lint(main).diagnostics] == expected


def test_a_witnessed_finding_stays_until_its_witness_has_run_again(tmp_path):
    path, workspace = str(tmp_path / "program.pl"), Workspace([str(tmp_path)])
    text = "e(a, b). e(b, a).\nw(X, X).\nw(X, Z) :- e(X, Y), w(Y, Z).\n"
    workspace.set_text(path, text)
    first = Linter(workspace).examine(path)
    assert first.provisional().diagnostics == ()
    verdicts = first.settle(worker().query, worker().call)
    workspace.set_text(path, "% A walk.\n" + text.replace("Z", "End"))
    (kept,) = Linter(workspace).examine(path).provisional(verdicts).diagnostics
    assert (kept.rule, kept.location.start.line, kept.fixes) == ("cyclic-data", 4, ())


def test_an_old_version_is_freed_without_the_cycle_collector(tmp_path):
    path, workspace = str(tmp_path / "program.pl"), Workspace([str(tmp_path)])
    text = "".join(PROGRAMS[:12]) + "broken(X) :- X <= 3.\n"
    gc.disable()
    try:
        versions = []
        for number in range(3):
            workspace.set_text(path, f"{text}n({number}).\n")
            versions.append(weakref.ref(Linter(workspace).examine(path).program))
        assert [version() is None for version in versions] == [True, True, False]
    finally:
        gc.enable()

"""The store gives what a fresh computation would, and computes no more than it must."""

import sys
import threading
from random import Random

import pytest

from plint.analysis.program.workspace import Workspace
from plint.project.store import PlainResults, Store, TrackedResults, recording, stored


class Sheet:
    """A spreadsheet. A cell is a number, or a tuple of the cells whose sum, modulo 3, it holds."""

    def __init__(self, cells):
        self.cells, self.computed = cells, []
        self.store = Store()
        self.results = TrackedResults(self.store, self, exclusive=False)

    def set(self, name, content):
        with self.store.changing():
            self.cells[name] = content
            self.results.invalidate([name])

    @stored
    def value(self, name):
        self.computed.append(name)
        self.results.note(name)
        content = self.cells[name]
        return content if type(content) is int else sum(map(self.value, content)) % 3

    @stored
    def value_or_none(self, name):
        try:
            return self.value(name)
        except KeyError:
            return None

    def fresh(self, name):
        content = self.cells[name]
        return content if type(content) is int else sum(map(self.fresh, content)) % 3


class Summary:
    def __init__(self, sheet):
        self.sheet, self.results = sheet, PlainResults(sheet.store)

    @stored
    def doubled(self, name):
        return 2 * self.sheet.value(name)


def random_content(random, name):
    return tuple(random.sample(range(name), 2)) if name > 1 and random.random() < 0.7 else random.randrange(3)


def test_an_equal_result_stops_a_change():
    sheet = Sheet({"a": 1, "b": ("a",), "c": ("b",), "other": 2})
    assert (sheet.value("c"), sheet.value("other")) == (1, 2)
    sheet.computed.clear()
    sheet.set("a", 4)
    assert (sheet.value("c"), sheet.value("other"), sheet.computed) == (1, 2, ["a", "b"])


def test_a_result_that_is_no_longer_read_is_not_computed_again():
    sheet = Sheet({"a": 1, "b": 2, "c": ("a",)})
    sheet.value("c")
    sheet.computed.clear()
    sheet.set("a", 0)
    sheet.set("c", ("b",))
    assert (sheet.value("c"), sheet.computed) == (2, ["c", "b"])


def test_a_result_that_caught_an_exception_depends_on_what_led_to_it():
    sheet = Sheet({"a": ("missing",)})
    assert sheet.value_or_none("a") is None
    sheet.set("missing", 2)
    assert sheet.value_or_none("a") == 2
    sheet.set("missing", ("also missing",))
    assert sheet.value_or_none("a") is None


def test_a_chain_of_reads_may_be_longer_than_the_stack():
    sheet = Sheet({0: 1} | {name: (name - 1,) for name in range(1, 5000)})
    assert [sheet.value(name) for name in range(5000)][-1] == 1
    sheet.set(0, 2)
    assert sheet.value(4999) == 2


@pytest.mark.parametrize("seed", range(10))
def test_any_series_of_changes_and_evictions_gives_fresh_values(seed):
    random = Random(seed)
    sheet = Sheet({name: random_content(random, name) for name in range(15)})
    summary = Summary(sheet)
    for _ in range(500):
        changed, evicted, forgotten, asked = random.choices(range(15), k=4)
        sheet.set(changed, random_content(random, changed))
        sheet.results.evict(Sheet.value, evicted)
        sheet.results.forget([forgotten] * (random.random() < 0.2))
        sheet.results.sweep()
        assert summary.doubled(asked) == 2 * sheet.fresh(asked)


def test_threads_that_read_during_changes_leave_nothing_stale():
    random, done = Random(0), threading.Event()
    sheet = Sheet({name: random_content(random, name) for name in range(15)})

    def read():
        while not done.is_set():
            list(map(sheet.value, reversed(range(15))))

    threads, interval = [threading.Thread(target=read) for _ in range(2)], sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        for thread in threads:
            thread.start()
        for _ in range(3000):
            changed = random.randrange(15)
            sheet.set(changed, random_content(random, changed))
            assert sheet.value(14) == sheet.fresh(14)
    finally:
        done.set()
        sys.setswitchinterval(interval)
        for thread in threads:
            thread.join(30)


def test_a_summary_that_stays_equal_leaves_the_facts_of_other_modules_alone(tmp_path):
    main, library, workspace = str(tmp_path / "main.pl"), str(tmp_path / "m.pl"), Workspace([str(tmp_path)])
    computed = []

    def clause_count(program, path):
        return sum(len(each.clauses) for each in program.workspace.program(path).predicates)

    def twice(program, predicate):
        computed.append(predicate.name)
        return 2 * program.fact(clause_count, library)

    def after(clauses):
        workspace.set_text(library, f":- module(m, [p/1]).\n{clauses}\n")
        program = workspace.program(main)
        return program.fact(twice, program.predicates[0])

    workspace.set_text(main, "run :- m:p(_).\n")
    assert (after("p(1)."), after("p(2)."), computed) == (2, 2, ["run"])
    assert (after("p(2). p(3)."), computed) == (4, ["run", "run"])


def test_an_old_version_keeps_answering_for_itself(tmp_path):
    path, workspace = str(tmp_path / "program.pl"), Workspace([str(tmp_path)])

    def count(program, key):
        return len(program.predicate(key).clauses)

    versions = []
    for text in ("p(1).", "p(1). p(2)."):
        workspace.set_text(path, text)
        versions.append(workspace.program(path))
        key = versions[-1].predicates[0].key
        assert [version.fact(count, key) for version in versions * 2] == [1, 2][: len(versions)] * 2


def test_a_change_on_the_disk_is_seen_at_the_next_edit(tmp_path):
    main, workspace = str(tmp_path / "main.pl"), Workspace([str(tmp_path)])
    for number, text in enumerate(["p.", "p. q."]):
        (tmp_path / "part.pl").write_text(text)
        workspace.set_text(main, f":- include(part). % {number}\n")
        assert len(workspace.program(main).predicates) == number + 1


def test_a_stored_result_still_counts_the_paths_that_it_read(tmp_path):
    main, workspace = str(tmp_path / "main.pl"), Workspace([str(tmp_path)])
    (tmp_path / "lib").mkdir()
    (tmp_path / "lib/part.pl").write_text("p.")
    (tmp_path / "main.pl").write_text(":- include(lib/part).")
    workspace.program(main)
    with recording() as reads:
        workspace.program(main)
    assert workspace.files.paths_read(reads) >= {str(tmp_path), str(tmp_path / "lib/part.pl")}

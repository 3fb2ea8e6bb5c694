"""The compiled modules mean what their source means, and give way to it after an edit."""

import ast
import dataclasses
import json
import os
import pickle
import shutil
import subprocess
import sys
import textwrap
import threading
import types

import pytest

import plint
from harness.command import PLINT
from harness.findings import CASES
from harness.tools import ROOT, absent

sys.path.insert(0, str(ROOT))
from compilation.lowering import lowered

COMPILED_RULES = [
    rule
    for line in (ROOT / "compilation/modules.txt").read_text("utf-8").splitlines()
    if line.startswith("analysis/rules/") and (rule := line.rpartition("/")[2].replace("_", "-"))
    if any(rule in case["finds"] and "suffix" not in case for case in CASES)
]
IS_COMPILED = "import plint.grammar.syntax as s, types; print(not isinstance(s.to_term, types.FunctionType))"


@pytest.fixture
def compiled():
    if not plint._IMPORTER.modules:
        absent("the compiled analysis (scripts/install --compile)")


def output(*command, **environment):
    run = subprocess.run(command, capture_output=True, text=True, env=os.environ | environment, timeout=500)
    assert run.returncode in (0, 1) and "Traceback" not in run.stderr and "internal error" not in run.stderr, run.stderr
    return run.stdout


@pytest.mark.usefixtures("compiled")
class TestTheLibrary:
    def test_its_findings_are_those_of_the_source(self, tmp_path):
        for number, case in enumerate(CASES):
            (tmp_path / str(number)).mkdir()
            (tmp_path / f"{number}/case{case.get('suffix', '.pl')}").write_text(case["text"], "utf-8")
        command = [*PLINT, "--no-cache", "--jobs", "1", "--severity", "info", "--format", "json", str(tmp_path)]
        findings = json.loads(output(*command))
        assert len(findings) > len(CASES) // 2
        assert findings == json.loads(output(*command, PLINT_INTERPRETED="1"))

    @pytest.mark.parametrize("rule", COMPILED_RULES)
    def test_a_rule_starts_the_modules_that_it_calls(self, rule, tmp_path):
        """Only in a fresh process has no other rule imported them."""
        case = next(case for case in CASES if rule in case["finds"] and "suffix" not in case)
        (tmp_path / "case.pl").write_text(case["text"], "utf-8")
        assert rule in output(*PLINT, "--no-cache", "--severity", "info", "--select", rule, str(tmp_path))

    def test_a_checkout_runs_the_source_once_that_is_edited(self, tmp_path):
        ignored = shutil.ignore_patterns("__pycache__", "tree-sitter-*")
        for folder in ("api", "grammar", "engine", "project", "datalog", "analysis"):
            shutil.copytree(ROOT / folder, tmp_path / folder, ignore=ignored)
        (tmp_path / "site").mkdir()
        (tmp_path / "site/plint").symlink_to(tmp_path / "api")
        (tmp_path / "api/grammar").symlink_to(tmp_path / "grammar")
        command, path = [sys.executable, "-P", "-c", IS_COMPILED], str(tmp_path / "site")
        assert output(*command, PYTHONPATH=path) == "True\n"
        with open(tmp_path / "project/findings.py", "a") as file:
            file.write("# An edit.\n")
        assert output(*command, PYTHONPATH=path) == "False\n"

    def test_a_recursion_without_end_raises_in_any_thread(self):
        from plint.analysis.inference.heap import unify_terms

        nested = 0
        for _ in range(500_000):
            nested = ("f/1", nested)
        raised = []

        def unify():
            with pytest.raises(RecursionError):
                unify_terms([0], nested, nested)
            raised.append(True)

        unify()
        thread = threading.Thread(target=unify)
        thread.start()
        thread.join()
        assert raised == [True, True]

    def test_an_empty_flag_is_false_where_none_may_stand(self, tmp_path):
        (tmp_path / "case.pl").write_text("nat(0).\nnat(N) :- nat(M), N is M+1.\n")
        assert "left-recursion" not in output(*PLINT, "--no-cache", str(tmp_path))

    def test_a_deep_term_is_freed(self):
        from plint.grammar.syntax import Atom, Compound, Notation, subterms

        term = Atom(0, 1, "a")
        for _ in range(500_000):
            term = Compound(0, 1, "f", (term,), 0, 1, Notation.FUNCTIONAL)
        assert sum(1 for _ in subterms(term)) == 500_001
        del term

    def test_records_and_named_tuples_behave_as_in_python(self):
        from plint.analysis.inference.machine import Outcome
        from plint.project.findings import Finding, Place

        finding = Finding(Place("a.pl", 1, 2), "old")
        changed = dataclasses.replace(finding, message="new")
        assert (changed.place, changed.message) == (finding.place, "new") and changed != finding
        assert {pickle.loads(pickle.dumps(finding)), finding} == {finding}
        assert Outcome(None) == Outcome(success=None) == Outcome(None, (), entered=True) != Outcome(None, (1,))
        with pytest.raises(TypeError):
            Outcome()


def run_lowered(source, monkeypatch):
    """Lowered text is still Python, so the interpreter can check what it means."""
    runtime = types.ModuleType("plint._runtime")
    monkeypatch.setattr(plint, "_support", types.SimpleNamespace(speed_up_tuple=lambda *_: None), raising=False)
    exec((ROOT / "compilation/runtime.py").read_text("utf-8"), vars(runtime))
    monkeypatch.setitem(sys.modules, "plint._runtime", runtime)
    names = {"mypyc_attr": lambda **_: lambda defined: defined}
    text = lowered(f"from __future__ import annotations\n{textwrap.dedent(source)}", "plint.sample", ())
    exec(text, names)
    return types.SimpleNamespace(**names), ast.parse(text)


class TestLowering:
    def test_a_generator_expression_stays_lazy(self, monkeypatch):
        source = """
            from itertools import count, islice
            def squares(): return list(islice((n * n for n in count() if n % 2), 3))
        """
        module, tree = run_lowered(source, monkeypatch)
        assert module.squares() == [1, 9, 25]
        assert not any(isinstance(node, ast.GeneratorExp) for node in ast.walk(tree))

    def test_a_record_keeps_its_defaults_order_and_cached_properties(self, monkeypatch):
        source = """
            @dataclass(frozen=True, order=True)
            class Pair:
                left: int
                right: int = 2
                log: list[int] = field(default_factory=list, compare=False, repr=False)

                @cached_property
                def total(self) -> int:
                    self.log.append(0)
                    return self.left + self.right
        """
        pair = run_lowered(source, monkeypatch)[0].Pair
        one, other = pair(1), pair(1, 2)
        assert (one.total, one.total, one.log, other.log) == (3, 3, [0], [])
        assert one == other < pair(1, 3) and hash(one) == hash(other) and repr(one) == "Pair(left=1, right=2)"

    def test_a_class_that_can_be_false_says_so(self, monkeypatch):
        source = """
            from enum import Flag
            class Effect(Flag):
                NONE, OUTPUT = 0, 1
            class Lines:
                def __len__(self): return 0
        """
        module, _ = run_lowered(source, monkeypatch)
        assert all("__bool__" in vars(each) for each in (module.Effect, module.Lines))
        assert [*map(bool, (module.Effect.NONE, module.Effect.OUTPUT, module.Lines()))] == [False, True, False]

    @pytest.mark.parametrize("ending", ["finally: pass", "except GeneratorExit: pass"])
    def test_a_generator_that_tidies_up_is_refused(self, ending):
        with pytest.raises(SystemExit, match="not closed"):
            lowered(f"def run():\n    try: yield\n    {ending}\n", "plint.sample", ())

    def test_a_function_that_binds_a_global_is_refused(self):
        with pytest.raises(SystemExit, match=r"plint\.sample, line 2"):
            lowered("def count():\n    global total\n", "plint.sample", ())

    @pytest.mark.parametrize("expression", ["count != (count := grown())", "pair(count, 1 + (count := 2))"])
    def test_a_name_that_is_read_and_then_bound_in_one_expression_is_refused(self, expression):
        with pytest.raises(SystemExit, match="read the new value"):
            lowered(f"def run(count): return {expression}", "plint.sample", ())
        assert lowered("def run(count): return count and (count := count - 1)", "plint.sample", ())

    def test_a_module_that_is_imported_at_first_use_is_asked_for(self):
        text = lowered("def run(): return late.module.function(early.module.value)", "plint.sample", lazy={"late"})
        assert "getattr(late, 'module').function(early.module.value)" in text

    @pytest.mark.parametrize("pattern", ["(first, *rest)", "(first, second) as both"])
    def test_a_pattern_that_mypyc_gets_wrong_is_refused(self, pattern):
        with pytest.raises(SystemExit, match=r"plint\.sample, line 2"):
            lowered(f"match 1:\n    case {pattern}: pass\n", "plint.sample", ())

"""The programs in tests/cases and on the rules' pages, with every witness replayed in SWI-Prolog."""

import functools

import pytest

from harness.findings import CASES, after, lint, loud
from harness.replay import ask_swipl
from harness.tools import ROOT, require
from plint.analysis.rules.pages import examples, manual
from plint.analysis.rules.registry import SECTIONS, all_rules
from plint.grammar.dialects import DATALOG
from plint.project.findings import Behaviour

EXAMPLES = [(rule, example) for rule in all_rules() for example in examples(rule)]
BATCHES = 4


@functools.cache
def findings(text, suffix, rule=None):
    return lint(text, suffix, select=("default", rule) if rule else ("default",))


def test_every_rule_has_a_page_with_both_kinds_of_example():
    for rule in all_rules():
        assert rule.section in SECTIONS.values() and rule.summary.endswith(".")
        assert {example.is_bad for example in examples(rule)} == {True, False}, rule.name


def test_the_manual_is_current():
    advice = "run: python -m plint.analysis.rules.pages > docs/rules.md"
    assert (ROOT / "docs/rules.md").read_text(encoding="utf-8") == manual(), advice


@pytest.mark.parametrize(("rule", "example"), EXAMPLES, ids=[f"{rule.name} {each.label}" for rule, each in EXAMPLES])
def test_example(rule, example):
    if rule.name == "query-error":
        pytest.skip("only the editor runs queries that have no pin, and the server's tests cover that")
    found = findings(example.text + "\n", ".dl" if example.dialect in DATALOG else ".pl", rule.name)
    if example.is_bad:
        assert rule.name in [each.rule for each in found]
    else:
        assert rule.name not in [each.rule for each in found] and not loud(found)


@pytest.mark.parametrize("case", CASES, ids=[case["name"] for case in CASES])
def test_case(case):
    reported = {each.rule for each in loud(findings(case["text"], case.get("suffix", ".pl")))}
    wanted = [set(names.split("|")) for names in case["finds"]]
    assert all(reported & names for names in wanted)
    assert reported <= set(case.get("also", [])).union(*wanted)


@pytest.mark.parametrize("batch", range(BATCHES))
def test_witnesses_behave_as_claimed_and_fixes_cure_them(batch):
    require("swipl")
    texts = [case["text"] for case in CASES if "suffix" not in case and "syntax-error" not in case["finds"]]
    texts += [example.text + "\n" for _, example in EXAMPLES if example.is_bad and example.dialect not in DATALOG]
    shown = [(text, each) for text in texts[batch::BATCHES] for each in findings(text, ".pl") if each.witness]
    jobs = [
        (version, [each.witness.query])
        for text, each in shown
        for version in (text, *(after(text, fix) for fix in each.fixes))
    ]
    runs = iter([verdict.runs[0] for verdict in ask_swipl(jobs)])
    assert len(shown) > 15
    for text, finding in shown:
        run, context = next(runs), f"{text}?- {finding.witness.query}"
        behaviour = run.outcome if run.outcome != "ends" else "succeeds" if run.answers else "fails"
        assert Behaviour(behaviour) is finding.witness.outcome, context
        for fix in finding.fixes:
            cured = next(runs)
            # A fix that corrects the comment must leave the answers as they are, and any other must change them.
            is_comment = fix.title.startswith("document it as")
            assert cured.outcome == "ends" and (cured == run) == is_comment, f"{context}\nafter: {fix.title}"

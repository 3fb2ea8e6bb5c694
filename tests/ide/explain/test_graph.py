import json

import pytest

from plint.ide.explain.rendering import render

RULES = """\
edge(a, b). edge(b, c).
path(X, Y) :- edge(X, Y).
path(X, Z) :- path(X, Y), path(Y, Z).
odd(X, Y) :- edge(X, Y).
odd(X, Z) :- edge(X, Y), (even(Y, Z) ; even(Z, Y)).
even(X, Z) :- edge(X, Y), odd(Y, Z).
sink(Y) :- edge(_, Y), \\+ path(Y, _).
sinks(N) :- aggregate_all(count, sink(_), N).
"""


def data(subject):
    return json.loads(render(subject.graph(), "json"))


@pytest.mark.parametrize("name", ["main.pl", "main.dl"])
def test_roles_strata_components_and_kinds_of_rules(program, name):
    graph = data(program(RULES, name))
    assert {
        each["name"]: (each["role"], each["stratum"], [rule["kind"] for rule in each["rules"]])
        for each in graph["predicates"]
    } == {
        "edge/2": ("base", 1, []),
        "path/2": ("derived", 1, ["exit", "non-linear"]),
        "odd/2": ("derived", 1, ["exit", "linear"]),
        "even/2": ("derived", 1, ["linear"]),
        "sink/1": ("derived", 2, ["non-recursive"]),
        "sinks/1": ("derived", 3, ["non-recursive"]),
    }
    assert [sorted(each["predicates"]) for each in graph["components"] if each["recursive"]] == [
        ["path/2"],
        ["even/2", "odd/2"],
    ]
    assert [tuple(edge.values()) for edge in graph["edges"] if edge["sign"] != "positive"] == [
        ("sink/1", "path/2", "negative"),
        ("sinks/1", "sink/1", "aggregate"),
    ]


def test_a_cycle_through_negation_has_no_strata(program):
    graph = data(program("p :- \\+ q. q :- p. r :- p."))
    assert not graph["stratified"] and {each["stratum"] for each in graph["predicates"]} == {None}
    assert [each["stratified"] for each in graph["components"]] == [False, True]


def test_a_condition_is_no_negation_but_takes_a_stratum_like_one(program):
    graph = data(program("q. p :- ( q -> true ; fail )."))
    assert ([edge["sign"] for edge in graph["edges"]], graph["predicates"][-1]["stratum"]) == (["condition"], 2)


def test_meta_calls_grammars_and_undefined_predicates(program):
    graph = data(program("all(L) :- maplist(ok, L), phrase(word, L), length(L, _). word --> [a]."))
    assert [edge["to"] for edge in graph["edges"]] == ["ok/1", "word//0"]


def test_souffle_hides_what_lowering_made_up(program):
    text = ".decl e(x: number)\n.input e\n.decl n(c: number)\nn(c) :- c = count : { e(x), x > 1 }."
    assert data(program(text, "main.dl"))["edges"] == [{"from": "n", "to": "e", "sign": "aggregate"}]


def test_a_long_chain_and_an_empty_file(program):
    assert (
        program("".join(f"p{n} :- \\+ p{n + 1}.\n" for n in range(1500))).graph().verdict
        == "1,501 predicates in 1,501 strata."
    )
    assert render(program("% nothing").graph(), "text") == "0 predicates in 0 strata.\n"

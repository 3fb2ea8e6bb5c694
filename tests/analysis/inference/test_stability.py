"""Findings follow from what a program means: they survive new names, another argument order, wrappers and modules."""

import re
from random import Random

import pytest

from harness.findings import lint_project, loud
from plint.grammar.dialects import Dialect
from plint.grammar.reader import ReadSettings, read_term
from plint.grammar.syntax import to_term
from plint.grammar.writer import writeq

# Each starts from main/0, has a clause a line, and comes with the rules that report it.
PROGRAMS = [
    ("main :- twice(X, Y), X = 1, print(Y).\ntwice(X, Y) :- Y is 2 * X.", {"unbound-arithmetic"}),
    ("main :- first(X), Y is X + 1, print(Y).\nfirst(X) :- second(X, one).\nsecond(_, _).", {"unbound-arithmetic"}),
    (
        "main :- count([one], N), print(N).\ncount([], 0).\ncount([_|T], N) :- N is M + 1, count(T, M).",
        {"unbound-arithmetic"},
    ),
    (
        "main :- size([one], N), print(N).\nsize([], zero).\nsize([_|T], N) :- size(T, M), N is M + 1.",
        {"type-mismatch"},
    ),
    ("main :- next(one, N), print(N).\nnext(X, Y) :- Y is X + 1.", {"type-mismatch"}),
    ("main :- pick([one, two], X), print(X).\npick(L, X) :- length(L, N), N > 1, nth1(L, 2, X).", {"type-mismatch"}),
    (
        "main :- make(1, T), use(T, V), print(V).\nmake(X, tree(X)).\nuse(node(X), X).\nuse(leaf, 0).",
        {"impossible-call"},
    ),
    (
        "main :- free(R), print(R).\nfree(R) :- \\+ booked(R), room(R).\nroom(one).\nroom(two).\nbooked(one).",
        {"floundering-negation"},
    ),
    (
        "main :- grade(70, G), print(G).\ngrade(S, pass) :- S >= 50.\ngrade(_, unknown).",
        {"leaky-catch-all"},
    ),
    ("main :- total([1, 2], S), print(S).\ntotal([], 0).\ntotal([H|T], S) :- total(T, R), S is R + H.", set()),
    (
        "main :- find(one, R), ( R = some(V) -> N is V + 1 ; N = 0 ), print(N).\nfind(one, some(1)).\nfind(two, none).",
        set(),
    ),
]
_KEPT = {"main", "print", "is", "length", "nth1"}


def heads(text):
    return {match[1]: len(_read(match[0].partition(":-")[0])[0]) - 1 for match in re.finditer(r"(?m)^(\w+)\(.*", text)}


def _read(line):
    names = {}
    return to_term(read_term(line.strip().removesuffix("."), ReadSettings.of(Dialect.SWI)).term, names), names


def renamed(text, random):
    words = sorted(set(re.findall(r"\b[a-z]\w*", text)) - _KEPT)
    names = {word: "".join(random.choices("bcdfghjklmnpqrstvw", k=7)) for word in words}
    return {"main.pl": re.sub(r"\b[a-z]\w*", lambda match: names.get(match[0], match[0]), text)}


def permuted(text, random):
    orders = {name: random.sample(range(1, arity + 1), arity) for name, arity in heads(text).items()}

    def permute(term):
        if type(term) is not list:
            return term
        return [term[0], *(permute(term[at]) for at in orders.get(term[0], range(1, len(term))))]

    def spell(term, names):
        spelt = writeq(permute(term), None, {variable: name for name, variable in names.items()})
        return re.sub(r"\b_\w+", "_", spelt) + "."

    return {"main.pl": "\n".join(spell(*_read(line)) for line in text.splitlines())}


def wrapped(text, random):
    first, *rest = text.splitlines()
    for name, arity in heads(text).items():
        arguments = ", ".join(f"A{at}" for at in range(arity))
        layers = [name, *(f"{name}_{layer}" for layer in range(random.randint(1, 6)))]
        if re.search(rf"\b{name}\(", first):
            first = re.sub(rf"\b{name}\(", f"{layers[-1]}(", first)
            rest += [f"{layers[at + 1]}({arguments}) :- {inner}({arguments})." for at, inner in enumerate(layers[:-1])]
    return {"main.pl": "\n".join([first, *rest])}


def split(text, random):
    first, *rest = text.splitlines()
    exports = ", ".join(f"{name}/{arity}" for name, arity in heads(text).items())
    return {
        "main.pl": f":- use_module(rest).\n{first}",
        "rest.pl": "\n".join([f":- module(rest, [{exports}]).", *rest]),
    }


def rules(folder, files):
    files = {name: text + "\n" for name, text in files.items()}
    return {each.rule for name in files for each in loud(lint_project(folder, files, name))}


@pytest.mark.parametrize("number", range(len(PROGRAMS)))
def test_the_findings_stay_the_same(tmp_path, number):
    text, expected = PROGRAMS[number]
    random = Random(number)
    found = {"as written": rules(tmp_path / "written", {"main.pl": text})}
    for at, change in enumerate([renamed, permuted, permuted, wrapped, split]):
        files = change(text, random)
        found[str(files)] = rules(tmp_path / str(at), files)
    assert {version: each for version, each in found.items() if each != expected} == {}

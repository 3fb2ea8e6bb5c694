"""Whole programs behave as in SWI-Prolog: our own in programs/, and modules of its library loaded as a user's."""

import re
from pathlib import Path

import pytest

from harness.oracle import differences
from harness.tools import swi_home

FOLDER = Path(__file__).parent / "programs"


@pytest.mark.parametrize("path", sorted(FOLDER.iterdir()), ids=lambda path: path.stem)
def test_inline_queries_behave_as_in_swipl(path, tmp_path):
    paths = [path / "main.pl", *sorted(path.iterdir())] if path.is_dir() else [path]
    files = {each.name: each.read_text(encoding="utf-8") for each in paths}
    goals = re.findall(r"^%\? (.*)$", files[paths[0].name], re.MULTILINE)
    found = differences(files, goals, tmp_path)
    assert goals and not found, "\n".join(found)


MODULES = {
    "rbtrees": ["numlist(1, 40, _L), pairs_keys_values(_P, _L, _L), list_to_rbtree(_P, _T), rb_delete(_T, 7, U)"],
    "ugraphs": ["transitive_closure([1-[2], 2-[3], 3-[]], C), top_sort(C, S)"],
    "aggregate": ["aggregate(r(count, max(X)), member(X-Y, [1-a, 2-b, 3-a]), R)"],
    "yall": ["foldl([X, A, B]>>(B is A + X), [1, 2], 0, S)"],
    "utf8": ["phrase(utf8_codes([233, 8594]), Bytes)"],
    "url": ["parse_url('http://example.org:80/a/b?x=1#top', Parts)"],
    "csv": ['phrase(csv(Rows), `a,"b,c",1\\n2.5,,x\\n`)', "phrase(csv([row(a, 'b\"', 1)]), Codes)"],
    "base64": ["base64('Prolog!', X), base64(Y, X)"],
    "hashtable": ["ht_new(_T), ht_put(_T, a, 1), ht_put(_T, b, 2), ht_pairs(_T, Pairs), print(Pairs), fail"],
    "optparse": ["opt_parse([[opt(n), type(integer), shortflags([n]), default(1)]], ['-n', '5', x], Options, Rest)"],
    "clp/clpb": ["sat(X * Y + ~X * Z), taut(X + ~X, T), labeling([X, Y, Z])", "sat_count(A + B + C, N)"],
    "clp/clpfd": ["length(L, 3), L ins 1..3, all_distinct(L), labeling([ff], L)", "X * X #= 144, X #< 0"],
    "clp/simplex": [
        "gen_state(_A), constraint([x, 2*y] =< 14, _A, _B), constraint([3*x, y] =< 12, _B, _C),"
        " maximize([x, y], _C, _S), variable_value(_S, x, X), objective(_S, Best), print(X-Best), fail"
    ],
}


@pytest.mark.parametrize("name", MODULES)
def test_a_module_of_a_real_application_runs_unchanged(name, tmp_path):
    text = (swi_home() / "library" / f"{name}.pl").read_text(encoding="utf-8")
    renamed = re.sub(r"^:- module\(\w+", ":- module(guest", text, count=1, flags=re.MULTILINE)
    # The constraint solvers name their attributes after their modules.
    renamed = text if name.startswith("clp/") else renamed
    found = differences({"main.pl": ":- use_module(guest).\n", "guest.pl": renamed}, MODULES[name], tmp_path)
    assert not found, "\n".join(found)

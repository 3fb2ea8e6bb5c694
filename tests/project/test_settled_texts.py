"""While a file is typed in, other files see of it just what a fresh start shows them."""

from random import Random

import pytest

from plint.analysis.program.workspace import Workspace
from plint.grammar.dialects import Dialect

TEXT = """:- module(m, [p/1, q//0]).
:- use_module(library(lists)).
p(X) :- member(X, [a, 'b. c']), other:r(X), X > 0.5.
q --> [0'a], "text", q.
% A comment.
user:hook(1) :- p(_), true.
s(A, B) :- assertz(other:t(A)), B = 1.
"""
NAMES = [(name, arity) for name in ("p", "q", "r", "s", "t", "hook") for arity in range(4)]


def seen_of(workspace, path):
    model = workspace.model
    survey = model.surveys.of(path, Dialect.SWI)
    defined = [model.surveys.defines(path, *name, Dialect.SWI) for name in NAMES]
    qualified = [model.catalogue.qualifying(path, module, name) for module in ("other", "user") for name, _ in NAMES]
    return survey.exports, len(survey.loads), model.surveys.names(path), defined, qualified


@pytest.mark.parametrize("seed", range(10))
def test_any_series_of_key_presses(seed, tmp_path):
    random, path, kept, text = Random(seed), str(tmp_path / "m.pl"), Workspace([str(tmp_path)]), TEXT
    for _ in range(60):
        at = random.randrange(len(text))
        text = text[:at] + random.choice(["", *"ar (,)-\n.:'"]) + text[at + random.randrange(2) :]
        fresh = Workspace([str(tmp_path)])
        for workspace in (kept, fresh):
            workspace.set_text(path, text)
        assert seen_of(kept, path) == seen_of(fresh, path), text


def test_typing_in_a_body_leaves_the_text_that_the_model_reads(tmp_path):
    path, workspace = str(tmp_path / "m.pl"), Workspace([str(tmp_path)])
    for typed in ("", "x", "x(", "x(Y), "):
        workspace.set_text(path, TEXT.replace("member(", typed + "member("))
        assert workspace.model.surveys._settled.of(path) == TEXT

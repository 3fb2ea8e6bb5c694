"""Inferred facts in the editor: hover, the action that documents a predicate, and signature hints."""

import pytest

from harness.ide import Scene
from plint.ide.hover import hover_at
from plint.ide.inferred import documenting, signature_hints

TOTAL = "total([], 0).\ntotal([H|T], Sum) :- total(T, Rest), Sum is Rest + H.\n"
LINE = "total(+List:list(number), -Sum:number) is det."


def test_hover_on_a_predicate_gives_each_mode_that_is_used(tmp_path):
    text = hover_at(*Scene(tmp_path, "‸" + TOTAL + "%? total([1], S).\n%? total([1], 1).\n").cursor).text
    assert "-Sum:integer) is det." in text and "+Sum:integer) is semidet." in text


@pytest.mark.parametrize(
    ("marked", "expected"),
    [
        ("T, ‸Rest)", "`Rest` is unbound here, and `number` (ground) after this goal."),
        ("is ‸Rest", "`Rest` is `number` (ground) here."),
        ("|T], ‸Sum", "`Sum` is unbound at the call, and `number` (ground) on success."),
    ],
)
def test_hover_on_a_variable_gives_its_mode_and_type_there(tmp_path, marked, expected):
    assert hover_at(*Scene(tmp_path, TOTAL.replace(marked.replace("‸", ""), marked)).cursor).text == expected


@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_the_action_writes_the_line_once(tmp_path, newline):
    scene = Scene(tmp_path, ("% Adds up.\n‸" + TOTAL).replace("\n", newline))
    (action,) = documenting(*scene.cursor)
    documented = scene.changed(action.changes)
    assert documented == f"% Adds up.\n%!  {LINE}\n{TOTAL}".replace("\n", newline)
    assert not list(documenting(*Scene(tmp_path, documented.replace("total([],", "‸total([],")).cursor))


def test_a_hint_stands_at_the_end_of_the_first_line(tmp_path):
    scene = Scene(tmp_path, TOTAL + "fact(a).\n")
    assert list(signature_hints(scene.workspace, scene.path, range(9))) == [(TOTAL.index("\n"), f"%! {LINE}")]


def test_hover_in_a_large_program_leaves_the_slow_part_for_later(tmp_path):
    facts = "".join(f"n({number}).\n" for number in range(400))
    hover = hover_at(*Scene(tmp_path, "‸" + TOTAL + facts).cursor)
    assert hover.text.endswith("are still being worked out.")
    assert "Ends if argument 1 is a list" in hover.fuller()

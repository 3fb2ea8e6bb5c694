"""Modes, types, determinism and prose, as comments give them."""

import pytest

from plint.analysis.program.pldoc import documentation, documented_modes
from plint.analysis.program.pldoc_types import documented_type
from plint.grammar.dialects import Dialect
from plint.grammar.document import Document


def parsed(text):
    return Document("a.pl", Dialect.SWI).read(text)


def modes(text):
    return [mode for found in documented_modes(parsed(text)).values() for mode in found]


def described(mode):
    arguments = " ".join(f"{each.sign}{each.name}:{each.type}" for each in mode.arguments)
    return f"{mode.name}/{mode.arity} {arguments} {mode.determinism and mode.determinism.value}"


@pytest.mark.parametrize(
    ("comment", "expected"),
    [
        ("%! sum(+Ns:list(number), -S:number) is det.", ["sum/2 +Ns:list(number) -S:number det"]),
        ("%%\tp(++A, --B, @C, :D, !E, F)", ["p/6 ++A:None --B:None @C:None :D:None !E:None F:None None"]),
        ("%!  p(+A) is det.\n%!  p(-A) is multi.", ["p/1 +A:None det", "p/1 -A:None multi"]),
        ("%!  p(+A:atom,\n%!    -B) is semidet.", ["p/2 +A:atom -B:None semidet"]),
        ("%!  p(+A,\r\n%     -B) is semidet.\r", ["p/2 +A:None -B:None semidet"]),
        ("%! m:word(-W)// is nondet.", ["word/3 -W:None nondet"]),
        ("%! main is det.", ["main/0  det"]),
        ("%! ?X #= ?Y is semidet.", ["#=/2 ?X:None ?Y:None semidet"]),
        ("%! p(+Key-Value, -f(X, Y))", ["p/2 +:None -:None None"]),
        (
            "/** p(+A) is det.\n * p(-A) is multi.\n *\n * q(+A) is prose.\n */",
            ["p/1 +A:None det", "p/1 -A:None multi"],
        ),
        ("/**\n * p(+A) is det.\n */", ["p/1 +A:None det"]),
        ("% len(+List, ?N): N counts the elements", ["len/2 +List:None ?N:None None"]),
        ("% len(+list, -integer)", ["len/2 +list:list -integer:integer None"]),
        ("% len(+, -)", ["len/2 +:None -:None None"]),
    ],
)
def test_mode_lines(comment, expected):
    assert list(map(described, modes(f"{comment}\nx.\n"))) == expected


@pytest.mark.parametrize(
    "comment",
    [
        "% p(X, Y)",
        "% p(-1, X).",
        "% p(-X, Y) :- q.",
        "%% helpers for the parser",
        "%! p(+A",
        "%! call(:G, ...)",
        "x. %! p(+A)",
    ],
)
def test_comments_that_give_no_mode(comment):
    assert modes(f"{comment}\nx.\n") == []


def test_a_mode_knows_its_place():
    text = "a.\n%!  m:p(+A,\n%!      -B) is det.\n"
    [mode] = modes(text)
    assert text[mode.start : mode.end] == "p(+A,\n%!      -B) is det"
    assert mode.text == "m:p(+A, -B) is det"


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("list(atom-integer)", "list(pair(atom,integer))"),
        ("list(tree)", "list"),
        ("list(codes)", "list(code|list(code))"),
        ("oneof([on,off])", "on|off"),
        ("atom|list(code)", "atom|list(code)"),
        ("between(1,9)", "integer"),
        ("positive_integer", "nonneg"),
        ("atom|tree", "None"),
        ("any", "None"),
        ("list(" * 500, "None"),
    ],
)
def test_types(written, meant):
    assert str(documented_type(written)) == meant


def test_the_prose_ends_at_the_next_mode():
    file = parsed("%! p(+A).\n%! p(+A, -B).\n%  Both.\n%! q(+A).\n%  Other.\np(_).\n")
    assert documentation(file, "p", 1, None).lines == ("  Both.",)
    assert documentation(file, "q", 1, None).lines == ("  Other.",)

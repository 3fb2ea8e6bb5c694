"""A newcomer's mistake is named, and its fix makes the program work."""

import pytest

from harness.findings import after, lint, loud

PARENTS = "parent(tom, bob).\nparent(bob, ann).\n"


@pytest.mark.parametrize(
    ("text", "says", "fixed"),
    [
        ("num(N) --> [D], N is D-48.\n", "needs braces", "num(N) --> [D], { N is D-48 }.\n"),
        ("w(X) --> [X], known(X).\nknown(a).\n", "known/1 is an ordinary goal", "{ known(X) }"),
        ("np --> the, noun.\nnoun --> [cat].\n", "[the]", "np --> [the], noun."),
        ("s --> [a].\ngo(L) :- s(L).\n", "s//0 is a grammar rule", "go(L) :- phrase(s, L)."),
        ("s(1) --> [a].\ngo(N) :- s(N, [a]).\n", "phrase/2", "go(N) :- phrase(s(N), [a])."),
        ('hi(N) :- write("Hi ", N).\n', "is a stream, not text", 'write("Hi "), write(N).'),
        ("hi(N) :- forall(N = a, writeln('Hi ', N)).\n", "is a stream", "(write('Hi '), writeln(N)))"),
        (
            PARENTS + "grand(x, z) :- parent(x, y), parent(y, z).\n",
            "capital",
            "grand(X, Z) :- parent(X, Y), parent(Y, Z)",
        ),
        ("d(D) :- D.put(a, 1), write(D).\n", "never changed in place", "Value = D.put(a, 1)"),
    ],
)
def test_the_message_names_the_mistake(text, says, fixed):
    found = loud(lint(text))[0]
    assert says in found.message and fixed in after(text, found.fixes[0])
    assert {each.rule for each in loud(lint(after(text, found.fixes[0])))} <= {"singleton-variable"}


def test_a_misspelt_nonterminal_is_no_word():
    [found] = loud(lint("np --> nuon.\nnoun --> [cat].\n"))
    assert "did you mean noun" in found.message


def test_a_field_of_a_dict_may_hold_a_goal():
    assert not loud(lint("run(Task) :- Task.goal.\n"))


def test_a_souffle_relation_that_nothing_fills():
    text = ".decl a, b(x: number)\n.output b\nb(x) :- a(x), a(x + 1).\n"
    [found] = loud(lint(text, ".dl"))
    assert "a is always empty" in found.message and not lint(after(text, found.fixes[0]), ".dl")
    assert not lint(text + "a(1).\n", ".dl") and not loud(lint(text.replace(".output b\n", ""), ".dl"))

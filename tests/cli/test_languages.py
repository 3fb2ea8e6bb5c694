"""Files that have one of our suffixes, and are in another language."""

import pytest

from plint.grammar.detection import foreign_language

FOREIGN = [
    ("a.pl", "#!/usr/bin/perl -w\nprint 1;", "Perl"),
    ("a.pl", "use strict;\nmy $x = 1;", "Perl"),
    ("a.pl", 'print("Hi\\n");\n', "Perl"),
    ("a.pl", "while (<>) { chomp; }\n", "Perl"),
    ("a.pl", "sub f {\r\n return 1;\r\n}\r\n1;\r\n", "Perl"),
    ("proguard-rules.pro", "# Add project specific rules here.\n#-keepattributes SourceFile\n", "ProGuard"),
    ("rules.pro", "# Keep these\n-keep class a.B { *; }\n", "ProGuard"),
    ("app.pro", "# Made by an editor\nQT += core gui\nSOURCES += main.cpp\n", "Qt"),
    ("read.pro", "; Reads a file\nPRO read_it, name\n  print, name\nEND\n", "IDL"),
    ("sine.plt", "# A wave\nset title 'sine'\nplot sin(x)\n", "gnuplot"),
    ("hello.p", "program Hello;\nbegin\n  writeln('hi');\nend.\n", "Pascal"),
    ("colour.pl", "node(1..3).\n1 { colour(X, C) : col(C) } 1 :- node(X).\n", "clingo"),
    ("pick.dl", "item(a).\n{ pick(X) } :- item(X).\n", "clingo"),
    ("show.pl", "p :- not q.\n#show p/0.\n", "clingo"),
    ("birds.pl", "#pred flies(X) :: '@(X) flies'.\nflies(X) :- bird(X), not ab(X).\n", "s(CASP)"),
    ("ages.pl", "adult(X) :- X .>=. 18.\n", "s(CASP)"),
    ("list.pl", ":- object(list).\n:- public(empty/1).\nempty([]).\n:- end_object.\n", "Logtalk"),
    ("loader.lgt", ":- initialization(logtalk_load(list)).\n", "Logtalk"),
]
OURS = [
    "",
    "#!/usr/bin/env swipl\nmain.",
    "use(strict).\nmy(x).",
    "p :-\n  print(a);\n  q.",
    "/*\nmy (first) try;\nmy $second;\n*/\nlikes(ann, tea).",
    "# my family\nparent(ann, bob)\n",
    "#show the parents\nparent(ann, bob).\n",
    "digit(D) -->\n  [D],\n  { code_type(D, digit) }.\n",
    ":- use_module(library(scasp)).\n#pred p(X) :: 'p'.\n",
    "p :- write('a .=. b').\n",
    "small(X) :- X <= 3\nif (X > 1) { big(X) }\n",
]


@pytest.mark.parametrize(("name", "text", "language"), FOREIGN)
def test_another_language_gets_one_notice_and_is_never_changed(plint, name, text, language):
    plint.write(name, text.encode())
    for command in (["check", "--fix", "--unsafe-fixes"], ["format"], ["test", "--update"]):
        run = plint(*command, name)
        assert run.status == 0 and run.errors.count("skipped") == 1 and language in run.errors, run
        assert plint.read(name) == text


@pytest.mark.parametrize("suffix", [".pl", ".pro", ".plt", ".P"])
@pytest.mark.parametrize("text", OURS)
def test_prolog_with_mistakes_is_still_prolog(text, suffix):
    assert foreign_language("a" + suffix, text) is None


def test_a_comment_or_a_pattern_overrules_the_guess(plint):
    plint.write("a.pl", '% plint: dialect=swi\nprint("Hi");\n')
    plint.write("b.pl", 'print("Hi");\n')
    plint.write("plint.toml", '[dialects]\n"b.pl" = "swi"\n')
    assert {path for path, _, _ in plint.check()} == {"a.pl", "b.pl"}

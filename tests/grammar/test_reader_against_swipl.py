"""The reader gives the terms that SWI-Prolog gives, and refuses what it refuses."""

import json
import random
from fractions import Fraction

from harness.reading import library_files, read_by_swipl, swipl
from harness.tools import swi_home
from plint.analysis.program.workspace import Workspace
from plint.grammar.dialects import Dialect
from plint.grammar.document import Document
from plint.grammar.precedence import QUASI_QUOTATION
from plint.grammar.reader import ReadSettings, read_term
from plint.grammar.syntax import to_term
from plint.grammar.terms import DICT, NIL, String, Var, new_var


def symbols(clause):
    """A clause in the form that dump_terms.pl prints."""
    if clause.term is None:
        return ["error"]
    found, numbers, pending = [], {}, [to_term(clause.term)]
    while pending:
        match pending.pop():
            case tuple((marker,)):
                found.append(marker)
            case [name, *_] if name == QUASI_QUOTATION:
                pending.append(new_var())
            case [name, tag, *items] if name == DICT:
                pairs = list(zip(items[::2], items[1::2], strict=True))
                found.append("dict")
                pending += [("end",), *[["-", *pair] for pair in reversed(pairs)], tag]
            case [name, *arguments]:
                found.append(f"{name}/{len(arguments)}")
                pending += reversed(arguments)
            case Var() as variable:
                found.append(numbers.setdefault(variable, len(numbers)))
            case str(name):
                found.append(f"atom {name}")
            case String(text):
                found.append(f"string {text}")
            case float(value):
                found.append(f"float {value:.17e}")
            case Fraction() as ratio:
                found.append(f"number {ratio.numerator}r{ratio.denominator}")
            case value:
                found.append("nil" if value is NIL else f"number {value}")
    return found


def disagreements(texts):
    theirs = swipl("dump_lines", stdin="".join(json.dumps(text, ensure_ascii=False) + "\n" for text in texts).encode())
    ours = [symbols(read_term(text, ReadSettings.of(Dialect.SWI))) for text in texts]
    return [(text, a, b) for text, a, b in zip(texts, ours, theirs, strict=True) if a != b]


CORNERS = r"""
- 1 § -1 § -(1) § - (1) § +1 § a- 1 § a -1 § a - -1 § -(-(1)) § - - 1 § -1^2 § -0'a § - 0x1 § 2** -1 § 2** - a § 2^ -a
f(a:-b) § [a:-b|c:-d] § f(:-) § f(- , a) § [-] § - = a § a = - § \+a = b § a = \+b § a = \+ § * = * § a=b=c § a:b:c
dynamic a, b § f(dynamic a, b) § dynamic = a § dynamic - a § dynamic/1 § (dynamic)/1 § a/dynamic § [dynamic|a] § $a
(a|b) § f(a|b) § [a|b|c] § {a|b} § f(|) § '-' 1 § 'dynamic' a § a '=' b § a ',' b § a '|' b § a mod(b) § is is is
1 000 § 1_000 § 0x1_f § 1.e5 § 1e5 § 1E5 § 1.0e § 1e+5 § 1.0e-3 § 1.0Inf § 1.5NaN § 1r3 § 2r4 § 4r2 § 1r0 § 1.0e400
0'a § 0''' § f(0' ) § 0'\n § 0'\s § 0'\\ § 0'\x41\ § 0'" § 0'% § 0'é § 16'ff § 36'z § 2'102 § 0b101 § 0o17 § 0b2 § 007
123456789012345678901234567890 § '\z' § 'a\c  b' § '\x41\' § '\x41' § '\101\' § '\e\s\0\' § '\u00e9' § '\U0001F600'
'\u12' § '\d' § 'it''s' § "say ""hi"" \"x\"" § `a``b` § '\a\b\f\n\r\t\v' § '' § "" § '[]' § [] § [ ] § {} § { }
a.b § X.a § X.f(a) § X.1 § a{b:1} § _{b:1, 2:c} § _{} § a {b} § X{a:1}.a § 'a'{b:X = Y} § _{a-1} § _{a:1,a:2}
f() § f(,) § f(a,) § '{}'(a) § X = .. § X = '.' § a '.' b
[a,] § [](a) § {}(a) § X(a) § "a"(b) § a;;b § ;(a) § !(a) § \+ (a,b) § /**/a § a/* /* */ */ § a+/*b*/c
#{a:1} § -{a} § \+{a:1} § X={a} § a-->{b} § !{a:1} § a;{b} § a mod{b} § →{a:1}
0b1000 0000 § 0o10 0000 § 0x10 00 § 2'1 0 § 16'1 f § 0b1 2
é § É § 中 § a→b § → § ¬a § ñandú(Ñu) § 𝒳 = 𝓍 § f(A, _, A, _, _B, _B) § a => b § a, b => c § a --> b, {c}, !, "d"
"""


def test_corners_of_the_syntax():
    assert disagreements([text.strip() for line in CORNERS.strip().split("\n") for text in line.split("§")]) == []


def test_an_operator_that_needs_its_quotes_works_in_them(tmp_path):
    path = tmp_path / "quoted.pl"
    path.write_text(
        ":- op(700, xfx, ['OR', to, 'a b']), op(200, fy, 'NOT'), op(200, xf, 'Post').\n"
        "a 'OR' b. x'a b'y. a 'OR'(b). 'NOT' 'NOT' a. a 'Post'. f('NOT', 'OR'). 'NOT' = a. a 'to' b. X = '.'.\n"
    )
    [(theirs, _)] = read_by_swipl([path])
    assert [symbols(clause) for clause in Document("t", Dialect.SWI).read(path.read_text()).clauses] == theirs


def test_random_mixtures_of_operators():
    words = ["a", "X", "1", "f(a)", "[b]", *"--+*=^:,;", "->", ":-", "\\+", "is", "dynamic"]
    choose = random.Random(1)

    def mixture(depth):
        parts = [choose.choice(words) for _ in range(choose.randint(1, 5))]
        if depth and choose.random() < 0.4:
            parts[choose.randrange(len(parts))] = choose.choice(["({})", "g({})", "[{}]", "{{{}}}"]).format(mixture(0))
        return " ".join(parts)

    assert disagreements([mixture(1) + " " for _ in range(6000)]) == []


def test_every_term_of_swi_prologs_library():
    paths = [str(path) for path in library_files()]
    theirs = {path: terms for path, (terms, _) in zip(paths, read_by_swipl(paths), strict=True)}
    workspace = Workspace([str(swi_home() / "library")])
    differing = []
    for path in paths:
        ours = [symbols(clause) for clause in workspace.parsed(path).clauses]
        ours = ours[: ours.index(["atom end_of_file"])] if ["atom end_of_file"] in ours else ours
        if ours != theirs[path]:
            first = next((pair for pair in zip(ours, theirs[path], strict=False) if pair[0] != pair[1]), "length")
            differing.append((path, str(first)[:400]))
        workspace.release(path)
    assert len(paths) > 300
    assert differing == []

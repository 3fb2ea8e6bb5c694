from textwrap import dedent

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from harness.tools import shared
from plint.grammar.dialects import Dialect
from plint.grammar.document import Document
from plint.grammar.formatter import FormatRefused, Style, format_edits, format_text
from plint.grammar.formatter.proof import read_again
from plint.grammar.souffle.reader import SouffleReader


def read(text, dialect=Dialect.SWI):
    if dialect is Dialect.SOUFFLE:
        return SouffleReader("a.dl").read(text).files["a.dl"]
    return Document("a.pl", dialect).read(text)


def check(before, after=None, dialect=Dialect.SWI, style=None):
    before = dedent(before).lstrip("\n")
    after = before if after is None else dedent(after).lstrip("\n")
    assert format_text(read(before, dialect), style) == after
    assert format_edits(read(after, dialect), style) == []


class TestClauses:
    def test_each_goal_gets_a_line(self):
        check("p(X,Y):-q( X , Z ),Z>1,\\+r(Y),!.  \n", "p(X, Y) :-\n    q(X, Z),\n    Z > 1,\n    \\+ r(Y),\n    !.\n")

    def test_each_clause_gets_a_line(self):
        check("a. b.   c.\n", "a.\nb.\nc.\n")

    def test_a_rule_of_one_goal_and_a_short_production_stay_on_their_line(self):
        check("p(X):-q(X).\ns-->np,vp,{a,b}.\n", "p(X) :- q(X).\ns --> np, vp, {a,b}.\n")

    def test_directives(self):
        check(":-dynamic a/1,b/2.\n:-a,b.\n", ":- dynamic a/1, b/2.\n:- a,\n   b.\n")

    def test_a_guard_stays_with_its_head(self):
        check("k(X), X > 0 => a,b.\n", "k(X), X > 0 =>\n    a,\n    b.\n")

    def test_a_period_does_not_run_into_a_symbol(self):
        check("p(X) :-\n    q,\n    X = + .\nq(X) :-\n    q,\n    X = 0'+.\n")

    def test_literals_keep_their_spelling(self):
        check("p(0x1F,0'a,1_000,1.0e3,'a',\"\\x41\\\",- 1).\n", "p(0x1F, 0'a, 1_000, 1.0e3, 'a', \"\\x41\\\", - 1).\n")

    def test_a_comment_after_a_clause_keeps_its_column(self):
        check("p(_,_,_).      % one\n\nq(a,b). % two\n", "p(_, _, _).    % one\n\nq(a, b). % two\n")

    def test_rows_may_be_aligned_on_their_commas(self):
        check("s --> space  , !, s.\ns --> newline, !, s.\ns --> comma  , !, s.\n")

    def test_the_indent_is_a_setting(self):
        check("p :- a, b.\n", "p :-\n  a,\n  b.\n", style=Style(indent=2))

    def test_a_file_indented_with_tabs_keeps_them(self):
        check("p :-\n\ta, (b -> c, d ; e).\n", "p :-\n\ta,\n\t(   b\n\t->  c,\n\t    d\n\t;   e\n\t).\n")


class TestControl:
    def test_if_then_else_is_aligned(self):
        check(
            "sign(X,S) :- (X>0 -> S=pos ; X<0 -> note, (a *-> b ; c) ; S=zero).\n",
            """
            sign(X, S) :-
                (   X > 0
                ->  S = pos
                ;   X < 0
                ->  note,
                    (   a
                    *-> b
                    ;   c
                    )
                ;   S = zero
                ).
            """,
        )

    def test_a_bare_disjunction_gets_parentheses(self):
        check("p :- a, b ; c.\n", "p :-\n    (   a,\n        b\n    ;   c\n    ).\n")

    def test_a_small_group_inside_another_stays_on_its_line(self):
        check("p :-\n    (   ( a ; b )\n    ->  c\n    ;   d\n    ).\n")

    def test_braces_of_a_grammar_rule(self):
        check("s -->\n  t, { a,\n b }.\n", "s -->\n    t,\n    { a,\n      b\n    }.\n")

    def test_the_body_of_a_repeat_loop_stays_indented(self):
        check("p :-\n    repeat,\n        read(X),\n        X == end,\n    !.\n")

    def test_a_goal_of_several_lines_moves_as_a_whole(self):
        check(
            "p(L) :-\n  findall(X,\n          ( a(X),\n            b(X)\n          ), L).\n",
            "p(L) :-\n    findall(X,\n            ( a(X),\n              b(X)\n            ), L).\n",
        )

    def test_size_and_depth_are_no_obstacle(self):
        long = "p :- " + ", ".join(["a"] * 3000) + ".\n"
        assert format_text(read(long)).count("\n") == 3001
        deep = "p :- " + "(a -> b ; " * 2000 + "c" + ")" * 2000 + ".\n"
        assert "".join(format_text(read(deep)).split()) == "".join(deep.split())


class TestWidth:
    def test_arguments_line_up_after_their_bracket(self):
        check(
            "p :- format(Out, 'a and b', [Alpha, Beta]).\n",
            "p :-\n    format(Out, 'a and b',\n           [Alpha, Beta]).\n",
            style=Style(line_width=36),
        )

    def test_an_expression_breaks_after_an_operator(self):
        check(
            "p(X) :- X is 1111111 + 2222222 + 3333333.\n",
            "p(X) :-\n    X is 1111111 + 2222222 +\n        3333333.\n",
            style=Style(line_width=30),
        )

    def test_a_line_that_no_break_would_help_stays_whole(self):
        check(f"p :-\n    write(a, '{'x' * 100}').\n")


class TestComments:
    def test_each_keeps_its_place(self):
        check(
            "p :- % why\n  a % first\n  , b,\n%  old,\n  % next\n\n\n  c.\n",
            "p :- % why\n    a, % first\n    b,\n%  old,\n    % next\n\n    c.\n",
        )

    def test_one_in_the_margin_keeps_its_column(self):
        check(
            "p :-\n  a,                    % one\n                        % two\n  b.\n",
            "p :-\n    a,                  % one\n                        % two\n    b.\n",
        )

    def test_one_before_the_period_stays_before_it(self):
        check("p :-\n    a % last\n    . % after\n")

    def test_its_trailing_spaces_are_its_own(self):
        check("% note  \np.\n")

    def test_code_stays_on_the_line_of_its_suppression(self):
        check("p :- q(X), r. % plint: ignore[singleton-variable]\n")


@pytest.mark.parametrize(
    "text",
    [
        "age(ann,   7).\nage(bertha,12).\nage(cy,    100).\n",
        "n(  1,a).\nn(100,b).\n",
        "d(a)   --> x,y.\nd(bbb) --> z.\n",
        "e(a,b).    e(b,c).\ne(ccc,d).  e(d,e).\n",
        "p(X):-q(X,.\n",
        "p :-\n    a.\n    b(X,Y).\n",
        "% plint: format off\np:-a,b.\n% plint: format on\n",
        "% plint: format off\np:-a,b.\n",
        "end_of_file.\np:-a,b.\n",
        ":- if(true).\n    p(a).\n:- endif.\n",
    ],
)
def test_left_alone(text):
    check(text)


def test_formatting_resumes_after_format_on_and_after_a_broken_clause():
    check(
        "% plint: format off\np:-a.\n% plint: format on\nq:-b.\nr(:-.\n\ns:-c.\n",
        "% plint: format off\np:-a.\n% plint: format on\nq :- b.\nr(:-.\n\ns :- c.\n",
    )


def test_a_range_touches_only_its_clauses():
    text = "a:-b.\nc:-d.\ne:-f.\n"
    assert format_edits(read(text), span=(6, 12)) == [(6, 11, "c :- d.")]


class TestDatalog:
    def test_spellings_are_kept(self):
        check(
            "p(X,Y)<-e(X,Z),not q(Z),¬r(Y),X!=Y.\np(a) :- .\n?-p(X,Y),q(X).\np(X,Y)?\n",
            "p(X, Y) <-\n    e(X, Z),\n    not q(Z),\n    ¬r(Y),\n    X != Y.\n"
            "p(a) :- .\n?- p(X, Y), q(X).\np(X, Y)?\n",
            Dialect.DATALOG,
        )

    def test_course_notation(self):
        check(
            "Anc(x,y) ← Par(x,z) AND Anc(z,y)\nAnc(x,y) ← Par(x,y)\n",
            "Anc(x, y) ←\n    Par(x, z) AND\n    Anc(z, y)\nAnc(x, y) ← Par(x, y)\n",
            Dialect.DATALOG,
        )

    def test_souffle(self):
        check(
            ".decl a(x:number,y : symbol)\na(x,y):-b(x,y),!c(x),x<3,(d(x);e(x)). .plan 1:(2,1)\n",
            """
            .decl a(x: number, y: symbol)
            a(x, y) :-
                b(x, y),
                !c(x),
                x < 3,
                (   d(x)
                ;   e(x)
                ).
                .plan 1:(2,1)
            """,
            Dialect.SOUFFLE,
        )

    def test_souffle_components_keep_their_indentation_and_macros_their_text(self):
        check(
            "#define S(x) #x\n.comp A {\n  q(x):-q(y),r(x).\n}\nb(S(f(1,2)),1).\n",
            "#define S(x) #x\n.comp A {\n  q(x) :-\n      q(y),\n      r(x).\n}\nb(S(f(1,2)),1).\n",
            Dialect.SOUFFLE,
        )

    def test_a_sample_of_souffles_own_tests(self):
        for path in sorted(shared("souffle").rglob("*.dl"))[::5]:
            text = path.read_bytes().decode(errors="replace")
            formatted = format_text(read(text, Dialect.SOUFFLE))
            assert "".join(formatted.split()) == "".join(text.split())


@pytest.mark.parametrize(
    "changed", ["p(X) :- X = 2. % one\n", "p(X) :- X = 0x1. % one\n", "p(Y) :- Y = 1. % one\n", "p(X) :- X = 1.\n", ""]
)
def test_a_changed_term_spelling_or_comment_is_refused(changed):
    with pytest.raises(FormatRefused):
        read_again(read("p(X) :- X = 1. % one\n"), changed)


GOALS = st.sampled_from(["a", "f( X )", "X = - 1", "\\+ b", "!", "X = (a , b)", "[ a | T ] = -", "{ c }"])
BODIES = st.recursive(
    GOALS,
    lambda body: st.one_of(
        st.tuples(body, st.sampled_from([" , ", " , ", " ; ", " -> ", " | "]), body).map("".join),
        body.map("( {} )".format),
        body.map("findall(X , ( {} ) , L)".format),
    ),
    max_leaves=10,
)
GAPS = st.sampled_from([" ", " ", " ", "   ", "\n", "\n\t", "\n\n      ", " % c\n", "\n % d \n", " /* e */ "])


def test_a_run_of_symbols_is_not_split_into_a_comment():
    check("p(X):-q(X).\nr() -->/*/*[].\n", "p(X) :- q(X).\nr() -->/*/*[].\n", Dialect.DATALOG)


@settings(max_examples=200)
@given(
    st.lists(st.tuples(st.sampled_from(["h :- ", "h(X , Y) --> ", ":- "]), BODIES), min_size=1, max_size=3), st.data()
)
def test_any_layout_is_formatted_once_and_for_all(clauses, data):
    words = "".join(f"{head}{body} . " for head, body in clauses).split()
    text = "".join(word + data.draw(GAPS) for word in words)
    formatted = format_text(read(text), Style(line_width=40))
    assert format_edits(read(formatted), Style(line_width=40)) == []
    assert [comment.text for comment in read(formatted).comments] == [comment.text for comment in read(text).comments]

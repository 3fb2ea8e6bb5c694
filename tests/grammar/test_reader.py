import pytest

from plint.grammar.dialects import Dialect
from plint.grammar.document import Document
from plint.grammar.operators import Operator
from plint.grammar.reader import ReadSettings, read_clauses, read_term
from plint.grammar.syntax import Compound, list_parts, subterms, to_term
from plint.grammar.terms import String, make_list
from plint.grammar.writer import writeq


def terms(text, dialect=Dialect.SWI, **options):
    parsed = Document("t", dialect).read(text, **options)
    return [clause.term and to_term(clause.term) for clause in parsed.clauses]


def written(text, dialect=Dialect.DATALOG):
    found = []
    for clause in Document("t", dialect).read(text).clauses:
        names = {}
        term = to_term(clause.term, names)
        found.append(writeq(term, names={variable: name for name, variable in names.items()}))
    return found


class TestPositions:
    def test_every_subterm_has_its_own_text(self):
        clause = read_term("p('é😀', [X, 2|T]) :- (a ; b), - 1 < -2", ReadSettings.of(Dialect.SWI))
        assert [clause.source(node) for node in subterms(clause.term)][1:] == [
            *["p('é😀', [X, 2|T])", "'é😀'", "[X, 2|T]", "X", "2|T]", "2", "T"],
            *["(a ; b), - 1 < -2", "a ; b", "a", "b", "- 1 < -2", "- 1", "1", "-2"],
        ]

    def test_names_and_parentheses(self):
        clause = read_term("((a  mod b))", ReadSettings.of(Dialect.SWI))
        assert (clause.term.name_start, clause.term.name_end) == (5, 8)
        assert clause.outer_span(clause.term) == (0, 12)

    def test_positions_are_relative_to_the_clause(self):
        parsed = Document("t", Dialect.SWI).read("% 😀\r\na. b(X) :- % why\r\n c(X).")
        clause = parsed.clauses[1]
        assert (parsed.starts, clause.variables[0].start) == ((5, 8), 2)
        assert [(comment.start, comment.text) for comment in parsed.comments] == [(0, "% 😀"), (16, "% why")]
        assert clause.comments[0].start == 8


class TestSettings:
    def test_an_operator_holds_from_its_directive_to_its_removal(self):
        read = terms("a to b. :- op(700, xfx, [to, user:from]). a to b. a from b. :- op(0, xfx, to). a to b.")
        assert [read[0], read[2], read[3], read[5]] == [None, ["to", "a", "b"], ["from", "a", "b"], None]

    def test_exported_and_imported_operators(self):
        def imports(clause, goal):
            return [Operator(200, "xfy", "of")] if clause.source(goal) == "use_module(x)" else []

        read = terms(":- module(m, [op(700, xfx, to)]). :- use_module(x). a to b of c.", imports=imports)
        assert read[2] == ["to", "a", ["of", "b", "c"]]

    def test_postfix_and_block_operators(self):
        read = terms(":- op(200, xf, km), op(100, yf, []). p(3 km + 1, a[1]).")
        assert read[1] == ["p", ["+", ["km", 3], 1], ["[]", make_list([1]), "a"]]

    def test_the_double_quotes_flag(self):
        flag = ":- set_prolog_flag(double_quotes, {}). "
        read = terms('"a". ' + "".join(flag.format(value) + '"a". ' for value in ("codes", "chars", "atom")))
        assert read[::2] == [String("a"), make_list([97]), make_list("a"), "a"]

    @pytest.mark.parametrize("dialect", [Dialect.GNU, Dialect.ISO])
    def test_standard_prolog(self, dialect):
        assert terms('p("a", - 1).', dialect) == [["p", make_list([97]), -1]]
        assert terms("p(a :- b). p(). :- dynamic p/1. p(1 000). p(a{b:1}).", dialect) == [None] * 5

    def test_a_loader_can_change_the_settings_between_clauses(self):
        settings = [ReadSettings.of(Dialect.SWI)]
        clauses = read_clauses("t", 'p("a"). p("a").', lambda: settings[-1])
        assert to_term(next(clauses)[1].term) == ["p", String("a")]
        settings.append(ReadSettings.of(Dialect.ISO))
        assert to_term(next(clauses)[1].term) == ["p", make_list([97])]

    def test_a_line_ending_in_quotes_is_the_same_however_saved(self):
        assert terms("p('a\r\nb\\\r\n  c').") == terms("p('a\nb\\\n  c').") == [["p", "a\nbc"]]


class TestTextbookDatalog:
    @pytest.mark.parametrize("neck", [":-", "<-", "←"])
    @pytest.mark.parametrize("negated", ["not q(X)", "not(q(X))", "\\+q(X)", "\\+ q(X)", "¬q(X)", "~q(X)", "!q(X)"])
    def test_necks_and_negations(self, neck, negated):
        assert written(f"p(X){neck}{negated}.") == ["p(X):- \\+q(X)"]

    def test_comparisons(self):
        assert written("p :- A≠B, A!=B, A<>B, A≤B, A<=B, A≥B, A<-1, A=-1.") == [
            "p:-A\\=B,A\\=B,A\\=B,A=<B,A=<B,A>=B,A< -1,A= -1"
        ]

    def test_empty_bodies_and_queries(self):
        assert written("p(a) :- . p(b):-.p(c).") == ["p(a)", "p(b)", "p(c)"]
        assert written("?- p(X). ?p(X). p(X)?\np(X)?. q.") == ["?-p(X)"] * 4 + ["q"]

    def test_the_notation_of_database_courses(self):
        assert written("Anc(x,y) ← Par(x,y)\nAnc(x,y) ← Par(x,z)\n  AND NOT Q(z, 'a', _)") == [
            "'Anc'(x,y):-'Par'(x,y)",
            "'Anc'(x,y):-'Par'(x,z),\\+'Q'(z,a,_G1)",
        ]


class TestSize:
    def test_nesting_up_to_the_limit_reads(self):
        clause = read_term("f(" * 10_000 + "a" + ")" * 10_000, ReadSettings.of(Dialect.SWI))
        assert sum(isinstance(node, Compound) for node in subterms(clause.term)) == 10_000

    def test_deeper_nesting_is_refused_and_costs_one_clause(self):
        first, second = Document("t", Dialect.SWI).read("f(" * 100_000 + "a" + ")" * 100_000 + ".\nq.").clauses
        assert "10,000 deep" in first.problem.message
        assert second.problem is None

    def test_long_lists_chains_and_integers(self):
        settings = ReadSettings.of(Dialect.SWI)
        assert len(list_parts(read_term(str(list(range(100_000))), settings).term)[0]) == 100_000
        assert read_term("- " * 50_000 + "a", settings).problem is None
        assert read_term("1" + "0" * 10_000, settings).term.value == 10**10_000

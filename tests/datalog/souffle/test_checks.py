import pytest

from harness.findings import check, lint, lint_project, loud


def souffle(text, **options):
    return check(text, suffix=".dl", **options)


def reported(text):
    return [(found.rule, found.message) for found in loud(lint(text, suffix=".dl"))]


TYPES = """
.type City <: symbol
.type Town <: symbol
.type Place = City | Town
.type Pair = [left: number, right: Place]
.type Tree = Leaf {} | Node {left: Tree, value: number, right: Tree}
.decl city(x: City)
.decl town(x: Town)
.decl place(x: Place)
.decl name(x: symbol)
.decl n(x: number)
.decl f(x: float)
.decl u(x: unsigned)
.decl pair(x: Pair)
.decl tree(x: Tree)
.functor hash(x: symbol): number
"""


@pytest.mark.parametrize(
    "clause",
    [
        "place(x) :- city(x) ; town(x).",
        "city(x) :- place(x), city(x).",
        "city(as(x, City)) :- name(x).",
        'city(cat(x, "!")) :- town(x).',
        "city(x) :- city(x), !town(x).",
        "f(1). u(1). n(1). f(x + 1) :- f(x), x < 5.",
        "n(1), f(1) :- true.",
        "n(x), f(x) :- x = 1.",
        "n(1) :- n(x), x > 1 ; name(x), x != x.",
        'pair([1, "a"]). pair(nil). n(x) :- pair(p), p = [x, _].',
        "tree($Node($Leaf(), 1, $Leaf())). n(x) :- tree($Node(_, x, _)).",
        "n(x) :- [x, 2] = [1, 2].",
        "n(@hash(x)) :- city(x).",
        "n(1) :- 2.5 = mean x : f(x).",
        "n(a + b) :- a = count : { city(x), x != x }, b = sum x : n2(x).\n.decl n2(x: number)",
        "n(x) :- x = range(1, 5).",
    ],
)
def test_well_typed(clause):
    assert reported(TYPES + clause) == []


@pytest.mark.parametrize(
    ("clause", "message"),
    [
        ("city(x) :- place(x).", "x is of type Place, but column x of city takes only City"),
        ("place(x) :- city(x), town(x).", "x is of type City, but column x of town is of type Town"),
        ('n("1").', '"1" is a symbol, but column x of n is of type number'),
        ("n(1.5).", "1.5 is a float"),
        ("u(-1).", "column x of u is of type unsigned"),
        ("n(x) :- n(x), !name(x).", "column x of name is of type symbol"),
        ("n(x) :- n(x), f(y), x < y.", "it is compared with x"),
        ("n(1) :- n(x), f(y), x + y > 0.", "the other operand of +"),
        ("n(strlen(x)) :- n(x).", "strlen takes a symbol"),
        ("name(substr(x, 1)) :- name(x).", "substr cannot take 2 arguments"),
        ("f(x % 2) :- f(x).", "% takes"),
        ("pair([1]).", "Pair has 2 fields, not 1"),
        ("pair([1, 2]).", "field right of Pair is of type Place"),
        ("n(nil).", "nil is a record"),
        ("tree($Leef()).", "no type has a branch Leef; did you mean Leaf?"),
        ("tree($Node(1)).", "$Node has 3 fields, not 1"),
        ("n(@hash(1)).", "of @hash is of type symbol"),
        ("n(1) :- [1, 2] = [1].", "compared with one of 2 fields"),
        ("n(s) :- s = sum x : name(x).", "sum takes a number"),
        ("n(autoinc()).", "a fact holds only constants"),
        (".decl a(x: Cty)", "the type Cty is not declared; did you mean City?"),
        (".type A = B\n.type B = A", "defined by itself"),
        (".type A = City | number", "mixes symbol and number"),
        (".type A = Pair | Tree", "cannot hold the record Pair"),
        (".type A <: Place", "which is a union"),
        (".functor g(x: Pair): number", "must be declared stateful"),
    ],
)
def test_ill_typed(clause, message):
    [(rule, found)] = reported(TYPES + clause)
    assert rule == "type-mismatch"
    assert message in found


@pytest.mark.parametrize(
    ("text", "rule", "message"),
    [
        (".decl a(x: number)\na(1, 2).", "arity-mismatch", "declared with 1 column, but has 2 arguments"),
        (".output a", "undeclared-relation", "the relation a is not declared"),
        (".decl a(x: number)\na(@f(1)).", "undeclared-relation", "the functor f"),
        (".comp C { .decl a() }\n.init c = C\na().", "undeclared-relation", "the relation a"),
        (".decl a()\n.decl a()", "duplicate-definition", "the relation a is defined twice"),
        (".type T = A {} | A {}", "duplicate-definition", "the branch A"),
        (".type number <: symbol", "duplicate-definition", "built-in"),
        (".type a <: symbol\n.decl a()", "duplicate-definition", "name of a type"),
        (".comp C {}\n.init c = C\n.init c = C", "duplicate-definition", "name of an instance"),
        (".decl a()\n.printsize a\n.printsize a", "duplicate-definition", "already has a .printsize"),
        (".init c = C\n.decl a()\na() :- c.b().", "invalid-component", "there is no component C"),
        (".comp A : B {}\n.comp B : A {}\n.init a = A", "invalid-component", "inherits from itself"),
        (".comp A<T> { .init x = T }\n.init a = A<A>", "invalid-component", "never ends"),
        (".comp A<T> : T {}\n.init a = A<number>", "invalid-component", "cannot be inherited"),
        (".comp A { .decl r() }\n.comp B : A { .override r }", "invalid-component", "as overridable"),
        (".decl a(x: number) brie btree", "invalid-directive", "btree cannot go with brie"),
        (".decl a(x: number) eqrel", "invalid-directive", "has 2 columns"),
        (".decl a(x: number) choice-domain y", "invalid-directive", "no column y"),
        (".decl a(x: number)\n.limitsize a", "invalid-directive", "needs its size"),
        (".decl a(x: number) inline\n.output a", "invalid-directive", "cannot be inlined"),
        (".decl a(x: number) inline\na(x) :- a(x).", "invalid-directive", "depends on itself"),
        (".decl a(x: number)\na(x) :- a(x), a(x). .plan 0: (1, 1)", "invalid-directive", "each of 1 to 2 once"),
        (".decl a(x: number)\n.output a\na(x) :- a(x). .plan 1: (1)", "invalid-directive", "last version is 0"),
        (".decl a, b(x: number)\na(x) <= b(y) :- x < y.", "invalid-directive", "of one relation"),
        (".decl a(x: number) brie\na(x) <= a(y) :- x < y.", "invalid-directive", "btree_delete"),
        (".decl a()\n#define LOOP(x) LOOP(x)\n.decl LOOP(x: number)", "invalid-directive", "recursive"),
        (".decl a, b(x: number)\na(x) :- 1 = count : b(x).", "unsafe-variable", "only inside count"),
        (".decl a, b(x: number)\na(x) :- b(x), x = _.", "unsafe-variable", "_ cannot"),
        (".decl a, b(x: number)\na(x) :- b(x) ; true.", "unsafe-variable", "x is unsafe"),
        (".decl a, b(x: number)\na(x) :- b(x + 1).", "unsafe-variable", "x is unsafe"),
        (".decl a, b(x: number)\na(1) :- !b(x).", "unsafe-variable", "x is unsafe"),
        (".decl a, b(x: number)\na(n) :- n = count : { b(y), y < z + z }.", "unsafe-variable", "z is unsafe"),
        (".decl a(x: number)\na(n) :- n = count : a(_).", "unstratified-aggregate", "a"),
        (".comp C { .decl a()\na() :- !a(). }\n.init c = C", "unstratified-negation", "c.a"),
    ],
)
def test_one_mistake_is_one_finding(text, rule, message):
    [found] = reported(text)
    assert found[0] == rule
    assert message in found[1]


def test_findings_stand_at_the_name_or_the_value():
    souffle("""
        .decl edge(x: number, y: number)
        .decl path(x: number, y: symbol)
        path(x, y) :- edge(x, y).
        %       ^ type-mismatch
        edge(x, y) :- edgs(x, y).
        %             ^^^^ undeclared-relation
        edge(x, x) :- edge(x, other).
        %                     ^^^^^ singleton-variable
        edge(x, x) :- edge(x, _other).
    """)


def test_a_near_name_is_a_fix():
    text = ".decl edge(x: number)\nedgs(1).\n%^^^ undeclared-relation"
    souffle(text, says="did you mean edge?", fixed=".decl edge(x: number)\nedge(1).")


def test_a_finding_in_a_macro_argument_stands_there():
    souffle("""
        .decl a(x: number)
        #define FACTS(first, second) a(first). a(second).
        FACTS(1,
              "two")
        %     ^^^^^ type-mismatch
    """)


def test_a_mistake_in_a_component_is_reported_once():
    souffle("""
        .comp C<T> {
            .decl a(x: T)
            a("one").
        %     ^^^^^ type-mismatch
        }
        .init words = C<symbol>
        .init numbers = C<number>
        .init floats = C<float>
    """)


def test_an_inline_relation_may_lean_on_its_callers():
    souffle("""
        .decl small(x: number) inline
        small(x) :- x < 10.
        .decl a, b(x: number)
        a(x) :- b(x), small(x).
        a(x) :- b(x), !small(x).
    """)


def test_a_broken_declaration_hides_nothing_else():
    souffle("""
        .decl a(x: number
        %      ^ syntax-error
        a(1).
          b(1).
        % ^ undeclared-relation
    """)


def test_a_missing_include_silences_undeclared_names():
    souffle("""
        .decl a(x: Node)
        #include "gone.dl"
        %        ^^^^^^^^^ missing-file
        a(x) :- b(x).
    """)


def test_a_part_is_judged_with_the_file_that_includes_it(tmp_path):
    main = '.decl edge(x: number, y: number)\n#define TWO 2\n#include "part.dl"\n'
    [found] = lint_project(tmp_path, {"main.dl": main, "part.dl": 'edge(1, TWO).\nedge(1, "b").\n'}, "part.dl")
    assert (found.rule, found.location.start.line, found.location.start.column) == ("type-mismatch", 2, 9)

from plint.datalog.souffle.references import symbol_table
from plint.grammar.souffle.reader import SouffleReader

TEXT = """
.type Node <: symbol
.comp Graph<T> { .decl edge(from: T, to: T) brie  edge(x, y) :- edge(y, x). }
.comp Unused { .decl idle()  idle(). }
.init a = Graph<Node>
.init b = Graph<number>
.decl edge(n: number)
#define EDGE edge
edge(n) :- n = count : a.edge(_, _).
EDGE(1).
.output b.edge
"""


def mentions(name, component=None):
    table = symbol_table(SouffleReader("a.dl").read(TEXT))
    [symbol] = [symbol for symbol in table.symbols if (symbol.name, symbol.component) == (name, component)]
    found = [mention for mention in table.mentions if mention.symbol is symbol]
    return symbol, [(m.role.value, m.place.clause.text[m.place.start : m.place.end], m.literal) for m in found]


def test_a_relation_of_a_component_is_one_symbol():
    symbol, found = mentions("edge", "Graph")
    assert (symbol.columns, symbol.qualifiers) == ((("from", "T"), ("to", "T")), ("brie",))
    assert symbol.full_names == ("a.edge", "b.edge")
    assert sorted(found) == [(role, "edge", True) for role in ("body", "body", "declaration", "directive", "head")]


def test_a_name_from_a_macro_is_not_to_be_edited():
    assert mentions("edge")[1] == [("declaration", "edge", True), ("head", "edge", True), ("head", "EDGE", False)]


def test_instances_types_and_components():
    assert [len(mentions(name)[1]) for name in ("a", "Node", "Graph")] == [2, 2, 3]


def test_a_component_with_no_instance():
    symbol, found = mentions("idle", "Unused")
    assert (symbol.full_names, len(found)) == ((), 2)

"""What a directive declares and loads, going by its text alone."""

from __future__ import annotations

from collections.abc import Iterator
from enum import Enum, auto
from typing import NamedTuple

from plint.grammar.directives import declared_operators
from plint.grammar.operators import Operator
from plint.grammar.syntax import Atom, Compound, EmptyList, Node, Number, Text, Variable, list_parts, operands
from plint.grammar.terms import CONS


class Property(Enum):
    EXPORTED = auto()
    DYNAMIC = auto()
    DISCONTIGUOUS = auto()
    MULTIFILE = auto()
    TABLED = auto()
    META = auto()
    # Called in a way that the text does not show.
    PUBLIC = auto()
    # Its clauses are made by a library or written in another language.
    GENERATED = auto()
    REDEFINED = auto()
    EVALUABLE = auto()
    # It runs in its caller's module.
    TRANSPARENT = auto()
    OTHER = auto()

    @property
    def defines(self) -> bool:
        """Whether a predicate with this declaration exists even without clauses."""
        return self in (Property.DYNAMIC, Property.MULTIFILE, Property.DISCONTIGUOUS, Property.GENERATED)


class Indicator(NamedTuple):
    module: str | None
    name: str
    arity: int
    # The name in `Name/Arity`, or the head that stands for it.
    node: Node
    whole: Node
    nonterminal: bool = False


class Declaration(NamedTuple):
    property: Property
    indicator: Indicator
    meta: tuple[str, ...] | None = None
    # False for a name that a library derives from the text, as `record/1` does.
    spelt: bool = True
    # The positions of arguments that hold HTML.
    pages: tuple[int, ...] = ()


class Specification(NamedTuple):
    """`alias(path)`, or a plain path."""

    alias: str | None
    path: str

    def __str__(self) -> str:
        return f"{self.alias}({self.path})" if self.alias else self.path


class Import(NamedTuple):
    indicator: Indicator
    local_name: str


class Load(NamedTuple):
    """One file named by `use_module/1` or its kin."""

    goal: Compound
    node: Node
    # None if it is computed.
    specification: Specification | None
    # None for everything.
    imports: tuple[Import, ...] | None = None
    # With `except`, the imports are those to leave out or rename.
    excepting: bool = False
    # `op/3` patterns in the import list.
    operator_patterns: tuple[Node, ...] = ()
    # It may not run, or its failure is handled.
    optional: bool = False
    # The module that it imports into, if that is named.
    into: str | None = None
    reexports: bool = False

    @property
    def includes(self) -> bool:
        return self.goal.name == "include"

    @property
    def lists_imports(self) -> bool:
        """Whether it brings only the predicates that it names."""
        return self.imports is not None and not self.excepting

    def exported_name(self, name: str, arity: int) -> str | None:
        """The export that has this name after the load, if the module has it."""
        if self.imports is None:
            return name
        for indicator, local_name in self.imports:
            if local_name == name and indicator.arity == arity and not (self.excepting and indicator.name == name):
                return indicator.name
        return name if self.excepting and self.local_name(name, arity) == name else None

    def local_name(self, name: str, arity: int) -> str | None:
        """What an export is called after this load, if it is imported."""
        if self.imports is None:
            return name
        for indicator, local_name in self.imports:
            if indicator.name == name and indicator.arity == arity:
                return None if self.excepting and local_name == name else local_name
        return name if self.excepting else None

    def imported_operators(self, exported: tuple[Operator, ...]) -> tuple[Operator, ...]:
        if self.goal.name == "autoload":
            return ()
        if self.imports is None:
            return exported
        listed = [each for each in exported if any(_is_pattern_for(node, each) for node in self.operator_patterns)]
        if self.excepting:
            return tuple(each for each in exported if each not in listed)
        return (*listed, *[each for node in self.operator_patterns for each in declared_operators(node)])


_PROPERTIES = {
    "dynamic": Property.DYNAMIC,
    "thread_local": Property.DYNAMIC,
    "discontiguous": Property.DISCONTIGUOUS,
    "multifile": Property.MULTIFILE,
    "table": Property.TABLED,
    "export": Property.EXPORTED,
    "public": Property.PUBLIC,
    "chr_constraint": Property.GENERATED,
    "constraints": Property.GENERATED,
    "persistent": Property.GENERATED,
    "foreign": Property.GENERATED,
    "redefine_system_predicate": Property.REDEFINED,
    "arithmetic_function": Property.EVALUABLE,
    "meta_predicate": Property.META,
    "html_meta": Property.META,
    "module_transparent": Property.TRANSPARENT,
    **dict.fromkeys(("volatile", "det", "noprofile", "non_terminal", "mode"), Property.OTHER),
}
LOADERS = frozenset(
    {"use_module", "ensure_loaded", "consult", "reconsult", "include", "reexport", "autoload", "load_files", "compile"}
)
_WRAPPERS = frozenset({";", "->", "*->", ",", "\\+", "catch", "ignore", "once", "initialization", "forall", "call"})
_CALLED = frozenset("0123456789^") | {"//"}


def unqualified(node: Node, module: str | None = None) -> tuple[str | None, Node]:
    while type(node) is Compound and node.name == ":" and len(node.args) == 2 and type(node.args[0]) is Atom:
        module, node = node.args[0].name, node.args[1]
    return module, node


def declarations_in(goal: Node) -> Iterator[Declaration]:
    module, goal = unqualified(goal)
    match goal:
        case Compound("module", (_, exports, *_)):
            yield from (Declaration(Property.EXPORTED, found) for found in indicators(exports, heads=False))
        case Compound("record", (records,)):
            for record in operands(records, ","):
                yield from _record_predicates(record)
        case Compound("lazy_list_iterator", (Compound(name, args) as head, _, _, _)):
            for arity in (len(args) + 2, len(args) + 3):
                yield Declaration(Property.GENERATED, Indicator(module, name, arity, head, head), spelt=False)
        case Compound(name, (named, *_)) if name in _PROPERTIES:
            for found in indicators(named, module):
                yield from _declared(name, found)


def _declared(directive: str, found: Indicator) -> Iterator[Declaration]:
    declared = _PROPERTIES[directive]
    if declared is Property.META and type(found.node) is Compound:
        pages = tuple(at for at, each in enumerate(found.node.args) if type(each) is Atom and each.name == "html")
        yield Declaration(declared, found, tuple(map(_specifier, found.node.args)), pages=pages)
    elif declared is Property.EVALUABLE:
        yield Declaration(declared, found._replace(arity=found.arity + 1))
    else:
        yield Declaration(declared, found)
    if directive == "persistent":
        for prefix in ("assert_", "asserta_", "retract_", "retractall_"):
            yield Declaration(declared, found._replace(name=prefix + found.name), spelt=False)
        yield Declaration(Property.DYNAMIC, found, spelt=False)


def _specifier(node: Node) -> str:
    text = str(node.value) if type(node) is Number else node.name if type(node) is Atom else "?"
    return text if text in _CALLED else ":" if text in (":", "html") else "?"


def indicators(node: Node, module: str | None = None, heads: bool = True) -> Iterator[Indicator]:
    """The predicates in `a/1, m:b//2, [c/0]`. With `heads`, `d(_, min)` names one too."""
    pending = [(node, module)]
    while pending:
        whole, module = pending.pop()
        module, node = unqualified(whole, module)
        match node:
            case Compound("/" | "//" as slash, (named, Number(int(arity)))):
                module, named = unqualified(named, module)
                if type(named) is Atom:
                    nonterminal = slash == "//"
                    yield Indicator(module, named.name, arity + 2 * nonterminal, named, whole, nonterminal)
            case Compound(name, (first, rest)) if name in (",", CONS):
                pending += [(rest, module), (first, module)]
            case Compound("as", (named, _)):
                pending.append((named, module))
            case Compound("//", (Compound(name, args) as head,)) if heads:
                yield Indicator(module, name, len(args) + 2, head, whole, True)
            case Compound(name, args) if heads and name not in ("/", "//", ":"):
                yield Indicator(module, name, len(args), node, whole)
            case Atom(name) if heads:
                yield Indicator(module, name, 0, node, whole)


def _record_predicates(record: Node) -> Iterator[Declaration]:
    if type(record) is not Compound:
        return
    name = record.name
    made = [(f"default_{name}", 1), (f"is_{name}", 1), (f"make_{name}", 2), (f"make_{name}", 3), (f"{name}_data", 3)]
    made += [(f"set_{name}_fields", 3), (f"set_{name}_fields", 4), (f"set_{name}_field", 3)]
    for field in record.args:
        while type(field) is Compound and field.name in ("=", ":") and field.args:
            field = field.args[0]
        if type(field) is Atom:
            setter = f"set_{field.name}_of_{name}"
            made += [(f"{name}_{field.name}", 2), (setter, 2), (setter, 3), (f"nb_{setter}", 2)]
    for predicate, arity in made:
        yield Declaration(Property.GENERATED, Indicator(None, predicate, arity, record, record), spelt=False)


def base_module(goal: Node) -> str | None:
    """The module that a directive makes its own inherit from."""
    match goal:
        case Compound("set_module", (Compound("base", (Atom(base),)),)):
            return base
        case Compound("add_import_module", (_, Atom(base), _)):
            return base
    return None


def loads_in(goal: Node, optional: bool = False) -> Iterator[Load]:
    pending: list[tuple[Node, bool, str | None]] = [(goal, optional, None)]
    while pending:
        node, optional, into = pending.pop()
        into, node = unqualified(node, into)
        if type(node) is not Compound:
            continue
        if node.name in _WRAPPERS:
            pending += [(part, optional or node.name != ",", into) for part in reversed(node.args)]
        elif node.name == CONS or (node.name in LOADERS and len(node.args) in (1, 2)):
            into, files = (into, node) if node.name == CONS else unqualified(node.args[0], into)
            for file in [] if type(files) is EmptyList else list_parts(files)[0] or [files]:
                load = Load(node, file, specification_of(file), optional=optional, into=unqualified(file, into)[0])
                yield load if node.name == CONS else _with_options(load)
        elif node.name == "expects_dialect" and type(named := node.args[-1]) is Atom and named.name != "swi":
            yield Load(node, named, Specification("library", f"dialect/{named.name}"), optional=optional)


def _with_options(load: Load) -> Load:
    goal = load.goal
    if goal.name != "load_files":
        load = load._replace(reexports=True) if goal.name == "reexport" else load
        return _with_imports(load, goal.args[1]) if len(goal.args) == 2 else load
    for option in list_parts(goal.args[-1])[0] if len(goal.args) == 2 else ():
        match option:
            case Compound("imports", (listed,)):
                load = _with_imports(load, listed)
            case Compound("reexport", (Atom("true"),)):
                load = load._replace(reexports=True)
            case Compound("stream", (_,)):
                load = load._replace(specification=None)
    return load


def _with_imports(load: Load, listed: Node) -> Load:
    excepting = type(listed) is Compound and listed.name == "except" and len(listed.args) == 1
    items, tail = list_parts(listed.args[0] if excepting and type(listed) is Compound else listed)
    if type(tail) is not EmptyList:
        return load
    imports = []
    for item in items:
        renamed = item.args[-1] if type(item) is Compound and item.name == "as" and item.args else None
        for found in indicators(item, heads=False):
            imports.append(Import(found._replace(whole=item), renamed.name if type(renamed) is Atom else found.name))
    patterns = tuple(item for item in items if type(item) is Compound and item.name == "op" and len(item.args) == 3)
    return load._replace(imports=tuple(imports), excepting=excepting, operator_patterns=patterns)


def _is_pattern_for(pattern: Node, operator: Operator) -> bool:
    assert type(pattern) is Compound
    return all(
        type(part) is Variable or value == (part.value if type(part) is Number else getattr(part, "name", None))
        for part, value in zip(pattern.args, operator, strict=True)
    )


def specification_of(node: Node) -> Specification | None:
    node = unqualified(node)[1]
    alias = None
    if type(node) is Compound and len(node.args) == 1:
        alias, node = node.name, node.args[0]
    parts = []
    for part in operands(node, "/"):
        match part:
            case Atom(text) | Text(text):
                parts.append(text)
            case _:
                return None
    return Specification(alias, "/".join(parts))

"""Rewrites a copy of a module into the Python that mypyc compiles well, so that the source can stay idiomatic.

    LIMIT = 3                        LIMIT: Final = 3
    @dataclass class Pair: ...       a plain class with its methods written out (see `records`)
    @cached_property def size ...    a property with a field of its own
    zip(left, right, strict=True)    zip(left, right), which mypyc turns into a plain loop
    (f(x) for x in xs)               _lazily(xs, lambda x: [f(x)]), since mypyc would make a list
    limit: float                     limit: int | float
    class Effect(Flag): ...          with a `__bool__`, as for every class whose instances can be false
    def run(): ...                   def run(): _guard(); ...

The rewritten module means the same, but for the check that `strict` makes.
"""

from __future__ import annotations

import ast
import re
from collections import Counter
from collections.abc import Collection

from compilation.records import Records, base_names, decorator_name

_PRELUDE = """
from typing import TYPE_CHECKING, Any, ClassVar, Final, Literal
from plint._runtime import _described_fields, _documented, _guard, _lazily, _speed_up_tuple, _unchanged
if TYPE_CHECKING:
    from mypy_extensions import mypyc_attr
"""
_CACHED_PROPERTY = """
_has_{name}: bool = False
_kept_{name}: {type}
@property
def {name}(self) -> {type}:
    if not self._has_{name}:
        self._kept_{name} = self._compute_{name}()
        self._has_{name} = True
    return self._kept_{name}
@{name}.setter
def {name}(self, value: {type}) -> None:
    self._kept_{name} = value
    self._has_{name} = True
"""
# mypyc makes no ordinary native class of what derives from these.
_SPECIAL_BASES = frozenset({"NamedTuple", "Protocol", "TypedDict", "Enum", "IntEnum", "Flag", "dict"})
# What takes all of a generator, and what mypyc itself turns into a loop that stops early.
_EXHAUSTING = frozenset({"tuple", "list", "set", "frozenset", "dict", "sorted", "sum", "min", "max", "join", "Counter"})
_STOPPING = frozenset({"any", "all", "next"})
# These do not hold one operand's value while they work out a later one.
_WITHOUT_PENDING_OPERANDS = (
    ast.BoolOp,
    ast.IfExp,
    ast.NamedExpr,
    ast.ListComp,
    ast.SetComp,
    ast.DictComp,
    ast.GeneratorExp,
)
_SYNTAX = "plint.grammar.syntax"
_TYPE_MAKERS = frozenset({"TypeVar", "ParamSpec", "NewType"})


def lowered(source: str, module: str, extended_outside: Collection[str] = (), lazy: Collection[str] = ()) -> str:
    """The text for mypyc.

    `extended_outside` names the classes that an interpreted module derives from. `lazy` names the packages that import
    their modules at first use.
    """
    tree = ast.parse(source)
    _refuse_late_reads(tree, module)
    tree.body = _with_final_constants(tree)
    _keep_integers(tree)
    _import_before_use(tree, lazy)
    tree = _Lowering(module, extended_outside).visit(tree)
    futures = [
        at for at, each in enumerate(tree.body) if isinstance(each, ast.ImportFrom) and each.module == "__future__"
    ]
    start = futures[-1] + 1 if futures else 0
    tree.body[start:start] = ast.parse(_PRELUDE).body
    # Comments are lost, so what one of them tells mypy to ignore is ignored in the whole module.
    ignored = ",".join(re.findall(r"# type: ignore\[(.*?)\]", source))
    heading = f'# mypy: disable-error-code="{ignored}"\n' if ignored else ""
    return f"{heading}{ast.unparse(ast.fix_missing_locations(tree))}\n"


def _refuse_late_reads(tree: ast.Module, module: str) -> None:
    """In `count != (count := ...)`, mypyc reads the left operand only after the right one has changed it."""
    for node in ast.walk(tree):
        if isinstance(node, ast.expr) and not isinstance(node, _WITHOUT_PENDING_OPERANDS):
            read: set[str] = set()
            for operand in ast.iter_child_nodes(node):
                for part in ast.walk(operand):
                    if isinstance(part, ast.NamedExpr) and part.target.id in read:
                        raise SystemExit(f"{module}, line {part.lineno}: compiled code would read the new value")
                if isinstance(operand, ast.Name):
                    read.add(operand.id)


class _Lowering(ast.NodeTransformer):
    def __init__(self, module: str, extended_outside: Collection[str]) -> None:
        self._module, self._package = module, module.rpartition(".")[0]
        self._extended_outside = extended_outside
        self._records = Records()
        self._exceptions = {"Exception", "BaseException"}

    def visit_ImportFrom(self, node: ast.ImportFrom) -> list[ast.stmt]:
        """mypy would refuse the standard `replace` for a record, which it no longer sees to be a dataclass."""
        if node.module != "dataclasses":
            return [node]
        return [
            ast.ImportFrom("plint._runtime" if each.name == "replace" else node.module, [each], 0)
            for each in node.names
        ]

    def visit_Global(self, node: ast.Global) -> ast.Global:
        """Compiled functions look a global up only once."""
        raise SystemExit(f"{self._module}, line {node.lineno}: a compiled function cannot bind a global")

    def visit_Name(self, node: ast.Name) -> ast.expr:
        """A compiled module has no file of its own, and only ever asks for its folder."""
        if node.id == "__file__":
            return ast.parse(f"str(__import__({self._package!r}, fromlist=['_']).__file__)", mode="eval").body
        return node

    def visit_Call(self, node: ast.Call) -> ast.Call:
        name = decorator_name(node)
        if node.args and isinstance(first := node.args[0], ast.GeneratorExp):
            if name in _EXHAUSTING:
                node.args[0] = ast.ListComp(first.elt, first.generators)
            elif name in _STOPPING and isinstance(node.func, ast.Name):
                self.generic_visit(first)
                node.args[1:] = map(self.visit, node.args[1:])
                return node
        self.generic_visit(node)
        if name == "zip":
            node.keywords = []
        # mypyc crashes on a loop over `reversed` of a `list[Any]`, unless it cannot see the call.
        return ast.Call(ast.Name("iter"), [node], []) if name == "reversed" else node

    def visit_GeneratorExp(self, node: ast.GeneratorExp) -> ast.Call:
        """mypyc would make a list at once, and so do work that nobody asks for."""
        self.generic_visit(node)
        outermost = node.generators[0]
        items, outermost.iter = outermost.iter, ast.List([ast.Name("_item")])
        for_one = ast.Lambda(
            ast.arguments([], [ast.arg("_item")], None, [], [], None, []), ast.ListComp(node.elt, node.generators)
        )
        return ast.Call(ast.Name("_lazily"), [items, for_one], [])

    def visit_Compare(self, node: ast.Compare) -> ast.Compare:
        """mypyc crashes on `x in (a, *others)`."""
        self.generic_visit(node)
        last = node.comparators[-1]
        if isinstance(last, ast.Tuple | ast.List) and any(isinstance(each, ast.Starred) for each in last.elts):
            node.comparators[-1] = ast.Call(ast.Name("tuple" if isinstance(last, ast.Tuple) else "list"), [last], [])
        return node

    def visit_match_case(self, node: ast.match_case) -> ast.match_case:
        """mypyc binds a name to the wrong value in `case (a, *rest)` and in `case (a, b) as whole`."""
        for part in ast.walk(node.pattern):
            names_sequence = isinstance(part, ast.MatchAs) and isinstance(part.pattern, ast.MatchSequence)
            if names_sequence or (isinstance(part, ast.MatchStar) and part.name):
                line = node.pattern.lineno
                raise SystemExit(f"{self._module}, line {line}: a compiled module cannot name a sequence here")
        self.generic_visit(node)
        return node

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.FunctionDef:
        self.generic_visit(node)
        if "contextmanager" not in map(decorator_name, node.decorator_list) and any(map(_tidies_up, ast.walk(node))):
            raise SystemExit(f"{self._module}, line {node.lineno}: a dropped generator is not closed if compiled")
        page = ast.get_docstring(node, clean=False)
        if page and "rule" in map(decorator_name, node.decorator_list):
            # mypyc drops docstrings, and a rule's is its page in the manual.
            node.decorator_list.append(ast.Call(ast.Name("_documented"), [ast.Constant(page)], []))
        if any(isinstance(part, ast.Call | ast.Attribute | ast.BinOp) for each in node.body for part in ast.walk(each)):
            node.body[:0] = ast.parse("_guard()").body
        return node

    def visit_ClassDef(self, node: ast.ClassDef) -> list[ast.stmt]:
        self.generic_visit(node)
        bases = set(base_names(node))
        if "NamedTuple" in bases:
            return [node, *ast.parse(f"_speed_up_tuple({node.name})").body]
        node.body += _truth_test(node, bases)
        if bases & self._exceptions or any(each.endswith("Error") for each in bases):
            self._exceptions.add(node.name)
        if bases & _SPECIAL_BASES or node.name in self._exceptions:
            return [node]
        options = {"allow_interpreted_subclasses": True} if node.name in self._extended_outside else {}
        if self._module == _SYNTAX and "Node" in (node.name, *bases):
            # Nodes form trees, and the tuples between them keep the freeing of a deep one off the stack.
            options["acyclic"] = True
        if "local" in bases:
            # A decorator that mypyc does not know keeps it an ordinary Python class.
            node.decorator_list.append(ast.Name("_unchanged"))
        elif bases <= {"Generic"} and _takes_weak_references(node):
            options["weakrefs"] = True
        self._records.write_out(node)
        node.body = [part for each in node.body for part in _without_cached_property(_as_class_variable(each))]
        if options:
            keywords = [ast.keyword(name, ast.Constant(value)) for name, value in options.items()]
            node.decorator_list.append(ast.Call(ast.Name("mypyc_attr"), [], keywords))
        return [node]


def _tidies_up(node: ast.AST) -> bool:
    """Whether it has something to do if a generator is closed inside it."""
    handlers = [each.type for each in node.handlers] if isinstance(node, ast.Try) else []
    hears_it = any(each is None or re.search("GeneratorExit|BaseException", ast.unparse(each)) for each in handlers)
    is_guarded = hears_it or isinstance(node, ast.With) or (isinstance(node, ast.Try) and bool(node.finalbody))
    return is_guarded and any(isinstance(each, ast.Yield | ast.YieldFrom) for each in ast.walk(node))


def _truth_test(node: ast.ClassDef, bases: set[str]) -> list[ast.stmt]:
    """mypyc takes an `X | None` to be true unless it is None, if `X` has no `__bool__` of its own."""
    methods = {each.name for each in node.body if isinstance(each, ast.FunctionDef)}
    is_sized, is_number = "__len__" in methods or "dict" in bases, bool(bases & {"Flag", "IntEnum"})
    if "__bool__" in methods or not (is_sized or is_number):
        return []
    return ast.parse(f"def __bool__(self) -> bool: return {'len(self)' if is_sized else 'self._value_'} != 0").body


def _keep_integers(tree: ast.Module) -> None:
    """An integer may stand where `float` is declared, and mypyc would convert it."""
    for node in ast.walk(tree):
        for field in ("annotation", "returns"):
            if annotation := getattr(node, field, None):
                text = re.sub(r"\bfloat\b", "int | float", ast.unparse(annotation))
                setattr(node, field, ast.parse(text, mode="eval").body)


def _import_before_use(tree: ast.Module, lazy: Collection[str]) -> None:
    """mypyc would call `package.module.function` directly, and crash if nothing had imported the module yet."""
    for function in [each for each in ast.walk(tree) if isinstance(each, ast.FunctionDef)]:
        for node in [part for statement in function.body for part in ast.walk(statement)]:
            match node:
                case ast.Attribute(ast.Attribute(ast.Name(package), module)) if package in lazy:
                    node.value = ast.parse(f"getattr({package}, {module!r})", mode="eval").body


def _takes_weak_references(node: ast.ClassDef) -> bool:
    declarations = [*node.decorator_list, *(each for each in node.body if isinstance(each, ast.Assign))]
    text = " ".join(map(ast.unparse, declarations))
    return "weakref" in text or "slots" not in text


def _as_class_variable(node: ast.stmt) -> ast.stmt:
    """mypyc would give each instance its own `__match_args__`."""
    if not isinstance(node, ast.Assign) or ast.unparse(node.targets[0]) != "__match_args__":
        return node
    names = ast.literal_eval(node.value)
    types = ", ".join(f"Literal[{name!r}]" for name in names) or "()"
    return ast.parse(f"__match_args__: ClassVar[tuple[{types}]] = {names!r}").body[0]


def _without_cached_property(node: ast.stmt) -> list[ast.stmt]:
    if not isinstance(node, ast.FunctionDef) or [*map(decorator_name, node.decorator_list)] != ["cached_property"]:
        return [node]
    assert node.returns is not None
    accessors = ast.parse(_CACHED_PROPERTY.format(name=node.name, type=ast.unparse(node.returns))).body
    node.name, node.decorator_list = f"_compute_{node.name}", []
    return [*accessors, node]


def _with_final_constants(tree: ast.Module) -> list[ast.stmt]:
    """mypyc looks any other global up in a dictionary each time."""
    stores = Counter(
        each.id for each in ast.walk(tree) if isinstance(each, ast.Name) and isinstance(each.ctx, ast.Store)
    )

    def is_constant(target: ast.expr) -> bool:
        return isinstance(target, ast.Name) and target.id.isupper() and stores[target.id] == 1

    body: list[ast.stmt] = []
    for node in tree.body:
        match node:
            case ast.Assign([ast.Name() as name], value) if is_constant(name):
                if decorator_name(value) not in _TYPE_MAKERS and ast.unparse(value) != "None":
                    node = ast.AnnAssign(name, ast.Name("Final"), value, 1)
            case ast.Assign([ast.Tuple(names)]) if all(map(is_constant, names)):
                parts = [f"{ast.unparse(name)}: Final = _{ast.unparse(name)}_" for name in names]
                node.targets = [ast.Tuple([ast.Name(f"_{ast.unparse(name)}_") for name in names])]
                body += [node, *ast.parse("\n".join(parts)).body]
                continue
            case ast.AnnAssign(name, annotation, value) if value and is_constant(name):
                if not ast.unparse(annotation).startswith(("Final", "TypeAlias")):
                    node.annotation = ast.Subscript(ast.Name("Final"), annotation)
        body.append(node)
    return body

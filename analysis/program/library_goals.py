"""Goals that libraries take as data, where no meta-argument specifier says so: handlers, HTML rules and options."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from plint.analysis.program.goals import Call
from plint.grammar.syntax import Atom, Compound, Node, Text, list_parts, operands
from plint.grammar.terms import CONS
from plint.project.declarations import unqualified

# For a closure, the number of arguments that it lacks. A grammar body is given the two of a nonterminal.
NONTERMINAL = -1


class Callback(NamedTuple):
    node: Node
    lacks: int
    # Where its name is looked up, if not where it is written.
    module: str | None = None
    # It may be given more arguments, so it is not wrong if it names nothing.
    presumed: bool = False


# The positions of the arguments that hold HTML.
_PAGES = {
    ("html", 3): (0,),
    ("page", 3): (0,),
    ("page", 4): (0, 1),
    ("page", 5): (1, 2),
    ("html_post", 4): (1,),
    ("reply_html_page", 2): (0, 1),
    ("reply_html_page", 3): (1, 2),
    ("reply_html_partial", 1): (0,),
    ("js_script", 3): (0,),
}
# The position of a closure, and the number of arguments that it lacks.
_CLOSURES = {("http_handler", 3): (1, 1), ("on_signal", 3): (2, 1)}
_SIGNAL_ACTIONS = frozenset({"default", "throw", "debug", "ignore"})
_GOAL_LISTS = {("concurrent", 3): 1, ("first_solution", 3): 1}
# For the predicates whose last argument is a list of options: the options that hold a closure.
_THREAD_OPTIONS = {"at_exit": 0}
_WRITE_OPTIONS = {"portray_goal": 2}
_TEST_OPTIONS = {"setup": 0, "cleanup": 0, "condition": 0, "forall": 0, "true": 0}
_OPTIONS = {
    ("thread_create", 3): _THREAD_OPTIONS,
    ("thread_create_in_pool", 4): _THREAD_OPTIONS,
    ("write_term", 2): _WRITE_OPTIONS,
    ("write_term", 3): _WRITE_OPTIONS,
    ("http_parameters", 3): {"attribute_declarations": 2},
    ("qsave_program", 2): {"goal": 0, "toplevel": 0},
    ("begin_tests", 2): _TEST_OPTIONS,
}
# The events of `sgml_parse/2`, each with the number of arguments that its closure lacks.
_PARSER_EVENTS = {
    "begin": 3,
    "end": 2,
    "cdata": 2,
    "pi": 2,
    "comment": 2,
    "decl": 2,
    "xmlns": 3,
    "urlns": 3,
    "error": 3,
}
_FORMATS = {("format", 2): 0, ("format", 3): 1, ("debug", 3): 1}
_FORMAT_DIRECTIVE = re.compile(r"~(\*|`.|\d*):?(.)", re.DOTALL)
_WITHOUT_ARGUMENT = frozenset("nNt|+~")
TAKE_GOALS = frozenset(name for table in (_PAGES, _CLOSURES, _GOAL_LISTS, _OPTIONS, _FORMATS) for name, _ in table) | {
    "table",
    "setting",
    "sgml_parse",
}


def callbacks(call: Call) -> Iterator[Callback]:
    """Those in the arguments of a call of a library's predicate, or of one that is declared with `html_meta/1`."""
    name = call.key.name, len(call.args)
    is_library = call.builtin is not None or call.key.module == "plunit"
    for position in call.target.pages or (_PAGES.get(name, ()) if is_library else ()):
        yield from _in_page(call.args[position])
    if not is_library:
        return
    if name in _CLOSURES:
        position, lacks = _CLOSURES[name]
        closure = call.args[position]
        if not (call.name == "on_signal" and type(closure) is Atom and closure.name in _SIGNAL_ACTIONS):
            yield Callback(closure, lacks)
    elif name in _GOAL_LISTS:
        yield from (Callback(goal, 0) for goal in list_parts(call.args[_GOAL_LISTS[name]])[0])
    elif name in _OPTIONS:
        yield from _in_options(call.args[-1], _OPTIONS[name])
    elif name in _FORMATS:
        yield from _in_format(*call.args[_FORMATS[name] :])
    elif name == ("setting", 4) and type(kind := call.args[1]) is Atom and kind.name == "callable":
        yield Callback(call.args[2], 0, presumed=True)
    elif name == ("sgml_parse", 2):
        yield from _in_parser_options(call.args[1])
    elif name == ("table", 1):
        yield from _in_table_modes(call.args[0])


def test_callbacks(options: Node) -> Iterator[Callback]:
    """Those in the second argument of a plunit test."""
    return _in_options(options, _TEST_OPTIONS)


def chr_parts(rule: Node) -> tuple[list[Node], list[Node]]:
    """The constraints in the head of a CHR rule, and its guard and body."""
    while type(rule) is Compound and rule.name in ("@", "pragma") and len(rule.args) == 2:
        rule = rule.args[rule.name == "@"]
    if type(rule) is not Compound or len(rule.args) != 2:
        return [], []
    head, body = rule.args
    heads = [operands(each, "#")[0] for side in operands(head, "\\") for each in operands(side, ",")]
    return heads, list(body.args) if type(body) is Compound and body.name == "|" else [body]


def _in_options(options: Node, known: dict[str, int]) -> Iterator[Callback]:
    for option in list_parts(options)[0] or [options]:
        match option:
            case Compound(name, (closure,)) if name in known:
                yield Callback(closure, known[name])


def _in_parser_options(options: Node) -> Iterator[Callback]:
    for option in list_parts(options)[0]:
        match option:
            case Compound("call", (Atom(event), closure)) if event in _PARSER_EVENTS:
                yield Callback(closure, _PARSER_EVENTS[event])


def _in_page(page: Node) -> Iterator[Callback]:
    """`\\Rule` calls a nonterminal. Attributes, and the arguments of `Format-Arguments`, are only data."""
    pending: list[tuple[Node, str | None]] = [(page, None)]
    while pending:
        node, module = pending.pop()
        module, node = unqualified(node, module)
        match node:
            case Compound("\\", (Compound(name) as raw,)) if name == CONS:
                pending += [(each, module) for each in list_parts(raw)[0][::-1] if _is_escape(each)]
            case Compound("\\", (Atom() | Compound() as rule,)):
                yield Callback(rule, NONTERMINAL, module)
            case Compound(name, (first, rest)) if name == CONS:
                pending += [(rest, module), (first, module)]
            case Compound(name, (content,) | (_, content)) if name.isidentifier():
                pending.append((content, module))


def _is_escape(node: Node) -> bool:
    return type(node) is Compound and node.name == "\\" and len(node.args) == 1


def _in_format(control: Node, arguments: Node) -> Iterator[Callback]:
    """`~@` calls its argument."""
    text = control.value if type(control) is Text else control.name if type(control) is Atom else ""
    if "~@" not in text:
        return
    remaining = iter(list_parts(arguments)[0] or [arguments])
    for count, letter in _FORMAT_DIRECTIVE.findall(text):
        taken = [
            next(remaining, None) for _ in range((count == "*") + (letter not in _WITHOUT_ARGUMENT) + (letter == "W"))
        ]
        if letter == "@" and taken[-1] is not None:
            yield Callback(taken[-1], 0)


def _in_table_modes(specification: Node) -> Iterator[Callback]:
    pending = [specification]
    while pending:
        match pending.pop():
            case Compound("lattice" | "po" as mode, (named,)):
                closure = named.args[0] if type(named) is Compound and named.name == "/" else named
                if type(unqualified(closure)[1]) is Atom:
                    yield Callback(closure, 3 if mode == "lattice" else 2)
            case Compound(_, args):
                pending += args

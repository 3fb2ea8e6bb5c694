"""Writes terms and characters."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any, Final

from plint.engine.bindings import unify
from plint.engine.builtins.arguments import atomic, boolean, character, options, spend, spend_text
from plint.engine.builtins.arithmetic import evaluate
from plint.engine.builtins.inspection import singletons
from plint.engine.builtins.streams import deliver, handle, put, stream
from plint.engine.copying import term_variables
from plint.engine.errors import BudgetSpent, domain_error, type_error
from plint.engine.modules import current_database
from plint.engine.registry import Converter, anything, atom, bound, builtin, integer, proper_list, rewriting
from plint.engine.run import current_run
from plint.engine.streams.output import Output
from plint.grammar.terms import NIL, String, Term, Var, deref, new_var
from plint.grammar.writer import TooLong, WriteOptions, letter_name, write_term
from plint.grammar.writer.spelling import is_symbol

WRITE: Final = WriteOptions(numbervars=True)
WRITEQ: Final = WriteOptions(quoted=True, numbervars=True)
PRINT: Final = replace(WRITEQ, unicode_escapes=True)
_CANONICAL: Final = WriteOptions(quoted=True, ignore_ops=True, braces=False, quote_non_ascii=True)
# The writer keeps some 60 bytes for each character until it is done.
_LONGEST_TEXT: Final = 20_000_000
_SHORT_INTEGER: Final = 1 << 64
_last_styles: Final = [WRITE, WRITE]
_SWITCHES: Final = {
    "quoted": "quoted",
    "ignore_ops": "ignore_ops",
    "numbervars": "numbervars",
    "dotlists": "dotlists",
    "no_lists": "no_lists",
    "character_escapes": "character_escapes",
    "character_escapes_unicode": "unicode_escapes",
    "quote_non_ascii": "quote_non_ascii",
    "partial": "operand",
}


def _variable_name(variable: Var) -> str:
    return f"_{current_run().variable_number(variable) + 1}"


def _in_force(style: WriteOptions, longest: int) -> WriteOptions:
    """The style with the current operators. The last is kept, since making one costs more than most writing."""
    if (
        _last_styles[0] is not style
        or (made := _last_styles[1]).operators is not current_run().operators
        or made.max_length != longest
    ):
        _last_styles[:] = (
            style,
            replace(style, operators=current_run().operators, name_variable=_variable_name, max_length=longest),
        )
    return _last_styles[1]


def spell(term: Term, style: WriteOptions, destination: Output | None = None) -> str:
    """The term's text. It is cut short where that would overflow the destination anyway."""
    if not style.quoted and (type(term) is str or type(term) is String):
        return term if isinstance(term, str) else term.text
    if type(term) is int and abs(term) < _SHORT_INTEGER:
        return str(term)
    room = destination.limit + 1 if destination and destination.limit else 0
    try:
        spelt = write_term(term, _in_force(style, room or _LONGEST_TEXT))
    except TooLong as overflow:
        if room:
            return overflow.beginning
        raise BudgetSpent("memory") from None
    spend(len(spelt))
    return spelt


def letter_names(term: Term, given: dict[Var, str]) -> dict[Var, str]:
    """Beside those given, `_` for a variable that occurs once, and A, B and so on for the others."""
    names = dict.fromkeys(singletons(term), "_") | given
    taken = set(given.values())
    number = 0
    for variable in term_variables(term):
        while variable not in names:
            if letter_name(number) not in taken:
                names[variable] = letter_name(number)
            number += 1
    return names


def canonical(term: Term, destination: Output | None = None) -> str:
    return spell(term, replace(_CANONICAL, names=letter_names(term, {})), destination)


def variable_names(bindings: Term) -> dict[Var, str]:
    names: dict[Var, str] = {}
    for binding in proper_list(bindings):
        if type(binding) is not list or binding[0] != "=" or len(binding) != 3:
            raise type_error("variable_assignment", bound(binding))
        name, variable = atom(deref(binding[1])), deref(binding[2])
        if not (name.isidentifier() and (name[0] == "_" or name[0].isupper())):
            raise domain_error("variable_name", name)
        if isinstance(variable, Var):
            names.setdefault(variable, name)
    return names


def write_options(settings: dict[str, Term]) -> WriteOptions:
    fields: dict[str, Any] = {"unicode_escapes": True, "numbervars": wants_portray(settings)}
    fields |= {field: boolean(settings[name]) for name, field in _SWITCHES.items() if name in settings}
    if not 0 <= (priority := integer(settings.get("priority", 1200))) <= 1200:
        raise domain_error("operator_priority", priority)
    if (spacing := atom(settings.get("spacing", "standard"))) not in ("standard", "next_argument"):
        raise domain_error("spacing", spacing)
    fields["operand"] = fields.get("operand", False) and priority < 999
    return WriteOptions(
        max_depth=max(0, integer(settings.get("max_depth", 0))),
        priority=priority,
        spaced=spacing == "next_argument",
        names=variable_names(settings.get("variable_names", NIL)),
        **fields,
    )


def wants_portray(settings: dict[str, Term]) -> bool:
    return boolean(settings.get("portray", settings.get("portrayed", "false")))


def has_portray_hook() -> bool:
    from plint.engine.database import clauses_of

    return bool(clauses_of(current_database().user, "portray", 1))


def spell_with(term: Term, settings: dict[str, Term], destination: Output | None = None) -> str:
    style = write_options(settings)
    if "$portrayed" in settings:
        portrayed: dict[Any, str] = {
            deref(pair[1]): spell(deref(pair[2]), WRITE) for pair in proper_list(settings["$portrayed"])
        }
        style = replace(style, names={**(style.names or {}), **portrayed})
    spelt = spell(term, style, destination)
    newline = boolean(settings.get("nl", "false"))
    if boolean(settings.get("fullstop", "false")):
        spelt += (" ." if spelt and is_symbol(spelt[-1]) else ".") + ("" if newline else " ")
    return spelt + "\n" * newline


def _declare(name: str, spell_out: Callable[..., str], *converters: Converter) -> None:
    """Declares the built-in for the current output, and with one more argument for a stream."""

    @builtin(name, stream, *converters)
    def to_stream(output: Output, *arguments: Any) -> bool:
        return put(output, spell_out(output, *arguments))

    @builtin(name, *converters)
    def to_current_output(*arguments: Any) -> bool:
        return to_stream(current_run().output, *arguments)


def _width(expression: Term) -> int:
    if type(value := evaluate(expression)) is not int:
        raise type_error("integer_expression", expression)
    return value


def repeated(filler: str, times: int, destination: Output | None) -> str:
    if destination and destination.limit:
        times = min(times, destination.limit + 1)
    spend_text(times)
    return filler * max(times, 0)


_declare("nl", lambda _: "\n")
_declare("write", lambda output, term: spell(term, WRITE, output), anything)
_declare("writeln", lambda output, term: spell(term, WRITE, output) + "\n", anything)
_declare("writeq", lambda output, term: spell(term, WRITEQ, output), anything)
_declare("write_canonical", lambda output, term: canonical(term, output), anything)
_declare("tab", lambda output, width: repeated(" ", width, output), _width)
for _name in ("put_char", "put_code", "put"):
    _declare(_name, lambda _, letter: letter, character)


@rewriting("write_term", stream, anything, anything)
def write_term_3(output: Output, term: Term, listed: Term) -> Term | bool:
    settings = options(listed)
    if wants_portray(settings) and "$portrayed" not in settings and has_portray_hook():
        text = new_var()
        return [",", ["$with_output", ["$write_portrayed", term, listed], text], ["write", handle(output), text]]
    return put(output, spell_with(term, settings, output))


@rewriting("write_term", anything, anything)
def write_term_2(term: Term, listed: Term) -> Term | bool:
    return write_term_3(current_run().output, term, listed)


PRINT_OPTIONS: Final[Term] = ["[|]", ["portray", "true"], ["[|]", ["quoted", "true"], NIL]]


@rewriting("print", anything)
def print_1(term: Term) -> Term | bool:
    return write_term_3(current_run().output, term, PRINT_OPTIONS)


@rewriting("print", stream, anything)
def print_2(output: Output, term: Term) -> Term | bool:
    return write_term_3(output, term, PRINT_OPTIONS)


@builtin("write_length", anything, anything, options)
def write_length(term: Term, length: Term, settings: dict[str, Term]) -> bool:
    size = len(spell_with(term, settings))
    return size <= integer(settings.get("max_length", size)) and unify(length, size)


@builtin("normalize_space", anything, atomic("atomic"))
def normalize_space(sink: Term, spelt: str) -> bool:
    return deliver(sink, " ".join(spelt.split()))

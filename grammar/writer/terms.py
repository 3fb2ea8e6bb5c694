"""Writes a term token by token, from a stack of its own, with a space only where two tokens would run together."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Any

from plint.grammar.dialects import Dialect
from plint.grammar.operators import default_operators
from plint.grammar.terms import CONS, DICT, NIL, NIL_NAME, String, Structure, Term, Var, deref, make_list
from plint.grammar.writer.cycles import cut_cycles, cycle_entries
from plint.grammar.writer.options import TooLong, WriteOptions
from plint.grammar.writer.spelling import (
    integer_text,
    is_alphanumeric,
    is_symbol,
    letter_name,
    number_text,
    quote,
    quote_atom,
)

_PLAIN = WriteOptions()
_VARIABLE_NAME = re.compile(r"[A-Z_]\w*")
_ARGUMENT = 999
# Most terms end before this many tokens, and so are never searched for cycles.
_TOKENS_BEFORE_CYCLE_CHECK = 500
# The length of the text is checked between tasks, so one task writes only a few items, and short ones.
_ITEMS_AT_ONCE, _SHORT = 32, 100

# A task is punctuation to copy, or one of these with a subject, a priority and a depth.
_TERM, _OPERAND, _INFIX, _POSTFIX, _LIST_TAIL, _DICT_COLON = range(6)


def write_term(term: Term, options: WriteOptions = _PLAIN) -> str:
    """A cyclic term is written as `@(Skeleton, Equations)`, unless `max_depth` ends it."""
    text = _Writer(options).write(term, may_be_cyclic=not options.max_depth)
    if text is not None:
        return text
    skeleton, equations = cut_cycles(term)
    names = {variable: f"S_{number}" for number, (variable, _) in enumerate(equations, 1)}
    finite = ["@", skeleton, make_list([["=", variable, body] for variable, body in equations])]
    return _Writer(replace(options, names={**(options.names or {}), **names})).write(finite, may_be_cyclic=False) or ""


def _run_together(last: str, first: str) -> bool:
    if last in "([{, ":
        return False
    if first in "'\"`":
        return last == first or (first == "'" and last.isdigit())
    return (is_alphanumeric(last) and is_alphanumeric(first)) or (is_symbol(last) and is_symbol(first))


class _Writer:
    def __init__(self, options: WriteOptions) -> None:
        self.options = options
        self.operators = options.operators or default_operators(Dialect.SWI)
        self.comma = ", " if options.spaced else ","
        self.pieces: list[str] = []
        self.length = 0
        self.last = " "
        # The operator just written, if the next token must not look like its argument list or its digits.
        self.after_prefix = ""
        self.tasks: list[Any] = []
        self.fresh_names: dict[Var, str] = {}

    def write(self, term: Term, *, may_be_cyclic: bool) -> str | None:
        """The text, or None if the term turns out to be cyclic."""
        options, tasks = self.options, self.tasks
        tasks.append((_OPERAND if options.operand else _TERM, term, options.priority, 1))
        countdown = _TOKENS_BEFORE_CYCLE_CHECK if may_be_cyclic else -1
        while tasks:
            countdown -= 1
            if countdown == 0 and cycle_entries(term):
                return None
            task = tasks.pop()
            if type(task) is str:
                self.punctuation(task)
            else:
                self.perform(task[0], task[1], task[2], task[3])
            if options.max_length and self.length > options.max_length:
                if countdown > 0 and cycle_entries(term):
                    return None
                raise TooLong("".join(self.pieces)[: options.max_length])
        return "".join(self.pieces)

    def perform(self, kind: int, subject: Any, priority: int, depth: int) -> None:
        if kind <= _OPERAND:
            self.term(deref(subject), priority, depth, is_operand=kind == _OPERAND)
        elif kind == _LIST_TAIL:
            self.list_tail(deref(subject), depth)
        elif kind == _INFIX:
            self.infix(subject)
        elif kind == _POSTFIX:
            self.token(self.atom(subject))
        else:
            self.punctuation(":")
            self.after_prefix = ":"

    def punctuation(self, text: str) -> None:
        self.pieces.append(text)
        self.length += len(text)
        self.last = text[-1]
        self.after_prefix = ""

    def token(self, text: str) -> bool:
        """Tells whether a space had to go before it."""
        if not text:
            return False
        first, prefix = text[0], self.after_prefix
        spaced = _run_together(self.last, first) or (
            bool(prefix) and (first == "(" or (first == "{" and prefix != ":") or (prefix == "-" and first.isdigit()))
        )
        self.punctuation(" " + text if spaced else text)
        return spaced

    def atom(self, name: Any) -> str:
        options = self.options
        if name is NIL or name == NIL_NAME:
            return "[]"
        if name == DICT:
            return "dict"
        if options.quoted:
            return quote_atom(name, options.character_escapes, options.unicode_escapes, options.quote_non_ascii)
        return str(name)

    def variable(self, variable: Var) -> str:
        options = self.options
        if options.names and variable in options.names:
            return options.names[variable]
        if options.name_variable:
            return options.name_variable(variable)
        return self.fresh_names.setdefault(variable, f"_G{len(self.fresh_names) + 1}")

    def term(self, term: Any, priority: int, depth: int, *, is_operand: bool) -> None:
        options = self.options
        kind = type(term)
        if 0 < options.max_depth < depth:
            self.token("...")
        elif kind is list:
            self.compound(term, priority, depth + 1)
        elif kind is str and is_operand and term in self.operators.names:
            self.token(f"({self.atom(term)})")
        elif kind is str or term is NIL:
            self.token(self.atom(term))
        elif kind is int:
            self.token(integer_text(term))
        elif isinstance(term, Var):
            self.token(self.variable(term))
        elif kind is not String:
            self.token(number_text(term) if hasattr(term, "real") else str(term))
        elif options.quoted:
            self.token(
                quote(term.text, '"', escapes=options.character_escapes, unicode_escapes=options.unicode_escapes)
            )
        elif term.text:
            self.punctuation(term.text)

    def compound(self, term: Structure, priority: int, depth: int) -> None:
        """`depth` is that of the arguments."""
        options, name, arity = self.options, term[0], len(term) - 1
        if name == CONS and arity == 2 and options.dotlists:
            self.functional(".", term, depth)
        elif name == CONS and options.double_quotes and (text := _as_text(term)):
            self.token(quote(text, '"'))
        elif name == CONS and arity == 2 and not options.no_lists:
            self.token("[")
            self.tasks += (_LIST_TAIL, term[2], 0, depth), (_TERM, term[1], _ARGUMENT, depth)
        elif name == "$VAR" and arity == 1 and options.numbervars and (spelt := _numbered(deref(term[1]))):
            self.token(spelt)
        elif name == "{}" and arity == 1 and options.braces:
            self.token("{")
            self.tasks += "}", (_TERM, term[1], 1200, depth)
        elif name == DICT and arity % 2:
            self.dict(term, depth)
        elif options.ignore_ops or name not in self.operators.names or not self.operation(term, priority, depth):
            self.functional(self.atom(name), term, depth)

    def functional(self, name: str, term: Structure, depth: int) -> None:
        self.token(name)
        self.punctuation("(")
        tasks = self.tasks
        tasks.append(")")
        for index in range(len(term) - 1, 0, -1):
            tasks.append((_TERM, term[index], _ARGUMENT, depth))
            if index > 1:
                tasks.append(self.comma)

    def list_tail(self, tail: Any, depth: int) -> None:
        # Atoms, integers and variables, which most lists are made of, need no task of their own.
        for _ in range(0 if self.options.max_depth else _ITEMS_AT_ONCE):
            if type(tail) is not list or len(tail) != 3 or tail[0] != CONS:
                break
            item = deref(tail[1])
            if not (isinstance(item, Var) or (type(item) is str and len(item) < _SHORT) or _is_small_integer(item)):
                break
            self.punctuation(self.comma)
            self.term(item, _ARGUMENT, depth, is_operand=False)
            tail = deref(tail[2])
        if tail is NIL:
            self.punctuation("]")
        elif 0 < self.options.max_depth <= depth:
            self.punctuation("|...]")
        elif isinstance(tail, list) and len(tail) == 3 and tail[0] == CONS:
            self.punctuation(self.comma)
            self.tasks += (_LIST_TAIL, tail[2], 0, depth + 1), (_TERM, tail[1], _ARGUMENT, depth + 1)
        else:
            self.punctuation("|")
            self.tasks += "]", (_TERM, tail, _ARGUMENT, depth + 1)

    def dict(self, term: Structure, depth: int) -> None:
        tasks = self.tasks
        tasks.append("}")
        for index in range(len(term) - 2, 1, -2):
            tasks += (_TERM, term[index + 1], 599, depth), (_DICT_COLON, None, 0, 0), (_TERM, term[index], 1200, depth)
            if index > 2:
                tasks.append(self.comma)
        tasks += "{", (_TERM, term[1], 1200, depth)

    def operation(self, term: Structure, priority: int, depth: int) -> bool:
        """Writes the term in operator notation, if its name is an operator for its arity."""
        name, operators, tasks = term[0], self.operators, self.tasks
        if len(term) == 3:
            fixity = operators.infix.get(name)
        else:
            fixity = (operators.prefix.get(name) or operators.postfix.get(name)) if len(term) == 2 else None
        if fixity is None:
            return False
        if fixity.priority > priority:
            self.token("(")
            tasks.append(")")
        if len(term) == 3:
            tasks += (_OPERAND, term[2], fixity.right, depth), (_INFIX, name, 0, 0)
            tasks.append((_OPERAND, term[1], fixity.left, depth))
        elif fixity.left < 0:
            self.token(self.atom(name))
            self.after_prefix = name
            tasks.append((_OPERAND, term[1], fixity.right, depth))
        else:
            tasks += (_POSTFIX, name, 0, 0), (_OPERAND, term[1], fixity.left, depth)
        return True

    def infix(self, name: str) -> None:
        if name == ",":
            self.punctuation(self.comma)
        elif name == "|":
            self.punctuation("| " if self.options.spaced else "|")
        elif name == ".":
            self.punctuation(".")
        elif self.token(self.atom(name)):
            self.punctuation(" ")


def _is_small_integer(term: Any) -> bool:
    return type(term) is int and -(1 << 60) < term < 1 << 60


def _as_text(cell: Term) -> str | None:
    """The text that a list of characters spells. The list must not be cyclic."""
    characters = []
    while isinstance(cell, list) and len(cell) == 3 and cell[0] == CONS:
        head, cell = deref(cell[1]), deref(cell[2])
        if type(head) is not str or len(head) != 1:
            return None
        characters.append(head)
    return "".join(characters) if cell is NIL else None


def _numbered(argument: Term) -> str | None:
    if isinstance(argument, int):
        return letter_name(argument) if argument >= 0 else f"S_{integer_text(-argument)}"
    if isinstance(argument, str) and _VARIABLE_NAME.fullmatch(argument):
        return argument
    return None

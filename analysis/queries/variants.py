"""Gives answers a form that is equal exactly when they are equal up to the names of their fresh variables."""

from __future__ import annotations

import re
from collections.abc import Hashable, Sequence
from typing import Any

from plint.analysis.program.query_text import split_at
from plint.grammar.dialects import DATALOG, Dialect
from plint.grammar.reader import ReadSettings, read_term
from plint.grammar.syntax import Atom, Compound, to_term
from plint.grammar.terms import Term, Var, deref

_BINDING = re.compile(r"([^\W\d][\w?]*)\s*=(?![-+*/\\^<>=~:.?@#&$]+\s)(?![=<>.@:\\])\s*(.+)", re.DOTALL)
_SPACE_OUTSIDE_QUOTES = re.compile(r"""("(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*')|\s+""")
# `A = f(B, B), B = f(C, C), ...` doubles with each binding.
_MOST_SUBTERMS = 2_000_000

Form = tuple[Hashable, ...]


def answer_form(text: str, goal: str, settings: ReadSettings) -> Form:
    """`X = Y, Y = 1` and `Y = 1, X = 1` have the same form, and so have `X = f(_A)` and `X = f(Any)`."""
    names: dict[str, Var] = {}
    asked = set(re.findall(r"\w+", goal))
    conditions: list[Term] = []
    for part in split_at(text, ","):
        binding = _BINDING.fullmatch(part)
        if binding and (settings.dialect in DATALOG or not binding[1][0].islower()):
            asked.add(binding[1])
            variable, value = _variable(binding[1], names), deref(_value(binding[2], settings, names))
            if variable is value:
                continue
            if isinstance(variable, Var):
                variable.ref = value
            elif isinstance(value, Var):
                value.ref = variable
            else:
                conditions.append(["=", variable, value])
        elif part != "true":
            conditions.append(_value(part, settings, names))
    return _flattened({name: names[name] for name in names.keys() & asked}, conditions)


def error_form(text: str, settings: ReadSettings) -> Form:
    """That of `Formal` in `error(Formal)` or `error(Formal, Context)`, and of `Ball` in `throw(Ball)` or alone."""
    node = read_term(text, settings).term
    match node:
        case Compound("error", (formal,) | (formal, _)) | Compound("throw", (formal,)):
            node = formal
    return _flattened({}, [text if node is None else to_term(node)])


def formal_text(error: str, settings: ReadSettings) -> str:
    """An uncaught term as a pin writes it."""
    clause = read_term(error, settings)
    match clause.term:
        case Compound("error", (formal, _)):
            start, end = clause.outer_span(formal)
            return f"error({clause.text[start:end]})"
        case Compound() | Atom() if len(split_at(error, ",;")) > 1:
            return f"throw(({error}))"
    return f"throw({error})"


def _variable(name: str, names: dict[str, Var]) -> Term:
    if name not in names:
        names[name] = Var()
        names[name].ref = None
    return deref(names[name])


def _value(text: str, settings: ReadSettings, names: dict[str, Var]) -> Term:
    node = None if settings.dialect is Dialect.SOUFFLE else read_term(text, settings).term
    if node is None:
        return ["$text", _SPACE_OUTSIDE_QUOTES.sub(lambda found: found[1] or "", text)]
    return to_term(node, names)


def _flattened(names: dict[str, Var], conditions: Sequence[Term]) -> Form:
    """A free variable of the query keeps its name, so that `X = _` and saying nothing of `X` come to the same."""
    labels: dict[Var, str] = {}
    fresh: dict[Var, int] = {}
    form: list[Hashable] = []
    shown = sorted(name for name in names if not name.startswith("_"))
    for name in shown:
        if isinstance(value := deref(names[name]), Var):
            labels.setdefault(value, name)
    for name in shown:
        value = deref(names[name])
        if not (isinstance(value, Var) and labels[value] == name):
            form += [("binding", name), *_tokens(value, labels, fresh)]
    # The order of residual goals means nothing. Sorting numbers no variable, hence the copies.
    for condition in sorted(conditions, key=lambda goal: repr(_tokens(goal, labels, dict(fresh)))):
        form += ["condition", *_tokens(condition, labels, fresh)]
    return tuple(form)


def _tokens(term: Term, shown: dict[Var, str], fresh: dict[Var, int]) -> list[Hashable]:
    tokens: list[Hashable] = []
    entered: dict[int, int] = {}
    pending: list[Any] = [term]
    while pending and len(tokens) < _MOST_SUBTERMS:
        item: Any = deref(pending.pop())
        if type(item) is tuple:
            del entered[item[0]]
        elif isinstance(item, Var):
            tokens.append(("variable", shown.get(item) or fresh.setdefault(item, len(fresh))))
        elif type(item) is not list:
            tokens.append((type(item).__name__, repr(item) if type(item) is float else item))
        elif id(item) in entered:
            tokens.append(("cycle", len(entered) - entered[id(item)]))
        else:
            entered[id(item)] = len(entered)
            tokens.append(("compound", item[0], len(item)))
            pending += [(id(item),), *item[:0:-1]]
    return tokens
